"""A list of arcs, some of which may run both ways, before it becomes a matrix."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dsi._core.types import Array, Mask
from dsi._model.labels import label_array, unmasked
from dsi.io.arcs import Arcs, check_counts, from_numbers
from dsi.io.endpoints import Ends, number_ends


@dataclass(frozen=True)
class ArcList:
    ends: Ends
    weights: Any = None
    two_way: Mask | None = None

    def __len__(self) -> int:
        return len(self.ends.tails)

    def arcs(self, asked_directed: bool | None = None, *, directed: bool | None = None) -> Arcs:
        """Unless `directed` says otherwise, the graph is undirected if every arc is two-way."""
        (labels, tails, heads), weights, two_way = self.ends, self.weights, self.two_way
        if directed is None:
            directed = two_way is None or not two_way.all()
        if directed and two_way is not None and asked_directed is not False:
            back = two_way & (tails != heads)  # Among arcs, an edge is two.
            tails, heads = np.append(tails, heads[back]), np.append(heads, tails[back])
            weights = None if weights is None else np.append(weights, weights[back])
        return from_numbers(labels, tails, heads, weights, directed)

    def without_first(self) -> "ArcList":
        labels, tails, heads = self.ends
        ends = number_ends(labels[tails[1:]], labels[heads[1:]])
        return replace(self, ends=ends, weights=None if self.weights is None else self.weights[1:])


def from_edges(source: Any, target: Any, weights: Any) -> Arcs:
    source, target = _column("source", source), _column("target", target)
    if len(source) != len(target):
        raise ValueError(f"source has {len(source)} entries but target has {len(target)}")
    check_counts(2, len(source))
    return ArcList(number_ends(source, target), weights).arcs()


def _column(name: str, values: Any) -> Array:
    if isinstance(values, str | bytes) or not hasattr(values, "__iter__"):
        raise TypeError(f"{name} must be a sequence of node labels, not {values!r}")
    # np.asarray would turn [1, "a"] into strings, and tuples into rows.
    column = unmasked(values) if hasattr(values, "__array__") else label_array(values)
    if column.ndim != 1:
        raise ValueError(f"{name} must be one-dimensional, not of shape {column.shape}")
    return column
