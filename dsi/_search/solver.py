"""One search for a cut, with the options that the user chose."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import NamedTuple

from dsi._core.types import Effort, Floats, Method, Side, Status
from dsi._model.problem import Problem
from dsi._paper import methods as paper
from dsi._runtime.best import BestCut
from dsi._runtime.clock import Clock
from dsi._runtime.driver import Search
from dsi._search import auto, exact
from dsi._search.start import new_search, rule_out_zero

STRATEGIES: dict[Method, Callable[[Search, Effort, Floats | None], None]] = {
    "auto": auto.solve,
    "exact": exact.solve,
    "dsi": paper.dsi,
    "sweep": paper.sweep,
}


class Start(NamedTuple):
    vector: Floats | None = None
    side: Side | None = None  # The vector marks this cut, if it was given as one.


class Solved(NamedTuple):
    best: BestCut
    status: Status


@dataclass(frozen=True)
class Solver:
    method: Method = "auto"
    effort: Effort = "default"
    seed: int = 0
    workers: int = 1
    executor: Executor | None = None
    gap: float = 0.0
    threshold: float | None = None  # It is in the user's units.

    def prepare(self, problem: Problem, clock: Clock) -> Search:
        search = new_search(problem, self.seed, clock, self.workers, self.executor)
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
                search.best.check_decided()
            STRATEGIES[self.method](search, self.effort, start.vector)

        return Solved(search.best, search.run(strategy))
