"""A graph in which some arcs are widened, so that no bottleneck may hold one of them.

A widened arc becomes so heavy that a cut which counts it is worse than a known cut which does not.
The kernels, and their proofs, then apply unchanged.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import scipy.sparse as sp

from dsi._core import kernels
from dsi._core.types import Array, Floats, Side
from dsi._model.arithmetic import MAX_SUM, OUT_OF_RANGE
from dsi._model.model import Model
from dsi._model.problem import Candidate, Problem, other_side


@dataclass(frozen=True, eq=False)
class WidenedModel(Model):
    """A model with widened arcs. The facts that steer a search stay those of the plain one."""

    plain: Model

    @cached_property
    def total_arc_volume(self) -> float:
        return self.plain.total_arc_volume

    @cached_property
    def greatest_throughput(self) -> float:
        return self.plain.greatest_throughput


class Entries(NamedTuple):
    """Some entries of the digraph, with the row of each."""

    places: Array = np.empty(0, np.int64)  # Their indices in `adj`.
    rows: Array = np.empty(0, np.int64)

    def plus(self, places: Array, rows: Array) -> "Entries":
        return Entries(np.append(self.places, places), np.append(self.rows, rows))


@dataclass(frozen=True)
class Widening:
    """A problem, and the arcs widened so far. A cut is allowed if it counts none of them."""

    problem: Problem
    out: Entries = Entries()  # The widened arcs have these entries at their tails.
    into: Entries = Entries()  # They have these at their heads.

    def and_bottleneck_of(self, cut: Candidate) -> Self:
        """Also widen the arcs from side 1 to side 0, or in an undirected graph those both ways."""
        g = self.problem.digraph
        places = np.flatnonzero(np.repeat(cut.side, np.diff(g.ptr)) != cut.side.take(g.adj))
        rows = np.searchsorted(g.ptr, places, "right") - 1

        out, into = g.weights
        is_at_tail = out[places] > 0
        is_at_head = into[places] > 0
        if not g.symmetric:
            is_at_tail &= cut.side[rows] == 1
            is_at_head &= cut.side[rows] == 0
        return replace(
            self,
            out=self.out.plus(places[is_at_tail], rows[is_at_tail]),
            into=self.into.plus(places[is_at_head], rows[is_at_head]),
        )

    def allows(self, cut: Candidate) -> bool:
        tails, heads = self._arcs()
        is_counted = cut.side[tails] > cut.side[heads]
        return not is_counted.any()

    def beside(self, cut: Candidate) -> list[Candidate]:
        """Allowed cuts near this one: it and its mirror image, with either side grown."""
        tails, heads = self._arcs()
        starts = [cut.side]
        if not self.problem.model.symmetric:
            starts.append(other_side(cut.side))

        cuts = []
        for side in starts:
            with_side_1_grown = _closure(side, tails, heads)
            with_side_0_grown = other_side(_closure(other_side(side), heads, tails))
            cuts.append(self.problem.directed(with_side_1_grown))
            cuts.append(self.problem.directed(with_side_0_grown))
        return [grown for grown in cuts if grown.ratio < math.inf]

    def avoidance(self) -> Problem:
        """A problem on the widened arcs alone, in which the allowed cuts are those of ratio 0."""
        g = self.problem.digraph
        tails, heads = self._arcs()
        ends = tails.astype(np.int32), heads
        model, _ = Model.build(sp.csr_array((np.ones(len(tails)), ends), shape=(g.n, g.n)))
        return replace(self.problem, model=model.with_volumes(g.vol))

    def widened(self, known: Candidate) -> Problem:
        """The problem in which every cut that is as good as the known one is allowed."""
        plain = self.problem.model
        g = plain.digraph
        heavy = self._heavy_weight(known)

        out, out_degree = _raised(g.weights[0], g.out_degree, self.out, heavy)
        if g.symmetric:  # An undirected graph has one array for both directions.
            into = out
            in_degree = out_degree
        else:
            into, in_degree = _raised(g.weights[1], g.in_degree, self.into, heavy)

        model = WidenedModel(
            digraph=kernels.Digraph(g.ptr, g.adj, out, into, out_degree, in_degree, g.vol, g.total),
            loops=plain.loops,
            lightest=plain.lightest,
            whole_weights=plain.whole_weights,
            plain=plain,
            scale=plain.scale,
        )
        vars(model)["components"] = plain.components  # It has the same arcs.
        model.learn_facts()
        return replace(self.problem, model=model)

    def _arcs(self) -> tuple[Array, Array]:
        """The tails and the heads of the widened arcs."""
        return self.out.rows, self.problem.digraph.adj[self.out.places]

    def _heavy_weight(self, known: Candidate) -> float:
        """A weight that makes any cut worse than the known one, whatever its volume."""
        tying_weight = known.ratio * self.problem.greatest
        most_added = 4 * tying_weight * len(self.out.rows)
        if not most_added < MAX_SUM - self.problem.model.total_weight:
            raise ValueError(OUT_OF_RANGE)
        # Two to four times as much. A power of two lets the weights keep a narrow type.
        _, exponent = math.frexp(tying_weight)
        return math.ldexp(2, exponent)


def _closure(side: Side, tails: Array, heads: Array) -> Side:
    """Side 1, grown until none of these arcs leaves it."""
    side = side.copy()
    while True:
        reached = heads[side[tails] > side[heads]]
        if not len(reached):
            return side
        side[reached] = 1


def _raised(weights: Array, degree: Floats, entries: Entries, heavy: float) -> tuple[Array, Floats]:
    """The weights with these entries at least so heavy, and the degrees to match."""
    heavy_type = kernels.narrowest_type(np.array([heavy]))
    raised = weights.astype(np.result_type(weights, heavy_type))
    before = raised[entries.places].astype(np.float64)
    after = np.maximum(before, heavy)
    raised[entries.places] = after
    return raised, degree + np.bincount(entries.rows, after - before, len(degree))
