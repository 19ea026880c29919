"""The files that the command line writes."""

import csv
import io
import json
import os
import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from dsi import Cut, Graph, Hypergraph, crossing_arcs

FORMAT_VERSION = 1
SUFFIXES = {"output": (".csv", ".json"), "arcs": (".csv",), "plot": (".png", ".svg", ".pdf")}

_FORMULA = re.compile(r"'|[\t\r]|\s*[=+\-@]")  # A leading ' is escaped too, to be reversible.


def to_json(document: dict[str, Any]) -> str:
    return json.dumps({"format_version": FORMAT_VERSION} | document, default=str) + "\n"


def check_destination(option: str, path: str, inputs: Sequence[str | None]) -> None:
    """Before the search, so that its result is not lost to a slip."""
    target = Path(path)
    if option in SUFFIXES and target.suffix.lower() not in SUFFIXES[option]:
        raise ValueError(f"--{option} needs a name that ends in {' or '.join(SUFFIXES[option])}")
    is_no_file = target.exists() and not target.is_file()
    if is_no_file or not target.parent.is_dir() or not os.access(target.parent, os.W_OK):
        raise ValueError(f"cannot write {path}; choose a file in a folder that you can write to")
    if target.exists() and any(x and os.path.exists(x) and target.samefile(x) for x in inputs):
        raise ValueError(f"--{option} would overwrite the input {path}; choose another name")


def sides(cut: Cut) -> list[str]:
    return ["smaller" if x else "larger" for x in cut.mask.tolist()]


def nodes_as_csv(graph: Graph | Hypergraph, columns: dict[str, list[Any]]) -> bytes:
    return _as_csv(["node", *columns], zip(graph.labels, *columns.values(), strict=True))


def arcs_as_csv(graph: Graph | Hypergraph, cuts: Sequence[Cut]) -> bytes:
    """The last column numbers the cuts from 1."""
    tables = [crossing_arcs(graph, cut) for cut in cuts]
    rows = (
        (*row, number)
        for number, table in enumerate(tables, 1)
        for row in zip(*(column.tolist() for column in table.values()), strict=True)
    )
    return _as_csv([*tables[0], "cut"], rows)


def _as_csv(header: list[str], rows: Iterable[Sequence[Any]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(header)
    for row in rows:
        writer.writerow("'" + x if isinstance(x, str) and _FORMULA.match(x) else x for x in row)
    content = text.getvalue()
    # Spreadsheets need the byte-order mark to see that text is UTF-8.
    return content.encode("utf-8" if content.isascii() else "utf-8-sig", "backslashreplace")


def picture(path: str, panels: Sequence[Callable[[Any], object]], value_name: str) -> bytes:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(2.5 + 4 * len(panels), 4.4), layout="constrained")
    widths = [3, 2, 2][: len(panels)]
    axes = figure.subplots(1, len(panels), squeeze=False, width_ratios=widths)[0]
    for draw, ax in zip(panels, axes, strict=True):
        draw(ax)
        ax.set_title(ax.get_title().replace("Conductance", value_name.capitalize()))
        ax.set_ylabel(ax.get_ylabel().replace("conductance", value_name))
    image = io.BytesIO()
    figure.savefig(image, format=Path(path).suffix[1:].lower(), dpi=110)
    return image.getvalue()
