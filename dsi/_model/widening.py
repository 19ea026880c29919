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
from dsi._model.problem import Candidate, Problem


@dataclass(frozen=True, eq=False)
class WidenedModel(Model):
    plain: Model

    @cached_property
    def total_arc_volume(self) -> float:
        """The search takes its scale from this, which a few heavy arcs should not move."""
        return self.plain.total_arc_volume

    @cached_property
    def greatest_throughput(self) -> float:
        return self.plain.greatest_throughput


class Entries(NamedTuple):
    """Some entries of the digraph, with the row of each."""

    places: Array = np.empty(0, np.int64)
    rows: Array = np.empty(0, np.int64)

    def plus(self, places: Array, rows: Array) -> "Entries":
        return Entries(np.append(self.places, places), np.append(self.rows, rows))


@dataclass(frozen=True)
class Widening:
    problem: Problem
    out: Entries = Entries()  # The widened arcs have these entries at their tails.
    into: Entries = Entries()  # They have these at their heads.

    def and_bottleneck_of(self, cut: Candidate) -> Self:
        g = self.problem.digraph
        places = np.flatnonzero(np.repeat(cut.side, np.diff(g.ptr)) != cut.side.take(g.adj))
        rows = np.searchsorted(g.ptr, places, "right") - 1
        leaves = ((cut.side[rows] == 1) | g.symmetric) & (g.weights[0][places] > 0)
        enters = ((cut.side[rows] == 0) | g.symmetric) & (g.weights[1][places] > 0)
        return replace(
            self,
            out=self.out.plus(places[leaves], rows[leaves]),
            into=self.into.plus(places[enters], rows[enters]),
        )

    def allows(self, cut: Candidate) -> bool:
        heads = self.problem.digraph.adj[self.out.places]
        return not (cut.side[self.out.rows] > cut.side[heads]).any()

    def beside(self, cut: Candidate) -> list[Candidate]:
        """The cut with either side grown until it is allowed, in either direction."""
        tails, heads = self.out.rows, self.problem.digraph.adj[self.out.places]
        sides = []
        for side in [cut.side] if self.problem.model.symmetric else [cut.side, _other(cut.side)]:
            sides += [_closure(side, tails, heads), _other(_closure(_other(side), heads, tails))]
        return [x for x in map(self.problem.directed, sides) if x.ratio < math.inf]

    def avoidance(self) -> Problem:
        """A problem on the widened arcs alone, in which the allowed cuts are those of ratio 0."""
        g = self.problem.digraph
        ends = self.out.rows.astype(np.int32), g.adj[self.out.places]
        arcs = sp.csr_array((np.ones(len(ends[0])), ends), shape=(g.n, g.n))
        wide = Model.build(arcs)[0].with_volumes(g.vol)
        return replace(self.problem, model=wide)

    def widened(self, known: Candidate) -> Problem:
        """The problem in which every cut that is as good as the known one is allowed."""
        g, model = self.problem.digraph, self.problem.model
        enough = known.ratio * self.problem.greatest
        if not 4 * enough * len(self.out.rows) < MAX_SUM - model.total_weight:
            raise ValueError(OUT_OF_RANGE)
        heavy = math.ldexp(2, math.frexp(enough)[1])  # A power of two keeps the weights narrow.
        out, out_degree = _raised(g.weights[0], g.out_degree, self.out, heavy)
        into, in_degree = out, out_degree
        if not g.symmetric:
            into, in_degree = _raised(g.weights[1], g.in_degree, self.into, heavy)
        wide = kernels.Digraph(g.ptr, g.adj, out, into, out_degree, in_degree, g.vol, g.total)
        facts = model.loops, model.lightest, model.whole_weights
        widened = WidenedModel(wide, *facts, model, scale=model.scale)
        vars(widened)["components"] = model.components  # It has the same arcs.
        widened.learn_facts()
        return replace(self.problem, model=widened)


def _other(side: Side) -> Side:
    return side ^ np.uint8(1)


def _closure(side: Side, tails: Array, heads: Array) -> Side:
    """Side 1, grown until none of these arcs leaves it."""
    side = side.copy()
    while len(reached := heads[side[tails] > side[heads]]):
        side[reached] = 1
    return side


def _raised(weights: Array, degree: Floats, entries: Entries, heavy: float) -> tuple[Array, Floats]:
    """The weights with these entries at least so heavy, and the degrees to match."""
    raised = weights.astype(np.result_type(weights, kernels.narrowest_type(np.array([heavy]))))
    before = raised[entries.places].astype(np.float64)
    raised[entries.places] = after = np.maximum(before, heavy)
    return raised, degree + np.bincount(entries.rows, after - before, len(degree))
