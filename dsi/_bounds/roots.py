"""How the steps of a routing choose their roots. No way suits all graphs, so they compete."""

import math
from dataclasses import dataclass
from typing import NamedTuple

_BALL_SIZE, _LEAST_BALL_GRAPH = 6, 1000  # A ball has this times √n nodes, in graphs this large.
# A root is the best of a few candidates, or of many. Many find the strongest nodes, but also keep
# returning to those that lie behind a full cut.
_FEW_CANDIDATES, _NODES_A_CANDIDATE = 16, 64
_MEMORY = 0.6  # A way's merit keeps this share of its logarithm at each trial.
_FAVOUR, _LEAST_SHARE = 3, 1 / 32  # A rival's share of the trials is its merit to this power.
# The flows to a ball take no heed of the lengths, so in the end they hold the bound back. Balls are
# given up once it grows by less than this factor while the steps grow by that one, from so many.
_STALLED, _REVIEW_GROWTH, _FIRST_REVIEW = 1.08, 1.6, 30


class Roots(NamedTuple):
    ball_size: int
    candidates: int
    is_round: bool = False


@dataclass
class Way:
    roots: Roots
    merit: float = 1  # It routes this much for its work, where the leader routes 1.
    step_work: float = math.inf  # It is unknown until the way is tried.
    turns: float = 0  # It is owed so many trials.

    @property
    def share(self) -> float:
        return max(self.merit**_FAVOUR, _LEAST_SHARE)

    @property
    def is_tried(self) -> bool:
        return self.step_work < math.inf


class Outcome(NamedTuple):
    way: Way
    steps: int
    routed: float
    work: int


class Contest:
    """One lane follows the leader. The other tries each way, the more often the better it did."""

    def __init__(self, n: int, may_use_balls: bool) -> None:
        many = _FEW_CANDIDATES + n // _NODES_A_CANDIDATE
        choices = [Roots(1, many), Roots(1, _FEW_CANDIDATES)]
        if may_use_balls and n >= _LEAST_BALL_GRAPH:
            size = int(_BALL_SIZE * math.sqrt(n))
            choices += Roots(size, many, is_round=True), Roots(size, many)
        self._ways = [Way(roots) for roots in choices]
        self._leader = self._ways[0]
        self._leader.turns = -1
        self._next_review, self._reviewed_bound = float(_FIRST_REVIEW), 0.0

    def review(self, steps: int, bound: float) -> None:
        if steps < self._next_review:
            return
        if self._leader.roots.ball_size > 1 and bound < _STALLED * self._reviewed_bound:
            self._ways = [Way(way.roots) for way in self._ways if way.roots.ball_size == 1]
            self._leader = self._ways[0]
        self._next_review, self._reviewed_bound = _REVIEW_GROWTH * steps, bound

    def next_pair(self, steps: int) -> list[tuple[Way, int]]:
        """The leader with these steps, and a rival with as many as take the same work."""
        for way in self._ways:
            way.turns += way.share
        leader, rival = self._leader, max(self._ways, key=lambda way: way.turns)
        rival.turns -= sum(way.share for way in self._ways)
        its_steps = round(steps * leader.step_work / rival.step_work) if rival.is_tried else 1
        return [(leader, steps), (rival, max(its_steps, 1))]

    def judge(self, leading: Outcome, other: Outcome) -> None:
        rival, memory = other.way, _MEMORY if other.way.is_tried else 0
        for x in (leading, other):
            x.way.step_work = (x.work + 1) / x.steps
        leaders, its = (x.routed / (x.work + 1) for x in (leading, other))
        least = _LEAST_SHARE * (leaders + its)
        if rival is self._leader or not 0 < least < math.inf:
            return
        outcome = max(its, least) / max(leaders, least)
        lead = rival.merit = rival.merit**memory * outcome ** (1 - memory)
        if lead > 1:
            self._leader = rival
            for way in self._ways:
                way.merit = way.merit / lead if way.is_tried else 1
