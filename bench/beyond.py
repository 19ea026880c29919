"""Hypergraphs against Mt-KaHyPar, and local_cut against NetworKit and against the graph's size."""

import argparse
from functools import partial

import numpy as np
import scipy.sparse as sp
from common import data_folder, geometric_mean, median_seconds, suite, timed

import dsi


def hypergraphs() -> None:
    import mtkahypar

    folder = data_folder() / "formats"
    for name in ("diseasome.json", "e-coli.json", "lesmis.hif.json", "ibm01.hgr"):
        graph = dsi.read_graph(folder / name).largest_component()
        print(name, *(f"{x[0]} in {x[1]:.3f} s" for x in [timed(dsi.min_conductance, graph)]))
    for seed in (1, 2):
        print(f"rng={seed}: {dsi.min_conductance(graph, rng=seed).conductance:.6f}")
    lines = (folder / "ibm01.hgr").read_text().splitlines()[1:]
    edges = [[int(word) - 1 for word in line.split()] for line in lines]
    volumes = np.bincount(np.concatenate(edges)).tolist()
    library = mtkahypar.initialize(2, False)
    for preset in ("DEFAULT", "QUALITY"):
        for imbalance in (0.03, 0.2, 0.5):
            context = library.context_from_preset(getattr(mtkahypar.PresetType, preset))
            context.set_partitioning_parameters(2, imbalance, mtkahypar.Objective.CUT)
            context.logging = False
            sizes = len(volumes), len(edges)
            theirs = library.create_hypergraph(context, *sizes, edges, volumes, [1] * len(edges))
            parts, seconds = timed(theirs.partition, context)
            value = dsi.conductance(graph, np.array(parts.get_partition(), bool))
            print(f"Mt-KaHyPar {preset.lower()} at {imbalance}: {value:.6f} in {seconds:.3f} s")


def locality() -> None:
    """Nodes 0 to 199 keep 19 in 20 of their arcs, inside a random graph."""
    times = []
    for arcs in (10**5, 10**7):
        random, n = np.random.default_rng(0), arcs // 10
        tails = np.repeat(np.arange(n), 10)
        stays = (tails < 200) & (random.random(arcs) < 0.95)
        heads = np.where(stays, random.integers(0, 200, arcs), random.integers(200, n, arcs))
        heads[2000:12000:10] = random.integers(0, 200, 1000)
        names = random.permutation(n)
        graph = dsi.Graph.from_edges(names[tails], names[heads])
        calls = [partial(dsi.local_cut, graph, [seed]) for seed in names[:10]]
        wrong = max(len(set(call().nodes) ^ set(names[:200])) for call in calls)
        times.append(np.median([median_seconds(call, 3) for call in calls]))
        print(f"{arcs:.0e} arcs: {1000 * times[-1]:.1f} ms, at most {wrong} nodes wrong")
    print(f"ratio {times[1] / times[0]:.2f}")


def nibble() -> None:
    """Each cap is the volume of the set that PageRank-Nibble returned."""
    import networkit

    ratios = []
    for case in suite(["u-"]):
        graph, upper = case.graph(), sp.triu(case.matrix, 1).tocoo()
        theirs = networkit.Graph(graph.n_nodes)
        for u, v in zip(upper.row.tolist(), upper.col.tolist(), strict=True):
            theirs.addEdge(u, v)
        degrees = case.matrix.sum(axis=1)
        for seed in np.random.default_rng(0).choice(graph.n_nodes, 5, replace=False).tolist():
            for alpha, epsilon in ((0.1, 1e-4), (0.01, 1e-4), (0.01, 1e-5)):
                found = networkit.scd.PageRankNibble(theirs, alpha, epsilon).expandOneCommunity(
                    seed
                )
                nodes = sorted({*found, seed})
                cap = degrees[nodes].sum()
                ours = dsi.local_cut(graph, [seed], max_volume=cap).conductance
                ratios.append(ours / dsi.conductance(graph, nodes))
    worse = np.mean(np.array(ratios) > 1 + 1e-9)
    print(f"ours / Nibble: {geometric_mean(ratios):.3f} of {len(ratios)}; worse in {worse:.0%}")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (hypergraphs, locality, nibble)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts), help=", ".join(parts))
    for name in parser.parse_args().parts:
        parts[name]()
