"""layers, against plain versions of its formulas, brute force and planted orders."""

import itertools
import math
import pickle

import networkx as nx
import numpy as np
import pytest

import dsi
from dsi._core import kernels
from dsi._model.cuttable import model_of
from dsi._parts.layering.presets import SCORING
from dsi._parts.layering.search import ask

ignoring_order = pytest.mark.filterwarnings("ignore::dsi.ClusterWarning")


def planted(rng, blocks, size, density, eta):
    """Only the directions tell the blocks apart. An arc runs down with probability eta."""
    block = rng.permutation(blocks * size) % blocks
    rise = np.sign(block - block[:, None])
    chance = density * np.choose(rise + 1, [eta, 0.5, 1 - eta])
    arcs = rng.random(chance.shape) < chance
    np.fill_diagonal(arcs, False)
    return dsi.Graph(arcs, directed=True), block


def random_weights(rng, n, density, spread=1):
    weights = rng.lognormal(0, spread, (n, n)) * (rng.random((n, n)) < density)
    np.fill_diagonal(weights, 0)
    weights[0, 1] = 1
    return weights


def plain_score(weights, layer):
    rise = layer - layer[:, None]
    forward = weights[rise > 0].sum() / weights.sum()
    backward = weights[rise < 0].sum() / weights.sum()
    saving = 0
    if forward > backward:
        crossing = forward + backward
        saving = sum(x * math.log2(2 * x / crossing) for x in (forward, backward) if x > 0)

    shares = np.bincount(layer, weights.sum(0) + weights.sum(1)) / (2 * weights.sum())
    count = math.prod(share**-share for share in shares)
    components = nx.strongly_connected_components(nx.DiGraph(weights))
    on_cycles = sum(len(nodes) for nodes in components if len(nodes) > 1)
    naming = SCORING.naming_price * on_cycles / np.count_nonzero(weights)
    return saving / count**SCORING.layer_power - naming * math.log2(len(shares))


def test_the_score_and_the_backward_share_follow_their_formulas(rng):
    for _ in range(30):
        weights = random_weights(rng, 12, rng.uniform(0.1, 0.5))
        layer = rng.permutation(12).astype(np.int32) % rng.integers(2, 6, dtype=np.int32)
        graph = dsi.Graph(weights, directed=True)

        measured = ask(model_of(graph), None, None, None).measure(layer, kernels.Run())
        assert measured.bits == pytest.approx(plain_score(weights, layer))
        backward = weights[layer[:, None] > layer].sum() / weights.sum()
        assert dsi.measure_partition(graph, layer).backward == pytest.approx(backward)


def test_the_springs_solve_their_equation(rng):
    weights = random_weights(rng, 40, 0.2)
    both = weights + weights.T
    inflow = weights.sum(0) - weights.sum(1)
    expected = np.linalg.lstsq(np.diag(both.sum(0)) - both, inflow, rcond=None)[0]

    g = model_of(dsi.Graph(weights)).digraph
    heights = kernels.spring_heights(g, inflow, 100, kernels.Run())
    assert heights - heights.mean() == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("k", [0, 1, 3, 8])
def test_the_borders_are_the_cheapest(rng, k):
    cost = rng.normal(size=(9, 9))
    counts = range(8) if k == 0 else [k - 1]
    inner = itertools.chain(*(itertools.combinations(range(1, 8), count) for count in counts))
    candidates = [[0, *borders, 8] for borders in inner]
    best = min(candidates, key=lambda borders: cost[borders[1:], borders[:-1]].sum())
    assert kernels.cheapest_borders(cost, k, kernels.Run()).tolist() == best


def test_small_acyclic_graphs_mostly_get_their_best_layers(rng):
    layerings = [np.array(x) for x in itertools.product(range(3), repeat=6) if len(set(x)) == 3]
    optima = 0
    for _ in range(15):
        weights = np.triu(random_weights(rng, 6, 0.7))
        allowed = [x for x in layerings if not weights[x[:, None] > x].any()]
        best = max(plain_score(weights, layer) for layer in allowed)
        found = dsi.layers(dsi.Graph(weights, directed=True), 3).assignment
        optima += plain_score(weights, found) >= best - 1e-9
    assert optima >= 13


@pytest.mark.parametrize("blocks", [2, 5])
@pytest.mark.parametrize("is_told", [True, False])
def test_planted_blocks_are_found_in_their_order(rng, blocks, is_told):
    graph, block = planted(rng, blocks, 80, 0.4, 0.05)
    found = dsi.layers(graph, blocks if is_told else None)
    assert len(found.parts) == blocks
    assert np.mean(found.assignment == block) > 0.97


def test_a_tree_gets_its_levels():
    found = dsi.layers(nx.balanced_tree(3, 4, nx.DiGraph))
    assert [len(part) for part in found.parts] == [1, 3, 9, 27, 81]


@pytest.mark.parametrize("k", [None, 2, 4, 60])
def test_nothing_runs_back_in_an_acyclic_graph(rng, k):
    assert dsi.layers(nx.path_graph(100, nx.DiGraph), k).backward == 0
    for spread in (0, 3, 30):
        order = rng.permutation(80)
        weights = np.triu(random_weights(rng, 80, 0.1, spread))[order][:, order]
        assert dsi.layers(dsi.Graph(weights, directed=True), k).backward == 0


def test_a_long_chain_with_one_arc_back_is_not_folded():
    graph = nx.path_graph(200, nx.DiGraph)
    graph.add_edge(101, 100)
    found = dsi.layers(graph, 4, min_balance=0.2)
    assert (np.diff(found.assignment) >= 0).all()


def test_pieces_and_isolated_nodes_get_layers():
    graph = nx.DiGraph([("a", "b"), ("b", "c"), ("x", "y"), ("y", "z")])
    graph.add_node("alone")
    parts = [set(part) - {"alone"} for part in dsi.layers(graph).parts]
    assert parts == [{"a", "x"}, {"b", "y"}, {"c", "z"}]


def graphs_without_order(rng):
    yield nx.karate_club_graph()
    yield nx.cycle_graph(300, nx.DiGraph)
    yield dsi.Graph(np.eye(3), directed=True)
    for spread in (0, 2):
        yield dsi.Graph(random_weights(rng, 300, 0.03, spread))
    ring_of_blocks = np.kron(np.roll(np.eye(3), 1, axis=1), np.ones((50, 50)))
    yield dsi.Graph(ring_of_blocks * (rng.random((150, 150)) < 0.3))


def test_a_graph_without_order_says_so(rng):
    for graph in graphs_without_order(rng):
        with pytest.warns(dsi.ClusterWarning, match="no order.*it is one layer"):
            assert len(dsi.layers(graph).parts) == 1
        with pytest.warns(dsi.ClusterWarning, match="no order.*mean little"):
            assert len(dsi.layers(graph, 3).parts) == 3


def test_the_verdict_outlasts_an_early_stop():
    with pytest.warns(dsi.ClusterWarning, match="no order"):
        dsi.layers(nx.karate_club_graph(), 3, effort="strong", callback=lambda _: True)


def test_a_few_heavy_arcs_do_not_hide_an_order(rng):
    graph, _ = planted(rng, 2, 150, 0.1, 0.1)
    matrix = graph.to_scipy()
    matrix.data = rng.lognormal(0, 3, matrix.nnz)
    assert len(dsi.layers(matrix).parts) > 1


def test_cluster_points_to_layers_only_if_there_are_some(rng):
    with pytest.warns(dsi.ClusterWarning, match=r"it has layers, which dsi\.layers"):
        dsi.cluster(planted(rng, 2, 150, 0.1, 0.1)[0])
    with pytest.warns(dsi.ClusterWarning, match="random graph; pass k"):
        dsi.cluster(planted(rng, 2, 150, 0.1, 0.5)[0])


@ignoring_order
def test_balances_are_met_whenever_they_can_be(rng):
    for case in range(150):
        n = int(rng.integers(3, 8))
        k = int(rng.integers(2, 4))
        volumes = rng.integers(1, 6, n)
        graph = dsi.Graph(random_weights(rng, n, 0.4), directed=True, node_weights=volumes)
        least = rng.uniform(0.5, 1) / k if case % 3 else 0
        most = rng.uniform(1, 1.5) / k if case % 2 else 1

        def is_allowed(layer, least=least, most=most, volumes=volumes, k=k):
            shares = np.bincount(layer, volumes, k) / volumes.sum()
            return shares.min() > 0 and least <= shares.min() and shares.max() <= most

        if any(map(is_allowed, itertools.product(range(k), repeat=n))):
            assert is_allowed(dsi.layers(graph, k, min_balance=least, max_balance=most).assignment)
        else:
            with pytest.raises(ValueError, match="_balance"):
                dsi.layers(graph, k, min_balance=least, max_balance=most)


@pytest.mark.parametrize(
    "limits", [{"min_balance": 0.3}, {"max_balance": 0.1}, {"max_balance": 0.004}]
)
def test_without_k_the_number_follows_the_balances(rng, limits):
    graph, _ = planted(rng, 5, 120, 0.1, 0.05)
    found = dsi.layers(graph, **limits)
    shares = found.volumes / found.volumes.sum()
    assert limits.get("min_balance", 0) <= shares.min()
    assert shares.max() <= limits.get("max_balance", 1) + 1e-12
    assert found.backward < 0.2


@pytest.mark.parametrize(
    ("options", "error", "cause"),
    [
        ({"k": 7}, ValueError, "more than the graph's 6 nodes; lower k"),
        ({"k": 1}, ValueError, "k"),
        ({"k": 2.5}, TypeError, "k"),
        ({"k": 3, "min_balance": 0.4}, ValueError, "lower min_balance to 1 / 3"),
        ({"k": 3, "max_balance": 0.3}, ValueError, "raise max_balance to 1 / 3"),
        ({"max_balance": 0.18}, ValueError, "one node holds 20.0%"),
        ({"min_balance": 0.4, "max_balance": 0.3}, ValueError, "lower min_balance"),
        ({"min_balance": "auto"}, TypeError, "min_balance"),
        ({"effort": "most"}, ValueError, "effort"),
    ],
)
def test_bad_options_are_refused(options, error, cause):
    with pytest.raises(error, match=cause):
        dsi.layers(nx.path_graph(6, nx.DiGraph), **options)


def test_the_result_depends_on_neither_the_workers_nor_the_units(rng):
    graph, _ = planted(rng, 4, 60, 0.1, 0.1)
    found = dsi.layers(graph, workers=1)
    assert dsi.layers(graph, workers=3) == found == pickle.loads(pickle.dumps(found))
    for unit in (2.0**-900, 2.0**900):
        assert (dsi.layers(graph.to_scipy() * unit).assignment == found.assignment).all()


def test_more_effort_is_never_worse(rng):
    graph, _ = planted(rng, 4, 30, 0.15, 0.1)
    weights = graph.to_scipy().toarray()
    found = [dsi.layers(graph, 4, effort=effort) for effort in ("fast", "default", "strong")]
    fast, default, strong = (plain_score(weights, each.assignment) for each in found)
    assert fast <= default <= strong
    assert fast < strong


def test_a_run_that_is_stopped_still_has_layers(rng):
    graph, _ = planted(rng, 3, 60, 0.2, 0.05)
    late = dsi.layers(graph, 3, min_balance=0.3, time_limit=0)
    assert late.status == "time_limit"
    assert late.volumes.min() >= 0.3 * late.volumes.sum()
    assert late.backward < 0.1

    seen = []
    stopped = dsi.layers(graph, 3, callback=lambda partition: seen.append(partition) or True)
    assert [partition.status for partition in [*seen, stopped]] == ["running", "stopped"]
    assert (stopped.assignment == seen[0].assignment).all()


def test_crossing_arcs_marks_those_that_run_back(rng):
    weights = random_weights(rng, 15, 0.3)
    layer = np.arange(15) % 4
    graph = dsi.Graph(weights)
    partition = dsi.measure_partition(graph, layer)

    arcs = dsi.crossing_arcs(graph, partition)
    assert (
        arcs["weight"].tolist() == sorted(weights[(layer[:, None] != layer) & (weights > 0)])[::-1]
    )
    assert (weights[arcs["source"], arcs["target"]] == arcs["weight"]).all()
    assert (arcs["is_bottleneck"] == (layer[arcs["source"]] > layer[arcs["target"]])).all()

    with pytest.raises(ValueError, match="other weights"):
        dsi.crossing_arcs(weights * 2, partition)
    with pytest.raises(ValueError, match="other nodes"):
        dsi.crossing_arcs(weights[1:, 1:], partition)


def test_crossing_arcs_lists_an_edge_once():
    graph = dsi.Graph(nx.path_graph(4))
    arcs = dsi.crossing_arcs(graph, dsi.measure_partition(graph, [0, 0, 1, 1]))
    assert (arcs["source"].tolist(), arcs["target"].tolist()) == ([2], [1])
