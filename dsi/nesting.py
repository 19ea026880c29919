"""Finding clusters inside clusters."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from dsi._api.arguments import EFFORTS, check_callback, seconds, worker_count
from dsi._api.parts import as_plain_graph
from dsi._api.reporting import asks_to_stop
from dsi._core.types import Effort
from dsi._model.checks import check_choice, warn
from dsi._model.cuttable import model_of
from dsi._parts.clustering import Request
from dsi._parts.nesting.presets import CLUSTERS_TIME_SHARE
from dsi._parts.nesting.search import nest_clusters
from dsi._parts.nesting.tree import Tree
from dsi._runtime.clock import Clock
from dsi._runtime.scheduler import Scheduler
from dsi._runtime.seeds import Seeds, draw_seed
from dsi.graph import Graph
from dsi.hierarchies import Hierarchy, build_hierarchy
from dsi.messages import ClusterWarning


def hierarchy(
    graph: Any,
    *,
    effort: Effort = "default",
    time_limit: float | None = None,
    rng: Any = 0,
    workers: int | None = None,
    callback: Callable[[Hierarchy], object] | None = None,
) -> Hierarchy:
    """Find clusters inside clusters, from the whole graph down to single nodes.

    The graph need not be connected. As for `cluster`, the direction of the arcs plays no part in
    the choice.

    Parameters
    ----------
    graph : Graph or graph data
        The graph, or anything that `Graph` takes.
    effort : {"fast", "default", "strong"}, default "default"
        As for `min_conductance`.
    time_limit : float, optional
        As for `min_conductance`. The pieces that are left at the limit are split without regard
        to the arcs.
    rng : int or numpy.random.Generator, default 0
        As for `min_conductance`.
    workers : int, optional
        As for `min_conductance`.
    callback : callable, optional
        Called once as ``callback(draft)``, with a `Hierarchy` that is finished down to the graph's
        own clusters. It ends the run by returning a true value or by raising `StopIteration`.

    Returns
    -------
    Hierarchy
        It holds the parts that `cluster` finds with the same `effort` and `rng`, and one of its
        ``levels`` is those or nearly those.

    Raises
    ------
    TypeError
        For a `Hypergraph`.

    Warns
    -----
    ClusterWarning
        If the graph shows no clusters. Its only level is then 1.

    See Also
    --------
    cluster : Find one partition.
    dsi.plot.hierarchy : Draw the top of the tree.

    Examples
    --------
    Four cliques in a row, with the weakest tie in the middle:

    >>> import networkx as nx
    >>> import dsi
    >>> graph = nx.disjoint_union_all([nx.complete_graph(8)] * 4)
    >>> graph.add_edges_from([(0, 8), (1, 9), (2, 10), (15, 16), (21, 29), (22, 30), (23, 31)])
    >>> tree = dsi.hierarchy(graph)
    >>> tree.levels
    [2, 4]
    >>> sorted(part.tolist() for part in tree.partition(4).parts)[0]
    [0, 1, 2, 3, 4, 5, 6, 7]
    """
    check_choice("effort", effort, EFFORTS)
    check_callback(callback)
    graph = as_plain_graph(graph)
    model = model_of(graph)
    clock = Clock(seconds(time_limit))
    scheduler = Scheduler(Seeds(draw_seed(rng)), clock, worker_count(workers, graph))

    hurried = replace(scheduler, clock=clock.share(CLUSTERS_TIME_SHARE))
    clusters, _ = Request(model, graph.directed, effort, hurried).choose(k=None)
    if not clusters.assignment.any() and clusters.status == "finished":
        warn(
            "the graph shows no clusters: parts fit it no better than they would a random graph, "
            "so no level stands out",
            ClusterWarning,
        )

    report = None if callback is None else partial(_show_draft, graph, callback)
    tree, status = nest_clusters(model, clusters.assignment, effort, scheduler, report)
    if status == "finished" and clusters.status == "time_limit":
        status = "time_limit"
    return build_hierarchy(graph, tree, status)


def _show_draft(graph: Graph, callback: Callable[[Hierarchy], object], draft: Tree) -> bool:
    return asks_to_stop(callback, build_hierarchy(graph, draft, "running"))
