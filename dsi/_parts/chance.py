"""Whether a graph has any clusters at all, by cross-validation.

Even a random graph has communities of high modularity. But those say nothing about edges that were
hidden while they were found, and real ones do. So some edges are hidden, communities are found
without them, and their modularity is measured on the hidden edges alone. By chance it is 0,
whatever the degrees and weights.
"""

import numpy as np

from dsi._core import kernels
from dsi._core.types import Array, Floats, Mask
from dsi._parts.communities import Communities
from dsi._parts.grouping import Grouping
from dsi._parts.presets import CHANCE
from dsi._runtime.scheduler import Scheduler


def explained_by_chance(nodes: Grouping, found: Communities, scheduler: Scheduler) -> bool:
    """Whether communities at this resolution predict hidden edges no better than chance."""
    g = nodes.graph
    tails = np.repeat(nodes.part, np.diff(g.ptr))
    folds = _random_folds(g, tails, scheduler.seeds.random)

    scores = np.zeros(0)
    weights = np.zeros(0)
    for fold in range(CHANCE.folds):
        is_hidden = folds == fold
        rest = _without_entries(nodes, is_hidden)
        community = rest.communities(found.resolution, scheduler.new_run())
        entries = _predictable_edges(g, tails, is_hidden, rest)

        # An edge scores 1 if it lies inside a community, less the chance of that.
        shares = np.bincount(community, nodes.shares)
        at_tail = community[tails[entries]]
        at_head = community[g.adj[entries]]
        by_chance = (shares[at_tail] + shares[at_head]) / 2
        scores = np.append(scores, np.where(at_tail == at_head, 1, 0) - by_chance)
        weights = np.append(weights, g.weights[0][entries] / nodes.total_weight)
        if len(weights) >= CHANCE.enough_edges:
            break

    # Clusters may lie in the weights alone, or be hidden by a few heavy edges. So the edges are
    # counted both with their weights and without.
    high_enough = CHANCE.modularity_share * found.groups.modularity(resolution=1)
    if not _is_near_zero(scores, weights, high_enough):
        return False
    return _is_near_zero(scores, np.ones(len(weights)), high_enough)


def _random_folds(g: kernels.Digraph, tails: Array, random: np.random.Generator) -> Array:
    """A fold for each entry, from a hash that is the same for both entries of an edge."""
    first, second = random.random((2, g.n))
    hashes = first[tails] * second[g.adj] + second[tails] * first[g.adj]
    folds: Array = hashes * g.n * g.n % CHANCE.folds
    return folds.astype(np.int8)


def _without_entries(nodes: Grouping, is_hidden: Mask) -> Grouping:
    """The single nodes of the graph that is left, with the volumes that they had."""
    g = nodes.graph
    is_kept = ~is_hidden
    ptr = np.append(0, np.cumsum(is_kept))[g.ptr]
    adj = g.adj[is_kept]
    weights = g.weights[0][is_kept]
    degree = np.bincount(adj, weights, g.n).astype(float)
    return Grouping.of_nodes(kernels.Digraph(ptr, adj, weights, weights, degree, degree, g.vol))


def _predictable_edges(g: kernels.Digraph, tails: Array, is_hidden: Mask, rest: Grouping) -> Array:
    """One entry of each hidden edge whose ends are still connected. No other can be foreseen."""
    component = rest.connected_pieces(np.zeros(g.n, np.int32))
    hidden = np.flatnonzero(is_hidden & (tails < g.adj))
    is_connected = component[tails[hidden]] == component[g.adj[hidden]]
    entries: Array = hidden[is_connected]
    return entries


def _is_near_zero(scores: Floats, weights: Floats, high_enough: float) -> bool:
    """Whether the mean score is neither significant nor high enough. False for too few edges."""
    sum_of_squares = np.square(weights).sum()
    if sum_of_squares == 0:
        return False
    # Edges of uneven weights tell as much as this many equal ones.
    effective_edges = weights.sum() ** 2 / sum_of_squares
    if effective_edges < CHANCE.least_edges:
        return False

    mean = np.average(scores, weights=weights)
    variance = np.average((scores - mean) ** 2, weights=weights)
    standard_error = np.sqrt(variance / effective_edges)
    return bool(mean < min(CHANCE.standard_errors * standard_error, high_enough))
