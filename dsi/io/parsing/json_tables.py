"""The tables that JSON holds: lists of rows, lists of records, and the split form of pandas."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from dsi.io.options import Options
from dsi.io.tables.column_names import endpoint_columns
from dsi.io.tables.grid import SAMPLE_ROWS, Grid
from dsi.io.tables.weight_cells import is_number

_NESTED = "[]"  # This word stands for a list or an object, which is neither a label nor an entry.


def json_grid(document: Any, options: Options) -> Grid | None:
    """The start of the table, or None if the document is no table."""
    has_columns = is_split(document)
    body = document["data"] if has_columns else document
    if not isinstance(body, list) or not body or not isinstance(body[0], list | dict):
        return None
    rows = list(islice(json_rows(document), SAMPLE_ROWS))
    if not all(rows):
        return None
    if has_columns or isinstance(body[0], dict):
        return Grid(rows, len(body) + 1, header=True)
    return Grid(rows, len(body), options.header)


def json_rows(document: Any) -> Iterator[list[str]]:
    """The rows of a table as text, with any names of the columns first."""
    if is_split(document):
        return _rows_of_split(document)
    if document and isinstance(document[0], dict):
        return _rows_of_records(document)
    return map(_cells, document)


def may_have_header(document: Any, options: Options) -> bool:
    """Whether it is a table whose first row may name the columns, and not a plain list of links."""
    if is_split(document):
        return True
    if not is_list_of_rows(document):
        return False
    if options.header is not None:
        return bool(options.header)
    if len(document) < 2:
        return False

    names = document[0]
    if not all(isinstance(name, str) and not is_number(name) for name in names):
        return False
    if endpoint_columns(names):
        return True
    names_recur = any(cell in names for row in document[1:] for cell in row)
    return not names_recur


def is_list_of_rows(document: object) -> bool:
    return isinstance(document, list) and all(isinstance(row, list) for row in document)


def is_split(document: object) -> bool:
    """Whether it is a table in the split form of pandas."""
    if not isinstance(document, dict):
        return False
    return isinstance(document.get("columns"), list) and isinstance(document.get("data"), list)


def _rows_of_split(document: dict[str, Any]) -> Iterator[list[str]]:
    header = _cells(document["columns"])
    body = document["data"]
    index = document.get("index")
    if isinstance(index, list) and len(index) == len(body):
        yield ["", *header]
        for label, row in zip(index, body, strict=True):
            yield [_cell(label), *_cells(row)]
    else:
        yield header
        yield from map(_cells, body)


def _rows_of_records(records: list[Any]) -> Iterator[list[str]]:
    """The keys of the first record name the columns."""
    names = list(records[0])
    yield names
    for record in records:
        if isinstance(record, dict):
            yield [_cell(record.get(name)) for name in names]
        else:
            yield _cells(record)


def _cells(row: object) -> list[str]:
    if not isinstance(row, list):
        return [_NESTED]
    return list(map(_cell, row))


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, (list, dict)):
        return _NESTED
    return str(value)
