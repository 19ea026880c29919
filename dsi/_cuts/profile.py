"""The best cut at each of several balances.

A stricter balance allows fewer cuts. So its cut is allowed at every looser balance, and the bound
of a looser balance holds for it. The searches run from loose to strict, and help each other so.
"""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise

from dsi._cuts import auto, exact
from dsi._cuts.balance import BalanceError
from dsi._cuts.series import Series
from dsi._cuts.solver import Solved
from dsi._cuts.start import rule_out_zero
from dsi._model.problem import Problem
from dsi._runtime.best import BestCut, Proof
from dsi._runtime.driver import Search

_TURN_WORK = 2 * 10**8  # Without a time limit, the proofs take turns of so much work.


def find_profile(series: Series, problems: Sequence[Problem], *, needs_all: bool) -> list[Solved]:
    """Solve problems of rising balance. Unless `needs_all`, one without any cut ends the list."""
    profile = _Profile(series)
    try:
        for done, problem in enumerate(problems):
            profile.solve_next(problem, left=len(problems) - done)
    except BalanceError:
        if needs_all:
            raise
    profile.finish_proofs()

    solved = profile.solved
    for looser, stricter in pairwise(solved):
        stricter.best.learn(Proof(looser.best.lower_bound))
    for stricter, looser in pairwise(reversed(solved)):
        looser.best.keep(stricter.best.cut)
    return solved


class _Profile:
    def __init__(self, series: Series) -> None:
        self.solved: list[Solved] = []
        self._series = series
        self._unproved: dict[int, tuple[Search, exact.AnyBounds]] = {}  # By place in `solved`.

    def solve_next(self, problem: Problem, left: int) -> None:
        """Solve the first of so many problems that are left. They share the time evenly."""
        search = self._series.new_search(problem, seed_offset=left, time_share=1 / left)
        solved = self._series.run(search, self._solve)
        # A search without time falls back on any allowed cut, and raises BalanceError for none.
        _ = search.best.cut
        self.solved.append(solved)

    def _solve(self, search: Search) -> None:
        effort = self._series.solver.effort
        is_exact = self._series.solver.method == "exact"
        start = None
        if self.solved:
            looser = self.solved[-1]
            is_allowed = _inherit(looser.best, search)
            # A cut that a whole search has found among more cuts needs no second search.
            if is_allowed and not is_exact and looser.status != "time_limit":
                return
            start = looser.best.cut.side.astype(float)
        rule_out_zero(search)
        if not is_exact:
            auto.solve(search, effort, start)
        elif self._series.clock.has_limit:
            exact.solve(search, effort, start)
        else:
            self._unproved[len(self.solved)] = search, exact.begin(search, effort, start)

    def finish_proofs(self) -> None:
        """Let the open proofs take turns. One may never end, and must not hold up the others.

        A profile has no gap or threshold, so each ends only by closing, or by the callback.
        """
        while self._unproved and not self._series.is_stopped:
            for place, (search, bounds) in list(self._unproved.items()):
                looser = self.solved[place - 1].best if place else None
                self.solved[place] = self._series.run(search, partial(_take_turn, looser, bounds))
                if search.best.optimal or bounds.is_exhausted:
                    del self._unproved[place]
                if self._series.is_stopped:
                    break
        for place in self._unproved:
            self.solved[place] = self.solved[place]._replace(ending="stopped")


def _take_turn(looser: BestCut | None, bounds: exact.AnyBounds, search: Search) -> None:
    if looser is not None:
        search.best.accept(Proof(looser.lower_bound))  # Unlike `_inherit`, this tells the user.
        _inherit(looser, search)
    bounds.advance(_TURN_WORK)


def _inherit(looser: BestCut, search: Search) -> bool:
    """Take the bound of a looser balance, and its cut if that is allowed. Says whether it is."""
    search.best.learn(Proof(looser.lower_bound))
    if looser.cut.volume < search.problem.least:
        return False
    search.best.offer(looser.cut)
    search.best.accept(Proof(optimal=looser.optimal))
    return True
