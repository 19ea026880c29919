"""Delimited text as rows of cells: the delimiter and the comments.

A line that starts with "# " is always a comment. One that starts with a bare # or % is only
"marked": it may be a comment, a header such as "#id a b", or data such as "#tag1,#tag2".
"""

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

HEADER_ROWS = 20  # A header stands within this many rows of the top.
_CONVINCING_LINES = 3  # A mark that splits this many lines, or half of them, is the delimiter.

# In the order in which they are tried, each with its name.
_DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_STAND_IN = "\x1f"  # The scanner splits at one byte, so this replaces a longer delimiter.
_COMMENT = re.compile(r"\s*(([#%]|//)(\s|$)|##|%%|#!|sep=.\s*$)")
_LAST_DICTIONARY = re.compile(r"(?<=[\s,;|])\{.*\}\s*$")


class Row(NamedTuple):
    line: int
    cells: list[str]  # They are trimmed, and empty ones at the end are dropped.
    start: int = 0  # The row lies between these bytes of the text.
    end: int = 0

    def cell(self, place: int) -> str:
        """The cell at this place, which is empty beyond the end of the row."""
        return self.cells[place] if place < len(self.cells) else ""


class Delimited:
    """A text whose delimiter has been found."""

    def __init__(self, source: Source, delimiter: str | None = None) -> None:
        self.source = source
        self.text = source.utf8
        self.marked_header: list[str] | None = None  # `rows` sets this if it meets one.
        lines, self.comments = _first_lines(source)
        unmarked = [line for line in lines if not _is_marked(line)]

        delimiter = source.options.delimiter or delimiter
        if not delimiter:
            delimiter = _guess_delimiter(unmarked or lines)
        source.notes.append(f"separated by {_DELIMITERS.get(delimiter, repr(delimiter))}")
        if len(delimiter.encode()) > 1:
            self.text = self.text.replace(delimiter.encode(), _STAND_IN.encode())
            unmarked = [line.replace(delimiter, _STAND_IN) for line in unmarked]
            delimiter = _STAND_IN
        self.delimiter = delimiter

        # The unmarked rows show what a marked one must look like to be data.
        rows = [split(line, delimiter) for line in unmarked]
        self._usual_width = Counter(map(len, rows)).most_common(1)[0][0] if rows else 0
        first_cells = [row[0] for row in rows[1:] if row]
        self._starts_with_numbers = len(rows) > 1 and all(map(is_number, first_cells))

    @cached_property
    def sample(self) -> list[Row]:
        return list(islice(self.rows(), SAMPLE_ROWS))

    @property
    def decimal_mark(self) -> str:
        """The usual one: where it is a comma, spreadsheets put semicolons between the cells."""
        return "," if self.delimiter == ";" else "."

    def marked_width(self, default: int) -> int:
        """How many cells a marked row must have to be data, or 0 if none can be."""
        if self._starts_with_numbers:
            return 0
        return self._usual_width or default

    def width_of(self, row: Row) -> int:
        """The number of its cells, with the empty ones at its end."""
        line = self.text[row.start : row.end].decode().rstrip(" \n")
        with_extra_cell = split(f"{line}{self.delimiter}end", self.delimiter)
        return max(len(with_extra_cell) - 1, len(row.cells))

    def line_at(self, position: int) -> int:
        return self.text.count(b"\n", 0, position) + 1

    def rows(self, is_data: Callable[[list[str]], bool] | None = None) -> Iterator[Row]:
        """The rows that are not empty. `is_data` can save a row that looks like a comment."""
        text = self.text
        start = 0
        line = 1
        while start < len(text):
            # A quoted cell may hold line breaks, so a row can end later than its first line.
            cells, end = kernels.split(text, start, ord(self.delimiter))
            line_end = text.index(b"\n", start) + 1
            first_line = text[start:line_end].decode()

            if self._is_comment(first_line, cells):
                end = line_end  # Quotes mean nothing in a comment.
                cells = [cell.strip() for cell in first_line.split(self.delimiter)]
                if is_data is not None and is_data(cells):
                    yield Row(line, cells, start, end)
            elif cells is None:
                raise bad_quote(line)
            elif cells:
                yield Row(line, cells, start, end)

            line += text.count(b"\n", start, end)
            start = end

    def _is_comment(self, line: str, cells: list[str] | None) -> bool:
        """Judge a line, and remember it if it is a marked header."""
        if _COMMENT.match(line):
            return True
        if not _is_marked(line):
            return False
        if cells is None:
            return True
        if endpoint_columns(cells):
            return False

        is_words = bool(cells) and not any(map(is_number, cells))
        if is_words and self._starts_with_numbers and len(cells) == self._usual_width:
            self.marked_header = cells
        return len(cells) != self.marked_width(len(cells))


def bad_quote(line: int) -> ValueError:
    return ValueError(f"line {line}: a quoted cell does not close well; double any quote inside it")


def split(line: str, delimiter: str) -> list[str]:
    """The cells of one line. With a bad quote, the whole line is one cell."""
    cells, _ = kernels.split(line.encode() + b"\n", 0, ord(delimiter))
    return [line] if cells is None else cells


def _is_marked(line: str) -> bool:
    return line.lstrip().startswith(("#", "%"))


def _first_lines(source: Source) -> tuple[list[str], list[str]]:
    """A sample of the lines that are neither blank nor comments, and the comments among them."""
    lines: list[str] = []
    comments: list[str] = []
    for _, line in source.lines():
        if not line.strip():
            continue
        if not _COMMENT.match(line):
            lines.append(line)
        elif len(comments) < SAMPLE_ROWS:
            comments.append(line.strip())
        if len(lines) == SAMPLE_ROWS:
            break
    return lines, comments


def _guess_delimiter(lines: list[str]) -> str:
    delimiter = _delimiter_of_header(lines)
    if delimiter is not None:
        return delimiter

    # Otherwise take the mark that splits the most lines, outside networkx's dictionaries.
    lines = [_LAST_DICTIONARY.sub("{}", line) for line in lines]
    lines_split = {mark: _count_split_lines(lines, mark) for mark in "\t;|,"}
    best = max(lines_split, key=lines_split.__getitem__)
    rows = [line.split() for line in lines if best in line.strip()]

    # Between numbers, tabs and spaces may be mixed. A space stands for any white space.
    if best == "\t" and all(is_number(word) for words in rows for word in words):
        has_only_tabs = lines_split[best] == len(lines) and not any(" " in line for line in lines)
        return "\t" if has_only_tabs else " "
    if best == "," and all(map(_has_decimal_comma, rows)):
        return " "
    if lines_split[best] >= min(len(lines) / 2, _CONVINCING_LINES):
        return best
    return " "


def _delimiter_of_header(lines: list[str]) -> str | None:
    """The delimiter that splits an early line into names of the ends, if one does."""
    for delimiter in _DELIMITERS:
        if not any(endpoint_columns(split(line, delimiter)) for line in lines[:HEADER_ROWS]):
            continue
        if delimiter != " ":
            return delimiter
        # A title such as "Flights from A to B" names ends too, so look at the rows as well.
        first_words = [line.split()[0] for line in lines[-HEADER_ROWS:]]
        if not re.search("[,;|]", "".join(first_words)):
            return delimiter
    return None


def _count_split_lines(lines: list[str], delimiter: str) -> int:
    return sum(len(split(line, delimiter)) > 1 for line in lines)


def _has_decimal_comma(words: list[str]) -> bool:
    """Whether a line with a comma looks like "a b 0,5"."""
    return len(words) > 2 and "," not in words[0] + words[1] and is_number(words[2])
