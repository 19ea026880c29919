"""Cuts whose smaller side lies within given nodes."""

from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import oracles
import pytest
from hypergraphs import hypergraphs
from questions import CASES, questions

import dsi

pytestmark = pytest.mark.filterwarnings("ignore::dsi.DisconnectedWarning")


@pytest.mark.parametrize(
    "options",
    [{}, {"effort": "strong"}, {"method": "exact"}, {"method": "exact", "effort": "fast"}],
    ids=str,
)
def test_it_equals_brute_force(options):
    for _, graph, asked, check in questions(31, 3 * CASES, is_confined=True):
        cut = dsi.min_conductance(graph, **asked, **options)
        check(cut)
        assert cut.optimal


def test_a_fast_or_hurried_search_gives_an_allowed_cut():
    for _, graph, asked, check in questions(32, is_confined=True):
        check(dsi.min_conductance(graph, **asked, effort="fast"))
        check(dsi.min_conductance(graph, **asked, time_limit=0))
        check(dsi.min_conductance(graph, **asked, callback=lambda cut: True))


def test_any_start_is_taken():
    for rng, graph, asked, check in questions(33, is_confined=True):
        check(dsi.min_conductance(graph, **asked, init=rng.random(graph.n_nodes)))
        check(dsi.min_conductance(graph, **asked, init=dsi.min_conductance(graph)))


def test_a_gap_or_a_threshold_is_decided(rng):
    for _ in range(5):
        a = oracles.banded_matrix(rng, 60, 2, directed=True)
        asked = {"within": np.arange(60) >= 5, "method": "exact", "min_balance": 0.2}
        optimum = dsi.min_conductance(a, **asked).conductance

        cut = dsi.min_conductance(a, **asked, gap=0.3)
        assert 0.7 * cut.conductance <= cut.lower_bound <= optimum
        assert dsi.min_conductance(a, **asked, threshold=optimum / 2).lower_bound >= optimum / 2
        assert dsi.min_conductance(a, **asked, threshold=2 * optimum).conductance < 2 * optimum


@pytest.mark.parametrize("directed", [True, False])
def test_proofs_hold_beyond_enumeration(rng, directed):
    """The graphs lie along a line, for which there is an oracle."""
    for _ in range(3):
        a = oracles.banded_matrix(rng, 40, 2, directed=directed)
        vol = oracles.volumes(a, directed)
        graph = dsi.Graph(a, directed=directed)
        halves = []
        for end in (0, 39):  # The best set lacks one end or the other.
            cut = dsi.min_conductance(graph, within=np.arange(40) != end, method="exact")
            assert cut.optimal and not cut.mask[end]
            halves.append(cut.conductance)
        assert min(halves) == float(oracles.banded_optimum(a, 2, vol))


def test_hypergraphs_equal_brute_force(rng):
    for graph, sets, leaving, entering, vol in hypergraphs(rng, CASES):
        within = rng.random(graph.n_nodes) < 0.7
        direction = str(rng.choice(["both", "out", "in"]))
        kept = ~sets[:, ~within].any(axis=1)
        optimum = oracles.least_ratio(leaving[kept], entering[kept], vol, sets[kept], direction)
        if optimum is not None:
            cut = dsi.min_conductance(graph, within=within, direction=direction, method="exact")
            assert cut.optimal and within[cut.mask].all()
            assert cut.conductance == pytest.approx(float(optimum), rel=1e-9)


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_a_profile_equals_brute_force(method):
    for _, graph, asked, check in questions(34, CASES // 2, is_confined=True):
        a, directed, vol = (check.keywords[name] for name in ("a", "directed", "vol"))
        same = {"direction": asked["direction"], "within": asked["within"]}
        optima = [
            oracles.brute_force(a, directed, min_balance=x, vol=vol, **same) for x in dsi.BALANCES
        ]
        expected = [float(optimum) for optimum in optima if optimum is not None]
        cuts = dsi.profile(graph, method=method, **same)
        assert [cut.conductance for cut in cuts] == pytest.approx(expected, rel=1e-9)
        assert all(asked["within"][cut.mask].all() for cut in cuts)


def test_improving_stays_within():
    for rng, graph, asked, check in questions(35, is_confined=True):
        within = asked["within"]
        start = dsi.min_conductance(graph, **asked, time_limit=0, rng=rng)
        cut = dsi.improve(graph, start, within=within)
        a, directed, vol = (check.keywords[name] for name in ("a", "directed", "vol"))
        oracles.check_cut(cut, a, directed, vol=vol, within=within)
        assert cut.conductance <= start.conductance

    path = nx.path_graph(20)
    assert dsi.improve(path, [0], within=range(6)).nodes.tolist() == list(range(6))


def test_an_account_that_paid_out_is_no_trap():
    """Inside the largest component the shop seems to keep all that it gets."""
    arcs = [(u, v, 50) for u in "abcd" for v in "abcd" if u != v]
    arcs += [("a", "shop", 100), ("shop", "a", 1), ("shop", "supplier", 99)]
    arcs += [("b", "hoard", 40), ("hoard", "b", 4)]
    graph = dsi.Graph.from_edges(*map(list, zip(*arcs, strict=True)))
    core = graph.largest_component()

    assert dsi.min_conductance(core).nodes.tolist() == ["shop"]
    cut = dsi.min_conductance(graph, within=core.labels)
    assert cut.nodes.tolist() == ["hoard"] and cut.optimal
    assert cut.conductance == dsi.conductance(graph, ["hoard"]) == 4 / 44


def test_a_small_set_of_nodes_in_a_large_graph_is_solved():
    graph = dsi.dsbm(2000, 0.004, 0.004, 0.3)
    cut = dsi.min_conductance(graph, within=range(1000, 2500))
    assert cut.optimal


def test_workers_change_nothing_and_all_nodes_are_no_limit():
    graph = dsi.dsbm(150, 0.04, 0.04, 0.1).largest_component()
    within = graph.labels[10:]
    cut = dsi.min_conductance(graph, within=within, workers=1)
    assert cut == dsi.min_conductance(graph, within=within, workers=2)
    with ThreadPoolExecutor(2) as pool:
        assert cut == dsi.min_conductance(graph, within=within, executor=pool)
    assert dsi.min_conductance(graph, within=graph.labels) == dsi.min_conductance(graph)


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_any_scale_of_weights(rng, scale):
    a = oracles.banded_matrix(rng, 12, 2, directed=True)
    within = np.arange(12) > 1
    optimum = oracles.brute_force(a, vol=np.ones(12), within=within)
    cut = dsi.min_conductance(dsi.Graph(a * scale, node_weights=np.ones(12)), within=within)
    assert cut.conductance == pytest.approx(float(optimum) * scale, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"within": []}, "within is empty; list"),
        ({"within": np.zeros(6, bool)}, "within is empty"),
        ({"within": [1, 99]}, "unknown node 99"),
        ({"within": np.ones(3, bool)}, "3 entries for 6 nodes"),
        ({"within": [0, 5]}, "no volume, or more than half.*add other nodes"),
        ({"within": [1, 2], "min_balance": 0.3}, "hold 20.0% of the volume; lower min_balance"),
        ({"within": [1], "method": "dsi"}, "has no within; use method='auto'"),
        ({"within": [1], "method": "sweep"}, "has no within"),
        ({"within": [1], "method": "exact", "certificate": "proof"}, "cannot cover within"),
    ],
)
def test_bad_input_names_its_cause_and_mend(options, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    graph = dsi.Graph(nx.cycle_graph(6), node_weights=[6, 1, 1, 1, 1, 0])
    with pytest.raises(ValueError, match=cause):
        dsi.min_conductance(graph, **options)
    assert not list(tmp_path.iterdir())


def test_a_start_outside_is_not_improved():
    with pytest.raises(ValueError, match="not in within; take them out"):
        dsi.improve(nx.cycle_graph(6), [0, 1], within=[1, 2])
