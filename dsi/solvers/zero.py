"""Cuts of conductance 0, which every method rules out first."""

from collections.abc import Iterator

from dsi._core import kernels
from dsi.solvers.problem import Candidate, Problem
from dsi.solvers.search import Search
from dsi.solvers.workers import Task


def task(search: Search) -> Task[Candidate]:
    """It has an answer only if the graph is not strongly connected, and then ends the search.

    So it must come first in its round. It halts the tasks beside it.
    """

    def find(problem: Problem, run: kernels.Run) -> Iterator[Candidate]:
        model = problem.model
        if not model.is_connected(run):
            side = kernels.zero_cut(problem.net, problem.floors, *model.components(run), run)
            if side is not None and (cut := problem.assess(side)).ratio == 0:
                search.clock.halted = True
                yield cut

    return find


def settle(search: Search) -> None:
    """Raises Stopped if the answer is 0, and BalanceError if there is no answer."""
    search.try_all([task(search)])
    if search.problem.min_balance > 0:
        search.offer(search.incumbent)
