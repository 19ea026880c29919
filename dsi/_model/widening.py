"""A graph in which some arcs are widened, so that no bottleneck may hold one of them.

The ends of a widened edge, and the nodes of a cycle of widened arcs, always share a side, so they
become one node. Any other widened arc becomes so heavy that a cut which counts it is worse than a
known cut which does not. The kernels, and their proofs, then apply unchanged.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import scipy.sparse as sp
from scipy.sparse import csgraph

from dsi._core.types import Array, Floats, Side
from dsi._model.arithmetic import MAX_SUM, OUT_OF_RANGE
from dsi._model.model import Model
from dsi._model.problem import Candidate, Problem

_MARGIN = 2  # A cut that counts a widened arc is at least this factor above the known one.


@dataclass(frozen=True)
class Widening:
    """The problems that it poses take the units of `problem.model` for the user's."""

    problem: Problem
    wide: Any  # The widened arcs are the entries of this CSR matrix.

    @classmethod
    def none(cls, problem: Problem) -> Self:
        return cls(problem, sp.csr_array((problem.digraph.n,) * 2))

    def and_bottleneck_of(self, cut: Candidate) -> Self:
        g, inside = self.problem.digraph, cut.side.view(bool)
        entries = np.flatnonzero(np.repeat(inside, np.diff(g.ptr)) & ~inside[g.adj])
        entries = entries[g.weights[0][entries] > 0]
        ends = np.searchsorted(g.ptr, entries, "right") - 1, g.adj[entries]
        arcs = sp.csr_array((np.ones(len(entries)), ends), shape=self.wide.shape)
        wide = self.wide + (arcs + arcs.T if g.symmetric else arcs)
        wide.indices, wide.indptr = wide.indices.astype(np.int32), wide.indptr.astype(np.int32)
        return replace(self, wide=wide)

    def nearest_allowed(self, side: Side) -> list[Candidate]:
        """The cut with side 1 grown, and with it shrunk, until no widened arc leaves it."""
        grown = _reachable(self.wide, side)
        shrunk = _reachable(self.wide.T, side ^ 1) ^ 1
        cuts = map(self.problem.directed, [grown] if (grown == side).all() else [grown, shrunk])
        return [cut for cut in cuts if cut.ratio < math.inf]

    def avoidance(self) -> Problem:
        """A problem on the widened arcs alone, in which the allowed cuts are those of ratio 0."""
        return self._posed(self._merged(self.wide) + sp.eye(self.size))

    def widened(self, known: Candidate) -> Problem:
        """The problem in which every cut that is as good as the known one is allowed."""
        g = self.problem.digraph
        weight = _MARGIN * known.ratio * self.problem.greatest
        if not weight * self.wide.nnz < MAX_SUM / 4:
            raise ValueError(OUT_OF_RANGE)
        arcs = sp.csr_array((g.out, g.adj, g.ptr), shape=self.wide.shape)
        if not g.symmetric:
            arcs = arcs + self.wide * (math.ceil(weight) if self.problem.model.exact else weight)
        return self._posed(self._merged(arcs))

    def contracted(self, side: Side) -> Side:
        """An allowed cut as a cut of the problems that are posed."""
        merged = np.empty(self.size, np.uint8)
        merged[self._group] = side
        return merged

    def expanded(self, side: Side) -> Candidate:
        return self.problem.directed(side[self._group])

    @cached_property
    def _group(self) -> Array:
        """The node that each of the graph's nodes becomes. They keep their order."""
        piece = csgraph.connected_components(self.wide, connection="strong")[1]
        first = np.unique(piece, return_index=True)[1]
        return np.asarray(np.argsort(np.argsort(first))[piece], np.int32)

    @cached_property
    def volumes(self) -> Floats:
        return np.bincount(self._group, self.problem.digraph.vol)

    @property
    def size(self) -> int:
        return len(self.volumes)

    def _merged(self, arcs: Any) -> Any:
        n = len(self._group)
        if self.size < n:
            gather = sp.csr_array((np.ones(n), (self._group, np.arange(n))))
            heads = self._group[arcs.indices]
            arcs = gather @ sp.csr_array((arcs.data, heads, arcs.indptr), shape=(n, self.size))
            arcs.sort_indices()
        return arcs

    def _posed(self, arcs: Any) -> Problem:
        model = Model.build(arcs)[0]
        if self.problem.model.symmetric:
            model = model.undirected(add_directions=False)
        model = model.with_volumes(self.volumes).scaled()
        model.learn_facts()
        return Problem.ask(model, self.problem.direction, self.problem.min_balance)


def _reachable(arcs: Any, side: Side) -> Side:
    steps = csgraph.dijkstra(arcs, indices=np.flatnonzero(side), min_only=True)
    return np.isfinite(steps).view(np.uint8)
