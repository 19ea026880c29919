"""Large graphs: against METIS, growth and memory, awkward shapes, stopping, and two workers."""

import argparse
import signal
import time
import warnings
from typing import Any
from unittest import mock

import numpy as np
import scipy.sparse as sp
from command import from_tests, full_or_quick, run_parts, say_folder_is_unused
from common import (
    BALANCE,
    Case,
    geometric_mean,
    in_new_process,
    largest_in_folder,
    lift_bases,
    lifted,
    median_seconds,
    peak_bytes,
    suite,
    timed,
)
from generated.blocks import NO_STRUCTURE, shuffled_dsbm
from partitioners import metis

import dsi
from dsi._runtime.clock import Clock

ARCS = 10**7
QUICK_ARCS = 10**4
QUICK_SECONDS = 0.05
STOP_MOMENTS = (0, 0.5, 2, 5)  # Runs are stopped after so many seconds.
TIMER_DELAY = 0.01  # A timer of 0 would never go off.
WORKERS_MIN_ARCS = 90_000  # `workers` leaves out the suite's graphs that are no larger.


def planted(_: argparse.Namespace) -> None:
    """Whether `fast` and METIS find the two blocks of a DSBM."""
    say_folder_is_unused("it needs a planted cut")
    matrix, block = shuffled_dsbm(full_or_quick(ARCS, QUICK_ARCS))
    sides, metis_seconds = timed(metis(matrix))
    graph = dsi.Graph(matrix)
    by_metis = dsi.conductance(graph, np.array(sides, bool))
    of_block = dsi.conductance(graph, block)
    print(f"planted {of_block:.5f}; METIS {by_metis:.5f} in {metis_seconds:.1f} s")

    for seed in range(3):
        cut, seconds = timed(
            dsi.min_conductance, dsi.Graph(matrix), effort="fast", min_balance=BALANCE, rng=seed
        )
        print(
            f"fast {cut.conductance:.5f} in {seconds:.1f} s, {seconds / metis_seconds:.3f}x METIS"
        )


def product_seconds(matrix: sp.csr_array) -> float:
    both = matrix + matrix.T
    vector = np.ones(matrix.shape[0])
    return median_seconds(lambda: both @ vector, 3)


def measure_size(arcs: int) -> tuple[float, float, float]:
    """Seconds for a solve and for a product, and peak bytes an arc above the input matrix."""
    matrix, _ = shuffled_dsbm(arcs, NO_STRUCTURE)
    # A ring makes it strongly connected; otherwise the answer would be a trivial 0.
    nodes = np.arange(matrix.shape[0], dtype=np.int32)
    matrix = matrix + sp.csr_array((np.ones(len(nodes)), (nodes, np.roll(nodes, 1))))
    for_product = product_seconds(matrix)

    for_solve = 0.0

    def solve() -> None:
        nonlocal for_solve
        cut, for_solve = timed(dsi.min_conductance, dsi.Graph(matrix), effort="fast")
        assert cut.conductance > 0

    peak = peak_bytes(solve)
    return for_solve, for_product, peak / matrix.nnz


def growth(_: argparse.Namespace) -> None:
    """Time and memory by size, on graphs without structure, which are the slowest."""
    say_folder_is_unused("it needs one kind of graph at three sizes")
    for arcs in full_or_quick((10**6, 10**7, 10**8), (QUICK_ARCS,)):
        seconds, for_product, bytes_an_arc = in_new_process(measure_size, arcs)
        print(
            f"{arcs:.0e} arcs: {seconds:.2f} s, {seconds / for_product:.0f} products; "
            f"{bytes_an_arc:.0f} B an arc",
            flush=True,
        )


def bytes_an_arc_of_lift(base: Case, arcs: float) -> float:
    case = lifted(base, arcs)
    return peak_bytes(lambda: dsi.min_conductance(case.graph(), effort="fast")) / case.matrix.nnz


def memory(args: argparse.Namespace) -> None:
    """The peak for building a Graph and running `fast` on each lift, above the input matrix."""
    bases = lift_bases(args.graphs)
    for base in full_or_quick(bases, bases[:1]):
        bytes_an_arc = in_new_process(bytes_an_arc_of_lift, base, full_or_quick(2e7, QUICK_ARCS))
        print(f"{base.name}: {bytes_an_arc:.0f} B an arc", flush=True)


def shapes(_: argparse.Namespace) -> None:
    """Paths, stars and the like, of a million nodes."""
    say_folder_is_unused("it needs graphs whose optimum is known")
    for name, shape in from_tests("shapes").SHAPES.items():
        for effort in ("fast", "default"):
            graph, optimum = shape(full_or_quick(10**6, 100))
            cut, seconds = timed(dsi.min_conductance, graph, effort=effort, time_limit=30)
            quality = cut.conductance / optimum
            print(
                f"{name:8} {effort:8} {seconds:5.1f} s, {quality:.4f} of the optimum, {cut.status}"
            )


def graph_to_stop(args: argparse.Namespace) -> Case:
    if args.folder is not None:
        return largest_in_folder(args.graphs)
    matrix, _ = shuffled_dsbm(full_or_quick(ARCS, QUICK_ARCS))
    return Case("dsbm", dsi.Graph(matrix).largest_component().to_scipy(), directed=True)


def delay_after_interrupt(graph: dsi.Graph, method: str, moment: float) -> float:
    """It is 0 if the run ends before the interrupt."""
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    start = time.perf_counter()
    try:
        signal.setitimer(signal.ITIMER_REAL, moment + TIMER_DELAY)
        dsi.min_conductance(graph, method=method)
        signal.setitimer(signal.ITIMER_REAL, 0)
    except KeyboardInterrupt:
        return time.perf_counter() - start - moment - TIMER_DELAY
    return 0.0


def delay_after_callback(graph: dsi.Graph, method: str) -> float:
    calls = []

    def stop_at_second_call(_: dsi.Cut) -> bool:
        calls.append(time.perf_counter())
        return len(calls) > 1

    limit = full_or_quick(6, QUICK_SECONDS)
    dsi.min_conductance(
        graph, method=method, effort="fast", callback=stop_at_second_call, time_limit=limit
    )
    return time.perf_counter() - calls[-1]


def stopping(args: argparse.Namespace) -> None:
    """The longest delays after a time limit, Ctrl-C and a callback that ends the run."""
    case = graph_to_stop(args)
    for method in ("auto", "exact", "dsi", "sweep"):
        after_limit = 0.0
        after_interrupt = 0.0
        for moment in full_or_quick(STOP_MOMENTS, STOP_MOMENTS[:1]):
            graph = case.graph()
            _, seconds = timed(dsi.min_conductance, graph, method=method, time_limit=moment)
            after_limit = max(after_limit, seconds - moment)
            after_interrupt = max(after_interrupt, delay_after_interrupt(graph, method, moment))
        after_callback = delay_after_callback(graph, method)
        print(
            f"{method:6} time limit {after_limit:.3f} s, Ctrl-C {after_interrupt:.3f} s, "
            f"callback {after_callback:.3f} s"
        )


def longest_without_polling(graph: dsi.Graph, **options: Any) -> float:
    poll = Clock.__call__
    moments = [time.perf_counter()]

    def recorded_poll(clock: Clock) -> bool:
        moments.append(time.perf_counter())
        return poll(clock)

    with mock.patch.object(Clock, "__call__", recorded_poll):
        dsi.min_conductance(graph, workers=1, **options)
    moments.append(time.perf_counter())
    return float(np.diff(moments).max())


def polling(args: argparse.Namespace) -> None:
    """The longest that each phase goes without looking at the clock, which bounds every delay."""
    graph = graph_to_stop(args).graph()
    limit = full_or_quick(60, QUICK_SECONDS)
    in_search = longest_without_polling(graph, min_balance=BALANCE, time_limit=limit)
    print(f"search: {in_search:.3f} s", flush=True)
    in_bounds = longest_without_polling(graph, method="exact", effort="fast", time_limit=limit)
    print(f"bounds: {in_bounds:.3f} s", flush=True)


def gain_from_two_workers(case: Case) -> float:
    times_on_one = []
    times_on_two = []
    for _ in range(full_or_quick(3, 1)):
        cut_on_one, seconds = timed(dsi.min_conductance, case.graph(), workers=1)
        times_on_one.append(seconds)
        cut_on_two, seconds = timed(dsi.min_conductance, case.graph(), workers=2)
        times_on_two.append(seconds)
        assert cut_on_one == cut_on_two
    return min(times_on_one) / min(times_on_two)


def workers(args: argparse.Namespace) -> None:
    cases = suite(args.graphs)
    if args.folder is None and not args.quick:
        cases = [case for case in cases if case.matrix.nnz > WORKERS_MIN_ARCS]
    if not cases:
        print("no graph matches")
        return

    gains = []
    for case in cases:
        gains.append(gain_from_two_workers(case))
        print(f"{case.name} {gains[-1]:.2f}", end=", ")
    print(f"geometric mean {geometric_mean(gains):.2f}x, with identical cuts")


def main() -> None:
    warnings.filterwarnings("ignore", category=dsi.DisconnectedWarning)
    parts = [planted, growth, memory, shapes, stopping, polling, workers]
    run_parts(argparse.ArgumentParser(description=__doc__), parts)


if __name__ == "__main__":
    main()
