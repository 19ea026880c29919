"""cluster and decompose: against METIS and other peers, on labelled graphs, and at scale."""

import argparse
import csv
import multiprocessing
import signal
import warnings
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import Any

import igraph
import numpy as np
import scipy.sparse as sp
from common import (
    Case,
    data_folder,
    geometric_mean,
    kaminpar,
    metis,
    peak_bytes,
    shuffled_dsbm,
    suite,
    timed,
)
from sklearn.cluster import spectral_clustering
from sklearn.metrics import adjusted_rand_score

import dsi

KS = (4, 16, 64)
SPECTRAL_NODES = 5000  # beyond which its factorisation can take minutes
PEER_SECONDS = 4  # an eigensolver that does not converge is given up
METIS_PATIENCE = 3  # times our own seconds


def spectral(matrix: Any, k: int) -> Callable[[], Any]:
    both = sp.csr_matrix(matrix + matrix.T, dtype=float)
    return partial(spectral_clustering, both, n_clusters=k, random_state=0, eigen_tol=1e-5)


def leiden(matrix: Any, _: int) -> Callable[[], Any]:
    edges = sp.triu(matrix + matrix.T).tocoo()
    graph = igraph.Graph(matrix.shape[0], np.column_stack([edges.row, edges.col]))
    return lambda: graph.community_leiden("modularity", weights=edges.data.tolist()).membership


PEERS = {"METIS": metis, "KaMinPar": kaminpar, "spectral": spectral, "Leiden": leiden}


def feasible_ks(case: Case) -> list[int]:
    degrees = case.matrix.sum(axis=0) + case.matrix.sum(axis=1)
    return [k for k in KS if degrees.max() <= degrees.sum() / k]


def against_metis(cases: list[Case]) -> None:
    rows = defaultdict(list)
    for case in cases:
        graph = case.graph()
        for k in feasible_ks(case):
            parts, unit = timed(metis(case.matrix, k))
            theirs = dsi.measure_partition(graph, np.array(parts)).ncut
            for effort in ("fast", "default"):
                ours, seconds = timed(dsi.cluster, graph, k, effort=effort)
                for group in ("all", f"k = {k}", "set aside" if case.is_aside else "tuned on"):
                    rows[effort, group].append((ours.ncut / theirs, seconds / unit))
    for (effort, group), values in sorted(rows.items()):
        ncut, time = map(geometric_mean, zip(*values, strict=True))
        print(f"{effort:8} {group:10} ncut {ncut:.3f}, time {time:.2f}x METIS, {len(values)} runs")


def give_up(*_: object) -> None:
    raise TimeoutError


def peers(cases: list[Case]) -> None:
    """With our floor set to the peer's smallest part."""
    signal.signal(signal.SIGALRM, give_up)
    for name, peer in PEERS.items():
        rows, given_up = [], 0
        for case in cases:
            graph = case.graph()
            if name == "spectral" and graph.n_nodes > SPECTRAL_NODES:
                continue
            for k in [0] if name == "Leiden" else feasible_ks(case):
                try:
                    signal.alarm(PEER_SECONDS if name == "spectral" else 0)
                    parts, seconds = timed(peer(case.matrix, k))
                except TimeoutError:
                    given_up += 1
                    continue
                finally:
                    signal.alarm(0)
                theirs = dsi.measure_partition(graph, np.array(parts))
                if (found := len(theirs.parts)) < 2:
                    continue
                floor = min(theirs.volumes.min() / theirs.volumes.sum(), 1 / found)
                try:
                    ours, own = timed(dsi.cluster, graph, found, min_balance=floor)
                    rows.append((ours.ncut / theirs.ncut, own / seconds))
                except ValueError:
                    rows.append((np.inf, np.nan))
        ratios, times = np.transpose(rows)
        solved = np.isfinite(ratios)
        print(
            f"{name:9} at or below it in {np.mean(ratios <= 1 + 1e-9):.1%} of {len(rows)} runs "
            f"({np.sum(~solved)} refused, {given_up} more given up); "
            f"ncut {geometric_mean(ratios[solved]):.3f}, time "
            f"{geometric_mean(times[solved]):.2f}x",
            flush=True,
        )


def labelled(_: list[Case]) -> None:
    folder, scores = data_folder() / "labelled", defaultdict(list)
    with open(folder / "index.tsv") as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    for row in rows:
        matrix, k = sp.load_npz(folder / f"{row['name']}.npz"), int(row["k"])
        truth = (folder / f"{row['name']}.labels").read_text().splitlines()
        found = {name: peer(matrix, k)() for name, peer in PEERS.items()}
        found["dsi"] = dsi.cluster(
            dsi.Graph(matrix, directed=row["directed"] == "yes"), k
        ).assignment
        for name, parts in found.items():
            scores[name].append(adjusted_rand_score(truth, list(parts)))
    print(" " * 9, *(row["name"] for row in rows))
    for name, values in scores.items():
        print(f"{name:9}", *(f"{x:.2f}" for x in values), f"mean {np.mean(values):.3f}")


def scale(_: list[Case]) -> None:
    matrix, _block = shuffled_dsbm(10**7, 0.5)
    ours, seconds = timed(dsi.cluster, dsi.Graph(matrix), 64, effort="fast")
    print(f"10 million arcs, k = 64: ncut {ours.ncut:.3f} in {seconds:.1f} s", flush=True)
    # In a process of its own, because it can take many minutes.
    peer = multiprocessing.get_context("fork").Process(target=metis(matrix, 64))
    peer.start()
    _, unit = timed(peer.join, METIS_PATIENCE * seconds)
    print(f"METIS {'is given up' if peer.is_alive() else 'ends'} after {unit:.0f} s")
    peer.kill()
    graph = dsi.Graph(shuffled_dsbm(2 * 10**6, 0.5)[0])
    for k in (1000, 64):
        memory = peak_bytes(partial(dsi.cluster, graph, k, effort="fast"))
        print(f"k = {k} on {graph.n_nodes:,} nodes: {memory / graph.n_arcs:.0f} B an arc")


def decompose(cases: list[Case]) -> None:
    shares, times = [], []
    for case in cases:
        found, seconds = timed(dsi.decompose, case.graph(), 0.01)
        shares.append(found.volumes[found.lower_bounds >= 0.01].sum() / found.volumes.sum())
        times.append(seconds)
        print(
            f"{case.name:20} {len(found.parts):6} parts, {shares[-1]:.3f} proved, {seconds:.1f} s",
            flush=True,
        )
    whole = sum(x > 1 - 1e-9 for x in shares)
    print(f"proved {np.mean(shares):.1%} of the volume, all on {whole}; slowest {max(times):.1f} s")


def main() -> None:
    parts = {part.__name__: part for part in (against_metis, peers, labelled, scale, decompose)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts), help=", ".join(parts))
    parser.add_argument("--graphs", nargs="*", default=[], help="parts of names")
    parser.add_argument("--max-arcs", type=float, default=np.inf)
    args = parser.parse_args()
    warnings.filterwarnings("ignore", "Graph is not fully connected")
    cases = [case for case in suite(args.graphs) if case["arcs"] <= args.max_arcs]
    for name in args.parts:
        parts[name](cases)


if __name__ == "__main__":
    main()
