"""Between the user's node names and node numbers."""

from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from dsi._core.types import Array, Floats, Mask
from dsi._model.checks import as_weights
from dsi.messages import Message, Option

_MAX_TABLE_FACTOR = 8  # Integer labels up to this multiple of their count index a table.


def label_array(labels: Iterable[Hashable]) -> Array:
    """int64 if every label is such an integer, else the objects themselves, tuples included."""
    items = [_as_label(x) if isinstance(x, np.generic) else x for x in labels]
    if all(type(x) is int and -(2**63) <= x < 2**63 for x in items):
        return np.array(items, np.int64)
    return np.fromiter(items, object, len(items))


def _as_label(scalar: np.generic) -> Hashable:
    """The Python value of a NumPy scalar."""
    value: Hashable = scalar.item()
    is_time = scalar.dtype.kind in "mM"
    if is_time and isinstance(value, int):
        # Python's times end at microseconds, so `item` gives a bare number for a finer unit.
        in_microseconds = scalar.astype(f"{scalar.dtype.kind}8[us]")
        value = in_microseconds.item() if in_microseconds == scalar else scalar
    return value


def label_list(column: Array) -> list[Any]:
    """The entries of an array as Python values."""
    if column.dtype.kind in "mM":
        return [_as_label(time) for time in column]
    return list(column.tolist())


def unmasked(values: Any) -> Array:
    """Nodes as a plain array. Raises ValueError if any is masked."""
    if isinstance(values, np.ma.MaskedArray) and np.ma.getmaskarray(values).any():
        raise ValueError("a node is masked, which counts as missing; drop or fill those entries")
    return np.asarray(values)


def _is_series(values: object) -> bool:
    """Whether it looks like a pandas Series, without importing pandas."""
    return hasattr(values, "reindex")


def _is_labelled(values: object) -> bool:
    return isinstance(values, Mapping) or _is_series(values)


def by_label(values: Any, labels: list[Any], what: str = "node") -> Any:
    """The values of a mapping or a pandas Series in this order; anything else as it is."""
    if not _is_labelled(values):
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
    """As `by_label`, but a Series whose index only counts its rows is read in order.

    If those numbers are the labels, in whichever order, they still count as labels.
    """
    if _is_series(values) and len(values) == len(labels):
        index = list(values.index)
        row_numbers = list(range(len(values)))
        only_counts_rows = index == row_numbers and set(labels) != set(row_numbers)
        if index == labels or only_counts_rows:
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
    if all(_fits_int64(column) for column in columns):
        return _number_integers(columns)

    lists = [label_list(column) for column in columns]
    row_by_row = chain.from_iterable(zip(*lists, strict=True))
    try:
        distinct = dict.fromkeys(row_by_row)
    except TypeError as error:
        raise TypeError(f"node labels must be hashable: {error}") from None
    if any(map(is_missing, distinct)):
        raise ValueError("a node label is missing (None or NaN); drop or fill those rows")

    labels = label_array(distinct)
    if labels.dtype != object:
        labels.sort()
    number_of = {label: number for number, label in enumerate(labels.tolist())}
    numbered = []
    for column in lists:
        numbered.append(np.fromiter(map(number_of.__getitem__, column), np.int32, len(column)))
    return labels, numbered


def _fits_int64(column: Array) -> bool:
    return column.dtype.kind in "iu" and column.dtype != np.uint64


def _number_integers(columns: tuple[Array, ...]) -> tuple[Array, list[Array]]:
    """As `number_nodes`. Small labels are looked up in a table, which is quicker than sorting."""
    count = sum(map(len, columns))
    low = min(int(column.min()) for column in columns)
    high = max(int(column.max()) for column in columns)
    if low < 0 or high > _MAX_TABLE_FACTOR * count:
        labels, numbers = np.unique(np.concatenate(columns), return_inverse=True)
        return labels.astype(np.int64), np.split(numbers.astype(np.int32), len(columns))

    is_present = np.zeros(high + 1, bool)
    for column in columns:
        is_present[column] = True
    labels = np.flatnonzero(is_present).astype(np.int64)
    if len(labels) == high + 1:  # The labels are the node numbers already.
        return labels, [column.astype(np.int32) for column in columns]
    number_of = np.cumsum(is_present, dtype=np.int32) - np.int32(1)
    return labels, [number_of[column] for column in columns]


def _mask_or_labels(nodes: Any) -> Array:
    """Any collection as a boolean array if it holds only booleans, and else as labels."""
    if hasattr(nodes, "__array__"):
        array = unmasked(nodes)
        if array.ndim == 1 and array.dtype.kind in "bi":
            return array

    is_arrow = hasattr(nodes, "to_pylist")
    items = nodes.to_pylist() if is_arrow else list(nodes)
    if items and all(isinstance(item, bool | np.bool_) for item in items):
        return np.array(items)
    return label_array(items)


class Labels:
    """The names of the nodes, in node order."""

    def __init__(self, array: Array) -> None:
        array.flags.writeable = False
        self.array = array

    @cached_property
    def _are_sorted_integers(self) -> bool:
        return self.array.dtype != object and bool((self.array[1:] > self.array[:-1]).all())

    @cached_property
    def _number_of(self) -> dict[Hashable, int]:
        return {label: number for number, label in enumerate(self.array.tolist())}

    def numbers(self, nodes: Any) -> Array:
        """Node numbers for labels or a boolean mask. A few labels take little time."""
        if isinstance(nodes, str | bytes) or not isinstance(nodes, Iterable):
            raise TypeError(f"expected a collection of nodes or a mask; for one, pass [{nodes!r}]")
        array = _mask_or_labels(nodes)
        if array.dtype != bool:
            return self._look_up(array)

        if _is_series(nodes):
            array = np.array(by_label_if_any(nodes, self.array.tolist()), bool)
        if len(array) != len(self.array):
            raise ValueError(f"the mask has {len(array)} entries for {len(self.array)} nodes")
        return np.flatnonzero(array)

    def _look_up(self, labels: Array) -> Array:
        n = len(self.array)
        if n > 2 and len(labels) == n and all(label in (0, 1) for label in labels):
            raise ValueError("these 0s and 1s would be read as labels; for a mask, use booleans")

        # A binary search saves building the dictionary of all labels.
        if labels.dtype != object and self._are_sorted_integers:
            found = np.searchsorted(self.array, labels).clip(max=n - 1)
            if (self.array[found] == labels).all():
                return found
        try:
            return np.array([self._number_of[label] for label in labels.tolist()], np.int64)
        except KeyError as error:
            raise ValueError(
                f"unknown node {error.args[0]!r}; the labels look like {self.array[:3].tolist()}"
            ) from None

    def find(self, labels: Array) -> Array:
        """The node number of each label, or -1 if no node has it."""
        if labels.dtype != object and self._are_sorted_integers:
            found = np.searchsorted(self.array, labels).clip(max=len(self.array) - 1)
            return np.where(self.array[found] == labels, found, -1)
        return np.array([self._number_of.get(label, -1) for label in labels.tolist()], np.int64)

    def mask(self, nodes: Any) -> Mask:
        mask = np.zeros(len(self.array), bool)
        mask[self.numbers(nodes)] = True
        return mask

    def in_node_order(self, values: Any) -> Any:
        """The values of a mapping or a labelled series by node; anything else as it is."""
        if not _is_labelled(values):
            return values
        return by_label(values, self.array.tolist())

    def node_weights(self, values: Any, name: str = "node_weights") -> Floats:
        """A checked copy of the option `name`, which has a weight for each node."""
        weights = as_weights(name, self.in_node_order(values)).copy()
        if weights.shape != self.array.shape:
            raise ValueError(
                Message(
                    "{} needs one number for each of the {} nodes, not {}",
                    Option(name),
                    len(self.array),
                    weights.shape,
                )
            )
        return weights
