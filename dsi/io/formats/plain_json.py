"""JSON that no graph library wrote: mappings of nodes, a matrix under a key, and hyperedges.

Each is turned into a form that another reader takes: a table, or a list of links.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dsi._model.checks import warn
from dsi.io.endpoints import text_labels
from dsi.io.options import AS_EDGE_LIST, AS_HYPEREDGES, Options
from dsi.io.parsing.json_tables import is_split
from dsi.io.tables.column_names import endpoint_columns, plain
from dsi.io.tables.shape import rough_value, rows_add_up
from dsi.io.tables.weight_cells import is_entry
from dsi.messages import Message, Option

_LINK_KEYS = ("links", "edges", "arcs", "elements", "graph", "graphs")
_HYPEREDGE_KEYS = ("hyperedges", "edgedict", "hyperedgedict")
_LABEL_KEYS = ("labels", "nodes", "states", "names", "ids", "zones", "vertices")
_ROW_KEYS = ("index", "rows", "rowlabels", "rownames", "origins")
_COLUMN_KEYS = ("columns", "cols", "columnlabels", "collabels", "colnames", "destinations")
_VAGUE_KEYS = ("data", "values", "rows")  # A small square under one of these may be a list of arcs.
_ARC_WIDTH = 3


def listed_hyperedges(document: Any, *, is_asked: bool) -> Any:
    """The document's hyperedges, if it names them so or the user asked for some. Otherwise None."""
    keys = (*_HYPEREDGE_KEYS, "edges") if is_asked else _HYPEREDGE_KEYS
    if isinstance(document, dict):
        for key, value in document.items():
            if plain(key) in keys and isinstance(value, list | dict):
                return value
    return document if is_asked else None


def as_known_form(document: Any, options: Options) -> Any:
    """A list of links or records, or the split form of pandas. Any other document is unchanged.

    It sets `options.shape` to what it has found, and `options.directed` if the document says so.
    """
    if not isinstance(document, dict) or not document or _has_links(document):
        return document
    values = list(document.values())
    are_mappings = all(isinstance(value, dict) for value in values)
    are_lists = all(isinstance(value, list) for value in values)

    if (are_mappings or are_lists) and _is_table_by_columns(document):
        return _records_of_columns(document)
    if are_mappings and _is_table_by_rows(values):
        return values
    matrix = _matrix_under_a_key(document, options)
    if matrix is not None:
        return matrix
    if are_mappings and all(map(_holds_weights, values)):
        return _links_of_mappings(document, options)
    if are_lists and all(_is_label(item) for value in values for item in value):
        return _links_of_lists(document, options)
    return document


def _has_links(document: dict[str, Any]) -> bool:
    """Whether it is a document of nodes and links, or a split table. Nodes may have such names."""
    if is_split(document):
        return True
    for key in _LINK_KEYS:
        value = document.get(key)
        if isinstance(value, list) and not all(map(_is_label, value)):
            return True
        if value == [] and "nodes" in document:
            return True
        if isinstance(value, dict) and isinstance(value.get("edges"), list):
            return True
    return False


def _is_label(value: object) -> bool:
    return type(value) in (str, int)


def _is_entry(value: object) -> bool:
    if isinstance(value, str):
        return is_entry(value)
    return value is None or isinstance(value, int | float)


def _holds_weights(neighbours: dict[str, Any]) -> bool:
    """networkx gives each neighbour a mapping of attributes, and others give it a number."""
    return all(_is_entry(value) or isinstance(value, dict) for value in neighbours.values())


# Tables of arcs, as pandas writes them.


def _is_table_by_columns(document: dict[str, Any]) -> bool:
    """Nodes may be called "source" and "target" too, but then all entries are nodes."""
    if endpoint_columns(list(document)) is None or len(set(map(len, document.values()))) > 1:
        return False
    return not all(_is_label(x) and x in document for column in document.values() for x in column)


def _records_of_columns(document: dict[str, Any]) -> list[dict[str, Any]]:
    first = next(iter(document.values()))
    if isinstance(first, list):
        rows = zip(*document.values(), strict=True)
        return [dict(zip(document, row, strict=True)) for row in rows]
    return [{name: column.get(row) for name, column in document.items()} for row in first]


def _is_table_by_rows(rows: list[dict[str, Any]]) -> bool:
    names = list(rows[0])
    return endpoint_columns(names) is not None and all(list(row) == names for row in rows)


# A matrix.


def _matrix_under_a_key(document: dict[str, Any], options: Options) -> Any:
    keys = [key for key, value in document.items() if _is_square(value)]
    if not keys:
        return None
    key = keys[0]
    if options.names_weight:
        if options.weight not in keys:
            raise ValueError(f"it has no matrix named {options.weight!r}; choose one of {keys}")
        key = str(options.weight)
    elif len(keys) > 1:
        choice = Option("weight", keys[1])
        warn(
            Message("of the matrices {}, only the first is read; pass {} for another", keys, choice)
        )

    if options.directed is None and document.get("directed") is False:
        options.directed = False
    rows = document[key]
    row_labels = _labels_beside(document, len(rows), _ROW_KEYS)
    column_labels = _labels_beside(document, len(rows), _COLUMN_KEYS)
    could_be_arcs = row_labels is None and len(rows) <= _ARC_WIDTH and plain(key) in _VAGUE_KEYS
    if options.shape == "edgelist" or could_be_arcs:
        return rows

    options.shape = "matrix"
    numbers = list(range(len(rows)))
    return {"index": row_labels or numbers, "columns": column_labels or numbers, "data": rows}


def _is_square(value: object) -> bool:
    if not isinstance(value, list) or len(value) < 2:
        return False
    are_rows = all(isinstance(row, list) and len(row) == len(value) for row in value)
    return are_rows and all(_is_entry(entry) for row in value for entry in row)


def _labels_beside(document: dict[str, Any], n: int, own_keys: Sequence[str]) -> list[Any] | None:
    """The n labels of the rows or of the columns, whose own list has one of `own_keys`."""
    lists = {}
    for key, value in document.items():
        if isinstance(value, list):
            labels = [x.get("id", x.get("name")) if isinstance(x, dict) else x for x in value]
            if labels and all(map(_is_label, labels)):
                lists[key] = labels

    own = [key for key in lists if plain(key) in own_keys]
    shared = [key for key in lists if plain(key) in (*_LABEL_KEYS, *_ROW_KEYS, *_COLUMN_KEYS)]
    of_words = [key for key, x in lists.items() if len(x) == n and isinstance(x[0], str)]
    keys = own or shared or of_words
    if not keys:
        return None
    labels = lists[keys[0]]
    if len(labels) != n:
        raise ValueError(f"its {keys[0]!r} has {len(labels)} labels for {n} rows; make them agree")
    return labels


# Mappings from each node to its neighbours.


def _links_of_mappings(document: dict[str, Any], options: Options) -> Any:
    """As a matrix if every pair has an entry, so that its margins are seen."""
    nodes = list(document)
    columns = list(document[nodes[0]])
    is_full = all(
        row.keys() == set(columns) and all(map(_is_entry, row.values()))
        for row in document.values()
    )
    if is_full and len(nodes) > 1 and len(columns) > 1:
        rows = [[document[node][column] for column in columns] for node in nodes]
        if options.shape is None and _could_be_transposed(rows):
            warn(
                Message(
                    "the arcs are read from each outer key to its inner keys; pass {} to confirm, "
                    "or if pandas wrote it, write it again with orient='index'",
                    Option("format", "matrix"),
                )
            )
        options.shape = "matrix"
        return {"columns": columns, "index": nodes, "data": rows}

    links = []
    for source, neighbours in document.items():
        for target, value in neighbours.items():
            attributes = value if isinstance(value, dict) else {"weight": value}
            links.append(attributes | {"source": source, "target": target})
    return _node_link(nodes, links, options)


def _could_be_transposed(rows: list[list[Any]]) -> bool:
    """pandas writes the columns as the outer keys, unless it is told otherwise."""
    is_symmetric = rows == [list(column) for column in zip(*rows, strict=True)]
    if is_symmetric:
        return False
    values = np.array([[rough_value(str(entry or 0)) for entry in row] for row in rows])
    return not rows_add_up(values)


def _links_of_lists(document: dict[str, Any], options: Options) -> Any:
    links = []
    for source, targets in document.items():
        links += [{"source": source, "target": str(target)} for target in targets]
    if options.shape is None and not any(link["target"] in document for link in links):
        warn(
            Message(
                "the arcs are read from each key to the items of its list; pass {} to confirm, or "
                "{} if each list is a hyperedge",
                AS_EDGE_LIST,
                AS_HYPEREDGES,
            )
        )
    return _node_link(list(document), links, options)


def _node_link(keys: list[str], links: list[dict[str, Any]], options: Options) -> dict[str, Any]:
    """A node without a key of its own is still a node. Keys are text, even for integers."""
    names = list(dict.fromkeys([*keys, *(link["target"] for link in links)]))
    label_of = dict(zip(names, text_labels(names).tolist(), strict=True))
    for link in links:
        link["source"] = label_of[link["source"]]
        link["target"] = label_of[link["target"]]
    options.shape = None
    return {"nodes": list(label_of.values()), "links": links}
