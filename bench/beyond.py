"""Hypergraphs against Mt-KaHyPar, and local_cut against NetworKit and against the graph's size."""

import argparse
from collections.abc import Collection
from functools import partial
from pathlib import Path

import numpy as np
import scipy.sparse as sp
from command import OPTIONS, data_folder, full_or_quick, require, run_parts, say_folder_is_unused
from common import (
    QUICK_NODES,
    Case,
    chosen,
    data_file,
    geometric_mean,
    median_seconds,
    suite,
    timed,
)
from folder import read_folder
from generated import stand_ins

import dsi
from dsi.hypergraph import hyperedges_of

SMALL_HYPERGRAPHS = ("diseasome.json", "e-coli.json", "lesmis.hif.json")
CIRCUIT = "ibm01.hgr"
IMBALANCES = (0.03, 0.2, 0.5)
KAHYPAR_THREADS = 2
LARGEST_WEIGHT = (
    1000  # For Mt-KaHyPar, weights that are not small whole numbers are scaled to this.
)

CLUSTER_NODES = 200
OUT_DEGREE = 10
STAYING_SHARE = 0.95
ENTERING_ARCS = 1000

NIBBLE_SEEDS = 5
NIBBLE_SETTINGS = ((0.1, 1e-4), (0.01, 1e-4), (0.01, 1e-5))  # Each is an alpha and an epsilon.


def folder_hypergraphs(folder: Path, names: Collection[str]) -> dict[str, dsi.Hypergraph]:
    graphs = read_folder(folder)
    found = {}
    for name, _ in chosen(graphs, names):
        graph = graphs[name]
        if isinstance(graph, dsi.Graph):
            print(f"{name} is a graph, so each node and its neighbours are taken as a hyperedge.")
            matrix = graph.to_scipy()
            incidence = (matrix + matrix.T + sp.eye_array(graph.n_nodes)).sign()
            graph = dsi.Hypergraph.from_incidence(incidence)
        found[name] = graph
    return found


def time_hypergraph(name: str, graph: dsi.Hypergraph) -> None:
    cut, seconds = timed(dsi.min_conductance, graph)
    print(f"{name} {cut} in {seconds:.3f} s")


def against_kahypar(graph: dsi.Hypergraph) -> None:
    """Two more seeds of dsi, and Mt-KaHyPar's bisections with the degrees as node weights."""
    mtkahypar = require("mtkahypar")
    for seed in (1, 2):
        print(f"rng={seed}: {dsi.min_conductance(graph, rng=seed).conductance:.6f}")

    hyperedges = hyperedges_of(graph)
    members = hyperedges.tails  # It has a row for each hyperedge.
    weights = hyperedges.weights
    if (weights != np.round(weights)).any() or weights.max() > LARGEST_WEIGHT:
        weights = np.ceil(weights * (LARGEST_WEIGHT / weights.max()))
    edges = [nodes.tolist() for nodes in np.split(members.indices, members.indptr[1:-1])]
    volumes = (members.T @ weights).astype(int).tolist()
    edge_weights = weights.astype(int).tolist()

    library = mtkahypar.initialize(KAHYPAR_THREADS, False)
    for preset in ("DEFAULT", "QUALITY"):
        for imbalance in full_or_quick(IMBALANCES, IMBALANCES[:1]):
            context = library.context_from_preset(getattr(mtkahypar.PresetType, preset))
            context.set_partitioning_parameters(2, imbalance, mtkahypar.Objective.CUT)
            context.logging = False
            theirs = library.create_hypergraph(
                context, len(volumes), len(edges), edges, volumes, edge_weights
            )
            parts, seconds = timed(theirs.partition, context)
            value = dsi.conductance(graph, np.array(parts.get_partition(), bool))
            print(f"Mt-KaHyPar {preset.lower()} at {imbalance}: {value:.6f} in {seconds:.3f} s")


def hypergraphs(args: argparse.Namespace) -> None:
    if OPTIONS.folder is not None:
        graphs = folder_hypergraphs(OPTIONS.folder, args.graphs)
    elif data_folder() is not None:
        for name in SMALL_HYPERGRAPHS:
            time_hypergraph(name, dsi.read_graph(data_file(f"formats/{name}")).largest_component())
        graphs = {CIRCUIT: dsi.read_graph(data_file(f"formats/{CIRCUIT}")).largest_component()}
    else:
        nodes = full_or_quick(stand_ins.CIRCUITS["circuit"], QUICK_NODES)
        incidence = stand_ins.circuit(np.random.default_rng(stand_ins.SEED), nodes)
        graphs = {"circuit": dsi.Hypergraph.from_incidence(incidence).largest_component()}

    for name, graph in graphs.items():
        time_hypergraph(name, graph)
        if graph.directed:
            print("Mt-KaHyPar takes no directed hypergraph.")
        else:
            against_kahypar(graph)


def planted_cluster(arcs: int) -> tuple[dsi.Graph, np.ndarray]:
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
    return dsi.Graph.from_edges(labels[tails], labels[heads]), labels[:CLUSTER_NODES]


def locality(_: argparse.Namespace) -> None:
    """The time to find one cluster should not depend on the size of the graph around it."""
    say_folder_is_unused("it needs the same cluster in graphs of two sizes")
    times = []
    for arcs in full_or_quick((10**5, 10**7), (2 * 10**4, 4 * 10**4)):
        graph, cluster = planted_cluster(arcs)
        seeds = cluster[: full_or_quick(10, 1)]
        calls = [partial(dsi.local_cut, graph, [seed]) for seed in seeds]
        wrong = max(len(set(call().nodes) ^ set(cluster)) for call in calls)
        seconds = np.median([median_seconds(call, 3) for call in calls])
        times.append(seconds)
        print(f"{arcs:.0e} arcs: {1000 * seconds:.1f} ms, at most {wrong} nodes wrong")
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


def ratios_to_nibble(case: Case) -> list[float]:
    """Our conductance over Nibble's, where our set may be as large as Nibble's."""
    networkit = require("networkit")
    graph = case.graph()
    degrees = case.matrix.sum(axis=1)
    edges = sp.triu(case.matrix, 1).tocoo()
    theirs = networkit.Graph(graph.n_nodes)
    for u, v in zip(edges.row.tolist(), edges.col.tolist(), strict=True):
        theirs.addEdge(u, v)

    ratios = []
    rng = np.random.default_rng(0)
    seeds = rng.choice(graph.n_nodes, full_or_quick(NIBBLE_SEEDS, 1), replace=False)
    for seed in seeds.tolist():
        for alpha, epsilon in NIBBLE_SETTINGS:
            found = networkit.scd.PageRankNibble(theirs, alpha, epsilon).expandOneCommunity(seed)
            nodes = sorted({*found, seed})
            ours = dsi.local_cut(graph, [seed], max_volume=degrees[nodes].sum())
            ratios.append(ours.conductance / dsi.conductance(graph, nodes))
    return ratios


def nibble(args: argparse.Namespace) -> None:
    ratios = []
    for case in undirected_cases(args.graphs):
        ratios += ratios_to_nibble(case)
    if not ratios:
        print("no undirected graph matches")
        return
    worse = np.mean(np.array(ratios) > 1 + 1e-9)
    print(f"ours / Nibble: {geometric_mean(ratios):.3f} of {len(ratios)}; worse in {worse:.0%}")


if __name__ == "__main__":
    run_parts(argparse.ArgumentParser(description=__doc__), [hypergraphs, locality, nibble])
