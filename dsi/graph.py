"""The Graph type."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any, Self

import numpy as np
import scipy.sparse as sp

from dsi._core.types import Array, Floats
from dsi._model.checks import NegativeWeightError, check_flag, warn
from dsi._model.cuttable import Cuttable, labels_of, largest_component_of, model_of, node_weights_of
from dsi._model.model import Model
from dsi.io.arc_list import from_edges
from dsi.io.arcs import Arcs, check_loops, from_matrix
from dsi.io.chains import states_kept, steady_flows
from dsi.io.objects.graphs import to_arcs
from dsi.messages import Message, Option


class Graph(Cuttable):
    """A weighted graph, directed or not.

    A Graph is immutable, validated once, and safe to share between threads. Later releases can
    read its pickles. The functions that take a graph also take any `data` that a Graph does, and
    then raise and warn as it does.

    Parameters
    ----------
    data : matrix, graph or table
        One of these:

        - A SciPy sparse or NumPy matrix, or a list of rows. Row i, column j is the arc from i to j.
        - A data frame with labelled rows and columns, read in the same way.
        - A networkx, igraph, rustworkx or PyTorch Geometric graph.
        - A pandas, polars or Arrow table with a row for each arc.
        - Another Graph.
    directed : bool, optional
        By default the container decides, and matrices and tables are directed. With False, a
        matrix must be symmetric, and each arc of any other container becomes an edge.
    weight : hashable, default "weight"
        The attribute or column that holds the weights. With None or False, each arc counts 1. If
        no edge of a graph object has a "weight", an attribute such as "capacity" is read in its
        place, with a warning.
    node_weights : array_like, mapping or str, optional
        Volumes to use in place of the degrees: numbers in node order, a mapping from labels, or
        the name of a node attribute. With all ones, conductance becomes edge expansion.

    Raises
    ------
    ValueError
        For a weight that is negative or not finite, or a graph that has no cut.
    TypeError
        For another kind of `data`, or weights that are not real numbers.

    Warns
    -----
    InputWarning
        If `data` could be read in several ways. The usual case is a symmetric matrix without
        `directed`: it is read as reciprocal arcs, whose conductance is half the undirected one.

    See Also
    --------
    Graph.from_edges : From lists of labels.
    Graph.from_markov : From a Markov chain.
    read_graph : From a file.

    Examples
    --------
    >>> import dsi
    >>> dsi.Graph([[0, 2], [1, 0]])
    <Graph: directed, 2 nodes, 2 arcs>

    >>> import pandas as pd
    >>> trips = pd.DataFrame({"source": ["a", "b"], "target": ["b", "a"], "riders": [30, 4]})
    >>> dsi.Graph(trips, weight="riders").to_scipy().toarray().tolist()
    [[0.0, 30.0], [4.0, 0.0]]
    """

    def __init__(
        self,
        data: Any,
        *,
        directed: bool | None = None,
        weight: Hashable = "weight",
        node_weights: Any = None,
    ) -> None:
        check_flag("directed", directed)
        if isinstance(data, Graph):
            arcs = data._as_arcs(weighted=weight is not None and weight is not False)
            if node_weights is not None:
                arcs = replace(arcs, node_weights=node_weights)
            if directed is None:
                directed = data.directed
        elif isinstance(data, Arcs):
            arcs = data
        else:
            arcs = to_arcs(data, weight, node_weights, directed)
        check_loops(arcs)

        if arcs.directed is None:
            model, directed = _model_of_matrix(arcs, directed)
        else:
            model, directed = _model_of_list(arcs, directed)
        super().__init__(model, arcs.labels, directed, arcs.node_weights)

    @classmethod
    def from_edges(
        cls, source: Any, target: Any, weights: Any = None, *, directed: bool = True
    ) -> Self:
        """Make a graph from the labels at the two ends of each arc.

        Parameters
        ----------
        source : sequence of labels
            The node that each arc leaves. A label is any hashable value but None or NaN.
        target : sequence of labels
            The node that each arc enters.
        weights : array_like, optional
            The weight of each arc, 1 by default. Repeated arcs add up.
        directed : bool, default True
            With False, each arc becomes an edge.

        Returns
        -------
        Graph
            Integer labels are sorted. Others keep the order in which they first appear.

        Raises
        ------
        ValueError
            If the lengths differ, a label is missing, or a weight is negative or not finite.

        Examples
        --------
        >>> import dsi
        >>> graph = dsi.Graph.from_edges(["Quay", "Park"], ["Park", "Quay"], [2, 1])
        >>> graph.labels.tolist()
        ['Quay', 'Park']
        """
        return cls(from_edges(source, target, weights), directed=directed)

    @classmethod
    def from_markov(
        cls,
        P: Any,
        *,
        stationary: Any = None,
        closed_class: bool = False,
        largest_component: bool = False,
    ) -> Self:
        """Make the graph whose conductance is the bottleneck ratio of a Markov chain.

        Parameters
        ----------
        P : matrix, graph or table
            The chances, percentages or counts of the steps from each row to each column, as
            anything that `Graph` takes. It may also be a rate matrix, whose rows sum to 0; the
            conductance is then a rate of escape. The chain need not be reversible.
        stationary : array_like or mapping, optional
            The stationary vector pi, in node order or by label, if you know it. It is checked. By
            default it is computed.
        closed_class : bool, default False
            Whether to keep only the largest class of states that no step leaves.
        largest_component : bool, default False
            Whether to keep only the largest class of states that all reach each other. This suits
            a chain that ends in an absorbing state. The steps that leave the class are dropped, and
            each state's other chances are scaled up to 1; rates stay as they are.

        Returns
        -------
        Graph
            Its arcs weigh ``pi[i] * P[i, j]``, and its volumes are pi.

        Raises
        ------
        ValueError
            If the chain is reducible and no class of two or more states is kept, `stationary` does
            not fit it, or pi or a cut's flow is too small for float64.

        Warns
        -----
        InputWarning
            If the columns add up and the rows do not, if only a few rows fail to add up, or if
            `closed_class` has several classes to choose from.

        Examples
        --------
        >>> import dsi
        >>> chain = dsi.Graph.from_markov([[0.9, 0.1], [0.3, 0.7]])
        >>> chain.volumes.round(3).tolist()
        [0.75, 0.25]
        >>> round(dsi.min_conductance(chain).conductance, 3)
        0.3

        A rate matrix:

        >>> dsi.Graph.from_markov([[-3, 3], [1, -1]]).volumes.tolist()
        [0.25, 0.75]
        """
        kept = states_kept(closed_class, largest_component)
        arcs = P._as_arcs(weighted=True) if isinstance(P, Graph) else _chain_arcs(P)

        # A Graph knows how each container means its arcs, but refuses the negative diagonal of a
        # rate matrix. So it gets the magnitudes, and the diagonal gets its sign back afterwards.
        magnitudes = replace(arcs, matrix=abs(arcs.matrix), node_weights=None)
        unsigned = Graph(magnitudes, directed=True)
        negative_diagonal = arcs.matrix.diagonal().clip(max=0)
        steps = sp.csr_array(unsigned.to_scipy() + sp.diags(2 * negative_diagonal))

        if stationary is not None:
            stationary = labels_of(unsigned).node_weights(stationary, "stationary")
        flows = steady_flows(steps, unsigned.labels, stationary, kept)
        return cls(flows, directed=True)

    @property
    def n_arcs(self) -> int:
        """The number of nonzero entries of `to_scipy`, in which an undirected edge counts twice."""
        model = model_of(self)
        outgoing = model.digraph.weights[0]
        return int(np.count_nonzero(outgoing) + np.count_nonzero(model.loops))

    def to_scipy(self) -> sp.csr_array:
        """Give the adjacency matrix.

        Returns
        -------
        scipy.sparse.csr_array
            A new matrix in node order, whose row i and column j is the arc from i to j. It is
            symmetric for an undirected graph.

        Examples
        --------
        >>> import dsi
        >>> graph = dsi.Graph.from_edges(["a", "b"], ["b", "a"], [2, 1])
        >>> graph.to_scipy().toarray().tolist()
        [[0.0, 2.0], [1.0, 0.0]]
        """
        return model_of(self).to_scipy()

    def largest_component(self) -> "Graph":
        """Keep the strongly connected component with the most nodes.

        A graph with several components has conductance 0, so this is often the part to cut.

        Returns
        -------
        Graph
            The component, with its labels and any node weights.

        Raises
        ------
        ValueError
            If every component is a single node.

        Examples
        --------
        >>> import dsi
        >>> graph = dsi.Graph.from_edges(["a", "b", "b"], ["b", "a", "c"])
        >>> graph.largest_component().labels.tolist()
        ['a', 'b']
        """
        keep, _ = largest_component_of(self)
        return self.subgraph(keep)

    def subgraph(self, nodes: Any) -> "Graph":
        """Keep the given nodes, and the arcs among them.

        Parameters
        ----------
        nodes : collection of labels or array_like of bool
            The nodes to keep, as labels or as a mask in node order.

        Returns
        -------
        Graph
            The nodes keep their order, their labels and any node weights.

        Raises
        ------
        ValueError
            For an unknown node, or if fewer than two of the nodes are left with volume.

        Examples
        --------
        >>> import dsi
        >>> triangle = dsi.Graph.from_edges(["a", "b", "c"], ["b", "c", "a"])
        >>> triangle.subgraph(["b", "a"]).labels.tolist()
        ['a', 'b']
        """
        keep = labels_of(self).mask(nodes)
        if keep.all():
            return self

        matrix = self.to_scipy()[keep][:, keep]
        arcs = from_matrix(matrix, self.labels[keep])
        node_weights = node_weights_of(self)
        if node_weights is not None:
            arcs = replace(arcs, node_weights=node_weights[keep])
        return Graph(arcs, directed=self.directed)

    def _as_arcs(self, *, weighted: bool) -> Arcs:
        matrix = self.to_scipy()
        if not weighted:
            matrix = matrix.sign()
        # An undirected graph lists each edge twice, as a plain matrix does.
        directed = True if self.directed else None
        return Arcs(matrix, self.labels, directed, node_weights_of(self))

    def __reduce__(self) -> tuple[Any, ...]:
        matrix = self.to_scipy()
        csr = (matrix.data, matrix.indices, matrix.indptr)
        return _restore_v1, (csr, self.labels, self.directed, node_weights_of(self))

    def __repr__(self) -> str:
        kind = "directed" if self.directed else "undirected"
        return f"<Graph: {kind}, {self.n_nodes:,} nodes, {self.n_arcs:,} arcs>"


def _restore_v1(
    csr: tuple[Floats, Array, Array], labels: Array, directed: bool, node_weights: Floats | None
) -> Graph:
    """Stored pickles name this function: keep its name and its arguments."""
    n = len(labels)
    arcs = from_matrix(sp.csr_array(csr, shape=(n, n)), np.array(labels))
    return Graph(replace(arcs, node_weights=node_weights), directed=directed)


def _chain_arcs(data: object) -> Arcs:
    if isinstance(data, Arcs):
        return data
    try:
        return to_arcs(data, "weight", None, True)
    except NegativeWeightError as error:
        raise ValueError(
            Message("{}, or clip them at 0 if they come from rounding", error)
        ) from None


def _model_of_list(arcs: Arcs, directed: bool | None) -> tuple[Model, bool]:
    """The model and whether it is directed, from a container that lists each arc or edge once."""
    model, _ = Model.build(arcs.matrix)
    if directed is None:
        directed = bool(arcs.directed)
    if directed and arcs.directed:
        return model, True

    edges = model.undirected(add_directions=True)
    if not directed:
        return edges, False
    reciprocal_arcs, _ = Model.build(edges.to_scipy())
    return reciprocal_arcs, True


def _model_of_matrix(arcs: Arcs, directed: bool | None) -> tuple[Model, bool]:
    """The model and whether it is directed, from a plain matrix, which has an edge both ways."""
    matrix = arcs.matrix
    model, is_symmetric = Model.build(matrix)
    if directed:
        return model, True

    if directed is None:
        # With node weights, the two readings give the same values.
        readings_differ = arcs.node_weights is None
        if readings_differ and (is_symmetric or model.is_nearly_symmetric()):
            warn(
                Message(
                    "this symmetric matrix is read as a directed graph of reciprocal arcs, whose "
                    "conductance is half the undirected one (a factor of two); pass {} for "
                    "the classical value, or {} to confirm",
                    Option("directed", False),
                    Option("directed", True),
                )
            )
        return model, True

    if not is_symmetric:
        if not model.is_nearly_symmetric():
            raise ValueError(
                Message(
                    "{} needs a symmetric matrix; pass A + A.T to make each arc an edge",
                    Option("directed", False),
                )
            )
        model, _ = Model.build((matrix + matrix.T) / 2)
    return model.undirected(add_directions=False), False
