"""A hierarchy of groupings, from small groups through the communities to the graph's components.

No one resolution shows clusters of every size. So the resolution starts high and halves from level
to level, and each level merges groups of the one below it.
"""

import math

import numpy as np

from dsi._core import kernels
from dsi._parts.communities import Communities
from dsi._parts.grouping import Grouping
from dsi._parts.presets import CLEAR


def build_levels(nodes: Grouping, base: Communities, run: kernels.Run) -> list[Communities]:
    """The levels from fine to coarse. One of them is `base`."""
    finer = _finer_levels(nodes, base, run)
    coarser = _coarser_levels(base, run)
    return [*finer, base, *coarser]


def _finer_levels(nodes: Grouping, base: Communities, run: kernels.Run) -> list[Communities]:
    """Each of their groups lies inside one community of the base."""
    levels = []
    groups = nodes
    resolution = nodes.count / CLEAR.finest_nodes
    # A resolution within half a halving of the base's would only repeat the base.
    while resolution > math.sqrt(2) * base.resolution:
        community = groups.parents_in(base.groups.part)
        parent = groups.communities(resolution, run, region=community)
        if parent.max() + 1 < groups.count:
            groups = groups.merged(parent)
            levels.append(Communities(groups, resolution))
        resolution /= 2
    return levels


def _coarser_levels(base: Communities, run: kernels.Run) -> list[Communities]:
    """They end when no edge joins two groups."""
    levels = []
    groups = base.groups
    resolution = base.resolution
    while len(groups.graph.adj):
        resolution = min(resolution, _highest_merging_resolution(groups)) / 2
        parent = groups.communities(resolution, run)
        if parent.max() + 1 < groups.count:
            groups = groups.merged(parent)
            levels.append(Communities(groups, resolution))
    return levels


def _highest_merging_resolution(groups: Grouping) -> float:
    """Above this resolution no two groups gain by merging."""
    g = groups.graph
    share_products = np.repeat(groups.shares, np.diff(g.ptr)) * groups.shares[g.adj]
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        break_even = g.out / groups.total_weight / share_products
        return float(np.fmax.reduce(break_even, initial=0))
