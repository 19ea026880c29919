"""Excel workbooks, through python-calamine."""

import io
import re
import zipfile
from collections.abc import Hashable
from dataclasses import replace
from typing import Any, TypeAlias

from dsi._model.checks import warn
from dsi.io.arcs import Arcs
from dsi.io.formats.edgelist import read_edge_list
from dsi.io.formats.matrix import read_matrix, text_grid
from dsi.io.options import FORMAT, NO_WEIGHTS
from dsi.io.parsing.delimited import HEADER_ROWS, Delimited
from dsi.io.parsing.foreign import CELL_BYTES, foreign_reader, import_extra
from dsi.io.parsing.header import find_layout
from dsi.io.parsing.scanner import TextTable
from dsi.io.source import Source
from dsi.io.tables.column_names import WEIGHT_NAMES, endpoint_columns, plain
from dsi.io.tables.shape import is_matrix
from dsi.messages import Message

Sheet: TypeAlias = list[list[Hashable]]

_MAX_COLUMN_LETTERS = 9  # A column with a longer name is beyond any limit already.
_EMPTY_CELL = re.compile(rb"<c\b[^<>]*+(?:(?<=/)>|>\s*</c>)")
_EMPTY_ROW = re.compile(rb"<row\b[^<>]*+(?:(?<=/)>|>\s*</row>)")
_UNCOMPUTED = re.compile(rb"</f>\s*(<v\s*/>|<v>\s*</v>)?\s*</c>")
_ADDRESS = re.compile(rb"""\br\s*=\s*["']([A-Za-z]*)(\d{1,18})""")  # Such as r="AB12".


def is_workbook(data: bytes) -> bool:
    if not data.startswith(b"PK\x03\x04"):
        return False
    return "xl/workbook.xml" in zipfile.ZipFile(io.BytesIO(data)).namelist()


def read_workbook(source: Source) -> Arcs:
    if not is_workbook(source.data):
        raise ValueError(Message("it is not a valid Excel file; leave out {}", FORMAT))
    sheet = as_text(source)
    text = Delimited(sheet)
    holds_matrix = is_matrix(text_grid(text), sheet.options)
    reads_numbers = holds_matrix or not source.options.ignores_weights
    if reads_numbers and _has_uncomputed_formulas(source):
        cause = "some formulas were never computed, so their cells are empty"
        mend = "open the workbook in a spreadsheet program and save it"
        if not holds_matrix and source.options.guesses_weight and _may_lack_weights(text):
            raise ValueError(Message("{}; {}, or pass {}", cause, mend, NO_WEIGHTS))
        warn(f"{cause}; {mend}")
    if holds_matrix:
        return read_matrix(sheet)
    return read_edge_list(sheet)


def _has_uncomputed_formulas(source: Source) -> bool:
    """Libraries that write a workbook store its formulas without their values."""
    archive = zipfile.ZipFile(io.BytesIO(source.data))
    sheets = [name for name in archive.namelist() if name.startswith("xl/worksheets/")]
    return any(_UNCOMPUTED.search(archive.read(name)) for name in sheets)


def _may_lack_weights(text: Delimited) -> bool:
    """Whether a column has a heading and no cells, and no filled one is named as the weights."""
    columns = TextTable(text, find_layout(text)).columns
    has_weights = any(x.cells and plain(x.name) in WEIGHT_NAMES for x in columns)
    return not has_weights and any(x.is_named and not x.cells for x in columns)


def as_text(source: Source) -> Source:
    """A workbook as the CSV file that its sheet would be saved as; any other file as it is."""
    if not is_workbook(source.data):
        return source
    sheets = _filled_sheets(source)
    if not sheets:
        raise ValueError("the workbook is empty")
    name = _choose_sheet(sheets)
    source.notes.append(f"the sheet {name!r}")
    if len(sheets) > 1:
        warn(f"of the sheets {list(sheets)}, only {name!r} is read; save another on its own")

    rows = sheets[name]
    if source.options.delimiter and all(len(row) == 1 for row in rows):
        # Delimited text was pasted into one column.
        text = "\n".join(str(row[0]) for row in rows)
        return replace(source, data=text.encode(), options=replace(source.options, encoding=None))
    return source.with_rows(map(_as_typed, row) for row in rows)


def _filled_sheets(source: Source) -> dict[str, Sheet]:
    calamine = import_extra("python_calamine", "python-calamine", "Excel")
    _check_size(source)
    sheets = {}
    with foreign_reader("Excel"):
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(source.data))
        for name in book.sheet_names:
            rows = _open_sheet(book, name).to_python(skip_empty_area=False)
            if rows:
                sheets[name] = rows
    return sheets


def _open_sheet(book: Any, name: str) -> Any:
    """New releases of the library warn unless they get this option, and old ones lack it."""
    try:
        return book.get_sheet_by_name(name, load_merged_cells=False)
    except TypeError:
        return book.get_sheet_by_name(name)


def _choose_sheet(sheets: dict[str, Sheet]) -> str:
    """The first sheet that names the ends of arcs, or else the first that is not a cover."""
    for name, rows in sheets.items():
        if any(map(endpoint_columns, rows[:HEADER_ROWS])):
            return name
    for name, rows in sheets.items():
        if len(rows[0]) > 1:  # A cover has one column.
            return name
    return next(iter(sheets))


def _as_typed(cell: Hashable) -> Hashable:
    """Excel holds every number as a float. Give whole ones, and truth values, as integers."""
    if isinstance(cell, bool) or (isinstance(cell, float) and cell.is_integer()):
        return int(cell)
    return cell


def _check_size(source: Source) -> None:
    """The library fills a sheet's whole rectangle, so one far-off cell could exhaust the memory."""
    with foreign_reader("Excel"):
        archive = zipfile.ZipFile(io.BytesIO(source.data))
    source.check_bytes(sum(member.file_size for member in archive.infolist()))
    for name in archive.namelist():
        with foreign_reader("Excel"):
            xml = archive.read(name)
        source.check_bytes(CELL_BYTES * _rectangle_cells(xml))


def _rectangle_cells(xml: bytes) -> int:
    """The number of cells from A1 to the last row and column that a sheet fills."""
    # The library skips cells that have only a style, and rows that have only such cells.
    xml = _EMPTY_CELL.sub(b"", xml)
    xml = _EMPTY_ROW.sub(b"", xml)

    addresses = _ADDRESS.findall(xml)
    columns = {column for column, _ in addresses}
    width = max(map(_column_number, columns), default=0)
    height = max((int(row) for _, row in addresses), default=0)
    return width * height


def _column_number(letters: bytes) -> int:
    """1 for A, 26 for Z, 27 for AA, and so on."""
    number = 0
    for letter in letters[:_MAX_COLUMN_LETTERS].upper():
        number = 26 * number + (letter - ord("A") + 1)
    return number
