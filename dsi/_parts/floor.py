"""Whether the usual floor has forced a cut through a clear cluster."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from dsi._core import kernels
from dsi._core.types import Array, Floats
from dsi._parts.clear import CLEAR_GAP
from dsi._parts.communities import Communities
from dsi._parts.grouping import Grouping
from dsi._parts.problem import PartsProblem
from dsi._parts.search import mended
from dsi._parts.survey import Survey
from dsi._runtime.scheduler import Scheduler

_AT_FLOOR = 1.25  # A part with less than this multiple of the floor may have been filled up to it.
_LOW_FLOOR = 0.01  # It is a share of the usual one.


def is_cut_by_floor(
    problem: PartsProblem, nodes: Grouping, part: Array, scheduler: Scheduler
) -> bool:
    """Whether one clear cluster is below the floor, and another is cut."""
    with suppress(kernels.OutOfTime):
        scheduler.check_time()
        if _gains_without_floor(problem, nodes, part):
            run = scheduler.new_run()
            base = Communities(nodes.merged(nodes.communities(1, run)), 1)
            survey = Survey(nodes, base, False, run)
            is_below = survey.clear_shares < problem.floor / nodes.graph.total
            return bool(is_below.any()) and len(survey.homes(part)) < len(survey.clear_shares)
    return False


def _gains_without_floor(problem: PartsProblem, nodes: Grouping, part: Array) -> bool:
    """Whether greedy moves under a low floor bring a conductance far down. Few graphs pass this
    quick test, and so few pay for a survey."""
    low = replace(problem, floor=_LOW_FLOOR * problem.floor)
    is_filled = np.bincount(part, nodes.graph.vol) < _AT_FLOOR * problem.floor
    if is_filled.any():
        before, after = (_conductances(nodes, x) for x in (part, mended(low, part).part))
        if (before > CLEAR_GAP * after)[is_filled].any():
            return True
    # Small clusters may share a part instead, so that a large one must be halved to make k.
    if nodes.connected(part).max() < problem.k:
        return False
    apart = mended(replace(low, connected=True), part)
    if apart.shortfall == np.inf:
        return False
    before, after = (_conductances(nodes, x).sum() for x in (part, apart.part))
    return bool(before > CLEAR_GAP * after)


def _conductances(nodes: Grouping, part: Array) -> Floats:
    g = nodes.merged(part).graph
    with np.errstate(all="ignore"):
        return g.out_degree / g.vol
