"""Lines that hold a node and then its neighbours: adjacency lists, and Cytoscape's SIF."""

import re
from collections import Counter

import numpy as np

from dsi._model.checks import warn
from dsi.io.arc_list import ArcList
from dsi.io.arcs import Arcs, check_has_arcs
from dsi.io.endpoints import Ends, object_array, typed_ends
from dsi.io.formats.excel import as_text
from dsi.io.parsing.delimited import Delimited
from dsi.io.parsing.header import looks_like_header, named_layout
from dsi.io.source import Source
from dsi.io.tables.weight_cells import is_number

_HEAD_COMMENTS = 4  # This many comments at the top may say what the file is.
_HEAD_ROWS = 2  # This many rows at the top may be headers.
_UNIFORM_SHARE = 0.8  # In a table, at least this share of the rows has one width.
_KNOWN_SHARE = 0.5  # In an adjacency list, at least this share of the later cells are known nodes.
_LISTED = 4  # A message names up to this many relations.

_ANNOUNCEMENT = re.compile(r"(?im)^# GMT |\badjacency list")  # networkx writes the time in GMT.
_NODE_AND_COLON = re.compile(r"[^:]*:($|\s)")


def says_it_is_lists(text: Delimited) -> bool:
    """Whether the file's name or its comments say that it is an adjacency list."""
    rows = [row.cells for row in text.sample]
    # networkx's multiline lists, which are not read, have the same comments and hold dictionaries.
    if any(cell.startswith("{") for row in rows for cell in row):
        return False
    if text.source.suffix == "adjlist":
        return True
    comments = "\n".join(text.comments[:_HEAD_COMMENTS])
    has_only_pairs = all(len(row) == 2 for row in rows)
    return _ANNOUNCEMENT.search(comments) is not None and not has_only_pairs


def looks_like_lists(text: Delimited) -> bool:
    """Whether the rows have many lengths, or their cells after the second are names of nodes."""
    options = text.source.options
    rows = [row.cells for row in text.sample]
    has_table_options = (
        options.names_ends
        or options.header
        or not options.guesses_weight
        or options.missing is not None
    )
    later_cells = [cell for row in rows for cell in row[2:]]
    if len(rows) < 2 or has_table_options or not later_cells or named_layout(text):
        return False
    if all(row[0].endswith(":") for row in rows):
        return True

    widths = Counter(map(len, rows))
    is_ragged = len(widths) > 2 and max(widths.values()) < _UNIFORM_SHARE * len(rows)

    # Later numbers could be weights, so only ragged rows of whole numbers count.
    body = rows[_HEAD_ROWS:] if len(rows) > _HEAD_ROWS else rows
    if all(is_number(cell) for row in body for cell in row[2:]):
        return is_ragged and all(cell.isdecimal() for row in rows for cell in row)

    # Otherwise each node must have a name, and a line of its own.
    first_cells = [row[0] for row in rows]
    if len(set(first_cells)) < len(rows) or all(map(is_number, first_cells)):
        return False
    if looks_like_header(text.sample) or any(cell.startswith("{") for cell in later_cells):
        return False

    nodes = {cell for row in rows for cell in row[:2]}
    known = sum(cell in nodes for cell in later_cells)
    if known >= _KNOWN_SHARE * len(later_cells):
        return True
    return is_ragged and not any(map(is_number, later_cells))


def read_adjacency_list(source: Source) -> Arcs:
    text = Delimited(as_text(source))
    # networkx writes its command line above the time, and that can look like a row of hashtags.
    starts_with_command = re.match(rb"#[^\n]*\n# GMT ", text.text) is not None
    first_line = 2 if starts_with_command else 1
    rows = [row.cells for row in text.rows() if row.line >= first_line]

    if all(_NODE_AND_COLON.match(row[0]) for row in rows):  # The rows look like "a: b, c".
        for row in rows:
            node, _, first_neighbour = row[0].partition(":")
            row[:1] = [node.strip(), first_neighbour.strip()]
    return _arcs_of_lists(rows)


def read_sif(source: Source) -> Arcs:
    """Each line holds a source, a relation and some targets, or else a lone node."""
    delimiter = "\t" if b"\t" in source.utf8 else " "  # Only between tabs may names hold spaces.
    rows = []
    for row in list(Delimited(source, delimiter).rows()):
        cells = [cell for cell in row.cells if cell]
        if len(cells) == 2:
            raise ValueError(f"line {row.line} needs a source, a relation and a target")
        rows.append(cells)

    relations = list(dict.fromkeys(cells[1] for cells in rows if len(cells) > 2))
    if len(relations) > 1:
        warn(
            f"its {len(relations)} relations {relations[:_LISTED]} are added up; "
            "keep the lines of one"
        )

    # The format ignores a link that is repeated in the same relation.
    seen: set[tuple[str, str, str]] = set()
    lists = []
    for cells in rows:
        targets = []
        for target in cells[2:]:
            link = (cells[0], cells[1], target)
            if link not in seen:
                seen.add(link)
                targets.append(target)
        lists.append([cells[0], *targets])
    return _arcs_of_lists(lists)


def _arcs_of_lists(rows: list[list[str]]) -> Arcs:
    """Arcs from the first node of each row to the others."""
    number: dict[str, int] = {}
    tails: list[int] = []
    heads: list[int] = []
    for row in rows:
        nodes = [number.setdefault(cell, len(number)) for cell in row if cell]
        if nodes:
            tails += [nodes[0]] * (len(nodes) - 1)
            heads += nodes[1:]
    check_has_arcs(len(tails))
    ends = Ends(object_array(number), np.array(tails), np.array(heads))
    return ArcList(typed_ends(ends)).arcs()
