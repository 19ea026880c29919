"""Files that say of each node of a graph whether it is in a set, or its part, or its weight."""

import json
import math
import os
import re
from collections.abc import Hashable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from dsi._model.checks import warn
from dsi.io.archives import unpack
from dsi.io.formats.excel import as_text
from dsi.io.options import Options
from dsi.io.parsing.foreign import foreign_reader
from dsi.io.parsing.node_table import Names, NodeTable, is_node_heading
from dsi.io.source import Source
from dsi.io.tables.labels import without_point
from dsi.io.tables.weight_cells import is_missing, read_entries
from dsi.messages import Message

_SIDES = {"smaller", "larger"}
_PART_WORDS = (
    *("part", "partition", "cluster", "community", "modularityclass", "membership", "leiden"),
    *("louvain", "module", "group", "class", "block", "side", "label"),
)
_WEIGHT_WORDS = ("weight", "nodeweight", "volume", "mass", "size", "population", "value")

Path = str | os.PathLike[str]


def read_nodes(path: Path, labels: Iterable[Hashable], *, encoding: str | None = None) -> list[Any]:
    """A set of nodes from a file, as members of `labels`, which are those of the graph.

    The file holds one name a line, a table with a column of nodes, or what `dsi cut --output`
    wrote. Of a table with a column of sides, the smaller side is taken.
    """
    names = Names(labels)
    with _opened(path, encoding) as source:
        if (nodes := _json_list(source, "nodes", "dsi cut")) is not None:
            return [names.label(str(node)) for node in nodes]
        lines = [text.strip() for _, text in source.lines() if text.strip()]
        for listed in (lines, lines[1:] if lines and is_node_heading(lines[0]) else lines):
            if all(map(names.knows, listed)):
                return list(map(names.label, listed))
        table = NodeTable(source, names, _PART_WORDS[:-1])
        sides = [k for k in table.others if {*map(str.casefold, table.column(k))} <= _SIDES]
        if len(sides) > 1:
            raise ValueError("it has several columns of sides; keep the one that you mean")
        if not sides and "side" in map(str.casefold, table.header):
            raise ValueError(
                "each side must be 'smaller' or 'larger'; or list only the set's nodes"
            )
        if not sides:
            return table.nodes
        pairs = zip(table.nodes, table.column(sides[0]), strict=True)
        return [node for node, side in pairs if side.casefold() == "smaller"]


def read_parts(
    path: Path, labels: Iterable[Hashable], *, encoding: str | None = None
) -> dict[Any, Any]:
    """Each node's part, from a table or from what `dsi cluster --output` wrote.

    The keys are members of `labels`, which are those of the graph.
    """
    names = Names(labels)
    with _opened(path, encoding) as source:
        if (parts := _json_list(source, "parts", "dsi cluster")) is not None:
            if not all(isinstance(part, list) for part in parts):
                raise ValueError("each of its 'parts' must be a list of nodes")
            return {names.label(str(x)): k for k, part in enumerate(parts) for x in part}
        table = NodeTable(source, names, _PART_WORDS)
        cells = list(map(without_point, table.values("part")))
        is_numbered = all(re.fullmatch(r"-?\d{1,18}", x) or is_missing(x) for x in cells)
        for line, node, cell in zip(table.lines, table.nodes, cells, strict=True):
            if is_missing(cell) and (is_numbered or not cell):
                raise ValueError(f"line {line}: the part of {node!r} is missing; give it one")
        for cell in sorted(filter(is_missing, {*cells})):
            warn(f"{cell!r} is read as the name of a part; if it means none, give those nodes one")
        return table.by_node([int(x) for x in cells] if is_numbered else cells, "part")


def read_node_weights(
    path: Path, labels: Iterable[Hashable], *, encoding: str | None = None
) -> dict[Any, float]:
    """The weights in a table of nodes, as a mapping that `node_weights` takes.

    The keys are members of `labels`, which are those of the graph.
    """
    with _opened(path, encoding) as source:
        table = NodeTable(source, Names(labels), _WEIGHT_WORDS)
        cells, line_of = table.values("weight"), table.lines.__getitem__
        weights = read_entries(cells, line_of, source.options)
        for line, cell, weight in zip(table.lines, cells, weights, strict=True):
            if not 0 <= weight < math.inf:
                raise ValueError(
                    f"line {line}: a node weight must be a number from 0 up, not {cell[:40]!r}; "
                    "replace it"
                )
        return table.by_node(weights.tolist(), "weight")


@contextmanager
def _opened(path: Path, encoding: str | None) -> Iterator[Source]:
    source = Source.open(path, Options(encoding=encoding))
    name = source.name
    try:
        unpack(source)
        yield as_text(source)
    except ValueError as error:
        raise ValueError(Message("{}: {}", name, error)) from None


def _json_list(source: Source, key: str, command: str) -> list[Any] | None:
    if not re.match(rb'\s*\{\s*"', source.head):
        return None
    with foreign_reader("JSON"):
        found = json.loads(source.utf8).get(key)
    if not isinstance(found, list):
        raise ValueError(f"it has no list named {key!r}; use the output of {command}")
    return found
