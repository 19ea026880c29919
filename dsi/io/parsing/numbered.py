"""What the formats that number their nodes from 1 share."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from dsi._core.types import Floats
from dsi.io.arcs import Arcs, from_numbers
from dsi.io.options import FORMAT
from dsi.io.source import Source
from dsi.io.tables.weight_cells import QUOTED_LENGTH, read_weights
from dsi.messages import Message

_COUNT = re.compile(r"[0-9]{1,18}")


@dataclass
class NumberedPairs:
    """Pairs of nodes, each with the text of its weight and the line that it came from."""

    source: Source
    n: int
    tails: list[int] = field(default_factory=list)
    heads: list[int] = field(default_factory=list)
    cells: list[str] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    # The node of each number, if the file lists other numbers than 1 to n.
    listed: dict[int, int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.source.check_nodes(self.n)

    def node(self, line: int, word: str) -> int:
        """The node, from 0, that a word of the file stands for."""
        number = read_count(line, word)
        if self.listed:
            if number not in self.listed:
                raise ValueError(f"line {line}: node {word} is not among those listed; add it")
            return self.listed[number]
        if not 1 <= number <= self.n:
            raise ValueError(f"line {line}: node {word} is not between 1 and {self.n}")
        return number - 1

    def add(self, line: int, tail: int, head: int, weight: str = "1") -> None:
        self.tails.append(tail)
        self.heads.append(head)
        self.cells.append(weight)
        self.lines.append(line)

    def weights(self) -> Floats | None:
        options = self.source.options
        if options.ignores_weights:
            return None
        return read_weights(self.cells, self.lines.__getitem__, options)

    def arcs(self, directed: bool | None) -> Arcs:
        labels = np.arange(1, self.n + 1, dtype=np.int64)
        return from_numbers(labels, self.tails, self.heads, self.weights(), directed)


def read_count(line: int, word: str) -> int:
    if not _COUNT.fullmatch(word):
        raise ValueError(f"line {line}: expected a whole number, not {word[:QUOTED_LENGTH]!r}")
    return int(word)


def check_total(what: str, declared: int, found: float) -> None:
    if declared != found:
        raise ValueError(
            Message(
                "it declares {:,} {} but holds {:,g}; it may be cut short, or in another format "
                "(pass {})",
                declared,
                what,
                found,
                FORMAT,
            )
        )


def split_lines(source: Source, comment: str) -> Iterator[tuple[int, list[str]]]:
    """The number and the words of each line that does not start with `comment`."""
    for line, text in source.lines():
        if not text.lstrip().startswith(comment):
            yield line, text.split()
