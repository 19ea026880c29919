"""One call of `cluster`, from checked arguments to a part for each node."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dsi._core import kernels
from dsi._core.types import Array, Effort, Objective, Status
from dsi._cuts import auto
from dsi._cuts.balance import BalanceError
from dsi._cuts.start import new_search, rule_out_zero
from dsi._model.checks import warn
from dsi._model.model import Model
from dsi._model.problem import Problem
from dsi._parts.choice import Choice
from dsi._parts.floor import is_cut_by_floor
from dsi._parts.grouping import Grouping
from dsi._parts.presets import PRESETS
from dsi._parts.problem import Assignment, PartsProblem, check_constraints
from dsi._parts.search import PartsSearch, settled, solve
from dsi._runtime.best import Best
from dsi._runtime.driver import Search, StoppedByCallback
from dsi._runtime.scheduler import Scheduler
from dsi.messages import ClusterWarning, Message, Option

_SLACK = 0.5  # The floor that a graph chooses is this share of its smallest part.
_CUT_SHARE = 0.5  # Where two parts are a cut, the search for it gets this share of a time limit.


class Clustering(NamedTuple):
    assignment: Array
    status: Status
    scores: dict[str, Array] | None = None


@dataclass(frozen=True)
class Request:
    model: Model
    directed: bool
    objective: Objective
    min_balance: float | None
    max_balance: float | None
    connected: bool
    pins: Array | None
    effort: Effort
    scheduler: Scheduler
    report: Callable[[Array], bool] | None  # It shows parts to the user, who may ask to stop.

    def with_floor(self, k: int, starts: list[Array]) -> Clustering:
        """The least value of the objective, with the user's floor or the usual one."""
        problem = self._problem(k, self.min_balance)
        found = self._search(problem, starts)
        is_usual = self.min_balance is None and self.max_balance is None and self.pins is None
        # The check would add about 40% to the time of a single pass.
        is_checked = is_usual and self.effort != "fast"
        if is_checked and found.status in ("finished", "optimal"):
            plain = self.model.without_direction() if problem.by_conductance else problem.digraph
            nodes = Grouping.of_nodes(plain)
            if is_cut_by_floor(problem, nodes, found.assignment, self.scheduler):
                warn(
                    Message(
                        "a clear cluster is cut through, so that each part holds 1 / {} of the "
                        "volume; {} lets the parts be as uneven as the graph's own",
                        4 * k,
                        Option("min_balance", "auto"),
                    ),
                    ClusterWarning,
                )
        return found

    def by_choice(self, k: int | None) -> Clustering:
        """The graph's own parts, after moves for the objective and the constraints."""
        least_k = math.ceil(1 / (self.max_balance or 1))
        if self.pins is not None:
            least_k = max(least_k, int(self.pins.max()) + 1)
        if self.connected:
            g = self.model.digraph
            pieces = kernels.connected_pieces(g, np.zeros(g.n, np.int32), kernels.Run())
            least_k = max(least_k, int(pieces.max()) + 1)
        if (k or least_k) > 1 and (k or not self.connected):
            self._problem(k or least_k, self.min_balance)  # What cannot be met is refused at once.
        shares = self.min_balance or 0, self.max_balance or math.inf
        is_free = self.pins is None and not self.connected and shares == (0, math.inf)
        tell = self._tell if is_free else None  # A draft knows of no constraints.
        choice = Choice(self.model, k, least_k, *shares, self.connected, tell)
        status = choice.make(PRESETS[self.effort], self.scheduler)
        if choice.part.any():
            found = self._settle(choice, status)
        else:
            found = Clustering(choice.part, status)
        if not choice.part.any() and status == "finished":
            other = Message(", with {} if direction matters", Option("objective", "conductance"))
            warn(
                Message(
                    "the graph shows no clusters: parts fit it no better than they would a random "
                    "graph; pass {} to split it anyway{}",
                    Option("k"),
                    other if self.directed else "",
                ),
                ClusterWarning,
            )
        elif choice.is_chance:
            warn(
                "the graph shows no clusters, and is split only to meet the constraints",
                ClusterWarning,
            )
        if choice.survey is None:
            return found
        return found._replace(scores=choice.survey.table(found.assignment))

    def _settle(self, choice: Choice, status: Status) -> Clustering:
        start = choice.part
        problem = self._problem(int(start.max()) + 1, self.min_balance or 0)
        smallest = float(np.bincount(start, problem.digraph.vol).min())
        problem = problem.with_floor(_SLACK * smallest)
        part, is_late = settled(problem, PRESETS[self.effort], start, self.scheduler)
        # Where borders are vague, moves for the objective would only swell the largest part.
        if (
            choice.survey
            and problem.allows(start)
            and (part is None or choice.survey.is_worse(part, start))
        ):
            part = start
        # The choice ignores direction, so parts that are thin one way need a search of their own.
        if part is None or (self.objective == "conductance" and status == "finished"):
            return self._search(problem, [start])
        status = "time_limit" if is_late else status
        return Clustering(_named(part, self.pins), status)

    def _problem(self, k: int, min_balance: float | None) -> PartsProblem:
        model, pins, ceiling = self.model, self.pins, self.max_balance
        problem = PartsProblem.ask(
            model, k, self.objective, min_balance, self.connected, pins, ceiling
        )
        check_constraints(problem)
        return problem

    def _search(self, problem: PartsProblem, starts: list[Array]) -> Clustering:
        if problem.k == 2 and problem.by_conductance:
            starts = starts + _best_cut(self.model, problem, self.effort, self.scheduler)

        def watch(best: Best[Assignment], found: Assignment) -> None:
            if problem.is_met(found.shortfall):
                self._tell(found.part, may_stop=not best.optimal)

        search = PartsSearch(problem, Best(), self.scheduler)
        search.best.watcher = watch
        assignment, status = solve(search, PRESETS[self.effort], starts)
        return Clustering(_named(assignment, self.pins), status)

    def _tell(self, part: Array, may_stop: bool = True) -> None:
        if self.report is not None and self.report(_named(part, self.pins)) and may_stop:
            raise StoppedByCallback


def _named(assignment: Array, pins: Array | None) -> Array:
    """Without pins to fix the numbers, the parts are numbered as they first appear."""
    if pins is not None:
        return assignment
    first = np.full(assignment.max() + 1, len(assignment))
    np.minimum.at(first, assignment, np.arange(len(assignment)))
    named: Array = np.argsort(np.argsort(first))[assignment]
    return named


def _best_cut(
    model: Model, parts: PartsProblem, effort: Effort, scheduler: Scheduler
) -> list[Array]:
    """Two parts of least conductance are a cut, for which there is a better search."""
    least = max(parts.floor / model.digraph.total, 1 - (parts.max_balance or 1))
    problem = Problem.ask(model, "both", min(least, 0.5))
    clock = scheduler.clock.share(_CUT_SHARE)
    search = new_search(problem, scheduler.seeds.next(), clock, scheduler.workers)

    def strategy(search: Search) -> None:
        rule_out_zero(search)
        auto.solve(search, effort, None)

    with suppress(BalanceError):
        search.run(strategy)
        return [search.best.cut.side]
    return []
