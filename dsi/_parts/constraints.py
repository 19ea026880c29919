"""Pins and connectedness: what is refused before a search, and what is said if one fails."""

import math
from dataclasses import replace

import numpy as np
from scipy.sparse import csgraph

from dsi._core.types import Array
from dsi._model.cuttable import LARGEST_COMPONENT
from dsi._parts.problem import UNCONNECTED, PartsProblem, balance_option
from dsi.messages import Message, Option


class UnmetError(ValueError):
    """A search has found no partition that meets the constraints."""


def check_constraints(problem: PartsProblem) -> None:
    """Raises ValueError for pins or connectedness that plainly cannot be met."""
    pins = problem.pins
    if pins is None:
        pins = np.full(problem.digraph.n, -1)
    _check_free_nodes(pins, problem.k)
    if problem.connected:
        _check_components(problem, pins)


def _check_free_nodes(pins: Array, k: int) -> None:
    free_nodes = np.count_nonzero(pins < 0)
    parts_without_pin = k - len(set(pins[pins >= 0]))
    if free_nodes < parts_without_pin:
        raise ValueError(
            Message(
                "the pins leave {} nodes for the {} parts without a pin; pin fewer nodes, or "
                "lower {}",
                free_nodes,
                parts_without_pin,
                Option("k"),
            )
        )


def _check_components(problem: PartsProblem, pins: Array) -> None:
    """A connected part lies in one component of the graph, and each component needs a part."""
    count, component = csgraph.connected_components(problem.neighbours, directed=False)
    pairs = np.column_stack([pins, component])[pins >= 0]
    pinned_parts, their_components = np.unique(pairs, axis=0).T
    if len(set(pinned_parts)) < len(pinned_parts):
        raise ValueError(
            Message(
                "no path joins two nodes that are pinned to one part; change the pins, or {}",
                UNCONNECTED,
            )
        )

    components_without_pin = count - len(set(their_components))
    if len(pinned_parts) + components_without_pin > problem.k:
        raise ValueError(
            Message(
                "the graph falls into {:,} pieces, isolated nodes included, and no connected part "
                "spans two; raise {}, {}, or take {}",
                count,
                Option("k"),
                UNCONNECTED,
                LARGEST_COMPONENT,
            )
        )


def with_joined_pins(problem: PartsProblem) -> PartsProblem | None:
    """Also pin shortest paths between the pins of each part. None if other pins are in the way.

    Moves keep a connected part connected, but they cannot join one that is in pieces.
    """
    if problem.pins is None or not problem.connected:
        return problem
    pins = problem.pins.copy()
    pins_per_part = np.bincount(pins[pins >= 0])
    for part in np.flatnonzero(pins_per_part > 1):
        # The paths run in the subgraph of the usable nodes, which has its own numbers.
        usable = np.flatnonzero((pins < 0) | (pins == part))
        first, *others = np.flatnonzero(pins[usable] == part)
        _, predecessor = csgraph.breadth_first_order(problem.neighbours[usable][:, usable], first)
        for pin in others:
            node = predecessor[pin]
            if node < 0:
                return None
            while pins[usable[node]] != part:
                pins[usable[node]] = part
                node = predecessor[node]
    return replace(problem, pins=pins)


def unmet_error(problem: PartsProblem, shortfall: float, is_certain: bool) -> UnmetError:
    """The error for a search whose best partition has this shortfall."""
    listed: str | Option = ""
    for constraint in _suspect_constraints(problem, shortfall):
        listed = Message("{} and {}", listed, constraint) if listed else constraint
    return UnmetError(
        Message(
            "{} {} with {}; ask for less, or {} {}",
            "no partition meets" if is_certain else "found no partition that meets",
            listed,
            Option("k", problem.k),
            "change" if problem.max_balance else "lower",
            Option("k"),
        )
    )


def _suspect_constraints(problem: PartsProblem, shortfall: float) -> list[str | Option]:
    """The constraints that may be to blame. An infinite shortfall is not the balance's fault."""
    suspects: list[str | Option] = []
    if problem.pins is not None:
        suspects.append("the pins")
    if problem.connected:
        suspects.append(Option("connected", True))

    misses_balance = shortfall < math.inf
    if misses_balance or not suspects:
        if problem.min_balance:
            suspects.append(balance_option("min_balance", problem.min_balance))
        if problem.max_balance:
            suspects.append(balance_option("max_balance", problem.max_balance))
    if misses_balance and problem.max_balance and problem.min_balance is None:
        suspects.append(Message("the usual floor, which {} lifts,", Option("min_balance", 0)))
    return suspects
