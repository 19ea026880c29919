"""Conductance under a user's own submodular cut function.

A cut function takes a boolean mask over the nodes and returns the weight that leaves that set. The
conductance of S is min(cut(S), cut(not S)) / min(vol S, vol not S).
"""

import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np

from dsi._core.types import Mask
from dsi._cuts.submodular import descend
from dsi._model.arithmetic import MAX_SUM, OUT_OF_RANGE, PROMISED_TOLERANCE
from dsi._model.checks import as_weights, check_count, check_number
from dsi._model.labels import label_array
from dsi._model.problem import Answer
from dsi.cut import Cut, build_cut

__all__ = ["find_violation", "min_conductance"]


def min_conductance(
    cut: Callable[[Mask], float],
    volumes: Any,
    *,
    labels: Iterable[Any] | None = None,
    starts: int = 8,
    rng: Any = 0,
) -> Cut:
    """A set of low conductance that no single flip improves.

    From each random start, Dinkelbach's iteration replaces the denominator by a subgradient of its
    Lovász extension, and minimises the convex rest with Wolfe's minimum-norm-point method.

    Parameters
    ----------
    cut
        Submodular, finite, at least 0, and 0 on the empty set.
    volumes
        One number for each node, at least 0.

    Notes
    -----
    A start takes up to 100 n calls of `cut` for each of a handful of steps, which suits up to a few
    hundred nodes. Nothing is proved: `optimal` is true only for a conductance of 0.

    Examples
    --------
    >>> def path(mask):
    ...     return (mask[:-1] != mask[1:]).sum()
    >>> min_conductance(path, [1, 2, 2, 2, 2, 1]).conductance
    0.2
    """
    vol = as_weights("volumes", volumes)
    if vol.ndim != 1 or np.count_nonzero(vol) < 2:
        raise ValueError("volumes needs one number for each node, and two or more of them positive")
    names = label_array(range(len(vol)) if labels is None else labels)
    if len(names) != len(vol):
        raise ValueError(f"there are {len(names)} labels for {len(vol)} volumes")
    if _call(cut, np.zeros(len(vol), bool)) != 0:
        raise ValueError("the cut function must be 0 on the empty set; subtract that value")
    random, history = np.random.default_rng(rng), [math.inf]
    best = np.zeros(len(vol), bool)
    for _ in range(check_count("starts", starts, 1)):
        for ratio, mask in descend(partial(_call, cut), vol, random):
            if ratio < history[-1]:
                best = mask
                history.append(ratio)
    if not best.any():
        raise ValueError(OUT_OF_RANGE)
    mask = best if vol @ best <= vol @ ~best else ~best
    weights, volumes = (_call(cut, mask), _call(cut, ~mask)), (vol @ mask, vol @ ~mask)
    return build_cut(Answer.of(mask, weights, volumes, "both"), names, earlier=history[1:-1])


def find_violation(
    cut: Callable[[Mask], float], n: int, *, samples: int = 1000, rng: Any = 0
) -> tuple[Mask, Mask] | None:
    """Two sets of the n nodes with cut(S) + cut(T) < cut(S | T) + cut(S & T), beyond rounding.

    It tries random pairs, at four calls each, so None is evidence and not a proof.

    >>> find_violation(lambda mask: mask.sum() ** 2, 2) is None
    False
    """
    n, random = check_count("n", n, 2), np.random.default_rng(rng)
    for k in range(check_count("samples", samples, 1)):
        first = random.random(n) < random.random()
        second = random.random(n) < random.random()
        if k % 2:  # Every violation implies one between sets that differ in two nodes.
            pair, second = random.choice(n, 2, replace=False), first.copy()
            first[pair], second[pair] = (True, False), (False, True)
        apart = _call(cut, first) + _call(cut, second)
        if apart < (_call(cut, first | second) + _call(cut, first & second)) * (
            1 - PROMISED_TOLERANCE
        ):
            return first, second
    return None


def _call(cut: Callable[[Mask], float], mask: Mask) -> float:
    value = cut(mask.copy())
    value = float(value) if isinstance(value, bool | np.bool_) else value
    return check_number("the cut function's value", value, 0, MAX_SUM)
