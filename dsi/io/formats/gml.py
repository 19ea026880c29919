"""GML: lists of keys and values. Only the ends, the direction, a label and one weight are read."""

import html
import re
from collections.abc import Iterator
from typing import Any

from dsi.io.arcs import Arcs
from dsi.io.parsing.declared import MAX_DEPTH, Declared, too_deep, wanted_weights, warn_of_others
from dsi.io.source import Source
from dsi.io.tables.weight_cells import is_number

_SPACE = r"(?:\s|#[^\n]*+)*+"
# A closing bracket, or a key with its value: an opening bracket, a string, or a bare word.
_ITEM = rf'{_SPACE}(?:(\])|([^\s\[\]"]++){_SPACE}(%s|\[|[^\s\[\]"]++))'
_STRING, _ESCAPED_STRING = r'"[^"]*+"', r'"(?:\\"|[^"])*+"'
_ENTITY = re.compile(r"&#?\w{1,32};")
_INTEGER = re.compile(r"[-+]?\d{1,40}")
_ITEMS_AT_ONCE = 2**16  # Progress is reported after so many items.
_NOT_WEIGHTS = ("source", "target", "id", "key", "label", "directed")

Record = dict[str, str]


def read_gml(source: Source) -> Arcs:
    graph, wanted = Declared(source), wanted_weights(source)
    graphs, two_way, numeric = 0, True, []
    own_way: dict[int, bool] = {}  # Gephi gives each edge a direction of its own.
    for kind, record in _records(source):
        if kind == "graph":
            graphs += 1
            if graphs == 1:  # It ends after its edges.
                two_way = _is_two_way(record)
        elif graphs == 0 and kind == "node":
            # A node that no edge names needs no id.
            node = _value(record.get("id", record.get("label", f'"node {len(graph.nodes)}"')))
            if node in graph.nodes:
                raise ValueError(f"two nodes have the id {node!r}; give each its own")
            graph.nodes[node] = _label(record.get("label"))
        elif graphs == 0 and kind == "edge":
            tail, head = (_value(_end(record, end)) for end in ("source", "target"))
            edge = graph.add_edge(tail, head, False)
            if "directed" in record:
                own_way[edge] = _is_two_way(record)
            for name in wanted:
                if name in record:
                    graph.values.setdefault(name, {})[edge] = record[name].strip('"')
            if edge == 0:
                numeric = [k for k, x in record.items() if k not in _NOT_WEIGHTS and is_number(x)]
    warn_of_others(graphs)
    graph.two_way = [own_way.get(edge, two_way) for edge in range(len(graph.tails))]
    return graph.arcs(numeric)


def _is_two_way(record: Record) -> bool:
    return _value(record.get("directed", "0")) in (0, "false")


def _records(source: Source) -> Iterator[tuple[str, Record]]:
    """Each graph and each list directly inside one, as it closes, with its plain values."""
    text, position, items = source.utf8.decode(), 0, 0
    path: list[tuple[str, Record]] = [("", {})]
    # GML has no escapes, and a string may end in a backslash. Some writers escape quotes anyway.
    has_escapes = '\\"' in text and bool(re.search(r'\\"[^\s\]]', text) or text.count('"') % 2)
    pattern = re.compile(_ITEM % (_ESCAPED_STRING if has_escapes else _STRING))
    while item := pattern.match(text, position):
        closing, key, value = item.groups()
        if closing:
            if len(path) == 1:
                break
            is_member = len(path) == 3 and path[2][0] != "graph"
            if path[1][0] == "graph" and (len(path) == 2 or is_member):
                yield path[-1]
            path.pop()
        elif value != "[":
            path[-1][1][key] = value.replace('\\"', '"') if has_escapes else value
        elif len(path) > MAX_DEPTH:
            raise too_deep("GML")
        else:
            path.append((key, {}))
        position, items = item.end(), items + 1
        if items % _ITEMS_AT_ONCE == 0:
            source.report(position / len(text))
    if len(path) > 1 or not re.compile(_SPACE).fullmatch(text, position):
        line = text.count("\n", 0, position) + 1
        raise ValueError(
            f"it is not a valid GML file: after line {line}, a key lacks its value, or a quote or "
            "a bracket is not matched; it may be cut short"
        )


def _end(record: Record, key: str) -> str:
    if key not in record:
        raise ValueError(f"each edge needs a {key!r}, but one has only {list(record)}")
    return record[key]


def _value(token: str) -> Any:
    if token[0] == '"':
        return _ENTITY.sub(_character, token[1:-1])
    return int(token) if _INTEGER.fullmatch(token) else token


def _character(entity: re.Match[str]) -> str:
    """html.unescape would take the numbers 128 to 159 for Windows-1252, and drop control codes."""
    digits = entity[0][2:-1]
    if entity[0][1] == "#" and digits.isdecimal() and int(digits) < 0xD800:
        return chr(int(digits))
    return html.unescape(entity[0])


def _label(token: str | None) -> Any:
    if token is None or (is_number(token) and not _INTEGER.fullmatch(token)):
        return None
    return _value(token)
