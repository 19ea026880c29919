"""The unit of work that threads and executors share.

A task yields ever better answers, and its last one counts. Each has its own seed, and answers come
back in task order, so nothing depends on who ran what.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Generic, TypeAlias, TypeVar

from dsi._core import kernels

T = TypeVar("T", covariant=True)
Task: TypeAlias = Callable[[kernels.Run], Iterator[T]]

WAIT_SECONDS = 0.02  # A thread that waits for an answer wakes so often, for the clock and Ctrl-C.


@dataclass(frozen=True)
class Job(Generic[T]):
    """A task with its seed. It must not be a tuple, because Dask reads a tuple as a call."""

    task: Task[T]
    seed: int

    def run(self, stop: Callable[[], bool]) -> T | None:
        """None if it is stopped before its first answer."""
        latest = None
        with suppress(kernels.OutOfTime):
            answers = self.task(kernels.Run(self.seed, stop))
            while not stop() and (answer := next(answers, None)) is not None:
                latest = answer
        return latest
