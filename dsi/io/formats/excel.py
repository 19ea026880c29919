"""Excel workbooks, through python-calamine."""

import io
import re
import zipfile
from dataclasses import replace
from itertools import chain
from typing import Any

from dsi._model.checks import warn
from dsi.io.arcs import Arcs
from dsi.io.formats.edgelist import read_edge_list
from dsi.io.formats.matrix import grid_of, read_matrix
from dsi.io.options import FORMAT
from dsi.io.parsing.delimited import HEADER_ROWS, Delimited
from dsi.io.parsing.foreign import CELL_BYTES, foreign_reader, import_extra
from dsi.io.source import Source
from dsi.io.tables.column_names import endpoint_columns
from dsi.io.tables.shape import is_matrix
from dsi.messages import Message

# The library passes over cells that have only a style, and so over rows of those.
_EMPTY = [re.compile(rb"<%b\b[^<>]*+(?:(?<=/)>|>\s*</%b>)" % (x, x)) for x in (b"c", b"row")]


def is_workbook(data: bytes) -> bool:
    """Of the zip files, only these and NumPy's are left once archives are unpacked."""
    is_zip = data.startswith(b"PK\x03\x04")
    return is_zip and "xl/workbook.xml" in zipfile.ZipFile(io.BytesIO(data)).namelist()


def read_workbook(source: Source) -> Arcs:
    if not is_workbook(source.data):
        raise ValueError(Message("it is not a valid Excel file; leave out {}", FORMAT))
    sheet = as_text(source)
    if is_matrix(grid_of(Delimited(sheet)), sheet.options):
        return read_matrix(sheet)
    return read_edge_list(sheet)


def as_text(source: Source) -> Source:
    """A workbook as the CSV file that its sheet would be saved as; any other file as it is."""
    if not is_workbook(source.data):
        return source
    calamine = import_extra("python_calamine", "python-calamine", "Excel")
    _check_sheets(source)
    with foreign_reader("Excel"):
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(source.data))
        sheets = {x: book.get_sheet_by_name(x).to_python(False) for x in book.sheet_names}
    sheets = {name: rows for name, rows in sheets.items() if rows}
    if not sheets:
        raise ValueError("the workbook is empty")
    with_ends = (x for x, rows in sheets.items() if any(map(endpoint_columns, rows[:HEADER_ROWS])))
    tables = (x for x, rows in sheets.items() if len(rows[0]) > 1)  # A cover has one column.
    name = next(chain(with_ends, tables, sheets))
    source.notes.append(f"the sheet {name!r}")
    if len(sheets) > 1:
        warn(f"of the sheets {list(sheets)}, only {name!r} is read; save another on its own")
    if source.options.delimiter and all(len(row) == 1 for row in sheets[name]):
        lines = "\n".join(str(row[0]) for row in sheets[name])  # Text was pasted into one column.
        return replace(source, data=lines.encode(), options=replace(source.options, encoding=None))
    return source.with_rows([_as_typed(cell) for cell in row] for row in sheets[name])


def _as_typed(cell: Any) -> Any:
    """Excel holds every number as a float."""
    is_whole = isinstance(cell, bool) or (isinstance(cell, float) and cell.is_integer())
    return int(cell) if is_whole else cell


def _check_sheets(source: Source) -> None:
    """The library fills a sheet's whole rectangle, so one far-off cell could exhaust the memory."""
    with foreign_reader("Excel"):
        archive = zipfile.ZipFile(io.BytesIO(source.data))
    source.check_bytes(sum(x.file_size for x in archive.infolist()))
    for name in archive.namelist():
        with foreign_reader("Excel"):
            sheet = archive.read(name)
        for empty in _EMPTY:
            sheet = empty.sub(b"", sheet)
        cells = re.findall(rb"""\br\s*=\s*["']([A-Za-z]*)(\d{1,18})""", sheet)
        letters = max(
            {column.upper() for column, _ in cells}, key=lambda x: (len(x), x), default=b""
        )
        width = sum((letter - ord("@")) * 26**k for k, letter in enumerate(letters[:9][::-1]))
        source.check_bytes(CELL_BYTES * width * max((int(row) for _, row in cells), default=0))
