"""The search for k parts: one multilevel pass, then rounds that start afresh, cross and reshape.

A greater effort makes the same moves as a lesser one, and then goes on.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from dsi._core import kernels
from dsi._core.steps import PartsKind, PartsStep
from dsi._core.types import Array, Status
from dsi._cuts.presets import DEFAULT
from dsi._parts.presets import Preset
from dsi._parts.problem import Assignment, PartsProblem, even_spread, unmet, with_joined_pins
from dsi._runtime.best import Best
from dsi._runtime.driver import Driver
from dsi._runtime.scheduler import Scheduler

PartsSearch = Driver[PartsProblem, Best[Assignment]]
_TUNING = DEFAULT.tuning.in_c


def solve(search: PartsSearch, preset: Preset, starts: list[Array]) -> tuple[Array, Status]:
    """The best assignment, and why the search ended."""
    asked, best = search.problem, search.best
    # Moves only keep a part connected, so the pins of one part are joined beforehand.
    joined = with_joined_pins(asked)

    def strategy(search: PartsSearch) -> None:
        if joined is not None:
            _RoundPlanner(search, joined, preset).run(starts)
        if asked.digraph.n <= preset.enumerated_nodes:
            _enumerate(search, preset.enumeration_work)

    status = search.run(strategy)
    if joined is not None and status != "optimal" and not asked.is_met(best.score[0]):
        best.keep(mended(joined, even_spread(asked.digraph.vol, asked.k)))
    if best.answer is None or not asked.is_met(best.answer.shortfall):
        raise unmet(asked, best.score[0], status == "optimal")
    return best.answer.part, "optimal" if best.score == (0, 0) else status


@dataclass
class _RoundPlanner:
    search: PartsSearch
    problem: PartsProblem
    preset: Preset
    rival: Array | None = None  # The best partition is crossed with this one, from the last round.

    def run(self, starts: list[Array]) -> None:
        best = self.search.best
        for start in starts:
            best.offer(mended(self.problem, start))
        best.offer(one_pass(self.problem, self.preset, self.search.scheduler))
        for _ in self.search.rounds(self.preset.stopping, self._run_round):
            pass

    def _run_round(self, number: int) -> int:
        best, preset = self.search.best, self.preset
        before = best.answer
        start = before.part if before and before.shortfall < math.inf else None
        steps: list[tuple[PartsStep, Array | None]]
        if start is None or number % 2 == 0:
            steps = [
                (preset.fresh, None),
                (preset.fresh if start is None else preset.reshape, None),
            ]
        else:
            steps = [(preset.anneal, None), (preset.cross, self.rival)]
        tasks = [partial(_take, self.problem, step, start, mate, 1) for step, mate in steps]
        with self.search.scheduler.run_all(tasks, remote=True) as answers:
            found = list(answers)
            for answer in found:
                best.offer(answer)
        others = (x for x in (*found, before) if x and x is not best.answer)
        self.rival = next((x.part for x in others if x.shortfall < math.inf), None)
        return 0


def one_pass(problem: PartsProblem, preset: Preset, scheduler: Scheduler) -> Assignment:
    return next(_take(problem, preset.opening, None, None, scheduler.workers, scheduler.new_run()))


def settled(
    asked: PartsProblem, preset: Preset, start: Array, scheduler: Scheduler
) -> tuple[Array | None, bool]:
    """The start with its borders at the narrowest places nearby, if it can meet the constraints,
    and whether time ran out."""
    if (problem := with_joined_pins(asked)) is None:
        return None, False
    try:
        scheduler.check_time()
        found = next(_take(problem, preset.settle, start, None, 1, scheduler.new_run()))
        is_late = False
    except kernels.OutOfTime:
        found, is_late = mended(problem, start), True
    return found.part if problem.is_met(found.shortfall) else None, is_late


def mended(problem: PartsProblem, start: Array) -> Assignment:
    """This ignores the clock: it takes linear time, and there must be an answer."""
    return next(_take(problem, PartsStep(PartsKind.MEND), start, None, 1, kernels.Run()))


def _enumerate(search: PartsSearch, work: int) -> None:
    problem, run = search.problem, search.scheduler.new_run()
    none = Assignment(even_spread(problem.digraph.vol, problem.k), math.inf, math.inf)
    found, is_complete = kernels.enumerate_parts(
        problem, _TUNING, search.best.answer or none, work, run
    )
    search.best.offer(problem.checked(Assignment(*found)))
    if is_complete:
        search.best.accept_as_optimal()


def _take(
    problem: PartsProblem,
    step: PartsStep,
    start: Array | None,
    mate: Array | None,
    workers: int,
    run: kernels.Run,
) -> Iterator[Assignment]:
    found = kernels.parts_step(problem, _TUNING, step, start, mate, workers, run)
    yield problem.checked(Assignment(*found))
