"""The part of the search that every effort runs: a few starts, then flows around the best."""

import numpy as np

from dsi._core.types import Array
from dsi._model.problem import Candidate, Problem
from dsi._runtime.best import Proof
from dsi._search import plans
from dsi._search.plans import Engine, Plan
from dsi._search.presets import Preset


def open_search(engine: Engine, given: list[Plan]) -> list[Candidate]:
    """Returns the cuts that it came across."""
    preset, best = engine.preset, engine.search.best
    problem = engine.search.problem
    cuts = _start(engine, given)
    for repeat in range(preset.max_repeats):
        if (before := best.cut).leaving == 0:  # the first allowed cut can be one
            best.accept(Proof(optimal=True))
        # Arcs the other way fill the band and carry no flow, so they earn it more room.
        width = min(preset.opening_band * max(before.entering / before.leaving, 1), 1)
        flows = [Plan([plans.MOVES, plans.band(width)], before)]
        if len(problem.smaller_sides) == 2:  # a few moves can make the other direction the thin one
            flows.append(Plan([plans.MOVES], problem.mirrored(before)))
        if _needs_subsets(problem, preset, before):
            flows += subset_plans(problem, preset, before, preset.opening_rate * before.ratio)
        if repeat == 0 and _needs_another_start(problem, preset, cuts):
            # The best cut is then often a union of sets, of which one start finds only some.
            second = plans.multilevel(preset.opening_tries, by_drift=True)
            flows.insert(0, Plan([second, plans.CROSS_WITH_MATE], mate=before.side))
        cuts += [x.cut for x in engine.run(flows) if x.cut]
        if best.cut.ratio > (1 - preset.repeat_gain) * before.ratio:
            break
    return cuts


def _needs_another_start(problem: Problem, preset: Preset, cuts: list[Candidate]) -> bool:
    ratios = sorted(cut.ratio for cut in cuts)
    agree = len(ratios) > 1 and ratios[1] < preset.agreement * ratios[0]
    return problem.min_balance > 0 and preset.opening_tries > 0 and not agree


def _needs_subsets(problem: Problem, preset: Preset, cut: Candidate) -> bool:
    """Flows through a whole half mostly find what coarsening hid by adding up the two directions.
    Where there is only one, they wait for the rounds unless they are cheap."""
    is_even = cut.volume >= preset.even_share * problem.net.total
    return not (is_even and problem.model.symmetric and problem.net.size > preset.cheap_size)


def _start(engine: Engine, given: list[Plan]) -> list[Candidate]:
    problem, preset = engine.search.problem, engine.preset
    starts = [Plan([plans.multilevel(preset.opening_tries)])] * (preset.opening_tries > 0)
    if problem.min_balance == 0 and preset.opening_hubs > 0:  # or no single pocket is allowed
        rate = preset.opening_conductance / problem.unit
        starts += [
            Plan([plans.pockets(x, preset.opening_hubs, rate)]) for x in problem.smaller_sides
        ]
    # Without direction, a walk stays as it starts.
    has_walks = not problem.model.symmetric and preset.walk_sweeps > 0
    densities = np.ones((2 * has_walks, problem.net.n), np.float32)
    starts += [Plan([plans.walk(side)], density=x) for side, x in enumerate(densities)]
    outcomes = engine.run(starts + given)
    engine.drift = _drift(densities) if has_walks else None
    return [x.cut for x in outcomes if x.cut]


def _drift(densities: Array) -> Array:
    """Nearly the binary logarithm of their quotient, from the bits, which every CPU gives alike."""
    against, along = densities.view(np.int32)
    doublings = along - against
    doublings -= doublings.sum(dtype=np.int64) // len(doublings)
    drift: Array = doublings.astype(np.float32) * np.float32(2.0**-23)
    return drift


def subset_plans(
    problem: Problem, preset: Preset, cut: Candidate, rate: float, hub_factor: float = 1
) -> list[Plan]:
    """Flows that look for any set below the rate. They need a part of the graph to drain into: the
    other side of an even cut, or else the hubs."""
    if cut.volume < preset.even_share * problem.net.total:
        return pocket_plans(problem, preset, rate, hub_factor)
    # A good cut has the sets that are hard to leave on side 1, and those hard to enter on side 0.
    halves = {1: cut.side, 0: cut.side ^ np.uint8(1)}
    if problem.model.symmetric:
        return [Plan([plans.subset_of_mate(1, rate)], mate=half) for half in halves.values()]
    return [Plan([plans.subset_of_mate(x, rate)], mate=halves[x]) for x in problem.smaller_sides]


def pocket_plans(problem: Problem, preset: Preset, rate: float, hub_factor: float) -> list[Plan]:
    share = preset.hub_share(hub_factor * rate * problem.unit)
    return [Plan([plans.pockets(side, share, rate)]) for side in problem.smaller_sides]
