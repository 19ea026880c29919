"""The road networks and trip tables of the Transportation Networks collection."""

import re
from dataclasses import replace

import numpy as np

from dsi._model.checks import warn
from dsi.io.arc_list import from_edges
from dsi.io.arcs import Arcs
from dsi.io.formats.edgelist import read_edge_list
from dsi.io.parsing.numbered import check_total, read_count
from dsi.io.source import Source
from dsi.io.tables.column_names import find_column
from dsi.io.tables.weight_cells import read_weights

# Most files have these, whatever they call them.
_COLUMNS = [
    "init_node",
    "term_node",
    "capacity",
    "length",
    "free_flow_time",
    "b",
    "power",
    "speed",
    "toll",
    "link_type",
]
_NOT_DATA = ("<", "~")  # These start metadata and comments.


def read_tntp(source: Source) -> Arcs:
    if b"<END OF METADATA>" not in source.utf8:  # The collection's flow files are plain tables.
        return read_edge_list(source)
    if re.search(rb"(?m)^\s*Origin\s", source.utf8):
        return _read_trips(source)
    return _read_network(source)


def _read_network(source: Source) -> Arcs:
    weight_place = _weight_column(source)
    fewest_cells = 2 if weight_place is None else weight_place + 1
    ends = []
    cells = []
    lines = []
    for line, text in source.lines():
        words = text.replace(";", " ").split()
        if not words or words[0].startswith(_NOT_DATA):
            continue
        if len(words) < fewest_cells:
            first_columns = " ".join(_COLUMNS[:3])
            raise ValueError(f"line {line} has too few cells; a link starts with {first_columns}")
        ends.append((read_count(line, words[0]), read_count(line, words[1])))
        cells.append("1" if weight_place is None else words[weight_place])
        lines.append(line)

    declared = _metadata(source, b"NUMBER OF LINKS")
    if declared is not None:
        check_total("links", declared, len(ends))
    arcs = _arcs(source, ends, cells, lines)
    _warn_of_zones(source, arcs)
    return arcs


def _weight_column(source: Source) -> int | None:
    options = source.options
    if options.ignores_weights:
        return None
    names = _column_names(source)
    place = find_column(names, "capacity" if options.guesses_weight else options.weight)
    if place is None or place < 2:
        raise ValueError(f"there is no column {options.weight!r}; choose one of {names[2:]}")
    source.notes.append(f"weights from the column {names[place]!r}")
    return place


def _column_names(source: Source) -> list[str]:
    """The names in the comment above the links, if it has one word for each cell."""
    found = re.search(rb"(?m)^[ \t]*~([^\n]*)\n\s*(\d[^\n]*)", source.utf8)
    if found is not None:
        names, cells = (line.decode().replace(";", " ").split() for line in found.groups())
        if len(names) == len(cells) and find_column(names, "capacity") is not None:
            return names
    return _COLUMNS


def _metadata(source: Source, key: bytes) -> int | None:
    """The number in a line such as "<NUMBER OF LINKS> 76"."""
    found = re.search(rb"<%b>[ \t]*(\d{1,18})" % key, source.utf8)
    return int(found[1]) if found else None


def _warn_of_zones(source: Source, arcs: Arcs) -> None:
    """Trips start and end in zones, whose links are no roads and often have a made-up capacity."""
    first_junction = _metadata(source, b"FIRST THRU NODE")
    if first_junction is not None and first_junction > 1:
        last_zone = first_junction - 1
    else:
        last_zone = _metadata(source, b"NUMBER OF ZONES") or 0

    is_junction = arcs.labels > last_zone
    road_weight = arcs.matrix[is_junction][:, is_junction].sum()
    if road_weight and not is_junction.all():
        share = 1 - road_weight / arcs.matrix.sum()
        warn(
            f"nodes up to {last_zone} are zones, whose connectors hold {share:.0%} of "
            f"the weight; for the roads alone, take graph.subgraph(graph.labels > {last_zone})"
        )


def _read_trips(source: Source) -> Arcs:
    """Each line "Origin n" is followed by entries "destination : trips;"."""
    origin = None
    ends = []
    cells = []
    lines = []
    for line, text in source.lines():
        words = text.split()
        if not words or words[0].startswith(_NOT_DATA):
            continue
        if words[0] == "Origin":
            origin = read_count(line, words[-1])
            continue
        for entry in text.split(";"):
            if not entry.strip():
                continue
            destination, colon, trips = entry.partition(":")
            if origin is None or not colon:
                raise ValueError(f"line {line}: expected 'Origin n', and then 'zone : trips;'")
            ends.append((origin, read_count(line, destination.strip())))
            cells.append(trips.strip())
            lines.append(line)

    arcs = _arcs(source, ends, cells, lines)
    if source.options.ignores_weights:  # A pair with no trips is still no arc.
        return replace(arcs, matrix=arcs.matrix.sign())
    return arcs


def _arcs(source: Source, ends: list[tuple[int, int]], cells: list[str], lines: list[int]) -> Arcs:
    tails, heads = np.array(ends, np.int64).reshape(-1, 2).T
    weights = read_weights(cells, lines.__getitem__, source.options)
    return from_edges(tails, heads, weights)
