"""How every search for a cut begins: its parts are put together, and a cut of 0 is ruled out."""

from concurrent.futures import Executor

from dsi._core import kernels
from dsi._model.problem import Problem
from dsi._runtime.best import BestCut, Proof
from dsi._runtime.clock import Clock
from dsi._runtime.driver import Search
from dsi._runtime.scheduler import Scheduler
from dsi._runtime.seeds import Seeds
from dsi._search.balance import first_cut

_GRACE = 0.1  # A cut of 0 is so much better than any other that it may be so many seconds late.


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


def rule_out_zero(search: Search) -> None:
    """Raises Proved if the answer is 0. It takes linear time."""
    problem, model = search.problem, search.problem.model
    run = kernels.Run(0, Clock(search.scheduler.clock.remaining() + _GRACE))
    model.learn_components(run, search.scheduler.workers)
    if model.is_connected:
        return
    side = kernels.zero_cut(problem.digraph, problem.floors, *model.components, run)
    if side is not None and (cut := problem.assess(side)).ratio == 0:
        search.best.keep(cut)
        search.best.accept(Proof(optimal=True))
