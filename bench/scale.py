"""Large graphs: against METIS, growth and memory, awkward shapes, stopping, and two workers."""

import argparse
import multiprocessing
import signal
import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
from common import (
    geometric_mean,
    lifts,
    median_seconds,
    metis,
    peak_bytes,
    shuffled_dsbm,
    suite,
    timed,
)

import dsi
from dsi._runtime.clock import Clock


def planted() -> None:
    matrix, block = shuffled_dsbm(10**7)
    sides, unit = timed(metis(matrix))
    graph = dsi.Graph(matrix)
    theirs, truth = dsi.conductance(graph, np.array(sides, bool)), dsi.conductance(graph, block)
    print(f"planted {truth:.5f}; METIS {theirs:.5f} in {unit:.1f} s")
    for seed in range(3):
        options = {"effort": "fast", "min_balance": 0.2, "rng": seed}
        cut, seconds = timed(dsi.min_conductance, dsi.Graph(matrix), **options)
        print(f"fast {cut.conductance:.5f} in {seconds:.1f} s, {seconds / unit:.3f}x METIS")


def _one_size(arcs: int, eta: float) -> tuple[float, float, float]:
    """Seconds for a solve and for a product, and peak bytes an arc above the input matrix."""
    matrix, _ = shuffled_dsbm(arcs, eta)
    # A ring makes it strongly connected; otherwise the answer would be a trivial 0.
    nodes = np.arange(matrix.shape[0], dtype=np.int32)
    matrix = matrix + type(matrix)((np.ones(len(nodes)), (nodes, np.roll(nodes, 1))))
    both, x = matrix + matrix.T, np.ones(len(nodes))
    product = median_seconds(lambda: both @ x, 3)  # noqa: F821
    del both
    runs = []
    memory = peak_bytes(
        lambda: runs.append(timed(dsi.min_conductance, dsi.Graph(matrix), effort="fast"))
    )
    assert runs[0][0].conductance > 0
    return runs[0][1], product, memory / matrix.nnz


def growth() -> None:
    """With no structure, the slowest case."""
    for arcs in (10**6, 10**7, 10**8):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            seconds, product, memory = fresh.submit(_one_size, arcs, 0.5).result()
        print(
            f"{arcs:.0e} arcs: {seconds:.2f} s, {seconds / product:.0f} products; "
            f"{memory:.0f} B an arc",
            flush=True,
        )


def _one_lift(name: str) -> float:
    (case,) = lifts(2e7, [name])
    return float(
        peak_bytes(lambda: dsi.min_conductance(case.graph(), effort="fast")) / case.matrix.nnz
    )


def memory() -> None:
    """Building a Graph and running `fast`, above the input matrix, each in a new process."""
    for name in (case.name.removeprefix("lift-") for case in lifts(0)):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            print(f"{name}: {fresh.submit(_one_lift, name).result():.0f} B an arc", flush=True)


def shapes() -> None:
    sys.path.append(str(Path(__file__).parent.parent / "tests" / "support"))
    from shapes import SHAPES

    for name, shape in SHAPES.items():
        for effort in ("fast", "default"):
            graph, optimum = shape(10**6)
            cut, seconds = timed(dsi.min_conductance, graph, effort=effort, time_limit=30)
            quality = cut.conductance / optimum
            print(
                f"{name:8} {effort:8} {seconds:5.1f} s, {quality:.4f} of the optimum, {cut.status}"
            )


def stopping() -> None:
    matrix = dsi.Graph(shuffled_dsbm(10**7)[0]).largest_component().to_scipy()
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    for method in ("auto", "exact", "dsi", "sweep"):
        late = {"time limit": 0.0, "Ctrl-C": 0.0}
        for moment in (0, 0.5, 2, 5):
            graph = dsi.Graph(matrix)
            seconds = timed(dsi.min_conductance, graph, method=method, time_limit=moment)[1]
            late["time limit"] = max(late["time limit"], seconds - moment)
            start = time.perf_counter()
            try:
                signal.setitimer(signal.ITIMER_REAL, moment + 0.01)
                dsi.min_conductance(graph, method=method)
                signal.setitimer(signal.ITIMER_REAL, 0)
            except KeyboardInterrupt:
                late["Ctrl-C"] = max(late["Ctrl-C"], time.perf_counter() - start - moment - 0.01)
        calls: list[float] = []

        def second_call(_: dsi.Cut, calls: list[float] = calls) -> bool:
            calls.append(time.perf_counter())
            return len(calls) > 1

        dsi.min_conductance(graph, method=method, effort="fast", callback=second_call, time_limit=6)
        late["callback"] = time.perf_counter() - calls[-1]
        print(f"{method:6}", ", ".join(f"{name} {x:.3f} s" for name, x in late.items()))


def polling() -> None:
    """The longest that each phase goes without looking at the clock, which bounds every delay."""
    graph = dsi.Graph(shuffled_dsbm(10**7)[0]).largest_component()
    look, looks = Clock.__call__, []

    def noted(clock: Clock) -> bool:
        looks.append(time.perf_counter())
        return look(clock)

    def longest(name: str, **options: Any) -> None:
        looks[:] = [time.perf_counter()]
        with mock.patch.object(Clock, "__call__", noted):
            dsi.min_conductance(graph, workers=1, **options)
        print(f"{name}: {np.diff([*looks, time.perf_counter()]).max():.3f} s", flush=True)

    longest("search", min_balance=0.2, time_limit=60)
    longest("bounds", method="exact", effort="fast", time_limit=60)


def workers() -> None:
    gains = []
    for case in (case for case in suite() if case["arcs"] > 90_000):
        best = {1: np.inf, 2: np.inf}
        for _ in range(3):
            runs = {w: timed(dsi.min_conductance, case.graph(), workers=w) for w in best}
            assert runs[1][0] == runs[2][0]
            best = {w: min(best[w], runs[w][1]) for w in best}
        gains.append(best[1] / best[2])
        print(f"{case.name} {gains[-1]:.2f}", end=", ")
    print(f"geometric mean {geometric_mean(gains):.2f}x, with identical cuts")


def main() -> None:
    parts = {
        part.__name__: part
        for part in (planted, growth, memory, shapes, stopping, polling, workers)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts), help=", ".join(parts))
    warnings.filterwarnings("ignore", "the graph is not")
    for name in parser.parse_args().parts:
        parts[name]()
        sys.stdout.flush()


if __name__ == "__main__":
    main()
