"""Graph.from_markov, against exact fractions, closed forms and chains with a planted vector."""

from fractions import Fraction

import numpy as np
import oracles
import pytest
import scipy.sparse as sp
from chains import double_well, many_wells, planted
from pytest import approx

import dsi
from dsi._markov import stationary as solver


def exact_stationary(counts):
    """Gauss-Jordan elimination on fractions."""
    n = len(counts)
    chances = [[Fraction(x) / sum(map(Fraction, row)) for x in row] for row in counts.tolist()]

    # Each state but the last is in balance, and the masses sum to 1.
    rows = []
    for j in range(n - 1):
        row = [chances[i][j] for i in range(n)] + [0]
        row[j] -= 1
        rows.append(row)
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
    assert graph.volumes == approx(pi, rel=1e-9, abs=0)
    left = np.cumsum(pi)[:-1]
    ratios = pi[:-1] * steps.diagonal(1) / np.minimum(left, np.cumsum(pi[::-1])[-2::-1])
    assert dsi.min_conductance(graph).conductance == approx(ratios.min(), rel=1e-9, abs=0)


@pytest.mark.parametrize("is_dense", [True, False])
@pytest.mark.parametrize("shape", ["plane", "solid", "wells"])
def test_metastable_chains_that_are_not_reversible(monkeypatch, shape, is_dense):
    monkeypatch.setattr(solver, "_MAX_DENSE_STATES", 3000 if is_dense else 100)
    steps, pi = planted(shape, 1000 if is_dense else 8000)
    assert dsi.Graph.from_markov(steps).volumes == approx(pi, rel=1e-7, abs=0)


def test_a_given_vector_is_checked():
    steps = [[0.5, 0.5], [0.25, 0.75]]
    assert dsi.Graph.from_markov(steps, stationary=[1, 2]).volumes == approx([1 / 3, 2 / 3])
    with pytest.raises(ValueError, match="not stationary"):
        dsi.Graph.from_markov(steps, stationary=[0.5, 0.5])


@pytest.mark.parametrize("dense", [3000, 100])
def test_a_vector_that_misjudges_a_well_is_refused(monkeypatch, dense):
    monkeypatch.setattr(solver, "_MAX_DENSE_STATES", dense)
    steps, pi = planted("wells", 1000)
    assert dsi.Graph.from_markov(steps, stationary=pi).volumes == approx(pi, rel=1e-8, abs=0)
    with pytest.raises(ValueError, match="it has the mass"):
        dsi.Graph.from_markov(steps, stationary=pi * np.repeat([1, 1, 1, 1.01], 250))


def test_aggregation_weighs_every_well(monkeypatch):
    monkeypatch.setattr(solver, "_MAX_DENSE_STATES", 100)
    for seed in (17, 21, 28, 113):  # Stale groups or unlimited mixing spoil some of these.
        steps, pi = many_wells(seed)
        assert dsi.Graph.from_markov(steps).volumes == approx(pi, rel=1e-7, abs=0)


def test_flows_that_underflow_beside_others_do_no_harm():
    steps = [[1, 1, 1e-320], [1, 1, 1], [1e-320, 1, 1]]
    assert dsi.Graph.from_markov(steps).volumes == approx([2 / 7, 3 / 7, 2 / 7])


COUNTS = np.array([[4, 1, 1], [2, 3, 2], [1, 1, 7]])
CHANCES = COUNTS / COUNTS.sum(axis=1, keepdims=True)
RATES = (CHANCES - np.eye(3)) * [[50], [3], [0.1]]


def to_digits(values, digits):
    return np.vectorize(lambda x: float(f"{x:.{digits}g}"))(values)


@pytest.mark.parametrize(
    "steps",
    [
        CHANCES,
        CHANCES.astype(np.float32),
        CHANCES.round(2),
        (100 * CHANCES).round(),
        (100 * CHANCES).round(1),
        np.array([[1 - 1e-8, 1e-8], [3e-8, 1 - 3e-8]]),
        np.array([[0.99, 0.01], [0.02, 0.98]]),
    ],
)
def test_chances_by_rows_and_by_columns(steps):
    pi = exact_stationary(steps)
    assert dsi.Graph.from_markov(steps).volumes == approx(pi)
    with pytest.warns(UserWarning, match=r"each column to each row.*P\.T"):
        assert dsi.Graph.from_markov(steps.T).volumes == approx(pi)


@pytest.mark.parametrize("rates", [RATES, to_digits(RATES, 3), 1e-30 * RATES])
def test_rates_in_every_container(read, rates):
    pd = pytest.importorskip("pandas")
    moves = rates - np.diag(rates.diagonal())
    jumps = exact_stationary(moves) / moves.sum(axis=1)
    pi = jumps / jumps.sum()
    frame = pd.DataFrame(rates, [*"abc"], [*"abc"])
    long = frame.stack().rename_axis(["source", "target"]).rename("weight").reset_index()
    graphs = [dsi.Graph.from_markov(x) for x in (rates, sp.csc_array(rates), frame, long)]
    graphs += [read(x, markov=True) for x in (frame.to_csv(), long.to_csv())]
    with pytest.warns(UserWarning, match="each column to each row"):
        graphs.append(dsi.Graph.from_markov(rates.T))
    escape = oracles.brute_force(pi[:, None] * moves, vol=pi)
    for graph in graphs:
        assert graph.volumes == approx(pi, rel=1e-12)
        assert graph.to_scipy().toarray() == approx(pi[:, None] * moves, rel=1e-12, abs=0)
        assert dsi.min_conductance(graph).conductance == approx(float(escape), rel=1e-9, abs=0)


@pytest.mark.parametrize("total", [1, 100])
def test_a_row_that_does_not_add_up_is_named(total):
    slip = np.array([[0.7, 0.2, 0.1], [0.3, 0.04, 0.3], [0.2, 0.3, 0.5]]) * total
    with pytest.warns(UserWarning, match=f"the row of 1 sums to {0.64 * total:g} and not"):
        dsi.Graph.from_markov(slip)
    dsi.Graph.from_markov(slip / slip.sum(axis=1, keepdims=True))


def test_a_diagonal_that_rounding_took_below_zero():
    assert dsi.Graph.from_markov([[-2e-16, 1], [0.5, 0.5]]).volumes == approx([1 / 3, 2 / 3])


def test_the_closed_class_is_kept_and_not_the_larger_transient_one():
    steps = [[5, 4, 1, 0, 0], [3, 3, 3, 1, 0], [4, 4, 2, 0, 0], [0, 0, 0, 5, 5], [0, 0, 0, 2, 8]]
    with pytest.raises(ValueError, match="closed_class=True"):
        dsi.Graph.from_markov(steps)
    for given in (None, [0, 0, 0, 2, 5]):
        chain = dsi.Graph.from_markov(steps, closed_class=True, stationary=given)
        assert (chain.labels.tolist(), chain.volumes) == ([3, 4], approx([2 / 7, 5 / 7]))


def test_bad_chains_name_their_cause():
    gambler = dsi.Graph.from_edges([*"bbde"], [*"aded"])
    with pytest.raises(ValueError, match=r"2 closed classes.*\{'a'\}; \{'d', 'e'\}"):
        dsi.Graph.from_markov(gambler)
    with pytest.raises(ValueError, match="the row of 1 sums to 1 and not to 0"):
        dsi.Graph.from_markov([[-1, 1], [3, -2]])
    with pytest.raises(ValueError, match="rounding"):
        dsi.Graph.from_markov([[1, -1e-17], [1, 0]])
    with pytest.raises(ValueError, match="never returns to a state"):
        dsi.Graph.from_markov([[0.5, 0.5], [0, 1]], closed_class=True)
    with pytest.raises(ValueError, match="flow across some cut"):
        dsi.Graph.from_markov([[1, 1e-250, 0], [0.5, 0.5, 1e-150], [0, 1e-200, 1]])
    ones = np.ones(1999)
    with pytest.raises(ValueError, match="below 1e-308"):
        dsi.Graph.from_markov(sp.diags([ones, 9 * ones], [1, -1]))
