"""Adjacency matrices as delimited text."""

from dsi.io.arcs import Arcs
from dsi.io.parsing.delimited import HEADER_ROWS, Delimited, Row
from dsi.io.parsing.header import commented_header
from dsi.io.source import Source
from dsi.io.tables.grid import SAMPLE_ROWS, Grid
from dsi.io.tables.matrix import typed_matrix
from dsi.io.tables.weight_cells import is_entry, is_number


def grid_of(text: Delimited) -> Grid:
    rows = _below_title(text.sample)
    cells, height = [row.cells for row in rows], len(rows)
    if _is_ragged(text, rows):
        return Grid([], 0)
    if len(text.sample) == SAMPLE_ROWS:  # The rest is judged by its size, to spare reading it.
        rest = len(text.text) - rows[-1].end
        is_wide = len(cells[-1]) > SAMPLE_ROWS / 2
        height += text.text.count(b"\n", rows[-1].end) if is_wide else rest
    if rows and (header := commented_header(text, len(cells[0]))):
        return Grid([header.cells, *cells], height + 1, True)
    return Grid(cells, height, text.source.options.header)


def _is_ragged(text: Delimited, rows: list[Row]) -> bool:
    """Whether it has lines of numbers of many lengths, which do not form a triangle."""
    if not rows or not all(map(is_number, rows[0].cells)):
        return False
    widths = [text.width_of(row) for row in rows[:HEADER_ROWS]]
    return len({*widths}) > 2 and widths != list(range(1, len(widths) + 1))


def _below_title(rows: list[Row]) -> list[Row]:
    """A title is a lone cell of text, or any short row above a full one of words."""
    width = max((len(row.cells) for row in rows[:SAMPLE_ROWS]), default=0)
    start = 0
    while start < len(rows) - 1 and _is_lone_text(rows[start].cells):
        start += 1
    for k, row in enumerate(rows[start:HEADER_ROWS], start):
        if len(row.cells) >= width - 1:
            return rows[start:] if any(map(is_number, row.cells)) else rows[k:]
    return rows[start:]


def _is_lone_text(cells: list[str]) -> bool:
    return len(cells) == 1 and not is_entry(cells[0])


def read_matrix(source: Source) -> Arcs:
    text = Delimited(source)
    rows = _below_title(list(text.rows()))
    width = max((len(row.cells) for row in rows), default=0)
    # Between spaces, nothing shows which cell is missing. Only a row of labels may be short.
    top, edge = rows[0].cells if rows else [], [row.cells[0] for row in rows[1:]]
    has_labels = top == edge or not all(map(is_entry, top + edge))
    if text.delimiter == " " and (short := [x for x in rows[has_labels:] if len(x.cells) < width]):
        raise ValueError(f"line {short[0].line} has {len(short[0].cells)} of {width} cells")
    source.notes.append("an arc from each row to each column")
    cells = [row.cells for row in rows]
    return typed_matrix(cells, lambda k: rows[k].line, source.options, text.decimal_mark)
