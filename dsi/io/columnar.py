"""Parquet and Feather through pyarrow, and Excel workbooks through python-calamine."""

import csv
import importlib
import io
import re
import zipfile
from dataclasses import replace
from typing import Any

from dsi._model.checks import warn
from dsi.io.arcs import Arcs
from dsi.io.delimited import HEADER_ROWS, Delimited
from dsi.io.edgelist import read_edge_list
from dsi.io.frames import frame_arcs
from dsi.io.matrices import foreign_reader
from dsi.io.names import endpoint_columns
from dsi.io.source import Source
from dsi.io.text_matrix import looks_square, read_matrix

_CELL_BYTES = 8  # what a cell is taken to need, when checking the limit on expansion


def _library(module: str, package: str, what: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise ImportError(f"{what} files need {package}: pip install {package}") from None


def read_parquet(source: Source) -> Arcs:
    parquet = _library("pyarrow.parquet", "pyarrow", "Parquet")
    with foreign_reader("Parquet"):
        file = parquet.ParquetFile(io.BytesIO(source.data))
        groups = map(file.metadata.row_group, range(file.num_row_groups))
        size = sum(max(x.total_byte_size, _CELL_BYTES * x.num_rows * x.num_columns) for x in groups)
    source.check_bytes(size)
    with foreign_reader("Parquet"):
        table = _checked(file.read(use_threads=False))
    return frame_arcs(table, source.options, source.notes)


def read_feather(source: Source) -> Arcs:
    arrow = _library("pyarrow", "pyarrow", "Feather")
    with foreign_reader("Feather"):
        is_stream = not source.data.startswith(b"ARROW1")
        reader = (arrow.ipc.open_stream if is_stream else arrow.ipc.open_file)(source.data)
        batches = reader if is_stream else map(reader.get_batch, range(reader.num_record_batches))
        kept, size = [], 0
        for batch in batches:
            batch.validate(full=True)
            kept.append(batch)
            if (size := size + batch.get_total_buffer_size()) > source.byte_limit:
                break
        table = _checked(arrow.Table.from_batches(kept, reader.schema))
    source.check_bytes(size)
    return frame_arcs(table, source.options, source.notes)


def _checked(table: Any) -> Any:
    """Valid buffers, and the index of a pandas frame back in front."""
    table.validate(full=True)
    index = (table.schema.pandas_metadata or {}).get("index_columns", [])
    first = [name for name in index if name in table.column_names]
    return table.select(first + [name for name in table.column_names if name not in first])


def read_workbook(source: Source) -> Arcs:
    """A sheet is read as the CSV file that it would be saved as."""
    calamine = _library("python_calamine", "python-calamine", "Excel")
    _check_sheets(source)
    with foreign_reader("Excel"):
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(source.data))
        sheets = {x: book.get_sheet_by_name(x).to_python(False) for x in book.sheet_names}
    sheets = {name: rows for name, rows in sheets.items() if rows}
    if not sheets:
        raise ValueError("the workbook is empty")
    with_ends = (x for x, rows in sheets.items() if any(map(endpoint_columns, rows[:HEADER_ROWS])))
    name = next(with_ends, next(iter(sheets)))
    source.notes.append(f"the sheet {name!r}")
    if len(sheets) > 1:
        warn(f"of the sheets {list(sheets)}, only {name!r} is read; save another on its own")
    text = io.StringIO()
    rows = ([_as_typed(cell) for cell in row] for row in sheets[name])
    csv.writer(text, lineterminator="\n").writerows(rows)
    options = replace(source.options, delimiter=",", encoding=None)
    sheet = replace(source, data=text.getvalue().encode(), options=options)
    return read_matrix(sheet) if looks_square(Delimited(sheet)) else read_edge_list(sheet)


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
            cells = re.findall(rb"""\br\s*=\s*["']([A-Za-z]*)(\d{1,18})""", archive.read(name))
        letters = max(
            {column.upper() for column, _ in cells}, key=lambda x: (len(x), x), default=b""
        )
        width = sum((letter - ord("@")) * 26**k for k, letter in enumerate(letters[:9][::-1]))
        source.check_bytes(_CELL_BYTES * width * max((int(row) for _, row in cells), default=0))
