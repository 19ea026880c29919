"""JSON documents of nodes and links, as networkx, D3, Cytoscape, graphology and JGF write them."""

from collections.abc import Hashable
from typing import Any, TypeAlias

from dsi._model.checks import warn
from dsi.io.arcs import Arcs
from dsi.io.options import AS_HYPEREDGES, SKIP_BLANK, Options
from dsi.io.parsing.declared import DeclaredGraph, wanted_weights, warn_if_several
from dsi.io.parsing.foreign import foreign_reader
from dsi.io.source import Source
from dsi.io.tables.column_names import contrasting_columns, endpoint_columns, is_relation
from dsi.messages import Message

Record: TypeAlias = dict[str, Any]

_LISTED_KEYS = 6  # A message names up to this many keys of a link,
_LISTED_RELATIONS = 4  # and up to this many relations.
_INNER_KEYS = ("data", "attributes", "metadata")  # Cytoscape, graphology and JGF keep values here.
_NOT_WEIGHTS = ("id", "key", "index", "SUID")


def from_node_link(document: Any, source: Source) -> Arcs:
    document = _unwrap(document)
    nodes, links = _nodes_and_links(document)
    graph = DeclaredGraph(source)
    for place, node in enumerate(nodes):
        graph.nodes[_node_id(node, place)] = None

    end_keys = _end_keys(links, source.options)
    if source.options.skip_blank:
        links = [link for link in links if not _has_blank_end(link, end_keys)]
    _add_links(graph, links, end_keys, _is_undirected(document))
    _resolve_ends(graph, may_be_places="elements" not in document)

    # The first link shows which attributes there are.
    other_numeric = []
    first_link = links[0] if links else {}
    for key, value in first_link.items():
        if is_relation(key):
            _warn_of_relations(links, key)
        if type(value) in (int, float) and key not in end_keys and key not in _NOT_WEIGHTS:
            other_numeric.append(key)
    return graph.arcs(other_numeric)


def _unwrap(document: Any) -> Record:
    """The object that holds the nodes and the links."""
    if isinstance(document, list):
        return {"elements": document}
    if not isinstance(document, dict):
        return {}

    graphs = document.get("graphs")
    if isinstance(graphs, list) and graphs:
        warn_if_several(len(graphs))
        return graphs[0] if isinstance(graphs[0], dict) else {}

    if "nodes" not in document:
        for key in ("graph", "elements"):
            inner = document.get(key)
            if isinstance(inner, dict) and "edges" in inner:
                return document | inner
    return document


def _is_undirected(document: Record) -> bool:
    if document.get("directed") is False:
        return True
    settings = document.get("options")  # This is where graphology says it.
    return isinstance(settings, dict) and settings.get("type") == "undirected"


def _nodes_and_links(document: Record) -> tuple[list[Record], list[Record]]:
    listed = document.get("nodes", [])
    if isinstance(listed, dict):  # JGF maps each id to its node.
        listed = [{"id": key} for key in listed]
    nodes = _records(listed, are_nodes=True)

    adjacency = document.get("adjacency")
    if isinstance(adjacency, list) and len(adjacency) == len(nodes):
        links = _links_in_adjacency(nodes, adjacency)
        if document.get("directed") is False:  # Each edge is listed at both of its ends.
            links = [link for link in links if repr(link["source"]) <= repr(link["target"])]
        return nodes, links
    for key in ("links", "edges", "arcs"):
        if key in document:
            return nodes, _records(document[key])
    if "elements" in document:
        return _split_elements(_records(document["elements"]))
    raise ValueError(
        "this JSON holds no graph that dsi knows; it reads a list named 'links', 'edges', "
        "'hyperedges' or 'incidences', a square matrix, or a mapping from nodes to their neighbours"
    )


def _links_in_adjacency(nodes: list[Record], adjacency: list[Any]) -> list[Record]:
    """networkx can list the neighbours of each node, with the attributes of the link to each."""
    links = []
    for node, neighbours in zip(nodes, adjacency, strict=True):
        for neighbour in _records(neighbours, are_nodes=True):
            links.append(neighbour | {"source": node.get("id"), "target": neighbour.get("id")})
    return links


def _split_elements(elements: list[Record]) -> tuple[list[Record], list[Record]]:
    """Cytoscape can mix nodes and links in one list, where a node has an id and no target."""
    if not any("source" in element for element in elements):
        return [], elements  # These are links whose ends have other names.
    nodes = []
    links = []
    for element in elements:
        if element.get("group") == "nodes" or ("id" in element and "target" not in element):
            nodes.append(element)
        else:
            links.append(element)
    return nodes, links


def _records(items: object, *, are_nodes: bool = False) -> list[Record]:
    """Each item as a flat record. A node may be a bare id, and a link [source, target, weight]."""
    if not isinstance(items, list):
        raise _not_a_record(None)
    records = []
    for item in items:
        if isinstance(item, dict):
            for key in _INNER_KEYS:
                if isinstance(item.get(key), dict):
                    item = item[key] | item
            records.append(item)
        elif are_nodes and item is not None:
            records.append({"id": item})
        elif isinstance(item, list) and len(item) in (2, 3):
            records.append(dict(zip(("source", "target", "weight"), item, strict=False)))
        elif isinstance(item, list):
            cause = f"a link has two ends and perhaps a weight, unlike {item!r:.60}"
            raise ValueError(Message("{}; if it is a hyperedge, pass {}", cause, AS_HYPEREDGES))
        else:
            raise _not_a_record(item)
    return records


def _not_a_record(item: object) -> ValueError:
    return ValueError(f"its nodes and links must be lists of objects, not {item!r:.60}")


def _node_id(node: Record, place: int) -> Hashable:
    for key in ("id", "key", "name"):
        if key in node:
            return _as_id(node[key])
    return place


def _as_id(value: Any) -> Hashable:
    """JSON has turned tuples into lists, and D3 puts whole nodes in place of their ids."""
    if isinstance(value, str | int):
        return value
    if isinstance(value, dict):
        value = value.get("id", value.get("name"))
    with foreign_reader("JSON"):
        node: Hashable = tuple(map(_as_id, value)) if isinstance(value, list) else value
        hash(node)  # This fails for an object, which cannot be an id.
    return node


def _end_keys(links: list[Record], options: Options) -> tuple[str, str]:
    """The keys of a link's source and target."""
    if not links:
        return "source", "target"
    keys = list(links[0])
    named = endpoint_columns(keys)
    pairs = [named] if named else contrasting_columns(keys)
    source = keys[pairs[0][0]] if pairs else "source"
    target = keys[pairs[0][1]] if pairs else "target"
    return str(options.source or source), str(options.target or target)


def _has_blank_end(link: Record, end_keys: tuple[str, str]) -> bool:
    return any(link.get(key) in (None, "") for key in end_keys)


def _add_links(
    graph: DeclaredGraph, links: list[Record], end_keys: tuple[str, str], is_undirected: bool
) -> None:
    wanted = wanted_weights(graph.source)
    source_key, target_key = end_keys
    for place, link in enumerate(links):
        tail = link.get(source_key)
        head = link.get(target_key)
        if tail is None or head is None:
            raise _missing_end(place, link, end_keys)

        # A link may have a direction of its own.
        directed = link.get("directed", not is_undirected)
        two_way = link.get("undirected") is True or directed is False
        edge = graph.add_edge(_as_id(tail), _as_id(head), two_way)
        for name in wanted:
            value = link.get(str(name))
            if value is not None:
                graph.values.setdefault(name, {})[edge] = value


def _missing_end(place: int, link: Record, end_keys: tuple[str, str]) -> ValueError:
    source_key, target_key = end_keys
    keys = list(link)[:_LISTED_KEYS]
    cause = f"link {place} needs {source_key!r} and {target_key!r}, but has {keys}"
    if source_key in link and target_key in link:  # An end is null.
        return ValueError(Message("{}; pass {} to leave out such links", cause, SKIP_BLANK))
    return ValueError(cause)


def _resolve_ends(graph: DeclaredGraph, *, may_be_places: bool) -> None:
    """Turn ends that are not the ids of nodes into ids, in the two cases that are known.

    D3 and early networkx give the ends as places in the list of nodes. For Cytoscape, networkx
    turns the ids of the nodes into text, and leaves the ends as they were.
    """
    ends = set(graph.tails) | set(graph.heads)
    if ends <= graph.nodes.keys():
        return
    are_ids_as_text = all(str(end) in graph.nodes for end in ends)
    are_places = all(type(end) is int and 0 <= end < len(graph.nodes) for end in ends)

    id_of: dict[Hashable, Hashable]
    if may_be_places and are_places:
        graph.source.notes.append("the ends are places in the list of nodes")
        id_of = dict(enumerate(graph.nodes))
        if are_ids_as_text and any(id_of[end] != str(end) for end in ends):
            warn("the ends are read as places in the list of nodes; if they are ids, quote them")
    elif are_ids_as_text:
        id_of = {end: str(end) for end in ends}
    else:
        return
    graph.tails = [id_of[end] for end in graph.tails]
    graph.heads = [id_of[end] for end in graph.heads]


def _warn_of_relations(links: list[Record], key: str) -> None:
    relations = sorted({str(link.get(key)) for link in links})
    if len(relations) > 1:
        warn(f"its relations {relations[:_LISTED_RELATIONS]} are added up; keep the links of one")
