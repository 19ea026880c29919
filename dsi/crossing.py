"""The arcs across a cut, or between parts."""

import math
from typing import Any

import numpy as np
import scipy.sparse as sp

from dsi._api.arguments import as_graph
from dsi._api.assignments import in_order_of
from dsi._core.types import Array, Floats, Mask
from dsi.cut import Cut
from dsi.graph import Graph
from dsi.partition import Partition

_SAME_WEIGHT = 1e-6  # Sums of the same weights agree to this share, in any order and precision.


def crossing_arcs(graph: Any, cut: Cut | Partition) -> dict[str, Array]:
    """List the arcs across a cut or between parts, heaviest first.

    Parameters
    ----------
    graph : Graph or graph data
        The graph, or anything that `Graph` takes.
    cut : Cut or Partition
        A cut of that graph, or its parts.

    Returns
    -------
    dict of numpy.ndarray
        The columns "source", "target", "weight" and "is_bottleneck", which `pandas.DataFrame`
        takes. The last is true for the arcs that the conductance counts, or that run back from a
        higher part to a lower one. An undirected edge is listed once, from the smaller side or the
        higher part.

    Raises
    ------
    TypeError
        For a `Hypergraph`, or if `cut` is neither a `Cut` nor a `Partition`.
    ValueError
        If `cut` is of another graph.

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
    if not isinstance(cut, Cut | Partition):
        raise TypeError(
            f"expected a Cut or a Partition, not {cut!r:.60}; dsi.measure_cut makes one from a "
            "set, and dsi.measure_partition from parts"
        )

    arcs = graph.to_scipy().tocoo()
    if isinstance(cut, Cut):
        is_listed, is_bottleneck = _across_cut(graph, arcs, cut)
    else:
        is_listed, is_bottleneck = _between_parts(graph, arcs, cut)
    listed = np.flatnonzero(is_listed)
    listed = listed[np.argsort(-arcs.data[listed], kind="stable")]
    return {
        "source": graph.labels[arcs.row[listed]],
        "target": graph.labels[arcs.col[listed]],
        "weight": arcs.data[listed],
        "is_bottleneck": is_bottleneck[listed],
    }


def _across_cut(graph: Graph, arcs: sp.coo_array, cut: Cut) -> tuple[Mask, Mask]:
    """Which arcs are listed, and which the conductance counts."""
    if len(cut.mask) != graph.n_nodes or graph.labels[cut.mask].tolist() != cut.nodes.tolist():
        raise _cut_of_another_graph("nodes")

    tail_inside = cut.mask[arcs.row]
    head_inside = cut.mask[arcs.col]
    leaves = tail_inside & ~head_inside
    enters = ~tail_inside & head_inside
    if not (_sum_to(arcs.data[leaves], cut.cut_out) and _sum_to(arcs.data[enters], cut.cut_in)):
        raise _cut_of_another_graph("weights")

    if not graph.directed:
        return leaves, leaves
    return leaves | enters, enters if cut.direction == "in" else leaves


def _between_parts(graph: Graph, arcs: sp.coo_array, partition: Partition) -> tuple[Mask, Mask]:
    """Which arcs are listed, and which run back."""
    part = in_order_of(graph, partition).assignment
    rises = part[arcs.row] < part[arcs.col]
    falls = part[arcs.row] > part[arcs.col]
    forward = sp.triu(partition.flow, 1).sum()
    backward = sp.tril(partition.flow, -1).sum()
    if not (_sum_to(arcs.data[rises], forward) and _sum_to(arcs.data[falls], backward)):
        raise ValueError(
            "the partition is of another graph, with other weights; pass the graph that was split, "
            "or measure the parts on this one with dsi.measure_partition(graph, partition)"
        )
    return (rises | falls if graph.directed else falls), falls


def _sum_to(weights: Floats, expected: float) -> bool:
    return math.isclose(weights.sum(), expected, rel_tol=_SAME_WEIGHT)


def _cut_of_another_graph(what: str) -> ValueError:
    return ValueError(
        f"the cut is of another graph, with other {what}; pass the graph that was cut, or measure "
        "the set on this one with dsi.measure_cut(graph, cut.nodes)"
    )
