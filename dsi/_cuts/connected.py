"""The search for a connected set of low ratio around the first node of a small digraph.

Flows and moves know nothing of connection, so only the first node's piece of each result counts.
If they found other pieces too, those have misled them. They then run again with each node tied to
its parent in a spanning tree, by an arc too heavy to cut, so that every good set is connected.
"""

import math

import numpy as np

from dsi._core import kernels
from dsi._core.types import FREE, IN, OUT, Array, Floats, Side
from dsi._cuts.presets import DEFAULT, LOCAL_GROWTH
from dsi._model.arithmetic import MAX_SUM

_TUNING = DEFAULT.tuning.in_c


def best_connected_set(g: kernels.Digraph, cap: float, run: kernels.Run) -> Side:
    """A connected set with the first node and without the last, by the arcs that leave it.

    The nodes come in order of promise. The last has more volume than all the others together, and
    the set has at most `cap`.
    """
    search = _ConnectedSearch(g, cap, run)
    search.search_freely()
    if search.was_misled and search.best_ratio > 0:
        search.search_with_ties()
    return search.best


class _ConnectedSearch:
    """Holds the best connected set so far."""

    def __init__(self, g: kernels.Digraph, cap: float, run: kernels.Run) -> None:
        self._digraph = g
        self._cap = cap
        self._run = run
        # The other side keeps the last node and all volume above the cap. The set is not empty.
        self._floors = max(g.total - cap, float(g.vol[-1])), float(g.vol[0]) / 2
        self._rows = np.repeat(np.arange(g.n), np.diff(g.ptr))  # The node that owns each entry.
        self._keys = np.append(np.arange(g.n - 1), np.inf)  # Sets grow by the least key.

        self.best = self._side_of(np.array([0]))
        self.best_ratio = self._ratio(self.best)
        self.was_misled = False  # Whether a result had stray pieces, or was above the cap.

    def search_freely(self) -> None:
        self._search(self._digraph, self._keys)

    def search_with_ties(self) -> None:
        g = self._digraph
        # The tree spans the best set first, so that this set cuts no tie.
        keys = np.where(self.best, self._keys - g.n, self._keys)
        _, parents = kernels.grow(g, keys, math.inf, self._run)

        # No set that cuts a tie of this weight can beat the best one.
        greatest_volume = min(self._cap, float(g.vol[:-1].sum()))
        tie = min(self.best_ratio * greatest_volume, MAX_SUM / g.n)
        out = g.out + tie * (parents[self._rows] == g.adj)
        into = g.into + tie * (parents[g.adj] == self._rows)
        out_degree = np.bincount(self._rows, out, g.n).astype(np.float64)
        in_degree = np.bincount(self._rows, into, g.n).astype(np.float64)
        self._search(kernels.Digraph(g.ptr, g.adj, out, into, out_degree, in_degree, g.vol), keys)

    def _search(self, g: kernels.Digraph, keys: Floats) -> None:
        """A sweep in the order of the keys, then flows and moves on `g`, which may have ties."""
        within_cap, _ = kernels.grow(self._digraph, keys, self._cap, self._run)
        prefix = self._best_prefix(within_cap)
        self._offer(prefix)
        if self.best_ratio == 0:
            return

        # The best subset of all the nodes may be above the cap, so flows also get a set within it.
        scopes = [within_cap]
        if len(within_cap) < g.n - 1:
            scopes.append(np.arange(g.n - 1))
        subsets = [self._best_subset(g, scope) for scope in scopes]
        starts = [prefix] + [subset for subset in subsets if subset is not None]

        anchored = _with_anchored_ends(g)
        for start in starts:
            self._offer(start)
            self._offer(kernels.move_search(anchored, self._floors, start, _TUNING, self._run))

    def _best_prefix(self, order: Array) -> Side:
        g = self._digraph
        place = np.full(g.n, g.n)
        place[order] = np.arange(len(order))

        # A node that joins mends the arcs from earlier nodes, and cuts its arcs to all the others.
        is_earlier = place[g.adj] < place[self._rows]
        changes = np.bincount(self._rows, np.where(is_earlier, -g.into, g.out), g.n)
        with np.errstate(over="ignore"):
            ratios = np.cumsum(changes[order]) / np.cumsum(g.vol[order])
        return self._side_of(order[: ratios.argmin() + 1])

    def _best_subset(self, g: kernels.Digraph, scope: Array) -> Side | None:
        roles = np.full(g.n, OUT)
        roles[scope] = FREE
        roles[0] = IN
        return kernels.best_subset(g, self._floors, roles, self.best_ratio, _TUNING, self._run)

    def _offer(self, side: Side) -> None:
        """Keep the first node's piece of side 1, if that is better."""
        keys = np.where(side, self._keys, np.inf)
        nodes, _ = kernels.grow(self._digraph, keys, self._cap, self._run)
        self.was_misled |= len(nodes) < int(np.count_nonzero(side))

        piece = self._side_of(nodes)
        ratio = self._ratio(piece)
        if ratio < self.best_ratio:
            self.best = piece
            self.best_ratio = ratio

    def _ratio(self, side: Side) -> float:
        leaving, _, volume, _ = kernels.measure(self._digraph, side)
        return leaving / volume if volume <= self._cap else math.inf

    def _side_of(self, nodes: Array) -> Side:
        side = np.zeros(self._digraph.n, np.uint8)
        side[nodes] = 1
        return side


def _with_anchored_ends(g: kernels.Digraph) -> kernels.Digraph:
    """Moves price a node by its degrees, so huge ones hold the first and the last in place."""
    anchor = np.zeros(g.n)
    anchor[[0, -1]] = LOCAL_GROWTH.anchor_factor * g.out_degree.sum()
    ptr, adj, out, into, out_degree, in_degree, vol = g.arrays()
    return kernels.Digraph(ptr, adj, out, into, out_degree + anchor, in_degree + anchor, vol)
