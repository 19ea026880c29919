"""Moving load off the fullest arcs, against the best that can be done and a replay in NumPy."""

import numpy as np
import oracles
import pytest
import scipy.sparse as sp

import dsi
from dsi._core import kernels
from dsi._model.cuttable import model_of
from dsi._model.problem import Problem

AMPLE_WORK = 10**7


def digraph(matrix):
    return Problem.ask(model_of(dsi.Graph(matrix, directed=True)), "both", 0).digraph


def dense(g, values):
    return sp.csr_array((values, g.adj, g.ptr), shape=(g.n, g.n)).toarray()


def peak_on_a_clique(goal, step, budget):
    """One arc has a fill of 90, and it is one of nine disjoint paths between its ends."""
    g = digraph(1 - np.eye(10))
    load = np.where(np.arange(len(g.adj)) == 0, 90 * g.out, 0)
    return kernels.detour(g, load, goal, step, budget, kernels.Run())


@pytest.mark.parametrize("step", [0.9, 0.8])
def test_the_peak_falls_to_the_goal_or_as_far_as_it_can(step):
    assert peak_on_a_clique(30, step, AMPLE_WORK) == pytest.approx(30)
    assert 10 <= peak_on_a_clique(0.1, step, AMPLE_WORK) < 10.5


def test_a_budget_that_runs_out_keeps_what_was_won():
    peaks = [peak_on_a_clique(0.1, 0.9, budget) for budget in (0, 1000, 2000, AMPLE_WORK)]
    assert peaks[0] == pytest.approx(90)
    assert (np.diff(peaks) < 0).all()


def test_the_recorded_detours_give_the_peak(rng):
    lowered = 0
    for _ in range(30):
        g, run = (
            digraph(oracles.random_matrix(rng, 9, directed=True, weights="real")),
            kernels.Run(),
        )
        load, recorder = g.out * rng.random(len(g.adj)) ** 4, kernels.Recorder(run)
        peak = kernels.detour(g, load, 0.01, 0.9, AMPLE_WORK, run, recorder)
        weights, loads, nodes = dense(g, g.out), dense(g, load), recorder.integers.tolist()
        for count, amount in recorder.numbers.reshape(-1, 2):
            path, nodes = nodes[: int(count)][::-1], nodes[int(count) :]
            loads[path[0], path[-1]] -= amount
            loads[path[:-1], path[1:]] += amount
        assert not loads[weights == 0].any()
        assert peak == pytest.approx((loads[weights > 0] / weights[weights > 0]).max())
        lowered += peak < 0.9 * kernels.peak_fill(g, load, load, 0, run)
    assert lowered > 10
