"""Independent answers: dense NumPy, SciPy and exact fractions, sharing no code with dsi."""

import itertools
from fractions import Fraction

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import maximum_flow

import dsi


def random_matrix(rng, n=None, *, directed=True, connected=True, weights=None, loops=None):
    n = n or int(rng.integers(2, 10))
    pattern = rng.random((n, n)) < rng.uniform(0.05, 0.7)
    if not (rng.random() < 0.3 if loops is None else loops):
        np.fill_diagonal(pattern, False)
    ring = rng.permutation(n)
    pattern[ring[0], ring[1]] = True
    if connected:
        pattern[ring, np.roll(ring, 1)] = True
    kinds = {
        "unit": lambda: np.ones((n, n)),
        "whole": lambda: rng.integers(1, 6, (n, n)),
        "real": lambda: rng.uniform(0.1, 1, (n, n)),
        "spread": lambda: 10 ** rng.uniform(-6, 6, (n, n)),
        "spread whole": lambda: np.round(10 ** rng.uniform(0, 12, (n, n))),
        "near ties": lambda: 10**12 + rng.integers(0, 3, (n, n)),
    }
    a = pattern * kinds[weights or rng.choice(list(kinds))]().astype(float)
    return a if directed else np.maximum(a, a.T)


def volumes(a, directed=True):
    return a.sum(1) + (a.sum(0) if directed else a.diagonal())


def phi(a, mask, directed=True, direction="both", vol=None):
    vol = volumes(a, directed) if vol is None else vol
    out, into = a[mask][:, ~mask].sum(), a[~mask][:, mask].sum()
    weight = {"both": min(out, into), "out": out, "in": into}[direction]
    smaller = min(vol[mask].sum(), vol[~mask].sum())
    return weight / smaller if smaller > 0 else np.inf


def all_sets(n):
    return (np.arange(1, 2**n - 1)[:, None] >> np.arange(n) & 1).astype(bool)


def least_ratio(out, into, vol, sets, direction="both", min_balance=0.0):
    """The optimum over the sets as smaller sides: a Fraction, or None if none is allowed."""
    inside, outside = sets @ vol, ~sets @ vol
    weight = {"both": np.minimum(out, into), "out": out, "in": into}[direction]
    slack = 0 if (vol == np.round(vol)).all() and vol.sum() < 2**53 else 1e-13
    allowed = (inside > 0) & (inside <= outside * (1 + slack))
    allowed &= inside / vol.sum() >= min_balance * (1 - slack)
    if not allowed.any():
        return None
    weight, inside = weight[allowed], inside[allowed]
    ratio = weight / inside
    near = np.flatnonzero(ratio <= ratio.min() * (1 + 1e-14))
    return min(Fraction(weight[k]) / Fraction(inside[k]) for k in near)


def brute_force(a, directed=True, direction="both", min_balance=0.0, vol=None, within=None):
    sets = all_sets(len(a))
    if within is not None:
        sets = sets[~sets[:, ~within].any(axis=1)]
    out, into = ((sets @ a) * ~sets).sum(1), ((~sets @ a) * sets).sum(1)
    vol = volumes(a, directed) if vol is None else vol
    return least_ratio(out, into, vol, sets, direction, min_balance)


def check_cut(cut, a, directed=True, direction="both", min_balance=0.0, vol=None, within=None):
    """Every field of the Cut says the truth about its mask."""
    vol = volumes(a, directed) if vol is None else vol
    mask = cut.mask
    assert within is None or within[mask].all()

    def same(x, y):
        return abs(x - y) <= 1e-12 * max(x, y)

    assert same(cut.conductance, phi(a, mask, directed, direction, vol))
    assert same(cut.conductance, phi(a, mask, directed, cut.direction, vol))
    assert same(cut.cut_out, a[mask][:, ~mask].sum())
    assert same(cut.cut_in, a[~mask][:, mask].sum())
    assert same(cut.volume, vol[mask].sum())
    assert same(cut.balance, vol[mask].sum() / vol.sum())
    assert min_balance * (1 - 1e-11) <= cut.balance <= 0.5 + 1e-11
    assert cut.history[-1] == cut.conductance
    assert all(np.diff(cut.history) < 0)
    assert 0 <= cut.lower_bound <= cut.conductance
    assert cut.optimal == (cut.status == "optimal")


def pieces(a, x, directed=True):
    """The paper's I+, J0, N and I."""
    vol, arcs = volumes(a, directed), a - np.diag(a.diagonal())
    gaps = x[:, None] - x[None, :]
    spread = min(vol @ np.abs(x - c) for c in x)
    plus = (arcs * np.abs(x[:, None] + x[None, :])).sum()
    return plus, (arcs * gaps).sum(), spread, (arcs * np.abs(gaps)).sum()


def arc_total(a):
    return 2 * (a.sum() - a.trace())


def r(a, x, directed=True):
    plus, j0, spread, _ = pieces(a, x, directed)
    return (arc_total(a) * np.abs(x).max() - plus - abs(j0)) / (2 * spread)


def q(a, x, ratio, directed=True):
    plus, j0, spread, _ = pieces(a, x, directed)
    return (plus + abs(j0) + 2 * ratio * spread) / arc_total(a)


def from_arcs(text):
    """'01 12' is the arcs 0 -> 1 and 1 -> 2."""
    pairs = [(int(pair[0]), int(pair[1])) for pair in text.split()]
    return dsi.Graph.from_edges(*zip(*pairs, strict=True))


def grid(side):
    node = np.arange(side * side).reshape(side, side)
    tails = np.append(node[:, :-1], node[:-1])
    return dsi.Graph.from_edges(tails, np.append(node[:, 1:], node[1:]), directed=False)


def banded_matrix(rng, n, width, *, directed):
    """Whole weights between nodes at most `width` apart, on a two-way path."""
    near = abs(np.subtract.outer(np.arange(n), np.arange(n)))
    a = rng.integers(1, 4, (n, n)) * (near <= width) * (near > 0) * (rng.random((n, n)) < 0.6)
    a = np.maximum(a, near == 1)
    return (a if directed else np.maximum(a, a.T)) * 1.0


def banded_optimum(a, width, vol, min_balance=0):
    """By dynamic programming over the sides of the last `width` nodes and the volume so far."""
    total, states = int(vol.sum()), np.arange(2**width)
    lightest = np.full((2**width, total + 1), np.inf)
    lightest[0, 0] = 0
    for i in range(len(a)):
        after = np.full_like(lightest, np.inf)
        for state, side in itertools.product(states, (0, 1)):
            earlier = [(i - 1 - k, state >> k & 1) for k in range(min(width, i))]
            added = sum(a[i, j] if side else a[j, i] for j, other in earlier if other != side)
            row = after[(2 * state + side) % 2**width]
            np.minimum(row, np.roll(lightest[state], side * int(vol[i])) + added, out=row)
        lightest = after
    sizes = [(w, min(v, total - v)) for v, w in enumerate(lightest.min(0)) if w < np.inf]
    return min(Fraction(int(w), v) for w, v in sizes if v >= max(min_balance * total, 1))


def dense_optimum(a):
    """All sets of a digraph of up to 26 nodes, as the sets of its two halves crossed."""
    n, vol = len(a), volumes(a)
    bits = [np.arange(2**k)[:, None] >> np.arange(k) & 1 for k in (n // 2, n - n // 2)]
    first, second = (
        np.pad(bits[0], ((0, 0), (0, n - n // 2))),
        np.pad(bits[1], ((0, 0), (n // 2, 0))),
    )
    out = [((x @ a) * (1 - x)).sum(1) for x in (first, second)]
    cut = out[0][:, None] + out[1] - first @ (a + a.T) @ second.T
    inside = (first @ vol)[:, None] + second @ vol
    return (cut.ravel()[1:-1] / np.minimum(inside, vol.sum() - inside).ravel()[1:-1]).min()


def least_cut_less_volume(arcs, vol, is_sink):
    """The least of cut - volume over the sets without a sink, for whole numbers."""
    n = len(vol)
    supply = sp.csr_array((vol * ~is_sink)[None])
    drain = sp.csr_array(10**7 * is_sink[:, None])
    nothing = sp.csr_array((1, 1))
    blocks = [[arcs, None, drain], [supply, nothing, None], [None, nothing, nothing]]
    network = sp.csr_matrix(sp.bmat(blocks), dtype=np.int32)
    return maximum_flow(network, n, n + 1).flow_value - supply.sum()
