"""Conductance under a user's own submodular cut function.

A cut function takes a boolean mask over the nodes and returns the weight that leaves that set. The
conductance of S is min(cut(S), cut(not S)) / min(vol S, vol not S).
"""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from dsi._checks import as_weights, check_count, check_number
from dsi._labels import label_array
from dsi._types import Array, Floats, Mask
from dsi.cut import Cut, unproved_cut

__all__ = ["find_violation", "min_conductance"]

_MOST_VERTICES = 100  # greedy vectors for one convex subproblem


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
        for ratio, mask in _descend(cut, vol, random):
            if ratio < history[-1]:
                best = mask
                history.append(ratio)
    mask = best if vol @ best <= vol @ ~best else ~best
    weights, volume = (_call(cut, mask), _call(cut, ~mask)), float(vol @ mask)
    return unproved_cut(mask, names[mask], weights, volume, float(vol.sum()), history[1:-1])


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
        if k % 2:  # every violation implies one between sets that differ in two nodes
            pair, second = random.choice(n, 2, replace=False), first.copy()
            first[pair], second[pair] = (True, False), (False, True)
        apart = _call(cut, first) + _call(cut, second)
        if apart < (_call(cut, first | second) + _call(cut, first & second)) * (1 - 1e-9):
            return first, second
    return None


def _call(cut: Callable[[Mask], float], mask: Mask) -> float:
    value = cut(mask.copy())
    value = float(value) if isinstance(value, bool | np.bool_) else value
    return check_number("the cut function's value", value, 0, 1e300)


def _descend(
    cut: Callable[[Mask], float], vol: Floats, random: np.random.Generator
) -> Iterator[tuple[float, Mask]]:
    """Ever better sets, with the ratio of the weight that leaves them."""
    best, ratio = np.zeros(len(vol), bool), math.inf

    def consider(mask: Mask) -> float:
        nonlocal best, ratio
        weight, smaller = _call(cut, mask), min(vol @ mask, vol @ ~mask)
        if smaller > 0 and weight / smaller < ratio:
            best, ratio = mask, float(weight / smaller)
        return weight

    def greedy(order: Array) -> Floats:
        """A vertex of the base polytope. Each level set on the way is a candidate."""
        rank = np.argsort(order)
        return np.diff([consider(rank <= k) for k in range(len(vol))], prepend=0.0)[rank]

    order = random.permutation(len(vol))
    greedy(order)
    while True:
        yield ratio, best
        before, flips = ratio, best ^ np.eye(len(vol), dtype=bool)
        order = order[np.argsort(~best[order], kind="stable")]
        prefix = np.cumsum(vol[order])
        slope = np.diff(np.minimum(prefix, prefix[-1] - prefix), prepend=0.0)[np.argsort(order)]
        order = np.argsort(_least_norm(greedy, before * slope, order), kind="stable")
        if ratio == before:
            for mask in (~best, *flips, *~flips):
                consider(mask)
        if ratio == before:
            return


def _least_norm(greedy: Callable[[Array], Floats], shift: Floats, order: Array) -> Floats:
    """Wolfe's method on the base polytope less `shift`. Its negative entries are a minimiser."""
    x = greedy(order) - shift
    unit = max(np.abs(x).max(), np.abs(shift).max()) or 1.0
    x = x / unit
    points, mix = x[None], np.ones(1)
    for _ in range(_MOST_VERTICES):
        vertex = (greedy(np.argsort(x, kind="stable")) - shift) / unit
        if x @ (x - vertex) <= 1e-10:
            break
        points, mix = np.vstack([points, vertex]), np.append(mix, 0)
        while True:
            # The least-norm point of the affine hull; step towards it while inside the convex one.
            steps = np.linalg.lstsq((points[1:] - points[0]).T, -points[0], rcond=None)[0]
            affine = np.append(1 - steps.sum(), steps)
            if (affine >= 0).all():
                break
            outside = affine < 0
            mix = mix + (affine - mix) * (mix[outside] / (mix - affine)[outside]).min()
            points, mix = points[mix > 1e-12], mix[mix > 1e-12]
        mix, x = affine, affine @ points
    return x
