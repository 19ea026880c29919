"""An early bound for a large graph: all demands drain into a dense district, and are routed there.

A bound needs as many roots in the district as in the whole graph, but each costs far less.
"""

import numpy as np
import scipy.sparse as sp

from dsi._bounds.branching.tree import difficulty
from dsi._bounds.routing.core import Demands, drained_into, largest_component, without_tight_sets
from dsi._bounds.routing.loads import Loads
from dsi._core import kernels
from dsi._core.types import Floats, Mask
from dsi._model.arithmetic import PROMISED_TOLERANCE
from dsi._model.problem import Problem
from dsi._runtime.best import Proof
from dsi._runtime.driver import Search

_SHARE, _AIM = 0.15, 0.17  # A district has this share of the entries, and aims at this of the cut.
_LEAST_DIFFICULTY = 5  # Below it, branching by flows soon shows more.
_GROWTH = 0.25  # A district grows by this share of its nodes at a time.
_TRIES, _RETREAT = 2, 0.7  # If the graph does not drain, the rate falls by this factor.
_MOST_GROWTHS = 300  # Each takes a pass over the nodes, and along a path there would be no end.
# Tight sets are taken out of it so often, with sinks from these shares of it.
_REACHES = 1, 0.3, 0.3, 0.3
_MARGIN = 1 - PROMISED_TOLERANCE / 2  # A certificate needs a rate above its bound.
_LEAST_CREDIT = 0.5  # Under a balance, what is stuck may take off up to this share of the bound.
_FIRST_STEPS, _MOST_STEPS, _ROUND_GROWTH = 16, 4096, 1.5  # Each round multiplies the steps.
# Routing ends this near its aim, or once two rounds gain less. One round may just be unlucky.
_NEARLY, _STALLED = 0.97, 1.15


def route_in_a_district(search: Search) -> None:
    best = search.best
    if difficulty(search) < _LEAST_DIFFICULTY:
        return
    rate = min(_AIM * best.cut.ratio, best.sufficient_bound * (1 + PROMISED_TOLERANCE))
    if (demands := _demands(search.problem, rate, search.scheduler.new_run())) is None:
        return
    loads, steps = Loads(search, demands, _with_light_funnels(demands)), _FIRST_STEPS
    bounds = [0.0, 0.0]
    while steps <= _MOST_STEPS:
        while loads.steps < steps:
            loads.route_batch()
            best.accept(Proof(loads.bound, evidence=loads.evidence))  # Time may run out.
        loads.level(demands.rate)
        best.accept(Proof(loads.bound, evidence=loads.evidence))
        bounds.append(loads.bound)
        if not _STALLED * bounds[-3] < loads.bound < _NEARLY * demands.rate * demands.credit:
            return
        steps = int(loads.steps * _ROUND_GROWTH)


def _with_light_funnels(demands: Demands) -> kernels.Digraph:
    """A funnel is an arc that is most of a node's way in or out, so its load has no detour. It is
    left with the node's own demand, and half of its room for others."""
    g = demands.digraph
    ways_out, ways_in = g.out_degree / 2 + demands.sends / 2, g.in_degree / 2 + demands.receives / 2

    def capped(weights: Floats, of_row: Floats, of_neighbour: Floats) -> Floats:
        caps = np.minimum(np.repeat(of_row, np.diff(g.ptr)), of_neighbour[g.adj])
        return np.minimum(weights, caps)

    out = capped(g.out, ways_out, ways_in)
    into = out if g.symmetric else capped(g.into, ways_in, ways_out)
    return kernels.Digraph(g.ptr, g.adj, out, into, g.out_degree, g.in_degree, g.vol)


def _demands(problem: Problem, rate: float, run: kernels.Run) -> Demands | None:
    """For the last district, in a series of ever smaller ones, that the graph drains into."""
    nodes = largest_component(problem.digraph, _grown(problem.digraph, run), run)
    if (found := _drained(problem, nodes, rate, run)) is None:
        return None
    for reach in _REACHES:
        rest = without_tight_sets(problem, found, reach, run)
        if 2 * rest.sum() < nodes.sum():  # The sinks may themselves have been in a tight set.
            rest = max(rest, largest_component(problem.digraph, nodes & ~rest, run), key=np.sum)
        if rest.sum() < nodes.sum():
            if (smaller := _drained(problem, rest, found.rate, run)) is None:
                break
            nodes, found = rest, smaller
    return found


def _drained(problem: Problem, nodes: Mask, rate: float, run: kernels.Run) -> Demands | None:
    for retreats in range(_TRIES):
        demands, _ = drained_into(problem, nodes, rate * _RETREAT**retreats, run)
        if demands.credit > _LEAST_CREDIT and len(demands.digraph.adj):
            return demands._replace(credit=demands.credit * _MARGIN)
    return None


def _grown(g: kernels.Digraph, run: kernels.Run) -> Mask:
    """From the strongest node, by those that have the most weight with the nodes so far."""
    both = sp.csr_array((g.out + g.into, g.adj, g.ptr), shape=(g.n, g.n))
    inside, attachment, entries = np.zeros(g.n, bool), np.zeros(g.n), 0
    new = np.array([np.minimum(g.out_degree, g.in_degree).argmax()])
    for _ in range(_MOST_GROWTHS):
        run.poll_now()
        rows = both[new]
        entries += inside[rows.indices].sum()
        inside[new] = True
        entries += inside[rows.indices].sum()
        attachment += np.bincount(rows.indices, rows.data, g.n)
        rim = np.flatnonzero((attachment > 0) & ~inside)
        if not len(rim) or entries > _SHARE * len(g.adj):
            break
        count = min(int(_GROWTH * inside.sum()), len(rim) // 2) + 1
        new = rim[np.argsort(-attachment[rim], kind="stable")[:count]]
    return inside
