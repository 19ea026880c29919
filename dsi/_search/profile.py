"""One search for each of several balances, each helped by the others."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise

from dsi._bounds.gap import Bounds
from dsi._core.types import Effort
from dsi._model.problem import Candidate, Problem
from dsi._runtime.best import BestCut, Proof
from dsi._runtime.clock import Clock
from dsi._runtime.driver import Search
from dsi._search import auto, exact
from dsi._search.balance import BalanceError
from dsi._search.solver import Solved
from dsi._search.start import new_search, rule_out_zero

_TURN = 2 * 10**8  # Without a time limit, the proofs take turns of so much work.


@dataclass
class Profiler:
    is_exact: bool
    effort: Effort
    seed: int
    clock: Clock
    workers: int
    watcher: Callable[[BestCut, Candidate], None] | None = None
    _unproved: dict[float, tuple[Search, Bounds]] = field(default_factory=dict)  # By balance.

    def solve_rising(self, problems: Sequence[Problem], *, strict: bool) -> list[Solved]:
        """Problems of rising balance. Unless `strict`, the first that has no cut ends the list."""
        solved: list[Solved] = []
        is_dismissed = False
        for problem in problems:
            left = len(problems) - len(solved)
            share = Clock(0 if is_dismissed else self.clock.remaining() / left)
            search = new_search(problem, self.seed + left, share, self.workers)
            search.best.watcher = None if is_dismissed else self.watcher
            try:
                status = search.run(partial(self._solve, solved[-1] if solved else None))
                search.best.keep(search.best.cut)
            except BalanceError:
                if strict:
                    raise
                break
            is_dismissed |= status == "stopped"
            if is_dismissed and status != "optimal":
                status = "stopped"
            solved.append(Solved(search.best, status))
        if not is_dismissed:
            self._take_turns(solved)
        for (looser, _), (stricter, _) in pairwise(solved):
            stricter.lower_bound = max(stricter.lower_bound, looser.proved_bound)
        # A cut found for a higher balance is allowed at every lower one.
        for (stricter, _), (looser, _) in pairwise(reversed(solved)):
            looser.keep(stricter.cut)
        return solved

    def _solve(self, looser: Solved | None, search: Search) -> None:
        # An exact search may yet prove more at this balance.
        if looser and _inherit(looser.best, search) and not self.is_exact:
            search.was_cut_short = looser.status == "time_limit"
            return
        start = looser.best.cut.side.astype(float) if looser else None
        rule_out_zero(search)
        if not self.is_exact:
            auto.solve(search, self.effort, start)
        elif self.clock.remaining() < math.inf:
            exact.solve(search, self.effort, start)
        else:
            bounds = exact.begin(search, self.effort, start)
            self._unproved[search.problem.min_balance] = search, bounds

    def _take_turns(self, solved: list[Solved]) -> None:
        """One proof may never end, and must not keep the others from theirs."""
        while self._unproved:
            for place, (best, _) in enumerate(solved):
                if best.problem.min_balance in self._unproved:
                    search, bounds = self._unproved[best.problem.min_balance]
                    search.scheduler.clock = Clock()
                    looser = solved[place - 1].best if place else None
                    status = search.run(partial(_take_turn, looser, bounds))
                    if status == "stopped":
                        solved[:] = [
                            Solved(x, "optimal" if x.optimal else status) for x, _ in solved
                        ]
                        return
                    solved[place] = Solved(best, status)
                    if best.optimal:
                        del self._unproved[best.problem.min_balance]


def _take_turn(looser: BestCut | None, bounds: Bounds, search: Search) -> None:
    if looser:
        search.best.accept(Proof(looser.proved_bound))  # Unlike `_inherit`, this tells the user.
        _inherit(looser, search)
    bounds.advance(_TURN)


def _inherit(looser: BestCut, search: Search) -> bool:
    """Takes the bound of a looser question, and says whether its cut answers this one too."""
    search.best.lower_bound = max(search.best.lower_bound, looser.proved_bound)
    if looser.cut.volume < search.problem.least:
        return False
    search.best.offer(looser.cut)
    search.best.accept(Proof(optimal=looser.optimal))
    return True
