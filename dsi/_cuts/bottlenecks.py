"""The bottlenecks in succession.

A cut's bottleneck is the arcs that its conductance counts. To widen them is to make them so heavy
that no cut which counts one of them can be the best. Each further cut is the best once the
bottlenecks before it are widened. That only rules cuts out, so an earlier bound still holds.
"""

import bisect
from collections.abc import Callable
from functools import partial

from dsi._cuts import auto, exact
from dsi._cuts.pool import Pool
from dsi._cuts.presets import later_preset
from dsi._cuts.series import Series
from dsi._cuts.solver import Solved, Solver, Start
from dsi._model.arithmetic import PROMISED_TOLERANCE
from dsi._model.problem import Candidate, Problem
from dsi._model.widening import Widening
from dsi._runtime.best import BestCut, Proof
from dsi._runtime.driver import Search

_LEAST_TIME_SHARE = 1 / 5  # However many cuts are asked for, a search gets this of the time left.
_REMEMBERED = 32  # So many of the cuts that the searches come across are kept for the later ones.


def find_bottlenecks(series: Series, problem: Problem, count: int, start: Start) -> list[Solved]:
    """Up to `count` cuts, from the narrowest up, whose bottlenecks share no arc."""
    return _in_order(_Bottlenecks(series, problem, count).find(start))


class _RememberingBest(BestCut):
    """Adds every cut that it sees to a pool: one that loses now may be the next bottleneck."""

    def __init__(self, seen: Pool, problem: Problem, fallback: Callable[[], Candidate]) -> None:
        super().__init__(problem, fallback)
        self._seen = seen

    def keep(self, answer: Candidate) -> bool:
        self._seen.admit([answer])
        return super().keep(answer)


class _Bottlenecks:
    def __init__(self, series: Series, problem: Problem, count: int) -> None:
        self._series = series
        self._problem = problem
        self._count = count
        self._found: list[Solved] = []
        self._seen = Pool(_REMEMBERED)

    def find(self, start: Start) -> list[Solved]:
        self._add(self._series.solver.run(self._new_search(self._problem), start))
        widening = Widening(self._problem)
        while self._may_go_on():
            last = self._found[-1].best
            widening = widening.and_bottleneck_of(last.cut)
            known = self._allowed_nearby(widening, last.cut) or self._allowed_anywhere(widening)
            if known is None:
                break
            self._add(self._solve_widened(widening.widened(known), known, last))
        return self._found

    def _new_search(self, problem: Problem) -> Search:
        """Each search has its own seed, and so is one more try at what the others missed."""
        done = len(self._found)
        time_share = max(1 / (self._count - done), _LEAST_TIME_SHARE)
        new_best = partial(_RememberingBest, self._seen)
        return self._series.new_search(problem, done, time_share, new_best)

    def _add(self, solved: Solved) -> None:
        """The callback hears how each search ended. It has heard of a proof already."""
        self._found.append(solved)
        if not solved.best.optimal:
            self._series.tell(solved.best, solved.best.cut, solved.status)

    def _may_go_on(self) -> bool:
        last = self._found[-1]
        is_out_of_time = last.status == "time_limit" and self._series.clock()
        if self._series.is_stopped or is_out_of_time:
            return False
        has_arcs_to_widen = last.best.cut.leaving > 0
        return has_arcs_to_widen and len(self._found) < self._count

    def _allowed_nearby(self, widening: Widening, last: Candidate) -> Candidate | None:
        """The best cut that avoids the widened arcs, of those seen and those beside the last."""
        self._seen.cuts = [cut for cut in self._seen.cuts if widening.allows(cut)]
        candidates = widening.beside(last) + self._seen.cuts
        return min(candidates, key=lambda cut: cut.ratio, default=None)

    def _allowed_anywhere(self, widening: Widening) -> Candidate | None:
        """Any cut that avoids the widened arcs, if one is found.

        Those are the cuts of 0 in the graph of the widened arcs alone. Under a balance, finding one
        is a search of its own, of which the callback hears nothing.
        """
        solver = Solver(seed=self._series.solver.seed, workers=self._series.solver.workers)
        search = solver.prepare(widening.avoidance(), self._series.clock.share(1))
        cut = solver.run(search, Start()).best.cut
        return self._problem.directed(cut.side) if cut.leaving == 0 else None

    def _solve_widened(self, widened: Problem, known: Candidate, last: BestCut) -> Solved:
        """Search the widened graph, while `best` follows that search on the user's graph."""
        best = BestCut(self._problem, lambda: known)
        # Widened arcs can be too heavy to add up exactly. A proof then has a tolerance, which is
        # too little to call a cut of whole numbers optimal.
        is_as_exact = widened.model.exact or not self._problem.model.exact

        def follow(on_widened: BestCut, cut: Candidate) -> None:
            best.keep(self._problem.directed(cut.side))
            if on_widened.optimal:
                best.learn(Proof(cut.ratio * (1 - PROMISED_TOLERANCE), optimal=is_as_exact))
            else:
                best.learn(Proof(on_widened.lower_bound))
            # The last question allowed more cuts, so a tie with its optimum is optimal too.
            if last.optimal and not self._problem.beats(last.cut, best.cut):
                best.learn(Proof(optimal=True))
                on_widened.learn(Proof(optimal=True))  # This ends the search.
            self._series.watch(best, best.cut)

        def strategy(search: Search) -> None:
            solver = self._series.solver
            search.best.offer(widened.assess(known.side))
            if solver.method == "exact":
                exact.solve(search, solver.effort, known.side)
            else:
                auto.solve(search, later_preset(solver.effort, last.optimal), known.side)

        search = self._new_search(widened)
        search.best.learn(Proof(last.lower_bound))
        search.best.watcher = follow
        best.learn(Proof(last.lower_bound))
        return Solved(best, self._series.run(search, strategy).ending)


def _in_order(found: list[Solved]) -> list[Solved]:
    """Sort the cuts by value, since a later search may find what an earlier one missed.

    No two bottlenecks share an arc, so any order is allowed. But a cut that moves forward answers
    the question of the first cut that it passes, and has only that cut's bound.
    """
    ordered: list[Solved] = []
    for best, ending in found:
        place = bisect.bisect(ordered, best.cut.ratio, key=lambda solved: solved.best.cut.ratio)
        if place < len(ordered):
            best = best.with_only(ordered[place].best.lower_bound)
        ordered.insert(place, Solved(best, ending))
    return ordered
