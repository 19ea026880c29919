"""Communities of high modularity, at a resolution that suits the graph.

Independent runs agree on small groups of nodes. The graph of those groups is tiny, so it can be
searched many times, and that makes the answer depend little on the seed.
"""

import math
from collections.abc import Iterator
from functools import partial, reduce
from typing import NamedTuple

from dsi._core import kernels
from dsi._core.types import Array
from dsi._parts.grouping import Grouping, overlay
from dsi._runtime.scheduler import Scheduler

_LEAST_RESOLUTION = 0.25
_SETTLING_PASSES = 2
# The search of the agreed groups takes so many tries, or so many sizes of the whole graph in all.
_CORE_TRIES, _CORE_SIZES = 16, 2
# A smaller graph gets the work of one of this size, but at most so many times its runs.
_SMALL_SIZE, _SMALL_FACTOR = 500_000, 6


class Communities(NamedTuple):
    groups: Grouping
    resolution: float


def _with_resolution(groups: Grouping) -> Communities:
    """The resolution is the usual 1, unless less than a quarter of the weight crosses.

    Modularity halves a group whenever little weight crosses, even if far less leaves the group.
    Passes at this resolution lower sqrt(crossing) + typical share, which has no such habit.
    """
    return Communities(groups, min(max(2 * math.sqrt(groups.crossing), _LEAST_RESOLUTION), 1))


def first_communities(nodes: Grouping, run: kernels.Run) -> Communities:
    found = Communities(nodes, 1)
    for _ in range(_SETTLING_PASSES):
        part = nodes.communities(found.resolution, run, found.groups.part)
        found = _with_resolution(nodes.merged(part))
    return found


def improved(nodes: Grouping, best: Communities, runs: int, scheduler: Scheduler) -> Communities:
    """The best communities with the verdicts of so many more runs."""
    if not runs:
        return best
    runs *= min(max(_SMALL_SIZE // nodes.graph.size, 1), _SMALL_FACTOR)
    resolution, run = best.resolution, scheduler.new_run()
    with scheduler.run_all([partial(_one_pass, nodes, resolution)] * runs, remote=True) as answers:
        parts = [best.groups.part, *(x for x in answers if x is not None)]
    core = nodes.merged(reduce(overlay, parts))
    affordable = _CORE_SIZES * max(nodes.graph.size, _SMALL_SIZE) // core.graph.size
    starts = [*map(core.within, parts), *[None] * min(affordable, _CORE_TRIES)]
    tries = (core.merged(core.communities(resolution, run, start)) for start in starts)
    winner = max(tries, key=lambda groups: groups.modularity(resolution))
    return _with_resolution(nodes.merged(nodes.communities(resolution, run, winner.part)))


def _one_pass(nodes: Grouping, resolution: float, run: kernels.Run) -> Iterator[Array]:
    yield nodes.communities(resolution, run)
