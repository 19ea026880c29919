"""The time to a proof, against HiGHS on the one-direction model, given the sweep's cut for free."""

import argparse
import multiprocessing

from command import from_tests, full_or_quick, parse_arguments
from common import matches, paper_networks, timed

import dsi

NETWORK_SECONDS = 90
DSBM_SECONDS = 10
QUICK_SECONDS = 0.1
OVERRUN_SECONDS = 3  # HiGHS is given up so long after its time limit.
ETAS = (0.05, 0.1, 0.15, 0.2, 0.25, 0.3)


def highs(graph: dsi.Graph, limit: float) -> tuple[float, bool, float]:
    """The conductance, whether it is proved, and the seconds.

    It runs in a process of its own, because HiGHS can overrun its time limit by minutes.
    """
    solve = from_tests("milp").least_conductance
    start = dsi.min_conductance(graph, method="sweep").conductance
    with multiprocessing.get_context("fork").Pool(1) as pool:
        call = pool.apply_async(timed, (solve, graph, start), {"time_limit": limit})
        try:
            (conductance, is_proved), seconds = call.get(limit + OVERRUN_SECONDS)
        except multiprocessing.TimeoutError:
            return start, False, limit
    return conductance, is_proved, seconds


def value_cell(conductance: float, is_proved: bool) -> str:
    return f"{conductance:.4f} proved" if is_proved else f"{conductance:.4f}"


def print_row(name: str, graph: dsi.Graph, limit: float) -> None:
    cut, our_seconds = timed(dsi.min_conductance, graph, method="exact", time_limit=limit)
    conductance, is_proved, their_seconds = highs(graph, limit)
    faster = f"{their_seconds / our_seconds:,.0f}×" if is_proved and cut.optimal else ""
    print(
        f"| {name} | {value_cell(conductance, is_proved)} | {their_seconds:.1f} "
        f"| {value_cell(cut.conductance, cut.optimal)} | {cut.lower_bound:.4f} "
        f"| {our_seconds:.3f} | {faster} |",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, help=f"on a network; default: {NETWORK_SECONDS}")
    parser.add_argument("--dsbm-seconds", type=float, help=f"default: {DSBM_SECONDS}")
    args = parse_arguments(parser)
    if args.seconds is None:
        args.seconds = full_or_quick(NETWORK_SECONDS, QUICK_SECONDS)
    if args.dsbm_seconds is None:
        args.dsbm_seconds = full_or_quick(DSBM_SECONDS, QUICK_SECONDS)

    networks = list(paper_networks(args.graphs))
    print("| Graph | HiGHS | Seconds | exact | Bound | Seconds | Faster |")
    for name, graph in networks:
        print_row(name, graph, args.seconds)
    if args.folder is not None:
        return

    block_size, density = full_or_quick((1000, 0.005), (50, 0.1))
    for eta in full_or_quick(ETAS, ETAS[:1]):
        name = f"DSBM, η = {eta}"
        if matches(name, args.graphs):
            graph = dsi.dsbm(block_size, density, density, eta).largest_component()
            print_row(name, graph, args.dsbm_seconds)


if __name__ == "__main__":
    main()
