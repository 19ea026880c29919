"""An early bound for a large graph: all demands drain into a small dense part, the district.

A bound needs as many roots in the district as in the whole graph, but each costs far less. The
price is that the district can carry only a fraction of the final target.
"""

import numpy as np
import scipy.sparse as sp

from dsi._bounds.branching.tree import difficulty
from dsi._bounds.presets import DEFAULT, District, Preset
from dsi._bounds.routing.demands import Demands, drained_into, largest_component, without_thin_sets
from dsi._bounds.routing.loads import Loads
from dsi._core import kernels
from dsi._core.types import Mask
from dsi._model.arithmetic import PROMISED_TOLERANCE
from dsi._model.problem import Problem
from dsi._runtime.best import Proof
from dsi._runtime.driver import Search

_MARGIN = 1 - PROMISED_TOLERANCE / 2  # A certificate needs a rate above its bound.


def route_in_a_district(search: Search, preset: Preset = DEFAULT) -> None:
    """Raise the search's bound until it nears the district's target, or stalls."""
    best = search.best
    tuning = preset.district
    if difficulty(search) < tuning.least_difficulty:
        return
    rate = min(tuning.target * best.cut.ratio, best.sufficient_bound * (1 + PROMISED_TOLERANCE))
    demands = _district_demands(search.problem, rate, preset, search.scheduler.new_run())
    if demands is None:
        return

    loads = Loads(search, demands, preset)
    iterations, max_iterations = tuning.iterations
    bounds = [0.0, 0.0]
    while iterations <= max_iterations:
        while loads.iterations < iterations:
            loads.route_batches()
            best.accept(Proof(loads.bound, evidence=loads.evidence))  # Time may run out any moment.
        loads.take_detours(demands.rate)
        best.accept(Proof(loads.bound, evidence=loads.evidence))

        bounds.append(loads.bound)
        has_stalled = loads.bound <= tuning.least_gain * bounds[-3]  # One round may be unlucky.
        is_nearly_there = loads.bound >= tuning.nearly_there * demands.rate * demands.coverage
        if has_stalled or is_nearly_there:
            return
        iterations = int(loads.iterations * tuning.round_growth)


def _district_demands(
    problem: Problem, rate: float, preset: Preset, run: kernels.Run
) -> Demands | None:
    """Grow a district, and trim its thin sets for as long as the graph still drains into it."""
    g = problem.digraph
    nodes = largest_component(g, _grow(g, preset.district, run), run)
    demands = _drain(problem, nodes, rate, preset.district, run)
    if demands is None:
        return None
    for sink_region in preset.district.sink_regions:
        rest = without_thin_sets(problem, demands, preset.core, sink_region, run)
        if 2 * rest.sum() < nodes.sum():  # The sinks may themselves have been in a thin set.
            others = largest_component(g, nodes & ~rest, run)
            rest = max(rest, others, key=np.sum)
        if rest.sum() < nodes.sum():
            trimmed = _drain(problem, rest, rate, preset.district, run)
            if trimmed is None:
                break
            nodes = rest
            demands = trimmed
    return demands


def _drain(
    problem: Problem, nodes: Mask, rate: float, tuning: District, run: kernels.Run
) -> Demands | None:
    """The demands of these nodes, if enough of the graph drains into them."""
    demands, _ = drained_into(problem, nodes, rate, run)
    has_arcs = len(demands.digraph.adj) > 0
    if demands.coverage > tuning.least_coverage and has_arcs:
        return demands._replace(coverage=demands.coverage * _MARGIN)
    return None


def _grow(g: kernels.Digraph, tuning: District, run: kernels.Run) -> Mask:
    """Start at the strongest node, and add the nodes with the most weight to those so far."""
    both_ways = sp.csr_array((g.out + g.into, g.adj, g.ptr), shape=(g.n, g.n))
    inside = np.zeros(g.n, bool)
    attachment = np.zeros(g.n)  # The weight between each node and the district.
    inner_entries = 0
    new = np.array([np.minimum(g.out_degree, g.in_degree).argmax()])
    for _ in range(tuning.max_growths):
        run.poll_now()
        rows = both_ways[new]
        # A pair of an old and a new node has an entry in each one's row, so it counts twice.
        inner_entries += inside[rows.indices].sum()
        inside[new] = True
        inner_entries += inside[rows.indices].sum()
        attachment += np.bincount(rows.indices, rows.data, g.n)

        neighbours = np.flatnonzero((attachment > 0) & ~inside)
        if not len(neighbours) or inner_entries > tuning.share * len(g.adj):
            break
        count = min(int(tuning.growth * inside.sum()), len(neighbours) // 2) + 1
        new = neighbours[np.argsort(-attachment[neighbours], kind="stable")[:count]]
    return inside
