"""The flow kernels of the search, against brute force."""

import os

import numpy as np
import oracles
import shapes
from pytest import approx

import dsi
from dsi._core import kernels
from dsi._core.steps import Kind, Step
from dsi._core.types import FREE, OUT
from dsi._cuts import engine
from dsi._cuts.presets import DEFAULT
from dsi._model.cuttable import model_of
from dsi._model.problem import Problem

TUNING = DEFAULT.tuning.but("moves", max_passes=0).in_c  # Moves could hide a poor flow.


def best_subset(problem, within, rate):
    return kernels.best_subset(
        problem.digraph, problem.floors, 2 * within, rate, TUNING, kernels.Run()
    )


def test_mqi_finds_the_best_subset(rng):
    for k in range(300):
        a = oracles.random_matrix(rng, 9, weights=("unit", "real", "spread")[k % 3])
        vol, problem = oracles.volumes(a), Problem.ask(model_of(dsi.Graph(a, directed=True)))
        order = rng.permutation(9)
        within = np.isin(np.arange(9), order[np.cumsum(vol[order]) <= vol.sum() / 2])
        subsets = [s for s in oracles.all_sets(9) if not (s & ~within).any()]
        if subsets:
            best = min(oracles.phi(a, s, direction="out") for s in subsets)
            found = best_subset(problem, within, 1.5) == 1
            assert oracles.phi(a, found, direction="out") == approx(best, rel=1e-4)


def test_mqi_finds_a_pocket_inside_most_of_the_graph(rng):
    sets, pockets = oracles.all_sets(9), 0
    for _ in range(300):
        a = oracles.random_matrix(rng, 9, weights="spread")
        vol, problem = oracles.volumes(a), Problem.ask(model_of(dsi.Graph(a, directed=True)))
        within = np.arange(9) != rng.integers(9)
        subsets = sets[~(sets & ~within).any(1)]
        ratios = ((subsets @ a) * ~subsets).sum(1) / (subsets @ vol)
        if subsets[ratios.argmin()] @ vol < vol.sum() / 2 < within @ vol and ratios.min() > 1e-6:
            found = best_subset(problem, within, 1) == 1
            assert oracles.phi(a, found, direction="out") == approx(ratios.min(), rel=1e-4)
            pockets += 1
    assert pockets > 10


def test_the_work_of_a_flow_on_a_path_is_linear():
    """Pushes that go on one hop at a time, without a relabelling, would make it quadratic."""
    n = 40_000
    path = dsi.Graph.from_edges(np.arange(n - 1), np.arange(1, n), directed=False)
    problem, run = Problem.ask(model_of(path), "both", 0.49), kernels.Run()
    for nodes in (np.arange(n), np.arange(n)[::-1]):
        kernels.best_subset(problem.digraph, problem.floors, 2 * (nodes > 0), 1e-4, TUNING, run)
    assert run.work < 200 * problem.digraph.size


def test_a_flow_that_is_mostly_closed_equals_one_by_scipy(rng):
    """At a low rate few nodes open. The set must still be the minimiser of cut - rate * volume."""
    tuning, stuck = DEFAULT.tuning.but("flows", max_rates=1, budget=1000).in_c, 0
    for k in range(30):
        graph, _ = shapes.one_way_pocket(rng, 40 + k, 400)
        a, g = graph.to_scipy().astype(np.int32), model_of(graph).digraph
        is_sink, per_unit = np.arange(g.n) >= g.n - 60, int(rng.integers(20, 900))
        roles = np.where(is_sink, OUT, FREE)
        found = kernels.best_subset(g, (0, np.inf), roles, 1 / per_unit, tuning, kernels.Run())
        least = oracles.least_cut_less_volume(per_unit * a, g.vol, is_sink)
        cut, _, volume, _ = (0, 0, 0, 0) if found is None else kernels.measure(g, found)
        assert per_unit * cut - volume == least
        stuck += least < 0
    assert stuck > 10


def test_no_flow_is_dropped_for_its_size(rng):
    """Copies of a graph with a pocket, mixed by a fifth of their arcs.
    With DSI_COPIES=1000 the flow covers 18 million entries."""
    base, inside = shapes.one_way_pocket(rng, 300, 1000)
    arcs, n, copies = base.to_scipy().tocoo(), base.n_nodes, int(os.getenv("DSI_COPIES", "100"))
    shift = rng.integers(copies, size=arcs.nnz) * (rng.random(arcs.nnz) < 0.2)
    copy = np.arange(copies)[:, None]
    tails, heads = copy * n + arcs.row, (copy + shift) % copies * n + arcs.col
    lift = dsi.Graph.from_edges(tails.ravel(), heads.ravel(), np.tile(arcs.data, copies))
    g = model_of(lift).digraph
    roles = np.where(np.arange(g.n) % n == 300, OUT, FREE)
    found = kernels.best_subset(g, (1, 1), roles, 0.002, TUNING, kernels.Run())
    assert dsi.conductance(lift, found == 1) <= dsi.conductance(base, inside)
    assert dsi.min_conductance(lift, effort="fast").conductance <= dsi.conductance(base, inside)


def test_a_band_straightens_a_ragged_cut_and_evens_it_out(rng):
    problem = Problem.ask(model_of(oracles.grid(40)))
    for column in (18, 20, 22):
        ragged = np.arange(1600) % 40 + rng.integers(-2, 3, 1600) < column
        plan = engine.Plan([Step(Kind.BAND, band_share=0.5)], problem.assess(ragged.view(np.uint8)))
        work = problem, None, TUNING, [plan], [0], 1, kernels.Run()
        ((_, measures, _),) = kernels.run_plans(*work)
        assert measures == (40, 40, 3120, 3120)
