"""Branching as a bound that rises: a search proves nothing until it ends, so it first proves less.

Work grows steeply with the aim, so all the lower rungs together cost less than the next.
"""

import math
from collections.abc import Callable

from dsi._bounds.branching.tree import LANES, Branching, Volumes
from dsi._runtime.best import Proof
from dsi._runtime.driver import Search

FIRST_STEP = 0.04  # The second rung lies this share of the sufficient bound above the first.
_LAST_STEP = 1.5  # Within so many steps of the claim, the next rung is the claim itself.
_RUNG_GROWTH = 3  # A rung should take this many times the work of the one before.
_LEAST_ROUNDS = 4  # Even an easy rung may take so many rounds.
_LEAST_STEP_CHANGE, _GREATEST_STEP_CHANGE = 0.5, 3
# A lane's round takes a share of all the work so far, within two limits.
_LEAST_WORK, _MOST_WORK, _ROUND_SHARE = 10**5, 10**7, 1 / 64


class Ladder:
    def __init__(
        self, search: Search, aim: float, ranges: Callable[[float], list[Volumes]], cost: float
    ) -> None:
        """`ranges` gives those to search for an aim, and `cost` is the work of one branch."""
        self._search, self._ranges, self._cost = search, ranges, max(cost, _LEAST_WORK)
        self._proved, self._step = 0.0, FIRST_STEP
        self._on_rung = self._on_last_rung = self._spent = 0
        self._rung = self._new_rung(aim)

    @property
    def prospect(self) -> float:
        """The aim, for as long as the rung takes no more work than is usual."""
        aim = min(self._rung.aim, self._search.best.sufficient_bound)
        usual = _RUNG_GROWTH * max(self._on_last_rung, _LEAST_ROUNDS * LANES * self._cost)
        return self._proved + (aim - self._proved) * min(usual / (self._on_rung + 1), 1)

    @property
    def next_work(self) -> float:
        return LANES * self._lane_work

    @property
    def _lane_work(self) -> int:
        return int(max(min(_LEAST_WORK + _ROUND_SHARE * self._spent, _MOST_WORK), self._cost))

    def advance(self) -> Proof:
        proof = self._rung.advance(self._lane_work)
        self._on_rung += proof.work
        self._spent += proof.work
        if self._rung.is_closed:
            self._climb(proof.bound)
        return proof

    def _climb(self, proved: float) -> None:
        if self._on_last_rung:
            growth = self._on_rung / self._on_last_rung
            change = math.log(_RUNG_GROWTH, growth) if growth > 1 else math.inf
            self._step *= min(max(change, _LEAST_STEP_CHANGE), _GREATEST_STEP_CHANGE)
        self._proved, self._on_last_rung, self._on_rung = proved, self._on_rung, 0
        sufficient = self._search.best.sufficient_bound
        step = self._step * sufficient
        is_last = proved + _LAST_STEP * step >= sufficient
        self._rung = self._new_rung(math.inf if is_last else proved + step)

    def _new_rung(self, aim: float) -> Branching:
        ranges = self._ranges(min(aim, self._search.best.sufficient_bound))
        return Branching(self._search, ranges, aim)
