"""Small graphs on which some stage of the search decides the result."""

import functools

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


def clumps(seed):
    """Neighbours among points in clumps of many sizes. Many arcs between clumps run one way."""
    rng = np.random.default_rng(seed)
    centres = rng.normal(size=(14, 4)) * 2.5
    clump = rng.choice(14, 1500, p=rng.dirichlet(np.full(14, 2)))
    points = centres[clump] + rng.normal(size=(1500, 4)) * rng.uniform(0.5, 1.3, (14, 1))[clump]
    return dsi.Graph(_nearest_neighbours(points, 8), directed=True).largest_component()


def queues(seed):
    """The states of four queues in a row, with random rates."""
    rates = np.random.default_rng(seed).lognormal(0, 0.7, 5)
    more = sp.eye_array(8, k=1)
    same = sp.eye_array(8)
    arcs = 0
    for step, rate in enumerate(rates):
        factors = [more if k == step else more.T if k == step - 1 else same for k in range(4)]
        arcs = arcs + rate * functools.reduce(sp.kron, factors)
    return dsi.Graph(sp.csr_array(arcs), directed=True)


def polling(stations, switching_rate):
    """The states of a server that visits its stations in turn. Each holds one job or none."""
    rates = nx.DiGraph()
    for full in range(2**stations):
        for here in range(stations):
            job = 1 << here
            following = (here + 1) % stations
            if full & job:
                rates.add_edge((full, here, "polls"), (full, here, "serves"), weight=switching_rate)
                rates.add_edge((full, here, "serves"), (full - job, following, "polls"), weight=1)
            else:
                rates.add_edge(
                    (full, here, "polls"), (full, following, "polls"), weight=switching_rate
                )
    for full, *server in list(rates):
        for station in range(stations):
            if not full & (1 << station):
                filled = full | (1 << station)
                rates.add_edge((full, *server), (filled, *server), weight=1 / stations)
    return dsi.Graph(nx.to_scipy_sparse_array(rates), directed=True)


def citations(seed):
    """Nodes that mostly point to earlier ones nearby."""
    rng = np.random.default_rng(seed)
    tails = np.repeat(np.arange(2000), 4)
    steps = np.ceil(rng.pareto(0.7, 8000) * 5) * rng.choice([1, -1], 8000, p=[0.15, 0.85])
    heads = np.clip(tails + steps, 0, 1999).astype(int)
    return dsi.Graph.from_edges(tails[tails != heads], heads[tails != heads]).largest_component()
