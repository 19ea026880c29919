"""Pajek networks: sections of vertices, arcs, edges and matrix cells, in any mixture."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from dsi._core.types import Array
from dsi._model.checks import warn
from dsi.io.arc_list import ArcList
from dsi.io.arcs import Arcs
from dsi.io.endpoints import Ends, text_labels
from dsi.io.parsing.declared import warn_of_others
from dsi.io.parsing.numbered import NumberedPairs, check_total, count
from dsi.io.source import Source

_LINK_SECTIONS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")
_NODE_DATA = ("partition", "vector", "permutation", "cluster", "hierarchy")  # These hold no arcs.
_NO_NUMBER = re.compile(r"(?i)(na|nan|inf|infinity)$")
_PERIOD = re.compile(r"\[[\d*,\s-]+\]\s*$")
_WORD = re.compile(r'"((?:[^"]++|"(?=\w)[^"]*+")*)"|(\S+)')  # networkx leaves quotes in a name.

Line = tuple[int, list[str]]


def read_pajek(source: Source) -> Arcs:
    sections = list(_first_network(source))
    (line, head), vertices = sections[0] if sections else ((1, []), [])
    if len(head) < 2 or head[0] != "vertices":
        raise ValueError(f"line {line}: a Pajek file needs a '*Vertices n' line first")
    links = NumberedPairs(source, count(line, head[1]))
    ids = sorted({count(line, words[0]) for line, words in vertices})
    has_gaps = ids and (ids[0], ids[-1]) != (1, links.n)
    if has_gaps and len(ids) == links.n:
        links.places = {id: place for place, id in enumerate(ids)}
    first_mode = count(line, head[2]) if head[2:] and head[2].isdecimal() else 0
    names = {links.node(line, words[0]): words[min(1, len(words) - 1)] for line, words in vertices}
    two_way: list[bool] = []
    for (line, (kind, *_)), rows in sections[1:]:
        if kind not in _LINK_SECTIONS:
            raise ValueError(f"line {line}: cannot read the section *{kind[:40]}")
        if kind == "matrix":
            _add_matrix(links, rows, first_mode)
        else:
            for row in rows:
                _add_links(links, *row, is_list=kind.endswith("list"))
        is_edge = kind.startswith("edges") or (kind == "matrix" and first_mode > 0)
        two_way += [is_edge] * (len(links.tails) - len(two_way))
    relations = {head[1] for (_, head), _ in sections[1:] if head[1:] and head[1].startswith(":")}
    if len(relations) > 1:
        warn(f"its {len(relations)} relations are added up; keep the sections of one")
    ends = Ends(
        _labels(names, list(links.places) or range(1, links.n + 1)),
        np.array(links.tails, int),
        np.array(links.heads, int),
    )
    arcs = ArcList(ends, links.weights(), np.array(two_way, bool)).arcs(source.options.directed)
    kinds = {head[0] for (_, head), rows in sections[1:] if rows}
    # A matrix does not say whether it has a direction, unless it is not symmetric.
    if kinds == {"matrix"} and arcs.directed and not (arcs.matrix != arcs.matrix.T).nnz:
        return replace(arcs, directed=None)
    return arcs


def _sections(source: Source) -> Iterator[tuple[Line, list[Line]]]:
    """Each heading, without its star and its case, and the lines below it."""
    head: Line = (1, [""])
    rows: list[Line] = []
    has_periods = False
    for line, text in source.lines():
        if "[" in text and _PERIOD.search(text):
            text, has_periods = _PERIOD.sub("", text), has_periods or head[1][0] != "vertices"
        words = [a or b for a, b in _WORD.findall(text)]
        if not words or text.lstrip().startswith("%"):
            continue
        if not text.lstrip().startswith("*"):
            rows.append((line, words))
            continue
        if rows or head[1][0]:
            yield head, rows
        head, rows = (line, [words[0][1:].casefold(), *words[1:]]), []
    yield head, rows
    if has_periods:
        warn("its links have time periods, and those of all periods are added up")


def _first_network(source: Source) -> Iterator[tuple[Line, list[Line]]]:
    networks, in_network = 0, True
    for head, rows in _sections(source):
        kind = head[1][0]
        if kind in ("network", *_NODE_DATA):
            in_network = kind == "network"
        elif in_network:
            networks += kind == "vertices"
            if networks <= 1:
                yield head, rows
    warn_of_others(networks, "networks")


def _add_matrix(links: NumberedPairs, rows: list[Line], first_mode: int) -> None:
    """In a two-mode network the rows are the first nodes, and the columns the others."""
    cells = [(line, word) for line, words in rows for word in words]
    height, width = (first_mode, links.n - first_mode) if first_mode else (links.n, links.n)
    check_total("matrix cells", height * max(width, 0), len(cells))
    for place, (line, word) in enumerate(cells):
        if word.strip("0."):
            links.add(line, place // width, first_mode + place % width, word)


def _add_links(links: NumberedPairs, line: int, words: list[str], *, is_list: bool) -> None:
    if is_list:
        for word in words[1:]:
            links.add(line, links.node(line, words[0]), links.node(line, word))
    elif len(words) < 2:
        raise ValueError(f"line {line}: an arc needs two nodes")
    else:  # A word in third place begins the drawing attributes.
        weight = [word for word in words[2:3] if not word[:1].isalpha() or _NO_NUMBER.match(word)]
        links.add(line, links.node(line, words[0]), links.node(line, words[1]), *weight)


def _labels(names: dict[int, str], ids: Sequence[int]) -> Array:
    numbers, n = np.array(ids, np.int64), len(ids)
    if not names:
        return numbers
    labels = [names.get(k, str(ids[k])) for k in range(n)]
    if len(set(labels)) < n:
        warn("some vertices share a name, so the nodes keep their numbers")
        return numbers
    return text_labels(labels)
