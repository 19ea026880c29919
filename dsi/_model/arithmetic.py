"""Scaling by powers of two, and the tolerances. src_c/support/arithmetic.h is the other half.

Weights and volumes are scaled apart, each into the middle of the range of float64. That changes no
digit, so results are scaled back exactly, and are refused only where float64 cannot hold them.
"""

import math
import sys
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dsi._core.types import Floats
from dsi.messages import Message, Option

EXACT_SUMS = 2.0**53  # A float64 adds whole numbers exactly below this.
EXACT_SINGLES = 2.0**24  # A float32 holds every whole number up to this.
# The share by which mirrored entries of a symmetric matrix may differ after some arithmetic.
ASYMMETRY: dict[type, float] = {np.float32: 1e-5, np.float64: 1e-9}
MAX_SUM = 1e300  # Weights and volumes sum to less, so that a few such sums can still be added.
EQUAL_VOLUMES = 1e-12  # Sums of real volumes that differ by this share count as equal.
SUM_ERROR = 1e-9  # A plain sum of weights or volumes is right to this share.
PROMISED_TOLERANCE = 1e-9  # With real numbers, no cut beats an optimal one by more than this share.
LOAD_ERROR = 1e-6  # This is far above the relative error of a routing's loads.
SMALLEST_RATIO = sys.float_info.min  # Below this, float64 loses digits.

_SAFE_EXPONENT = 100  # Numbers within this many doublings of 1 need no scaling.
_MAX_EXPONENT = math.frexp(MAX_SUM)[1] - 1

OUT_OF_RANGE = Message(
    "the conductance lies outside the range of float64, 1e-308 to 1e308; scale the weights or the "
    "{} towards each other, or drop the lightest arcs",
    Option("node_weights"),
)


def safe_exponent(least: float, total: float) -> int:
    """The power of two that centres positive numbers, from `least` up to their `total`, on 1."""
    _, low = math.frexp(least)
    _, high = math.frexp(total)
    if low >= -_SAFE_EXPONENT and high <= _SAFE_EXPONENT:
        return 0
    centring = -(low + high) // 2
    # A range as wide as that of float64 has no room to move up.
    room_above = max(_MAX_EXPONENT - high, 0)
    return min(centring, room_above)


def times_power(values: ArrayLike, exponent: int) -> Any:
    """values * 2**exponent, which is infinite where it overflows."""
    with np.errstate(over="ignore", under="ignore"):
        return np.ldexp(values, exponent)


def check_sum(name: str | Option, values: Floats) -> None:
    """Raises ValueError unless the values sum to less than MAX_SUM."""
    with np.errstate(over="ignore"):
        total = values.sum()
    if not total < MAX_SUM:
        raise ValueError(Message("{} sum to more than 1e300; scale them all down", name))


def checked_ratio(weight: float, volume: float) -> float:
    """weight / volume. Raises ValueError if that overflows, or loses digits to underflow."""
    ratio = weight / volume
    if weight > 0 and not SMALLEST_RATIO <= ratio < math.inf:
        raise ValueError(OUT_OF_RANGE)
    return ratio


@dataclass(frozen=True)
class Scale:
    """The kernels see the user's weights times 2**weight, and volumes times 2**volume."""

    weight: int = 0
    volume: int = 0

    def user_weight(self, weight: float) -> float:
        return math.ldexp(weight, -self.weight)

    def user_volume(self, volume: float) -> float:
        return math.ldexp(volume, -self.volume)

    def user_ratio(self, ratio: float) -> float:
        if self.volume == self.weight:
            return ratio
        return float(times_power(ratio, self.volume - self.weight))

    def own_ratio(self, ratio: float) -> float:
        """The inverse of `user_ratio`."""
        return float(times_power(ratio, self.weight - self.volume))

    def user_bound(self, bound: float) -> float:
        """A lower bound in the user's units. One that underflows may round up, so it becomes 0."""
        bound = self.user_ratio(bound)
        return bound if bound >= SMALLEST_RATIO else 0.0
