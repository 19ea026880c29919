"""The Hypergraph Interchange Format."""

from collections.abc import Hashable
from typing import Any, TypeAlias

import numpy as np
import scipy.sparse as sp

from dsi._core.types import Array
from dsi._model.checks import warn
from dsi.io.arcs import to_incidence
from dsi.io.endpoints import declared_labels
from dsi.io.objects.hyperedges import Hyperedges
from dsi.io.options import UNDIRECTED, Options
from dsi.messages import Message

Record: TypeAlias = dict[str, Any]


def from_hif(document: Record, options: Options) -> Hyperedges:
    incidences = _records(document, "incidences", "edge", "node")
    listed_edges = _records(document, "edges", "edge")
    listed_nodes = _records(document, "nodes", "node")
    node_numbers = _number(listed_nodes + incidences, "node")
    edge_numbers = _number(listed_edges + incidences, "edge")

    if options.ignores_weights:
        weights = np.ones(len(edge_numbers), object)
    else:
        key = "weight" if options.guesses_weight else options.weight
        weights = _weights(listed_edges, edge_numbers, key)
        _warn_of_unused_weights(listed_nodes, "nodes")
        _warn_of_unused_weights(incidences, "incidences")

    def matrix(chosen: list[Record]) -> sp.csr_array:
        edges = [edge_numbers[record["edge"]] for record in chosen]
        nodes = [node_numbers[record["node"]] for record in chosen]
        return to_incidence(edges, nodes, (len(edge_numbers), len(node_numbers)))

    labels = declared_labels(node_numbers)
    directed = options.directed
    if directed is None:
        directed = document.get("network-type") == "directed"
    if not directed:
        return Hyperedges(labels, matrix(incidences), None, weights)

    tails = [record for record in incidences if record.get("direction") == "tail"]
    heads = [record for record in incidences if record.get("direction") == "head"]
    if len(tails) + len(heads) < len(incidences):
        raise ValueError(
            Message("an incidence has no direction 'tail' or 'head'; pass {}", UNDIRECTED)
        )
    return Hyperedges(labels, matrix(tails), matrix(heads), weights)


def _records(document: Record, name: str, *keys: str) -> list[Record]:
    """The list of that name, each of whose records must have an id under each of the keys."""

    def bad_item(place: int) -> ValueError:
        return ValueError(f"item {place} of {name!r} needs {keys}, each a string or an integer")

    records = document.get(name, [])
    if not isinstance(records, list):
        raise bad_item(0)
    for place, record in enumerate(records):
        if not isinstance(record, dict):
            raise bad_item(place)
        for key in keys:
            if type(record.get(key)) not in (str, int):  # isinstance would let True through.
                raise bad_item(place)
    return records


def _number(records: list[Record], key: str) -> dict[Hashable, int]:
    """Number the ids under this key as they first appear."""
    ids = dict.fromkeys(record[key] for record in records)
    return {name: number for number, name in enumerate(ids)}


def _weights(listed_edges: list[Record], edge_numbers: dict[Hashable, int], key: Hashable) -> Array:
    """Each hyperedge's value under this key, in its record or its "attrs", or else 1."""
    weights = np.ones(len(edge_numbers), object)
    for record in listed_edges:
        attributes = record.get("attrs")
        values: dict[Any, Any] = attributes | record if isinstance(attributes, dict) else record
        weights[edge_numbers[record["edge"]]] = values.get(key, 1)

    if key != "weight" and all(type(weight) is int and weight == 1 for weight in weights):
        warn(f"no hyperedge has an attribute {key!r} other than 1, so each counts 1")
    return weights


def _warn_of_unused_weights(records: list[Record], name: str) -> None:
    if any(record.get("weight", 1) != 1 for record in records):
        warn(f"the weights of its {name} are not used; only those of hyperedges count")
