"""method="auto": several kinds of start, a short try at a proof, then refinement."""

from collections.abc import Iterator
from functools import partial

from dsi._core import kernels
from dsi._types import Effort, Floats
from dsi.solvers import paper, refine, starts
from dsi.solvers.branching import Branching, difficulty
from dsi.solvers.problem import Candidate, Problem
from dsi.solvers.search import Search
from dsi.solvers.workers import Task

_SPARSE = 5  # below this many entries a node, moves miss what flows find
_WIDE = 0.03  # from this share of crossing weight on, annealing pays


def solve(
    search: Search, effort: Effort, start: Floats | None, branching: Branching | None = None
) -> None:
    problem = search.problem
    if problem.min_balance == 0:
        search.offer(starts.single_node(problem))
    pool = []
    if start is not None:
        side = paper.level_set(problem, start, search.new_run())
        side = (start > start.mean()).view("u1") if side is None else side
        pool = [refine.moved(problem, side, search.new_run())]
        search.offer(pool[0])
    if effort == "fast":
        _solve_fast(search)
        return
    branching = branching or Branching(search)
    pool += _run(search, _scouts(search, 2, 2))
    proof_tried = _try_proof(search, branching, 4)
    generations = 0 if effort == "default" else min(4 + 10**7 // problem.net.size, 60)
    pool = _distinct([search.incumbent, *pool])
    parents = (pool * 8)[: 2 if effort == "default" else 8]
    pool = _run(search, [partial(_evolve, cut, generations) for cut in parents], remote=True)
    pool = _distinct([search.incumbent, *pool])
    _run(search, [partial(_merge, pool, k) for k in range(2)])
    if search.incumbent is not proof_tried or effort == "strong":
        _try_proof(search, branching, 2 if effort == "default" else 100)


def _solve_fast(search: Search) -> None:
    problem = search.problem
    net = problem.net
    cut, *_ = _run(search, _scouts(search, 1, 1))
    if cut.ratio > 2 * search.incumbent.ratio and net.size > _SPARSE * net.n:
        return
    small = cut.side ^ (cut.vol1 > cut.vol0)
    if net.size < _SPARSE * net.n:
        halves = [small, small ^ 1]
    elif cut.volume < net.total / 5:
        halves = [small]
    else:
        _run(search, [partial(_in_band, cut)])
        return
    best = search.incumbent
    _run(search, [partial(_mqi, best, half, s) for half in halves for s in problem.smaller_sides])


def _scouts(search: Search, multilevels: int, pocket_rounds: int) -> list[Task[Candidate]]:
    problem = search.problem
    tasks: list[Task[Candidate]] = [partial(starts.multilevel, 4)] * multilevels
    if not problem.model.symmetric:
        tasks.append(starts.drift)
    if problem.min_balance == 0:
        for side in problem.smaller_sides:
            tasks.append(partial(starts.pockets, side, pocket_rounds, search.incumbent))
    return tasks


def _run(search: Search, tasks: list[Task[Candidate]], *, remote: bool = False) -> list[Candidate]:
    return [cut for cut in search.try_all(tasks, remote=remote) if cut is not None]


def _distinct(cuts: list[Candidate]) -> list[Candidate]:
    by_value = {(cut.ratio, cut.volume): cut for cut in cuts}
    return [by_value[value] for value in sorted(by_value)]


def _try_proof(search: Search, branching: Branching, rounds: int) -> Candidate:
    size = search.problem.net.size
    if difficulty(search) < 2 + rounds / 10 or size < 500:
        for _ in range(rounds):
            branching.advance(60 * size + 30_000)
    return search.incumbent


def _mqi(cut: Candidate, within, side: int, problem: Problem, run: kernels.Run) -> Iterator[Candidate]:
    yield refine.by_mqi(problem, cut, within, side, run)


def _in_band(cut: Candidate, problem: Problem, run: kernels.Run) -> Iterator[Candidate]:
    yield refine.by_flow(problem, cut, run, 0.1, 0)


def _is_wide(problem: Problem, cut: Candidate) -> bool:
    return bool(cut.leaving + cut.entering > _WIDE * problem.net.out_degree.sum())


def _evolve(
    cut: Candidate, generations: int, problem: Problem, run: kernels.Run
) -> Iterator[Candidate]:
    best = cut
    for k in range(1 + generations):
        other = next(starts.multilevel(4, problem, run))
        if k:
            other = refine.by_flow(problem, other, run)
        yield (cut := refine.by_crossing(problem, cut, other, run))
        if problem.min_balance > 0:
            for side in problem.smaller_sides:
                for cut in starts.pockets(side, 1, cut, problem, run):
                    yield cut
        yield (cut := refine.by_flow(problem, cut, run))
        if _is_wide(problem, cut):
            yield (cut := refine.by_annealing(problem, cut, run, 1000 if k else 300, (1, 0.5)[k % 2]))


def _merge(pool: list[Candidate], k: int, problem: Problem, run: kernels.Run) -> Iterator[Candidate]:
    cut = pool[0]
    for other in pool[1 + k :: 2] or [cut]:
        yield (cut := refine.by_crossing(problem, cut, other, run))
    yield refine.by_flow(problem, cut, run, (0.3, 0.15)[k], 0)
