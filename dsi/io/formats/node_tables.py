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
from dsi.io.parsing.node_table import KnownLabels, NodeTable, is_node_heading
from dsi.io.source import Source
from dsi.io.tables.labels import without_point
from dsi.io.tables.weight_cells import QUOTED_LENGTH, is_missing, read_entries
from dsi.messages import Message

_SIDES = {"smaller", "larger"}
_INTEGER = re.compile(r"-?\d{1,18}")

# The headings of the column of values, the likeliest first.
_GROUP_HEADINGS = (
    "part",
    "partition",
    "cluster",
    "community",
    "modularityclass",
    "membership",
    "leiden",
    "louvain",
    "module",
    "group",
    "class",
    "block",
    "side",
)
_PART_HEADINGS = (*_GROUP_HEADINGS, "label")
_WEIGHT_HEADINGS = ("weight", "nodeweight", "volume", "mass", "size", "population", "value")


def read_nodes(
    path: str | os.PathLike[str], labels: Iterable[Hashable], *, encoding: str | None = None
) -> list[Any]:
    r"""Read a set of nodes from a file.

    The file holds one name a line, a table with a column of nodes, or what ``dsi cut --output``
    wrote. If a table has a column that says "smaller" or "larger", the smaller side is taken.

    Parameters
    ----------
    path : str or os.PathLike
        A text file or an Excel workbook, which may be compressed, or "-" for standard input.
    labels : iterable of hashable
        The labels of the graph. They show which column holds the nodes.
    encoding : str, optional
        The encoding of the text, as for `read_text`.

    Returns
    -------
    list
        Members of `labels`, in the order of the file.

    Raises
    ------
    ValueError
        If the file cannot be read as a set of nodes, or names one that is not in `labels`.
    OSError
        If the file cannot be opened.

    Examples
    --------
    >>> import dsi
    >>> graph = dsi.Graph.from_edges([1, 2, 3, 4], [2, 3, 4, 1])
    >>> dsi.io.write_atomically("nodes.txt", b"3\n4\n")
    >>> nodes = dsi.io.read_nodes("nodes.txt", graph.labels)
    >>> nodes
    [3, 4]
    >>> dsi.conductance(graph, nodes)
    0.25
    """
    known = KnownLabels(labels)
    with _opened(path, encoding) as source:
        if _is_json(source):
            return [known.label(str(node)) for node in _json_list(source, "nodes", "dsi cut")]

        # Try whole lines first, since a name may hold what looks like a delimiter.
        lines = [text.strip() for _, text in source.lines() if text.strip()]
        if lines and is_node_heading(lines[0]) and not known.knows(lines[0]):
            lines = lines[1:]
        if all(map(known.knows, lines)):
            return [known.label(line) for line in lines]

        # As a table, a single line of names would give only one of them.
        names = re.split(r"\s*[,;]\s*|\s+", lines[0])
        if len(lines) == 1 and all(map(known.knows, names)):
            return [known.label(name) for name in names]

        return _nodes_in_set(NodeTable(source, known, _GROUP_HEADINGS))


def _nodes_in_set(table: NodeTable) -> list[Hashable]:
    """The nodes on the smaller side if the table has a column of sides, and otherwise all."""
    side_columns = []
    for place in table.other_places:
        cells = [cell.casefold() for cell in table.column(place)]
        if _SIDES.issuperset(cells):
            side_columns.append(cells)

    if len(side_columns) > 1:
        raise ValueError("it has several columns of sides; keep the one that you mean")
    if side_columns:
        pairs = zip(table.nodes, side_columns[0], strict=True)
        return [node for node, side in pairs if side == "smaller"]
    if "side" in map(str.casefold, table.header):
        raise ValueError("each side must be 'smaller' or 'larger'; or list only the set's nodes")
    return table.nodes


def read_parts(
    path: str | os.PathLike[str],
    labels: Iterable[Hashable],
    *,
    encoding: str | None = None,
    skip_unknown: bool = False,
) -> dict[Any, Any]:
    r"""Read the part of each node from a file.

    The file holds a table of nodes and their parts, or what ``dsi cluster --output`` wrote. Among
    more than two columns, that of the parts needs a heading such as "part" or "cluster".

    Parameters
    ----------
    path : str or os.PathLike
        A text file or an Excel workbook, which may be compressed, or "-" for standard input.
    labels : iterable of hashable
        The labels of the graph. They show which column holds the nodes.
    encoding : str, optional
        The encoding of the text, as for `read_text`.
    skip_unknown : bool, default False
        Whether to leave out the nodes that are not in `labels`, as for the parts of an earlier
        graph. At least one node must be known.

    Returns
    -------
    dict
        The part of each member of `labels` that the file names. The parts are integers if all of
        them are whole numbers, and otherwise strings.

    Raises
    ------
    ValueError
        If the file cannot be read as such a table, names a node that is not in `labels`, or has a
        row that lacks its part or contradicts an earlier row.
    OSError
        If the file cannot be opened.

    Examples
    --------
    >>> import dsi
    >>> graph = dsi.Graph.from_edges(["a", "b", "c"], ["b", "c", "a"])
    >>> dsi.io.write_atomically("parts.csv", b"node,cluster\na,0\nb,0\nc,1\n")
    >>> dsi.io.read_parts("parts.csv", graph.labels)
    {'a': 0, 'b': 0, 'c': 1}
    """
    known = KnownLabels(labels)
    with _opened(path, encoding) as source:
        if _is_json(source):
            return _parts_in_json(source, known, skip_unknown)
        return _parts_in_table(NodeTable(source, known, _PART_HEADINGS, skip_unknown=skip_unknown))


def _parts_in_json(source: Source, known: KnownLabels, skip_unknown: bool) -> dict[Hashable, int]:
    parts = _json_list(source, "parts", "dsi cluster")
    if not all(isinstance(part, list) for part in parts):
        raise ValueError("each of its 'parts' must be a list of nodes")
    part_of = {str(node): number for number, part in enumerate(parts) for node in part}
    names = list(part_of)
    if skip_unknown:
        # If no name is left, the first unknown one makes the best message.
        names = list(filter(known.knows, names)) or names
    return {known.label(name): part_of[name] for name in names}


def _parts_in_table(table: NodeTable) -> dict[Hashable, int] | dict[Hashable, str]:
    cells = [without_point(cell) for cell in table.values("part")]
    are_numbers = all(_INTEGER.fullmatch(cell) or is_missing(cell) for cell in cells)

    # Among numbers, "NA" means that the part is missing. Among words, it may be a name.
    for line, node, cell in zip(table.lines, table.nodes, cells, strict=True):
        if not cell or (are_numbers and is_missing(cell)):
            raise ValueError(f"line {line}: the part of {node!r} is missing; give it one")
    for cell in sorted(set(filter(is_missing, cells))):
        warn(f"{cell!r} is read as the name of a part; if it means none, give those nodes one")

    if are_numbers:
        return table.by_node([int(cell) for cell in cells], "part")
    return table.by_node(cells, "part")


def read_node_weights(
    path: str | os.PathLike[str], labels: Iterable[Hashable], *, encoding: str | None = None
) -> dict[Any, float]:
    r"""Read the weight of each node from a table.

    Among more than two columns, that of the weights needs a heading such as "weight", "volume" or
    "population".

    Parameters
    ----------
    path : str or os.PathLike
        A text file or an Excel workbook, which may be compressed, or "-" for standard input.
    labels : iterable of hashable
        The labels of the graph. They show which column holds the nodes.
    encoding : str, optional
        The encoding of the text, as for `read_text`.

    Returns
    -------
    dict
        The weight of each member of `labels` that the file names, as `dsi.Graph` takes it for
        its ``node_weights``.

    Raises
    ------
    ValueError
        If the file cannot be read as such a table, names a node that is not in `labels`, gives a
        node two weights, or has a weight that is missing, negative or infinite.
    OSError
        If the file cannot be opened.

    Examples
    --------
    >>> import dsi
    >>> graph = dsi.Graph.from_edges(["a", "b", "c"], ["b", "c", "a"])
    >>> dsi.io.write_atomically("towns.csv", b"town,population\nc,50\na,20\nb,10\n")
    >>> weights = dsi.io.read_node_weights("towns.csv", graph.labels)
    >>> weights
    {'c': 50.0, 'a': 20.0, 'b': 10.0}
    >>> dsi.Graph(graph, node_weights=weights).volumes.tolist()
    [20.0, 10.0, 50.0]
    """
    with _opened(path, encoding) as source:
        table = NodeTable(source, KnownLabels(labels), _WEIGHT_HEADINGS)
        cells = table.values("weight")
        weights = read_entries(cells, table.lines.__getitem__, source.options)
        for line, cell, weight in zip(table.lines, cells, weights, strict=True):
            if not 0 <= weight < math.inf:
                raise ValueError(
                    f"line {line}: a node weight must be a number from 0 up, "
                    f"not {cell[:QUOTED_LENGTH]!r}; replace it"
                )
        return table.by_node(weights.tolist(), "weight")


@contextmanager
def _opened(path: str | os.PathLike[str], encoding: str | None) -> Iterator[Source]:
    """The file as text. Any ValueError in the block gets the file's name in front."""
    source = Source.open(path, Options(encoding=encoding))
    name = source.name  # Unpacking changes it.
    try:
        unpack(source)
        yield as_text(source)
    except ValueError as error:
        raise ValueError(Message("{}: {}", name, error)) from None


def _is_json(source: Source) -> bool:
    return re.match(rb'\s*\{\s*"', source.head) is not None


def _json_list(source: Source, key: str, command: str) -> list[Any]:
    """The list under this key, in a file that the command wrote."""
    with foreign_reader("JSON"):
        found = json.loads(source.utf8).get(key)
    if not isinstance(found, list):
        raise ValueError(f"it has no list named {key!r}; use the output of {command}")
    return found
