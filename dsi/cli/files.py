"""The tables and the JSON that the command writes."""

import csv
import io
import json
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from dsi import Cut, Graph, Hypergraph, Partition, crossing_arcs

_FORMAT_VERSION = 1
_SUFFIXES = {"output": (".csv", ".json"), "arcs": (".csv",), "plot": (".png", ".svg", ".pdf")}
# A spreadsheet would run a cell that starts in this way, unless a ' comes first. A cell that
# already starts with ' gets one too, so that a reader can always take it off again.
_NEEDS_ESCAPE = re.compile(r"'|[\t\r]|\s*[=+\-@]")


def check_destination(option: str, path: str, inputs: Iterable[str]) -> None:
    """Refuse a path that has the wrong suffix, cannot be written, or is one of the inputs."""
    target = Path(path)
    if option in _SUFFIXES and target.suffix.lower() not in _SUFFIXES[option]:
        raise ValueError(f"--{option} needs a name that ends in {' or '.join(_SUFFIXES[option])}")

    is_no_file = target.exists() and not target.is_file()
    has_writable_folder = target.parent.is_dir() and os.access(target.parent, os.W_OK)
    if is_no_file or not has_writable_folder:
        raise ValueError(f"cannot write {path}; choose a file in a folder that you can write to")

    for name in inputs:
        if target.exists() and os.path.exists(name) and target.samefile(name):
            raise ValueError(f"--{option} would overwrite the input {path}; choose another name")


def to_json(document: dict[str, Any]) -> str:
    """One line of JSON. A label that JSON cannot hold becomes its text."""
    return json.dumps({"format_version": _FORMAT_VERSION} | document, default=str) + "\n"


def sides(cut: Cut) -> list[str]:
    """The column that names each node's side."""
    return ["smaller" if is_inside else "larger" for is_inside in cut.mask.tolist()]


def output(
    path: str, graph: Graph | Hypergraph, document: dict[str, Any], columns: dict[str, list[Any]]
) -> bytes:
    """The content of --output: by its suffix, a table of nodes, or JSON with the labels added."""
    if path.lower().endswith(".csv"):
        rows = zip(graph.labels, *columns.values(), strict=True)
        return _as_csv(["node", *columns], rows)
    return to_json(document | {"labels": graph.labels.tolist()}).encode()


def arcs_across_cuts(graph: Graph | Hypergraph, cuts: Sequence[Cut]) -> bytes:
    """The content of --arcs. The last column numbers the cuts from 1."""
    tables = [crossing_arcs(graph, cut) for cut in cuts]

    def rows() -> Iterator[Sequence[object]]:
        for number, table in enumerate(tables, 1):
            columns = [column.tolist() for column in table.values()]
            for arc in zip(*columns, strict=True):
                yield (*arc, number)

    return _as_csv([*tables[0], "cut"], rows())


def arcs_between_layers(graph: Graph | Hypergraph, partition: Partition) -> bytes:
    """The content of --arcs. The last two columns have the layers of an arc's ends."""
    table = crossing_arcs(graph, partition)
    columns = {name: column.tolist() for name, column in table.items()}
    layer_of = dict(zip(graph.labels.tolist(), partition.assignment.tolist(), strict=True))
    for end in ("source", "target"):
        columns[f"{end}_part"] = [layer_of[label] for label in columns[end]]
    return _as_csv(list(columns), zip(*columns.values(), strict=True))


def _as_csv(header: list[str], rows: Iterable[Sequence[object]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(header)
    for row in rows:
        writer.writerow(map(_escaped, row))

    content = text.getvalue()
    # Spreadsheets need the byte-order mark to see that text is UTF-8.
    encoding = "utf-8" if content.isascii() else "utf-8-sig"
    return content.encode(encoding, "backslashreplace")


def _escaped(cell: object) -> object:
    if isinstance(cell, str) and _NEEDS_ESCAPE.match(cell):
        return "'" + cell
    return cell
