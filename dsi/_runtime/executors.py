"""Running tasks on the user's executor."""

from collections.abc import Generator, Sequence
from concurrent.futures import Executor, wait
from typing import Any, cast

from dsi._runtime.clock import Clock
from dsi._runtime.tasks import WAIT_SECONDS, Job, T

_GRACE = 0.1  # Once time is up, remote workers get so many seconds to report.


def _is_dask_client(pool: Any) -> bool:
    return hasattr(pool, "get_executor") and hasattr(pool, "nthreads")


def as_executor(pool: Any) -> Executor | None:
    """A Dask Client has `submit`, but its futures are not those of the standard library."""
    return cast(Executor | None, pool.get_executor(pure=False) if _is_dask_client(pool) else pool)


def pool_size(pool: Any) -> int:
    """0 if it is unknown."""
    if _is_dask_client(pool):
        return int(sum(pool.nthreads().values()))
    # Executors have no public size, but the standard library's keep this attribute.
    return int(getattr(pool, "_max_workers", 0) or 0)


def on_executor(
    jobs: Sequence[Job[T]], clock: Clock, workers: int, executor: Executor
) -> Generator[T | None, None, None]:
    """One batch for each worker, so that the graph travels to it once."""
    batches = min(workers, len(jobs))
    futures = []
    # A pool of threads shares this very object, so halting it ends the batches that have begun.
    clock = clock.share(1)
    try:
        for k in range(batches):
            futures.append(executor.submit(run_batch, jobs[k::batches], clock))
        for index in range(len(jobs)):
            future = futures[index % batches]
            while not future.done() and clock.remaining() > -_GRACE:
                wait([future], WAIT_SECONDS)
            yield future.result()[index // batches] if future.done() else None
    finally:
        clock.halt()
        for future in futures:
            future.cancel()


def run_batch(jobs: Sequence[Job[T]], clock: Clock) -> list[T | None]:
    return [job.run(clock) for job in jobs]
