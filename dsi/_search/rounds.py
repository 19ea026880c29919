"""The rounds after the opening. In each, every kind of task has a turn."""

import math
from collections.abc import Sequence
from typing import TypeVar

from dsi._core.steps import Kind, Step
from dsi._model.problem import Candidate
from dsi._runtime.best import Pool
from dsi._search.plans import CROSS, Engine, Plan
from dsi._search.presets import Rounds

T = TypeVar("T")


class Player:
    def __init__(self, engine: Engine, preset: Rounds, cuts: list[Candidate]) -> None:
        self._engine, self._preset = engine, preset
        self._problem, self._best = engine.search.problem, engine.search.best
        self._pool = Pool(preset.pool_size)
        self._even = self._best.cut  # It becomes the best cut with a large share on each side.
        self._turn = 0
        self._admit([self._best.cut, *cuts])

    def play(self, number: int) -> int:
        """Returns how many tasks arrived at the best ratio on their own."""
        planners = {
            "halves": self._halves,
            "restarts": self._restarts,
            "annealings": self._annealings,
            "crossings": self._crossings,
            "pockets": self._pockets,
        }
        before, plans = self._best.cut.ratio, []
        # A long search plays more turns at once, for the workers of an executor.
        for _ in range(1 if number < self._preset.early_rounds else self._preset.late_turns):
            plans += [x for kind in self._preset.tasks for x in planners[kind]()]
            self._turn += 1
        cuts = self._engine.run(plans, remote=True)
        self._admit([x for x in cuts if x])
        fresh = [cut for plan, cut in zip(plans, cuts, strict=True) if plan.start is None]
        return sum(cut is not None and cut.ratio == before for cut in fresh)

    def _admit(self, cuts: list[Candidate]) -> None:
        least = self._engine.tuning.starts.even_share * self._problem.digraph.total
        allowed = [x for x in cuts if x.ratio < math.inf]
        self._even = min([self._even, *allowed], key=lambda x: (x.volume < least, x.ratio))
        self._pool.admit(cuts)

    def _focus(self) -> Candidate:
        """The cut that moves work on. Flows find a small set at its best, but not an even one."""
        is_near = self._even.ratio < self._preset.near_even * self._best.cut.ratio
        return self._even if is_near else self._best.cut

    def _in_turn(self, choices: Sequence[T], offset: int = 0) -> T:
        return choices[(self._turn + offset) % len(choices)]

    def _band(self, offset: int) -> Step:
        return Step(Kind.BAND, band_share=self._in_turn(self._preset.band_shares, offset))

    def _restarts(self) -> list[Plan]:
        start = Step(Kind.MULTILEVEL, tries=self._preset.tries, by_drift=self._turn % 2 == 0)
        return [Plan([start, self._band(0)])]

    def _halves(self) -> list[Plan]:
        """A new even cut gives the flows a new part of the graph to drain into."""
        preset, tuning = self._preset, self._engine.tuning
        balance = tuning.starts.even_share
        spectral = Step(Kind.SPECTRAL, least_balance=balance, mode_steps=preset.mode_steps)
        multilevel = Step(Kind.MULTILEVEL, least_balance=balance, tries=preset.tries, by_drift=True)
        flow = Step(
            Kind.POCKETS,
            rate=preset.halves_rate * self._best.cut.ratio,
            hub_factor=tuning.hubs.halves_factor,
            spares_side=True,
        )
        sides = (1, 0) if self._problem.model.symmetric else self._problem.smaller_sides
        start = self._in_turn([spectral, multilevel])
        return [self._traded([start, *(flow._replace(as_side=x) for x in sides)])]

    def _pockets(self) -> list[Plan]:
        factor, in_ball = self._in_turn(self._preset.hub_factors), self._turn % 2 == 1
        flow = Step(Kind.POCKETS, rate=self._best.cut.ratio, hub_factor=factor, in_ball=in_ball)
        return [self._traded([flow._replace(as_side=x)]) for x in self._problem.smaller_sides]

    def _traded(self, steps: list[Step]) -> Plan:
        """Under a balance, flows find a union of pockets, and moves trade them with the best's."""
        if self._problem.min_balance == 0:
            return Plan(steps)
        return Plan([*steps, CROSS], mate=self._best.cut.side)

    def _annealings(self) -> list[Plan]:
        preset, start = self._preset, self._focus()
        growth = min(1 + preset.anneal_growth * self._turn, preset.max_anneal_growth)
        sizes = preset.anneal_sizes * growth
        if self._turn % 2 == 0 and start is self._even:
            afresh = Step(Kind.ANNEAL_AFRESH, sizes=preset.fresh_annealing * sizes, temperature=1)
            return [Plan([afresh])]
        temperature = preset.temperatures[self._turn // 2 % len(preset.temperatures)]
        return [Plan([Step(Kind.ANNEAL, sizes=sizes, temperature=temperature)], start)]

    def _crossings(self) -> list[Plan]:
        start, best = self._focus(), self._best.cut
        pool = self._pool.cuts
        mate = best if start.ratio > best.ratio else self._in_turn(pool[1:] or pool)
        return [Plan([CROSS, self._band(1)], start, mate.side)]
