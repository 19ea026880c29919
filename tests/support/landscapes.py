"""Small graphs on which some stage of the search decides the result."""

import networkx as nx
import numpy as np
import scipy.sparse as sp
from scipy.spatial import cKDTree

import dsi


def _nearest_neighbours(points, k=10):
    tails = np.repeat(np.arange(len(points)), k)
    heads = cKDTree(points).query(points, k + 1)[1][:, 1:].ravel()
    return sp.csr_array((np.ones(len(tails)), (tails, heads)), shape=(len(points),) * 2)


def blob_on_one_edge(seed):
    points = np.random.default_rng(seed).normal(size=(2200, 2))
    points[2000:, 0] += 30
    arcs = _nearest_neighbours(points).tolil()
    arcs[1999, 2000] = 1
    return dsi.Graph(sp.csr_array(arcs + arcs.T).sign(), directed=False).largest_component()


def plane(seed):
    arcs = _nearest_neighbours(np.random.default_rng(seed).random((4000, 2)), 6)
    return dsi.Graph((arcs + arcs.T).sign(), directed=False).largest_component()


def hills(seed):
    """A grid whose arcs span many decades."""
    arcs = sp.csr_array(nx.to_scipy_sparse_array(nx.grid_2d_graph(70, 70)), dtype=float)
    arcs.data = np.random.default_rng(seed).lognormal(0, 8, arcs.nnz)
    return dsi.Graph(arcs, directed=True)
