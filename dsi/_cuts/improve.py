"""Improving a given cut, without any new start."""

from functools import partial

import numpy as np

from dsi._core.steps import Kind, Step
from dsi._cuts.directions import Directions
from dsi._cuts.engine import MOVES, Engine, Plan
from dsi._cuts.presets import IMPROVING, IMPROVING_BANDS
from dsi._cuts.solver import Solved
from dsi._cuts.start import new_search
from dsi._model.confinement import ConfinedProblem
from dsi._model.problem import Candidate, Problem
from dsi._runtime.driver import Search


def improve_cut(problem: Problem, cut: Candidate) -> Solved:
    """Moves, bands, and MQI on both sides in both directions, until none of them gains."""

    def strategy(search: Search) -> None:
        search.best.offer(cut)
        if not isinstance(problem, ConfinedProblem):
            _improve(search)
            return
        directions = Directions(search)
        for one in directions.each:
            directions.take_turn(one, partial(_improve, one.search))

    search = new_search(problem)
    return Solved(search.best, search.run(strategy))


def _improve(search: Search) -> None:
    engine = Engine(search, IMPROVING)
    before = None
    while search.best.cut is not before:
        before = search.best.cut
        engine.run(_plans_around(search.problem, before))


def _plans_around(problem: Problem, cut: Candidate) -> list[Plan]:
    bands = [Step(Kind.BAND, band_share=share) for share in IMPROVING_BANDS]
    plans = [Plan([MOVES, *bands], cut)]
    for nodes in (cut.side, cut.side ^ np.uint8(1)):
        for side in problem.smaller_sides:
            plans.append(Plan([Step(Kind.SUBSET, side, rate=cut.ratio)], mate=nodes))
    return plans
