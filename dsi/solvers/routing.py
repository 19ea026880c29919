"""The lower bound from routing flow through hubs (docs/proofs.md)."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from dsi._core import kernels
from dsi._types import Floats, Mask
from dsi.solvers.branching import Claim
from dsi.solvers.problem import Problem
from dsi.solvers.search import Search

_LANES = 2
_ROUNDING = 1e-6  # far above the relative error of the sums of loads
_HEADROOM = 1.3  # sets within this factor of the target are left out of the core
_MOST_TRIMMED = 0.35  # the share of the volume that may be left out
_TRIM_ROUNDS = 8
_RETREATS = 8  # how often the target is lowered in search of a core


class Routing:
    """A certificate that grows stronger with each round, for the best cut at its creation."""

    def __init__(self, search: Search) -> None:
        self._search = search
        net, run = search.problem.net, search.new_run()
        self.claim = Claim.of(search)
        self._target = self._rate = kernels.target(net, self.claim)
        core = _find_core(search, self._rate, run)
        for _ in range(_RETREATS):
            if core is None:
                self._rate *= 0.75
                core = _find_core(search, self._rate, run)
        if core is None:
            core = np.ones(net.n, bool)
        self._core = kernels.induce(net, core, run)
        (self._sends, lost_out), (self._receives, lost_in) = (
            _demands(view, self._rate, core, run) for view in (net, net.reversed())
        )
        self._lost = max(lost_out, lost_in)
        self._load = np.zeros(len(net.adj))
        self._weight = 0.0  # how many times over the demands have been routed
        self._peak = 0.0  # the largest load over weight
        self._congestion = np.inf
        self._hubs = 0

    def advance(self) -> int:
        """Route through a third more hubs and report the bound. Returns roughly the work done."""
        search, run = self._search, self._search.new_run()
        before = self._hubs
        while self._hubs < before * 4 // 3 + 8:
            hubs = 4 + self._hubs // (16 * _LANES)
            with search.run_all([partial(self._route, hubs)] * _LANES) as answers:
                flows = [answer for answer in answers if answer is not None]
            self._hubs += _LANES * hubs
            for added, weight in flows:
                if weight > 0:
                    self._peak = kernels.add_load(self._core, self._load, added, run)
                    self._weight += weight
        if self._weight > 0:
            self._report()
        return 16 * (self._hubs - before) * self._core.size

    def _report(self) -> None:
        # One lane aims at the proof, and the other a little below the last result. The floor of a
        # thousandth limits the cancellation in what is left of a load.
        bold = max(self._weight * (1 - 2 * _ROUNDING), self._peak / 1000)
        modest = max(1.02 * bold, 0.85 * min(self._peak, self._congestion * self._weight))
        with self._search.run_all([partial(self._level, x) for x in (bold, modest)]) as answers:
            peak = min(answer or self._peak for answer in answers)
        self._congestion = peak / self._weight * (1 + _ROUNDING)
        proved = self._congestion <= 1 and self._lost == 0 and self._rate == self._target
        bound = self._rate * (1 - 1e-9) - self._lost / self.claim.least
        self._search.prove(bound / max(self._congestion, 1), optimal=proved)

    def _route(self, hubs: int, _: Problem, run: kernels.Run) -> Iterator[tuple[Floats, float]]:
        steepness = (2 + min(self._hubs, 10_000) ** 0.5 / 4) / (self._peak or 1)
        demands = self._sends, self._receives
        added, weight = kernels.route(
            self._core, *demands, self._load, self._peak, steepness, hubs, run
        )
        added /= _LANES  # the lanes cannot see each other, so together they take one step
        yield added, weight / _LANES

    def _level(self, level: float, _: Problem, run: kernels.Run) -> Iterator[float]:
        yield kernels.detour(self._core, self._load, level, self._hubs * self._core.size, run)


def _demands(
    net: kernels.Network, rate: float, core: Mask, run: kernels.Run
) -> tuple[Floats, float]:
    """What each core node must pass on once the rest has drained into it, and what is stuck."""
    lost, taken, _ = kernels.drain(net, rate, net.vol, core, run)
    return np.where(core, rate * net.vol + taken, 0), lost


def _find_core(search: Search, rate: float, run: kernels.Run) -> Mask | None:
    """The graph without its nearly tight sets, or None if those are too much of it."""
    net, best = search.problem.net, search.incumbent
    core = np.ones(net.n, bool)
    if best.volume < _MOST_TRIMMED * net.total and best.ratio < _HEADROOM * rate:
        core = best.side == (best.vol1 > best.vol0)
    for round_ in range(_TRIM_ROUNDS + 1):
        component, _ = kernels.components(kernels.induce(net, core, run), run)
        core = component == np.bincount(component, net.vol).argmax()
        if net.vol[~core].sum() > _MOST_TRIMMED * net.total:
            return None
        if round_ == _TRIM_ROUNDS:
            break
        inner, tight = kernels.induce(net, core, run), np.zeros(net.n, bool)
        strength = np.minimum(net.out_degree, net.in_degree) * search.random.uniform(1, 1.5, net.n)
        hubs = core & (
            strength >= np.quantile(strength[core], 1 - min(0.3, 10 * rate * search.problem.unit))
        )
        for whole, part in ((net, inner), (net.reversed(), inner.reversed())):
            demand, _ = _demands(whole, rate, core, run)
            tight |= kernels.drain(part, _HEADROOM, demand, hubs, run)[2]
        if not tight.any():
            break
        core &= ~tight
    return core
