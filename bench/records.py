"""The default call against other people's best bisections. Every node weighs 1.

Only the reference data has such records. Other graphs are measured against dsi's own best.
"""

import argparse
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from command import OPTIONS, data_folder, full_or_quick, parse_arguments
from common import (
    QUICK_GRAPHS,
    QUICK_NODES,
    chosen,
    geometric_mean,
    matches,
    read_matrix,
    read_table,
    strong_conductance,
    timed,
)
from folder import read_folder
from generated import stand_ins

import dsi

SEEDS = 3
GRAPH_BALANCES = (0.475,)  # These are the balances of the published records.
HYPERGRAPH_BALANCES = (0.48, 0.4)

AnyGraph = dsi.Graph | dsi.Hypergraph


class Record(NamedTuple):
    name: str
    graph: AnyGraph
    min_balance: float
    ratio: float  # The cut's weight over the nodes on its smaller side.


def graph_from(matrix: sp.csr_array) -> dsi.Graph:
    return dsi.Graph(matrix, directed=False, node_weights=np.ones(matrix.shape[0]))


def hypergraph_from(incidence: sp.csr_array) -> dsi.Hypergraph:
    return dsi.Hypergraph.from_incidence(incidence, node_weights=np.ones(incidence.shape[0]))


def published_records(names: Collection[str]) -> Iterator[Record]:
    rows = [row for row in read_table("records/records.tsv") if matches(row["name"], names)]
    for row in full_or_quick(rows, rows[:QUICK_GRAPHS]):
        matrix = read_matrix(f"records/{row['name']}")
        graph = graph_from(matrix) if row["kind"] == "graph" else hypergraph_from(matrix)
        ratio = int(row["cut"]) / int(row["smaller_side"])
        yield Record(row["name"], graph, float(row["min_balance"]), ratio)


def generated_graphs(names: Collection[str]) -> Iterator[tuple[str, AnyGraph]]:
    for name, _ in chosen(stand_ins.MESHES, names):
        family, nodes = stand_ins.MESHES[name]
        rng = np.random.default_rng(stand_ins.SEED)
        matrix, _ = family(rng, full_or_quick(nodes, QUICK_NODES))
        yield name, graph_from(matrix)
    for name, _ in chosen(stand_ins.CIRCUITS, names):
        nodes = full_or_quick(stand_ins.CIRCUITS[name], QUICK_NODES)
        incidence = stand_ins.circuit(np.random.default_rng(stand_ins.SEED), nodes)
        yield name, hypergraph_from(incidence).largest_component()


def folder_graphs(folder: Path, names: Collection[str]) -> Iterator[tuple[str, AnyGraph]]:
    graphs = read_folder(folder)
    for name, _ in chosen(graphs, names):
        graph = graphs[name]
        yield name, type(graph)(graph, node_weights=np.ones(graph.n_nodes))


def own_records(graphs: Iterator[tuple[str, AnyGraph]]) -> Iterator[Record]:
    print(
        "These graphs have no published bisections, so quality is against dsi's own best, "
        'not a record: the best of a few runs of effort="strong".'
    )
    for name, graph in graphs:
        balances = GRAPH_BALANCES if isinstance(graph, dsi.Graph) else HYPERGRAPH_BALANCES
        most_even = (graph.n_nodes // 2) / graph.n_nodes
        for balance in balances:
            if balance > most_even:
                print(f"{name}: skipped at {balance}, which {graph.n_nodes} nodes cannot meet")
            else:
                yield Record(name, graph, balance, strong_conductance(graph, balance))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, help=f"default: {SEEDS}")
    args = parse_arguments(parser)
    if not args.seeds:
        args.seeds = full_or_quick(SEEDS, 1)

    if OPTIONS.folder is not None:
        records = own_records(folder_graphs(OPTIONS.folder, args.graphs))
    elif data_folder() is not None:
        records = published_records(args.graphs)
    else:
        records = own_records(generated_graphs(args.graphs))

    qualities = []
    for name, graph, balance, record in records:
        cells = []
        times = []
        for seed in range(args.seeds):
            cut, seconds = timed(dsi.min_conductance, graph, min_balance=balance, rng=seed)
            qualities.append(cut.conductance / record)
            cells.append(f"{qualities[-1]:.3f}")
            times.append(seconds)
        print(f"{name:10} {balance:.2f}", *cells, f"{times[0]:.1f} s", flush=True)

    if qualities:
        print(f"quality {geometric_mean(qualities):.4f}, worst {max(qualities):.3f}")
    else:
        print("no graph matches")


if __name__ == "__main__":
    main()
