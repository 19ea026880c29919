"""The cluster around given nodes, at a cost that follows its size."""

import math
from typing import Any

import numpy as np
import scipy.sparse as sp

from dsi._arguments import as_graph
from dsi._checks import check_number
from dsi._core import kernels
from dsi._model import Model
from dsi._types import Array, Mask
from dsi.cut import Cut, unproved_cut
from dsi.graph import Graph
from dsi.solvers.refine import PATIENCE

_FIRST_REACH = 64  # nodes


def local_cut(graph: Any, seeds: Any, *, max_volume: float | None = None) -> Cut:
    """A set of low conductance that holds the seeds, as the smaller side of a Cut.

    It ranks the nodes near the seeds by a random walk along the arcs, and one against them, and
    refines the best prefixes by flows. With `max_volume` it looks for the best set up to that
    volume. Without, it widens the search until that stops giving a better set.

    Raises
    ------
    ValueError
        For an unknown seed, or seeds with no volume or more than the limit or half the graph's.

    Examples
    --------
    >>> triangles = Graph.from_edges([*"abccdef"], [*"bcadefd"], directed=False)
    >>> local_cut(triangles, ["e"]).nodes.tolist()
    ['d', 'e', 'f']
    """
    graph = as_graph(graph)
    if not isinstance(graph, Graph):
        raise TypeError("local_cut takes a Graph; for a Hypergraph, try improve(hypergraph, seeds)")
    net, start = graph._model.net, np.unique(graph._labels.numbers(seeds)).astype(np.int32)
    cap = net.total / 2
    if max_volume is not None:
        cap = min(cap, check_number("max_volume", max_volume, 0))
    own = net.vol[start].sum()
    if own == 0:
        raise ValueError("the seeds have no volume; give at least one node that has arcs")
    if own > cap:
        mend = "raise max_volume" if cap < net.total / 2 else "give fewer or lighter seeds"
        raise ValueError(f"the seeds have volume {own:g}, above the limit of {cap:g}; {mend}")

    best = _Piece(net, start, start[:0])
    members, ratio, volume = start, best.ratio(best.seeds_only, cap), own
    history, run = [ratio], kernels.Run()
    for view in [net] if graph._model.symmetric else [net, net.reversed()]:
        reach, seen, room = _FIRST_REACH + len(start), 0, 0
        while ratio > 0:
            grown, room = seen == room, min(net.n, 32 * reach)
            restart = min(max(history[-1] / 2, 0.005), 0.05)
            nodes, scores = kernels.push(view, start, restart, min(reach, net.n), room, run)
            ranked = nodes[len(start) :][np.argsort(-scores[len(start) :], kind="stable")]
            piece = _Piece(net, start, ranked[net.vol[ranked] <= cap - own][: 2 * reach])
            for inside in piece.clusters(cap, view is net, run):
                if (value := piece.ratio(inside, cap)) < ratio:
                    members, ratio, volume = piece.members(inside), value, piece.net.vol @ inside
                    history.append(ratio)
            enough = 4 * volume if max_volume is None else 2 * cap
            exhausted = (len(nodes) <= seen and not grown) or reach >= net.n
            if piece.net.vol[:-1].sum() >= enough or exhausted:
                break
            reach, seen = 3 * reach, len(nodes)
    return _describe(graph, np.sort(members), history)


class _Piece:
    """Some nodes as a small network: all the seeds are its first node, and the rest its last."""

    def __init__(self, net: kernels.Network, seeds: Array, ranked: Array) -> None:
        self._seeds, self._ranked = seeds, ranked
        nodes, rest = np.append(seeds, ranked), len(ranked) + 1
        number = np.append(np.zeros(len(seeds), int), np.arange(1, rest))
        lengths = net.ptr[nodes + 1] - net.ptr[nodes]
        ends = np.cumsum(lengths)
        entries = np.arange(ends[-1]) + np.repeat(net.ptr[nodes] - ends + lengths, lengths)
        order, neighbours = np.argsort(nodes), net.adj[entries]
        place = order[np.searchsorted(nodes[order], neighbours).clip(max=len(nodes) - 1)]
        here, outer = np.repeat(number, lengths), nodes[place] != neighbours
        there = np.where(outer, rest, number[place])
        # The last loop only keeps the matrix from being empty.
        weights = np.concatenate([net.out[entries], net.into[entries[outer]], [1.0]])
        tails = np.concatenate([here, there[outer], [rest]])
        heads = np.concatenate([there, here[outer], [rest]])
        model, _ = Model.build(sp.csr_array((weights, (tails, heads)), shape=(rest + 1,) * 2))
        vol = np.bincount(number, net.vol[nodes], rest + 1).astype(np.float64)
        vol[rest] = max(net.total - vol.sum(), 0)
        self.net = model.with_volumes(vol).net
        self.seeds_only = (np.arange(rest + 1) == 0).view(np.uint8)

    def members(self, inside: Array) -> Array:
        return np.append(self._seeds, self._ranked[inside[1:-1] == 1])

    def ratio(self, inside: Array, cap: float) -> float:
        leaving, entering, volume, _ = kernels.measure(self.net, inside)
        allowed = inside[0] and not inside[-1] and volume <= cap
        return min(leaving, entering) / volume if allowed else math.inf

    def clusters(self, cap: float, outwards: bool, run: kernels.Run) -> list[Array]:
        """The best prefix of the ranking and the best subsets of longer ones, each after moves."""
        net = self.net if outwards else self.net.reversed()
        floors = net.total - cap, float(net.vol[0]) / 2
        volumes = np.cumsum(net.vol[:-1])
        row = np.repeat(np.arange(net.n), np.diff(net.ptr))
        closed = np.bincount(row, (net.out + net.into) * (net.adj < row), net.n)
        ratios = np.cumsum(net.out_degree - closed)[:-1] / volumes
        last = int(np.where(volumes <= cap, ratios, np.inf).argmin())
        found = [(np.arange(net.n) <= last).view(np.uint8)]
        for size in {int(np.searchsorted(volumes, cap, "right")), net.n - 1}:
            within = (np.arange(net.n) < size) + self.seeds_only
            found += kernels.best_subset(net, floors, within, 1, max(ratios[last], 0), run)[:1]
        # Moves price a node by its degrees, so these keep the seeds and the rest where they are.
        anchor = np.zeros(net.n)
        anchor[[0, -1]] = 4 * net.out_degree.sum()
        degrees = net.out_degree + anchor, net.in_degree + anchor
        held = kernels.Network(*net.arrays()[:4], *degrees, net.vol)
        return found + [kernels.move_search(held, floors, x, PATIENCE, run) for x in found]


def _describe(graph: Graph, members: Array, history: list[float]) -> Cut:
    net = graph._model.net
    piece = _Piece(net, members, members[:0])
    leaving, entering, volume, _ = kernels.measure(piece.net, piece.seeds_only)
    mask: Mask = np.zeros(net.n, bool)
    mask[members] = True
    nodes = graph.labels[members]
    return unproved_cut(mask, nodes, (leaving, entering), volume, net.total, history[:-1])
