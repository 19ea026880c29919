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
    """The tokens of a tree that Python writes. The kernels write the others."""

    SPLIT_VOLUMES = 4
    EXCLUDE_HEAVY_NODES = 5
    THIN_ARCS = 6


class Record(NamedTuple):
    """A piece of each of a certificate's three lists, in the model's units."""

    integers: Array = np.empty(0, np.uint32)
    numbers: Floats = np.empty(0)
    trees: Array = np.empty(0, np.uint8)

    @classmethod
    def of(cls, integers: Iterable[int] = (), numbers: Iterable[float] = ()) -> "Record":
        return cls(np.fromiter(integers, np.uint32), np.fromiter(numbers, float))

    @classmethod
    def from_recorder(cls, recorder: kernels.Recorder) -> "Record":
        return cls(recorder.integers, recorder.numbers)

    @property
    def nbytes(self) -> int:
        return self.integers.nbytes + self.numbers.nbytes + self.trees.nbytes


class Evidence(NamedTuple):
    """A whole proof. Joining its records gives the three lists."""

    kind: Literal["trees", "routing", "mirrored routing"]
    records: Sequence[Record]


def tree_type(g: kernels.Digraph) -> np.dtype[np.unsignedinteger]:
    """The narrowest type that holds the place of any entry in its row, counted from 1."""
    longest_row = int(np.diff(g.ptr).max())
    return np.min_scalar_type(longest_row).newbyteorder("<")


def top_of_tree(thinned: kernels.Digraph | None, smaller_side: int) -> list[Record]:
    """The tokens for what the kernels do before they branch within a range of volumes."""
    records = [Record.of([Token.EXCLUDE_HEAVY_NODES])]
    if thinned is not None and not thinned.symmetric:
        weights = thinned.out if smaller_side == 1 else thinned.into
        records += [Record.of([Token.THIN_ARCS]), Record(numbers=weights)]
    return records
