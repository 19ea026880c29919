"""The paper's subproblem in any norm: the x of p-norm 1 with the least max|x| - <x, s>.

Let t be the level above which the entries of |s| have a total excess of 1. If there is one, the
least value is minus the distance from s to the unit ball of the 1-norm, in the dual of the p-norm.
Clipping s at t gives the difference from the nearest point, whatever the norm. By Hölder's
inequality |x| is then in proportion to min(|s|, t) ** (1 / (p - 1)). Otherwise |x| is constant.
"""

import numpy as np

from dsi._core import kernels
from dsi._core.types import Floats


def solve_subproblem(s: Floats, p: float) -> Floats:
    in_1_norm = kernels.subproblem(s)
    if p == 1:
        return in_1_norm

    # The solution for the 1-norm keeps just the entries above the level.
    above = np.abs(s[in_1_norm != 0])
    level = (above / len(above)).sum() - 1 / len(above)
    heights = np.ones(len(s))
    if level > 0:
        heights = (np.minimum(np.abs(s), level) / level) ** (1 / (p - 1))

    x: Floats = np.where(s >= 0, heights, -heights) / np.linalg.norm(heights, p)
    return x
