"""Letting the graph choose the number of parts, or their sizes for a given k.

The stages are communities, the cluster structure around them, a test against chance, and the
partition for the nearest k that the constraints allow. Each stage leaves a better partition behind,
so there is an answer whenever the clock or the callback ends the work.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from dsi._core import kernels
from dsi._core.types import Array, Status
from dsi._model.model import Model
from dsi._parts.chance import explained_by_chance
from dsi._parts.communities import Communities, first_communities, improved_by_consensus
from dsi._parts.earlier import EarlierParts
from dsi._parts.following import follow
from dsi._parts.grouping import Grouping
from dsi._parts.presets import CHOOSING, COMMUNITIES, FOLLOWING, SMALL, Preset
from dsi._parts.problem import PartsProblem, even_spread
from dsi._parts.search import opening_partition
from dsi._parts.small_groups import without_small_groups
from dsi._parts.structure import ClusterStructure
from dsi._runtime.driver import StoppedByCallback
from dsi._runtime.scheduler import Scheduler


@dataclass
class Choice:
    """Finds a graph's parts. Call `make`, and then read `part`, `structure` and `is_chance`.

    The constraints only steer the number of parts. It is for the caller to meet them.
    """

    model: Model
    k: int | None
    least_k: int
    min_balance: float
    max_balance: float
    connected: bool
    earlier: EarlierParts | None
    show_draft: Callable[[Array], None] | None  # It may end the work by raising.

    part: Array = field(init=False)
    structure: ClusterStructure | None = None  # It is missing if the work was stopped early.
    is_chance: bool = False

    def make(self, preset: Preset, scheduler: Scheduler) -> Status:
        self.part = self._without_work()
        try:
            scheduler.check_time()
            nodes = Grouping.of_model(self.model)
            base, status = self._find_communities(nodes, preset, scheduler)
            self._choose_parts(nodes, base, scheduler)
        except kernels.OutOfTime:
            return "time_limit"
        except StoppedByCallback:
            return "stopped"
        return status

    def _without_work(self) -> Array:
        """The answer if there is no time at all."""
        if self.earlier is not None and self._allowed_k(self.earlier.count) == self.earlier.count:
            return self.earlier.with_new_nodes_joined(Grouping.of_model(self.model), unreached=0)
        return even_spread(self.model.digraph.vol, self._allowed_k(1))

    def _find_communities(
        self, nodes: Grouping, preset: Preset, scheduler: Scheduler
    ) -> tuple[Communities, Status]:
        """They get only a share of the time, so the later stages can go on if that runs out."""
        if self.earlier is not None:
            if self.show_draft is not None:
                self.show_draft(self.part)  # These are still the earlier parts.
            start = self.earlier.with_new_nodes_apart()
            return first_communities(nodes, start, scheduler.new_run()), "finished"

        first = first_communities(nodes, None, scheduler.new_run())
        self._make_draft(nodes, first)
        hurried = replace(scheduler, clock=scheduler.clock.share(COMMUNITIES.time_share))
        try:
            return improved_by_consensus(nodes, first, preset.community_runs, hurried), "finished"
        except kernels.OutOfTime:
            return first, "time_limit"

    def _make_draft(self, nodes: Grouping, first: Communities) -> None:
        groups = without_small_groups(first.groups, self.connected)
        k = self._allowed_k(groups.count)
        if groups.count < k:
            groups = nodes
        self.part = groups.merged_down_to(k, first.resolution).part
        if self.show_draft is not None:
            self.show_draft(self.part)

    def _choose_parts(self, nodes: Grouping, base: Communities, scheduler: Scheduler) -> None:
        structure = ClusterStructure(nodes, base, self.connected, self.earlier, scheduler.new_run())
        self.structure = structure
        natural_k = structure.natural.count
        is_mostly_clear = structure.clear_shares.sum() >= CHOOSING.mostly_clear

        is_in_doubt = natural_k > 1 and not is_mostly_clear and not self._earlier_fit(nodes, base)
        if self.k is None and is_in_doubt:
            self.is_chance = explained_by_chance(nodes, base, scheduler)
        wanted_k = 1 if self.is_chance else self._nearest_balanced_k(structure)
        k = self._allowed_k(wanted_k)

        if self.earlier is not None and k == natural_k:
            followed = follow(nodes, self.earlier, structure.natural, base.resolution)
            followed_k = int(followed.max()) + 1
            if self._allowed_k(followed_k) == followed_k:
                self.part = followed
                return

        chosen = structure.merged_partition(k)
        self.part = chosen.part  # This stands if time runs out below.
        if k not in (1, natural_k):
            chosen = structure.refined_partition(k, scheduler.new_run())
        if k > natural_k and is_mostly_clear:
            # Tiny extra parts may be better than cutting through a clear cluster.
            uneven = self._with_low_floor(nodes, k, scheduler)
            chosen = max(chosen, uneven, key=structure.score)
        self.part = chosen.part

    def _earlier_fit(self, nodes: Grouping, base: Communities) -> bool:
        """If they do, the test against chance is spared. Near its limit it would come and go."""
        if self.earlier is None:
            return False
        earlier = nodes.merged(self.earlier.with_new_nodes_apart())
        return earlier.modularity(1) >= FOLLOWING.trusted_share * base.groups.modularity(1)

    def _allowed_k(self, wanted: int) -> int:
        """The nearest number of parts that the user's constraints leave."""
        if self.k is not None:
            return self.k
        if wanted * self.min_balance > 1:
            wanted = math.floor(1 / self.min_balance)
        return max(wanted, self.least_k)

    def _nearest_balanced_k(self, structure: ClusterStructure) -> int:
        """The nearest k of those tried whose parts meet both balances, or else the natural k."""
        natural_k = structure.natural.count
        if self.k is not None or natural_k == 1:
            return natural_k
        for k in structure.nearby_ks():
            if k == 1:
                continue
            shares = structure.merged_partition(k).shares
            if self.min_balance <= shares.min() and shares.max() <= self.max_balance:
                return k
        return natural_k

    def _with_low_floor(self, nodes: Grouping, k: int, scheduler: Scheduler) -> Grouping:
        """k parts of low normalised cut, which may be as small as the smallest clear cluster."""
        problem = PartsProblem.ask(self.model, k, "ncut", min_balance=0, connected=False, pins=None)
        # 1 / k stands in for the typical share.
        problem = problem.with_floor(SMALL.least_clear_share / k * nodes.graph.total)
        return nodes.merged(opening_partition(problem, scheduler).part)
