"""Validated hyperedges from lists and matrices: what a Hypergraph is built from."""

from collections.abc import Hashable, Iterable, Mapping, Set
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from dsi._core.types import Array
from dsi._model.checks import as_floats
from dsi._model.labels import by_label, by_label_if_any, label_array, number_nodes
from dsi.io.arcs import MAX_NODES, checked_coo, to_incidence
from dsi.io.objects.frames import Frame, is_frame
from dsi.io.options import Options
from dsi.io.tables.members import member_columns, names_members


@dataclass(frozen=True)
class Hyperedges:
    labels: Array
    tails: Any  # Both ends come from to_incidence.
    heads: Any  # Hyperedges without direction have None here.
    weights: Any = None


def from_lists(*families: Any) -> tuple[Array, list[Any]]:
    lists = [[_members(edge) for edge in _each(family, "hyperedges")] for family in families]
    flat = label_array(node for family in lists for edge in family for node in edge)
    if not len(flat):
        raise ValueError("the hypergraph has no nodes; give at least one hyperedge with two")
    labels, (numbers,) = number_nodes(flat)
    matrices = []
    for family in lists:
        edges = np.repeat(np.arange(len(family)), np.array([len(edge) for edge in family], int))
        matrices.append(to_incidence(edges, numbers[: len(edges)], (len(family), len(labels))))
        numbers = numbers[len(edges) :]
    return labels, matrices


def _each(items: Any, what: str) -> Iterable[Any]:
    if isinstance(items, str | bytes) or not isinstance(items, Iterable):
        raise TypeError(f"expected a collection of {what}, such as a list, not {items!r}")
    return items.values() if isinstance(items, Mapping) and what == "hyperedges" else items


def _members(edge: Any) -> list[Hashable]:
    # A set of strings iterates differently in each process, which would change the node order.
    return sorted(edge, key=repr) if isinstance(edge, Set) else list(_each(edge, "nodes"))


def in_edge_order(weights: Any, edges: Any) -> Any:
    """In the order of the hyperedges, which are named by a mapping's keys or a Series's index."""
    if isinstance(edges, Mapping) or hasattr(edges, "reindex"):
        return by_label_if_any(weights, list(edges.keys()), "hyperedge")
    is_numbered = hasattr(weights, "reindex") and set(weights.index) == set(range(len(weights)))
    return by_label(weights, list(range(len(weights)))) if is_numbered else weights


def from_members(labels: Array, edges: Array, nodes: Array) -> Hyperedges:
    """Node `nodes[k]` is in hyperedge `edges[k]`."""
    return Hyperedges(labels, to_incidence(edges, nodes, (edges.max() + 1, len(labels))), None)


def from_table(table: Any, weights: Any) -> Hyperedges:
    """A data frame is an incidence matrix, or has a row for each member of a hyperedge."""
    frame = Frame(table, Options())
    if frame.is_incidence() and not names_members(frame.names):
        return from_incidence(table, weights)
    if not frame.length:
        raise ValueError("the table is empty; give it a row for each member of a hyperedge")
    choice = member_columns(frame.columns, Options(), is_file=False)
    names, (edges,) = number_nodes(frame.labels_in(choice.source))
    labels, (nodes,) = number_nodes(frame.labels_in(choice.target))
    weights = by_label_if_any(weights, names.tolist(), "hyperedge")
    return replace(from_members(labels, edges, nodes), weights=weights)


def from_incidence(matrix: Any, weights: Any) -> Hyperedges:
    if not is_frame(matrix):
        return replace(_from_entries(matrix), weights=in_edge_order(weights, None))
    frame = Frame(matrix, Options())
    nodes, first = frame.row_labels()
    if len(set(nodes)) < len(nodes):
        raise ValueError("the incidence table repeats a node; give each one row")
    incidence = _from_entries(frame.values_from(first))
    weights = by_label_if_any(weights, frame.names[first:], "hyperedge")
    return replace(incidence, labels=label_array(nodes), weights=weights)


def _from_entries(matrix: Any) -> Hyperedges:
    if np.ndim(matrix) != 2 or np.shape(matrix)[0] > MAX_NODES:
        raise ValueError("an incidence matrix has a row for each node, and a column for each edge")
    coo = (
        checked_coo(matrix)
        if sp.issparse(matrix)
        else sp.coo_array(as_floats("the entries", matrix))
    )
    values, shape = as_floats("the entries", coo.data), coo.shape[::-1]
    if not np.isin(values, (-1, 0, 1)).all():
        raise ValueError("an incidence matrix holds only 0, 1 and -1; pass weights on their own")
    minus, plus = (to_incidence(coo.col[x], coo.row[x], shape) for x in (values < 0, values > 0))
    labels = np.arange(shape[1], dtype=np.int64)
    return Hyperedges(labels, minus, plus) if minus.nnz else Hyperedges(labels, plus, None)
