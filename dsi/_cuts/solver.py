"""One search for a cut, with the options that the user chose."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import NamedTuple

from dsi._core.types import Effort, Floats, Method, Side, Status
from dsi._cuts import auto, exact
from dsi._cuts.start import new_search, rule_out_zero
from dsi._model.problem import Problem
from dsi._paper import methods as paper
from dsi._runtime.best import BestCut
from dsi._runtime.clock import Clock
from dsi._runtime.driver import Search

STRATEGIES: dict[Method, Callable[[Search, Effort, Floats | None], None]] = {
    "auto": auto.solve,
    "exact": exact.solve,
    "dsi": paper.dsi,
    "sweep": paper.sweep,
}


class Start(NamedTuple):
    """The user's `init`."""

    vector: Floats | None = None
    side: Side | None = None  # If `init` was a cut, this is it, and the vector marks it.


class Solved(NamedTuple):
    """A search that has ended."""

    best: BestCut
    ending: Status  # Why the driver ended. The user gets `status`, which may differ.

    @property
    def status(self) -> Status:
        """The status for the user. The best answer alone decides whether that is "optimal"."""
        if self.best.optimal:
            return "optimal"
        return "finished" if self.ending == "optimal" else self.ending


@dataclass(frozen=True)
class Solver:
    method: Method = "auto"
    effort: Effort = "default"
    seed: int = 0
    workers: int = 1
    executor: Executor | None = None
    gap: float = 0.0
    threshold: float | None = None  # In the user's units.

    def prepare(
        self, problem: Problem, clock: Clock, new_best: Callable[..., BestCut] = BestCut
    ) -> Search:
        """A search that has not begun, so that the caller can give it a watcher."""
        search = new_search(problem, self.seed, clock, self.workers, self.executor, new_best)
        search.best.gap = self.gap
        if self.threshold is not None:
            search.best.threshold = problem.model.scale.own_ratio(self.threshold)
        return search

    def run(self, search: Search, start: Start) -> Solved:
        if start.side is not None:
            search.best.keep(search.problem.assess(start.side))

        def strategy(search: Search) -> None:
            rule_out_zero(search)
            if start.side is not None:
                search.best.check_decided()  # The start may be below the threshold already.
            STRATEGIES[self.method](search, self.effort, start.vector)

        return Solved(search.best, search.run(strategy))
