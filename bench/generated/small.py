"""Eighteen small graphs that are hard to prove."""

import networkx as nx
import numpy as np
import scipy.sparse as sp
from numpy.random import Generator

import dsi

SEED = 1


def graphs() -> dict[str, tuple[dsi.Graph, float]]:
    """Each graph, with the min_balance to ask for."""
    found = {}
    for name, graph in _undirected_graphs().items():
        matrix = sp.csr_array(nx.to_scipy_sparse_array(graph, weight=None), dtype=float)
        found[name] = dsi.Graph(matrix, directed=False), 0.0

    rng = np.random.default_rng(SEED)
    for n in (28, 40, 60):
        found[f"flows-{n}"] = _random_digraph(rng, n, sigma=0.5), 0.0
    for n in (50, 80):
        found[f"tournament-{n}"] = _tournament(rng, n), 0.0
    found["digraph-100"] = _random_digraph(rng, 100, sigma=0, density=0.1), 0.3
    found["uneven-80"] = _random_digraph(rng, 80, sigma=2), 0.3
    return found


def _undirected_graphs() -> dict[str, nx.Graph]:
    found = {
        "complete-30": nx.complete_graph(30),
        "cube-7": nx.hypercube_graph(7),
        "grid-16": nx.grid_2d_graph(16, 16),
        "torus-12": nx.grid_2d_graph(12, 12, periodic=True),
        "hoffman-singleton": nx.hoffman_singleton_graph(),
        "paley-61": nx.paley_graph(61).to_undirected(),
    }
    for degree, n in ((3, 100), (3, 150), (6, 60), (6, 80), (12, 60)):
        found[f"regular-{degree}-{n}"] = nx.random_regular_graph(degree, n, seed=SEED)
    return found


def _random_digraph(rng: Generator, n: int, sigma: float, density: float = 1) -> dsi.Graph:
    """Its weights are log-normal."""
    weights = rng.lognormal(0, sigma, (n, n))
    is_arc = rng.random((n, n)) < density
    np.fill_diagonal(is_arc, False)
    return dsi.Graph(sp.csr_array(np.where(is_arc, weights, 0)), directed=True)


def _tournament(rng: Generator, n: int) -> dsi.Graph:
    first_wins = rng.random((n, n)) < 0.5
    is_arc = np.triu(first_wins, 1) | np.triu(~first_wins, 1).T
    return dsi.Graph(sp.csr_array(is_arc.astype(float)), directed=True)
