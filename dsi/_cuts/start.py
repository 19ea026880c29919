"""How every search for a cut begins: it is put together, and a cut of 0 is ruled out."""

from collections.abc import Callable
from concurrent.futures import Executor

from dsi._core import kernels
from dsi._cuts.balance import first_cut
from dsi._model.confinement import ConfinedProblem
from dsi._model.problem import Problem
from dsi._runtime.best import BestCut, Proof
from dsi._runtime.clock import Clock
from dsi._runtime.driver import Search
from dsi._runtime.scheduler import Scheduler
from dsi._runtime.seeds import Seeds

# A cut of 0 is so much better than any other that the check may overrun a limit by these seconds.
_GRACE = 0.1


def new_search(
    problem: Problem,
    seed: int = 0,
    clock: Clock | None = None,
    workers: int = 1,
    executor: Executor | None = None,
    new_best: Callable[..., BestCut] = BestCut,
) -> Search:
    seeds = Seeds(seed)
    best = new_best(problem, lambda: first_cut(problem, seeds.random))
    return Search(problem, best, Scheduler(seeds, clock or Clock(), workers, executor))


def rule_out_zero(search: Search) -> None:
    """End the search if the strong components give an allowed cut of 0. It takes linear time."""
    problem = search.problem
    if isinstance(problem, ConfinedProblem):
        return  # Each of its directions does this for itself.
    model = problem.model
    run = kernels.Run(0, Clock(search.scheduler.clock.remaining() + _GRACE))
    model.learn_components(run, search.scheduler.workers)
    if model.is_connected:
        return
    side = kernels.zero_cut(problem.digraph, problem.floors, *model.components, run)
    if side is None:
        return
    cut = problem.assess(side)
    if cut.ratio == 0:
        search.best.keep(cut)
        search.best.accept(Proof(optimal=True))
