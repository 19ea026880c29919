"""Removing states exactly, after Grassmann, Taksar and Heyman (1985).

What arrives at a removed state goes on at once, in proportion to that state's departures. The
chain that is left has the same stationary vector on its states, up to a factor. Nothing is ever
subtracted, so each entry keeps its relative accuracy however rare its state is.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from dsi._core.types import Floats, Mask

_PANEL = 96  # So many states are eliminated by one matrix product.
_MAX_NEW_MOVES = 3  # A state is removed only if that adds no more moves than this.


def solve_dense(rates: Floats) -> Floats:
    """The stationary vector up to a factor. The diagonal is ignored, and `rates` is overwritten."""
    _eliminate_all(rates)

    # Each state's mass is what the states before it send to it.
    vector = np.ones(len(rates))
    for k in range(1, len(rates)):
        vector[k] = vector[:k] @ rates[:k, k]
        if vector[k] > 1:  # The first state may be the rarest by far, so rescale against overflow.
            vector[: k + 1] /= vector[k]
    return vector


def _eliminate_all(rates: Floats) -> None:
    """Remove the states from the last down to the second, in panels as in a blocked LU.

    Above the diagonal, column k is left with the arrivals at state k over its total departures.
    """
    for end in range(len(rates), 1, -_PANEL):
        start = max(end - _PANEL, 1)
        for k in range(end - 1, start - 1, -1):
            # Row and column k catch up with the states that this panel has removed so far.
            removed = slice(k + 1, end)
            rates[k, :k] += rates[k, removed] @ rates[removed, :k]
            rates[:k, k] += rates[:k, removed] @ rates[removed, k]
            rates[:k, k] /= rates[k, :k].sum()
        rates[:start, :start] += rates[:start, start:end] @ rates[start:end, :start]


class Removal(NamedTuple):
    """Some removed states, which have no moves between them."""

    is_removed: Mask
    arrivals: sp.csr_array  # The rate from each kept state to each of these, over its departures.

    def restore(self, kept: Floats) -> Floats:
        """The stationary vector of all states, from that of the kept ones."""
        vector = np.empty(len(self.is_removed))
        vector[~self.is_removed] = kept
        vector[self.is_removed] = self.arrivals.T @ kept
        vector /= vector.max()
        return vector


def cheap_states(rates: sp.csr_array, random: np.random.Generator) -> Mask:
    """States that are not neighbours, and whose removal adds few moves."""
    n = rates.shape[0]
    tails, heads = rates.nonzero()
    leaving = np.bincount(tails, minlength=n)
    entering = np.bincount(heads, minlength=n)
    new_moves = leaving * entering - leaving - entering
    is_chosen = new_moves <= _MAX_NEW_MOVES

    # Of two chosen neighbours, the one with the lower random rank drops out.
    rank = random.permutation(n)
    joins_chosen = is_chosen[tails] & is_chosen[heads]
    tails = tails[joins_chosen]
    heads = heads[joins_chosen]
    is_chosen[np.where(rank[tails] < rank[heads], tails, heads)] = False
    return is_chosen


def remove(rates: sp.csr_array, is_removed: Mask) -> tuple[sp.csr_array, Removal]:
    """The chain of the other states, and what it takes to restore these."""
    is_kept = ~is_removed
    kept_rows = rates[is_kept]
    departures = rates[is_removed][:, is_kept]
    arrivals = kept_rows[:, is_removed]
    arrivals.data /= departures.sum(axis=1)[arrivals.indices]
    remaining = without_loops(kept_rows[:, is_kept] + arrivals @ departures)
    return remaining, Removal(is_removed, arrivals)


def without_loops(rates: sp.sparray | sp.spmatrix) -> sp.csr_array:
    """The matrix without its diagonal. This may change the one that it is given."""
    rates = sp.csr_array(rates)
    rows = np.repeat(np.arange(rates.shape[0]), np.diff(rates.indptr))
    rates.data[rates.indices == rows] = 0
    rates.eliminate_zeros()
    return rates
