"""What the formats that number their nodes from 1 share."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from dsi._core.types import Floats
from dsi.io.arcs import Arcs, from_numbers
from dsi.io.options import FORMAT
from dsi.io.source import Source
from dsi.io.tables.weight_cells import read_weights
from dsi.messages import Message


@dataclass
class NumberedPairs:
    """Pairs of node numbers and their weights, checked as they are added."""

    source: Source
    n: int
    tails: list[int] = field(default_factory=list)
    heads: list[int] = field(default_factory=list)
    cells: list[str] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    places: dict[int, int] = field(default_factory=dict)  # These replace the numbers from 1.

    def __post_init__(self) -> None:
        self.source.check_nodes(self.n)

    def node(self, line: int, word: str) -> int:
        if self.places:
            if count(line, word) not in self.places:
                raise ValueError(f"line {line}: node {word} is not among those listed; add it")
            return self.places[int(word)]
        if not 1 <= count(line, word) <= self.n:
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

    def arcs(self, directed: bool | None) -> Arcs:
        labels = np.arange(1, self.n + 1, dtype=np.int64)
        return from_numbers(labels, self.tails, self.heads, self.weights(), directed)


def count(line: int, word: str) -> int:
    if not re.fullmatch(r"[0-9]{1,18}", word):
        raise ValueError(f"line {line}: expected a whole number, not {word[:40]!r}")
    return int(word)


def check_total(what: str, declared: int, found: float) -> None:
    if declared != found:
        raise ValueError(
            Message(
                "it declares {:,} {} but holds {:,g}; it may be cut short, or in another "
                "format (pass {})",
                declared,
                what,
                found,
                FORMAT,
            )
        )


def split_lines(source: Source, comment: str) -> Iterator[tuple[int, list[str]]]:
    for line, text in source.lines():
        if not text.lstrip().startswith(comment):
            yield line, text.split()
