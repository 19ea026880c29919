"""A routing as a certificate shows it: a tree for each root and way, and the detours."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from dsi._bounds.evidence import MAX_BYTES, Evidence, Record, tree_type
from dsi._bounds.routing.core import Demands
from dsi._core import kernels
from dsi._core.types import Array, Floats
from dsi._model.arithmetic import LOAD_ERROR

_GREATEST_SHARE = 2**32 - 1
_DEMAND_ERROR = 1e-9  # A demand in doubles is within this share of the rate times its volume.


class Steps(NamedTuple):
    roots: Array
    multiples: Floats  # Each step routed this multiple of the demands.
    trees: Array


class Itinerary:
    def __init__(self, demands: Demands) -> None:
        self._demands, self._type = demands, tree_type(demands.digraph)
        self._steps: list[Steps] = []
        self._size = 0

    def add(self, recorder: kernels.Recorder, share: float) -> None:
        roots, g = recorder.integers, self._demands.digraph
        trees = recorder.trees[: len(roots) * (2 - g.symmetric) * g.n].astype(self._type)
        self._steps.append(Steps(roots, share * recorder.numbers, trees))
        self._size += trees.nbytes

    @property
    def is_full(self) -> bool:
        return self._size > MAX_BYTES

    def snapshot(self, peak: float, detours: Record) -> Callable[[], Evidence] | None:
        """For the steps so far, whose loads have this peak after these detours."""
        if self._size + detours.size > MAX_BYTES:
            return None
        return partial(_evidence, self._demands, self._steps.copy(), peak, detours)


def _evidence(demands: Demands, steps: list[Steps], peak: float, detours: Record) -> Evidence:
    """The demands are scaled until the mean of the flows just fits within the weights."""
    multiples = np.concatenate([x.multiples for x in steps])
    per_load = 1 / (peak * (1 + LOAD_ERROR / 2))
    scale = multiples.sum() * per_load
    rate_scale = scale * (1 - _DEMAND_ERROR)
    if demands.nodes is not None:  # What drains into them is known to fit at this rate, no more.
        rate_scale = min(rate_scale, 1)
    is_mirrored = demands.digraph.symmetric
    ways = [demands.sends] if is_mirrored else [demands.sends, demands.receives]
    # If a share were rounded up, it could overload a light arc that no other step uses.
    shares = np.floor(multiples / multiples.max() * _GREATEST_SHARE)
    lengths, amounts = detours.numbers.reshape(-1, 2).T
    records = [
        Record(np.ones(demands.digraph.n) if demands.nodes is None else demands.nodes),
        Record.of([len(multiples)], [demands.rate * rate_scale]),
        Record(shares, np.concatenate(ways) * scale),
        *(Record(x.roots, trees=x.trees) for x in steps),
        Record.of([len(lengths)]),
        Record(lengths[::-1], amounts[::-1] * per_load),
        Record(detours.integers[::-1]),
    ]
    return Evidence("mirrored routing" if is_mirrored else "routing", records)
