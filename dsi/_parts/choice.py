"""Letting the graph choose the number of parts, or their floor."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from dsi._core import kernels
from dsi._core.types import Array, Status
from dsi._model.model import Model
from dsi._parts.chance import is_chance
from dsi._parts.communities import Communities, first_communities, improved
from dsi._parts.grouping import Grouping
from dsi._parts.presets import Preset
from dsi._parts.problem import PartsProblem, even_spread
from dsi._parts.search import one_pass
from dsi._parts.survey import Survey
from dsi._parts.whiskers import LEAST_SHARE, tidied
from dsi._runtime.driver import StoppedByCallback
from dsi._runtime.scheduler import Scheduler

_RUNS_SHARE = 0.5  # The runs that improve the communities get this share of the time that is left.
_CLEAR_ENOUGH = 0.5  # A graph with this share of its volume in clear clusters consists of them.


@dataclass
class Choice:
    """Finds the parts of a graph. Call `make`, and then read the results."""

    model: Model
    k: int | None
    least_k: int
    least_share: float
    greatest_share: float
    connected: bool
    tell: Callable[[Array], None] | None  # It gets a draft of the parts, and may end the work.

    part: Array = field(init=False)
    survey: Survey | None = None  # It is missing if the work was stopped early.
    is_chance: bool = False

    def make(self, preset: Preset, scheduler: Scheduler) -> Status:
        g = self.model.digraph
        self.part = even_spread(g.vol, self._allowed(1))
        try:
            return self._choose(preset, scheduler)
        except kernels.OutOfTime:
            return "time_limit"
        except StoppedByCallback:
            return "stopped"

    def _choose(self, preset: Preset, scheduler: Scheduler) -> Status:
        scheduler.check_time()
        nodes = Grouping.of_model(self.model)
        status: Status = "finished"
        base = first_communities(nodes, scheduler.new_run())
        self._draft(nodes, base)
        try:
            clock = scheduler.clock.share(_RUNS_SHARE)
            base = improved(nodes, base, preset.community_runs, replace(scheduler, clock=clock))
        except kernels.OutOfTime:
            status = "time_limit"
        survey = self.survey = Survey(nodes, base, self.connected, scheduler.new_run())
        own, is_clear = survey.natural.count, survey.clear_shares.sum() >= _CLEAR_ENOUGH
        if self.k is None and own > 1 and not is_clear:
            self.is_chance = is_chance(nodes, base, scheduler)
        k = self._allowed(1 if self.is_chance else self._nearest_fitting(survey))
        self.part = (chosen := survey.rough(k)).part
        if k not in (1, own):
            chosen = survey.best(k, scheduler.new_run())
        if k > own and is_clear:
            chosen = max(
                chosen, self._with_low_floor(nodes, k, preset, scheduler), key=survey.score
            )
        self.part = chosen.part
        return status

    def _draft(self, nodes: Grouping, base: Communities) -> None:
        groups = tidied(base.groups, self.connected)
        k = self._allowed(groups.count)
        self.part = (groups if groups.count >= k else nodes).reduced(k, base.resolution).part
        if self.tell is not None:
            self.tell(self.part)

    def _allowed(self, k: int) -> int:
        """The nearest number of parts that the user's constraints leave."""
        if k * self.least_share > 1:
            k = math.floor(1 / self.least_share)
        return self.k or max(k, self.least_k)

    def _nearest_fitting(self, survey: Survey) -> int:
        if self.k is not None or survey.natural.count == 1:
            return survey.natural.count
        for k in (k for k in survey.ks() if k > 1):
            shares = survey.rough(k).shares
            if self.least_share <= shares.min() and shares.max() <= self.greatest_share:
                return k
        return survey.natural.count

    def _with_low_floor(
        self, nodes: Grouping, k: int, preset: Preset, scheduler: Scheduler
    ) -> Grouping:
        """Where more parts are wanted than there are clear clusters, the rest may be tiny."""
        problem = PartsProblem.ask(self.model, k, "ncut", 0, False, None)
        problem = problem.with_floor(LEAST_SHARE / k * nodes.graph.total)
        return nodes.merged(one_pass(problem, preset, scheduler).part)
