"""The flows of ever more roots, and the bound that their loads prove (docs/proofs.md).

An arc's fill is its load over its weight, and the peak is the highest fill. If the demands have
been routed r times over with the peak p, then routing them once has the congestion p / r.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from dsi._bounds.evidence import Evidence, Record
from dsi._bounds.presets import Preset
from dsi._bounds.routing.demands import Demands
from dsi._bounds.routing.recording import Recording
from dsi._bounds.routing.roots import Batch, RootSelector
from dsi._core import kernels
from dsi._core.types import Floats
from dsi._model.arithmetic import LOAD_ERROR
from dsi._runtime.driver import Search

# Detours keep at least this share of the peak. They subtract loads, and this limits the
# cancellation to far less than LOAD_ERROR.
_LEAST_KEPT_PEAK = 1e-3


class _Flows(NamedTuple):
    """What one batch has routed."""

    load: Floats
    routed: float
    work: int
    recorder: kernels.Recorder | None


class _Peak(NamedTuple):
    value: float
    detours: Record = Record()  # The detours that brought it down to this value, if recorded.


class Loads:
    """A routing of fixed demands. Its `bound` is proved at all times, and only rises."""

    def __init__(self, search: Search, demands: Demands, preset: Preset) -> None:
        self.iterations = 0
        self.work = 0
        self.bound = 0.0
        self.evidence: Callable[[], Evidence] | None = None  # For the present bound.

        self._scheduler = search.scheduler
        self._demands = demands
        self._preset = preset
        self._load = np.zeros(len(demands.digraph.adj))
        self._routed = 0.0  # The demands have been routed so many times over.
        self._peak = 0.0
        self._has_local_peaks = False
        is_recorded = search.best.is_recording
        self._recording = Recording(demands) if is_recorded else None
        # A certificate holds only flows along trees, and a ball's flow is none.
        self._selector = RootSelector(demands.digraph.n, preset, may_use_balls=not is_recorded)

    def route_batches(self) -> None:
        """Route a few more iterations, in two tasks side by side."""
        tuning = self._preset.routing
        iterations = tuning.least_batch + int(self.iterations * tuning.batch_share)
        batches = self._selector.next_batches(iterations)
        with self._scheduler.run_all([partial(self._route, x) for x in batches]) as answers:
            first, second = answers
        assert first and second  # If time were up, that would have been raised.
        self.iterations += 2 * iterations
        self.work += first.work + second.work
        with np.errstate(all="ignore"):
            self._add(first, second)

        for batch, flows in zip(batches, (first, second), strict=True):
            self._selector.record(batch, flows.work, gain=flows.routed / (self._peak or 1))
        self._selector.review(self.iterations, self._routed / (self._peak or 1))

    def _route(self, batch: Batch, run: kernels.Run) -> Iterator[_Flows]:
        recorder = kernels.Recorder(run) if self._recording else None
        load, routed = kernels.route(
            self._demands,
            self._load,
            self._peak,
            self._steepness() / (self._peak or 1),
            batch.strategy.roots,
            batch.iterations,
            run,
            recorder,
        )
        yield _Flows(load, routed, run.work, recorder)

    def _steepness(self) -> float:
        """Steep lengths shun the fullest arcs at the price of longer paths, so they come late."""
        tuning = self._preset.routing
        if self._has_local_peaks:
            return tuning.gentle_steepness
        age = math.sqrt(min(self.iterations, tuning.steepest_at))
        return tuning.steepness + tuning.steepening * age

    def _add(self, first: _Flows, second: _Flows) -> None:
        """Add the flows of two tasks to the loads.

        The tasks cannot see each other, and may have crowded the same arcs. So only half of their
        flows is added if that gives the lower congestion.
        """
        g = self._demands.digraph
        run = self._scheduler.new_run()
        load = first.load + second.load
        routed = first.routed + second.routed
        whole_peak = kernels.peak_fill(g, self._load, load, 1, run)
        half_peak = kernels.peak_fill(g, self._load, load, 1 / 2, run)
        is_crowded = (self._routed + routed) * half_peak < (self._routed + routed / 2) * whole_peak
        share = 1 / 2 if is_crowded else 1
        peak = half_peak if is_crowded else whole_peak
        if not (routed > 0 and peak < math.inf):
            return

        self._load += share * load
        self._routed += share * routed
        self._peak = peak
        if self._recording and first.recorder and second.recorder:
            self._recording.add(first.recorder, share)
            self._recording.add(second.recorder, share)
        self._update_bound(_Peak(self._peak))
        if self._recording and self._recording.is_full:
            self._recording = None

    def take_detours(self, target: float) -> None:
        """Raise the bound by detours, at most to the target. They work on a copy of the loads."""
        if not (0 < self._routed < math.inf and self._peak > 0):
            return
        peak_for_target = self._routed * self._demands.rate / target * (1 - 2 * LOAD_ERROR)
        goal = max(peak_for_target, _LEAST_KEPT_PEAK * self._peak)
        tasks = [partial(self._detour, goal, kept) for kept in self._preset.detours.kept_shares]
        with self._scheduler.run_all(tasks) as answers:
            peaks = [answer or _Peak(self._peak) for answer in answers]
        lowest = min(peaks, key=lambda peak: peak.value)
        self._has_local_peaks = self._peak > self._preset.routing.local_peaks * lowest.value
        self._update_bound(lowest)

    def _detour(self, goal: float, kept_share: float, run: kernels.Run) -> Iterator[_Peak]:
        g = self._demands.digraph
        recorder = kernels.Recorder(run) if self._recording else None
        budget = int(self._preset.detours.passes * self.iterations * g.size)
        peak = kernels.detour(g, self._load, goal, kept_share, budget, run, recorder)
        yield _Peak(peak, Record.from_recorder(recorder) if recorder else Record())

    def _update_bound(self, peak: _Peak) -> None:
        """No cut is below the rate over the congestion.

        A congestion below 1 counts as 1: what drains into a core fits only at the rate itself.
        """
        if not (peak.value > 0 and self._routed < math.inf):
            return
        congestion = peak.value / self._routed * (1 + LOAD_ERROR)
        bound = self._demands.rate * self._demands.coverage / max(congestion, 1)
        if bound > self.bound:
            self.bound = bound
            self.evidence = self._recording.snapshot(*peak) if self._recording else None
