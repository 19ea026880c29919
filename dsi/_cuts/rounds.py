"""The rounds after the opening, which spend their work where the search has been gaining.

Each kind of task may do a set amount of work without a gain, and then rests. A long search goes on
with all of them once they all rest.
"""

import math
from collections.abc import Sequence
from typing import TypeVar

from dsi._core.steps import Kind, Step
from dsi._cuts.engine import CROSS, MOVES, Engine, Outcome, Plan
from dsi._cuts.pool import Pool
from dsi._cuts.presets import Rounds
from dsi._model.problem import Candidate

T = TypeVar("T")


class RoundPlanner:
    """Plans each round's tasks from the cuts so far. Their settings change from turn to turn."""

    def __init__(self, engine: Engine, preset: Rounds, cuts: list[Candidate]) -> None:
        self._engine = engine
        self._preset = preset
        self._problem = engine.search.problem
        self._best = engine.search.best
        self._pool = Pool(preset.pool_size)
        self._even = self._best.cut  # The best even cut, or the best cut until one is even.
        self._turn = 0
        self._idle_passes = dict.fromkeys(preset.tasks, 0.0)  # Each task's work since it gained.
        self._is_long = False  # A search is long if it goes on after all its tasks have rested.
        self._searched_ratio = math.inf  # That of the last cut whose sides were searched.
        self._admit([self._best.cut, *cuts])

    @property
    def is_resting(self) -> bool:
        """Whether no task promises a gain any more."""
        return not self._promising_tasks()

    def run_round(self, number: int) -> int:
        """Returns how many tasks arrived at the best ratio from a start of their own.

        Under a balance that includes a start which did so by crossing with the best cut.
        """
        planners = {
            "halves": self._halves,
            "restarts": self._restarts,
            "annealings": self._annealings,
            "crossings": self._crossings,
            "pockets": self._pockets,
        }
        self._is_long |= self.is_resting
        tasks = self._preset.tasks if self._is_long else self._promising_tasks()
        # Late rounds take more turns at once, to keep the workers of an executor busy.
        turns = 1 if number < self._preset.early_rounds else self._preset.late_turns
        planned: list[tuple[str, Plan]] = []
        for _ in range(turns):
            for task in tasks:
                planned += [(task, plan) for plan in planners[task]()]
            self._turn += 1

        ratio_before = self._best.cut.ratio
        outcomes = self._engine.run([plan for _, plan in planned], remote=True)
        self._admit([cut for cut, _ in outcomes if cut is not None])
        self._keep_accounts([task for task, _ in planned], outcomes, ratio_before)

        pairs = zip(planned, outcomes, strict=True)
        fresh = [cut for (_, plan), (cut, _) in pairs if plan.start is None]
        return sum(cut is not None and cut.ratio == ratio_before for cut in fresh)

    def _promising_tasks(self) -> list[str]:
        """Flows have already optimised a small best set, so only another set can beat it."""
        preset = self._preset
        tasks = preset.tasks
        allowed = preset.idle_passes
        if not self._is_even(self._best.cut) and self._problem.min_balance == 0:
            is_near = self._is_even(self._cut_to_refine())
            tasks = preset.tasks_near_even if is_near else preset.tasks_for_small
            allowed = preset.idle_passes_for_small
        idle = self._idle_passes
        return [task for task in idle if task in tasks and idle[task] < allowed]

    def _keep_accounts(
        self, tasks: list[str], outcomes: list[Outcome], ratio_before: float
    ) -> None:
        gainers = set()
        for task, (cut, work) in zip(tasks, outcomes, strict=True):
            self._idle_passes[task] += work / self._problem.digraph.size
            if cut is not None and cut.ratio < (1 - self._preset.least_gain) * ratio_before:
                gainers.add(task)

        # A new best cut gives the other tasks something new to work on, too.
        if gainers:
            for task in self._idle_passes:
                self._idle_passes[task] *= 0 if task in gainers else self._preset.kept_idleness

    def _is_even(self, cut: Candidate) -> bool:
        return cut.volume >= self._engine.tuning.starts.even_share * self._problem.digraph.total

    def _may_miss_a_large_set(self) -> bool:
        """Whether the slow flows for large sets are worth running.

        If the graph is undirected and the best cut is even, the starts have seldom missed a large
        set. Then only a long search looks for one.
        """
        is_directed = not self._problem.model.symmetric
        return is_directed or not self._is_even(self._best.cut) or self._is_long

    def _admit(self, cuts: list[Candidate]) -> None:
        def even_ones_first(cut: Candidate) -> tuple[bool, float]:
            return not self._is_even(cut), cut.ratio

        allowed = [cut for cut in cuts if cut.ratio < math.inf]
        self._even = min([self._even, *allowed], key=even_ones_first)
        self._pool.admit(cuts)

    def _cut_to_refine(self) -> Candidate:
        """The cut that moves work on. Flows optimise a small set, but seldom an even one."""
        is_near = self._even.ratio < self._preset.refined_even * self._best.cut.ratio
        return self._even if is_near else self._best.cut

    def _in_turn(self, choices: Sequence[T], offset: int = 0) -> T:
        return choices[(self._turn + offset) % len(choices)]

    def _band(self, offset: int) -> Step:
        return Step(Kind.BAND, band_share=self._in_turn(self._preset.band_shares, offset))

    def _restarts(self) -> list[Plan]:
        """A new multilevel start, refined by a flow through a band around its cut."""
        by_drift = self._in_turn([True, False])
        start = Step(Kind.MULTILEVEL, tries=self._preset.tries, by_drift=by_drift)
        return [Plan([start, self._band(0)])]

    def _halves(self) -> list[Plan]:
        """A new even cut, and flows that look for pockets in one half by draining to the other."""
        preset = self._preset
        balance = self._engine.tuning.starts.even_share
        spectral = Step(Kind.SPECTRAL, least_balance=balance, mode_steps=preset.mode_steps)
        multilevel = Step(Kind.MULTILEVEL, least_balance=balance, tries=preset.tries, by_drift=True)
        start = self._in_turn([spectral, multilevel])
        if start is spectral and self._is_even(self._best.cut) and not self._is_long:
            # A spectral cut has the right shape, but its border may lie far from the best one.
            wide_band = Step(Kind.BAND, band_share=preset.spectral_band_share)
            return [self._crossed_under_a_balance([start, MOVES, wide_band])]
        if not self._may_miss_a_large_set():
            return [self._crossed_under_a_balance([start, self._band(0)])]

        flow = Step(
            Kind.POCKETS,
            rate=preset.halves_rate * self._best.cut.ratio,
            hub_factor=self._engine.tuning.hubs.halves_factor,
            spares_side=True,
        )
        sides = (1, 0) if self._problem.model.symmetric else self._problem.smaller_sides
        flows = [flow._replace(as_side=side) for side in sides]
        return [self._crossed_under_a_balance([start, *flows])]

    def _pockets(self) -> list[Plan]:
        """Flows that look for pockets by draining the whole graph into some hubs."""
        # Hubs from a ball leave large sets free, at the price of a slow flow.
        in_ball = self._in_turn([True, False]) and self._may_miss_a_large_set()
        flow = Step(
            Kind.POCKETS,
            rate=self._best.cut.ratio,
            hub_factor=self._in_turn(self._preset.hub_factors),
            in_ball=in_ball,
        )
        flows = [flow._replace(as_side=side) for side in self._problem.smaller_sides]
        return [self._crossed_under_a_balance([flow]) for flow in flows]

    def _crossed_under_a_balance(self, steps: list[Step]) -> Plan:
        """Under a balance a cut is a union of pockets, and crossing combines two such unions."""
        if self._problem.min_balance == 0:
            return Plan(steps)
        best = self._best.cut
        return Plan([*steps, CROSS, Step(Kind.RECOMBINE, rate=best.ratio)], mate=best.side)

    def _annealings(self) -> list[Plan]:
        """Annealing of the cut to refine. For an even cut, every other one starts at random."""
        preset = self._preset
        start = self._cut_to_refine()
        growth = min(1 + preset.anneal_growth * self._turn, preset.max_anneal_growth)
        passes = preset.anneal_passes * growth
        is_in_reach = start.ratio * self._problem.unit >= preset.fresh_conductance
        if self._turn % 2 == 0 and self._is_even(start) and is_in_reach:
            afresh = Step(Kind.ANNEAL_AFRESH, passes=preset.fresh_annealing * passes, temperature=1)
            return [Plan([afresh])]
        temperature = preset.temperatures[self._turn // 2 % len(preset.temperatures)]
        return [Plan([Step(Kind.ANNEAL, passes=passes, temperature=temperature)], start)]

    def _crossings(self) -> list[Plan]:
        """The cut to refine, crossed with another cut, and the best subsets of its sides."""
        start = self._cut_to_refine()
        if start.ratio > self._best.cut.ratio:
            mate = self._best.cut
        else:
            mate = self._in_turn(self._pool.cuts[1:] or self._pool.cuts)
        return [Plan([CROSS, self._band(1)], start, mate.side), *self._best_subsets(start)]

    def _best_subsets(self, cut: Candidate) -> list[Plan]:
        """Flows that find the best subset of each side of a new even cut in a digraph.

        Such a subset can lie far from the border, where no move or band reaches. Without direction
        these flows seldom gain.
        """
        is_new = cut.ratio < (1 - self._preset.least_gain) * self._searched_ratio
        if self._problem.model.symmetric or not self._is_even(cut) or not is_new:
            return []
        self._searched_ratio = cut.ratio
        plans = []
        for side in self._problem.smaller_sides:
            nodes = cut.side if side == 1 else 1 - cut.side
            plans.append(Plan([Step(Kind.SUBSET, side, rate=cut.ratio)], cut, mate=nodes))
        return plans
