"""Multilevel aggregation, for chains that elimination would fill in.

A level holds the flows under the present estimate, and asks for a factor for each state that
balances them. Sweeps balance neighbours. A coarser level balances whole groups, so two wells that
exchange next to nothing still get their right shares. All terms are positive.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from dsi._core import kernels
from dsi._core.types import Array, Floats
from dsi._markov.elimination import solve_dense

_COARSEST_STATES = 100  # A level with so few states is solved exactly.
_DAMPING = 0.05  # A sweep keeps this share of each old factor, or a periodic chain would oscillate.
_REVISIT_FACTOR = 2.5  # A level is visited twice each time that the flows have shrunk by this.
# A pair that exchanges less than this share of its flow with others is a trap. Sweeps cannot set
# its factor apart from a neighbour's, so it must reach the next level as a state of its own.
_TRAP_SHARE = 0.25


class Chain(NamedTuple):
    """Row j lists the flows into state j."""

    ptr: Array
    source: Array
    flow: Floats

    @classmethod
    def of(cls, inflows: sp.csr_array) -> "Chain":
        return cls(inflows.indptr.astype(np.int64), inflows.indices.astype(np.int32), inflows.data)

    @property
    def n(self) -> int:
        return len(self.ptr) - 1

    def matrix(self) -> sp.csr_array:
        return sp.csr_array((self.flow, self.source, self.ptr), shape=(self.n, self.n))

    def outflow(self, run: kernels.Run) -> Floats:
        """The total flow that leaves each state."""
        return kernels.sum_flows(self, np.ones(self.n), self.source, self.n, run)

    def merged(self, group: Array, count: int, run: kernels.Run) -> tuple["Chain", Array]:
        """The chain of the groups, and the place of each flow in it."""
        ptr, source, place = kernels.merge_states(self, group, count, run)
        flow = self.coarse_flows(np.ones(self.n), place, len(source), run)
        return Chain(ptr, source, flow), place

    def coarse_flows(self, factors: Floats, place: Array, count: int, run: kernels.Run) -> Floats:
        """The `count` flows between groups, once each state's flows are scaled by its factor."""
        sums = kernels.sum_flows(self, factors, place, count + 1, run)
        return sums[1:]  # Place 0 collects the flows that stay inside a group.


@dataclass
class Level:
    """A chain and its groups. The coarsest level has no groups."""

    pattern: Chain  # Only its rows count: each visit brings its own flows.
    group: Array | None = None  # Each state's state on the coarser level.
    place: Array | None = None  # Each flow's place on the coarser level.
    coarser: "Level | None" = None
    visits: int = 1  # A cycle visits the coarser level so many times.

    @classmethod
    def build(cls, chain: Chain, run: kernels.Run, revisit_at: float | None = None) -> "Level":
        """This level and all coarser ones. The first with `revisit_at` flows is visited twice."""
        if chain.n <= _COARSEST_STATES:
            return cls(chain)
        if revisit_at is None:
            revisit_at = len(chain.flow) / _REVISIT_FACTOR

        group, count = _groups(chain, run)
        coarse, place = chain.merged(group, count, run)
        if len(coarse.flow) <= revisit_at and count > _COARSEST_STATES:
            return cls(chain, group, place, cls.build(coarse, run), visits=2)
        return cls(chain, group, place, cls.build(coarse, run, revisit_at))

    def cycle(self, flow: Floats, run: kernels.Run, times: int = 1) -> Floats:
        """Factors that bring these flows nearer to balance."""
        chain = self.pattern._replace(flow=flow)
        if self.coarser is None or self.place is None:
            exact = solve_dense(chain.matrix().toarray().T.copy())
            # Centred on 1, the factors are the least likely to leave the range of float64.
            return exact / float(np.sqrt(exact.max()) * np.sqrt(exact.min()))

        outflow = chain.outflow(run)
        coarse_count = len(self.coarser.pattern.flow)
        factors = np.ones(chain.n)
        for _ in range(times):
            # A sweep forwards, the correction from the coarser level, and a sweep backwards.
            kernels.relax(chain, outflow, _DAMPING, False, factors, run)
            coarse_flow = chain.coarse_flows(factors, self.place, coarse_count, run)
            factors *= self.coarser.cycle(coarse_flow, run, self.visits)[self.group]
            kernels.relax(chain, outflow, _DAMPING, True, factors, run)
        return factors


def _groups(chain: Chain, run: kernels.Run) -> tuple[Array, int]:
    """Each state's group, and their number. Coupled states pair up, and then so do the pairs."""
    couplings = Chain.of(chain.matrix() + chain.matrix().T)
    pair, count = kernels.pair_states(couplings, run)
    if count <= _COARSEST_STATES:
        return pair, count

    pairs, _ = couplings.merged(pair, count, run)
    all_flow = np.bincount(pair, couplings.outflow(run))
    may_merge = pairs.outflow(run) >= _TRAP_SHARE * all_flow
    flow_without_traps = pairs.flow * np.repeat(may_merge, np.diff(pairs.ptr))
    group, count = kernels.pair_states(pairs._replace(flow=flow_without_traps), run)
    return group[pair], count
