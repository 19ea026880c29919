"""What a routing has to carry: in the whole graph, or in its well-connected core.

Any core gives a sound bound. A good one leaves out the sets nearly as thin as the best cut.
"""

from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from dsi._bounds.claim import Claim
from dsi._core import kernels
from dsi._core.types import Floats, Mask
from dsi._runtime.driver import Search

_HEADROOM = 1.3  # Sets within this factor of the rate are left out of the core.
MAX_TRIMMED = 0.45  # A core may leave out this share of the volume.
_TRIM_ROUNDS = 12
_SINKS = {"per_conductance": 16, "per_root": 0, "max_share": 0.25}
# The shares of the graph that the sinks come from, in turn. A sink hides the set that it lies in,
# so a core must also drain into random balls.
_REACHES = 1, 0.5, 0.5


class Demands(NamedTuple):
    """Routing them within the weights of `g` shows that no allowed cut is below `rate`."""

    digraph: kernels.Digraph
    rate: float
    sends: Floats
    receives: Floats
    least: float = 0.0  # Each side of an allowed cut has at least this demand.


def whole_demands(g: kernels.Digraph, claim: Claim) -> Demands:
    rate = kernels.target(g, claim)
    with np.errstate(over="ignore"):
        demand = rate * g.vol
    return Demands(g, rate, demand, demand, rate * claim.least)


def core_demands(search: Search, claim: Claim, run: kernels.Run) -> Demands | None:
    """None unless there is a core into which the rest drains. What fails to drain may be a better
    cut, and is offered as one."""
    g = search.problem.digraph
    rate = kernels.target(g, claim)
    if (core := _core_at(search, rate, run)) is None:
        return None
    ways = [_drained(view, rate, core, run) for view in (g, g.reversed())]
    for _, stuck in ways:
        if stuck.any():
            search.best.offer(search.problem.assess(stuck.view(np.uint8)))
            return None
    return Demands(kernels.induce(g, core, run), rate, ways[0][0], ways[1][0])


def _drained(g: kernels.Digraph, rate: float, core: Mask, run: kernels.Run) -> tuple[Floats, Mask]:
    """What each core node must pass on once the rest has drained into it, and who is stuck."""
    taken, stuck = kernels.drain(g, rate, g.vol, core, run)
    with np.errstate(over="ignore"):
        return np.where(core, rate * g.vol + taken, 0), stuck


def _core_at(search: Search, rate: float, run: kernels.Run) -> Mask | None:
    """The graph without its nearly tight sets, or None if those are too much of it."""
    g, best = search.problem.digraph, search.best.cut
    core = np.ones(g.n, bool)
    if best.volume < MAX_TRIMMED * g.total and best.ratio < _HEADROOM * rate:
        core = _largest_component(g, best.smaller_side == 0, run)
    clean_rounds = 0
    for reach in islice(cycle(_REACHES), _TRIM_ROUNDS):
        tight = _tight_nodes(search, rate, core, reach, run)
        rest = _largest_component(g, core & ~tight, run)
        is_too_much = g.vol[~rest].sum() > MAX_TRIMMED * g.total
        if is_too_much and reach == 1:
            return None
        # A ball that is itself hard to enter shows nothing about the rest.
        is_clean = is_too_much or (rest == core).all()
        core, clean_rounds = (core, clean_rounds + 1) if is_clean else (rest, 0)
        if clean_rounds == len(_REACHES):
            break
    return core


def _largest_component(g: kernels.Digraph, nodes: Mask, run: kernels.Run) -> Mask:
    component, _ = kernels.components(kernels.induce(g, nodes, run), run)
    largest: Mask = component == np.bincount(component, g.vol * nodes).argmax()
    return largest


def _tight_nodes(search: Search, rate: float, core: Mask, reach: float, run: kernels.Run) -> Mask:
    """Those that cannot exchange their demand, and some more, with the core's strongest nodes."""
    g = search.problem.digraph
    inner, tight = kernels.induce(g, core, run), np.zeros(g.n, bool)
    sinks = core & kernels.hubs(inner, _SINKS, rate * search.problem.unit, reach, run)
    for whole, part in ((g, inner), (g.reversed(), inner.reversed())):
        demand, _ = _drained(whole, rate, core, run)
        tight |= kernels.drain(part, _HEADROOM, demand, sinks, run)[1]
    return tight
