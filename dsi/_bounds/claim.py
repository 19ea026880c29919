"""What a bound sets out to prove."""

import math
from fractions import Fraction
from typing import NamedTuple

from dsi._model.arithmetic import PROMISED_TOLERANCE
from dsi._runtime.best import Proof
from dsi._runtime.driver import Search

_ROUND_UP = 1 + 2**-40  # This factor makes up for the rounding of a fraction to a double.


class Claim(NamedTuple):
    """That no allowed cut is below cut / vol. It is a dsi_claim, from src_c/proof/proof.h."""

    floors: tuple[float, float]
    least: float  # The smaller side's volume lies between this and `greatest`.
    greatest: float
    lightest: float  # No cut weighs less.
    gcds: tuple[int, int]  # They divide every cut's weight and volume, or are 0.
    exact: bool  # Whether ties with cut / vol must be compared as exact fractions.
    cut: float
    vol: float
    bound: float | None = None  # The lower bound that it shows, if that is less than optimality.

    @classmethod
    def of(cls, search: Search, target: float = math.inf) -> "Claim":
        """The claim that would end the search, or the claim of the target if that is lower."""
        problem = search.problem
        model = problem.model
        best = search.best.cut
        optimality = cls(
            floors=problem.floors,
            least=problem.least,
            greatest=problem.greatest,
            lightest=model.lightest if model.is_connected else 0.0,
            gcds=model.gcds,
            exact=model.exact,
            cut=best.leaving,
            vol=best.volume,
        )
        bound = min(search.best.sufficient_bound, target)
        # The kernels may prove less than they are asked to, by up to half of this tolerance.
        asked = bound * (1 + PROMISED_TOLERANCE)
        if 0 < asked < best.ratio:
            return optimality._replace(exact=False, cut=asked, vol=1.0, bound=bound)
        return optimality

    @property
    def ceiling(self) -> float:
        """Just above the highest ratio that a better cut can have, which whole numbers limit."""
        weight_gcd, volume_gcd = self.gcds
        if not weight_gcd or not self.cut or self.greatest < volume_gcd:
            return math.inf
        # Every ratio is this unit times a fraction with a limited denominator.
        unit = Fraction(weight_gcd, volume_gcd)
        max_denominator = int(self.greatest) // volume_gcd
        claimed = Fraction(self.cut) / Fraction(self.vol) / unit
        below = fraction_below(claimed, max_denominator)
        if below == 0:  # The kernels need a positive ratio, and no cut lies between 0 and this one.
            below = Fraction(1, 2 * max_denominator)
        return float(below * unit) * _ROUND_UP

    def proved(self) -> Proof:
        """What follows once the claim is shown."""
        if self.bound is None:
            return Proof(optimal=True)
        return Proof(self.bound)


def fraction_below(x: Fraction, limit: int) -> Fraction:
    """The greatest fraction below x whose denominator is at most the limit."""
    nearest = x.limit_denominator(limit)
    if nearest < x:
        return nearest
    # Neighbours p / q < a / b in a Farey sequence have a q - b p = 1, with q as large as can be.
    a, b = nearest.as_integer_ratio()
    q = limit - (limit - pow(a, -1, b)) % b
    return Fraction((a * q - 1) // b, q)
