"""The public functions for parts: they validate, call a driver, and return a Partition."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, Literal, get_args

import numpy as np
import scipy.sparse as sp

from dsi._api.arguments import EFFORTS, as_graph, check_helpers, seconds, worker_count
from dsi._api.assignments import as_assignment, as_first_parts, as_pins
from dsi._api.reporting import asks_to_stop
from dsi._core.types import Array, Effort, Objective, Status
from dsi._model.arithmetic import MAX_SUM
from dsi._model.checks import check_choice, check_count, check_flag, check_number, warn
from dsi._model.cuttable import LARGEST_COMPONENT, model_of
from dsi._parts.clustering import Request
from dsi._parts.decomposition import Decomposition, Piece
from dsi._parts.problem import UNCONNECTED
from dsi._runtime.clock import Clock
from dsi._runtime.executors import as_executor
from dsi._runtime.scheduler import Scheduler
from dsi._runtime.seeds import Seeds, draw_seed
from dsi.graph import Graph
from dsi.io.arcs import to_incidence
from dsi.messages import DisconnectedWarning, Message
from dsi.partition import Partition, build_partition

_SPECK = 1 / 4  # A separate piece with less than this much of an even share wastes a part.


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
    """Put every node of a graph, connected or not, into one of k parts.

    Parameters
    ----------
    k
        The number of parts. None lets the graph choose it, and the floor too. A graph without
        clusters then gets one part, and a warning.
    objective
        "ncut" minimises `Partition.ncut`, and "conductance" the largest of its `conductances`.
    min_balance
        The least share of the volume in a part, up to 1 / k. None means 1 / 4k, or as near to that
        as the volumes, the pins and connectedness allow. "auto" lets the graph choose.
    max_balance
        The greatest share of the volume in a part. It is met, with the floor, or refused.
    connected
        Whether every part must be connected, ignoring direction.
    pinned
        A mapping from labels to the parts, from 0 to k - 1, that they must be in.
    init
        A start with k parts, in any form that `measure_partition` takes. It needs a k, and a floor
        other than "auto".
    effort, time_limit, rng, workers, executor, callback
        As for `min_conductance`. The callback gets each better Partition, or a first draft where
        the graph chooses.

    Raises
    ------
    ValueError
        For a k, a balance, pins or connectedness that cannot be met, or an unknown node.

    Examples
    --------
    >>> triangles = Graph.from_edges([*"abccdef"], [*"bcadefd"], directed=False)
    >>> [part.tolist() for part in cluster(triangles).parts]
    [['a', 'b', 'c'], ['d', 'e', 'f']]
    """
    check_choice("objective", objective, get_args(Objective))
    check_choice("effort", effort, EFFORTS)
    check_flag("connected", connected)
    check_helpers(executor, callback)
    graph, is_auto = _as_plain_graph(graph), isinstance(min_balance, str) and min_balance == "auto"
    k = None if k is None else check_count("k", k, 2)
    floor = None if is_auto else _as_floor(min_balance)
    _check_room(graph, k, floor, max_balance)
    pins = as_pins(graph, pinned, k or graph.n_nodes)
    clock, threads = Clock(seconds(time_limit)), worker_count(workers, graph, executor)
    scheduler = Scheduler(Seeds(draw_seed(rng)), clock, threads, as_executor(executor))
    report = None if callback is None else partial(_report, graph, callback)
    request = Request(
        model_of(graph),
        graph.directed,
        objective,
        floor,
        max_balance,
        bool(connected),
        pins,
        effort,
        scheduler,
        report,
    )
    if k is not None and not is_auto:
        found = request.with_floor(k, [] if init is None else [as_first_parts(graph, init, k)])
    elif init is None:
        found = request.by_choice(k)
    else:
        raise ValueError("init needs a k, and a min_balance other than 'auto'; or leave init out")
    partition = build_partition(graph, found.assignment, found.status)
    partition = replace(partition, scores=found.scores)
    if connected and pins is None:
        _doubt_islands(partition)
    return partition


def _report(graph: Graph, callback: Callable[[Partition], object], assignment: Array) -> bool:
    return asks_to_stop(callback, build_partition(graph, assignment, "running"))


def _as_floor(min_balance: Any) -> float | None:
    if isinstance(min_balance, str):
        raise TypeError(f"min_balance must be a number or 'auto', not {min_balance!r}")
    return None if min_balance is None else check_number("min_balance", min_balance, 0)


def _check_room(graph: Graph, k: int | None, floor: float | None, ceiling: float | None) -> None:
    if ceiling is not None:
        check_number("max_balance", ceiling, 0, 1)
    if k is None:
        if ceiling is not None and ceiling * graph.n_nodes < 1:
            raise ValueError(
                f"{graph.n_nodes} parts of at most {ceiling} hold too little; raise max_balance"
            )
        k = max(math.ceil(1 / (ceiling or 1)), 2)
    elif k > graph.n_nodes:
        raise ValueError(f"k={k} is more than the graph's {graph.n_nodes} nodes; lower k")
    elif ceiling is not None and ceiling < 1 / k:
        raise ValueError(
            f"{k} parts of at most {ceiling} hold too little; raise max_balance to 1 / {k}"
        )
    if floor is not None and floor > 1 / k:
        raise ValueError(f"{k} parts cannot each hold {floor}; lower min_balance to 1 / {k}")


def decompose(
    graph: Any,
    phi: float,
    *,
    time_limit: float | None = None,
    rng: Any = 0,
    workers: int | None = None,
    callback: Callable[[Partition], object] | None = None,
) -> Partition:
    """Split along every bottleneck below `phi`, and prove that none is left inside the parts.

    In each part P, every subset S then has a weight of at least phi * min(vol S, vol P - S) to the
    rest of P and back, with the volumes of the whole graph. The parts are numbered so that the
    light direction of each split runs backwards. A proof gets a bounded amount of work; where it
    does not close, that part's entry of `lower_bounds` is below `phi`.

    The callback gets the parts so far from time to time, and stops the work by returning True.

    Examples
    --------
    >>> loops = Graph.from_edges([*"abbcd"], [*"bacdc"])
    >>> [part.tolist() for part in decompose(loops, 0.1).parts]
    [['a', 'b'], ['c', 'd']]
    """
    if check_number("phi", phi, 0, MAX_SUM) == 0:
        raise ValueError("phi must be above 0, since no cut is below that; try 0.01")
    check_helpers(None, callback)
    graph = _as_plain_graph(graph)
    model = model_of(graph)
    threshold = model.scale.own_ratio(float(phi))
    clock, threads = Clock(seconds(time_limit)), worker_count(workers, graph)

    def describe(pieces: list[Piece], status: Status) -> Partition:
        assignment = np.empty(graph.n_nodes, np.int64)
        for number, piece in enumerate(pieces):
            assignment[piece.nodes] = number
        bounds = np.array([model.scale.user_bound(piece.bound) for piece in pieces])
        return build_partition(graph, assignment, status, bounds)

    work = Decomposition(model, threshold, draw_seed(rng), clock, threads)
    for _ in work.stages():
        if callback is not None and asks_to_stop(callback, describe(work.pieces(), "running")):
            return describe(work.pieces(), "stopped")
    return describe(work.pieces(), work.status())


def measure_partition(graph: Any, assignment: Any) -> Partition:
    """The Partition of any clustering.

    `assignment` is each node's part in node order, a mapping or a Series from labels to parts, or a
    collection of labels for each part. Parts that are whole numbers are numbered in rising order,
    and others as they first appear.

    >>> path = Graph.from_edges([*"abc"], [*"bcd"], directed=False)
    >>> measure_partition(path, [{"a", "b"}, {"c", "d"}]).conductances.tolist() == [1 / 3, 1 / 3]
    True
    """
    graph = _as_plain_graph(graph)
    return build_partition(graph, as_assignment(graph, assignment))


def memberships(graph: Any, partition: Any) -> Any:
    """How firmly each node belongs to each part, as a `scipy.sparse.csr_array` of nodes by parts.

    A row holds the shares of the node's arcs, by weight and either way, that join it to each part.
    A node without arcs belongs wholly to its own. `partition` is as for `measure_partition`.

    >>> path = Graph.from_edges([*"abc"], [*"bcd"], [3, 1, 3], directed=False)
    >>> memberships(path, [0, 0, 1, 1]).toarray().tolist()
    [[1.0, 0.0], [0.75, 0.25], [0.25, 0.75], [0.0, 1.0]]
    """
    graph = _as_plain_graph(graph)
    assignment, arcs = as_assignment(graph, partition), graph.to_scipy()
    own = to_incidence(np.arange(graph.n_nodes), assignment, (graph.n_nodes, assignment.max() + 1))
    weights = arcs @ own + arcs.T @ own
    shares = sp.csr_array(weights + own * (weights.sum(axis=1) == 0)[:, None])
    shares.eliminate_zeros()
    shares.data /= np.repeat(shares.sum(axis=1), np.diff(shares.indptr))
    return shares


def _doubt_islands(found: Partition) -> None:
    shares, flow = found.volumes / found.volumes.sum(), found.flow.tocoo()
    is_speck = shares < _SPECK / len(shares)
    is_speck[np.append(flow.row, flow.col)[np.tile(flow.row != flow.col, 2)]] = False
    if is_speck.any():
        warn(
            Message(
                "small separate pieces of the graph take {} of the {} parts, "
                "and one part holds {:.1%} of the volume; take {}, or {}",
                is_speck.sum(),
                len(shares),
                shares.max(),
                LARGEST_COMPONENT,
                UNCONNECTED,
            ),
            DisconnectedWarning,
        )


def _as_plain_graph(data: Any) -> Graph:
    graph = as_graph(data)
    if not isinstance(graph, Graph):
        raise TypeError(
            "a Hypergraph cannot be split into parts; cut it in two with min_conductance, or pass "
            "a Graph that joins the nodes of each hyperedge"
        )
    return graph
