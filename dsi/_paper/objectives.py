"""The paper's continuous objectives in NumPy. dsi/continuous.py explains the symbols."""

from collections.abc import Callable

import numpy as np

from dsi._core import kernels
from dsi._core.types import Direction, Floats, Mask
from dsi._model.checks import as_vector


def objective(g: kernels.Digraph, x: Floats, form: str, direction: Direction) -> float:
    """Any form of r(x), in the kernels' units. The kernels compute only the one that DSI uses."""
    x = x / np.abs(x).max()
    at_tail = np.repeat(x, np.diff(g.ptr))
    at_head = x[g.adj]

    # Each arc's term of I, or of W - I+.
    terms = np.abs(at_tail - at_head) if form == "difference" else 2 - np.abs(at_tail + at_head)
    j0 = g.out @ (at_tail - at_head)
    signed_j0 = {"both": -abs(j0), "out": j0, "in": -j0}[direction]
    numerator = float(g.out @ terms + signed_j0)

    # The minimum in N(x) is at a median by volume.
    order = np.argsort(x)
    middle = np.searchsorted(np.cumsum(g.vol[order]), g.total / 2)
    median = x[order[middle]]
    denominator = float(2 * g.vol @ np.abs(x - median))
    return numerator / denominator


def greedy_vector(f: Callable[[Mask], float], x: Floats) -> Floats:
    """What each node adds to the set function f, as the nodes join by falling x."""
    order = np.argsort(-x, kind="stable")
    rank = np.argsort(order)
    values = [f(rank <= last) for last in range(len(x))]
    gains = np.diff(as_vector("the values of f", values, len(x)), prepend=0.0)
    return gains[rank]
