"""The arcs across a cut."""

import math
from typing import Any

import numpy as np

from dsi._api.arguments import as_graph
from dsi._core.types import Array, Floats
from dsi.cut import Cut
from dsi.graph import Graph

_SAME_WEIGHT = 1e-6  # Sums of the same weights agree to this share, in any order and precision.


def crossing_arcs(graph: Any, cut: Cut) -> dict[str, Array]:
    """List the arcs across a cut, heaviest first.

    Parameters
    ----------
    graph : Graph or graph data
        The graph, or anything that `Graph` takes.
    cut : Cut
        A cut of that graph.

    Returns
    -------
    dict of numpy.ndarray
        The columns "source", "target", "weight" and "is_bottleneck", which `pandas.DataFrame`
        takes. The last is true for the arcs that the conductance counts. An undirected edge is
        listed once, from the smaller side.

    Raises
    ------
    TypeError
        For a `Hypergraph`, or if `cut` is no `Cut`.
    ValueError
        If the cut is of another graph.

    See Also
    --------
    dsi.plot.crossing : Draw the heaviest of them.

    Examples
    --------
    >>> import pandas as pd
    >>> import dsi
    >>> source = ["a", "b", "b", "c", "d", "d"]
    >>> target = ["b", "a", "c", "d", "c", "a"]
    >>> graph = dsi.Graph.from_edges(source, target, [5, 5, 1, 6, 6, 2])
    >>> cut = dsi.min_conductance(graph)
    >>> pd.DataFrame(dsi.crossing_arcs(graph, cut))
      source target  weight  is_bottleneck
    0      d      a     2.0          False
    1      b      c     1.0           True
    """
    graph = as_graph(graph)
    if not isinstance(graph, Graph):
        raise TypeError(
            "a Hypergraph has no arcs to list; look for hyperedges that cut.mask splits"
        )
    if not isinstance(cut, Cut):
        raise TypeError(f"expected a Cut, not {cut!r:.60}; dsi.measure_cut makes one from a set")
    if len(cut.mask) != graph.n_nodes or graph.labels[cut.mask].tolist() != cut.nodes.tolist():
        raise _of_another_graph("nodes")

    arcs = graph.to_scipy().tocoo()
    tail_inside = cut.mask[arcs.row]
    head_inside = cut.mask[arcs.col]
    leaves = tail_inside & ~head_inside
    enters = ~tail_inside & head_inside
    _check_sum(arcs.data[leaves], cut.cut_out)
    _check_sum(arcs.data[enters], cut.cut_in)

    if graph.directed:
        is_listed = leaves | enters
        is_bottleneck = enters if cut.direction == "in" else leaves
    else:
        is_listed = leaves
        is_bottleneck = leaves
    listed = np.flatnonzero(is_listed)
    listed = listed[np.argsort(-arcs.data[listed], kind="stable")]
    return {
        "source": graph.labels[arcs.row[listed]],
        "target": graph.labels[arcs.col[listed]],
        "weight": arcs.data[listed],
        "is_bottleneck": is_bottleneck[listed],
    }


def _check_sum(weights: Floats, expected: float) -> None:
    if not math.isclose(weights.sum(), expected, rel_tol=_SAME_WEIGHT):
        raise _of_another_graph("weights")


def _of_another_graph(what: str) -> ValueError:
    return ValueError(
        f"the cut is of another graph, with other {what}; pass the graph that was cut, or measure "
        "the set on this one with dsi.measure_cut(graph, cut.nodes)"
    )
