"""local_cut against the graph's size, against NetworKit's PageRank-Nibble, and against its cap."""

import argparse
from collections.abc import Collection, Iterator
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse as sp
from cluster_choice import Labelled, labelled_graphs
from command import OPTIONS, data_folder, full_or_quick, require, run_parts, say_folder_is_unused
from common import (
    Case,
    chosen,
    data_file,
    geometric_mean,
    median_seconds,
    read_matrix,
    read_table,
    suite,
    timed,
)

import dsi

CLUSTER_NODES = 200
OUT_DEGREE = 10
STAYING_SHARE = 0.95
ENTERING_ARCS = 1000

NIBBLE_SEEDS = 5
NIBBLE_SETTINGS = ((0.1, 1e-4), (0.01, 1e-4), (0.01, 1e-5))  # Each is an alpha and an epsilon.

PLANTED_TAIL = 0.5  # The shape of the Pareto weights, which then have no mean.
LEAST_WEIGHT = 1e-3
F1_SEEDS = 4
F1_COLUMNS = ("Nibble", "same volume", "no cap", "same volume, edges", "no cap, edges")
CAP_SEEDS = 2
CAP_SHARES = (0.01, 0.1, 0.5)  # Of the graph's volume.
CAP_ENTRIES = 100_000  # The largest cap reads the whole graph, so larger matrices are left out.
POOR = 0.2  # A set of higher conductance is hardly a cluster.
FAR_WORSE = 1.25

Rows = dict[bool, list[Any]]  # Results, by whether their graph is set aside.


def groups(rows: Rows) -> Iterator[tuple[str, np.ndarray]]:
    for is_aside, title in ((False, "tuned on"), (True, "set aside")):
        if rows[is_aside]:
            yield title, np.array(rows[is_aside])


def random_seeds(graph: dsi.Graph, count: int) -> list[int]:
    rng = np.random.default_rng(0)
    allowed = np.flatnonzero(graph.volumes <= graph.volumes.sum() / 2)
    return rng.choice(allowed, min(full_or_quick(count, 1), len(allowed)), replace=False).tolist()


def planted_cluster(arcs: int, is_uneven: bool) -> tuple[dsi.Graph, np.ndarray]:
    """A random graph, and the labels of a small cluster that keeps most of its arcs."""
    rng = np.random.default_rng(0)
    n = arcs // OUT_DEGREE
    tails = np.repeat(np.arange(n), OUT_DEGREE)
    stays = (tails < CLUSTER_NODES) & (rng.random(arcs) < STAYING_SHARE)
    heads_inside = rng.integers(0, CLUSTER_NODES, arcs)
    heads_outside = rng.integers(CLUSTER_NODES, n, arcs)
    heads = np.where(stays, heads_inside, heads_outside)

    # The first arc of each of the next nodes leads into the cluster.
    entering = OUT_DEGREE * (CLUSTER_NODES + np.arange(ENTERING_ARCS))
    heads[entering] = rng.integers(0, CLUSTER_NODES, ENTERING_ARCS)

    labels = rng.permutation(n)
    weights = rng.pareto(PLANTED_TAIL, arcs) + LEAST_WEIGHT if is_uneven else None
    return dsi.Graph.from_edges(labels[tails], labels[heads], weights), labels[:CLUSTER_NODES]


def locality(_: argparse.Namespace) -> None:
    """The time to find one cluster should not depend on the size of the graph around it."""
    say_folder_is_unused("it needs the same cluster in graphs of two sizes")
    for is_uneven in (False, True):
        print("heavy-tailed weights" if is_uneven else "equal weights")
        times = []
        for arcs in full_or_quick((10**5, 10**7), (2 * 10**4, 4 * 10**4)):
            graph, cluster = planted_cluster(arcs, is_uneven)
            seeds = cluster[: full_or_quick(10, 1)]
            calls = [partial(dsi.local_cut, graph, [seed]) for seed in seeds]
            found = [set(call().nodes) for call in calls]
            seconds = [median_seconds(call, 3) for call in calls]
            times.append(np.median(seconds))

            if is_uneven:  # The weights make other sets better than the planted one.
                outcome = f"{np.median([len(nodes) for nodes in found]):.0f} nodes in the median"
            else:
                outcome = f"at most {max(len(nodes ^ set(cluster)) for nodes in found)} nodes wrong"
            timing = f"{1000 * times[-1]:.1f} ms (slowest {1000 * max(seconds):.0f})"
            print(f"{arcs:.0e} arcs: {timing}, {outcome}")
        print(f"ratio {times[1] / times[0]:.2f}")


def undirected_cases(names: Collection[str]) -> list[Case]:
    """PageRank-Nibble takes only undirected graphs."""
    if OPTIONS.folder is None:
        return [case for case in suite(names or ["u-"]) if not case.directed]
    cases = []
    for case in suite(names):
        if case.directed:
            print(f"{case.name} is directed, so each arc is taken as an edge.")
            case = Case(case.name, case.matrix + case.matrix.T, directed=False)
        cases.append(case)
    return cases


def to_networkit(symmetric: sp.csr_array) -> Any:
    edges = sp.triu(symmetric, 1).tocoo()
    theirs = require("networkit").Graph(symmetric.shape[0], weighted=True)
    for u, v, weight in zip(
        edges.row.tolist(), edges.col.tolist(), edges.data.tolist(), strict=True
    ):
        theirs.addEdge(u, v, weight)
    return theirs


def nibble_masks(theirs: Any, seed: int) -> Iterator[np.ndarray]:
    """Nibble's set at each of its settings. It may leave out the seed, which is then added."""
    for alpha, epsilon in NIBBLE_SETTINGS:
        method = require("networkit").scd.PageRankNibble(theirs, alpha, epsilon)
        mask = np.zeros(theirs.numberOfNodes(), bool)
        mask[[seed, *method.expandOneCommunity(seed)]] = True
        yield mask


def at_same_volume(graph: dsi.Graph, seed: int, mask: np.ndarray) -> dsi.Cut:
    return dsi.local_cut(graph, [seed], max_volume=graph.volumes[mask].sum())


def nibble(args: argparse.Namespace) -> None:
    """Our conductance over Nibble's, where our set may be as large as Nibble's."""
    ratios: Rows = {False: [], True: []}
    for case in undirected_cases(args.graphs):
        graph = case.graph()
        theirs = to_networkit(case.matrix)
        for seed in random_seeds(graph, NIBBLE_SEEDS):
            for mask in nibble_masks(theirs, seed):
                if not mask.all():
                    ours = at_same_volume(graph, seed, mask)
                    ratios[case.is_aside].append(ours.conductance / dsi.conductance(graph, mask))

    for title, values in groups(ratios):
        worse = np.mean(values > 1 + 1e-9)
        mean = geometric_mean(values)
        print(f"{title}, ours / Nibble: {mean:.3f} of {len(values)}; worse in {worse:.0%}")


def graphs_with_classes(names: Collection[str]) -> Iterator[tuple[str, bool, Labelled]]:
    yield from labelled_graphs(names)
    if data_folder() is not None:
        all_names = sorted(row["name"] for row in read_table("directed/index.tsv"))
        for name, is_aside in chosen(all_names, names):
            graph = dsi.Graph(read_matrix(f"directed/{name}"), directed=True)
            classes = data_file(f"directed/{name}.labels").read_text().splitlines()
            yield name, is_aside, (graph, classes)


def f1_score(found: np.ndarray, truth: np.ndarray) -> float:
    return float(2 * (found & truth).sum() / (found.sum() + truth.sum()))


def mean_f1_scores(graph: dsi.Graph, classes: np.ndarray) -> np.ndarray:
    """The columns of F1_COLUMNS, over the seeds and over Nibble's settings."""
    matrix = graph.to_scipy()
    symmetric = matrix + matrix.T if graph.directed else matrix
    edges = dsi.Graph(symmetric, directed=False)
    theirs = to_networkit(symmetric)

    scores = []
    for seed in random_seeds(graph, F1_SEEDS):
        truth = classes == classes[seed]
        uncapped_on_arcs = dsi.local_cut(graph, [seed]).mask
        uncapped_on_edges = dsi.local_cut(edges, [seed]).mask
        for mask in nibble_masks(theirs, seed):
            on_arcs = at_same_volume(graph, seed, mask).mask
            on_edges = at_same_volume(edges, seed, mask).mask
            masks = [mask, on_arcs, uncapped_on_arcs, on_edges, uncapped_on_edges]
            scores.append([f1_score(found, truth) for found in masks])
    return np.mean(scores, axis=0)


def f1(args: argparse.Namespace) -> None:
    """How well each set matches the class of its seed."""
    say_folder_is_unused("graph files have no true classes, so it plants some")
    print("Nibble ignores direction. So does dsi in the columns 'edges', which are on equal terms.")
    print("F1 of:", " | ".join(F1_COLUMNS))
    means: Rows = {False: [], True: []}
    for name, is_aside, (graph, classes) in graphs_with_classes(args.graphs):
        scores = mean_f1_scores(graph, np.array(classes))
        means[is_aside].append(scores)
        print(f"{name + '*' * is_aside:22}", *(f"{score:.3f}" for score in scores), flush=True)
    for title, values in groups(means):
        print(f"{'mean F1, ' + title:22}", *(f"{score:.3f}" for score in values.mean(axis=0)))


def uncapped(args: argparse.Namespace) -> None:
    """The conductance without a cap, over the best that any of a few caps gives."""
    rows: Rows = {False: [], True: []}
    for case in suite(args.graphs):
        if case.matrix.nnz > CAP_ENTRIES:
            continue
        graph = case.graph()
        for seed in random_seeds(graph, CAP_SEEDS):
            caps = [max(share * graph.volumes.sum(), graph.volumes[seed]) for share in CAP_SHARES]
            capped = [dsi.local_cut(graph, [seed], max_volume=cap).conductance for cap in caps]
            free, seconds = timed(dsi.local_cut, graph, [seed])
            rows[case.is_aside].append((free.conductance / min(capped), free.conductance, seconds))

    for title, values in groups(rows):
        ratios, conductances, times = values.T
        is_worse = ratios > FAR_WORSE
        is_poor = is_worse & (conductances > POOR)
        print(
            f"{title}, uncapped / capped: {geometric_mean(ratios):.3f} of {len(ratios)}; "
            f"above {FAR_WORSE} in {is_worse.sum()}, "
            f"of which {is_poor.sum()} are poorer than {POOR}; "
            f"median {1000 * np.median(times):.0f} ms"
        )


if __name__ == "__main__":
    run_parts(argparse.ArgumentParser(description=__doc__), [locality, nibble, f1, uncapped])
