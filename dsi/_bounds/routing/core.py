"""The core: the graph without the sets that are nearly as thin as the best cut.

The arcs around such a set are full of its own demand, and have no room for traffic that passes
through. So only the core is routed, and the rest drains into it. Any core gives a sound bound.
"""

from itertools import cycle, islice

import numpy as np

from dsi._bounds.claim import Claim
from dsi._bounds.presets import DEFAULT, Core
from dsi._bounds.routing.demands import Demands, drained_into, largest_component, without_thin_sets
from dsi._core import kernels
from dsi._core.types import Mask
from dsi._runtime.driver import Search


def core_demands(search: Search, claim: Claim, tuning: Core = DEFAULT.core) -> Demands | None:
    """The demands of a core into which all the rest drains, or None if there is no such core."""
    run = search.scheduler.new_run()
    rate = kernels.target(search.problem.digraph, claim)
    core = _find_core(search, rate, tuning, run)
    if core is None:
        return None
    demands, stuck = drained_into(search.problem, core, rate, run)
    if stuck.any():  # What fails to drain may be a better cut.
        search.best.offer(search.problem.assess(stuck.view(np.uint8)))
        return None
    has_arcs = len(demands.digraph.adj) > 0
    return demands if has_arcs else None


def _find_core(search: Search, rate: float, tuning: Core, run: kernels.Run) -> Mask | None:
    """Trim thin sets until no choice of sinks shows one. None if they are too much of the graph."""
    g = search.problem.digraph
    best = search.best.cut
    max_left_out = tuning.max_left_out * g.total
    core = np.ones(g.n, bool)
    if best.volume < max_left_out and best.ratio < tuning.headroom * rate:
        core = largest_component(g, best.smaller_side == 0, run)

    idle_trims = 0
    for sink_region in islice(cycle(tuning.sink_regions), tuning.max_trims):
        demands, _ = drained_into(search.problem, core, rate, run)
        rest = without_thin_sets(search.problem, demands, tuning, sink_region, run)
        is_too_much = g.vol[~rest].sum() > max_left_out
        if is_too_much and sink_region == 1:
            return None
        # If too much fails to drain into a ball, the ball itself is hard to enter. That shows
        # nothing about the rest.
        if is_too_much or (rest == core).all():
            idle_trims += 1
        else:
            core = rest
            idle_trims = 0
        if idle_trims == len(tuning.sink_regions):
            break
    return core
