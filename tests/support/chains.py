"""Markov chains whose stationary vector is known."""

import numpy as np
import scipy.sparse as sp


def _well(x, orders):
    """Two uneven wells, with a barrier of so many orders of magnitude, for x from -1 to 1."""
    return 10.0 ** (-orders * (x * x - 0.8) ** 2 / 0.64 + 0.3 * x)


def double_well(n, orders):
    """Metropolis steps on a path."""
    pi = _well(np.linspace(-1, 1, n), orders)
    up, down = np.minimum(pi[1:] / pi[:-1], 1) / 2, np.minimum(pi[:-1] / pi[1:], 1) / 2
    stay = 1 - np.append(up, 0) - np.append(0, down)
    return sp.diags([down, stay, up], [-1, 0, 1]).tocsr(), pi / pi.sum()


def planted(shape, n, orders=20):
    """Flows that are a sum of one-way cycles are steady, so the vector is their row sums."""
    rng = np.random.default_rng(1)
    if shape == "wells":  # four random digraphs, and one faint cycle through them
        blocks = np.arange(n).reshape(4, -1)
        cycles = [(rng.permutation(x)[:, None], 10.0**-k) for k, x in enumerate(blocks)]
        cycles += [
            (rng.choice(x, (3, len(x))), rng.lognormal(-k, 2, len(x))) for k, x in enumerate(blocks)
        ]
        cycles.append((blocks[:, :1], 10.0**-orders))
    else:  # the faces of a grid
        dimensions = {"plane": 2, "solid": 3}[shape]
        side = round(n ** (1 / dimensions))
        node, n = np.arange(side**dimensions).reshape([side] * dimensions), side**dimensions
        height = _well(np.linspace(-1, 1, side), orders)
        cycles = []
        for axis in range(1, dimensions):
            x = np.moveaxis(node, axis, 1)
            faces = np.reshape([x[:-1, :-1], x[1:, :-1], x[1:, 1:], x[:-1, 1:]], (4, -1))
            weight = height[faces[0] * side // n] * rng.lognormal(0, 1, faces.shape[1])
            cycles.append((faces, weight))
    flows = sp.csr_array((n, n))
    for nodes, weight in cycles:
        weights = np.broadcast_to(weight, nodes.shape).ravel()
        flows += sp.csr_array((weights, (nodes.ravel(), np.roll(nodes, -1, 0).ravel())), (n, n))
    return flows, flows.sum(axis=1) / flows.sum()


def many_wells(seed, wells=150, size=8):
    """Small wells whose depths and speeds differ by many orders, joined by faint triangles."""
    rng, n = np.random.default_rng(seed), wells * size
    mass = 10 ** (np.repeat(rng.uniform(-30, 0, wells), size) - rng.uniform(0, 20, n))
    states = np.arange(n).reshape(wells, size)
    rings = [rng.permuted(states, axis=1) for _ in range(4)]
    inner = np.concatenate([np.stack([np.roll(x, k, 1) for k in range(3)]) for x in rings], axis=1)
    outer = np.stack([np.roll(states[:, k], k) for k in range(3)])
    outer = np.concatenate([outer, rng.integers(n, size=(3, 2 * wells))], axis=1)
    flows = sp.csr_array((n, n))
    for nodes, faintest in ((inner.reshape(3, -1), -1), (outer, -12)):
        weight = mass[nodes].min(axis=0) * 10 ** rng.uniform(faintest, faintest / 3, nodes.shape[1])
        ends = nodes.ravel(), np.roll(nodes, -1, 0).ravel()
        flows += sp.csr_array((np.tile(weight, 3), ends), (n, n))
    return flows, flows.sum(axis=1) / flows.sum()
