"""Adjacency matrices as delimited text."""

from dsi.io.arcs import Arcs
from dsi.io.parsing.delimited import HEADER_ROWS, Delimited, Row
from dsi.io.parsing.header import commented_header
from dsi.io.source import Source
from dsi.io.tables.grid import SAMPLE_ROWS, Grid, has_words
from dsi.io.tables.matrix import text_matrix_arcs
from dsi.io.tables.weight_cells import is_entry, is_number


def read_matrix(source: Source) -> Arcs:
    text = Delimited(source)
    rows = _below_title(list(text.rows()))
    if rows and text.delimiter == " ":
        _refuse_short_rows(rows)
    source.notes.append("an arc from each row to each column")
    cells = [row.cells for row in rows]
    return text_matrix_arcs(cells, lambda k: rows[k].line, source.options, text.decimal_mark)


def _refuse_short_rows(rows: list[Row]) -> None:
    """Between spaces, nothing shows which cell is missing. Only a header may be short."""
    width = max(len(row.cells) for row in rows)
    first_row = rows[0].cells
    first_column = [row.cells[0] for row in rows[1:]]
    has_header = first_row == first_column or has_words(first_row + first_column)
    body = rows[1:] if has_header else rows
    for row in body:
        if len(row.cells) < width:
            raise ValueError(f"line {row.line} has {len(row.cells)} of {width} cells")


def text_grid(text: Delimited) -> Grid:
    """The start of the text, from which to judge whether it is a matrix."""
    rows = _below_title(text.sample)
    if not rows or _is_ragged(text, rows):
        return Grid([], 0)
    cells = [row.cells for row in rows]

    height = len(rows)
    if len(text.sample) == SAMPLE_ROWS:
        height += _rows_after(text, rows[-1])
    header = commented_header(text, len(cells[0]))
    if header is not None:
        return Grid([header.cells, *cells], height + 1, header=True)
    return Grid(cells, height, text.source.options.header)


def _rows_after(text: Delimited, last: Row) -> int:
    """The number of rows after the sample, or an upper bound where that is enough."""
    if len(last.cells) > SAMPLE_ROWS / 2:
        return text.text.count(b"\n", last.end)
    # A narrow table is far from square already, so spare the time to count its lines.
    return len(text.text) - last.end


def _is_ragged(text: Delimited, rows: list[Row]) -> bool:
    """Whether it has lines of numbers of many lengths, which do not form a triangle."""
    if not all(map(is_number, rows[0].cells)):
        return False
    widths = [text.width_of(row) for row in rows[:HEADER_ROWS]]
    is_triangle = widths == list(range(1, len(widths) + 1))
    return len(set(widths)) > 2 and not is_triangle


def _below_title(rows: list[Row]) -> list[Row]:
    """Drop a title: lone cells of text, and any short rows above a full row without numbers."""
    width = max((len(row.cells) for row in rows[:SAMPLE_ROWS]), default=0)
    start = 0
    while start < len(rows) - 1 and _is_lone_text(rows[start].cells):
        start += 1

    for place in range(start, min(HEADER_ROWS, len(rows))):
        cells = rows[place].cells
        if len(cells) >= width - 1:  # A header may lack its corner.
            if not any(map(is_number, cells)):
                start = place
            break
    return rows[start:]


def _is_lone_text(cells: list[str]) -> bool:
    return len(cells) == 1 and not is_entry(cells[0])
