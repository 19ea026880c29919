"""Splitting a graph's nodes recursively, for `decompose` and `hierarchy`.

The nodes stand in a row, and each piece is a stretch of that row. A split sorts its piece, so that
the new pieces are stretches too. Gap i is the one after place i of the row. The whole history of
the splits is then one number for each gap: the size of the piece that was split there.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dsi._core import kernels
from dsi._core.types import Array
from dsi._parts.presets import SPLITTING


class Piece(NamedTuple):
    begin: int
    end: int
    # Whether it has nearly all the nodes of the piece that it came from. Many such splits in a row
    # would take quadratic time, so a rule should then try something else.
    is_stubborn: bool = False

    @property
    def size(self) -> int:
        return self.end - self.begin


class Splitter:
    def __init__(self, graph: kernels.Digraph) -> None:
        self.row = np.arange(graph.n, dtype=np.int32)
        self.split_sizes = np.zeros(graph.n - 1, np.int32)  # It is 0 at a gap without a split.
        self.waiting = [Piece(0, graph.n)]
        self._graph = graph
        self._zeros = np.zeros(graph.n, np.int32)  # Scratch space for `kernels.subgraph`.

    def recurse(
        self, rule: Callable[[Piece], Array | None], should_stop: Callable[[], bool]
    ) -> Iterator[Piece]:
        """Split each waiting piece by the rule, and then its pieces. Pauses after each.

        A rule gives a place for each of the piece's nodes, or None to leave it whole.
        """
        while self.waiting and not should_stop():
            piece = self.waiting.pop()
            place = rule(piece)
            if place is not None:
                self.split(piece, place)
            yield piece

    def split(self, piece: Piece, place: Array) -> None:
        """Make a waiting piece of the nodes in each place. The places count from 0 without gaps."""
        nodes = self.nodes(piece)
        nodes[:] = nodes[np.argsort(place, kind="stable")]  # Each place's nodes still rise.

        ends = (piece.begin + np.cumsum(np.bincount(place))).tolist()
        for begin, end in pairwise([piece.begin, *ends]):
            is_stubborn = end - begin > SPLITTING.stubborn_share * piece.size
            self.waiting.append(Piece(begin, end, is_stubborn))
            if end < piece.end:
                self.split_sizes[end - 1] = piece.size

    def finish(self, piece: Piece, row: Array, split_sizes: Array) -> None:
        """Take over all the splits of a piece, given as a row and gaps for its subgraph."""
        nodes = self.nodes(piece)
        nodes[:] = nodes[row]
        self.split_sizes[piece.begin : piece.end - 1] = split_sizes

    def nodes(self, piece: Piece) -> Array:
        return self.row[piece.begin : piece.end]

    def subgraph(self, piece: Piece) -> kernels.Digraph:
        """The arcs inside a piece, with the volumes of the whole graph."""
        return kernels.subgraph(self._graph, self.nodes(piece), self._zeros, kernels.Run())

    def assignment(self) -> Array:
        """Each node's present piece. The pieces are numbered along the row."""
        part = np.zeros(len(self.row), np.int64)
        part[self.row[1:]] = np.cumsum(self.split_sizes > 0)
        return part
