"""effort="fast". One round as a rule: on most graphs a second would be mostly waiting."""

from collections.abc import Iterator

from dsi._core import kernels
from dsi.solvers import refine, starts
from dsi.solvers.problem import Candidate, Problem
from dsi.solvers.search import Search

_SPARSE = 5  # below this many entries a node, moves miss what flows find
_THIN = 1e-3  # a conductance at which a cut is a handful of arcs
_POCKET = 0.03  # a pocket below this conductance suggests larger ones, which hold hubs
_LARGE = 2**21
_ONE_WAY = 6  # in random digraphs, the best even cut is about 3 times heavier on its way back


def solve(search: Search) -> None:
    problem = search.problem
    if problem.net.size <= _LARGE or problem.model.symmetric:
        cut, *_ = search.try_all([_multilevel, _flows])
    else:
        # Multilevel search is slow on large graphs that mix well, and cannot see a one-way cut.
        cut, *_ = search.try_all([starts.sinks] if problem.min_balance else [starts.sinks, _flows])
        if _ONE_WAY * cut.leaving < cut.entering and _is_even(cut) and problem.is_wide(cut):
            return
        (cut,) = search.try_all([_multilevel])
    best, thin = search.incumbent, cut.ratio * problem.unit < _THIN
    if cut.ratio > 2 * best.ratio:
        return
    if thin and not _is_sparse(problem) and cut.volume < problem.net.total / 3:
        search.try_all([_multilevel] * 2)  # one bad merge can hide a cut this thin
    elif _is_sparse(problem) or (thin and problem.is_wide(cut)):  # a road map, or nearly a DAG
        search.try_all(refine.mqi_of_halves(cut, best))


def _multilevel(problem: Problem, run: kernels.Run) -> Iterator[Candidate]:
    yield (cut := next(starts.multilevel(3, problem, run)))
    if _is_sparse(problem) or problem.is_wide(cut):
        return
    if _is_even(cut):
        yield refine.by_flow(problem, cut, run, 0.1, penalty=0)
        return
    smaller = cut.smaller_side
    for side in problem.smaller_sides:
        yield (cut := refine.by_mqi(problem, cut, smaller, side, run))


def _flows(problem: Problem, run: kernels.Run) -> Iterator[Candidate]:
    yield (cut := starts.single_node(problem))
    if not problem.model.symmetric:
        other = next(starts.drift(problem, run))
        yield (cut := other if problem.beats(other, cut) else cut)
    if problem.min_balance == 0:
        # Many hubs keep these flows short.
        sides = problem.smaller_sides
        yield (cut := starts.among_non_hubs(0.4, sides, cut, problem, run))
        if len(sides) == 1 and cut.ratio * problem.unit < _POCKET and not _is_sparse(problem):
            yield starts.among_non_hubs(0.12, sides, cut, problem, run)


def _is_sparse(problem: Problem) -> bool:
    return problem.net.size < _SPARSE * problem.net.n


def _is_even(cut: Candidate) -> bool:
    return cut.volume > (cut.vol0 + cut.vol1) / 5
