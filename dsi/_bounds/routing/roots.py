"""How the steps of a routing choose their roots. No way suits all graphs, so they compete."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from dsi._core import kernels

_LEAST_LARGE_GRAPH = 1000  # From so many nodes on, a step may have many roots.
_BALL_SIZE = 6  # A ball has this times √n nodes.
# A root is the best of a few candidates, or of many. Many find the strongest nodes, but also keep
# returning to those that lie behind a full cut.
_FEW_CANDIDATES, _NODES_A_CANDIDATE = 16, 64
_BALL_HANDICAP = 1.5  # Balls must beat other ways by this, since those gain more from detours.
_MEMORY = 0.7  # At each of a way's batches, those before it keep this share of their weight.
# A way's share of the trials is its merit over the leader's, to this power.
_FAVOUR, _LEAST_SHARE = 6, 1 / 32
# In the end balls hold the bound back, as their flows take less heed of the lengths. They are given
# up once it grows by less than the first factor while the steps grow by the second.
_STALLED, _REVIEW_GROWTH, _FIRST_REVIEW = 1.08, 1.6, 30


class Roots(NamedTuple):
    ball_size: int
    candidates: int
    is_forest: bool = False


def _choices(n: int, may_use_balls: bool) -> list[Roots]:
    many = _FEW_CANDIDATES + n // _NODES_A_CANDIDATE
    singles = [Roots(1, many), Roots(1, _FEW_CANDIDATES)]
    forest = Roots(1, _FEW_CANDIDATES + many // kernels.TREES, is_forest=True)
    ball = Roots(int(_BALL_SIZE * math.sqrt(n)), many)
    if n < _LEAST_LARGE_GRAPH:
        return singles
    return [*singles, forest, ball] if may_use_balls else [*singles, forest]


@dataclass
class Way:
    """With the sums of its recent batches."""

    roots: Roots
    steps: float = 0
    work: float = 0
    gain: float = 0  # A batch gains what it routed, over the peak of the loads.
    turns: float = 0  # It is owed so many trials.

    @property
    def merit(self) -> float:
        handicap = _BALL_HANDICAP if self.roots.ball_size > 1 else 1
        return self.gain / self.work / handicap if self.work else 0

    def note(self, steps: int, work: int, gain: float) -> None:
        self.steps = _MEMORY * self.steps + steps
        self.work = _MEMORY * self.work + work + 1
        self.gain = _MEMORY * self.gain + (gain if gain < math.inf else 0)


class Contest:
    """One lane follows the leader. The other tries each way, the more often the better it did."""

    def __init__(self, n: int, may_use_balls: bool) -> None:
        self._ways = [Way(roots) for roots in _choices(n, may_use_balls)]
        self._next_review, self._reviewed_bound = float(_FIRST_REVIEW), 0.0

    @property
    def _leader(self) -> Way:
        return max(self._ways, key=lambda way: way.merit)

    def next_pair(self, steps: int) -> list[tuple[Way, int]]:
        """Two ways, with steps that take about the same work. The leader gets at least these."""
        if untried := [way for way in self._ways if not way.work]:
            # One forest is a fair trial, and on a large mesh it is dear and routes nothing.
            return [(way, 1 if way.roots.is_forest else steps) for way in (untried * 2)[:2]]
        leader = self._leader
        shares = [
            max((way.merit / (leader.merit or 1)) ** _FAVOUR, _LEAST_SHARE) for way in self._ways
        ]
        for way, share in zip(self._ways, shares, strict=True):
            way.turns += share
        rival = max(self._ways, key=lambda way: way.turns)
        rival.turns -= sum(shares)
        work = max(steps * leader.work / leader.steps, rival.work / rival.steps)
        return [(way, round(work * way.steps / way.work)) for way in (leader, rival)]

    def review(self, steps: int, bound: float) -> None:
        if steps < self._next_review:
            return
        if self._leader.roots.ball_size > 1 and bound < _STALLED * self._reviewed_bound:
            self._ways = [way for way in self._ways if way.roots.ball_size == 1]
        self._next_review, self._reviewed_bound = _REVIEW_GROWTH * steps, bound
