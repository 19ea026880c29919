"""Delimited text as rows of cells: the delimiter and the comments."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from dsi._core import kernels
from dsi.io.source import Source
from dsi.io.tables.column_names import endpoint_columns
from dsi.io.tables.grid import SAMPLE_ROWS
from dsi.io.tables.weight_cells import is_number

_DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_STAND_IN = "\x1f"  # This byte replaces a delimiter of several bytes.
_COMMENT = re.compile(r"\s*(([#%]|//)(\s|$)|##|%%|#!|sep=.\s*$)")
HEADER_ROWS = 20  # A header stands within so many rows of the top.


class Row(NamedTuple):
    line: int
    cells: list[str]  # Cells are trimmed, and empty ones at the end are dropped.
    start: int = 0  # The row lies between these bytes of the text.
    end: int = 0


class Delimited:
    def __init__(self, source: Source, delimiter: str | None = None) -> None:
        self.source, self.text = source, source.utf8
        lines = (text for _, text in source.lines() if text.strip())
        self.comments: list[str] = []
        self.marked_header: list[str] | None = None  # A comment like "#id a b" names the columns.
        content = []
        for text in lines:
            if not _COMMENT.match(text):
                content.append(text)
            elif len(self.comments) < SAMPLE_ROWS:
                self.comments.append(text.strip())
            if len(content) == SAMPLE_ROWS:
                break
        unmarked = [text for text in content if not _is_marked(text)]
        given = source.options.delimiter or delimiter
        self.delimiter = given or _choose_delimiter(unmarked or content)
        source.notes.append(f"separated by {_DELIMITERS.get(self.delimiter, repr(given))}")
        if given and len(given.encode()) > 1:
            self.text, self.delimiter = self.text.replace(given.encode(), b"\x1f"), _STAND_IN
            unmarked = [text.replace(given, _STAND_IN) for text in unmarked]
        rows = [split(text, self.delimiter) for text in unmarked]
        self._width = Counter(map(len, rows)).most_common(1)[0][0] if rows else 0
        self._numeric = len(rows) > 1 and all(is_number(x[0]) for x in rows[1:] if x)

    @cached_property
    def sample(self) -> list[Row]:
        return list(islice(self.rows(), SAMPLE_ROWS))

    @property
    def decimal_mark(self) -> str:
        return "," if self.delimiter == ";" else "."

    def marked_width(self, width: int) -> int:
        """The cells that a row which starts with # or % must have to be data; 0 if none is."""
        return 0 if self._numeric else self._width or width

    def width_of(self, row: Row) -> int:
        """With the empty cells at its end."""
        text = self.text[row.start : row.end].decode().rstrip(" \n")
        return max(len(split(f"{text}{self.delimiter}end", self.delimiter)) - 1, len(row.cells))

    def line_at(self, position: int) -> int:
        return self.text.count(b"\n", 0, position) + 1

    def rows(self, is_data: Callable[[list[str]], bool] | None = None) -> Iterator[Row]:
        """`is_data` may know a row for data that would pass for a comment."""
        text, start, line = self.text, 0, 1
        while start < len(text):
            cells, end = kernels.split(text, start, ord(self.delimiter))
            line_end = text.index(b"\n", start) + 1
            if self._is_comment(typed := text[start:line_end].decode(), cells):
                cells, end = [x.strip() for x in typed.split(self.delimiter)], line_end
                if is_data and is_data(cells):
                    yield Row(line, cells, start, end)
            elif cells is None:
                raise bad_quote(line)
            elif cells:
                yield Row(line, cells, start, end)
            start, line = end, line + text.count(b"\n", start, end)

    def _is_comment(self, text: str, cells: list[str] | None) -> bool:
        if _COMMENT.match(text):
            return True
        if not _is_marked(text) or (cells and endpoint_columns(cells)):
            return False
        if cells and _is_marked_header(cells, self._width, self._numeric):
            self.marked_header = cells
        return cells is None or len(cells) != self.marked_width(len(cells))


def bad_quote(line: int) -> ValueError:
    return ValueError(f"line {line}: a quoted cell does not close well; double any quote inside it")


def _is_marked(text: str) -> bool:
    return text.lstrip().startswith(("#", "%"))


def _is_marked_header(cells: list[str], width: int, numeric: bool) -> bool:
    return numeric and len(cells) == width and not any(map(is_number, cells))


def split(text: str, delimiter: str) -> list[str]:
    cells, _ = kernels.split(text.encode() + b"\n", 0, ord(delimiter))
    return [text] if cells is None else cells


def _choose_delimiter(lines: list[str]) -> str:
    for delimiter in _DELIMITERS:
        if any(endpoint_columns(split(text, delimiter)) for text in lines[:HEADER_ROWS]):
            words = [text.split() for text in lines[-HEADER_ROWS:]]
            # A title such as "Flights from A to B" names endpoints too.
            if delimiter != " " or not any(set(",;|") & set(x[0]) for x in words):
                return delimiter
    lines = [re.sub(r"(?<=[\s,;|])\{.*\}\s*$", "{}", text) for text in lines]
    counts = {d: sum(len(split(text, d)) > 1 for text in lines) for d in "\t;|,"}
    best = max(counts, key=counts.__getitem__)
    words = [text.split() for text in lines if best in text.strip()]
    if best == "\t" and all(is_number(word) for x in words for word in x):
        return "\t" if counts[best] == len(lines) and not any(" " in x for x in lines) else " "
    # In "a b 0,5" the comma is a decimal mark.
    if best == "," and all(
        len(x) > 2 and "," not in x[0] + x[1] and is_number(x[2]) for x in words
    ):
        return " "
    return best if counts[best] >= min(len(lines) / 2, 3) else " "
