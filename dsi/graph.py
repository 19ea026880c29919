"""The Graph type."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any, Self

import numpy as np
import scipy.sparse as sp

from dsi._core.types import Array
from dsi._model.checks import check_flag, warn
from dsi._model.cuttable import Cuttable, labels_of, largest_component_of, model_of, node_weights_of
from dsi._model.model import Model
from dsi.io.arc_list import from_edges
from dsi.io.arcs import Arcs, check_loops, from_matrix
from dsi.io.chains import steady_flows
from dsi.io.objects.graphs import to_arcs


class Graph(Cuttable):
    """A weighted graph: immutable, validated once, and safe to share between threads.

    Parameters
    ----------
    data
        A SciPy sparse or NumPy matrix (row i, column j is the arc i -> j), a networkx, igraph,
        rustworkx or PyTorch Geometric graph, a pandas, polars or Arrow table of arcs, a data frame
        with labelled rows and columns, or a Graph.
    directed
        None follows the container; matrices and tables are directed. With False, a matrix must be
        symmetric, and each arc of any other container becomes an edge.
    weight
        The attribute or column that holds the weights. None or False counts each arc as 1.
    node_weights
        Volumes to use in place of the degrees: numbers in node order, a mapping from labels, or
        the name of a node attribute. All ones gives edge expansion.

    Raises
    ------
    ValueError, TypeError
        For weights that are not finite, real and at least 0, or a graph that has no cut.

    Examples
    --------
    >>> Graph([[0, 2], [1, 0]])
    <Graph: directed, 2 nodes, 2 arcs>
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
            directed = data.directed if directed is None else directed
        else:
            arcs = data if isinstance(data, Arcs) else to_arcs(data, weight, node_weights, directed)
        check_loops(arcs)
        model, directed = _orient(arcs, directed)
        super().__init__(model, arcs.labels, directed, arcs.node_weights)

    @classmethod
    def from_edges(
        cls, source: Any, target: Any, weights: Any = None, *, directed: bool = True
    ) -> Self:
        """The graph with an arc from each source label to its target. Repeated arcs add up.

        >>> Graph.from_edges(["a", "b"], ["b", "a"], [2, 1]).labels.tolist()
        ['a', 'b']
        """
        return cls(from_edges(source, target, weights), directed=directed)

    @classmethod
    def from_markov(cls, P: Any, *, stationary: Any = None, closed_class: bool = False) -> Self:
        """The graph whose conductance is the bottleneck ratio of a Markov chain.

        Its arcs weigh pi[i] * P[i, j], and its volumes are the stationary vector pi.

        Parameters
        ----------
        P
            The chances, percentages or counts of the steps from each row to each column, as
            anything that Graph takes. It may also be a rate matrix, whose rows sum to 0; the
            conductance is then a rate of escape. The chain need not be reversible.
        stationary
            pi, in node order or by label, if you know it. It is checked.
        closed_class
            Whether to keep only the largest class of states that no step leaves.

        Raises
        ------
        ValueError
            If the chain is reducible, or pi or a cut's flow is too small for float64.

        Examples
        --------
        >>> Graph.from_markov([[0.5, 0.5], [0.25, 0.75]]).to_scipy().toarray().round(3).tolist()
        [[0.167, 0.167], [0.167, 0.5]]
        >>> Graph.from_markov([[-3, 3], [1, -1]]).volumes.tolist()
        [0.25, 0.75]
        """
        check_flag("closed_class", closed_class)
        arcs = P._as_arcs(weighted=True) if isinstance(P, Graph) else _chain_arcs(P)
        sizes = Graph(replace(arcs, matrix=abs(arcs.matrix), node_weights=None), directed=True)
        # A Graph knows how each container means its arcs, but takes no negative diagonal.
        steps = sp.csr_array(sizes.to_scipy() + sp.diags(2 * arcs.matrix.diagonal().clip(max=0)))
        if stationary is not None:
            stationary = labels_of(sizes).node_weights(stationary, "stationary")
        return cls(steady_flows(steps, sizes.labels, stationary, closed_class), directed=True)

    @property
    def n_arcs(self) -> int:
        """The nonzero entries of `to_scipy()`, so an undirected edge counts twice."""
        return int(
            np.count_nonzero(model_of(self).digraph.weights[0])
            + np.count_nonzero(model_of(self).loops)
        )

    def to_scipy(self) -> Any:
        """The adjacency matrix, as a new `scipy.sparse.csr_array`."""
        return model_of(self).to_scipy()

    def largest_component(self) -> "Graph":
        """The strongly connected component with the most nodes. Labels and node weights stay."""
        return self.subgraph(largest_component_of(self)[0])

    def subgraph(self, nodes: Any) -> "Graph":
        """The graph among these labels, or this mask. The order and any node weights stay.

        >>> Graph.from_edges([*"abc"], [*"bca"]).subgraph(["b", "a"])
        <Graph: directed, 2 nodes, 1 arcs>
        """
        keep, node_weights = labels_of(self).mask(nodes), node_weights_of(self)
        if keep.all():
            return self
        arcs = from_matrix(self.to_scipy()[keep][:, keep], self.labels[keep])
        kept = None if node_weights is None else node_weights[keep]
        return Graph(replace(arcs, node_weights=kept), directed=self.directed)

    def _as_arcs(self, *, weighted: bool) -> Arcs:
        matrix = self.to_scipy() if weighted else self.to_scipy().sign()
        return Arcs(matrix, self.labels, self.directed or None, node_weights_of(self))

    def __reduce__(self) -> tuple[Any, ...]:
        arcs = self._as_arcs(weighted=True)
        csr = arcs.matrix.data, arcs.matrix.indices, arcs.matrix.indptr
        return _restore_v1, (csr, self.labels, self.directed, node_weights_of(self))

    def __repr__(self) -> str:
        kind = "directed" if self.directed else "undirected"
        return f"<Graph: {kind}, {self.n_nodes:,} nodes, {self.n_arcs:,} arcs>"


def _restore_v1(csr: Any, labels: Array, directed: bool, node_weights: Any) -> Graph:
    """Stored pickles name this function: keep its name and its arguments."""
    arcs = from_matrix(sp.csr_array(csr, shape=(len(labels),) * 2), np.array(labels))
    return Graph(replace(arcs, node_weights=node_weights), directed=directed)


def _chain_arcs(data: Any) -> Arcs:
    try:
        return data if isinstance(data, Arcs) else to_arcs(data, "weight", None, True)
    except ValueError as error:
        hint = ", or clip them at 0 if they come from rounding" * ("negative" in str(error))
        raise ValueError(f"{error}{hint}") from None


def _orient(arcs: Arcs, directed: bool | None) -> tuple[Model, bool]:
    """Reconcile what the container holds with what the caller asked for."""
    matrix = arcs.matrix
    model, symmetric = Model.build(matrix)
    if arcs.directed is not None:
        if arcs.directed and directed in (None, True):
            return model, True
        edges = model.undirected(add_directions=True)
        return (Model.build(edges.to_scipy())[0], True) if directed else (edges, False)
    # With node weights, the two readings give the same values.
    is_in_doubt = directed is None and arcs.node_weights is None
    if is_in_doubt and (symmetric or model.is_nearly_symmetric()):
        warn(
            "this symmetric matrix is read as a directed graph of reciprocal arcs, whose "
            "conductance is half the undirected one (a factor of two); pass directed=False for "
            "the classical value, or directed=True to confirm"
        )
    if directed in (None, True):
        return model, True
    if not symmetric:
        if not model.is_nearly_symmetric():
            raise ValueError(
                "directed=False needs a symmetric matrix; pass A + A.T to make each arc an edge"
            )
        model = Model.build((matrix + matrix.T) / 2)[0]
    return model.undirected(add_directions=False), False
