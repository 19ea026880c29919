"""Calls into the search in C: the opening, and plans of a few steps (src_c/search/search.h)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from dsi._core import kernels
from dsi._core.steps import Kind, Step
from dsi._core.types import Array, Side
from dsi._cuts.presets import Tuning
from dsi._model.problem import Candidate, Problem
from dsi._runtime.best import Proof
from dsi._runtime.driver import Search

MOVES = Step(Kind.MOVES)
CROSS = Step(Kind.CROSS)


class Plan(NamedTuple):
    """Steps that one thread takes in turn. Each goes on from the cut that the last one left."""

    steps: Sequence[Step]
    start: Candidate | None = None
    mate: Side | None = None  # A second set, for the steps that take two.


class Outcome(NamedTuple):
    """What came of a plan."""

    cut: Candidate | None = None
    work: int = 0


@dataclass
class Engine:
    search: Search
    tuning: Tuning
    drift: Array | None = None  # The opening computes it, and later steps use it.
    work: int = 0

    def open(self, given: Side | None) -> list[Candidate]:
        """Run the opening, and return the cuts that it came across."""
        problem = self.search.problem
        best = self.search.best
        scheduler = self.search.scheduler
        cuts = []

        def report(side: Side, measures: tuple[float, ...]) -> None:
            cut = problem.assess(side, measures)
            cuts.append(cut)
            best.offer(cut)

        scheduler.check_time()
        run = scheduler.new_run()
        even_side, self.drift = kernels.open_search(
            problem, self.tuning.in_c, given, report, scheduler.workers, run
        )
        self.work += run.work
        if best.answer is not None:
            return [*cuts, problem.assess(even_side)]
        # Moves could not meet a narrow range of volumes. The fallback cut does, so start from that.
        if best.cut.leaving == 0:
            best.accept(Proof(optimal=True))
        return self.open(best.cut.side)

    def take_work(self) -> int:
        """The work since the last call."""
        work = self.work
        self.work = 0
        return work

    def run(self, plans: Sequence[Plan], *, remote: bool = False) -> list[Outcome]:
        """Carry out the plans side by side, and offer their cuts in order.

        With `remote`, they run on the user's executor if there is one.
        """
        scheduler = self.search.scheduler
        seeds = [scheduler.seeds.next() for _ in plans]
        carry_out = partial(_carry_out, self.search.problem, self.drift, self.tuning.in_c)
        if remote and scheduler.executor is not None:
            pairs = zip(plans, seeds, strict=True)
            tasks = [partial(carry_out, [plan], [seed], 1) for plan, seed in pairs]
            outcomes = [outcome or Outcome() for outcome in scheduler.on_executor(tasks)]
        else:
            run = kernels.Run(0, scheduler.clock)
            outcomes = list(carry_out(plans, seeds, scheduler.workers, run))
        for cut, work in outcomes:
            self.work += work
            self.search.best.offer(cut)
        scheduler.check_time()
        return outcomes


def _carry_out(
    problem: Problem,
    drift: Array | None,
    tuning: kernels.Tuning,
    plans: Sequence[Plan],
    seeds: Sequence[int],
    workers: int,
    run: kernels.Run,
) -> Iterator[Outcome]:
    results = kernels.run_plans(problem, drift, tuning, plans, seeds, workers, run)
    for side, measures, work in results:
        cut = None if side is None else problem.assess(side, measures)
        yield Outcome(cut, work)
