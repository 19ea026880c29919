"""The stationary vector: exact elimination as far as that is cheap, and iteration for the rest."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from dsi._core import kernels
from dsi._core.types import Floats
from dsi._markov.aggregation import Chain, Level
from dsi._markov.elimination import cheap_states, remove, solve_dense

TOO_SMALL = (
    "the stationary vector has entries below 1e-308, which float64 cannot hold; leave out the "
    "states that the chain all but never visits"
)

_DENSE = 3000  # Dense elimination takes about a second for so many states.
_TINY = 300  # For so few states it is quicker than any sparse round.
_WORTHWHILE = 0.05  # A round of sparse elimination must remove this share of the states.
_SETTLED = 1e-9  # The cycles end once no entry changes by more than this share.
_MAX_CYCLES = 500
_MEMORY = 12  # The next estimate is mixed from so many earlier cycles.
_FAR = 3.0  # Mixing assumes that the logarithms change by less than this in a cycle.
_PATIENCE = 3  # The cycles grow by this factor between two choices of groups.
_STALE = 3.0  # Groups are chosen again once the logarithms have spread by this much.
_FRESH = 0.1  # The last cycle has groups from logarithms that have spread by less than this.


def stationary_vector(rates: Any, start: Floats | None = None) -> Floats:
    """Of an irreducible chain with these chances or rates of moving between distinct states."""
    random, removals = np.random.default_rng(0), []
    with np.errstate(all="ignore"):  # A range beyond float64 shows in the result.
        while rates.shape[0] > _TINY:
            cheap = cheap_states(rates, random)
            if cheap.mean() < _WORTHWHILE:
                break
            rates, removal = remove(rates, cheap)
            removals.append(removal)
            start = None if start is None else start[~cheap]
        is_small = rates.shape[0] <= _DENSE
        vector = solve_dense(rates.toarray()) if is_small else _iterate(rates, start)
        for removal in reversed(removals):
            vector = removal.restore(vector)
        return vector / float(vector.sum())


def _iterate(rates: Any, start: Floats | None) -> Floats:
    """Multilevel cycles, mixed by Anderson's method in logarithms, where entries count alike."""
    unit, run = Chain.of(sp.csr_array(rates.T)), kernels.Run()
    logs: Floats = np.zeros(unit.n) if start is None else np.log(start)
    levels, grouped_at, regroup, mixer = Level(unit), logs, 0, _Mixer(unit.n)
    change = np.inf
    for cycle in range(_MAX_CYCLES):
        flow = unit.flow * np.exp(logs - (logs.max() + logs.min()) / 2)[unit.source]
        # Groups from an earlier estimate may join two wells, and hide that they are out of balance.
        drift = np.ptp(logs - grouped_at)
        if cycle == 0 or change < _SETTLED or (cycle >= regroup and drift > _STALE):
            levels, grouped_at = Level.build(unit._replace(flow=flow), run), logs
            regroup = _PATIENCE * cycle + 1
            mixer.forget()
        step = np.log(levels.cycle(flow, run))
        step -= step.mean()
        if not np.isfinite(change := abs(step).max()):
            raise ValueError(TOO_SMALL)
        if change < _SETTLED and np.ptp(logs - grouped_at) < _FRESH:
            return np.asarray(np.exp(logs - logs.max()))
        if change > _FAR:
            mixer.forget()
        logs = mixer.mix(logs + step, step)
    raise ValueError(
        f"the stationary vector still changes by {change:.0e} after {_MAX_CYCLES} cycles; compute "
        "it by other means, and pass it as stationary"
    )


class _Mixer:
    """Combines the latest estimates so that their steps cancel as far as they can."""

    def __init__(self, n: int) -> None:
        self._estimates, self._steps = np.empty((2, _MEMORY, n))
        self.forget()

    def forget(self) -> None:
        self._count = 0
        self._last: tuple[Floats, Floats] | None = None

    def mix(self, estimate: Floats, step: Floats) -> Floats:
        last, self._last = self._last, (estimate, step)
        if last is None or not (size := np.linalg.norm(step - last[1])):
            return estimate
        self._estimates[self._count % _MEMORY] = (estimate - last[0]) / size
        self._steps[self._count % _MEMORY] = (step - last[1]) / size
        self._count += 1
        steps = self._steps[: self._count]
        shares = np.linalg.lstsq(steps @ steps.T, steps @ step, rcond=1e-12)[0]
        leap: Floats = shares @ self._estimates[: self._count]
        # Steps that hardly differ ask for a leap far beyond where they say anything.
        return estimate - leap * (_FAR / max(float(abs(leap).max()), _FAR))
