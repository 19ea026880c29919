"""Where the ladders of the two kinds of branching start."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from dsi._bounds.branching.targets import FIRST_STEP, Ladder
from dsi._bounds.branching.tree import BY_FLOWS, Bounding, Volumes, difficulty
from dsi._bounds.claim import Claim
from dsi._core import kernels
from dsi._model.problem import Problem
from dsi._runtime.driver import Search

QUADRATIC_NODES = 4096  # Larger graphs get none: a factorisation takes n² memory and n³ time.

_FLOW_SIZES = 60  # A first flow takes about so many sizes of work.
_EASY = 2  # Flows close at once at this difficulty.
_FLOW_NODES = 1, 2, 4  # Flows take the cuts lighter than so many nodes, the fewest that help.
_THINNING_ROUNDS = 0, 2, 6  # Large sets use the best of these, and small sets the last.
_CUBED_WORK = 1 / 150  # A factorisation takes this times n³ in work.
_RELAXED_SHARE = 0.94  # A rung asks for this share of the estimate, to leave a margin.


def flow_ladder(search: Search) -> Ladder:
    hardness = difficulty(search)
    aim = search.best.sufficient_bound * _EASY / hardness if hardness > _EASY else math.inf
    return Ladder(search, aim, lambda _: BY_FLOWS, _FLOW_SIZES * search.problem.digraph.size)


def quadratic_ladder(search: Search) -> Ladder:
    """It starts from what needs no node fixed. That is weakest at the two ends of the volumes."""
    problem, sufficient = search.problem, search.best.sufficient_bound
    views = _thinnings(search)
    tops = [_relaxed(search, x, problem.greatest / 2, problem.greatest) for x in views]
    top = max(tops)
    upper = Volumes(Bounding.QUADRATICS, thinned=views[tops.index(top)])
    lower = upper._replace(thinned=views[-1])
    typical = _typical_strength(problem.digraph)
    for nodes in _FLOW_NODES:
        ranges = partial(_split_volumes, problem, lower, upper, nodes * typical)
        least = _border(problem, nodes * typical, sufficient)
        if (bottom := _relaxed(search, views[-1], least, 2 * least)) >= min(top, sufficient):
            break
    aim = max(FIRST_STEP * sufficient, min(top, bottom))
    cost = max(_CUBED_WORK * problem.digraph.n**3, _FLOW_SIZES * problem.digraph.size)
    return Ladder(search, aim, ranges, cost)


def _thinnings(search: Search) -> list[kernels.Digraph]:
    """The smaller the sets, the more it pays to thin the arcs. Without direction it does not."""
    g, run = search.problem.digraph, search.scheduler.new_run()
    if search.problem.model.symmetric:
        return [g]
    return [kernels.thin(g, rounds, run) for rounds in _THINNING_ROUNDS]


def _relaxed(search: Search, g: kernels.Digraph, least: float, greatest: float) -> float:
    """What a quadratic bound can probably show over these volumes, without branching."""
    claim = Volumes(Bounding.QUADRATICS, least, greatest).of(Claim.of(search))
    tasks = [partial(_relaxed_ratio, g, claim, side) for side in search.problem.smaller_sides]
    with search.scheduler.run_all(tasks) as ratios:
        return _RELAXED_SHARE * min(x if x and x > 0 else 0 for x in ratios)


def _border(problem: Problem, weight: float, aim: float) -> float:
    """Quadratic bounds are weak on small sets, and flows close at once on those whose cut would
    have to be below this weight."""
    return max(min(weight / aim, problem.greatest / 2) if aim else 0, problem.least)


def _split_volumes(
    problem: Problem, lower: Volumes, upper: Volumes, weight: float, aim: float
) -> list[Volumes]:
    """Flows up to the border, and then `lower`, and `upper` for the upper half of the volumes."""
    border, middle = _border(problem, weight, aim), problem.greatest / 2
    small = [Volumes(Bounding.FLOWS, greatest=border)] if border > problem.least else []
    if lower.thinned is upper.thinned or border >= middle:
        return [*small, upper._replace(least=border)]
    return [*small, lower._replace(least=border, greatest=middle), upper._replace(least=middle)]


def _typical_strength(g: kernels.Digraph) -> float:
    """The median, by volume, of what a node can carry both ways."""
    strength = np.minimum(g.out_degree, g.in_degree)
    order = np.argsort(strength)
    return float(strength[order[np.searchsorted(np.cumsum(g.vol[order]), g.total / 2)]])


def _relaxed_ratio(
    g: kernels.Digraph, claim: Claim, side: int, run: kernels.Run
) -> Iterator[float]:
    yield kernels.relaxed_ratio(g, claim, side, run)
