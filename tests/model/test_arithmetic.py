"""Any scale, any spread, and long sums, against exact fractions."""

import os
from fractions import Fraction

import numpy as np
import oracles
import pytest
from pytest import approx

import dsi
from dsi._core import kernels

CASES = int(os.environ.get("DSI_PROOF_CASES", "100")) // 2
TOLERANCE = Fraction(1, 10**9)

pytestmark = pytest.mark.filterwarnings("ignore:the graph is not")


def exact_ratio(a, vol, mask, direction="both"):
    def total(values):
        return sum(map(Fraction, values.ravel().tolist()))

    out = total(a[mask][:, ~mask])
    into = total(a[~mask][:, mask])
    smaller = min(total(vol[mask]), total(vol[~mask]))
    return {"both": min(out, into), "out": out, "in": into}[direction] / smaller


def magnitudes(rng, shape):
    """Numbers around one far-off scale, with a few outliers, or strewn over a wide range."""
    centre = rng.uniform(-290, 290)
    kind = rng.integers(4)
    exponents = centre + rng.uniform(-1, 1, shape) * [1, 1, 20, 140][kind]
    if kind == 1:
        exponents = np.where(rng.random(shape) < 0.25, rng.uniform(-290, 290), exponents)
    return 10 ** exponents.clip(-290, 290)


def extreme_graphs(rng):
    for _ in range(CASES):
        n = int(rng.integers(2, 8))
        directed = rng.random() < 0.6
        a = oracles.random_matrix(rng, n, weights="unit", connected=rng.random() < 0.9)
        a *= magnitudes(rng, a.shape)
        a = a if directed else np.maximum(a, a.T)
        given = magnitudes(rng, n) if rng.random() < 0.8 else None
        vol = oracles.volumes(a, directed) if given is None else given
        if vol.all():
            yield dsi.Graph(a, directed=directed, node_weights=given), a, vol


def is_reportable(ratio):
    return ratio == 0 or Fraction(1, 10**307) < ratio < 10**308


def attempt(function, *args, **options):
    """The function's result, or None if it refuses a value that float64 cannot hold."""
    try:
        return function(*args, **options)
    except ValueError as error:
        assert "range of float64" in str(error)


def check_value(value, exact):
    """A value is right, or was refused because float64 cannot hold it."""
    if value is None:
        assert not is_reportable(exact)
    else:
        assert close(value, exact)


def close(value, exact):
    return abs(Fraction(value) - exact) <= exact / 10**12


@pytest.mark.parametrize("method", ["exact", "auto", "dsi", "sweep"])
def test_no_false_claim_at_any_scale(rng, method):
    answered = 0
    refused = 0
    for graph, a, vol in extreme_graphs(rng):
        optimum = min(exact_ratio(a, vol, mask) for mask in oracles.all_sets(len(a)))
        cut = attempt(dsi.min_conductance, graph, method=method, callback=lambda _: None)
        if cut is None:
            if is_reportable(optimum):
                refused += 1
            continue
        answered += 1
        assert close(cut.conductance, exact_ratio(a, vol, cut.mask))
        assert Fraction(cut.lower_bound) <= optimum * (1 + TOLERANCE)
        assert cut.optimal or method != "exact"
        assert np.isfinite(cut.history).all()
    assert answered > CASES / 2
    assert refused <= (0 if method == "exact" else CASES / 20)


def test_the_other_functions_at_any_scale(rng):
    for graph, a, vol in extreme_graphs(rng):
        assert (graph.to_scipy().toarray() == a).all()
        n = len(a)
        given = rng.permutation(n) < n // 2
        scores = rng.permutation(n)
        value = attempt(dsi.conductance, graph, given)
        exact = exact_ratio(a, vol, given)
        check_value(value, exact)
        swept = attempt(dsi.sweep_cut, graph, scores)
        best = min(exact_ratio(a, vol, scores >= level) for level in range(1, n))
        check_value(None if swept is None else swept.conductance, best)
        cuts = [attempt(dsi.improve, graph, given), *(attempt(dsi.profile, graph) or [])]
        cuts.append(attempt(dsi.local_cut, graph, [int(vol.argmin())]))
        for cut in filter(None, cuts):
            assert close(cut.conductance, exact_ratio(a, vol, cut.mask))


def test_balance_and_direction_at_any_scale(rng):
    for graph, a, vol in extreme_graphs(rng):
        direction = str(rng.choice(["out", "in"]))
        balance = rng.choice([0, 0.2])
        share = [vol[mask].sum() / vol.sum() for mask in oracles.all_sets(len(a))]
        allowed = oracles.all_sets(len(a))[[balance <= x < 0.5 for x in share]]
        if len(allowed):
            optimum = min(exact_ratio(a, vol, mask, direction) for mask in allowed)
            options = {"method": "exact", "direction": direction, "min_balance": balance}
            cut = attempt(dsi.min_conductance, graph, **options)
            if cut is not None:
                assert Fraction(cut.lower_bound) <= optimum * (1 + TOLERANCE)


def test_weights_and_volumes_whose_product_overflows():
    a = np.array([[0, 5, 1, 0], [5, 0, 7, 0], [1, 7, 0, 4], [0, 0, 4, 0]]) * 1e150
    cut = dsi.min_conductance(dsi.Graph(a, directed=False, node_weights=[1e160, 1, 1, 1]))
    assert (cut.nodes.tolist(), cut.optimal) == ([1, 2, 3], True)
    assert cut.conductance == approx(2e150)


def test_an_underflow_is_refused_and_is_no_zero():
    path = dsi.Graph.from_edges([0, 1], [1, 2], [9e-170, 1e-170], directed=False)
    with pytest.raises(ValueError, match="range of float64"):
        dsi.min_conductance(dsi.Graph(path, node_weights=[1e170, 9e170, 1e170]))


def test_a_subnormal_weight_does_not_stand_in_the_way():
    graph = dsi.Graph([[0, 1, 5e-324], [1, 0, 3], [5e-324, 3, 0]], directed=False)
    assert dsi.min_conductance(graph).optimal
    assert graph.to_scipy()[0, 2] == 5e-324


@pytest.mark.parametrize("effort", ["fast", "default"])
def test_an_even_split_of_many_real_volumes(effort):
    nodes = np.arange(200_000)
    cycle = dsi.Graph.from_edges(nodes, np.roll(nodes, 1), np.full(len(nodes), 0.3), directed=False)
    cut = dsi.min_conductance(cycle, min_balance=0.5, effort=effort)
    assert cut.conductance == approx(1e-5, rel=1e-12)


@pytest.mark.parametrize("direction", ["out", "in"])
def test_two_equal_rings_of_real_weights_are_a_zero_cut(direction):
    nodes = np.arange(200_000).reshape(2, -1)
    rings = dsi.Graph.from_edges(nodes.ravel(), np.roll(nodes, 1, 1).ravel(), [0.3] * nodes.size)
    assert dsi.min_conductance(rings, direction=direction).conductance == 0


@pytest.mark.parametrize("giant", [1e15, 1e18, 1e170, 1e290])
@pytest.mark.parametrize("giants", [1, 2, 3])
def test_giant_nodes_do_not_stall_a_proof(giant, giants):
    graph = dsi.dsbm(30, 0.2, 0.2, 0.4)
    weights = np.where(np.arange(60) < giants, giant, 1)
    assert dsi.min_conductance(dsi.Graph(graph, node_weights=weights)).optimal


@pytest.mark.parametrize("method", ["auto", "exact", "dsi", "sweep"])
def test_no_time_still_finds_a_zero_cut(method, monkeypatch):
    monkeypatch.setattr("dsi._cuts.start._GRACE", 60)  # A busy machine can use up the real one.
    nodes = np.arange(50_000).reshape(2, -1)
    rings = dsi.Graph.from_edges(nodes.ravel(), np.roll(nodes, 1, 1).ravel())
    cut = dsi.min_conductance(rings, method=method, time_limit=0)
    assert (cut.conductance, cut.optimal) == (0, True)


def test_running_sums_do_not_drift():
    sums = kernels.running_sums(np.full(10**6, 0.3))
    assert sums[[999, -1]].tolist() == [float(Fraction(0.3) * k) for k in (1000, 10**6)]
