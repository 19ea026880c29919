"""The parts of clusters.py that try `hierarchy`: against Paris, and on planted levels."""

import argparse
import multiprocessing
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from cluster_choice import Labelled, labelled_graphs, rand_index
from command import data_folder, from_tests, full_or_quick, require, say_folder_is_unused
from common import data_file, geometric_mean, large, matches, read_matrix, suite, timed
from scipy.cluster.hierarchy import fcluster

import dsi

SEEDS = 3
LEAST_TIMED_ARCS = 10**5
MOST_TIMED_ARCS = 2 * 10**6
PARIS_PATIENCE = 2  # Paris is given up after this multiple of dsi's time, and counts as that.
RECOVERED = 0.9  # A planted level is recovered at this adjusted Rand index.

# The blocks in each block, the nodes in a finest one, and the chances of an edge from far to near.
PLANTED = [
    ((3, 3, 3), 30, (0.002, 0.012, 0.08, 0.5)),
    ((2, 2, 2), 50, (0.005, 0.02, 0.08, 0.3)),
    ((2, 3, 4), 20, (0.001, 0.01, 0.1, 0.7)),
    ((4, 4, 4), 32, (0.0002, 0.002, 0.03, 0.5)),
    ((5, 5, 5), 20, (0.0003, 0.003, 0.04, 0.6)),
    ((4, 4, 4), 25, (0.002, 0.01, 0.05, 0.3)),
]


class Comparison(NamedTuple):
    """Of dsi with Paris on one graph. The costs and the time are dsi's over Paris's."""

    our_rand_index: float
    their_rand_index: float
    cost_by_nodes: float
    cost_by_degrees: float
    time: float


def undirected(graph: dsi.Graph) -> sp.csr_matrix:
    """Both methods ignore direction, and Paris needs this type."""
    matrix = graph.to_scipy()
    return sp.csr_matrix(matrix + matrix.T)


def paris_linkage(edges: sp.csr_matrix) -> np.ndarray:
    return require("sknetwork.hierarchy").Paris().fit_predict(edges)


def compare(graph: dsi.Graph, classes: list[object]) -> Comparison:
    cost = require("sknetwork.hierarchy").dasgupta_cost
    edges = undirected(graph)
    k = len(set(classes))
    theirs, their_seconds = timed(paris_linkage, edges)

    seeds = range(full_or_quick(SEEDS, 1))
    trees, seconds = zip(*(timed(dsi.hierarchy, graph, rng=seed) for seed in seeds), strict=True)
    ours = trees[0].linkage
    return Comparison(
        float(np.mean([rand_index(classes, tree.partition(k).assignment) for tree in trees])),
        rand_index(classes, fcluster(theirs, k, "maxclust")),
        cost(edges, ours, "uniform") / cost(edges, theirs, "uniform"),
        cost(edges, ours, "degree") / cost(edges, theirs, "degree"),
        float(np.mean(seconds)) / their_seconds,
    )


def print_comparison(title: str, rows: list[Comparison]) -> None:
    ours, theirs, by_nodes, by_degrees, times = zip(*rows, strict=True)
    print(
        f"{title:28} Rand index {np.mean(ours):.3f}, Paris {np.mean(theirs):.3f}; Dasgupta cost "
        f"{geometric_mean(by_nodes):.2f} by nodes, {geometric_mean(by_degrees):.2f} by degrees; "
        f"time {geometric_mean(times):.2f}x",
        flush=True,
    )


def two_levels_of_commuters(names: list[str]) -> Iterator[tuple[str, Labelled]]:
    name = "dutch-commuters"
    if data_folder() is None or not matches(name, names):
        return
    graph = dsi.Graph(read_matrix(f"directed/{name}"), directed=True)
    for suffix, level in {"labels": "provinces", "labels2": "regions"}.items():
        classes = data_file(f"directed/{name}.{suffix}").read_text().splitlines()
        yield f"{name}, {level}", (graph, classes)


def paris(args: argparse.Namespace) -> None:
    """Both trees are cut at the true number of classes."""
    say_folder_is_unused("graph files have no true classes, so it plants some")
    rows = []
    aside_rows = []
    for name, is_aside, (graph, classes) in labelled_graphs(args.graphs):
        rows.append(compare(graph, list(classes)))
        if is_aside:
            aside_rows.append(rows[-1])
        print_comparison(f"{name}*" if is_aside else name, rows[-1:])

    for title, group in {"mean": rows, "set aside (*)": aside_rows}.items():
        if group:
            print_comparison(title, group)
    for title, (graph, classes) in two_levels_of_commuters(args.graphs):
        print_comparison(title, [compare(graph, list(classes))])


def paris_seconds(graph: dsi.Graph, limit: float) -> float:
    """Around hubs Paris can take many minutes, so it runs in a process that ends at the limit."""
    require("sknetwork.hierarchy")
    context = multiprocessing.get_context("fork")
    process = context.Process(target=paris_linkage, args=[undirected(graph)])
    process.start()
    _, seconds = timed(process.join, limit)
    process.kill()
    return seconds


def paris_time(args: argparse.Namespace) -> None:
    """The larger graphs. Paris uses one core."""
    least_arcs = full_or_quick(LEAST_TIMED_ARCS, 0)
    ratios = []
    for case in [*suite(args.graphs), *large(args.graphs)]:
        if least_arcs <= case.matrix.nnz <= min(args.max_arcs, MOST_TIMED_ARCS):
            graph = case.graph()
            _, seconds = timed(dsi.hierarchy, graph)
            ratios.append(seconds / paris_seconds(graph, PARIS_PATIENCE * seconds))
            print(f"{case.name:20} {seconds:5.1f} s, at most {ratios[-1]:.2f}x Paris", flush=True)
    if ratios:
        print(
            f"time at most {geometric_mean(ratios):.2f}x Paris; the highest is {max(ratios):.2f}x"
        )


def planted_levels(_: argparse.Namespace) -> None:
    """Block models of three levels. A level counts only if dsi lists it, untold."""
    say_folder_is_unused("it needs true classes")
    nested_blocks = from_tests("planted").nested_blocks
    seeds = range(100, 100 + full_or_quick(5, 1))  # Other seeds served for tuning.
    for branching, size, chances in full_or_quick(PLANTED, PLANTED[1:2]):
        recovered = 0
        listed = 0
        at_true_k = []
        for seed in seeds:
            graph, truths = nested_blocks(seed, branching, size, chances)
            tree = dsi.hierarchy(graph)
            levels = [tree.partition(k).assignment for k in tree.levels]
            listed += len(levels)
            for truth in truths:
                recovered += max(rand_index(truth, level) for level in levels) >= RECOVERED
                at_true_k.append(rand_index(truth, tree.partition(truth.max() + 1).assignment))
        print(
            f"{branching} blocks of {size}: {recovered} of {len(at_true_k)} levels recovered, "
            f"{listed} listed; at the true k, a Rand index of at least {min(at_true_k):.2f}",
            flush=True,
        )
