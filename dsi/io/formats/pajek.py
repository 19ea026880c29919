"""Pajek networks: sections of vertices, arcs, edges and matrix cells, in any mixture."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np

from dsi._core.types import Array
from dsi._model.checks import warn
from dsi.io.arc_list import ArcList
from dsi.io.arcs import Arcs
from dsi.io.endpoints import Ends, text_labels
from dsi.io.parsing.declared import warn_if_several
from dsi.io.parsing.numbered import NumberedPairs, check_total, read_count
from dsi.io.source import Source
from dsi.io.tables.weight_cells import QUOTED_LENGTH

Line: TypeAlias = tuple[int, list[str]]  # Its number, and its words.

_NODE_DATA = ("partition", "vector", "permutation", "cluster", "hierarchy")  # These hold no arcs.
_SPECIAL_NUMBER = re.compile(r"(?i)(na|nan|inf|infinity)$")
_PERIOD = re.compile(r"\[[\d*,\s-]+\]\s*$")  # Such as [1-4], at the end of a line.
# A name in quotes, inside which networkx leaves other quotes as they are, or else a bare word.
_WORD = re.compile(r'"((?:[^"]++|"(?=\w)[^"]*+")*)"|(\S+)')


class _Section(NamedTuple):
    """A heading such as "*Vertices 5", and the lines below it."""

    line: int
    kind: str  # In lower case, and without the star.
    arguments: list[str]
    rows: list[Line]


def read_pajek(source: Source) -> Arcs:
    sections = _first_network(source)
    if not sections or sections[0].kind != "vertices" or not sections[0].arguments:
        line = sections[0].line if sections else 1
        raise ValueError(f"line {line}: a Pajek file needs a '*Vertices n' line first")
    vertices, *link_sections = sections

    links = NumberedPairs(source, read_count(vertices.line, vertices.arguments[0]))
    links.listed = _unusual_numbers(vertices, links.n)
    first_mode = _first_mode(vertices)
    names = {}
    for line, words in vertices.rows:
        names[links.node(line, words[0])] = words[1] if len(words) > 1 else words[0]

    two_way: list[bool] = []
    for section in link_sections:
        _add_section(links, section, first_mode)
        is_two_mode_matrix = section.kind == "matrix" and first_mode > 0
        are_edges = section.kind.startswith("edges") or is_two_mode_matrix
        added = len(links.tails) - len(two_way)
        two_way += [are_edges] * added
    _warn_of_relations(link_sections)

    ends = Ends(_labels(links, names), np.array(links.tails, int), np.array(links.heads, int))
    arcs = ArcList(ends, links.weights(), np.array(two_way, bool)).arcs(source.options.directed)

    # A symmetric matrix does not say whether the graph has a direction.
    kinds = {section.kind for section in link_sections if section.rows}
    if kinds == {"matrix"} and arcs.directed and (arcs.matrix != arcs.matrix.T).nnz == 0:
        return replace(arcs, directed=None)
    return arcs


def _sections(source: Source) -> Iterator[_Section]:
    section = _Section(1, "", [], [])  # It takes any lines before the first heading.
    links_have_periods = False
    for line, text in source.lines():
        if "[" in text and _PERIOD.search(text):
            text = _PERIOD.sub("", text)
            if section.kind != "vertices":
                links_have_periods = True

        words = [quoted or bare for quoted, bare in _WORD.findall(text)]
        text = text.lstrip()
        if not words or text.startswith("%"):
            continue
        if text.startswith("*"):
            if section.kind or section.rows:
                yield section
            section = _Section(line, words[0][1:].casefold(), words[1:], [])
        else:
            section.rows.append((line, words))
    yield section

    if links_have_periods:
        warn("its links have time periods, and those of all periods are added up")


def _first_network(source: Source) -> list[_Section]:
    """A project file may hold several networks, and data with a "*Vertices" line of its own."""
    sections = []
    networks = 0
    is_in_network = True
    for section in _sections(source):
        if section.kind == "network":
            is_in_network = True
        elif section.kind in _NODE_DATA:
            is_in_network = False
        elif is_in_network:
            if section.kind == "vertices":
                networks += 1
            if networks <= 1:
                sections.append(section)
    warn_if_several(networks, "networks")
    return sections


def _unusual_numbers(vertices: _Section, n: int) -> dict[int, int]:
    """The node of each number, if all n vertices are listed but are not numbered from 1 to n."""
    numbers = sorted({read_count(line, words[0]) for line, words in vertices.rows})
    if len(numbers) != n or numbers == list(range(1, n + 1)):
        return {}
    return {number: node for node, number in enumerate(numbers)}


def _first_mode(vertices: _Section) -> int:
    """The number of nodes of the first kind in a two-mode network, and otherwise 0."""
    if len(vertices.arguments) > 1 and vertices.arguments[1].isdecimal():
        return read_count(vertices.line, vertices.arguments[1])
    return 0


def _add_section(links: NumberedPairs, section: _Section, first_mode: int) -> None:
    if section.kind in ("arcs", "edges"):
        _add_pairs(links, section.rows)
    elif section.kind in ("arcslist", "edgeslist"):
        _add_lists(links, section.rows)
    elif section.kind == "matrix":
        _add_matrix(links, section.rows, first_mode)
    else:
        kind = section.kind[:QUOTED_LENGTH]
        raise ValueError(f"line {section.line}: cannot read the section *{kind}")


def _add_pairs(links: NumberedPairs, rows: list[Line]) -> None:
    for line, words in rows:
        if len(words) < 2:
            raise ValueError(f"line {line}: an arc needs two nodes")
        tail = links.node(line, words[0])
        head = links.node(line, words[1])
        if len(words) > 2 and _is_weight(words[2]):
            links.add(line, tail, head, words[2])
        else:
            links.add(line, tail, head)


def _is_weight(word: str) -> bool:
    """In the place of a weight, a word of letters begins the attributes for drawing."""
    return not word[:1].isalpha() or bool(_SPECIAL_NUMBER.match(word))


def _add_lists(links: NumberedPairs, rows: list[Line]) -> None:
    for line, words in rows:
        for word in words[1:]:
            links.add(line, links.node(line, words[0]), links.node(line, word))


def _add_matrix(links: NumberedPairs, rows: list[Line], first_mode: int) -> None:
    """In a two-mode network the rows are the first nodes, and the columns the others."""
    height = first_mode if first_mode else links.n
    width = links.n - first_mode
    cells = [(line, word) for line, words in rows for word in words]
    check_total("matrix cells", height * max(width, 0), len(cells))
    for place, (line, word) in enumerate(cells):
        is_zero = not word.strip("0.")
        if not is_zero:
            row, column = divmod(place, width)
            links.add(line, row, first_mode + column, word)


def _warn_of_relations(sections: list[_Section]) -> None:
    """A heading such as '*Arcs :2 "likes"' gives the number of a relation."""
    first_arguments = {section.arguments[0] for section in sections if section.arguments}
    relations = [word for word in first_arguments if word.startswith(":")]
    if len(relations) > 1:
        warn(f"its {len(relations)} relations are added up; keep the sections of one")


def _labels(links: NumberedPairs, names: dict[int, str]) -> Array:
    numbers = list(links.listed) if links.listed else range(1, links.n + 1)
    if names:
        labels = [names.get(node, str(number)) for node, number in enumerate(numbers)]
        if len(set(labels)) == len(labels):
            return text_labels(labels)
        warn("some vertices share a name, so the nodes keep their numbers")
    return np.array(numbers, np.int64)
