"""Branching as a bound that rises.

A branching search proves nothing until it ends. So it first proves a low target, and then ever
higher ones, as in iterative deepening. The work grows steeply with the target, so all the lower
targets together cost less than the next.
"""

import math
from collections.abc import Callable

from dsi._bounds.branching.tree import TASKS, Branching, Volumes
from dsi._bounds.presets import Targets
from dsi._runtime.best import Proof
from dsi._runtime.driver import Search


class RisingTargets:
    def __init__(
        self,
        search: Search,
        tuning: Targets,
        first_target: float,
        ranges: Callable[[float], list[Volumes]],
        branch_work: float,
    ) -> None:
        """`ranges` gives the volumes to search for a target. One branch takes `branch_work`."""
        self._search = search
        self._tuning = tuning
        self._ranges = ranges
        self._branch_work = max(branch_work, tuning.round_work[0])
        self._proved = 0.0
        self._rise = tuning.first_rise  # From one target to the next, as a share of the final one.
        self._work_in_all = 0
        self._work_on_target = 0
        self._work_on_last_target = 0
        self._branching = self._begin(first_target)

    @property
    def estimate(self) -> float:
        """The target, for as long as it takes no more work than usual. Then it falls back."""
        tuning = self._tuning
        target = min(self._branching.target, self._search.best.sufficient_bound)
        least_work = tuning.least_rounds * TASKS * self._branch_work
        usual_work = tuning.work_growth * max(self._work_on_last_target, least_work)
        confidence = min(usual_work / (self._work_on_target + 1), 1)
        return self._proved + (target - self._proved) * confidence

    @property
    def next_work(self) -> float:
        return TASKS * self._task_work

    @property
    def _task_work(self) -> int:
        """Rounds grow longer with time, and are long enough for one branch."""
        least, most = self._tuning.round_work
        work = min(least + self._tuning.round_share * self._work_in_all, most)
        return int(max(work, self._branch_work))

    def advance(self) -> Proof:
        proof = self._branching.advance(self._task_work)
        self._work_on_target += proof.work
        self._work_in_all += proof.work
        if self._branching.is_closed:
            self._adapt_rise()
            self._proved = proof.bound
            self._work_on_last_target = self._work_on_target
            self._work_on_target = 0
            self._branching = self._begin(self._next_target())
        return proof

    def _adapt_rise(self) -> None:
        """Aim at the wanted growth of the work, taking that to be exponential in the target."""
        if not self._work_on_last_target:
            return
        growth = self._work_on_target / self._work_on_last_target
        change = math.log(self._tuning.work_growth, growth) if growth > 1 else math.inf
        least, greatest = self._tuning.rise_change
        self._rise *= min(max(change, least), greatest)

    def _next_target(self) -> float:
        """Infinity stands for the final target, which follows the best cut."""
        final = self._search.best.sufficient_bound
        rise = self._rise * final
        if self._proved + self._tuning.final_rises * rise >= final:
            return math.inf
        return self._proved + rise

    def _begin(self, target: float) -> Branching:
        ranges = self._ranges(min(target, self._search.best.sufficient_bound))
        return Branching(self._search, ranges, target)
