"""From the steps of a Markov chain to the arcs of its steady flows."""

from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from dsi._core.types import Array, Floats, Mask
from dsi._markov.elimination import without_loops
from dsi._markov.stationary import TOO_SMALL, stationary_vector
from dsi._model.arithmetic import SMALLEST_RATIO
from dsi._model.checks import warn
from dsi._model.model import Model
from dsi.io.arcs import Arcs, from_matrix
from dsi.io.steps import as_steps
from dsi.messages import Message, Option

_IMBALANCE = 1e-6  # A given vector may miss the balance of a state's flows by this share.
_WRONG_MASS = 1e-4  # It may differ from the true one by this share.
_SAFE_FLOW = 1e-280  # Beside such a flow, those that float64 cannot hold are nothing.
_NAMED = 4  # An error names so many classes, and so many states of each.


def steady_flows(matrix: Any, labels: Array, given: Floats | None, closed_class: bool) -> Arcs:
    steps, are_rates = as_steps(matrix, labels)
    keep = _closed_class(steps, labels, closed_class)
    if not keep.all():
        steps, labels = steps[keep][:, keep], labels[keep]
        given = None if given is None else given[keep]
    lengths, flows = np.diff(steps.indptr), steps.copy()
    if not are_rates:
        flows.data /= np.repeat(steps.sum(axis=1), lengths)
    stationary = _stationary(without_loops(flows.copy()), labels, given)
    if not stationary.min() >= SMALLEST_RATIO:
        raise ValueError(TOO_SMALL)
    flows.data *= np.repeat(stationary, lengths)
    if flows.data.min() < SMALLEST_RATIO and _components(flows >= _SAFE_FLOW).any():
        raise ValueError(
            "the flow across some cut is too near 1e-308 for float64 to hold; leave out the states "
            "that the chain all but never visits"
        )
    return replace(from_matrix(flows, np.array(labels)), node_weights=stationary)


def _components(steps: Any) -> Array:
    loops = sp.identity(steps.shape[0])  # With these, even a chain without steps has arcs.
    links = from_matrix(sp.csr_array((steps > 0) + loops))
    return Model.build(links.matrix)[0].components[0]


def _closed_class(steps: Any, labels: Array, is_asked: bool) -> Mask:
    """All the states, or if asked the largest class that no step leaves."""
    component = _components(steps)
    if not component.any():
        return np.ones(len(labels), bool)
    tails, heads = (component[x] for x in steps.nonzero())
    closed, size = np.setdiff1d(component, tails[tails != heads]), np.bincount(component)
    largest = closed[size[closed].argmax()]
    listing = "; ".join(_listing(labels[component == k].tolist()) for k in closed[:_NAMED])
    cause = (
        f"the chain is reducible, with {len(closed):,} closed class{'es' * (len(closed) > 1)} that "
        f"no step leaves: {listing}{'; ...' * (len(closed) > _NAMED)}"
    )
    if size[largest] == 1:
        raise ValueError(
            f"{cause}. It ends in one state, and so has no bottleneck in equilibrium; add the "
            "steps that leave such states, or leave those states out"
        )
    if not is_asked:
        raise ValueError(
            Message(
                "{}. Pass {} to keep the largest closed one", cause, Option("closed_class", True)
            )
        )
    if len(closed) > 1:
        warn(f"{cause}. Only the largest is kept; for another, pass its states alone")
    return np.asarray(component == largest)


def _listing(states: list[Any]) -> str:
    more = f" and {len(states) - _NAMED:,} more" * (len(states) > _NAMED)
    return "{" + ", ".join(map(repr, states[:_NAMED])) + more + "}"


def _stationary(moves: Any, labels: Array, given: Floats | None) -> Floats:
    """A vector can balance each state and yet misjudge whole wells, so a given one is a start."""
    if given is None:
        return stationary_vector(moves)

    def refuse(state: Any, cause: str) -> ValueError:
        return ValueError(
            f"that vector is not stationary: at the state {labels[[state]].tolist()[0]!r}, "
            f"{cause}; leave it out, and it is computed"
        )

    leaving, entering = given * moves.sum(axis=1), moves.T @ given
    is_off = ~np.isclose(entering, leaving, _IMBALANCE, 0) | (given == 0)
    if is_off.any():
        state = is_off.argmax()
        raise refuse(state, f"{entering[state]:g} enters and {leaving[state]:g} leaves")
    given = given / given.sum()
    true = stationary_vector(moves, given)
    errors = abs(given - true) - _WRONG_MASS * np.minimum(given, true)
    if errors.max() > 0:
        state = errors.argmax()
        raise refuse(state, f"it has the mass {given[state]:g} where the chain has {true[state]:g}")
    return true
