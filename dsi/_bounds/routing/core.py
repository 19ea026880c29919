"""What a routing has to carry: in the whole graph, or in its well-connected core.

Any core gives a sound bound. A good one leaves out the sets nearly as thin as the best cut.
"""

import math
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from dsi._bounds.claim import Claim
from dsi._core import kernels
from dsi._core.types import Floats, Mask
from dsi._model.arithmetic import LOAD_ERROR
from dsi._model.problem import Problem
from dsi._runtime.driver import Search

_HEADROOM = 1.3  # Sets within this factor of the rate are left out of the core.
MAX_TRIMMED = 0.45  # A core may leave out this share of the volume.
_TRIM_ROUNDS = 12
_SINKS = {"per_conductance": 16, "per_root": 0, "max_share": 0.25}
# The shares of the graph that the sinks come from, in turn. A sink hides the set that it lies in,
# so a core must also drain into random balls.
_REACHES = 1, 0.5, 0.5


class Demands(NamedTuple):
    """Routing them within the weights of `digraph` shows that no allowed cut is below the rate
    times the credit."""

    digraph: kernels.Digraph
    rate: float
    sends: Floats
    receives: Floats
    least: float = 0.0  # Each side of an allowed cut has at least this demand.
    nodes: Mask | None = None  # The digraph has these of the graph's nodes, or else all.
    credit: float = 1.0  # It is lower if some demand does not reach those nodes.


def whole_demands(g: kernels.Digraph, claim: Claim) -> Demands:
    rate = kernels.target(g, claim)
    with np.errstate(over="ignore"):
        demand = rate * g.vol
    return Demands(g, rate, demand, demand, rate * claim.least)


def core_demands(search: Search, claim: Claim, run: kernels.Run) -> Demands | None:
    """None unless there is a core into which the rest drains. What fails to drain may be a better
    cut, and is offered as one."""
    rate = kernels.target(search.problem.digraph, claim)
    if (core := _core_at(search, rate, run)) is None:
        return None
    demands, stuck = drained_into(search.problem, core, rate, run)
    if stuck.any():
        search.best.offer(search.problem.assess(stuck.view(np.uint8)))
        return None
    return demands if len(demands.digraph.adj) else None


def drained_into(
    problem: Problem, nodes: Mask, rate: float, run: kernels.Run
) -> tuple[Demands, Mask]:
    """What these nodes must pass on once the rest has drained into them, and who is stuck."""
    g = problem.digraph
    ways = [kernels.drain(x, rate, g.vol, nodes, run) for x in _views(g)]
    stuck = max((stuck for _, stuck in ways), key=lambda x: (g.vol[x].sum(), x.any()))
    credit = 1 - float(g.vol[stuck].sum()) * (1 + LOAD_ERROR) / problem.least
    with np.errstate(over="ignore"):
        demands = [(rate * g.vol + taken)[nodes] for taken, _ in ways]
    return Demands(_among(g, nodes, run), rate, demands[0], demands[-1], 0, nodes, credit), stuck


def without_tight_sets(problem: Problem, demands: Demands, reach: float, run: kernels.Run) -> Mask:
    """Leaves out those that cannot exchange their demand, and some more, with the strongest."""
    inner, nodes = demands.digraph, demands.nodes
    assert nodes is not None
    conductance = demands.rate * problem.unit * problem.digraph.total / (inner.total or math.inf)
    sinks, is_tight = kernels.hubs(inner, _SINKS, conductance, reach, run), np.zeros(inner.n, bool)
    for view, demand in zip(_views(inner), (demands.sends, demands.receives), strict=False):
        is_tight |= kernels.drain(view, _HEADROOM, demand, sinks, run)[1]
    rest = nodes.copy()
    rest[nodes] = ~is_tight
    return largest_component(problem.digraph, rest, run)


def largest_component(g: kernels.Digraph, nodes: Mask, run: kernels.Run) -> Mask:
    component, _ = kernels.components(_among(g, nodes, run), run)
    largest = nodes.copy()
    largest[nodes] = component == np.bincount(component, g.vol[nodes]).argmax()
    return largest


def _among(g: kernels.Digraph, nodes: Mask, run: kernels.Run) -> kernels.Digraph:
    return kernels.subgraph(g, np.flatnonzero(nodes).astype(np.int32), np.zeros(g.n, np.int32), run)


def _views(g: kernels.Digraph) -> list[kernels.Digraph]:
    return [g] if g.symmetric else [g, g.reversed()]


def _core_at(search: Search, rate: float, run: kernels.Run) -> Mask | None:
    """The graph without its nearly tight sets, or None if those are too much of it."""
    g, best = search.problem.digraph, search.best.cut
    core = np.ones(g.n, bool)
    if best.volume < MAX_TRIMMED * g.total and best.ratio < _HEADROOM * rate:
        core = largest_component(g, best.smaller_side == 0, run)
    clean_rounds = 0
    for reach in islice(cycle(_REACHES), _TRIM_ROUNDS):
        demands, _ = drained_into(search.problem, core, rate, run)
        rest = without_tight_sets(search.problem, demands, reach, run)
        is_too_much = g.vol[~rest].sum() > MAX_TRIMMED * g.total
        if is_too_much and reach == 1:
            return None
        # A ball that is itself hard to enter shows nothing about the rest.
        is_clean = is_too_much or (rest == core).all()
        core, clean_rounds = (core, clean_rounds + 1) if is_clean else (rest, 0)
        if clean_rounds == len(_REACHES):
            break
    return core
