"""cluster, hierarchy and decompose: against peers, on labelled graphs, and at scale."""

import argparse
import multiprocessing
import signal
import warnings
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import NoReturn

import numpy as np
from cluster_choice import agreement, choosing, labelled, tiny, uneven
from cluster_following import following
from cluster_hierarchy import paris, paris_time, planted_levels
from command import full_or_quick, run_parts, say_folder_is_unused
from common import Case, geometric_mean, in_new_process, largest_in_folder, peak_bytes, suite, timed
from generated.blocks import NO_STRUCTURE, shuffled_dsbm
from partitioners import Partitioner, kaminpar, leiden, metis, spectral

import dsi

PART_COUNTS = (4, 16, 64)
SPECTRAL_NODES = 5000  # Beyond this, its factorisation can take minutes.
SPECTRAL_SECONDS = 4  # An eigensolver that does not converge is given up after so long.
METIS_PATIENCE = 3  # On a large graph, METIS is given up after this multiple of dsi's time.
PHI = 0.01  # The conductance that `decompose` is asked to prove inside each part.
ARCS_PER_NODE = 6
TOLERANCE = 1e-9


def chosen_cases(args: argparse.Namespace) -> list[Case]:
    return [case for case in suite(args.graphs) if case.matrix.nnz <= args.max_arcs]


def feasible_counts(case: Case) -> list[int]:
    """The numbers of parts at which no node is larger than an even share."""
    degrees = case.matrix.sum(axis=0) + case.matrix.sum(axis=1)
    counts = full_or_quick(PART_COUNTS, PART_COUNTS[:1])
    return [k for k in counts if degrees.max() <= degrees.sum() / k]


def against_metis(args: argparse.Namespace) -> None:
    ncuts = defaultdict(list)
    times = defaultdict(list)
    for case in chosen_cases(args):
        graph = case.graph()
        for k in feasible_counts(case):
            parts, metis_seconds = timed(metis(case.matrix, k))
            theirs = dsi.measure_partition(graph, np.array(parts))
            groups = ["all", f"k = {k}"]
            if args.folder is None:
                groups.append("set aside" if case.is_aside else "tuned on")
            for effort in ("fast", "default"):
                ours, seconds = timed(dsi.cluster, graph, k, effort=effort)
                for group in groups:
                    ncuts[effort, group].append(ours.ncut / theirs.ncut)
                    times[effort, group].append(seconds / metis_seconds)

    if not ncuts:
        print("no graph matches")
    for effort, group in sorted(ncuts):
        ncut = geometric_mean(ncuts[effort, group])
        time = geometric_mean(times[effort, group])
        runs = len(ncuts[effort, group])
        print(f"{effort:8} {group:10} ncut {ncut:.3f}, time {time:.2f}x METIS, {runs} runs")


def peer_runs(name: str, case: Case) -> Iterator[Partitioner]:
    """A peer's runs on one graph: one for each number of parts, unless the peer chooses that."""
    if name == "Leiden":
        yield leiden(case.matrix)
        return
    if name == "spectral" and case.matrix.shape[0] > SPECTRAL_NODES:
        return
    peer = {"METIS": metis, "KaMinPar": kaminpar, "spectral": spectral}[name]
    for k in feasible_counts(case):
        yield peer(case.matrix, k)


def give_up(*_: object) -> NoReturn:
    raise TimeoutError


def against_peer(name: str, cases: list[Case]) -> None:
    ncuts = []
    times = []
    refused = 0
    given_up = 0
    for case in cases:
        graph = case.graph()
        for run in peer_runs(name, case):
            try:
                if name == "spectral":
                    signal.alarm(SPECTRAL_SECONDS)
                parts, their_seconds = timed(run)
            except TimeoutError:
                given_up += 1
                continue
            finally:
                signal.alarm(0)

            theirs = dsi.measure_partition(graph, np.array(parts))
            k = len(theirs.parts)
            if k < 2:
                continue
            floor = min(theirs.volumes.min() / theirs.volumes.sum(), 1 / k)
            try:
                ours, seconds = timed(dsi.cluster, graph, k, min_balance=floor)
            except ValueError:
                refused += 1
                continue
            ncuts.append(ours.ncut / theirs.ncut)
            times.append(seconds / their_seconds)

    if not ncuts:
        print(f"{name:9} no runs to compare ({refused} refused, {given_up} given up)")
        return
    runs = len(ncuts) + refused
    no_worse = [ncut for ncut in ncuts if ncut <= 1 + TOLERANCE]
    print(
        f"{name:9} at or below it in {len(no_worse) / runs:.1%} of {runs} runs "
        f"({refused} refused, {given_up} more given up); "
        f"ncut {geometric_mean(ncuts):.3f}, time {geometric_mean(times):.2f}x",
        flush=True,
    )


def peers(args: argparse.Namespace) -> None:
    """dsi gets the peer's number of parts, and its smallest part as the floor."""
    signal.signal(signal.SIGALRM, give_up)
    cases = chosen_cases(args)
    for name in ("METIS", "KaMinPar", "spectral", "Leiden"):
        against_peer(name, cases)


def ceiling(args: argparse.Namespace) -> None:
    """dsi gets METIS's largest part as the ceiling, and its smallest as the floor."""
    ncuts = []
    runs = 0
    for case in chosen_cases(args):
        graph = case.graph()
        for k in feasible_counts(case):
            runs += 1
            parts = metis(case.matrix, k)()
            theirs = dsi.measure_partition(graph, np.array(parts))
            shares = theirs.volumes / theirs.volumes.sum()
            try:
                ours = dsi.cluster(
                    graph, len(shares), min_balance=shares.min(), max_balance=shares.max()
                )
            except ValueError:
                continue
            ncuts.append(ours.ncut / theirs.ncut)

    summary = f"{len(ncuts)} of {runs} are met"
    if ncuts:
        summary += f", with ncut {geometric_mean(ncuts):.3f} of METIS's"
    print(summary)


def race_metis(case: Case, k: int) -> None:
    ours, seconds = timed(dsi.cluster, case.graph(), k, effort="fast")
    print(f"{case.name}, k = {k}: ncut {ours.ncut:.3f} in {seconds:.1f} s", flush=True)

    # METIS runs in a process of its own, because it can take many minutes.
    process = multiprocessing.get_context("fork").Process(target=metis(case.matrix, k))
    process.start()
    _, metis_seconds = timed(process.join, METIS_PATIENCE * seconds)
    outcome = "is given up" if process.is_alive() else "ends"
    print(f"METIS {outcome} after {metis_seconds:.0f} s")
    process.kill()


def bytes_an_arc(graph: dsi.Graph, k: int) -> float:
    return peak_bytes(partial(dsi.cluster, graph, k, effort="fast")) / graph.n_arcs


def bytes_an_arc_without_structure(arcs: int, k: int) -> float:
    return bytes_an_arc(dsi.Graph(shuffled_dsbm(arcs, NO_STRUCTURE)[0]), k)


def scale(args: argparse.Namespace) -> None:
    """Time against METIS, and memory, with many parts."""
    if args.folder is not None:
        case = largest_in_folder(args.graphs)
        k = max(feasible_counts(case), default=2)
        race_metis(case, k)
        print(f"k = {k}: {in_new_process(bytes_an_arc, case.graph(), k):.0f} B an arc")
        return

    arcs = full_or_quick(10**7, 10**4)
    matrix, _ = shuffled_dsbm(arcs, NO_STRUCTURE)
    race_metis(Case(f"{arcs:,} arcs", matrix, directed=True), 64)

    arcs = full_or_quick(2 * 10**6, 10**4)
    for k in full_or_quick((1000, 64), (64,)):
        memory = in_new_process(bytes_an_arc_without_structure, arcs, k)
        print(f"{arcs:,} arcs, k = {k}: {memory:.0f} B an arc")


def decompose(args: argparse.Namespace) -> None:
    """The share of each graph's volume that lies in proved parts."""
    shares = []
    times = []
    for case in chosen_cases(args):
        found, seconds = timed(dsi.decompose, case.graph(), PHI)
        share = found.volumes[found.lower_bounds >= PHI].sum() / found.volumes.sum()
        shares.append(share)
        times.append(seconds)
        print(
            f"{case.name:20} {len(found.parts):6} parts, {share:.3f} proved, {seconds:.1f} s",
            flush=True,
        )

    if not shares:
        print("no graph matches")
        return
    whole = [share for share in shares if share > 1 - TOLERANCE]
    print(
        f"proved {np.mean(shares):.1%} of the volume, all on {len(whole)}; "
        f"slowest {max(times):.1f} s"
    )


def growth(_: argparse.Namespace) -> None:
    """`decompose` on random graphs with heavy-tailed weights, each four times the last."""
    say_folder_is_unused("it needs graphs of several sizes")
    rng = np.random.default_rng(0)
    last_seconds = None
    for arcs in full_or_quick((20_000, 80_000, 320_000), (300, 1200)):
        tails = np.arange(arcs) % (arcs // ARCS_PER_NODE)
        heads = rng.permutation(tails)
        graph = dsi.Graph.from_edges(tails, heads, rng.pareto(0.5, arcs) + 1e-3)
        found, seconds = timed(dsi.decompose, graph, PHI / 10, workers=1)
        factor = f", {seconds / last_seconds:.1f} times the last" if last_seconds else ""
        print(f"{arcs:,} arcs: {len(found.parts):,} parts in {seconds:.1f} s{factor}", flush=True)
        last_seconds = seconds


def main() -> None:
    warnings.filterwarnings("ignore", category=dsi.ClusterWarning)
    warnings.filterwarnings("ignore", "Graph is not fully connected")  # It is scikit-learn's.
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--max-arcs", type=float, default=np.inf)
    choice_parts = [labelled, agreement, uneven, choosing, tiny, following]
    hierarchy_parts = [paris, paris_time, planted_levels]
    objective_parts = [against_metis, peers, ceiling, scale]
    run_parts(parser, [*objective_parts, *choice_parts, *hierarchy_parts, decompose, growth])


if __name__ == "__main__":
    main()
