"""cluster and decompose: against METIS and other peers, on labelled graphs, and at scale."""

import argparse
import csv
import itertools
import multiprocessing
import random
import signal
import sys
import warnings
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import igraph
import networkx as nx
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

sys.path.append(str(Path(__file__).parent.parent / "tests" / "support"))
import planted

SEEDS = 5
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


def infomap(graph: dsi.Graph) -> Any:
    arcs = (graph.to_scipy() if graph.directed else sp.triu(graph.to_scipy())).tocoo()
    theirs = igraph.Graph(graph.n_nodes, np.column_stack([arcs.row, arcs.col]), graph.directed)
    return theirs.community_infomap(arcs.data.tolist(), trials=1).membership


# Each takes a graph, its true number of classes and a seed. Those without ", k" ignore the number.
CLUSTERERS: dict[str, Callable[[dsi.Graph, int, int], Any]] = {
    "dsi": lambda graph, _, seed: dsi.cluster(graph, rng=seed).assignment,
    "Leiden": lambda graph, k, _: leiden(graph.to_scipy(), k)(),
    "Infomap": lambda graph, *_: infomap(graph),
    "dsi auto, k": lambda g, k, seed: dsi.cluster(g, k, min_balance="auto", rng=seed).assignment,
    "dsi, k": lambda graph, k, seed: dsi.cluster(graph, k, rng=seed).assignment,
    "METIS, k": lambda graph, k, _: metis(graph.to_scipy(), k)(),
}


def rand_indices(graphs: list[tuple[dsi.Graph, Any]], seeds: int) -> dict[str, Any]:
    """For each method, the adjusted Rand index on each graph, as the mean over the seeds."""
    scores = defaultdict(list)
    for (graph, truth), (name, method) in itertools.product(graphs, CLUSTERERS.items()):
        random.seed(0)  # igraph draws from this
        runs = (method(graph, len(set(truth)), seed) for seed in range(seeds))
        scores[name].append(np.mean([adjusted_rand_score(truth, list(x)) for x in runs]))
    return {name: np.array(values) for name, values in scores.items()}


def labelled_graphs() -> dict[str, tuple[dsi.Graph, Any]]:
    folder, graphs = data_folder() / "labelled", {}
    with open(folder / "index.tsv") as table:
        for row in sorted(csv.DictReader(table, delimiter="\t"), key=lambda row: row["name"]):
            name, directed = row["name"], row["directed"] == "yes"
            graph = dsi.Graph(sp.load_npz(folder / f"{name}.npz"), directed=directed)
            graphs[name] = graph, (folder / f"{name}.labels").read_text().splitlines()
    return graphs


def labelled(_: list[Case]) -> None:
    """Nothing is tuned on the labels of every third graph."""
    graphs = labelled_graphs()
    is_aside = np.arange(len(graphs)) % 3 == 2
    print(*(name + "*" * aside for name, aside in zip(graphs, is_aside.tolist(), strict=True)))
    for name, values in rand_indices(list(graphs.values()), SEEDS).items():
        means = f"mean {values.mean():.3f}, set aside (*) {values[is_aside].mean():.3f}"
        print(f"{name:12}", *(f"{x:.2f}" for x in values), means, flush=True)


def agreement(_: list[Case]) -> None:
    graph = labelled_graphs()["knn-mnist"][0]
    for name in ("dsi", "dsi auto, k", "dsi, k", "Leiden"):
        runs = [CLUSTERERS[name](graph, 10, seed) for seed in range(8)]
        pairs = [adjusted_rand_score(*pair) for pair in itertools.combinations(runs, 2)]
        print(f"{name:12} two seeds agree at {np.mean(pairs):.3f}, at least {min(pairs):.3f}")


def uneven(_: list[Case]) -> None:
    """Generated graphs whose smallest cluster is a hundredth of the largest, and random ones."""
    rng = np.random.default_rng(1)
    depths = [rng.permutation(np.linspace(0, 5, k)) + rng.uniform(3, 6) for k in [2, 3, 4, 6] * 3]
    families = {
        "kinds": [planted.kinds(10 + d + x, d, x) for d in (2, 3, 5, 10, 30) for x in (6, 8)],
        "wells": [planted.wells(x, int(rng.choice([20, 50, 150]))) for x in depths],
    }
    for family, graphs in families.items():
        for name, values in rand_indices(graphs, 1).items():
            print(f"{family} {name:12} mean {values.mean():.3f}, least {values.min():.3f}")
    sizes = itertools.product((50, 300, 3000, 20000), (3, 6, 20), range(3))
    counts = [len(dsi.cluster(nx.gnm_random_graph(n, n * d // 2, x)).parts) for n, d, x in sizes]
    print(f"{counts.count(1)} of {len(counts)} random graphs are reported as having no clusters")


def choosing(_: list[Case]) -> None:
    for dimensions, apart in ((2, 8), (5, 5), (8, 1.5)):
        graph = planted.kinds(0, dimensions, apart, 68_870)[0]
        _parts, unit = timed(leiden(graph.to_scipy(), 0))
        times = [timed(dsi.cluster, graph, workers=x)[1] / unit for x in (2, 1)]
        print(
            f"{graph.n_nodes:,} nodes in {dimensions} dimensions: {times[0]:.2f}x Leiden's "
            f"{unit:.1f} s, and {times[1]:.2f}x on one worker",
            flush=True,
        )


def ceiling(cases: list[Case]) -> None:
    """With METIS's largest part as the ceiling, and its smallest as the floor."""
    ratios = []
    for case in cases:
        graph = case.graph()
        for k in feasible_ks(case):
            theirs = dsi.measure_partition(graph, np.array(metis(case.matrix, k)()))
            shares = theirs.volumes / theirs.volumes.sum()
            limits = {"min_balance": shares.min(), "max_balance": shares.max()}
            try:
                ratios.append(dsi.cluster(graph, len(shares), **limits).ncut / theirs.ncut)
            except ValueError:
                ratios.append(np.inf)
    met = [x for x in ratios if x < np.inf]
    print(f"{len(met)} of {len(ratios)} are met, with ncut {geometric_mean(met):.3f} of METIS's")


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
    for k in (1000, 64):  # A new process has no freed memory that the run could reuse unseen.
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            print(f"2 million arcs, k = {k}: {pool.apply(bytes_an_arc, (k,)):.0f} B an arc")


def bytes_an_arc(k: int) -> float:
    graph = dsi.Graph(shuffled_dsbm(2 * 10**6, 0.5)[0])
    return peak_bytes(partial(dsi.cluster, graph, k, effort="fast")) / graph.n_arcs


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
    choices = labelled, agreement, uneven, choosing
    parts = {x.__name__: x for x in (against_metis, peers, ceiling, *choices, scale, decompose)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts), help=", ".join(parts))
    parser.add_argument("--graphs", nargs="*", default=[], help="parts of names")
    parser.add_argument("--max-arcs", type=float, default=np.inf)
    args = parser.parse_args()
    warnings.filterwarnings(
        "ignore", "Graph is not fully connected|a clear cluster|the graph shows"
    )
    cases = [case for case in suite(args.graphs) if case["arcs"] <= args.max_arcs]
    for name in args.parts:
        parts[name](cases)


if __name__ == "__main__":
    main()
