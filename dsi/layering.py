"""Finding the layers of a directed graph."""

from collections.abc import Callable
from functools import partial
from typing import Any

from dsi._api.arguments import EFFORTS, check_callback, seconds, worker_count
from dsi._api.parts import as_plain_graph, check_room, show_parts
from dsi._core.types import Effort
from dsi._model.checks import check_choice, check_count, check_number
from dsi._model.cuttable import model_of
from dsi._parts.layering.search import ask, find_layers
from dsi._runtime.clock import Clock
from dsi._runtime.scheduler import Scheduler
from dsi._runtime.seeds import Seeds, draw_seed
from dsi.partition import Partition, build_partition


def layers(
    graph: Any,
    k: int | None = None,
    *,
    min_balance: float | None = None,
    max_balance: float | None = None,
    effort: Effort = "default",
    time_limit: float | None = None,
    rng: Any = 0,
    workers: int | None = None,
    callback: Callable[[Partition], object] | None = None,
) -> Partition:
    """Put the nodes into layers, so that the arcs run from lower layers to higher ones.

    The graph need not be connected or acyclic. Good layers tell the direction of most arcs: much
    weight runs forward, little runs back, and there are few layers.

    Parameters
    ----------
    graph : Graph or graph data
        The graph, or anything that `Graph` takes.
    k : int, optional
        The number of layers, at least 2. By default the graph chooses it. If it has fewer than k,
        the rest are tiny, unless `min_balance` forbids that.
    min_balance : float, optional
        The least share of the volume in a layer, up to 1 / k. By default a layer may be one node.
    max_balance : float, optional
        The greatest share of the volume in a layer. By default there is no limit.
    effort : {"fast", "default", "strong"}, default "default"
        As for `min_conductance`.
    time_limit : float, optional
        As for `min_conductance`.
    rng : int or numpy.random.Generator, default 0
        As for `min_conductance`.
    workers : int, optional
        As for `min_conductance`.
    callback : callable, optional
        As for `min_conductance`. It gets each better `Partition`.

    Returns
    -------
    Partition
        Its parts are the layers, with the sources in part 0. Its ``backward`` is the share of the
        weight that breaks the order. It has exactly k parts, or as many as the graph chooses. A
        graph without an order chooses one.

    Raises
    ------
    TypeError
        For a `Hypergraph`.
    ValueError
        For a k or a balance that cannot be met.

    Warns
    -----
    ClusterWarning
        If the graph shows no order, as an undirected one or one with random directions does not.

    See Also
    --------
    crossing_arcs : List the arcs that run back.
    dsi.plot.layers : Draw the layers.
    cluster : Find parts with little weight between them, in no order.

    Examples
    --------
    Farms supply mills, and mills supply shops. One shop sends a little back:

    >>> import dsi
    >>> source = ["farm", "farm", "ranch", "mill", "mill", "dairy", "shop"]
    >>> target = ["mill", "dairy", "dairy", "shop", "cafe", "cafe", "farm"]
    >>> graph = dsi.Graph.from_edges(source, target, [9, 4, 7, 6, 3, 10, 1])
    >>> partition = dsi.layers(graph)
    >>> [sorted(part.tolist()) for part in partition.parts]
    [['farm', 'ranch'], ['dairy', 'mill'], ['cafe', 'shop']]
    >>> partition.backward
    0.025
    """
    check_choice("effort", effort, EFFORTS)
    check_callback(callback)
    graph = as_plain_graph(graph)
    if k is not None:
        k = check_count("k", k, 2)
    if min_balance is not None:
        min_balance = check_number("min_balance", min_balance, 0)
    check_room(graph, k, min_balance, max_balance)

    clock = Clock(seconds(time_limit))
    scheduler = Scheduler(Seeds(draw_seed(rng)), clock, worker_count(workers, graph))
    report = None if callback is None else partial(show_parts, graph, callback)
    model = model_of(graph)
    problem = ask(model, k, min_balance, max_balance)
    assignment, status = find_layers(model, problem, effort, scheduler, report)
    return build_partition(graph, assignment, status)
