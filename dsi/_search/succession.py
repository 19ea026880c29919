"""The bottlenecks in succession: each is the best cut once those before it are widened."""

import bisect
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from dsi._core.types import Status
from dsi._model.arithmetic import PROMISED_TOLERANCE
from dsi._model.problem import Candidate, Problem
from dsi._model.widening import Widening
from dsi._runtime.best import BestCut
from dsi._runtime.clock import Clock
from dsi._runtime.driver import Dismissed
from dsi._search.balance import BalanceError
from dsi._search.solver import Solved, Solver, Start

_MOST_SHARES = 5  # However many are asked for, a search gets at least 1 / this of the time left.


@dataclass
class Succession:
    problem: Problem
    solver: Solver
    clock: Clock
    has_enough: Callable[[BestCut, Candidate, Status], bool] | None = None
    is_dismissed: bool = False

    def find(self, count: int, start: Start) -> list[Solved]:
        search = self.solver.prepare(self.problem, self._share(count))
        search.best.watcher = self._tell if self.has_enough else None
        found, widening = [self.solver.run(search, start)], Widening.none(self.problem)
        while self._finish(found[-1]) and len(found) < count:
            last = found[-1].best
            widening = widening.and_bottleneck_of(last.cut)
            clock = self._share(count - len(found))
            known = _beside(widening, last.cut) or self._anywhere(widening)
            if known is None:
                break
            found.append(self._next(widening, known, last, clock))
        return _in_order(found)

    def _share(self, searches: int) -> Clock:
        return Clock(self.clock.remaining() / min(searches, _MOST_SHARES))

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

    def _anywhere(self, widening: Widening) -> Candidate | None:
        """Any cut that avoids the widened arcs. Under a balance, that is a search of its own."""
        if np.count_nonzero(widening.volumes) < 2:
            return None
        solver = Solver(seed=self.solver.seed, workers=self.solver.workers)
        try:
            best, _ = solver.run(solver.prepare(widening.avoidance(), self.clock), Start())
            return widening.expanded(best.cut.side) if best.cut.leaving == 0 else None
        except BalanceError:
            return None

    def _next(self, widening: Widening, known: Candidate, last: BestCut, clock: Clock) -> Solved:
        """Searches the widened graph, while `best` follows that search on the user's graph."""
        model, threshold = self.problem.model, self.solver.threshold
        solver = replace(self.solver, threshold=threshold and model.scale.own_ratio(threshold))
        search = solver.prepare(widening.widened(known), clock)
        scale, best = search.problem.model.scale, BestCut(self.problem, lambda: known)
        best.lower_bound = _bound_of(last)
        search.best.lower_bound = scale.own_ratio(best.lower_bound)
        # Widened arcs can be too heavy to add up exactly, and a proof then has a tolerance.
        is_blurred = model.exact and not search.problem.model.exact

        def follow(inner: BestCut, cut: Candidate) -> None:
            best.keep(widening.expanded(cut.side))
            bound = cut.ratio * (1 - PROMISED_TOLERANCE) if inner.optimal else inner.lower_bound
            best.lower_bound = max(best.lower_bound, scale.user_bound(bound))
            is_tied = last.optimal and not self.problem.beats(last.cut, best.cut)
            best.optimal = is_tied or (inner.optimal and not is_blurred)
            inner.optimal |= is_tied
            self._tell(best, best.cut)

        search.best.watcher = follow
        side = widening.contracted(known.side)
        status = solver.run(search, Start(side.astype(float), side)).status
        return Solved(best, "finished" if status == "optimal" and not best.optimal else status)


def _beside(widening: Widening, cut: Candidate) -> Candidate | None:
    """The best allowed cut next to this one, in either direction."""
    cuts = widening.nearest_allowed(cut.side) + widening.nearest_allowed(cut.side ^ 1)
    return min(cuts, key=lambda x: x.ratio, default=None)


def _bound_of(best: BestCut) -> float:
    return best.cut.ratio if best.optimal else best.lower_bound


def _in_order(found: list[Solved]) -> list[Solved]:
    """A later search may find what an earlier one missed. No two bottlenecks share an arc, so any
    order is allowed; but a cut that moves forward gets the bound of the first that it passes."""
    ordered: list[Solved] = []
    for best, status in found:
        place = bisect.bisect(ordered, best.cut.ratio, key=lambda x: x.best.cut.ratio)
        if place < len(ordered):
            best.lower_bound, best.optimal = _bound_of(ordered[place].best), False
            status = "finished" if status == "optimal" else status
        ordered.insert(place, Solved(best, status))
    return ordered
