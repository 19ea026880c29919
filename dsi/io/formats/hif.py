"""The Hypergraph Interchange Format."""

from typing import Any

import numpy as np

from dsi._model.checks import warn
from dsi.io.arcs import to_incidence
from dsi.io.endpoints import declared_labels
from dsi.io.objects.hyperedges import Hyperedges
from dsi.io.options import UNDIRECTED
from dsi.io.source import Source
from dsi.messages import Message


def from_hif(source: Source, document: Any) -> Hyperedges:
    records = _records(document, "incidences", "edge", "node")
    listed = _records(document, "edges", "edge")
    nodes = _numbered(x["node"] for x in _records(document, "nodes", "node") + records)
    edges = _numbered(x["edge"] for x in listed + records)
    weights, key = np.ones(len(edges), object), source.options.weight
    key = "weight" if key is None or key is True else key
    for record in listed if key is not False else []:
        attributes = record.get("attrs") if isinstance(record.get("attrs"), dict) else {}
        weights[edges[record["edge"]]] = (attributes | record).get(key, 1)
    if key != "weight" and key is not False and set(map(repr, weights)) <= {"1"}:
        warn(f"no hyperedge has an attribute {key!r} other than 1, so each counts 1")
    for kind in ("nodes", "incidences"):
        if key is not False and any(x.get("weight", 1) != 1 for x in document.get(kind, [])):
            warn(f"the weights of its {kind} are not used; only those of hyperedges count")

    def matrix(chosen: list[Any]) -> Any:
        numbers = [edges[x["edge"]] for x in chosen], [nodes[x["node"]] for x in chosen]
        return to_incidence(*numbers, (len(edges), len(nodes)))

    labels, directed = declared_labels(nodes), source.options.directed
    if not (document.get("network-type") == "directed" if directed is None else directed):
        return Hyperedges(labels, matrix(records), None, weights)
    tails, heads = ([x for x in records if x.get("direction") == end] for end in ("tail", "head"))
    if len(tails) + len(heads) < len(records):
        raise ValueError(
            Message("an incidence has no direction 'tail' or 'head'; pass {}", UNDIRECTED)
        )
    return Hyperedges(labels, matrix(tails), matrix(heads), weights)


def _numbered(names: Any) -> dict[Any, int]:
    return {name: k for k, name in enumerate(dict.fromkeys(names))}


def _records(document: dict[str, Any], name: str, *keys: str) -> list[Any]:
    records = document.get(name, [])
    for k, record in enumerate(records if isinstance(records, list) else [None]):
        if not isinstance(record, dict) or any(type(record.get(x)) not in (str, int) for x in keys):
            raise ValueError(f"item {k} of {name!r} needs {keys}, each a string or an integer")
    return list(records)
