"""Layers for a search that ran out of time before it had any, or that missed a tight balance."""

from dataclasses import replace

import numpy as np

from dsi._core import kernels
from dsi._core.types import Array
from dsi._parts.layering.annealing import anneal
from dsi._parts.layering.borders import even_layers
from dsi._parts.layering.presets import MENDING
from dsi._parts.layering.problem import Layering, LayersProblem
from dsi._parts.presets import PRESETS
from dsi._parts.search import PartsSearch, solve
from dsi._runtime.best import Best
from dsi._runtime.scheduler import Scheduler


def last_resort(problem: LayersProblem, order: Array, scheduler: Scheduler) -> Layering:
    """An allowed layering near this order of the nodes. Raises ValueError if none is found."""
    errors = []
    for k in _counts_to_try(problem):
        try:
            return _with_count(problem, order, k, scheduler)
        except ValueError as error:
            errors.append(error)
    raise errors[0]


def _counts_to_try(problem: LayersProblem) -> list[int]:
    if problem.k is not None:
        return [problem.k]
    least = problem.parts.k
    if least == 1:
        return [2, 1]
    # Twice the least number always meets a ceiling that no single node exceeds.
    return sorted({min(k, problem.digraph.n) for k in (least, least + 1, 2 * least)})


def _with_count(problem: LayersProblem, order: Array, k: int, scheduler: Scheduler) -> Layering:
    run = kernels.Run()  # It ignores the clock, since there must be an answer.
    even = problem.measure(even_layers(problem.digraph, order, k), run)
    if problem.allows(even):
        return even
    mended = anneal(problem, even.layer, MENDING, run)
    if problem.allows(mended):
        return mended

    # The search for parts is better at packing volumes, but it knows no order.
    search = PartsSearch(replace(problem.parts, k=k), Best(), scheduler)
    part, _ = solve(search, PRESETS["fast"], [mended.layer])
    mean_places = np.bincount(part[order], np.arange(len(order))) / np.bincount(part)
    rank = np.argsort(np.argsort(mean_places)).astype(np.int32)
    return problem.measure(rank[part], run)
