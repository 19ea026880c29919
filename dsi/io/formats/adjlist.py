"""Lines that hold a node and then its neighbours: adjacency lists, and Cytoscape's SIF."""

import re
from collections import Counter
from collections.abc import Iterable

import numpy as np

from dsi._model.checks import warn
from dsi.io.arc_list import ArcList
from dsi.io.arcs import Arcs, check_counts
from dsi.io.endpoints import Ends, typed_ends
from dsi.io.formats.excel import as_text
from dsi.io.parsing.delimited import Delimited
from dsi.io.parsing.header import looks_like_header, named_layout
from dsi.io.source import Source
from dsi.io.tables.weight_cells import is_number

_HEAD_COMMENTS = 4
_HEAD_ROWS = 2  # So many rows at the top may be headers.
_UNIFORM = 0.8  # In a table, at least this share of the rows has one width.
_KNOWN = 0.5  # In an adjacency list, at least this share of the later cells are known nodes.


def says_it_is_lists(text: Delimited) -> bool:
    """By its name or its comments. networkx writes the time of writing as the second one."""
    comments = "\n".join(text.comments[:_HEAD_COMMENTS])
    is_multiline = any(cell.startswith("{") for row in text.sample for cell in row.cells)
    is_announced = re.search(r"(?im)^# GMT |\badjacency list", comments)
    is_wide = any(len(row.cells) != 2 for row in text.sample)
    is_named = text.source.suffix == "adjlist"
    return not is_multiline and (is_named or bool(is_announced and is_wide))


def looks_like_lists(text: Delimited) -> bool:
    """Rows of many lengths, or rows whose later cells are the names of nodes."""
    options, rows = text.source.options, [row.cells for row in text.sample]
    if len(rows) < 2 or options.names_ends or options.header or not options.guesses_weight:
        return False
    later = [cell for row in rows for cell in row[2:]]
    if not later or named_layout(text) or options.missing is not None:
        return False
    if all(row[0].endswith(":") for row in rows):
        return True
    widths = Counter(map(len, rows))
    is_ragged = len(widths) > 2 and max(widths.values()) < _UNIFORM * len(rows)
    if all(is_number(cell) for row in rows[_HEAD_ROWS:] or rows for cell in row[2:]):
        return is_ragged and all(cell.isdecimal() for row in rows for cell in row)
    firsts = [row[0] for row in rows]
    if len(set(firsts)) < len(rows) or looks_like_header(text.sample):
        return False
    nodes = {cell for row in rows for cell in row[:2]}
    is_known = sum(cell in nodes for cell in later) >= _KNOWN * len(later)
    is_named = not all(map(is_number, firsts)) and not any(x.startswith("{") for x in later)
    return is_named and (is_known or (is_ragged and not any(map(is_number, later))))


def read_adjacency_list(source: Source) -> Arcs:
    text = Delimited(as_text(source))
    # networkx writes its command line above the time, and that can look like a row of hashtags.
    has_command = re.match(rb"#[^\n]*\n# GMT ", text.text) is not None
    rows = [row.cells for row in text.rows() if not (has_command and row.line == 1)]
    if all(re.match(r"[^:]*:($|\s)", row[0]) for row in rows):  # The rows look like "a: b, c".
        rows = [[*map(str.strip, row[0].split(":", 1)), *row[1:]] for row in rows]
    return _arcs(rows)


def read_sif(source: Source) -> Arcs:
    # Names may hold spaces only in a file that has tabs.
    rows = list(Delimited(source, "\t" if b"\t" in source.utf8 else " ").rows())
    rows = [row._replace(cells=[cell for cell in row.cells if cell]) for row in rows]
    for row in rows:
        if len(row.cells) == 2:
            raise ValueError(f"line {row.line} needs a source, a relation and a target")
    relations = list(dict.fromkeys(row.cells[1] for row in rows if len(row.cells) > 2))
    if len(relations) > 1:
        warn(f"its {len(relations)} relations {relations[:4]} are added up; keep the lines of one")
    seen: set[tuple[str, ...]] = set()
    lists = []
    for node, *rest in (row.cells for row in rows):  # The format ignores an entry that repeats.
        new = [x for x in dict.fromkeys(rest[1:]) if (node, rest[0], x) not in seen]
        seen.update((node, rest[0], x) for x in new)
        lists.append([node, *new])
    return _arcs(lists)


def _arcs(rows: Iterable[list[str]]) -> Arcs:
    number: dict[str, int] = {}
    tails, heads = [], []
    for row in filter(any, rows):
        node, *neighbours = (number.setdefault(cell, len(number)) for cell in row if cell)
        tails += [node] * len(neighbours)
        heads += neighbours
    check_counts(2, len(tails))
    labels = np.fromiter(number, object, len(number))
    return ArcList(typed_ends(Ends(labels, np.array(tails), np.array(heads)))).arcs()
