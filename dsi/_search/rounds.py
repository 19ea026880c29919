"""The rounds after the opening. Each kind of task gets work by how near its results have come."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from dsi._core.steps import Kind, Step
from dsi._model.problem import Candidate
from dsi._search.opening import pocket_plans, subset_plans
from dsi._search.plans import CROSS, Engine, Plan
from dsi._search.presets import Preset

T = TypeVar("T")


@dataclass
class Account:
    plans: Iterator[Plan]
    promise: float
    nearness: float = 1  # From 0 to 1, this says how near its recent results came to the best.
    charged: float = 0  # Each task's work counts over what its kind was worth at the time.
    usual_work: float = 0


class Player:
    def __init__(self, engine: Engine, preset: Preset, cuts: list[Candidate]) -> None:
        self._engine, self._preset, self._best = engine, preset.rounds, engine.search.best
        self._problem, self._opening = engine.search.problem, preset.opening
        self._pool: list[Candidate] = []
        self._latest_even: Candidate | None = None
        self._round = 0
        self._admit([self._best.cut, *cuts])
        kinds: list[tuple[Callable[[], Iterator[Plan]], float]] = [
            (self._restarts, preset.rounds.restart_promise),
            (self._annealings, preset.rounds.anneal_promise),
            (self._crossings, preset.rounds.cross_promise),
            (self._subsets, preset.rounds.subset_promise),
        ]
        work = preset.rounds.anneal_sizes * self._problem.digraph.size
        self._accounts = [Account(x(), y, usual_work=work) for x, y in kinds if y > 0]

    def _gather_unions(self) -> None:
        """Which hubs reveal the best union of pockets varies, so this tries them all."""
        unions = [plan for x in self._preset.hub_factors for plan in self._pocket_plans(x)]
        self._admit([x.cut for x in self._engine.run(unions) if x.cut])

    def play(self, number: int) -> int:
        """Returns how many tasks arrived at the best ratio on their own."""
        self._round = number
        if number == 0 and self._problem.min_balance > 0 and self._preset.subset_promise > 0:
            self._gather_unions()
        before = self._best.cut.ratio
        is_early = number < self._preset.early_rounds
        count = self._preset.early_tasks if is_early else self._preset.late_tasks
        chosen = [self._most_owed() for _ in range(count)]
        chosen.sort(key=lambda pair: -pair[0].usual_work)  # Short tasks then fill the gaps.
        tasks = [next(account.plans) for account, _ in chosen]
        outcomes = self._engine.run(tasks, remote=True)
        for (account, booked), plan, (cut, work) in zip(chosen, tasks, outcomes, strict=True):
            account.charged += work / self._worth(account) - booked
            account.usual_work = work
            is_new = cut is not None and (plan.start is None or cut.ratio < plan.start.ratio)
            nearness = min(before / cut.ratio, 1) ** self._preset.nearness if cut and is_new else 0
            account.nearness = (account.nearness + nearness) / 2
        self._admit([x.cut for x in outcomes if x.cut])
        fresh = [x.cut for plan, x in zip(tasks, outcomes, strict=True) if plan.start is None]
        return sum(cut is not None and cut.ratio == before for cut in fresh)

    def _worth(self, account: Account) -> float:
        return account.promise * max(account.nearness, self._preset.least_promise)

    def _most_owed(self) -> tuple[Account, float]:
        account = min(self._accounts, key=lambda account: account.charged)
        booked = account.usual_work / self._worth(account)
        account.charged += booked
        return account, booked

    def _admit(self, cuts: list[Candidate]) -> None:
        even = self._opening.even_share * self._problem.digraph.total
        distinct = {(x.ratio, x.volume): x for x in self._pool + cuts if x.ratio < math.inf}
        self._pool = [distinct[key] for key in sorted(distinct)[: self._preset.pool_size]]
        self._latest_even = next((x for x in cuts if x.volume >= even), self._latest_even)

    def _band(self, k: int) -> Step:
        return Step(Kind.BAND, band_share=_in_turn(self._preset.band_shares, k))

    def _restarts(self) -> Iterator[Plan]:
        preset = self._preset
        for k in itertools.count():
            # An even cut gives the flows a new part of the graph to drain into.
            balance = self._opening.even_share * (k % 3 == 1)
            start = Step(Kind.MULTILEVEL, tries=preset.tries, least_balance=balance)
            yield Plan([start._replace(by_drift=k % 2 == 0), self._band(k)])

    def _annealings(self) -> Iterator[Plan]:
        preset = self._preset
        for k in itertools.count():
            growth = min(1 + preset.anneal_growth * self._round, preset.max_anneal_growth)
            temperature = _in_turn(preset.temperatures, k)
            step = Step(Kind.ANNEAL, sizes=preset.anneal_sizes * growth, temperature=temperature)
            yield Plan([step], _in_turn(self._pool[:2], k // 2))

    def _crossings(self) -> Iterator[Plan]:
        for k in itertools.count():
            mate = _in_turn(self._pool[1:] or self._pool, k)
            steps = [CROSS, self._band(k + 1)]
            yield Plan(steps, self._best.cut, mate.side)

    def _subsets(self) -> Iterator[Plan]:
        problem, preset = self._problem, self._preset
        for hub_factor in itertools.cycle(preset.hub_factors):
            yield from self._pocket_plans(hub_factor)
            if (even := self._latest_even) is not None:
                self._latest_even = None
                yield from subset_plans(problem, self._opening, even, self._best.cut.ratio)

    def _pocket_plans(self, hub_factor: float) -> list[Plan]:
        """Under a balance the flows find a union of pockets, which coarse moves then trade with the
        best cut's."""
        found = pocket_plans(self._problem, self._best.cut.ratio, hub_factor)
        if self._problem.min_balance == 0:
            return found
        return [Plan([*x.steps, CROSS], mate=self._best.cut.side) for x in found]


def _in_turn(choices: Sequence[T], k: int) -> T:
    return choices[k % len(choices)]
