"""What a bound sets out to prove, and the interface that all bounds share."""

import math
from fractions import Fraction
from typing import NamedTuple, Protocol

from dsi._model.arithmetic import PROMISED_TOLERANCE
from dsi._runtime.best import Proof
from dsi._runtime.driver import Search

_ABOVE = 1 + 2**-40  # This factor lifts a fraction clear of its own rounding.


class Claim(NamedTuple):
    """That no allowed cut beats cut / vol. The fields of dsi_claim."""

    floors: tuple[float, float]
    least: float
    greatest: float
    lightest: float
    gcds: tuple[int, int]
    exact: bool
    cut: float
    vol: float
    sufficient: float | None = None  # A claim weaker than optimality shows this bound.

    @classmethod
    def of(cls, search: Search, aim: float = math.inf) -> "Claim":
        """The claim that would end the search, or else the aim, if that is lower."""
        problem, best = search.problem, search.best.cut
        model = problem.model
        lightest = model.lightest if model.is_connected else 0.0
        facts = problem.floors, problem.least, problem.greatest, lightest, model.gcds
        sufficient = min(search.best.sufficient_bound, aim)
        # The kernels may prove less than they are asked to, by up to half of this tolerance.
        if 0 < (asked := sufficient * (1 + PROMISED_TOLERANCE)) < best.ratio:
            return cls(*facts, False, asked, 1.0, sufficient)
        return cls(*facts, model.exact, best.leaving, best.volume)

    @property
    def ceiling(self) -> float:
        """Just above the highest ratio that a better cut can have, which whole numbers limit."""
        weight, volume = self.gcds
        if not weight or not self.cut or self.greatest < volume:
            return math.inf
        unit = Fraction(weight, volume)
        ratio = Fraction(self.cut) / Fraction(self.vol) / unit
        denominators = int(self.greatest) // volume
        below = max(fraction_below(ratio, denominators), Fraction(1, 2 * denominators))
        return float(below * unit) * _ABOVE

    def proved(self) -> Proof:
        return Proof(self.sufficient or 0.0, self.sufficient is None)


def fraction_below(x: Fraction, limit: int) -> Fraction:
    """The greatest fraction below x whose denominator is at most the limit."""
    nearest = x.limit_denominator(limit)
    if nearest < x:
        return nearest
    # Neighbours p / q < a / b in a Farey sequence have a q - b p = 1, with q as large as can be.
    a, b = nearest.as_integer_ratio()
    q = limit - (limit - pow(a, -1, b)) % b
    return Fraction((a * q - 1) // b, q)


class Bound(Protocol):
    @property
    def prospect(self) -> float:
        """The lower bound that it may hope for from a few times its work so far."""

    @property
    def next_work(self) -> float:
        """Roughly what its next round will take."""

    def advance(self) -> Proof:
        """Do one round of work, and report what is proved so far."""
