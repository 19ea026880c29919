"""Graph.from_markov, against exact fractions, closed forms and chains with a planted vector."""

from fractions import Fraction

import numpy as np
import oracles
import pytest
import scipy.sparse as sp
from chains import double_well, planted
from pytest import approx

import dsi
from dsi._markov import stationary as solver


def volumes(graph):
    return graph.to_scipy().sum(axis=1)


def exact_stationary(counts):
    """Gauss-Jordan elimination on fractions."""
    n = len(counts)
    chances = [[Fraction(x) / sum(map(Fraction, row)) for x in row] for row in counts.tolist()]
    rows = [[chances[i][j] - (i == j) for i in range(n)] + [0] for j in range(n - 1)]
    rows.append([Fraction(1)] * (n + 1))
    for k in range(n):
        rows[k:] = sorted(rows[k:], key=lambda row: row[k] == 0)
        pivot = [x / rows[k][k] for x in rows[k]]
        rows = [[x - row[k] * y for x, y in zip(row, pivot, strict=True)] for row in rows]
        rows[k] = pivot
    return np.array([float(row[n]) for row in rows])


@pytest.mark.long
def test_small_chains_equal_brute_force(rng):
    for _ in range(150):
        counts = oracles.random_matrix(rng)
        pi = exact_stationary(counts)
        flows = pi[:, None] * counts / counts.sum(1, keepdims=True)
        graph = dsi.Graph.from_markov(counts)
        assert graph.to_scipy().toarray() == approx(flows, rel=1e-12, abs=0)
        cut = dsi.min_conductance(graph, method="exact")
        assert cut.conductance == approx(float(oracles.brute_force(flows, vol=pi)), rel=1e-8, abs=0)


@pytest.mark.parametrize("n", [101, 20_001])
def test_a_double_well_equals_its_closed_form(n):
    steps, pi = double_well(n, orders=30)
    assert pi.max() / pi.min() > 1e29
    graph = dsi.Graph.from_markov(steps)
    assert volumes(graph) == approx(pi, rel=1e-9, abs=0)
    left = np.cumsum(pi)[:-1]
    ratios = pi[:-1] * steps.diagonal(1) / np.minimum(left, np.cumsum(pi[::-1])[-2::-1])
    assert dsi.min_conductance(graph).conductance == approx(ratios.min(), rel=1e-9, abs=0)


@pytest.mark.parametrize("is_dense", [True, False])
@pytest.mark.parametrize("shape", ["plane", "solid", "wells"])
def test_metastable_chains_that_are_not_reversible(monkeypatch, shape, is_dense):
    monkeypatch.setattr(solver, "_DENSE", 3000 if is_dense else 100)
    steps, pi = planted(shape, 1000 if is_dense else 8000)
    assert volumes(dsi.Graph.from_markov(steps)) == approx(pi, rel=1e-7, abs=0)


def test_a_given_vector_is_checked():
    steps = [[0.5, 0.5], [0.25, 0.75]]
    assert volumes(dsi.Graph.from_markov(steps, stationary=[1, 2])) == approx([1 / 3, 2 / 3])
    with pytest.raises(ValueError, match="not stationary"):
        dsi.Graph.from_markov(steps, stationary=[0.5, 0.5])


def test_bad_chains_name_their_cause():
    gambler = dsi.Graph.from_edges([*"bbde"], [*"aded"])
    with pytest.raises(ValueError, match=r"2 closed classes.*\{'a'\}; \{'d', 'e'\}"):
        dsi.Graph.from_markov(gambler)
    with pytest.raises(ValueError, match="rate matrix"):
        dsi.Graph.from_markov([[-1, 1], [2, -2]])
    with pytest.warns(UserWarning, match=r"P\.T"):
        dsi.Graph.from_markov([[0.5, 0.25], [0.5, 0.75]])
    ones = np.ones(1999)
    with pytest.raises(ValueError, match="below 1e-308"):
        dsi.Graph.from_markov(sp.diags([ones, 9 * ones], [1, -1]))
