"""GML: lists of keys and values. Only the ends, the direction, a label and one weight are read."""

import html
import re
from collections.abc import Hashable, Iterator
from typing import TypeAlias

from dsi.io.arcs import Arcs
from dsi.io.parsing.declared import (
    MAX_DEPTH,
    DeclaredGraph,
    too_deep,
    wanted_weights,
    warn_if_several,
)
from dsi.io.source import Source
from dsi.io.tables.weight_cells import is_number

Record: TypeAlias = dict[str, str]  # The plain values of a list, as they were typed.

_ITEMS_PER_REPORT = 2**16
_FIRST_SURROGATE = 0xD800
_NOT_WEIGHTS = ("source", "target", "id", "key", "label", "directed")

_SPACE = r"(?:\s|#[^\n]*+)*+"  # White space and comments.
_WORD = r'[^\s\[\]"]++'
_STRING = r'"[^"]*+"'
_ESCAPED_STRING = r'"(?:\\"|[^"])*+"'
_ENTITY = re.compile(r"&#?\w{1,32};")
_INTEGER = re.compile(r"[-+]?\d{1,40}")


def read_gml(source: Source) -> Arcs:
    graph = DeclaredGraph(source)
    wanted = wanted_weights(source)
    closed_graphs = 0
    graph_is_two_way = True
    edge_is_two_way: dict[int, bool] = {}  # Gephi gives each edge a direction of its own.
    other_numeric = []

    for kind, record in _records(source):
        if kind == "graph":
            if closed_graphs == 0:
                graph_is_two_way = _is_two_way(record)
            closed_graphs += 1
        elif kind == "node" and closed_graphs == 0:
            _add_node(graph, record)
        elif kind == "edge" and closed_graphs == 0:
            edge = _add_edge(graph, record, wanted)
            if "directed" in record:
                edge_is_two_way[edge] = _is_two_way(record)
            if edge == 0:
                other_numeric = _numeric_keys(record)
    warn_if_several(closed_graphs)

    # A graph closes after its edges, so only now is their direction known.
    edges = range(len(graph.tails))
    graph.two_way = [edge_is_two_way.get(edge, graph_is_two_way) for edge in edges]
    return graph.arcs(other_numeric)


def _add_node(graph: DeclaredGraph, record: Record) -> None:
    node: Hashable
    if "id" in record:
        node = _value(record["id"])
    elif "label" in record:
        node = _value(record["label"])
    else:  # A node that no edge names needs no id.
        node = f"node {len(graph.nodes)}"
    if node in graph.nodes:
        raise ValueError(f"two nodes have the id {node!r}; give each its own")
    graph.nodes[node] = _label(record.get("label"))


def _add_edge(graph: DeclaredGraph, record: Record, wanted: tuple[Hashable, ...]) -> int:
    for key in ("source", "target"):
        if key not in record:
            raise ValueError(f"each edge needs a {key!r}, but one has only {list(record)}")
    edge = graph.add_edge(_value(record["source"]), _value(record["target"]), two_way=False)
    for name in wanted:
        if name in record:
            graph.values.setdefault(name, {})[edge] = record[name].strip('"')
    return edge


def _is_two_way(record: Record) -> bool:
    return _value(record.get("directed", "0")) in (0, "false")


def _numeric_keys(record: Record) -> list[str]:
    return [key for key, token in record.items() if key not in _NOT_WEIGHTS and is_number(token)]


def _records(source: Source) -> Iterator[tuple[str, Record]]:
    """The key and the record of each graph, and of each list directly inside one, as it closes."""
    text = source.utf8.decode()
    has_escapes = _escapes_quotes(text)
    string = _ESCAPED_STRING if has_escapes else _STRING
    # An item is a closing bracket, or a key and its value: a string, an opening bracket or a word.
    pattern = re.compile(rf"{_SPACE}(?:(\])|({_WORD}){_SPACE}({string}|\[|{_WORD}))")

    path: list[tuple[str, Record]] = [("", {})]  # The document, and then the open lists.
    position = 0
    items = 0
    while item := pattern.match(text, position):
        closing, key, value = item.groups()
        if closing:
            if len(path) == 1:
                break
            kind, record = path.pop()
            if len(path) == 1 and kind == "graph":
                yield kind, record
            if len(path) == 2 and path[1][0] == "graph" and kind != "graph":
                yield kind, record
        elif value == "[":
            if len(path) > MAX_DEPTH:
                raise too_deep("GML")
            path.append((key, {}))
        else:
            _, record = path[-1]
            record[key] = value.replace('\\"', '"') if has_escapes else value

        position = item.end()
        items += 1
        if items % _ITEMS_PER_REPORT == 0:
            source.report(position / len(text))

    is_at_end = re.compile(_SPACE).fullmatch(text, position)
    if len(path) > 1 or not is_at_end:
        line = text.count("\n", 0, position) + 1
        raise ValueError(
            f"it is not a valid GML file: after line {line}, a key lacks its value, or a quote or "
            "a bracket is not matched; it may be cut short"
        )


def _escapes_quotes(text: str) -> bool:
    """GML has no escapes, so a string may end in a backslash. Some writers escape quotes anyway."""
    if '\\"' not in text:
        return False
    string_goes_on = re.search(r'\\"[^\s\]]', text) is not None
    has_unpaired_quote = text.count('"') % 2 == 1
    return string_goes_on or has_unpaired_quote


def _value(token: str) -> str | int:
    if token[0] == '"':
        return _ENTITY.sub(_character, token[1:-1])
    if _INTEGER.fullmatch(token):
        return int(token)
    return token


def _character(match: re.Match[str]) -> str:
    """html.unescape alone would take 128 to 159 for Windows-1252, and drop control codes."""
    entity = match[0]
    digits = entity[2:-1]
    if entity.startswith("&#") and digits.isdecimal() and int(digits) < _FIRST_SURROGATE:
        return chr(int(digits))
    return html.unescape(entity)


def _label(token: str | None) -> str | int | None:
    """A node's label, unless that is a real number, which is no name."""
    if token is None:
        return None
    if is_number(token) and not _INTEGER.fullmatch(token):
        return None
    return _value(token)
