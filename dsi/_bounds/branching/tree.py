"""The branch-and-bound proof of one claim, in resumable rounds (docs/proofs.md)."""

import math
from collections.abc import Iterator, Sequence
from enum import IntEnum
from functools import partial
from typing import NamedTuple

import numpy as np

from dsi._bounds import evidence
from dsi._bounds.claim import Claim
from dsi._bounds.evidence import Record, Token, Transcript
from dsi._core import kernels
from dsi._core.types import Array
from dsi._model.problem import Candidate, Problem
from dsi._runtime.best import Proof
from dsi._runtime.driver import Search

LANES = 4  # It is fixed, so that the search does not depend on the number of workers.
_ENUMERATED_NODES = 24
_NO_LIMIT = 2**62
_IN, _OPEN = 1, 2  # These are DSI_STEP_IN and DSI_STEP_OPEN of src_c/proof/proof.h.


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

    def of(self, claim: Claim) -> Claim:
        least, greatest = max(self.least, claim.least), min(self.greatest, claim.greatest)
        return claim._replace(least=least, greatest=greatest)


BY_FLOWS, BY_ENUMERATION = [Volumes(Bounding.FLOWS)], [Volumes(Bounding.ENUMERATION)]


class Branch(NamedTuple):
    volumes: Volumes
    smaller_side: int
    steps: Array
    piece: int = 0  # Its tokens go to this piece of the transcript.


class Explored(NamedTuple):
    cut: Candidate | None
    steps: Array | None  # A closed branch has None.
    work: int
    record: Record | None


class Branching:
    """What is left to search: at most a few paths of n steps. A better cut leaves it valid."""

    def __init__(self, search: Search, ranges: Sequence[Volumes], aim: float = math.inf) -> None:
        """The ranges must rise, and cover all volumes."""
        self._search, self.aim = search, aim
        self._weakest = math.inf  # This is the least bound that any round was content with.
        sides = search.problem.smaller_sides
        self._open = [Branch(x, side, np.empty(0, np.int64)) for x in ranges for side in sides]
        self._transcript = self._begin_transcript(ranges) if search.best.is_recording else None

    def _begin_transcript(self, ranges: Sequence[Volumes]) -> Transcript:
        """A certificate has a tree for each side, whose splits take the upper volumes first."""
        transcript = Transcript()
        for side in reversed(self._search.problem.smaller_sides):
            for lane, branch in enumerate(self._open):
                if branch.smaller_side == side:
                    piece, volumes = transcript.new_piece(), branch.volumes
                    if volumes is not ranges[0]:
                        transcript.add(piece, [Record.of([Token.SPLIT], [volumes.least])])
                    transcript.add(piece, evidence.opening(volumes.thinned, side))
                    self._open[lane] = branch._replace(piece=piece)
        return transcript

    @property
    def is_closed(self) -> bool:
        return not self._open

    @property
    def is_spreading(self) -> bool:
        """Whether no lane has closed its branch. A small tree seldom keeps them all busy."""
        return len(self._open) >= LANES

    def advance(self, work: int, limit: int = _NO_LIMIT) -> Proof:
        """Spend this much work on each lane, and at most `limit` to finish a flow."""
        search = self._search
        while len(self._open) < LANES and self._split():
            pass
        claim = Claim.of(search, self.aim)
        self._weakest = min(self._weakest, claim.sufficient or math.inf)
        explore = partial(_explore, search.problem, claim, (work, limit), bool(self._transcript))
        left, spent = [], 0
        with search.scheduler.run_all([partial(explore, x) for x in self._open]) as answers:
            for branch, answer in zip(self._open, answers, strict=True):
                cut, steps, used, record = answer or (None, branch.steps, 0, None)
                if self._transcript and record:
                    self._transcript.add(branch.piece, [record])
                search.best.offer(cut)
                spent += used
                if steps is not None:
                    left.append(branch._replace(steps=steps))
        self._open = left
        if self._transcript and self._transcript.is_full:
            self._transcript = None
        if left:
            return Proof(work=spent)
        shown = self._transcript.evidence if self._transcript else None
        if self._weakest < search.best.cut.ratio:
            return Proof(self._weakest, work=spent, evidence=shown)
        return Proof(optimal=True, work=spent, evidence=shown)

    def _split(self) -> bool:
        """Make the shallowest open alternative a branch of its own."""
        options = [
            (int(np.argmax(branch.steps & _OPEN)), index)
            for index, branch in enumerate(self._open)
            if (branch.steps & _OPEN).any()
        ]
        if options:
            depth, index = min(options)
            volumes, side, steps, piece = self._open[index]
            steps[depth] ^= _OPEN
            other = np.append(steps[:depth], steps[depth] ^ _IN)
            piece = self._transcript.new_piece(after=piece) if self._transcript else 0
            self._open.append(Branch(volumes, side, other, piece))
        return bool(options)


def _explore(
    problem: Problem,
    claim: Claim,
    work: tuple[int, int],
    is_recorded: bool,
    branch: Branch,
    run: kernels.Run,
) -> Iterator[Explored]:
    recorder = kernels.Recorder(run) if is_recorded else None
    own = branch.volumes.of(claim)
    side, steps = kernels.branch(problem.digraph, own, branch, *work, run, recorder)
    if side is not None and claim.sufficient is not None:
        # It went on against the new cut, but without exact comparisons.
        steps, recorder = branch.steps, None
    record = Record.taken(recorder) if recorder else None
    yield Explored(None if side is None else problem.assess(side), steps, run.work, record)


def enumerate_if_tiny(search: Search) -> None:
    """Ends the search, if trying every set takes milliseconds."""
    most = evidence.MAX_ENUMERATED if search.best.is_recording else math.inf
    if search.problem.digraph.n <= min(most, _ENUMERATED_NODES):
        search.best.accept(Branching(search, BY_ENUMERATION).advance(_NO_LIMIT))


def difficulty(search: Search) -> float:
    """The flow that closes a branch, over what the best node can carry. Above 3 or so, the tree
    of a search by flows grows fast."""
    strongest = search.problem.model.greatest_throughput
    return search.best.sufficient_bound * search.problem.greatest / strongest if strongest else 0.0
