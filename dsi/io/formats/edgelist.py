"""Edge lists: CSV and its kin, SNAP, KONECT, Gephi and smat."""

import re
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from dsi._core.types import Array, Floats
from dsi._model.checks import warn
from dsi._model.labels import label_array
from dsi.io.arc_list import ArcList
from dsi.io.arcs import Arcs, from_numbers
from dsi.io.endpoints import Ends, number_ends
from dsi.io.options import HEADER, NO_HEADER, NO_WEIGHTS
from dsi.io.parsing.delimited import Delimited, Row
from dsi.io.parsing.header import ListLayout, find_layout
from dsi.io.parsing.scanner import TextTable
from dsi.io.source import Source
from dsi.io.tables.columns import is_count
from dsi.io.tables.table import build_arcs, read_table
from dsi.io.tables.weight_cells import is_number
from dsi.messages import Message, Option

_FEWEST_ARCS_TO_JUDGE = 3  # In a shorter list, it is no surprise if the first nodes never recur.

# KONECT's first comment is like "% sym weighted", and SNAP's like "# Directed graph".
_BANNER = re.compile(r"(?i)% *(a?sym|bip)\b|# *(un)?directed graph")
_UNDIRECTED_BANNER = re.compile(r"(?i)% *(sym|bip)\b|# *undirected\b")
_TWO_MODE_BANNER = re.compile(r"% *bip\b")
_LOG_BANNER = re.compile(r"(?i)% *(a?sym|bip) +dynamic")  # Its lines add and remove arcs.


def has_banner(text: Delimited) -> bool:
    """Whether it begins as the lists of arcs from KONECT and SNAP do."""
    return _BANNER.match(_first_comment(text)) is not None


def _first_comment(text: Delimited) -> str:
    return text.comments[0] if text.comments else ""


def read_edge_list(source: Source) -> Arcs:
    options = source.options
    text = Delimited(source)
    layout = find_layout(text)
    banner = _first_comment(text)
    is_undirected = _UNDIRECTED_BANNER.match(banner) is not None
    is_log = _LOG_BANNER.match(banner) is not None and not options.ignores_weights

    arcs = _read_rows(text, layout, signed=is_log or options.markov)
    if layout.counts is not None:
        arcs = _without_counts(arcs, layout.counts, first_arc=layout.rows[0])
    elif layout.header is None and options.header is None:
        _warn_of_possible_header(layout.rows[0], arcs.ends)

    if _TWO_MODE_BANNER.match(banner):
        arcs = replace(arcs, ends=_two_mode(arcs.ends))
    if is_log and arcs.weights is not None:
        arcs = _replay(arcs.ends, arcs.weights, is_undirected)

    # Free the text before the matrix takes its own memory.
    del text, layout
    source.release()
    return build_arcs(arcs, options, directed=False if is_undirected else None)


def read_smat(source: Source) -> Arcs:
    """A line "n n arcs", and then arcs between nodes that are numbered from 0."""
    text = Delimited(source)
    layout = find_layout(text, has_counts=True)
    arcs = _read_rows(text, layout)
    labels, tails, heads = arcs.ends

    first_row = text.sample[0]
    n = _declared_nodes(first_row, len(arcs))
    if n is None or not _are_numbers_between(labels, 0, n - 1):
        raise ValueError(
            f"line {first_row.line} must be 'n n arcs', and agree with the arcs below it"
        )
    source.check_nodes(n)
    nodes = np.arange(n, dtype=np.int64)
    return from_numbers(nodes, labels[tails], labels[heads], arcs.weights, directed=True)


def _read_rows(text: Delimited, layout: ListLayout, *, signed: bool = False) -> ArcList:
    source = text.source
    source.notes.append(f"header {layout.header.cells}" if layout.header else "no header")
    return read_table(TextTable(text, layout, signed=signed), source.options, source.notes)


def _declared_nodes(row: Row, n_arcs: int) -> int | None:
    """The n of a row "n m" or "n n m", if its m is the number of arcs."""
    if len(row.cells) not in (2, 3) or not all(map(is_count, row.cells)):
        return None
    *nodes, arcs = row.cells
    if len(set(nodes)) > 1 or n_arcs == 0 or int(arcs) != n_arcs:
        return None
    return int(nodes[0])


def _are_numbers_between(labels: Array, low: int, high: int) -> bool:
    """Integer labels are sorted, so the first and the last decide."""
    return labels.dtype != object and bool(low <= labels[0] and labels[-1] <= high)


def _without_counts(arcs: ArcList, counts: Row, first_arc: Row) -> ArcList:
    """Leave out a first line of whole numbers, if they are the counts of the nodes and arcs."""
    was_read_as_arc = first_arc.line == counts.line
    n_arcs = len(arcs) - 1 if was_read_as_arc else len(arcs)
    n = _declared_nodes(counts, n_arcs)

    if n is not None:
        rest = arcs.without_first() if was_read_as_arc else arcs
        labels = rest.ends.labels
        are_numbered = _are_numbers_between(labels, 0, n - 1) or _are_numbers_between(labels, 1, n)
        if are_numbered or len(labels) == n:
            warn(
                Message(
                    "line {} is read as the numbers of nodes and arcs; pass {} to confirm, "
                    "or {} if it is an arc",
                    counts.line,
                    HEADER,
                    NO_HEADER,
                )
            )
            return rest

    if not was_read_as_arc:
        raise ValueError(
            Message(
                "line {} has {} numbers, unlike the lines below, and is not their counts; "
                "pass {} to skip it, or {} and {} to read it as an arc",
                counts.line,
                len(counts.cells),
                HEADER,
                NO_HEADER,
                Option("missing", 1),
            )
        )
    return arcs


def _warn_of_possible_header(row: Row, ends: Ends) -> None:
    """A first arc between two words that never recur may be a header with unknown names."""
    labels, tails, heads = ends
    if labels.dtype != object or len(tails) < _FEWEST_ARCS_TO_JUDGE:
        return
    tail = labels[tails[0]]
    head = labels[heads[0]]
    if is_number(tail) or is_number(head):
        return
    for node in (tails[0], heads[0]):
        if node in tails[1:] or node in heads[1:]:
            return
    warn(
        Message(
            "line {} is read as the arc {!r} -> {!r}, whose ends occur nowhere else; "
            "pass {} if it names the columns, or {}",
            row.line,
            tail,
            head,
            HEADER,
            NO_HEADER,
        )
    )


def _two_mode(ends: Ends) -> Ends:
    """Tell the two kinds of node apart, since KONECT numbers each kind from 1."""
    labels = ends.labels.tolist()
    left = label_array(f"left {label}" for label in labels)
    right = label_array(f"right {label}" for label in labels)
    return number_ends(left[ends.tails], right[ends.heads])


def _replay(ends: Ends, changes: Floats, is_undirected: bool) -> ArcList:
    """The arcs that remain after KONECT's log of additions (+1) and removals (-1)."""
    labels, tails, heads = ends
    if is_undirected:  # A removal may name the ends in the other order.
        tails = np.minimum(ends.tails, ends.heads)
        heads = np.maximum(ends.tails, ends.heads)

    removals = np.count_nonzero(changes < 0)
    if removals:
        warn(
            Message(
                "{:,} lines remove an arc, so the graph is what remains at the end; "
                "pass {} to count every line as an arc",
                removals,
                NO_WEIGHTS,
            )
        )
    totals = sp.csr_array((changes, (tails, heads))).tocoo()
    remains = totals.data > 0
    return ArcList(Ends(labels, totals.row[remains], totals.col[remains]), totals.data[remains])
