"""A routing as a certificate shows it: the trees of each root, and the detours."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from dsi._bounds import evidence
from dsi._bounds.evidence import Evidence, Record, tree_type
from dsi._bounds.routing.demands import Demands
from dsi._core import kernels
from dsi._core.types import Array, Floats
from dsi._model.arithmetic import LOAD_ERROR

_GREATEST_SHARE = 2**32 - 1  # The format holds a root's share as an integer of 32 bits.
_DEMAND_ERROR = 1e-9  # A demand in doubles is within this share of the rate times its volume.


class _Batch(NamedTuple):
    roots: Array
    multiples: Floats  # Each root routed this multiple of the demands.
    trees: Array


class Recording:
    def __init__(self, demands: Demands) -> None:
        self._demands = demands
        self._tree_type = tree_type(demands.digraph)
        self._batches: list[_Batch] = []
        self._bytes = 0

    def add(self, recorder: kernels.Recorder, share: float) -> None:
        """Add a batch, of whose flows this share was added to the loads."""
        g = self._demands.digraph
        roots = recorder.integers
        trees_per_root = 1 if g.symmetric else 2
        trees = recorder.trees[: len(roots) * trees_per_root * g.n].astype(self._tree_type)
        self._batches.append(_Batch(roots, share * recorder.numbers, trees))
        self._bytes += trees.nbytes

    @property
    def is_full(self) -> bool:
        return self._bytes > evidence.MAX_BYTES

    def snapshot(self, peak: float, detours: Record) -> Callable[[], Evidence] | None:
        """The evidence of the batches so far, whose loads have this peak after these detours."""
        if self._bytes + detours.nbytes > evidence.MAX_BYTES:
            return None
        return partial(_as_evidence, self._demands, self._batches.copy(), peak, detours)


def _as_evidence(demands: Demands, batches: list[_Batch], peak: float, detours: Record) -> Evidence:
    """The format needs a mean flow within the weights, so the demands are scaled to fit."""
    multiples = np.concatenate([batch.multiples for batch in batches])
    load_scale = 1 / (peak * (1 + LOAD_ERROR / 2))
    demand_scale = multiples.sum() * load_scale
    rate_scale = demand_scale * (1 - _DEMAND_ERROR)
    in_core = np.ones(demands.digraph.n, bool)
    if demands.nodes is not None:
        in_core = demands.nodes
        rate_scale = min(rate_scale, 1)  # The rest is known to drain at this rate, and no higher.

    is_mirrored = demands.digraph.symmetric
    amounts = demands.sends if is_mirrored else np.append(demands.sends, demands.receives)
    # If a share were rounded up, it could overload a light arc that no other root uses.
    shares = np.floor(multiples / multiples.max() * _GREATEST_SHARE)
    records = [
        Record(integers=in_core),
        Record.of(integers=[len(shares)], numbers=[demands.rate * rate_scale]),
        Record(integers=shares, numbers=amounts * demand_scale),
    ]
    records += [Record(integers=batch.roots, trees=batch.trees) for batch in batches]

    # The kernel lists each path from its last node to its first. Reversing all lists mends that.
    lengths, moved = detours.numbers.reshape(-1, 2).T
    records += [
        Record.of(integers=[len(lengths)]),
        Record(integers=lengths[::-1], numbers=moved[::-1] * load_scale),
        Record(integers=detours.integers[::-1]),
    ]
    return Evidence("mirrored routing" if is_mirrored else "routing", records)
