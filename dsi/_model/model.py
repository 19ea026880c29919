"""What the solvers see of a graph or a hypergraph: a digraph, and facts about its weights."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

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
from dsi.messages import Option


@dataclass(frozen=True, eq=False)
class Model:
    """An immutable graph. Its facts are computed when they are first read."""

    digraph: kernels.Digraph
    loops: Floats  # The weight of each node's loop. The digraph has none.
    lightest: float  # No arc between two nodes weighs less.
    whole_weights: bool  # Whether the weights are whole numbers.
    scale: Scale = field(default=Scale(), kw_only=True)  # Every measure is in this scale too.

    @classmethod
    def build(cls, matrix: sp.csr_array) -> tuple["Model", bool]:
        """The digraph of a canonical CSR matrix, and whether that is symmetric."""
        arrays, loops, lightest, whole_weights, is_symmetric = kernels.build(
            np.ascontiguousarray(matrix.indptr, np.int64),
            np.ascontiguousarray(matrix.indices, np.int32),
            matrix.data,
            kernels.Run(),
        )
        ptr, adj, out, into, out_degree, in_degree = arrays

        with np.errstate(over="ignore"):
            vol = out_degree + in_degree + 2 * loops
        check_sum("the weights", vol)
        if not vol.any():
            raise ValueError("all weights are zero, so no cut has a conductance")

        digraph = kernels.Digraph(ptr, adj, out, into, out_degree, in_degree, vol)
        return cls(digraph, loops, lightest, whole_weights), is_symmetric

    def undirected(self, *, add_directions: bool) -> "Model":
        """The graph with edges in place of arcs, and the volumes that those give.

        With `add_directions` an edge weighs as much as the arcs both ways together. Without it the
        matrix must be symmetric, and an edge weighs as much as either arc.
        """
        g = self.without_direction() if add_directions else self.digraph
        weights = g.weights[0]
        degree = g.out_degree
        vol = degree + 2 * self.loops
        edges = kernels.Digraph(g.ptr, g.adj, weights, weights, degree, degree, vol)
        return Model(edges, self.loops, self.lightest, self.whole_weights)

    def without_direction(self) -> kernels.Digraph:
        """The digraph with both arcs of each pair as one edge, and with the same volumes."""
        g = self.digraph
        if g.symmetric:
            return g
        out, into = g.weights
        weights = np.add(out, into, dtype=np.float64)
        weights = weights.astype(kernels.narrowest_type(weights), copy=False)
        degree = g.out_degree + g.in_degree
        return kernels.Digraph(g.ptr, g.adj, weights, weights, degree, degree, g.vol, g.total)

    def is_nearly_symmetric(self) -> bool:
        """Whether the two directions differ by no more than the rounding of their own precision."""
        g = self.digraph
        # The degrees rule out most directed graphs without reading the arcs.
        if not np.allclose(g.out_degree, g.in_degree, rtol=ASYMMETRY[np.float32], atol=0):
            return False

        # Weights that all fit a float32 were probably computed in one, unless they are counts.
        out = g.out
        with np.errstate(over="ignore"):
            fit_float32 = (out == out.astype(np.float32)).all()
        are_counts = self.whole_weights and out.max(initial=0) <= EXACT_SINGLES
        precision = np.float32 if fit_float32 and not are_counts else np.float64

        # A weight that came from cancellation has an error in proportion to the weights beside it.
        lesser_degree = np.minimum(np.repeat(g.out_degree, np.diff(g.ptr)), g.out_degree[g.adj])
        allowed = ASYMMETRY[precision] * out + np.finfo(precision).eps * lesser_degree
        return bool((abs(out - g.into) <= allowed).all())

    def with_volumes(self, vol: Floats) -> Self:
        """The same arcs, with these volumes for the user's nodes. Helper nodes get none."""
        check_sum(Option("node_weights"), vol)
        padded = np.append(vol, np.zeros(self.digraph.n - len(vol)))
        return replace(self, digraph=self.digraph.with_volumes(padded))

    def scaled(self) -> Self:
        """The same model in units in which the kernels neither overflow nor underflow."""
        least_weight = self.loops.min(where=self.loops > 0, initial=self.lightest)
        scale = Scale(
            weight=safe_exponent(least_weight, self.total_arc_volume),
            volume=safe_exponent(self.least_volume, self.digraph.total),
        )
        return self if scale == Scale() else self._rescaled(scale)

    def _rescaled(self, scale: Scale) -> Self:
        g = self.digraph
        out = times_power(g.out, scale.weight)
        out_degree = times_power(g.out_degree, scale.weight)
        if g.symmetric:  # An undirected graph has one array for both directions.
            into = out
            in_degree = out_degree
        else:
            into = times_power(g.into, scale.weight)
            in_degree = times_power(g.in_degree, scale.weight)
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
        """The least positive volume of a node."""
        vol = self.digraph.vol
        least = vol.min()
        if least == 0:
            least = vol[vol > 0].min()
        return float(least)

    @cached_property
    def greatest_volume(self) -> float:
        """The volume of all nodes but the heaviest. The smaller side of a cut never has more."""
        others = self.digraph.vol.copy()
        others[others.argmax()] = 0
        return kernels.total(others)

    @cached_property
    def greatest_throughput(self) -> float:
        """The most flow that can pass through one node."""
        return float(np.minimum(self.digraph.out_degree, self.digraph.in_degree).max())

    @cached_property
    def has_weightless(self) -> bool:
        """Whether one of the user's nodes has no volume."""
        return not self.digraph.vol[: self.n_nodes].all()

    @cached_property
    def whole_volumes(self) -> bool:
        """Whether the volumes are whole numbers, and small enough to add up exactly."""
        vol = self.digraph.vol
        return self.digraph.total < EXACT_SUMS and bool((vol == np.floor(vol)).all())

    @cached_property
    def exact(self) -> bool:
        """Whether the weight and the volume of every cut are computed without rounding."""
        return self.whole_volumes and self.whole_weights and self.total_weight < EXACT_SUMS

    @cached_property
    def gcds(self) -> tuple[int, int]:
        """A divisor of every cut's weight, and one of every volume. Both are 0 unless `exact`.

        A cut weighs the out-degrees of its nodes, less both arcs of each pair inside it. So a
        number that divides all the degrees and all the pairs divides every cut.
        """
        if not self.exact:
            return 0, 0
        g = self.digraph
        volume = int(np.gcd.reduce(g.vol.astype(np.int64)))
        weight = int(np.gcd.reduce(g.out_degree.astype(np.int64)))
        if weight > 1:
            pair_weights = (g.out + g.into).astype(np.int64)
            weight = int(np.gcd.reduce(pair_weights, initial=weight))
        return weight, volume

    @cached_property
    def total_weight(self) -> float:
        return float(self.digraph.out_degree.sum())

    @property
    def arc_volumes(self) -> Floats:
        """The volumes that the arcs alone would give. The heat equation needs these."""
        g = self.digraph
        degree = g.out_degree if g.symmetric else g.out_degree + g.in_degree
        return degree + 2 * self.loops

    @cached_property
    def total_arc_volume(self) -> float:
        return float(self.arc_volumes.sum())

    def learn_facts(self) -> None:
        """Compute the facts that every solve reads, before any threads could race to do so."""
        _ = (
            self.least_volume,
            self.greatest_volume,
            self.has_weightless,
            self.exact,
            self.total_weight,
            self.total_arc_volume,
        )

    @cached_property
    def components(self) -> tuple[Array, int]:
        """Each node's strong component, and their number."""
        return kernels.components(self.digraph, kernels.Run())

    def learn_components(self, run: kernels.Run, workers: int) -> None:
        """Compute `components` now, in a way that the run can stop."""
        if "components" not in vars(self):
            vars(self)["components"] = kernels.components(self.digraph, run, workers)

    @cached_property
    def is_connected(self) -> bool:
        """Whether every cut has weight both ways. Nodes without volume do not count."""
        component, count = self.components
        if count == 1:
            return True
        with_volume = component[self.digraph.vol > 0]
        return bool(with_volume.min() == with_volume.max())

    def side_of(self, mask: Mask) -> Side:
        """The user's set as side 1 of the digraph."""
        return self.with_helpers(mask.astype(np.uint8))

    def with_helpers(self, x: Array) -> Array:
        """A vector over the user's nodes, extended to the helper nodes. A plain graph has none.

        Each upper level set of the result has the cut weight of the same level set of x.
        """
        return x

    def flip(self, side: Side, run: kernels.Run) -> Side:
        """The cut after flipping single nodes for as long as that improves it."""
        side = side.copy()
        kernels.flip(self.digraph, side, run)
        return side

    def measure(self, side: Side) -> tuple[float, float, float, float]:
        """Weight leaving side 1, weight entering it, its volume, and the other side's."""
        return kernels.measure(self.digraph, side)

    def to_scipy(self) -> sp.csr_array:
        """The matrix of the arcs and loops, in the user's units."""
        g = self.digraph
        shape = (g.n, g.n)
        arcs = sp.csr_array((g.out, g.adj, g.ptr), shape=shape, copy=True)
        arcs.eliminate_zeros()
        if self.loops.any():
            arcs = arcs + sp.dia_array((self.loops[np.newaxis], [0]), shape=shape).tocsr()
        if self.scale.weight != 0:
            arcs.data = times_power(arcs.data, -self.scale.weight)
        if max(arcs.nnz, g.n) < 2**31:
            arcs.indices = arcs.indices.astype(np.int32)
            arcs.indptr = arcs.indptr.astype(np.int32)
        return arcs
