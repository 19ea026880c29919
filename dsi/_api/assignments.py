"""The forms in which users give parts and pins."""

import numbers
import os
from collections.abc import Hashable, Iterable, Mapping, Set
from dataclasses import replace
from typing import Any

import numpy as np

from dsi._core.types import Array
from dsi._model.checks import warn
from dsi._model.cuttable import Cuttable, labels_of
from dsi._model.labels import is_missing, label_array, number_nodes, unmasked
from dsi.graph import Graph
from dsi.hierarchies import Hierarchy
from dsi.messages import Message, Option
from dsi.partition import Partition, labels_by_part


def as_assignment(graph: Graph, given: Any) -> Array:
    """Each node's part, numbered from 0, from any form that `measure_partition` takes."""
    if isinstance(given, Partition):
        return in_order_of(graph, given).assignment
    if not is_collection(given):
        raise _no_parts("a part for each node, or the labels in each part", given)
    if hasattr(given, "membership"):  # igraph lists the parts by index, and not by name.
        given = given.membership
    _check_labels(graph, given)

    if isinstance(given, Mapping):
        names = {label: only_part(label, name) for label, name in given.items()}
        return _from_part_names(graph, label_array(labels_of(graph).in_node_order(names)))

    given = labels_of(graph).in_node_order(given)
    items = unmasked(given) if hasattr(given, "__array__") else label_array(given)
    if len(items) > 0 and is_collection(items[0]):
        return _from_collections(graph, items)
    return _from_part_names(graph, items)


def only_part(label: Hashable, parts: Any) -> Any:
    """A node's part, which libraries for overlapping clusters give in a list."""
    if not isinstance(parts, list | Set):
        return parts
    if len(parts) != 1:
        raise ValueError(f"the node {label!r} is in {len(parts)} parts; put it in exactly one")
    return next(iter(parts))


def _no_parts(expected: str, given: object) -> TypeError:
    text = f"expected {expected}, not {given!r:.100}"
    if isinstance(given, Hierarchy):
        text += "; take one level of it, as in partition(k)"
    elif isinstance(given, str | os.PathLike):
        text += "; to load a file use dsi.io.read_parts"
    return TypeError(text)


def in_order_of(graph: Cuttable, partition: Partition) -> Partition:
    """The same parts, with their nodes in the graph's order. It must have the same nodes."""
    if not isinstance(partition, Partition):
        raise _no_parts("a Partition", partition)
    labels, parts = labels_and_parts(partition)
    if has_no_labels_to_match(graph, partition):
        assignment = partition.assignment
    else:
        nodes = labels_of(graph).find(labels)
        _check_same_nodes(graph, labels, nodes)
        assignment = np.empty(graph.n_nodes, np.int64)
        assignment[nodes] = parts
    return replace(partition, assignment=assignment, parts=labels_by_part(graph.labels, assignment))


def labels_and_parts(partition: Partition) -> tuple[Array, Array]:
    """The labels of a partition, part by part, and the part of each."""
    return np.concatenate(partition.parts), np.sort(partition.assignment)


def has_no_labels_to_match(graph: Cuttable, partition: Partition) -> bool:
    """Whether just one of the two is of a bare matrix, of the same size. If so, it warns."""
    n = graph.n_nodes
    if len(partition.assignment) != n:
        return False
    labels, _ = labels_and_parts(partition)
    node_numbers = np.argsort(partition.assignment, kind="stable")
    is_of_matrix = labels.dtype != object and np.array_equal(labels, node_numbers)
    is_matrix = graph.labels.dtype != object and np.array_equal(graph.labels, np.arange(n))
    if is_of_matrix == is_matrix or (labels_of(graph).find(labels) >= 0).any():
        return False
    warn(
        "the partition shares no label with the graph, so it is read in node order; if that is "
        "what you mean, pass its assignment"
    )
    return True


def _check_same_nodes(graph: Cuttable, labels: Array, nodes: Array) -> None:
    if (nodes < 0).any():
        difference = f"its node {labels[nodes < 0].item(0)!r} is not in this one"
    elif len(nodes) < graph.n_nodes:
        missing = np.delete(graph.labels, nodes)
        difference = f"it has no part for the node {missing.item(0)!r}"
    else:
        return
    raise ValueError(
        f"the partition is of another graph, with other nodes: {difference}; pass the graph that "
        "was split, or carry the parts over with dsi.cluster(graph, init=partition)"
    )


def is_collection(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _check_labels(graph: Graph, given: Any) -> None:
    """Refuse a mapping with an unknown node, and a Series that names no node at all."""
    if isinstance(given, Mapping):
        labels_of(graph).numbers(list(given))
    is_series = hasattr(given, "reindex")
    if is_series and len(given) > 0 and not given.index.isin(graph.labels).any():
        raise ValueError(
            "the index of the Series holds none of the graph's labels; if it is in node order, "
            "pass its to_numpy()"
        )


def _from_part_names(graph: Graph, names: Array) -> Array:
    """From the name or number of each node's part."""
    if len(names) != graph.n_nodes:
        raise ValueError(
            f"the assignment has {len(names)} entries for {graph.n_nodes} nodes; give each a part"
        )
    if names.dtype.kind not in "iu" and any(map(is_missing, names.tolist())):
        raise ValueError("the part of some node is missing (None or NaN); give each node one")

    if names.dtype.kind in "bf":
        _, assignment = np.unique(names, return_inverse=True)
        return assignment
    _, columns = number_nodes(names)
    return columns[0]


def _from_collections(graph: Graph, parts: Iterable[Iterable[Hashable]]) -> Array:
    """From the labels in each part. An empty part gets no number."""
    assignment = np.empty(graph.n_nodes, np.int32)
    times_listed = np.zeros(graph.n_nodes, np.int64)
    number = 0
    for part in parts:
        nodes = np.unique(labels_of(graph).numbers(list(part)))
        if len(nodes) > 0:
            assignment[nodes] = number
            times_listed[nodes] += 1
            number += 1

    misplaced = np.flatnonzero(times_listed != 1)
    if len(misplaced) > 0:
        node = misplaced[0]
        label = graph.labels.item(node)
        raise ValueError(
            f"the node {label!r} is in {times_listed[node]} parts; put each node in exactly one"
        )
    return assignment


def as_pins(graph: Graph, pinned: Any, k: int) -> Array | None:
    """The part that each node is pinned to, or -1 if it is free. None if no node is pinned."""
    if pinned is None:
        return None
    if not hasattr(pinned, "items"):
        raise TypeError(
            Message(
                "{} must be a mapping from labels to parts, not {!r:.60}", Option("pinned"), pinned
            )
        )
    if len(pinned) == 0:
        return None

    labels = []
    parts = []
    for label, part in pinned.items():
        if not isinstance(part, numbers.Integral) or not 0 <= int(part) < k:
            raise ValueError(f"{label!r} is pinned to {part!r}; the parts are 0 to {k - 1}")
        labels.append(label)
        parts.append(part)
    pins = np.full(graph.n_nodes, -1, np.int32)
    pins[labels_of(graph).numbers(labels)] = parts
    return pins
