"""Adjacency matrices as delimited text, with labels on both edges, on top, or not at all."""

import re
import unicodedata
from dataclasses import replace

import numpy as np

from dsi._core.types import Floats
from dsi._model.checks import warn
from dsi.io.arcs import Arcs, from_matrix
from dsi.io.endpoints import text_labels
from dsi.io.parsing.delimited import HEADER_ROWS, Delimited, Row
from dsi.io.source import Source
from dsi.io.tables.column_names import endpoint_columns
from dsi.io.tables.labelled_matrix import over_union, without_margins
from dsi.io.tables.table import SAMPLE_ROWS
from dsi.io.tables.weight_cells import is_missing, is_number, read_weights

# Widths of a table: of two ends and a weight; with a time too; and beyond any usual list of arcs.
_ARC_WIDTH, _TIMED_WIDTH, _WIDE = 3, 4, 8


def looks_square(table: Delimited) -> bool:
    """Whether the table is a matrix. A small one of plain numbers could also be a list of arcs."""
    options, sample = table.source.options, _below_title(table.sample)
    if len(sample) < 2 or options.names_ends:
        return False
    if any(endpoint_columns(row.cells) for row in table.sample[:HEADER_ROWS]):
        return False
    top, width = sample[0].cells, max(len(row.cells) for row in sample)
    if _has_labels_on_both_edges(sample, width):
        return True
    if not all(is_number(x) or is_missing(x) for row in sample[1:] for x in row.cells[1:]):
        return False
    if width > _ARC_WIDTH and len(sample) == width + 1 and _is_numbering(top):
        return True
    if width > _WIDE and len(sample) <= width + 1:
        return len(sample) > min(width, SAMPLE_ROWS) / 2
    row_labels, has_header = [row.cells[0] for row in sample[1:]], not all(map(is_number, top))
    if has_header and sorted(row_labels) == sorted(top[-len(row_labels) :]):
        return True
    body = sample[1:] if has_header else sample
    if len(body) != width or not all(is_number(row.cells[0]) for row in body):
        return width > _TIMED_WIDTH and len(sample) == width and not top[0]
    if width > _TIMED_WIDTH:
        return True
    diagonal = [cell for k, row in enumerate(body) for cell in row.cells[k : k + 1]]
    is_hollow = not any(cell.strip("0.,") for cell in diagonal if is_number(cell))
    if is_hollow or (width >= _ARC_WIDTH and not has_header and options.weight is None):
        warn(
            f"these {width} rows of {width} numbers are read as "
            f"{'a matrix' if is_hollow else 'arcs'}; "
            "pass format='matrix' or format='edgelist' to say"
        )
    return is_hollow


def _has_labels_on_both_edges(sample: list[Row], width: int) -> bool:
    corner, *columns = sample[0].cells
    shared = {*map(_loosely, columns)} & {_loosely(row.cells[0]) for row in sample[1:]}
    may_be_arcs = corner and width <= _ARC_WIDTH and len(sample) != width
    return len(shared) > max(1, (width - 1) / 2) and not is_number(corner) and not may_be_arcs


def _is_numbering(cells: list[str]) -> bool:
    return any(cells == [str(k + first) for k in range(len(cells))] for first in (0, 1))


def _loosely(label: str) -> str:
    return unicodedata.normalize("NFKC", label).casefold()


def _below_title(rows: list[Row]) -> list[Row]:
    start = 0
    while (
        start < len(rows) - 1
        and len(rows[start].cells) == 1
        and not is_number(rows[start].cells[0])
    ):
        start += 1
    return rows[start:]


def read_matrix(source: Source) -> Arcs:
    table, options = Delimited(source), source.options
    rows = _below_title(list(table.rows()))
    if len(rows) < 2:
        raise ValueError("a matrix needs at least two rows")
    top, width = rows[0].cells, max(len(row.cells) for row in rows)
    has_header = options.header
    if has_header is None:
        worded = not all(is_number(x) or is_missing(x) for x in top)
        firsts = [row.cells[0] for row in rows[1:]]
        has_header = worded or len(rows) == width + 1 or sorted(top) == ["", *sorted(firsts)]
    body = rows[1:] if has_header else rows
    has_names = not top[0] or not all(is_number(x.cells[0]) or is_missing(x.cells[0]) for x in body)
    skip = int(has_header and (width == len(body) + 1 or has_names))
    names = top[skip - width :] if has_header else [str(k) for k in range(width)]
    if len(names) != width - skip or not names or (not skip and width != len(body)):
        raise ValueError(
            f"it is read as a matrix, but has {len(body)} rows and {width} columns; make it "
            "square, or pass format='edgelist'"
        )
    if len(set(names)) < len(names):
        raise ValueError(f"line {rows[0].line} repeats a label; each node needs its own")
    values = _values(table, body, skip, width)
    source.notes.append("an arc from each row to each column")
    labels = [row.cells[0] for row in body] if skip else names
    if has_header:
        labels, names, values = without_margins(labels, names, values)
    if options.weight is False:
        values = np.sign(np.abs(values))
    if len(labels) == len(names):
        return from_matrix(values[_row_order(labels, names, body)], text_labels(names))
    warn(
        f"the matrix is not square: its {len(labels)} rows and {len(names)} columns are read over "
        "the union of their labels"
    )
    arcs = over_union(labels, names, values)
    return replace(arcs, labels=text_labels(arcs.labels.tolist()))


def _values(table: Delimited, body: list[Row], skip: int, width: int) -> Floats:
    options, n = table.source.options, width - skip
    if table.delimiter == " " and (short := [row for row in body if len(row.cells) < width]):
        raise ValueError(f"line {short[0].line} has {len(short[0].cells)} of {width} cells")
    cells = [cell for row in body for cell in (row.cells + [""] * (width - len(row.cells)))[skip:]]
    if options.missing is None and (absent := sum(map(is_missing, cells))):
        warn(f"{absent} missing cells are read as no arc; pass missing=0 to confirm")
        options = replace(options, missing=0.0)
    signed, mark = options.weight is False, table.decimal_mark
    values = read_weights(cells, lambda k: body[k // n].line, options, mark, signed=signed)
    return values.reshape(len(body), n)


def _row_order(labels: list[str], names: list[str], body: list[Row]) -> list[int]:
    """The row of each column's node. Rows that are only numbered are in order already."""
    for spelt in (str, _loosely, _as_in_r):
        place = {spelt(label): k for k, label in enumerate(labels)}
        if len(place) == len(names) and place.keys() == set(map(spelt, names)):
            return [place[spelt(name)] for name in names]
    if _is_numbering(labels):
        return list(range(len(labels)))
    odd = next((row for row in body if row.cells[0] not in names), body[-1])
    raise ValueError(
        f"line {odd.line}: the row label {odd.cells[0]!r} is not one column's label; a matrix "
        "needs the same nodes on both edges"
    )


def _as_in_r(label: str) -> str:
    """R turns the column "1 a" into "X1.a"."""
    return re.sub(r"^X(?=\d)", "", re.sub(r"\W", ".", label))
