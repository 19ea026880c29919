"""A graph's own clusters, and the partitions that follow from them for any k.

The natural partition has a part for each clear cluster, divides the rest into communities, and
gives no part to a small group. Fewer parts come from merging those, and more from the finer levels
of the hierarchy. Partitions are compared by their modularity, less a price for cutting through
clear clusters.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from dsi._core import kernels
from dsi._core.types import Array, Floats
from dsi._parts.clear import clear_clusters
from dsi._parts.communities import Communities
from dsi._parts.earlier import EarlierParts
from dsi._parts.grouping import Grouping, largest_overlaps
from dsi._parts.levels import build_levels
from dsi._parts.presets import CHOOSING, CRITERION
from dsi._parts.small_groups import find_small_groups, without_small_groups


class ClusterStructure:
    """The hierarchy and the clear clusters of a graph.

    `natural` is the graph's own partition, and `clear_shares` has the share of the volume of each
    clear cluster that is large enough for a part.
    """

    def __init__(
        self,
        nodes: Grouping,
        base: Communities,
        connected: bool,
        earlier: EarlierParts | None,
        run: kernels.Run,
    ) -> None:
        self._nodes = nodes
        self._resolution = base.resolution
        self._connected = connected
        self._levels = build_levels(nodes, base, run)
        self._parts_by_level: dict[int, Grouping] = {}

        levels = [level.groups for level in self._levels]
        were_parts = None if earlier is None else partial(earlier.were_parts, nodes)
        clusters = clear_clusters(nodes, base.groups, levels, were_parts)
        is_small = find_small_groups(nodes, clusters, base.groups.typical_share)
        self._clusters = clusters.groups
        is_clear = clusters.is_clear & ~is_small
        self._clear = np.flatnonzero(is_clear)
        self._clear_nodes = np.flatnonzero(is_clear[self._clusters.part])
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
        _, kept_shares = self._main_parts(groups.part)
        cut_off = float(self.clear_shares.sum() - kept_shares.sum())
        return groups.modularity(self._resolution) - CRITERION.cutting_price * cut_off

    def is_worse(self, part: Array, than: Array) -> bool:
        """Whether one partition scores noticeably lower than another."""
        score = self.score(self._nodes.merged(part))
        other_score = self.score(self._nodes.merged(than))
        return score < other_score - CRITERION.same_score

    def parts_of_whole_clusters(self, part: Array) -> Array:
        """For each clear cluster that the partition leaves whole, the part that holds it."""
        main_parts, kept_shares = self._main_parts(part)
        whole: Array = main_parts[kept_shares >= CRITERION.whole_share * self.clear_shares]
        return whole

    def _main_parts(self, part: Array) -> tuple[Array, Floats]:
        """The part that has most of each clear cluster, and that share of the graph's volume."""
        nodes = self._clear_nodes
        main_parts, kept_shares = largest_overlaps(
            self._clusters.part[nodes], part[nodes], self._nodes.shares[nodes], self._clusters.count
        )
        return main_parts[self._clear], kept_shares[self._clear]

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

    def table(self, part: Array, is_out_of_time: Callable[[], bool]) -> dict[str, Array]:
        """`Partition.scores`: a row for this partition, and for merged ones while there is time."""
        chosen = self._nodes.merged(part)
        rows = {chosen.count: self._row(chosen)}
        for k in self.nearby_ks():
            if k not in rows and not is_out_of_time():
                rows[k] = self._row(self.merged_partition(k))

        ks = sorted(rows)
        return {
            "k": np.array(ks),
            "clear_parts": np.array([rows[k][0] for k in ks]),
            "modularity": np.array([rows[k][1] for k in ks]),
        }

    def _row(self, groups: Grouping) -> tuple[int, float]:
        """How many parts hold just one clear cluster, and the modularity."""
        clusters_per_part = np.bincount(self.parts_of_whole_clusters(groups.part))
        return int(np.count_nonzero(clusters_per_part == 1)), groups.modularity(self._resolution)
