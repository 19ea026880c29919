"""The flows of ever more roots, and the bound that their loads prove (docs/proofs.md)."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from dsi._bounds.core import Demands
from dsi._bounds.evidence import Evidence, Record
from dsi._bounds.itinerary import Itinerary
from dsi._core import kernels
from dsi._core.types import Floats
from dsi._model.arithmetic import LOAD_ERROR
from dsi._runtime.scheduler import Scheduler

_LANES = 2
_LEAST_BATCH, _BATCH_SHARE = 2, 16  # Batches grow with the steps so far, from a least size.
# The steepness of the lengths grows with the square root of the steps, up to a last step.
_FIRST_STEEPNESS, _STEEPENING, _STEEPEST_AT = 8, 1 / 4, 10**6
_GENTLE, _LOCAL_PEAKS = 5, 1.2  # Lengths stay gentle while detours lower the peak by this factor.
_BALL_SIZE, _LEAST_BALL_GRAPH = 6, 1000  # A ball has this times √n nodes, in graphs this large.
_BALL_GAIN = 2  # Balls must beat single roots by this factor, since those gain more from detours.
_LOST_TRIALS = 2  # Balls are given up after losing so many trials in a row.
_FIRST_RETRIAL, _RETRIAL_GROWTH = 30, 1.6  # After a win, the next trial waits for more steps.
_STALLED = 1.08  # Balls are given up once the bound grows by less than this between trials.
# A root is the best of a few candidates, or of many. Many find the strongest nodes, but also keep
# returning to those that lie behind a full cut. So now and then, one lane tries the other way.
_FEW_CANDIDATES, _NODES_A_CANDIDATE, _BATCHES_A_RIVAL = 16, 64, 3
_DEEPEST_LEVEL = 1e-3  # Detours keep this share of the peak, which limits cancellation.
# Detours aim at a share of the last peak, but stay a factor above the level that is a proof.
_LEVEL_STEP, _LEVEL_SPREAD = 0.85, 1.02


class Roots(NamedTuple):
    """How a step chooses them."""

    ball_size: int
    candidates: int


class Flows(NamedTuple):
    load: Floats
    routed: float  # The demands were routed so many times over.
    work: int
    recorder: kernels.Recorder | None


class Levelled(NamedTuple):
    peak: float
    detours: Record = Record()


class Loads:
    def __init__(self, scheduler: Scheduler, demands: Demands, is_recorded: bool) -> None:
        self._scheduler, self._demands = scheduler, demands
        n = demands.digraph.n
        self._load = np.zeros(len(demands.digraph.adj))
        self._routed = 0.0
        self._peak = 0.0  # The peak is the largest load over weight.
        self._itinerary = Itinerary(demands) if is_recorded else None
        uses_balls = n >= _LEAST_BALL_GRAPH and not is_recorded  # A certificate has only trees.
        self._ball_size = int(_BALL_SIZE * math.sqrt(n)) if uses_balls else 1
        self._next_trial, self._lost_trials, self._at_last_win = 0.0, 0, 0.0
        self._candidates = [_FEW_CANDIDATES + n // _NODES_A_CANDIDATE, _FEW_CANDIDATES]
        self._batches = 0
        self._has_local_peaks = False
        self.steps = 0
        self.bound = 0.0
        self.evidence: Callable[[], Evidence] | None = None  # It is for the present bound.

    def level(self, target: float) -> None:
        """Raises the bound by detours. `target` is the bound that would be enough."""
        if 0 < self._routed < math.inf and self._peak:
            levelled = self._levelled(target)
            self._has_local_peaks = self._peak > _LOCAL_PEAKS * levelled.peak
            self._prove(levelled)

    def route_batch(self) -> None:
        steps = _LEAST_BATCH + self.steps // (_BATCH_SHARE * _LANES)
        is_trial = self._ball_size > 1 and self.steps >= self._next_trial
        usual = rival = Roots(self._ball_size, self._candidates[0])
        if is_trial:
            rival = usual._replace(ball_size=1)
        elif self._batches % _BATCHES_A_RIVAL == 0:
            rival = usual._replace(candidates=self._candidates[1])
        tasks = [partial(self._route, roots, steps) for roots in (usual, rival)]
        with self._scheduler.run_all(tasks) as answers:
            first, second = answers
        assert first and second  # If time were up, that would have been raised.
        self.steps += _LANES * steps
        self._batches += 1
        if is_trial:
            self._judge(first, second)
        elif rival != usual and second.routed > first.routed:
            self._candidates.reverse()
        with np.errstate(all="ignore"):
            self._add(first, second)

    def _judge(self, balls: Flows, singles: Flows) -> None:
        self._lost_trials += 1
        standing = self._routed / (self._peak or 1)
        if standing < _STALLED * self._at_last_win:
            self._ball_size = 1
        elif balls.routed * singles.work > _BALL_GAIN * singles.routed * balls.work:
            self._next_trial = max(_RETRIAL_GROWTH * self.steps, _FIRST_RETRIAL)
            self._lost_trials, self._at_last_win = 0, standing
        elif self._lost_trials == _LOST_TRIALS:
            self._ball_size = 1

    def _add(self, first: Flows, second: Flows) -> None:
        """The lanes cannot see each other. Where they crowd the same arcs, each takes half."""
        g, run = self._demands.digraph, self._scheduler.new_run()
        load, routed = first.load + second.load, first.routed + second.routed
        whole, half = (kernels.peak_fill(g, self._load, load, x, run) for x in (1, 1 / 2))
        is_crowded = (self._routed + routed) * half < (self._routed + routed / 2) * whole
        share, peak = (1 / 2, half) if is_crowded else (1, whole)
        if routed > 0 and peak < math.inf:
            self._load += share * load
            self._routed += share * routed
            self._peak = peak
            if self._itinerary and first.recorder and second.recorder:
                self._itinerary.add(first.recorder, share)
                self._itinerary.add(second.recorder, share)
            self._prove(Levelled(peak))
            if self._itinerary and self._itinerary.is_full:
                self._itinerary = None

    def _prove(self, levelled: Levelled) -> None:
        peak = levelled.peak
        if peak > 0 and self._routed < math.inf:
            congestion = peak / self._routed * (1 + LOAD_ERROR)
            bound = self._demands.rate * self._demands.credit / max(congestion, 1)
            if bound > self.bound:
                self.bound = bound
                self.evidence = self._itinerary.snapshot(*levelled) if self._itinerary else None

    @property
    def _steepness(self) -> float:
        """Steep lengths shun every peak, at the price of longer ways. That is wasted on the peaks
        that detours take off."""
        if self._has_local_peaks:
            return _GENTLE
        return _FIRST_STEEPNESS + _STEEPENING * math.sqrt(min(self.steps, _STEEPEST_AT))

    def _route(self, roots: Roots, steps: int, run: kernels.Run) -> Iterator[Flows]:
        state = self._load, self._peak, self._steepness / (self._peak or 1)
        recorder = kernels.Recorder(run) if self._itinerary else None
        load, routed = kernels.route(self._demands, *state, roots, steps, run, recorder)
        yield Flows(load, routed, run.work, recorder)

    def _levelled(self, target: float) -> Levelled:
        """The peak after detours. One lane aims at a proof, the other below the last result."""
        shown = self._routed * self._demands.rate  # This over a bound is the peak that proves it.
        for_proof = max(shown / target * (1 - 2 * LOAD_ERROR), _DEEPEST_LEVEL * self._peak)
        last = min(self._peak, shown / self.bound if self.bound else math.inf)
        for_progress = max(_LEVEL_SPREAD * for_proof, _LEVEL_STEP * last)
        tasks = [partial(self._level, level) for level in (for_proof, for_progress)]
        with self._scheduler.run_all(tasks) as answers:
            return min((x or Levelled(self._peak) for x in answers), key=lambda x: x.peak)

    def _level(self, level: float, run: kernels.Run) -> Iterator[Levelled]:
        g, recorder = self._demands.digraph, kernels.Recorder(run) if self._itinerary else None
        peak = kernels.detour(g, self._load, level, self.steps * g.size, run, recorder)
        yield Levelled(peak, Record.taken(recorder) if recorder else Record())
