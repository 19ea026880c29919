"""The part of clusters.py that follows a changing graph with `cluster(graph, init=earlier)`."""

import argparse
import random
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from cluster_choice import labelled_graphs
from command import OPTIONS, data_folder, full_or_quick, require
from common import matches, suite, timed
from scipy.optimize import linear_sum_assignment

import dsi

DELETED_SHARE = 0.01  # Each step deletes this share of the edges.
TURNOVER = 0.005  # In the long series, each step also replaces this share of the nodes.
STEPS = 20
TRIALS = 3
LEAST_RESOLUTION = 0.25
UNLABELLED = ("u-cond-mat", "u-pgpgiantcompo")


class Figures(NamedTuple):
    moved: float  # The share of the nodes that get another number.
    moved_by_leiden: float  # For Leiden, the parts are first matched as well as can be.
    criterion: float  # This and the rest are over those of a fresh run.
    time: float
    last_criterion: float


def with_fewer_edges(graph: dsi.Graph, rng: np.random.Generator) -> dsi.Graph:
    matrix = graph.to_scipy()
    arcs = sp.coo_array(matrix if graph.directed else sp.triu(matrix))
    arcs.data[rng.random(arcs.nnz) < DELETED_SHARE] = 0
    kept = arcs if graph.directed else arcs + sp.triu(arcs, 1).T
    return dsi.Graph(sp.csr_array(kept), directed=graph.directed)


def leiden_parts(graph: dsi.Graph, earlier: list[int] | None = None) -> list[int]:
    matrix = graph.to_scipy()
    edges = sp.triu(matrix + matrix.T).tocoo()
    theirs = require("igraph").Graph(graph.n_nodes, np.column_stack([edges.row, edges.col]))
    weights = edges.data.tolist()
    return theirs.community_leiden("modularity", weights, initial_membership=earlier).membership


def share_moved_at_best(before: list[int], after: list[int]) -> float:
    overlaps = sp.coo_array((np.ones(len(before)), (before, after))).toarray()
    matching = linear_sum_assignment(overlaps, maximize=True)
    return 1 - overlaps[matching].sum() / len(before)


def criterion_ratio(followed: dsi.Partition, fresh: dsi.Partition) -> float:
    """Their modularities, at the resolution that suits the partition with more parts."""
    inside = [found.flow.diagonal().sum() / found.flow.sum() for found in (followed, fresh)]
    typical = [np.square(found.volumes / found.volumes.sum()).sum() for found in (followed, fresh)]
    crossing = max(1 - min(inside), 0)
    resolution = np.clip(2 * np.sqrt(crossing), LEAST_RESOLUTION, 1)
    return (inside[0] - resolution * typical[0]) / (inside[1] - resolution * typical[1])


def months(graph: dsi.Graph, rng: np.random.Generator) -> Iterator[dsi.Graph]:
    """A series of graphs that lose edges, while some nodes go and others come."""
    steps = full_or_quick(STEPS, 2)
    queue = rng.permutation(graph.n_nodes)
    per_step = max(round(TURNOVER * graph.n_nodes), 1)
    present = graph.n_nodes - steps * per_step
    for step in range(steps + 1):
        first = step * per_step
        yield graph.subgraph(graph.labels[queue[first : first + present]])
        graph = with_fewer_edges(graph, rng)


def follow(graph: dsi.Graph) -> Figures:
    graph = dsi.Graph(graph.to_scipy(), directed=graph.directed)  # The labels become numbers.
    rng = np.random.default_rng(0)
    random.seed(0)  # igraph draws from this.
    earlier = dsi.cluster(graph)
    their_earlier = leiden_parts(graph)

    trials = []
    for _ in range(full_or_quick(TRIALS, 1)):
        changed = with_fewer_edges(graph, rng)
        fresh, fresh_seconds = timed(dsi.cluster, changed)
        followed, seconds = timed(dsi.cluster, changed, init=earlier)
        moved = np.mean(followed.assignment != earlier.assignment)
        theirs = share_moved_at_best(their_earlier, leiden_parts(changed, their_earlier))
        trials.append([moved, theirs, criterion_ratio(followed, fresh), seconds / fresh_seconds])

    followed = None
    for month in months(graph, rng):
        followed = dsi.cluster(month, init=followed)
    return Figures(*np.mean(trials, axis=0), criterion_ratio(followed, dsi.cluster(month)))


def changing_graphs(args: argparse.Namespace) -> Iterator[tuple[str, bool, dsi.Graph]]:
    if OPTIONS.folder is not None:
        yield from ((case.name, case.is_aside, case.graph()) for case in suite(args.graphs))
        return
    for name, is_aside, (graph, _) in labelled_graphs(args.graphs):
        yield name, is_aside, graph
    if data_folder() is not None:
        for case in suite(UNLABELLED):
            if case.name in UNLABELLED and matches(case.name, args.graphs):
                yield case.name, False, case.graph()


def print_figures(title: str, figures: Figures) -> None:
    print(
        f"{title:18} moved {figures.moved:.2%}, by Leiden {figures.moved_by_leiden:.2%}; "
        f"criterion {figures.criterion:.4f}, at the end {figures.last_criterion:.4f}; "
        f"time {figures.time:.2f}x",
        flush=True,
    )


def following(args: argparse.Namespace) -> None:
    """One step that deletes edges, and then a long series. The sums give the least criterion."""
    rows = []
    aside_rows = []
    for name, is_aside, graph in changing_graphs(args):
        rows.append(follow(graph))
        if is_aside:
            aside_rows.append(rows[-1])
        print_figures(f"{name}*" if is_aside else name, rows[-1])

    for title, group in {"mean": rows, "set aside (*)": aside_rows}.items():
        if group:
            mean = Figures(*np.mean(group, axis=0))
            least = Figures(*np.min(group, axis=0))
            worst = mean._replace(criterion=least.criterion, last_criterion=least.last_criterion)
            print_figures(title, worst)
