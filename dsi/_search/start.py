"""Putting a search together."""

from concurrent.futures import Executor

from dsi._model.problem import Problem
from dsi._runtime.best import BestCut
from dsi._runtime.clock import Clock
from dsi._runtime.driver import Search
from dsi._runtime.scheduler import Scheduler
from dsi._runtime.seeds import Seeds
from dsi._search.balance import first_cut


def new_search(
    problem: Problem,
    seed: int = 0,
    clock: Clock | None = None,
    workers: int = 1,
    executor: Executor | None = None,
) -> Search:
    seeds = Seeds(seed)
    best = BestCut(problem, lambda: first_cut(problem, seeds.random))
    return Search(problem, best, Scheduler(seeds, clock or Clock(), workers, executor))
