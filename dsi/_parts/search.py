"""The search for k parts with the least value of the objective.

It opens with one multilevel partition. Then come rounds of two tasks each, which explore and
refine in turn. On a tiny graph it ends by trying all partitions. A greater effort makes the same
moves as a lesser one, and then goes on.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from dsi._core import kernels
from dsi._core.steps import PartsStep
from dsi._core.types import Array, Status
from dsi._cuts.presets import DEFAULT
from dsi._parts.constraints import unmet_error, with_joined_pins
from dsi._parts.presets import STEPS, Preset
from dsi._parts.problem import Assignment, PartsProblem, even_spread
from dsi._runtime.best import Best
from dsi._runtime.driver import Driver
from dsi._runtime.scheduler import Scheduler
from dsi._runtime.tasks import Task

PartsSearch = Driver[PartsProblem, Best[Assignment]]
_TUNING = DEFAULT.tuning.in_c


def solve(search: PartsSearch, preset: Preset, starts: list[Array]) -> tuple[Array, Status]:
    """The best partition, and why the search ended. Raises ValueError if none is allowed."""
    asked = search.problem
    best = search.best
    joined = with_joined_pins(asked)

    def strategy(search: PartsSearch) -> None:
        if joined is not None:
            _RoundPlanner(search, joined, preset).run(starts)
        if asked.digraph.n <= preset.enumerated_nodes:
            _enumerate(search, preset.enumeration_work)

    status = search.run(strategy)
    is_certain = status == "optimal"

    shortfall, _ = best.score
    if joined is not None and not is_certain and not asked.is_met(shortfall):
        # The last resort ignores the arcs, and so has the best chance to meet a balance.
        best.keep(mended(joined, even_spread(asked.digraph.vol, asked.k)))

    shortfall, value = best.score
    if best.answer is None or not asked.is_met(shortfall):
        raise unmet_error(asked, shortfall, is_certain)
    if shortfall == 0 and value == 0:
        status = "optimal"
    return best.answer.part, status


@dataclass
class _RoundPlanner:
    search: PartsSearch
    problem: PartsProblem
    preset: Preset
    mate: Array | None = None  # The best partition is crossed with this one, from the last round.

    def run(self, starts: list[Array]) -> None:
        best = self.search.best
        for start in starts:
            best.offer(mended(self.problem, start))
        best.offer(opening_partition(self.problem, self.search.scheduler))
        for _ in self.search.rounds(self.preset.stopping, self._run_round):
            pass

    def _run_round(self, number: int) -> int:
        """Returns 0 to `Driver.rounds`: starts that arrive at the best again are not counted."""
        best = self.search.best
        before = best.answer
        start = _usable_part(before)

        if start is None:
            tasks = [self._task(STEPS.fresh), self._task(STEPS.fresh)]
        elif number % 2 == 0:
            tasks = [self._task(STEPS.fresh, start), self._task(STEPS.reshape, start)]
        else:
            tasks = [self._task(STEPS.anneal, start), self._task(STEPS.cross, start, self.mate)]

        with self.search.scheduler.run_all(tasks, remote=True) as answers:
            found = list(answers)
            for answer in found:
                best.offer(answer)
        self.mate = self._next_mate([*found, before])
        return 0

    def _task(
        self, step: PartsStep, start: Array | None = None, mate: Array | None = None
    ) -> Task[Assignment]:
        return partial(_step_task, self.problem, step, start, mate)

    def _next_mate(self, answers: list[Assignment | None]) -> Array | None:
        """The first usable partition that is not the best one."""
        for answer in answers:
            part = _usable_part(answer)
            if part is not None and answer is not self.search.best.answer:
                return part
        return None


def _usable_part(answer: Assignment | None) -> Array | None:
    """A step can start only from a partition that meets the pins and connectedness."""
    if answer is not None and answer.shortfall < math.inf:
        return answer.part
    return None


def opening_partition(problem: PartsProblem, scheduler: Scheduler) -> Assignment:
    """One quick multilevel partition."""
    return _take_step(problem, STEPS.opening, scheduler.new_run(), workers=scheduler.workers)


def refine_borders(
    asked: PartsProblem, start: Array, scheduler: Scheduler
) -> tuple[Array | None, bool]:
    """Shift the borders of a partition to the narrowest places nearby.

    Returns the new partition, or None if it breaks a constraint, and whether time ran out.
    """
    problem = with_joined_pins(asked)
    if problem is None:
        return None, False

    is_out_of_time = False
    try:
        scheduler.check_time()
        found = _take_step(problem, STEPS.refine_borders, scheduler.new_run(), start)
    except kernels.OutOfTime:
        is_out_of_time = True
        found = mended(problem, start)

    if not problem.is_met(found.shortfall):
        return None, is_out_of_time
    return found.part, is_out_of_time


def mended(problem: PartsProblem, start: Array) -> Assignment:
    """The start after greedy moves that try to meet the constraints.

    This ignores the clock: it takes linear time, and there must be an answer.
    """
    return _take_step(problem, STEPS.mend, kernels.Run(), start)


def _enumerate(search: PartsSearch, work: int) -> None:
    """Try all partitions. If the work suffices for that, the best one is optimal."""
    problem = search.problem
    run = search.scheduler.new_run()
    to_beat = search.best.answer
    if to_beat is None:
        any_partition = even_spread(problem.digraph.vol, problem.k)
        to_beat = Assignment(any_partition, shortfall=math.inf, value=math.inf)

    found, is_complete = kernels.enumerate_parts(problem, _TUNING, to_beat, work, run)
    search.best.offer(problem.checked(Assignment(*found)))
    if is_complete:
        search.best.accept_as_optimal()


def _step_task(
    problem: PartsProblem,
    step: PartsStep,
    start: Array | None,
    mate: Array | None,
    run: kernels.Run,
) -> Iterator[Assignment]:
    """A step in the form that the scheduler runs."""
    yield _take_step(problem, step, run, start, mate)


def _take_step(
    problem: PartsProblem,
    step: PartsStep,
    run: kernels.Run,
    start: Array | None = None,
    mate: Array | None = None,
    workers: int = 1,
) -> Assignment:
    found = kernels.parts_step(problem, _TUNING, step, start, mate, workers, run)
    return problem.checked(Assignment(*found))
