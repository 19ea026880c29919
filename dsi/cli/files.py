"""The files that the command line writes, and reading nodes and parts back."""

import csv
import io
import json
import os
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from dsi import Cut, Graph, Hypergraph
from dsi.io import read_text

FORMAT_VERSION = 1
SUFFIXES = {"output": (".csv", ".json"), "plot": (".png", ".svg", ".pdf")}

_PART_NAMES = {"part", "cluster", "community", "group", "class", "label", "block", "side"}
_FORMULA = re.compile(r"'|[\t\r]|\s*[=+\-@]")  # A leading ' is escaped too, to be reversible.


def to_json(document: dict[str, Any]) -> str:
    return json.dumps({"format_version": FORMAT_VERSION} | document, default=str) + "\n"


def check_destination(option: str, path: str, inputs: Sequence[str | None]) -> None:
    """Before the search, so that its result is not lost to a slip."""
    target = Path(path)
    if target.suffix.lower() not in SUFFIXES[option]:
        raise ValueError(f"--{option} needs a name that ends in {' or '.join(SUFFIXES[option])}")
    if target.is_dir() or not os.access(target.parent, os.W_OK) or not target.parent.is_dir():
        raise ValueError(f"cannot write {path}; choose a file in a folder that you can write to")
    if target.exists() and any(x and os.path.exists(x) and target.samefile(x) for x in inputs):
        raise ValueError(f"--{option} would overwrite the input {path}; choose another name")


def write_atomically(path: str, content: bytes) -> None:
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".dsi-{os.urandom(8).hex()}.tmp")
    try:
        with open(draft, "xb") as file:
            if target.exists():
                draft.chmod(target.stat().st_mode)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def sides(cut: Cut) -> list[str]:
    return ["smaller" if x else "larger" for x in cut.mask.tolist()]


def nodes_as_csv(graph: Graph | Hypergraph, columns: dict[str, list[Any]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["node", *columns])
    names = ["'" + x if isinstance(x, str) and _FORMULA.match(x) else x for x in graph.labels]
    writer.writerows(zip(names, *columns.values(), strict=True))
    content = text.getvalue()
    # Spreadsheets need the byte-order mark to see that text is UTF-8.
    return content.encode("utf-8" if content.isascii() else "utf-8-sig", "backslashreplace")


def picture(path: str, panels: Sequence[Callable[[Any], object]]) -> bytes:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(2.5 + 4 * len(panels), 4.4), layout="constrained")
    widths = [3, 2][: len(panels)]
    axes = figure.subplots(1, len(panels), squeeze=False, width_ratios=widths)[0]
    for draw, ax in zip(panels, axes, strict=True):
        draw(ax)
    image = io.BytesIO()
    figure.savefig(image, format=Path(path).suffix[1:].lower(), dpi=110)
    return image.getvalue()


def read_nodes(path: str, encoding: str | None) -> list[str]:
    """One name a line, or the smaller side of a file that --output wrote."""
    text = read_text(path, encoding=encoding)
    if text.startswith("node,side\n"):
        rows = csv.reader(io.StringIO(text))
        return [row[0].removeprefix("'") for row in rows if row[1:] == ["smaller"]]
    if re.match(r'\s*\{\s*"', text):
        nodes = json.loads(text).get("nodes")
        if not isinstance(nodes, list):
            raise ValueError(f"{path} has no list named 'nodes'; use the output of dsi cut")
        return [str(node) for node in nodes]
    return [line.strip() for line in text.split("\n") if line.strip()]


def read_parts(path: str, encoding: str | None) -> dict[str, Any]:
    """Each node's part, from lines of a node and its part, or a file that --output wrote."""
    text = read_text(path, encoding=encoding)
    if re.match(r'\s*\{\s*"', text):
        parts = json.loads(text).get("parts")
        if not isinstance(parts, list) or not all(isinstance(x, list) for x in parts):
            raise ValueError(f"{path} has no list named 'parts'; use the output of dsi cluster")
        return {str(node): number for number, nodes in enumerate(parts) for node in nodes}
    first = text.lstrip().partition("\n")[0]
    delimiter = next((x for x in "\t;," if x in first), " ")
    found: dict[str, str] = {}
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    is_ours = first == "node,part"
    for row in filter(None, ([cell.strip() for cell in row if cell.strip()] for row in reader)):
        if len(row) != 2:
            raise ValueError(f"{path}: line {reader.line_num} must hold a node and its part")
        node = row[0].removeprefix("'") if is_ours else row[0]
        is_header = not found and row[1].casefold() in _PART_NAMES
        if not is_header and found.setdefault(node, row[1]) != row[1]:
            raise ValueError(f"{path}: line {reader.line_num} gives {node!r} a second part")
    is_numbered = all(re.fullmatch(r"-?\d{1,18}", x) for x in found.values())
    return {node: int(part) if is_numbered else part for node, part in found.items()}
