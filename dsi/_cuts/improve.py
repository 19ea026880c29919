"""Improving a given cut, without any new start."""

import numpy as np

from dsi._core.steps import Kind, Step
from dsi._cuts.engine import MOVES, Engine, Plan
from dsi._cuts.presets import IMPROVING, IMPROVING_BANDS
from dsi._cuts.solver import Solved
from dsi._cuts.start import new_search
from dsi._model.problem import Candidate, Problem
from dsi._runtime.driver import Search


def improve_cut(problem: Problem, cut: Candidate) -> Solved:
    """Moves, bands, and MQI on both sides in both directions, until none of them gains."""

    def strategy(search: Search) -> None:
        engine = Engine(search, IMPROVING)
        search.best.offer(cut)
        before = None
        while search.best.cut is not before:
            before = search.best.cut
            engine.run(_plans_around(problem, before))

    search = new_search(problem)
    return Solved(search.best, search.run(strategy))


def _plans_around(problem: Problem, cut: Candidate) -> list[Plan]:
    bands = [Step(Kind.BAND, band_share=share) for share in IMPROVING_BANDS]
    plans = [Plan([MOVES, *bands], cut)]
    for nodes in (cut.side, cut.side ^ np.uint8(1)):
        for side in problem.smaller_sides:
            plans.append(Plan([Step(Kind.SUBSET, side, rate=cut.ratio)], mate=nodes))
    return plans
