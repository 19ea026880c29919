"""Cuts of conductance 0, which every method rules out first."""

from dsi._core import kernels
from dsi._runtime.best import Proof
from dsi._runtime.driver import Search


def settle(search: Search) -> None:
    """Raises Proved if the answer is 0. It ignores the time limit, and takes linear time."""
    problem, run = search.problem, kernels.Run()
    model = problem.model
    if model.is_connected(run):
        return
    side = kernels.zero_cut(problem.digraph, problem.floors, *model.components(run), run)
    if side is not None and (cut := problem.assess(side)).ratio == 0:
        search.best.keep(cut)
        search.best.accept(Proof(optimal=True))
