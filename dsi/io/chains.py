"""From the steps of a Markov chain to the arcs of its steady flows."""

from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from dsi._core.types import Array, Floats
from dsi._markov.stationary import TOO_SMALL, stationary_vector
from dsi._model.arithmetic import SMALLEST_RATIO
from dsi._model.checks import warn
from dsi.io.arcs import Arcs, from_matrix

_STOCHASTIC = 1e-6  # Sums within this of 1 are chances.
_IMBALANCE = 1e-6  # A given vector may miss the balance of a state's flows by this share.
_NAMED = 4  # An error names so many classes, and so many states of each.


def steady_flows(steps: Any, labels: Array, component: Array, given: Floats | None) -> Arcs:
    _check_irreducible(steps, labels, component)
    totals = steps.sum(axis=1)
    if np.allclose(steps.sum(axis=0), 1, 0, _STOCHASTIC) and not np.allclose(
        totals, 1, 0, _STOCHASTIC
    ):
        warn("the columns sum to 1 and the rows do not, yet a step goes from a row; pass P.T")
    chances = steps.copy()
    chances.data /= np.repeat(totals, np.diff(steps.indptr))
    moves = sp.csr_array(sp.triu(chances, 1) + sp.tril(chances, -1))
    if given is None:
        stationary = stationary_vector(moves)
    else:
        _check_balance(moves, labels, given)
        stationary = given / given.sum()
    chances.data *= np.repeat(stationary, np.diff(steps.indptr))
    if not stationary.min() >= SMALLEST_RATIO:
        raise ValueError(TOO_SMALL)
    return replace(from_matrix(chances, np.array(labels)), node_weights=stationary)


def _check_irreducible(steps: Any, labels: Array, component: Array) -> None:
    if not component.any():
        return
    tails, heads = (component[x] for x in steps.nonzero())
    closed = np.setdiff1d(component, tails[tails != heads])
    classes = [labels[component == k].tolist() for k in closed[:_NAMED]]
    named = [
        ", ".join(map(repr, x[:_NAMED])) + f" and {len(x) - _NAMED:,} more" * (len(x) > _NAMED)
        for x in classes
    ]
    listing = "; ".join("{" + x + "}" for x in named) + "; ..." * (len(closed) > _NAMED)
    raise ValueError(
        f"the chain is reducible, with {len(closed):,} closed class{'es' * (len(closed) > 1)} that "
        f"no step leaves: {listing}. Keep the states of one, or take graph.largest_component()"
    )


def _check_balance(moves: Any, labels: Array, vector: Floats) -> None:
    leaving, entering = vector * moves.sum(axis=1), moves.T @ vector
    is_off = ~np.isclose(entering, leaving, _IMBALANCE, 0) | (vector == 0)
    if is_off.any():
        state = is_off.argmax()
        raise ValueError(
            f"that vector is not stationary: {entering[state]:g} enters the state "
            f"{labels[[state]].tolist()[0]!r} and {leaving[state]:g} leaves it; leave it out, and "
            "it is computed"
        )
