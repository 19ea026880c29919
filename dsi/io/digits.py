"""How exact typed numbers are."""

from decimal import Decimal

import numpy as np

from dsi._core.types import Floats

_SAMPLE_ENTRIES = 1000  # This many entries show how many digits were typed.


def rounding_errors(values: Floats) -> Floats:
    """How far each may be off, if all were cut to the same decimals or significant digits.

    None of the values may be 0.
    """
    stride = len(values) // _SAMPLE_ENTRIES + 1
    typed = [Decimal(f"{value:.12g}").normalize().as_tuple() for value in values[::stride].tolist()]
    digits = max(len(number.digits) for number in typed)
    lowest_exponent = min(int(number.exponent) for number in typed)

    # The power of ten of each value's last digit.
    last_digit = np.floor(np.log10(abs(values))) + 1 - digits
    last_digit = np.maximum(last_digit, min(lowest_exponent, 0))
    return np.asarray(10.0**last_digit / 2)
