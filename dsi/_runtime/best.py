"""The best answer so far. For a cut, also a lower bound and how they came about."""

import math
from collections.abc import Callable
from typing import Any, Generic, NamedTuple, TypeVar

from dsi._core.types import Side
from dsi._model.arithmetic import checked_ratio
from dsi._model.problem import Candidate, Problem

A = TypeVar("A", bound=Any)  # An answer has a `score`: its shortfall, and then its value.


class Proved(Exception):
    """Ends a search whose best answer is optimal."""


class Decided(Exception):
    """Ends a search that has met its gap, or knows its side of the threshold."""


class Proof(NamedTuple):
    """What a bound has shown, and roughly the work that its last round took."""

    bound: float = 0.0
    optimal: bool = False
    work: int = 0
    evidence: Callable[[], Any] | None = None  # It gathers what a certificate needs.


class Best(Generic[A]):
    """Used by the calling thread only."""

    def __init__(self) -> None:
        self.answer: A | None = None
        self.optimal = False
        self.watcher: Callable[[Any, A], None] | None = None

    @property
    def score(self) -> tuple[float, float]:
        return (math.inf, math.inf) if self.answer is None else self.answer.score

    def keep(self, answer: A) -> bool:
        """Take the answer if it is the best so far, without telling the watcher."""
        is_better = self.answer is None or answer.score < self.score
        self.answer = answer if is_better else self.answer
        return is_better

    def offer(self, answer: A | None) -> None:
        """Take the answer if it is the best so far. Raises Proved if its value is 0."""
        if answer is not None and self.keep(answer):
            self.optimal = self.score == (0, 0)
            self._tell(answer)
            self.check_decided()

    def check_decided(self) -> None:
        if self.optimal:
            raise Proved

    def _tell(self, answer: A) -> None:
        if self.watcher is not None:
            self.watcher(self, answer)


class Pool:
    """The best distinct cuts, from the best down."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.cuts: list[Candidate] = []

    def admit(self, cuts: list[Candidate]) -> None:
        distinct = {(x.ratio, x.volume): x for x in self.cuts + cuts if x.ratio < math.inf}
        self.cuts = [distinct[key] for key in sorted(distinct)[: self.size]]


class BestCut(Best[Candidate]):
    """`fallback` finds any allowed cut."""

    def __init__(self, problem: Problem, fallback: Callable[[], Candidate]) -> None:
        super().__init__()
        self.problem = problem
        self.lower_bound = 0.0
        self.gap = 0.0
        self.threshold: float | None = None
        self.history: list[float] = []
        self.seen: Pool | None = None  # If it is set, it gets every cut that is offered.
        self.is_recording = False  # If it is set, the bounds keep evidence for a certificate.
        self.recorded = Proof()  # This is the best proof that has evidence.
        self._fallback = fallback
        self._draft: Side | None = None

    @property
    def cut(self) -> Candidate:
        """The best cut so far, or else any allowed one."""
        if self._draft is not None:
            self.keep(self.problem.assess(self._draft))
        if self.answer is None:
            self.keep(self._fallback())
        assert self.answer is not None
        return self.answer

    @property
    def proved_bound(self) -> float:
        return self.cut.ratio if self.optimal else self.lower_bound

    @property
    def sufficient_bound(self) -> float:
        """The lower bound that would end the search."""
        within_gap = self.cut.ratio * (1 - self.gap)
        return within_gap if self.threshold is None else min(within_gap, self.threshold)

    def check_decided(self) -> None:
        super().check_decided()
        is_below = self.threshold is not None and self.cut.ratio < self.threshold
        if is_below or self.sufficient_bound <= self.lower_bound < self.cut.ratio:
            raise Decided

    def keep(self, answer: Candidate) -> bool:
        self._draft = None
        if self.seen is not None:
            self.seen.admit([answer])
        if answer.ratio == math.inf or (
            self.answer and not self.problem.beats(answer, self.answer)
        ):
            return False
        self._record(checked_ratio(answer.leaving, answer.volume))
        self.answer = answer
        return True

    def note(self, value: float, draft: Side) -> None:
        """Record a continuous iterate. Its level set is measured only if someone needs it."""
        if not self._record(value):
            return
        self._draft = draft
        if self.watcher is not None:
            cut = self.problem.assess(draft)
            if cut.ratio < self.score[1]:
                self._tell(cut)

    def accept(self, proof: Proof) -> None:
        """Take what a bound has shown. Raises Proved if that settles the question."""
        if proof.evidence and (proof.optimal or self.recorded.bound < proof.bound < math.inf):
            self.recorded = proof
        if proof.optimal:
            self.optimal = True
            self._tell(self.cut)
        elif self.lower_bound < proof.bound < math.inf:
            self.lower_bound = proof.bound
            self._tell(self.cut)
        self.check_decided()

    def _record(self, value: float) -> bool:
        is_lower = not self.history or value < self.history[-1]
        if is_lower:
            self.history.append(value)
        return is_lower
