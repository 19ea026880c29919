"""How the iterations of a routing choose their roots.

No strategy suits all graphs. So each is measured as it goes, and the most efficient gets most of
the work.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

from dsi._bounds.method import shares_by_score
from dsi._bounds.presets import Preset
from dsi._core import kernels


class Roots(NamedTuple):
    """The roots of one iteration: a single node, a ball of nodes, or those of a forest."""

    ball_size: int
    candidates: int  # A root, or the centre of a ball, is the best of so many random nodes.
    is_forest: bool = False

    @property
    def is_ball(self) -> bool:
        return self.ball_size > 1


def choices_of_roots(n: int, preset: Preset, may_use_balls: bool) -> list[Roots]:
    tuning = preset.roots
    few = tuning.few_candidates
    many = few + int(n * tuning.candidate_share)
    choices = [Roots(1, many), Roots(1, few)]
    if n >= tuning.forest_nodes:
        choices.append(Roots(1, few + many // kernels.TREES, is_forest=True))
    if n >= tuning.ball_nodes and may_use_balls:
        choices.append(Roots(int(tuning.ball_size * math.sqrt(n)), many))
    return choices


@dataclass
class Strategy:
    """One choice of roots, with sums over its batches in which the recent ones count most."""

    roots: Roots
    iterations: float = 0
    work: float = 0
    gain: float = 0  # A batch gains what it routed, over the peak of the loads.
    turns_owed: float = 0


class Batch(NamedTuple):
    strategy: Strategy
    iterations: int


class RootSelector:
    """One task always follows the leading strategy. The other tries each, by its share."""

    def __init__(self, n: int, preset: Preset, may_use_balls: bool) -> None:
        self._preset = preset
        self._strategies = [Strategy(x) for x in choices_of_roots(n, preset, may_use_balls)]
        self._next_review = preset.roots.first_review
        self._bound_at_last_review = 0.0

    def next_batches(self, iterations: int) -> list[Batch]:
        """Two batches of about the same work. The leader's has at least so many iterations."""
        untried = [strategy for strategy in self._strategies if not strategy.work]
        if untried:
            pair = untried[:2] if len(untried) > 1 else [untried[0], untried[0]]
            # One forest is a fair trial, and on a large mesh it is costly and routes nothing.
            return [Batch(x, 1 if x.roots.is_forest else iterations) for x in pair]

        leader = self._leader()
        second = self._next_in_turn()
        leader_work = iterations * leader.work / leader.iterations
        work = max(leader_work, second.work / second.iterations)  # Each needs one iteration.
        return [Batch(x, round(work * x.iterations / x.work)) for x in (leader, second)]

    def record(self, batch: Batch, work: int, gain: float) -> None:
        strategy = batch.strategy
        memory = self._preset.roots.memory
        strategy.iterations = memory * strategy.iterations + batch.iterations
        strategy.work = memory * strategy.work + work + 1  # The 1 marks it as tried.
        strategy.gain = memory * strategy.gain + (gain if gain < math.inf else 0)

    def review(self, iterations: int, bound: float) -> None:
        """From time to time, drop the balls if they lead and the bound has stalled."""
        tuning = self._preset.roots
        if iterations < self._next_review:
            return
        has_stalled = bound < tuning.least_gain * self._bound_at_last_review
        if has_stalled and self._leader().roots.is_ball:
            self._strategies = [x for x in self._strategies if not x.roots.is_ball]
        self._next_review = tuning.review_growth * iterations
        self._bound_at_last_review = bound

    def _efficiency(self, strategy: Strategy) -> float:
        if not strategy.work:
            return 0
        handicap = self._preset.roots.ball_handicap if strategy.roots.is_ball else 1
        return strategy.gain / strategy.work / handicap

    def _leader(self) -> Strategy:
        return max(self._strategies, key=self._efficiency)

    def _next_in_turn(self) -> Strategy:
        """A weighted round robin: each earns its share, and the one owed the most pays for all."""
        efficiencies = [self._efficiency(strategy) for strategy in self._strategies]
        shares = shares_by_score(efficiencies, self._preset.sharing)
        for strategy, share in zip(self._strategies, shares, strict=True):
            strategy.turns_owed += share
        chosen = max(self._strategies, key=lambda strategy: strategy.turns_owed)
        chosen.turns_owed -= sum(shares)
        return chosen
