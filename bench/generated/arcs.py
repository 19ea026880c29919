"""What the generators share."""

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp
from numpy.random import Generator
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

Generated = tuple[sp.csr_array, bool]  # A matrix, and whether it is directed.
Family = Callable[[Generator, int], Generated]  # It takes the number of nodes, roughly.


def largest_component(matrix: sp.csr_array) -> sp.csr_array:
    _, component = connected_components(matrix, connection="strong")
    kept = np.flatnonzero(component == np.bincount(component).argmax())
    return sp.csr_array(matrix[kept][:, kept])


def digraph(tails: np.ndarray, heads: np.ndarray, weights: np.ndarray | None = None) -> Generated:
    """The largest strong component. Repeated arcs add up."""
    return largest_component(_matrix(tails, heads, weights)), True


def undirected(
    tails: np.ndarray, heads: np.ndarray, weights: np.ndarray | None = None
) -> Generated:
    """The largest component. An edge weighs as much as the heavier of its two arcs."""
    matrix = _matrix(tails, heads, weights)
    return largest_component(matrix.maximum(matrix.T)), False


def _matrix(tails: np.ndarray, heads: np.ndarray, weights: np.ndarray | None) -> sp.csr_array:
    n = int(max(tails.max(), heads.max())) + 1
    if weights is None:
        weights = np.ones(len(tails))
    return sp.coo_array((weights, (tails, heads)), shape=(n, n)).tocsr()


def nearest_neighbours(points: np.ndarray, k: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The tails, heads and lengths of the arcs from each point to its k nearest, nearest first."""
    distances, heads = KDTree(points).query(points, k + 1)  # The first is the point itself.
    tails = np.repeat(np.arange(len(points)), k)
    return tails, heads[:, 1:].ravel(), distances[:, 1:].ravel()


def grid_edges(side: int, dimensions: int) -> tuple[np.ndarray, np.ndarray]:
    """The two ends of each edge of a square or a cube."""
    nodes = np.arange(side**dimensions).reshape((side,) * dimensions)
    tails = []
    heads = []
    for axis in range(dimensions):
        layers = np.moveaxis(nodes, axis, 0)
        tails.append(layers[:-1].ravel())
        heads.append(layers[1:].ravel())
    return np.concatenate(tails), np.concatenate(heads)


def zipf(rng: Generator, n: int, size: int | tuple[int, ...], power: float = 0.8) -> np.ndarray:
    """Draws from 0 to n - 1 by Zipf's law, so that low numbers are common."""
    odds = (np.arange(n) + 3.0) ** -power
    return rng.choice(n, size, p=odds / odds.sum())
