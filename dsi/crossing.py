"""What a cut is made of."""

import math
from typing import Any

import numpy as np

from dsi._api.arguments import as_graph
from dsi._core.types import Array
from dsi.cut import Cut
from dsi.graph import Graph

_SAME_WEIGHT = 1e-6  # Sums of the same weights agree to this share, in any order and precision.


def crossing_arcs(graph: Any, cut: Cut) -> dict[str, Array]:
    """The arcs across a cut, heaviest first, as columns that `pandas.DataFrame` takes.

    The columns are `source`, `target`, `weight` and `is_bottleneck`, which is true for the arcs
    that the conductance counts. An undirected edge is listed once, from the smaller side.

    >>> graph = Graph.from_edges([*"abbccd"], [*"bacbdc"], [9, 9, 1, 2, 9, 9])
    >>> from dsi import min_conductance
    >>> arcs = crossing_arcs(graph, min_conductance(graph))
    >>> arcs["source"].tolist(), arcs["weight"].tolist(), arcs["is_bottleneck"].tolist()
    (['c', 'b'], [2.0, 1.0], [False, True])
    """
    graph = as_graph(graph)
    if not isinstance(graph, Graph):
        raise TypeError(
            "a Hypergraph has no arcs to list; look for hyperedges that cut.mask splits"
        )
    if not isinstance(cut, Cut):
        raise TypeError(f"expected a Cut, not {cut!r:.60}; dsi.measure_cut makes one from a set")
    mask, arcs = cut.mask, graph.to_scipy().tocoo()
    if len(mask) != graph.n_nodes or graph.labels[mask].tolist() != cut.nodes.tolist():
        raise _of_another_graph("nodes")
    leaves, enters = mask[arcs.row] & ~mask[arcs.col], ~mask[arcs.row] & mask[arcs.col]
    for way, weight in ((leaves, cut.cut_out), (enters, cut.cut_in)):
        if not math.isclose(arcs.data[way].sum(), weight, rel_tol=_SAME_WEIGHT):
            raise _of_another_graph("weights")
    listed = np.flatnonzero(leaves | (enters & graph.directed))
    listed = listed[np.argsort(-arcs.data[listed], kind="stable")]
    counts = enters if graph.directed and cut.direction == "in" else leaves
    return {
        "source": graph.labels[arcs.row[listed]],
        "target": graph.labels[arcs.col[listed]],
        "weight": arcs.data[listed],
        "is_bottleneck": counts[listed],
    }


def _of_another_graph(what: str) -> ValueError:
    return ValueError(
        f"the cut is of another graph, with other {what}; pass the graph that was cut, or measure "
        "the set on this one with dsi.measure_cut(graph, cut.nodes)"
    )
