"""Telling the user how a search stands: as a Cut, to the callback, and in warnings."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from dsi._core.types import Array, Mask, Status
from dsi._cuts.solver import Solved
from dsi._model.checks import warn
from dsi._model.cuttable import LARGEST_COMPONENT, LAYERS, Cuttable, model_of
from dsi._model.problem import Candidate
from dsi._runtime.best import BestCut
from dsi._runtime.driver import StoppedByCallback
from dsi.cut import Cut, build_cut
from dsi.graph import Graph
from dsi.messages import DisconnectedWarning, Message, Option

R = TypeVar("R")

_WITHIN_LARGEST = Option("within", "largest", "within=graph.largest_component().labels")
_MEND_FOR_ZERO_WITHIN = Message(
    "this set is cut off one way even in the whole graph, so for other cuts pass a {}, or leave "
    "some of its nodes out of {}",
    Option("direction"),
    Option("within"),
)


@dataclass
class Reporter:
    """Turns the search's cuts into Cuts with the user's labels and units."""

    labels: Array
    callback: Callable[[Cut], object] | None = None

    def result(self, solved: Solved) -> Cut:
        return self._describe(solved.best, solved.best.cut, solved.status)

    def watch(self, best: BestCut, cut: Candidate) -> None:
        """Report a better cut or bound. A search that has just been proved ends by itself."""
        if self.report(best, cut, "running") and not best.optimal:
            raise StoppedByCallback

    def report(self, best: BestCut, cut: Candidate, status: Status) -> bool:
        """Show a cut to the callback, and return whether that asks to stop."""
        if self.callback is None:
            return False
        # A Cut cannot hold this value, but a better cut may yet come within the range of float64.
        if best.problem.model.scale.user_ratio(cut.ratio) == math.inf:
            return False
        status = Solved(best, status).status
        return asks_to_stop(self.callback, self._describe(best, cut, status))

    def _describe(self, best: BestCut, cut: Candidate, status: Status) -> Cut:
        scale = best.problem.model.scale
        bound = scale.user_bound(best.lower_bound)
        history = map(scale.user_ratio, best.history)
        return build_cut(best.problem.answer(cut), self.labels, status, bound, history)


def asks_to_stop(callback: Callable[[R], object], result: R) -> bool:
    """Call the user's callback. It asks to stop with a true result, or with StopIteration."""
    try:
        return bool(callback(result))
    except StopIteration:
        return True


def warn_of_zero(graph: Cuttable, cut: Cut, within: Mask | None) -> None:
    if cut.conductance > 0:
        return
    kind = "connected" if model_of(graph).symmetric else "strongly connected"
    mend = _mend_for_zero(graph) if within is None else _MEND_FOR_ZERO_WITHIN
    message = Message("the graph is not {}, so its conductance is 0; {}", kind, mend)
    warn(message, DisconnectedWarning)


def _mend_for_zero(graph: Cuttable) -> Message:
    model = model_of(graph)
    _, component_count = model.components
    if component_count == graph.n_nodes:
        return Message(
            "it has no cycle at all, so see its order with {}, or if its arcs stand for edges, "
            "pass {}",
            LAYERS,
            Option("directed", False),
        )
    if model.symmetric:
        return Message("to find the bottleneck inside it, cut {}", LARGEST_COMPONENT)

    mend = Message(
        "to find traps in its largest component, pass {}; to take that component as a graph by "
        "itself, cut {}",
        _WITHIN_LARGEST,
        LARGEST_COMPONENT,
    )
    if isinstance(graph, Graph):
        return Message("{}; to see the order in which it flows, use {}", mend, LAYERS)
    return mend
