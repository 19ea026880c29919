"""The flows of ever more roots, and the bound that their loads prove (docs/proofs.md)."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from dsi._bounds.evidence import Evidence, Record
from dsi._bounds.routing.core import Demands
from dsi._bounds.routing.recording import Itinerary
from dsi._bounds.routing.roots import Contest, Roots
from dsi._core import kernels
from dsi._core.types import Floats
from dsi._model.arithmetic import LOAD_ERROR
from dsi._runtime.driver import Search

_LANES = 2
_LEAST_BATCH, _BATCH_SHARE = 2, 16  # Batches grow with the steps so far, from a least size.
# The steepness of the lengths grows with the square root of the steps, up to a last step.
_FIRST_STEEPNESS, _STEEPENING, _STEEPEST_AT = 8, 1 / 4, 10**6
_GENTLE, _LOCAL_PEAKS = 5, 1.2  # Lengths stay gentle while detours lower the peak by this factor.
_DEEPEST_LEVEL = 1e-3  # Detours keep this share of the peak, which limits cancellation.
_LEVEL_STEPS = 0.9, 0.8  # In each lane, a pass of detours keeps this share of the peak.
_DETOUR_WORK = 2  # Detours may take so many sizes of work for each step so far.


class Flows(NamedTuple):
    load: Floats
    routed: float
    work: int
    recorder: kernels.Recorder | None


class Levelled(NamedTuple):
    peak: float
    detours: Record = Record()


class Loads:
    """Paths are planned on the weights of `plan`. The bound rests on the true ones alone."""

    def __init__(
        self, search: Search, demands: Demands, plan: kernels.Digraph | None = None
    ) -> None:
        self._scheduler, self._demands = search.scheduler, demands
        self._plan = demands._replace(digraph=plan) if plan else demands
        is_recorded = search.best.is_recording
        self._load = np.zeros(len(demands.digraph.adj))
        self._routed = 0.0  # The demands were routed so many times over.
        self._peak = self._planned_peak = 0.0  # A peak is the largest load over weight.
        self._itinerary = Itinerary(demands) if is_recorded else None
        self._contest = Contest(demands.digraph.n, not is_recorded)  # A certificate has only trees.
        self._has_local_peaks = False
        self.steps = self.work = 0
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
        lanes = self._contest.next_pair(steps)
        tasks = [partial(self._route, way.roots, count) for way, count in lanes]
        with self._scheduler.run_all(tasks) as answers:
            first, second = answers
        assert first and second  # If time were up, that would have been raised.
        self.steps += _LANES * steps
        self.work += first.work + second.work
        with np.errstate(all="ignore"):
            self._add(first, second)
        for (way, count), flows in zip(lanes, (first, second), strict=True):
            way.note(count, flows.work, flows.routed / (self._planned_peak or 1))
        self._contest.review(self.steps, self._routed / (self._peak or 1))

    def _add(self, first: Flows, second: Flows) -> None:
        """The lanes cannot see each other. Where they crowd the same arcs, each takes half."""
        g, run = self._plan.digraph, self._scheduler.new_run()
        load, routed = first.load + second.load, first.routed + second.routed
        whole, half = (kernels.peak_fill(g, self._load, load, x, run) for x in (1, 1 / 2))
        is_crowded = (self._routed + routed) * half < (self._routed + routed / 2) * whole
        share, peak = (1 / 2, half) if is_crowded else (1, whole)
        if routed > 0 and peak < math.inf:
            self._load += share * load
            self._routed += share * routed
            self._peak = self._planned_peak = peak
            if self._plan is not self._demands:
                self._peak = kernels.peak_fill(self._demands.digraph, self._load, load, 0, run)
            if self._itinerary and first.recorder and second.recorder:
                self._itinerary.add(first.recorder, share)
                self._itinerary.add(second.recorder, share)
            self._prove(Levelled(self._peak))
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
        state = self._load, self._planned_peak, self._steepness / (self._planned_peak or 1)
        recorder = kernels.Recorder(run) if self._itinerary else None
        load, routed = kernels.route(self._plan, *state, roots, steps, run, recorder)
        yield Flows(load, routed, run.work, recorder)

    def _levelled(self, target: float) -> Levelled:
        """The peak after detours. They stop at the peak that proves the target."""
        for_proof = self._routed * self._demands.rate / target * (1 - 2 * LOAD_ERROR)
        goal = max(for_proof, _DEEPEST_LEVEL * self._peak)
        tasks = [partial(self._level, goal, step) for step in _LEVEL_STEPS]
        with self._scheduler.run_all(tasks) as answers:
            return min((x or Levelled(self._peak) for x in answers), key=lambda x: x.peak)

    def _level(self, goal: float, step: float, run: kernels.Run) -> Iterator[Levelled]:
        g, recorder = self._demands.digraph, kernels.Recorder(run) if self._itinerary else None
        budget = _DETOUR_WORK * self.steps * g.size
        peak = kernels.detour(g, self._load, goal, step, budget, run, recorder)
        yield Levelled(peak, Record.taken(recorder) if recorder else Record())
