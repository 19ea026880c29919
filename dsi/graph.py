"""The Graph type."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any, NoReturn, Self

import numpy as np
import scipy.sparse as sp

from dsi import _arcs
from dsi._arcs import Arcs
from dsi._checks import check_flag, warn
from dsi._containers import to_arcs
from dsi._core import kernels
from dsi._labels import Labels
from dsi._model import Model
from dsi._types import Array, Floats, Mask


class Cuttable:
    """What Graph and Hypergraph share."""

    _model: Model
    _labels: Labels
    _directed: bool
    _node_weights: Floats | None

    def _finish(self, model: Model, labels: Array, directed: bool, node_weights: Any) -> None:
        names = Labels(labels)
        if node_weights is not None:
            node_weights = names.node_weights(node_weights)
            model = model.with_volumes(node_weights)
        if np.count_nonzero(model.net.vol) < 2:
            raise ValueError("a cut needs at least two nodes of positive volume")
        model.learn_facts()
        vars(self).update(
            _model=model, _labels=names, _directed=bool(directed), _node_weights=node_weights
        )

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"a {type(self).__name__} is immutable; build a new one")

    @property
    def n_nodes(self) -> int:
        return len(self._labels.array)

    @property
    def labels(self) -> Array:
        """The names of the nodes, in node order (read-only)."""
        return self._labels.array

    @property
    def directed(self) -> bool:
        return self._directed

    def _largest_component(self) -> tuple[Mask, Floats | None]:
        """The nodes of the largest strong component, and their node weights."""
        component = self._model.components(kernels.Run())[0][: self.n_nodes]
        size = np.bincount(component)[component]
        if size.max() < 2:
            raise ValueError(
                "the graph has no cycle, so every strongly connected component is a single node; "
                "its conductance is 0, or read it as undirected"
            )
        keep = component == component[size.argmax()]
        return keep, None if self._node_weights is None else self._node_weights[keep]


class Graph(Cuttable):
    """A weighted graph: immutable, validated once, and safe to share between threads.

    Parameters
    ----------
    data
        A SciPy sparse or NumPy matrix (row i, column j is the arc i -> j), a networkx or igraph
        graph, a pandas, polars or Arrow table of arcs, a labelled square data frame, or a Graph.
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
            arcs = data if isinstance(data, Arcs) else to_arcs(data, weight, node_weights)
        model, directed = _orient(arcs, directed)
        self._finish(model, arcs.labels, directed, arcs.node_weights)

    @classmethod
    def from_edges(
        cls, source: Any, target: Any, weights: Any = None, *, directed: bool = True
    ) -> Self:
        """The graph with an arc from each source label to its target. Repeated arcs add up.

        >>> Graph.from_edges(["a", "b"], ["b", "a"], [2, 1]).labels.tolist()
        ['a', 'b']
        """
        return cls(_arcs.from_edges(source, target, weights, True), directed=directed)

    @property
    def n_arcs(self) -> int:
        """The nonzero entries of `to_scipy()`, so an undirected edge counts twice."""
        return int(np.count_nonzero(self._model.net.out) + np.count_nonzero(self._model.loops))

    def to_scipy(self) -> Any:
        """The adjacency matrix, as a new `scipy.sparse.csr_array`."""
        return self._model.to_scipy()

    def largest_component(self) -> "Graph":
        """The strongly connected component with the most nodes. Labels and node weights stay."""
        keep, node_weights = self._largest_component()
        if keep.all():
            return self
        arcs = _arcs.from_matrix(self.to_scipy()[keep][:, keep], self.labels[keep])
        return Graph(replace(arcs, node_weights=node_weights), directed=self.directed)

    def _as_arcs(self, *, weighted: bool) -> Arcs:
        matrix = self.to_scipy() if weighted else self.to_scipy().sign()
        return Arcs(matrix, self.labels, self.directed or None, self._node_weights)

    def __reduce__(self) -> tuple[Any, ...]:
        arcs = self._as_arcs(weighted=True)
        csr = arcs.matrix.data, arcs.matrix.indices, arcs.matrix.indptr
        return _restore_v1, (csr, self.labels, self.directed, self._node_weights)

    def __repr__(self) -> str:
        kind = "directed" if self.directed else "undirected"
        return f"<Graph: {kind}, {self.n_nodes:,} nodes, {self.n_arcs:,} arcs>"


def _restore_v1(csr: Any, labels: Array, directed: bool, node_weights: Any) -> Graph:
    """Stored pickles name this function: keep its name and its arguments."""
    arcs = _arcs.from_matrix(sp.csr_array(csr, shape=(len(labels),) * 2), np.array(labels))
    return Graph(replace(arcs, node_weights=node_weights), directed=directed)


def _orient(arcs: Arcs, directed: bool | None) -> tuple[Model, bool]:
    """Reconcile what the container holds with what the caller asked for."""
    matrix = arcs.matrix
    model, symmetric = Model.build(matrix)
    if arcs.directed is not None:
        if arcs.directed and directed in (None, True):
            return model, True
        edges = model.undirected(add_directions=True)
        return (Model.build(edges.to_scipy())[0], True) if directed else (edges, False)
    if directed is None and symmetric:
        warn(
            "this symmetric matrix is read as a directed graph of reciprocal arcs, whose "
            "conductance is half the undirected one (a factor of two); pass directed=False for "
            "the classical value, or directed=True to confirm"
        )
    if directed in (None, True):
        return model, True
    if not symmetric:
        if not np.allclose(model.net.out, model.net.into, rtol=1e-9, atol=0):
            raise ValueError(
                "directed=False needs a symmetric matrix; pass A + A.T to make each arc an edge"
            )
        model = Model.build((matrix + matrix.T) / 2)[0]
    return model.undirected(add_directions=False), False
