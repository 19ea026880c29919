"""Whether the usual floor has forced a cut through a clear cluster.

A cluster below the floor cannot be a part. Its part is then filled up from another cluster, or it
shares a part and another cluster is halved. The user did not ask for that floor, and so is warned.

Finding the clear clusters is costly. It is done only if a quick test shows that the parts would be
far better under a lower floor, which few graphs do.
"""

from dataclasses import replace

import numpy as np

from dsi._core import kernels
from dsi._core.types import Array, Floats
from dsi._parts.communities import Communities
from dsi._parts.grouping import Grouping
from dsi._parts.presets import CLEAR, FLOOR_CHECK
from dsi._parts.problem import PartsProblem
from dsi._parts.search import mended
from dsi._parts.structure import ClusterStructure
from dsi._runtime.scheduler import Scheduler


def is_cut_by_floor(
    problem: PartsProblem, nodes: Grouping, part: Array, scheduler: Scheduler
) -> bool:
    """Whether one clear cluster is below the floor, and one is cut. False if time runs out."""
    try:
        scheduler.check_time()
        if not _gains_from_low_floor(problem, nodes, part):
            return False
        return _cuts_clear_cluster(problem, nodes, part, scheduler.new_run())
    except kernels.OutOfTime:
        return False


def _gains_from_low_floor(problem: PartsProblem, nodes: Grouping, part: Array) -> bool:
    """Whether greedy moves under a low floor bring a conductance far down."""
    relaxed = replace(problem, floor=FLOOR_CHECK.low_floor * problem.floor)

    # A part that was filled up to the floor can now shed the filling.
    is_near_floor = np.bincount(part, nodes.graph.vol) < FLOOR_CHECK.near_floor * problem.floor
    if is_near_floor.any():
        before = _conductances(nodes, part)
        after = _conductances(nodes, mended(relaxed, part).part)
        gains_much = before > CLEAR.least_separation * after
        if gains_much[is_near_floor].any():
            return True

    # Small clusters that share a part show as a part in several pieces, and can now separate.
    piece_count = nodes.connected_pieces(part).max() + 1
    if piece_count <= problem.k:
        return False
    apart = mended(replace(relaxed, connected=True), part)
    if apart.shortfall == np.inf:
        return False
    sum_before = _conductances(nodes, part).sum()
    sum_after = _conductances(nodes, apart.part).sum()
    return bool(sum_before > CLEAR.least_separation * sum_after)


def _conductances(nodes: Grouping, part: Array) -> Floats:
    g = nodes.merged(part).graph
    with np.errstate(all="ignore"):
        return g.out_degree / g.vol


def _cuts_clear_cluster(
    problem: PartsProblem, nodes: Grouping, part: Array, run: kernels.Run
) -> bool:
    community = nodes.communities(resolution=1, run=run)
    base = Communities(nodes.merged(community), resolution=1)
    structure = ClusterStructure(nodes, base, connected=False, earlier=None, run=run)

    is_below_floor = structure.clear_shares < problem.floor / nodes.graph.total
    if not is_below_floor.any():
        return False
    whole_count = len(structure.parts_of_whole_clusters(part))
    return whole_count < len(structure.clear_shares)
