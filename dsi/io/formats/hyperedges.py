"""Hypergraphs as plain text: a hyperedge on each line, or a member on each row of a table."""

from dataclasses import replace

import numpy as np

from dsi.io.arcs import to_incidence
from dsi.io.endpoints import Ends, typed_ends
from dsi.io.formats.excel import as_text
from dsi.io.objects.hyperedges import Hyperedges, from_members
from dsi.io.options import DELIMITER
from dsi.io.parsing.delimited import Delimited
from dsi.io.parsing.header import find_layout
from dsi.io.parsing.scanner import TextTable
from dsi.io.source import Source
from dsi.io.tables.members import member_columns, names_members
from dsi.messages import Message


def read_lines(source: Source) -> Hyperedges:
    rows = [row.cells for row in Delimited(as_text(source)).rows()][bool(source.options.header) :]
    if max(map(len, rows), default=0) < 2:
        raise ValueError(
            Message("no line holds two nodes; if another mark parts them, pass {}", DELIMITER)
        )
    number: dict[str, int] = {}
    members = [[number.setdefault(cell, len(number)) for cell in row if cell] for row in rows]
    edges = np.repeat(np.arange(len(rows)), list(map(len, members)))
    nodes = np.concatenate(members)
    labels, nodes, _ = typed_ends(Ends(np.fromiter(number, object, len(number)), nodes, nodes))
    return Hyperedges(labels, to_incidence(edges, nodes, (len(rows), len(labels))), None)


def read_members(source: Source) -> Hyperedges:
    text = Delimited(as_text(source))
    if text.sample and source.options.header is None and names_members(text.sample[0].cells):
        text.source.options = replace(text.source.options, header=True)
    table = TextTable(text, find_layout(text))
    (labels, edges, nodes), _, _ = table.read(member_columns(table.columns, source.options), [])
    used, nodes = np.unique(nodes, return_inverse=True)
    names = np.array(list(map(str, labels[used].tolist())), object)
    labels, nodes, _ = typed_ends(Ends(names, nodes, nodes))
    return from_members(labels, np.unique(edges, return_inverse=True)[1], nodes)
