"""A binary tree over a row of nodes, as a series of splits."""

from typing import NamedTuple

import numpy as np

from dsi._core import kernels
from dsi._core.types import Array, Floats


class Tree(NamedTuple):
    row: Array  # The nodes, in the order of the leaves.
    gaps: Array  # The gaps of the row, in the order in which they are cut.
    levels: list[int]
    heights: Floats  # For each of `gaps`.


class Splits(NamedTuple):
    """The measures of each split. Split s makes s + 2 parts out of s + 1."""

    children: Array  # Two for each, numbered as in SciPy's linkage, whose rows run the other way.
    volumes: Floats  # Two for each.
    weights: Floats  # Two for each: between the children, each way, in any order.
    sizes: Array  # The nodes in the piece that is split.

    @classmethod
    def measure(cls, g: kernels.Digraph, row: Array, gaps: Array) -> "Splits":
        """Each gap must come after those of the pieces that it lies in."""
        merges = kernels.measure_merges(g, row, gaps[::-1].astype(np.int32), kernels.Run())
        return cls(*(column[::-1] for column in merges))

    def parents(self) -> Array:
        """The split that made each split's piece. The first is its own parent."""
        count = len(self.sizes)
        n = count + 1
        parent = np.zeros(2 * n - 1, np.int64)
        parent[self.children] = np.arange(count)[:, np.newaxis]
        return parent[n:][::-1]


def cut_linkage(linkage: Floats, k: int) -> Array:
    """Each node's part after the first k - 1 splits. The parts are numbered along the leaves."""
    n = len(linkage) + 1
    children = linkage[:, :2].astype(np.int64)
    sizes = np.append(np.ones(n, np.int64), linkage[:, 3].astype(np.int64))

    # A cluster's place in the row is its offset in its parent, plus the place of that parent.
    root = 2 * n - 2
    above = np.full(root + 1, root)
    above[children] = n + np.arange(n - 1)[:, np.newaxis]
    place = np.zeros(root + 1, np.int64)
    place[children[:, 1]] = sizes[children[:, 0]]
    while (above != root).any():
        place += place[above]
        above = above[above]

    # Each split begins a new part at its second child.
    begins_part = np.zeros(n, bool)
    begins_part[place[children[n - k :, 1]]] = True
    part: Array = np.cumsum(begins_part)[place[:n]]
    return part
