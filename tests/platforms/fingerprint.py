"""Prints the exact results of some seeded solves. Every build on one machine must print the same.

Between them the solves run the search, each kind of bound, the parts and the paper's method.
"""

import hashlib

import numpy as np

import dsi


def geometric(rng, n, directed):
    """Each of n random points in a square is joined to its six nearest."""
    points = rng.random((n, 2))
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    heads = distances.argsort(axis=1)[:, 1:7].ravel()
    weights = rng.lognormal(0, 0.5, 6 * n)
    graph = dsi.Graph.from_edges(np.arange(n).repeat(6), heads, weights, directed=directed)
    return graph.largest_component()


def results():
    rng = np.random.default_rng(0)
    graphs = {
        "blocks": dsi.dsbm(400, 0.02, 0.02, 0.15).largest_component(),
        "directed plane": geometric(rng, 1500, True),
        "plane": geometric(rng, 1500, False),
        "dense": dsi.Graph(rng.lognormal(0, 0.5, (36, 36))),
    }
    for name, graph in graphs.items():
        yield name, "fast", dsi.min_conductance(graph, effort="fast")
        yield name, "balanced", dsi.min_conductance(graph, min_balance=0.2, workers=2)
        yield name, "bound", dsi.min_conductance(graph, method="exact", gap=0.5)
        yield name, "paper", dsi.min_conductance(graph, method="dsi")
        yield name, "local", dsi.local_cut(graph, graph.labels[:1])
        yield name, "parts", dsi.cluster(graph, 6)
        yield (
            name,
            "connected parts",
            dsi.cluster(graph, 3, objective="conductance", connected=True),
        )
    yield "dense", "proof", dsi.min_conductance(graphs["dense"], method="exact")
    yield "plane", "decomposition", dsi.decompose(graphs["plane"], 0.02)
    yield (
        "hypergraph",
        "default",
        dsi.min_conductance(dsi.Hypergraph(rng.integers(99, size=(300, 3)))),
    )


if __name__ == "__main__":
    for graph, call, result in results():
        history = getattr(result, "history", ())
        digest = hashlib.sha256(repr((result.to_dict(), history)).encode()).hexdigest()
        print(graph, call, result, digest[:16])
