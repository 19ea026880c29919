"""Where the labels and the entries of a table stand, if it is a matrix."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from dsi.io.tables.labels import counts_from, match
from dsi.io.tables.weight_cells import is_entry, is_missing, is_number

SAMPLE_ROWS = 200  # A table's layout is judged from so many rows.
_GLANCE = 20  # So many rows tell a column of text from one of entries.
_EDGE_COLUMNS = 3  # The labels of the rows stand last, or within so many of the left.
_FEWEST_WITH_NOTES = 3  # A column of text beside fewer would rather describe arcs.


class Grid(NamedTuple):
    """A table as it would be typed. A data frame's index is its first column."""

    rows: list[list[str]]  # There may be more rows than these.
    height: int
    header: bool | None = None
    is_pivot: bool = False  # Both axes have names, as in a crosstab.


@dataclass
class Layout:
    top: list[str] | None
    body: list[list[str]]  # These are the first rows below the top, all of one width.
    height: int
    edge: int | None  # This column holds the labels or the numbers of the rows.
    columns: list[int]  # These hold the entries.
    notes: list[str] = field(default_factory=list)  # The columns of these names hold text.

    @property
    def corner(self) -> str | None:
        return None if self.top is None or self.edge is None else self.top[self.edge]

    @cached_property
    def names(self) -> list[str]:
        return [self.top[k] for k in self.columns] if self.top else []

    @cached_property
    def labels(self) -> list[str]:
        return [] if self.edge is None else self.column(self.edge)

    @cached_property
    def matched(self) -> dict[int, int]:
        return match(self.labels, self.names)

    @property
    def is_labelled(self) -> bool:
        """Whether the two edges share many labels. Numbers share one by chance."""
        shared = {self.names[k] for k in self.matched}
        least = 2 if all(map(is_number, shared)) else 1
        return len(shared) >= max(least, min(len(self.names), len(self.labels)) / 2)

    @property
    def is_square(self) -> bool:
        return self.height == len(self.columns)

    def column(self, place: int) -> list[str]:
        return [row[place] for row in self.body]

    def entries(self) -> list[list[str]]:
        """Those of the first rows."""
        return [[row[k] for k in self.columns] for row in self.body[:_GLANCE]]


def fit(grid: Grid) -> Layout:
    """The likeliest layout, which need not be a likely one."""
    width = max(map(len, grid.rows))
    rows = [row + [""] * (width - len(row)) for row in grid.rows[:SAMPLE_ROWS]]
    start = 0
    if width > grid.height or _has_words(rows[0]):  # A sheet may leave its first columns empty.
        start = next((k for k in range(width) if any(row[k] for row in rows)), 0)
    tops = [rows[0]]
    if len(grid.rows[0]) == width - 1 and rows[0][0]:  # R writes nothing above the rows' labels.
        tops.append(["", *grid.rows[0]])
    if grid.header is not False:
        layouts = [
            _beside(top, rows[1:], grid.height - 1, edge)
            for top in tops
            for edge in [*range(start, min(start + _EDGE_COLUMNS, width - 2)), width - 1]
            if _is_corner(top, edge)
        ]
        if labelled := [x for x in layouts if x.is_labelled and _holds_entries(x)]:
            return max(labelled, key=lambda layout: (len(layout.matched), layout.is_square))
    has_header = _starts_with_header(rows, start, grid) if grid.header is None else grid.header
    body, height = rows[has_header:], grid.height - has_header
    top = tops[-1 if height < width else 0] if has_header else None
    columns = list(range(start, width))
    layout = Layout(top, body, height, None, columns)
    if (
        top
        and len(columns) == height + 1 > _FEWEST_WITH_NOTES
        and is_text(layout.column(width - 1))
    ):
        layout.notes.append(top[columns.pop()])
    has_corner = grid.is_pivot or (top is not None and not top[start])
    if has_corner or len(columns) == height + 1 or is_text(layout.column(start)):
        layout.edge = columns.pop(0)
        is_index = has_corner and not grid.is_pivot and not _has_words(layout.column(start))
        if is_index and columns and _has_words(layout.column(columns[0])):
            layout.edge = columns.pop(0)
    return layout


def _is_corner(top: list[str], edge: int) -> bool:
    """Among numbers, an empty cell is an entry that is missing."""
    return not is_entry(top[edge]) or not any(map(is_number, top[: edge + 1]))


def _beside(top: list[str], body: list[list[str]], height: int, edge: int) -> Layout:
    """The layout in which this column labels the rows."""
    layout, labels = Layout(top, body, height, edge, []), {row[edge] for row in body}
    for place, name in enumerate(top):
        cells = [row[place] for row in body[:_GLANCE]]
        if place == edge or not (name or any(cells)):
            continue
        is_beyond = place > edge or (edge == len(top) - 1 and name != "")
        if is_beyond and (name in labels or not is_text(cells)):
            layout.columns.append(place)
        elif is_beyond or not all(map(str.isdecimal, cells)):
            layout.notes.append(name)
    return layout


def _holds_entries(layout: Layout) -> bool:
    first = [row[0] for row in layout.entries()]
    return _could_be_names(layout.names) and not all(_has_words([cell]) for cell in first)


def _has_words(cells: list[str]) -> bool:
    return not all(map(is_entry, cells))


def is_text(cells: list[str]) -> bool:
    """A stray word among numbers is a slip, which the reader will name."""
    return _has_words(cells) and 2 * sum(map(is_number, cells)) < len(cells)


def _could_be_names(cells: list[str]) -> bool:
    return _has_words(cells) or (all(cells) and len({*cells}) == len(cells))


def _starts_with_header(rows: list[list[str]], start: int, grid: Grid) -> bool:
    (corner, *names), width = rows[0][start:], len(rows[0]) - start
    if _has_words(names):
        return True
    if not is_entry(corner):
        return width != grid.height + 1  # Otherwise only the rows have labels.
    if corner or not _could_be_names(names):
        return grid.height == width + 1
    firsts = [row[start] for row in rows[1:]]
    diagonal = [cell for k, row in enumerate(rows) for cell in row[start + k : start + k + 1]]
    is_numbered = counts_from(firsts) is not None and not all(map(is_missing, diagonal))
    return is_numbered or _has_words(firsts) or grid.height != width
