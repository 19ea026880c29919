"""The forms in which users give parts and pins."""

import numbers
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from dsi._core.types import Array
from dsi._model.cuttable import labels_of
from dsi._model.labels import is_missing, label_array, number_nodes, unmasked
from dsi.graph import Graph
from dsi.partition import Partition


def as_assignment(graph: Graph, given: Any) -> Array:
    given = given.assignment if isinstance(given, Partition) else given
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        raise TypeError(f"expected a part for each node, or the labels in each part, not {given!r}")
    if hasattr(given, "membership"):  # igraph lists the parts by index, and not by name.
        given = given.membership
    if isinstance(given, Mapping):
        labels_of(graph).numbers(list(given))
    if hasattr(given, "reindex") and len(given) and not given.index.isin(graph.labels).any():
        raise ValueError(
            "the index of the Series holds none of the graph's labels; if it is in node order, "
            "pass its to_numpy()"
        )
    given = labels_of(graph).in_node_order(given)
    items = unmasked(given) if hasattr(given, "__array__") else label_array(given)
    if len(items) and isinstance(items[0], Iterable) and not isinstance(items[0], str | bytes):
        return _from_collections(graph, items)
    if len(items) != graph.n_nodes:
        raise ValueError(
            f"the assignment has {len(items)} entries for {graph.n_nodes} nodes; give each a part"
        )
    if items.dtype.kind not in "iu" and any(map(is_missing, items.tolist())):
        raise ValueError("the part of some node is missing (None or NaN); give each node one")
    if items.dtype.kind in "bf":
        return np.unique(items, return_inverse=True)[1]
    return number_nodes(items)[1][0]


def _from_collections(graph: Graph, parts: Iterable[Iterable[Hashable]]) -> Array:
    members = [x for x in (np.unique(labels_of(graph).numbers(list(x))) for x in parts) if len(x)]
    counts = np.bincount(np.concatenate([np.empty(0, int), *members]), minlength=graph.n_nodes)
    if (counts != 1).any():
        node = int((counts != 1).argmax())
        raise ValueError(
            f"the node {graph.labels[[node]].tolist()[0]!r} is in {counts[node]} parts; put each "
            "node in exactly one"
        )
    assignment = np.empty(graph.n_nodes, np.int32)
    for number, nodes in enumerate(members):
        assignment[nodes] = number
    return assignment


def as_first_parts(graph: Graph, init: Any, k: int) -> Array:
    start = as_assignment(graph, init)
    if start.max() + 1 != k:
        raise ValueError(f"init has {start.max() + 1} parts, and k is {k}; make them agree")
    return start


def as_pins(graph: Graph, pinned: Any, k: int) -> Array | None:
    if pinned is not None and not hasattr(pinned, "items"):
        raise TypeError(f"pinned must be a mapping from labels to parts, not {pinned!r:.60}")
    if pinned is None or not len(pinned):
        return None
    labels, parts = zip(*pinned.items(), strict=True)
    for label, part in zip(labels, parts, strict=True):
        if not isinstance(part, numbers.Integral) or not 0 <= int(part) < k:
            raise ValueError(f"{label!r} is pinned to {part!r}; the parts are 0 to {k - 1}")
    pins = np.full(graph.n_nodes, -1, np.int32)
    pins[labels_of(graph).numbers(list(labels))] = parts
    return pins
