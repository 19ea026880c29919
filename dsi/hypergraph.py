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
    from_collections,
    from_incidence,
    from_lists,
    from_table,
    in_edge_order,
)


class Hypergraph(Cuttable):
    """A weighted hypergraph, directed or not.

    A hyperedge is cut when it has nodes on both sides. A node's volume is the weight of the
    hyperedges that it is in, and it counts once in a hyperedge that repeats it. Like a `Graph`, a
    Hypergraph is immutable, and later releases can read its pickles.

    Parameters
    ----------
    edges : collection of collections, mapping, matrix, table or Hypergraph
        One of these:

        - A collection of nodes for each hyperedge, or a mapping whose values are those.
        - An incidence matrix, as for `from_incidence`: a sparse matrix, a data frame, or a NumPy
          array whose entries are all 0, 1 or -1.
        - A table with a row for each member of a hyperedge, in the columns "edge" and "node".
        - Another Hypergraph, which is copied with any new weights or node weights.
    weights : array_like, mapping or pandas.Series, optional
        The weight of each hyperedge, 1 by default. A mapping or a Series is matched by name.
    node_weights : array_like or mapping, optional
        Volumes to use in place of the usual ones, in node order or by label.

    Raises
    ------
    ValueError
        For weights that are negative, not finite or of the wrong number, or a hypergraph that has
        no cut.
    TypeError
        If a hyperedge is no collection of nodes.

    See Also
    --------
    Hypergraph.from_directed : From tails and heads.
    read_graph : From a file.

    Notes
    -----
    These take a Hypergraph: `min_conductance`, `profile`, `conductance`, `measure_cut`,
    `sweep_cut`, `improve`, `verify`, `plot.cut`, `plot.bottlenecks`, `plot.nodes`,
    `plot.partition`, `plot.layers` and `plot.flow`.

    These refuse it with a TypeError: `bottlenecks`, `local_cut`, `crossing_arcs`, `cluster`,
    `hierarchy`, `layers`, `decompose`, `measure_partition`, `memberships`, `continuous.r`,
    `continuous.subgradient`, `plot.crossing`, `Graph` and `Graph.from_markov`.

    Examples
    --------
    >>> import dsi
    >>> teams = dsi.Hypergraph([["a", "b", "c"], ["c", "d"], ["d", "e", "f"]], [2, 1, 3])
    >>> teams
    <Hypergraph: undirected, 6 nodes, 3 hyperedges>
    >>> dsi.min_conductance(teams).nodes.tolist()
    ['a', 'b', 'c']
    """

    _edges: Hyperedges

    def __init__(self, edges: Any, weights: Any = None, *, node_weights: Any = None) -> None:
        if isinstance(edges, Hypergraph):
            given = edges._edges
            if weights is not None:
                given = replace(given, weights=weights)
            if node_weights is None:
                node_weights = node_weights_of(edges)
        else:
            given = _as_hyperedges(edges, weights)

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
        """Make a directed hypergraph from the tails and the heads of each hyperedge.

        A hyperedge leaves a set that holds one of its tails and lacks one of its heads.

        Parameters
        ----------
        tails : collection of collections or mapping
            The nodes that each hyperedge leads from.
        heads : collection of collections or mapping
            The nodes that each hyperedge leads to.
        weights : array_like, mapping or pandas.Series, optional
            As for `Hypergraph`.
        node_weights : array_like or mapping, optional
            As for `Hypergraph`.

        Returns
        -------
        Hypergraph
            The directed hypergraph.

        Raises
        ------
        ValueError
            If `tails` and `heads` differ in length, and as for `Hypergraph`.

        Examples
        --------
        A reaction and its reverse:

        >>> import dsi
        >>> reactants = [["H2", "O2"], ["H2O"]]
        >>> products = [["H2O"], ["H2", "O2"]]
        >>> dsi.Hypergraph.from_directed(reactants, products, [9, 1])
        <Hypergraph: directed, 3 nodes, 2 hyperedges>
        """
        labels, (tail_matrix, head_matrix) = from_lists(tails, in_edge_order(heads, tails))
        weights = in_edge_order(weights, tails)
        if tail_matrix.shape != head_matrix.shape:
            raise ValueError(
                f"there are {tail_matrix.shape[0]} tail sets but {head_matrix.shape[0]} head sets"
            )
        edges = Hyperedges(labels, tail_matrix, head_matrix, weights)
        return cls(edges, node_weights=node_weights)

    @classmethod
    def from_incidence(cls, matrix: Any, weights: Any = None, *, node_weights: Any = None) -> Self:
        """Make a hypergraph from a matrix with a row for each node and a column for each hyperedge.

        Parameters
        ----------
        matrix : array_like, sparse matrix or data frame
            A 1 puts a node in a hyperedge. If any entry is -1, the hypergraph is directed: -1
            marks a tail, and 1 a head.
        weights : array_like, mapping or pandas.Series, optional
            As for `Hypergraph`.
        node_weights : array_like or mapping, optional
            As for `Hypergraph`.

        Returns
        -------
        Hypergraph
            Its labels are those of a data frame's rows, or else numbers from 0.

        Raises
        ------
        ValueError
            If a data frame repeats a node, and as for `Hypergraph`.

        Examples
        --------
        >>> import dsi
        >>> dsi.Hypergraph.from_incidence([[1, 0], [1, 0], [1, 1], [0, 1]])
        <Hypergraph: undirected, 4 nodes, 2 hyperedges>
        """
        return cls(from_incidence(matrix, weights), node_weights=node_weights)

    @property
    def n_edges(self) -> int:
        """The number of hyperedges as given, the empty ones included."""
        return len(self._edges.weights)

    def largest_component(self) -> "Hypergraph":
        """Keep the strongly connected component with the most nodes.

        Returns
        -------
        Hypergraph
            The component, with its labels, any node weights, and its part of each hyperedge.

        Raises
        ------
        ValueError
            If every component is a single node.

        Examples
        --------
        >>> import dsi
        >>> teams = dsi.Hypergraph([["a", "b", "c"], ["x", "y"]])
        >>> teams.largest_component().labels.tolist()
        ['a', 'b', 'c']
        """
        keep, node_weights = largest_component_of(self)
        if keep.all():
            return self

        tails = self._edges.tails[:, keep]
        has_nodes = np.diff(tails.indptr) > 0
        heads = self._edges.heads
        if heads is not None:
            heads = heads[:, keep]
            has_nodes |= np.diff(heads.indptr) > 0
            heads = heads[has_nodes]

        weights = self._edges.weights[has_nodes]
        edges = Hyperedges(self.labels[keep], tails[has_nodes], heads, weights)
        return Hypergraph(edges, node_weights=node_weights)

    def __reduce__(self) -> tuple[Any, ...]:
        tails = self._edges.tails.nonzero()
        heads = None if self._edges.heads is None else self._edges.heads.nonzero()
        return _restore_v1, (self.labels, tails, heads, self._edges.weights, node_weights_of(self))

    def __repr__(self) -> str:
        kind = "directed" if self.directed else "undirected"
        return f"<Hypergraph: {kind}, {self.n_nodes:,} nodes, {self.n_edges:,} hyperedges>"


def hyperedges_of(graph: Hypergraph) -> Hyperedges:
    """The hyperedges as they were given, without the model's helper nodes and scaling."""
    return graph._edges


def _restore_v1(
    labels: Array,
    tails: tuple[Array, Array],
    heads: tuple[Array, Array] | None,
    weights: Floats,
    node_weights: Floats | None,
) -> Hypergraph:
    """Stored pickles name this function: keep its name and its arguments."""
    shape = (len(weights), len(labels))
    tail_matrix = to_incidence(*tails, shape)
    head_matrix = None if heads is None else to_incidence(*heads, shape)
    edges = Hyperedges(np.array(labels), tail_matrix, head_matrix, weights)
    return Hypergraph(edges, node_weights=node_weights)


def _as_hyperedges(edges: Any, weights: Any) -> Hyperedges:
    if isinstance(edges, Hyperedges):
        return edges
    is_series = hasattr(type(edges), "to_frame")  # A Series lists hyperedges, as a mapping does.
    if is_frame(edges) and not is_series:
        return from_table(edges, weights)
    if _is_incidence_matrix(edges):
        return from_incidence(edges, weights)
    return from_collections(edges, weights)


def _is_incidence_matrix(edges: object) -> bool:
    """An array with other numbers than 0, 1 and -1 lists the nodes of a hyperedge in each row."""
    if isinstance(edges, np.ndarray) and edges.dtype.kind in "biuf":
        return bool(np.isin(edges, (-1, 0, 1)).all())
    return bool(sp.issparse(edges))
