"""The bottlenecks after the first."""

from collections.abc import Callable
from typing import Any, Literal

from dsi._api.arguments import as_graph, as_problem, as_solver, as_start, check_helpers, seconds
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
    gap: float = 0.0,
    threshold: float | None = None,
    init: Any = None,
    time_limit: float | None = None,
    rng: Any = 0,
    workers: int | None = None,
    executor: Any = None,
    callback: Callable[[Cut], object] | None = None,
) -> list[Cut]:
    """Up to `count` Cuts, each the narrowest once the bottlenecks before it are widened.

    A cut's bottleneck is the arcs that its conductance counts. Each Cut is the best whose
    bottleneck has no arc of an earlier one's, and its `lower_bound` and `optimal` are about that
    question. All weights and volumes are those of the graph as given. So in a digraph the same
    set may come twice, once for each `direction`.

    The list is shorter if no further cut is found, after a cut of conductance 0, and if the time
    limit or the callback ends the run.

    The options are those of `min_conductance`, but for `certificate`. `init` is a start for the
    first cut, and the time limit is for all together. The callback's last call for each cut has a
    status other than "running".

    Raises
    ------
    TypeError
        For a Hypergraph.
    ValueError
        For a count below 1, and as for `min_conductance`.

    Examples
    --------
    >>> path = Graph.from_edges([*"abcd"], [*"bcde"], [9, 1, 2, 9], directed=False)
    >>> [(cut.nodes.tolist(), cut.cut_out) for cut in bottlenecks(path, 2)]
    [(['a', 'b'], 1.0), (['d', 'e'], 2.0)]
    """
    count = check_count("count", count, 1)
    check_choice("method", method, ("auto", "exact"))
    check_helpers(executor, callback)
    graph = as_graph(graph)
    if not isinstance(graph, Graph):
        raise TypeError(
            "a hypergraph has no arcs to widen, so it has no further bottlenecks; raise the "
            "weights of the hyperedges that its best cut splits, and cut it again"
        )
    problem = as_problem(graph, direction, min_balance)
    solver = as_solver(graph, method, effort, gap, threshold, rng, workers, executor)
    reporter = Reporter(graph.labels, callback)
    series = Series(solver, Clock(seconds(time_limit)), reporter.report)
    found = find_bottlenecks(series, problem, count, as_start(graph, init))
    cuts = [reporter.result(solved) for solved in found]
    warn_of_zero(graph, cuts[0])
    return cuts
