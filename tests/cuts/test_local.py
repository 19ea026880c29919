"""local_cut."""

import itertools

import networkx as nx
import numpy as np
import oracles
import pytest
from scipy.sparse.csgraph import connected_components

import dsi


def planted(rng, n, directed):
    """Nodes 0 to 199 send one arc in twenty to a random graph, which sends many back."""
    tails = np.repeat(np.arange(n), 10)
    stays = (tails < 200) & (rng.random(len(tails)) < 0.95)
    heads = np.where(stays, rng.integers(0, 200, len(tails)), rng.integers(200, n, len(tails)))
    back = 1000 if directed else 0
    tails, heads = (
        np.append(tails, rng.integers(200, n, back)),
        np.append(heads, rng.integers(0, 200, back)),
    )
    return dsi.Graph.from_edges(tails, heads, directed=directed)


@pytest.mark.parametrize("kind", ["out", "in", "undirected"])
def test_a_planted_cluster_is_recovered(rng, kind):
    graph = planted(rng, 20_000, kind != "undirected")
    graph = dsi.Graph(graph.to_scipy().T) if kind == "in" else graph
    for seed in (3, 77, 150):
        cut = dsi.local_cut(graph, [seed])
        assert len(set(cut.nodes) ^ set(range(200))) <= 4
        assert cut.conductance <= dsi.conductance(graph, range(200))


def test_the_seeds_and_the_cap_hold(rng):
    for k in range(300):
        directed, n = k % 2 > 0, int(rng.integers(6, 40))
        a = oracles.random_matrix(rng, n, directed=directed, connected=k % 3 > 0)
        vol = rng.integers(1, 4, n) * 1.0 if k % 5 == 0 else oracles.volumes(a, directed)
        graph = dsi.Graph(a, directed=directed, node_weights=vol if k % 5 == 0 else None)
        seeds, cap = rng.choice(n, 1 + k % 2), vol.sum() * rng.uniform(0.1, 0.7)
        if 0 < vol[np.unique(seeds)].sum() <= min(cap, vol.sum() / 2):
            cut = dsi.local_cut(graph, seeds, max_volume=cap)
            oracles.check_cut(cut, a, directed, vol=vol)
            assert cut.mask[seeds].all() and cut.volume <= cap
            assert cut.conductance <= dsi.conductance(graph, seeds) * (1 + 1e-12)


def test_a_path_and_a_star_end():
    assert dsi.local_cut(nx.path_graph(5000), [0], max_volume=99).conductance == 1 / 99
    assert dsi.local_cut(nx.star_graph(5000), [1]).conductance == 1


@pytest.mark.parametrize(
    ("seeds", "cap", "cause"),
    [
        ([], None, "no volume"),
        ([99], None, "unknown"),
        ([1], 1, "raise max_volume"),
        (range(5), None, "fewer"),
    ],
)
def test_bad_seeds(seeds, cap, cause):
    with pytest.raises(ValueError, match=cause):
        dsi.local_cut(nx.cycle_graph(6), seeds, max_volume=cap)


@pytest.mark.parametrize("direction", ["both", "out", "in"])
def test_each_piece_holds_a_seed(rng, direction):
    for k in range(150):
        n = int(rng.integers(10, 80))
        weights = rng.lognormal(0, [0, 2, 15][k % 3], (n, n)) * (rng.random((n, n)) < 2.5 / n)
        node_weights = rng.integers(0, 4, n) if k % 4 == 0 else None
        graph = dsi.Graph(weights, directed=True, node_weights=node_weights)
        seeds = rng.choice(n, rng.integers(1, 4), replace=False)
        cap = graph.volumes.sum() * rng.uniform(0.05, 0.49)
        if not 0 < graph.volumes[seeds].sum() <= cap:
            continue

        cut = dsi.local_cut(graph, seeds, max_volume=cap if k % 5 else None, direction=direction)
        count, piece = connected_components(weights[cut.mask][:, cut.mask] > 0, directed=False)
        assert cut.mask[seeds].all()
        assert len(set(piece[np.isin(np.flatnonzero(cut.mask), seeds)])) == count

        leaving = weights[cut.mask][:, ~cut.mask].sum()
        entering = weights[~cut.mask][:, cut.mask].sum()
        weight = {"out": leaving, "in": entering, "both": min(leaving, entering)}[direction]
        expected = weight / graph.volumes[cut.mask].sum()
        assert cut.conductance == pytest.approx(expected, rel=1e-12, abs=0)


def test_sinks_behind_a_hub_stay_out():
    arcs = [(a, b, 10) for a, b in itertools.permutations("abc", 2)]
    arcs += [("hub", "a", 20), ("b", "hub", 5)]
    for k in range(30):
        arcs += [("hub", f"client{k}", 100), (f"client{k}", "hub", 100)]
    arcs += [("hub", f"sink{k}", 50) for k in range(8)]
    graph = dsi.Graph.from_edges(*map(list, zip(*arcs, strict=True)))
    assert set(dsi.local_cut(graph, ["a"]).nodes) == set("abc")


def test_direction_chooses_the_set():
    graph = nx.path_graph(20, nx.DiGraph)
    assert set(dsi.local_cut(graph, [3], direction="in").nodes) == {0, 1, 2, 3}
    assert set(dsi.local_cut(graph, [17], direction="out").nodes) == {17, 18, 19}
    with pytest.raises(ValueError, match="direction"):
        dsi.local_cut(graph, [3], direction="up")


def test_a_poor_set_does_not_end_the_search():
    """The seed's hub has so many leaves that the first rounds find nothing."""
    graph = nx.disjoint_union(nx.star_graph(4000), nx.star_graph(5000))
    graph.add_edge(0, 4001)
    assert set(dsi.local_cut(graph, [1]).nodes) == set(range(4001))
