"""Growing a cluster from seeds, with work that follows the cluster, if there is one.

A random walk that restarts at the seeds ranks the nodes near them. The best-ranked ones are copied
into a small graph, which is searched for a connected set. Each round lets the walk reach further,
until it has seen far more than the cluster has or may have.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from dsi._core import kernels
from dsi._core.types import Array, Direction, Side
from dsi._cuts.connected import best_connected_set
from dsi._cuts.presets import LOCAL_GROWTH
from dsi._model.model import Model
from dsi._model.problem import Answer

# With this multiple of the copied volume, the rest is the larger side of every cut by a margin.
_REST_PER_COPIED = 2


def grow_cluster(
    model: Model, seeds: Array, cap: float, direction: Direction, *, until_cap: bool
) -> tuple[Answer, list[float]]:
    """The best set found of volume at most `cap`, and the ratio after each improvement.

    With `until_cap` the search looks at sets as large as the cap, however good a small one is.
    """
    search = _LocalSearch(model, seeds, cap, direction)
    size = LOCAL_GROWTH.first_size + int(_sizes(model.digraph, seeds).sum())

    # The directions take turns, so that a good set in one of them ends the search in both.
    unfinished = _directions_to_search(model, direction)
    while unfinished:
        for way in unfinished.copy():
            if search.best.weight == 0 or search.run_round(way, size):
                unfinished.remove(way)
        if not until_cap and size >= search.size_to_see():
            break
        size *= LOCAL_GROWTH.size_growth
    return search.answer(), search.ratios


def _directions_to_search(model: Model, direction: Direction) -> list[Direction]:
    if model.symmetric:
        return ["out"]
    return ["out", "in"] if direction == "both" else [direction]


def _sizes(g: kernels.Digraph, nodes: Array) -> Array:
    """For each node, 1 plus its entries."""
    sizes: Array = g.ptr[nodes + 1] - g.ptr[nodes] + 1
    return sizes


class _Cluster(NamedTuple):
    """A set that holds the seeds, measured in the model's units."""

    nodes: Array
    leaving: float
    entering: float
    weight: float  # The one of those two that counts.
    volume: float

    @property
    def ratio(self) -> float:
        return self.weight / self.volume


class _LocalSearch:
    """Holds the best set so far, whose ratio is the last of `ratios`."""

    def __init__(self, model: Model, seeds: Array, cap: float, direction: Direction) -> None:
        self._model = model
        self._seeds = seeds
        self._cap = cap
        self._direction = direction
        self._run = kernels.Run()

        no_nodes = seeds[:0]
        copy = _small_digraph(model.digraph, seeds, no_nodes)
        self.best = self._measure(copy, no_nodes, np.array([1, 0], np.uint8))
        self.ratios = [self.best.ratio]
        self._spare_volume = cap - self.best.volume

    def run_round(self, way: Direction, size: int) -> bool:
        """Look for a set that is hard to leave, or to enter. Says if no larger size is needed."""
        g = self._model.digraph
        ranked, is_all = self._rank_by_walk(g if way == "out" else g.reversed(), size)

        # A hub waits for a round that can afford to read its row.
        copied = ranked[_sizes(g, ranked) <= size]
        copied = copied[np.cumsum(_sizes(g, copied)) <= LOCAL_GROWTH.copied_per_size * size]
        copy = _small_digraph(g, self._seeds, copied)
        side = best_connected_set(copy if way == "out" else copy.reversed(), self._cap, self._run)

        found = self._measure(copy, copied, side)
        if found.ratio < self.best.ratio:
            self.best = found
            self.ratios.append(found.ratio)

        has_seen_all = is_all and len(copied) == len(ranked)
        return has_seen_all or bool(copy.vol[:-1].sum() >= LOCAL_GROWTH.seen_per_cap * self._cap)

    def size_to_see(self) -> float:
        """The more the best set leaks, the likelier it is a mere part of a better one."""
        lookahead = LOCAL_GROWTH.least_lookahead * 2 ** (self._leak() / LOCAL_GROWTH.doubling_leak)
        return lookahead * int(_sizes(self._model.digraph, self.best.nodes).sum())

    def answer(self) -> Answer:
        g = self._model.digraph
        mask = np.zeros(g.n, bool)
        mask[self.best.nodes] = True
        weights = self.best.leaving, self.best.entering
        volumes = self.best.volume, g.total - self.best.volume
        return Answer.of(mask, weights, volumes, self._direction, self._model.scale)

    def _leak(self) -> float:
        """The share of the best set's arc weight that crosses. Node weights do not change it."""
        if self.best.weight == 0:
            return 0
        g = self._model.digraph
        nodes = self.best.nodes
        mean_degrees = (g.out_degree[nodes] + g.in_degree[nodes]) / 2 + self._model.loops[nodes]
        return self.best.weight / float(mean_degrees.sum())

    def _rank_by_walk(self, view: kernels.Digraph, size: int) -> tuple[Array, bool]:
        """The nodes that may join the seeds, the best first, and whether there are no others."""
        # A walk that restarts about as often as it would leave the cluster stays mostly inside it.
        restart = self._leak() * LOCAL_GROWTH.restart_share
        restart = float(np.clip(restart, LOCAL_GROWTH.least_restart, LOCAL_GROWTH.max_restart))
        work = LOCAL_GROWTH.walk_passes * size
        nodes, ranks, is_all = kernels.push(
            view, self._seeds, restart, size, work, self._spare_volume, self._run
        )

        may_join = view.vol[nodes] <= self._spare_volume
        may_join[: len(self._seeds)] = False  # The seeds come first.
        nodes = nodes[may_join]
        ranks = ranks[may_join]

        # A node that no arc leaves can only lower the ratio, so it goes first.
        degrees = view.out_degree[nodes]
        with np.errstate(over="ignore"):
            scores = np.divide(ranks, degrees, out=np.full(len(nodes), np.inf), where=degrees > 0)
        return nodes[np.argsort(-scores, kind="stable")], is_all

    def _measure(self, copy: kernels.Digraph, copied: Array, side: Side) -> _Cluster:
        leaving, entering, volume, _ = kernels.measure(copy, side)
        weights = {"out": leaving, "in": entering, "both": min(leaving, entering)}
        nodes = np.append(self._seeds, copied[side[1:-1] == 1])
        return _Cluster(nodes, leaving, entering, weights[self._direction], volume)


def _small_digraph(g: kernels.Digraph, seeds: Array, copied: Array) -> kernels.Digraph:
    """Some nodes as a digraph, made by reading only their rows.

    Its first node stands for all the seeds. The copied nodes follow in order, and its last node
    stands for the rest of the graph.
    """
    nodes = np.append(seeds, copied)
    rest = len(copied) + 1
    number = np.append(np.zeros(len(seeds), int), np.arange(1, rest))  # Their nodes in the copy.

    lengths = g.ptr[nodes + 1] - g.ptr[nodes]
    ends = np.cumsum(lengths)
    entries = np.arange(ends[-1]) + np.repeat(g.ptr[nodes] - ends + lengths, lengths)
    here = np.repeat(number, lengths)
    there = _look_up(g.adj[entries], nodes, number, rest, g.n)
    is_outside = there == rest

    # The arcs that leave the nodes, those that come from the rest, and a loop on the rest that
    # keeps the matrix from being empty.
    out, into = g.weights
    weights = np.concatenate([out[entries], into[entries[is_outside]], [1.0]])
    tails = np.concatenate([here, there[is_outside], [rest]])
    heads = np.concatenate([there, here[is_outside], [rest]])
    matrix = sp.csr_array((weights, (tails, heads)), shape=(rest + 1, rest + 1))
    matrix.eliminate_zeros()
    model, _ = Model.build(matrix)

    vol = np.append(g.vol[seeds].sum(), g.vol[copied])
    vol = np.append(vol, _REST_PER_COPIED * vol.sum())
    ptr, adj, out, into, out_degree, in_degree, _ = model.digraph.arrays()
    return kernels.Digraph(ptr, adj, out, into, out_degree, in_degree, vol)


def _look_up(wanted: Array, nodes: Array, numbers: Array, default: int, n: int) -> Array:
    """The number of each wanted node, or the default for one that is not among `nodes`."""
    # A table is far quicker than a binary search, but making it costs time in n.
    if n <= LOCAL_GROWTH.table_per_lookup * len(wanted):
        table = np.full(n, default, np.int32)
        table[nodes] = numbers
        return table[wanted]

    order = np.argsort(nodes)
    place = order[np.searchsorted(nodes[order], wanted).clip(max=len(nodes) - 1)]
    return np.where(nodes[place] == wanted, numbers[place], default)
