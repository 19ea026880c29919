"""The question as it was asked, and the cuts that answer it."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dsi._core import kernels
from dsi._model import Model
from dsi._types import Array, Direction, Side
from dsi.cut import Cut, Status

ROUNDING = 1e-12  # sums of real volumes that differ by this share count as equal


class Candidate(NamedTuple):
    """A cut measured from scratch. Its ratio is for the arcs that leave side 1."""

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
    def smaller_side(self) -> Side:
        return self.side if self.vol1 <= self.vol0 else self.side ^ np.uint8(1)


@dataclass(frozen=True)
class Problem:
    model: Model
    direction: Direction
    min_balance: float
    least: float  # the least and the most volume that the smaller side may have
    most: float
    floors: tuple[float, float]  # the least volumes of side 0 and of side 1

    @classmethod
    def ask(cls, model: Model, direction: Direction = "both", balance: float = 0.0) -> "Problem":
        total = model.net.total
        if model.whole_volumes:
            # The least whole volume whose balance, as a Cut reports it, passes.
            least = float(max(math.ceil(balance * total) - 2, 0))
            while least / total < balance:
                least += 1
            least, most = max(least, model.least_volume), total // 2
            larger = total - most
        else:
            least = max(balance * total, model.least_volume) * (1 - ROUNDING)
            most, larger = total / 2 * (1 + ROUNDING), total / 2 * (1 - ROUNDING)
        # "out" measures the arcs that leave the smaller side, so side 0 must be the larger.
        floors = {"both": (least, least), "out": (larger, least), "in": (least, larger)}
        chosen = floors["both" if model.symmetric else direction]
        return cls(model, direction, balance, least, most, chosen)

    @property
    def net(self) -> kernels.Network:
        return self.model.net

    @property
    def smaller_sides(self) -> tuple[int, ...]:
        """Which sides the smaller one may be, up to symmetry."""
        if self.model.symmetric:
            return (1,)
        return {"both": (1, 0), "out": (1,), "in": (0,)}[self.direction]

    @property
    def unit(self) -> float:
        """What turns a ratio into the conductance it would be without node weights, roughly."""
        return self.net.total / self.model.total_mass

    def assess(self, side: Side, *, mirror: bool = True) -> Candidate:
        """The cut or its mirror image, whichever is better; infinite if neither is allowed."""
        leaving, entering, vol1, vol0 = self.model.measure(side)
        floor0, floor1 = self.floors
        volume = min(vol0, vol1)
        forward = leaving / volume if vol0 >= floor0 and vol1 >= floor1 else math.inf
        backward = entering / volume if vol1 >= floor0 and vol0 >= floor1 else math.inf
        if mirror and (backward, entering) < (forward, leaving):
            return Candidate(
                self.model.lift_vector(side ^ 1), backward, entering, leaving, vol0, vol1
            )
        return Candidate(self.model.lift_vector(side), forward, leaving, entering, vol1, vol0)

    def is_wide(self, cut: Candidate) -> bool:
        """Whether so much weight crosses that annealing suits the cut better than a band does."""
        return cut.leaving + cut.entering > 0.03 * self.model.total_weight

    def beats(self, a: Candidate, b: Candidate) -> bool:
        if a.ratio == b.ratio < math.inf and self.model.exact:
            # Two different fractions can round to one float.
            return int(a.leaving) * int(b.volume) < int(b.leaving) * int(a.volume)
        return a.ratio < b.ratio

    def describe(
        self,
        best: Candidate,
        labels: Array,
        status: Status = "finished",
        history: tuple[float, ...] = (),
        lower_bound: float = 0.0,
    ) -> Cut:
        """The user's view of a candidate."""
        model = self.model
        one_way = self.direction != "both" and not model.symmetric
        side_one = self.direction == "out" if one_way else best.vol1 <= best.vol0
        n = model.n_nodes
        mask = best.side[:n].astype(bool) if side_one else best.side[:n] == 0
        if model.has_weightless:
            mask &= (model.mass[:n] > 0) | (self.net.vol[:n] > 0)  # isolated nodes are no part
        leaves = self.direction != "in" if model.symmetric else side_one
        optimal = status == "optimal" or best.leaving == 0
        return Cut(
            conductance=best.ratio,
            mask=mask,
            nodes=labels[mask],
            cut_out=best.leaving if side_one else best.entering,
            cut_in=best.entering if side_one else best.leaving,
            direction="out" if leaves else "in",
            volume=best.volume,
            balance=best.volume / (best.vol0 + best.vol1),
            lower_bound=best.ratio if optimal else min(lower_bound, best.ratio),
            optimal=optimal,
            status="optimal" if optimal else status,
            history=history or (best.ratio,),
        )
