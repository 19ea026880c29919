"""method="exact": the default solver's cut, then both kinds of proof in turn until one closes."""

from dsi._types import Effort, Floats
from dsi.solvers import auto
from dsi.solvers.branching import Branching, Claim, difficulty
from dsi.solvers.routing import Routing
from dsi.solvers.search import Search

_SMALL = 3000


def solve(search: Search, effort: Effort, start: Floats | None) -> None:
    branching = Branching(search)
    auto.solve(search, effort, start, branching)
    close_gap(search, branching)


def close_gap(search: Search, branching: Branching) -> None:
    """Runs until the search raises Stopped: on a proof, at the time limit, or for the callback."""
    size = search.problem.net.size
    # Rounds are long enough to pay for a cold flow, and short enough to share better cuts.
    round_work = 100 * size + 500_000
    branching.advance(round_work)
    routing, owed = None, 0.0
    while True:
        if routing is None or routing.claim != Claim.of(search):
            routing = Routing(search)
        # Branching gets less of the time, the more surely it stalls. On a small graph it may still
        # close by sheer speed, where routing seldom does.
        share = 2 if size < _SMALL else 1 / (4 + difficulty(search) ** 2 * size / 2e5)
        owed += share * routing.advance()
        while owed > 0:
            branching.advance(round_work)
            owed -= round_work
