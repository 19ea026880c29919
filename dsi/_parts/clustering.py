"""One call of `cluster`, from checked arguments to a part for each node.

`Request.with_floor` minimises the objective for a given k. `Request.by_choice` lets the graph
choose its parts, and then fits them to the objective and the constraints. Both warn if the parts
are not the graph's own clusters.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dsi._core import kernels
from dsi._core.types import Array, Effort, Objective, Status
from dsi._cuts import auto
from dsi._cuts.balance import BalanceError
from dsi._cuts.start import new_search, rule_out_zero
from dsi._model.checks import warn
from dsi._model.cuttable import LAYERS
from dsi._model.model import Model
from dsi._model.problem import Problem
from dsi._parts.choice import Choice
from dsi._parts.constraints import UnmetError, check_constraints
from dsi._parts.earlier import EarlierParts
from dsi._parts.floor_check import is_cut_by_floor
from dsi._parts.grouping import Grouping
from dsi._parts.layering.search import has_layers
from dsi._parts.presets import CHOOSING, FLOORS, PRESETS, TWO_PARTS
from dsi._parts.problem import Assignment, PartsProblem, parts_under_ceiling
from dsi._parts.search import PartsSearch, refine_borders, solve
from dsi._runtime.best import Best
from dsi._runtime.driver import Search, StoppedByCallback
from dsi._runtime.scheduler import Scheduler
from dsi.messages import ClusterWarning, Message, Option


class Clustering(NamedTuple):
    assignment: Array
    status: Status
    scores: dict[str, Array] | None = None


@dataclass(frozen=True)
class Request:
    """The arguments of `cluster`, in the model's terms."""

    model: Model
    directed: bool
    effort: Effort
    scheduler: Scheduler
    objective: Objective = "ncut"
    min_balance: float | None = None
    max_balance: float | None = None
    connected: bool = False
    pins: Array | None = None
    earlier: EarlierParts | None = None
    report: Callable[[Array], bool] | None = None  # It shows parts to the user, who may stop.

    def with_floor(self, k: int) -> Clustering:
        """The least value of the objective, with the user's floor or the usual one."""
        problem = self._problem(k, self.min_balance)
        starts = []
        if self.earlier is not None:
            nodes = Grouping.of_model(self.model)
            starts.append(self.earlier.with_new_nodes_joined(nodes, unreached=0))
        found = self._search(problem, starts)
        self._warn_if_cut_by_floor(problem, found)
        return found

    def by_choice(self, k: int | None) -> Clustering:
        """The graph's own parts, with the table of scores."""
        found, choice = self.choose(k)
        is_one_part = not found.assignment.any()
        if is_one_part and found.status == "finished":
            self._warn_of_no_clusters()
        elif choice.is_chance:
            warn(
                "the graph shows no clusters, and is split only to meet the constraints",
                ClusterWarning,
            )

        if choice.structure is None:
            return found
        scores = choice.structure.table(found.assignment, self.scheduler.clock)
        return found._replace(scores=scores)

    def choose(self, k: int | None) -> tuple[Clustering, Choice]:
        """The graph's own parts, after moves for the objective and the constraints."""
        least_k = self._least_k(k)
        while True:
            choice, status = self._make_choice(k, least_k)
            if not choice.part.any():
                return Clustering(choice.part, status), choice
            try:
                return self._refine(choice, status), choice
            except UnmetError:
                tried_k = int(choice.part.max()) + 1
                least_k = self._more_parts(tried_k) if k is None else tried_k
                if least_k == tried_k:
                    raise

    def _more_parts(self, k: int) -> int:
        """Whole nodes may need more parts to fit under a ceiling. It is k if more would not do."""
        if not self.max_balance or k >= CHOOSING.most_under_ceiling * self._least_k(None):
            return k
        more = parts_under_ceiling(self.model.digraph.vol, self.max_balance, k + 1)
        return more if more * (self.min_balance or 0) <= 1 else k

    def _make_choice(self, k: int | None, least_k: int) -> tuple[Choice, Status]:
        choice = Choice(
            model=self.model,
            k=k,
            least_k=least_k,
            min_balance=self.min_balance or 0,
            max_balance=self.max_balance or math.inf,
            connected=self.connected,
            earlier=self.earlier,
            # A draft may break the constraints, so it is shown only if there are none.
            show_draft=None if self._has_constraints() else self._show,
        )
        return choice, choice.make(PRESETS[self.effort], self.scheduler)

    def _has_constraints(self) -> bool:
        has_balance = bool(self.min_balance or self.max_balance)
        return has_balance or self.connected or self.pins is not None

    def _least_k(self, k: int | None) -> int:
        """Fewer parts may not meet the ceiling, the pins or connectedness.

        It raises ValueError for constraints that plainly cannot be met, before any work is spent.
        """
        if k is not None:
            self._problem(k, self.min_balance)
            return k

        least_k = 1
        if self.max_balance:
            least_k = math.ceil(1 / self.max_balance)
        if self.pins is not None:
            least_k = max(least_k, int(self.pins.max()) + 1)
        if self.connected:
            g = self.model.digraph
            component = kernels.connected_pieces(g, np.zeros(g.n, np.int32), kernels.Run())
            least_k = max(least_k, int(component.max()) + 1)
        elif least_k > 1:
            # Connected parts may need more than the least k, so they are not refused for that one.
            self._problem(least_k, self.min_balance)
        return least_k

    def _refine(self, choice: Choice, status: Status) -> Clustering:
        """Fit the chosen parts to the objective and the constraints."""
        chosen = choice.part
        k = int(chosen.max()) + 1
        problem = self._problem(k, self.min_balance or 0)
        if self.earlier is not None and problem.allows(chosen) and not problem.by_conductance:
            return Clustering(self._numbered(chosen), status)

        smallest = float(np.bincount(chosen, problem.digraph.vol).min())
        problem = problem.with_floor(FLOORS.chosen_share * smallest)
        part, is_out_of_time = refine_borders(problem, chosen, self.scheduler)

        # Where borders are vague, moves for the objective only swell the largest part. The chosen
        # parts are then better as they were, if the constraints allow them.
        if choice.structure is not None and problem.allows(chosen):
            is_spoilt = part is None or choice.structure.is_worse(part, than=chosen)
            if is_spoilt:
                part = chosen

        # The choice ignores direction, so parts that are thin one way need a search of their own.
        needs_direction = self.objective == "conductance" and status == "finished"
        if part is None or needs_direction:
            return self._search(problem, [chosen])
        if is_out_of_time:
            status = "time_limit"
        return Clustering(self._numbered(part), status)

    def _problem(self, k: int, min_balance: float | None) -> PartsProblem:
        """Raises ValueError for constraints that plainly cannot be met."""
        problem = PartsProblem.ask(
            self.model, k, self.objective, min_balance, self.connected, self.pins, self.max_balance
        )
        check_constraints(problem)
        return problem

    def _search(self, problem: PartsProblem, starts: list[Array]) -> Clustering:
        if problem.k == 2 and problem.by_conductance:
            side = self._best_cut(problem)
            if side is not None:
                starts = [*starts, side]

        def watch(best: Best[Assignment], found: Assignment) -> None:
            if problem.is_met(found.shortfall):
                self._show(found.part, may_stop=not best.optimal)

        search = PartsSearch(problem, Best(), self.scheduler)
        search.best.watcher = watch
        assignment, status = solve(search, PRESETS[self.effort], starts)
        return Clustering(self._numbered(assignment), status)

    def _best_cut(self, parts: PartsProblem) -> Array | None:
        """Two parts of least conductance are a cut, for which there is a better search."""
        balance = parts.floor / self.model.digraph.total
        if parts.max_balance:
            balance = max(balance, 1 - parts.max_balance)
        problem = Problem.ask(self.model, "both", min(balance, 0.5))
        clock = self.scheduler.clock.share(TWO_PARTS.time_share)
        search = new_search(problem, self.scheduler.seeds.next(), clock, self.scheduler.workers)

        def strategy(search: Search) -> None:
            rule_out_zero(search)
            auto.solve(search, self.effort, None)

        try:
            search.run(strategy)
            return search.best.cut.side
        except BalanceError:
            return None

    def _show(self, part: Array, may_stop: bool = True) -> None:
        """Show a partition to the user's callback, and end the work if that asks for it."""
        if self.report is None:
            return
        asks_to_stop = self.report(self._numbered(part))
        if asks_to_stop and may_stop:
            raise StoppedByCallback

    def _numbered(self, part: Array) -> Array:
        """Without pins to fix the numbers, the parts are numbered as they first appear."""
        if self.pins is not None:
            return part
        if self.earlier is not None:
            return self.earlier.numbered(part)
        first_node = np.full(part.max() + 1, len(part))
        np.minimum.at(first_node, part, np.arange(len(part)))
        rank = np.argsort(np.argsort(first_node))
        numbered: Array = rank[part]
        return numbered

    def _warn_if_cut_by_floor(self, problem: PartsProblem, found: Clustering) -> None:
        if self.min_balance is not None or self.max_balance is not None or self.pins is not None:
            return  # The user has had a say in the sizes.
        if self.effort == "fast":
            return  # The check would add about 40% to its time.
        if found.status not in ("finished", "optimal"):
            return

        undirected = self.model.without_direction() if problem.by_conductance else problem.digraph
        nodes = Grouping.of_nodes(undirected)
        if is_cut_by_floor(problem, nodes, found.assignment, self.scheduler):
            warn(
                Message(
                    "a clear cluster is cut through, so that each part holds 1 / {} of the "
                    "volume; {} lets the parts be as uneven as the graph's own",
                    round(problem.k / FLOORS.usual_share),
                    Option("min_balance", "auto"),
                ),
                ClusterWarning,
            )

    def _warn_of_no_clusters(self) -> None:
        advice = Message("pass {} to split it anyway", Option("k"))
        if self.directed and has_layers(self.model, self.scheduler):
            advice = Message("but it has layers, which {} finds; or {}", LAYERS, advice)
        elif self.directed:
            objective = Option("objective", "conductance")
            advice = Message("{}, with {} if direction matters", advice, objective)
        warn(
            Message(
                "the graph shows no clusters: parts fit it no better than they would a random "
                "graph; {}",
                advice,
            ),
            ClusterWarning,
        )
