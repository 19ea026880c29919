"""The text formats of graph partitioners: METIS and hMETIS."""

import re
from collections.abc import Iterator

import numpy as np

from dsi._model.checks import warn
from dsi.io.arcs import Arcs, as_edges, to_incidence
from dsi.io.objects.hyperedges import Hyperedges
from dsi.io.options import AS_EDGE_LIST
from dsi.io.parsing.numbered import NumberedPairs, check_total, count, split_lines
from dsi.io.source import Source
from dsi.messages import Message, Option


def _header(rows: Iterator[tuple[int, list[str]]], shape: str) -> list[int]:
    line, words = next(((line, words) for line, words in rows if words), (1, []))
    if not 2 <= len(words) <= 4:
        raise ValueError(
            Message("line {} must be '{}'; for plain arcs pass {}", line, shape, AS_EDGE_LIST)
        )
    numbers = [count(line, word) for word in words]
    if len(words) > 2 and not re.fullmatch("[01]{1,3}", words[2]):
        raise ValueError(f"line {line}: the format code {words[2]} must be up to three 0s and 1s")
    return [*numbers, 0, 0]


def _ignore_node_weights() -> None:
    option = Option("node_weights", True, text="set node_weights")
    warn(
        Message("the file's node weights are not used: volumes are degrees, unless you {}", option)
    )


def looks_like_metis(source: Source) -> bool:
    """A line "n m", and then lines with 2 m neighbours in all."""
    first, *rows = (words for _, words in split_lines(source, "%"))
    is_header = len(first) == 2 and all(map(str.isdecimal, first))
    return is_header and sum(map(len, rows)) == 2 * int(first[1][:18])


def read_metis(source: Source) -> Arcs:
    rows = split_lines(source, "%")
    n, m, code, constraints, *_ = _header(rows, "nodes edges [format]")
    pairs = NumberedPairs(source, n)
    skip, step = code // 100 + code // 10 % 10 * max(constraints, 1), 1 + code % 10
    for node, (line, words) in enumerate(rows):
        if words and (node >= n or len(words) < skip or (len(words) - skip) % step):
            raise ValueError(f"line {line} does not fit the header's node count and format code")
        for k in range(skip, len(words), step):
            pairs.add(line, node, pairs.node(line, words[k]), words[k + 1] if step > 1 else "1")
    check_total("edges", m, len(pairs.tails) / 2)
    if code // 10 % 10:
        _ignore_node_weights()
    matrix = (arcs := pairs.arcs(None)).matrix
    if (odd := (matrix != matrix.T).tocoo()).nnz:
        raise ValueError(
            f"nodes {odd.row[0] + 1} and {odd.col[0] + 1} do not list each other alike"
        )
    return as_edges(arcs)


def read_hmetis(source: Source) -> Hyperedges:
    rows = split_lines(source, "%")
    m, n, code, *_ = _header(rows, "hyperedges nodes [format]")
    incidence, edges = NumberedPairs(source, n), NumberedPairs(source, n)
    body = [(line, words) for line, words in rows if words]
    check_total("lines", m + n * (code // 10 % 10), len(body))
    for edge, (line, words) in enumerate(body[:m]):
        edges.add(line, edge, edge, words[0] if code % 10 else "1")
        for word in words[code % 10 :]:
            incidence.add(line, edge, incidence.node(line, word))
    if code // 10 % 10:
        _ignore_node_weights()
    labels = np.arange(1, n + 1, dtype=np.int64)
    matrix = to_incidence(incidence.tails, incidence.heads, (m, n))
    return Hyperedges(labels, matrix, None, edges.weights())
