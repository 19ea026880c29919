"""layers against SpringRank cut into levels by k-means, and Hermitian spectral clustering."""

import argparse
import warnings
from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from cluster_choice import rand_index
from command import data_folder, full_or_quick, require, run_parts, say_folder_is_unused
from common import QUICK_NODES, chosen, data_file, read_matrix, suite, timed
from generated.blocks import NO_STRUCTURE, ordered_blocks
from scipy.sparse.linalg import cg, eigsh

import dsi

SEEDS = 5
PATIENCE = 2  # cluster gets this multiple of the time that layers took.
SPRING_TETHER = 1e-6  # SpringRank's alpha, as a share of the mean weight.

REAL = (
    "directed/foodweb-tampara",
    "directed/annelid-connectome",
    "directed/finnish-dependencies",
    "directed/supply-computer",
    "directed/webkb-wisconsin",
    "labelled/telegram",
    "directed/dutch-commuters",
)
BLOCK_NODES = 2000
# Each has its blocks, a node's mean degree, and eta. The paper's p of 0.005 is a degree of 10.
BLOCK_MODELS = {
    f"dsbm-{blocks}-{degree}-{eta}": (blocks, degree, eta)
    for blocks, degree, eta in [
        (2, 10, 0.05),
        (2, 20, 0.2),
        (2, 16, 0.1),
        (5, 20, 0.05),
        (5, 60, 0.2),
        (5, 40, 0.1),
    ]
}


class Layered(NamedTuple):
    """A graph whose classes lie in the direction of its arcs."""

    name: str
    kind: str
    is_aside: bool
    matrix: sp.csr_array
    classes: list[object]

    @property
    def k(self) -> int:
        return len(set(self.classes))

    @property
    def title(self) -> str:
        return self.name + "*" * self.is_aside


Measure = Callable[[Layered, sp.csr_array, int], list[float]]  # The last argument is a seed.


def layered_graphs(names: Collection[str]) -> Iterator[Layered]:
    say_folder_is_unused("graph files have no true classes")
    if data_folder() is not None:
        for path, is_aside in chosen(REAL, names):
            classes = data_file(f"{path}.labels").read_text().splitlines()
            yield Layered(path.split("/")[1], "real", is_aside, read_matrix(path), classes)
    for name, is_aside in chosen(BLOCK_MODELS, names):
        blocks, degree, eta = BLOCK_MODELS[name]
        matrix, block = ordered_blocks(blocks, full_or_quick(BLOCK_NODES, QUICK_NODES), degree, eta)
        yield Layered(name, "block models", is_aside, matrix, block.tolist())


def without_weights(matrix: sp.csr_array) -> sp.csr_array:
    return sp.csr_array(matrix > 0, dtype=float)


def k_means(points: np.ndarray, k: int, seed: int) -> np.ndarray:
    means = require("sklearn.cluster").KMeans(k, n_init=10, random_state=seed)
    return means.fit_predict(points)


def spring_levels(matrix: sp.csr_array, k: int, seed: int) -> np.ndarray:
    """SpringRank (De Bacco, Larremore and Moore), cut by k-means. Arcs lead to higher levels."""
    entering = matrix.sum(axis=0)
    leaving = matrix.sum(axis=1)
    diagonal = entering + leaving + SPRING_TETHER * matrix.data.mean()
    laplacian = sp.diags_array(diagonal) - matrix - matrix.T
    heights, _ = cg(laplacian, entering - leaving, rtol=1e-10, M=sp.diags_array(1 / diagonal))

    _, level = np.unique(k_means(heights[:, None], k, seed), return_inverse=True)
    mean_heights = np.bincount(level, heights) / np.bincount(level)
    return np.argsort(np.argsort(mean_heights))[level]


def hermitian_clusters(matrix: sp.csr_array, k: int, seed: int) -> np.ndarray:
    """Spectral clustering of i(A - A^T), scaled by the degrees (Cucuringu, Li, Sun and Zanetti)."""
    net = matrix - matrix.T
    degrees = abs(net).sum(axis=1)
    scaling = sp.diags_array(np.where(degrees > 0, degrees, 1) ** -0.5)

    # The eigenvalues come in pairs of opposite sign, whose vectors are conjugate.
    start = np.random.default_rng(seed).random(matrix.shape[0]).astype(complex)
    _, vectors = eigsh(1j * (scaling @ net @ scaling), k // 2, which="LA", v0=start)
    vectors = scaling @ vectors
    return k_means(np.hstack([vectors.real, vectors.imag]), k, seed)


def print_means(graphs: list[Layered], rows: list[np.ndarray], style: str) -> None:
    groups = {
        "all": [True for _ in graphs],
        "tuned on": [not graph.is_aside for graph in graphs],
        "set aside": [graph.is_aside for graph in graphs],
        "real": [graph.kind == "real" for graph in graphs],
        "block models": [graph.kind == "block models" for graph in graphs],
    }
    for title, is_in in groups.items():
        if any(is_in):
            means = np.mean(np.array(rows)[is_in], axis=0)
            print(f"{'mean, ' + title:24}", *(format(mean, style) for mean in means))


def print_tables(
    names: Collection[str], columns: str, style: str, measure: Measure, *, shows_k: bool = False
) -> None:
    """A row for each graph, as a mean over the seeds: first without weights, and then with them."""
    graphs = list(layered_graphs(names))
    seeds = range(full_or_quick(SEEDS, 1))
    for weights in ("without", "with"):
        print(f"{weights} weights: {columns}")
        rows = []
        for graph in graphs:
            matrix = graph.matrix if weights == "with" else without_weights(graph.matrix)
            rows.append(np.mean([measure(graph, matrix, seed) for seed in seeds], axis=0))
            cells = [format(value, style) for value in rows[-1]]
            if shows_k:
                cells.append(f"of {graph.k}")
            print(f"{graph.title:24}", *cells)
        print_means(graphs, rows, style)


def classes(args: argparse.Namespace) -> None:
    """The adjusted Rand index against the true classes."""
    columns = "SpringRank, k | Hermitian, k | dsi, k | dsi | its k"
    print_tables(args.graphs, columns, "6.3f", rand_indices, shows_k=True)


def rand_indices(graph: Layered, matrix: sp.csr_array, seed: int) -> list[float]:
    ours = dsi.Graph(matrix, directed=True)
    without_k = dsi.layers(ours, rng=seed)
    found = [
        spring_levels(matrix, graph.k, seed),
        hermitian_clusters(matrix, graph.k, seed),
        dsi.layers(ours, graph.k, rng=seed).assignment,
        without_k.assignment,
    ]
    return [*(rand_index(graph.classes, parts) for parts in found), len(without_k.parts)]


def backward(args: argparse.Namespace) -> None:
    """The weight that runs back, with SpringRank's k and no layer smaller than its least."""
    columns = "back for SpringRank | for dsi | ratio | forward, as a ratio"
    print_tables(args.graphs, columns, "7.4f", backward_shares)


def backward_shares(layered: Layered, matrix: sp.csr_array, seed: int) -> list[float]:
    """Little runs back if little crosses at all, so the last figure compares what runs forward."""
    graph = dsi.Graph(matrix, directed=True)
    theirs = dsi.measure_partition(graph, spring_levels(matrix, layered.k, seed))
    least_layer = theirs.volumes.min() / theirs.volumes.sum()
    ours = dsi.layers(graph, len(theirs.parts), min_balance=least_layer, rng=seed)

    if theirs.backward > 0:
        ratio = ours.backward / theirs.backward
    else:
        ratio = 1 if ours.backward == 0 else np.inf
    forward_ratio = sp.triu(ours.flow, 1).sum() / sp.triu(theirs.flow, 1).sum()
    return [theirs.backward, ours.backward, ratio, forward_ratio]


def chance(args: argparse.Namespace) -> None:
    """How often layers are found in the suite's graphs, as they are and with random directions."""
    rng = np.random.default_rng(0)
    cases = [case for case in suite(args.graphs) if case.directed]
    as_they_are = 0
    at_random = 0
    for case in cases:
        arcs = case.matrix.tocoo()
        is_turned = rng.random(arcs.nnz) < NO_STRUCTURE
        tails = np.where(is_turned, arcs.col, arcs.row)
        heads = np.where(is_turned, arcs.row, arcs.col)
        shuffled = dsi.Graph.from_edges(tails, heads, arcs.data)

        real = dsi.layers(case.graph(), effort="fast")
        random = dsi.layers(shuffled, effort="fast")
        as_they_are += len(real.parts) > 1
        at_random += len(random.parts) > 1
        print(f"{case.name:24} layers: {len(real.parts):3}; at random: {len(random.parts):3}")
    print(f"of {len(cases)} graphs, {as_they_are} have layers, and {at_random} at random")


def scale(_: argparse.Namespace) -> None:
    """The seconds of layers and of cluster, each on a new Graph of ten million arcs."""
    say_folder_is_unused("it needs graphs of one size")
    arcs = full_or_quick(10**7, 2000)
    rng = np.random.default_rng(0)
    for title, blocks, degree, eta, has_weights in [
        ("5 blocks", 5, 20, 0.1, False),
        ("20 blocks, heavy-tailed weights", 20, 8, 0.02, True),
        ("no order", 5, 20, NO_STRUCTURE, False),
    ]:
        matrix, _block = ordered_blocks(blocks, 2 * arcs // degree, degree, eta)
        if has_weights:
            matrix.data = 1 + rng.pareto(1.5, matrix.nnz)
        for k in (None, blocks):
            for effort in ("fast", "default"):
                print(f"{title}, k={k}, {effort}: {race(matrix, k, effort)}", flush=True)


def race(matrix: sp.csr_array, k: int | None, effort: str) -> str:
    found, ours = timed(dsi.layers, dsi.Graph(matrix), k, effort=effort)
    limit = PATIENCE * ours
    clusters, theirs = timed(dsi.cluster, dsi.Graph(matrix), k, effort=effort, time_limit=limit)
    outcome = "is given up after" if clusters.status == "time_limit" else "takes"
    return (
        f"{len(found.parts)} layers in {ours:.1f} s; cluster {outcome} {theirs:.1f} s; "
        f"ratio {ours / theirs:.2f}"
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore", dsi.ClusterWarning)
    run_parts(argparse.ArgumentParser(description=__doc__), [classes, backward, chance, scale])
