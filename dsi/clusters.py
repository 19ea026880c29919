"""Finding and measuring the parts of a graph."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, Literal, get_args

import numpy as np
import scipy.sparse as sp

from dsi._api.arguments import (
    EFFORTS,
    check_callback,
    check_executor,
    seconds,
    worker_count,
)
from dsi._api.assignments import as_assignment, as_pins
from dsi._api.earlier import as_earlier_parts
from dsi._api.parts import as_plain_graph, check_room, show_parts
from dsi._api.reporting import asks_to_stop
from dsi._core.types import Effort, Objective, Status
from dsi._model.arithmetic import MAX_SUM
from dsi._model.checks import check_choice, check_count, check_flag, check_number, warn
from dsi._model.cuttable import LARGEST_COMPONENT, model_of
from dsi._model.part_measures import shares_by_part
from dsi._parts.clustering import Request
from dsi._parts.decomposition import Decomposition
from dsi._parts.problem import UNCONNECTED
from dsi._runtime.clock import Clock
from dsi._runtime.executors import as_executor
from dsi._runtime.scheduler import Scheduler
from dsi._runtime.seeds import Seeds, draw_seed
from dsi.graph import Graph
from dsi.io.arcs import to_incidence
from dsi.messages import DisconnectedWarning, Message, Option
from dsi.partition import Partition, build_partition

_TINY_SHARE = 1 / 4  # A component with less than this much of an even share wastes a part.


def cluster(
    graph: Any,
    k: int | None = None,
    *,
    objective: Objective = "ncut",
    min_balance: float | Literal["auto"] | None = None,
    max_balance: float | None = None,
    connected: bool = False,
    pinned: Mapping[Any, int] | None = None,
    effort: Effort = "default",
    init: Any = None,
    time_limit: float | None = None,
    rng: Any = 0,
    workers: int | None = None,
    executor: Any = None,
    callback: Callable[[Partition], object] | None = None,
) -> Partition:
    """Put every node into one of k parts, so that little weight runs between the parts.

    The graph need not be connected. Each constraint is met or refused.

    Parameters
    ----------
    graph : Graph or graph data
        The graph, or anything that `Graph` takes.
    k : int, optional
        The number of parts, at least 2. By default the graph chooses it, and the floor too: each
        clear cluster gets a part, and the rest is divided for the highest modularity.
    objective : {"ncut", "conductance"}, default "ncut"
        What to minimise: the partition's ``ncut``, or the largest of its ``conductances``.
    min_balance : float or "auto", optional
        The *floor*: the least share of the volume in a part, up to 1 / k. With a k, the default is
        1 / 4k, or as near to that as the volumes, the pins and connectedness allow. "auto" lets
        the graph choose.
    max_balance : float, optional
        The greatest share of the volume in a part. By default there is no limit.
    connected : bool, default False
        Whether every part must be connected, ignoring direction.
    pinned : mapping, optional
        For some labels, the part from 0 to k - 1 that the node must be in.
    effort : {"fast", "default", "strong"}, default "default"
        As for `min_conductance`.
    init : array_like, mapping, collection of collections or Partition, optional
        Earlier parts, in any form that `measure_partition` takes. Nodes are matched by label, and
        may have come or gone. Parts keep their numbers as far as 0 to k - 1 allows. Without a `k`,
        they change only as the graph demands. With a `k`, they must be so many and are a start of
        the search; `min_balance` may then not be "auto".
    time_limit : float, optional
        As for `min_conductance`.
    rng : int or numpy.random.Generator, default 0
        As for `min_conductance`.
    workers : int, optional
        As for `min_conductance`.
    executor : concurrent.futures.Executor or distributed.Client, optional
        As for `min_conductance`.
    callback : callable, optional
        As for `min_conductance`. It gets each better `Partition`, or a first draft where the
        graph chooses.

    Returns
    -------
    Partition
        It has exactly k parts, or as many as the graph chooses. A graph without clusters chooses
        one.

    Raises
    ------
    TypeError
        For a `Hypergraph`.
    ValueError
        For a k, a balance, pins or connectedness that cannot be met, an unknown pinned node, or
        an `init` that shares no label with the graph.

    Warns
    -----
    ClusterWarning
        If the graph shows no clusters, or the default floor is seen to cut through a clear one.
    DisconnectedWarning
        If ``connected=True`` spends parts on tiny components.

    See Also
    --------
    hierarchy : Find clusters inside clusters.
    decompose : Split along every bottleneck below a threshold.
    layers : Find parts that the arcs run through in order.
    memberships : How firmly each node belongs to its part.
    dsi.sklearn.ConductanceClustering : Cluster points.

    Examples
    --------
    Two triangles, joined by an edge:

    >>> import dsi
    >>> source = ["a", "b", "c", "c", "d", "e", "f"]
    >>> target = ["b", "c", "a", "d", "e", "f", "d"]
    >>> graph = dsi.Graph.from_edges(source, target, directed=False)
    >>> [part.tolist() for part in dsi.cluster(graph).parts]
    [['a', 'b', 'c'], ['d', 'e', 'f']]

    Ask for two connected parts, with ``f`` in the first:

    >>> dsi.cluster(graph, 2, connected=True, pinned={"f": 0}).assignment.tolist()
    [1, 1, 1, 0, 0, 0]
    """
    check_choice("objective", objective, get_args(Objective))
    check_choice("effort", effort, EFFORTS)
    check_flag("connected", connected)
    check_executor(executor)
    check_callback(callback)
    graph = as_plain_graph(graph)
    if k is not None:
        k = check_count("k", k, 2)
    graph_chooses_floor = isinstance(min_balance, str) and min_balance == "auto"
    floor = None if graph_chooses_floor else _as_floor(min_balance)
    check_room(graph, k, floor, max_balance)
    pins = as_pins(graph, pinned, graph.n_nodes if k is None else k)
    if k is not None and graph_chooses_floor:
        _refuse_start(init)
    earlier = None if init is None else as_earlier_parts(graph, init, k)

    clock = Clock(seconds(time_limit))
    workers = worker_count(workers, graph, executor)
    scheduler = Scheduler(Seeds(draw_seed(rng)), clock, workers, as_executor(executor))
    report = None if callback is None else partial(show_parts, graph, callback)
    request = Request(
        model_of(graph),
        graph.directed,
        effort,
        scheduler,
        objective=objective,
        min_balance=floor,
        max_balance=max_balance,
        connected=bool(connected),
        pins=pins,
        earlier=earlier,
        report=report,
    )

    found = request.by_choice(k) if k is None or graph_chooses_floor else request.with_floor(k)

    partition = build_partition(graph, found.assignment, found.status)
    partition = replace(partition, scores=found.scores)
    if connected and pins is None:
        _warn_of_tiny_components(partition)
    return partition


def _as_floor(min_balance: float | str | None) -> float | None:
    if min_balance is None:
        return None
    if isinstance(min_balance, str):
        raise TypeError(
            Message("{} must be a number or 'auto', not {!r}", Option("min_balance"), min_balance)
        )
    return check_number("min_balance", min_balance, 0)


def _refuse_start(init: object) -> None:
    """The graph's own sizes for a given k come from its structure, and not from a start."""
    if init is not None:
        raise ValueError(
            Message(
                "{} does not go with both {} and {}; leave {} out to follow the earlier parts",
                Option("init"),
                Option("k"),
                Option("min_balance", "auto"),
                Option("k"),
            )
        )


def _warn_of_tiny_components(partition: Partition) -> None:
    """A connected part cannot span two components, so each tiny one takes a part of its own."""
    k = len(partition.parts)
    flow = partition.flow.tocoo()
    is_between = flow.row != flow.col
    has_neighbour = np.zeros(k, bool)
    has_neighbour[flow.row[is_between]] = True
    has_neighbour[flow.col[is_between]] = True

    shares = partition.volumes / partition.volumes.sum()
    is_tiny_component = (shares < _TINY_SHARE / k) & ~has_neighbour
    if is_tiny_component.any():
        warn(
            Message(
                "small separate pieces of the graph take {} of the {} parts, "
                "and one part holds {:.1%} of the volume; take {}, or {}",
                is_tiny_component.sum(),
                k,
                shares.max(),
                LARGEST_COMPONENT,
                UNCONNECTED,
            ),
            DisconnectedWarning,
        )


def decompose(
    graph: Any,
    phi: float,
    *,
    time_limit: float | None = None,
    rng: Any = 0,
    workers: int | None = None,
    callback: Callable[[Partition], object] | None = None,
) -> Partition:
    """Split along every bottleneck below `phi`, and try to prove that none is left in a part.

    Where the proof closes for a part P, every subset S has a weight of at least
    ``phi * min(vol(S), vol(P - S))`` to the rest of P, and at least as much back. The volumes are
    those of the whole graph.

    Parameters
    ----------
    graph : Graph or graph data
        The graph, or anything that `Graph` takes.
    phi : float
        The conductance below which a cut is split, above 0.
    time_limit : float, optional
        As for `min_conductance`.
    rng : int or numpy.random.Generator, default 0
        As for `min_conductance`.
    workers : int, optional
        As for `min_conductance`.
    callback : callable, optional
        Called from time to time as ``callback(partition)``, with the parts so far. It ends the
        run by returning a true value or by raising `StopIteration`.

    Returns
    -------
    Partition
        Its parts are numbered so that the light direction of each split runs backwards. Its
        ``lower_bounds`` has the conductance proved inside each part. A proof gets a bounded amount
        of work, and on a large part it often does not close; that entry is then below `phi`.

    Raises
    ------
    TypeError
        For a `Hypergraph`.
    ValueError
        If `phi` is not above 0.

    See Also
    --------
    cluster : Split into a given number of parts, or into the graph's own clusters.

    Examples
    --------
    >>> import dsi
    >>> source = ["a", "b", "b", "c", "d", "d"]
    >>> target = ["b", "a", "c", "d", "c", "a"]
    >>> graph = dsi.Graph.from_edges(source, target, [5, 5, 1, 6, 6, 2])
    >>> partition = dsi.decompose(graph, 0.1)
    >>> [part.tolist() for part in partition.parts]
    [['c', 'd'], ['a', 'b']]
    >>> (partition.lower_bounds >= 0.1).tolist()  # whether each part's proof closed
    [True, True]
    """
    phi = check_number("phi", phi, 0, MAX_SUM)
    if phi == 0:
        raise ValueError(
            Message("{} must be above 0, since no cut is below that; try 0.01", Option("phi"))
        )
    check_callback(callback)
    graph = as_plain_graph(graph)
    model = model_of(graph)
    threshold = model.scale.own_ratio(phi)
    clock = Clock(seconds(time_limit))
    workers = worker_count(workers, graph)

    decomposition = Decomposition(model, threshold, draw_seed(rng), clock, workers)
    for _ in decomposition.stages():
        if callback is not None:
            so_far = _partition_of(graph, decomposition, "running")
            if asks_to_stop(callback, so_far):
                return replace(so_far, status="stopped")
    return _partition_of(graph, decomposition, decomposition.status())


def _partition_of(graph: Graph, decomposition: Decomposition, status: Status) -> Partition:
    scale = model_of(graph).scale
    bounds = np.array([scale.user_bound(bound) for bound in decomposition.bounds().tolist()])
    return build_partition(graph, decomposition.assignment(), status, bounds)


def measure_partition(graph: Any, assignment: Any) -> Partition:
    """Describe any clustering of a graph.

    Parameters
    ----------
    graph : Graph or graph data
        The graph, or anything that `Graph` takes.
    assignment : array_like, mapping, collection of collections or Partition
        Each node's part in node order, a mapping or a `pandas.Series` from labels to parts, or the
        labels in each part. Parts that are whole numbers are numbered in rising order, and others
        as they first appear. A `Partition` is matched by label.

    Returns
    -------
    Partition
        The parts, with their volumes, conductances and flows.

    Raises
    ------
    TypeError
        For a `Hypergraph`.
    ValueError
        For an unknown node, or one that is not in exactly one part.

    Examples
    --------
    >>> import dsi
    >>> graph = dsi.Graph.from_edges(["a", "b", "c"], ["b", "c", "d"], [3, 1, 3], directed=False)
    >>> dsi.measure_partition(graph, [{"a", "b"}, {"c", "d"}])
    <Partition: 2 parts of 4 nodes, ncut 0.285714, conductance up to 0.142857>
    >>> dsi.measure_partition(graph, ["west", "east", "east", "east"]).volumes.tolist()
    [3.0, 11.0]
    """
    graph = as_plain_graph(graph)
    return build_partition(graph, as_assignment(graph, assignment))


def memberships(graph: Any, partition: Any) -> sp.csr_array:
    """Measure how firmly each node belongs to each part.

    Parameters
    ----------
    graph : Graph or graph data
        The graph, or anything that `Graph` takes.
    partition : Partition, array_like, mapping or collection of collections
        The parts, in any form that `measure_partition` takes.

    Returns
    -------
    scipy.sparse.csr_array
        A row for each node and a column for each part. A row holds the shares of the node's arcs,
        by weight and either way, that join it to each part. A node without arcs belongs wholly to
        its own part.

    Raises
    ------
    TypeError
        For a `Hypergraph`.
    ValueError
        As for `measure_partition`.

    Examples
    --------
    >>> import dsi
    >>> graph = dsi.Graph.from_edges(["a", "b", "c"], ["b", "c", "d"], [3, 1, 3], directed=False)
    >>> dsi.memberships(graph, [0, 0, 1, 1]).toarray().tolist()
    [[1.0, 0.0], [0.75, 0.25], [0.25, 0.75], [0.0, 1.0]]
    """
    graph = as_plain_graph(graph)
    assignment = as_assignment(graph, partition)
    shape = (graph.n_nodes, assignment.max() + 1)
    own_part = to_incidence(np.arange(graph.n_nodes), assignment, shape)
    return shares_by_part(graph.to_scipy(), own_part)
