"""Communities of high modularity, at a resolution that suits the graph.

One run of the Leiden method depends much on its seed. But independent runs agree on small groups of
nodes, the consensus groups. The graph of those is tiny, so it can be searched many times, and the
best result of that depends little on the seed.
"""

import math
from collections.abc import Iterator
from functools import partial, reduce
from typing import NamedTuple

from dsi._core import kernels
from dsi._core.types import Array
from dsi._parts.grouping import Grouping, overlay
from dsi._parts.presets import COMMUNITIES
from dsi._runtime.scheduler import Scheduler


class Communities(NamedTuple):
    groups: Grouping
    resolution: float


def first_communities(nodes: Grouping, start: Array | None, run: kernels.Run) -> Communities:
    """Each run starts from the last one's communities, at the resolution that suits those."""
    found = Communities(nodes, resolution=1)
    if start is not None:
        found = _with_resolution(nodes.merged(start))
    for _ in range(COMMUNITIES.first_runs):
        part = nodes.communities(found.resolution, run, start=found.groups.part)
        found = _with_resolution(nodes.merged(part))
    return found


def improved_by_consensus(
    nodes: Grouping, first: Communities, runs: int, scheduler: Scheduler
) -> Communities:
    """Better communities, from the groups on which the first ones and so many more runs agree."""
    if runs == 0:
        return first
    resolution = first.resolution
    run = scheduler.new_run()

    small_graph_factor = max(COMMUNITIES.small_size // nodes.graph.size, 1)
    tiny_graph_factor = math.ceil(nodes.count / COMMUNITIES.nodes_per_factor)
    runs *= min(small_graph_factor, tiny_graph_factor, COMMUNITIES.max_runs_factor)
    tasks = [partial(_independent_run, nodes, resolution)] * runs
    partitions = [first.groups.part]
    with scheduler.run_all(tasks, remote=True) as answers:
        partitions += [part for part in answers if part is not None]

    best = _best_of_consensus(nodes, partitions, resolution, run)
    part = nodes.communities(resolution, run, start=best.part)
    return _with_resolution(nodes.merged(part))


def _independent_run(nodes: Grouping, resolution: float, run: kernels.Run) -> Iterator[Array]:
    yield nodes.communities(resolution, run)


def _best_of_consensus(
    nodes: Grouping, partitions: list[Array], resolution: float, run: kernels.Run
) -> Grouping:
    """Cluster the consensus groups, from each of the partitions and from scratch."""
    consensus = nodes.merged(reduce(overlay, partitions))
    budget = COMMUNITIES.consensus_passes * max(nodes.graph.size, COMMUNITIES.small_size)
    fresh_tries = min(budget // consensus.graph.size, consensus.count, COMMUNITIES.consensus_tries)

    distinct_partitions = {part.tobytes(): part for part in partitions}.values()
    starts: list[Array | None] = [consensus.parents_in(part) for part in distinct_partitions]
    starts += [None] * fresh_tries
    tries = (consensus.merged(consensus.communities(resolution, run, start)) for start in starts)
    return max(tries, key=lambda groups: groups.modularity(resolution))


def _with_resolution(groups: Grouping) -> Communities:
    """The resolution is the usual 1, unless less than a quarter of the weight crosses.

    At a fixed resolution, modularity halves a group whenever little weight crosses the cut, even if
    far less leaves the group. A run at the resolution 2 sqrt(crossing share) lowers
    sqrt(crossing share) + typical share, which weighs a new cut against the present ones.
    """
    resolution = max(2 * math.sqrt(groups.crossing_share), COMMUNITIES.least_resolution)
    return Communities(groups, min(resolution, 1))
