"""A search on the graph with its chains and pendant trees contracted.

It only proposes cuts. Each is measured afresh on the user's graph, and no bound comes from here.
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
from dsi._model.problem import Candidate, Problem
from dsi._runtime.best import BestCut
from dsi._runtime.driver import Search


class Reduction:
    """`search` is on the smaller graph. It passes each better cut on to the user's search."""

    def __init__(self, asked: Engine, group: Array, problem: Problem) -> None:
        scheduler = asked.search.scheduler
        best = BestCut(problem, lambda: first_cut(problem, scheduler.seeds.random))
        best.watcher = self._pass_on
        self.search = Search(problem, best, scheduler)
        self._asked = asked
        self._group = group
        self._unpolished: Candidate | None = None

    def contracted(self, side: Side) -> Side:
        """A group that the cut splits goes to one of the sides."""
        reduced = np.empty(self.search.problem.digraph.n, np.uint8)
        reduced[self._group] = side
        return reduced

    def polish(self) -> None:
        """Moves on the user's graph, which can split a group to come nearer to a floor or a half."""
        if self._unpolished is not None:
            self._asked.run([Plan([MOVES], self._unpolished)])
            self._unpolished = None

    def _pass_on(self, _: BestCut, cut: Candidate) -> None:
        asked = self._asked.search
        self._unpolished = asked.problem.assess(cut.side[self._group])
        asked.best.offer(self._unpolished)


def reduce(asked: Engine) -> Reduction | None:
    """None if too little would be gained."""
    problem = asked.search.problem
    g = problem.digraph
    if g.size < REDUCING.least_size or problem.min_balance > REDUCING.max_balance:
        return None
    # Only an edge of a chain or a tree is merged, which takes off one node and two entries.
    if g.size - 3 * g.n > REDUCING.kept_share * g.size:
        return None

    run = asked.search.scheduler.new_run()
    group, count = kernels.reduce(g, REDUCING.group_share * g.total, run)
    if g.size - 3 * (g.n - count) > REDUCING.kept_share * g.size:
        return None
    model = _contracted(problem.model, group, count, run)
    return None if model is None else Reduction(asked, group, replace(problem, model=model))


def _contracted(whole: Model, group: Array, count: int, run: kernels.Run) -> Model | None:
    """None if no arc is left."""
    g = whole.digraph
    tails, heads, weights = kernels.arcs_between(g, group, run)
    if len(weights) == 0:
        return None
    built, _ = Model.build(sp.csr_array((weights, (tails, heads)), shape=(count, count)))
    ptr, adj, out, into, out_degree, in_degree, _ = built.digraph.arrays()
    if g.symmetric:
        into = out
        in_degree = out_degree

    vol = np.bincount(group, g.vol, count)
    digraph = kernels.Digraph(ptr, adj, out, into, out_degree, in_degree, vol, g.total)
    model = replace(built, digraph=digraph, scale=whole.scale)
    model.learn_facts()
    return model
