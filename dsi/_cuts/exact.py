"""method="exact": the default solver and the bounds by turns, and then the bounds alone."""

from dataclasses import replace

from dsi._bounds.schedule import Bounds
from dsi._core.types import Array, Effort
from dsi._cuts import auto
from dsi._cuts.presets import PRESETS
from dsi._runtime.driver import Search

# The bounds get so many units of work for each unit of the search, whose units take longer.
_BOUND_WORK = 3


def solve(search: Search, effort: Effort, start: Array | None) -> None:
    begin(search, effort, start).advance()


def begin(search: Search, effort: Effort, start: Array | None) -> Bounds:
    """Run the search and the bounds by turns. Returns when only the bounds are left to run."""
    best = search.best
    bounds = Bounds(search)
    # The bounds, and not more rounds, get what is left of a time limit.
    preset = PRESETS[effort]
    preset = replace(preset, stopping=preset.stopping._replace(uses_time_limit=False))
    for work in auto.stages(search, preset, start):
        # The further the cut is above the bound that is asked for, the less a better cut helps.
        bounds.advance(_BOUND_WORK * work * best.cut.ratio / (best.sufficient_bound or 1))
    return bounds
