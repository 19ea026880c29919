"""Arcs from other libraries' objects. They are recognised by name, so none is ever imported."""

import os
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np
import scipy.sparse as sp

from dsi._core.types import Array
from dsi._model.checks import warn
from dsi._model.labels import label_array
from dsi.io.arcs import Arcs, from_matrix, from_numbers, pattern_of
from dsi.io.objects.frames import frame_arcs, is_frame, packages_of
from dsi.io.options import Options


def to_arcs(data: Any, weight: Hashable, node_weights: Any, directed: bool | None) -> Arcs:
    """`weight` names an attribute or a column; None or False ignores the weights."""
    packages = packages_of(data)
    if weight is False:
        weight = None
    if "networkx" in packages:
        return _from_networkx(data, weight, node_weights)
    if "igraph" in packages:
        return _from_igraph(data, weight, node_weights)
    if isinstance(node_weights, str):
        raise TypeError("only networkx and igraph graphs have node attributes; pass the values")
    if is_frame(data):
        asked = False if weight is None else None if weight == "weight" else weight
        arcs = frame_arcs(data, Options(directed=directed, weight=asked))
    elif "rustworkx" in packages:
        arcs = _from_rustworkx(data, weight)
    elif "torch_geometric" in packages:
        arcs = _from_geometric(data, weight)
    elif sp.issparse(data) or isinstance(data, list | tuple) or hasattr(data, "__array__"):
        matrix = data if sp.issparse(data) else _as_dense(data)
        arcs = from_matrix(pattern_of(matrix) if weight is None and matrix.ndim == 2 else matrix)
    elif isinstance(data, str | os.PathLike):
        raise TypeError(f"{str(data)!r} is not a graph; to load a file use dsi.read_graph")
    else:
        raise TypeError(
            f"cannot make a graph from {type(data).__name__}; pass a SciPy or NumPy matrix, a "
            "networkx, igraph, rustworkx or PyTorch Geometric graph, or a "
            "pandas, polars or Arrow table of arcs"
        )
    return replace(arcs, node_weights=node_weights)


def _as_dense(data: Any) -> Any:
    if not isinstance(data, list | tuple) and not hasattr(data, "dtype"):
        warn(
            f"an object of the unknown type {type(data).__name__} is read as an adjacency matrix; "
            "pass numpy.asarray of it to confirm, or for arcs use Graph.from_edges"
        )
    try:
        return np.asanyarray(data)
    except ValueError:
        raise ValueError("the rows of an adjacency matrix must all have one length") from None


def _attribute_weights(values: Sequence[Any], weight: Hashable) -> Array | None:
    """As in networkx, an arc without the attribute counts 1."""
    absent = sum(value is None for value in values)
    if absent == len(values):
        if weight not in (None, "weight") and values:
            raise ValueError(f"no arc has the attribute {weight!r}; pass weight=None for none")
        return None
    if absent:
        warn(f"{absent} of {len(values)} arcs have no {weight!r} attribute; each counts 1")
    return np.fromiter((1 if value is None else value for value in values), object, len(values))


def _node_attribute(values: list[Any], name: str) -> list[Any]:
    if any(value is None for value in values):
        raise ValueError(f"node_weights names the attribute {name!r}, which some nodes lack")
    return values


def _from_networkx(graph: Any, weight: Hashable, node_weights: Any) -> Arcs:
    number = {node: i for i, node in enumerate(graph)}
    edges = list(graph.edges(data=True))
    arcs = from_numbers(
        label_array(graph),
        [number[edge[0]] for edge in edges],
        [number[edge[1]] for edge in edges],
        _attribute_weights([edge[2].get(weight) for edge in edges], weight),
        graph.is_directed(),
    )
    if isinstance(node_weights, str):
        node_weights = _node_attribute([x for _, x in graph.nodes(node_weights)], node_weights)
    return replace(arcs, node_weights=node_weights)


def _from_igraph(graph: Any, weight: Hashable, node_weights: Any) -> Arcs:
    def attribute(items: Any, name: Hashable) -> list[Any]:
        return list(items[name]) if name in items.attributes() else [None] * len(items)

    names = attribute(graph.vs, "name")
    if None in names or len(set(names)) < len(names):
        if any(name is not None for name in names):
            warn("the vertex names are not all present and distinct, so nodes keep their indices")
        names = list(range(len(names)))
    tails, heads = np.array(graph.get_edgelist(), np.int64).reshape(-1, 2).T
    weights = _attribute_weights(attribute(graph.es, weight), weight)
    arcs = from_numbers(label_array(names), tails, heads, weights, graph.is_directed())
    if isinstance(node_weights, str):
        node_weights = _node_attribute(attribute(graph.vs, node_weights), node_weights)
    return replace(arcs, node_weights=node_weights)


def _from_rustworkx(graph: Any, weight: Hashable) -> Arcs:
    """Payloads are the labels if they can be; an edge's is its weight, or holds it."""
    indices, names = list(graph.node_indices()), list(graph.nodes())
    are_labels = all(isinstance(x, str | Integral | tuple) for x in names)
    if not are_labels or len(set(names)) < len(names):
        names = indices
    number = {index: k for k, index in enumerate(indices)}  # Removed nodes leave gaps.
    edges = list(graph.weighted_edge_list())
    values = [x.get(weight) if isinstance(x, Mapping) else x for *_, x in edges]
    return from_numbers(
        label_array(names),
        [number[edge[0]] for edge in edges],
        [number[edge[1]] for edge in edges],
        None if weight is None else _attribute_weights(values, weight),
        any(kind.__name__ == "PyDiGraph" for kind in type(graph).__mro__),
    )


def _from_geometric(data: Any, weight: Hashable) -> Arcs:
    """As in a matrix, an undirected edge stands twice."""

    def array(name: str) -> Any:
        tensor = getattr(data, name, None)
        return None if tensor is None else np.asarray(tensor.detach().cpu())

    if hasattr(type(data), "edge_types") or (ends := array("edge_index")) is None:
        raise TypeError("pass a Data with an edge_index; for HeteroData, call to_homogeneous()")
    if any(kind.__name__ == "HyperGraphData" for kind in type(data).__mro__):
        raise TypeError(
            "the edge_index of a HyperGraphData lists members, and not arcs; pass Hypergraph a "
            "data frame with its first row as 'node' and its second as 'edge'"
        )
    values = None if weight is None else array("edge_weight" if weight == "weight" else str(weight))
    if values is None and weight == "weight":
        values = array("weight")  # from_networkx puts a weight of the nodes under this name too.
        if values is not None and len(values) == data.num_nodes != ends.shape[-1]:
            values = None
        if values is None and array("edge_attr") is not None:
            warn("edge_attr is not read; pass weight='edge_attr' to use it, or weight=None")
    elif values is None and weight is not None:
        raise ValueError(f"the Data has no attribute {weight!r}; pass weight=None for none")
    values = np.ones(ends.shape[-1]) if values is None else np.squeeze(values)
    n = int(data.num_nodes)
    if ends.ndim != 2 or len(ends) != 2 or (ends.size and not 0 <= ends.min() <= ends.max() < n):
        raise ValueError(f"edge_index must have two rows of node numbers from 0 to {n - 1}")
    return from_numbers(np.arange(n, dtype=np.int64), ends[0], ends[1], values.reshape(-1), None)
