"""Improving a given cut, without any new start."""

import numpy as np

from dsi._core.steps import Kind, Step
from dsi._model.problem import Candidate
from dsi._runtime.driver import Search
from dsi._search.plans import MOVES, Engine, Plan
from dsi._search.presets import DEFAULT

_THOROUGH = DEFAULT.tuning.but("flows", budget=200, max_rates=50, least_band_gain=0)
_THOROUGH = _THOROUGH.but("moves", least_pass_gain=0)
_BANDS = [Step(Kind.BAND, band_share=x) for x in (0.1, 0.5, 2)]


def improve_cut(cut: Candidate, search: Search) -> None:
    """Moves, bands, and MQI on both sides in both directions, until none of them gains."""
    best, engine = search.best, Engine(search, _THOROUGH)
    best.offer(cut)
    before = None
    while best.cut is not before:
        before = best.cut
        subsets = [
            Plan([Step(Kind.SUBSET, side, rate=before.ratio)], mate=half)
            for half in (before.side, before.side ^ np.uint8(1))
            for side in search.problem.smaller_sides
        ]
        engine.run([Plan([MOVES, *_BANDS], before), *subsets])
