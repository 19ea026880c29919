"""The Hypergraph type."""

from dataclasses import replace
from typing import Any, Self

import numpy as np
import scipy.sparse as sp

from dsi._core.types import Array, Floats
from dsi._model.checks import as_weights
from dsi._model.cuttable import Cuttable, largest_component_of, node_weights_of
from dsi._model.gadgets import GadgetModel
from dsi.io.arcs import to_incidence
from dsi.io.objects.frames import is_frame
from dsi.io.objects.hyperedges import (
    Hyperedges,
    from_incidence,
    from_lists,
    from_table,
    in_edge_order,
)


class Hypergraph(Cuttable):
    """A weighted hypergraph: immutable, and accepted wherever a Graph is, except by `local_cut`.

    A hyperedge is cut when it has nodes on both sides. A node's volume is the weight of the
    hyperedges that it is in. A node counts once in a hyperedge that repeats it.

    Parameters
    ----------
    edges
        A collection of nodes for each hyperedge, or a mapping whose values are those. A sparse
        matrix or an array of zeros and ones is an incidence matrix, as for `from_incidence`.
        A data frame is that too, or a table of members with the columns 'edge' and 'node'.
        A Hypergraph is copied, with any new weights or node weights.
    weights
        One number for each hyperedge; 1 by default. A mapping or a Series is matched by name.
    node_weights
        Volumes to use instead, as for Graph.

    Examples
    --------
    >>> Hypergraph([["a", "b", "c"], ["c", "d"]], [2, 1])
    <Hypergraph: undirected, 4 nodes, 2 hyperedges>
    """

    _edges: Hyperedges

    def __init__(self, edges: Any, weights: Any = None, *, node_weights: Any = None) -> None:
        if isinstance(edges, Hypergraph):
            node_weights = node_weights_of(edges) if node_weights is None else node_weights
            edges = edges._edges if weights is None else replace(edges._edges, weights=weights)
        given = edges if isinstance(edges, Hyperedges) else _as_hyperedges(edges, weights)
        count = given.tails.shape[0]
        weights = np.ones(count) if given.weights is None else as_weights("weights", given.weights)
        if weights.shape != (count,):
            raise ValueError(f"there are {count} hyperedges, but weights of shape {weights.shape}")
        directed = given.heads is not None
        heads = given.heads if directed else given.tails
        model = GadgetModel.from_incidence(given.tails, heads, weights)
        vars(self).update(_edges=replace(given, weights=weights.copy()))
        super().__init__(model, given.labels, directed, node_weights)

    @classmethod
    def from_directed(
        cls, tails: Any, heads: Any, weights: Any = None, *, node_weights: Any = None
    ) -> Self:
        """Hyperedge k leaves a set that holds one of `tails[k]` and lacks one of `heads[k]`.

        >>> Hypergraph.from_directed([["a", "b"], ["c"]], [["c"], ["a", "b"]]).directed
        True
        """
        labels, (starts, ends) = from_lists(tails, in_edge_order(heads, tails))
        weights = in_edge_order(weights, tails)
        if starts.shape != ends.shape:
            raise ValueError(f"there are {starts.shape[0]} tail sets but {ends.shape[0]} head sets")
        return cls(Hyperedges(labels, starts, ends, weights), node_weights=node_weights)

    @classmethod
    def from_incidence(cls, matrix: Any, weights: Any = None, *, node_weights: Any = None) -> Self:
        """From a matrix with a row for each node and a column for each hyperedge.

        A data frame keeps its labels. A 1 puts a node in a hyperedge.
        If any entry is -1 the hypergraph is directed: -1 is a tail and 1 a head.
        """
        return cls(from_incidence(matrix, weights), node_weights=node_weights)

    @property
    def n_edges(self) -> int:
        """The number of hyperedges as given, the empty ones included."""
        return len(self._edges.weights)

    def largest_component(self) -> "Hypergraph":
        """The strongly connected component with the most nodes, and its part of each hyperedge."""
        keep, node_weights = largest_component_of(self)
        if keep.all():
            return self
        ends = [x if x is None else x[:, keep] for x in (self._edges.tails, self._edges.heads)]
        used = sum(np.diff(x.indptr) for x in ends if x is not None) > 0
        tails, heads = (x if x is None else x[used] for x in ends)
        kept = Hyperedges(self.labels[keep], tails, heads, self._edges.weights[used])
        return Hypergraph(kept, node_weights=node_weights)

    def __reduce__(self) -> tuple[Any, ...]:
        ends = [x if x is None else x.nonzero() for x in (self._edges.tails, self._edges.heads)]
        return _restore_v1, (self.labels, *ends, self._edges.weights, node_weights_of(self))

    def __repr__(self) -> str:
        kind = "directed" if self.directed else "undirected"
        return f"<Hypergraph: {kind}, {self.n_nodes:,} nodes, {self.n_edges:,} hyperedges>"


def hyperedges_of(graph: Hypergraph) -> Hyperedges:
    """As they were given."""
    return graph._edges


def _restore_v1(
    labels: Array, tails: Any, heads: Any, weights: Floats, node_weights: Any
) -> Hypergraph:
    """Stored pickles name this function: keep its name and its arguments."""
    shape = len(weights), len(labels)
    tails, heads = (x if x is None else to_incidence(x[0], x[1], shape) for x in (tails, heads))
    edges = Hyperedges(np.array(labels), tails, heads, weights)
    return Hypergraph(edges, node_weights=node_weights)


def _as_hyperedges(edges: Any, weights: Any) -> Hyperedges:
    is_array = isinstance(edges, np.ndarray) and edges.dtype.kind in "biuf"
    if is_frame(edges) and not hasattr(type(edges), "to_frame"):  # A Series lists hyperedges.
        return from_table(edges, weights)
    if sp.issparse(edges) or (is_array and np.isin(edges, (-1, 0, 1)).all()):
        return from_incidence(edges, weights)
    labels, (incidence,) = from_lists(edges)
    return Hyperedges(labels, incidence, None, in_edge_order(weights, edges))
