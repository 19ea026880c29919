"""Hypergraphs against Mt-KaHyPar."""

import argparse
from collections.abc import Collection
from pathlib import Path

import numpy as np
import scipy.sparse as sp
from command import OPTIONS, data_folder, full_or_quick, require, run_parts
from common import (
    QUICK_NODES,
    chosen,
    data_file,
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
# For Mt-KaHyPar, weights that are not small whole numbers are scaled to this.
LARGEST_WEIGHT = 1000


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


if __name__ == "__main__":
    run_parts(argparse.ArgumentParser(description=__doc__), [hypergraphs])
