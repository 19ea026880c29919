"""What the solvers see of a graph or a hypergraph: a digraph, and facts about its weights."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import scipy.sparse as sp

from dsi._core import kernels
from dsi._core.types import Array, Floats, Mask, Side
from dsi._model.arithmetic import (
    ASYMMETRY,
    EXACT_SINGLES,
    EXACT_SUMS,
    Scale,
    check_sum,
    safe_exponent,
    times_power,
)


@dataclass(frozen=True, eq=False)
class Model:
    digraph: kernels.Digraph
    loops: Floats
    lightest: float  # No arc between two nodes weighs less.
    whole_weights: bool
    scale: Scale = field(default=Scale(), kw_only=True)  # Every measure is in this scale too.

    @classmethod
    def build(cls, matrix: Any) -> tuple["Model", bool]:
        """The digraph of a canonical CSR matrix, and whether that is symmetric."""
        arrays, loops, lightest, whole, symmetric = kernels.build(
            np.ascontiguousarray(matrix.indptr, np.int64),
            np.ascontiguousarray(matrix.indices, np.int32),
            matrix.data,
            kernels.Run(),
        )
        with np.errstate(over="ignore"):
            vol = arrays[4] + arrays[5] + 2 * loops
        check_sum("the weights", vol)
        if not vol.any():
            raise ValueError("all weights are zero, so no cut has a conductance")
        return cls(kernels.Digraph(*arrays, vol), loops, lightest, whole), symmetric

    def undirected(self, *, add_directions: bool) -> "Model":
        """Each arc as an edge; or, for a symmetric matrix, each pair of arcs as one."""
        g = self.without_direction() if add_directions else self.digraph
        weights, degree = g.weights[0], g.out_degree
        vol = degree + 2 * self.loops
        both = kernels.Digraph(g.ptr, g.adj, weights, weights, degree, degree, vol)
        return Model(both, self.loops, self.lightest, self.whole_weights)

    def without_direction(self) -> kernels.Digraph:
        """The digraph with both arcs of each pair as one edge, and with the same volumes."""
        g = self.digraph
        if g.symmetric:
            return g
        both, degree = np.add(*g.weights, dtype=np.float64), g.out_degree + g.in_degree
        both = both.astype(kernels.narrowest_type(both), copy=False)
        return kernels.Digraph(g.ptr, g.adj, both, both, degree, degree, g.vol, g.total)

    def is_nearly_symmetric(self) -> bool:
        """Whether the two directions differ by no more than the rounding of their own precision."""
        g = self.digraph
        if not np.allclose(g.out_degree, g.in_degree, ASYMMETRY[np.float32], 0):
            return False
        out = g.out
        with np.errstate(over="ignore"):
            is_single = (out == out.astype(np.float32)).all()
        is_counted = self.whole_weights and out.max(initial=0) <= EXACT_SINGLES
        precision = np.float32 if is_single and not is_counted else np.float64
        # An entry that came from cancellation is only as precise as its neighbours are large.
        degree = np.minimum(np.repeat(g.out_degree, np.diff(g.ptr)), g.out_degree[g.adj])
        allowed = ASYMMETRY[precision] * out + np.finfo(precision).eps * degree
        return bool((abs(out - g.into) <= allowed).all())

    def with_volumes(self, vol: Floats) -> Self:
        check_sum("node_weights", vol)
        padded = np.append(vol, np.zeros(self.digraph.n - len(vol)))
        return replace(self, digraph=kernels.Digraph(*self.digraph.arrays()[:-1], padded))

    def scaled(self) -> Self:
        """The same model in units in which the kernels neither overflow nor underflow."""
        g = self.digraph
        least_weight = self.loops.min(where=self.loops > 0, initial=self.lightest)
        scale = Scale(
            weight=safe_exponent(least_weight, self.total_arc_volume),
            volume=safe_exponent(self.least_volume, g.total),
        )
        return self if scale == Scale() else self._rescaled(scale)

    def _rescaled(self, scale: Scale) -> Self:
        g = self.digraph
        out, out_degree = (times_power(x, scale.weight) for x in (g.out, g.out_degree))
        into, in_degree = out, out_degree
        if not g.symmetric:
            into, in_degree = (times_power(x, scale.weight) for x in (g.into, g.in_degree))
        vol = times_power(g.vol, scale.volume)
        return replace(
            self,
            digraph=kernels.Digraph(g.ptr, g.adj, out, into, out_degree, in_degree, vol),
            loops=times_power(self.loops, scale.weight),
            lightest=float(times_power(self.lightest, scale.weight)),
            whole_weights=self.whole_weights and scale.weight == 0,
            scale=scale,
        )

    @property
    def n_nodes(self) -> int:
        """The user's nodes. They come first in the digraph."""
        return self.digraph.n

    @property
    def symmetric(self) -> bool:
        return self.digraph.symmetric

    @cached_property
    def least_volume(self) -> float:
        vol = self.digraph.vol
        return float(vol.min() or vol[vol > 0].min())

    @cached_property
    def greatest_volume(self) -> float:
        """Of all nodes but the heaviest: the smaller side of a cut never has more."""
        others = self.digraph.vol.copy()
        others[others.argmax()] = 0
        return kernels.total(others)

    @cached_property
    def greatest_throughput(self) -> float:
        """The most flow that can pass through one node."""
        return float(np.minimum(self.digraph.out_degree, self.digraph.in_degree).max())

    @cached_property
    def has_weightless(self) -> bool:
        return not self.digraph.vol[: self.n_nodes].all()

    @cached_property
    def whole_volumes(self) -> bool:
        vol = self.digraph.vol
        return self.digraph.total < EXACT_SUMS and bool((vol == np.floor(vol)).all())

    @cached_property
    def exact(self) -> bool:
        """Whether the weight and the volume of every cut are computed without rounding."""
        return self.whole_volumes and self.whole_weights and self.total_weight < EXACT_SUMS

    @cached_property
    def gcds(self) -> tuple[int, int]:
        """What divides the weight of every cut, and every volume. Both are 0 unless `exact`.

        A cut weighs the out-degrees of its nodes, less both arcs of each pair inside it.
        """
        if not self.exact:
            return 0, 0
        g = self.digraph
        weight, volume = (int(np.gcd.reduce(x.astype(np.int64))) for x in (g.out_degree, g.vol))
        if weight > 1:
            weight = int(np.gcd.reduce((g.out + g.into).astype(np.int64), initial=weight))
        return weight, volume

    @cached_property
    def total_weight(self) -> float:
        return float(self.digraph.out_degree.sum())

    @property
    def arc_volumes(self) -> Floats:
        """The volumes that the arcs alone would give. The heat equation needs these."""
        g = self.digraph
        return g.out_degree + (0 if g.symmetric else g.in_degree) + 2 * self.loops

    @cached_property
    def total_arc_volume(self) -> float:
        return float(self.arc_volumes.sum())

    def learn_facts(self) -> None:
        """Fill the caches that every solve reads, so that threads never race to."""
        _ = self.least_volume, self.greatest_volume, self.has_weightless
        _ = self.exact, self.total_weight, self.total_arc_volume

    @cached_property
    def components(self) -> tuple[Array, int]:
        """Each node's strong component, and their number."""
        return kernels.components(self.digraph, kernels.Run())

    def learn_components(self, run: kernels.Run, workers: int) -> None:
        """Fills the cache of `components` in a way that the run can stop."""
        if "components" not in vars(self):
            vars(self)["components"] = kernels.components(self.digraph, run, workers)

    @cached_property
    def is_connected(self) -> bool:
        """Whether every cut has weight both ways. Nodes without volume do not count."""
        component, count = self.components
        return count == 1 or not np.ptp(component[self.digraph.vol > 0])

    def side_of(self, mask: Mask) -> Side:
        """The user's set as side 1 of the digraph."""
        return self.with_helpers(mask.astype(np.uint8))

    def with_helpers(self, x: Array) -> Array:
        """A vector over the whole digraph whose upper level sets are cut as those of x are."""
        return x

    def flip(self, side: Side, run: kernels.Run) -> Side:
        """The cut after flipping single nodes for as long as that improves it."""
        side = side.copy()
        kernels.flip(self.digraph, side, run)
        return side

    def measure(self, side: Side) -> tuple[float, float, float, float]:
        """Weight leaving side 1, weight entering it, its volume, and the other side's."""
        return kernels.measure(self.digraph, side)

    def to_scipy(self) -> Any:
        """In the user's units."""
        g = self.digraph
        shape = (g.n, g.n)
        arcs = sp.csr_array((g.out, g.adj, g.ptr), shape=shape, copy=True)
        arcs.eliminate_zeros()
        if self.loops.any():
            arcs = arcs + sp.dia_array((self.loops[None], [0]), shape=shape).tocsr()
        if self.scale.weight:
            arcs.data = times_power(arcs.data, -self.scale.weight)
        if max(arcs.nnz, g.n) < 2**31:
            arcs.indices, arcs.indptr = arcs.indices.astype(np.int32), arcs.indptr.astype(np.int32)
        return arcs
