"""The parts of an earlier graph, as a start for new ones and as the source of their numbers."""

from dataclasses import dataclass

import numpy as np

from dsi._core.types import Array, Mask
from dsi._parts.grouping import Grouping, largest_overlaps
from dsi._parts.presets import CRITERION
from dsi._parts.small_groups import find_hosts

NEW = -1


@dataclass(frozen=True)
class EarlierParts:
    part: Array  # Each node's part, counted from 0 without gaps, or NEW if the node was not there.
    numbers: Array  # The number by which the user knows each of those parts.

    @property
    def count(self) -> int:
        return len(self.numbers)

    def with_new_nodes_apart(self) -> Array:
        """The parts, and after them one for each new node."""
        is_new = self.part == NEW
        part = self.part.copy()
        part[is_new] = self.count + np.arange(np.count_nonzero(is_new))
        return part

    def with_new_nodes_joined(self, nodes: Grouping, unreached: Array | int) -> Array:
        """Each new node joins a part near it. In a wholly new component it takes `unreached`."""
        if (self.part != NEW).all():
            return self.part
        groups = nodes.merged(self.with_new_nodes_apart())
        is_new = np.arange(groups.count) >= self.count
        host = find_hosts(groups.graph, is_new)[groups.part]
        return np.where(host >= 0, host, unreached)

    def were_parts(self, nodes: Grouping, level: Grouping) -> Mask:
        """Which groups are nearly the same as an earlier part, if the new nodes are left aside."""
        was_there = self.part != NEW
        part = self.part[was_there]
        group = level.part[was_there]
        shares = nodes.shares[was_there]
        match, overlap = largest_overlaps(group, part, shares, level.count)

        group_shares = np.bincount(group, shares, level.count)
        larger_shares = np.maximum(group_shares, np.bincount(part, shares)[match])
        return overlap >= CRITERION.whole_share * larger_shares

    def numbered(self, part: Array) -> Array:
        """The same partition, with numbers from 0 to k - 1 that change for few nodes."""
        k = int(part.max()) + 1
        number_of_node = np.where(self.part == NEW, NEW, self.numbers[self.part])
        is_usable = (number_of_node >= 0) & (number_of_node < k)
        numbers = match_parts(part[is_usable], number_of_node[is_usable], k)
        numbers[numbers == NEW] = np.setdiff1d(np.arange(k), numbers)
        numbered: Array = numbers[part]
        return numbered


def match_parts(part: Array, other: Array, count: int) -> Array:
    """Match `count` parts one to one with those of another partition. NEW stands for no match.

    The pairs that share the most nodes are matched first.
    """
    stride = int(other.max(initial=0)) + 1
    pairs, overlaps = np.unique(part.astype(np.int64) * stride + other, return_counts=True)

    match = np.full(count, NEW)
    taken = set()
    for pair in pairs[np.argsort(-overlaps, kind="stable")].tolist():
        own, theirs = divmod(pair, stride)
        if match[own] == NEW and theirs not in taken:
            match[own] = theirs
            taken.add(theirs)
    return match
