"""The unit of work that threads and executors share.

A task yields ever better answers, and its last one counts. Each has its own seed, and answers come
back in task order, so nothing depends on who ran what.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import TypeAlias, TypeVar

from dsi._core import kernels

T = TypeVar("T")
Task: TypeAlias = Callable[[kernels.Run], Iterator[T]]
Job: TypeAlias = tuple[Task[T], int]  # A job is a task with its seed.

GLANCE = 0.02  # A thread that waits for an answer looks at the clock after so many seconds.


def run_job(job: Job[T], stop: Callable[[], bool]) -> T | None:
    """None if it is stopped before its first answer."""
    task, seed = job
    latest = None
    with suppress(kernels.OutOfTime):
        answers = task(kernels.Run(seed, stop))
        while not stop() and (answer := next(answers, None)) is not None:
            latest = answer
    return latest
