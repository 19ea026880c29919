"""A hypergraph as a digraph.

A hyperedge becomes tails -> inlet -> outlet -> heads, each arc with its weight. The inlet and the
outlet are helper nodes without volume, and a lone tail or head stands in for them. With the helper
nodes placed well, the arcs that leave a set weigh what the hyperedges that leave it do; placed
badly they weigh more. So the kernels, and their proofs, apply unchanged.

The digraph has the user's nodes first, then the inlets, and then the outlets.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import scipy.sparse as sp

from dsi._core import kernels
from dsi._core.types import Array, Floats, Mask, Side
from dsi._model.arithmetic import Scale, times_power
from dsi._model.model import Model
from dsi._model.problem import other_side


@dataclass(frozen=True, eq=False)
class GadgetModel(Model):
    """The digraph of a hypergraph, with the hyperedges that can be cut."""

    tails: sp.csr_array  # Both ends are matrices of hyperedges by nodes, and no row is empty.
    heads: sp.csr_array
    weights: Floats

    @classmethod
    def from_incidence(cls, tails: sp.csr_array, heads: sp.csr_array, weights: Floats) -> Self:
        """For an undirected hypergraph, `tails` and `heads` are one object."""
        incidence = (tails + heads).sign()
        with np.errstate(over="ignore"):
            vol = incidence.T @ weights

        has_both_ends = (_row_lengths(tails) > 0) & (_row_lengths(heads) > 0)
        can_be_cut = has_both_ends & (_row_lengths(incidence) > 1) & (weights > 0)
        if not can_be_cut.any():
            raise ValueError("no hyperedge of positive weight joins two nodes, so none can be cut")
        is_undirected = tails is heads
        tails = tails[can_be_cut]
        heads = tails if is_undirected else heads[can_be_cut]
        weights = weights[can_be_cut]

        plain, _ = Model.build(_gadget_arcs(tails, heads, weights))
        plain = plain.with_volumes(vol)
        whole_weights = bool((weights == np.floor(weights)).all())
        return cls(plain.digraph, plain.loops, plain.lightest, whole_weights, tails, heads, weights)

    def _rescaled(self, scale: Scale) -> Self:
        return replace(super()._rescaled(scale), weights=times_power(self.weights, scale.weight))

    @property
    def n_nodes(self) -> int:
        return int(self.tails.shape[1])

    @property
    def symmetric(self) -> bool:
        return self.tails is self.heads

    def with_helpers(self, x: Array) -> Array:
        """Place the helper nodes well, so that a hyperedge has at most one arc in any cut.

        An inlet takes the greatest value of its tails, and an outlet the least of its heads and its
        inlet.
        """
        x = x[: self.n_nodes]
        inlets = np.maximum.reduceat(x[self.tails.indices], self.tails.indptr[:-1])
        least_heads = np.minimum.reduceat(x[self.heads.indices], self.heads.indptr[:-1])
        outlets = np.minimum(inlets, least_heads)
        has_inlet, has_outlet = _needed_helpers(self.tails, self.heads)
        return np.concatenate([x, inlets[has_inlet], outlets[has_outlet]])

    def measure(self, side: Side) -> tuple[float, float, float, float]:
        """Each direction is measured with the helper nodes placed well for it."""
        leaving, _, vol1, vol0 = kernels.measure(self.digraph, self.with_helpers(side))
        if self.symmetric:
            return leaving, leaving, vol1, vol0
        entering, _, _, _ = kernels.measure(self.digraph, self.with_helpers(other_side(side)))
        return leaving, entering, vol1, vol0

    def flip(self, side: Side, run: kernels.Run) -> Side:
        """Make the best flip of one node, for as long as that improves the cut.

        The kernel would not see a flip that needs helper nodes to move with it.
        """
        vol = self.digraph.vol[: self.n_nodes]
        flips = _Flips(self.tails, self.heads, self.weights)
        inside = side[: self.n_nodes].astype(np.float64)
        best = inside
        best_ratio = np.inf
        while True:
            run.poll_now()
            outside = 1 - inside
            leaving, leaving_after = flips.leaving_weights(inside)
            entering, entering_after = flips.leaving_weights(outside)
            vol1 = vol @ inside
            vol0 = vol @ outside

            # The last flip is judged by this fresh measure, and not by the sums that chose it.
            smaller = min(vol1, vol0)
            ratio = float(min(leaving, entering) / smaller) if smaller > 0 else np.inf
            if not ratio < best_ratio:
                return self.side_of(best > 0)
            best = inside
            best_ratio = ratio

            gained_volume = vol * (1 - 2 * inside)
            smaller_after = np.minimum(vol1 + gained_volume, vol0 - gained_volume)
            weight_after = np.minimum(leaving_after, entering_after)
            ratios = np.full(len(vol), np.inf)
            np.divide(weight_after, smaller_after, out=ratios, where=smaller_after > 0)
            node = ratios.argmin()
            inside = inside.copy()
            inside[node] = 1 - inside[node]


class _Flips:
    """Measures the flips of all single nodes at once, on the hyperedges themselves."""

    def __init__(self, tails: sp.csr_array, heads: sp.csr_array, weights: Floats) -> None:
        self._tails = tails
        self._heads = heads
        self._weights = weights

        # One entry for each node of each hyperedge: 1 for a tail, 2 for a head, and 3 for both.
        incidence = (tails + 2 * heads).tocoo()
        self._edge = incidence.row
        self._node = incidence.col
        self._as_tail = incidence.data % 2
        self._as_head = incidence.data // 2

    def leaving_weights(self, inside: Floats) -> tuple[float, Floats]:
        """The weight that leaves a set of 0s and 1s, and that weight after each node's flip."""
        tails_inside = self._tails @ inside
        heads_outside = self._heads @ (1 - inside)
        is_cut = (tails_inside > 0) & (heads_outside > 0)
        weight = self._weights @ is_cut

        joins = (
            1 - 2 * inside[self._node]
        )  # 1 if the node would join the set, -1 if it would leave.
        tails_after = tails_inside[self._edge] + joins * self._as_tail
        heads_after = heads_outside[self._edge] - joins * self._as_head
        is_cut_after = (tails_after > 0) & (heads_after > 0)
        change = self._weights[self._edge] * (is_cut_after.astype(float) - is_cut[self._edge])
        return weight, weight + np.bincount(self._node, change, len(inside))


def _gadget_arcs(tails: sp.csr_array, heads: sp.csr_array, weights: Floats) -> sp.csr_array:
    """The matrix of the digraph."""
    has_inlet, has_outlet = _needed_helpers(tails, heads)
    first_inlet = tails.shape[1]
    first_outlet = first_inlet + int(has_inlet.sum())
    n = first_outlet + int(has_outlet.sum())

    # Without helper nodes, a hyperedge's middle arc runs from its first tail to its last head.
    first_tail = tails.indices[tails.indptr[:-1]]
    last_head = heads.indices[heads.indptr[1:] - 1]
    inlet = np.where(has_inlet, first_inlet + np.cumsum(has_inlet) - 1, first_tail)
    outlet = np.where(has_outlet, first_outlet + np.cumsum(has_outlet) - 1, last_head)

    # Each item has the sources, the targets and the weights of one kind of arc.
    to_inlet = tails[has_inlet].tocoo()
    from_outlet = heads[has_outlet].tocoo()
    edge = np.flatnonzero(has_inlet)[to_inlet.row]
    arcs = [(to_inlet.col, inlet[edge], weights[edge])]
    arcs.append((inlet, outlet, weights))
    if tails is heads:  # An undirected pair also has the arc back.
        is_pair = ~has_inlet
        arcs.append((outlet[is_pair], inlet[is_pair], weights[is_pair]))
    edge = np.flatnonzero(has_outlet)[from_outlet.row]
    arcs.append((outlet[edge], from_outlet.col, weights[edge]))

    sources, targets, arc_weights = map(np.concatenate, zip(*arcs, strict=True))
    return sp.csr_array((arc_weights, (sources, targets)), shape=(n, n))


def _needed_helpers(tails: sp.csr_array, heads: sp.csr_array) -> tuple[Mask, Mask]:
    """Which hyperedges have an inlet, and which an outlet. An undirected pair is just two arcs."""
    most_without_helper = 2 if tails is heads else 1
    return _row_lengths(tails) > most_without_helper, _row_lengths(heads) > most_without_helper


def _row_lengths(matrix: sp.csr_array) -> Array:
    return np.diff(matrix.indptr)
