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
_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep


def warn(message: str, category: type[DsiWarning] = InputWarning) -> None:
    """Warn at the user's own line, however deep in the package the cause was found."""
    frame = sys._getframe()
    level = 1
    while frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE):
        frame = frame.f_back
        level += 1
    warnings.warn(category(message), stacklevel=level)


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        listed = ", ".join(map(repr, choices))
        raise ValueError(Message("{} must be one of {}, not {!r}", Option(name), listed, value))


def check_flag(name: str, value: object) -> None:
    if value is not None and not isinstance(value, bool | np.bool_):
        raise TypeError(Message("{} must be True or False, not {!r}", Option(name), value))


def check_number(name: str, value: Any, low: float, high: float = math.inf) -> float:
    if isinstance(value, bool) or not isinstance(value, float | numbers.Real):
        raise TypeError(Message("{} must be a number, not {!r}", Option(name), value))
    if not low <= float(value) <= high:
        span = f"at least {low}" if high == math.inf else f"from {low} to {high}"
        raise ValueError(Message("{} must be {}, not {}", Option(name), span, value))
    return float(value)


def check_count(name: str, value: Any, low: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(Message("{} must be a whole number, not {!r}", Option(name), value))
    check_number(name, value, low)
    return int(value)


def as_floats(name: str, values: Any) -> Floats:
    """A contiguous float64 array, which may share memory with `values`."""
    if isinstance(values, np.ma.MaskedArray) and np.ma.getmaskarray(values).any():
        raise ValueError(f"{name} have masked entries; fill them first, as with .filled(0)")
    array = np.asarray(values)
    if array.dtype.kind == "c":
        raise TypeError(f"{name} are complex; pass real numbers, such as their magnitudes")
    if array.dtype.kind == "O":
        for value in array.flat:
            if value is None or isinstance(value, _NOT_REAL) or not hasattr(value, "__float__"):
                raise TypeError(f"{name} must be real numbers, but one is {value!r}")
    elif array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must be real numbers, but their type is {array.dtype}")
    try:
        with np.errstate(over="ignore"):
            return np.require(array, np.float64, ["C", "A", "E"])
    except OverflowError:
        raise ValueError(f"{name} are too large for float64; scale them down") from None


def as_weights(name: str, values: Any, place: Callable[[int], str] = "entry {}".format) -> Floats:
    """Finite, nonnegative floats. `place` describes a flat index for the error message."""
    weights = as_floats(name, values)
    if weights.size and not (weights.min() >= 0 and weights.max() < math.inf):
        index = int(np.argmin((weights >= 0) & (weights < math.inf)))
        value = weights.flat[index]
        cause = "NaN" if math.isnan(value) else "infinite" if math.isinf(value) else "negative"
        raise ValueError(
            f"{name} must be finite and at least 0, but {place(index)} is {cause} ({value}); "
            "drop or replace such values"
        )
    return weights


def as_vector(name: str, values: Any, n: int) -> Floats:
    """One finite number for each of n nodes."""
    vector = as_floats(f"the entries of {name}", values)
    if vector.shape != (n,):
        raise ValueError(f"{name} needs one number for each of the {n} nodes, not {vector.shape}")
    if not np.isfinite(vector).all():
        raise ValueError(f"{name} holds NaN or infinite entries; every entry must be finite")
    return vector
