"""What a routing has to carry: in the whole graph, or among nodes into which the rest drains."""

import math
from typing import NamedTuple

import numpy as np

from dsi._bounds.claim import Claim
from dsi._bounds.presets import Core
from dsi._core import kernels
from dsi._core.types import Floats, Mask
from dsi._model.arithmetic import LOAD_ERROR
from dsi._model.problem import Problem


class Demands(NamedTuple):
    """If they can be routed within the weights, no allowed cut is below rate * coverage."""

    digraph: kernels.Digraph
    rate: float
    sends: Floats  # Each node sends this much to a root.
    receives: Floats  # It gets this much back.
    least: float = 0.0  # Each side of an allowed cut has at least this demand.
    nodes: Mask | None = None  # The digraph has these of the graph's nodes, or else all.
    coverage: float = 1.0  # It is below 1 if some demand does not reach those nodes.


def whole_demands(g: kernels.Digraph, claim: Claim) -> Demands:
    rate = kernels.target(g, claim)
    with np.errstate(over="ignore"):
        demand = rate * g.vol
    return Demands(g, rate, demand, demand, least=rate * claim.least)


def drained_into(
    problem: Problem, nodes: Mask, rate: float, run: kernels.Run
) -> tuple[Demands, Mask]:
    """The demands of these nodes once the rest has drained into them, and the nodes that cannot."""
    g = problem.digraph
    demands = []
    stuck_sets = []
    for view in _both_directions(g):
        arrived, stuck = kernels.drain(view, rate, g.vol, nodes, run)
        with np.errstate(over="ignore"):
            demands.append((rate * g.vol + arrived)[nodes])
        stuck_sets.append(stuck)

    # A side has at least the least volume, and loses at most the stuck volume of one direction.
    stuck = max(stuck_sets, key=lambda stuck: (g.vol[stuck].sum(), stuck.any()))
    coverage = 1 - float(g.vol[stuck].sum()) * (1 + LOAD_ERROR) / problem.least
    inner = _among(g, nodes, run)
    return Demands(inner, rate, demands[0], demands[-1], nodes=nodes, coverage=coverage), stuck


def without_thin_sets(
    problem: Problem, demands: Demands, tuning: Core, sink_region: float, run: kernels.Run
) -> Mask:
    """The demands' nodes, less those whose demand does not reach the sinks with room to spare.

    The sinks are the strongest nodes of a random ball, which has the share `sink_region` of them.
    """
    inner = demands.digraph
    assert demands.nodes is not None
    conductance = demands.rate * problem.unit * problem.digraph.total / (inner.total or math.inf)
    hub_tuning = {
        "per_conductance": tuning.sinks_per_conductance,
        "per_root": 0,
        "max_share": tuning.max_sink_share,
    }
    sinks = kernels.hubs(inner, hub_tuning, conductance, sink_region, run)

    is_thin = np.zeros(inner.n, bool)
    both_demands = demands.sends, demands.receives
    for view, demand in zip(_both_directions(inner), both_demands, strict=False):
        _, stuck = kernels.drain(view, tuning.headroom, demand, sinks, run)
        is_thin |= stuck
    rest = demands.nodes.copy()
    rest[demands.nodes] = ~is_thin
    return largest_component(problem.digraph, rest, run)


def largest_component(g: kernels.Digraph, nodes: Mask, run: kernels.Run) -> Mask:
    """The strong component with the most volume, in the graph among these nodes."""
    component, _ = kernels.components(_among(g, nodes, run), run)
    largest = nodes.copy()
    largest[nodes] = component == np.bincount(component, g.vol[nodes]).argmax()
    return largest


def _among(g: kernels.Digraph, nodes: Mask, run: kernels.Run) -> kernels.Digraph:
    numbers = np.flatnonzero(nodes).astype(np.int32)
    return kernels.subgraph(g, numbers, np.zeros(g.n, np.int32), run)


def _both_directions(g: kernels.Digraph) -> list[kernels.Digraph]:
    """The graph for what nodes send, and for what they receive unless that is the same."""
    return [g] if g.symmetric else [g, g.reversed()]
