"""Improving a layering by sweeps of single-node moves, with new prices for each sweep."""

from typing import NamedTuple

import numpy as np

from dsi._core import kernels
from dsi._core.types import Array, Floats
from dsi._parts.layering.criterion import log_shares
from dsi._parts.layering.presets import Annealing
from dsi._parts.layering.problem import Layering, LayersProblem


class _Prices(NamedTuple):
    """The fields of dsi_layer_prices that come from the criterion."""

    forward: float
    backward: float
    of_volume: Floats


class _Limits(NamedTuple):
    """The fields of dsi_layer_prices that come from the constraints."""

    floor: float
    ceiling: float
    price: float


def anneal(problem: LayersProblem, start: Array, plan: Annealing, run: kernels.Run) -> Layering:
    """A layering with as many layers as the start. It may be worse."""
    g = problem.digraph
    parts = problem.parts
    layer = start.copy()
    forward, backward = kernels.crossing_weights(g, layer, run)

    for temperature, shortfall_price in _schedule(plan, plan.sweeps.on(g.size)):
        prices = _prices(problem, layer, (forward, backward))
        limits = _Limits(parts.floor, parts.ceiling, shortfall_price * problem.weight_per_volume)
        heat = temperature * prices.forward
        more_forward, more_backward = kernels.move_between_layers(
            g, prices, limits, heat, layer, run
        )
        if shortfall_price == plan.greedy_price and more_forward == more_backward == 0:
            break
        forward += more_forward
        backward += more_backward
    return problem.measure(layer, run)


def _schedule(plan: Annealing, sweeps: int) -> list[tuple[float, float]]:
    """The temperature of each sweep, and its price for a shortfall.

    A low price at first lets nodes trade places between layers that are at their limits.
    """
    greedy = max(round(plan.greedy_share * sweeps), 2)
    warm = sweeps - greedy
    temperatures = np.linspace(plan.temperature, 0, warm, endpoint=False).tolist()
    prices = np.geomspace(plan.first_price, plan.last_price, warm).tolist()
    return [*zip(temperatures, prices, strict=True)] + [(0.0, plan.greedy_price)] * greedy


def _prices(problem: LayersProblem, layer: Array, crossing: tuple[float, float]) -> _Prices:
    measures = problem.measures(layer, crossing)
    slopes = problem.criterion.slopes(measures)

    # Volume that joins a large layer adds less entropy than volume that joins a small one.
    of_volume = slopes.entropy * problem.weight_per_volume * log_shares(measures.shares)
    return _Prices(slopes.forward, slopes.backward, of_volume)
