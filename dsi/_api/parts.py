"""What the functions that return a Partition share."""

import math
from collections.abc import Callable

from dsi._api.arguments import as_graph
from dsi._api.reporting import asks_to_stop
from dsi._core.types import Array
from dsi._model.checks import check_number
from dsi.graph import Graph
from dsi.messages import Message, Option
from dsi.partition import Partition, build_partition


def as_plain_graph(data: object) -> Graph:
    graph = as_graph(data)
    if not isinstance(graph, Graph):
        raise TypeError(
            "a Hypergraph cannot be split into parts; cut it in two with min_conductance, or pass "
            "a Graph that joins the nodes of each hyperedge"
        )
    return graph


def check_room(graph: Graph, k: int | None, floor: float | None, ceiling: float | None) -> None:
    """Refuse a number of parts and shares of the volume that cannot add up."""
    n = graph.n_nodes
    if ceiling is not None:
        check_number("max_balance", ceiling, 0, 1)
    if k is not None and k > n:
        raise ValueError(
            Message(
                "{} is more than the graph's {} nodes; lower {}", Option("k", k), n, Option("k")
            )
        )

    if floor is not None and ceiling is not None and floor > ceiling:
        raise ValueError(
            Message(
                "{} is above {}; lower {}",
                Option("min_balance"),
                Option("max_balance"),
                Option("min_balance"),
            )
        )

    fewest_parts = 2 if k is None else k
    if ceiling is not None:
        option = Option("max_balance")
        if k is None:
            if ceiling * n < 1:
                raise ValueError(
                    Message("{} parts of at most {} hold too little; raise {}", n, ceiling, option)
                )
            fewest_parts = max(math.ceil(1 / ceiling), 2)
        elif ceiling < 1 / k:
            raise ValueError(
                Message(
                    "{} parts of at most {} hold too little; raise {} to 1 / {}",
                    k,
                    ceiling,
                    option,
                    k,
                )
            )

    if floor is not None and floor > 1 / fewest_parts:
        raise ValueError(
            Message(
                "{} parts cannot each hold {}; lower {} to 1 / {}",
                fewest_parts,
                floor,
                Option("min_balance"),
                fewest_parts,
            )
        )


def show_parts(graph: Graph, callback: Callable[[Partition], object], assignment: Array) -> bool:
    """Show parts to the callback, and return whether that asks to stop."""
    return asks_to_stop(callback, build_partition(graph, assignment, "running"))
