"""Growing a cluster from seeds, with work that depends on the cluster and not on the graph.

A random walk that restarts at the seeds ranks the nodes near them. The best-ranked ones are copied
into a small graph, where a sweep, flows and moves look for a cluster. Each round lets the walk
reach further, until it has seen far more volume than the cluster has or may have.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from dsi._core import kernels
from dsi._core.types import FREE, IN, OUT, Array, Side
from dsi._cuts.presets import DEFAULT
from dsi._model.model import Model
from dsi._model.problem import Answer


class _Growth(NamedTuple):
    """The tuning values. The reach of a walk is the number of nodes that pass it on."""

    first_reach: int = 64  # The first round has this reach, besides the seeds.
    reach_growth: int = 3  # Each round multiplies it by this.
    touched_per_reach: int = 32  # The walk may touch this multiple of its reach.
    copied_per_reach: int = 2  # This multiple of it is copied into the small graph.
    restart_share: float = 0.5  # The chance to restart is this share of the best conductance.
    least_restart: float = 0.005
    max_restart: float = 0.05
    seen_per_cap: float = 2  # The search ends once it has seen this multiple of the user's cap.
    seen_per_best: float = 4  # Without one, it ends at this multiple of the best set's volume.
    anchor_factor: float = 4  # Moving the seeds or the rest costs this multiple of all the weight.


_GROWTH = _Growth()
_TUNING = DEFAULT.tuning.in_c


def grow_cluster(
    model: Model, seeds: Array, cap: float, *, until_cap: bool
) -> tuple[Array, list[float]]:
    """The best set found of volume at most `cap`, and the ratio after each improvement.

    With `until_cap` the search looks at sets as large as the cap, however good a small one is.
    """
    search = _LocalSearch(model, seeds, cap, until_cap)
    search.grow(along_arcs=True)
    if not model.symmetric:
        search.grow(along_arcs=False)
    return np.sort(search.members), search.ratios


def measure_members(model: Model, members: Array) -> Answer:
    """A smaller side, measured without reading the other rows."""
    nearby = _Neighbourhood(model.digraph, members)
    leaving, entering, volume, rest = kernels.measure(nearby.digraph, nearby.seeds_only)
    mask = np.zeros(model.digraph.n, bool)
    mask[members] = True
    return Answer.of(mask, (leaving, entering), (volume, rest), "both", model.scale)


class _LocalSearch:
    """Holds the best set so far in `members`. Its ratio is the last of `ratios`."""

    def __init__(self, model: Model, seeds: Array, cap: float, until_cap: bool) -> None:
        self._digraph = model.digraph
        self._seeds = seeds
        self._cap = cap
        self._until_cap = until_cap
        self._ratio_to_conductance = model.digraph.total / model.total_arc_volume
        self._run = kernels.Run()

        start = _Neighbourhood(model.digraph, seeds)
        self._seed_volume = start.digraph.vol[0]
        self._best_volume = self._seed_volume
        self.members = seeds
        self.ratios = [start.ratio(start.seeds_only, cap)]

    def grow(self, along_arcs: bool) -> None:
        """Look for sets that are hard to leave or, against the arcs, hard to enter."""
        g = self._digraph
        view = g if along_arcs else g.reversed()
        reach = _GROWTH.first_reach + len(self._seeds)
        touched_before = 0
        was_full = True
        while self.ratios[-1] > 0:
            room = min(g.n, _GROWTH.touched_per_reach * reach)
            ranked = self._rank_by_walk(view, reach, room)
            fitting = ranked[g.vol[ranked] <= self._cap - self._seed_volume]
            nearby = _Neighbourhood(g, self._seeds, fitting[: _GROWTH.copied_per_reach * reach])
            for side in nearby.clusters(self._cap, along_arcs, self._run):
                self._offer(nearby, side)

            touched = len(self._seeds) + len(ranked)
            has_stalled = touched <= touched_before and not was_full
            if has_stalled or reach >= g.n or self._has_seen_enough(nearby):
                break
            reach *= _GROWTH.reach_growth
            touched_before = touched
            was_full = touched == room

    def _rank_by_walk(self, view: kernels.Digraph, reach: int, room: int) -> Array:
        """The nodes that the walk touches besides the seeds, the best first."""
        # A walk that restarts about as often as it would leave the cluster stays mostly inside it.
        conductance = self.ratios[-1] * self._ratio_to_conductance
        restart = conductance * _GROWTH.restart_share
        restart = float(np.clip(restart, _GROWTH.least_restart, _GROWTH.max_restart))
        nodes, scores = kernels.push(
            view, self._seeds, restart, min(reach, view.n), room, self._run
        )

        others = slice(len(self._seeds), None)  # The seeds come first.
        return nodes[others][np.argsort(-scores[others], kind="stable")]

    def _offer(self, nearby: "_Neighbourhood", side: Side) -> None:
        ratio = nearby.ratio(side, self._cap)
        if ratio < self.ratios[-1]:
            self.members = nearby.members(side)
            self.ratios.append(ratio)
            self._best_volume = nearby.digraph.vol @ side

    def _has_seen_enough(self, nearby: "_Neighbourhood") -> bool:
        seen = nearby.digraph.vol[:-1].sum()
        if self._until_cap:
            return bool(seen >= _GROWTH.seen_per_cap * self._cap)
        return bool(seen >= _GROWTH.seen_per_best * self._best_volume)


class _Neighbourhood:
    """Some nodes as a small digraph.

    Its first node stands for all the seeds. The ranked nodes follow in order, and its last node
    stands for the rest of the graph.
    """

    def __init__(self, g: kernels.Digraph, seeds: Array, ranked: Array | None = None) -> None:
        self._seeds = seeds
        self._ranked = seeds[:0] if ranked is None else ranked
        self.digraph = _small_digraph(g, seeds, self._ranked)
        self.seeds_only = self._prefix(0)

    def members(self, side: Side) -> Array:
        """The nodes of the whole graph that side 1 stands for."""
        return np.append(self._seeds, self._ranked[side[1:-1] == 1])

    def ratio(self, side: Side, cap: float) -> float:
        """It is infinite unless side 1 holds the seeds, lacks the rest, and is within the cap."""
        leaving, entering, volume, _ = kernels.measure(self.digraph, side)
        is_allowed = side[0] == 1 and side[-1] == 0 and volume <= cap
        return min(leaving, entering) / volume if is_allowed else math.inf

    def clusters(self, cap: float, along_arcs: bool, run: kernels.Run) -> list[Side]:
        """The best prefix of the ranking, the best subsets of longer ones, and each after moves."""
        g = self.digraph if along_arcs else self.digraph.reversed()
        floors = g.total - cap, float(g.vol[0]) / 2

        volumes, ratios = _prefix_measures(g)
        best_end = int(np.where(volumes <= cap, ratios, np.inf).argmin())
        found = [self._prefix(best_end)]

        # Flows search the longest prefix within the cap, and all the ranked nodes.
        rate = max(ratios[best_end], 0)
        within_cap = int(np.searchsorted(volumes, cap, "right"))
        for length in {within_cap, g.n - 1}:
            roles = np.where(np.arange(g.n) < length, FREE, OUT)
            roles[0] = IN
            subset = kernels.best_subset(g, floors, roles, rate, _TUNING, run)
            if subset is not None:
                found.append(subset)

        anchored = _with_anchored_ends(g)
        moved = [kernels.move_search(anchored, floors, side, _TUNING, run) for side in found]
        return found + moved

    def _prefix(self, last: int) -> Side:
        return (np.arange(self.digraph.n) <= last).view(np.uint8)


def _small_digraph(g: kernels.Digraph, seeds: Array, ranked: Array) -> kernels.Digraph:
    """The digraph of a `_Neighbourhood`. This reads only the rows of its nodes."""
    nodes = np.append(seeds, ranked)
    rest = len(ranked) + 1
    number = np.append(np.zeros(len(seeds), int), np.arange(1, rest))  # Their nodes in the copy.

    lengths = g.ptr[nodes + 1] - g.ptr[nodes]
    ends = np.cumsum(lengths)
    entries = np.arange(ends[-1]) + np.repeat(g.ptr[nodes] - ends + lengths, lengths)

    # A binary search finds each neighbour among the nodes, since a table would cost time in g.n.
    neighbours = g.adj[entries]
    order = np.argsort(nodes)
    place = order[np.searchsorted(nodes[order], neighbours).clip(max=len(nodes) - 1)]
    is_outside = nodes[place] != neighbours
    here = np.repeat(number, lengths)
    there = np.where(is_outside, rest, number[place])

    # The arcs that leave the nodes, those that come from the rest, and a loop on the rest that
    # keeps the matrix from being empty.
    out, into = g.weights
    weights = np.concatenate([out[entries], into[entries[is_outside]], [1.0]])
    tails = np.concatenate([here, there[is_outside], [rest]])
    heads = np.concatenate([there, here[is_outside], [rest]])
    model, _ = Model.build(sp.csr_array((weights, (tails, heads)), shape=(rest + 1, rest + 1)))

    vol = np.bincount(number, g.vol[nodes], rest + 1).astype(np.float64)
    vol[rest] = max(g.total - vol.sum(), 0)
    return model.with_volumes(vol).digraph


def _prefix_measures(g: kernels.Digraph) -> tuple[Array, Array]:
    """For each prefix of the nodes short of the last: its volume, and the ratio that leaves it."""
    rows = np.repeat(np.arange(g.n), np.diff(g.ptr))
    # When a node joins the prefix, the arcs between it and the earlier nodes are no longer cut.
    with_earlier = np.bincount(rows, np.where(g.adj < rows, g.out + g.into, 0), g.n)
    volumes = np.cumsum(g.vol[:-1])
    with np.errstate(over="ignore"):
        leaving = np.cumsum(g.out_degree - with_earlier)[:-1]
        return volumes, leaving / volumes


def _with_anchored_ends(g: kernels.Digraph) -> kernels.Digraph:
    """Moves price a node by its degrees, so huge ones hold the seeds and the rest in place."""
    anchor = np.zeros(g.n)
    anchor[[0, -1]] = _GROWTH.anchor_factor * g.out_degree.sum()
    ptr, adj, out, into, out_degree, in_degree, vol = g.arrays()
    return kernels.Digraph(ptr, adj, out, into, out_degree + anchor, in_degree + anchor, vol)
