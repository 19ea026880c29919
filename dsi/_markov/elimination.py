"""Removing states exactly, after Grassmann, Taksar and Heyman (1985).

A removed state's arrivals go on at once, in proportion to its departures. Nothing is ever
subtracted, so each entry keeps its relative accuracy however rare its state is.
"""

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from dsi._core.types import Floats, Mask

_PANEL = 96  # So many states are eliminated by one matrix product.
_MAX_NEW_MOVES = 3  # A state is removed only if that adds no more moves than this.


def solve_dense(rates: Floats) -> Floats:
    """Up to a factor. The diagonal is ignored, and `rates` is overwritten."""
    n = len(rates)
    for end in range(n, 1, -_PANEL):
        start = max(end - _PANEL, 1)
        for k in range(end - 1, start - 1, -1):
            gone = slice(k + 1, end)
            rates[k, :k] += rates[k, gone] @ rates[gone, :k]
            rates[:k, k] += rates[:k, gone] @ rates[gone, k]
            rates[:k, k] /= rates[k, :k].sum()
        rates[:start, :start] += rates[:start, start:end] @ rates[start:end, :start]
    vector = np.ones(n)
    for k in range(1, n):
        vector[k] = vector[:k] @ rates[:k, k]
        if vector[k] > 1:  # The first state may be the rarest by far.
            vector[: k + 1] /= vector[k]
    return vector


class Removal(NamedTuple):
    """States that have no moves between them, and what each kept state sends to them."""

    removed: Mask
    arrivals: Any

    def restore(self, kept: Floats) -> Floats:
        vector = np.empty(len(self.removed))
        vector[~self.removed], vector[self.removed] = kept, self.arrivals.T @ kept
        vector /= vector.max()
        return vector


def cheap_states(rates: Any, random: np.random.Generator) -> Mask:
    """States that are not neighbours, and whose removal adds few moves."""
    tails, heads = rates.nonzero()
    n = rates.shape[0]
    leaving, entering = np.bincount(tails, minlength=n), np.bincount(heads, minlength=n)
    chosen = leaving * entering - leaving - entering <= _MAX_NEW_MOVES
    rank, clash = random.permutation(n), chosen[tails] & chosen[heads]
    tails, heads = tails[clash], heads[clash]
    chosen[np.where(rank[tails] < rank[heads], tails, heads)] = False
    return chosen


def remove(rates: Any, removed: Mask) -> tuple[Any, Removal]:
    kept_rows, departures = rates[~removed], rates[removed][:, ~removed]
    arrivals = kept_rows[:, removed]
    arrivals.data /= departures.sum(axis=1)[arrivals.indices]
    return without_loops(kept_rows[:, ~removed] + arrivals @ departures), Removal(removed, arrivals)


def without_loops(rates: Any) -> Any:
    """This may change the matrix that it is given."""
    rates = sp.csr_array(rates)
    rows = np.repeat(np.arange(rates.shape[0]), np.diff(rates.indptr))
    rates.data[rates.indices == rows] = 0
    rates.eliminate_zeros()
    return rates
