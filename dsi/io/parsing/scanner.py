"""Delimited text as a `table.Table`, whose rows are read in C."""

import re
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from dsi._core import kernels
from dsi._core.types import Array, Floats
from dsi._model.checks import warn
from dsi.io.endpoints import Ends, coded_ends, number_ends, typed_ends
from dsi.io.options import NO_WEIGHTS, SKIP_BLANK
from dsi.io.parsing.delimited import Delimited, bad_quote
from dsi.io.parsing.header import Layout, cell
from dsi.io.tables.column_choice import Choice, Column
from dsi.io.tables.table import Tags
from dsi.io.tables.weight_cells import read_weights
from dsi.messages import Message, Option

_BAD_QUOTE, _TOO_WIDE, _WRONG_KIND = -1, -2, -3  # These are the faults of dsi_scan.
_INTEGER, _REAL, _TEXT = np.int64, np.float64, np.int32
_ROWS_AT_ONCE = 2**19  # Progress is reported after so many rows.

Scanned = tuple[int, Array, kernels.Dictionary]


class TextTable:
    def __init__(self, text: Delimited, layout: Layout, *, signed: bool = False) -> None:
        """With `signed`, weights may be negative."""
        self._text, self._layout, self._signed = text, layout, signed
        self._options = text.source.options
        self._kept: Array | None = None  # If rows were skipped, these are the others.
        self.columns = [
            Column(
                k,
                cell(layout.header, k) if layout.header else "",
                [cell(x, k) for x in layout.rows],
            )
            for k in range(layout.width)
        ]

    def read(self, choice: Choice, tags: Sequence[int]) -> tuple[Ends, Any, list[Tags]]:
        kinds: dict[int, Any] = {choice.source: _INTEGER, choice.target: _INTEGER}
        if choice.weight is not None:
            has_points = (self._options.decimal or self._text.decimal_mark) == "."
            kinds[choice.weight] = _REAL if has_points else _TEXT
        kinds |= dict.fromkeys(tags, _TEXT)
        # Numbers are read as such, until a cell shows that its column is text.
        while isinstance(found := self._scan(kinds), int):
            is_end = found < 2
            kinds |= dict.fromkeys(list(kinds)[:2] if is_end else [list(kinds)[found]], _TEXT)
        if self._options.skip_blank and found[0][1].dtype == _TEXT:
            found = self._without_blanks(found)
        (_, tails, words), (_, heads, _), *others = found
        if not len(tails):
            raise ValueError("it holds no arcs; each line needs a source and a target")
        if tails.dtype == _INTEGER:
            ends = number_ends(tails, heads)
        else:
            ends = typed_ends(coded_ends(self._labels(words, tails, heads), tails, heads))
        weights = None if choice.weight is None else self._weights(others.pop(0), choice.attribute)
        return ends, weights, [Tags(words.strings(), codes) for _, codes, words in others]

    def _without_blanks(self, columns: list[Scanned]) -> list[Scanned]:
        (_, tails, words), (_, heads, _), *_ = columns
        is_named = np.array(list(map(bool, words.strings())), bool)
        self._kept = np.flatnonzero(is_named[tails] & is_named[heads])
        self._text.source.notes.append(f"{len(tails) - len(self._kept):,} rows lack an end")
        return [(place, values[self._kept], words) for place, values, words in columns]

    def _scanner(self) -> kernels.Scanner:
        text, layout = self._text, self._layout
        header = text.text[layout.header.start : layout.header.end] if layout.header else b""
        widths = layout.width, text.marked_width(layout.width)
        return kernels.Scanner(
            text.text, layout.rows[0].start, ord(text.delimiter), *widths, header
        )

    def _scan(self, kinds: dict[int, Any]) -> list[Scanned] | int:
        """The columns, of which the first two share their words; or which is of the wrong kind."""
        text, scanner, run = self._text.text, self._scanner(), kernels.Run()
        lines, labels = text.count(b"\n"), kernels.Dictionary()
        columns = [
            (place, np.empty(lines, kind), labels if k < 2 else kernels.Dictionary())
            for k, (place, kind) in enumerate(kinds.items())
        ]
        while scanner.position < len(text):
            fault = scanner.scan(columns, scanner.rows + _ROWS_AT_ONCE, run)
            if fault == _WRONG_KIND:
                return scanner.culprit
            if fault:
                raise self._error(fault, scanner.position)
            self._text.source.report(scanner.position / len(text))
        return [(place, values[: scanner.rows], words) for place, values, words in columns]

    def _error(self, fault: int, position: int) -> ValueError:
        line = self._text.line_at(position)
        if fault == _BAD_QUOTE:
            return bad_quote(line)
        cells, _ = kernels.split(self._text.text, position, ord(self._text.delimiter))
        return ValueError(
            Message(
                "line {} has {} cells where {} are expected; quote any cell that holds the "
                "delimiter, or pass {} if it is an adjacency list",
                line,
                len(cells or []),
                self._layout.width,
                Option("format", "adjlist"),
            )
        )

    def _line_of(self, row: int) -> int:
        scanner, row = self._scanner(), row if self._kept is None else int(self._kept[row])
        scanner.scan([], row + 1, kernels.Run())
        return self._text.line_at(scanner.position - 1)

    def _labels(self, words: kernels.Dictionary, tails: Array, heads: Array) -> list[str]:
        labels = words.strings()
        if all(labels) and "\n" not in "".join(labels):
            return labels
        is_bad = np.array([not x or "\n" in x for x in labels])
        if not (is_bad[tails] | is_bad[heads]).any():  # Those rows were skipped.
            return labels
        row = int(np.argmax(is_bad[tails] | is_bad[heads]))
        is_whole = labels[tails[row]] and labels[heads[row]]
        cause: str = Message("lacks one of them; pass {} to leave out such rows", SKIP_BLANK)
        cause = "has a line break in a label" if is_whole else cause
        raise ValueError(
            Message(
                "each arc needs a source and a target, but line {} {}", self._line_of(row), cause
            )
        )

    def _weights(self, column: Scanned, attribute: Hashable) -> Floats:
        _, values, words = column
        if values.dtype == _REAL:
            return values
        cells = words.strings()
        if self._kept is not None:  # The weights of skipped rows need not be numbers.
            used, values = np.unique(values, return_inverse=True)
            cells = [cells[k] for k in used]
        if attribute is not None:
            cells = self._attributes(cells, attribute)

        def line_of(code: int) -> int:
            return self._line_of(int(np.argmax(values == code)))

        mark = self._text.decimal_mark
        return read_weights(cells, line_of, self._options, mark, signed=self._signed)[values]

    def _attributes(self, cells: list[str], key: Hashable) -> list[str]:
        """From the dictionaries that networkx writes. As there, an arc without the key counts 1."""
        entry = re.compile(rf"""[{{,] *['"]{re.escape(str(key))}['"]: *(?:np\.\w+\()?([^,}})]*)""")
        found = [entry.search(x) for x in cells]
        if not any(found):
            if not self._options.guesses_weight:
                raise ValueError(f"no arc has the attribute {key!r}; the first has {cells[0][:80]}")
            if other := re.search(r"""['"](\w+)['"]: *(np\.|\d)""", "".join(cells)):
                warn(
                    Message(
                        "no arc has a 'weight'; pass {} to use that, or {}",
                        Option("weight", other[1]),
                        NO_WEIGHTS,
                    )
                )
        return [x[1].strip(" '\"") if x else "1" for x in found]
