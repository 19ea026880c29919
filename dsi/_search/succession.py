"""The bottlenecks in succession: each is the best cut once those before it are widened."""

import bisect
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from dsi._core.types import Status
from dsi._model.arithmetic import PROMISED_TOLERANCE
from dsi._model.problem import Candidate, Problem
from dsi._model.widening import Widening
from dsi._runtime.best import BestCut, Pool
from dsi._runtime.clock import Clock
from dsi._runtime.driver import Dismissed, Search
from dsi._search import auto, exact
from dsi._search.presets import later_preset
from dsi._search.solver import Solved, Solver, Start

_MOST_SHARES = 5  # However many are asked for, a search gets at least 1 / this of the time left.
_REMEMBERED = 32  # So many of the cuts that the searches come across are kept for the later ones.


@dataclass
class Succession:
    problem: Problem
    solver: Solver
    clock: Clock
    has_enough: Callable[[BestCut, Candidate, Status], bool] | None = None
    is_dismissed: bool = False
    seen: Pool = field(default_factory=lambda: Pool(_REMEMBERED))

    def find(self, count: int, start: Start) -> list[Solved]:
        search = self._prepare(self.problem, 0, count)
        search.best.watcher = self._tell
        found, widening = [self.solver.run(search, start)], Widening(self.problem)
        while self._finish(found[-1]) and len(found) < count:
            last = found[-1].best
            widening = widening.and_bottleneck_of(last.cut)
            known = self._nearby(widening, last.cut) or self._anywhere(widening)
            if known is None:
                break
            search = self._prepare(widening.widened(known), len(found), count)
            found.append(self._run_later(search, known, last))
        return _in_order(found)

    def _prepare(self, problem: Problem, done: int, count: int) -> Search:
        """Each search has its own seed, and so is one more try at what the others missed."""
        share = Clock(self.clock.remaining() / min(count - done, _MOST_SHARES))
        search = replace(self.solver, seed=self.solver.seed + done).prepare(problem, share)
        search.best.seen = self.seen
        return search

    def _tell(self, best: BestCut, cut: Candidate) -> None:
        self.is_dismissed = bool(self.has_enough and self.has_enough(best, cut, "running"))
        if self.is_dismissed and not best.optimal:
            raise Dismissed

    def _finish(self, solved: Solved) -> bool:
        """Reports how a search ended, and says whether another may follow."""
        best, status = solved
        if self.has_enough and not best.optimal and not self.is_dismissed:
            self.is_dismissed = self.has_enough(best, best.cut, status)
        is_late = status == "time_limit" and self.clock()
        # A cut of 0 has no arc to widen.
        return not self.is_dismissed and not is_late and best.cut.leaving > 0

    def _nearby(self, widening: Widening, last: Candidate) -> Candidate | None:
        """The best allowed cut of those seen so far, and of those beside the last."""
        self.seen.cuts = [cut for cut in self.seen.cuts if widening.allows(cut)]
        return min(widening.beside(last) + self.seen.cuts, key=lambda x: x.ratio, default=None)

    def _anywhere(self, widening: Widening) -> Candidate | None:
        """Any cut that avoids the widened arcs. Under a balance, that is a search of its own."""
        solver = Solver(seed=self.solver.seed, workers=self.solver.workers)
        best, _ = solver.run(solver.prepare(widening.avoidance(), self.clock), Start())
        return self.problem.directed(best.cut.side) if best.cut.leaving == 0 else None

    def _run_later(self, search: Search, known: Candidate, last: BestCut) -> Solved:
        """Searches the widened graph, while `best` follows that search on the user's graph."""
        best, effort = BestCut(self.problem, lambda: known), self.solver.effort
        # Widened arcs can be too heavy to add up exactly, and a proof then has a tolerance.
        is_blurred = self.problem.model.exact and not search.problem.model.exact

        def follow(wide: BestCut, cut: Candidate) -> None:
            best.keep(self.problem.directed(cut.side))
            nearly = cut.ratio * (1 - PROMISED_TOLERANCE) if wide.optimal else 0
            best.lower_bound = max(wide.lower_bound, nearly)
            is_tied = last.optimal and not self.problem.beats(last.cut, best.cut)
            best.optimal = is_tied or (wide.optimal and not is_blurred)
            wide.optimal |= is_tied
            self._tell(best, best.cut)

        def strategy(search: Search) -> None:
            search.best.offer(search.problem.assess(known.side))
            if self.solver.method == "exact":
                exact.solve(search, effort, known.side)
            else:
                auto.solve(search, later_preset(effort, last.optimal), known.side)

        search.best.lower_bound, search.best.watcher = last.proved_bound, follow
        status = search.run(strategy)
        return Solved(best, "finished" if status == "optimal" and not best.optimal else status)


def _in_order(found: list[Solved]) -> list[Solved]:
    """A later search may find what an earlier one missed. No two bottlenecks share an arc, so any
    order is allowed; but a cut that moves forward gets the bound of the first that it passes."""
    ordered: list[Solved] = []
    for best, status in found:
        place = bisect.bisect(ordered, best.cut.ratio, key=lambda x: x.best.cut.ratio)
        if place < len(ordered):
            best.lower_bound, best.optimal = ordered[place].best.proved_bound, False
            status = "finished" if status == "optimal" else status
        ordered.insert(place, Solved(best, status))
    return ordered
