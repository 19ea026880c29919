"""Multilevel aggregation, for chains that elimination would fill in.

A level holds the flows under the present estimate, and asks for a factor for each state that
balances them. Sweeps balance neighbours. A coarser level balances whole groups, so two wells that
exchange next to nothing still get their right shares. All terms are positive.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from dsi._core import kernels
from dsi._core.types import Array, Floats
from dsi._markov.elimination import solve_dense

_COARSEST = 100  # A level with so few states is solved exactly.
_DAMPING = 0.05
_REVISIT = 2.5  # A level is visited twice each time that the flows have shrunk by this factor.
# A pair that exchanges less than this share of its flow with others is a trap. Sweeps cannot set
# its factor apart from a neighbour's, so it must reach the next level as a state of its own.
_TRAP = 0.25


class Chain(NamedTuple):
    """Row j lists the flows into state j."""

    ptr: Array
    source: Array
    flow: Floats

    @classmethod
    def of(cls, inflows: Any) -> "Chain":
        return cls(inflows.indptr.astype(np.int64), inflows.indices.astype(np.int32), inflows.data)

    @property
    def n(self) -> int:
        return len(self.ptr) - 1

    def matrix(self) -> Any:
        return sp.csr_array((self.flow, self.source, self.ptr), shape=(self.n, self.n))

    def outflow(self, run: kernels.Run) -> Floats:
        return kernels.sum_flows(self, np.ones(self.n), self.source, self.n, run)

    def merged(self, group: Array, count: int, run: kernels.Run) -> tuple["Chain", Array]:
        """The chain of the groups, and where each flow goes in it."""
        ptr, source, place = kernels.merge_states(self, group, count, run)
        flow = kernels.sum_flows(self, np.ones(self.n), place, len(source) + 1, run)
        return Chain(ptr, source, flow[1:]), place


@dataclass
class Level:
    """The pattern of a chain's flows, which themselves change with each visit, and its groups."""

    pattern: Chain
    group: Array | None = None
    place: Array | None = None
    coarser: "Level | None" = None
    visits: int = 1  # A cycle visits the coarser level so many times.

    @classmethod
    def build(cls, chain: Chain, run: kernels.Run, revisit_at: float = 0) -> "Level":
        if chain.n <= _COARSEST:
            return cls(chain)
        group, count = _groups(chain, run)
        coarse, place = chain.merged(group, count, run)
        revisit_at = revisit_at or len(chain.flow) / _REVISIT
        if len(coarse.flow) <= revisit_at and count > _COARSEST:
            return cls(chain, group, place, cls.build(coarse, run), visits=2)
        return cls(chain, group, place, cls.build(coarse, run, revisit_at))

    def cycle(self, flow: Floats, run: kernels.Run, times: int = 1) -> Floats:
        """Factors that bring these flows nearer to balance."""
        chain = self.pattern._replace(flow=flow)
        if self.coarser is None or self.place is None:
            factors = solve_dense(chain.matrix().toarray().T.copy())
            return factors / float(np.sqrt(factors.max()) * np.sqrt(factors.min()))
        outflow, y, entries = chain.outflow(run), np.ones(chain.n), len(self.coarser.pattern.flow)
        for _ in range(times):
            kernels.relax(chain, outflow, _DAMPING, False, y, run)
            coarse = kernels.sum_flows(chain, y, self.place, entries + 1, run)
            y *= self.coarser.cycle(coarse[1:], run, self.visits)[self.group]
            kernels.relax(chain, outflow, _DAMPING, True, y, run)
        return y


def _groups(chain: Chain, run: kernels.Run) -> tuple[Array, int]:
    """Pairs of pairs."""
    couplings = Chain.of(chain.matrix() + chain.matrix().T)
    pair, count = kernels.pair_states(couplings, run)
    if count <= _COARSEST:
        return pair, count
    outer, _ = couplings.merged(pair, count, run)
    is_free = outer.outflow(run) >= _TRAP * np.bincount(pair, couplings.outflow(run))
    flow = outer.flow * np.repeat(is_free, np.diff(outer.ptr))
    group, count = kernels.pair_states(outer._replace(flow=flow), run)
    return group[pair], count
