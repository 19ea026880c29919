"""From the labels and the entries of a matrix to arcs, wherever they came from."""

from collections import Counter
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from dsi._core.types import Floats
from dsi._model.checks import NegativeWeightError, warn
from dsi._model.labels import label_array
from dsi.io.arcs import Arcs, from_matrix
from dsi.io.endpoints import text_labels
from dsi.io.options import AS_EDGE_LIST, HEADER, NO_HEADER, NO_WEIGHTS, Options, incidence_mend
from dsi.io.tables.column_names import is_row_number
from dsi.io.tables.grid import Grid, MatrixLayout, fit_layout, padded
from dsi.io.tables.labels import counts_from, folded, match, without_point
from dsi.io.tables.margins import without_margins
from dsi.io.tables.weight_cells import CROSSED_OUT, is_number, read_entries
from dsi.messages import Message, Option


class Origin(NamedTuple):
    """Where a matrix came from."""

    is_file: bool = True  # Only a file has options that a message can offer.
    is_frame: bool = False  # A frame's nodes are in the order of its rows, not of its columns.
    is_pivot: bool = False  # A crosstab's rows and columns may well have different labels.


def text_matrix_arcs(
    rows: list[list[str]], line_of: Callable[[int], int], options: Options, usual_mark: str = "."
) -> Arcs:
    """Arcs from all the rows of a file. `usual_mark` is the decimal mark to assume."""
    if len(rows) < 2:
        raise ValueError("a matrix needs at least two rows")
    layout = fit_layout(Grid(rows, len(rows), options.header))
    first_row = len(rows) - layout.height
    labels, cells = _labels_and_entries(rows[first_row:], layout)

    def line_of_cell(place: int) -> int:
        return line_of(first_row + place // layout.width)

    values = read_entries(cells, line_of_cell, options, usual_mark)
    values = values.reshape(layout.height, layout.width)
    if options.header is None and _labels_could_be_entries(layout):
        warn(
            Message(
                "the first row and column are read as labels, but could be entries of a symmetric "
                "matrix; pass {} to confirm, or {}",
                HEADER,
                NO_HEADER,
            )
        )

    arcs = matrix_arcs(layout, labels, list(layout.names), values, options, Origin())
    nodes = [str(label) for label in arcs.labels.tolist()]
    return replace(arcs, labels=text_labels(nodes))


def _labels_and_entries(
    body: list[list[str]], layout: MatrixLayout
) -> tuple[list[Hashable], list[str]]:
    """The labels of the rows, if they have any, and all entries row by row."""
    places = layout.entry_columns
    row_width = len(layout.body[0])
    entries_stand_last = bool(places) and places[0] + len(places) == row_width

    labels: list[Hashable] = []
    cells: list[str] = []
    for short_row in body:
        row = padded(short_row, row_width)
        if layout.label_column is not None:
            labels.append(row[layout.label_column])
        if entries_stand_last:  # A slice is much faster.
            cells += row[places[0] :]
        else:
            cells += [row[place] for place in places]
    return labels, cells


def _labels_could_be_entries(layout: MatrixLayout) -> bool:
    """A symmetric matrix with an empty diagonal looks as if it had labels and an empty corner."""
    names = layout.names
    if layout.corner != "" or names != layout.labels or not all(map(is_number, names)):
        return False
    if counts_from(names) is not None:
        return False
    return not any(row[k] for k, row in enumerate(layout.first_entries()))


def matrix_arcs(
    layout: MatrixLayout,
    rows: list[Hashable],
    columns: list[Hashable],
    values: Floats,
    options: Options,
    origin: Origin,
) -> Arcs:
    """An arc from each row to each column. `rows` and `columns` are their labels, or are empty."""
    for name in layout.text_columns:
        warn(f"column {name!r} holds text, and is left out of the matrix")
    if not values.size:
        raise ValueError("it is read as a matrix, but holds no numbers")
    if not origin.is_pivot:
        rows, columns = _complete_labels(rows, columns, layout.corner, values.shape)
    _check_labels(rows)
    _check_labels(columns)

    if layout.header is not None:
        rows, columns, values = without_margins(rows, columns, values)
    _resolve_special_entries(values, rows, columns, options, origin)
    if options.ignores_weights:
        values = np.sign(np.abs(values))

    row_of = match(rows, columns)
    all_match = len(row_of) == len(rows) == len(columns)
    if not all_match and not origin.is_pivot:
        _report_unmatched(rows, columns, row_of, origin.is_file)
    if all_match and not origin.is_frame:
        return _in_column_order(rows, columns, values, row_of)
    return _in_row_order(rows, columns, values, row_of)


def _complete_labels(
    rows: list[Hashable], columns: list[Hashable], corner: str | None, shape: tuple[int, ...]
) -> tuple[list[Hashable], list[Hashable]]:
    """Rows that have no labels, or are only numbered, take those of the columns, and vice versa."""
    height, width = shape
    if not rows or not columns:
        if height != width:
            raise ValueError(
                Message(
                    "it is read as a matrix, but has {} rows and {} columns; "
                    "make it square, or pass {}",
                    height,
                    width,
                    AS_EDGE_LIST,
                )
            )
        if rows:
            return rows, rows
        if not columns:
            columns = list(range(width))
        return columns, columns

    shared = len(match(rows, columns))
    if height != width or shared == width:
        return rows, columns

    rows_are_index = not corner or is_row_number(corner)
    if counts_from(rows) is not None and (rows_are_index or not shared):
        return columns, columns
    if shared:
        return rows, columns
    if counts_from(columns) is not None:
        return rows, rows

    # The index of a data frame that was filtered or sorted holds numbers that do not count up.
    rows_are_numbers = all(str(label).isdecimal() for label in rows)
    columns_are_numbers = all(is_number(str(label)) for label in columns)
    if rows_are_index and rows_are_numbers and not columns_are_numbers:
        return columns, columns
    return rows, columns


def _check_labels(labels: list[Hashable]) -> None:
    label, count = Counter(map(str, labels)).most_common(1)[0]
    if not label:
        raise ValueError("the matrix has a row or column without a label; each node needs its own")
    if count > 1:
        raise ValueError(f"the matrix repeats the label {label!r}; each node needs its own")


def _resolve_special_entries(
    values: Floats, rows: list[Hashable], columns: list[Hashable], options: Options, origin: Origin
) -> None:
    """Replace or refuse each entry that is crossed out, negative, infinite or missing."""
    if np.isfinite(values).all() and values.min() >= 0:
        return

    # Only a loop may be crossed out, or negative as in a rate matrix.
    is_loop = np.zeros(values.shape, bool)
    for column, row in match(rows, columns).items():
        is_loop[row, column] = True
    values[is_loop & (values == CROSSED_OUT)] = 0
    is_bad = (values == CROSSED_OUT) if options.ignores_weights else (values < 0) & ~is_loop
    if is_bad.any():
        row, column = np.argwhere(is_bad)[0]
        raise _bad_entry(rows[row], columns[column], values[row, column])

    is_infinite = np.isinf(values)
    is_missing = np.isnan(values)
    # A diagonal without any number plainly means no loops, though a chain needs its loops.
    is_plain = is_loop & (not options.markov and (is_infinite | is_missing)[is_loop].all())
    if options.missing is None:
        _warn_of_no_arcs(int((is_infinite & ~is_plain).sum()), "cells of inf", origin)
        _warn_of_no_arcs(int((is_missing & ~is_plain).sum()), "missing cells", origin)
    values[is_infinite] = 0
    values[is_missing] = options.missing or 0


def _bad_entry(tail: Hashable, head: Hashable, value: float) -> ValueError:
    cell = f"the cell from {tail!r} to {head!r}"
    if value == CROSSED_OUT:
        return ValueError(f"{cell} is no number; only the diagonal may hold a mark such as '*'")
    return NegativeWeightError(
        Message("{} is negative ({}); replace it, or pass {}", cell, value, NO_WEIGHTS)
    )


def _warn_of_no_arcs(count: int, cells: str, origin: Origin) -> None:
    if count:
        mend = Message("pass {}", Option("missing", 0)) if origin.is_file else "replace them by 0"
        warn(Message("{:,} {} are read as no arc; {} to confirm", count, cells, mend))


def _report_unmatched(
    rows: list[Hashable], columns: list[Hashable], row_of: dict[int, int], is_file: bool
) -> None:
    """Warn that the nodes are the union of the labels, or refuse a square that shares none."""
    if len(rows) != len(columns):
        warn(
            Message(
                "the matrix is not square: its {} rows and {} columns are read over the union of "
                "their labels{}",
                len(rows),
                len(columns),
                "" if row_of else Message("; {}", incidence_mend(is_file)),
            )
        )
        return
    unmatched = set(range(len(rows))) - set(row_of.values())
    label = rows[min(unmatched)]
    cause = f"the row label {label!r} is not one column's label"
    if not row_of:
        mend = incidence_mend(is_file)
        raise ValueError(
            Message("{}; a matrix needs the same nodes on both edges; {}", cause, mend)
        )
    warn(f"{cause}, so the matrix is read over the union of them; spell one node's labels alike")


def _in_column_order(
    rows: list[Hashable], columns: list[Hashable], values: Floats, row_of: dict[int, int]
) -> Arcs:
    """The nodes are the columns, each of which has a row."""
    order = [row_of[column] for column in range(len(columns))]
    nodes = []
    for row, name in zip(order, columns, strict=True):
        # Tools mangle the names of columns, and leave the labels of rows alone.
        is_mangled = folded(name) != folded(rows[row])
        nodes.append(rows[row] if is_mangled else name)
    return from_matrix(values[order], label_array(nodes))


def _in_row_order(
    rows: list[Hashable], columns: list[Hashable], values: Floats, row_of: dict[int, int]
) -> Arcs:
    """The nodes are the rows, and then the columns that have no row."""
    nodes = list(rows)
    node_of_column = np.empty(len(columns), int)
    for column, name in enumerate(columns):
        if column in row_of:
            node_of_column[column] = row_of[column]
        else:
            node_of_column[column] = len(nodes)
            nodes.append(_spelt_like(rows[0], name))

    tails, places = np.nonzero(values)
    heads = node_of_column[places]
    matrix = sp.coo_array((values[tails, places], (tails, heads)), shape=(len(nodes), len(nodes)))
    return from_matrix(matrix, label_array(nodes))


def _spelt_like(row: Hashable, column: Hashable) -> Hashable:
    """The column 3.0 as 3, if the rows are whole numbers."""
    whole = without_point(column)
    row_is_whole = str(row).lstrip("-").isdecimal()
    if whole == str(column) or not row_is_whole:
        return column
    return whole if isinstance(column, str) else int(whole)
