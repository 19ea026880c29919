"""The parts of clusters.py that try the choice of clusters, against true classes and peers."""

import argparse
import itertools
import random
from collections.abc import Callable, Collection, Iterator, Sequence

import numpy as np
import scipy.sparse as sp
from command import OPTIONS, data_folder, from_tests, full_or_quick, require, say_folder_is_unused
from common import QUICK_NODES, chosen, data_file, read_matrix, read_table, suite, timed
from generated import stand_ins
from partitioners import leiden, metis

import dsi

Labelled = tuple[dsi.Graph, Sequence[object]]  # A graph, and the class of each node.

SEEDS = 5
AGREEMENT_SEEDS = 8
COMMONEST_KIND = 68_870  # With so many points of the commonest kind, a graph has 200,000 nodes.


def infomap(graph: dsi.Graph) -> list[int]:
    matrix = graph.to_scipy()
    arcs = sp.coo_array(matrix if graph.directed else sp.triu(matrix))
    ends = np.column_stack([arcs.row, arcs.col])
    theirs = require("igraph").Graph(graph.n_nodes, ends, graph.directed)
    return theirs.community_infomap(arcs.data.tolist(), trials=1).membership


# Each takes a graph, its true number of classes and a seed. Those without ", k" ignore the number.
METHODS: dict[str, Callable[[dsi.Graph, int, int], Sequence[int]]] = {
    "dsi": lambda graph, k, seed: dsi.cluster(graph, rng=seed).assignment,
    "Leiden": lambda graph, k, seed: leiden(graph.to_scipy())(),
    "Infomap": lambda graph, k, seed: infomap(graph),
    "dsi auto, k": lambda graph, k, seed: (
        dsi.cluster(graph, k, min_balance="auto", rng=seed).assignment
    ),
    "dsi, k": lambda graph, k, seed: dsi.cluster(graph, k, rng=seed).assignment,
    "METIS, k": lambda graph, k, seed: metis(graph.to_scipy(), k)(),
}


def rand_index(first: Sequence[object], second: Sequence[object]) -> float:
    return require("sklearn.metrics").adjusted_rand_score(list(first), list(second))


def rand_indices(graphs: list[Labelled], seeds: int) -> dict[str, np.ndarray]:
    """For each method, the adjusted Rand index on each graph, as the mean over the seeds."""
    means: dict[str, list[float]] = {name: [] for name in METHODS}
    for graph, classes in graphs:
        k = len(set(classes))
        for name, method in METHODS.items():
            random.seed(0)  # igraph draws from this.
            scores = [rand_index(classes, method(graph, k, seed)) for seed in range(seeds)]
            means[name].append(float(np.mean(scores)))
    return {name: np.array(values) for name, values in means.items()}


def labelled_graphs(names: Collection[str]) -> Iterator[tuple[str, bool, Labelled]]:
    """Each one's name, whether it is set aside, and the graph with its classes."""
    if data_folder() is None:
        for name, is_aside in chosen(stand_ins.LABELLED, names):
            family, nodes = stand_ins.LABELLED[name]
            rng = np.random.default_rng(stand_ins.SEED)
            yield name, is_aside, family(rng, full_or_quick(nodes, QUICK_NODES))
        return

    rows = {row["name"]: row for row in read_table("labelled/index.tsv")}
    for name, is_aside in chosen(sorted(rows), names):
        directed = rows[name]["directed"] == "yes"
        graph = dsi.Graph(read_matrix(f"labelled/{name}"), directed=directed)
        classes = data_file(f"labelled/{name}.labels").read_text().splitlines()
        yield name, is_aside, (graph, classes)


def labelled(args: argparse.Namespace) -> None:
    """Nothing is tuned on the labels of every third graph."""
    say_folder_is_unused("graph files have no true classes, so it plants some")
    found = list(labelled_graphs(args.graphs))
    if not found:
        print("no labelled graph matches")
        return
    print(*(f"{name}*" if is_aside else name for name, is_aside, _ in found))

    aside = np.array([is_aside for _, is_aside, _ in found])
    graphs = [graph for _, _, graph in found]
    for name, values in rand_indices(graphs, full_or_quick(SEEDS, 1)).items():
        means = f"mean {values.mean():.3f}"
        if aside.any():
            means += f", set aside (*) {values[aside].mean():.3f}"
        print(f"{name:12}", *(f"{value:.2f}" for value in values), means, flush=True)


def print_agreement(graph: dsi.Graph, k: int) -> None:
    seeds = range(full_or_quick(AGREEMENT_SEEDS, 2))
    for name in ("dsi", "dsi auto, k", "dsi, k", "Leiden"):
        runs = [METHODS[name](graph, k, seed) for seed in seeds]
        pairs = [rand_index(*pair) for pair in itertools.combinations(runs, 2)]
        print(f"{name:12} two seeds agree at {np.mean(pairs):.3f}, at least {min(pairs):.3f}")


def agreement(args: argparse.Namespace) -> None:
    """How alike the clusters from different seeds are."""
    if OPTIONS.folder is not None:
        for case in suite(args.graphs):
            k = max(len(dsi.cluster(case.graph()).parts), 2)
            print(f"{case.name}, which has no classes, with dsi's own choice of k = {k}:")
            print_agreement(case.graph(), k)
        return

    name = "knn-blobs" if data_folder() is None else "knn-mnist"
    for _, _, (graph, classes) in labelled_graphs([name]):
        print_agreement(graph, len(set(classes)))


def uneven_neighbour_graphs() -> list[Labelled]:
    kinds = from_tests("planted").kinds
    if OPTIONS.quick:
        return [kinds(0, 2, 8, commonest=200, count=3)]
    graphs = []
    for dimensions in (2, 3, 5, 10, 30):
        for apart in (6, 8):
            seed = 10 + dimensions + apart
            graphs.append(kinds(seed, dimensions, apart))
    return graphs


def uneven_wells() -> list[Labelled]:
    wells = from_tests("planted").wells
    rng = np.random.default_rng(1)
    all_depths = []
    for count in full_or_quick([2, 3, 4, 6] * 3, [2]):
        all_depths.append(rng.permutation(np.linspace(0, 5, count)) + rng.uniform(3, 6))
    return [wells(depths, int(rng.choice([20, 50, 150]))) for depths in all_depths]


def uneven(_: argparse.Namespace) -> None:
    """Generated graphs whose smallest cluster is a hundredth of the largest, and random ones."""
    say_folder_is_unused("it needs true classes")
    for family, graphs in {"kinds": uneven_neighbour_graphs(), "wells": uneven_wells()}.items():
        for name, values in rand_indices(graphs, 1).items():
            print(f"{family} {name:12} mean {values.mean():.3f}, least {values.min():.3f}")

    networkx = require("networkx")
    sizes = full_or_quick((50, 300, 3000, 20000), (50,))
    counts = []
    for n, degree, seed in itertools.product(sizes, (3, 6, 20), range(3)):
        graph = networkx.gnm_random_graph(n, n * degree // 2, seed)
        counts.append(len(dsi.cluster(graph).parts))
    print(f"{counts.count(1)} of {len(counts)} random graphs are reported as having no clusters")


def time_the_choice(title: str, graph: dsi.Graph) -> None:
    _, leiden_seconds = timed(leiden(graph.to_scipy()))
    _, on_two = timed(dsi.cluster, graph, workers=2)
    _, on_one = timed(dsi.cluster, graph, workers=1)
    print(
        f"{title}: {on_two / leiden_seconds:.2f}x Leiden's {leiden_seconds:.1f} s, "
        f"and {on_one / leiden_seconds:.2f}x on one worker",
        flush=True,
    )


def choosing(args: argparse.Namespace) -> None:
    """The time to choose the number of clusters, against Leiden's."""
    if OPTIONS.folder is not None:
        for case in suite(args.graphs):
            time_the_choice(case.name, case.graph())
        return

    kinds = from_tests("planted").kinds
    for dimensions, apart in ((2, 8), (5, 5), (8, 1.5)):
        graph, _ = kinds(0, dimensions, apart, full_or_quick(COMMONEST_KIND, 100))
        time_the_choice(f"{graph.n_nodes:,} nodes in {dimensions} dimensions", graph)


def tiny(_: argparse.Namespace) -> None:
    """A pipeline of many small graphs, whose time is all overhead."""
    say_folder_is_unused("it needs many small graphs")
    blocks = require("networkx").planted_partition_graph
    graphs = [dsi.Graph(blocks(3, 8, 0.7, 0.05, seed)) for seed in range(full_or_quick(200, 2))]
    _, seconds = timed(lambda: [dsi.cluster(graph) for graph in graphs])
    _, with_k = timed(lambda: [dsi.cluster(graph, 3) for graph in graphs])
    print(f"24 nodes: {1000 * seconds / len(graphs):.1f} ms, {seconds / with_k:.1f}x with a k")
