"""Who runs the work, with which seed, and until when."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from contextlib import closing, contextmanager
from dataclasses import dataclass

from dsi._core import kernels
from dsi._runtime.clock import Clock
from dsi._runtime.executors import on_executor
from dsi._runtime.seeds import Seeds
from dsi._runtime.tasks import Job, T, Task
from dsi._runtime.threads import on_threads


@dataclass
class Scheduler:
    """Hands out seeds, and runs tasks on threads or an executor. For the calling thread only."""

    seeds: Seeds
    clock: Clock
    workers: int = 1
    executor: Executor | None = None

    def new_run(self, share: float = 1.0) -> kernels.Run:
        """For kernels that the calling thread runs, within a share of the remaining time."""
        clock = self.clock if share == 1 else self.clock.share(share)
        return kernels.Run(self.seeds.next(), clock)

    def check_time(self) -> None:
        if self.clock():
            raise kernels.OutOfTime

    @contextmanager
    def run_all(
        self, tasks: Sequence[Task[T]], *, remote: bool = False
    ) -> Iterator[Iterator[T | None]]:
        """The tasks' answers in order; None from a task that time cut off before it had one.

        Raises OutOfTime on leaving the context, so that the answers can be used first.
        """
        jobs = [Job(task, self.seeds.next()) for task in tasks]
        if remote and self.executor is not None:
            answers = on_executor(jobs, self.clock, self.workers, self.executor)
        else:
            answers = on_threads(jobs, self.clock, self.workers)
        with closing(answers):
            yield answers
        self.check_time()

    def on_executor(self, tasks: Sequence[Task[T]]) -> list[T | None]:
        """For tasks that bring their own seeds."""
        assert self.executor is not None
        jobs = [Job(task, seed=0) for task in tasks]
        return list(on_executor(jobs, self.clock, self.workers, self.executor))
