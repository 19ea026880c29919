"""The bottlenecks after the first."""

from collections.abc import Callable
from typing import Any, Literal

from dsi._api.arguments import (
    as_graph,
    as_problem,
    as_solver,
    as_start,
    as_within,
    check_callback,
    check_executor,
    seconds,
)
from dsi._api.reporting import Reporter, warn_of_zero
from dsi._core.types import Direction, Effort
from dsi._cuts.bottlenecks import find_bottlenecks
from dsi._cuts.series import Series
from dsi._model.checks import check_choice, check_count
from dsi._runtime.clock import Clock
from dsi.cut import Cut
from dsi.graph import Graph


def bottlenecks(
    graph: Any,
    count: int,
    *,
    method: Literal["auto", "exact"] = "auto",
    effort: Effort = "default",
    min_balance: float = 0.0,
    direction: Direction = "both",
    within: Any = None,
    gap: float = 0.0,
    threshold: float | None = None,
    init: Any = None,
    time_limit: float | None = None,
    rng: Any = 0,
    workers: int | None = None,
    executor: Any = None,
    callback: Callable[[Cut], object] | None = None,
) -> list[Cut]:
    """Find the narrowest cut, then the narrowest once that one is widened, and so on.

    A cut's *bottleneck* is the arcs that its conductance counts. Each cut is the best whose
    bottleneck has no arc of an earlier one's. All weights and volumes are those of the graph as
    given. So in a digraph the same set may come twice, once for each direction.

    Parameters
    ----------
    graph : Graph or graph data
        The graph, or anything that `Graph` takes.
    count : int
        The most cuts to find, at least 1.
    method : {"auto", "exact"}, default "auto"
        As for `min_conductance`.
    effort : {"fast", "default", "strong"}, default "default"
        As for `min_conductance`.
    min_balance : float, default 0
        As for `min_conductance`.
    direction : {"both", "out", "in"}, default "both"
        As for `min_conductance`.
    within : collection of labels, array_like of bool or Cut, optional
        As for `min_conductance`.
    gap : float, default 0
        As for `min_conductance`.
    threshold : float, optional
        As for `min_conductance`.
    init : collection of labels, array_like, mapping or Cut, optional
        A start for the first cut, as for `min_conductance`.
    time_limit : float, optional
        Seconds for all the cuts together. By default there is no limit.
    rng : int or numpy.random.Generator, default 0
        As for `min_conductance`.
    workers : int, optional
        As for `min_conductance`.
    executor : concurrent.futures.Executor or distributed.Client, optional
        As for `min_conductance`.
    callback : callable, optional
        As for `min_conductance`. Its last call for each cut has a status other than "running".

    Returns
    -------
    list of Cut
        Up to `count` cuts. The ``lower_bound`` and ``optimal`` of each speak of the cuts that
        avoid the earlier bottlenecks. The list is shorter if no further cut is found, after a cut
        of conductance 0, and if the time limit or the callback ends the run.

    Raises
    ------
    TypeError
        For a `Hypergraph`.
    ValueError
        For a count below 1, and as for `min_conductance`.

    Warns
    -----
    DisconnectedWarning
        If the first cut has conductance 0.

    See Also
    --------
    crossing_arcs : The arcs of a bottleneck.
    dsi.plot.bottlenecks : Draw the result.

    Examples
    --------
    A path with two light edges in the middle:

    >>> import dsi
    >>> source = ["a", "b", "c", "d"]
    >>> target = ["b", "c", "d", "e"]
    >>> path = dsi.Graph.from_edges(source, target, [9, 1, 2, 9], directed=False)
    >>> for cut in dsi.bottlenecks(path, 2):
    ...     print(cut.nodes.tolist(), cut.cut_out)
    ['a', 'b'] 1.0
    ['d', 'e'] 2.0
    """
    count = check_count("count", count, 1)
    check_choice("method", method, ("auto", "exact"))
    check_executor(executor)
    check_callback(callback)
    graph = as_graph(graph)
    if not isinstance(graph, Graph):
        raise TypeError(
            "a hypergraph has no arcs to widen, so it has no further bottlenecks; raise the "
            "weights of the hyperedges that its best cut splits, and cut it again"
        )
    within = as_within(graph, within)
    problem = as_problem(graph, direction, min_balance, within)
    solver = as_solver(graph, method, effort, gap, threshold, rng, workers, executor)

    reporter = Reporter(graph.labels, callback)
    series = Series(solver, Clock(seconds(time_limit)), reporter.report)
    found = find_bottlenecks(series, problem, count, as_start(graph, init))

    cuts = [reporter.result(solved) for solved in found]
    warn_of_zero(graph, cuts[0], within)
    return cuts
