"""The part of the search that every effort runs: a few starts, then flows around the best."""

import numpy as np

from dsi._core.steps import Kind, Step
from dsi._core.types import Array
from dsi._model.problem import Candidate, Problem
from dsi._runtime.best import Proof
from dsi._search.plans import CROSS, MOVES, Engine, Plan
from dsi._search.presets import Opening


def open_search(engine: Engine, preset: Opening, given: list[Plan]) -> list[Candidate]:
    """Returns the cuts that it came across."""
    problem, best = engine.search.problem, engine.search.best
    cuts = _start(engine, preset, given)
    for repeat in range(preset.max_repeats):
        if (before := best.cut).leaving == 0:  # The fallback cut can happen to weigh 0.
            best.accept(Proof(optimal=True))
        # Arcs the other way fill the band and carry no flow, so they earn it more room.
        width = min(preset.band_share * max(before.entering / before.leaving, 1), 1)
        flows = [Plan([MOVES, Step(Kind.BAND, band_share=width)], before)]
        if len(problem.smaller_sides) == 2:  # A few moves can make the other way the thin one.
            flows.append(Plan([MOVES], problem.mirrored(before)))
        if _needs_subsets(problem, preset, before):
            flows += subset_plans(problem, preset, before, preset.rate_share * before.ratio)
        if repeat == 0 and _needs_another_start(problem, preset, cuts):
            # The best cut is then often a union of sets, of which one start finds only some.
            second = Step(Kind.MULTILEVEL, tries=preset.tries, by_drift=True)
            flows.insert(0, Plan([second, CROSS], mate=before.side))
        cuts += [x.cut for x in engine.run(flows) if x.cut]
        if best.cut.ratio > (1 - preset.repeat_gain) * before.ratio:
            break
    return cuts


def _needs_another_start(problem: Problem, preset: Opening, cuts: list[Candidate]) -> bool:
    ratios = sorted(cut.ratio for cut in cuts)
    agree = len(ratios) > 1 and ratios[1] < preset.agreement * ratios[0]
    return problem.min_balance > 0 and preset.tries > 0 and not agree


def _needs_subsets(problem: Problem, preset: Opening, cut: Candidate) -> bool:
    """Flows through a whole half mostly find what coarsening hid by adding up the two directions.
    Where there is only one, they wait for the rounds unless they are cheap."""
    is_even = cut.volume >= preset.even_share * problem.digraph.total
    return not (is_even and problem.model.symmetric and problem.digraph.size > preset.cheap_size)


def _start(engine: Engine, preset: Opening, given: list[Plan]) -> list[Candidate]:
    problem = engine.search.problem
    starts = [Plan([Step(Kind.MULTILEVEL, tries=preset.tries)])] * (preset.tries > 0)
    if problem.min_balance == 0 and preset.hub_factor > 0:  # A balance allows no single pocket.
        rate = preset.pocket_conductance / problem.unit
        starts += pocket_plans(problem, rate, preset.hub_factor)
    # Without direction, a walk stays as it starts.
    has_walks = not problem.model.symmetric and engine.tuning.starts.walk_sweeps > 0
    densities = np.ones((2 * has_walks, problem.digraph.n), np.float32)
    starts += [Plan([Step(Kind.WALK, side)], density=x) for side, x in enumerate(densities)]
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


def subset_plans(problem: Problem, preset: Opening, cut: Candidate, rate: float) -> list[Plan]:
    """Flows that look for any set below the rate. They need a part of the graph to drain into: the
    other side of an even cut, or else the hubs."""
    if cut.volume < preset.even_share * problem.digraph.total:
        return pocket_plans(problem, rate, 1)
    # A good cut has the sets that are hard to leave on side 1, and those hard to enter on side 0.
    halves = {1: cut.side, 0: cut.side ^ np.uint8(1)}
    if problem.model.symmetric:
        return [Plan([Step(Kind.SUBSET, rate=rate)], mate=half) for half in halves.values()]
    return [Plan([Step(Kind.SUBSET, x, rate=rate)], mate=halves[x]) for x in problem.smaller_sides]


def pocket_plans(problem: Problem, rate: float, hub_factor: float) -> list[Plan]:
    step = Step(Kind.POCKETS, rate=rate, hub_factor=hub_factor)
    return [Plan([step._replace(as_side=side)]) for side in problem.smaller_sides]
