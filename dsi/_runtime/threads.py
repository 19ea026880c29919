"""Running tasks on threads that end with the call."""

import _thread
from collections.abc import Generator, Sequence
from contextlib import suppress
from queue import Empty, SimpleQueue

from dsi._runtime.clock import Clock
from dsi._runtime.tasks import GLANCE, Job, T


def on_threads(
    jobs: Sequence[Job[T]], clock: Clock, workers: int
) -> Generator[T | None, None, None]:
    """The calling thread takes the first job. No work outlives the generator."""
    if min(workers, len(jobs)) < 2:
        yield from (job.run(clock) for job in jobs)
        return
    waiting = list(enumerate(jobs))[:0:-1]
    answers: dict[int, T | None] = {}
    bell: SimpleQueue[None] = SimpleQueue()  # Each helper rings it as it ends.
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
        answers[index] = job.run(stop)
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
        answers[0] = jobs[0].run(stop)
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
        bell.get(timeout=GLANCE)
