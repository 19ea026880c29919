"""The lower bound from routing: of the whole graph, which gives one at once, and then of a core."""

import math

from dsi._bounds.claim import Claim
from dsi._bounds.routing.core import MAX_TRIMMED, core_demands, whole_demands
from dsi._bounds.routing.loads import Loads
from dsi._core import kernels
from dsi._runtime.best import Proof
from dsi._runtime.driver import Search

_ROUND_GROWTH, _FIRST_STEPS = 1.25, 6  # Each round multiplies the steps so far, and adds some.
_FIRST_STEP_WORK = 20  # Until it is measured, a step counts as so many sizes of work.
_WITH_DETOURS = 1.3  # Detours raise the work of the steps by about this factor.
_TREND_ROUNDS, _TREND_WEIGHT = 4, 2  # The prospect adds a multiple of the recent rise to the bound.
_CREDITED_WORK = 2300  # A young routing's bound is expected to grow with so many more sizes.
_CORE_STEPS = 6  # Finding a core costs about so many steps, and the steps before it are lost.
_PATIENCE, _STALLED = 16, 0.15  # After 16 rounds, closing less of the gap than this is a stall.
_POCKET = 0.2  # A cut below this balance holds up the whole graph's routing from the start.
_NEARLY_THERE = 0.8  # Any other cut holds it up only from this share of the target.


class Routing:
    def __init__(self, search: Search) -> None:
        self._search = search
        self._loads = Loads(search, whole_demands(search.problem.digraph, Claim.of(search)))
        self._core_tried: Claim | None = None
        self._bounds: list[float] = []  # Each round with these loads adds its bound.
        self._highest = 0.0

    @property
    def prospect(self) -> float:
        if not self._bounds:
            return math.inf
        bound, earlier = self._bounds[-1], self._bounds[-_TREND_ROUNDS:][0]
        by_trend = bound + _TREND_WEIGHT * (bound - earlier)
        credit = _CREDITED_WORK * self._search.problem.digraph.size
        return max(by_trend, bound * (1 + credit / self._loads.work), self._highest)

    @property
    def next_work(self) -> float:
        loads, size = self._loads, self._search.problem.digraph.size
        step_work = loads.work / loads.steps if loads.steps else _FIRST_STEP_WORK * size
        return _WITH_DETOURS * step_work * (self._next_steps - loads.steps)

    @property
    def _next_steps(self) -> int:
        return int(self._loads.steps * _ROUND_GROWTH) + _FIRST_STEPS

    def advance(self) -> Proof:
        search, claim = self._search, Claim.of(self._search)
        target = kernels.target(search.problem.digraph, claim)
        if (claim != self._core_tried or self._has_stalled(target)) and self._needs_core(target):
            self._core_tried, self._bounds = claim, []
            if demands := core_demands(search, claim, search.scheduler.new_run()):
                self._loads = Loads(search, demands)
        work, steps = int(self.next_work), self._next_steps
        while self._loads.steps < steps:
            self._loads.route_batch()
            search.best.accept(self._proof(claim, target))  # Time may run out within the round.
        self._loads.level(target)
        self._bounds.append(self._loads.bound)
        self._highest = max(self._highest, self._loads.bound)
        return self._proof(claim, target)._replace(work=work)

    def _proof(self, claim: Claim, target: float) -> Proof:
        bound = self._loads.bound
        proof = claim.proved() if bound >= target > 0 else Proof(bound)
        return proof._replace(evidence=self._loads.evidence)

    def _has_stalled(self, target: float) -> bool:
        """A tight set may have stayed in the core by chance, and another try may leave it out."""
        if len(self._bounds) < _PATIENCE:
            return False
        bound, earlier = self._bounds[-1], self._bounds[-_TREND_ROUNDS - 1]
        return bound > _NEARLY_THERE * target and bound - earlier < _STALLED * (target - bound)

    def _needs_core(self, target: float) -> bool:
        """The best cut's arcs are full of its own demand, and have no room for anyone else's."""
        cut, total = self._search.best.cut, self._search.problem.digraph.total
        if cut.volume >= MAX_TRIMMED * total:
            return False
        is_pocket = cut.volume < _POCKET * total and self._loads.steps >= _CORE_STEPS
        return is_pocket or self._loads.bound > _NEARLY_THERE * target
