"""The road networks and trip tables of the Transportation Networks collection."""

import re
from dataclasses import replace

import numpy as np

from dsi._model.checks import warn
from dsi.io.arc_list import from_edges
from dsi.io.arcs import Arcs
from dsi.io.formats.edgelist import read_edge_list
from dsi.io.parsing.numbered import check_total, count
from dsi.io.source import Source
from dsi.io.tables.column_names import find_column
from dsi.io.tables.weight_cells import read_weights

_COLUMNS = "init_node term_node capacity length free_flow_time b power speed toll link_type"


def read_tntp(source: Source) -> Arcs:
    if b"<END OF METADATA>" not in source.utf8:  # The collection's flow files are plain tables.
        return read_edge_list(source)
    if re.search(rb"(?m)^\s*Origin\s", source.utf8):
        return _read_trips(source)
    place = _weight_column(source)
    ends, cells, lines = [], [], []
    for line, text in source.lines():
        words = text.replace(";", " ").split()
        if not words or words[0][0] in "<~":
            continue
        if len(words) <= max(place or 0, 1):
            raise ValueError(f"line {line} has too few cells; a link starts with {_COLUMNS[:28]}")
        ends.append((count(line, words[0]), count(line, words[1])))
        cells.append(words[place] if place else "1")
        lines.append(line)
    if (declared := _metadata(source, b"NUMBER OF LINKS")) is not None:
        check_total("links", declared, len(ends))
    arcs = _arcs(source, ends, cells, lines)
    _point_out_zones(source, arcs)
    return arcs


def _metadata(source: Source, key: bytes) -> int | None:
    found = re.search(rb"<%b>[ \t]*(\d{1,18})" % key, source.utf8)
    return int(found[1]) if found else None


def _point_out_zones(source: Source, arcs: Arcs) -> None:
    """Trips start and end in zones, whose links are no roads and often have a made-up capacity."""
    first_thru, zones = (
        _metadata(source, x) or 0 for x in (b"FIRST THRU NODE", b"NUMBER OF ZONES")
    )
    last_zone = first_thru - 1 if first_thru > 1 else zones
    is_thru = arcs.labels > last_zone
    total, roads = arcs.matrix.sum(), arcs.matrix[is_thru][:, is_thru].sum()
    if roads and not is_thru.all():
        warn(
            f"nodes up to {last_zone} are zones, whose connectors hold {1 - roads / total:.0%} of "
            f"the weight; for the roads alone, take graph.subgraph(graph.labels > {last_zone})"
        )


def _weight_column(source: Source) -> int | None:
    options, names = source.options, _COLUMNS.split()
    if options.weight is False:
        return None
    place = find_column(names, "capacity" if options.guesses_weight else options.weight)
    if place is None or place < 2:
        raise ValueError(f"there is no column {options.weight!r}; choose one of {names[2:]}")
    source.notes.append(f"weights from the column {names[place]!r}")
    return place


def _read_trips(source: Source) -> Arcs:
    origin, ends, cells, lines = None, [], [], []
    for line, text in source.lines():
        if text.lstrip()[:1] in "<~":
            continue
        if text.split()[0] == "Origin":
            origin = count(line, text.split()[-1])
            continue
        for entry in filter(str.strip, text.split(";")):
            destination, colon, trips = entry.partition(":")
            if origin is None or not colon:
                raise ValueError(f"line {line}: expected 'Origin n', and then 'zone : trips;'")
            ends.append((origin, count(line, destination.strip())))
            cells.append(trips.strip())
            lines.append(line)
    arcs = _arcs(source, ends, cells, lines)
    return replace(arcs, matrix=arcs.matrix.sign()) if source.options.weight is False else arcs


def _arcs(source: Source, ends: list[tuple[int, int]], cells: list[str], lines: list[int]) -> Arcs:
    tails, heads = np.array(ends, np.int64).reshape(-1, 2).T
    return from_edges(tails, heads, read_weights(cells, lines.__getitem__, source.options))
