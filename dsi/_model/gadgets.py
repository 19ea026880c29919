"""A hypergraph as a digraph.

A hyperedge becomes tails -> inlet -> outlet -> heads, each arc with its weight. The inlet and the
outlet have no volume, and a lone tail or head stands in for them. With those two placed well, the
arcs that leave a set weigh what the hyperedges that leave it do; placed badly they weigh more. So
the kernels, and their proofs, apply unchanged.
"""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import scipy.sparse as sp

from dsi._core import kernels
from dsi._core.types import Array, Floats, Side
from dsi._model.arithmetic import Scale, times_power
from dsi._model.model import Model


@dataclass(frozen=True, eq=False)
class GadgetModel(Model):
    tails: Any  # Both ends are CSR matrices of hyperedges by nodes, and no row is empty.
    heads: Any
    weights: Floats

    @classmethod
    def from_incidence(cls, tails: Any, heads: Any, weights: Floats) -> Self:
        """For an undirected hypergraph, `tails` and `heads` are one object."""
        incidence, n = (tails + heads).sign(), tails.shape[1]
        with np.errstate(over="ignore"):
            vol = incidence.T @ weights
        live = np.diff(tails.indptr).astype(bool) & np.diff(heads.indptr).astype(bool)
        live &= (np.diff(incidence.indptr) > 1) & (weights > 0)
        if not live.any():
            raise ValueError("no hyperedge of positive weight joins two nodes, so none can be cut")
        undirected, weights = tails is heads, weights[live]
        tails = tails[live]
        heads = tails if undirected else heads[live]
        has_inlet, has_outlet = _helpers(tails, heads)
        inlet = np.where(has_inlet, n + np.cumsum(has_inlet) - 1, tails.indices[tails.indptr[:-1]])
        first_outlet = n + int(has_inlet.sum())
        last_head = heads.indices[heads.indptr[1:] - 1]
        outlet = np.where(has_outlet, first_outlet + np.cumsum(has_outlet) - 1, last_head)
        into, out_of = tails[has_inlet].tocoo(), heads[has_outlet].tocoo()
        pair = ~has_inlet & undirected
        arcs = [
            (into.col, inlet[has_inlet][into.row], weights[has_inlet][into.row]),
            (inlet, outlet, weights),
            (outlet[pair], inlet[pair], weights[pair]),
            (outlet[has_outlet][out_of.row], out_of.col, weights[has_outlet][out_of.row]),
        ]
        source, target, weight = map(np.concatenate, zip(*arcs, strict=True))
        size = first_outlet + int(has_outlet.sum())
        plain, _ = Model.build(sp.csr_array((weight, (source, target)), shape=(size, size)))
        plain = plain.with_volumes(vol)
        whole = bool((weights == np.floor(weights)).all())
        return cls(plain.digraph, plain.loops, plain.lightest, whole, tails, heads, weights)

    def _rescaled(self, scale: Scale) -> Self:
        return replace(super()._rescaled(scale), weights=times_power(self.weights, scale.weight))

    @property
    def n_nodes(self) -> int:
        return int(self.tails.shape[1])

    @property
    def symmetric(self) -> bool:
        return self.tails is self.heads

    def with_helpers(self, x: Array) -> Array:
        x = x[: self.n_nodes]
        inlets = np.maximum.reduceat(x[self.tails.indices], self.tails.indptr[:-1])
        outlets = np.minimum.reduceat(x[self.heads.indices], self.heads.indptr[:-1])
        has_inlet, has_outlet = _helpers(self.tails, self.heads)
        return np.concatenate([x, inlets[has_inlet], np.minimum(inlets, outlets)[has_outlet]])

    def measure(self, side: Side) -> tuple[float, float, float, float]:
        leaving, _, *volumes = kernels.measure(self.digraph, self.with_helpers(side))
        if self.symmetric:
            return leaving, leaving, volumes[0], volumes[1]
        entering = kernels.measure(self.digraph, self.with_helpers(side ^ 1))[0]
        return leaving, entering, volumes[0], volumes[1]

    def flip(self, side: Side, run: kernels.Run) -> Side:
        """The kernel would not see a flip that needs helper nodes to move with it."""
        inside, vol = side[: self.n_nodes].astype(np.float64), self.digraph.vol[: self.n_nodes]
        incidence = (self.tails + 2 * self.heads).tocoo()
        is_tail, is_head = incidence.data % 2, incidence.data // 2

        def after_each_flip(inside: Floats) -> tuple[float, Floats]:
            tails_in, heads_out = self.tails @ inside, self.heads @ (1 - inside)
            now, step = (tails_in > 0) & (heads_out > 0), 1 - 2 * inside[incidence.col]
            then = tails_in[incidence.row] + step * is_tail > 0
            then &= heads_out[incidence.row] - step * is_head > 0
            change = self.weights[incidence.row] * (then * 1.0 - now[incidence.row])
            weight = self.weights @ now
            return weight, weight + np.bincount(incidence.col, change, len(inside))

        last, before = np.inf, inside
        while True:
            run.poll_now()
            (out, outs), (into, ins) = after_each_flip(inside), after_each_flip(1 - inside)
            volumes, shift = (vol @ inside, vol @ (1 - inside)), vol * (1 - 2 * inside)
            ratio = float(min(out, into) / min(volumes)) if min(volumes) > 0 else np.inf
            if not ratio < last:
                return self.side_of(before > 0)
            smaller = np.minimum(volumes[0] + shift, volumes[1] - shift)
            ratios = np.full(len(vol), np.inf)
            np.divide(np.minimum(outs, ins), smaller, out=ratios, where=smaller > 0)
            last, before, inside = ratio, inside, inside.copy()
            inside[ratios.argmin()] = 1 - inside[ratios.argmin()]


def _helpers(tails: Any, heads: Any) -> tuple[Array, Array]:
    """Which hyperedges have an inlet, and which an outlet. An undirected pair is just two arcs."""
    alone = 2 if tails is heads else 1
    return np.diff(tails.indptr) > alone, np.diff(heads.indptr) > alone
