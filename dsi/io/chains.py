"""From the steps of a Markov chain to the arcs of its steady flows."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Literal, TypeAlias

import numpy as np
import scipy.sparse as sp

from dsi._core.types import Array, Floats, Mask
from dsi._markov.elimination import without_loops
from dsi._markov.stationary import TOO_SMALL, stationary_vector
from dsi._model.arithmetic import SMALLEST_RATIO
from dsi._model.checks import check_flag, warn
from dsi._model.cuttable import LAYERS
from dsi._model.model import Model
from dsi.io.arcs import Arcs, from_matrix, label_at
from dsi.io.steps import as_steps
from dsi.messages import Message, Option

_MAX_IMBALANCE = 1e-6  # A given vector may miss the balance of a state's flows by this share.
_MAX_MASS_ERROR = 1e-4  # It may differ from the true vector by this share.
_SAFE_FLOW = 1e-280  # Beside such a flow, those that float64 cannot hold are negligible.
_LISTED = 4  # A message names this many classes, and this many states of each.
_CLOSED_CLASS = Option("closed_class", True)
_LARGEST_COMPONENT = Option("largest_component", True)

# Which states of a reducible chain the user has asked to keep, if any.
Kept: TypeAlias = Literal["closed_class", "largest_component"] | None


def states_kept(closed_class: bool, largest_component: bool) -> Kept:
    check_flag("closed_class", closed_class)
    check_flag("largest_component", largest_component)
    if closed_class and largest_component:
        raise ValueError(Message("pass only one of {} and {}", _CLOSED_CLASS, _LARGEST_COMPONENT))
    if closed_class:
        return "closed_class"
    return "largest_component" if largest_component else None


def steady_flows(matrix: sp.csr_array, labels: Array, given: Floats | None, kept: Kept) -> Arcs:
    """The flow along each step in equilibrium, with the stationary vector as the node weights.

    `given` is the stationary vector, if the user has one.
    """
    steps, are_rates = as_steps(matrix, labels)
    keep = _states_to_keep(steps, labels, kept)
    if not keep.all():
        steps = steps[keep][:, keep]
        labels = labels[keep]
        if given is not None:
            given = given[keep]

    row_lengths = np.diff(steps.indptr)
    flows = steps.copy()
    if not are_rates:
        flows.data /= np.repeat(steps.sum(axis=1), row_lengths)
    stationary = _stationary(without_loops(flows.copy()), labels, given)
    if not stationary.min() >= SMALLEST_RATIO:  # This also catches NaN.
        raise ValueError(TOO_SMALL)
    flows.data *= np.repeat(stationary, row_lengths)

    # Flows that underflow do no harm if the safe ones alone hold the chain together.
    if flows.data.min() < SMALLEST_RATIO and _is_reducible(flows >= _SAFE_FLOW):
        raise ValueError(
            "the flow across some cut is too near 1e-308 for float64 to hold; leave out the states "
            "that the chain all but never visits"
        )
    return replace(from_matrix(flows, np.array(labels)), node_weights=stationary)


def _is_reducible(steps: sp.csr_array) -> bool:
    return bool(_components(steps).any())


def _components(steps: sp.csr_array) -> Array:
    """The number of each state's strong component, from 0."""
    loops = sp.identity(steps.shape[0])  # With these, even a chain without steps has arcs.
    arcs = from_matrix(sp.csr_array((steps > 0) + loops))
    model, _ = Model.build(arcs.matrix)
    return model.components[0]


def _states_to_keep(steps: sp.csr_array, labels: Array, kept: Kept) -> Mask:
    """All states of an irreducible chain, or the class that the user has asked for."""
    component = _components(steps)
    if not component.any():
        return np.ones(len(labels), bool)

    tails, heads = steps.nonzero()
    leaves = component[tails] != component[heads]
    closed = np.setdiff1d(component, component[tails[leaves]])
    sizes = np.bincount(component)
    largest_closed = closed[sizes[closed].argmax()]
    largest = component[sizes[component].argmax()]  # A tie goes to the earliest state.
    can_keep_closed = sizes[largest_closed] > 1

    cause = _describe_classes(closed, component, labels)
    if kept == "closed_class" and can_keep_closed:
        if len(closed) > 1:
            warn(f"{cause}. Only the largest is kept; for another, pass its states alone")
        return np.asarray(component == largest_closed)
    if kept == "largest_component" and sizes[largest] > 1:
        if can_keep_closed and largest not in closed:
            warn(
                Message(
                    "the largest component is transient, and the steps that leave it are dropped; "
                    "{} in place of {} keeps the states where the chain ends",
                    _CLOSED_CLASS,
                    _LARGEST_COMPONENT,
                )
            )
        elif np.count_nonzero(sizes == sizes[largest]) > 1:
            warn("several components are the largest, and only the first of them is kept")
        return np.asarray(component == largest)
    mend = _mend_for_reducible(can_keep_closed, largest in closed, int(sizes[largest]))
    raise ValueError(Message("{}. {}", cause, mend))


def _mend_for_reducible(can_keep_closed: bool, is_largest_closed: bool, largest_size: int) -> str:
    """Only what will work is offered."""
    if largest_size == 1:
        return Message(
            "It never returns to a state that it has left, and so has no equilibrium; read it as "
            "a plain graph, whose order {} shows",
            LAYERS,
        )
    to_closed = Message("{} to keep the largest closed one", _CLOSED_CLASS)
    to_largest = Message(
        "{} to keep the {:,} states that all reach each other, as if no step ever left them",
        _LARGEST_COMPONENT,
        largest_size,
    )
    if not can_keep_closed:
        return Message(
            "It ends in a state that it never leaves, and so has no equilibrium. Pass {}",
            to_largest,
        )
    if is_largest_closed:
        return Message("Pass {}", to_closed)
    return Message("Pass {}, or {}", to_closed, to_largest)


def _describe_classes(closed: Array, component: Array, labels: Array) -> str:
    listed = [_describe_states(labels[component == k].tolist()) for k in closed[:_LISTED]]
    if len(closed) > _LISTED:
        listed.append("...")
    noun = "classes" if len(closed) > 1 else "class"
    return (
        f"the chain is reducible, with {len(closed):,} closed {noun} that no step leaves: "
        + "; ".join(listed)
    )


def _describe_states(states: list[Hashable]) -> str:
    listed = ", ".join(map(repr, states[:_LISTED]))
    if len(states) > _LISTED:
        listed += f" and {len(states) - _LISTED:,} more"
    return "{" + listed + "}"


def _stationary(steps: sp.csr_array, labels: Array, given: Floats | None) -> Floats:
    """Compute the stationary vector, and check any given one against it.

    A vector can nearly balance every state and still give the wrong mass to a group of states that
    is seldom left. So a given vector serves only as the start of the computation.
    """
    if given is None:
        return stationary_vector(steps)

    leaving = given * steps.sum(axis=1)
    entering = steps.T @ given
    is_balanced = np.isclose(entering, leaving, rtol=_MAX_IMBALANCE, atol=0)
    is_wrong = ~is_balanced | (given == 0)
    if is_wrong.any():
        state = int(is_wrong.argmax())
        cause = f"{entering[state]:g} enters and {leaving[state]:g} leaves"
        raise _not_stationary(label_at(labels, state), cause)

    given = given / given.sum()
    true = stationary_vector(steps, given)
    excess = abs(given - true) - _MAX_MASS_ERROR * np.minimum(given, true)
    if excess.max() > 0:
        state = int(excess.argmax())
        cause = f"it has the mass {given[state]:g} where the chain has {true[state]:g}"
        raise _not_stationary(label_at(labels, state), cause)
    return true


def _not_stationary(state: Hashable, cause: str) -> ValueError:
    return ValueError(
        f"that vector is not stationary: at the state {state!r}, {cause}; "
        "leave it out, and it is computed"
    )
