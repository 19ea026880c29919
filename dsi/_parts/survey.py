"""What a graph's own clusters are, and the partitions that follow from them for any k.

The criterion is modularity, among partitions that keep each clear cluster as a part and give none
to a whisker.
"""

from functools import cache

import numpy as np
import scipy.sparse as sp

from dsi._core import kernels
from dsi._core.types import Array
from dsi._parts.clear import clear_clusters, hierarchy
from dsi._parts.communities import Communities
from dsi._parts.grouping import Grouping
from dsi._parts.whiskers import is_small, tidied

_WHOLE = 0.9  # A cluster is whole if one part has this share of its volume.
_CUTTING_PRICE = 2  # No cut gains more modularity than this times the volume that it takes off.
_SAME_SCORE = 0.002  # Moving a few nodes across a border changes a score by less.
_FEWER, _MORE = 0.6, 4  # Levels with between these multiples of k parts are starts for k.
_ROWS, _REACH = 24, 3  # A table has up to so many values of k, up to this multiple of its own.


class Survey:
    def __init__(
        self, nodes: Grouping, base: Communities, keeps_specks: bool, run: kernels.Run
    ) -> None:
        self._nodes, self._resolution, self._keeps_specks = nodes, base.resolution, keeps_specks
        self._levels = levels = list(hierarchy(nodes, base, run))
        self._tidy_level = cache(lambda number: tidied(levels[number].groups, keeps_specks))
        clusters = clear_clusters(nodes, base.groups, [x.groups for x in levels])
        small = is_small(nodes, clusters, base.groups.typical_share)
        self._clusters, self._clear = clusters.groups, np.flatnonzero(clusters.is_clear & ~small)
        self.clear_shares = self._clusters.shares[self._clear]
        self.natural = tidied(self._clusters, keeps_specks, small)

    def _overlaps(self, part: Array) -> sp.csr_array:
        """The share of the volume that each clear cluster has in each part."""
        return sp.csr_array((self._nodes.shares, (self._clusters.part, part)))[self._clear]

    def score(self, groups: Grouping) -> float:
        """Modularity, less a price for the volume that is cut off from clear clusters."""
        kept = self._overlaps(groups.part).max(axis=1).sum() if len(self._clear) else 0
        cut_off = float(self.clear_shares.sum() - kept)
        return groups.modularity(self._resolution) - _CUTTING_PRICE * cut_off

    def homes(self, part: Array) -> Array:
        """The part of each clear cluster that is whole."""
        if not len(self._clear):
            return np.zeros(0, int)
        overlaps = self._overlaps(part).tocoo()
        return np.asarray(overlaps.col[overlaps.data >= _WHOLE * self.clear_shares[overlaps.row]])

    def rough(self, k: int) -> Grouping:
        """k parts, from merging the coarsest groups that are enough."""
        groups, number = self.natural, len(self._levels)
        while groups.count < k:
            number -= 1
            groups = self._tidy_level(number) if number >= 0 else self._nodes
        return groups.reduced(k, self._resolution)

    def best(self, k: int, run: kernels.Run) -> Grouping:
        """k parts, also from the levels near k once their nodes have moved."""
        candidates = [self.rough(k)]
        for number, (groups, resolution) in enumerate(self._levels):
            if _FEWER * k <= self._tidy_level(number).count <= _MORE * k:
                part = self._nodes.communities(resolution, run, groups.part)
                moved = tidied(self._nodes.merged(part), self._keeps_specks)
                if moved.count >= k:
                    candidates.append(moved.reduced(k, self._resolution))
        return max(candidates, key=self.score)

    def ks(self) -> list[int]:
        """Values of k on both sides of the graph's own, the nearest first."""
        own = self.natural.count
        highest = min(_REACH * max(own, 2), self._nodes.count)
        spread = np.geomspace(1, highest, _ROWS) if highest > _ROWS else np.arange(1, highest + 1)
        ks = {*np.rint(spread).astype(int).tolist(), own - 1, own, own + 1} - {0, highest + 1}
        return sorted(ks, key=lambda k: (abs(k - own), k))

    def is_worse(self, part: Array, than: Array) -> bool:
        new, old = (self.score(self._nodes.merged(x)) for x in (part, than))
        return new < old - _SAME_SCORE

    def table(self, part: Array) -> dict[str, Array]:
        """How this partition scores, and rough ones with other numbers of parts."""
        chosen = self._nodes.merged(part)
        ks = sorted({*self.ks(), chosen.count})
        clear_parts, modularity = [], []
        for k in ks:
            groups = chosen if k == chosen.count else self.rough(k)
            clear_parts.append(np.count_nonzero(np.bincount(self.homes(groups.part)) == 1))
            modularity.append(groups.modularity(self._resolution))
        columns = {"k": ks, "clear_parts": clear_parts, "modularity": modularity}
        return {name: np.array(values) for name, values in columns.items()}
