"""Conductance under a user's own submodular cut function.

A cut function takes a boolean mask over the nodes and returns the weight that leaves that set. The
conductance of S is ``min(cut(S), cut(~S)) / min(vol(S), vol(~S))``.
"""

import math
from collections.abc import Callable, Hashable, Iterable
from functools import partial
from typing import Any

import numpy as np

from dsi._core.types import Array, Floats, Mask
from dsi._cuts.submodular import descend
from dsi._model.arithmetic import MAX_SUM, OUT_OF_RANGE, PROMISED_TOLERANCE
from dsi._model.checks import as_weights, check_count, check_number
from dsi._model.labels import label_array
from dsi._model.problem import Answer
from dsi.cut import Cut, build_cut
from dsi.messages import Message, Option

__all__ = ["find_violation", "min_conductance"]


def min_conductance(
    cut: Callable[[Mask], float],
    volumes: Any,
    *,
    labels: Iterable[Hashable] | None = None,
    starts: int = 8,
    rng: Any = 0,
) -> Cut:
    """Find a set of low conductance under your own cut function.

    From each random start, Dinkelbach's iteration replaces the denominator by a subgradient of its
    Lovász extension, and minimises the convex rest with Wolfe's minimum-norm-point method.

    Parameters
    ----------
    cut : callable
        It takes a boolean mask over the nodes, and returns the weight that leaves that set. It
        must be submodular, finite, at least 0, and 0 on the empty set.
    volumes : array_like
        A number for each node, at least 0. Two or more must be positive.
    labels : iterable, optional
        The names of the nodes. By default they are numbered from 0.
    starts : int, default 8
        The number of random starts.
    rng : int or numpy.random.Generator, default 0
        The seed, or anything else that `numpy.random.default_rng` takes.

    Returns
    -------
    Cut
        A cut that no move of a single node improves. Nothing is proved: ``optimal`` is true only
        for a conductance of 0.

    Raises
    ------
    ValueError
        If the volumes, the labels or a value of `cut` are not as described.

    See Also
    --------
    find_violation : Test whether a function is submodular, which is not checked here.

    Notes
    -----
    With n nodes, a start takes up to 100 n calls of `cut` in each of a handful of iterations. That
    suits up to a few hundred nodes.

    Examples
    --------
    The edges of a path that a set cuts:

    >>> import dsi
    >>> def edges_cut(mask):
    ...     return (mask[:-1] != mask[1:]).sum()
    >>> dsi.submodular.min_conductance(edges_cut, volumes=[1, 2, 2, 2, 2, 1]).conductance
    0.2
    """
    volumes = _as_volumes(volumes)
    n = len(volumes)
    names = _as_labels(labels, n)
    checked_cut = partial(_checked_value, cut)
    if checked_cut(np.zeros(n, bool)) != 0:
        raise ValueError("the cut function must be 0 on the empty set; subtract that value")
    random = np.random.default_rng(rng)
    starts = check_count("starts", starts, 1)

    best = np.zeros(n, bool)
    best_ratio = math.inf
    history = []
    for _ in range(starts):
        for ratio, mask in descend(checked_cut, volumes, random):
            if ratio < best_ratio:
                best = mask
                best_ratio = ratio
                history.append(ratio)
    if not best.any():
        raise ValueError(OUT_OF_RANGE)

    smaller = best if volumes @ best <= volumes @ ~best else ~best
    weights = (checked_cut(smaller), checked_cut(~smaller))
    side_volumes = (volumes @ smaller, volumes @ ~smaller)
    answer = Answer.of(smaller, weights, side_volumes, "both")
    return build_cut(answer, names, earlier=history[:-1])


def _as_volumes(given: Any) -> Floats:
    option = Option("volumes")
    volumes = as_weights(option, given)
    if volumes.ndim != 1 or np.count_nonzero(volumes) < 2:
        raise ValueError(
            Message("{} needs one number for each node, and two or more of them positive", option)
        )
    return volumes


def _as_labels(given: Iterable[Hashable] | None, n: int) -> Array:
    labels = label_array(range(n) if given is None else given)
    if len(labels) != n:
        raise ValueError(f"there are {len(labels)} labels for {n} volumes")
    return labels


def find_violation(
    cut: Callable[[Mask], float], n: int, *, samples: int = 1000, rng: Any = 0
) -> tuple[Mask, Mask] | None:
    """Look for two sets which show that a function is not submodular.

    Parameters
    ----------
    cut : callable
        As for `min_conductance`.
    n : int
        The number of nodes, at least 2.
    samples : int, default 1000
        The number of random pairs of sets to try, at four calls each.
    rng : int or numpy.random.Generator, default 0
        As for `min_conductance`.

    Returns
    -------
    tuple of two numpy.ndarray of bool, or None
        Masks S and T with ``cut(S) + cut(T) < cut(S | T) + cut(S & T)``, beyond rounding. None
        means that no such pair was found, which is evidence and not a proof.

    Raises
    ------
    ValueError
        If a value of `cut` is negative or not finite.

    Examples
    --------
    The root of a set's size is submodular, and its square is not.

    >>> import dsi
    >>> dsi.submodular.find_violation(lambda mask: int(mask.sum()) ** 0.5, 5) is None
    True
    >>> dsi.submodular.find_violation(lambda mask: int(mask.sum()) ** 2, 5) is None
    False
    """
    n = check_count("n", n, 2)
    random = np.random.default_rng(rng)
    samples = check_count("samples", samples, 1)
    checked_cut = partial(_checked_value, cut)

    for sample in range(samples):
        first, second = _random_pair(n, random, are_near=sample % 2 == 1)
        apart = checked_cut(first) + checked_cut(second)
        together = checked_cut(first | second) + checked_cut(first & second)
        if apart < together * (1 - PROMISED_TOLERANCE):
            return first, second
    return None


def _random_pair(n: int, random: np.random.Generator, *, are_near: bool) -> tuple[Mask, Mask]:
    """Two sets. Near ones differ in just two nodes: any violation implies one of that kind."""
    first = random.random(n) < random.random()
    second = random.random(n) < random.random()
    if are_near:
        two_nodes = random.choice(n, 2, replace=False)
        second = first.copy()
        first[two_nodes] = (True, False)
        second[two_nodes] = (False, True)
    return first, second


def _checked_value(cut: Callable[[Mask], float], mask: Mask) -> float:
    value = cut(mask.copy())  # The user's function may change its argument.
    if isinstance(value, bool | np.bool_):
        value = float(value)
    return check_number("the cut function's value", value, 0, MAX_SUM)
