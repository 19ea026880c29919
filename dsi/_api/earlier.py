"""The `init` of `cluster`: parts of an earlier graph, whose nodes may have come and gone."""

import numbers
from typing import Any

import numpy as np

from dsi._api.assignments import (
    as_assignment,
    has_no_labels_to_match,
    is_collection,
    labels_and_parts,
    only_part,
)
from dsi._core.types import Array
from dsi._model.checks import warn
from dsi._model.cuttable import labels_of
from dsi._model.labels import is_missing, label_array, number_nodes
from dsi._parts.earlier import NEW, EarlierParts
from dsi.graph import Graph
from dsi.messages import Message, Option
from dsi.partition import Partition

_FEW_KNOWN = 0.1  # Labels that are numbers can share so many of the nodes by chance.
_LISTED = 3  # A message shows this many labels.


def as_earlier_parts(graph: Graph, init: Any, k: int | None) -> EarlierParts:
    """From any form that `measure_partition` takes. With a k, they must be so many."""
    if k is not None and isinstance(init, Partition) and has_no_labels_to_match(graph, init):
        init = init.assignment
    labels, names = _labels_and_names(graph, init)

    nodes = labels_of(graph).find(labels)
    is_known = nodes >= 0
    if not is_known.any():
        raise _no_shared_label(graph, labels)
    _check_no_repeats(graph, nodes[is_known])
    if is_known.sum() < _FEW_KNOWN * graph.n_nodes:
        warn(
            Message(
                "{} has a part for only {:,} of the {:,} nodes; check that it is of this graph",
                Option("init"),
                is_known.sum(),
                graph.n_nodes,
            )
        )

    distinct_names, (part_of_known,) = number_nodes(names[is_known])
    part = np.full(graph.n_nodes, NEW, np.int32)
    part[nodes[is_known]] = part_of_known
    earlier = EarlierParts(part, _wanted_numbers(distinct_names))

    if k is not None and earlier.count != k:
        raise ValueError(
            Message(
                "{} has {} parts, and {} is {}; make them agree, or leave {} out",
                Option("init"),
                earlier.count,
                Option("k"),
                k,
                Option("k"),
            )
        )
    return earlier


def _labels_and_names(graph: Graph, init: Any) -> tuple[Array, Array]:
    """The labels that `init` gives a part, and the name of that part for each."""
    if isinstance(init, Partition):
        return labels_and_parts(init)

    if hasattr(type(init), "columns"):
        raise TypeError(
            "init must map labels to parts, and not be a table; pass one column, as in "
            "table.set_index('node')['part']"
        )
    if hasattr(init, "items"):
        # A join of two tables leaves the part of a new node missing.
        pairs = [(label, name) for label, name in init.items() if not is_missing(name)]
    elif isinstance(init, list | tuple) and all(map(is_collection, init)):
        parts = filter(None, map(set, init))
        pairs = [(label, number) for number, part in enumerate(parts) for label in part]
    else:
        return graph.labels, as_assignment(graph, init)

    labels = label_array(label for label, _ in pairs)
    names = label_array(_whole_if_possible(only_part(label, name)) for label, name in pairs)
    return labels, names


def _whole_if_possible(name: Any) -> Any:
    """A column of numbers turns to floats once a value is missing."""
    is_whole = isinstance(name, numbers.Real) and float(name).is_integer()
    return int(name) if is_whole else name


def _wanted_numbers(names: Array) -> Array:
    """Parts that are named by whole numbers want those, and others their place in the list."""
    return np.arange(len(names)) if names.dtype == object else names


def _check_no_repeats(graph: Graph, nodes: Array) -> None:
    times_listed = np.bincount(nodes)
    if times_listed.max() > 1:
        label = graph.labels.item(times_listed.argmax())
        raise ValueError(
            Message("{} lists the node {!r} twice; give it one part", Option("init"), label)
        )


def _no_shared_label(graph: Graph, labels: Array) -> ValueError:
    return ValueError(
        Message(
            "{} shares no label with the graph: its labels look like {}, and the graph's like {}; "
            "name the nodes alike in both, or leave {} out",
            Option("init"),
            labels[:_LISTED].tolist(),
            graph.labels[:_LISTED].tolist(),
            Option("init"),
        )
    )
