"""method="auto": several kinds of start, a short try at a proof, then refinement.

The tasks of a round are independent, and their number never depends on the workers.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from dsi._core import kernels
from dsi._types import Array, Effort, Floats
from dsi.solvers import paper, refine, starts
from dsi.solvers.branching import Branching, difficulty
from dsi.solvers.problem import Candidate, Problem
from dsi.solvers.search import Search
from dsi.solvers.workers import Task

_SPARSE = 5  # below this many entries a node, moves miss what flows find
_WIDE = 0.03  # a boundary with this share of the weight suits annealing better than a band flow
_THIN = 1e-3  # a conductance at which a cut is a handful of arcs
_LARGE = 2**21
_ONE_WAY = 6  # in random digraphs, the best even cut is about 3 times heavier on its way back
_TRIES = 8  # a multilevel start's work at its coarse levels, in sizes of the graph
_TINY = 500  # graphs below this size are always worth a try at a proof


def solve(
    search: Search, effort: Effort, start: Floats | None, branching: Branching | None = None
) -> None:
    problem = search.problem
    pool = [] if start is None else search.try_all([partial(_from_vector, start)])
    if effort == "fast":
        _solve_fast(search)
        return
    if problem.min_balance == 0:
        search.offer(starts.single_node(problem))
    branching = branching or Branching(search)
    sides = problem.smaller_sides if problem.min_balance == 0 else ()
    scouts = [partial(_scout, side[:1], search.incumbent) for side in (sides, sides[::-1])]
    pool += search.try_all(scouts if problem.model.symmetric else [*scouts, starts.drift])
    _try_proof(search, branching, effort)

    best = search.incumbent
    parents = _ranked([best, *pool]) * 8
    tasks: list[Task[Candidate]]
    if effort == "default":
        # The short tasks fill the gap that the two long ones leave between the workers.
        tasks = [partial(_deepen, cut, 0) for cut in parents[:2]]
        tasks += [partial(starts.multilevel, _TRIES)] * 4
    else:
        tasks = [
            partial(_evolve, cut, min(4 + 10**7 // problem.net.size, 60)) for cut in parents[:8]
        ]
    if problem.min_balance > 0:
        # The best cut is then often a union of pockets, and which hubs reveal it varies.
        tasks[2:2] = [partial(starts.union, hubs, best) for hubs in (2, 5, 32)]
        tasks += [partial(_mqi, best, half, side) for half, side in _halves(best)]
        tasks += [partial(starts.multilevel, _TRIES)] * 4
    pool = _ranked([best, *search.try_all(tasks, remote=True)])
    mates = pool[1:3] if effort == "default" else pool[1:]
    tasks = [partial(_merge, pool[0], mates[k::2], 0.2) for k in range(2)]
    if problem.min_balance > 0:
        seen = np.bitwise_or.reduce([_smaller_side(cut) for cut in pool if cut.ratio < np.inf])
        tasks += [partial(_mqi, pool[0], seen, side) for side in problem.smaller_sides]
    search.try_all(tasks)
    if search.incumbent is not best:
        _try_proof(search, branching, effort)


def _scout(
    sides: tuple[int, ...], best: Candidate, problem: Problem, run: kernels.Run
) -> Iterator[Candidate]:
    yield (cut := next(starts.multilevel(_TRIES, problem, run)))
    start = best if problem.beats(best, cut) else cut
    yield from (x for x in starts.pockets(sides, start, problem, run) if x is not start)


def _solve_fast(search: Search) -> None:
    """One round as a rule: on most graphs a second would cost more in waiting than in work."""
    problem = search.problem
    scouts = [_quick_multilevel, _quick_flows]
    if problem.net.size > _LARGE and not problem.model.symmetric:
        # Multilevel search is slow on large graphs that mix well, and cannot see a one-way cut.
        cut, *_ = search.try_all([starts.sinks, *[scouts.pop()] * (problem.min_balance == 0)])
        if (
            _ONE_WAY * cut.leaving < cut.entering
            and cut.volume > problem.net.total / 5
            and _is_wide(problem, cut)
        ):
            return
    cut, *_ = search.try_all(scouts)
    best = search.incumbent
    if cut.ratio > 2 * best.ratio:
        return
    if _is_sparse(problem):
        search.try_all([partial(_mqi, best, half, side) for half, side in _halves(cut)])
    elif cut.ratio * problem.unit < _THIN:
        if cut.volume < problem.net.total / 3:
            search.try_all([_quick_multilevel] * 2)  # one bad merge can hide a cut this thin
        elif _is_wide(problem, cut):  # nearly a DAG, where flows see far more than moves
            search.try_all([partial(_mqi, best, half, side) for half, side in _halves(cut)])


def _quick_multilevel(problem: Problem, run: kernels.Run) -> Iterator[Candidate]:
    yield (cut := next(starts.multilevel(3, problem, run)))
    if _is_sparse(problem) or _is_wide(problem, cut):
        return
    if cut.volume > problem.net.total / 5:
        yield refine.by_flow(problem, cut, run, 0.1, penalty=0)
        return
    smaller = _smaller_side(cut)
    for side in problem.smaller_sides:
        yield (cut := refine.by_mqi(problem, cut, smaller, side, run))


def _quick_flows(problem: Problem, run: kernels.Run) -> Iterator[Candidate]:
    yield (cut := starts.single_node(problem))
    if not problem.model.symmetric:
        other = next(starts.drift(problem, run))
        yield (cut := other if problem.beats(other, cut) else cut)
    if problem.min_balance == 0:
        # Many hubs keep these flows short.
        sides = problem.smaller_sides
        yield (cut := starts.among_non_hubs(0.4, sides, cut, problem, run))
        if len(sides) == 1 and cut.ratio * problem.unit < _WIDE and not _is_sparse(problem):
            yield starts.among_non_hubs(0.12, sides, cut, problem, run)


def _try_proof(search: Search, branching: Branching, effort: Effort) -> None:
    """Spend a bounded amount of work, and only where the search tree promises to be small."""
    problem = search.problem
    size = problem.net.size
    # A binding balance makes the tree far larger than the ratio alone suggests.
    binding = problem.min_balance > 0 and search.incumbent.volume < 1.5 * problem.least
    rounds, limit = (100, 5) if effort == "strong" else (5, 2)
    if size < _TINY or difficulty(search) < limit:
        for _ in range(rounds if size < _TINY or not binding else rounds // 10):
            work = min(50 * size + 30_000, 4 * 10**7)
            branching.advance(work, 4 * work)


def _smaller_side(cut: Candidate) -> Array:
    return cut.side ^ (cut.vol1 > cut.vol0)


def _halves(cut: Candidate) -> list[tuple[Array, int]]:
    """Each side of the cut to look within, and which side the smaller one is."""
    own = int(cut.vol1 <= cut.vol0)
    return [(half, own) for half in (cut.side, cut.side ^ 1)]


def _ranked(cuts: list[Candidate]) -> list[Candidate]:
    by_value = {(cut.ratio, cut.volume): cut for cut in cuts}
    return [by_value[value] for value in sorted(by_value)]


def _is_sparse(problem: Problem) -> bool:
    return problem.net.size < _SPARSE * problem.net.n


def _is_wide(problem: Problem, cut: Candidate) -> bool:
    return bool(cut.leaving + cut.entering > _WIDE * problem.net.out_degree.sum())


def _from_vector(x: Floats, problem: Problem, run: kernels.Run) -> Iterator[Candidate]:
    side = paper.level_set(problem, x, run)
    yield refine.moved(problem, (x > x.mean()).view("u1") if side is None else side, run)


def _mqi(
    cut: Candidate, within: Array, side: int, problem: Problem, run: kernels.Run
) -> Iterator[Candidate]:
    yield refine.by_mqi(problem, cut, within, side, run)


def _evolve(
    cut: Candidate, generations: int, problem: Problem, run: kernels.Run
) -> Iterator[Candidate]:
    """Cross the cut with fresh starts, refining both the starts and the children."""
    for k in range(1, generations + 1):
        other = next(starts.multilevel(_TRIES, problem, run))
        *_, other = _deepen(other, k, problem, run)
        yield (cut := refine.by_crossing(problem, cut, other, run))
        *_, cut = _deepen(cut, k, problem, run)
    yield cut


def _deepen(
    cut: Candidate, generation: int, problem: Problem, run: kernels.Run
) -> Iterator[Candidate]:
    if generation % 2:
        for pocket in starts.pockets(problem.smaller_sides, cut, problem, run):
            yield (cut := pocket)
    yield (cut := refine.by_flow(problem, cut, run))
    if _is_wide(problem, cut):
        sweeps, hot = 2000 if generation else 300, 0.5 if generation % 2 else 1.0
        yield refine.by_annealing(problem, cut, run, sweeps, hot)


def _merge(
    cut: Candidate, others: list[Candidate], band: float, problem: Problem, run: kernels.Run
) -> Iterator[Candidate]:
    for other in others:
        yield (cut := refine.by_crossing(problem, cut, other, run))
    yield refine.by_flow(problem, cut, run, band, penalty=0)
