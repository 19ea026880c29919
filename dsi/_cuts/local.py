"""Growing a cluster from seeds: random walks rank the nodes, and flows refine a prefix."""

import math

import numpy as np
import scipy.sparse as sp

from dsi._core import kernels
from dsi._core.types import FREE, IN, OUT, Array
from dsi._cuts.presets import DEFAULT
from dsi._model.model import Model
from dsi._model.problem import Answer

_FIRST_REACH, _REACH_GROWTH = 64, 3  # Each round lets more nodes pass the walk on.
_ROOM = 32  # The walk may touch so many nodes for each that passes it on.
_KEPT = 2  # So many nodes are copied into the neighbourhood for each that passes it on.
_RESTARTS = 0.005, 0.05  # The walk's chance to restart stays in this range.
_SEEN_OF_BEST, _SEEN_OF_CAP = 4, 2  # The search ends once it has seen such a multiple in volume.
_TUNING = DEFAULT.tuning.in_c


def grow_cluster(
    model: Model, seeds: Array, cap: float, *, until_cap: bool
) -> tuple[Array, list[float]]:
    """The best set found of volume at most `cap`, and the ratio after each improvement."""
    g, run = model.digraph, kernels.Run()
    start = _Neighbourhood(g, seeds, seeds[:0])
    own = start.digraph.vol[0]
    members, volume, ratios = seeds, own, [start.ratio(start.seeds_only, cap)]
    to_conductance = g.total / model.total_arc_volume
    for view in [g] if model.symmetric else [g, g.reversed()]:
        reach, seen, room = _FIRST_REACH + len(seeds), 0, 0
        while ratios[-1] > 0:
            was_full, room = seen == room, min(g.n, _ROOM * reach)
            restart = float(np.clip(ratios[-1] * to_conductance / 2, *_RESTARTS))
            nodes, scores = kernels.push(view, seeds, restart, min(reach, g.n), room, run)
            ranked = nodes[len(seeds) :][np.argsort(-scores[len(seeds) :], kind="stable")]
            nearby = _Neighbourhood(g, seeds, ranked[g.vol[ranked] <= cap - own][: _KEPT * reach])
            for inside in nearby.clusters(cap, view is g, run):
                if (ratio := nearby.ratio(inside, cap)) < ratios[-1]:
                    members, volume = nearby.members(inside), nearby.digraph.vol @ inside
                    ratios.append(ratio)
            enough = _SEEN_OF_CAP * cap if until_cap else _SEEN_OF_BEST * volume
            exhausted = (len(nodes) <= seen and not was_full) or reach >= g.n
            if nearby.digraph.vol[:-1].sum() >= enough or exhausted:
                break
            reach, seen = _REACH_GROWTH * reach, len(nodes)
    return np.sort(members), ratios


def measure_members(model: Model, members: Array) -> Answer:
    """A smaller side, measured without reading the other rows."""
    nearby = _Neighbourhood(model.digraph, members, members[:0])
    leaving, entering, volume, rest = kernels.measure(nearby.digraph, nearby.seeds_only)
    mask = np.zeros(model.digraph.n, bool)
    mask[members] = True
    return Answer.of(mask, (leaving, entering), (volume, rest), "both", model.scale)


class _Neighbourhood:
    """Some nodes as a small digraph: all the seeds are its first node, and the rest its last."""

    def __init__(self, g: kernels.Digraph, seeds: Array, ranked: Array) -> None:
        self._seeds, self._ranked = seeds, ranked
        nodes, rest = np.append(seeds, ranked), len(ranked) + 1
        number = np.append(np.zeros(len(seeds), int), np.arange(1, rest))
        lengths = g.ptr[nodes + 1] - g.ptr[nodes]
        ends = np.cumsum(lengths)
        entries = np.arange(ends[-1]) + np.repeat(g.ptr[nodes] - ends + lengths, lengths)
        order, neighbours = np.argsort(nodes), g.adj[entries]
        place = order[np.searchsorted(nodes[order], neighbours).clip(max=len(nodes) - 1)]
        here, outer = np.repeat(number, lengths), nodes[place] != neighbours
        there = np.where(outer, rest, number[place])
        out, into = g.weights
        # The last loop only keeps the matrix from being empty.
        weights = np.concatenate([out[entries], into[entries[outer]], [1.0]])
        tails = np.concatenate([here, there[outer], [rest]])
        heads = np.concatenate([there, here[outer], [rest]])
        model, _ = Model.build(sp.csr_array((weights, (tails, heads)), shape=(rest + 1,) * 2))
        vol = np.bincount(number, g.vol[nodes], rest + 1).astype(np.float64)
        vol[rest] = max(g.total - vol.sum(), 0)
        self.digraph = model.with_volumes(vol).digraph
        self.seeds_only = (np.arange(rest + 1) == 0).view(np.uint8)

    def members(self, inside: Array) -> Array:
        return np.append(self._seeds, self._ranked[inside[1:-1] == 1])

    def ratio(self, inside: Array, cap: float) -> float:
        leaving, entering, volume, _ = kernels.measure(self.digraph, inside)
        allowed = inside[0] and not inside[-1] and volume <= cap
        return min(leaving, entering) / volume if allowed else math.inf

    def clusters(self, cap: float, outwards: bool, run: kernels.Run) -> list[Array]:
        """The best prefix of the ranking and the best subsets of longer ones, each after moves."""
        g = self.digraph if outwards else self.digraph.reversed()
        floors = g.total - cap, float(g.vol[0]) / 2
        volumes = np.cumsum(g.vol[:-1])
        row = np.repeat(np.arange(g.n), np.diff(g.ptr))
        closed = np.bincount(row, (g.out + g.into) * (g.adj < row), g.n)
        with np.errstate(over="ignore"):
            ratios = np.cumsum(g.out_degree - closed)[:-1] / volumes
        last = int(np.where(volumes <= cap, ratios, np.inf).argmin())
        found = [(np.arange(g.n) <= last).view(np.uint8)]
        for size in {int(np.searchsorted(volumes, cap, "right")), g.n - 1}:
            roles = np.where(np.arange(g.n) < size, FREE, OUT)
            roles[0] = IN
            subset = kernels.best_subset(g, floors, roles, max(ratios[last], 0), _TUNING, run)
            found += [] if subset is None else [subset]
        # Moves price a node by its degrees, so these keep the seeds and the rest where they are.
        anchor = np.zeros(g.n)
        anchor[[0, -1]] = 4 * g.out_degree.sum()
        degrees = g.out_degree + anchor, g.in_degree + anchor
        held = kernels.Digraph(*g.arrays()[:4], *degrees, g.vol)
        return found + [kernels.move_search(held, floors, x, _TUNING, run) for x in found]
