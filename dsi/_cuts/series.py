"""The driver of a series of searches, which share one time limit and one callback."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from dsi._core.types import Status
from dsi._cuts.solver import Solved, Solver
from dsi._model.problem import Candidate, Problem
from dsi._runtime.best import BestCut
from dsi._runtime.clock import Clock
from dsi._runtime.driver import Search, StoppedByCallback

# Shows a cut to the user's callback, and returns whether that asks to stop.
Report = Callable[[BestCut, Candidate, Status], bool]


@dataclass
class Series:
    """Gives each search its own seed and its own clock, and remembers a request to stop."""

    solver: Solver
    clock: Clock
    report: Report | None = None
    is_stopped: bool = False

    def new_search(
        self,
        problem: Problem,
        seed_offset: int,
        time_share: float,
        new_best: Callable[..., BestCut] = BestCut,
    ) -> Search:
        """A search with this share of the time that is left, or with none after a stop."""
        clock = Clock(0) if self.is_stopped else self.clock.share(time_share)
        solver = replace(self.solver, seed=self.solver.seed + seed_offset)
        search = solver.prepare(problem, clock, new_best)
        search.best.watcher = self.watch
        return search

    def run(self, search: Search, strategy: Callable[[Search], None]) -> Solved:
        """Run a search, or go on with one. After a stop, its lack of time counts as that stop."""
        was_stopped = self.is_stopped
        ending = search.run(strategy)
        return Solved(search.best, "stopped" if was_stopped else ending)

    def watch(self, best: BestCut, cut: Candidate) -> None:
        """Report a better cut or bound. A search that has just been proved ends by itself."""
        if self.is_stopped:
            return
        self.tell(best, cut, "running")
        if self.is_stopped and not best.optimal:
            raise StoppedByCallback

    def tell(self, best: BestCut, cut: Candidate, status: Status) -> None:
        if self.report is not None and not self.is_stopped:
            self.is_stopped = self.report(best, cut, status)
