"""What every method promises, and the default solver's quality."""

import itertools
import warnings

import networkx as nx
import numpy as np
import oracles
import pytest
import scipy.sparse as sp
import shapes
from pytest import approx

import dsi
from dsi._core import kernels
from dsi._cuts import auto

METHODS = ["auto", "exact", "dsi", "sweep"]


@pytest.fixture(scope="module")
def flowing():
    return dsi.dsbm(600, 0.015, 0.015, 0.1).largest_component()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("scale", [1e-150, 1e150])
def test_the_scale_of_the_weights_does_not_matter(rng, method, scale):
    for _ in range(15):
        a = oracles.random_matrix(rng, weights="real")
        plain, scaled = (
            dsi.min_conductance(dsi.Graph(a * s, directed=True), method=method) for s in (1, scale)
        )
        assert scaled.conductance == approx(plain.conductance)
        assert scaled.optimal == plain.optimal


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("effort", ["fast", "default"])
@pytest.mark.parametrize("method", METHODS)
def test_not_strongly_connected_is_a_balanced_zero(method, effort, workers):
    rings = nx.disjoint_union_all(nx.cycle_graph(n, nx.DiGraph) for n in (2, 9, 3, 10))
    rings.add_edges_from([(0, 2), (11, 14)])
    with pytest.warns(UserWarning, match=r"largest_component\(\)"):
        cut = dsi.min_conductance(rings, method=method, effort=effort, workers=workers)
    assert (cut.history, cut.optimal) == ((0,), True)
    assert cut.balance > 0.45


@pytest.mark.parametrize("method", METHODS)
def test_isolated_nodes_are_no_cut(method):
    graph = nx.cycle_graph(6, nx.DiGraph)
    graph.add_nodes_from("ab")
    cut = dsi.min_conductance(graph, method=method)
    assert (cut.conductance, len(cut.nodes)) == (1 / 6, 3)


@pytest.mark.filterwarnings("ignore:the graph is not")
@pytest.mark.parametrize(
    "options", [{"effort": "fast"}, {}, {"effort": "strong"}, {"method": "sweep"}], ids=str
)
def test_balance_direction_and_node_weights_are_honoured(rng, options):
    for k in range(250):
        directed = k % 4 > 0
        a = oracles.random_matrix(rng, directed=directed, connected=k % 3 > 0)
        vol = None if k % 5 else np.append(rng.integers(0, 4, len(a) - 2), [1, 2]).astype(float)
        graph = dsi.Graph(a, directed=directed, node_weights=vol)
        asked = {
            "direction": str(rng.choice(["both", "out", "in"])),
            "min_balance": rng.choice([0, 0.1, 0.3, 0.45, 0.5]),
        }
        optimum = oracles.brute_force(a, directed, **asked, vol=vol)
        if optimum is None:
            with pytest.raises(ValueError, match="no cut can meet min_balance"):
                dsi.min_conductance(graph, **asked, **options)
            continue
        cut = dsi.min_conductance(graph, **asked, **options)
        oracles.check_cut(cut, a, directed, **asked, vol=vol)
        if options in ({}, {"effort": "strong"}):
            assert cut.conductance == approx(float(optimum), rel=1e-9, abs=0)


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_optimal_is_true_on_sparse_graphs_too_large_to_enumerate(rng, method):
    proved = 0
    for k in range(12):
        n, directed, balance = int(rng.integers(30, 120)), k % 3 > 0, 0.3 * (k % 2)
        a, order = oracles.banded_matrix(rng, n, 3, directed=directed), rng.permutation(n)
        optimum = float(oracles.banded_optimum(a, 3, oracles.volumes(a, directed), balance))
        graph = dsi.Graph(a[order][:, order], directed=directed)
        cut = dsi.min_conductance(graph, method=method, min_balance=balance)
        assert cut.lower_bound <= optimum <= cut.conductance
        proved += cut.optimal
    assert proved >= (12 if method == "exact" else 4)


def test_optimal_is_true_on_a_dense_graph_too_large_to_enumerate(rng):
    a = rng.lognormal(0, 0.5, (25, 25))
    cut = dsi.min_conductance(a, method="exact", effort="fast")
    assert cut.optimal and cut.lower_bound == approx(oracles.dense_optimum(a), rel=1e-9)


def test_an_even_split_is_found_or_ruled_out_in_a_large_graph(rng):
    ring = nx.cycle_graph(5001)
    with pytest.raises(ValueError, match="no cut can meet"):
        dsi.min_conductance(ring, min_balance=0.5)
    weights = rng.integers(1, 1000, 5001)
    weights[0] += weights.sum() % 2
    graph = dsi.Graph(ring, node_weights=weights)
    assert dsi.min_conductance(graph, min_balance=0.5, effort="fast").balance == 0.5


def test_all_ones_gives_edge_expansion():
    theirs = nx.barbell_graph(5, 2)
    for method in METHODS:
        cut = dsi.min_conductance(dsi.Graph(theirs, node_weights=np.ones(12)), method=method)
        assert cut.conductance == nx.edge_expansion(theirs, cut.nodes.tolist()) == 1 / 6


@pytest.mark.parametrize("effort", ["fast", "default"])
def test_planted_cuts_are_matched(effort, flowing):
    planted = dsi.conductance(flowing, flowing.labels < 600)
    assert dsi.min_conductance(flowing, effort=effort, min_balance=0.2).conductance <= planted
    assert dsi.min_conductance(oracles.grid(40), effort=effort).conductance == 40 / 3120
    blocks = nx.planted_partition_graph(2, 500, 0.04, 0.008, seed=1)
    found = dsi.min_conductance(blocks, effort=effort)
    assert found.conductance <= dsi.conductance(blocks, range(500))


def test_fast_finds_the_thin_cut_of_a_near_dag(rng):
    """Two halves that one arc joins backwards. Each is nearly acyclic too, which hides that."""
    ends = np.sort(rng.integers(0, 2000, (2, 30_000)), axis=0)
    ends = ends[:, ends[0] < ends[1]]
    inside = ends[0] // 1000 == ends[1] // 1000
    ends = np.where(inside & (rng.random(len(inside)) < 0.3), ends[::-1], ends)
    graph = dsi.Graph.from_edges(*np.append(ends, [[1500], [500]], axis=1)).largest_component()
    planted = dsi.conductance(graph, graph.labels < 1000)
    assert dsi.min_conductance(graph, effort="fast").conductance <= planted


def test_fast_finds_a_pocket_that_is_hard_to_enter_without_its_hubs(rng):
    """That other set is a local optimum, which faces the opposite way."""
    graph, inside = shapes.one_way_pocket(rng, 300, 1000)
    found = {dsi.min_conductance(graph, effort="fast", rng=k).conductance for k in range(10)}
    assert found == {dsi.conductance(graph, inside)}


def test_improve_is_never_worse(rng):
    for k in range(200):
        a = oracles.random_matrix(rng, int(rng.integers(2, 30)), directed=k % 2 > 0)
        graph, given = dsi.Graph(a, directed=k % 2 > 0), rng.permutation(len(a)) < len(a) // 2
        cut = dsi.improve(graph, given)
        oracles.check_cut(cut, a, k % 2 > 0)
        assert cut.conductance <= cut.history[0] == dsi.conductance(graph, given)
    ragged = np.arange(900) % 30 + rng.integers(-4, 5, 900) < 12
    assert dsi.improve(oracles.grid(30), ragged).cut_out == 30


def test_init_is_never_lost(flowing):
    good = dsi.min_conductance(flowing, min_balance=0.2)
    for init in (good, good.mask, good.nodes, nx.empty_graph(good.nodes).nodes, good.mask * 1.0):
        cut = dsi.min_conductance(flowing, effort="fast", min_balance=0.2, init=init)
        assert cut.conductance <= good.conductance


@pytest.mark.parametrize(
    "options", [{"effort": "fast"}, {"min_balance": 0.2}, {"effort": "strong"}], ids=str
)
def test_workers_do_not_change_the_cut(options):
    graph = dsi.dsbm(100, 0.08, 0.08, 0.1).largest_component()
    cuts = [dsi.min_conductance(graph, workers=w, rng=5, **options) for w in (1, 2, 5)]
    assert cuts[0] == cuts[1] == cuts[2]


def test_a_seed_and_its_generator_give_one_cut(flowing):
    def solve(rng):
        return dsi.min_conductance(flowing, effort="fast", min_balance=0.2, rng=rng)

    assert solve(7) == solve(7) == solve(np.int64(7)) == solve(np.random.default_rng(7)) != solve(8)


def test_profile_is_each_optimum(rng):
    balances = [0.3, 0, 0.1, 0.2]
    for k in range(60):
        a = oracles.random_matrix(rng, 10, connected=k % 4 > 0, weights="whole")
        optima = [oracles.brute_force(a, min_balance=b) for b in balances]
        if None not in optima:
            with warnings.catch_warnings(action="ignore"):
                cuts = dsi.profile(dsi.Graph(a, directed=True), balances)
            assert [cut.conductance for cut in cuts] == list(map(float, optima))
            for cut, balance in zip(cuts, balances, strict=True):
                oracles.check_cut(cut, a, min_balance=balance)


def test_a_profile_tells_its_callback_and_stops_for_it(flowing):
    balances, seen = [0.1, 0.3, 0.45], {}
    cuts = dsi.profile(flowing, balances, effort="fast", callback=seen.__setitem__)
    assert cuts == dsi.profile(flowing, balances, effort="fast")
    assert list(seen) == balances
    assert all(cut.balance >= balance for balance, cut in seen.items())

    def until_the_second(balance, cut):
        assert balance < 0.45
        return balance == 0.3

    cuts = dsi.profile(flowing, balances, effort="fast", callback=until_the_second)
    assert [cut.status for cut in cuts] == ["finished", "stopped", "stopped"]
    assert all(cut.balance >= balance for balance, cut in zip(balances, cuts, strict=True))


def test_a_profile_stops_when_the_callback_asks_at_a_proof():
    seen = []

    def at_a_proof(balance, cut):
        seen.append(balance)
        return cut.optimal

    cuts = dsi.profile(nx.lollipop_graph(8, 4), [0, 0.4], callback=at_a_proof)
    assert [cut.status for cut in cuts] == ["optimal", "stopped"]
    assert set(seen) == {0}


def test_a_profile_searches_again_after_a_search_that_ran_out_of_time(monkeypatch):
    """The first cut is even, so it is allowed at the second balance too."""
    solve, balances = auto.solve, []

    def late_at_first(search, *arguments):
        balances.append(search.problem.min_balance)
        solve(search, *arguments)
        if len(balances) == 1:
            raise kernels.OutOfTime

    monkeypatch.setattr(auto, "solve", late_at_first)
    cuts = dsi.profile(oracles.grid(8), [0, 0.1, 0.2], effort="fast")
    assert [cut.status for cut in cuts] == ["time_limit", "finished", "finished"]
    assert balances == [0, 0.1]


def test_profile_never_falls_and_ends_where_cuts_do(flowing):
    cuts = dsi.profile(flowing, effort="fast")
    assert len(cuts) == 8
    assert all(a.conductance <= b.conductance for a, b in itertools.pairwise(cuts))
    assert len(dsi.profile(nx.cycle_graph(3))) == 6
    with pytest.raises(ValueError, match="no cut can meet"):
        dsi.profile(nx.cycle_graph(3), [0.4])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"method": "metis"}, "method must be one of"),
        ({"effort": 3}, "effort must be one of"),
        ({"direction": "up"}, "direction must be one of"),
        ({"min_balance": 0.6}, "from 0 to 0.5"),
        ({"min_balance": np.nan}, "from 0 to 0.5"),
        ({"time_limit": -1}, "at least 0"),
        ({"workers": 0}, "at least 1"),
        ({"workers": 1.5}, "whole number"),
        ({"callback": 1}, "callback must be a function"),
        ({"executor": 1}, "executor must be"),
        ({"method": "dsi", "min_balance": 0.1}, "use method='auto'"),
        ({"method": "dsi", "direction": "in"}, "use method='auto'"),
    ],
)
def test_bad_options(options, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        dsi.min_conductance(nx.cycle_graph(4), **options)


def test_more_effort_is_never_worse():
    for seed in range(6):
        graph = dsi.dsbm(150, 0.05, 0.04, 0.4, rng=seed).largest_component()
        options = {"rng": seed, "min_balance": 0.2 * (seed % 2)}
        efforts = ("fast", "default", "strong")
        fast, default, strong = (dsi.min_conductance(graph, effort=x, **options) for x in efforts)
        assert default.history[: len(fast.history)] == fast.history
        assert strong.history[: len(default.history)] == default.history


@pytest.mark.long
def test_strong_goes_on_until_its_time_is_up():
    graph = nx.random_regular_graph(6, 200, seed=1)
    assert dsi.min_conductance(graph, effort="strong", time_limit=1.5).status == "time_limit"


def test_workers_inside_one_pass_do_not_change_the_cut(rng):
    tails = rng.integers(40_000, size=300_000)
    heads = (tails + rng.geometric(0.01, len(tails)) * rng.choice([-1, 1], len(tails))) % 40_000
    graph = dsi.Graph.from_edges(tails, heads).largest_component()
    cuts = [dsi.min_conductance(graph, effort="fast", workers=w) for w in (1, 2, 5)]
    assert cuts[0] == cuts[1] == cuts[2]


@pytest.mark.parametrize("shape", shapes.TRAPS)
def test_planted_traps_are_found(shape):
    for seed in range(3):
        graph, inside = shapes.TRAPS[shape](np.random.default_rng(seed))
        for effort, slack in (("fast", 1.5), ("default", 1)):
            found = dsi.min_conductance(graph, effort=effort, rng=seed)
            assert found.conductance <= slack * dsi.conductance(graph, inside)


@pytest.mark.long
def test_the_proved_optima_of_the_suite(data):
    rows = [line.split("\t") for line in (data / "graphs/reference.tsv").read_text().splitlines()]
    for name, directed, _, _, best, *_ in (row for row in rows if row[5] == "yes"):
        graph = dsi.Graph(sp.load_npz(data / f"graphs/{name}.npz"), directed=directed == "yes")
        cut = dsi.min_conductance(graph)
        assert 1 - 1e-9 <= cut.conductance / float(best) <= (1 + 1e-9 if cut.optimal else 1.02), (
            name
        )
