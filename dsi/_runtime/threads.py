"""Running tasks on threads that end with the call."""

import _thread
from collections.abc import Generator, Sequence
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Generic

from dsi._runtime.clock import Clock
from dsi._runtime.tasks import WAIT_SECONDS, Job, T


def on_threads(
    jobs: Sequence[Job[T]], clock: Clock, workers: int
) -> Generator[T | None, None, None]:
    """The jobs' answers in order. The calling thread works too. No work outlives the generator."""
    helpers = min(workers, len(jobs)) - 1
    if helpers < 1:
        yield from (job.run(clock) for job in jobs)
        return
    team = _Team(jobs, clock)
    try:
        team.start(helpers)
        for index in range(len(jobs)):
            yield team.answer(index)
    finally:
        team.end()


class _Team(Generic[T]):
    """Threads that take jobs from one list. Each step on a list or a dict is atomic."""

    def __init__(self, jobs: Sequence[Job[T]], clock: Clock) -> None:
        self._clock = clock
        self._waiting = list(enumerate(jobs))[::-1]  # The next job is the last.
        self._answers: dict[int, T | None] = {}
        self._failures: list[BaseException] = []
        self._is_abandoned = False
        self._started = 0
        self._ended: list[bool] = []  # Each helper adds an item as it ends.
        self._wake_up: SimpleQueue[None] = SimpleQueue()

    def start(self, helpers: int) -> None:
        # threading.Thread.start waits for the thread to wake, which can cost a tenth of a solve.
        while self._started < helpers:
            try:
                _thread.start_new_thread(self._help, ())
            except RuntimeError:  # The process may have no more threads, which only costs time.
                return
            self._started += 1

    def answer(self, index: int) -> T | None:
        """Work on the waiting jobs until this one is done. Raises what a helper has raised."""
        while index not in self._answers and not self._failures:
            if not self._run_next():
                self._wait()
        if self._failures:
            raise self._failures[0]
        return self._answers.pop(index)

    def end(self) -> None:
        self._is_abandoned = True
        while len(self._ended) < self._started:
            self._wait()

    def _should_stop(self) -> bool:
        return self._is_abandoned or bool(self._failures) or self._clock()

    def _run_next(self) -> bool:
        """Run the next job, and say whether there was one."""
        try:
            index, job = self._waiting.pop()
        except IndexError:
            return False
        self._answers[index] = job.run(self._should_stop)
        return True

    def _help(self) -> None:
        try:
            while self._run_next():
                pass
        except BaseException as failure:
            self._failures.append(failure)
        finally:
            self._ended.append(True)
            self._wake_up.put(None)

    def _wait(self) -> None:
        with suppress(Empty):
            self._wake_up.get(timeout=WAIT_SECONDS)
