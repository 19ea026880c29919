"""The one decision whether a table is a matrix or a list of arcs.

The table is laid out as a matrix, in the words of grid.py. Each clue then adds points if it speaks
for a matrix, or takes points away. A positive score means a matrix, and one near 0 gets a warning.
"""

import re

import numpy as np

from dsi._core.types import Floats
from dsi._model.checks import warn
from dsi.io.options import AS_EDGE_LIST, Options
from dsi.io.tables import column_names as naming
from dsi.io.tables.grid import SAMPLE_ROWS, Grid, MatrixLayout, fit_layout, has_words, is_text
from dsi.io.tables.labels import counts_from, without_point
from dsi.io.tables.weight_cells import is_entry, is_missing, is_number, read_entry
from dsi.messages import Message, Option

# The points are set by judgement. tests/io/test_shapes.py tries them on many generated tables.
_POINTS = {
    "the names are the labels": 30,
    "both axes are named": 15,
    "many words are both names and labels": 8,
    "many numbers are both names and labels": 3,
    "names and labels count from 0": 3,
    "an empty corner above words": 2,
    "words in the header": 1,
    "a long count in the header": 5,
    "a column more than arcs need": 3,  # For each of up to four such columns.
    "a zero on the diagonal": 1,  # For each after the first, if the whole diagonal is 0.
    "symmetric": 2,
    "only zeros and ones": 3,
    "rows or columns add up": 3,
    "the ends would be measurements": 3,
    "the ends would be missing": 5,
    "the arcs would hang together": -2,  # Read as a list, it is a plausible graph.
    "the header would close a ring": -3,  # As in 0 1, 1 2, 2 0, where 0 1 is no header.
    "the header is any numbers": -3,
    # Not square, and the names or the labels are 0, 1, 2 and so on, which may match by chance.
    "names and labels only count, and differ": -3,
    "names that might be ends": -3,
    "tall": -4,
    "tall and wide": -8,  # This offsets the points for its many columns.
    "the labels are any numbers": -5,
    "numbers with leading zeros": -5,
    "a weight's name": -6,
    "names and labels share nothing": -6,
    "a weight was asked for": -8,
    "not square": -10,
    "names of ends": -20,
}
_CLEAR_SCORE = 5  # A score nearer to 0 than this is a close call.

_USUAL_ARC_WIDTH = 4  # A list of arcs seldom has more columns than this,
_MAX_ARC_WIDTH = 8  # and hardly ever more than this.
_MAX_ROWS_PER_COLUMN = 100  # No matrix is taller.
_ENTRY_SHARE = 0.8  # Without shared labels, more than this share of the cells are entries.
_SUM_TOLERANCE = 0.02  # Typed chances miss their sum by up to this share.
_STATES = {"start", "end", "head", "tail"}  # These name the states of chains, as well as ends.
_MEASURES = {*naming.WEIGHT_NAMES, "cost", "length", "distance", "flow", "score", "time"}


def is_matrix(grid: Grid, options: Options, *, is_file: bool = True) -> bool:
    if options.shape is not None:
        return options.shape == "matrix"
    if options.names_ends or len(grid.rows) < 2:
        return False
    width = max(map(len, grid.rows))
    if grid.height > _MAX_ROWS_PER_COLUMN * width and not grid.is_pivot:
        return False
    layout = fit_layout(grid)
    if not _could_be_matrix(layout, grid):
        return False

    score = _score(layout, grid, options)
    if abs(score) < _CLEAR_SCORE:
        _warn_of_close_call(layout, score, is_file)
    return score > 0


def _warn_of_close_call(layout: MatrixLayout, score: int, is_file: bool) -> None:
    reading = "a matrix, but could be arcs" if score > 0 else "arcs, but could be a matrix"
    mend: str
    if is_file:
        mend = Message("pass {} or {} to say", Option("format", "matrix"), AS_EDGE_LIST)
    else:
        way = "label its rows as its columns" if _names_are_words(layout) else "pass its to_numpy()"
        mend = f"for a matrix {way}, and for arcs name the columns 'source' and 'target'"
    size = f"{layout.height} rows of {layout.width} numbers"
    warn(Message("these {} are read as {}; {}", size, reading, mend))


def _could_be_matrix(layout: MatrixLayout, grid: Grid) -> bool:
    cells = [cell for row in layout.first_entries() for cell in row]
    if not cells:
        return False
    if grid.is_pivot and not has_words(cells):
        return True
    labels_repeat = bool(layout.labels) and 2 * len(set(layout.labels)) <= len(layout.labels)
    if layout.width < 2 or labels_repeat:
        return False
    entry_share = sum(map(is_entry, cells)) / len(cells)
    if layout.names_match_labels:
        return entry_share > 1 / 2

    # Without shared labels, everything else has to fit.
    is_wide = layout.width > _MAX_ARC_WIDTH
    names_are_numbers = bool(layout.names) and not _names_are_words(layout)
    if names_are_numbers and not is_wide and not _are_node_numbers(layout.names):
        return False
    if any(is_text(layout.column(place)) for place in layout.entry_columns[:_MAX_ARC_WIDTH]):
        return False
    if entry_share <= _ENTRY_SHARE:
        return False

    has_two_kinds_of_node = layout.corner == "" and has_words(layout.labels)
    if layout.is_square or has_two_kinds_of_node:
        return True
    is_nearly_square = layout.width / 2 < layout.height <= layout.width + 1
    # The sample of a very wide table may not hold the rows whose labels would match.
    is_wider_than_sample = layout.width >= SAMPLE_ROWS
    return is_wide and (is_nearly_square or is_wider_than_sample)


def _are_node_numbers(names: list[str]) -> bool:
    are_whole = all(without_point(name).isdecimal() for name in names)
    return are_whole and len(set(names)) == len(names)


def _names_are_words(layout: MatrixLayout) -> bool:
    return any(name and not is_number(name) for name in layout.names)


def _labels_are_index(layout: MatrixLayout) -> bool:
    """Whether the corner is empty, or says that the column below it numbers the rows."""
    if layout.corner is None:
        return False
    return layout.corner == "" or naming.is_row_number(layout.corner)


def _header_could_be_arc(layout: MatrixLayout) -> bool:
    """Whether it would be the first arc, if the table were a list of arcs."""
    if layout.header is None or layout.label_column is not None:
        return False
    return not _names_are_words(layout)


def _score(layout: MatrixLayout, grid: Grid, options: Options) -> int:
    spare_columns = max(min(layout.width, _MAX_ARC_WIDTH) - _USUAL_ARC_WIDTH, 0)
    score = spare_columns * _POINTS["a column more than arcs need"]
    score += _score_labels(layout, grid)
    score += _score_header(layout)
    if options.names_weight:
        score += _POINTS["a weight was asked for"]

    has_zero_diagonal = False
    rows = layout.first_entries()
    if layout.is_square and len(rows) == layout.height:  # It is small enough to see whole.
        values = np.array([list(map(rough_value, row)) for row in rows])
        has_zero_diagonal = not values.diagonal().any()
        score += _score_values(values)
    return score + _score_as_arcs(layout, has_zero_diagonal)


def _score_labels(layout: MatrixLayout, grid: Grid) -> int:
    """Points for how well the names above the columns fit the labels beside the rows."""
    if grid.is_pivot:
        return _POINTS["both axes are named"]

    if layout.names_match_labels:
        default_names = _are_default(layout.names, layout)
        default_labels = _are_default(layout.labels, layout)
        all_match = len(layout.matched) == min(layout.width, len(layout.labels))
        if layout.is_square and default_names and default_labels:
            return _POINTS["names and labels count from 0"]
        if layout.is_square and all_match:
            return _POINTS["the names are the labels"]
        if not default_names and not default_labels:
            if _names_are_words(layout):
                return _POINTS["many words are both names and labels"]
            return _POINTS["many numbers are both names and labels"]

    if layout.is_square:
        return _score_unmatched_square(layout)
    return _score_unmatched_rectangle(layout)


def _are_default(cells: list[str], layout: MatrixLayout) -> bool:
    """Whether they are 0, 1, 2 and so on, as in a data frame that was given no labels."""
    return bool(cells) and not layout.corner and counts_from(cells) == 0


def _score_unmatched_square(layout: MatrixLayout) -> int:
    if has_words(layout.labels):
        return _POINTS["an empty corner above words"] if layout.corner == "" else 0
    if layout.labels and not _labels_are_index(layout):
        return _POINTS["the labels are any numbers"]
    if _names_are_words(layout):
        return _POINTS["words in the header"] if layout.width > 2 else 0
    if _header_could_be_arc(layout):
        first = counts_from(layout.names)
        if first is not None and layout.width >= _USUAL_ARC_WIDTH:
            return _POINTS["a long count in the header"]
        if first != 0:
            return _POINTS["the header is any numbers"]
    return 0


def _score_unmatched_rectangle(layout: MatrixLayout) -> int:
    if layout.names_match_labels:
        score = _POINTS["names and labels only count, and differ"]
    elif has_words(layout.labels):
        score = _POINTS["names and labels share nothing"]
    else:
        score = _POINTS["not square"]
    if layout.height > 2 * layout.width:
        score += _POINTS["tall and wide" if layout.width > _USUAL_ARC_WIDTH else "tall"]
    return score


def _score_header(layout: MatrixLayout) -> int:
    """Points for names that a list of arcs would have."""
    header = layout.header or []
    plain_names = [naming.plain(name) for name in header]
    score = 0

    ends = naming.endpoint_columns(header)
    if ends is None:
        # A and B, or 1 and 2, are just as likely to be nodes.
        pairs = naming.contrasting_columns(header[:_MAX_ARC_WIDTH])
        if any(plain_names[source] not in ("a", "1") for source, _ in pairs):
            score += _POINTS["names that might be ends"]
    elif plain_names[ends[0]] in _STATES:
        score += _POINTS["names that might be ends"]
    else:
        score += _POINTS["names of ends"]

    if layout.width <= _MAX_ARC_WIDTH and not _MEASURES.isdisjoint(plain_names):
        score += _POINTS["a weight's name"]
    return score


def _score_values(values: Floats) -> int:
    """Points for patterns that are usual in a square matrix."""
    n = len(values)
    score = 0
    if not values.diagonal().any():
        score += (n - 1) * _POINTS["a zero on the diagonal"]
    if n > 2 and np.array_equal(values, values.T):
        score += _POINTS["symmetric"]
    if np.isin(values, (0, 1)).all():
        if n > 2:
            score += _POINTS["only zeros and ones"]
    elif rows_add_up(values) or rows_add_up(values.T):
        score += _POINTS["rows or columns add up"]
    return score


def rough_value(cell: str) -> float:
    """An entry's value before the decimal mark is known: 0 for no arc, and 1 if unreadable."""
    try:
        value = read_entry(cell.replace(",", "."), ".")
    except ValueError:
        return 1
    return value if np.isfinite(value) else 0


def rows_add_up(values: Floats) -> bool:
    """Whether the rows hold rates, chances or percentages."""
    with np.errstate(over="ignore", invalid="ignore"):
        sums = values.sum(axis=1)
        allowed = _SUM_TOLERANCE * abs(values).sum(axis=1)
        return any((abs(sums - total) <= allowed).all() for total in (0, 1, 100))


def _score_as_arcs(layout: MatrixLayout, has_zero_diagonal: bool) -> int:
    """Points for how the first two columns would look as the ends of arcs."""
    pairs = _first_two_columns(layout)
    ends = [cell for pair in pairs for cell in pair]
    if any(map(is_missing, ends)):
        return _POINTS["the ends would be missing"]
    if any(is_entry(cell) and not cell.isdecimal() for cell in ends):
        return _POINTS["the ends would be measurements"]
    if any(re.match(r"0\d", cell) for cell in ends):
        return _POINTS["numbers with leading zeros"]

    header_is_arc = _header_could_be_arc(layout)
    if layout.width < 2 or (has_zero_diagonal and not header_is_arc):
        return 0

    # In a real list, most arcs are distinct and no loops, and they are enough to join their nodes.
    proper_arcs = {pair for pair in pairs if pair[0] != pair[1]}
    if 3 * len(proper_arcs) <= 2 * len(pairs) or len(set(ends)) > len(pairs) + 1:
        return 0
    score = _POINTS["the arcs would hang together"]
    is_ring = sorted(ends[0::2]) == sorted(ends[1::2])
    if header_is_arc and is_ring and not has_zero_diagonal:
        score += _POINTS["the header would close a ring"]
    return score


def _first_two_columns(layout: MatrixLayout) -> list[tuple[str, ...]]:
    """The ends of the first arcs, if the table were a list of arcs."""
    rows = layout.first_entries()
    if layout.labels and not _labels_are_index(layout):
        rows = [[label, *row] for label, row in zip(layout.labels, rows, strict=False)]
    if _header_could_be_arc(layout):
        rows = [layout.names, *rows]
    return [tuple(map(without_point, row[:2])) for row in rows]
