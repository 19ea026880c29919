"""Running independent tasks on threads or on the user's executor.

A task yields ever better answers, and its last one counts. Each has its own seed, and answers come
back in task order, so nothing depends on who ran what.
"""

import _thread
import math
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Executor, wait
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any, TypeAlias, TypeVar

from dsi._core import kernels
from dsi.solvers.problem import Problem

T = TypeVar("T")
Task: TypeAlias = Callable[[Problem, kernels.Run], Iterator[T]]
Job: TypeAlias = tuple[Task[T], int]  # with its seed

_GLANCE = 0.02  # seconds between looks at the clock while waiting
_GRACE = 0.1  # seconds that remote workers get to report once time is up


class Clock:
    """Says when to stop: at the deadline, or once halted."""

    def __init__(self, seconds: float = math.inf) -> None:
        self.deadline = time.monotonic() + seconds
        self.halted = False

    def remaining(self) -> float:
        return self.deadline - time.monotonic()

    def __call__(self) -> bool:
        return self.halted or time.monotonic() >= self.deadline

    def __reduce__(self) -> tuple[Any, ...]:
        return Clock, (self.remaining(),)  # another machine's clock has another zero


def run_job(problem: Problem, job: Job[T], stop: Callable[[], bool]) -> T | None:
    task, seed = job
    answer = None
    try:
        if not stop():
            for answer in task(problem, kernels.Run(seed, stop)):  # noqa: B007
                if stop():
                    break
    except kernels.Stopped:
        pass
    return answer


def on_threads(
    problem: Problem, jobs: Sequence[Job[T]], clock: Clock, workers: int
) -> Generator[T | None, None, None]:
    """No work outlives the generator.

    The calling thread, whose cache is warm, takes the second job: the first is often a short check.
    """
    if min(workers, len(jobs)) < 2:
        yield from (run_job(problem, job, clock) for job in jobs)
        return
    waiting = [(index, job) for index, job in enumerate(jobs) if index != 1][::-1]
    answers: dict[int, T | None] = {}
    bell: SimpleQueue[None] = SimpleQueue()  # rung by each helper as it ends
    ended: list[bool] = []
    failures: list[BaseException] = []
    helpers, abandoned = 0, False

    def stop() -> bool:
        return abandoned or bool(failures) or clock()

    def run_next() -> bool:
        try:
            index, job = waiting.pop()
        except IndexError:
            return False
        answers[index] = run_job(problem, job, stop)
        return True

    def assist() -> None:
        try:
            while run_next():
                pass
        except BaseException as failure:
            failures.append(failure)
        finally:
            ended.append(True)
            bell.put(None)

    try:
        # threading.Thread.start waits for the thread to wake, which can cost a tenth of a solve.
        while helpers < min(workers, len(jobs)) - 1:
            _thread.start_new_thread(assist, ())
            helpers += 1
        answers[1] = run_job(problem, jobs[1], stop)
        for index in range(len(jobs)):
            while index not in answers and not failures:
                if not run_next():
                    _glance(bell)
            if failures:
                raise failures[0]
            yield answers.pop(index)
    finally:
        abandoned = True
        while len(ended) < helpers:
            _glance(bell)


def _glance(bell: SimpleQueue[None]) -> None:
    with suppress(Empty):
        bell.get(timeout=_GLANCE)


def on_executor(
    problem: Problem, jobs: Sequence[Job[T]], clock: Clock, workers: int, executor: Executor
) -> Generator[T | None, None, None]:
    """One batch for each worker, so that the graph travels to it once."""
    batches = min(workers, len(jobs))
    futures = []
    try:
        for k in range(batches):
            futures.append(executor.submit(run_batch, problem, jobs[k::batches], clock))
        for index in range(len(jobs)):
            future = futures[index % batches]
            while not future.done() and clock.remaining() > -_GRACE:
                wait([future], _GLANCE)
            yield future.result()[index // batches] if future.done() else None
    finally:
        for future in futures:
            future.cancel()


def run_batch(problem: Problem, jobs: Sequence[Job[T]], clock: Clock) -> list[T | None]:
    return [run_job(problem, job, clock) for job in jobs]
