"""From the labels and the entries of a matrix to arcs, wherever they came from."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from dsi._core.types import Floats
from dsi._model.checks import warn
from dsi._model.labels import label_array
from dsi.io.arcs import Arcs, from_matrix
from dsi.io.endpoints import text_labels
from dsi.io.options import AS_EDGE_LIST, HEADER, NO_HEADER, NO_WEIGHTS, Options
from dsi.io.tables.column_names import is_row_number
from dsi.io.tables.grid import Grid, Layout, fit
from dsi.io.tables.labels import counts_from, folded, match, without_point
from dsi.io.tables.margins import without_margins
from dsi.io.tables.weight_cells import MARK, is_number, read_entries
from dsi.messages import Message, Option


class Origin(NamedTuple):
    is_file: bool = True  # Only a file has options with which to mend it.
    is_frame: bool = False  # Its nodes are in the order of its rows, and not of its columns.
    is_pivot: bool = False  # Its edges may well differ.


def typed_matrix(
    rows: list[list[str]], line_of: Callable[[int], int], options: Options, mark: str = "."
) -> Arcs:
    """From all the rows of a file. `mark` is the decimal mark to assume."""
    if len(rows) < 2:
        raise ValueError("a matrix needs at least two rows")
    layout = fit(Grid(rows, len(rows), options.header))
    first, width, n = len(rows) - layout.height, len(layout.body[0]), len(layout.columns)
    is_whole = n == width - layout.columns[0] if n else False
    cells: list[str] = []
    for row in rows[first:]:
        padded = row + [""] * (width - len(row))
        cells += padded[-n:] if is_whole else [padded[k] for k in layout.columns]
    values = read_entries(cells, lambda k: line_of(first + k // n), options, mark)
    edge = layout.edge
    labels = [] if edge is None else ["".join(row[edge : edge + 1]) for row in rows[first:]]
    if options.header is None and _may_be_entries(layout):
        warn(
            Message(
                "the first row and column are read as labels, but could be entries of a "
                "symmetric matrix; pass {} to confirm, or {}",
                HEADER,
                NO_HEADER,
            )
        )
    entries = values.reshape(layout.height, n)
    arcs = matrix_arcs(layout, labels, layout.names, entries, options, Origin())
    return replace(arcs, labels=text_labels(list(map(str, arcs.labels.tolist()))))


def _may_be_entries(layout: Layout) -> bool:
    names, rows = layout.names, layout.entries()
    if layout.corner != "" or names != layout.labels or not all(map(is_number, names)):
        return False
    return counts_from(names) is None and not any(row[k] for k, row in enumerate(rows))


def matrix_arcs(
    layout: Layout,
    rows: list[Any],
    columns: list[Any],
    values: Floats,
    options: Options,
    origin: Origin,
) -> Arcs:
    """An arc from each row to each column. An edge without labels has an empty list."""
    for name in layout.notes:
        warn(f"column {name!r} holds text, and is left out of the matrix")
    if not values.size:
        raise ValueError("it is read as a matrix, but holds no numbers")
    if not origin.is_pivot:
        rows, columns = _both_edges(layout, rows, columns, values.shape)
    for labels in (rows, columns):
        name, count = Counter(map(str, labels)).most_common(1)[0]
        if count > 1 or not name:
            cause = f"repeats the label {name!r}" if name else "has a row or column without a label"
            raise ValueError(f"the matrix {cause}; each node needs its own")
    values = _as_weights(values, rows, columns, options, origin)
    if layout.top is not None:
        rows, columns, values = without_margins(rows, columns, values)
    if options.weight is False:
        values = np.sign(np.abs(values))
    matched = match(rows, columns)
    is_complete = len(matched) == len(rows) == len(columns)
    if not is_complete and not origin.is_pivot:
        _doubt_union(rows, columns, matched)
    if is_complete and not origin.is_frame:
        order = [matched[k] for k in range(len(columns))]
        nodes = [_spelling(rows[k], name) for k, name in zip(order, columns, strict=True)]
        return from_matrix(values[order], label_array(nodes))
    others = [k for k in range(len(columns)) if k not in matched]
    number = matched | {k: len(rows) + place for place, k in enumerate(others)}
    tails, places = np.nonzero(values)
    heads = np.array([number[k] for k in range(len(columns))], int)[places]
    nodes = rows + [_like(rows[0], columns[k]) for k in others]
    matrix = sp.coo_array((values[tails, places], (tails, heads)), shape=(len(nodes),) * 2)
    return from_matrix(matrix, label_array(nodes))


def _both_edges(
    layout: Layout, rows: list[Any], columns: list[Any], shape: tuple[int, ...]
) -> tuple[list[Any], list[Any]]:
    """An edge that has no labels, or only numbers its lines, takes those of the other."""
    height, width = shape
    if rows and columns:
        shared = len(match(rows, columns))
        if height != width or shared == width:
            return rows, columns
        is_index = not layout.corner or is_row_number(layout.corner)
        if counts_from(rows) is not None and (is_index or not shared):
            return columns, columns
        if not shared and counts_from(columns) is not None:
            return rows, rows
        if not shared and is_index and all(str(x).isdecimal() for x in rows):
            is_worded = not all(map(is_number, map(str, columns)))
            return (columns if is_worded else rows), columns
        return rows, columns
    if height != width:
        raise ValueError(
            Message(
                "it is read as a matrix, but has {} rows and {} columns; make it square, or "
                "pass {}",
                height,
                width,
                AS_EDGE_LIST,
            )
        )
    labels = rows or columns or list(range(width))
    return labels, labels


def _as_weights(
    values: Floats, rows: Sequence[Any], columns: Sequence[Any], options: Options, origin: Origin
) -> Floats:
    """Gives its meaning to each cell that is marked, infinite, missing or negative."""
    if np.isfinite(values).all() and values.min() >= 0:
        return values
    is_loop = np.zeros(values.shape, bool)
    matched = match(rows, columns)
    is_loop[list(matched.values()), list(matched)] = True
    values[is_loop & (values == MARK)] = 0
    is_bad = (values == MARK) if options.weight is False else (values < 0) & ~is_loop
    if is_bad.any():
        i, j = np.argwhere(is_bad)[0]
        cell = f"the cell from {rows[i]!r} to {columns[j]!r}"
        if values[i, j] == MARK:
            raise ValueError(f"{cell} is no number; only the diagonal may hold a mark such as '*'")
        raise ValueError(
            Message("{} is negative ({}); replace it, or pass {}", cell, values[i, j], NO_WEIGHTS)
        )
    mend = (
        Message("pass {} to confirm", Option("missing", 0))
        if origin.is_file
        else "replace them by 0 to confirm"
    )
    for is_absent, what, weight in (
        (np.isinf(values), "cells of inf", 0),
        (np.isnan(values), "missing cells", options.missing or 0),
    ):
        if is_absent.any() and options.missing is None:
            warn(Message("{:,} {} are read as no arc; {}", is_absent.sum(), what, mend))
        values[is_absent] = weight
    return values


def _doubt_union(rows: list[Any], columns: list[Any], matched: dict[int, int]) -> None:
    if len(rows) != len(columns):
        warn(
            f"the matrix is not square: its {len(rows)} rows and {len(columns)} columns are read "
            "over the union of their labels"
        )
        return
    found = set(matched.values())
    odd = next(label for k, label in enumerate(rows) if k not in found)
    cause = f"the row label {odd!r} is not one column's label"
    if not matched:
        raise ValueError(f"{cause}; a matrix needs the same nodes on both edges")
    warn(f"{cause}, so the matrix is read over the union of them; spell one node's labels alike")


def _spelling(row: str, column: str) -> str:
    """Tools mangle the names of columns, and leave those of rows alone."""
    return column if folded(row) == folded(column) else row


def _like(row: Any, column: Any) -> Any:
    """The column 3.0 as 3, beside rows of whole numbers."""
    whole = without_point(column)
    if whole == str(column) or not str(row).lstrip("-").isdecimal():
        return column
    return whole if isinstance(column, str) else int(whole)
