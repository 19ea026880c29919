"""A list of arcs, some of which may run both ways, before it becomes a matrix."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dsi._core.types import Array, Floats, Mask
from dsi._model.labels import label_array, unmasked
from dsi.io.arcs import Arcs, check_has_arcs, from_numbers
from dsi.io.endpoints import Ends, number_ends


@dataclass(frozen=True)
class ArcList:
    ends: Ends
    weights: Floats | None = None
    two_way: Mask | None = None  # Marks the arcs that stand for undirected edges.

    def __len__(self) -> int:
        return len(self.ends.tails)

    def arcs(self, asked_directed: bool | None = None, *, directed: bool | None = None) -> Arcs:
        """Build the matrix.

        `asked_directed` is the user's choice, and `directed` is what the file says. If the file
        says nothing, the graph is undirected only if every arc is two-way.
        """
        labels, tails, heads = self.ends
        weights = self.weights
        if directed is None:
            directed = self.two_way is None or not self.two_way.all()

        # In a directed graph, an edge becomes two arcs.
        if directed and self.two_way is not None and asked_directed is not False:
            doubled = self.two_way & (tails != heads)
            tails = np.append(self.ends.tails, self.ends.heads[doubled])
            heads = np.append(self.ends.heads, self.ends.tails[doubled])
            if weights is not None:
                weights = np.append(weights, weights[doubled])
        return from_numbers(labels, tails, heads, weights, directed)

    def without_first(self) -> "ArcList":
        """The list without its first arc, and without any node that only that arc names."""
        labels, tails, heads = self.ends
        ends = number_ends(labels[tails[1:]], labels[heads[1:]])
        weights = None if self.weights is None else self.weights[1:]
        return replace(self, ends=ends, weights=weights)


def from_edges(source: Any, target: Any, weights: Any) -> Arcs:
    """Arcs from the user's two sequences of labels, and perhaps one of weights."""
    source = _label_column("source", source)
    target = _label_column("target", target)
    if len(source) != len(target):
        raise ValueError(f"source has {len(source)} entries but target has {len(target)}")
    check_has_arcs(len(source))
    return ArcList(number_ends(source, target), weights).arcs()


def _label_column(name: str, values: Any) -> Array:
    if isinstance(values, str | bytes) or not hasattr(values, "__iter__"):
        raise TypeError(f"{name} must be a sequence of node labels, not {values!r}")
    # np.asarray would turn [1, "a"] into strings, and tuples into rows.
    column = unmasked(values) if hasattr(values, "__array__") else label_array(values)
    if column.ndim != 1:
        raise ValueError(f"{name} must be one-dimensional, not of shape {column.shape}")
    return column
