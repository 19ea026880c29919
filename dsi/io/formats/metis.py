"""The text formats of graph partitioners: METIS and hMETIS."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dsi._model.checks import warn
from dsi.io.arcs import Arcs, as_edges, to_incidence
from dsi.io.objects.hyperedges import Hyperedges
from dsi.io.options import AS_EDGE_LIST
from dsi.io.parsing.numbered import NumberedPairs, check_total, read_count, split_lines
from dsi.io.source import Source
from dsi.messages import Message, Option


class _Header(NamedTuple):
    """The first line: two counts, a format code of up to three digits, and one more count."""

    counts: tuple[int, int]  # Nodes and edges in METIS, but hyperedges and nodes in hMETIS.
    has_node_sizes: bool
    has_node_weights: bool
    has_edge_weights: bool
    weights_per_node: int


def looks_like_metis(source: Source) -> bool:
    """Whether it has a line "n m", and then lines with 2 m neighbours in all."""
    first, *rows = (words for _, words in split_lines(source, "%"))
    if len(first) != 2 or not all(map(str.isdecimal, first)):
        return False
    edges = int(first[1][:18])  # Python refuses to convert thousands of digits.
    return sum(map(len, rows)) == 2 * edges


def read_metis(source: Source) -> Arcs:
    """Each node has a line, with its own numbers and then its neighbours. A blank line counts."""
    rows = split_lines(source, "%")
    header = _read_header(rows, "nodes edges [format]")
    n_nodes, n_edges = header.counts
    pairs = NumberedPairs(source, n_nodes)

    first_neighbour = 0
    if header.has_node_sizes:
        first_neighbour += 1
    if header.has_node_weights:
        first_neighbour += header.weights_per_node
    words_per_neighbour = 2 if header.has_edge_weights else 1

    for node, (line, words) in enumerate(rows):
        if not words:
            continue
        neighbour_words = len(words) - first_neighbour
        if node >= n_nodes or neighbour_words < 0 or neighbour_words % words_per_neighbour:
            raise ValueError(f"line {line} does not fit the header's node count and format code")
        for place in range(first_neighbour, len(words), words_per_neighbour):
            weight = words[place + 1] if header.has_edge_weights else "1"
            pairs.add(line, node, pairs.node(line, words[place]), weight)
    check_total("edges", n_edges, len(pairs.tails) / 2)
    if header.has_node_weights:
        _warn_of_node_weights()

    arcs = pairs.arcs(directed=None)
    unequal = (arcs.matrix != arcs.matrix.T).tocoo()
    if unequal.nnz:
        raise ValueError(
            f"nodes {unequal.row[0] + 1} and {unequal.col[0] + 1} do not list each other alike"
        )
    return as_edges(arcs)


def read_hmetis(source: Source) -> Hyperedges:
    """Each hyperedge has a line, with any weight first. Any node weights follow, one a line."""
    rows = split_lines(source, "%")
    header = _read_header(rows, "hyperedges nodes [format]")
    n_edges, n_nodes = header.counts
    members = NumberedPairs(source, n_nodes)  # Pairs of a hyperedge and a node.
    edges = NumberedPairs(source, n_nodes)  # These serve only to read the weights.

    body = [(line, words) for line, words in rows if words]
    expected_lines = n_edges + n_nodes if header.has_node_weights else n_edges
    check_total("lines", expected_lines, len(body))
    for edge, (line, words) in enumerate(body[:n_edges]):
        weight = words.pop(0) if header.has_edge_weights else "1"
        edges.add(line, edge, edge, weight)
        for word in words:
            members.add(line, edge, members.node(line, word))
    if header.has_node_weights:
        _warn_of_node_weights()

    labels = np.arange(1, n_nodes + 1, dtype=np.int64)
    incidence = to_incidence(members.tails, members.heads, (n_edges, n_nodes))
    return Hyperedges(labels, incidence, None, edges.weights())


def _read_header(rows: Iterator[tuple[int, list[str]]], form: str) -> _Header:
    """Take the first line that is not blank from `rows`. `form` describes it for a message."""
    filled_rows = ((line, words) for line, words in rows if words)
    line, words = next(filled_rows, (1, []))
    if not 2 <= len(words) <= 4:
        raise ValueError(
            Message("line {} must be '{}'; for plain arcs pass {}", line, form, AS_EDGE_LIST)
        )
    numbers = [read_count(line, word) for word in words]

    code = words[2] if len(words) > 2 else "0"
    if not re.fullmatch("[01]{1,3}", code):
        raise ValueError(f"line {line}: the format code {code} must be up to three 0s and 1s")
    digits = code.zfill(3)
    return _Header(
        counts=(numbers[0], numbers[1]),
        has_node_sizes=digits[0] == "1",
        has_node_weights=digits[1] == "1",
        has_edge_weights=digits[2] == "1",
        weights_per_node=max(numbers[3], 1) if len(numbers) > 3 else 1,
    )


def _warn_of_node_weights() -> None:
    option = Option("node_weights", True, text="set node_weights")
    warn(
        Message("the file's node weights are not used: volumes are degrees, unless you {}", option)
    )
