"""Edge lists: CSV and its kin, SNAP, KONECT, Gephi and smat."""

import re
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from dsi._model.checks import warn
from dsi._model.labels import label_array
from dsi.io.arc_list import ArcList
from dsi.io.arcs import Arcs, from_numbers
from dsi.io.endpoints import Ends, number_ends
from dsi.io.options import HEADER, NO_HEADER, NO_WEIGHTS
from dsi.io.parsing.delimited import Delimited, Row
from dsi.io.parsing.header import Layout, find_layout
from dsi.io.parsing.scanner import TextTable
from dsi.io.source import Source
from dsi.io.tables.table import read_table
from dsi.io.tables.weight_cells import is_number
from dsi.messages import Message, Option


def has_banner(text: Delimited) -> bool:
    """KONECT and SNAP begin their lists of arcs so."""
    return bool(
        re.match(r"(?i)% *(a?sym|bip)\b|# *(un)?directed graph", "".join(text.comments[:1]))
    )


def read_edge_list(source: Source) -> Arcs:
    text, options = Delimited(source), source.options
    layout, banner = find_layout(text), "".join(text.comments[:1])
    is_log = bool(re.match(r"(?i)% *(a?sym|bip) +dynamic", banner)) and options.weight is not False
    edges = _read(TextTable(text, layout, signed=is_log or options.markov), layout, source)
    if layout.counts is not None:
        edges = _without_counts(layout, layout.counts, edges)
    elif layout.header is None and options.header is None:
        _doubt_first_row(layout.rows[0], edges.ends)
    kind = re.match(r"(?i)% *(sym|bip)\b|# *undirected\b", banner)
    if kind and kind[1] == "bip":
        edges = replace(edges, ends=_two_mode(edges.ends))
    if is_log and edges.weights is not None:
        edges = _replay(edges, directed=not kind)
    del text, layout
    source.release()
    return edges.arcs(options.directed, directed=False if kind else None)


def read_smat(source: Source) -> Arcs:
    text = Delimited(source)
    layout = find_layout(text, has_counts=True)
    edges = _read(TextTable(text, layout), layout, source)
    labels, tails, heads = edges.ends
    counts = _counts(text.sample[0], len(edges))
    if counts is None or labels.dtype == object or not 0 <= labels[0] <= labels[-1] < counts:
        raise ValueError(
            f"line {text.sample[0].line} must be 'n n arcs', and agree with the arcs below it"
        )
    source.check_nodes(counts)
    nodes = np.arange(counts, dtype=np.int64)
    return from_numbers(nodes, labels[tails], labels[heads], edges.weights, True)


def _read(table: TextTable, layout: Layout, source: Source) -> ArcList:
    source.notes.append(f"header {layout.header.cells}" if layout.header else "no header")
    return read_table(table, source.options, source.notes)


def _counts(row: Row, arcs: int) -> int | None:
    """The n of a row "n m" or "n n m" whose m is right."""
    cells = row.cells
    if len(cells) not in (2, 3) or not all(x.isdecimal() and len(x) < 19 for x in cells):
        return None
    return int(cells[0]) if cells[0] == cells[-2] and 0 < arcs == int(cells[-1]) else None


def _without_counts(layout: Layout, row: Row, edges: ArcList) -> ArcList:
    was_read = layout.rows[0].line == row.line
    if (n := _counts(row, len(edges) - was_read)) is not None:
        rest = edges.without_first() if was_read else edges
        labels = rest.ends.labels
        is_range = labels.dtype != object and labels[0] >= 0 and labels[-1] < n + min(labels[0], 1)
        if is_range or len(labels) == n:
            warn(
                Message(
                    "line {} is read as the numbers of nodes and arcs; pass {} to confirm, or {} "
                    "if it is an arc",
                    row.line,
                    HEADER,
                    NO_HEADER,
                )
            )
            return rest
    if not was_read:
        raise ValueError(
            Message(
                "line {} has {} numbers, unlike the lines below, and is not their counts; "
                "pass {} to skip it, or {} and {} to read it as an arc",
                row.line,
                len(row.cells),
                HEADER,
                NO_HEADER,
                Option("missing", 1),
            )
        )
    return edges


def _doubt_first_row(row: Row, ends: Ends) -> None:
    first = [ends.tails[0], ends.heads[0]]
    names = ends.labels[first].tolist()
    if ends.labels.dtype != object or any(map(is_number, names)) or len(ends.tails) < 3:
        return
    if not any((column[1:] == node).any() for column in ends[1:] for node in first):
        warn(
            Message(
                "line {} is read as the arc {!r} -> {!r}, whose ends occur nowhere else; pass"
                " {} if it names the columns, or {}",
                row.line,
                names[0],
                names[1],
                HEADER,
                NO_HEADER,
            )
        )


def _two_mode(ends: Ends) -> Ends:
    """KONECT numbers each of the two kinds of node from 1."""
    left, right = (label_array(f"{x} {y}" for y in ends.labels.tolist()) for x in ("left", "right"))
    return number_ends(left[ends.tails], right[ends.heads])


def _replay(log: ArcList, *, directed: bool) -> ArcList:
    """What remains after KONECT's log of additions (+1) and removals (-1)."""
    labels, tails, heads = log.ends
    if not directed:
        tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
    if removals := np.count_nonzero(log.weights < 0):
        warn(
            Message(
                "{:,} lines remove an arc, so the graph is what remains at the end; pass {} "
                "to count every line as an arc",
                removals,
                NO_WEIGHTS,
            )
        )
    net = sp.csr_array((log.weights, (tails, heads))).tocoo()
    kept = net.data > 0
    return ArcList(Ends(labels, net.row[kept], net.col[kept]), net.data[kept])
