"""Delimited text as a `table.Table`, whose rows are read in C."""

import re
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from dsi._core import kernels
from dsi._core.types import Array, Floats
from dsi._model.checks import warn
from dsi.io.endpoints import Ends, coded_ends, number_ends, typed_ends
from dsi.io.options import AS_HYPEREDGES, NO_WEIGHTS, SKIP_BLANK
from dsi.io.parsing.delimited import Delimited, bad_quote
from dsi.io.parsing.header import ListLayout, no_arcs_error
from dsi.io.tables.columns import Choice, Column, is_count
from dsi.io.tables.table import Categories
from dsi.io.tables.weight_cells import read_weights
from dsi.messages import Message, Option

_ROWS_PER_REPORT = 2**19
_QUOTED_LENGTH = 80  # A message quotes up to this many characters of a dictionary.

# The faults that dsi_scan returns. Any other means that a row has too many cells.
_BAD_QUOTE = -1
_WRONG_KIND = -3

# The type of a column's array tells the scanner what kind of cell to expect.
_INTEGER = np.int64
_REAL = np.float64
_TEXT = np.int32


class _Scanned(NamedTuple):
    """A column, as the scanner fills it."""

    place: int
    values: Array  # For text, these are places in `words`.
    words: kernels.Dictionary


class TextTable:
    def __init__(self, text: Delimited, layout: ListLayout, *, signed: bool = False) -> None:
        """With `signed`, weights may be negative."""
        self._text = text
        self._layout = layout
        self._signed = signed
        self._options = text.source.options
        self._kept_rows: Array | None = None  # This is set if rows without an end are skipped.

        self.columns = []
        for place in range(layout.width):
            name = layout.header.cell(place) if layout.header else ""
            sample = [row.cell(place) for row in layout.rows]
            self.columns.append(Column(place, name, sample))

    def read(
        self, choice: Choice, category_places: Sequence[int]
    ) -> tuple[Ends, Floats | None, list[Categories]]:
        columns = self._scan_chosen(choice, category_places)
        if self._options.skip_blank and columns[0].values.dtype == _TEXT:
            columns = self._without_blank_ends(columns)
        source, target, *others = columns

        ends = self._ends(source, target)
        weights = None
        if choice.weight is not None:
            weights = self._weights(others.pop(0), choice.attribute)
        categories = [Categories(column.words.strings(), column.values) for column in others]
        return ends, weights, categories

    def _scan_chosen(self, choice: Choice, category_places: Sequence[int]) -> list[_Scanned]:
        """The source, the target, any weights, and then the categories."""
        kinds: dict[int, type[np.generic]] = {choice.source: _INTEGER, choice.target: _INTEGER}
        if choice.weight is not None:
            mark = self._options.decimal or self._text.decimal_mark
            kinds[choice.weight] = _REAL if mark == "." else _TEXT
        for place in category_places:
            kinds[place] = _TEXT

        # Numbers are much faster to read. If a column turns out to hold text, start again.
        while True:
            found = self._scan(kinds)
            if isinstance(found, list):
                return found
            if found in (choice.source, choice.target):
                kinds[choice.source] = _TEXT
                kinds[choice.target] = _TEXT
            else:
                kinds[found] = _TEXT

    def _scan(self, kinds: dict[int, type[np.generic]]) -> list[_Scanned] | int:
        """The columns at these places, or else the place of one that is not of its kind."""
        text = self._text.text
        max_rows = text.count(b"\n")
        labels = kernels.Dictionary()  # The two ends share it.
        columns: list[_Scanned] = []
        for place, kind in kinds.items():
            words = labels if len(columns) < 2 else kernels.Dictionary()
            columns.append(_Scanned(place, np.empty(max_rows, kind), words))

        scanner = self._new_scanner()
        run = kernels.Run()
        while scanner.position < len(text):
            fault = scanner.scan(list(columns), scanner.rows + _ROWS_PER_REPORT, run)
            if fault == _WRONG_KIND:
                return columns[scanner.culprit].place
            if fault == _BAD_QUOTE:
                raise bad_quote(self._text.line_at(scanner.position))
            if fault:
                raise self._too_many_cells(scanner.position)
            self._text.source.report(scanner.position / len(text))
        return [column._replace(values=column.values[: scanner.rows]) for column in columns]

    def _new_scanner(self) -> kernels.Scanner:
        """A scanner at the first arc. It skips any later copy of the header."""
        text = self._text
        layout = self._layout
        header = text.text[layout.header.start : layout.header.end] if layout.header else b""
        start = layout.rows[0].start
        marked_width = text.marked_width(layout.width)
        return kernels.Scanner(
            text.text, start, ord(text.delimiter), layout.width, marked_width, header
        )

    def _too_many_cells(self, position: int) -> ValueError:
        cells, _ = kernels.split(self._text.text, position, ord(self._text.delimiter))
        return ValueError(
            Message(
                "line {} has {} cells where {} are expected; quote any cell that holds the "
                "delimiter, or pass {} if it is an adjacency list, or {} if it is a hyperedge",
                self._text.line_at(position),
                len(cells or []),
                self._layout.width,
                Option("format", "adjlist"),
                AS_HYPEREDGES,
            )
        )

    def _line_of(self, row: int) -> int:
        """Find a row's line by scanning again, since only an error needs it."""
        if self._kept_rows is not None:
            row = int(self._kept_rows[row])
        scanner = self._new_scanner()
        scanner.scan([], row + 1, kernels.Run())
        return self._text.line_at(scanner.position - 1)

    def _without_blank_ends(self, columns: list[_Scanned]) -> list[_Scanned]:
        source, target = columns[:2]
        is_label = np.array([word != "" for word in source.words.strings()], bool)
        kept = np.flatnonzero(is_label[source.values] & is_label[target.values])
        self._kept_rows = kept
        self._text.source.notes.append(f"{len(source.values) - len(kept):,} rows lack an end")
        return [column._replace(values=column.values[kept]) for column in columns]

    def _ends(self, source: _Scanned, target: _Scanned) -> Ends:
        tails = source.values
        heads = target.values
        if not len(tails):
            raise no_arcs_error()
        if tails.dtype == _INTEGER:
            return number_ends(tails, heads)
        labels = source.words.strings()
        self._check_labels(labels, tails, heads)
        return typed_ends(coded_ends(labels, tails, heads))

    def _check_labels(self, labels: list[str], tails: Array, heads: Array) -> None:
        """Refuse an end that is empty or holds a line break."""
        if all(labels) and "\n" not in "".join(labels):
            return
        is_bad_label = np.array([not label or "\n" in label for label in labels])
        is_bad_row = is_bad_label[tails] | is_bad_label[heads]
        if not is_bad_row.any():  # Those rows were skipped.
            return

        row = int(np.argmax(is_bad_row))
        if labels[tails[row]] and labels[heads[row]]:
            cause = "has a line break in a label"
        elif row == 0 and len(self._layout.rows[0].cells) == 1 and is_count(labels[tails[row]]):
            cause = Message(
                "holds one number, as the counts above a netlist do; delete such lines, and if "
                "each of the others is a hyperedge, pass {}",
                AS_HYPEREDGES,
            )
        else:
            cause = Message("lacks one of them; pass {} to leave out such rows", SKIP_BLANK)
        line = self._line_of(row)
        raise ValueError(
            Message("each arc needs a source and a target, but line {} {}", line, cause)
        )

    def _weights(self, column: _Scanned, attribute: Hashable) -> Floats:
        if column.values.dtype == _REAL:
            return column.values

        # Each distinct cell is read once. Row k holds cells[codes[k]].
        cells = column.words.strings()
        codes = column.values
        if self._kept_rows is not None:  # The weights of skipped rows need not be numbers.
            used, codes = np.unique(codes, return_inverse=True)
            cells = [cells[code] for code in used]
        if attribute is not None:
            cells = self._attribute_values(cells, attribute)

        def line_of(code: int) -> int:
            first_row = int(np.argmax(codes == code))
            return self._line_of(first_row)

        mark = self._text.decimal_mark
        weights = read_weights(cells, line_of, self._options, mark, signed=self._signed)
        return weights[codes]

    def _attribute_values(self, dictionaries: list[str], key: Hashable) -> list[str]:
        """Look into the dictionaries that networkx writes. As there, a missing key counts 1."""
        # A value may be written as np.float64(2.0).
        item = re.compile(rf"""[{{,] *['"]{re.escape(str(key))}['"]: *(?:np\.\w+\()?([^,}})]*)""")
        matches = [item.search(dictionary) for dictionary in dictionaries]
        if not any(matches):
            self._report_absent_key(dictionaries, key)
        return [match[1].strip(" '\"") if match else "1" for match in matches]

    def _report_absent_key(self, dictionaries: list[str], key: Hashable) -> None:
        if not self._options.guesses_weight:
            first = dictionaries[0][:_QUOTED_LENGTH]
            raise ValueError(f"no arc has the attribute {key!r}; the first has {first}")
        numeric_item = re.search(r"""['"](\w+)['"]: *(np\.|\d)""", "".join(dictionaries))
        if numeric_item:
            other = Option("weight", numeric_item[1])
            warn(Message("no arc has a 'weight'; pass {} to use that, or {}", other, NO_WEIGHTS))
