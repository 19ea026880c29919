"""The best level set of the user's own scores."""

from dsi._core import kernels
from dsi._core.types import Floats
from dsi._model.arithmetic import OUT_OF_RANGE
from dsi._model.gadgets import GadgetModel
from dsi._model.problem import Candidate, Problem


def best_level_set(problem: Problem, scores: Floats) -> Candidate:
    vectors = [scores]
    # A hypergraph's helper nodes suit the upper level sets only, so the lower need a sweep too.
    if isinstance(problem.model, GadgetModel):
        vectors.append(problem.model.with_helpers(-scores))
    sides = [kernels.sweep(problem.digraph, problem.floors, x, kernels.Run()) for x in vectors]
    cuts = [problem.assess(side) for side in sides if side is not None]
    if not cuts:
        raise ValueError(OUT_OF_RANGE)
    return min(cuts, key=lambda cut: cut.ratio)
