"""Hypergraphs as plain text: a hyperedge in each line or column, or a member in each row."""

from dataclasses import replace

import numpy as np

from dsi._core.types import Array
from dsi.io.arcs import to_incidence
from dsi.io.endpoints import Ends, object_array, text_labels, typed_ends
from dsi.io.formats.excel import as_text
from dsi.io.objects.hyperedges import Hyperedges, from_incidence, from_members
from dsi.io.options import DELIMITER
from dsi.io.parsing.delimited import Delimited
from dsi.io.parsing.header import find_layout
from dsi.io.parsing.scanner import TextTable
from dsi.io.source import Source
from dsi.io.tables.members import member_columns, names_members
from dsi.io.tables.weight_cells import read_entries
from dsi.messages import Message


def read_lines(source: Source) -> Hyperedges:
    rows = [row.cells for row in Delimited(as_text(source)).rows()]
    if source.options.header:
        rows = rows[1:]
    if all(len(row) < 2 for row in rows):
        raise ValueError(
            Message("no line holds two nodes; if another mark parts them, pass {}", DELIMITER)
        )

    number: dict[str, int] = {}
    members = []
    for row in rows:
        members.append([number.setdefault(cell, len(number)) for cell in row if cell])
    edges = np.repeat(np.arange(len(rows)), [len(edge) for edge in members])
    labels, nodes = _typed_nodes(list(number), np.concatenate(members))
    return Hyperedges(labels, to_incidence(edges, nodes, (len(rows), len(labels))), None)


def read_incidence(source: Source) -> Hyperedges:
    """A header of hyperedges, and then a row of zeros and ones after the name of each node."""
    rows = list(Delimited(as_text(source)).rows())
    if source.options.header is not False:
        rows = rows[1:]
    width = max((len(row.cells) for row in rows), default=0)
    if width < 2:
        raise ValueError("an incidence table needs a header, and a row for each node below it")
    names = [row.cells[0] for row in rows]
    if len(set(names)) < len(names):
        raise ValueError("its first column repeats a node; name each row there, once")

    cells = [row.cell(place) or "0" for row in rows for place in range(1, width)]
    values = read_entries(cells, lambda place: rows[place // (width - 1)].line, source.options)
    hyperedges = from_incidence(values.reshape(len(rows), width - 1), None)
    return replace(hyperedges, labels=text_labels(names))


def read_members(source: Source) -> Hyperedges:
    text = Delimited(as_text(source))
    if text.sample and source.options.header is None and names_members(text.sample[0].cells):
        text.source.options = replace(text.source.options, header=True)
    table = TextTable(text, find_layout(text))
    choice = member_columns(table.columns, source.options)
    ends, _, _ = table.read(choice, [])

    # The table numbers hyperedges and nodes together, as the ends of arcs. Number each on its own.
    _, edges = np.unique(ends.tails, return_inverse=True)
    used, nodes = np.unique(ends.heads, return_inverse=True)
    names = [str(label) for label in ends.labels[used].tolist()]
    labels, nodes = _typed_nodes(names, nodes)
    return from_members(labels, edges, nodes)


def _typed_nodes(names: list[str], nodes: Array) -> tuple[Array, Array]:
    """The labels, as sorted integers if all names are integers, and the nodes numbered to match."""
    ends = typed_ends(Ends(object_array(names), nodes, nodes))
    return ends.labels, ends.tails
