"""Small random hypergraphs, measured by their own definition."""

import numpy as np
import oracles

import dsi


def hypergraphs(rng, count):
    """A hypergraph, every set, the weight that leaves and enters each, and the volumes."""
    while count:
        n, m, directed = rng.integers(3, 9), rng.integers(2, 12), rng.random() < 0.5
        tails = [rng.integers(0, n, rng.integers(0, 4 if directed else 6)) for _ in range(m)]
        heads = [rng.integers(0, n, rng.integers(0, 4)) for _ in range(m)] if directed else tails
        weights = [np.ones(m), rng.integers(0, 5, m), 10 ** rng.uniform(-3, 3, m)][count % 3]
        nodes = np.unique(np.concatenate(tails + heads))
        if not any(
            w > 0 and len(t) and len(h) and len({*t, *h}) > 1
            for t, h, w in zip(tails, heads, weights, strict=True)
        ):
            continue
        starts, ends = (np.array([np.isin(nodes, x) for x in pins]).T for pins in (tails, heads))
        vol = rng.integers(1, 4, len(nodes)) if count % 4 == 0 else None
        if directed:
            graph = dsi.Hypergraph.from_directed(tails, heads, weights, node_weights=vol)
        else:
            graph = dsi.Hypergraph(tails, weights, node_weights=vol)
        sets = oracles.all_sets(len(nodes))
        leaving = ((sets @ starts) & (~sets @ ends)) @ (weights * 1.0)
        yield (
            graph,
            sets,
            leaving,
            leaving[::-1],
            1.0 * ((starts | ends) @ weights if vol is None else vol),
        )
        count -= 1
