"""Whether the directions of a graph's arcs agree more than random ones would.

Any digraph can be layered so that most of its crossing weight runs forward, so a good layering
shows nothing. The test uses springs instead: the more the directions agree, the more energy the
nodes release by moving to their heights. It compares that with the same graph after each pair of
arcs is turned round at random, as De Bacco, Larremore and Moore (2018) do.
"""

import numpy as np

from dsi._core import kernels
from dsi._core.types import Floats
from dsi._model.model import Model
from dsi._parts.layering.criterion import nodes_on_cycles
from dsi._parts.layering.heights import inflow
from dsi._parts.layering.presets import CHANCE


def may_have_order(model: Model, run: kernels.Run) -> bool:
    """False only if the graph is undirected, or large enough to show that it has no order."""
    g = model.digraph
    if g.symmetric:
        return False
    is_nearly_acyclic = nodes_on_cycles(model) <= CHANCE.most_on_cycles * g.n
    pairs = len(g.adj) // 2
    if is_nearly_acyclic or pairs < CHANCE.least_pairs:
        return True

    # A few heavy arcs can hide an order among all the others, so a second test ignores their size.
    return _beats_chance(g, run) or _beats_chance(_with_equal_pairs(g), run)


def _beats_chance(g: kernels.Digraph, run: kernels.Run) -> bool:
    real = _released_energy(g, inflow(g), run)
    by_chance: list[float] = []
    for trials in range(1, CHANCE.most_trials + 1):
        by_chance.append(_released_energy(g, kernels.shuffled_inflow(g, run), run))
        if trials < CHANCE.least_trials:
            continue

        mean = np.mean(by_chance)
        if real <= mean * (1 + CHANCE.least_excess):
            return False
        # Few trials give a poor estimate of the deviation, so they decide only a very clear case.
        deviations = CHANCE.deviations * (CHANCE.most_trials / trials) ** 2
        if real > mean + deviations * np.std(by_chance, ddof=1):
            return True
    return False


def _released_energy(g: kernels.Digraph, forces: Floats, run: kernels.Run) -> float:
    """For each unit of weight."""
    heights = kernels.spring_heights(g, forces, CHANCE.passes.on(g.size), run)
    return float((forces / g.out_degree.sum() * heights).sum())


def _with_equal_pairs(g: kernels.Digraph) -> kernels.Digraph:
    """The graph in which the two arcs between each pair of neighbours weigh 1 together."""
    out = g.out
    out = (out / (out + g.into)).astype(np.float32)
    into = 1 - out

    neighbours = np.diff(g.ptr)
    out_degree = np.bincount(np.repeat(np.arange(g.n), neighbours), out, g.n).astype(np.float64)
    return kernels.Digraph(g.ptr, g.adj, out, into, out_degree, neighbours - out_degree, g.vol)
