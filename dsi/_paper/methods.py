"""The paper's two methods: the sweep of the nonlinear Laplacian, and DSI."""

from collections.abc import Iterator

import numpy as np

from dsi._core import kernels
from dsi._core.types import Effort, Floats, Side
from dsi._model.problem import Candidate, Problem
from dsi._runtime.driver import Search

# The most heat steps, and the relative fall of the Rayleigh quotient at which they end.
HEAT: dict[Effort, tuple[int, float]] = {
    "fast": (200, 1e-3),
    "default": (2000, 2e-4),
    "strong": (20_000, 1e-6),
}
# The most DSI steps between flip checks. Late steps move one node each, which a flip does cheaper.
STEPS: dict[Effort, int] = {"fast": 100, "default": 1000, "strong": 10_000}
_HEAT_SHARE = 0.5  # The heat equation gets this share of a time limit, and the rest makes a cut.


def sweep(search: Search, effort: Effort, start: Floats | None) -> None:
    """The baseline. A given start replaces the random one of the heat equation."""
    side = level_set(
        search.problem, _eigenvector(search, effort, start), search.scheduler.new_run()
    )
    if side is not None:
        search.best.offer(search.problem.assess(side))


def dsi(search: Search, effort: Effort, start: Floats | None) -> None:
    """DSI from the given start, or else from the eigenvector and from its sweep cut."""
    starts = [_eigenvector(search, effort, None) if start is None else start]
    problem, run = search.problem, search.scheduler.new_run()
    if start is None and (side := level_set(problem, starts[0], run)) is not None:
        search.best.offer(problem.assess(side))
        starts.insert(0, as_signs(side))
    for x in starts:
        for progress in descend(problem, x, STEPS[effort], run):
            if isinstance(progress, Candidate):
                search.best.offer(progress)
            else:
                search.best.note(*progress)


def descend(
    problem: Problem, x: Floats, steps: int, run: kernels.Run
) -> Iterator[Candidate | tuple[float, Side]]:
    """Dinkelbach's iteration on r(x), resumed until no single flip improves the cut.

    Yields r after each step, with the upper level set, and each cut at which the iteration rests.
    """
    iterate = kernels.Iterate(problem.digraph, run)
    best = None
    while True:
        r, signs = iterate.load(x), None
        for _ in range(steps):
            if not (after := iterate.step()) < r:
                break
            r, signs = after, iterate.signs()
            yield r, (signs > 0).view(np.uint8)
        # The last vector may hold zeros; its best level set is never above r.
        side = level_set(problem, x if signs is None else signs.astype(np.float64), run)
        cut = None if side is None else problem.assess(side)
        if cut is not None and (best is None or cut.ratio < best.ratio):
            yield (best := cut)
        if best is None:
            return
        flipped = problem.assess(problem.model.flip(best.side, run))
        if not flipped.ratio < best.ratio:
            return
        yield (best := flipped)
        x = as_signs(best.side)


def as_signs(side: Side) -> Floats:
    """r equals the conductance at this vector, and not at the 0/1 indicator."""
    return np.where(side, 1.0, -1.0)


def level_set(problem: Problem, scores: Floats, run: kernels.Run) -> Side | None:
    return kernels.sweep(problem.digraph, problem.floors, scores, run)


def _eigenvector(search: Search, effort: Effort, start: Floats | None) -> Floats:
    problem = search.problem
    y = (
        search.scheduler.seeds.random.standard_normal(problem.digraph.n)
        if start is None
        else unit_range(start)
    )
    try:
        kernels.heat(
            problem.digraph,
            problem.model.arc_volumes,
            y,
            *HEAT[effort],
            search.scheduler.new_run(_HEAT_SHARE),
        )
    except kernels.OutOfTime:
        search.was_cut_short = True
    return y


def unit_range(x: Floats) -> Floats:
    """A nonconstant vector moved onto [-1, 1], where its squares are safe."""
    low, high = float(x.min()) / 2, float(x.max()) / 2
    return (x - (low + high)) / (high - low)
