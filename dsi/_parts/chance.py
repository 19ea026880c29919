"""Whether a graph has any clusters at all.

Even a random graph has communities of high modularity. But those say nothing about edges that were
hidden while they were found, and real ones do. That holds for any degrees and weights.
"""

import numpy as np
import scipy.sparse as sp

from dsi._core import kernels
from dsi._core.types import Floats, Mask
from dsi._parts.communities import Communities
from dsi._parts.grouping import Grouping
from dsi._runtime.scheduler import Scheduler

_FOLDS = 10
_ENOUGH_EDGES = 3000  # No more folds are hidden once so many edges have been.
_LEAST_EDGES = 25  # Fewer edges, or as much evidence from uneven ones, give no verdict.
# Communities are real if their modularity on hidden edges is so many standard errors above 0, or
# this share of their modularity on all edges.
_ERRORS, _LEAST_SHARE = 3, 0.25


def is_chance(nodes: Grouping, found: Communities, scheduler: Scheduler) -> bool:
    g = nodes.graph
    tails, key = np.repeat(nodes.part, np.diff(g.ptr)), scheduler.seeds.random.random((2, g.n))
    # Both entries of an edge get the same fold.
    folds = (key[0, tails] * key[1, g.adj] + key[1, tails] * key[0, g.adj]) * g.n * g.n % _FOLDS
    folds = folds.astype(np.int8)
    weights, surprises = np.zeros(0), np.zeros(0)
    for fold in range(_FOLDS):
        is_hidden = folds == fold
        rest = _without(nodes, is_hidden)
        part = rest.communities(found.resolution, scheduler.new_run())
        piece = rest.connected(np.zeros(g.n, np.int32))
        # Nothing could foresee an edge that is the only way between its ends.
        hidden = np.flatnonzero(is_hidden & (tails < g.adj))
        counted = hidden[piece[tails[hidden]] == piece[g.adj[hidden]]]
        tail, head = part[tails[counted]], part[g.adj[counted]]
        shares = np.bincount(part, nodes.shares)
        surprises = np.append(surprises, (tail == head) - (shares[tail] + shares[head]) / 2)
        weights = np.append(weights, g.weights[0][counted] / nodes.weight)
        if len(weights) >= _ENOUGH_EDGES:
            break
    # Structure may lie in the weights alone, or be hidden by a few heavy edges.
    enough = _LEAST_SHARE * found.groups.modularity(1)
    return all(_is_near_zero(surprises, x, enough) for x in (weights, np.ones(len(weights))))


def _is_near_zero(values: Floats, weights: Floats, enough: float) -> bool:
    evidence = weights.sum() ** 2 / (np.square(weights).sum() or np.inf)
    if evidence < _LEAST_EDGES:
        return False
    mean = np.average(values, weights=weights)
    error = np.sqrt(np.average((values - mean) ** 2, weights=weights) / evidence)
    return bool(mean < min(_ERRORS * error, enough))


def _without(nodes: Grouping, is_hidden: Mask) -> Grouping:
    g = nodes.graph
    ptr = np.append(0, np.cumsum(~is_hidden))[g.ptr]
    adj, weights = g.adj[~is_hidden], g.weights[0][~is_hidden]
    degree = sp.csr_array((weights, adj, ptr), (g.n, g.n)) @ np.ones(g.n)
    return Grouping.of_nodes(kernels.Digraph(ptr, adj, weights, weights, degree, degree, g.vol))
