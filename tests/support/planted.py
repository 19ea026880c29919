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
