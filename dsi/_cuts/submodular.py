"""Dinkelbach's iteration for a submodular cut function.

Each iteration replaces the smaller side's volume by a linear function that is exact at the best
set. The cut less the best ratio times that function is submodular, and Wolfe's minimum-norm-point
method minimises it. Every set that is evaluated on the way is a candidate.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from dsi._core.types import Array, Floats, Mask

_MAX_VERTICES = 100  # One convex subproblem gets so many greedy vertices.
_TOLERANCE = 1e-10  # Wolfe's method ends at this duality gap, in units of the largest entry.
_LEAST_WEIGHT = 1e-12  # A vertex with less weight leaves the convex combination.


def descend(
    cut: Callable[[Mask], float], vol: Floats, random: np.random.Generator
) -> Iterator[tuple[float, Mask]]:
    """Ever better sets from a random start, with the ratio of the weight that leaves them."""
    best = _BestSet(cut, vol)
    order = random.permutation(len(vol))
    best.greedy_vertex(order)
    while True:
        yield best.ratio, best.mask
        before = best.ratio

        # With the best set as a prefix of the order, the subgradient is exact at that set.
        order = order[np.argsort(~best.mask[order], kind="stable")]
        shift = before * _volume_subgradient(vol, order)
        point = _minimum_norm_point(best.greedy_vertex, shift, order)
        order = np.argsort(point, kind="stable")

        if best.ratio == before:
            best.try_flips()
        if best.ratio == before:
            return


class _BestSet:
    """Evaluates the cut function, and keeps the best set that it has seen."""

    def __init__(self, cut: Callable[[Mask], float], vol: Floats) -> None:
        self._cut = cut
        self._vol = vol
        self.mask = np.zeros(len(vol), bool)
        self.ratio = math.inf

    def evaluate(self, mask: Mask) -> float:
        weight = self._cut(mask)
        smaller = min(self._vol @ mask, self._vol @ ~mask)
        if smaller > 0 and weight / smaller < self.ratio:
            self.mask = mask
            self.ratio = float(weight / smaller)
        return weight

    def greedy_vertex(self, order: Array) -> Floats:
        """A vertex of the base polytope: what each node adds to the cut of those before it."""
        rank = np.argsort(order)
        weights = [self.evaluate(rank <= last) for last in range(len(order))]
        return np.diff(weights, prepend=0.0)[rank]

    def try_flips(self) -> None:
        """Evaluate the complement, each set that differs in one node, and their complements."""
        flips = self.mask ^ np.eye(len(self.mask), dtype=bool)
        for mask in (~self.mask, *flips, *~flips):
            self.evaluate(mask)


def _volume_subgradient(vol: Floats, order: Array) -> Floats:
    """What each node adds to the smaller side's volume, when the nodes join in this order."""
    prefix_volumes = np.cumsum(vol[order])
    smaller = np.minimum(prefix_volumes, prefix_volumes[-1] - prefix_volumes)
    gains: Floats = np.diff(smaller, prepend=0.0)
    return gains[np.argsort(order)]


def _minimum_norm_point(
    greedy_vertex: Callable[[Array], Floats], shift: Floats, order: Array
) -> Floats:
    """Wolfe's method on the base polytope less `shift`. Its negative entries are a minimiser."""
    point = greedy_vertex(order) - shift
    unit = max(np.abs(point).max(), np.abs(shift).max())
    if unit == 0:
        unit = 1.0
    point = point / unit

    # The point is always a convex combination of these vertices, with these weights.
    vertices = point[np.newaxis]
    weights = np.ones(1)
    for _ in range(_MAX_VERTICES):
        vertex = (greedy_vertex(np.argsort(point, kind="stable")) - shift) / unit
        if point @ (point - vertex) <= _TOLERANCE:
            break
        vertices, weights = _minor_cycles(np.vstack([vertices, vertex]), np.append(weights, 0))
        point = weights @ vertices
    return point


def _minor_cycles(vertices: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Drop vertices until the least-norm point of their affine hull lies in their convex hull.

    Returns the vertices that remain, and the weights of that point.
    """
    while True:
        directions = (vertices[1:] - vertices[0]).T
        coordinates = np.linalg.lstsq(directions, -vertices[0], rcond=None)[0]
        target = np.append(1 - coordinates.sum(), coordinates)
        if (target >= 0).all():
            return vertices, target

        # Move towards the target until the first weight reaches 0.
        is_negative = target < 0
        distance = (weights[is_negative] / (weights - target)[is_negative]).min()
        weights = weights + (target - weights) * distance
        is_kept = weights > _LEAST_WEIGHT
        vertices = vertices[is_kept]
        weights = weights[is_kept]
