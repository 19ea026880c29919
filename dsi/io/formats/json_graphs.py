"""JSON: node-link documents and their kin, and lists of arcs."""

import json
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

from dsi._model.checks import warn
from dsi.io.arcs import Arcs
from dsi.io.formats.edgelist import read_edge_list
from dsi.io.formats.hif import from_hif
from dsi.io.objects.hyperedges import Hyperedges
from dsi.io.options import FORMAT, SKIP_BLANK
from dsi.io.parsing.declared import Declared, wanted_weights, warn_of_others
from dsi.io.parsing.foreign import foreign_reader
from dsi.io.parsing.json_tables import all_rows, grid_of, may_have_header
from dsi.io.source import Source
from dsi.io.tables.column_names import contrasting_columns, endpoint_columns, is_relation
from dsi.io.tables.matrix import typed_matrix
from dsi.io.tables.shape import is_matrix
from dsi.messages import Message, Option

_INNER = ("data", "attributes", "metadata")  # Cytoscape, graphology and JGF keep their values here.
_NOT_WEIGHTS = ("id", "key", "index", "SUID")

Record = dict[str, Any]


def _load(source: Source) -> Any:
    text = source.utf8
    with foreign_reader("JSON"):
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if not error.msg.startswith("Extra data"):
                raise
            return [json.loads(line) for line in text.splitlines() if line.strip()]


def is_json(source: Source) -> bool:
    try:
        _load(source)
    except ValueError:
        return False
    return True


def read_hif(source: Source) -> Hyperedges:
    document = _load(source)
    if not isinstance(document, dict) or "incidences" not in document:
        raise ValueError(
            Message(
                "a HIF file needs a list named 'incidences'; pass {} for others",
                Option("format", "json"),
            )
        )
    return from_hif(source, document)


def read_json(source: Source) -> Arcs | Hyperedges:
    document = _load(source)
    if isinstance(document, dict) and "incidences" in document:
        return from_hif(source, document)
    if (grid := grid_of(document, source.options)) and is_matrix(grid, source.options):
        source.notes.append("an arc from each row to each column")
        options = replace(source.options, header=grid.header, decimal=source.options.decimal or ".")
        return typed_matrix(all_rows(document), lambda k: k + 1, options)
    if source.options.shape == "matrix":
        raise ValueError(
            Message("it holds no list of rows, and so no matrix; leave out {}", FORMAT)
        )
    if may_have_header(document, source.options):
        table = source.with_rows(all_rows(document))
        if isinstance(document, dict):
            table.options.header = True
        return read_edge_list(table)
    document = _unwrap(document)
    nodes, links = _nodes_and_links(document)
    graph, wanted = Declared(source), wanted_weights(source)
    for k, node in enumerate(nodes):
        graph.nodes[_as_id(node.get("id", node.get("key", node.get("name", k))))] = None
    keys = _end_keys(source, links[0]) if links else ("source", "target")
    if source.options.skip_blank:
        links = [x for x in links if all(x.get(key) not in (None, "") for key in keys)]
    settings = document.get("options")  # This is where graphology keeps them.
    kind = settings.get("type") if isinstance(settings, dict) else ""
    two_way = document.get("directed") is False or kind == "undirected"
    for k, link in enumerate(links):
        if any(link.get(key) is None for key in keys):
            hint = (
                Message("; pass {} to leave out such links", SKIP_BLANK)
                if all(x in link for x in keys)
                else ""
            )
            raise ValueError(
                Message(
                    "link {} needs {!r} and {!r}, but has {}{}",
                    k,
                    keys[0],
                    keys[1],
                    list(link)[:6],
                    hint,
                )
            )
        is_edge = link.get("undirected") is True or link.get("directed", not two_way) is False
        graph.add_edge(_as_id(link[keys[0]]), _as_id(link[keys[1]]), is_edge)
        for name in wanted:
            if link.get(str(name)) is not None:
                graph.values.setdefault(name, {})[k] = link[str(name)]
    _resolve_ends(graph, has_places="elements" not in document)
    first = links[0] if links else {}
    for key in filter(is_relation, first):
        if len(relations := {str(link.get(key)) for link in links}) > 1:
            warn(f"its relations {sorted(relations)[:4]} are added up; keep the links of one")
    numeric = [
        k for k, x in first.items() if type(x) in (int, float) and k not in keys + _NOT_WEIGHTS
    ]
    return graph.arcs(numeric)


def _unwrap(document: Any) -> Record:
    """The object that holds the nodes and the links."""
    if isinstance(document, list):
        return {"elements": document}
    if not isinstance(document, dict):
        return {}
    if isinstance(graphs := document.get("graphs"), list) and graphs:
        warn_of_others(len(graphs))
        return graphs[0] if isinstance(graphs[0], dict) else {}
    for key in ("graph", "elements"):
        inner = document.get(key)
        if isinstance(inner, dict) and "edges" in inner and "nodes" not in document:
            return document | inner
    return document


def _nodes_and_links(document: Record) -> tuple[list[Record], list[Record]]:
    nodes = document.get("nodes", [])
    nodes = _flat([{"id": key} for key in nodes] if isinstance(nodes, dict) else nodes, "id")
    if isinstance(rows := document.get("adjacency"), list) and len(rows) == len(nodes):
        links = [
            link | {"source": node.get("id"), "target": link.get("id")}
            for node, row in zip(nodes, rows, strict=True)
            for link in _flat(row, "id")
        ]
        if document.get("directed") is False:  # Each edge is listed at both of its ends.
            links = [x for x in links if repr(x["source"]) <= repr(x["target"])]
        return nodes, links
    for key in ("links", "edges", "arcs"):
        if key in document:
            return nodes, _flat(document[key])
    if "elements" in document:  # In Cytoscape's one list, a node is what has only an id.
        elements = _flat(document["elements"])
        has_nodes = any("source" in x for x in elements)
        nodes = [x for x in elements if has_nodes and "source" not in x and "id" in x]
        return nodes, [x for x in elements if not has_nodes or "source" in x or "id" not in x]
    raise ValueError(
        "this JSON holds no graph that dsi knows; it reads node-link and Cytoscape documents, "
        "which have a list named 'links' or 'edges', and HIF, which has one named 'incidences'"
    )


def _flat(items: Any, lone_key: str | None = None) -> list[Record]:
    """Each item as one plain record. A link may be a list of its ends and its weight."""
    records = []
    for item in items if isinstance(items, list) else [None]:
        if isinstance(item, dict):
            for key in _INNER:
                item = item[key] | item if isinstance(item.get(key), dict) else item
            records.append(item)
        elif lone_key and item is not None:
            records.append({lone_key: item})
        elif isinstance(item, list) and len(item) in (2, 3):
            records.append(dict(zip(("source", "target", "weight"), item, strict=False)))
        else:
            raise ValueError(f"its nodes and links must be lists of objects, not {item!r:.60}")
    return records


def _end_keys(source: Source, link: Record) -> tuple[str, str]:
    names, options = list(link), source.options
    pair = endpoint_columns(names) or next(iter(contrasting_columns(names)), None)
    tail, head = (names[k] for k in pair) if pair else ("source", "target")
    return str(options.source or tail), str(options.target or head)


def _as_id(value: Any) -> Hashable:
    """JSON has turned tuples into lists, and D3 puts whole nodes in place of their ids."""
    if isinstance(value, dict):
        value = value.get("id", value.get("name"))
    with foreign_reader("JSON"):
        node = tuple(map(_as_id, value)) if isinstance(value, list) else value
        hash(node)
    return node


def _resolve_ends(graph: Declared, *, has_places: bool) -> None:
    """D3 and early networkx give the ends as places in the list of nodes.

    For Cytoscape, networkx gives the nodes' ids as text, and the ends as they were.
    """
    ids, ends = list(graph.nodes), {*graph.tails, *graph.heads}
    if ends <= graph.nodes.keys():
        return
    are_ids = all(str(x) in graph.nodes for x in ends)
    if has_places and all(type(x) is int and 0 <= x < len(ids) for x in ends):
        graph.source.notes.append("the ends are places in the list of nodes")
        node: dict[Any, Hashable] = dict(enumerate(ids))
        if are_ids and any(node[x] != str(x) for x in ends):
            warn("the ends are read as places in the list of nodes; if they are ids, quote them")
    elif are_ids:
        node = {x: str(x) for x in ends}
    else:
        return
    graph.tails, graph.heads = ([node[x] for x in y] for y in (graph.tails, graph.heads))
