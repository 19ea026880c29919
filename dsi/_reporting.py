"""Telling the user how a search stands: as a Cut, to the callback, and in warnings."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from dsi._core.types import Array, Status
from dsi._model.checks import warn
from dsi._model.cuttable import Cuttable, model_of
from dsi._model.problem import Candidate, Problem
from dsi._runtime.best import BestCut
from dsi._runtime.driver import Dismissed
from dsi.cut import Cut, build_cut


@dataclass
class Reporter:
    problem: Problem
    labels: Array
    callback: Callable[[Cut], object] | None = None

    def result(self, best: BestCut, status: Status) -> Cut:
        return self._describe(best, best.cut, status)

    def progress(self, best: BestCut, cut: Candidate) -> None:
        """Raises Dismissed if the callback asks for that, and there is still something to stop."""
        if self.tell(best, cut, "running") and not best.optimal:
            raise Dismissed

    def tell(self, best: BestCut, cut: Candidate, status: Status) -> bool:
        """Calls the callback, and says whether it has seen enough."""
        # A better cut may yet come within the range of float64.
        if self.callback is None or self.problem.model.scale.user_ratio(cut.ratio) == math.inf:
            return False
        described = self._describe(best, cut, "optimal" if best.optimal else status)
        return has_enough(self.callback, described)

    def _describe(self, best: BestCut, cut: Candidate, status: Status) -> Cut:
        scale = self.problem.model.scale
        bound, history = scale.user_bound(best.lower_bound), map(scale.user_ratio, best.history)
        return build_cut(self.problem.answer(cut), self.labels, status, bound, history)


def has_enough(callback: Any, result: object) -> bool:
    """Calls the user's callback, and says whether it asks to stop."""
    try:
        return bool(callback(result))
    except StopIteration:
        return True


def warn_of_zero(graph: Cuttable, cut: Cut) -> None:
    if cut.conductance > 0:
        return
    kind = "connected" if model_of(graph).symmetric else "strongly connected"
    mend = "to find the bottleneck inside it, cut graph.largest_component()"
    if model_of(graph).components[1] == graph.n_nodes:
        mend = "it has no cycle at all, so if its arcs stand for edges, pass directed=False"
    warn(f"the graph is not {kind}, so its conductance is 0; {mend}")
