"""Checks of single arguments, with messages that name the cause and the mend."""

import math
import numbers
import os
import sys
import warnings
from collections.abc import Callable, Collection
from typing import Any

import numpy as np

from dsi._core.types import Floats
from dsi.messages import DsiWarning, InputWarning, Message, Option

_NOT_REAL = (str, bytes, complex, np.complexfloating)
_PACKAGE_FOLDER = os.path.dirname(os.path.dirname(__file__)) + os.sep


class NegativeWeightError(ValueError):
    """A weight is below 0. Some callers know of a likely cause, and add it to the message."""


def warn(message: str, category: type[DsiWarning] = InputWarning) -> None:
    """Warn at the user's own line, however deep in the package the cause was found."""
    frame = sys._getframe()
    level = 1
    while frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE_FOLDER):
        frame = frame.f_back
        level += 1
    warnings.warn(category(message), stacklevel=level)


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        listed = ", ".join(map(repr, choices))
        raise ValueError(Message("{} must be one of {}, not {!r}", Option(name), listed, value))


def check_flag(name: str, value: object) -> None:
    """Refuse anything but True, False and None."""
    if value is not None and not isinstance(value, bool | np.bool_):
        raise TypeError(Message("{} must be True or False, not {!r}", Option(name), value))


def check_number(name: str, value: object, low: float, high: float = math.inf) -> float:
    """The value as a float, which must be from `low` to `high`. NaN is refused."""
    if isinstance(value, bool) or not isinstance(value, float | numbers.Real):
        raise TypeError(Message("{} must be a number, not {!r}", Option(name), value))
    if not low <= float(value) <= high:
        span = f"at least {low}" if high == math.inf else f"from {low} to {high}"
        raise ValueError(Message("{} must be {}, not {}", Option(name), span, value))
    return float(value)


def check_count(name: str, value: object, low: int) -> int:
    """The value as an int, which must be at least `low`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(Message("{} must be a whole number, not {!r}", Option(name), value))
    check_number(name, value, low)
    return int(value)


def as_floats(name: str | Option, values: Any) -> Floats:
    """A contiguous float64 array, which may share memory with `values`.

    `name` is what an error calls the values, in the plural.
    """
    if isinstance(values, np.ma.MaskedArray) and np.ma.getmaskarray(values).any():
        raise ValueError(
            Message("{} have masked entries; fill them first, as with .filled(0)", name)
        )

    array = np.asarray(values)
    if array.dtype.kind == "c":
        raise TypeError(
            Message("{} are complex; pass real numbers, such as their magnitudes", name)
        )
    if array.dtype.kind == "O":
        for value in array.flat:
            if isinstance(value, _NOT_REAL) or not hasattr(value, "__float__"):
                raise TypeError(Message("{} must be real numbers, but one is {!r}", name, value))
    elif array.dtype.kind not in "biuf":
        raise TypeError(Message("{} must be real numbers, but their type is {}", name, array.dtype))

    try:
        with np.errstate(over="ignore"):
            return np.require(array, np.float64, ["C", "A", "E"])  # Contiguous, aligned, plain.
    except OverflowError:
        raise ValueError(Message("{} are too large for float64; scale them down", name)) from None


def as_weights(
    name: str | Option, values: Any, place: Callable[[int], str] = "entry {}".format
) -> Floats:
    """Finite, nonnegative floats. `place` describes a flat index for the error message."""
    weights = as_floats(name, values)
    if weights.size == 0 or (weights.min() >= 0 and weights.max() < math.inf):
        return weights

    is_valid = (weights >= 0) & (weights < math.inf)
    index = int(np.argmin(is_valid))
    value = weights.flat[index]
    error_class: type[ValueError] = ValueError
    if math.isnan(value):
        cause = "NaN"
    elif math.isinf(value):
        cause = "infinite"
    else:
        cause = "negative"
        error_class = NegativeWeightError
    raise error_class(
        Message(
            "{} must be finite and at least 0, but {} is {} ({}); drop or replace such values",
            name,
            place(index),
            cause,
            value,
        )
    )


def as_vector(name: str, values: Any, n: int) -> Floats:
    """One finite number for each of n nodes."""
    option = Option(name)
    vector = as_floats(Message("the entries of {}", option), values)
    if vector.shape != (n,):
        raise ValueError(
            Message("{} needs one number for each of the {} nodes, not {}", option, n, vector.shape)
        )
    if not np.isfinite(vector).all():
        raise ValueError(
            Message("{} holds NaN or infinite entries; every entry must be finite", option)
        )
    return vector
