"""Clear clusters: groups that are far harder to leave than to cross.

Modularity likes even parts, so it cuts a large clear cluster and joins small ones. They are found
in one hierarchy, which runs through the communities from small groups to whole pieces of the graph.
A group's gap is the least conductance of a group inside it, over its own conductance.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dsi._core import kernels
from dsi._core.types import Array, Floats, Mask
from dsi._parts.communities import Communities
from dsi._parts.grouping import Grouping, renumbered

CLEAR_GAP = 4  # The end of an even path has a gap of 2, and a patch of a mesh has less.
_FIRM_GAP = 8  # A cluster with this gap is no part of a larger one.
_FINEST_NODES = 16  # The hierarchy starts at a resolution of the number of nodes over this.
# A large group always has a cut that takes this share of its smaller side's arcs.
_BEST_INNER = 0.5


class Clusters(NamedTuple):
    groups: Grouping
    gaps: Floats
    is_clear: Mask


def hierarchy(nodes: Grouping, base: Communities, run: kernels.Run) -> Iterator[Communities]:
    """Ever coarser groupings, of which one is `base.groups`. The resolution halves at each."""
    level, resolution = nodes, nodes.count / _FINEST_NODES
    while resolution > math.sqrt(2) * base.resolution:
        parent = level.communities(resolution, run, fence=level.within(base.groups.part))
        if parent.max() + 1 < level.count:
            yield Communities(level := level.merged(parent), resolution)
        resolution /= 2
    yield base
    level, resolution = base
    while len(level.graph.adj):
        resolution = min(resolution, _highest_merging(level)) / 2
        parent = level.communities(resolution, run)
        if parent.max() + 1 < level.count:
            yield Communities(level := level.merged(parent), resolution)


def _highest_merging(level: Grouping) -> float:
    """Above this resolution no two groups gain by merging."""
    g, shares = level.graph, level.shares
    products = np.repeat(shares, np.diff(g.ptr)) * shares[g.adj]
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        return float(np.fmax.reduce(g.out / level.weight / products, initial=0))


def clear_clusters(nodes: Grouping, base: Grouping, levels: list[Grouping]) -> Clusters:
    """The communities, but with each clear cluster as one group.

    Neither a community nor a clear cluster is kept if clear clusters make up most of it.
    """
    rivals = _Rivals(nodes, levels[-1])
    # The labels count through the groups of all levels, after those for what is left of the base.
    label = base.part.astype(np.int64)
    gaps, are_clear = [np.zeros(base.count)], [np.zeros(base.count, bool)]
    below, covered = nodes, np.zeros(nodes.count)
    inside, is_firm = _Inside(*np.full((2, nodes.count), np.inf)), np.zeros(nodes.count, bool)
    for level in levels:
        parent, vol = below.within(level.part), level.graph.vol
        inside = _inside(below, inside, parent, vol)
        gap = rivals.gaps(level, np.minimum(*inside))
        covered = np.bincount(parent, covered).astype(float)
        is_free = covered <= vol / 2
        is_clear = is_free & (gap >= _least_gaps(level, base))
        is_taken = (is_free if level is base else is_clear)[level.part] & ~is_firm
        label[is_taken] = level.part[is_taken].astype(np.int64) + sum(map(len, gaps))
        is_firm |= (is_clear & (gap >= _FIRM_GAP))[level.part]
        gaps.append(gap)
        are_clear.append(is_clear)
        below, covered = level, np.where(is_clear, vol, covered)
    # What clear clusters leave of a larger group may be scattered.
    groups = nodes.merged(nodes.connected(renumbered(label)))
    own = groups.within(label)
    return Clusters(groups, np.concatenate(gaps)[own], np.concatenate(are_clear)[own])


def _least_gaps(level: Grouping, base: Grouping) -> Floats:
    """The more communities a cluster joins, the clearer it must be.

    So must one that holds nearly everything, which may only lack a whisker.
    """
    joined = np.bincount(base.within(level.part), minlength=level.count).clip(min=1)
    outside = (1 - np.minimum(level.shares, level.node_shares)).clip(min=np.finfo(float).tiny)
    least: Floats = np.maximum(CLEAR_GAP * np.sqrt(joined), outside**-0.5)
    return least


class _Inside(NamedTuple):
    """Two bounds on the least conductance inside each group."""

    pocket: Floats  # This is of any group below it with up to half its volume.
    seam: Floats  # This is of a cut between the groups that it, or most of it, was merged from.


def _inside(below: Grouping, known: _Inside, parent: Array, vol: Floats) -> _Inside:
    g, least = below.graph, _Inside(*np.full((2, len(vol)), np.inf))
    tails = np.repeat(np.arange(g.n), np.diff(g.ptr))
    is_inner = parent[tails] == parent[g.adj]
    to_siblings = np.bincount(tails, g.out * is_inner, g.n)
    if g.n == len(below.part):
        # Many nodes merge at once, and might form a path. So the share of linked pairs counts too.
        pairs = np.bincount(parent).astype(float) ** 2
        to_siblings *= (np.bincount(parent[tails], is_inner, len(vol)) / pairs)[parent]
    is_heavy = g.vol > vol[parent] / 2
    is_light = ~is_heavy & (g.vol > 0)
    with np.errstate(over="ignore"):
        pocket = np.divide(g.out_degree, g.vol, out=np.full(g.n, np.inf), where=is_light)
        seam = np.divide(
            to_siblings, g.vol, out=np.where(is_heavy, known.seam, np.inf), where=is_light
        )
    np.minimum.at(least.pocket, parent, np.minimum(known.pocket, pocket))
    np.minimum.at(least.seam, parent, seam)
    return least


class _Rivals:
    """What lies on the other side of a group's boundary."""

    def __init__(self, nodes: Grouping, pieces: Grouping) -> None:
        self._nodes, self._pieces = nodes, pieces
        weights = nodes.graph.weights[0]
        self._usual_weight = float(np.median(weights)) if len(weights) else 0.0
        self._second_piece = np.sort(np.append(pieces.graph.vol, 0))[-2]

    def gaps(self, level: Grouping, inner: Floats) -> Floats:
        g = level.graph
        rest = self._pieces.graph.vol[level.within(self._pieces.part)] - g.vol
        # A separate piece counts as joined by one edge, or any speck would make the rest clear.
        is_piece = np.diff(g.ptr) == 0
        boundary = np.where(is_piece, self._usual_weight, g.out_degree)
        smaller = np.minimum(g.vol, np.where(is_piece, self._second_piece, rest))
        arcs = np.bincount(level.part, self._nodes.graph.out_degree)
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            gaps = np.minimum(inner, _BEST_INNER * arcs / g.vol) * smaller / boundary
        return np.where(np.isnan(gaps), 0, gaps)
