"""A graph's own clusters, and the partitions that follow from them for any k.

The natural partition has a part for each clear cluster, divides the rest into communities, and
gives no part to a small group. Fewer parts come from merging those, and more from the finer levels
of the hierarchy. Partitions are compared by their modularity, less a price for cutting through
clear clusters.
"""

import numpy as np
import scipy.sparse as sp

from dsi._core import kernels
from dsi._core.types import Array
from dsi._parts.clear import clear_clusters
from dsi._parts.communities import Communities
from dsi._parts.grouping import Grouping
from dsi._parts.levels import build_levels
from dsi._parts.presets import CHOOSING, CRITERION
from dsi._parts.small_groups import find_small_groups, without_small_groups


class ClusterStructure:
    """The hierarchy and the clear clusters of a graph.

    `natural` is the graph's own partition, and `clear_shares` has the share of the volume of each
    clear cluster that is large enough for a part.
    """

    def __init__(
        self, nodes: Grouping, base: Communities, connected: bool, run: kernels.Run
    ) -> None:
        self._nodes = nodes
        self._resolution = base.resolution
        self._connected = connected
        self._levels = build_levels(nodes, base, run)
        self._parts_by_level: dict[int, Grouping] = {}

        clusters = clear_clusters(nodes, base.groups, [level.groups for level in self._levels])
        is_small = find_small_groups(nodes, clusters, base.groups.typical_share)
        self._clusters = clusters.groups
        self._clear = np.flatnonzero(clusters.is_clear & ~is_small)
        self.clear_shares = self._clusters.shares[self._clear]
        self.natural = without_small_groups(self._clusters, connected, is_small)

    def merged_partition(self, k: int) -> Grouping:
        """k parts, merged from the natural ones or else from the coarsest level that has enough."""
        groups = self.natural
        number = len(self._levels)
        while groups.count < k:
            number -= 1
            groups = self._parts_of_level(number) if number >= 0 else self._nodes
        return groups.merged_down_to(k, self._resolution)

    def refined_partition(self, k: int, run: kernels.Run) -> Grouping:
        """The best k parts of several: the levels near k are tried too, after moving nodes."""
        candidates = [self.merged_partition(k)]
        for number, level in enumerate(self._levels):
            count = self._parts_of_level(number).count
            if not CHOOSING.coarsest_start * k <= count <= CHOOSING.finest_start * k:
                continue
            part = self._nodes.communities(level.resolution, run, start=level.groups.part)
            moved = without_small_groups(self._nodes.merged(part), self._connected)
            if moved.count >= k:
                candidates.append(moved.merged_down_to(k, self._resolution))
        return max(candidates, key=self.score)

    def _parts_of_level(self, number: int) -> Grouping:
        """A level without its small groups."""
        if number not in self._parts_by_level:
            groups = self._levels[number].groups
            self._parts_by_level[number] = without_small_groups(groups, self._connected)
        return self._parts_by_level[number]

    def score(self, groups: Grouping) -> float:
        """Modularity, less a price for the volume that is cut off from clear clusters."""
        kept = 0
        if len(self._clear):
            kept = self._overlaps(groups.part).max(axis=1).sum()
        cut_off = float(self.clear_shares.sum() - kept)
        return groups.modularity(self._resolution) - CRITERION.cutting_price * cut_off

    def is_worse(self, part: Array, than: Array) -> bool:
        """Whether one partition scores noticeably lower than another."""
        score = self.score(self._nodes.merged(part))
        other_score = self.score(self._nodes.merged(than))
        return score < other_score - CRITERION.same_score

    def parts_of_whole_clusters(self, part: Array) -> Array:
        """For each clear cluster that the partition leaves whole, the part that holds it."""
        if not len(self._clear):
            return np.zeros(0, int)
        overlaps = self._overlaps(part).tocoo()
        is_whole = overlaps.data >= CRITERION.whole_share * self.clear_shares[overlaps.row]
        return np.asarray(overlaps.col[is_whole])

    def _overlaps(self, part: Array) -> sp.csr_array:
        """The share of the graph's volume that each clear cluster has in each part."""
        of_all_groups = sp.csr_array((self._nodes.shares, (self._clusters.part, part)))
        return of_all_groups[self._clear]

    def nearby_ks(self) -> list[int]:
        """Values of k on both sides of the natural one, the nearest first."""
        natural_k = self.natural.count
        highest = min(CHOOSING.table_range * max(natural_k, 2), self._nodes.count)
        if highest > CHOOSING.table_rows:
            spread = np.geomspace(1, highest, CHOOSING.table_rows)
            ks = set(np.rint(spread).astype(int).tolist())
        else:
            ks = set(range(1, highest + 1))
        ks |= {natural_k - 1, natural_k, natural_k + 1}
        ks -= {0, highest + 1}
        return sorted(ks, key=lambda k: (abs(k - natural_k), k))

    def table(self, part: Array) -> dict[str, Array]:
        """`Partition.scores`: a row for this partition, and for merged ones with other k."""
        chosen = self._nodes.merged(part)
        ks = sorted({*self.nearby_ks(), chosen.count})
        clear_parts = []
        modularity = []
        for k in ks:
            groups = chosen if k == chosen.count else self.merged_partition(k)
            clusters_per_part = np.bincount(self.parts_of_whole_clusters(groups.part))
            clear_parts.append(np.count_nonzero(clusters_per_part == 1))
            modularity.append(groups.modularity(self._resolution))
        return {
            "k": np.array(ks),
            "clear_parts": np.array(clear_parts),
            "modularity": np.array(modularity),
        }
