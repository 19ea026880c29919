"""The tables that JSON holds: lists of rows, lists of records, and the split form of pandas."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from dsi.io.options import Options
from dsi.io.tables.column_names import endpoint_columns
from dsi.io.tables.grid import SAMPLE_ROWS, Grid
from dsi.io.tables.weight_cells import is_number


def grid_of(document: Any, options: Options) -> Grid | None:
    body = document["data"] if _is_split(document) else document
    if not isinstance(body, list) or not body or not isinstance(body[0], list | dict):
        return None
    has_header = body is not document or isinstance(body[0], dict)
    rows = list(islice(_rows(document), SAMPLE_ROWS))
    return Grid(rows, len(body) + has_header, has_header or options.header) if all(rows) else None


def all_rows(document: Any) -> list[list[str]]:
    return list(_rows(document))


def may_have_header(document: Any, options: Options) -> bool:
    """Whether it is a table whose first row may name the columns, as no list of links has."""
    if _is_split(document):
        return True
    if not isinstance(document, list) or not all(isinstance(row, list) for row in document):
        return False
    if options.header is not None or len(document) < 2:
        return bool(options.header)
    names = document[0]
    if not all(isinstance(x, str) and not is_number(x) for x in names):
        return False
    return bool(endpoint_columns(names)) or not any(x in names for row in document[1:] for x in row)


def _is_split(document: Any) -> bool:
    keys = ("columns", "data")
    return isinstance(document, dict) and all(isinstance(document.get(x), list) for x in keys)


def _rows(document: Any) -> Iterator[list[str]]:
    if _is_split(document):
        index, body = document.get("index"), document["data"]
        has_index = isinstance(index, list) and len(index) == len(body)
        yield [""] * has_index + _cells(document["columns"])
        for k, row in enumerate(body):
            yield _cells(index[k : k + 1] if has_index else []) + _cells(row)
    elif isinstance(first := document[0], dict):
        yield list(first)
        for record in document:
            yield _cells(list(map(record.get, first)) if isinstance(record, dict) else record)
    else:
        yield from map(_cells, document)


def _cells(row: Any) -> list[str]:
    """What is nested is some word, since it is neither a label of a matrix nor an entry."""
    items = row if isinstance(row, list) else [[]]
    return ["" if x is None else "[]" if isinstance(x, list | dict) else str(x) for x in items]
