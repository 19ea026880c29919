"""The question as it was asked, and the cuts that answer it."""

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


class Candidate(NamedTuple):
    """A cut measured from scratch, in the model's units. Its ratio is for the arcs that leave side
    1, and is infinite if the cut is not allowed."""

    side: Side
    ratio: float
    leaving: float
    entering: float
    vol1: float
    vol0: float

    @property
    def volume(self) -> float:
        return min(self.vol0, self.vol1)

    @property
    def score(self) -> tuple[float, float]:
        return 0, self.ratio

    @property
    def smaller_side(self) -> Side:
        return self.side if self.vol1 <= self.vol0 else self.side ^ np.uint8(1)


class Answer(NamedTuple):
    """The smaller side of a cut, in the user's units and without helper nodes."""

    mask: Mask
    cut_out: float
    cut_in: float
    volume: float
    rest: float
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
        return checked_ratio(self.cut_out if self.direction == "out" else self.cut_in, self.volume)


def measure_side(model: Model, side: Side, direction: Direction) -> Answer:
    """Any cut. The direction is that of side 1, whether or not it is the smaller."""
    leaving, entering, inside, outside = model.measure(side)
    if inside > outside:
        side, direction = side ^ np.uint8(1), _OPPOSITE[direction]
        leaving, entering = entering, leaving
    mask = _user_nodes(model, side)
    return Answer.of(mask, (leaving, entering), (inside, outside), direction, model.scale)


def _user_nodes(model: Model, side: Side) -> Mask:
    n = model.n_nodes
    mask = side[:n].astype(bool)
    if model.has_weightless:  # Isolated nodes belong to no side.
        mask &= (model.arc_volumes[:n] > 0) | (model.digraph.vol[:n] > 0)
    return mask


@dataclass(frozen=True)
class Problem:
    model: Model
    direction: Direction
    min_balance: float
    least: float  # The smaller side's volume lies between this and `greatest`.
    greatest: float
    floors: tuple[float, float]  # Side 0 and side 1 must have these volumes.

    @classmethod
    def ask(cls, model: Model, direction: Direction = "both", balance: float = 0.0) -> "Problem":
        total = model.digraph.total
        if model.whole_volumes:
            least = max(least_whole_volume(balance, total), model.least_volume)
            greatest = min(total // 2, model.greatest_volume)
            larger = total - total // 2
        else:
            least = max(balance * total, model.least_volume) * (1 - EQUAL_VOLUMES)
            greatest = min(total / 2, model.greatest_volume) * (1 + EQUAL_VOLUMES)
            larger = total / 2 * (1 - EQUAL_VOLUMES)
        # "out" measures the arcs that leave the smaller side, so side 0 must be the larger.
        floors = {"both": (least, least), "out": (larger, least), "in": (least, larger)}
        chosen = floors["both" if model.symmetric else direction]
        return cls(model, direction, balance, least, greatest, chosen)

    @property
    def digraph(self) -> kernels.Digraph:
        return self.model.digraph

    @property
    def smaller_sides(self) -> tuple[int, ...]:
        """Which sides the smaller one may be, up to symmetry."""
        if self.model.symmetric:
            return (1,)
        return {"both": (1, 0), "out": (1,), "in": (0,)}[self.direction]

    @property
    def unit(self) -> float:
        """What turns a ratio into the conductance it would be without node weights, roughly."""
        return min(max(2 * self.greatest / self.model.total_arc_volume, SMALLEST_RATIO), MAX_SUM)

    def assess(self, side: Side, measures: tuple[float, ...] | None = None) -> Candidate:
        """The cut or its mirror image, whichever is better. `measures` are those of the kernel."""
        if measures is None or self.model.n_nodes < self.digraph.n:
            measures = self.model.measure(side)
        leaving, entering, vol1, vol0 = measures
        cut = Candidate(side, self._ratio(leaving, vol1, vol0), leaving, entering, vol1, vol0)
        if (self._ratio(entering, vol0, vol1), entering) < (cut.ratio, leaving):
            return self.mirrored(cut)
        return cut._replace(side=self.model.with_helpers(side))

    def directed(self, side: Side) -> Candidate:
        """The cut by the arcs that leave side 1, even if fewer enter it."""
        leaving, entering, vol1, vol0 = self.model.measure(side)
        return Candidate(side, self._ratio(leaving, vol1, vol0), leaving, entering, vol1, vol0)

    def mirrored(self, cut: Candidate) -> Candidate:
        side = self.model.with_helpers(cut.side ^ 1)
        ratio = self._ratio(cut.entering, cut.vol0, cut.vol1)
        return Candidate(side, ratio, cut.entering, cut.leaving, cut.vol0, cut.vol1)

    def _ratio(self, weight: float, vol1: float, vol0: float) -> float:
        is_allowed = vol0 >= self.floors[0] and vol1 >= self.floors[1]
        return weight / min(vol0, vol1) if is_allowed else math.inf

    def beats(self, a: Candidate, b: Candidate) -> bool:
        if a.ratio != b.ratio or a.ratio == math.inf:
            return a.ratio < b.ratio
        if self.model.exact:  # Two different fractions can round to one float.
            return int(a.leaving) * int(b.volume) < int(b.leaving) * int(a.volume)
        return a.leaving == 0 < b.leaving  # An underflow is no zero cut.

    def answer(self, cut: Candidate) -> Answer:
        model = self.model
        if self.direction == "both" or model.symmetric:
            smaller_is_one = cut.vol1 <= cut.vol0
        else:
            smaller_is_one = self.direction == "out"
        direction: Direction = "out" if smaller_is_one else "in"
        if model.symmetric:
            direction = self.direction
        side, weights = cut.side, (cut.leaving, cut.entering)
        if not smaller_is_one:
            side, weights = side ^ np.uint8(1), weights[::-1]
        mask = _user_nodes(model, side)
        return Answer.of(mask, weights, (cut.vol1, cut.vol0), direction, model.scale)


def least_whole_volume(balance: float, total: float) -> float:
    """The least whole volume whose balance, as a Cut reports it, passes."""
    volume = float(max(math.ceil(balance * total) - 2, 0))
    while volume / total < balance:
        volume += 1
    return volume
