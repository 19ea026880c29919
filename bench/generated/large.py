"""Seven graphs of up to four million arcs."""

import numpy as np
from numpy.random import Generator

from generated.arcs import Family, Generated, digraph, grid_edges, nearest_neighbours, undirected

SEED = 5


def knn(rng: Generator, n: int) -> Generated:
    """The ten nearest neighbours among twelve overlapping blobs in five dimensions."""
    centres = rng.normal(size=(12, 5))
    blob = rng.integers(0, 12, n)
    points = centres[blob] * 2.2 + rng.normal(size=(n, 5))

    tails, heads, distances = nearest_neighbours(points, 10)
    by_tail = distances.reshape(n, 10)
    relative = (by_tail / by_tail[:, -1:]).ravel()
    return digraph(tails, heads, np.exp(-relative * relative))


def geometric(rng: Generator, n: int) -> Generated:
    """The six nearest neighbours in a square."""
    tails, heads, _ = nearest_neighbours(rng.random((n, 2)), 6)
    return undirected(tails, heads)


def solid(rng: Generator, n: int) -> Generated:
    """A cube of log-normal conductors."""
    tails, heads = grid_edges(round(n ** (1 / 3)), 3)
    return undirected(tails, heads, rng.lognormal(0, 1, len(tails)))


def rmat(rng: Generator, n: int) -> Generated:
    """R-MAT with 16 arcs a node. Each bit of an arc's ends comes from a quadrant of the matrix."""
    bits = round(np.log2(n))
    tails = np.zeros(16 * 2**bits, np.int64)
    heads = np.zeros_like(tails)
    for _ in range(bits):
        draw = rng.random(len(tails))
        quadrant = np.searchsorted([0.57, 0.76, 0.95], draw)
        tails = 2 * tails + quadrant // 2
        heads = 2 * heads + quadrant % 2
    return digraph(tails, heads)


def communities(rng: Generator, n: int) -> Generated:
    """Heavy-tailed degrees and community sizes. A quarter of the arcs lead anywhere."""
    sizes = 30 * (1 + rng.pareto(1.1, n // 30))
    sizes = sizes.clip(max=n // 10).astype(int)
    sizes = sizes[np.cumsum(sizes) <= n]
    first_node = np.cumsum(sizes) - sizes
    community = np.repeat(np.arange(len(sizes)), sizes)
    n = len(community)

    degrees = 5 * (1 + rng.pareto(1.8, n))
    tails = np.repeat(np.arange(n), degrees.clip(max=2000).astype(int))
    is_global = rng.random(len(tails)) < 0.25
    global_heads = rng.choice(tails, len(tails))
    home = community[tails]
    local_heads = first_node[home] + (rng.random(len(tails)) * sizes[home]).astype(int)
    heads = np.where(is_global, global_heads, local_heads)

    shuffled = rng.permutation(n)
    return digraph(shuffled[tails], shuffled[heads])


def payments(rng: Generator, n: int) -> Generated:
    """Dense flows by a gravity law, over twelve orders of magnitude."""
    places = rng.random((n, 2))
    masses = rng.lognormal(0, 2, n)
    noise = rng.lognormal(0, 2, (n, n))
    is_arc = rng.random((n, n)) < 0.4

    distances = np.linalg.norm(places[:, None] - places, axis=2)
    flows = np.outer(masses, masses) * noise / (0.01 + distances) ** 2
    tails, heads = np.nonzero(is_arc)
    return digraph(tails, heads, flows[tails, heads])


def regular(rng: Generator, n: int) -> Generated:
    """Two random permutations, which give nearly every node four neighbours."""
    tails = np.tile(np.arange(n), 2)
    heads = np.concatenate([rng.permutation(n), rng.permutation(n)])
    return undirected(tails, heads)


GRAPHS: dict[str, tuple[Family, int]] = {
    "knn": (knn, 200_000),
    "geometric": (geometric, 500_000),
    "solid": (solid, 70**3),
    "rmat": (rmat, 2**18),
    "communities": (communities, 300_000),
    "payments": (payments, 2000),
    "regular": (regular, 100_000),
}
