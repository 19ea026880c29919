"""Awkward graphs of about n nodes, each with its least conductance. n is a multiple of 100."""

import math

import numpy as np
import oracles

from dsi import Graph


def path(n):
    return Graph.from_edges(np.arange(n - 1), np.arange(1, n), directed=False), 1 / (n - 1)


def cycle(n):
    return Graph.from_edges(np.arange(n), np.roll(np.arange(n), 1)), 1 / n


def star(n):
    return Graph.from_edges(np.zeros(n - 1, int), np.arange(1, n), directed=False), 1


def grid(n):
    side = math.isqrt(n) // 2 * 2
    return oracles.grid(side), side / (2 * side * (side - 1))


def cliques(n):
    first, (u, v) = np.arange(0, n, 10)[:, None], np.triu_indices(10, 1)
    tails, heads = np.append(first + u, first[:-1] + 9), np.append(first + v, first[1:])
    return Graph.from_edges(tails, heads, directed=False), 1 / len(tails)


def dag(n):
    """Each node points to the next two, and the last back to the first."""
    nodes = np.arange(n)
    tails, heads = np.r_[nodes[:-1], nodes[:-2], n - 1], np.r_[nodes[1:], nodes[2:], 0]
    return Graph.from_edges(tails, heads), 1 / len(tails)


SHAPES = {shape.__name__: shape for shape in (path, cycle, star, grid, cliques, dag)}


def _random_part(rng, first, size, degree):
    """A ring, and random arcs whose heads favour the first nodes."""
    nodes = np.arange(size)
    heads = (size * rng.random(size * degree) ** 2).astype(int)
    return first + np.array([np.r_[nodes, nodes.repeat(degree)], np.r_[np.roll(nodes, 1), heads]])


def one_way_pocket(rng, size=300, rest=5000):
    """Hard to leave and easy to enter, with the graph's largest hub inside."""
    count = 2 * rest // 5
    entering = [rng.integers(size, size + rest, count), rng.integers(0, 3, count)]
    parts = _random_part(rng, 0, size, 8), _random_part(rng, size, rest, 5), entering
    return Graph.from_edges(*np.hstack([*parts, [[7], [size + 100]]])), np.arange(size)


def hub_behind_a_bridge(rng):
    star = [np.zeros(599, int), np.arange(1, 600)]
    parts = star, _random_part(rng, 600, 5000, 3), [[0], [700]]
    return Graph.from_edges(*np.hstack(parts), directed=False), np.arange(600)


def one_way_blocks(rng):
    """Eight blocks in a ring of heavy one-way links, of which one is thin."""
    parts = [_random_part(rng, 500 * k, 500, 6) for k in range(8)]
    for k in range(8):
        ends = rng.integers(0, 500, (2, 3 if k == 2 else 600))
        parts.append(ends + 500 * np.array([[k], [(k + 1) % 8]]))
    return Graph.from_edges(*np.hstack(parts)), np.r_[:1500, 3500:4000]


TRAPS = {trap.__name__: trap for trap in (one_way_pocket, hub_behind_a_bridge, one_way_blocks)}
