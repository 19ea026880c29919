"""The paper's two methods: the sweep of the nonlinear Laplacian, and DSI."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dsi._core import kernels
from dsi._core.types import Effort, Floats, Side
from dsi._model.problem import Candidate, Problem
from dsi._runtime.best import BestCut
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


class Iterate(NamedTuple):
    """A vector of the iteration: its value r, and its upper level set, which is not measured."""

    r: float
    side: Side


def sweep(search: Search, effort: Effort, start: Floats | None) -> None:
    """The baseline. A given start replaces the random one of the heat equation."""
    vector, is_finished = _eigenvector(search, effort, start)
    side = level_set(search.problem, vector, search.scheduler.new_run())
    if side is not None:
        search.best.offer(search.problem.assess(side))
    if not is_finished:
        raise kernels.OutOfTime


def dsi(search: Search, effort: Effort, start: Floats | None) -> None:
    """DSI from the given start, or else from the eigenvector's sweep cut and from itself."""
    problem = search.problem
    if start is not None:
        _follow(search.best, descend(problem, start, STEPS[effort], search.scheduler.new_run()))
        return
    vector, is_finished = _eigenvector(search, effort, None)
    run = search.scheduler.new_run()
    side = level_set(problem, vector, run)
    if side is not None:
        search.best.offer(problem.assess(side))
        _follow(search.best, descend(problem, as_signs(side), STEPS[effort], run))
    _follow(search.best, descend(problem, vector, STEPS[effort], run))
    if not is_finished:
        raise kernels.OutOfTime


def _follow(best: BestCut, progress: Iterator[Candidate | Iterate]) -> None:
    """Offer each cut, and add each iterate to the history.

    Measuring a level set costs more than a step. So it is done only for a watcher, or if the
    iteration is cut off before it has come to rest.
    """
    unmeasured = None
    try:
        for found in progress:
            if isinstance(found, Candidate):
                unmeasured = None
                best.offer(found)
            elif best.add_to_history(found.r):
                unmeasured = found.side
                if best.watcher is not None:
                    cut = best.problem.assess(found.side)
                    if cut.score < best.score:
                        best.tell(cut)
    finally:
        if unmeasured is not None:
            best.keep(best.problem.assess(unmeasured))


def descend(
    problem: Problem, x: Floats, steps: int, run: kernels.Run
) -> Iterator[Candidate | Iterate]:
    """Dinkelbach's iteration on r(x), resumed until no single flip improves the cut.

    Yields the iterate after each step, and each better cut at which the iteration rests.
    """
    iterate = kernels.Iterate(problem.digraph, run)
    best = None
    while True:
        r = iterate.load(x)
        signs = None
        for _ in range(steps):
            next_r = iterate.step()
            if not next_r < r:
                break
            r = next_r
            signs = iterate.signs()
            yield Iterate(r, (signs > 0).view(np.uint8))

        # The last vector may hold zeros. Its best level set is never above r.
        last = x if signs is None else signs.astype(np.float64)
        side = level_set(problem, last, run)
        cut = None if side is None else problem.assess(side)
        if cut is not None and (best is None or cut.ratio < best.ratio):
            best = cut
            yield best
        if best is None:
            return

        flipped = problem.assess(problem.model.flip(best.side, run))
        if not flipped.ratio < best.ratio:
            return
        best = flipped
        yield best
        x = as_signs(best.side)


def as_signs(side: Side) -> Floats:
    """r equals the conductance at this vector, and not at the 0/1 indicator."""
    return np.where(side, 1.0, -1.0)


def level_set(problem: Problem, scores: Floats, run: kernels.Run) -> Side | None:
    return kernels.sweep(problem.digraph, problem.floors, scores, run)


def _eigenvector(search: Search, effort: Effort, start: Floats | None) -> tuple[Floats, bool]:
    """The vector at which the heat equation ends, and whether it ended within its time."""
    problem = search.problem
    if start is None:
        vector = search.scheduler.seeds.random.standard_normal(problem.digraph.n)
    else:
        vector = unit_range(start)
    max_steps, tolerance = HEAT[effort]
    run = search.scheduler.new_run(_HEAT_SHARE)
    try:
        kernels.heat(problem.digraph, problem.model.arc_volumes, vector, max_steps, tolerance, run)
    except kernels.OutOfTime:
        return vector, False
    return vector, True


def unit_range(x: Floats) -> Floats:
    """A nonconstant vector moved onto [-1, 1], where its squares are safe."""
    # The ends are halved first, since their difference may overflow.
    half_low = float(x.min()) / 2
    half_high = float(x.max()) / 2
    return (x - (half_low + half_high)) / (half_high - half_low)
