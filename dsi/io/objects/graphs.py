"""Arcs from other libraries' objects. They are recognised by name, so none is ever imported."""

import math
import os
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from numbers import Integral, Real
from typing import Any

import numpy as np
import scipy.sparse as sp

from dsi._core.types import Array
from dsi._model.checks import warn
from dsi._model.labels import label_array
from dsi.io.arcs import Arcs, from_matrix, from_numbers, pattern_of
from dsi.io.endpoints import object_array
from dsi.io.objects.frames import frame_arcs, has_class, is_frame, packages_of
from dsi.io.options import Options
from dsi.io.sparse_checks import are_in_range
from dsi.io.tables.column_names import WEIGHT_NAMES, find_column, is_row_number, is_time


def to_arcs(data: Any, weight: Hashable, node_weights: Any, directed: bool | None) -> Arcs:
    """`weight` names an attribute or a column; None or False ignores the weights."""
    packages = packages_of(data)
    if weight is False:
        weight = None
    if not isinstance(weight, Hashable):
        raise TypeError(
            "weight must be the name of an attribute or a column, and not the values; store them "
            "under a name, or pass them to Graph.from_edges"
        )
    if "igraph" in packages and has_class(data, "Matrix"):
        return to_arcs(data.data, weight, node_weights, directed)
    if "networkx" in packages:
        return _from_networkx(data, weight, node_weights)
    if "igraph" in packages:
        return _from_igraph(data, weight, node_weights)
    if isinstance(node_weights, str):
        raise TypeError("only networkx and igraph graphs have node attributes; pass the values")

    if is_frame(data):
        arcs = _from_frame(data, weight, directed)
    elif "rustworkx" in packages:
        arcs = _from_rustworkx(data, weight)
    elif "torch_geometric" in packages:
        arcs = _from_geometric(data, weight)
    elif sp.issparse(data) or isinstance(data, list | tuple) or hasattr(data, "__array__"):
        arcs = _from_array(data, weight)
    elif isinstance(data, str | os.PathLike):
        raise TypeError(f"{str(data)!r} is not a graph; to load a file use dsi.read_graph")
    else:
        raise TypeError(
            f"cannot make a graph from {type(data).__name__}; pass a SciPy or NumPy matrix, a "
            "networkx, igraph, rustworkx or PyTorch Geometric graph, or a "
            "pandas, polars or Arrow table of arcs"
        )
    return replace(arcs, node_weights=node_weights)


def _from_frame(data: Any, weight: Hashable, directed: bool | None) -> Arcs:
    """Translate the `weight` of Graph into that of read_graph, where None is the default."""
    options = Options(directed=directed)
    if weight is None:
        options.weight = False
    elif weight != "weight":
        options.weight = weight
    return frame_arcs(data, options)


def _from_array(data: Any, weight: Hashable) -> Arcs:
    matrix = data if sp.issparse(data) else _as_dense(data)
    if weight is None and matrix.ndim == 2:
        matrix = pattern_of(matrix)
    return from_matrix(matrix)


def _as_dense(data: Any) -> Array:
    if not isinstance(data, list | tuple) and not hasattr(data, "dtype"):
        warn(
            f"an object of the unknown type {type(data).__name__} is read as an adjacency matrix; "
            "pass numpy.asarray of it to confirm, or for arcs use Graph.from_edges"
        )
    try:
        return np.asanyarray(data)
    except ValueError:
        raise ValueError("the rows of an adjacency matrix must all have one length") from None


def _weight_attribute(edges: Sequence[Mapping[Any, Any]], weight: Hashable) -> Hashable:
    """The attribute to read. If no edge has the default one, another may stand in for it."""
    if weight != "weight" or any(weight in edge for edge in edges):
        return weight
    first_edge = edges[0] if edges else {}
    numeric: list[Hashable] = [name for name, value in first_edge.items() if _is_amount(value)]
    for usual_name in WEIGHT_NAMES:
        place = find_column(numeric, usual_name)
        if place is not None:
            name = numeric[place]
            values = [edge.get(name, math.nan) for edge in edges]
            if all(_is_amount(value) and 0 <= value < math.inf for value in values):
                warn(f"{name!r} is read as the weights; pass weight={name!r} to confirm, or None")
                return name

    for name in numeric:
        if not is_row_number(name) and not is_time(name):
            warn(f"the arcs count 1 each; pass weight={name!r} to use that, or None to confirm")
            break
    return weight


def _is_amount(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _attribute_weights(values: Sequence[object], weight: Hashable) -> Array | None:
    """Weights from each arc's attribute. As in networkx, an arc without it counts 1."""
    absent = sum(value is None for value in values)
    if absent == len(values):
        if values and weight not in (None, "weight"):
            raise ValueError(f"no arc has the attribute {weight!r}; pass weight=None for none")
        return None
    if absent:
        warn(f"{absent} of {len(values)} arcs have no {weight!r} attribute; each counts 1")
        values = [1 if value is None else value for value in values]
    return object_array(values)


def _complete_node_attribute(values: list[object], name: str) -> list[object]:
    if any(value is None for value in values):
        raise ValueError(f"node_weights names the attribute {name!r}, which some nodes lack")
    return values


def _from_networkx(graph: Any, weight: Hashable, node_weights: Any) -> Arcs:
    labels = label_array(graph)
    number = {node: k for k, node in enumerate(graph)}
    edges = list(graph.edges(data=True))
    tails = [number[tail] for tail, _, _ in edges]
    heads = [number[head] for _, head, _ in edges]
    weight = _weight_attribute([attributes for _, _, attributes in edges], weight)
    weights = _attribute_weights([attributes.get(weight) for _, _, attributes in edges], weight)
    arcs = from_numbers(labels, tails, heads, weights, graph.is_directed())

    if isinstance(node_weights, str):
        values = [value for _, value in graph.nodes(node_weights)]
        node_weights = _complete_node_attribute(values, node_weights)
    return replace(arcs, node_weights=node_weights)


def _from_igraph(graph: Any, weight: Hashable, node_weights: Any) -> Arcs:
    names = _igraph_attribute(graph.vs, "name")
    if None in names or len(set(names)) < len(names):
        if any(name is not None for name in names):
            warn("the vertex names are not all present and distinct, so nodes keep their indices")
        names = list(range(len(names)))

    tails, heads = np.array(graph.get_edgelist(), np.int64).reshape(-1, 2).T
    if weight == "weight" and graph.es.attributes() and weight not in graph.es.attributes():
        weight = _weight_attribute([edge.attributes() for edge in graph.es], weight)
    weights = _attribute_weights(_igraph_attribute(graph.es, weight), weight)
    arcs = from_numbers(label_array(names), tails, heads, weights, graph.is_directed())

    if isinstance(node_weights, str):
        values = _igraph_attribute(graph.vs, node_weights)
        node_weights = _complete_node_attribute(values, node_weights)
    return replace(arcs, node_weights=node_weights)


def _igraph_attribute(items: Any, name: Hashable) -> list[Any]:
    """An attribute of all vertices or of all edges, with None where it is absent."""
    if name in items.attributes():
        return list(items[name])
    return [None] * len(items)


def _from_rustworkx(graph: Any, weight: Hashable) -> Arcs:
    """A node's payload is its label, if all can be. An edge's is its weight, or holds it."""
    indices = list(graph.node_indices())
    names = list(graph.nodes())
    are_labels = all(isinstance(name, str | Integral | tuple) for name in names)
    if not are_labels or len(set(names)) < len(names):
        names = indices

    number = {index: k for k, index in enumerate(indices)}  # Removed nodes leave indices unused.
    edges = list(graph.weighted_edge_list())
    tails = [number[tail] for tail, _, _ in edges]
    heads = [number[head] for _, head, _ in edges]

    weights = None
    if weight is not None:
        if all(isinstance(payload, Mapping) for _, _, payload in edges):
            weight = _weight_attribute([payload for _, _, payload in edges], weight)
        values = []
        for _, _, payload in edges:
            values.append(payload.get(weight) if isinstance(payload, Mapping) else payload)
        weights = _attribute_weights(values, weight)
    return from_numbers(label_array(names), tails, heads, weights, has_class(graph, "PyDiGraph"))


def _from_geometric(data: Any, weight: Hashable) -> Arcs:
    """PyTorch Geometric lists an undirected edge twice, as a matrix does."""
    is_heterogeneous = hasattr(type(data), "edge_types")
    ends = None if is_heterogeneous else _tensor(data, "edge_index")
    if ends is None:
        raise TypeError("pass a Data with an edge_index; for HeteroData, call to_homogeneous()")
    if has_class(data, "HyperGraphData"):
        raise TypeError(
            "the edge_index of a HyperGraphData lists members, and not arcs; pass Hypergraph a "
            "data frame with its first row as 'node' and its second as 'edge'"
        )

    weights = _geometric_weights(data, weight, ends.shape[-1])
    if weights is not None:
        weights = weights.reshape(-1)
    n = int(data.num_nodes)
    if ends.ndim != 2 or len(ends) != 2 or not are_in_range(ends, n):
        raise ValueError(f"edge_index must have two rows of node numbers from 0 to {n - 1}")
    return from_numbers(np.arange(n, dtype=np.int64), ends[0], ends[1], weights, None)


def _geometric_weights(data: Any, weight: Hashable, n_arcs: int) -> Array | None:
    if weight is None:
        return None
    if weight != "weight":
        values = _tensor(data, str(weight))
        if values is None:
            raise ValueError(f"the Data has no attribute {weight!r}; pass weight=None for none")
        return values

    values = _tensor(data, "edge_weight")
    if values is not None:
        return values
    values = _tensor(data, "weight")
    if values is not None:
        # from_networkx puts a weight of the nodes under this name too.
        belongs_to_nodes = len(values) == data.num_nodes and len(values) != n_arcs
        if not belongs_to_nodes:
            return values
    if _tensor(data, "edge_attr") is not None:
        warn("edge_attr is not read; pass weight='edge_attr' to use it, or weight=None")
    return None


def _tensor(data: Any, name: str) -> Array | None:
    """An attribute of a PyTorch Geometric graph as an array, if it has that attribute."""
    tensor = getattr(data, name, None)
    if tensor is None:
        return None
    return np.asarray(tensor.detach().cpu())
