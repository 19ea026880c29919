"""The question with `within`, and the plain questions that answer it.

The smaller side must lie among some nodes. The other nodes then always stay together, so they are
contracted into one, the *outside node*. The arcs that leave it are never counted by a set that is
hard to leave. So they are replaced with an arc to every node, in proportion to that node's volume,
and heavy enough that any cut with the outside node on its smaller side is worse than a known cut.
The kernels, and their proofs, then apply unchanged. The reversed graph gives the sets that are hard
to enter.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import scipy.sparse as sp

from dsi._core import kernels
from dsi._core.types import Array, Floats, Mask, Side
from dsi._model.arithmetic import MAX_SUM, OUT_OF_RANGE
from dsi._model.model import Model
from dsi._model.problem import Candidate, Problem, other_side, user_nodes

# A cut with the outside node on its smaller side has at least this multiple of the known ratio.
_PENALTY = 2


@dataclass(frozen=True)
class ConfinedProblem(Problem):
    """A problem that allows a cut only if its smaller side lies within some of the user's nodes."""

    within: Mask

    @classmethod
    def of(cls, problem: Problem, within: Mask) -> Self:
        return cls(**vars(problem), within=within)

    def assess(self, side: Side, measures: tuple[float, ...] | None = None) -> Candidate:
        cut = self.directed(self.model.with_helpers(side))
        return min(cut, self.mirrored(cut), key=lambda either: (either.ratio, either.leaving))

    def directed(self, side: Side) -> Candidate:
        return self._confined(super().directed(side))

    def mirrored(self, cut: Candidate) -> Candidate:
        return self._confined(super().mirrored(cut))

    def is_side_1_smaller(self, cut: Candidate) -> bool:
        """Of two sides with the same volume, the smaller is one that lies within."""
        return self._may_be_smaller(cut, 1)

    def holds(self, cut: Candidate) -> bool:
        """Whether the smaller side lies within."""
        return self._may_be_smaller(cut, 1) or self._may_be_smaller(cut, 0)

    def _confined(self, cut: Candidate) -> Candidate:
        return cut if self.holds(cut) else cut._replace(ratio=math.inf)

    def _may_be_smaller(self, cut: Candidate, number: int) -> bool:
        """Whether the direction, the volumes and `within` all let this side be the smaller."""
        if not self.model.symmetric and number not in self.smaller_sides:
            return False
        other_volume = cut.vol0 if number == 1 else cut.vol1
        if other_volume < self.least_larger:
            return False
        side = cut.side if number == 1 else other_side(cut.side)
        return bool(self.within[user_nodes(self.model, side)].all())


@dataclass(frozen=True, eq=False)
class _ContractedModel(Model):
    """Its volumes count as whole only if the user's do, so that both allow the same cuts."""

    plain: Model

    @cached_property
    def whole_volumes(self) -> bool:
        return self.plain.whole_volumes

    @cached_property
    def total_arc_volume(self) -> float:
        return self.plain.total_arc_volume


class Contraction:
    """One direction of a confined problem, as a plain `problem` of sets that are hard to leave.

    Its nodes are those within, then any helper nodes, and last the outside node.
    """

    def __init__(self, asked: ConfinedProblem, along_arcs: bool, known: Candidate) -> None:
        whole = asked.digraph if along_arcs else asked.digraph.reversed()
        self._asked = asked
        self._is_kept = np.ones(whole.n, bool)
        self._is_kept[: len(asked.within)] = asked.within

        model = _contracted(asked.model, whole, self._is_kept, _PENALTY * known.ratio)
        self.problem = Problem.ask(model, "out", asked.min_balance)

    def expanded(self, cut: Candidate) -> Candidate:
        """The cut on the user's graph, measured afresh. That may not allow it."""
        side = np.full(len(self._is_kept), cut.side[-1])
        side[self._is_kept] = cut.side[:-1]
        return self._asked.assess(side)

    def contracted(self, cut: Candidate) -> Candidate:
        """An allowed cut of the user's graph, on this one."""
        side = cut.side if self._asked.is_side_1_smaller(cut) else other_side(cut.side)
        return self.problem.directed(np.append(side[self._is_kept], np.uint8(0)))

    def contracted_scores(self, scores: Array) -> Floats:
        """A number for each node here, from one for each node of the user's graph."""
        outside = np.median(scores[~self._is_kept])
        return np.append(scores[self._is_kept].astype(np.float64), outside)


def _contracted(plain: Model, whole: kernels.Digraph, is_kept: Mask, ratio: float) -> Model:
    """The graph in which no cut with the outside node on side 1 is below the ratio."""
    kept = np.flatnonzero(is_kept)
    outside = len(kept)
    vol = np.append(whole.vol[kept], kernels.total(whole.vol[~is_kept]))

    # Only the rows of the kept nodes are read. Their arcs to the outside add up.
    rows = sp.csr_array((whole.weights[0], whole.adj, whole.ptr), shape=(whole.n, whole.n))[kept]
    number = np.where(is_kept, np.cumsum(is_kept) - 1, outside)
    tails = np.repeat(np.arange(outside), np.diff(rows.indptr))
    heads = number[rows.indices]

    tails = np.append(tails, np.full(outside, outside))
    heads = np.append(heads, np.arange(outside))
    weights = np.append(rows.data, _penalty_weights(plain, vol[:outside], ratio))
    arcs = sp.csr_array((weights, (tails, heads)), shape=(outside + 1, outside + 1))
    arcs.eliminate_zeros()

    built, _ = Model.build(arcs)
    ptr, adj, out, into, out_degree, in_degree, _ = built.digraph.arrays()
    model = _ContractedModel(
        digraph=kernels.Digraph(ptr, adj, out, into, out_degree, in_degree, vol, whole.total),
        loops=built.loops,
        lightest=built.lightest,
        whole_weights=built.whole_weights and plain.whole_weights,
        plain=plain,
        scale=plain.scale,
    )
    model.learn_facts()
    return model


def _penalty_weights(plain: Model, vol: Floats, ratio: float) -> Floats:
    """The arcs from the outside node. Those into any set weigh at least ratio times its volume."""
    if not ratio * float(vol.sum()) < MAX_SUM / 2 - plain.total_weight:
        raise ValueError(OUT_OF_RANGE)
    weights: Floats = np.where(vol > 0, np.maximum(ratio * vol, plain.lightest), 0)
    if plain.whole_weights:  # Whole numbers keep the proofs exact.
        return np.ceil(weights)
    return weights
