"""Kernels and readers against SciPy and pandas. Run with: pytest bench/test_speed.py

Each benchmark records its ratio to the peer, timed in the same run; the ratios are printed last.
"""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.sparse as sp
from command import OPTIONS
from common import timed
from folder import graphs_in
from generated.blocks import shuffled_dsbm
from pytest_benchmark.fixture import BenchmarkFixture

import dsi
from dsi._core import kernels
from dsi._model.cuttable import model_of
from dsi._paper import methods as paper

Call = Callable[[], object]

HEAT_STEPS = 30

# An undirected graph of --folder is read as reciprocal arcs, of which dsi warns.
pytestmark = pytest.mark.filterwarnings("ignore::dsi.InputWarning")


@pytest.fixture(scope="module")
def matrix(request: pytest.FixtureRequest) -> sp.csr_array:
    """conftest.py gives it the name of a file, or a number of arcs to generate."""
    if OPTIONS.folder is not None:
        return graphs_in(OPTIONS.folder)[request.param].to_scipy()
    whole, _ = shuffled_dsbm(request.param)
    return dsi.Graph(whole).largest_component().to_scipy()


@pytest.fixture(scope="module")
def product(matrix: sp.csr_array) -> Call:
    both = matrix + matrix.T
    vector = np.ones(matrix.shape[0])
    return lambda: both @ vector


def random_vector(matrix: sp.csr_array) -> np.ndarray:
    return np.random.default_rng(0).standard_normal(matrix.shape[0])


def compare(
    benchmark: BenchmarkFixture,
    ours: Call,
    peer: Call,
    rounds: int,
    peer_rounds: int = 3,
    before: Call | None = None,
) -> None:
    """Time the two in turns. If `ours` returns a number of steps, its time is divided by that."""
    peer_times = []

    def setup() -> None:
        for _ in range(peer_rounds):
            peer_times.append(timed(peer)[1])
        if before is not None:
            before()

    steps = benchmark.pedantic(ours, setup=setup, rounds=rounds)
    seconds = benchmark.stats["median"]
    if isinstance(steps, int):
        seconds /= max(steps, 1)
    benchmark.extra_info["ratio"] = seconds / np.median(peer_times)


def test_heat_step(benchmark: BenchmarkFixture, matrix: sp.csr_array, product: Call) -> None:
    model = model_of(dsi.Graph(matrix))
    vector = random_vector(matrix)
    run = kernels.Run()

    def heat() -> int:
        return kernels.heat(model.digraph, model.arc_volumes, vector, HEAT_STEPS, 0, run)

    compare(benchmark, heat, product, rounds=3)


@pytest.mark.parametrize("start", ["signs", "reals"])
def test_full_iteration(
    benchmark: BenchmarkFixture, matrix: sp.csr_array, product: Call, start: str
) -> None:
    """The first step from a random vector: subgradient, subproblem and r for all nodes."""
    iterate = kernels.Iterate(model_of(dsi.Graph(matrix)).digraph, kernels.Run())
    vector = random_vector(matrix)
    if start == "signs":
        vector = np.sign(vector)
    compare(benchmark, iterate.step, product, rounds=9, before=lambda: iterate.load(vector))


def test_mean_iteration_from_random(
    benchmark: BenchmarkFixture, matrix: sp.csr_array, product: Call
) -> None:
    """The steps from a random vector, for as long as r falls."""
    iterate = kernels.Iterate(model_of(dsi.Graph(matrix)).digraph, kernels.Run())
    vector = random_vector(matrix)

    def descend() -> int:
        r = iterate.load(vector)
        steps = 1
        while steps < paper.STEPS["default"] and (next_r := iterate.step()) < r:
            r = next_r
            steps += 1
        return steps

    compare(benchmark, descend, product, rounds=1, peer_rounds=15)


def test_mean_iteration(benchmark: BenchmarkFixture, matrix: sp.csr_array, product: Call) -> None:
    """A whole run from the nonlinear Laplacian's vector, with the rounding and the flip checks."""
    model = model_of(dsi.Graph(matrix))
    vector = random_vector(matrix)
    kernels.heat(model.digraph, model.arc_volumes, vector, *paper.HEAT["fast"], kernels.Run())
    problem = paper.Problem.ask(model)

    def descend() -> int:
        steps = 0
        for progress in paper.descend(problem, vector, paper.STEPS["default"], kernels.Run()):
            if not isinstance(progress, paper.Candidate):
                steps += 1
        return steps

    compare(benchmark, descend, product, rounds=1, peer_rounds=15)


def test_graph_from_csr(benchmark: BenchmarkFixture, matrix: sp.csr_array) -> None:
    compare(
        benchmark, lambda: dsi.Graph(matrix), lambda: matrix + matrix.T, rounds=5, peer_rounds=1
    )


@pytest.mark.parametrize("weighted", [False, True], ids=["plain", "weighted"])
def test_read_edge_list(
    benchmark: BenchmarkFixture, matrix: sp.csr_array, tmp_path: Path, weighted: bool
) -> None:
    arcs = matrix.tocoo()
    rng = np.random.default_rng(0)
    order = rng.permutation(arcs.nnz)
    columns = {"source": arcs.row[order], "target": arcs.col[order]}
    if weighted:
        columns["weight"] = rng.random(arcs.nnz)
    path = tmp_path / "arcs.csv"
    pl.DataFrame(columns).write_csv(path)  # It writes much faster than pandas.

    def by_pandas() -> sp.csr_array:
        table = pd.read_csv(path)
        weights = table["weight"] if weighted else np.ones(len(table))
        return sp.csr_array((weights, (table["source"], table["target"])))

    compare(benchmark, lambda: dsi.read_graph(path), by_pandas, rounds=3, peer_rounds=1)
    path.unlink()
