"""method="auto": the opening, and then rounds, with short tries at a proof between them.

A greater effort makes the same moves as a lesser one, and then goes on.
"""

import math
from collections.abc import Iterator

import numpy as np

from dsi._bounds.branching.tree import BY_FLOWS, Branching, difficulty, enumerate_if_tiny
from dsi._core import kernels
from dsi._core.types import Array, Effort, Side
from dsi._cuts.directions import Directions
from dsi._cuts.engine import Engine
from dsi._cuts.presets import PRESETS, Preset, ShortProof
from dsi._cuts.reduction import Reduction, without_chains, without_heavy_cycles
from dsi._cuts.rounds import RoundPlanner
from dsi._model.confinement import ConfinedProblem
from dsi._model.problem import Candidate
from dsi._runtime.driver import Search


def solve(search: Search, effort: Effort | Preset, start: Array | None = None) -> None:
    preset = effort if isinstance(effort, Preset) else PRESETS[effort]
    if isinstance(search.problem, ConfinedProblem):
        Directions(search).take_turns(lambda one: stages(one.search, preset, one.start_from(start)))
        return
    for _ in stages(search, preset, start):
        pass


def stages(search: Search, preset: Preset, start: Array | None) -> Iterator[int]:
    """Run the search, with a pause between the rounds. Yields the work since the last pause."""
    best = search.best
    engine, cuts, chains = _open(search, preset, start)
    if preset.stopping.max_rounds == 0:
        return

    proof = preset.proof
    branching = Branching(search, BY_FLOWS)
    if proof.rounds > 0:
        enumerate_if_tiny(search)
    # Branching is a slow way to better cuts. If it meets one, it waits for a round to refine that.
    opening_cut = best.cut
    _try_proof(search, proof._replace(ends_on_gain=True), branching, proof.early_difficulty)
    is_proof_waiting = best.cut is not opening_cut
    ratio_at_last_try = best.cut.ratio
    planner = RoundPlanner(engine, preset.rounds, cuts)
    yield engine.take_work()

    for done in engine.search.rounds(preset.stopping, planner.run_round):
        if chains is not None:
            chains.polish()
        if done > preset.rounds.early_rounds:
            _try_proof(search, proof._replace(patience=math.inf), branching, proof.late_difficulty)
        elif is_proof_waiting or best.cut.ratio < (1 - proof.retry_gain) * ratio_at_last_try:
            _try_proof(search, proof, branching, proof.early_difficulty)
            is_proof_waiting = False
            ratio_at_last_try = best.cut.ratio
        yield engine.take_work()
        if planner.is_resting and not preset.outlasts_rest:
            return


def _open(
    search: Search, preset: Preset, start: Array | None
) -> tuple[Engine, list[Candidate], Reduction | None]:
    """Run the opening, on a smaller graph where one can be had.

    Returns the engine for the rounds, the cuts that it came across, and the reduction of chains.
    """
    engine = Engine(search, preset.tuning)
    given = None if start is None else _as_side(search, start)
    chains = without_chains(engine)
    if chains is not None:
        engine = chains.engine
        if given is not None:
            search.best.offer(search.problem.assess(given))  # Contraction may spoil it.
            given = chains.contracted(given)
    cuts = engine.open(given)

    cycles = without_heavy_cycles(engine)
    if cycles is not None:
        engine = cycles.engine
        cuts = engine.open(engine.search.best.cut.side)
    if chains is not None:
        chains.polish()
    return engine, cuts, chains


def _as_side(search: Search, start: Array) -> Side:
    """The start if it is a side already, and otherwise its best level set."""
    if start.dtype == np.uint8:
        return start.view(np.uint8)
    problem = search.problem
    side = kernels.sweep(problem.digraph, problem.floors, start, search.scheduler.new_run())
    if side is None:  # No level set meets the balance, and the opening will have to mend that.
        side = (start > start.mean()).view(np.uint8)
    return problem.assess(side).side


def _try_proof(search: Search, preset: ShortProof, branching: Branching, hardest: float) -> None:
    """Spend a bounded amount of work, and only where the search tree promises to be small."""
    problem = search.problem
    size = problem.digraph.size
    if size >= preset.tiny_size:
        # A balance that holds the cut in place makes the tree far larger than its ratio suggests.
        is_near_floor = search.best.cut.volume < preset.near_floor * problem.least
        is_held_by_balance = problem.min_balance > 0 and is_near_floor
        if is_held_by_balance or not difficulty(search) < hardest:
            return
    work = int(min(preset.passes * size + preset.least_work, preset.max_work))
    spent = 0
    first_cut = search.best.cut
    for _ in range(preset.rounds):
        proof = branching.advance(work, preset.overrun * work)
        search.best.accept(proof)
        spent += proof.work
        if preset.ends_on_gain and search.best.cut is not first_cut:
            return
        if branching.has_stalled:  # Its flows need more work than a round has, and start afresh.
            return
        if branching.is_spreading and spent > preset.patience:
            return
