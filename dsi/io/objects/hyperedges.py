"""Validated hyperedges from lists and matrices: what a Hypergraph is built from."""

from collections.abc import Hashable, Iterable, Mapping, Set
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
import scipy.sparse as sp

from dsi._core.types import Array
from dsi._model.checks import as_floats
from dsi._model.labels import by_label, by_label_if_any, label_array, number_nodes
from dsi.io.arcs import MAX_NODES, to_incidence
from dsi.io.objects.frame_table import FrameTable
from dsi.io.objects.frames import in_memory, is_frame, packages_of
from dsi.io.options import Options
from dsi.io.sparse_checks import checked_coo
from dsi.io.tables.members import member_columns, names_members


@dataclass(frozen=True)
class Hyperedges:
    """Matrices of hyperedges by nodes, as `to_incidence` makes them."""

    labels: Array
    tails: sp.csr_array  # For hyperedges without direction, these are all the members.
    heads: sp.csr_array | None  # None for hyperedges without direction.
    weights: Any = None  # As the user gave them, and not yet checked.


def from_collections(edges: Any, weights: Any) -> Hyperedges:
    """Hyperedges without direction, from the nodes of each."""
    lists = _hyperedges_in(edges)
    _refuse_other_meanings(lists)
    labels, (incidence,) = _as_matrices([lists])
    return Hyperedges(labels, incidence, None, in_edge_order(weights, edges))


def _refuse_other_meanings(edges: list[list[Any]]) -> None:
    """Nested lists may also be an incidence matrix, or pairs of tails and heads."""
    if not edges or any(len(edge) != len(edges[0]) for edge in edges):
        return
    members = [member for edge in edges for member in edge]
    if len(edges[0]) == 2 and all(isinstance(member, set | list) for member in members):
        raise TypeError(
            "these look like pairs of tails and heads; pass Hypergraph.from_directed(*zip(*pairs))"
        )
    are_marks = all(isinstance(x, Real | np.bool_) and x in (-1, 0, 1) for x in members)
    if are_marks and any(len(set(edge)) < len(edge) for edge in edges):
        raise ValueError(
            "these rows of 0 and 1 look like an incidence matrix, and not like lists of nodes; "
            "pass them to Hypergraph.from_incidence, with a row for each node"
        )


def from_lists(*families: Any) -> tuple[Array, list[sp.csr_array]]:
    """The labels, and a matrix for each family of hyperedges, such as the tails and the heads."""
    return _as_matrices([_hyperedges_in(family) for family in families])


def _as_matrices(edge_lists: list[list[list[Hashable]]]) -> tuple[Array, list[sp.csr_array]]:
    members: list[Hashable] = []
    for edges in edge_lists:
        for edge in edges:
            members += edge
    if not members:
        raise ValueError("the hypergraph has no nodes; give at least one hyperedge with two")
    labels, (nodes,) = number_nodes(label_array(members))

    matrices = []
    start = 0
    for edges in edge_lists:
        sizes = np.array([len(edge) for edge in edges], int)
        edge_of_member = np.repeat(np.arange(len(edges)), sizes)
        end = start + len(edge_of_member)
        matrices.append(to_incidence(edge_of_member, nodes[start:end], (len(edges), len(labels))))
        start = end
    return labels, matrices


def _hyperedges_in(family: Any) -> list[list[Hashable]]:
    if "xgi" in packages_of(family):  # Its hypergraphs and views do not list the members.
        raise TypeError(
            "of an XGI hypergraph, pass edges.members(), or if it is directed, pass "
            "edges.tail() and edges.head() to Hypergraph.from_directed"
        )
    _check_collection(family, "hyperedges")
    edges = family.values() if isinstance(family, Mapping) else family
    return [_members_of(edge) for edge in edges]


def _members_of(edge: Any) -> list[Hashable]:
    if isinstance(edge, Set):
        # A set of strings iterates differently in each process, which would change the node order.
        return sorted(edge, key=repr)
    _check_collection(edge, "nodes")
    return list(edge)


def _check_collection(items: object, what: str) -> None:
    if isinstance(items, str | bytes) or not isinstance(items, Iterable):
        raise TypeError(f"expected a collection of {what}, such as a list, not {items!r}")


def in_edge_order(values: Any, edges: Any) -> Any:
    """Put values in the order of the hyperedges, where a mapping or a Series names those."""
    if isinstance(edges, Mapping) or _is_series(edges):
        return by_label_if_any(values, list(edges.keys()), "hyperedge")
    # Hyperedges without names go by their numbers, and a Series may hold those in any order.
    if _is_series(values) and set(values.index) == set(range(len(values))):
        return by_label(values, list(range(len(values))))
    return values


def _is_series(data: object) -> bool:
    return hasattr(data, "reindex")


def from_members(labels: Array, edges: Array, nodes: Array) -> Hyperedges:
    """Node `nodes[k]` is in hyperedge `edges[k]`."""
    shape = (edges.max() + 1, len(labels))
    return Hyperedges(labels, to_incidence(edges, nodes, shape), None)


def from_table(data: Any, weights: Any) -> Hyperedges:
    """A data frame is an incidence matrix, or has a row for each member of a hyperedge."""
    table = FrameTable(in_memory(data), Options())
    if table.could_be_incidence() and not names_members(table.names):
        return _from_incidence_table(table, weights)
    if not table.length:
        raise ValueError("the table is empty; give it a row for each member of a hyperedge")

    choice = member_columns(table.columns, Options(), is_file=False)
    edge_names, (edges,) = number_nodes(table.labels_in(choice.source))
    labels, (nodes,) = number_nodes(table.labels_in(choice.target))
    weights = by_label_if_any(weights, edge_names.tolist(), "hyperedge")
    return replace(from_members(labels, edges, nodes), weights=weights)


def from_incidence(matrix: Any, weights: Any) -> Hyperedges:
    """A matrix or a data frame with a row for each node, and a column for each hyperedge."""
    if is_frame(matrix):
        return _from_incidence_table(FrameTable(in_memory(matrix), Options()), weights)
    hyperedges = _from_incidence_matrix(matrix)
    return replace(hyperedges, weights=in_edge_order(weights, None))


def _from_incidence_table(table: FrameTable, weights: Any) -> Hyperedges:
    nodes, first = table.row_labels()
    if len(set(nodes)) < len(nodes):
        raise ValueError("the incidence table repeats a node; give each one row")
    hyperedges = _from_incidence_matrix(table.values_from(first))
    weights = by_label_if_any(weights, table.names[first:], "hyperedge")
    return replace(hyperedges, labels=label_array(nodes), weights=weights)


def _from_incidence_matrix(matrix: Any) -> Hyperedges:
    """If any entry is -1, those are the tails of directed hyperedges, and the ones their heads."""
    if np.ndim(matrix) != 2 or np.shape(matrix)[0] > MAX_NODES:
        raise ValueError("an incidence matrix has a row for each node, and a column for each edge")
    if sp.issparse(matrix):
        coo = checked_coo(matrix)
    else:
        coo = sp.coo_array(as_floats("the entries", matrix))
    values = as_floats("the entries", coo.data)
    if not np.isin(values, (-1, 0, 1)).all():
        raise ValueError("an incidence matrix holds only 0, 1 and -1; pass weights on their own")

    n_nodes, n_edges = coo.shape
    labels = np.arange(n_nodes, dtype=np.int64)

    def members(chosen: Array) -> sp.csr_array:
        return to_incidence(coo.col[chosen], coo.row[chosen], (n_edges, n_nodes))

    if (values < 0).any():
        return Hyperedges(labels, members(values < 0), members(values > 0))
    return Hyperedges(labels, members(values > 0), None)
