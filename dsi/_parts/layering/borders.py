"""Dividing an order of the nodes into layers.

The order is cut into bins, and a layer is a stretch of bins. At fixed prices each stretch has a
cost of its own, so dynamic programming finds the best borders. The prices then follow the result.
"""

import numpy as np

from dsi._core import kernels
from dsi._core.types import Array, Floats
from dsi._parts.layering.criterion import Measures, Slopes, entropy_terms
from dsi._parts.layering.presets import BORDERS, ROUND
from dsi._parts.layering.problem import LayersProblem


def divide(
    problem: LayersProblem,
    order: Array,
    k: int | None,
    run: kernels.Run,
    current: Array | None = None,
) -> Array:
    """A layer for each node: k layers, or as many as score best.

    `current` is a layering that the order follows. Its borders then stay among the choices.
    """
    g = problem.digraph
    bin_of = _bins(g, order, current)
    bins = int(bin_of.max()) + 1
    if k is not None and k > min(bins, BORDERS.bins):
        return even_layers(g, order, k)

    stretches = _Stretches(problem, bin_of, bins, run)
    borders = _even_borders(stretches.bin_shares, k or min(BORDERS.first_count, bins))
    tried = []
    for _ in range(BORDERS.repricings):
        slopes = problem.criterion.slopes(stretches.measures(borders))
        borders = kernels.cheapest_borders(stretches.costs(slopes), k or 0, run)
        tried.append(borders)
    return _numbered(min(tried, key=stretches.rank))[bin_of]


def even_layers(g: kernels.Digraph, order: Array, k: int) -> Array:
    """k stretches of the order, of about equal volume."""
    layer = np.empty(g.n, np.int32)
    layer[order] = _numbered(_even_borders(g.vol[order], k))
    return layer


def _bins(g: kernels.Digraph, order: Array, current: Array | None) -> Array:
    """Each node's bin. No bin of several nodes has many of the nodes, or much of the volume."""
    sizes = g.vol[order] / g.total + 1 / g.n
    borders = _even_borders(sizes, min(BORDERS.bins, g.n))
    if current is not None and current.max() < BORDERS.bins:
        borders = np.union1d(borders, np.cumsum(np.bincount(current)))
    bin_of = np.empty(g.n, np.int32)
    bin_of[order] = _numbered(borders)
    return bin_of


def _even_borders(sizes: Floats, k: int) -> Array:
    """Where k stretches of about equal size start, and the last one ends. None is empty."""
    middles = np.cumsum(sizes) - sizes / 2
    numbers = np.arange(k)
    starts = np.searchsorted(middles, sizes.sum() * (numbers / k))

    # Each stretch starts after the last one, and leaves room for those that follow.
    spare_before = np.maximum.accumulate(starts - numbers).clip(max=len(sizes) - k)
    return np.append(numbers + spare_before, len(sizes))


def _numbered(borders: Array) -> Array:
    """For each place, the number of its stretch."""
    return np.repeat(np.arange(len(borders) - 1, dtype=np.int32), np.diff(borders))


class _Stretches:
    """Tables of what lies in each stretch of bins, as shares. Their indices are end and start."""

    def __init__(self, problem: LayersProblem, bin_of: Array, bins: int, run: kernels.Run) -> None:
        g = problem.digraph
        self._problem = problem
        self.bin_shares = np.bincount(bin_of, g.vol) / g.total
        flow = problem.weight_shares(kernels.bin_flows(g, bin_of, bins, run))

        self._rising = _sums_within(np.tril(flow.T, -1))
        self._falling = _sums_within(np.tril(flow, -1))
        self._shares = _sums_within(np.diag(self.bin_shares))
        self._entropy = entropy_terms(self._shares)
        self._shortfall = problem.shortfalls(self._shares)

    def costs(self, slopes: Slopes) -> Floats:
        """An arc inside a layer loses the value that it would have between two."""
        lost = slopes.forward * self._rising + slopes.backward * self._falling
        prices = slopes.entropy * self._entropy + ROUND.greedy_price * self._shortfall
        return lost + prices + slopes.layer

    def measures(self, borders: Array) -> Measures:
        layers = borders[1:], borders[:-1]
        whole = -1, 0
        forward = self._rising[whole] - self._rising[layers].sum()
        backward = self._falling[whole] - self._falling[layers].sum()
        return Measures(max(forward, 0), max(backward, 0), self._shares[layers])

    def rank(self, borders: Array) -> tuple[float, float]:
        """Lower is better."""
        shortfall = self._shortfall[borders[1:], borders[:-1]].sum()
        return shortfall, -self._problem.criterion.score(self.measures(borders))


def _sums_within(lower_triangle: Floats) -> Floats:
    """At [end, start], the sum of the entries whose row and column both lie in that stretch."""
    bins = len(lower_triangle)
    from_column_on = lower_triangle[:, ::-1].cumsum(axis=1)[:, ::-1]
    sums = np.zeros((bins + 1, bins + 1))
    sums[1:, :-1] = from_column_on.cumsum(axis=0)
    return sums
