"""Between the user's node names and node numbers."""

from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from dsi._core.types import Array, Floats, Mask
from dsi._model.checks import as_weights


def label_array(labels: Iterable[Hashable]) -> Array:
    """int64 if every label is such an integer, else the objects themselves, tuples included."""
    items = [_as_label(x) if isinstance(x, np.generic) else x for x in labels]
    if all(type(x) is int and -(2**63) <= x < 2**63 for x in items):
        return np.array(items, np.int64)
    return np.fromiter(items, object, len(items))


def _as_label(scalar: Any) -> Any:
    """The Python value of a NumPy scalar. For nanoseconds, `item` would give a bare number."""
    value = scalar.item()
    if scalar.dtype.kind in "mM" and isinstance(value, int):
        coarser = scalar.astype(f"{scalar.dtype.kind}8[us]")
        return coarser.item() if coarser == scalar else scalar
    return value


def label_list(column: Array) -> list[Any]:
    return list(map(_as_label, column) if column.dtype.kind in "mM" else column.tolist())


def unmasked(values: Any) -> Array:
    if isinstance(values, np.ma.MaskedArray) and np.ma.getmaskarray(values).any():
        raise ValueError("a node is masked, which counts as missing; drop or fill those entries")
    return np.asarray(values)


def by_label(values: Any, labels: list[Any], what: str = "node") -> Any:
    """The values of a mapping or a pandas Series in this order; anything else as it is."""
    if not isinstance(values, Mapping) and not hasattr(values, "reindex"):
        return values
    table = dict(values.items())
    if len(table) < len(values):
        raise ValueError(f"the Series repeats a label; give one value for each {what}")
    try:
        return [table[label] for label in labels]
    except KeyError as error:
        raise ValueError(
            f"there is no value for {what} {error.args[0]!r}; give every {what} one"
        ) from None


def by_label_if_any(values: Any, labels: list[Any], what: str = "node") -> Any:
    """As `by_label`, but a Series whose index only counts its rows may stand in order."""
    if hasattr(values, "reindex") and len(values) == len(labels):
        index, numbers = list(values.index), list(range(len(values)))
        if index == labels or (index == numbers and set(labels) != set(numbers)):
            return np.asarray(values)
    return by_label(values, labels, what)


def is_missing(label: object) -> bool:
    """None, NaN, and the NA and NaT of pandas."""
    return (
        label is None
        or label is np.ma.masked
        or type(label).__name__ == "NAType"
        or bool(label != label)
    )


def number_nodes(*columns: Array) -> tuple[Array, list[Array]]:
    """The labels in the columns, and each column as node numbers.

    Integer labels are sorted; others keep the order in which they first appear.
    """
    if all(column.dtype.kind in "iu" and column.dtype != np.uint64 for column in columns):
        return _number_integers(columns)
    lists = [label_list(column) for column in columns]
    try:
        seen = dict.fromkeys(label for row in zip(*lists, strict=True) for label in row)
    except TypeError as error:
        raise TypeError(f"node labels must be hashable: {error}") from None
    if any(map(is_missing, seen)):
        raise ValueError("a node label is missing (None or NaN); drop or fill those rows")
    labels = label_array(seen)
    if labels.dtype != object:
        labels.sort()
    number = {label: i for i, label in enumerate(labels.tolist())}
    return labels, [np.fromiter(map(number.__getitem__, x), np.int32, len(x)) for x in lists]


def _number_integers(columns: tuple[Array, ...]) -> tuple[Array, list[Array]]:
    size = sum(map(len, columns))
    low = min(int(column.min()) for column in columns)
    high = max(int(column.max()) for column in columns)
    if low < 0 or high > 8 * size:
        labels, numbers = np.unique(np.concatenate(columns), return_inverse=True)
        return labels.astype(np.int64), np.split(numbers.astype(np.int32), len(columns))
    present = np.zeros(high + 1, bool)
    for column in columns:
        present[column] = True
    labels = np.flatnonzero(present).astype(np.int64)
    if len(labels) == high + 1:
        return labels, [column.astype(np.int32) for column in columns]
    number = np.cumsum(present, dtype=np.int32) - np.int32(1)
    return labels, [number[column] for column in columns]


class Labels:
    """The names of the nodes, in node order."""

    def __init__(self, array: Array) -> None:
        array.flags.writeable = False
        self.array = array

    @cached_property
    def _is_sorted(self) -> bool:
        return self.array.dtype != object and bool((self.array[1:] > self.array[:-1]).all())

    @cached_property
    def _number(self) -> dict[Hashable, int]:
        return {label: i for i, label in enumerate(self.array.tolist())}

    def numbers(self, nodes: Any) -> Array:
        """Node numbers for labels or a boolean mask. For labels it costs their count."""
        if isinstance(nodes, str | bytes) or not isinstance(nodes, Iterable):
            raise TypeError(f"expected a collection of nodes or a mask; for one, pass [{nodes!r}]")
        array = unmasked(nodes) if hasattr(nodes, "__array__") else None
        if array is None or array.ndim != 1 or array.dtype.kind not in "bi":
            items = nodes.to_pylist() if hasattr(nodes, "to_pylist") else list(nodes)  # Arrow's.
            is_mask = bool(items) and all(isinstance(x, bool | np.bool_) for x in items)
            array = np.array(items) if is_mask else label_array(items)
        if array.dtype == bool:
            if hasattr(nodes, "reindex"):
                array = np.array(by_label_if_any(nodes, self.array.tolist()), bool)
            if len(array) != len(self.array):
                raise ValueError(f"the mask has {len(array)} entries for {len(self.array)} nodes")
            return np.flatnonzero(array)
        if 2 < len(array) == len(self.array) and all(x in (0, 1) for x in array):
            raise ValueError("these 0s and 1s would be read as labels; for a mask, use booleans")
        if array.dtype != object and self._is_sorted:
            found = np.searchsorted(self.array, array).clip(max=len(self.array) - 1)
            if (self.array[found] == array).all():
                return found
        try:
            return np.array([self._number[label] for label in array.tolist()], np.int64)
        except KeyError as error:
            raise ValueError(
                f"unknown node {error.args[0]!r}; the labels look like {self.array[:3].tolist()}"
            ) from None

    def mask(self, nodes: Any) -> Mask:
        mask = np.zeros(len(self.array), bool)
        mask[self.numbers(nodes)] = True
        return mask

    def in_node_order(self, values: Any) -> Any:
        """The values of a mapping or a labelled series by node; anything else as it is."""
        is_labelled = isinstance(values, Mapping) or hasattr(values, "reindex")
        return by_label(values, self.array.tolist()) if is_labelled else values

    def node_weights(self, values: Any, name: str = "node_weights") -> Floats:
        weights = as_weights(name, self.in_node_order(values)).copy()
        if weights.shape != self.array.shape:
            raise ValueError(
                f"{name} needs one number for each of the {len(self.array)} nodes, "
                f"not {weights.shape}"
            )
        return weights
