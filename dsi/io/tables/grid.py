"""Where the labels and the entries of a table stand, if it is a matrix.

The "names" of a matrix stand in its header, above the columns of entries. Its "labels" stand in
one column, beside the rows. The "corner" is the cell of the header above that column.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from dsi.io.tables.labels import counts_from, match
from dsi.io.tables.weight_cells import is_entry, is_missing, is_number

SAMPLE_ROWS = 200  # A table's layout is judged from this many rows.
_ENTRY_ROWS = 20  # This many rows tell a column of text from a column of entries.
_LABEL_COLUMNS = 3  # The labels stand in the last column, or in one of this many on the left.
_FEWEST_BESIDE_TEXT = 3  # Fewer columns beside a last column of text are more likely to be arcs.


class Grid(NamedTuple):
    """A table as it would be typed. A data frame's index is its first column."""

    rows: list[list[str]]  # The first rows, or all of them.
    height: int  # The number of all rows.
    header: bool | None = None  # Whether the first row is a header, if that is known.
    is_pivot: bool = False  # Both axes have names, as in a crosstab.


@dataclass
class MatrixLayout:
    header: list[str] | None
    body: list[list[str]]  # The first rows below the header, all of one width.
    height: int  # The number of all rows below the header.
    label_column: int | None  # It holds the labels or the numbers of the rows.
    entry_columns: list[int]
    text_columns: list[str] = field(default_factory=list)  # The names of columns to leave out.

    @property
    def width(self) -> int:
        return len(self.entry_columns)

    @property
    def is_square(self) -> bool:
        return self.height == self.width

    @property
    def corner(self) -> str | None:
        if self.header is None or self.label_column is None:
            return None
        return self.header[self.label_column]

    @cached_property
    def names(self) -> list[str]:
        if not self.header:
            return []
        return [self.header[place] for place in self.entry_columns]

    @cached_property
    def labels(self) -> list[str]:
        if self.label_column is None:
            return []
        return self.column(self.label_column)

    @cached_property
    def matched(self) -> dict[int, int]:
        """The row of each column whose name is among the labels."""
        return match(self.labels, self.names)

    @property
    def names_match_labels(self) -> bool:
        """Whether at least half of the names, or of the labels, are shared."""
        shared = {self.names[place] for place in self.matched}
        beyond_chance = 2 if all(map(is_number, shared)) else 1  # Numbers share one by chance.
        half = min(len(self.names), len(self.labels)) / 2
        return len(shared) >= max(beyond_chance, half)

    def column(self, place: int) -> list[str]:
        return [row[place] for row in self.body]

    def first_entries(self) -> list[list[str]]:
        """The entries of the first few rows."""
        return [[row[place] for place in self.entry_columns] for row in self.body[:_ENTRY_ROWS]]


def fit_layout(grid: Grid) -> MatrixLayout:
    """The likeliest layout of the table as a matrix, even if it is unlikely to be one."""
    width = max(map(len, grid.rows))
    rows = [padded(row, width) for row in grid.rows[:SAMPLE_ROWS]]

    # A sheet may leave its first columns empty. In a square of numbers they are missing entries.
    start = 0
    if width > grid.height or has_words(rows[0]):
        start = _first_filled_column(rows)

    # R writes no corner, so its header belongs one cell further to the right.
    headers = [rows[0]]
    if len(grid.rows[0]) == width - 1 and rows[0][0]:
        headers.append(["", *grid.rows[0]])

    if grid.header is not False:
        layout = _best_labelled_layout(headers, rows[1:], grid.height - 1, start)
        if layout is not None:
            return layout
    return _layout_by_shape(grid, headers, rows, start)


def padded(row: list[str], width: int) -> list[str]:
    return row + [""] * (width - len(row))


def has_words(cells: list[str]) -> bool:
    """Whether any cell could not be an entry."""
    return not all(map(is_entry, cells))


def is_text(cells: list[str]) -> bool:
    """Whether it has words and few numbers. A stray word among numbers is only a slip."""
    return has_words(cells) and 2 * sum(map(is_number, cells)) < len(cells)


def _first_filled_column(rows: list[list[str]]) -> int:
    for place in range(len(rows[0])):
        if any(row[place] for row in rows):
            return place
    return 0


def _best_labelled_layout(
    headers: list[list[str]], body: list[list[str]], height: int, start: int
) -> MatrixLayout | None:
    """Try each column that could hold the labels, and keep the one that best fits the header."""
    width = len(headers[0])
    left_places = range(start, min(start + _LABEL_COLUMNS, width - 2))
    layouts = []
    for header in headers:
        for label_column in [*left_places, width - 1]:
            if not _could_be_corner(header, label_column):
                continue
            layout = _layout_with_labels(header, body, height, label_column)
            if layout.names_match_labels and _holds_entries(layout):
                layouts.append(layout)
    return max(layouts, key=lambda layout: (len(layout.matched), layout.is_square), default=None)


def _could_be_corner(header: list[str], place: int) -> bool:
    """A number is no corner, and nor is an empty cell after numbers, which is a missing entry."""
    if not is_entry(header[place]):
        return True
    return not any(map(is_number, header[: place + 1]))


def _layout_with_labels(
    header: list[str], body: list[list[str]], height: int, label_column: int
) -> MatrixLayout:
    layout = MatrixLayout(header, body, height, label_column, entry_columns=[])
    labels = set(layout.labels)
    labels_stand_last = label_column == len(header) - 1

    for place, name in enumerate(header):
        cells = [row[place] for row in body[:_ENTRY_ROWS]]
        is_empty = not name and not any(cells)
        if place == label_column or is_empty:
            continue
        may_hold_entries = place > label_column or (labels_stand_last and name != "")
        if not may_hold_entries:
            if not all(map(str.isdecimal, cells)):  # Row numbers are left out in silence.
                layout.text_columns.append(name)
        elif name in labels or not is_text(cells):
            layout.entry_columns.append(place)
        else:
            layout.text_columns.append(name)
    return layout


def _holds_entries(layout: MatrixLayout) -> bool:
    first_column = [row[0] for row in layout.first_entries()]
    return _could_be_names(layout.names) and any(map(is_entry, first_column))


def _could_be_names(cells: list[str]) -> bool:
    """Numbers can be names only if none is missing or repeated."""
    if has_words(cells):
        return True
    return all(cells) and len(set(cells)) == len(cells)


def _layout_by_shape(
    grid: Grid, headers: list[list[str]], rows: list[list[str]], start: int
) -> MatrixLayout:
    """The layout of a table whose header, if it has one, matches none of its columns."""
    width = len(rows[0])
    has_header = grid.header
    if has_header is None:
        has_header = _starts_with_header(rows, start, grid.height)
    columns = list(range(start, width))
    if has_header:
        height = grid.height - 1
        header = headers[-1] if height < width else headers[0]
        layout = MatrixLayout(header, rows[1:], height, None, columns)
    else:
        layout = MatrixLayout(None, rows, grid.height, None, columns)

    # One column too many for a square may be remarks on the right,
    may_end_in_text = layout.width == layout.height + 1 and layout.height >= _FEWEST_BESIDE_TEXT
    if layout.header and may_end_in_text and is_text(layout.column(width - 1)):
        last = layout.entry_columns.pop()
        layout.text_columns.append(layout.header[last])

    # or labels on the left.
    first_column = layout.column(start)
    has_empty_corner = layout.header is not None and not layout.header[start]
    has_spare_column = layout.width == layout.height + 1
    if grid.is_pivot or has_empty_corner or has_spare_column or is_text(first_column):
        layout.label_column = layout.entry_columns.pop(0)
        # If that column only numbers the rows, their labels may follow it.
        is_index = has_empty_corner and not grid.is_pivot and not has_words(first_column)
        if is_index and layout.entry_columns and has_words(layout.column(start + 1)):
            layout.label_column = layout.entry_columns.pop(0)
    return layout


def _starts_with_header(rows: list[list[str]], start: int, height: int) -> bool:
    corner, *names = rows[0][start:]
    width = len(rows[0]) - start
    if has_words(names):
        return True
    if not is_entry(corner):
        return width != height + 1  # With one column to spare, only the rows have labels.
    if corner or not _could_be_names(names):
        return height == width + 1

    # The corner is empty, and distinct numbers follow. It could be a missing entry of the diagonal.
    first_column = [row[start] for row in rows[1:]]
    diagonal = [row[start + k] for k, row in enumerate(rows[:width])]
    rows_are_numbered = counts_from(first_column) is not None and not all(map(is_missing, diagonal))
    return rows_are_numbered or has_words(first_column) or height != width
