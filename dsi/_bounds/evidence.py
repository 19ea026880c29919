"""What the bounds leave behind for a certificate. docs/proofs.md has the format."""

from collections.abc import Iterable, Sequence
from enum import IntEnum
from typing import Literal, NamedTuple

import numpy as np

from dsi._core import kernels
from dsi._core.types import Array, Floats

# A bound stops recording at this size, which leaves room below the format's limit of 512 MiB.
MAX_BYTES = 3 * 2**27
MAX_ENUMERATED = 16  # The format allows so many free nodes in a leaf that is enumerated.


class Token(IntEnum):
    """Those of a tree's tokens that the kernels do not write themselves."""

    SPLIT = 4
    HEAVY = 5
    THIN = 6


class Record(NamedTuple):
    """A piece of a proof, in the model's units."""

    integers: Array = np.empty(0, np.uint32)
    numbers: Floats = np.empty(0)
    trees: Array = np.empty(0, np.uint8)

    @classmethod
    def of(cls, integers: Iterable[int] = (), numbers: Iterable[float] = ()) -> "Record":
        return cls(np.fromiter(integers, np.uint32), np.fromiter(numbers, float))

    @classmethod
    def taken(cls, recorder: kernels.Recorder) -> "Record":
        return cls(recorder.integers, recorder.numbers)

    @property
    def size(self) -> int:
        return sum(part.nbytes for part in self)


class Evidence(NamedTuple):
    kind: Literal["trees", "routing", "mirrored routing"]
    records: Sequence[Record]


def tree_type(g: kernels.Digraph) -> np.dtype[np.unsignedinteger]:
    """It holds the place of any entry in its row, counted from 1."""
    return np.min_scalar_type(int(np.diff(g.ptr).max())).newbyteorder("<")


def opening(thinned: kernels.Digraph | None, side: int) -> list[Record]:
    """How the kernels begin the tree of one range of volumes."""
    records = [Record.of([Token.HEAVY])]
    if thinned is not None and not thinned.symmetric:
        records += [Record.of([Token.THIN]), Record(numbers=thinned.out if side else thinned.into)]
    return records


class Transcript:
    """A tree's tokens in preorder, though its branches are searched side by side.

    Each branch adds to a piece of its own, which it names by number.
    """

    def __init__(self) -> None:
        self._pieces: list[list[Record]] = []
        self._order: list[int] = []
        self._size = 0

    @property
    def is_full(self) -> bool:
        return self._size > MAX_BYTES

    def new_piece(self, after: int | None = None) -> int:
        """By default it comes first."""
        self._order.insert(0 if after is None else self._order.index(after) + 1, len(self._pieces))
        self._pieces.append([])
        return len(self._pieces) - 1

    def add(self, piece: int, records: Sequence[Record]) -> None:
        self._pieces[piece] += records
        self._size += sum(record.size for record in records)

    def evidence(self) -> Evidence:
        return Evidence("trees", [record for k in self._order for record in self._pieces[k]])
