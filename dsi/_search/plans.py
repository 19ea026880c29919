"""Calls into the search in C: the opening, and plans of a few steps (src_c/search/search.h)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from dsi._core import kernels
from dsi._core.steps import Kind, Step
from dsi._core.types import Array, Side
from dsi._model.problem import Candidate, Problem
from dsi._runtime.best import Proof
from dsi._runtime.driver import Search
from dsi._search.presets import Tuning

MOVES, CROSS = Step(Kind.MOVES), Step(Kind.CROSS)


class Plan(NamedTuple):
    steps: Sequence[Step]
    start: Candidate | None = None
    mate: Side | None = None


@dataclass
class Engine:
    search: Search
    tuning: Tuning
    drift: Array | None = None
    work: int = 0

    def open(self, given: Side | None) -> list[Candidate]:
        """Runs the opening, and returns the cuts that it came across."""
        problem, best, scheduler = self.search.problem, self.search.best, self.search.scheduler
        cuts = []

        def report(side: Side, measures: tuple[float, ...]) -> None:
            cuts.append(problem.assess(side, measures))
            best.offer(cuts[-1])

        scheduler.check_time()
        run = scheduler.new_run()
        tuning, workers = self.tuning.in_c, scheduler.workers
        even, self.drift = kernels.open_search(problem, tuning, given, report, workers, run)
        self.work += run.work
        if best.answer is not None:
            return [*cuts, problem.assess(even)]
        # Moves cannot meet a narrow range of volumes, but the fallback cut does.
        if best.cut.leaving == 0:
            best.accept(Proof(optimal=True))
        return self.open(best.cut.side)

    def take_work(self) -> int:
        work, self.work = self.work, 0
        return work

    def run(self, plans: Sequence[Plan], *, remote: bool = False) -> list[Candidate | None]:
        """Carries out the plans side by side, and offers their cuts in order."""
        search, scheduler = self.search, self.search.scheduler
        seeds = [scheduler.seeds.next() for _ in plans]
        carry_out = partial(_carry_out, search.problem, self.drift, self.tuning.in_c)
        if remote and scheduler.executor is not None:
            tasks = [partial(carry_out, [x], [y], 1) for x, y in zip(plans, seeds, strict=True)]
            outcomes = [x or (None, 0) for x in scheduler.on_executor(tasks)]
        else:
            run = kernels.Run(0, scheduler.clock)
            outcomes = list(carry_out(plans, seeds, scheduler.workers, run))
        for cut, work in outcomes:
            self.work += work
            search.best.offer(cut)
        scheduler.check_time()
        return [cut for cut, _ in outcomes]


def _carry_out(problem: Problem, *arguments: Any) -> Iterator[tuple[Candidate | None, int]]:
    """Each plan's cut and work. The arguments are those of `kernels.run_plans`."""
    for side, measures, work in kernels.run_plans(problem, *arguments):
        yield None if side is None else problem.assess(side, measures), work
