"""Sharing the work between the methods for a lower bound.

Each method estimates the bound that it will reach next. The one with the highest estimate gets most
of the work, and none is starved. Work is counted and never timed, so a proof is repeatable.
"""

import math
from dataclasses import dataclass

from dsi._bounds.branching.methods import branching_by_flows, branching_by_quadratics
from dsi._bounds.branching.tree import enumerate_if_tiny
from dsi._bounds.method import Method, shares_by_score
from dsi._bounds.presets import DEFAULT, Preset
from dsi._bounds.routing.bound import Routing
from dsi._bounds.routing.district import route_in_a_district
from dsi._bounds.spectral import spectral_bound
from dsi._runtime.driver import Search


@dataclass
class _Account:
    method: Method
    spent: float = 0


class Bounds:
    """Raises the lower bound of a search, for as much work as it is given."""

    def __init__(self, search: Search, preset: Preset = DEFAULT) -> None:
        self._search = search
        self._preset = preset
        self._accounts: list[_Account] = []
        self._budget = 0.0  # A round may overdraw it, and the next call then has that much less.

    @property
    def is_exhausted(self) -> bool:
        """Whether more work would show nothing more."""
        return self._search.best.optimal

    def advance(self, work: float = math.inf) -> None:
        """Returns once the work is spent. A proof, the callback or the clock end it by raising."""
        if not self._accounts:
            self._run_single_attempts()
            self._accounts = [_Account(method) for method in self._rising_methods()]
        self._budget += work
        while self._budget > 0:
            account = self._furthest_behind()
            proof = account.method.advance()
            account.spent += proof.work
            self._budget -= proof.work
            self._search.best.accept(proof)

    def _run_single_attempts(self) -> None:
        """The methods that run only once. Each gives an early bound on graphs of some size."""
        search = self._search
        preset = self._preset
        n = search.problem.digraph.n
        enumerate_if_tiny(search, preset)
        if preset.spectral.least_nodes <= n <= preset.branching.quadratic_nodes:
            search.best.accept(spectral_bound(search, preset))
        if n >= preset.district.least_nodes:
            route_in_a_district(search, preset)

    def _rising_methods(self) -> list[Method]:
        search = self._search
        preset = self._preset
        methods: list[Method] = [branching_by_flows(search, preset), Routing(search, preset)]
        if search.problem.digraph.n <= preset.branching.quadratic_nodes:
            methods.append(branching_by_quadratics(search, preset))
        return methods

    def _furthest_behind(self) -> _Account:
        """The method that will have had the least work for its share, after its next round."""
        sufficient = self._search.best.sufficient_bound
        estimates = [min(account.method.estimate, sufficient) for account in self._accounts]
        shares = shares_by_score(estimates, self._preset.sharing)
        work_per_share = [
            (account.spent + account.method.next_work) / share
            for account, share in zip(self._accounts, shares, strict=True)
        ]
        return self._accounts[work_per_share.index(min(work_per_share))]
