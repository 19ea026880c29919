"""Kernels and readers against SciPy and pandas. Run with: pytest bench/test_speed.py

Each benchmark records its ratio to the peer, timed in the same run; the ratios are printed last.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from common import shuffled_dsbm, timed

import dsi
from dsi._core import kernels
from dsi._model.cuttable import model_of
from dsi._paper import methods as paper

HEAT_STEPS = 30


@pytest.fixture(scope="module", params=[10**6, 10**7], ids=["1M", "10M"])
def matrix(request: pytest.FixtureRequest) -> Any:
    return dsi.Graph(shuffled_dsbm(request.param)[0]).largest_component().to_scipy()


@pytest.fixture(scope="module")
def product(matrix: Any) -> Callable[[], object]:
    both, x = matrix + matrix.T, np.ones(matrix.shape[0])
    return lambda: both @ x


def compare(
    benchmark: Any, ours: Callable[[], Any], peer: Callable[[], object], rounds: int, **options: Any
) -> None:
    """`ours` may return how many units of work it did."""
    peers: list[float] = []

    def setup() -> None:
        peers.extend(timed(peer)[1] for _ in range(options.get("peer_rounds", 3)))
        options.get("before", lambda: None)()

    units = benchmark.pedantic(ours, setup=setup, rounds=rounds)
    seconds = benchmark.stats["median"] / (units if isinstance(units, int) else 1)
    benchmark.extra_info["ratio"] = seconds / np.median(peers)


def test_heat_step(benchmark: Any, matrix: Any, product: Callable[[], object]) -> None:
    model = model_of(dsi.Graph(matrix))
    y = np.random.default_rng(0).standard_normal(matrix.shape[0])
    run = kernels.Run()
    compare(
        benchmark,
        lambda: kernels.heat(model.digraph, model.arc_volumes, y, HEAT_STEPS, 0, run),
        product,
        3,
    )


@pytest.mark.parametrize("start", ["signs", "reals"])
def test_full_iteration(
    benchmark: Any, matrix: Any, product: Callable[[], object], start: str
) -> None:
    """The first step from a random vector: subgradient, subproblem and r for all nodes."""
    iterate = kernels.Iterate(model_of(dsi.Graph(matrix)).digraph, kernels.Run())
    x = np.random.default_rng(0).standard_normal(matrix.shape[0])
    x = np.sign(x) if start == "signs" else x
    compare(benchmark, iterate.step, product, 9, before=lambda: iterate.load(x))


def test_mean_iteration(benchmark: Any, matrix: Any, product: Callable[[], object]) -> None:
    """A whole run from the nonlinear Laplacian's vector, with the rounding and the flip checks."""
    model = model_of(dsi.Graph(matrix))
    y = np.random.default_rng(0).standard_normal(matrix.shape[0])
    kernels.heat(model.digraph, model.arc_volumes, y, *paper.HEAT["fast"], kernels.Run())
    problem = paper.Problem.ask(model)

    def run() -> int:
        progress = paper.descend(problem, y, paper.STEPS["default"], kernels.Run())
        return sum(not isinstance(step, paper.Candidate) for step in progress)

    compare(benchmark, run, product, 1, peer_rounds=15)


def test_graph_from_csr(benchmark: Any, matrix: Any) -> None:
    compare(benchmark, lambda: dsi.Graph(matrix), lambda: matrix + matrix.T, 5, peer_rounds=1)


@pytest.mark.parametrize("weighted", [False, True], ids=["plain", "weighted"])
def test_read_edge_list(benchmark: Any, matrix: Any, tmp_path: Path, weighted: bool) -> None:
    import polars as pl  # only because it writes fast

    coo, path, random = matrix.tocoo(), tmp_path / "arcs.csv", np.random.default_rng(0)
    order = random.permutation(coo.nnz)
    columns = {"source": coo.row[order], "target": coo.col[order]}
    pl.DataFrame(columns | ({"weight": random.random(coo.nnz)} if weighted else {})).write_csv(path)

    def peer() -> object:
        table = pd.read_csv(path)
        weights = table["weight"] if weighted else np.ones(len(table))
        return sp.csr_array((weights, (table["source"], table["target"])))

    compare(benchmark, lambda: dsi.read_graph(path), peer, 3, peer_rounds=1)
    path.unlink()
