"""Generated graphs in the manner of fields that the suite lacks, to try the bounds on."""

from collections.abc import Callable, Collection, Iterator

import numpy as np
import scipy.sparse as sp
from command import full_or_quick
from common import Case, chosen
from generated.arcs import largest_component, nearest_neighbours, zipf
from numpy.random import Generator
from scipy.spatial import KDTree

Arcs = tuple[np.ndarray, np.ndarray, np.ndarray | int]  # The tails, the heads and the weights.


def _transitions(states: np.ndarray) -> Arcs:
    """An arc from each state of a sequence to the next."""
    _, nodes = np.unique(states, return_inverse=True)
    return nodes[:-1], nodes[1:], 1


def queues(rng: Generator) -> Arcs:
    """The stationary flux of 17 jobs that go round six servers."""
    jobs = 17
    rates = rng.uniform(1, 1.5, 6)

    # A state is the length of each queue. The last has the jobs that the others leave.
    lengths = np.indices((jobs + 1,) * 5).reshape(5, -1).T
    lengths = lengths[lengths.sum(1) <= jobs]
    lengths = np.column_stack([lengths, jobs - lengths.sum(1)])
    place_values = (jobs + 1) ** np.arange(5, -1, -1)
    codes = lengths @ place_values

    tails, server = np.nonzero(lengths)
    next_server = (server + 1) % 6
    heads = np.searchsorted(codes, codes[tails] - place_values[server] + place_values[next_server])
    stationary = (rates**-lengths).prod(1)
    return tails, heads, stationary[tails] * rates[server]


def spins(rng: Generator) -> Arcs:
    """The flux of single flips in a glass of 14 spins."""
    bits = (np.arange(2**14)[:, None] >> np.arange(14)) & 1
    signs = 2 * bits - 1
    couplings = rng.normal(0, 0.2, (14, 14))
    energy = ((signs @ couplings) * signs).sum(1)

    tails, spin = np.indices((2**14, 14)).reshape(2, -1)
    heads = tails ^ (1 << spin)
    return tails, heads, np.exp(-np.maximum(energy[tails], energy[heads]))


def gyres(rng: Generator) -> Arcs:
    """Counts of drifters that move between the cells of a stirred basin."""

    def cell(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        return (x * 80).astype(int) * 80 + (y * 80).astype(int)

    x, y = rng.random((2, 400_000)) * [[2], [1]]
    start = cell(x, y)
    for time in np.arange(0, 1, 0.02):
        sway = 0.25 * np.sin(2 * np.pi * time)
        angle = np.pi * (x + sway * x * (x - 2))
        slope = 1 + 2 * sway * (x - 1)
        dx = -np.sin(angle) * np.cos(np.pi * y)
        dy = np.cos(angle) * np.sin(np.pi * y) * slope
        x = np.clip(x + 0.016 * dx, 0, 1.9999)
        y = np.clip(y + 0.016 * dy, 0, 0.9999)
    return start, cell(x, y), 1


def cells(rng: Generator) -> Arcs:
    """Nearest neighbours along a noisy path of development, in twelve dimensions."""
    age = rng.random((25_000, 1))
    path = 2 * np.sin(age * rng.normal(0, 3, 12))
    points = path + rng.normal(0, 0.7, path.shape)
    tails, heads, _ = nearest_neighbours(points, 15)
    return tails, heads, 1


def commuters(rng: Generator) -> Arcs:
    """Trips between towns of very different sizes, by a gravity law."""
    tails, heads, distance = nearest_neighbours(rng.random((8000, 2)), 60)
    people = rng.pareto(1.1, 8000) + 1
    mean_trips = people[tails] * people[heads] ** 0.7 / (50 * distance + 0.1)
    return tails, heads, rng.poisson(mean_trips)


def clicks(rng: Generator) -> Arcs:
    """Visits to popular pages, six at a time within one topic."""
    topic = np.repeat(zipf(rng, 40, 50_000), 6)
    page = zipf(rng, 500, len(topic), 1.1)
    return _transitions(topic * 500 + page)


def ratings(rng: Generator) -> Arcs:
    """Readers and the books that they rated, in eight genres."""
    readers = zipf(rng, 15_000, 150_000, 0.5)
    is_favourite = rng.random(len(readers)) < 0.85
    genre = np.where(is_favourite, readers % 8, rng.integers(0, 8, len(readers)))
    books = genre * 600 + zipf(rng, 600, len(readers))
    return readers, 15_000 + books, 1


def neurons(rng: Generator) -> Arcs:
    """Synapses of log-normal strength, between near cells of a slab."""
    points = rng.random((12_000, 3)) * [2, 2, 1]
    tails, heads, _ = nearest_neighbours(points, 200)
    is_kept = rng.random(len(tails)) < 0.1
    strength = np.ceil(rng.lognormal(0, 1.5, is_kept.sum()))
    return tails[is_kept], heads[is_kept], strength


def voxels(rng: Generator) -> Arcs:
    """The likeness of adjacent voxels in a noisy scan."""
    points = np.indices((36, 36, 36)).reshape(3, -1).T
    waves = np.sin(points @ rng.normal(0, 0.1, (3, 4)))
    shade = waves.sum(1) + rng.normal(0, 0.2, len(points))
    tails, heads = KDTree(points).query_pairs(1.1, output_type="ndarray").T
    return tails, heads, np.exp(-4 * (shade[tails] - shade[heads]) ** 2) + 1e-3


def genome(rng: Generator) -> Arcs:
    """Overlaps of seven bases, in a sequence whose stretches differ in their composition."""
    odds = [[0.4, 0.1, 0.1, 0.4], [0.1, 0.4, 0.4, 0.1]]
    stretches = [rng.choice(4, 2000, p=odds[k % 2]) for k in range(400)]
    words = np.convolve(np.concatenate(stretches), 4 ** np.arange(7), "valid")
    return _transitions(words)


def contacts(rng: Generator) -> Arcs:
    """Hours spent together in households of four, and at workplaces of thirty nearby."""
    people = np.arange(30_000)
    housemates = people[people % 4 > 0]
    householders = housemates // 4 * 4

    person_at_desk = (people + rng.normal(0, 1500, len(people))).argsort()
    desks = rng.integers(0, len(people), 90_000)
    other_desks = desks // 30 * 30 + rng.integers(0, 30, len(desks))

    tails = np.concatenate([housemates, person_at_desk[desks]])
    heads = np.concatenate([householders, person_at_desk[other_desks]])
    return tails, heads, np.repeat([8, 1], [len(housemates), len(desks)])


def payments(rng: Generator) -> Arcs:
    """Sums of very different sizes, mostly between firms of one of twenty regions."""
    tails, heads = zipf(rng, 20_000, (2, 200_000), 0.6)
    is_local = rng.random(len(tails)) < 0.9
    heads = np.where(is_local, heads // 20 * 20 + tails % 20, heads)
    return tails, heads, rng.lognormal(0, 1.2, len(tails))


def lattice(rng: Generator) -> Arcs:
    """A periodic lattice in four dimensions, with uneven couplings."""
    sites = np.arange(12**4).reshape((12,) * 4)
    tails = np.tile(sites.ravel(), 4)
    heads = np.concatenate([np.roll(sites, 1, axis).ravel() for axis in range(4)])
    return tails, heads, rng.uniform(0.2, 1, len(heads))


def matches(rng: Generator) -> Arcs:
    """Wins between opponents who are paired by skill and by time zone."""
    skill = rng.normal(0, 1, 6000)
    zone = rng.random(6000) * 6
    first, second, _ = nearest_neighbours(np.column_stack([skill, zone]), 300)

    games = rng.integers(0, len(first), 150_000)
    first = first[games]
    second = second[games]
    first_wins = rng.logistic(0, 0.5, len(games)) < skill[first] - skill[second]
    return np.where(first_wins, first, second), np.where(first_wins, second, first), 1


def peers(rng: Generator) -> Arcs:
    """An overlay on a ring, whose links are of all lengths."""
    n = 20_000
    tails = np.repeat(np.arange(n), 6)
    skipped = rng.pareto(0.5, len(tails)) % n
    return tails, (tails + 1 + skipped).astype(int) % n, 1


# A graph's position here is its seed.
_FIELDS: list[Callable[[Generator], Arcs]] = [
    queues,
    spins,
    gyres,
    cells,
    commuters,
    clicks,
    ratings,
    neurons,
    voxels,
    genome,
    contacts,
    payments,
    lattice,
    matches,
    peers,
]
_UNDIRECTED = spins, ratings, voxels, contacts, lattice


def fields(names: Collection[str] = ()) -> Iterator[Case]:
    """The largest strong component of each, without loops. Every third is set aside."""
    all_names = [make.__name__ for make in _FIELDS]
    kept = chosen(all_names, names)
    for name, is_aside in full_or_quick(kept, kept[:1]):  # They have no small form.
        seed = all_names.index(name)
        make = _FIELDS[seed]
        tails, heads, weights = make(np.random.default_rng(seed))

        n = max(tails.max(), heads.max()) + 1
        weights = np.where(tails == heads, 0.0, weights)
        matrix = sp.csr_array((weights, (tails, heads)), (n, n))
        directed = make not in _UNDIRECTED
        if not directed:
            matrix = matrix + matrix.T
        matrix.eliminate_zeros()
        yield Case(name, largest_component(matrix), directed, is_aside)
