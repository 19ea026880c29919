"""What stands in for the reference data: graphs of the same kinds, but simpler than real ones."""

from collections.abc import Callable
from functools import partial

import numpy as np
import scipy.sparse as sp
from numpy.random import Generator
from scipy.spatial import Delaunay

import dsi
from generated import large
from generated.arcs import (
    Family,
    Generated,
    digraph,
    grid_edges,
    nearest_neighbours,
    undirected,
    zipf,
)

SEED = 7
Labelled = tuple[dsi.Graph, np.ndarray]  # A graph, and the class of each node.


def dsbm(rng: Generator, n: int, eta: float) -> Generated:
    """The paper's block model, with five arcs a node."""
    graph = dsi.dsbm(n // 2, 10 / n, 10 / n, eta, rng=rng)
    return graph.largest_component().to_scipy(), True


def streets(rng: Generator, n: int) -> Generated:
    """A grid of one-way and two-way streets with one to three lanes, of which some are missing."""
    first, second = grid_edges(round(n**0.5), 2)
    tails = np.concatenate([first, second])
    heads = np.concatenate([second, first])
    is_open = rng.random(len(tails)) < 0.75
    lanes = rng.integers(1, 4, is_open.sum()).astype(float)
    return digraph(tails[is_open], heads[is_open], lanes)


def citations(rng: Generator, n: int) -> Generated:
    """Papers cite recent ones. One arc in fifty runs forward in time, which closes the cycles."""
    citing = np.repeat(np.arange(1, n), 8)
    age = 1 + rng.exponential(n / 20, len(citing)).astype(int)
    exists = age <= citing
    citing = citing[exists]
    cited = citing - age[exists]
    is_forward = rng.random(len(citing)) < 0.02
    return digraph(np.where(is_forward, cited, citing), np.where(is_forward, citing, cited))


def web(rng: Generator, n: int) -> Generated:
    """Sites of 50 pages. Each has its own share of links that lead to popular pages anywhere."""
    tails = np.repeat(np.arange(n), 6)
    site = tails // 50
    outward_share = rng.uniform(0.02, 0.5, site.max() + 1)
    is_outward = rng.random(len(tails)) < outward_share[site]
    local_heads = np.minimum(site * 50 + zipf(rng, 50, len(tails)), n - 1)
    popular_heads = rng.permutation(n)[zipf(rng, n, len(tails))]
    return digraph(tails, np.where(is_outward, popular_heads, local_heads))


def food_web(rng: Generator, n: int) -> Generated:
    """Arcs run from prey to larger predators, and a few back to the smallest species."""
    prey = rng.integers(0, n - 1, 15 * n)
    predators = prey + 1 + (rng.random(len(prey)) ** 2 * (n - 1 - prey)).astype(int)
    dead = np.append(rng.integers(n // 2, n, n // 2), n - 1)
    decomposers = rng.integers(0, n // 10, len(dead))
    return digraph(np.concatenate([prey, dead]), np.concatenate([predators, decomposers]))


def currents(rng: Generator, n: int) -> Generated:
    """Steps between near points of a square, which are likelier along a current that circles it."""
    points = rng.random((n, 2)) - 0.5
    tails, heads, distances = nearest_neighbours(points, 8)
    current = np.column_stack([-points[:, 1], points[:, 0]])
    direction = (points[heads] - points[tails]) / distances[:, None]
    along_current = (direction * current[tails]).sum(axis=1)
    return digraph(tails, heads, np.exp(4 * along_current))


def mesh(rng: Generator, n: int) -> Generated:
    """The Delaunay triangulation of random points in a square."""
    triangles = Delaunay(rng.random((n, 2))).simplices
    matrix, _ = undirected(triangles.ravel(), np.roll(triangles, 1, axis=1).ravel())
    return matrix.sign(), False


def cube(rng: Generator, n: int) -> Generated:
    """A grid in three dimensions that lacks a tenth of its edges."""
    tails, heads = grid_edges(round(n ** (1 / 3)), 3)
    is_kept = rng.random(len(tails)) < 0.9
    return undirected(tails[is_kept], heads[is_kept])


def coauthors(rng: Generator, n: int) -> Generated:
    """Triangles of authors who are mostly near each other, which leaves many whiskers."""
    first_authors = rng.integers(0, n, (n // 2, 1))
    offsets = (5 * rng.standard_cauchy((n // 2, 3))).astype(int)
    authors = (first_authors + offsets) % n
    tails = authors.ravel()
    heads = np.roll(authors, 1, axis=1).ravel()
    return undirected(tails[tails != heads], heads[tails != heads])


def internet(rng: Generator, n: int) -> Generated:
    """Each new node joins one or two earlier ones, and favours the earliest."""
    tails = np.repeat(np.arange(1, n), rng.integers(1, 3, n - 1))
    heads = (tails * rng.random(len(tails)) ** 3).astype(int)
    return undirected(tails, heads)


# Each graph's family and its number of nodes. The names of undirected graphs start with "u-".
SUITE: dict[str, tuple[Family, int]] = {
    "web": (web, 20_000),
    "u-mesh": (mesh, 4000),
    "streets": (streets, 10_000),
    "citations": (citations, 8000),
    "communities": (large.communities, 30_000),
    "currents": (currents, 3000),
    "dsbm-eta05": (partial(dsbm, eta=0.05), 2000),
    "dsbm-eta25": (partial(dsbm, eta=0.25), 2000),
    "food-web": (food_web, 120),
    "knn": (large.knn, 2500),
    "payments": (large.payments, 250),
    "rmat": (large.rmat, 2**13),
    "u-coauthors": (coauthors, 15_000),
    "u-geometric": (large.geometric, 50_000),
    "u-internet": (internet, 6000),
    "u-regular": (large.regular, 1000),
    "u-solid": (large.solid, 28**3),
    "u-small-mesh": (mesh, 300),
}
LIFT_BASES = ("citations", "web", "rmat", "knn", "u-coauthors", "u-internet")

# These are about as large as the paper's four networks.
NETWORKS: dict[str, tuple[Family, int]] = {
    "currents": (currents, 110),
    "food-web": (food_web, 120),
    "web": (web, 900),
    "payments": (large.payments, 110),
}

# For the records, which are bisections of meshes and of circuits.
MESHES: dict[str, tuple[Family, int]] = {
    "mesh": (mesh, 15_000),
    "cube": (cube, 25**3),
    "geometric": (large.geometric, 30_000),
    "internet": (internet, 3000),
}
CIRCUITS = {"circuit": 12_000, "large-circuit": 30_000}


def circuit(rng: Generator, n: int) -> sp.csr_array:
    """The incidence matrix of cells by nets. Most nets are short and have few cells."""
    side = round(n**0.5)
    n = side**2
    drivers = np.arange(n)
    nets = np.repeat(drivers, 1 + rng.geometric(0.5, n))
    offsets = np.round(1.5 * rng.standard_t(2, (2, len(nets)))).astype(int)
    rows = (nets // side + offsets[0]).clip(0, side - 1)
    columns = (nets % side + offsets[1]).clip(0, side - 1)

    cells = np.concatenate([drivers, rows * side + columns])
    nets = np.concatenate([drivers, nets])
    return sp.csr_array((np.ones(len(cells)), (cells, nets)), (n, n)).sign()


def planted_blocks(
    rng: Generator, n: int, k: int, mixing: float, spread: float, directed: bool
) -> Labelled:
    """Classes with uneven degrees, of which the largest is `spread` times the smallest.

    A share `mixing` of the arcs leads to any node, and the others stay in their class.
    """
    shares = np.geomspace(spread, 1, k)
    sizes = np.ceil(n * shares / shares.sum()).astype(int)
    classes = np.repeat(np.arange(k), sizes)
    first_node = np.cumsum(sizes) - sizes

    degrees = (4 * (1 + rng.pareto(2, len(classes)))).astype(int)
    tails = np.repeat(np.arange(len(classes)), degrees)
    home = classes[tails]
    local_heads = first_node[home] + rng.integers(0, sizes[home])
    is_mixed = rng.random(len(tails)) < mixing
    heads = np.where(is_mixed, rng.choice(tails, len(tails)), local_heads)
    return _labelled(tails, heads, classes, directed)


def planted_blobs(rng: Generator, n: int, k: int, dimensions: int, scale: float) -> Labelled:
    """The ten nearest neighbours among normal blobs, whose centres spread by `scale`."""
    classes = rng.integers(0, k, n)
    centres = rng.normal(0, scale, (k, dimensions))
    points = centres[classes] + rng.normal(size=(n, dimensions))
    tails, heads, _ = nearest_neighbours(points, 10)
    return _labelled(tails, heads, classes, directed=True)


def _labelled(
    tails: np.ndarray, heads: np.ndarray, classes: np.ndarray, directed: bool
) -> Labelled:
    n = len(classes)
    ends = tails.astype(np.int32), heads.astype(np.int32)
    matrix = sp.csr_array((np.ones(len(tails)), ends), (n, n))
    if not directed:
        matrix = matrix + matrix.T
    return dsi.Graph(matrix, directed=directed), classes


LABELLED: dict[str, tuple[Callable[[Generator, int], Labelled], int]] = {
    "knn-blobs": (partial(planted_blobs, k=10, dimensions=10, scale=1.3), 5000),
    "two-camps": (partial(planted_blocks, k=2, mixing=0.2, spread=1, directed=True), 1200),
    "topics": (partial(planted_blocks, k=7, mixing=0.45, spread=4, directed=True), 3000),
    "departments": (partial(planted_blocks, k=40, mixing=0.4, spread=10, directed=True), 1000),
    "knn-overlapping": (partial(planted_blobs, k=6, dimensions=4, scale=1.8), 3000),
    "u-countries": (partial(planted_blocks, k=18, mixing=0.3, spread=50, directed=False), 7000),
}
