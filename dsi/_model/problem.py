"""The question as it was asked, and the cuts that answer it.

The solvers know one question: a cut is measured by the arcs from side 1 to side 0, and each side
has a floor. A `Problem` puts the user's balance and direction into that form, a `Candidate` is a
cut in that form, and an `Answer` is a cut in the user's terms again.
"""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from dsi._core import kernels
from dsi._core.types import Direction, Mask, Side
from dsi._model.arithmetic import EQUAL_VOLUMES, MAX_SUM, SMALLEST_RATIO, Scale, checked_ratio
from dsi._model.model import Model

_OPPOSITE: dict[Direction, Direction] = {"both": "both", "out": "in", "in": "out"}
_UNSCALED = Scale()


def other_side(side: Side) -> Side:
    """The same cut, with its two sides exchanged."""
    return side ^ np.uint8(1)


class Candidate(NamedTuple):
    """A cut measured from scratch, in the model's units."""

    side: Side
    ratio: float  # For the arcs that leave side 1. It is infinite if the cut is not allowed.
    leaving: float  # The weight from side 1 to side 0.
    entering: float
    vol1: float
    vol0: float

    @property
    def volume(self) -> float:
        """The volume of the smaller side."""
        return min(self.vol0, self.vol1)

    @property
    def score(self) -> tuple[float, float]:
        """The shortfall and the value, as `Best` compares them."""
        return 0, self.ratio

    @property
    def smaller_side(self) -> Side:
        return self.side if self.vol1 <= self.vol0 else other_side(self.side)


class Answer(NamedTuple):
    """The smaller side of a cut, in the user's units and without helper nodes."""

    mask: Mask
    cut_out: float
    cut_in: float
    volume: float
    rest: float  # The volume of the larger side.
    direction: Literal["out", "in"]

    @classmethod
    def of(
        cls,
        mask: Mask,
        weights: tuple[float, float],
        volumes: tuple[float, float],
        direction: Direction,
        scale: Scale = _UNSCALED,
    ) -> "Answer":
        """`weights` leave and enter the side; `volumes` are its own and the other's."""
        cut_out, cut_in = map(scale.user_weight, weights)
        volume, rest = map(scale.user_volume, volumes)
        if direction == "both":
            direction = "out" if cut_out <= cut_in else "in"
        return cls(mask, cut_out, cut_in, min(volume, rest), max(volume, rest), direction)

    @property
    def conductance(self) -> float:
        """Raises ValueError if float64 cannot hold it."""
        weight = self.cut_out if self.direction == "out" else self.cut_in
        return checked_ratio(weight, self.volume)


def measure_side(model: Model, side: Side, direction: Direction) -> Answer:
    """Measure any cut. `direction` speaks of side 1, whether or not that is the smaller side."""
    leaving, entering, inside, outside = model.measure(side)
    if inside > outside:
        side = other_side(side)
        direction = _OPPOSITE[direction]
        leaving, entering = entering, leaving
    mask = user_nodes(model, side)
    return Answer.of(mask, (leaving, entering), (inside, outside), direction, model.scale)


def user_nodes(model: Model, side: Side) -> Mask:
    """Side 1 as a mask, without helper nodes and isolated nodes."""
    n = model.n_nodes
    mask = side[:n].astype(bool)
    if model.has_weightless:
        mask &= (model.arc_volumes[:n] > 0) | (model.digraph.vol[:n] > 0)
    return mask


@dataclass(frozen=True)
class Problem:
    """Which cuts of a model are allowed, and how they compare."""

    model: Model
    direction: Direction
    min_balance: float
    least: float  # The smaller side's volume lies between this and `greatest`.
    greatest: float
    least_larger: float  # The larger side has at least this volume.
    floors: tuple[float, float]  # Side 0 and side 1 must have these volumes.

    @classmethod
    def ask(cls, model: Model, direction: Direction = "both", balance: float = 0.0) -> "Problem":
        total = model.digraph.total
        if model.whole_volumes:
            least = max(least_whole_volume(balance, total), model.least_volume)
            greatest = min(total // 2, model.greatest_volume)
            least_larger = total - total // 2
        else:
            least = max(balance * total, model.least_volume) * (1 - EQUAL_VOLUMES)
            greatest = min(total / 2, model.greatest_volume) * (1 + EQUAL_VOLUMES)
            least_larger = total / 2 * (1 - EQUAL_VOLUMES)

        if direction == "both" or model.symmetric:
            floors = least, least
        elif direction == "out":  # The arcs leave the smaller side, so side 0 must be the larger.
            floors = least_larger, least
        else:
            floors = least, least_larger
        return cls(model, direction, balance, least, greatest, least_larger, floors)

    @property
    def digraph(self) -> kernels.Digraph:
        return self.model.digraph

    @property
    def smaller_sides(self) -> tuple[int, ...]:
        """Which sides the smaller one may be, up to symmetry."""
        if self.model.symmetric or self.direction == "out":
            return (1,)
        if self.direction == "in":
            return (0,)
        return (1, 0)

    @property
    def unit(self) -> float:
        """A ratio times this is roughly the conductance that it would be without node weights."""
        volume_per_arc_volume = 2 * self.greatest / self.model.total_arc_volume
        return min(max(volume_per_arc_volume, SMALLEST_RATIO), MAX_SUM)

    def assess(self, side: Side, measures: tuple[float, ...] | None = None) -> Candidate:
        """The cut or its mirror image, whichever is better.

        `measures` may pass on what `kernels.measure` gave for this side. They are of no use if
        there are helper nodes, which may be badly placed.
        """
        has_helpers = self.model.n_nodes < self.digraph.n
        if measures is None or has_helpers:
            measures = self.model.measure(side)
        leaving, entering, vol1, vol0 = measures
        cut = Candidate(side, self._ratio(leaving, vol1, vol0), leaving, entering, vol1, vol0)

        # The weights break a tie, such as one between ratios that have both underflowed.
        mirrored_ratio = self._ratio(entering, vol0, vol1)
        if (mirrored_ratio, entering) < (cut.ratio, leaving):
            return self.mirrored(cut)
        return cut._replace(side=self.model.with_helpers(side))

    def directed(self, side: Side) -> Candidate:
        """The cut by the arcs that leave side 1, even if fewer enter it."""
        leaving, entering, vol1, vol0 = self.model.measure(side)
        return Candidate(side, self._ratio(leaving, vol1, vol0), leaving, entering, vol1, vol0)

    def mirrored(self, cut: Candidate) -> Candidate:
        """The cut with its sides exchanged, and so measured by the arcs the other way."""
        side = self.model.with_helpers(other_side(cut.side))
        ratio = self._ratio(cut.entering, cut.vol0, cut.vol1)
        return Candidate(side, ratio, cut.entering, cut.leaving, cut.vol0, cut.vol1)

    def _ratio(self, weight: float, vol1: float, vol0: float) -> float:
        is_allowed = vol0 >= self.floors[0] and vol1 >= self.floors[1]
        return weight / min(vol0, vol1) if is_allowed else math.inf

    def beats(self, a: Candidate, b: Candidate) -> bool:
        """Whether a is strictly better than b, even where rounding makes their ratios equal."""
        if a.ratio != b.ratio or a.ratio == math.inf:
            return a.ratio < b.ratio
        if self.model.exact:  # Two different fractions can round to one float.
            return int(a.leaving) * int(b.volume) < int(b.leaving) * int(a.volume)
        return a.leaving == 0 and b.leaving > 0  # A true 0 beats a ratio that has underflowed.

    def is_side_1_smaller(self, cut: Candidate) -> bool:
        """Whether the user is told of side 1 of an allowed cut, and not of side 0."""
        if self.direction == "both" or self.model.symmetric:
            return cut.vol1 <= cut.vol0
        return self.direction == "out"

    def answer(self, cut: Candidate) -> Answer:
        """The cut as the user sees it."""
        model = self.model
        direction: Direction
        if self.is_side_1_smaller(cut):
            side = cut.side
            weights = cut.leaving, cut.entering
            direction = "out"
        else:
            side = other_side(cut.side)
            weights = cut.entering, cut.leaving
            direction = "in"
        if model.symmetric:  # Both directions weigh the same, so report the one that was asked.
            direction = self.direction

        mask = user_nodes(model, side)
        return Answer.of(mask, weights, (cut.vol1, cut.vol0), direction, model.scale)


def least_whole_volume(balance: float, total: float) -> float:
    """The least whole volume for which volume / total, as a Cut reports it, reaches the balance."""
    # The product may be rounded either way, so count up from safely below it.
    volume = float(max(math.ceil(balance * total) - 2, 0))
    while volume / total < balance:
        volume += 1
    return volume
