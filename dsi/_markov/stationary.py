"""The stationary vector: exact elimination as far as that is cheap, and iteration for the rest."""

import numpy as np
import scipy.sparse as sp

from dsi._core import kernels
from dsi._core.types import Floats
from dsi._markov.aggregation import Chain, Level
from dsi._markov.elimination import cheap_states, remove, solve_dense
from dsi.messages import Message, Option

TOO_SMALL = (
    "the stationary vector has entries below 1e-308, which float64 cannot hold; leave out the "
    "states that the chain all but never visits"
)

_MAX_DENSE_STATES = 3000  # Dense elimination takes about a second for so many states.
_FEW_STATES = 300  # For so few states it is quicker than any sparse round.
_LEAST_REMOVED_SHARE = 0.05  # A round of sparse elimination must remove this share of the states.

_TOLERANCE = 1e-9  # The cycles end once no entry changes by more than this share.
_MAX_CYCLES = 500
_MIXED_CYCLES = 12  # The next estimate is mixed from so many earlier cycles.
_MAX_MIXED_CHANGE = 3.0  # Mixing assumes that the logarithms change by less than this in a cycle.
_MIXING_CUTOFF = 1e-12  # Its least squares ignore singular values below this share of the largest.
_REGROUP_GROWTH = 3  # The count of cycles grows by this factor between two choices of groups.
_STALE_SPREAD = 3.0  # Groups are chosen again once the logarithms have moved apart by this much.
_FRESH_SPREAD = 0.1  # The last cycle needs groups since which they have moved by less than this.


def stationary_vector(rates: sp.csr_array, start: Floats | None = None) -> Floats:
    """For an irreducible chain with these chances or rates of moving between distinct states.

    `start` is an estimate, which matters only if the chain is too large to solve exactly.
    """
    random = np.random.default_rng(0)
    removals = []
    with np.errstate(all="ignore"):  # A range beyond float64 shows in the result.
        while rates.shape[0] > _FEW_STATES:
            is_cheap = cheap_states(rates, random)
            if is_cheap.mean() < _LEAST_REMOVED_SHARE:
                break
            rates, removal = remove(rates, is_cheap)
            removals.append(removal)
            if start is not None:
                start = start[~is_cheap]

        if rates.shape[0] <= _MAX_DENSE_STATES:
            vector = solve_dense(rates.toarray())
        else:
            vector = _iterate(rates, start)

        for removal in reversed(removals):
            vector = removal.restore(vector)
        return vector / float(vector.sum())


def _iterate(rates: sp.csr_array, start: Floats | None) -> Floats:
    """Multilevel cycles, mixed by Anderson's method in logarithms, where entries count alike."""
    chain = Chain.of(sp.csr_array(rates.T))
    run = kernels.Run()
    mixer = _AndersonMixer(chain.n)
    logs: Floats = np.zeros(chain.n) if start is None else np.log(start)
    change = np.inf

    levels = Level(chain)  # The first cycle builds the real ones.
    logs_when_grouped = logs
    next_regrouping = 0
    for cycle in range(_MAX_CYCLES):
        middle = (logs.max() + logs.min()) / 2
        flow = chain.flow * np.exp(logs - middle)[chain.source]

        # Groups from an earlier estimate may join two wells, and hide that they are out of balance.
        # So they are renewed now and then, and whenever the estimate seems to have converged.
        is_stale = cycle >= next_regrouping and np.ptp(logs - logs_when_grouped) > _STALE_SPREAD
        if cycle == 0 or is_stale or change < _TOLERANCE:
            levels = Level.build(chain._replace(flow=flow), run)
            logs_when_grouped = logs
            next_regrouping = _REGROUP_GROWTH * cycle + 1
            mixer.forget()

        correction = np.log(levels.cycle(flow, run))
        correction -= correction.mean()
        change = abs(correction).max()
        if not np.isfinite(change):
            raise ValueError(TOO_SMALL)
        if change < _TOLERANCE and np.ptp(logs - logs_when_grouped) < _FRESH_SPREAD:
            return np.asarray(np.exp(logs - logs.max()))

        if change > _MAX_MIXED_CHANGE:
            mixer.forget()
        logs = mixer.mix(logs + correction, correction)

    raise ValueError(
        Message(
            "the stationary vector still changes by {:.0e} after {} cycles; compute it by other "
            "means, and pass it as {}",
            change,
            _MAX_CYCLES,
            Option("stationary"),
        )
    )


class _AndersonMixer:
    """Combines the latest estimates so that their corrections cancel as far as they can."""

    def __init__(self, n: int) -> None:
        # Two ring buffers, of the differences from each cycle to the next.
        self._estimate_differences = np.empty((_MIXED_CYCLES, n))
        self._correction_differences = np.empty((_MIXED_CYCLES, n))
        self._count = 0
        self._last: tuple[Floats, Floats] | None = None

    def forget(self) -> None:
        self._count = 0
        self._last = None

    def mix(self, estimate: Floats, correction: Floats) -> Floats:
        """A better estimate than this one, which a cycle has reached by this correction."""
        last = self._last
        self._last = estimate, correction
        if last is None:
            return estimate
        last_estimate, last_correction = last
        norm = np.linalg.norm(correction - last_correction)
        if norm == 0:
            return estimate

        row = self._count % _MIXED_CYCLES
        self._estimate_differences[row] = (estimate - last_estimate) / norm
        self._correction_differences[row] = (correction - last_correction) / norm
        self._count += 1

        basis = self._correction_differences[: self._count]
        shares = np.linalg.lstsq(basis @ basis.T, basis @ correction, rcond=_MIXING_CUTOFF)[0]
        shift: Floats = shares @ self._estimate_differences[: self._count]

        # Corrections that hardly differ ask for a shift far beyond where they say anything.
        length = float(abs(shift).max())
        damping = _MAX_MIXED_CHANGE / max(length, _MAX_MIXED_CHANGE)
        return estimate - shift * damping
