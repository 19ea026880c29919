"""How good a layering is, and what a small change to it is worth.

To write down the direction of an arc takes one bit. If nearly all the arcs between layers run
forward, the layers save nearly that bit for each of them. If half run back they save nothing, and
nor do they for an arc inside a layer. That is the `saving`, as a mean over all the weight.

More layers always save more, so the score has two corrections:

    score = saving / effective_k ** layer_power - naming * log2(k)

`effective_k` counts the layers by the entropy of their volumes, so a tiny layer counts little.
`naming` is for the nodes on cycles: among many layers, those could be placed so as to fit
random directions. The other nodes' places follow from the arcs.

With few layers, the score alone would fold a long path into the layers 0, 1, 2, 0, 1, 2 and so on:
every arc then crosses, and only one in k runs back. So no more weight may run back than does in a
plain ranking of the nodes, which for an acyclic graph is none.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from dsi._core.types import Floats
from dsi._model.arithmetic import SUM_ERROR
from dsi._model.model import Model
from dsi._parts.layering.presets import SCORING

_FORBIDDEN = -1e30  # It stands for log2(0). An infinite value times no weight would be NaN.


class Measures(NamedTuple):
    """All that the criterion reads of a layering."""

    forward: float  # The share of the weight that runs to a higher layer.
    backward: float
    shares: Floats  # Each layer's share of the volume.

    @property
    def saving(self) -> float:
        """In bits for each arc."""
        if self.forward <= self.backward:
            return 0.0
        crossing = self.forward + self.backward
        directions = np.array([self.forward, self.backward]) / crossing
        return crossing * (1 - float(entropy_terms(directions).sum()))

    @property
    def effective_k(self) -> float:
        """The number of layers if they are even, and less if they are not."""
        return float(2 ** entropy_terms(self.shares).sum())


class Slopes(NamedTuple):
    """How the score changes near a layering, in bits of saving."""

    forward: float  # The value of a unit of weight that runs forward, and not inside a layer.
    backward: float  # It is negative.
    entropy: float  # The price of one more bit in the entropy of the layers' volumes.
    layer: float  # The price of one more layer.


@dataclass(frozen=True)
class Criterion:
    """The score on one graph."""

    one_arc: float  # An average arc's share of the weight.
    naming: float
    max_backward: float = 1  # A layering in which a greater share runs back is folded.

    @classmethod
    def of(cls, model: Model) -> Self:
        arcs = max(int(np.count_nonzero(model.digraph.weights[0])), 1)
        return cls(1 / arcs, SCORING.naming_price * nodes_on_cycles(model) / arcs)

    def score(self, measures: Measures) -> float:
        """Higher is better. One layer scores 0, and no layering more than 1."""
        divisor: float = measures.effective_k**SCORING.layer_power
        return measures.saving / divisor - self.naming * math.log2(len(measures.shares))

    def is_folded(self, measures: Measures) -> bool:
        return measures.backward > self.max_backward * (1 + SUM_ERROR)

    def slopes(self, measures: Measures) -> Slopes:
        """The score's derivatives, all times its divisor."""
        # One more arc each way keeps the price of a backward arc finite while there is none.
        backward = measures.backward + self.one_arc
        forward = measures.forward + self.one_arc
        backward_share = backward / (backward + forward)
        backward_share = min(backward_share, self.max_backward, SCORING.max_backward_share)

        k = len(measures.shares)
        divisor = measures.effective_k**SCORING.layer_power
        return Slopes(
            forward=1 + math.log2(1 - backward_share),
            backward=1 + math.log2(backward_share) if backward_share > 0 else _FORBIDDEN,
            entropy=measures.saving * SCORING.layer_power * math.log(2),
            layer=divisor * self.naming * math.log2((k + 1) / k),
        )


def entropy_terms(shares: Floats) -> Floats:
    """-share * log2(share), which is 0 for a share of 0."""
    terms: Floats = -shares * log_shares(shares)
    return terms


def log_shares(shares: Floats) -> Floats:
    """log2(share), kept finite."""
    logs: Floats = np.log2(np.maximum(shares, np.finfo(float).tiny))
    return logs


def nodes_on_cycles(model: Model) -> int:
    component, _ = model.components
    sizes = np.bincount(component)
    return int(sizes[sizes > 1].sum())
