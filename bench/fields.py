"""Generated graphs in the manner of fields that the suite lacks, to try the bounds on."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
import scipy.sparse as sp
from common import Case
from numpy.random import Generator
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

Arcs = tuple[Any, Any, Any]  # The tails, the heads and the weights.


def _skewed(rng: Generator, n: int, size: int, power: float = 0.8) -> Any:
    """Draws from Zipf's law."""
    odds = (np.arange(n) + 3.0) ** -power
    return rng.choice(n, size, p=odds / odds.sum())


def _neighbours(points: Any, k: int) -> Arcs:
    distances, heads = KDTree(points).query(points, k + 1)
    return np.repeat(np.arange(len(points)), k), heads[:, 1:].ravel(), distances[:, 1:].ravel()


def _walk(states: Any) -> Arcs:
    nodes = np.unique(states, return_inverse=True)[1].reshape(states.shape)
    return nodes[:-1].ravel(), nodes[1:].ravel(), 1


def queues(rng: Generator) -> Arcs:
    """The stationary flux of jobs that go round six servers."""
    jobs, rates = 17, rng.uniform(1, 1.5, 6)
    lengths = np.indices((jobs + 1,) * 5).reshape(5, -1).T
    lengths = lengths[lengths.sum(1) <= jobs]
    lengths = np.column_stack([lengths, jobs - lengths.sum(1)])
    digits = (jobs + 1) ** np.arange(5, -1, -1)
    codes, (tails, server) = lengths @ digits, np.nonzero(lengths)
    heads = np.searchsorted(codes, codes[tails] - digits[server] + digits[(server + 1) % 6])
    return tails, heads, (rates**-lengths).prod(1)[tails] * rates[server]


def spins(rng: Generator) -> Arcs:
    """The flux of single flips in a glass of 14 spins."""
    tails, spin = np.indices((2**14, 14)).reshape(2, -1)
    signs = (np.arange(2**14)[:, None] >> np.arange(14) & 1) * 2 - 1
    energy = (signs @ rng.normal(0, 0.2, (14, 14)) * signs).sum(1)
    heads = tails ^ 1 << spin
    return tails, heads, np.exp(-np.maximum(energy[tails], energy[heads]))


def gyres(rng: Generator) -> Arcs:
    """Counts of drifters that move between the cells of a stirred basin."""
    x, y = rng.random((2, 400_000)) * [[2], [1]]
    start = (x * 80).astype(int) * 80 + (y * 80).astype(int)
    for time in np.arange(0, 1, 0.02):
        sway = 0.25 * np.sin(2 * np.pi * time)
        angle, slope = np.pi * (x + sway * x * (x - 2)), 1 + 2 * sway * (x - 1)
        dx, dy = -np.sin(angle) * np.cos(np.pi * y), np.cos(angle) * np.sin(np.pi * y) * slope
        x, y = np.clip(x + 0.016 * dx, 0, 1.9999), np.clip(y + 0.016 * dy, 0, 0.9999)
    return start, (x * 80).astype(int) * 80 + (y * 80).astype(int), 1


def cells(rng: Generator) -> Arcs:
    """Nearest neighbours along a noisy path of development, in twelve dimensions."""
    age = rng.random((25_000, 1))
    points = 2 * np.sin(age * rng.normal(0, 3, 12)) + rng.normal(0, 0.7, (len(age), 12))
    return *_neighbours(points, 15)[:2], 1


def commuters(rng: Generator) -> Arcs:
    """Trips between towns of very different sizes, by a gravity law."""
    tails, heads, distance = _neighbours(rng.random((8000, 2)), 60)
    people = rng.pareto(1.1, 8000) + 1
    return tails, heads, rng.poisson(people[tails] * people[heads] ** 0.7 / (50 * distance + 0.1))


def clicks(rng: Generator) -> Arcs:
    """Visits to popular pages, mostly within one topic."""
    topic = np.repeat(_skewed(rng, 40, 50_000), 6)
    return _walk(topic * 500 + _skewed(rng, 500, len(topic), 1.1))


def ratings(rng: Generator) -> Arcs:
    """Readers and the books that they rated, in a few genres."""
    readers = _skewed(rng, 15_000, 150_000, 0.5)
    genre = np.where(rng.random(len(readers)) < 0.85, readers % 8, rng.integers(0, 8, len(readers)))
    return readers, 15_000 + genre * 600 + _skewed(rng, 600, len(readers)), 1


def neurons(rng: Generator) -> Arcs:
    """Synapses of log-normal strength, between near cells of a slab."""
    tails, heads, _ = _neighbours(rng.random((12_000, 3)) * [2, 2, 1], 200)
    is_kept = rng.random(len(tails)) < 0.1
    return tails[is_kept], heads[is_kept], np.ceil(rng.lognormal(0, 1.5, is_kept.sum()))


def voxels(rng: Generator) -> Arcs:
    """The likeness of adjacent voxels in a noisy scan."""
    points = np.indices((36, 36, 36)).reshape(3, -1).T
    shade = np.sin(points @ rng.normal(0, 0.1, (3, 4))).sum(1) + rng.normal(0, 0.2, len(points))
    tails, heads = KDTree(points).query_pairs(1.1, output_type="ndarray").T
    return tails, heads, np.exp(-4 * (shade[tails] - shade[heads]) ** 2) + 1e-3


def genome(rng: Generator) -> Arcs:
    """Overlaps of seven bases, in a sequence whose stretches differ in their composition."""
    odds = [[0.4, 0.1, 0.1, 0.4], [0.1, 0.4, 0.4, 0.1]]
    bases = np.concatenate([rng.choice(4, 2000, p=odds[k % 2]) for k in range(400)])
    return _walk(np.convolve(bases, 4 ** np.arange(7), "valid"))


def contacts(rng: Generator) -> Arcs:
    """Hours spent together in households, and at workplaces nearby."""
    people = np.arange(30_000)
    workplace = (people + rng.normal(0, 1500, len(people))).argsort()
    at_home = people[people % 4 > 0]
    at_work = rng.integers(0, len(people), 90_000)
    colleague = at_work // 30 * 30 + rng.integers(0, 30, len(at_work))
    tails = np.concatenate([at_home, workplace[at_work]])
    heads = np.concatenate([at_home // 4 * 4, workplace[colleague]])
    return tails, heads, np.repeat([8, 1], [len(at_home), len(at_work)])


def payments(rng: Generator) -> Arcs:
    """Sums of very different sizes, mostly between firms of one region."""
    tails, heads = _skewed(rng, 20_000, (2, 200_000), 0.6)
    is_local = rng.random(len(tails)) < 0.9
    heads = np.where(is_local, heads // 20 * 20 + tails % 20, heads)
    return tails, heads, rng.lognormal(0, 1.2, len(tails))


def lattice(rng: Generator) -> Arcs:
    """A periodic lattice in four dimensions, with uneven couplings."""
    sites = np.arange(12**4).reshape((12,) * 4)
    heads = np.concatenate([np.roll(sites, 1, axis).ravel() for axis in range(4)])
    return np.tile(sites.ravel(), 4), heads, rng.uniform(0.2, 1, len(heads))


def matches(rng: Generator) -> Arcs:
    """Wins between players who are paired by skill and by time zone."""
    skill, zone = rng.normal(0, 1, 6000), rng.random(6000) * 6
    first, second, _ = _neighbours(np.column_stack([skill, zone]), 300)
    games = rng.integers(0, len(first), 150_000)
    first, second = first[games], second[games]
    wins = rng.logistic(0, 0.5, len(games)) < skill[first] - skill[second]
    return np.where(wins, first, second), np.where(wins, second, first), 1


def peers(rng: Generator) -> Arcs:
    """An overlay on a ring, whose links are of all lengths."""
    tails = np.repeat(np.arange(20_000), 6)
    return tails, (tails + 1 + rng.pareto(0.5, len(tails)) % 20_000).astype(int) % 20_000, 1


_FIELDS: list[Callable[[Generator], Arcs]] = [
    *(queues, spins, gyres, cells, commuters, clicks, ratings, neurons, voxels),
    *(genome, contacts, payments, lattice, matches, peers),
]
_UNDIRECTED = spins, ratings, voxels, contacts, lattice


def fields(names: Iterable[str] = ()) -> Iterator[Case]:
    """The largest strong component of each. Every third is set aside."""
    for k, make in enumerate(_FIELDS):
        if names and not any(part in make.__name__ for part in names):
            continue
        tails, heads, weights = make(np.random.default_rng(k))
        n, is_directed = max(tails.max(), heads.max()) + 1, make not in _UNDIRECTED
        matrix = sp.csr_array((weights * (tails != heads) * 1.0, (tails, heads)), (n, n))
        matrix = matrix if is_directed else matrix + matrix.T
        matrix.eliminate_zeros()
        component = connected_components(matrix, connection="strong")[1]
        kept = np.flatnonzero(component == np.bincount(component).argmax())
        reference = {"directed": "yes" if is_directed else "no"}
        yield Case(make.__name__, matrix[kept][:, kept], reference, k % 3 == 2)
