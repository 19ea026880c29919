"""The branch-and-bound proof, in resumable rounds (docs/proofs.md)."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from dsi._core import kernels
from dsi._types import Array
from dsi.solvers.problem import Candidate, Problem
from dsi.solvers.search import Search

_LANES = 4  # fixed, so that the search does not depend on the number of workers
_OPEN = 2  # the bit of a step whose other branch is still to be searched


class Claim(NamedTuple):
    """That no allowed cut beats cut / vol. The fields of dsi_claim."""

    floors: tuple[float, float]
    least: float
    most: float
    lightest: float
    exact: bool
    cut: float
    vol: float

    @classmethod
    def of(cls, search: Search) -> "Claim":
        problem, best = search.problem, search.incumbent
        model = problem.model
        lightest = model.lightest if model.is_connected(search.new_run()) else 0.0
        limits = problem.floors, problem.least, problem.most
        return cls(*limits, lightest, model.exact, best.leaving, best.volume)


class Branch(NamedTuple):
    smaller_side: int
    steps: Array


class Branching:
    """What is left to search: at most a few paths of n steps. A better cut leaves it valid."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._open = [Branch(s, np.empty(0, np.int64)) for s in search.problem.smaller_sides]

    def advance(self, work: int, most: int = 2**62) -> None:
        """Spend this much work on each lane, and at most `most` to finish a branch.

        Ends the search if nothing is left.
        """
        search = self._search
        while len(self._open) < _LANES and self._split():
            pass
        tasks = [partial(_explore, Claim.of(search), branch, (work, most)) for branch in self._open]
        left = []
        with search.run_all(tasks) as answers:
            for branch, answer in zip(self._open, answers, strict=True):
                cut, steps = answer or (None, branch.steps)
                search.offer(cut)
                if steps is not None:
                    left.append(Branch(branch.smaller_side, steps))
            self._open = left
            if not left:
                search.prove(optimal=True)

    def _split(self) -> bool:
        """Make the shallowest open alternative a branch of its own."""
        options = [
            (int(np.argmax(branch.steps & _OPEN)), index)
            for index, branch in enumerate(self._open)
            if (branch.steps & _OPEN).any()
        ]
        if options:
            depth, index = min(options)
            side, steps = self._open[index]
            steps[depth] ^= _OPEN
            self._open.append(Branch(side, np.append(steps[:depth], steps[depth] ^ 1)))
        return bool(options)


def _explore(
    claim: Claim, branch: Branch, work: tuple[int, int], problem: Problem, run: kernels.Run
) -> Iterator[tuple[Candidate | None, Array | None]]:
    side, steps = kernels.branch(problem.net, claim, *branch, *work, run)
    yield None if side is None else problem.assess(side), steps


def difficulty(search: Search) -> float:
    """The flow that closes a branch, over what the best node can carry. Above 3 or so, the search
    tree grows fast."""
    net = search.problem.net
    strongest = float(np.minimum(net.out_degree, net.in_degree).max())
    return search.incumbent.ratio * search.problem.most / strongest if strongest else 0.0
