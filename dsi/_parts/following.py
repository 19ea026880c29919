"""Following a graph's clusters from its earlier parts, with as few changes as will do.

Many partitions score nearly alike, so even a search that starts from the earlier parts drifts away
from them. Its result is therefore only a proposal. The nodes that it would move are grouped into
changes: the move of a connected set, or the founding of a part. A change acts on the modularity in
three ways:

- the weight that it brings inside a part speaks for it;
- the weight that it takes out of a part speaks against it;
- the pairs of nodes that it separates, less those that it joins, speak for it or against it.

What speaks for it must exceed the rest by a margin. Since that is a ratio, one rule suits a single
node as well as a whole part. New nodes have no part to keep, and need no margin.
"""

from dataclasses import dataclass

import numpy as np

from dsi._core.types import Array, Mask
from dsi._parts.earlier import NEW, EarlierParts, match_parts
from dsi._parts.grouping import Grouping, overlay, renumbered
from dsi._parts.presets import FOLLOWING


def follow(nodes: Grouping, earlier: EarlierParts, proposal: Grouping, resolution: float) -> Array:
    """The earlier parts, after the changes towards the proposed ones that are plainly needed."""
    target = _in_earlier_terms(proposal, earlier)
    start = earlier.with_new_nodes_joined(nodes, unreached=target)

    # A cell is a connected set of nodes that all have the same start and the same target.
    cells = nodes.merged(nodes.connected_pieces(overlay(start, target)))
    is_new = np.bincount(cells.part, earlier.part != NEW) < np.bincount(cells.part) / 2
    follower = _Follower(
        cells, cells.parents_in(start), cells.parents_in(target), is_new, resolution
    )

    best_score = proposal.modularity(resolution)
    least_score = best_score - FOLLOWING.tolerance * abs(best_score)
    for margin in FOLLOWING.margins:
        follower.make_changes(margin)
        followed = cells.merged(renumbered(follower.part))
        if followed.modularity(resolution) >= least_score:
            return followed.part
    return proposal.part


def _in_earlier_terms(proposal: Grouping, earlier: EarlierParts) -> Array:
    """Each node's proposed part, as an earlier part or else with a number above theirs."""
    was_there = earlier.part != NEW
    numbers = match_parts(proposal.part[was_there], earlier.part[was_there], proposal.count)
    is_founded = numbers == NEW
    numbers[is_founded] = earlier.count + np.arange(np.count_nonzero(is_founded))
    target: Array = numbers[proposal.part]
    return target


@dataclass
class _Follower:
    """Moves cells from their part to their target."""

    cells: Grouping
    part: Array
    target: Array
    is_new: Mask  # Whether most of a cell's nodes are new.
    resolution: float

    def make_changes(self, margin: float) -> None:
        """In rounds, since one change can make another one worth while."""
        for _ in range(FOLLOWING.max_rounds):
            is_moving = self.part != self.target
            is_founding = ~np.isin(self.target, self.part)

            # Connected cells that move to one target form a change. So do all the founders of one
            # part, connected or not. The cells that stay get changes too, which are never made.
            piece = self.cells.connected_pieces(2 * self.target + is_moving)
            change = renumbered(np.where(is_founding, -1 - self.target, piece))
            moves = is_moving & self._are_worth_making(change, is_founding, margin)[change]
            if not moves.any():
                return
            self.part[moves] = self.target[moves]

    def _are_worth_making(self, change: Array, is_founding: Mask, margin: float) -> Mask:
        joined_weight, cut_weight = self._weights(change)
        joined_pairs, separated_pairs = self._pairs(change)
        gain_from_pairs = self.resolution * (separated_pairs - joined_pairs)
        pros = joined_weight + gain_from_pairs.clip(min=0)
        cons = cut_weight - gain_from_pairs.clip(max=0)

        # A move that merely evens out two parts follows no change in the graph.
        founds_part = np.bincount(change, is_founding) > 0
        follows_arcs = founds_part | (joined_weight > cut_weight)

        # A search would not have missed a large split, so that needs less proof of being new.
        share = np.bincount(change, self.cells.shares)
        is_large = 2 * share**2 >= FOLLOWING.large_split * separated_pairs
        margins = np.where(founds_part & is_large, min(margin, FOLLOWING.split_margin), margin)

        # Modularity would join a small part to its neighbour, however clear it is.
        takes_whole_parts = separated_pairs == 0
        is_thin = joined_weight / 2 < FOLLOWING.thin_border * share  # It counts both directions.
        ends_clear_part = takes_whole_parts & is_thin

        moves_old_nodes = np.bincount(change, ~self.is_new) > 0
        is_needed = (pros > margins * cons) & follows_arcs & ~ends_clear_part
        are_worth_it: Mask = np.where(moves_old_nodes, is_needed, pros > cons)
        return are_worth_it

    def _weights(self, change: Array) -> tuple[Array, Array]:
        """The shares of the weight that each change alone would put inside parts, and take out."""
        g = self.cells.graph
        tails = np.repeat(np.arange(g.n), np.diff(g.ptr))
        heads = g.adj
        moves_along = change[tails] == change[heads]
        was_inside = self.part[tails] == self.part[heads]
        is_inside = moves_along | (self.target[tails] == self.part[heads])

        # An edge that leaves a change has only one of its two entries there.
        shares = g.out / self.cells.total_weight * np.where(moves_along, 1, 2)
        count = int(change.max()) + 1
        joined = np.bincount(change[tails], shares * (is_inside & ~was_inside), count)
        cut = np.bincount(change[tails], shares * (was_inside & ~is_inside), count)
        return joined, cut

    def _pairs(self, change: Array) -> tuple[Array, Array]:
        """The shares of all pairs, by volume, that each change alone would join and separate."""
        shares = self.cells.shares
        of_part = np.bincount(self.part, shares, self.target.max() + 1)
        of_change = np.bincount(change, shares)[change]
        fellows = overlay(change, self.part)  # The cells of one change that leave one part.
        of_fellows = np.bincount(fellows, shares)[fellows]

        # A pair of a moving cell and one that stays is seen from only one end, so it counts twice.
        met = 2 * of_part[self.target] + of_change - of_fellows
        left_behind = 2 * (of_part[self.part] - of_fellows)
        return np.bincount(change, shares * met), np.bincount(change, shares * left_behind)
