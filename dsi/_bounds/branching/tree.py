"""The branch-and-bound proof of one claim, in rounds that can be resumed (docs/proofs.md).

The kernels search depth first. All that they need to go on is the path of decisions that leads to
the next branch, each marked with whether its alternative is still to be searched.
"""

import math
from collections.abc import Iterator, Sequence
from enum import IntEnum
from functools import partial
from typing import NamedTuple

import numpy as np

from dsi._bounds import evidence
from dsi._bounds.branching.transcript import Transcript
from dsi._bounds.claim import Claim
from dsi._bounds.evidence import Record, Token
from dsi._bounds.presets import DEFAULT, Preset
from dsi._core import kernels
from dsi._core.types import Array
from dsi._model.problem import Candidate, Problem
from dsi._runtime.best import Proof
from dsi._runtime.driver import Search

TASKS = 4  # So many subtrees are searched side by side. It is fixed, so workers change no result.
_NO_LIMIT = 2**62

# The bits of a decision, as in src_c/proof/proof.h.
_INSIDE = 1  # The node is on the smaller side.
_OPEN = 2  # The other choice is still to be searched.


class Bounding(IntEnum):
    """What closes a branch, as `kernels.branch` numbers them."""

    FLOWS = 0
    QUADRATICS = 1
    ENUMERATION = 2


class Volumes(NamedTuple):
    """The smaller sides with a volume in this range, and how they are searched."""

    bounding: Bounding
    least: float = 0
    greatest: float = math.inf
    leaf: int = 12  # So few free nodes are quicker to enumerate than to bound by a quadratic.
    thinned: kernels.Digraph | None = None  # Quadratic bounds use it in place of the graph.

    def restrict(self, claim: Claim) -> Claim:
        """The claim for these volumes alone."""
        least = max(self.least, claim.least)
        greatest = min(self.greatest, claim.greatest)
        return claim._replace(least=least, greatest=greatest)


BY_FLOWS = [Volumes(Bounding.FLOWS)]
BY_ENUMERATION = [Volumes(Bounding.ENUMERATION)]


class Branch(NamedTuple):
    """What one task has left to search."""

    volumes: Volumes
    smaller_side: int
    decisions: Array
    section: int = 0  # Its tokens go to this section of the transcript.


class _Explored(NamedTuple):
    """What came of one task's round."""

    decisions: Array | None  # What is left to search. A closed branch has None.
    cut: Candidate | None = None  # A cut that refutes the claim.
    work: int = 0
    record: Record | None = None


class Branching:
    """Proves that no allowed cut is below the target, or below the best cut.

    If a better cut turns up, the claim only gets weaker, so the closed branches stay closed.
    """

    def __init__(self, search: Search, ranges: Sequence[Volumes], target: float = math.inf) -> None:
        """The ranges must rise, and cover all volumes."""
        self.target = target
        self.has_stalled = False  # Whether the last round left every branch where it was.
        self._search = search
        self._weakest = math.inf  # The least bound that any round has closed branches for.
        self._open = [
            Branch(volumes, side, np.empty(0, np.int64))
            for volumes in ranges
            for side in search.problem.smaller_sides
        ]
        self._transcript: Transcript | None = None
        if search.best.is_recording:
            self._transcript = self._begin_transcript(lowest=ranges[0])

    def _begin_transcript(self, lowest: Volumes) -> Transcript:
        """A certificate has a tree for each side, which splits off the upper volumes first.

        Each new section goes before all others, so this works from the last to the first.
        """
        transcript = Transcript()
        for side in reversed(self._search.problem.smaller_sides):
            for place, branch in enumerate(self._open):
                if branch.smaller_side != side:
                    continue
                section = transcript.new_section()
                if branch.volumes is not lowest:
                    split = Record.of([Token.SPLIT_VOLUMES], [branch.volumes.least])
                    transcript.add(section, [split])
                transcript.add(section, evidence.top_of_tree(branch.volumes.thinned, side))
                self._open[place] = branch._replace(section=section)
        return transcript

    @property
    def is_closed(self) -> bool:
        return not self._open

    @property
    def is_spreading(self) -> bool:
        """Whether there is an open branch for every task. A small tree seldom has so many."""
        return len(self._open) >= TASKS

    def advance(self, work: int, limit: int = _NO_LIMIT) -> Proof:
        """Give each task this much work, and at most `limit` to finish a flow."""
        while len(self._open) < TASKS and self._split():
            pass
        claim = Claim.of(self._search, self.target)
        if claim.bound is not None:
            self._weakest = min(self._weakest, claim.bound)
        spent = self._run_round(claim, work, limit)
        if self._transcript and self._transcript.is_full:
            self._transcript = None

        if self._open:
            return Proof(work=spent)
        gather_evidence = self._transcript.evidence if self._transcript else None
        if self._weakest < self._search.best.cut.ratio:
            return Proof(self._weakest, work=spent, evidence=gather_evidence)
        return Proof(optimal=True, work=spent, evidence=gather_evidence)

    def _run_round(self, claim: Claim, work: int, limit: int) -> int:
        """Explore the open branches side by side, and return the work spent."""
        search = self._search
        is_recorded = self._transcript is not None
        explore = partial(_explore, search.problem, claim, work, limit, is_recorded)
        tasks = [partial(explore, branch) for branch in self._open]
        still_open = []
        spent = 0
        with search.scheduler.run_all(tasks) as answers:
            for branch, answer in zip(self._open, answers, strict=True):
                explored = answer or _Explored(branch.decisions)  # Time may have cut it off.
                if self._transcript and explored.record:
                    self._transcript.add(branch.section, [explored.record])
                search.best.offer(explored.cut)
                spent += explored.work
                if explored.decisions is not None:
                    still_open.append(branch._replace(decisions=explored.decisions))
        self.has_stalled = len(still_open) == len(self._open) and all(
            np.array_equal(new.decisions, old.decisions)
            for new, old in zip(still_open, self._open, strict=True)
        )
        self._open = still_open
        return spent

    def _split(self) -> bool:
        """Make the shallowest open alternative a branch of its own. Says whether there was one."""
        alternatives = []
        for place, branch in enumerate(self._open):
            depths = np.flatnonzero(branch.decisions & _OPEN)
            if len(depths):
                alternatives.append((int(depths[0]), place))
        if not alternatives:
            return False

        depth, place = min(alternatives)
        branch = self._open[place]
        branch.decisions[depth] ^= _OPEN  # The old branch no longer comes back to it.
        decisions = np.append(branch.decisions[:depth], branch.decisions[depth] ^ _INSIDE)
        section = self._transcript.new_section(after=branch.section) if self._transcript else 0
        self._open.append(branch._replace(decisions=decisions, section=section))
        return True


def _explore(
    problem: Problem,
    claim: Claim,
    work: int,
    limit: int,
    is_recorded: bool,
    branch: Branch,
    run: kernels.Run,
) -> Iterator[_Explored]:
    recorder = kernels.Recorder(run) if is_recorded else None
    restricted = branch.volumes.restrict(claim)
    side, decisions = kernels.branch(
        problem.digraph, restricted, branch, work, limit, run, recorder
    )
    if side is not None and claim.bound is not None:
        # The kernel found a cut below the target, and went on to prove that cut optimal. But a
        # claim for a target has no exact comparisons, so that part of the search must be redone.
        decisions = branch.decisions
        recorder = None
    cut = None if side is None else problem.assess(side)
    record = Record.from_recorder(recorder) if recorder else None
    yield _Explored(decisions, cut, run.work, record)


def enumerate_if_tiny(search: Search, preset: Preset = DEFAULT) -> None:
    """End the search by trying every set, if there are few enough."""
    most_nodes = preset.branching.enumerated_nodes
    if search.best.is_recording:
        most_nodes = min(most_nodes, evidence.MAX_ENUMERATED)
    if search.problem.digraph.n <= most_nodes:
        search.best.accept(Branching(search, BY_ENUMERATION).advance(_NO_LIMIT))


def difficulty(search: Search) -> float:
    """The flow that closes a branch, over what the strongest node can carry.

    That is roughly how many nodes must be fixed on a side before a flow can close the branch. So
    above 3 or so, the tree of a search by flows grows fast.
    """
    strongest = search.problem.model.greatest_throughput
    if strongest == 0:
        return 0.0
    return search.best.sufficient_bound * search.problem.greatest / strongest
