"""Routing as a method of the schedule: first in the whole graph, and then in a core."""

import math

from dsi._bounds.claim import Claim
from dsi._bounds.presets import DEFAULT, Preset
from dsi._bounds.routing.core import core_demands
from dsi._bounds.routing.demands import whole_demands
from dsi._bounds.routing.loads import Loads
from dsi._core import kernels
from dsi._runtime.best import Proof
from dsi._runtime.driver import Search


class Routing:
    def __init__(self, search: Search, preset: Preset = DEFAULT) -> None:
        self._search = search
        self._preset = preset
        demands = whole_demands(search.problem.digraph, Claim.of(search))
        self._loads = Loads(search, demands, preset)
        self._claim_of_core: Claim | None = None  # The claim for which a core was last sought.
        self._highest = 0.0  # The highest bound of all rounds, also of those before a core.

    @property
    def estimate(self) -> float:
        loads = self._loads
        if loads.iterations == 0:
            return math.inf
        more_work = self._preset.routing.expected_passes * self._search.problem.digraph.size
        return max(loads.bound * (1 + more_work / loads.work), self._highest)

    @property
    def next_work(self) -> float:
        loads = self._loads
        if loads.iterations:
            iteration_work = loads.work / loads.iterations
        else:
            size = self._search.problem.digraph.size
            iteration_work = self._preset.routing.iteration_passes * size
        iterations = self._iterations_after_round - loads.iterations
        return self._preset.detours.work_factor * iteration_work * iterations

    @property
    def _iterations_after_round(self) -> int:
        tuning = self._preset.routing
        return int(self._loads.iterations * tuning.round_growth) + tuning.added_iterations

    def advance(self) -> Proof:
        search = self._search
        claim = Claim.of(search)
        target = kernels.target(search.problem.digraph, claim)
        if claim != self._claim_of_core and self._needs_core(target):
            self._start_in_a_core(claim)

        work = int(self.next_work)
        iterations = self._iterations_after_round
        while self._loads.iterations < iterations:
            self._loads.route_batches()
            search.best.accept(self._proof(claim, target))  # Time may run out any moment.
        self._loads.take_detours(target)
        self._highest = max(self._highest, self._loads.bound)
        return self._proof(claim, target)._replace(work=work)

    def _proof(self, claim: Claim, target: float) -> Proof:
        bound = self._loads.bound
        proof = claim.proved() if bound >= target > 0 else Proof(bound)
        return proof._replace(evidence=self._loads.evidence)

    def _start_in_a_core(self, claim: Claim) -> None:
        """If a core is found, the loads so far are given up."""
        self._claim_of_core = claim
        demands = core_demands(self._search, claim, self._preset.core)
        if demands is not None:
            self._loads = Loads(self._search, demands, self._preset)

    def _needs_core(self, target: float) -> bool:
        """Whether the best cut holds the routing up, and a core could leave its small side out."""
        tuning = self._preset.core
        volume = self._search.best.cut.volume
        total = self._search.problem.digraph.total
        if volume >= tuning.max_left_out * total:
            return False
        is_pocket = volume < tuning.pocket_balance * total
        if is_pocket and self._loads.iterations >= tuning.pocket_iterations:
            return True
        return self._loads.bound > tuning.nearly_there * target
