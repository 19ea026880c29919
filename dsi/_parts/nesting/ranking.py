"""Which splits come first, and which numbers of parts stand out.

A split is judged by two measures of the weight between its sides. Its *conductance* divides that by
the smaller volume, and says how rarely a walk crosses. Its *density* divides it by the weight in a
random graph, and is alike for all splits between the blocks of one level, whatever their sizes.

In the order of either measure, a level stands out at a *jump*: where the next split is far worse
than all before it. The levels and the graph's own clusters fix the rough order. Between them it is
that of density, which divides large parts first. Only the first splits inside the clusters go by
conductance, since those should part the small clusters that modularity has joined.
"""

from typing import NamedTuple

import numpy as np

from dsi._core.types import Array, Floats, Mask
from dsi._model.model import Model
from dsi._parts.nesting.presets import RANKING
from dsi._parts.nesting.tree import Splits, Tree

_NUDGE = 2.0**-36  # Heights stay below 2000, where this is far above their rounding.


class _Order(NamedTuple):
    """The splits in the order of one measure."""

    measure: Floats  # Each split's value, or the worst of those above it.
    rank: Array  # Each split's place in the order.
    jumps: Floats  # For each k from 1, how much worse the next split is than all that make k parts.


def rank_splits(model: Model, row: Array, split_sizes: Array, cluster_count: int) -> Tree:
    """The tree of a `Splitter`, whose largest splits make so many clusters."""
    gaps = _from_the_top(split_sizes)
    splits = Splits.measure(model.digraph, row, gaps)
    is_between_clusters = np.arange(len(gaps)) < cluster_count - 1
    by_density, by_conductance = _orders(splits, model, is_between_clusters)

    levels = []
    if cluster_count > 1 and split_sizes.all():
        levels = _standing_out(by_density, by_conductance, is_between_clusters)

    # Sort the splits by how many levels are complete before them, and then by rank.
    levels_before = np.sum([~level for level in [*levels, is_between_clusters]], axis=0)
    rank = _with_thin_splits_first(by_density.rank, by_conductance.rank, cluster_count)
    gaps = gaps[np.lexsort((rank, levels_before))]

    ks = [_part_count(level) for level in levels]
    if not any(_are_alike(gaps, k, cluster_count) for k in ks):
        ks.append(cluster_count)
    return Tree(row, gaps, sorted(ks), _heights(by_density.measure, ks))


def _from_the_top(split_sizes: Array) -> Array:
    """The gaps, with each split before those of its pieces.

    A piece that is unsplit at the time limit is halved again and again as its nodes stand. For
    that, a gap comes the earlier the more often its number divides by 2.
    """
    numbers = np.arange(1, len(split_sizes) + 1)
    lowest_bit = numbers & -numbers
    gaps: Array = np.lexsort((-lowest_bit, -split_sizes))
    return gaps


def _heights(densities: Floats, levels: list[int]) -> Floats:
    """A height for each split in turn, which falls strictly.

    It is log2(1 + 1 / density), and 1 more for each level that the split helps to make. Where the
    order is not that of density, the splits exchange their heights.
    """
    with np.errstate(divide="ignore", over="ignore"):
        heights: Floats = np.log2(1 + 1 / np.sort(densities))
    is_finite = np.isfinite(heights)  # Nothing runs between components.
    heights[~is_finite] = heights[is_finite].max(initial=0) + 1
    for k in levels:
        heights[: k - 1] += 1

    # SciPy cannot cut between splits of equal height.
    later_splits = np.arange(len(heights))[::-1]
    heights += later_splits * _NUDGE
    return heights


# The orders. In each, a split comes after its parent.


def _orders(splits: Splits, model: Model, is_between_clusters: Mask) -> tuple[_Order, _Order]:
    """By density, and by conductance."""
    shares = splits.volumes / model.digraph.total
    weight_shares = splits.weights.sum(axis=1) / max(2 * model.total_weight, model.lightest)
    smaller = shares.min(axis=1)
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        conductance = np.where(smaller > 0, weight_shares / smaller, np.inf)
        density = conductance / shares.max(axis=1)
        # A whisker has a thin cut, but must wait until it is a fair part among k.
        least_k = np.where(is_between_clusters, 0, RANKING.least_part / smaller)

    measures = np.column_stack([density, conductance, least_k])
    density, conductance, least_k = _worst_on_path(measures, splits.parents()).T
    return _order_by(density, least_k), _order_by(conductance, least_k)


def _worst_on_path(values: Floats, parents: Array) -> Floats:
    """For each split's row of values, the greatest among it and the splits above it."""
    # In each round, every split looks twice as far up as in the last.
    while parents.any():
        values = np.maximum(values, values[parents])
        parents = parents[parents]
    worst: Floats = np.maximum(values, values[0])
    return worst


def _order_by(measure: Floats, least_k: Floats) -> _Order:
    """By rising measure, except that each split is put off until about its least k."""
    k_at_turn = _ranks(measure) + 2  # The split of rank r makes r + 2 parts.
    rank = _ranks(np.maximum(k_at_turn, least_k))

    in_order = np.empty_like(measure)
    in_order[rank] = measure
    worst_so_far = np.maximum.accumulate(in_order)
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        jumps = worst_so_far[1:] / worst_so_far[:-1]
    return _Order(measure, rank, np.append(1, np.where(np.isnan(jumps), 1, jumps)))


def _ranks(values: Array) -> Array:
    """Equal values keep their order, in which parents come first."""
    ranks = np.empty(len(values), np.int64)
    ranks[np.argsort(values, kind="stable")] = np.arange(len(values))
    return ranks


def _with_thin_splits_first(by_density: Array, by_conductance: Array, cluster_count: int) -> Array:
    """Ranks by density, except that the thinnest few splits inside the clusters go ahead."""
    first_inside = cluster_count - 1
    count = int((RANKING.conductance_reach - 1) * cluster_count) + 1
    thinnest = first_inside + np.argsort(by_conductance[first_inside:])[:count]
    rank = by_density + len(thinnest)
    rank[thinnest] = np.arange(len(thinnest))
    return rank


# The levels. Each is a mask of the splits that make its parts.


def _standing_out(
    by_density: _Order, by_conductance: _Order, is_between_clusters: Mask
) -> list[Mask]:
    """The levels, which nest with each other and the clusters. High jumps have the first say."""
    most_parts = int((len(is_between_clusters) + 1) / RANKING.least_mean_size)
    most_parts = min(max(most_parts, _part_count(is_between_clusters)), len(is_between_clusters))
    # Among few splits, a jump comes more easily by chance.
    needed = RANKING.least_jump + RANKING.jump_for_few / np.arange(1, most_parts + 1)
    candidates = []
    for order, power in ((by_density, 1), (by_conductance, RANKING.conductance_power)):
        for place in np.flatnonzero(order.jumps[:most_parts] >= needed):
            strength = power * np.log(order.jumps[place])
            candidates.append((strength, order.rank < place))
    candidates.sort(key=lambda candidate: -candidate[0])
    greatest = max((strength for strength, _ in candidates if strength < np.inf), default=0)

    levels: list[Mask] = []
    for strength, candidate in candidates:
        is_strong = strength >= RANKING.least_strength * greatest
        is_nested = all(_are_nested(candidate, other) for other in [*levels, is_between_clusters])
        if is_strong and is_nested and all(_are_far_apart(candidate, other) for other in levels):
            levels.append(candidate)
    return levels


def _part_count(level: Mask) -> int:
    return int(np.count_nonzero(level)) + 1


def _are_nested(first: Mask, second: Mask) -> bool:
    return bool((first <= second).all() or (second <= first).all())


def _are_far_apart(first: Mask, second: Mask) -> bool:
    coarse_k, fine_k = sorted(map(_part_count, (first, second)))
    return fine_k >= RANKING.least_growth * coarse_k


def _are_alike(gaps: Array, k: int, other_k: int) -> bool:
    """Whether two partitions have about as many parts, and keep about the same pairs together."""
    if max(k, other_k) >= RANKING.least_growth * min(k, other_k):
        return False
    pairs = []
    for count in (k, other_k):
        ends = np.sort(np.append(gaps[: count - 1], [-1, len(gaps)]))
        pairs.append(np.square(np.diff(ends), dtype=float).sum())
    return bool(min(pairs) >= RANKING.alike_share * max(pairs))
