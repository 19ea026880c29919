"""method="exact": the default solver and the bounds by turns, then the bounds alone."""

from dsi._bounds.gap import Bounds
from dsi._core.types import Effort, Floats
from dsi._runtime.search import Search
from dsi._search import auto
from dsi._search.presets import PRESETS

_BOUND_SHARE = 3  # the bounds' work for each unit of the search's, which is slower


def solve(search: Search, effort: Effort, start: Floats | None) -> None:
    best, bounds = search.best, Bounds(search)
    for work in auto.stages(search, PRESETS[effort], start):
        # The further the cut is above what is asked, the less a better one would help.
        bounds.advance(_BOUND_SHARE * work * best.cut.ratio / (best.sufficient_bound or 1))
    bounds.advance()
