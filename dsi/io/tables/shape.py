"""The one decision whether a table is a matrix or a list of arcs."""

import re
from collections.abc import Iterator

import numpy as np

from dsi._model.checks import warn
from dsi.io.options import AS_EDGE_LIST, Options
from dsi.io.tables import column_names as naming
from dsi.io.tables.grid import SAMPLE_ROWS, Grid, Layout, fit, is_text
from dsi.io.tables.labels import counts_from, without_point
from dsi.io.tables.weight_cells import is_entry, is_missing, is_number, read_entry
from dsi.messages import Message, Option

# How much each clue speaks for a matrix, or against one.
_CLUES = {
    "the same labels on both edges": 30,
    "both axes are named": 15,
    "many words on both edges": 8,
    "many numbers on both edges": 3,
    "both edges count from 0": 3,
    "an empty corner beside words": 2,
    "words on top": 1,
    "a long count on top": 5,
    "a column more than arcs need": 3,  # It counts for each of up to four such columns.
    "a zero on the diagonal": 1,  # It counts for each after the first, if all are.
    "symmetric": 2,
    "only zeros and ones": 3,
    "rows or columns add up": 3,
    "the ends would be measurements": 3,
    "the ends would be missing": 5,
    "the arcs would hang together": -2,
    "the top row would close a ring": -3,
    "the top row is any numbers": -3,
    "the edges only count, and differ": -3,
    "names that might be ends": -3,
    "tall": -4,
    "the first column is any numbers": -5,
    "numbers with leading zeros": -5,
    "a weight's name": -6,
    "the edges share nothing": -6,
    "a weight was asked for": -8,
    "not square": -10,
    "names of ends": -20,
}
_CLEAR = 5  # A smaller sum is a close call.

_ARC_WIDTH, _WIDE = 4, 8  # Arcs seldom have more columns than the first, and hardly the second.
_TALLEST = 100  # No matrix has so many rows for each column.
_MOSTLY = 0.8  # Without labels, this share of a matrix's cells are entries.
_ROUNDING = 0.02  # Typed chances miss their sum by up to this share.
_STATES = {"start", "end", "head", "tail"}  # These name the states of chains, as well as ends.
_MEASURES = {*naming.WEIGHT_NAMES, "cost", "length", "distance", "flow", "score", "time"}


def is_matrix(grid: Grid, options: Options, *, is_file: bool = True) -> bool:
    if options.shape or options.names_ends or len(grid.rows) < 2:
        return options.shape == "matrix"
    if grid.height > _TALLEST * max(map(len, grid.rows)) and not grid.is_pivot:
        return False
    layout = fit(grid)
    if not _is_possible(layout, grid):
        return False
    score = sum(_CLUES[clue] for clue in _clues(layout, grid, options))
    if abs(score) < _CLEAR:
        taken, other = ("a matrix", "arcs") if score > 0 else ("arcs", "a matrix")
        mend: str = Message("pass {} or {} to say", Option("format", "matrix"), AS_EDGE_LIST)
        if not is_file:
            way = "label its rows as its columns" if _is_worded(layout) else "pass its to_numpy()"
            mend = f"for a matrix {way}, and for arcs name the columns 'source' and 'target'"
        size = f"{layout.height} rows of {len(layout.columns)} numbers"
        warn(Message("these {} are read as {}, but could be {}; {}", size, taken, other, mend))
    return score > 0


def _is_worded(layout: Layout) -> bool:
    return any(name and not is_number(name) for name in layout.names)


def _is_possible(layout: Layout, grid: Grid) -> bool:
    cells, n = [cell for row in layout.entries() for cell in row], len(layout.columns)
    if grid.is_pivot and cells and all(map(is_entry, cells)):
        return True
    if n < 2 or not cells or 2 * len({*layout.labels}) <= len(layout.labels) > 0:
        return False
    share = sum(map(is_entry, cells)) / len(cells)
    if layout.is_labelled:
        return share > 1 / 2
    if layout.names and not _is_worded(layout):
        is_whole = all(without_point(x).isdecimal() for x in layout.names)
        if n <= _WIDE and not (is_whole and len({*layout.names}) == n):
            return False
    if any(is_text(layout.column(k)) for k in layout.columns[:_WIDE]):
        return False
    is_two_mode = layout.corner == "" and not all(map(is_entry, layout.labels))
    is_nearly_square = n > _WIDE and (n / 2 < layout.height <= n + 1 or n >= SAMPLE_ROWS)
    return share > _MOSTLY and (layout.is_square or is_two_mode or is_nearly_square)


def _clues(layout: Layout, grid: Grid, options: Options) -> Iterator[str]:
    n = len(layout.columns)
    yield from ["a column more than arcs need"] * (min(n, _WIDE) - _ARC_WIDTH)
    yield from _clues_of_edges(layout, grid)
    yield from _clues_of_names(layout)
    yield from _clues_of_entries(layout)
    if not options.guesses_weight and options.weight is not False:
        yield "a weight was asked for"


def _clues_of_edges(layout: Layout, grid: Grid) -> Iterator[str]:
    names, labels, n = layout.names, layout.labels, len(layout.columns)
    has_words = not all(map(is_entry, labels))
    # A data frame has these labels when it has been given none.
    are_default = [not layout.corner and x != [] and counts_from(x) == 0 for x in (names, labels)]
    if grid.is_pivot:
        yield "both axes are named"
    elif layout.is_labelled and layout.is_square and all(are_default):
        yield "both edges count from 0"
    elif layout.is_labelled and len(layout.matched) == min(n, len(labels)) and layout.is_square:
        yield "the same labels on both edges"
    elif layout.is_labelled and not any(are_default):
        yield "many words on both edges" if _is_worded(layout) else "many numbers on both edges"
    elif not layout.is_square:
        if layout.is_labelled:
            yield "the edges only count, and differ"
        else:
            yield "the edges share nothing" if has_words else "not square"
        yield from ["tall"] * (layout.height > 2 * n) * (1 + (n > _ARC_WIDTH))
    elif has_words:
        yield from ["an empty corner beside words"] * (layout.corner == "")
    elif labels and not _is_index(layout):
        yield "the first column is any numbers"
    elif _is_worded(layout):
        yield from ["words on top"] * (n > 2)
    elif _is_top_an_arc(layout):
        if counts_from(names) is not None and n >= _ARC_WIDTH:
            yield "a long count on top"
        elif counts_from(names) != 0:
            yield "the top row is any numbers"


def _clues_of_names(layout: Layout) -> Iterator[str]:
    top = layout.top or []
    spelt = [naming.plain(name) for name in top]
    if pair := naming.endpoint_columns(top):
        yield "names that might be ends" if spelt[pair[0]] in _STATES else "names of ends"
    elif any(spelt[k] not in ("a", "1") for k, _ in naming.contrasting_columns(top[:_WIDE])):
        yield "names that might be ends"
    if len(layout.columns) <= _WIDE and _MEASURES.intersection(spelt):
        yield "a weight's name"


def _is_index(layout: Layout) -> bool:
    return layout.corner is not None and (not layout.corner or naming.is_row_number(layout.corner))


def _is_top_an_arc(layout: Layout) -> bool:
    """Whether it would be one, were the table a list of arcs."""
    return layout.top is not None and layout.edge is None and not _is_worded(layout)


def _clues_of_entries(layout: Layout) -> Iterator[str]:
    rows, n = layout.entries(), len(layout.columns)
    is_hollow = False
    if layout.is_square and n == len(rows):
        values = np.array([[_rough_value(cell) for cell in row] for row in rows])
        is_hollow = not values.diagonal().any()
        yield from ["a zero on the diagonal"] * (n - 1) * is_hollow
        yield from ["symmetric"] * (n > 2 and np.array_equal(values, values.T))
        yield from ["only zeros and ones"] * (n > 2 and bool(np.isin(values, (0, 1)).all()))
        yield from ["rows or columns add up"] * (_adds_up(values) or _adds_up(values.T))
    if layout.labels and not _is_index(layout):
        rows = [[label, *row] for label, row in zip(layout.labels, rows, strict=False)]
    is_top_an_arc = _is_top_an_arc(layout)
    pairs = [tuple(map(without_point, row[:2])) for row in [layout.names] * is_top_an_arc + rows]
    ends = [cell for pair in pairs for cell in pair]
    if any(map(is_missing, ends)):
        yield "the ends would be missing"
    elif any(is_entry(x) and not x.isdecimal() for x in ends):
        yield "the ends would be measurements"
    elif any(re.match(r"0\d", x) for x in ends):
        yield "numbers with leading zeros"
    elif n > 1 and (is_top_an_arc or not is_hollow):
        links = {pair for pair in pairs if pair[0] != pair[1]}
        if 3 * len(links) > 2 * len(pairs) and len({*ends}) <= len(pairs) + 1:
            yield "the arcs would hang together"
            is_ring = sorted(ends[::2]) == sorted(ends[1::2]) and not is_hollow
            yield from ["the top row would close a ring"] * (is_top_an_arc and is_ring)


def _rough_value(cell: str) -> float:
    """0 for whatever is no arc. The decimal mark is not known yet."""
    try:
        value = read_entry(cell.replace(",", "."), ".")
    except ValueError:
        return 1
    return value if np.isfinite(value) else 0


def _adds_up(values: np.ndarray) -> bool:
    """Whether the rows hold chances, percentages or rates."""
    if np.isin(values, (0, 1)).all():
        return False
    with np.errstate(over="ignore", invalid="ignore"):
        sums, sizes = values.sum(axis=1), abs(values).sum(axis=1)
        return any((abs(sums - total) <= _ROUNDING * sizes).all() for total in (0, 1, 100))
