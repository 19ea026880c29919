"""A table with a row for each of some nodes. The graph's labels show which column holds them."""

import unicodedata
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from dsi._model.checks import warn
from dsi._model.labels import label_array, label_list
from dsi.io.parsing.delimited import HEADER_ROWS, Delimited, Row
from dsi.io.parsing.header import cell, usual_width
from dsi.io.source import Source
from dsi.io.tables.column_names import plain
from dsi.io.tables.labels import counts_from, without_point
from dsi.io.tables.weight_cells import is_number
from dsi.messages import Message

_NODE_WORDS = ("node", "nodes", "nodeid", "vertex", "id", "name", "label", "x", "v1")


def is_node_heading(text: str) -> bool:
    return plain(text) in _NODE_WORDS


class Names:
    """The labels of a graph, by the ways in which a file may spell them."""

    def __init__(self, labels: Iterable[Hashable]) -> None:
        items = label_list(label_array(labels))
        self._exact = {str(label): label for label in items}
        counts = Counter(map(_as_saved, self._exact))
        self._saved = {_as_saved(str(x)): x for x in items if counts[_as_saved(str(x))] == 1}

    def knows(self, text: str) -> bool:
        return text in self._exact or _as_saved(text) in self._saved

    def label(self, text: str) -> Any:
        if not self.knows(text):
            examples = list(self._exact.values())[:3]
            raise ValueError(f"unknown node {text!r}; the labels look like {examples}")
        return self._exact[text] if text in self._exact else self._saved[_as_saved(text)]


def _as_saved(text: str) -> str:
    """A spreadsheet trims a cell, and drops the zeros that a number does not need."""
    text = without_point(unicodedata.normalize("NFC", text.strip()))
    return text.lstrip("0") or "0" if text.isdecimal() else text


class NodeTable:
    def __init__(self, source: Source, names: Names, value_words: Sequence[str]) -> None:
        """`value_words` may head the wanted column beside the nodes, the likeliest first."""
        self._names, self._words = names, value_words
        rows = list(Delimited(source).rows(is_data=lambda cells: self._knows(cells[0])))
        if not rows:
            raise ValueError("it is empty, or holds only comments")
        self.header, self._rows = self._split(rows)
        places = range(max(len(row.cells) for row in self._rows))
        places_in_use = [k for k in places if any(self.column(k))]
        self._place = max(places_in_use, key=self._node_rank)
        self.others = [k for k in places_in_use if k != self._place and not self._is_index(k)]
        self.lines = [row.line for row in self._rows]
        self.nodes = list(map(self._node, self._rows))

    def column(self, place: int) -> list[str]:
        return [cell(row, place) for row in self._rows]

    def values(self, what: str) -> list[str]:
        named = [k for word in self._words for k in self.others if self._heading(k) == word]
        if not named and len(self.others) != 1:
            raise ValueError(
                f"line {self.lines[0]} must hold a node and its {what}; among more columns, head "
                f"that one {self._words[0]!r}"
            )
        rivals = [k for k in named[1:] if self._heading(k) not in _NODE_WORDS]
        if rivals and self._heading(named[0]) != self._words[0]:
            warn(
                f"column {self.header[named[0]]!r} is read, and not {self.header[rivals[0]]!r}; "
                f"head the one that you mean {self._words[0]!r}"
            )
        return self.column((named or self.others)[0])

    def by_node(self, values: Sequence[Any], what: str) -> dict[Any, Any]:
        found: dict[Any, Any] = {}
        for line, node, value in zip(self.lines, self.nodes, values, strict=True):
            if found.setdefault(node, value) != value:
                raise ValueError(f"line {line} gives {node!r} a second {what}")
        return found

    def _knows(self, text: str) -> bool:
        return self._names.knows(text) or self._names.knows(text.removeprefix("'"))

    def _split(self, rows: list[Row]) -> tuple[list[str], list[Row]]:
        """The header, which may be empty, and the rows below it and any title."""
        width = usual_width(rows)
        for k, row in enumerate(rows[: min(HEADER_ROWS, len(rows) - 1)]):
            words, is_known = {*map(plain, row.cells)}, any(map(self._knows, row.cells))
            has_value = not words.isdisjoint(self._words)
            has_node = not words.isdisjoint(_NODE_WORDS)
            if (has_node and has_value) or not row.cells[0] or not is_known:
                is_full = len(row.cells) >= width - 1
                if is_full and (has_node or has_value or not row.cells[0] or _heads(row, rows)):
                    below = [x for x in rows[k + 1 :] if x.cells != row.cells] or rows[k + 1 :]
                    is_short = all(len(x.cells) == len(row.cells) + 1 for x in below)
                    return [""] * is_short + row.cells, below  # R heads no column of row names.
            if is_known:
                break
        return [], rows

    def _heading(self, place: int) -> str:
        return plain(self.header[place]) if place < len(self.header) else ""

    def _is_index(self, place: int) -> bool:
        is_unnamed = bool(self.header) and self._heading(place) in ("", "unnamed0", "index")
        return is_unnamed and all(map(str.isdecimal, self.column(place)))

    def _node_rank(self, place: int) -> tuple[float, ...]:
        """Whole numbers that are parts or row numbers may all be labels too, so headings count."""
        cells, heading = self.column(place), self._heading(place)
        known = sum(map(self._knows, {*cells}))
        is_likely = 2 * known > len(cells) or (place == 0 and 2 * known > len({*cells}))
        is_value = heading in self._words and heading not in _NODE_WORDS
        if not self.header:
            return is_likely, -place
        is_counter = self._is_index(place) and counts_from(cells) is not None
        return not is_value, is_likely, heading in _NODE_WORDS[:-2], not is_counter, known, -place

    def _node(self, row: Row) -> Any:
        text = cell(row, self._place)
        # Our own files put a ' before a formula, and before a label that starts with one.
        is_escaped = self._heading(self._place) == "node" or not self._names.knows(text)
        if is_escaped and text.startswith("'") and self._names.knows(text[1:]):
            text = text[1:]
        try:
            return self._names.label(text)
        except ValueError as error:
            raise ValueError(Message("line {}: {}", row.line, error)) from None


def _heads(row: Row, rows: list[Row]) -> bool:
    """Whether its last cell is a word that never recurs, where the other rows have a value."""
    last = len(row.cells) - 1
    below = {cell(other, last) for other in rows if other.line > row.line}
    is_full = len(row.cells) == usual_width(rows) > 1
    return is_full and not is_number(row.cells[last]) and row.cells[last] not in below
