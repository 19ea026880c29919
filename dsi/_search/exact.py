"""method="exact": the default solver and the bounds by turns, then the bounds alone."""

from dataclasses import replace

from dsi._bounds.gap import Bounds
from dsi._core.types import Array, Effort
from dsi._runtime.driver import Search
from dsi._search import auto
from dsi._search.presets import PRESETS

_BOUND_SHARE = 3  # A unit of the search's work is slower, and buys the bounds so many units.


def solve(search: Search, effort: Effort, start: Array | None) -> None:
    begin(search, effort, start).advance()


def begin(search: Search, effort: Effort, start: Array | None) -> Bounds:
    """Returns when only the bounds are left to run."""
    best, bounds = search.best, Bounds(search)
    # The bounds, and not more rounds, get what is left of a time limit.
    stopping = PRESETS[effort].stopping._replace(uses_time_limit=False)
    for work in auto.stages(search, replace(PRESETS[effort], stopping=stopping), start):
        # The further the cut is above what is asked, the less a better one would help.
        bounds.advance(_BOUND_SHARE * work * best.cut.ratio / (best.sufficient_bound or 1))
    return bounds
