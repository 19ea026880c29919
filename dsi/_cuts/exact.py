"""method="exact": the default solver and the bounds by turns, and then the bounds alone."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import TypeAlias

from dsi._bounds.schedule import Bounds
from dsi._core.types import Array, Effort
from dsi._cuts import auto
from dsi._cuts.directions import Directions, OneDirection
from dsi._cuts.presets import PRESETS
from dsi._model.confinement import ConfinedProblem
from dsi._runtime.driver import Search

# The bounds get so many units of work for each unit of the search, whose units take longer.
_BOUND_WORK = 3
_TURN_WORK = 10**7  # With `within`, the directions take turns of so much work.


class _BoundsOfDirections:
    """The bounds of a search with `within`. The direction with the lower one gets the work."""

    def __init__(self, search: Search, effort: Effort, start: Array | None) -> None:
        self._directions = Directions(search)
        self._bounds = {one: Bounds(one.search) for one in self._directions.each}

        def stages(one: OneDirection) -> Iterator[None]:
            return _stages(one.search, self._bounds[one], effort, one.start_from(start))

        self._directions.take_turns(stages)

    @property
    def is_exhausted(self) -> bool:
        """Whether more work would show nothing more."""
        return all(one.is_done for one in self._bounds)

    def advance(self, work: float = math.inf) -> None:
        while work > 0 and not self.is_exhausted:
            unproved = [one for one in self._bounds if not one.is_done]
            lowest = min(unproved, key=lambda one: one.search.best.lower_bound)
            self._directions.take_turn(lowest, partial(self._bounds[lowest].advance, _TURN_WORK))
            work -= _TURN_WORK


AnyBounds: TypeAlias = Bounds | _BoundsOfDirections


def solve(search: Search, effort: Effort, start: Array | None) -> None:
    begin(search, effort, start).advance()


def begin(search: Search, effort: Effort, start: Array | None) -> AnyBounds:
    """Run the search and the bounds by turns. Returns when only the bounds are left to run."""
    if isinstance(search.problem, ConfinedProblem):
        return _BoundsOfDirections(search, effort, start)
    bounds = Bounds(search)
    for _ in _stages(search, bounds, effort, start):
        pass
    return bounds


def _stages(search: Search, bounds: Bounds, effort: Effort, start: Array | None) -> Iterator[None]:
    """Pauses after each round of the search, and the bounds' share of work for it."""
    best = search.best
    # The bounds, and not more rounds, get what is left of a time limit.
    preset = PRESETS[effort]
    preset = replace(preset, stopping=preset.stopping._replace(uses_time_limit=False))
    for work in auto.stages(search, preset, start):
        # The further the cut is above the bound that is asked for, the less a better cut helps.
        bounds.advance(_BOUND_WORK * work * best.cut.ratio / (best.sufficient_bound or 1))
        yield
