"""The best answer so far, and what is proved about it.

Only the classes here write `optimal` and `lower_bound`. A bound hands them a `Proof`.
"""

import copy
import math
from collections.abc import Callable
from typing import Any, Generic, NamedTuple, Protocol, Self, TypeVar

from dsi._model.arithmetic import checked_ratio
from dsi._model.problem import Candidate, Problem


class Proved(Exception):
    """Ends a search whose best answer is optimal."""


class Decided(Exception):
    """Ends a search that has met its gap, or knows its side of the threshold."""


class Proof(NamedTuple):
    """What a method has shown: no allowed cut is below `bound`, or the best is optimal."""

    bound: float = 0.0
    optimal: bool = False
    work: int = 0  # The work that the method's last round took, roughly.
    evidence: Callable[[], Any] | None = None  # Calling it gathers what a certificate needs.


class Scored(Protocol):
    @property
    def score(self) -> tuple[float, float]:
        """By how much the answer misses its constraints, and then its value. Lower is better."""


A = TypeVar("A", bound=Scored)


class Best(Generic[A]):
    """The best cut or partition so far. Only the calling thread uses it."""

    def __init__(self) -> None:
        self.answer: A | None = None
        # The watcher hears of each better answer or bound, and may end the search by raising.
        self.watcher: Callable[[Any, A], None] | None = None
        self._optimal = False

    @property
    def optimal(self) -> bool:
        return self._optimal

    @property
    def score(self) -> tuple[float, float]:
        if self.answer is None:
            return math.inf, math.inf
        return self.answer.score

    def keep(self, answer: A) -> bool:
        """Take the answer if it is the best so far, without telling the watcher."""
        is_better = self.answer is None or answer.score < self.score
        if is_better:
            self.answer = answer
        return is_better

    def offer(self, answer: A | None) -> None:
        """Take the answer if it is the best so far, and tell the watcher. It may end the search."""
        if answer is not None and self.keep(answer):
            self._optimal = self.score == (0, 0)  # No value is negative.
            self.tell(answer)
            self.check_decided()

    def accept_as_optimal(self) -> None:
        """End a search that has tried every answer."""
        self._optimal = True
        self.check_decided()

    def check_decided(self) -> None:
        """Raise Proved or Decided if there is nothing left to search for."""
        if self._optimal:
            raise Proved

    def tell(self, answer: A) -> None:
        if self.watcher is not None:
            self.watcher(self, answer)


class BestCut(Best[Candidate]):
    """The best cut so far, with its lower bound. `fallback` finds any allowed cut."""

    def __init__(self, problem: Problem, fallback: Callable[[], Candidate]) -> None:
        super().__init__()
        self.problem = problem
        self.gap = 0.0
        self.threshold: float | None = None
        self.history: list[float] = []  # The value after each improvement.
        self.is_recording = False  # Whether the bounds keep evidence for a certificate.
        self.recorded = Proof()  # The best proof that has evidence.
        self._lower_bound = 0.0
        self._fallback = fallback

    @property
    def cut(self) -> Candidate:
        """The best cut so far, or else any allowed one."""
        if self.answer is None:
            self.keep(self._fallback())
        assert self.answer is not None
        return self.answer

    @property
    def lower_bound(self) -> float:
        """No allowed cut has a lower ratio."""
        return self.cut.ratio if self._optimal else self._lower_bound

    @property
    def sufficient_bound(self) -> float:
        """The lower bound that would end the search."""
        within_gap = self.cut.ratio * (1 - self.gap)
        if self.threshold is None:
            return within_gap
        return min(within_gap, self.threshold)

    def check_decided(self) -> None:
        super().check_decided()
        if self.threshold is not None and self.cut.ratio < self.threshold:
            raise Decided
        # A bound that equals the cut as a double decides nothing: only a Proof shows optimality.
        if self.sufficient_bound <= self._lower_bound < self.cut.ratio:
            raise Decided

    def keep(self, answer: Candidate) -> bool:
        is_allowed = answer.ratio < math.inf
        if not is_allowed:
            return False
        if self.answer is not None and not self.problem.beats(answer, self.answer):
            return False
        self.add_to_history(checked_ratio(answer.leaving, answer.volume))
        self.answer = answer
        return True

    def add_to_history(self, value: float) -> bool:
        """Add the value if it is the lowest so far, and say whether it is."""
        is_lowest = not self.history or value < self.history[-1]
        if is_lowest:
            self.history.append(value)
        return is_lowest

    def learn(self, proof: Proof) -> bool:
        """Take what was shown, without telling the watcher. Says whether any of it is new."""
        if proof.evidence and (proof.optimal or self.recorded.bound < proof.bound < math.inf):
            self.recorded = proof
        is_higher = self._lower_bound < proof.bound < math.inf
        if is_higher:
            self._lower_bound = proof.bound
        if proof.optimal:
            self._optimal = True
        return is_higher or proof.optimal

    def accept(self, proof: Proof) -> None:
        """Take what was shown, and tell the watcher. It may end the search."""
        if self.learn(proof):
            self.tell(self.cut)
        self.check_decided()

    def with_only(self, bound: float) -> Self:
        """The same cut as the answer to another question, of which only this bound is known."""
        other = copy.copy(self)
        other._optimal = False
        other._lower_bound = bound
        return other
