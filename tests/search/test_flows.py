"""The flow kernels of the search, against brute force."""

import numpy as np
import oracles
from pytest import approx

import dsi
from dsi._core import kernels
from dsi._core.steps import Kind, Step
from dsi._model.cuttable import model_of
from dsi._model.problem import Problem
from dsi._search import plans
from dsi._search.presets import DEFAULT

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


def test_a_band_straightens_a_ragged_cut_and_evens_it_out(rng):
    problem = Problem.ask(model_of(oracles.grid(40)))
    for column in (18, 20, 22):
        ragged = np.arange(1600) % 40 + rng.integers(-2, 3, 1600) < column
        plan = plans.Plan([Step(Kind.BAND, band_share=0.5)], problem.assess(ragged.view(np.uint8)))
        work = problem, None, TUNING, [plan], [0], 1, kernels.Run()
        ((_, measures, _),) = kernels.run_plans(*work)
        assert measures == (40, 40, 3120, 3120)
