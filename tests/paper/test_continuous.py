"""The pieces of DSI against plain NumPy, and the corrections of docs/paper.md."""

import itertools

import numpy as np
import oracles
import pytest
import scipy.sparse as sp
from oracles import from_arcs
from pytest import approx
from scipy.optimize import linprog, minimize

import dsi
from dsi import continuous
from dsi._core import kernels
from dsi._model.cuttable import model_of


def cases(rng, count):
    """Graphs with binary, ternary, tied and generic vectors."""
    for k in range(count):
        directed = k % 5 > 0
        a = oracles.random_matrix(rng, directed=directed, weights=("unit", "whole", "real")[k % 3])
        levels = ([-1, 1], [-1, 0, 1], [-2, -1, 0, 1, 2], rng.normal(size=50))[k % 4]
        x = rng.choice(levels, len(a)).astype(float)
        if np.ptp(x):
            yield a, directed, dsi.Graph(a, directed=directed), x


def test_every_form_matches_its_formula(rng):
    for a, directed, graph, x in cases(rng, 300):
        plus, j0, spread, differences = oracles.pieces(a, x, directed)
        forms = {"sum": oracles.arc_total(a) * np.abs(x).max() - plus, "difference": differences}
        for form, (direction, j) in itertools.product(
            forms, {"both": -abs(j0), "out": j0, "in": -j0}.items()
        ):
            value = continuous.r(graph, x, form=form, direction=direction)
            assert value == approx((forms[form] + j) / (2 * spread))


def test_r_is_the_conductance_at_signs_and_never_below_the_optimum(rng):
    for a, directed, graph, x in cases(rng, 150):
        optimum = float(oracles.brute_force(a, directed))
        assert continuous.r(graph, x) >= continuous.r(graph, x, form="difference") - 1e-12
        assert continuous.r(graph, x, form="difference") >= optimum - 1e-12
        sets = oracles.all_sets(len(a))
        values = [continuous.r(graph, 2.0 * mask - 1) for mask in sets]
        assert values[:20] == approx([oracles.phi(a, mask, directed) for mask in sets[:20]])
        assert min(values) == approx(optimum)


@pytest.mark.long
def test_s_is_a_subgradient_and_the_step_descends(rng):
    descents = 0
    for a, directed, graph, x in cases(rng, 1200):
        r, s = oracles.r(a, x, directed), continuous.subgradient(graph, x)
        assert s @ x == approx(oracles.q(a, x, r, directed))
        for y in (*rng.normal(size=(4, len(a))), *rng.choice([-1.0, 0, 1], (6, len(a)))):
            assert s @ y <= oracles.q(a, y, r, directed) + 1e-10
        if np.abs(s).sum() > 1 + 1e-9:
            assert oracles.r(a, continuous.subproblem(s), directed) < r
            descents += 1
    assert descents > 600


def test_no_subgradient_descends_where_the_chosen_one_does_not(rng):
    """At a sign vector, a descent exists when Q grows towards the flip of one node."""
    rests = 0
    for a, directed, graph, x in cases(rng, 1200):
        if set(x) == {-1, 1}:
            r, step = oracles.r(a, x, directed), 1e-4
            here = oracles.q(a, x, r, directed)
            slope = max(oracles.q(a, x - step * e, r, directed) - here for e in np.diag(x)) / step
            descends = np.abs(continuous.subgradient(graph, x)).sum() > 1 + 1e-9
            assert descends == (slope > 1e-9)
            rests += not descends
    assert rests > 20


def test_the_subproblem_is_solved(rng):
    for k in range(100):
        n = int(rng.integers(1, 9))
        s = rng.normal(size=n) * rng.uniform(0.05, 2) if k % 2 else rng.integers(-3, 4, n) / 4
        x = continuous.subproblem(s)
        # With the signs of s fixed, it is a linear program in |x| and its maximum.
        below_top = np.column_stack([np.eye(n), -np.ones(n)])
        best = linprog([*-np.abs(s), 1], below_top, np.zeros(n), [[1] * n + [0]], [1]).fun
        assert np.abs(x).sum() == approx(1)
        assert np.abs(x).max() - x @ s == approx(best)


@pytest.mark.parametrize("p", [1.001, 1.5, 2, 7, np.inf])
def test_no_general_solver_beats_the_subproblem_in_other_norms(rng, p):
    ties = 0
    for k in range(30):
        n = int(rng.integers(1, 7))
        s = rng.normal(size=n) * rng.uniform(0.05, 2) if k % 2 else rng.integers(-3, 4, n) / 4
        x = continuous.subproblem(s, p=p)
        assert np.linalg.norm(x, p) == approx(1)

        def value(z, s=s):
            return (z.max() - z @ np.abs(s)) / np.linalg.norm(z, p)

        # By scaling, some entry is 1. That may as well be where s is largest.
        bounds = [(float(i == np.abs(s).argmax()), 1) for i in range(n)]
        starts = [np.ones(n), *rng.random((3, n))]
        best = min(minimize(value, start, bounds=bounds).fun for start in starts)
        ours = np.abs(x).max() - x @ s
        assert ours <= best + 1e-12
        ties += ours == approx(best, abs=1e-6)
    assert ties >= 27


@pytest.mark.parametrize("p", [0.5, -1, np.nan])
def test_a_p_that_is_no_norm_is_refused(p):
    with pytest.raises(ValueError, match="p must"):
        continuous.subproblem([1, 2], p=p)


def test_the_incremental_iteration_equals_the_plain_one(rng):
    steps = 0
    for _ in range(30):
        a = oracles.random_matrix(rng, 60, weights="real") * (rng.random((60, 60)) < 0.3)
        graph, x = dsi.Graph(a, directed=True), rng.normal(size=60)
        iterate = kernels.Iterate(model_of(graph).digraph, kernels.Run())
        iterate.load(x)
        while (r := iterate.step()) < np.inf:
            x = continuous.subproblem(continuous.subgradient(graph, x))
            assert (iterate.signs() == np.sign(x)).all()
            assert r == approx(oracles.r(a, x))
            steps += 1
    assert steps > 200


@pytest.mark.parametrize("kind", ["unweighted", "weighted", "undirected", "hubs"])
def test_late_steps_keep_no_sum_of_ties_too_long(rng, kind):
    # Sums are kept only where few nodes change in a step, which takes a larger graph.
    n = 3000
    tails = np.tile(np.arange(n), 3)
    heads = (n * rng.random(3 * n) ** (2 if kind == "hubs" else 1)).astype(int)
    weights = rng.integers(1, 10 if kind == "weighted" else 2, 3 * n)
    a = sp.csr_array((weights, (tails, heads)), shape=(n, n))
    if kind == "undirected":
        a = a + a.T
    digraph = model_of(dsi.Graph(a, directed=True)).digraph
    iterate = kernels.Iterate(digraph, kernels.Run())
    afresh = kernels.Iterate(digraph, kernels.Run())
    iterate.load(rng.normal(size=n))

    steps = 0
    while steps < 300 and iterate.step() < np.inf:
        signs = iterate.signs()
        afresh.load(signs.astype(float))
        assert np.array_equal(iterate.subgradient(), afresh.subgradient())
        steps += 1
    assert steps > 30


def test_heat_steps_match_numpy(rng):
    for a, directed, graph, y in cases(rng, 60):
        d, ours = oracles.volumes(a, directed), y.copy()

        def normalised(y, d=d):
            y = y - d @ y / d.sum()
            return y / np.sqrt(d @ y**2)

        if len(a) > 3:
            for _ in range(5):
                pull = a * np.maximum(y[:, None] - y[None, :], 0)
                y = normalised(y - 0.5 * (pull.sum(1) - pull.sum(0)) / d)
            kernels.heat(model_of(graph).digraph, d, ours, 5, 0, kernels.Run())
            assert normalised(ours) == approx(y, abs=1e-8)


def test_heat_stops_near_the_fiedler_value(rng):
    graph = oracles.grid(6)
    a, y = graph.to_scipy().toarray(), rng.normal(size=36)
    d = a.sum(1)
    assert kernels.heat(model_of(graph).digraph, d, y, 10**6, 1e-9, kernels.Run()) < 1000
    second = np.linalg.eigvalsh(np.eye(36) - a / np.sqrt(np.outer(d, d)))[1]
    assert y @ (np.diag(d) - a) @ y / (d @ y**2) == approx(second, rel=1e-6)


@pytest.mark.parametrize("x", [[-1, 1, -1, 1, 1], [1, -1, 1, -1, -1]])
def test_corrections_1_and_6_sign_of_j0_and_reciprocal_pairs(x):
    graph = from_arcs("01 10 12 13 20 21 24 34 41")
    a, x = graph.to_scipy().toarray(), np.array(x, float)
    assert oracles.pieces(a, x)[1] != 0
    assert continuous.subgradient(graph, x) @ x == approx(1)


def test_correction_2_descent_where_j_is_zero(rng):
    seen = 0
    for _ in range(2500):
        a = oracles.random_matrix(rng, 5, weights="unit", loops=False)
        x = rng.choice([-1.0, 1.0], 5)
        if np.ptp(x) and oracles.pieces(a, x)[1] == 0:
            r = oracles.r(a, x)
            if any(oracles.q(a, x - 1e-3 * e, r) > 1 + 1e-9 for e in np.diag(x)):
                s = continuous.subgradient(dsi.Graph(a, directed=True), x)
                assert oracles.r(a, continuous.subproblem(s)) < r
                seen += 1
    assert seen > 100


def test_correction_3_a_flip_that_no_subgradient_sees():
    graph, x = from_arcs("01 10 12 13 20 21 24 34 41"), [-1, -1, 1, 1, 1]
    assert continuous.r(graph, x) == approx(2 / 9)
    assert np.abs(continuous.subgradient(graph, x)).sum() == approx(1)
    assert dsi.min_conductance(graph, method="dsi", init=x).conductance <= 1 / 5


def test_correction_4_a_resting_vector_with_a_zero():
    graph, x = from_arcs("01 03 04 10 13 23 31 40 41 42"), [-1, 1, 0, 1, -1]
    assert np.abs(continuous.subgradient(graph, x)).sum() == approx(1)
    cut = dsi.min_conductance(graph, method="dsi", init=x)
    assert cut.conductance <= continuous.r(graph, x) + 1e-15


def test_correction_5_signs_not_the_indicator():
    graph = from_arcs("01 12 20 23 30")
    assert continuous.r(graph, [1, 1, 0, 0]) == approx(0.4)
    assert continuous.r(graph, [1, 1, -1, -1]) == approx(0.2) == dsi.conductance(graph, [0, 1])


def test_corrections_7_and_8_one_direction_counts():
    graph = from_arcs("01 12 20 23 30")  # one arc leaves {0, 1}, and two enter
    assert continuous.r(graph, [1, 1, -1, -1], direction="out") == approx(0.2)
    assert continuous.r(graph, [1, 1, -1, -1], direction="in") == approx(0.4)
    assert dsi.conductance(graph, [0, 1], direction="in") == approx(0.4)


def test_lovasz_extension_of_a_cut(rng):
    for a, _, _, x in cases(rng, 40):

        def leaving(mask, a=a):
            return a[mask][:, ~mask].sum()

        assert continuous.lovasz(leaving, x) == approx((a * np.maximum(x[:, None] - x, 0)).sum())
        greedy = continuous.lovasz_subgradient(leaving, x)
        assert all(greedy @ mask <= leaving(mask) + 1e-9 for mask in oracles.all_sets(len(a)))


@pytest.mark.parametrize(
    ("x", "cause"), [([1, 1, 1], "constant"), ([1, 2], "each of the 3"), ([1, np.nan, 0], "NaN")]
)
def test_bad_vectors(x, cause):
    with pytest.raises(ValueError, match=cause):
        continuous.r(from_arcs("01 12 20"), x)
