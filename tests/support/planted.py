"""Graphs with clusters that are known, each with the cluster of every node."""

import networkx as nx
import numpy as np
import scipy.sparse as sp
from scipy.spatial import KDTree

import dsi


def cliques(sizes, bridges=()):
    graph = nx.disjoint_union_all(map(nx.complete_graph, sizes))
    graph.add_edges_from(bridges)
    return dsi.Graph(graph), np.repeat(np.arange(len(sizes)), sizes)


def kinds(seed, dimensions, apart, commonest=2000, count=12):
    """The 10 nearest neighbours of points of which the rarest kind is a hundredth of the commonest.

    The nearest two kinds are `apart` standard deviations from each other.
    """
    rng = np.random.default_rng(seed)
    truth = np.repeat(np.arange(count), np.geomspace(commonest, commonest / 100, count).astype(int))
    centres = rng.normal(size=(count, dimensions))
    centres *= apart / KDTree(centres).query(centres, 2)[0][:, 1].min()
    points = centres[truth] + rng.normal(size=(len(truth), dimensions))
    nearest = KDTree(points).query(points, 11, workers=-1)[1][:, 1:].ravel()
    arcs = sp.csr_array(
        (np.ones(len(nearest)), nearest, np.arange(0, len(nearest) + 1, 10)), (len(truth),) * 2
    )
    return dsi.Graph(arcs, directed=True), truth


def wells(depths, states=20):
    """A walk along a line of wells, with so many states each. A well ends at the top of a ridge."""
    place = np.linspace(0, len(depths), states * len(depths))
    centres = np.arange(len(depths)) + 0.5
    rise = np.diff(-(np.exp(-((place[:, None] - centres) ** 2) / 0.06) @ depths))
    rates = np.diag(np.exp(-rise / 2), 1) + np.diag(np.exp(rise / 2), -1)
    ridges = np.flatnonzero((rise[:-1] > 0) & (rise[1:] <= 0)) + 1
    lasts = ridges - (rise[ridges - 1] < -rise[ridges])  # A ridge drains down its steeper side.
    truth = np.searchsorted(lasts, np.arange(len(place)))
    return dsi.Graph.from_markov(rates - np.diag(rates.sum(1))), truth


def nested_blocks(seed, branching, size, chances):
    """Blocks inside blocks, and each node's block on each level, the coarsest first.

    `chances` are those of an edge, from two nodes that share no block to two in the same finest.
    """
    rng = np.random.default_rng(seed)
    n = size * np.prod(branching)
    truths = [np.arange(n) * count // n for count in np.cumprod(branching)]
    shared_levels = sum(truth[:, None] == truth for truth in truths)
    edges = np.triu(rng.random((n, n)) < np.array(chances)[shared_levels], 1)
    return dsi.Graph(edges | edges.T, directed=False), truths


def nested_wells(barriers, depths, states=12):
    """A walk along a line of wells, with ridges of these heights between, and each state's well."""
    tops = [0, *barriers, 0]
    slopes = []
    for left, depth, right in zip(tops, depths, tops[1:], strict=False):
        slopes += [np.linspace(left, -depth, states), np.linspace(-depth, right, states)]
    rise = np.diff(np.concatenate(slopes))
    rates = np.diag(np.exp(-rise / 2), 1) + np.diag(np.exp(rise / 2), -1)
    well = np.arange(len(rates)) // (2 * states)
    return dsi.Graph.from_markov(rates - np.diag(rates.sum(1))), well
