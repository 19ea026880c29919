"""Orders of the nodes in which most arcs lead upwards."""

import numpy as np

from dsi._core import kernels
from dsi._core.types import Array, Floats
from dsi._model.model import Model
from dsi._parts.layering.presets import HEIGHTS


def starting_orders(model: Model, run: kernels.Run) -> list[Array]:
    """The nodes by the heights of springs, and by those heights after a correction.

    Springs weigh all the arcs at once, but may point one downwards even if it is on no cycle.
    """
    g = model.digraph
    heights = kernels.spring_heights(g, inflow(g), HEIGHTS.passes.on(g.size), run)
    component, count = model.components
    if count == 1:
        return [_by_height(heights)]

    # No arc leads to a component of a higher number.
    sources_first = np.argsort(-component, kind="stable").astype(np.int32)
    raised = kernels.raised_heights(g, component, sources_first, HEIGHTS.rise, heights, run)
    is_acyclic = count == g.n
    if is_acyclic:
        return [_by_height(raised)]
    return [_by_height(heights), _by_height(raised)]


def order_by_degrees(g: kernels.Digraph) -> Array:
    """An order that reads no arc: the nodes by the share of their weight that enters them."""
    degrees = g.out_degree + g.in_degree
    return _by_height(np.divide(inflow(g), degrees, out=np.zeros(g.n), where=degrees > 0))


def _by_height(heights: Floats) -> Array:
    return np.argsort(heights, kind="stable")


def by_layer(order: Array, layer: Array) -> Array:
    """The nodes layer by layer, and inside each layer as they come in `order`."""
    return order[np.argsort(layer[order], kind="stable")]


def inflow(g: kernels.Digraph) -> Floats:
    """Each node's entering weight less its leaving weight."""
    return g.in_degree - g.out_degree
