"""Growing a cluster from seeds: random walks rank the nodes, and flows refine a prefix."""

import math

import numpy as np
import scipy.sparse as sp

from dsi._core import kernels
from dsi._core.types import FREE, IN, OUT, Array
from dsi._model.network import Model
from dsi._model.problem import Answer
from dsi._search.presets import DEFAULT

_FIRST_REACH, _REACH_GROWTH = 64, 3  # nodes that pass the walk on, and the factor for each round
_ROOM = 32  # nodes that the walk may touch, for each that passes it on
_KEPT = 2  # nodes that are copied into the piece, for each of those
_RESTARTS = 0.005, 0.05  # the range of the walk's chance to restart
_SEEN_OF_BEST, _SEEN_OF_CAP = 4, 2  # the search ends once a piece holds such a multiple


def grow_cluster(
    model: Model, seeds: Array, cap: float, *, until_cap: bool
) -> tuple[Array, list[float]]:
    """The best set found of volume at most `cap`, and the ratio after each improvement."""
    net, run = model.net, kernels.Run()
    start = _Piece(net, seeds, seeds[:0])
    own = start.net.vol[0]
    members, volume, ratios = seeds, own, [start.ratio(start.seeds_only, cap)]
    to_conductance = net.total / model.total_mass
    for view in [net] if model.symmetric else [net, net.reversed()]:
        reach, seen, room = _FIRST_REACH + len(seeds), 0, 0
        while ratios[-1] > 0:
            was_full, room = seen == room, min(net.n, _ROOM * reach)
            restart = float(np.clip(ratios[-1] * to_conductance / 2, *_RESTARTS))
            nodes, scores = kernels.push(view, seeds, restart, min(reach, net.n), room, run)
            ranked = nodes[len(seeds) :][np.argsort(-scores[len(seeds) :], kind="stable")]
            piece = _Piece(net, seeds, ranked[net.vol[ranked] <= cap - own][: _KEPT * reach])
            for inside in piece.clusters(cap, view is net, run):
                if (ratio := piece.ratio(inside, cap)) < ratios[-1]:
                    members, volume = piece.members(inside), piece.net.vol @ inside
                    ratios.append(ratio)
            enough = _SEEN_OF_CAP * cap if until_cap else _SEEN_OF_BEST * volume
            exhausted = (len(nodes) <= seen and not was_full) or reach >= net.n
            if piece.net.vol[:-1].sum() >= enough or exhausted:
                break
            reach, seen = _REACH_GROWTH * reach, len(nodes)
    return np.sort(members), ratios


def measure_members(model: Model, members: Array) -> Answer:
    """A smaller side, measured without reading the other rows."""
    piece = _Piece(model.net, members, members[:0])
    leaving, entering, volume, rest = kernels.measure(piece.net, piece.seeds_only)
    mask = np.zeros(model.net.n, bool)
    mask[members] = True
    return Answer.of(mask, (leaving, entering), (volume, rest), "both", model.scale)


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
        with np.errstate(over="ignore"):
            ratios = np.cumsum(net.out_degree - closed)[:-1] / volumes
        last = int(np.where(volumes <= cap, ratios, np.inf).argmin())
        found = [(np.arange(net.n) <= last).view(np.uint8)]
        for size in {int(np.searchsorted(volumes, cap, "right")), net.n - 1}:
            places = np.where(np.arange(net.n) < size, FREE, OUT)
            places[0] = IN
            subset = kernels.best_subset(
                net, floors, places, max(ratios[last], 0), DEFAULT.tuning, run
            )
            found += [] if subset is None else [subset]
        # Moves price a node by its degrees, so these keep the seeds and the rest where they are.
        anchor = np.zeros(net.n)
        anchor[[0, -1]] = 4 * net.out_degree.sum()
        degrees = net.out_degree + anchor, net.in_degree + anchor
        held = kernels.Network(*net.arrays()[:4], *degrees, net.vol)
        return found + [kernels.move_search(held, floors, x, DEFAULT.tuning, run) for x in found]
