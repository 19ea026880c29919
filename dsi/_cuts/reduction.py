"""Searches on a smaller graph, in which some nodes that a good cut keeps together are one.

They only propose cuts. Each is measured afresh on the user's graph, and no bound comes from here.
"""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from dsi._core import kernels
from dsi._core.types import Array, Side
from dsi._cuts.balance import first_cut
from dsi._cuts.engine import MOVES, Engine, Plan
from dsi._cuts.presets import REDUCING
from dsi._model.model import Model
from dsi._model.problem import Candidate
from dsi._runtime.best import BestCut
from dsi._runtime.driver import Search

_ROUND_UP = 1 + 1e-6  # Weights may be compared in single precision.


class Reduction:
    """`engine` searches the smaller graph, and passes each better cut on to the larger one."""

    def __init__(self, asked: Engine, group: Array, model: Model) -> None:
        scheduler = asked.search.scheduler
        problem = replace(asked.search.problem, model=model)
        best = BestCut(problem, lambda: first_cut(problem, scheduler.seeds.random))
        best.watcher = self._pass_on
        self.engine = Engine(Search(problem, best, scheduler), asked.tuning)
        self._asked = asked
        self._group = group
        self._unpolished: Candidate | None = None

    def contracted(self, side: Side) -> Side:
        """A group that the cut splits goes to one of the sides."""
        reduced = np.empty(self.engine.search.problem.digraph.n, np.uint8)
        reduced[self._group] = side
        return reduced

    def polish(self) -> None:
        """Moves on the user's graph, which can split a group to come nearer to half the volume."""
        if self._unpolished is not None:
            self._asked.run([Plan([MOVES], self._unpolished)])
            self._unpolished = None

    def _pass_on(self, _: BestCut, cut: Candidate) -> None:
        asked = self._asked.search
        self._unpolished = asked.problem.assess(cut.side[self._group])
        asked.best.offer(self._unpolished)


def without_chains(asked: Engine) -> Reduction | None:
    """Contract the chains and pendant trees. None if too little would be gained."""
    problem = asked.search.problem
    g = problem.digraph
    if g.size < REDUCING.least_size or problem.min_balance > REDUCING.max_balance:
        return None
    # Merging an edge of a chain or a tree takes off one node and two entries.
    if g.size - 3 * g.n > REDUCING.kept_share * g.size:
        return None

    run = asked.search.scheduler.new_run()
    group, count = kernels.reduce(g, REDUCING.group_share * g.total, run)
    if g.size - 3 * (g.n - count) > REDUCING.kept_share * g.size:
        return None
    return _reduction(asked, group, count, run)


def without_heavy_cycles(asked: Engine) -> Reduction | None:
    """Contract the cycles whose every arc is too heavy for a cut that beats the best one.

    No such cut splits them. Where the weights span many decades, flows would circle there for long.
    The new search starts with the best cut.
    """
    problem = asked.search.problem
    g = problem.digraph
    best = asked.search.best.cut
    affordable = best.ratio * problem.greatest * _ROUND_UP
    if g.size < REDUCING.least_size or affordable * len(g.adj) > problem.model.total_weight:
        return None

    out, into = g.weights
    is_heavy = (out > affordable).view(np.uint8)
    is_heavy_back = is_heavy if g.symmetric else (into > affordable).view(np.uint8)
    # The search for components reads no degrees, so the volumes stand in for them.
    heavy = kernels.Digraph(g.ptr, g.adj, is_heavy, is_heavy_back, g.vol, g.vol, g.vol, g.total)

    run = asked.search.scheduler.new_run()
    group, count = kernels.components(heavy, run)
    if count > REDUCING.kept_share * g.n:
        return None
    reduction = _reduction(asked, group, count, run)
    if reduction is None:
        return None

    # Volumes add up in another order there, so a cut at its very floor may not be allowed.
    search = reduction.engine.search
    is_allowed = search.best.keep(search.problem.assess(reduction.contracted(best.side)))
    return reduction if is_allowed else None


def _reduction(asked: Engine, group: Array, count: int, run: kernels.Run) -> Reduction | None:
    """None if no arc is left."""
    whole = asked.search.problem.model
    g = whole.digraph
    tails, heads, weights = kernels.arcs_between(g, group, run)
    if len(weights) == 0:
        return None
    built, _ = Model.build(sp.csr_array((weights, (tails, heads)), shape=(count, count)))
    ptr, adj, out, into, out_degree, in_degree, _ = built.digraph.arrays()
    if g.symmetric:
        into = out
        in_degree = out_degree

    vol = np.bincount(group, g.vol, count).astype(np.float64)
    digraph = kernels.Digraph(ptr, adj, out, into, out_degree, in_degree, vol, g.total)
    model = replace(built, digraph=digraph, scale=whole.scale)
    model.learn_facts()
    return Reduction(asked, group, model)
