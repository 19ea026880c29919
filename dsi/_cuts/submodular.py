"""Dinkelbach's iteration for a submodular cut function, with Wolfe's method for each step."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from dsi._core.types import Array, Floats, Mask

_MAX_VERTICES = 100  # One convex subproblem gets so many greedy vectors.
_CONVERGED = 1e-10  # Wolfe's method ends at this duality gap, in units of the largest entry.
_NEGLIGIBLE = 1e-12  # A vertex with less weight leaves the mixture.


def descend(
    cut: Callable[[Mask], float], vol: Floats, random: np.random.Generator
) -> Iterator[tuple[float, Mask]]:
    """Ever better sets, with the ratio of the weight that leaves them."""
    best, ratio = np.zeros(len(vol), bool), math.inf

    def consider(mask: Mask) -> float:
        nonlocal best, ratio
        weight, smaller = cut(mask), min(vol @ mask, vol @ ~mask)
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
    for _ in range(_MAX_VERTICES):
        vertex = (greedy(np.argsort(x, kind="stable")) - shift) / unit
        if x @ (x - vertex) <= _CONVERGED:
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
            points, mix = points[mix > _NEGLIGIBLE], mix[mix > _NEGLIGIBLE]
        mix, x = affine, affine @ points
    return x
