"""A search with `within`, as a plain search for each direction (docs/method.md).

The plain searches take turns, and pass on their cuts, which are measured afresh on the user's
graph. The lower bound is the lesser of theirs. Neither has to prove more than the user's search
needs, so the direction with the worse cuts is soon done.
"""

from collections.abc import Callable, Iterator
from functools import partial

from dsi._core.types import Array
from dsi._cuts.start import rule_out_zero
from dsi._model.arithmetic import PROMISED_TOLERANCE
from dsi._model.confinement import ConfinedProblem, Contraction
from dsi._model.problem import Candidate
from dsi._runtime.best import BestCut, Decided, Proof, Proved
from dsi._runtime.driver import Search

# A contraction adds up real weights. A bound is lowered by this factor to cover their rounding.
_ROUND_DOWN = 1 - PROMISED_TOLERANCE / 2
_SAME_RATIO = 1 - 1e-12  # One cut has the same ratio on both graphs, to within this factor.


class _BestOfOneDirection(BestCut):
    """The best cut of a contraction. Its proof may end just above what the user's search needs."""

    def __init__(self, contraction: Contraction, asked: BestCut) -> None:
        super().__init__(contraction.problem, lambda: contraction.contracted(asked.cut))
        self._asked = asked

    @property
    def sufficient_bound(self) -> float:
        return min(self.cut.ratio, self._asked.sufficient_bound * (1 + PROMISED_TOLERANCE))


class OneDirection:
    """A plain search, which goes on until it `is_done`."""

    def __init__(self, contraction: Contraction, asked: Search) -> None:
        best = _BestOfOneDirection(contraction, asked.best)
        self.contraction = contraction
        self.search = Search(contraction.problem, best, asked.scheduler)
        self.is_done = False

    def start_from(self, start: Array | None) -> Array | None:
        return None if start is None else self.contraction.contracted_scores(start)


class Directions:
    """The plain searches that answer a search with `within`. It begins by ruling out a cut of 0."""

    def __init__(self, asked: Search) -> None:
        problem = asked.problem
        assert isinstance(problem, ConfinedProblem)
        self._asked = asked
        known = asked.best.cut
        if known.leaving == 0:
            asked.best.accept(Proof(optimal=True))  # This ends the search, by an exception.

        self.each: list[OneDirection] = []
        for smaller_side in problem.smaller_sides:
            asked.scheduler.check_time()
            contraction = Contraction(problem, along_arcs=smaller_side == 1, known=known)
            direction = OneDirection(contraction, asked)
            direction.search.best.watcher = partial(self._follow, contraction)
            self.each.append(direction)
        for direction in self.each:
            self.take_turn(direction, partial(rule_out_zero, direction.search))

    def take_turns(self, stages: Callable[[OneDirection], Iterator[object]]) -> None:
        """Run a stage of each direction in turn, until all their stages have ended."""
        waiting = [(direction, stages(direction)) for direction in self.each]
        while waiting:
            direction, its_stages = waiting.pop(0)
            try:
                self.take_turn(direction, partial(next, its_stages))
            except StopIteration:
                continue
            if not direction.is_done:
                waiting.append((direction, its_stages))

    def take_turn(self, direction: OneDirection, work: Callable[[], object]) -> None:
        """Do some work on one direction. Its proof ends that direction, but not the others."""
        if direction.is_done:
            return
        try:
            work()
        except (Proved, Decided):
            direction.is_done = True
        # The exception may have come from the user's search, which then raises it again.
        self._asked.best.check_decided()

    def _follow(self, contraction: Contraction, _: BestCut, cut: Candidate) -> None:
        """Pass on a better cut or bound of one direction."""
        best = self._asked.best
        best.offer(contraction.expanded(cut))
        bound = min(_sure_bound(direction) for direction in self.each)
        is_optimal = all(map(self._has_no_better_cut, self.each))
        best.accept(Proof(bound, optimal=is_optimal))

    def _has_no_better_cut(self, direction: OneDirection) -> bool:
        asked = self._asked.problem
        cut = self._asked.best.cut
        if _sure_bound(direction) > cut.ratio:
            return True

        # A tie needs more than a bound. In whole numbers it needs an exact proof, which the arcs
        # from the outside node may be too heavy for.
        plain = direction.search
        if not plain.best.optimal:
            return False
        if not asked.model.exact:
            return plain.best.cut.ratio >= cut.ratio * _SAME_RATIO
        return plain.problem.model.exact and not asked.beats(plain.best.cut, cut)


def _sure_bound(direction: OneDirection) -> float:
    """No cut of the user's graph is lower in this direction."""
    return direction.search.best.lower_bound * _ROUND_DOWN
