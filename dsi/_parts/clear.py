"""Clear clusters: groups that are far harder to leave than to cross.

Modularity likes even parts, so it cuts a large cluster and joins small ones, however plain they
are. To correct that, each group of the hierarchy gets a separation: the least conductance inside
it, over the conductance of its border. A group with enough separation is a clear cluster.

No cut is searched for. The conductance inside a group is estimated from the smaller groups that it
was merged from, in one walk up the levels.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dsi._core.types import Array, Floats, Mask
from dsi._parts.grouping import Grouping, renumbered
from dsi._parts.presets import CLEAR


class Clusters(NamedTuple):
    """Groups, with the separation of each and whether it is a clear cluster."""

    groups: Grouping
    separations: Floats
    is_clear: Mask


def clear_clusters(
    nodes: Grouping,
    base: Grouping,
    levels: list[Grouping],
    were_parts: Callable[[Grouping], Mask] | None,
) -> Clusters:
    """The communities of `base`, which is one of the levels, with each clear cluster as one group.

    Going up the levels, each community and each clear cluster takes over its nodes from the smaller
    groups. But it takes none if clear clusters already make up most of it, and it never takes those
    of a cluster whose separation is very high.

    `were_parts` may say which groups of a level were parts of an earlier graph. Those need less
    separation, or one near the limit would be a part in one month and not in the next.
    """
    borders = _Borders(nodes, components=levels[-1])

    # Each node's label is an index into the groups of all levels, laid end to end. The first labels
    # stand for what is left of each community if no group takes its nodes.
    label = base.part.astype(np.int64)
    all_separations = [np.zeros(base.count)]
    all_clear = [np.zeros(base.count, bool)]
    first_label = base.count
    is_final = np.zeros(nodes.count, bool)  # These nodes keep their label.

    below = nodes
    inner = _InnerCuts.unknown(nodes.count)
    clear_volume = np.zeros(nodes.count)  # How much of each group lies in clear clusters.
    for level in levels:
        parent = below.parents_in(level.part)
        vol = level.graph.vol
        inner = _inner_cuts(below, inner, parent, vol)
        separations = borders.separations(level, inner.least)

        clear_volume = np.bincount(parent, clear_volume).astype(float)
        is_eligible = clear_volume <= vol / 2
        needed = _needed_separations(level, base)
        if were_parts is not None:
            needed[were_parts(level)] *= CLEAR.kept_share
        is_clear = is_eligible & (separations >= needed)

        takes_nodes = is_eligible if level is base else is_clear
        is_taken = takes_nodes[level.part] & ~is_final
        label[is_taken] = level.part[is_taken].astype(np.int64) + first_label
        is_very_clear = is_clear & (separations >= CLEAR.final_separation)
        is_final |= is_very_clear[level.part]

        all_separations.append(separations)
        all_clear.append(is_clear)
        first_label += level.count
        clear_volume = np.where(is_clear, vol, clear_volume)
        below = level

    # What clear clusters leave of a larger group may be scattered. Its pieces are not measured
    # again: each keeps the separation of the whole group.
    groups = nodes.merged(nodes.connected_pieces(renumbered(label)))
    group_label = groups.parents_in(label)
    return Clusters(
        groups,
        separations=np.concatenate(all_separations)[group_label],
        is_clear=np.concatenate(all_clear)[group_label],
    )


def _needed_separations(level: Grouping, base: Grouping) -> Floats:
    """The separation that makes each group of a level clear."""
    # The more communities a group joins, the more it needs.
    communities = np.bincount(base.parents_in(level.part), minlength=level.count).clip(min=1)
    for_joining = CLEAR.least_separation * np.sqrt(communities)

    # A group that holds nearly everything may just be the graph without one whisker.
    share_inside = np.minimum(level.shares, level.node_shares)
    share_outside = (1 - share_inside).clip(min=np.finfo(float).tiny)
    for_size = share_outside**-0.5

    needed: Floats = np.maximum(for_joining, for_size)
    return needed


class _InnerCuts(NamedTuple):
    """Two estimates of the least conductance inside each group.

    A group's children are the groups of the level below that it was merged from. The first estimate
    sees a thin group at any depth, but counts its arcs to the outside too. The second leaves those
    out, but sees only the cuts around the children.
    """

    # The least conductance, in the whole graph, of a descendant that has at most half of its
    # own parent's volume.
    around_descendant: Floats
    # The least conductance of a cut between a child and its siblings. A child with most of the
    # volume cannot be the smaller side of a cut, and passes on the value for its own children.
    between_children: Floats

    @classmethod
    def unknown(cls, count: int) -> "_InnerCuts":
        return cls(np.full(count, np.inf), np.full(count, np.inf))

    @property
    def least(self) -> Floats:
        least: Floats = np.minimum(self.around_descendant, self.between_children)
        return least


def _inner_cuts(
    children: Grouping, known: _InnerCuts, parent: Array, parent_vol: Floats
) -> _InnerCuts:
    """The estimates for the parents, from those that are known for their children."""
    g = children.graph
    to_siblings = _weight_to_siblings(children, parent, len(parent_vol))
    is_heavy = g.vol > parent_vol[parent] / 2
    is_light = ~is_heavy & (g.vol > 0)

    around = np.full(g.n, np.inf)
    between = np.where(is_heavy, known.between_children, np.inf)
    with np.errstate(over="ignore"):
        np.divide(g.out_degree, g.vol, out=around, where=is_light)
        np.divide(to_siblings, g.vol, out=between, where=is_light)

    cuts = _InnerCuts.unknown(len(parent_vol))
    np.minimum.at(cuts.around_descendant, parent, np.minimum(known.around_descendant, around))
    np.minimum.at(cuts.between_children, parent, between)
    return cuts


def _weight_to_siblings(children: Grouping, parent: Array, parent_count: int) -> Array:
    g = children.graph
    tails = np.repeat(np.arange(g.n), np.diff(g.ptr))
    joins_siblings = parent[tails] == parent[g.adj]
    weights = np.bincount(tails, g.out * joins_siblings, g.n).astype(float)

    are_single_nodes = g.n == len(children.part)
    if are_single_nodes:
        # Many nodes merge at once. They might form a path, which is easy to cut though no single
        # node is. So the weight is discounted by the share of the pairs that are linked.
        pairs = np.bincount(parent).astype(float) ** 2
        linked_pairs = np.bincount(parent[tails], joins_siblings, parent_count)
        weights *= (linked_pairs / pairs)[parent]
    return weights


class _Borders:
    """Measures the border of each group against the rest of its component."""

    def __init__(self, nodes: Grouping, components: Grouping) -> None:
        self._nodes = nodes
        self._components = components
        weights = nodes.graph.weights[0]
        self._median_weight = float(np.median(weights)) if len(weights) else 0.0
        self._second_largest_volume = np.sort(np.append(components.graph.vol, 0))[-2]

    def separations(self, level: Grouping, inner_conductance: Floats) -> Floats:
        """Each group's least conductance inside, over the conductance of its border."""
        g = level.graph
        component = level.parents_in(self._components.part)
        rest_of_component = self._components.graph.vol[component] - g.vol

        # A whole component has no border, so one isolated node would make all the rest clear. It
        # counts as joined by one edge to the second largest component instead.
        is_component = np.diff(g.ptr) == 0
        border_weight = np.where(is_component, self._median_weight, g.out_degree)
        other_side = np.where(is_component, self._second_largest_volume, rest_of_component)
        smaller_side = np.minimum(g.vol, other_side)

        degree_sums = np.bincount(level.part, self._nodes.graph.out_degree)
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            # A random bisection cuts about half of the arcs, so the inside counts as at most that.
            of_random_cut = CLEAR.random_cut * degree_sums / g.vol
            inside = np.minimum(inner_conductance, of_random_cut)
            separations = inside * smaller_side / border_weight
        return np.where(np.isnan(separations), 0, separations)
