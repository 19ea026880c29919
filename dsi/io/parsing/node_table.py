"""A table with a row for each of some nodes. The graph's labels show which column holds them."""

import unicodedata
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from typing import TypeVar

from dsi._model.checks import warn
from dsi._model.labels import label_array, label_list
from dsi.io.parsing.delimited import HEADER_ROWS, Delimited, Row
from dsi.io.parsing.header import usual_width
from dsi.io.source import Source
from dsi.io.tables.column_names import plain
from dsi.io.tables.labels import counts_from, without_point
from dsi.io.tables.weight_cells import is_number
from dsi.messages import Message

Value = TypeVar("Value")

_LISTED = 3  # A message shows this many labels.
_CLEAR_NODE_HEADINGS = ("node", "nodes", "nodeid", "vertex", "id", "name", "label")
_NODE_HEADINGS = (*_CLEAR_NODE_HEADINGS, "x", "v1")  # R gives these to a column without a name.
_INDEX_HEADINGS = ("", "unnamed0", "index")


def is_node_heading(text: str) -> bool:
    return plain(text) in _NODE_HEADINGS


class KnownLabels:
    """The labels of a graph, by the ways in which a file may spell them."""

    def __init__(self, labels: Iterable[Hashable]) -> None:
        items = label_list(label_array(labels))
        self._by_text: dict[str, Hashable] = {str(label): label for label in items}

        # A spreadsheet's spelling serves only if it fits no second label.
        counts = Counter(map(_as_saved, self._by_text))
        self._by_saved_text: dict[str, Hashable] = {}
        for text, label in self._by_text.items():
            saved = _as_saved(text)
            if counts[saved] == 1:
                self._by_saved_text[saved] = label

    def knows(self, text: str) -> bool:
        return text in self._by_text or _as_saved(text) in self._by_saved_text

    def label(self, text: str) -> Hashable:
        if text in self._by_text:
            return self._by_text[text]
        saved = _as_saved(text)
        if saved in self._by_saved_text:
            return self._by_saved_text[saved]
        examples = list(self._by_text.values())[:_LISTED]
        raise ValueError(f"unknown node {text!r}; the labels look like {examples}")


def _as_saved(text: str) -> str:
    """A spreadsheet trims a cell, and drops the zeros that a number does not need."""
    text = without_point(unicodedata.normalize("NFC", text.strip()))
    if text.isdecimal():
        return text.lstrip("0") or "0"
    return text


class NodeTable:
    """Finds the header and the column of nodes.

    `nodes` and `lines` hold the node and the line of each row. `other_places` lists the columns
    that may hold a value for each node.
    """

    def __init__(
        self,
        source: Source,
        known: KnownLabels,
        value_headings: Sequence[str],
        *,
        skip_unknown: bool = False,
    ) -> None:
        """`value_headings` may head the wanted column of values, the likeliest first."""
        self._known = known
        self._value_headings = value_headings
        # A label may start with #, and so look like a comment.
        rows = list(Delimited(source).rows(is_data=lambda cells: self._is_node(cells[0])))
        if not rows:
            raise ValueError("it is empty, or holds only comments")
        self.header, self._rows = self._split_off_header(rows)

        width = max(len(row.cells) for row in self._rows)
        filled = [place for place in range(width) if any(self.column(place))]
        self._node_place = max(filled, key=self._rank_as_nodes)
        filled.remove(self._node_place)
        self.other_places = [place for place in filled if not self._is_index(place)]

        if skip_unknown:
            # If no row is left, the first unknown node makes the best message.
            known_rows = [row for row in self._rows if self._is_node(row.cell(self._node_place))]
            self._rows = known_rows or self._rows
        self.lines = [row.line for row in self._rows]
        self.nodes = [self._node_of(row) for row in self._rows]

    def column(self, place: int) -> list[str]:
        return [row.cell(place) for row in self._rows]

    def values(self, what: str) -> list[str]:
        """The column with the likeliest heading, or the only one. Messages call a value `what`."""
        best_heading = self._value_headings[0]
        named = []
        for heading in self._value_headings:
            named += [place for place in self.other_places if self._heading(place) == heading]

        if not named:
            if len(self.other_places) != 1:
                cause = f"line {self.lines[0]} must hold a node and its {what}"
                if self.header and self.other_places:
                    cause = f"no heading among {self.header} says which column holds the {what}s"
                raise ValueError(f"{cause}; among more columns, head that one {best_heading!r}")
            return self.column(self.other_places[0])

        chosen = named[0]
        others = [place for place in named[1:] if self._heading(place) not in _NODE_HEADINGS]
        if others and self._heading(chosen) != best_heading:
            warn(
                f"column {self.header[chosen]!r} is read, and not {self.header[others[0]]!r}; "
                f"head the one that you mean {best_heading!r}"
            )
        return self.column(chosen)

    def by_node(self, values: Sequence[Value], what: str) -> dict[Hashable, Value]:
        """Map each row's node to its value. A node may recur only with the same value."""
        found: dict[Hashable, Value] = {}
        for line, node, value in zip(self.lines, self.nodes, values, strict=True):
            earlier = found.setdefault(node, value)
            if earlier != value:
                raise ValueError(f"line {line} gives {node!r} a second {what}")
        return found

    def _is_node(self, cell: str) -> bool:
        return self._known.knows(cell) or self._known.knows(cell.removeprefix("'"))

    def _split_off_header(self, rows: list[Row]) -> tuple[list[str], list[Row]]:
        """The header, which may be empty, and the rows below it. A title above it is dropped."""
        width = usual_width(rows)
        for place in range(min(HEADER_ROWS, len(rows) - 1)):
            header = rows[place].cells
            if self._is_header(rows[place], rows[place + 1 :], width):
                below = rows[place + 1 :]
                without_repeats = [row for row in below if row.cells != header]
                if without_repeats:
                    below = without_repeats
                # R writes no heading above the names of the rows.
                if all(len(row.cells) == len(header) + 1 for row in below):
                    header = ["", *header]
                return header, below
            if any(map(self._is_node, header)):
                break
        return [], rows

    def _is_header(self, row: Row, below: list[Row], width: int) -> bool:
        if len(row.cells) < width - 1:
            return False
        if not row.cells[0]:  # An index has no heading.
            return True

        headings = set(map(plain, row.cells))
        heads_nodes = not headings.isdisjoint(_NODE_HEADINGS)
        heads_values = not headings.isdisjoint(self._value_headings)
        if heads_nodes and heads_values:
            return True
        if any(map(self._is_node, row.cells)):
            return False
        if heads_nodes or heads_values:
            return True

        # With unknown headings, the last cell must be a word that never recurs as a value.
        if len(row.cells) != width or width < 2:
            return False
        last = row.cells[-1]
        return not is_number(last) and all(other.cell(width - 1) != last for other in below)

    def _heading(self, place: int) -> str:
        return plain(self.header[place]) if place < len(self.header) else ""

    def _is_index(self, place: int) -> bool:
        if not self.header or self._heading(place) not in _INDEX_HEADINGS:
            return False
        return all(map(str.isdecimal, self.column(place)))

    def _rank_as_nodes(self, place: int) -> tuple[int, ...]:
        """A key that is greatest for the column of nodes, with the weightiest sign first.

        Parts and row numbers may all be labels too, so the headings count as well as the cells.
        """
        cells = self.column(place)
        distinct = set(cells)
        known = sum(map(self._is_node, distinct))
        # In the first column, nodes may repeat.
        is_mostly_known = 2 * known > (len(distinct) if place == 0 else len(cells))
        if not self.header:
            return is_mostly_known, -place

        heading = self._heading(place)
        heads_values = heading in self._value_headings and heading not in _NODE_HEADINGS
        heads_nodes = heading in _CLEAR_NODE_HEADINGS
        counts_rows = self._is_index(place) and counts_from(cells) is not None
        return not heads_values, is_mostly_known, heads_nodes, not counts_rows, known, -place

    def _node_of(self, row: Row) -> Hashable:
        text = row.cell(self._node_place)
        # Our own files, whose heading is "node", put a ' before a formula and before another '.
        if text.startswith("'") and self._known.knows(text[1:]):
            is_our_file = self._heading(self._node_place) == "node"
            if is_our_file or not self._known.knows(text):
                text = text[1:]
        try:
            return self._known.label(text)
        except ValueError as error:
            raise ValueError(Message("line {}: {}", row.line, error)) from None
