"""The Hypergraph type."""

from collections.abc import Hashable, Iterable, Mapping, Set
from typing import Any, Self

import numpy as np
import scipy.sparse as sp

from dsi import _arcs
from dsi._checks import as_floats, as_weights
from dsi._gadgets import GadgetModel
from dsi._labels import label_array, number_nodes
from dsi._types import Array, Floats
from dsi.graph import Cuttable


class Hypergraph(Cuttable):
    """A weighted hypergraph: immutable, and accepted wherever a Graph is, except by `local_cut`.

    A hyperedge is cut when it has nodes on both sides. A node's volume is the weight of the
    hyperedges that it is in. Repeated pins count once.

    Parameters
    ----------
    edges
        A collection of nodes for each hyperedge, or a mapping whose values are those. A sparse
        matrix or an array of zeros and ones is an incidence matrix, as for `from_incidence`.
    weights
        One number for each hyperedge; 1 by default.
    node_weights
        Volumes to use instead, as for Graph.

    Examples
    --------
    >>> Hypergraph([["a", "b", "c"], ["c", "d"]], [2, 1])
    <Hypergraph: undirected, 4 nodes, 2 hyperedges>
    """

    _model: GadgetModel
    _tails: Any
    _heads: Any
    _weights: Floats

    def __init__(self, edges: Any, weights: Any = None, *, node_weights: Any = None) -> None:
        is_array = isinstance(edges, np.ndarray) and edges.dtype.kind in "biuf"
        if sp.issparse(edges) or (is_array and np.isin(edges, (-1, 0, 1)).all()):
            self._assemble(*_from_incidence(edges), weights, node_weights)
            return
        if isinstance(edges, Mapping) and isinstance(weights, Mapping):
            weights = [weights.get(name) for name in edges]
        labels, (pins,) = _from_lists(edges)
        self._assemble(labels, pins, None, weights, node_weights)

    @classmethod
    def from_directed(
        cls, tails: Any, heads: Any, weights: Any = None, *, node_weights: Any = None
    ) -> Self:
        """Hyperedge k leaves a set that holds one of `tails[k]` and lacks one of `heads[k]`.

        >>> Hypergraph.from_directed([["a", "b"], ["c"]], [["c"], ["a", "b"]]).directed
        True
        """
        labels, (starts, ends) = _from_lists(tails, heads)
        if starts.shape != ends.shape:
            raise ValueError(f"there are {starts.shape[0]} tail sets but {ends.shape[0]} head sets")
        return cls._from_pins(labels, starts, ends, weights, node_weights)

    @classmethod
    def from_incidence(cls, matrix: Any, weights: Any = None, *, node_weights: Any = None) -> Self:
        """From a matrix with a row for each node and a column for each hyperedge.

        A pin is 1. If any entry is -1 the hypergraph is directed: -1 is a tail and 1 a head.
        """
        return cls._from_pins(*_from_incidence(matrix), weights, node_weights)

    @classmethod
    def _from_pins(
        cls, labels: Array, tails: Any, heads: Any, weights: Any, node_weights: Any = None
    ) -> Self:
        hypergraph = cls.__new__(cls)
        hypergraph._assemble(labels, tails, heads, weights, node_weights)
        return hypergraph

    def _assemble(
        self, labels: Array, tails: Any, heads: Any, weights: Any, node_weights: Any
    ) -> None:
        """`tails` and `heads` come from pin_matrix; undirected hyperedges have no heads."""
        count = tails.shape[0]
        weights = np.ones(count) if weights is None else as_weights("weights", weights).copy()
        if weights.shape != (count,):
            raise ValueError(f"there are {count} hyperedges, but weights of shape {weights.shape}")
        model = GadgetModel.from_pins(tails, tails if heads is None else heads, weights)
        vars(self).update(_tails=tails, _heads=heads, _weights=weights)
        self._finish(model, labels, heads is not None, node_weights)

    @property
    def n_edges(self) -> int:
        """The number of hyperedges as given, the empty ones included."""
        return len(self._weights)

    def largest_component(self) -> "Hypergraph":
        """The strongly connected component with the most nodes, and its part of each hyperedge."""
        keep, node_weights = self._largest_component()
        if keep.all():
            return self
        pins = [x if x is None else x[:, keep] for x in (self._tails, self._heads)]
        used = sum(np.diff(x.indptr) for x in pins if x is not None) > 0
        tails, heads = (x if x is None else x[used] for x in pins)
        return self._from_pins(self.labels[keep], tails, heads, self._weights[used], node_weights)

    def __reduce__(self) -> tuple[Any, ...]:
        pins = [x if x is None else x.nonzero() for x in (self._tails, self._heads)]
        return _restore_v1, (self.labels, *pins, self._weights, self._node_weights)

    def __repr__(self) -> str:
        kind = "directed" if self.directed else "undirected"
        return f"<Hypergraph: {kind}, {self.n_nodes:,} nodes, {self.n_edges:,} hyperedges>"


def _restore_v1(
    labels: Array, tails: Any, heads: Any, weights: Floats, node_weights: Any
) -> Hypergraph:
    """Stored pickles name this function: keep its name and its arguments."""
    shape = len(weights), len(labels)
    tails, heads = (x if x is None else pin_matrix(x[0], x[1], shape) for x in (tails, heads))
    return Hypergraph._from_pins(np.array(labels), tails, heads, weights, node_weights)


def pin_matrix(edges: Any, nodes: Any, shape: tuple[int, int]) -> Any:
    """A CSR matrix of hyperedges by nodes, with a 1 for each pin."""
    indices = np.asarray(edges, np.int64), np.asarray(nodes, np.int64)
    return sp.csr_array((np.ones(len(edges)), indices), shape=shape).sign()


def _from_lists(*families: Any) -> tuple[Array, list[Any]]:
    lists = [[_members(edge) for edge in _each(family, "hyperedges")] for family in families]
    flat = label_array(node for family in lists for edge in family for node in edge)
    if not len(flat):
        raise ValueError("the hypergraph has no nodes; give at least one hyperedge with two")
    labels, (numbers,) = number_nodes(flat)
    matrices = []
    for family in lists:
        edges = np.repeat(np.arange(len(family)), np.array([len(edge) for edge in family], int))
        matrices.append(pin_matrix(edges, numbers[: len(edges)], (len(family), len(labels))))
        numbers = numbers[len(edges) :]
    return labels, matrices


def _each(items: Any, what: str) -> Iterable[Any]:
    if isinstance(items, str | bytes) or not isinstance(items, Iterable):
        raise TypeError(f"expected a collection of {what}, such as a list, not {items!r}")
    return items.values() if isinstance(items, Mapping) and what == "hyperedges" else items


def _members(edge: Any) -> list[Hashable]:
    # A set of strings iterates differently in each process, which would change the node order.
    return sorted(edge, key=repr) if isinstance(edge, Set) else list(_each(edge, "nodes"))


def _from_incidence(matrix: Any) -> tuple[Array, Any, Any]:
    if np.ndim(matrix) != 2 or np.shape(matrix)[0] > _arcs.MAX_NODES:
        raise ValueError("an incidence matrix has a row for each node, and a column for each edge")
    coo = _arcs.checked_coo(matrix) if sp.issparse(matrix) else sp.coo_array(np.asarray(matrix))
    values, shape = as_floats("the entries", coo.data), coo.shape[::-1]
    if not np.isin(values, (-1, 0, 1)).all():
        raise ValueError("an incidence matrix holds only 0, 1 and -1; pass weights on their own")
    minus, plus = (pin_matrix(coo.col[x], coo.row[x], shape) for x in (values < 0, values > 0))
    labels = np.arange(shape[1], dtype=np.int64)
    return (labels, minus, plus) if minus.nnz else (labels, plus, None)
