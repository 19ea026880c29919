"""conductance, sweep_cut, and the methods "sweep" and "dsi"."""

import numpy as np
import oracles
import pytest
from pytest import approx

import dsi

RING = oracles.from_arcs("01 12 23 30")


def test_conductance_in_each_direction(rng):
    for k in range(100):
        a = oracles.random_matrix(rng, directed=k % 3 > 0)
        graph, mask = dsi.Graph(a, directed=k % 3 > 0), rng.permutation(len(a)) < len(a) // 2
        for direction in ("both", "out", "in"):
            expected = approx(oracles.phi(a, mask, k % 3 > 0, direction), rel=1e-12, abs=0)
            for nodes in (mask, mask.tolist(), set(np.flatnonzero(mask))):
                assert dsi.conductance(graph, nodes, direction=direction) == expected
            cut = dsi.measure_cut(graph, mask, direction=direction)
            assert cut.conductance == expected
            assert (cut.mask == mask).all() or (cut.mask != mask).all()
            oracles.check_cut(cut, a, k % 3 > 0, cut.direction)


@pytest.mark.parametrize(
    ("nodes", "cause"),
    [
        ([], "empty"),
        (range(4), "every node"),
        ([0, 9], "unknown node 9"),
        ([-1], "unknown node -1"),
        (["0"], "unknown node '0'"),
        ([True, False], "2 entries for 4"),
        (np.array([1, 1, 0, 0]), "use booleans"),
        (0, r"pass \[0\]"),
    ],
)
def test_bad_sets(nodes, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        dsi.conductance(RING, nodes)


def test_a_side_without_volume_is_no_cut():
    with pytest.raises(ValueError, match="zero volume"):
        dsi.conductance([[0, 1, 0], [2, 0, 0], [0, 0, 0]], [2])


def test_sweep_cut_is_the_best_level_set(rng):
    for k in range(300):
        a = oracles.random_matrix(rng, connected=k % 4 > 0)
        scores = rng.integers(-2, 3, len(a)) if k % 2 else rng.normal(size=len(a))
        best = min(oracles.phi(a, scores > level) for level in scores)
        if best < np.inf:
            cut = dsi.sweep_cut(dsi.Graph(a, directed=True), scores)
            oracles.check_cut(cut, a)
            assert cut.conductance == approx(best, rel=1e-9, abs=1e-15)


@pytest.mark.long
def test_dsi_ends_where_no_flip_improves(rng):
    for k in range(900):
        directed = k % 4 > 0
        a = oracles.random_matrix(rng, int(rng.integers(2, 25)), directed=directed)
        mask = rng.permutation(len(a)) < len(a) // 2
        init = (None, rng.normal(size=len(a)), mask)[k % 3]
        cut = dsi.min_conductance(dsi.Graph(a, directed=directed), method="dsi", init=init, rng=k)
        oracles.check_cut(cut, a, directed)
        flips = cut.mask ^ np.eye(len(a), dtype=bool)
        assert min(oracles.phi(a, f, directed) for f in flips) >= cut.conductance * (1 - 1e-9)
        if k % 3:
            start = oracles.r(a, init if k % 3 == 1 else 2.0 * mask - 1, directed)
            assert cut.conductance <= start * (1 + 1e-9) + 1e-15


def test_dsi_is_never_worse_than_the_sweep():
    graph = dsi.dsbm(200, 0.04, 0.04, 0.1).largest_component()
    for seed in range(20):
        ours, baseline = (dsi.min_conductance(graph, method=m, rng=seed) for m in ("dsi", "sweep"))
        assert ours.conductance <= baseline.conductance
        assert (ours.lower_bound, ours.optimal, ours.status) == (0, False, "finished")


@pytest.mark.parametrize(
    ("init", "cause"),
    [(np.ones(4), "constant"), ([0.5, 1.5], "each of the 4"), ([7], "unknown node"), ([], "empty")],
)
def test_bad_init(init, cause):
    with pytest.raises(ValueError, match=cause):
        dsi.min_conductance(RING, method="dsi", init=init)


@pytest.mark.parametrize(
    ("name", "nodes", "arcs", "printed"),
    [
        ("celegans", 109, 637, 0.0126),
        ("florida", 103, 1579, 0.0087),
        ("blog", 793, 15783, 0.0286),
        ("telegram", 138, 4478, 0.0209),
    ],
)
def test_correction_9_the_papers_networks(data, name, nodes, arcs, printed):
    graph = dsi.read_graph(data / "paper-networks" / f"{name}.csv").largest_component()
    assert (graph.n_nodes, graph.n_arcs) == (nodes, arcs)
    assert dsi.min_conductance(graph, method="dsi").conductance <= printed
