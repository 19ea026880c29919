"""One call's progress: the best cut, the bound, the clock and the callback."""

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import closing, contextmanager
from functools import cached_property
from typing import TypeVar

import numpy as np

from dsi._core import kernels
from dsi._types import Array, Side
from dsi.cut import Cut, Status
from dsi.solvers.balance import first_cut
from dsi.solvers.problem import Candidate, Problem
from dsi.solvers.workers import Clock, Task, on_executor, on_threads

T = TypeVar("T")

_LCG = 6364136223846793005  # Knuth's multiplier; the kernels scramble each seed further


class Search:
    """Used by the calling thread only. Its methods raise kernels.Stopped to end the strategy."""

    def __init__(
        self,
        problem: Problem,
        labels: Array,
        seed: int,
        *,
        time_limit: float = math.inf,
        workers: int = 1,
        executor: Executor | None = None,
        callback: Callable[[Cut], object] | None = None,
    ) -> None:
        self.problem, self.clock = problem, Clock(time_limit)
        self.best: Candidate | None = None
        self.lower_bound = 0.0
        self._seed = self._last_seed = seed
        self._labels, self._callback = labels, callback
        self._workers, self._executor = workers, executor
        self._history: list[float] = []
        self._draft: Side | None = None
        self._status: Status = "finished"

    @cached_property
    def random(self) -> np.random.Generator:
        return np.random.default_rng(self._seed)

    @property
    def incumbent(self) -> Candidate:
        """The best cut so far, or else any allowed one."""
        if self.best is None:
            self.keep(first_cut(self.problem, self.random))
        assert self.best is not None
        return self.best

    def solve(self, strategy: Callable[["Search"], None]) -> Cut:
        try:
            strategy(self)
        except kernels.Stopped:
            self.cut_short()
        finally:
            self.clock.halted = True
        if self._draft is not None:
            self.keep(self.problem.assess(self._draft))
        return self._describe(self.incumbent, self._status)

    def cut_short(self) -> None:
        if self._status == "finished":
            self._status = "time_limit"

    def new_run(self, share: float = 1.0) -> kernels.Run:
        """For kernels that the calling thread runs, within a share of the remaining time."""
        clock = self.clock if share == 1 else Clock(share * self.clock.remaining())
        return kernels.Run(self._next_seed(), clock)

    def offer(self, candidate: Candidate | None) -> None:
        self._draft = None
        if candidate is not None and self.keep(candidate):
            if candidate.leaving == 0:
                self.prove(optimal=True)
            self._report(candidate)

    def note(self, value: float, draft: Side) -> None:
        """Record a continuous iterate. Its level set is measured only if someone needs it."""
        if not self._history or value < self._history[-1]:
            self._history.append(value)
            self._draft = draft
            if self._callback is not None:
                cut = self.problem.assess(draft)
                if cut.ratio < (self.best.ratio if self.best else math.inf):
                    self._report(cut)

    def prove(self, bound: float = 0.0, *, optimal: bool = False) -> None:
        if optimal:
            self._status = "optimal"
            self._report(self.incumbent)
            raise kernels.Stopped
        if bound > self.lower_bound:
            self.lower_bound = bound
            self._report(self.incumbent)

    @contextmanager
    def run_all(
        self, tasks: Sequence[Task[T]], *, remote: bool = False
    ) -> Iterator[Iterator[T | None]]:
        """The tasks' answers in order; None from a task that time cut off before it had one."""
        jobs = [(task, self._next_seed()) for task in tasks]
        if remote and self._executor is not None:
            answers = on_executor(self.problem, jobs, self.clock, self._workers, self._executor)
        else:
            answers = on_threads(self.problem, jobs, self.clock, self._workers)
        with closing(answers):
            yield answers
        if self.clock():
            raise kernels.Stopped

    def try_all(self, tasks: Sequence[Task[Candidate]], *, remote: bool = False) -> list[Candidate]:
        """Run the tasks and offer their cuts."""
        cuts = []
        with self.run_all(tasks, remote=remote) as answers:
            for cut in answers:
                self.offer(cut)
                cuts += [cut] if cut else []
        return cuts

    def _next_seed(self) -> int:
        self._last_seed = (self._last_seed * _LCG + 1) % 2**64
        return self._last_seed

    def keep(self, candidate: Candidate) -> bool:
        """Take the cut if it is the best so far, without telling the callback."""
        if candidate.ratio == math.inf:
            return False
        if self.best is not None and not self.problem.beats(candidate, self.best):
            return False
        self.best = candidate
        if not self._history or candidate.ratio < self._history[-1]:
            self._history.append(candidate.ratio)
        return True

    def _report(self, cut: Candidate) -> None:
        if self._callback is None:
            return
        proved = self._status == "optimal"
        try:
            stop = self._callback(self._describe(cut, "optimal" if proved else "running"))
        except StopIteration:
            stop = True
        if stop and not proved:
            self._status = "stopped"
            raise kernels.Stopped

    def _describe(self, cut: Candidate, status: Status) -> Cut:
        history = (*(value for value in self._history if value > cut.ratio), cut.ratio)
        return self.problem.describe(cut, self._labels, status, history, self.lower_bound)
