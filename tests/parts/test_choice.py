"""cluster without a k, or with min_balance="auto", on graphs whose clusters are known."""

import json
import os
import pickle
import warnings

import networkx as nx
import numpy as np
import oracles
import pandas as pd
import planted
import pytest
from pytest import approx
from scipy.sparse.csgraph import connected_components
from sklearn.metrics import adjusted_rand_score

import dsi
from dsi._core import kernels
from dsi._model.cuttable import model_of
from dsi._parts.communities import Communities
from dsi._parts.grouping import Grouping
from dsi._parts.structure import ClusterStructure
from dsi.sklearn import ConductanceClustering

CASES = int(os.environ.get("DSI_PROOF_CASES", "100"))
RARE = planted.cliques([60, 60, 8], [(0, 60), (61, 120)])
KNOWN = {
    "a rare clique": lambda: RARE,
    "separate cliques": lambda: planted.cliques([20, 20, 5]),
    "a ring of cliques": lambda: (dsi.Graph(nx.ring_of_cliques(40, 6)), np.arange(240) // 6),
    "kinds in the plane": lambda: planted.kinds(0, 2, 8),
    "kinds in 10 dimensions": lambda: planted.kinds(1, 10, 7),
    "wells": lambda: planted.wells([9, 7, 5, 4.5]),
    "wells of many states": lambda: planted.wells([4, 8.6, 6], 200),
    "unequal blocks": lambda: (
        dsi.Graph(nx.random_partition_graph([300, 100, 40], 0.25, 0.004, seed=1)),
        np.repeat([0, 1, 2], [300, 100, 40]),
    ),
}


@pytest.mark.parametrize("name", KNOWN)
@pytest.mark.parametrize("effort", ["fast", "default"])
def test_planted_clusters_are_found(name, effort):
    graph, truth = KNOWN[name]()
    for k in (None, truth.max() + 1):
        found = dsi.cluster(graph, k, min_balance="auto", effort=effort)
        assert len(found.parts) == truth.max() + 1
        assert adjusted_rand_score(truth, found.assignment) > 0.95


def test_whiskers_and_tiny_components_get_no_part():
    graph = nx.random_partition_graph([200, 200], 0.1, 0.01, seed=2)
    for k in range(0, 400, 50):
        nx.add_path(graph, [k, *range(1000 + k, 1004 + k)])
        nx.add_cycle(graph, range(2000 + k, 2003 + k))
    for k in (None, 2):
        found = dsi.cluster(graph, k, min_balance="auto")
        assert len(found.parts) == 2
        assert min(map(len, found.parts)) > 200
    with pytest.warns(UserWarning, match="small separate pieces"):
        assert len(dsi.cluster(graph, connected=True).parts) == 2 + 8


def test_many_tiny_components_share_one_part():
    graph = nx.disjoint_union_all([nx.ring_of_cliques(4, 10), *[nx.path_graph(2)] * 40])
    assert list(map(len, dsi.cluster(graph).parts)) == [10, 10, 10, 10, 80]


@pytest.mark.parametrize(
    "graph",
    [
        nx.complete_graph(12),
        nx.gnm_random_graph(80, 240, 1),
        nx.gnm_random_graph(1000, 1500, 2),
        nx.gnm_random_graph(600, 6000, 3, directed=True),
        nx.barabasi_albert_graph(1000, 3, 4),
    ],
    ids=str,
)
def test_a_random_graph_has_no_clusters(graph):
    with pytest.warns(UserWarning, match="shows no clusters"):
        assert len(dsi.cluster(graph).parts) == 1
    assert len(dsi.cluster(graph, 3, min_balance="auto").parts) == 3


@pytest.mark.filterwarnings("ignore:small separate pieces")
def test_one_part_is_no_answer_where_it_breaks_a_constraint():
    graph = nx.disjoint_union(nx.gnm_random_graph(300, 1500, 1), nx.path_graph(2))
    with pytest.warns(UserWarning, match="only to meet the constraints"):
        assert list(map(len, dsi.cluster(graph, connected=True).parts)) == [300, 2]
    assert len(dsi.cluster(graph, connected=True, time_limit=0).parts) == 2
    assert len(dsi.cluster(planted.cliques([60, 8], [(0, 60)])[0], min_balance=0.1).parts) == 2


def test_clusters_may_lie_in_the_weights_alone(rng):
    truth = np.arange(60) // 20
    weights = rng.uniform(0.5, 1.5, (60, 60)) * np.where(truth[:, None] == truth, 3, 1)
    assert dsi.cluster(dsi.Graph(weights)).assignment.tolist() == truth.tolist()


def test_modularity_is_that_of_networkx(rng):
    theirs = nx.les_miserables_graph()
    graph = dsi.Graph(theirs)
    nodes = Grouping.of_model(model_of(graph))
    for resolution in (0.5, 1, 2):
        groups = nodes.merged(nodes.communities(resolution, kernels.Run(1)))
        parts = [set(graph.labels[groups.part == k]) for k in range(groups.count)]
        value = nx.community.modularity(theirs, parts, resolution=resolution)
        assert groups.modularity(resolution) == approx(value)
        louvain = nx.community.louvain_communities(theirs, resolution=resolution, seed=0)
        assert value > 0.98 * nx.community.modularity(theirs, louvain, resolution=resolution)
        assert all(nx.is_connected(theirs.subgraph(part)) for part in parts)


def test_the_scores_show_why_and_are_stored():
    found = dsi.cluster(nx.ring_of_cliques(40, 6))
    table = pd.DataFrame(found.scores).set_index("k")
    assert table.clear_parts.idxmax() == 40 == table.clear_parts.max()
    assert table.index.min() == 1
    assert table.index.max() > 40
    assert table.modularity.idxmax() < 40  # Modularity alone would join cliques.
    assert pickle.loads(pickle.dumps(found)) == found
    assert json.loads(json.dumps(found.to_dict()))["scores"]["k"] == table.index.tolist()
    assert dsi.plot.scores(found).lines[0].get_xdata().tolist() == table.index.tolist()
    with pytest.raises(ValueError, match="without k"):
        dsi.plot.scores(dsi.cluster(nx.cycle_graph(6), 2))


def test_the_usual_floor_warns_only_where_it_cuts_a_cluster():
    for graph, truth in (RARE, planted.wells([9, 7, 5, 4.5]), planted.kinds(0, 2, 8)):
        with pytest.warns(UserWarning, match="min_balance='auto'"):
            found = dsi.cluster(graph, truth.max() + 1)
        assert found.volumes.min() >= found.volumes.sum() / 4 / len(found.parts) * (1 - 1e-9)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        dsi.cluster(RARE[0], 2)
        dsi.cluster(RARE[0], 3, min_balance=1 / 12)
        dsi.cluster(planted.cliques([30, 30], [(0, 30)])[0], 3)


def test_workers_and_units_change_nothing():
    graph = planted.kinds(2, 4, 3, 600)[0]
    found = dsi.cluster(graph, workers=1)
    assert dsi.cluster(graph, workers=3) == found
    for unit in (2.0**-700, 2.0**700):
        scaled = dsi.cluster(dsi.Graph(graph.to_scipy() * unit))
        assert adjusted_rand_score(scaled.assignment, found.assignment) > 0.95


def test_a_choice_can_be_stopped():
    graph = RARE[0]
    seen = []
    assert dsi.cluster(graph, callback=seen.append) == dsi.cluster(graph)
    stopped = dsi.cluster(graph, callback=lambda _: True)
    assert (seen[0].status, stopped.status) == ("running", "stopped")
    assert len(stopped.parts) == len(seen[0].parts) > 1
    hurried = dsi.cluster(graph, 3, min_balance="auto", time_limit=0)
    assert (hurried.status, len(hurried.parts)) == ("time_limit", 3)
    assert dsi.cluster(graph, time_limit=0).status == "time_limit"


def test_a_ceiling_takes_one_more_part_if_whole_nodes_need_it():
    found = dsi.cluster(nx.barbell_graph(21, 0), max_balance=0.25)
    assert len(found.parts) == 5 and found.volumes.max() <= 0.25 * found.volumes.sum()
    assert len(dsi.cluster(nx.ring_of_cliques(4, 7), max_balance=0.25).parts) == 4
    with pytest.raises(ValueError, match="found no partition"):
        dsi.cluster(nx.barbell_graph(21, 0), max_balance=0.25, min_balance=0.21)


def test_the_table_of_scores_ends_with_the_time():
    nodes = Grouping.of_model(model_of(RARE[0]))
    structure = ClusterStructure(
        nodes, Communities(nodes.merged(RARE[1]), 1), False, None, kernels.Run()
    )
    assert structure.table(RARE[1], lambda: True)["k"].tolist() == [3]


def test_constraints_steer_the_choice_of_k():
    assert list(map(len, dsi.cluster(RARE[0], min_balance=0.1).parts)) == [60, 68]
    found = dsi.cluster(RARE[0], max_balance=0.3)
    assert found.volumes.max() <= 0.3 * found.volumes.sum()
    assert len(dsi.cluster(RARE[0], pinned={5: 4}).parts) == 5
    for options, cause in (
        ({"init": RARE[1], "k": 3, "min_balance": "auto"}, "leave k out"),
        ({"min_balance": 0.6}, "lower min_balance"),
        ({"max_balance": 0.001}, "raise max_balance"),
        ({"min_balance": 0.3, "max_balance": 0.2}, "lower min_balance"),
    ):
        with pytest.raises(ValueError, match=cause):
            dsi.cluster(RARE[0], **options)
    with pytest.raises(TypeError, match="a number or 'auto'"):
        dsi.cluster(RARE[0], min_balance="even")


@pytest.mark.filterwarnings("ignore:small separate pieces", "ignore:the graph shows no")
def test_every_mixture_of_constraints_is_met_or_refused(rng):
    answers = 0
    for _ in range(CASES):
        n = int(rng.choice([2, 3, 6, 12, 40]))
        directed = rng.random() < 0.5
        a = oracles.random_matrix(rng, n, directed=directed, connected=rng.random() < 0.6)
        factors = 10.0 ** rng.uniform(-rng.choice([0, 40]), 0, (n, n))
        a = a * (factors * factors.T)
        volumes = None
        if rng.random() < 0.2:
            volumes = rng.integers(0, 4, n)
            volumes[:2] += 1  # A graph needs two nodes with volume.
        if not a.any():
            continue
        graph = dsi.Graph(a, directed=directed, node_weights=volumes)
        k = int(rng.integers(2, min(n, 5) + 1)) if rng.random() < 0.4 else None
        floor = rng.choice([0, 0, 0.05, 0.2])
        ceiling = [None, None, 0.5, 0.8][rng.integers(4)]
        asked = {
            "min_balance": "auto" if k else floor,
            "max_balance": ceiling,
            "objective": str(rng.choice(["ncut", "conductance"])),
            "connected": rng.random() < 0.4,
            "pinned": {int(rng.integers(n)): int(rng.integers(2)) for _ in range(rng.integers(3))},
        }
        try:
            found = dsi.cluster(graph, k, **asked)
        except ValueError as error:
            assert any(x in str(error) for x in ("_balance", "pin", "connected"))
            assert ceiling or (floor and not k) or asked["pinned"] or asked["connected"]
            continue
        answers += 1
        shares = found.volumes / found.volumes.sum()
        assert k is None or len(found.parts) == k
        assert all(len(part) > 0 for part in found.parts)
        if k is None:
            assert shares.min() >= floor - 1e-9
        if ceiling is not None:
            assert shares.max() <= ceiling + 1e-9
        assert all(found.assignment[node] == part for node, part in asked["pinned"].items())
        if asked["connected"]:
            for part in found.parts:
                assert connected_components(a[part][:, part] > 0, directed=False)[0] == 1
    assert answers > CASES / 2


def test_the_estimator_chooses_its_clusters(rng):
    truth = np.repeat([0, 1, 2], [400, 100, 25])
    points = rng.normal(size=(len(truth), 2)) + 12 * truth[:, None]
    fitted = ConductanceClustering(None).fit(points)
    assert fitted.labels_.tolist() == truth.tolist()
    assert fitted.predict([[25, 25], [1, 0]]).tolist() == [2, 0]
    with pytest.warns(UserWarning, match="falls into 20 pieces"):
        ConductanceClustering(None).fit(points[:20].repeat(12, axis=0))
