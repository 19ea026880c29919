"""hierarchy, against SciPy's reading of its linkage and against planted levels."""

import json
import pickle
import warnings

import networkx as nx
import numpy as np
import oracles
import planted
import pytest
from pytest import approx
from scipy.cluster import hierarchy as scipy_trees
from sklearn.metrics import adjusted_rand_score

import dsi

BLOCKS, TRUTHS = planted.nested_blocks(0, (2, 3, 3), 20, (0.001, 0.01, 0.1, 0.7))
NO_CLUSTERS = pytest.mark.filterwarnings("ignore::dsi.ClusterWarning")
# SciPy 1.11 miscounts the last two k, on its own linkages too.
THREE_POINTS = scipy_trees.linkage([[0], [1], [3]])
SCIPY_MISCOUNTS = any(scipy_trees.fcluster(THREE_POINTS, k, "maxclust").max() != k for k in (2, 3))


def is_same(first, second):
    return len(set(zip(first, second, strict=True))) == len(set(first)) == len(set(second))


def check_tree(tree, ks):
    linkage = tree.linkage
    assert scipy_trees.is_valid_linkage(linkage, throw=True)
    assert np.isfinite(linkage).all() and (np.diff(linkage[:, 2]) > 0).all()
    node_count = len(linkage) + 1
    for k in ks:
        found = tree.partition(k)
        assert len(found.parts) == k
        if k < node_count - 1 or not SCIPY_MISCOUNTS:
            assert is_same(found.assignment, scipy_trees.fcluster(linkage, k, "maxclust"))


def depth_of(tree):
    depths = [0] * tree.graph.n_nodes
    for first, second in tree.linkage[:, :2].astype(int).tolist():
        depths.append(1 + max(depths[first], depths[second]))
    return depths[-1]


@NO_CLUSTERS
def test_random_trees_nest_and_have_the_conductances_that_they_state(rng):
    for case in range(150):
        directed = case % 3 > 0
        n = int(rng.integers(2, 40))
        a = oracles.random_matrix(rng, n, directed=directed, connected=case % 2 == 0)
        if case % 4 == 1:  # It falls into pieces.
            group = rng.integers(6, size=n)
            a = a * (group[:, None] == group) + np.diag(np.arange(n) == 0)
        vol = oracles.volumes(a, directed)
        if case % 5 == 0:
            vol = rng.integers(3, size=n) + 1.0 * (np.arange(n) < 2)
        graph = dsi.Graph(a, directed=directed, node_weights=vol if case % 5 == 0 else None)
        tree = dsi.hierarchy(graph, rng=case)
        check_tree(tree, range(1, n + 1))
        assert tree.levels == sorted(set(tree.levels))

        members = [[node] for node in range(n)]
        for (first, second, _, size), value in zip(tree.linkage, tree.conductances, strict=True):
            left, right = members[int(first)], members[int(second)]
            members.append(left + right)
            weight = min(a[np.ix_(left, right)].sum(), a[np.ix_(right, left)].sum())
            volume = min(vol[left].sum(), vol[right].sum())
            assert size == len(members[-1])
            assert value == approx(0 if weight == 0 else weight / volume if volume else np.inf)


@pytest.mark.parametrize("effort", ["fast", "default", "strong"])
def test_three_planted_levels_are_found(effort):
    tree = dsi.hierarchy(BLOCKS, effort=effort)
    assert set(tree.levels) == {2, 6, 18, len(dsi.cluster(BLOCKS, effort=effort).parts)}
    for truth in TRUTHS:
        assert adjusted_rand_score(truth, tree.partition(truth.max() + 1).assignment) > 0.95


def test_flat_blocks_have_one_level_and_a_random_graph_none():
    assert dsi.hierarchy(planted.nested_blocks(0, (8,), 40, (0.01, 0.3))[0]).levels == [8]
    with pytest.warns(dsi.ClusterWarning, match="no level stands out"):
        assert dsi.hierarchy(nx.gnm_random_graph(500, 3000, 0)).levels == [1]


def test_the_graphs_own_clusters_are_a_level():
    graphs = nx.les_miserables_graph(), planted.kinds(0, 5, 4, 300, 6)[0], nx.grid_2d_graph(20, 20)
    for graph in graphs:
        tree = dsi.hierarchy(graph, rng=3)
        clusters = dsi.cluster(graph, rng=3).assignment
        assert is_same(tree.partition(clusters.max() + 1).assignment, clusters)
        assert (
            max(adjusted_rand_score(clusters, tree.partition(k).assignment) for k in tree.levels)
            > 0.9
        )


@pytest.mark.parametrize("depths", [(4, 5, 3, 4, 6, 4, 3, 5), (7, 7, 6, 7, 5, 5, 4, 5)])
def test_the_wells_of_a_chain_nest_by_their_barriers(depths):
    chain, well = planted.nested_wells((2, 8, 2, 16, 2, 8, 2), depths)
    tree = dsi.hierarchy(chain)
    assert {2, 4, 8} <= set(tree.levels)
    bottoms = np.arange(12, chain.n_nodes, 24)
    for k in (2, 4, 8):
        assert is_same(tree.partition(k).assignment[bottoms], well[bottoms] * k // 8)


def test_large_components_part_first_and_tiny_ones_late():
    pieces = [nx.ring_of_cliques(4, 12), nx.ring_of_cliques(3, 12), *[nx.path_graph(2)] * 10]
    graph = nx.disjoint_union_all([*pieces, nx.empty_graph(20)])
    tree = dsi.hierarchy(graph)
    assert tree.levels == [2, 7]
    assert is_same(tree.partition(2).assignment[:84], np.arange(84) < 48)
    assert tree.partition(8).volumes.min() > 20


def test_whiskers_are_not_gathered_into_a_part(rng):
    graph = nx.gnm_random_graph(150, 900, 0)
    for _ in range(30):
        whisker = range(len(graph), len(graph) + 4)
        graph.add_edges_from(
            [*nx.complete_graph(whisker).edges, (whisker[0], int(rng.integers(150)))]
        )
    tree = dsi.hierarchy(nx.disjoint_union(graph, nx.complete_graph(30)))
    for part in tree.partition(tree.levels[-1] + 5).parts:
        assert part[0] >= len(graph) or nx.is_connected(graph.subgraph(part))


@NO_CLUSTERS
def test_awkward_shapes_stay_shallow_enough_for_scipy_to_draw():
    falling = dsi.Graph.from_edges(range(1500), range(1, 1501), 0.7 ** np.arange(1500))
    lonely = nx.disjoint_union(nx.complete_graph(5), nx.empty_graph(3000))
    for graph in (
        nx.star_graph(3000),
        falling,
        lonely,
        nx.disjoint_union_all([nx.path_graph(3)] * 999),
    ):
        tree = dsi.hierarchy(graph)
        check_tree(tree, [2, 50])
        assert depth_of(tree) < 100
    assert len(scipy_trees.dendrogram(tree.linkage, no_plot=True)["leaves"]) == 2997


@NO_CLUSTERS
def test_a_graph_of_loops_alone():
    check_tree(
        dsi.hierarchy(
            dsi.Graph(np.diag(np.arange(40) < 1), directed=True, node_weights=np.ones(40))
        ),
        [1, 7, 40],
    )


def test_workers_change_nothing_and_a_pickle_keeps_all():
    tree = dsi.hierarchy(BLOCKS, workers=1)
    assert tree == dsi.hierarchy(BLOCKS, workers=3) != dsi.hierarchy(BLOCKS, rng=1)
    again = pickle.loads(pickle.dumps(tree))
    assert again == tree and again.partition(7) == tree.partition(7)
    assert json.loads(json.dumps(tree.to_dict()))["linkage"] == tree.linkage.tolist()
    assert repr(tree) == "<Hierarchy of 360 nodes, with levels at k = 2, 4, 6, 18>"


def test_an_early_end_leaves_a_whole_tree():
    seen = []
    assert dsi.hierarchy(BLOCKS, callback=seen.append) == dsi.hierarchy(BLOCKS)
    assert [draft.status for draft in seen] == ["running"]
    stopped = dsi.hierarchy(BLOCKS, callback=lambda _: True)
    assert stopped.status == "stopped" and np.array_equal(stopped.linkage, seen[0].linkage)
    assert adjusted_rand_score(TRUTHS[0], stopped.partition(2).assignment) == 1

    with warnings.catch_warnings(action="error"):
        hurried = dsi.hierarchy(BLOCKS, time_limit=0)
    assert hurried.status == "time_limit" and depth_of(hurried) < 12
    for tree in (stopped, hurried):
        check_tree(tree, [1, 2, 30, 360])


def test_bad_input_is_named():
    tree = dsi.hierarchy(nx.barbell_graph(4, 0))
    for k, cause in ((0, "k must be at least 1"), (9, "more than the graph's 8 nodes; lower k")):
        with pytest.raises(ValueError, match=cause):
            tree.partition(k)
    with pytest.raises(TypeError, match="whole number"):
        tree.partition(2.5)
    with pytest.raises(TypeError, match="a Hypergraph cannot be split"):
        dsi.hierarchy(dsi.Hypergraph([[0, 1, 2], [2, 3]]))
    with pytest.raises(TypeError, match="pass only the result"):
        dsi.plot.hierarchy(tree.graph, tree)
