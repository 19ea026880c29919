"""The two kinds of branching that the schedule runs, each with its first target."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from dsi._bounds.branching.targets import RisingTargets
from dsi._bounds.branching.tree import BY_FLOWS, Bounding, Volumes, difficulty
from dsi._bounds.claim import Claim
from dsi._bounds.presets import DEFAULT, Preset
from dsi._core import kernels
from dsi._model.problem import Problem
from dsi._runtime.driver import Search


def branching_by_flows(search: Search, preset: Preset = DEFAULT) -> RisingTargets:
    """It starts from the highest target that flows close at once."""
    easy = preset.branching.easy_difficulty
    final_difficulty = difficulty(search)
    first_target = math.inf
    if final_difficulty > easy:
        first_target = search.best.sufficient_bound * easy / final_difficulty
    branch_work = preset.branching.flow_passes * search.problem.digraph.size
    return RisingTargets(search, preset.targets, first_target, lambda _: BY_FLOWS, branch_work)


def branching_by_quadratics(search: Search, preset: Preset = DEFAULT) -> RisingTargets:
    """It starts from what the quadratic bound shows with no node fixed.

    That is least at the two ends of the volumes, so both ends are estimated. The smallest sets are
    left to flows.
    """
    problem = search.problem
    tuning = preset.branching
    final_target = search.best.sufficient_bound
    estimate = partial(_estimate_without_branching, search, tuning.relaxation_share)
    graphs = _thinned_graphs(search, tuning.thinning_rounds)

    upper_estimates = [estimate(g, problem.greatest / 2, problem.greatest) for g in graphs]
    upper_estimate = max(upper_estimates)
    upper = Volumes(Bounding.QUADRATICS, thinned=graphs[upper_estimates.index(upper_estimate)])
    lower = Volumes(Bounding.QUADRATICS, thinned=graphs[-1])

    # Leave more of the small sets to flows, until the lower end is no weaker than the upper.
    typical = _typical_throughput(problem.digraph)
    for nodes in tuning.flow_nodes:
        flow_weight = nodes * typical
        border = _border(problem, flow_weight, final_target)
        lower_estimate = estimate(graphs[-1], border, 2 * border)
        if lower_estimate >= min(upper_estimate, final_target):
            break

    first_target = min(upper_estimate, lower_estimate)
    first_target = max(first_target, preset.targets.first_rise * final_target)
    ranges = partial(_split_volumes, problem, lower, upper, flow_weight)
    g = problem.digraph
    branch_work = max(tuning.cubic_work * g.n**3, tuning.flow_passes * g.size)
    return RisingTargets(search, preset.targets, first_target, ranges, branch_work)


def _thinned_graphs(search: Search, rounds: tuple[int, ...]) -> list[kernels.Digraph]:
    """The smaller the sets, the more it pays to thin the arcs. Without direction it does not."""
    g = search.problem.digraph
    run = search.scheduler.new_run()
    if search.problem.model.symmetric:
        return [g]
    return [kernels.thin(g, count, run) for count in rounds]


def _estimate_without_branching(
    search: Search, safety: float, g: kernels.Digraph, least: float, greatest: float
) -> float:
    """What a quadratic bound can probably show over these volumes."""
    claim = Volumes(Bounding.QUADRATICS, least, greatest).restrict(Claim.of(search))

    def relax(side: int, run: kernels.Run) -> Iterator[float]:
        ratio = kernels.relaxed_ratio(g, claim, side, run)
        yield ratio if ratio > 0 else 0  # NaN becomes 0 too.

    tasks = [partial(relax, side) for side in search.problem.smaller_sides]
    with search.scheduler.run_all(tasks) as ratios:
        return safety * min(ratio or 0 for ratio in ratios)


def _border(problem: Problem, flow_weight: float, target: float) -> float:
    """The volume up to which a cut below the target weighs less than `flow_weight`."""
    volume = min(flow_weight / target, problem.greatest / 2) if target else 0
    return max(volume, problem.least)


def _split_volumes(
    problem: Problem, lower: Volumes, upper: Volumes, flow_weight: float, target: float
) -> list[Volumes]:
    """Ranges for all volumes: flows up to the border, `lower`, and `upper` from the middle."""
    border = _border(problem, flow_weight, target)
    middle = problem.greatest / 2
    ranges = []
    if border > problem.least:
        ranges.append(Volumes(Bounding.FLOWS, greatest=border))
    if lower.thinned is upper.thinned or border >= middle:
        ranges.append(upper._replace(least=border))
    else:
        ranges.append(lower._replace(least=border, greatest=middle))
        ranges.append(upper._replace(least=middle))
    return ranges


def _typical_throughput(g: kernels.Digraph) -> float:
    """The median, by volume, of the flow that can pass through a node."""
    throughput = np.minimum(g.out_degree, g.in_degree)
    order = np.argsort(throughput)
    middle = np.searchsorted(np.cumsum(g.vol[order]), g.total / 2)
    return float(throughput[order[middle]])
