"""One call of `layers`, from checked arguments to a layer for each node.

The search divides each starting order into layers, and anneals them. Each later round sorts the
nodes by the best layers so far, divides that order anew, and anneals again. Without k, the rounds
also try one layer more and one fewer. A greater effort makes the same moves as a lesser one, and
then goes on.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from dsi._core import kernels
from dsi._core.types import Array, Effort, Status
from dsi._model.checks import warn
from dsi._model.model import Model
from dsi._parts.layering.annealing import anneal
from dsi._parts.layering.borders import divide
from dsi._parts.layering.chance import may_have_order
from dsi._parts.layering.criterion import Criterion
from dsi._parts.layering.heights import by_layer, order_by_degrees, starting_orders
from dsi._parts.layering.last_resort import last_resort
from dsi._parts.layering.presets import OPENING, ROUND, SCORING, STOPPING, Annealing
from dsi._parts.layering.problem import Layering, LayersProblem
from dsi._parts.problem import PartsProblem
from dsi._runtime.best import Best
from dsi._runtime.driver import Driver, StoppedByCallback
from dsi._runtime.scheduler import Scheduler
from dsi._runtime.tasks import Task
from dsi.messages import ClusterWarning, Message, Option

LayersSearch = Driver[LayersProblem, Best[Layering]]


def ask(
    model: Model, k: int | None, min_balance: float | None, max_balance: float | None
) -> LayersProblem:
    """Raises ValueError for a balance that the volumes plainly cannot meet."""
    least_k = k or (math.ceil(1 / max_balance) if max_balance else 1)
    parts = PartsProblem.ask(
        model, least_k, "conductance", min_balance or 0, False, None, max_balance
    )
    return LayersProblem(parts, k, Criterion.of(model))


def find_layers(
    model: Model,
    problem: LayersProblem,
    effort: Effort,
    scheduler: Scheduler,
    report: Callable[[Array], bool] | None,
) -> tuple[Array, Status]:
    """Each node's layer, and why the search ended. `report` shows layers, and may ask to stop."""

    def watch(_: Best[Layering], found: Layering) -> None:
        if report is not None and problem.allows(found) and report(found.layer):
            raise StoppedByCallback

    search = LayersSearch(problem, Best(), scheduler)
    search.best.watcher = watch
    planner = _RoundPlanner(search, model, effort)
    status = search.run(lambda _: planner.run())

    if planner.lacks_order(status):
        _warn_of_no_order(problem)
        if problem.parts.k == 1:
            return np.zeros(model.digraph.n, np.int32), status

    found = search.best.answer
    if found is None or not problem.allows(found):
        found = last_resort(problem, planner.any_order(), scheduler)
    return found.layer, status


def has_layers(model: Model, scheduler: Scheduler) -> bool | None:
    """Whether a quick search finds an order. None if time runs out."""
    search = LayersSearch(ask(model, None, None, None), Best(), scheduler)
    planner = _RoundPlanner(search, model, "fast")
    status = search.run(lambda _: planner.run())
    return planner.has_found_order() if status == "finished" else None


@dataclass
class _RoundPlanner:
    search: LayersSearch
    model: Model
    effort: Effort
    beats_chance: bool = True
    orders: list[Array] = field(default_factory=list)

    def run(self) -> None:
        problem = self.search.problem
        scheduler = self.search.scheduler
        scheduler.check_time()
        self.beats_chance = may_have_order(self.model, scheduler.new_run())
        if not self.beats_chance and problem.parts.k == 1:
            return

        self.orders = starting_orders(self.model, scheduler.new_run())
        for order in self.orders:
            problem = problem.no_worse_than(order, scheduler.new_run())
        self.search.problem = problem

        self._offer([partial(_task, problem, order, problem.k, OPENING) for order in self.orders])
        for _ in self.search.rounds(STOPPING[self.effort], self._run_round):
            pass

    def has_found_order(self) -> bool:
        best = self.search.best.answer
        return self.beats_chance and best is not None and best.bits > SCORING.least_score

    def lacks_order(self, status: Status) -> bool:
        """Whether the graph is known to have no order, after a search that ended in this way."""
        if not self.beats_chance:
            return True
        if status != "finished" or self.has_found_order():
            return False

        # Poor layers may be the fault of the user's k or balances, and not of the graph.
        parts = self.search.problem.parts
        if parts.k > 1 or parts.min_balance:
            return has_layers(self.model, self.search.scheduler) is False
        return True

    def any_order(self) -> Array:
        return self.orders[0] if self.orders else order_by_degrees(self.model.digraph)

    def _run_round(self, number: int) -> int:
        """Returns the count that `Driver.rounds` wants, of fresh starts that met the best: none."""
        problem = self.search.problem
        best = self.search.best.answer
        assert best is not None
        order = by_layer(self.orders[number % len(self.orders)], best.layer)

        counts: list[int | None] = [problem.k, problem.k]
        if problem.k is None:
            nearby = [best.k - 1, best.k + 1]
            counts = [None, *(k for k in nearby if max(problem.parts.k, 2) <= k <= len(order))]
        self._offer([partial(_task, problem, order, k, ROUND, current=best.layer) for k in counts])
        return 0

    def _offer(self, tasks: list[Task[Layering]]) -> None:
        with self.search.scheduler.run_all(tasks) as answers:
            for answer in answers:
                self.search.best.offer(answer)


def _task(
    problem: LayersProblem,
    order: Array,
    k: int | None,
    plan: Annealing,
    run: kernels.Run,
    current: Array | None = None,
) -> Iterator[Layering]:
    """Divide the order into layers, and anneal those."""
    divided = problem.measure(divide(problem, order, k, run, current), run)
    yield divided
    annealed = anneal(problem, divided.layer, plan, run)
    if annealed.beats(divided):
        yield annealed


def _warn_of_no_order(problem: LayersProblem) -> None:
    cause = "layers tell little more about its arcs' directions than they would about random ones"
    if problem.digraph.symmetric:
        cause = "it is undirected"
    outcome = "it is one layer" if problem.parts.k == 1 else "these layers mean little"
    warn(
        Message(
            "the graph shows no order: {}, so {}; {} finds parts that need no order",
            cause,
            outcome,
            Option("cluster", True, "dsi.cluster(graph)"),
        ),
        ClusterWarning,
    )
