"""What Graph and Hypergraph share, and the package's way to what they hold."""

from typing import Any, NoReturn

import numpy as np

from dsi._core.types import Array, Floats, Mask
from dsi._model.arithmetic import times_power
from dsi._model.labels import Labels
from dsi._model.model import Model
from dsi.messages import Message, Option

LARGEST_COMPONENT = Option("largest_component", True, "graph.largest_component()")


class Cuttable:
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

    @property
    def volumes(self) -> Floats:
        """The volume of each node, in node order (read-only). For a Markov chain it is pi."""
        model = self._model
        volumes = np.array(times_power(model.digraph.vol[: self.n_nodes], -model.scale.volume))
        volumes.flags.writeable = False
        return volumes

    def components(self) -> Array:
        """Each node's strongly connected component, from 0. No arc leads to a higher number."""
        component, count = self._model.components
        component = component[: self.n_nodes]
        is_used = np.bincount(component, minlength=count) > 0  # Some hold only helper nodes.
        return (np.cumsum(is_used) - 1)[component]


def model_of(graph: Cuttable) -> Model:
    return graph._model


def labels_of(graph: Cuttable) -> Labels:
    return graph._labels


def node_weights_of(graph: Cuttable) -> Floats | None:
    return graph._node_weights


def largest_component_of(graph: Cuttable) -> tuple[Mask, Floats | None]:
    """The nodes of the largest strong component, and their node weights."""
    component = graph.components()
    size = np.bincount(component)[component]
    if size.max() < 2:
        raise ValueError(
            Message(
                "the graph has no cycle, so every strongly connected component is a single "
                "node; if its arcs stand for edges, pass {} to read it as undirected",
                Option("directed", False),
            )
        )
    keep = component == component[size.argmax()]
    return keep, None if graph._node_weights is None else graph._node_weights[keep]
