"""The question of layers as it was asked, and the layerings that answer it."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from dsi._core import kernels
from dsi._core.types import Array, Floats
from dsi._parts.layering.criterion import Criterion, Measures
from dsi._parts.problem import PartsProblem


class Layering(NamedTuple):
    """A layer for each node, measured afresh. No layer is empty."""

    layer: Array
    k: int
    shortfall: float  # The share of the volume by which the layers miss the floor and the ceiling.
    bits: float  # The criterion's score, in which higher is better.
    is_folded: bool

    @property
    def score(self) -> tuple[float, float]:
        """For `Best`, which wants a value to minimise, and takes one of 0 for a proof."""
        return self.shortfall, math.inf if self.is_folded else 2**-self.bits

    def beats(self, other: "Layering") -> bool:
        return self.score < other.score


@dataclass(frozen=True)
class LayersProblem:
    """A graph, its criterion, and the constraints."""

    parts: PartsProblem  # It has the graph and the balances. Its k is the least that is allowed.
    k: int | None  # None lets the graph choose.
    criterion: Criterion

    @property
    def digraph(self) -> kernels.Digraph:
        return self.parts.digraph

    @property
    def weight_per_volume(self) -> float:
        """The graph's weight over its volume, which the search for parts uses as a price."""
        return self.parts.shortfall_price

    def no_worse_than(self, order: Array, run: kernels.Run) -> Self:
        """The problem in which no more weight may run back than does in this order of the nodes."""
        place = np.empty(len(order), np.int32)
        place[order] = np.arange(len(order))
        measures = self.measures(place, kernels.crossing_weights(self.digraph, place, run))
        max_backward = min(measures.backward, self.criterion.max_backward)
        return replace(self, criterion=replace(self.criterion, max_backward=max_backward))

    def measure(self, layer: Array, run: kernels.Run) -> Layering:
        measures = self.measures(layer, kernels.crossing_weights(self.digraph, layer, run))
        return Layering(
            layer=layer,
            k=len(measures.shares),
            shortfall=float(self.shortfalls(measures.shares).sum()),
            bits=self.criterion.score(measures),
            is_folded=self.criterion.is_folded(measures),
        )

    def measures(self, layer: Array, crossing: tuple[float, float]) -> Measures:
        """`crossing` has the weights that run forward and backward."""
        forward, backward = self.weight_shares(np.array(crossing)).tolist()
        shares = np.bincount(layer, self.digraph.vol) / self.digraph.total
        return Measures(forward, backward, shares)

    def weight_shares(self, weights: Floats) -> Floats:
        total = self.digraph.out_degree.sum()
        # A graph of nothing but loops has no weight to share.
        return weights.clip(min=0) / total if total > 0 else weights

    def shortfalls(self, shares: Floats) -> Floats:
        """By how much layers with these shares of the volume miss the floor or the ceiling."""
        below = self.parts.floor / self.digraph.total - shares
        above = shares - self.parts.ceiling / self.digraph.total
        missed: Floats = below.clip(min=0) + above.clip(min=0)
        return missed

    def allows(self, layering: Layering) -> bool:
        return self.parts.is_met(layering.shortfall)
