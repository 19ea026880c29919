"""method="auto": the opening, and then rounds, with short tries at a proof between them.

A greater effort makes the same moves as a lesser one, and then goes on.
"""

import math
from collections.abc import Iterator

import numpy as np

from dsi._bounds.branching import BY_FLOWS, Branching, difficulty, enumerate_if_tiny
from dsi._core import kernels
from dsi._core.types import Array, Effort, Side
from dsi._runtime.driver import Search
from dsi._search.plans import Engine
from dsi._search.presets import PRESETS, Preset, ShortProof
from dsi._search.rounds import Player


def solve(search: Search, effort: Effort | Preset, start: Array | None = None) -> None:
    for _ in stages(search, effort if isinstance(effort, Preset) else PRESETS[effort], start):
        pass


def stages(search: Search, preset: Preset, start: Array | None) -> Iterator[int]:
    """Pauses between the rounds, and yields the work since the last pause."""
    best, proof = search.best, preset.proof
    engine = Engine(search, preset.tuning)
    cuts = engine.open(None if start is None else _level_set(search, start))
    if preset.stopping.max_rounds == 0:
        return
    branching = Branching(search, BY_FLOWS)
    if proof.rounds > 0:
        enumerate_if_tiny(search)
    _try_proof(search, proof, branching, proof.early_difficulty)
    tried, player = best.cut.ratio, Player(engine, preset.rounds, cuts)
    yield engine.take_work()
    for done in search.rounds(preset.stopping, player.play):
        if done > preset.rounds.early_rounds:
            _try_proof(search, proof._replace(patience=math.inf), branching, proof.late_difficulty)
        elif best.cut.ratio < (1 - proof.retry_gain) * tried:
            _try_proof(search, proof, branching, proof.early_difficulty)
            tried = best.cut.ratio
        yield engine.take_work()


def _level_set(search: Search, x: Array) -> Side:
    if x.dtype == np.uint8:  # It is a side already.
        return x.view(np.uint8)
    problem = search.problem
    side = kernels.sweep(problem.digraph, problem.floors, x, search.scheduler.new_run())
    return problem.assess((x > x.mean()).view("u1") if side is None else side).side


def _try_proof(search: Search, preset: ShortProof, branching: Branching, hardest: float) -> None:
    """Spend a bounded amount of work, and only where the search tree promises to be small."""
    problem = search.problem
    size = problem.digraph.size
    # A binding balance makes the tree far larger than the ratio alone suggests.
    is_binding = problem.min_balance > 0 and search.best.cut.volume < preset.binding * problem.least
    if size < preset.tiny_size or (difficulty(search) < hardest and not is_binding):
        work = int(min(preset.sizes * size + preset.least_work, preset.max_work))
        spent = 0
        for _ in range(preset.rounds):
            proof = branching.advance(work, preset.overrun * work)
            search.best.accept(proof)
            spent += proof.work
            if branching.is_spreading and spent > preset.patience:
                return
