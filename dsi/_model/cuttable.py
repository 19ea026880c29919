"""What Graph and Hypergraph share, and the package's way to their private fields."""

from typing import Any, NoReturn

import numpy as np

from dsi._core.types import Array, Floats, Mask
from dsi._model.arithmetic import times_power
from dsi._model.labels import Labels
from dsi._model.model import Model
from dsi.messages import Message, Option

LARGEST_COMPONENT = Option("largest_component", text="graph.largest_component()")
LAYERS = Option("layers", True, "dsi.layers(graph)")


class Cuttable:
    """The base of Graph and Hypergraph: a model for the kernels, and the names of its nodes."""

    _model: Model
    _labels: Labels
    _directed: bool
    _node_weights: Floats | None

    def __init__(self, model: Model, labels: Array, directed: bool, node_weights: Any) -> None:
        names = Labels(labels)
        if node_weights is not None:
            node_weights = names.node_weights(node_weights)
            model = model.with_volumes(node_weights)
        if np.count_nonzero(model.digraph.vol) < 2:
            raise ValueError("a cut needs at least two nodes of positive volume")

        model = model.scaled()
        model.learn_facts()
        # Plain assignment is refused, here as everywhere.
        vars(self).update(
            _model=model, _labels=names, _directed=bool(directed), _node_weights=node_weights
        )

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"a {type(self).__name__} is immutable; build a new one")

    @property
    def n_nodes(self) -> int:
        """The number of nodes."""
        return len(self._labels.array)

    @property
    def labels(self) -> Array:
        """The names of the nodes, as a read-only array whose order is the *node order*."""
        return self._labels.array

    @property
    def directed(self) -> bool:
        """Whether the arcs or hyperedges have a direction."""
        return self._directed

    @property
    def volumes(self) -> Floats:
        """The volume of each node, as a read-only array in node order.

        That is the weight of the arcs that leave or enter it, or of the edges or hyperedges that
        it is in. Node weights take its place, and so does a Markov chain's stationary vector.
        """
        model = self._model
        scaled = model.digraph.vol[: self.n_nodes]
        volumes = np.array(times_power(scaled, -model.scale.volume))
        volumes.flags.writeable = False
        return volumes

    def components(self) -> Array:
        """Number the strongly connected components.

        Returns
        -------
        numpy.ndarray of int
            Each node's component, in node order and numbered from 0. No arc leads to a higher
            number.

        See Also
        --------
        largest_component : Keep only the one with the most nodes.

        Examples
        --------
        No arc leads back from ``c``, so it is a component by itself.

        >>> import dsi
        >>> graph = dsi.Graph.from_edges(["a", "b", "b"], ["b", "a", "c"])
        >>> graph.components().tolist()
        [1, 1, 0]
        """
        component, count = self._model.components
        component = component[: self.n_nodes]
        is_used = np.bincount(component, minlength=count) > 0  # Some hold only helper nodes.
        new_number = np.cumsum(is_used) - 1
        return new_number[component]


def model_of(graph: Cuttable) -> Model:
    return graph._model


def labels_of(graph: Cuttable) -> Labels:
    return graph._labels


def node_weights_of(graph: Cuttable) -> Floats | None:
    return graph._node_weights


def largest_component_of(graph: Cuttable) -> tuple[Mask, Floats | None]:
    """The nodes of the largest strong component, and their node weights."""
    component = graph.components()
    # Sizes are listed by node, so that a tie goes to the component of the earliest node.
    size = np.bincount(component)[component]
    if size.max() < 2:
        raise ValueError(
            Message(
                "the graph has no cycle, so every strongly connected component is a single "
                "node; see its order with {}, or if its arcs stand for edges, pass {} to read it "
                "as undirected",
                LAYERS,
                Option("directed", False),
            )
        )

    keep = component == component[size.argmax()]
    if graph._node_weights is None:
        return keep, None
    return keep, graph._node_weights[keep]
