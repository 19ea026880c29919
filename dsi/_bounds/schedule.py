"""Sharing the work between the bounds, by how much each promises."""

import math
from dataclasses import dataclass

from dsi._bounds.branching.methods import QUADRATIC_NODES, flow_ladder, quadratic_ladder
from dsi._bounds.branching.tree import enumerate_if_tiny
from dsi._bounds.claim import Bound
from dsi._bounds.routing.bound import Routing
from dsi._bounds.routing.district import route_in_a_district
from dsi._bounds.spectral import spectral_bound
from dsi._runtime.driver import Search

_FAVOUR = 6  # A bound's share is its prospect over the best one, to this power.
_LEAST_SHARE = 1 / 32
_DEAR_NODES = 500  # From this size on, the spectral bound is far quicker than a first rung.


@dataclass
class Account:
    bound: Bound
    spent: float = 0


class Bounds:
    def __init__(self, search: Search) -> None:
        self._search = search
        self._accounts: list[Account] = []
        self._credit = 0.0

    def advance(self, work: float = math.inf) -> None:
        """Returns once the work is spent. Any other ending is an exception."""
        self._accounts = self._accounts or list(map(Account, self._open()))
        self._credit += work
        while self._credit > 0:
            account = self._most_owed()
            proof = account.bound.advance()
            account.spent += proof.work
            self._credit -= proof.work
            self._search.best.accept(proof)

    def _open(self) -> list[Bound]:
        search = self._search
        enumerate_if_tiny(search)
        if _DEAR_NODES <= search.problem.digraph.n <= QUADRATIC_NODES:
            search.best.accept(spectral_bound(search))
        if search.problem.digraph.n > QUADRATIC_NODES:
            route_in_a_district(search)
        bounds: list[Bound] = [flow_ladder(search), Routing(search)]
        if search.problem.digraph.n <= QUADRATIC_NODES:
            bounds.append(quadratic_ladder(search))
        return bounds

    def _most_owed(self) -> Account:
        sufficient = self._search.best.sufficient_bound
        prospects = [min(account.bound.prospect, sufficient) for account in self._accounts]
        highest = max(prospects)
        shares = [max((x / highest) ** _FAVOUR, _LEAST_SHARE) if highest else 1 for x in prospects]
        charges = [
            (account.spent + account.bound.next_work) / share
            for account, share in zip(self._accounts, shares, strict=True)
        ]
        return self._accounts[charges.index(min(charges))]
