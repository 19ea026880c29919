"""One search for each of several balances, each helped by the others."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

from dsi._core.types import Effort
from dsi._model.problem import Candidate, Problem
from dsi._runtime.best import BestCut, Proof
from dsi._runtime.clock import Clock
from dsi._runtime.driver import Search
from dsi._search import auto, exact
from dsi._search.balance import BalanceError
from dsi._search.solver import Solved
from dsi._search.start import new_search, rule_out_zero


@dataclass
class Profiler:
    is_exact: bool
    effort: Effort
    seed: int
    clock: Clock
    workers: int
    watcher: Callable[[BestCut, Candidate], None] | None = None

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
        # A cut found for a higher balance is allowed at every lower one.
        for (stricter, _), (looser, _) in pairwise(reversed(solved)):
            looser.keep(stricter.cut)
        return solved

    def _solve(self, looser: Solved | None, search: Search) -> None:
        start = None
        if looser is not None:
            before, status = looser
            search.best.lower_bound = before.proved_bound
            start = before.cut.side.astype(float)
            if before.cut.volume >= search.problem.least:  # It answers this question too.
                search.best.offer(before.cut)
                search.best.accept(Proof(optimal=before.optimal))
                if not self.is_exact:  # An exact search may yet prove more at this balance.
                    search.was_cut_short = status == "time_limit"
                    return
        rule_out_zero(search)
        (exact.solve if self.is_exact else auto.solve)(search, self.effort, start)
