"""Graphs that are large enough for the threads to share their rows."""

import math

import numpy as np
import oracles
import pytest
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

import dsi
from dsi._core import kernels
from dsi._core.types import FREE, OUT
from dsi._cuts.presets import DEFAULT
from dsi._model.cuttable import model_of
from dsi._model.problem import Problem


def random_arcs(rng, n, per_node, weights=None):
    tails = np.tile(np.arange(n), per_node)
    heads = (tails + rng.integers(1, n, len(tails))) % n
    weights = np.ones(len(tails)) if weights is None else weights(len(tails))
    return sp.csr_array((weights, (tails, heads)), shape=(n, n))


@pytest.mark.parametrize("balance", [0, 0.3])
@pytest.mark.parametrize("directed", [True, False])
def test_workers_change_neither_the_cuts_nor_the_work(rng, directed, balance):
    arcs = random_arcs(rng, 20_000, 4, lambda count: rng.lognormal(0, 1.5, count))
    graph = dsi.Graph(arcs if directed else arcs + arcs.T, directed=directed).largest_component()
    problem = Problem.ask(model_of(graph), "both", balance)

    def opening(workers):
        cuts = []
        run = kernels.Run()
        kernels.open_search(
            problem, DEFAULT.tuning.in_c, None, lambda *cut: cuts.append(cut), workers, run
        )
        return cuts, run.work

    alone = opening(1)
    assert alone[0]
    for workers in (2, 5):
        np.testing.assert_equal(opening(workers), alone)


@pytest.mark.parametrize("per_unit", [3, 5, 8, 30])
def test_a_flow_in_wide_waves_equals_one_by_scipy(rng, per_unit):
    """Its set must be the minimiser of cut - volume / per_unit."""
    arcs = random_arcs(rng, 30_000, 3, lambda count: rng.integers(1, 9, count) ** 2)
    g = model_of(dsi.Graph(arcs, directed=True)).digraph
    is_sink = rng.random(g.n) < 0.3
    tuning = DEFAULT.tuning.but("flows", max_rates=1, budget=1000).in_c
    roles = np.where(is_sink, OUT, FREE)
    found = kernels.best_subset(g, (0, np.inf), roles, 1 / per_unit, tuning, kernels.Run())

    least = oracles.least_cut_less_volume(per_unit * arcs, g.vol, is_sink)
    cut, _, volume, _ = kernels.measure(g, found)
    assert per_unit * cut - volume == least < 0


def test_a_measure_in_blocks_is_right_to_the_last_digit_or_two(rng):
    arcs = random_arcs(rng, 40_000, 5, lambda count: rng.lognormal(0, 6, count)).tocoo()
    graph = dsi.Graph(arcs, directed=True)
    for share in (0.01, 0.5, 0.9):
        side = rng.random(graph.n_nodes) < share
        leaving = math.fsum(arcs.data[side[arcs.row] & ~side[arcs.col]])
        volume = min(math.fsum(graph.volumes[side]), math.fsum(graph.volumes[~side]))
        entering = math.fsum(arcs.data[~side[arcs.row] & side[arcs.col]])
        expected = min(leaving, entering) / volume
        assert dsi.conductance(graph, side) == pytest.approx(expected, rel=1e-15, abs=0)


@pytest.mark.parametrize("workers", [1, 3])
def test_the_test_for_connectivity_misses_no_single_node(rng, workers):
    arcs = random_arcs(rng, 30_000, 12)
    arcs += sp.eye_array(30_000, k=1) + sp.eye_array(30_000, k=1 - 30_000)
    is_kept = sp.diags_array((np.arange(30_000) != 12_345).astype(float))
    for matrix in (arcs, is_kept @ arcs, arcs @ is_kept):
        matrix.eliminate_zeros()
        g = model_of(dsi.Graph(matrix, directed=True)).digraph
        _, count = kernels.components(g, kernels.Run(), workers)
        assert count == connected_components(matrix, connection="strong")[0]
