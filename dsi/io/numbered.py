"""The text formats that number their nodes from 1: METIS, hMETIS, DIMACS and Pajek."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from dsi import _arcs
from dsi._arcs import Arcs
from dsi._checks import warn
from dsi._types import Array, Floats
from dsi.hypergraph import Hypergraph, pin_matrix
from dsi.io.edgelist import text_labels
from dsi.io.numbers import read_weights
from dsi.io.source import Source


@dataclass
class _Links:
    """Pairs of node numbers and their weights, checked as they are added."""

    source: Source
    n: int
    tails: list[int] = field(default_factory=list)
    heads: list[int] = field(default_factory=list)
    cells: list[str] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.source.check_nodes(self.n)

    def node(self, line: int, word: str) -> int:
        if not 1 <= _count(line, word) <= self.n:
            raise ValueError(f"line {line}: node {word} is not between 1 and {self.n}")
        return int(word) - 1

    def add(self, line: int, tail: int, head: int, weight: str = "1") -> None:
        self.tails.append(tail)
        self.heads.append(head)
        self.cells.append(weight)
        self.lines.append(line)

    def weights(self) -> Floats | None:
        options = self.source.options
        if options.weight is False:
            return None
        return read_weights(self.cells, self.lines.__getitem__, options)

    def arcs(self, directed: bool | None, labels: Array | None = None) -> Arcs:
        labels = np.arange(1, self.n + 1, dtype=np.int64) if labels is None else labels
        return _arcs.from_numbers(labels, self.tails, self.heads, self.weights(), directed)


def _count(line: int, word: str) -> int:
    if not re.fullmatch(r"[0-9]{1,18}", word):
        raise ValueError(f"line {line}: expected a whole number, not {word[:40]!r}")
    return int(word)


def _words(source: Source, comment: str) -> Iterator[tuple[int, list[str]]]:
    for line, text in source.lines():
        if not text.lstrip().startswith(comment):
            yield line, text.split()


def _header(rows: Iterator[tuple[int, list[str]]], shape: str) -> list[int]:
    line, words = next(((line, words) for line, words in rows if words), (1, []))
    if not 2 <= len(words) <= 4:
        raise ValueError(f"line {line} must be '{shape}'; for plain arcs pass format='edgelist'")
    numbers = [_count(line, word) for word in words]
    if len(words) > 2 and not re.fullmatch("[01]{1,3}", words[2]):
        raise ValueError(f"line {line}: the format code {words[2]} must be up to three 0s and 1s")
    return [*numbers, 0, 0]


def _check_total(what: str, declared: int, found: float) -> None:
    if declared != found:
        raise ValueError(
            f"it declares {declared:,} {what} but holds {found:,g}; it may be cut short, or in "
            "another format (pass format=)"
        )


def _ignore_node_weights() -> None:
    warn("the file's node weights are not used: volumes are degrees, unless you set node_weights")


def read_metis(source: Source) -> Arcs:
    rows = _words(source, "%")
    n, m, code, constraints, *_ = _header(rows, "nodes edges [format]")
    links = _Links(source, n)
    skip, step = code // 100 + code // 10 % 10 * max(constraints, 1), 1 + code % 10
    for node, (line, words) in enumerate(rows):
        if words and (node >= n or len(words) < skip or (len(words) - skip) % step):
            raise ValueError(f"line {line} does not fit the header's node count and format code")
        for k in range(skip, len(words), step):
            links.add(line, node, links.node(line, words[k]), words[k + 1] if step > 1 else "1")
    _check_total("edges", m, len(links.tails) / 2)
    if code // 10 % 10:
        _ignore_node_weights()
    matrix = (arcs := links.arcs(None)).matrix
    if (odd := (matrix != matrix.T).tocoo()).nnz:
        raise ValueError(
            f"nodes {odd.row[0] + 1} and {odd.col[0] + 1} do not list each other alike"
        )
    return _arcs.as_edges(arcs)


def read_hmetis(source: Source) -> Hypergraph:
    rows = _words(source, "%")
    m, n, code, *_ = _header(rows, "hyperedges nodes [format]")
    pins, edges = _Links(source, n), _Links(source, n)
    body = [(line, words) for line, words in rows if words]
    _check_total("lines", m + n * (code // 10 % 10), len(body))
    for edge, (line, words) in enumerate(body[:m]):
        edges.add(line, edge, edge, words[0] if code % 10 else "1")
        for word in words[code % 10 :]:
            pins.add(line, edge, pins.node(line, word))
    if code // 10 % 10:
        _ignore_node_weights()
    labels = np.arange(1, n + 1, dtype=np.int64)
    matrix = pin_matrix(pins.tails, pins.heads, (m, n))
    return Hypergraph._from_pins(labels, matrix, None, edges.weights())


def read_dimacs(source: Source) -> Arcs:
    links, m, kinds = None, 0, set()
    for line, words in _words(source, "c"):
        if len(words) == 4 and words[0] == "p" and links is None:
            links, m = _Links(source, _count(line, words[2])), _count(line, words[3])
            if words[1] == "sp":
                source.notes.append("the arcs' lengths are their weights, unless weight=False")
        elif len(words) in (3, 4) and words[0] in ("a", "e") and links is not None:
            links.add(line, links.node(line, words[1]), links.node(line, words[2]), *words[3:])
            kinds.add(words[0])
        elif words and words[0] != "n":
            raise ValueError(f"line {line}: expected 'p kind n m' once, then 'a u v w' or 'e u v'")
    if links is None or len(kinds) != 1:
        raise ValueError("a DIMACS file needs a 'p' line, and then either 'a' or 'e' lines")
    if kinds == {"a"} or len(links.tails) not in (2 * m, m / 2):  # some count each edge twice
        _check_total("arcs", m, len(links.tails))
    return links.arcs(kinds == {"a"})


def read_pajek(source: Source) -> Arcs:
    links, section, names = None, "", {}
    is_edge: list[bool] = []
    matrix_cell = 0
    for line, text in source.lines():
        words = [a or b for a, b in re.findall(r'"([^"]*)"|(\S+)', text)]
        if not words or text.lstrip().startswith("%"):
            continue
        if words[0].startswith("*"):
            section = words[0][1:].casefold()
            if section == "vertices" and links is None and len(words) > 1:
                links = _Links(source, _count(line, words[1]))
            elif section in ("partition", "vector", "permutation", "cluster") and links:
                break  # a project file goes on with data about the nodes
            elif section not in ("network", "arcs", "edges", "arcslist", "edgeslist", "matrix"):
                raise ValueError(f"line {line}: cannot read the section {text.strip()[:40]!r}")
        elif links is None:
            raise ValueError(f"line {line}: expected '*Vertices n' first")
        elif section == "vertices":
            names[links.node(line, words[0])] = words[min(1, len(words) - 1)]
        elif section == "matrix":
            for word in words:
                if matrix_cell >= links.n**2:
                    raise ValueError(f"line {line}: the matrix has too many cells")
                links.add(line, *divmod(matrix_cell, links.n), word)
                matrix_cell += 1
        elif section.endswith("list"):
            for word in words[1:]:
                links.add(line, links.node(line, words[0]), links.node(line, word))
        elif len(words) < 2:
            raise ValueError(f"line {line}: an arc needs two nodes")
        else:  # a word in third place begins the drawing attributes
            weight = [word for word in words[2:3] if not word[:1].isalpha()]
            links.add(line, links.node(line, words[0]), links.node(line, words[1]), *weight)
        if links is not None:
            is_edge += [section.startswith("edges")] * (len(links.tails) - len(is_edge))
    if links is None:
        raise ValueError("a Pajek file needs a '*Vertices n' line")
    if matrix_cell:
        _check_total("matrix cells", links.n**2, matrix_cell)
        if source.options.weight is False:
            links.source = replace(source, options=replace(source.options, weight=None))
            links.cells = ["1" if cell.strip("0.") else "0" for cell in links.cells]
    if not all(is_edge) and source.options.directed is not False:
        for k in np.flatnonzero(is_edge):
            if links.tails[k] != links.heads[k]:
                links.add(links.lines[k], links.heads[k], links.tails[k], links.cells[k])
    labels = [names.get(k, str(k + 1)) for k in range(links.n)] if names else []
    if len(set(labels)) < len(labels):
        warn("some vertices share a name, so the nodes keep their numbers")
        labels = []
    return links.arcs(not all(is_edge), text_labels(labels) if labels else None)
