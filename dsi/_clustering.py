"""One call of `cluster`, from checked arguments to a Partition."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from dsi._cluster.choice import Choice
from dsi._cluster.floor import is_cut_by_floor
from dsi._cluster.grouping import Grouping
from dsi._cluster.problem import Assignment, PartsProblem, check_constraints
from dsi._cluster.search import PartsSearch, settled, solve
from dsi._core import kernels
from dsi._core.types import Array, Effort, Objective, Status
from dsi._model.checks import warn
from dsi._model.cuttable import model_of
from dsi._model.problem import Problem
from dsi._reporting import has_enough
from dsi._runtime.best import Best
from dsi._runtime.clock import Clock
from dsi._runtime.driver import Dismissed, Search
from dsi._runtime.scheduler import Scheduler
from dsi._search import auto
from dsi._search.balance import BalanceError
from dsi._search.presets import PRESETS
from dsi._search.start import new_search, rule_out_zero
from dsi.graph import Graph
from dsi.partition import Partition, build_partition

_SLACK = 0.5  # The floor that a graph chooses is this share of its smallest part.
_CUT_SHARE = 0.5  # Where two parts are a cut, the search for it gets this share of a time limit.


@dataclass(frozen=True)
class Request:
    graph: Graph
    objective: Objective
    min_balance: float | None
    max_balance: float | None
    connected: bool
    pins: Array | None
    effort: Effort
    scheduler: Scheduler
    callback: Callable[[Partition], object] | None

    def with_floor(self, k: int, starts: list[Array]) -> Partition:
        """The least value of the objective, with the user's floor or the usual one."""
        problem = self._problem(k, self.min_balance)
        clock = Clock(self.scheduler.clock.remaining())  # The search halts its own.
        found = self._search(problem, starts)
        is_usual = self.min_balance is None and self.max_balance is None and self.pins is None
        # The check would add about 40% to the time of a single pass.
        is_checked = is_usual and self.effort != "fast"
        if is_checked and found.status in ("finished", "optimal") and found.ncut > 0:
            scheduler = replace(self.scheduler, clock=clock)
            plain = (
                model_of(self.graph).without_direction()
                if problem.by_conductance
                else problem.digraph
            )
            if is_cut_by_floor(problem, Grouping.of_nodes(plain), found.assignment, scheduler):
                warn(
                    f"a clear cluster is cut through, so that each part holds 1 / {4 * k} of the "
                    "volume; min_balance='auto' lets the parts be as uneven as the graph's own"
                )
        return found

    def by_choice(self, k: int | None) -> Partition:
        """The graph's own parts, after moves for the objective and the constraints."""
        least_k = math.ceil(1 / (self.max_balance or 1))
        if self.pins is not None:
            least_k = max(least_k, int(self.pins.max()) + 1)
        if self.connected:
            g = model_of(self.graph).digraph
            pieces = kernels.connected_pieces(g, np.zeros(g.n, np.int32), kernels.Run())
            least_k = max(least_k, int(pieces.max()) + 1)
        if (k or least_k) > 1 and (k or not self.connected):
            self._problem(k or least_k, self.min_balance)  # What cannot be met is refused at once.
        shares = self.min_balance or 0, self.max_balance or math.inf
        is_free = self.pins is None and not self.connected and shares == (0, math.inf)
        tell = self._tell if is_free else None  # A draft knows of no constraints.
        choice = Choice(model_of(self.graph), k, least_k, *shares, self.connected, tell)
        status = choice.make(PRESETS[self.effort].parts, self.scheduler)
        if choice.part.any():
            found = self._settle(choice, status)
        else:
            found = build_partition(self.graph, choice.part, status)
        if not choice.part.any() and status == "finished":
            other = ", with objective='conductance' if direction matters" * self.graph.directed
            warn(
                "the graph shows no clusters: parts fit it no better than they would a random "
                f"graph; pass k to split it anyway{other}"
            )
        elif choice.is_chance:
            warn("the graph shows no clusters, and is split only to meet the constraints")
        if choice.survey is None:
            return found
        return replace(found, scores=choice.survey.table(found.assignment))

    def _settle(self, choice: Choice, status: Status) -> Partition:
        start = choice.part
        problem = self._problem(int(start.max()) + 1, self.min_balance or 0)
        smallest = float(np.bincount(start, problem.digraph.vol).min())
        problem = problem.with_floor(_SLACK * smallest)
        part, is_late = settled(problem, PRESETS[self.effort].parts, start, self.scheduler)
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
        return build_partition(self.graph, _named(part, self.pins), status)

    def _problem(self, k: int, min_balance: float | None) -> PartsProblem:
        model, pins, ceiling = model_of(self.graph), self.pins, self.max_balance
        problem = PartsProblem.ask(
            model, k, self.objective, min_balance, self.connected, pins, ceiling
        )
        check_constraints(problem)
        return problem

    def _search(self, problem: PartsProblem, starts: list[Array]) -> Partition:
        if problem.k == 2 and problem.by_conductance:
            starts = starts + _best_cut(self.graph, problem, self.effort, self.scheduler)

        def watch(best: Best[Assignment], found: Assignment) -> None:
            if problem.is_met(found.shortfall):
                self._tell(found.part, may_stop=not best.optimal)

        search = PartsSearch(problem, Best(), self.scheduler)
        search.best.watcher = watch
        assignment, status = solve(search, PRESETS[self.effort].parts, starts)
        return build_partition(self.graph, _named(assignment, self.pins), status)

    def _tell(self, part: Array, may_stop: bool = True) -> None:
        if self.callback is not None:
            so_far = build_partition(self.graph, _named(part, self.pins), "running")
            if has_enough(self.callback, so_far) and may_stop:
                raise Dismissed


def _named(assignment: Array, pins: Array | None) -> Array:
    """Without pins to fix the numbers, the parts are numbered as they first appear."""
    if pins is not None:
        return assignment
    first = np.full(assignment.max() + 1, len(assignment))
    np.minimum.at(first, assignment, np.arange(len(assignment)))
    named: Array = np.argsort(np.argsort(first))[assignment]
    return named


def _best_cut(
    graph: Graph, parts: PartsProblem, effort: Effort, scheduler: Scheduler
) -> list[Array]:
    """Two parts of least conductance are a cut, for which there is a better search."""
    model = model_of(graph)
    least = max(parts.floor / model.digraph.total, 1 - (parts.max_balance or 1))
    problem = Problem.ask(model, "both", min(least, 0.5))
    clock = Clock(_CUT_SHARE * scheduler.clock.remaining())
    search = new_search(problem, scheduler.seeds.next(), clock, scheduler.workers)

    def strategy(search: Search) -> None:
        rule_out_zero(search)
        auto.solve(search, effort, None)

    with suppress(BalanceError):
        search.run(strategy)
        return [search.best.cut.side]
    return []
