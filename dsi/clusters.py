"""The public functions for parts: they validate, call a driver, and return a Partition."""

import numbers
from collections.abc import Callable, Hashable, Iterable, Mapping
from contextlib import suppress
from typing import Any, get_args

import numpy as np
import scipy.sparse as sp

from dsi._arguments import EFFORTS, as_graph, check_helpers, seconds, worker_count
from dsi._cluster.decomposition import Decomposition, Piece
from dsi._cluster.problem import Assignment, PartsProblem, check_constraints
from dsi._cluster.search import PartsSearch, solve
from dsi._core.types import Array, Effort, Objective, Status
from dsi._model.arithmetic import MAX_SUM
from dsi._model.checks import check_choice, check_count, check_flag, check_number, warn
from dsi._model.cuttable import labels_of, model_of
from dsi._model.labels import is_missing, label_array, number_nodes, unmasked
from dsi._model.problem import Problem
from dsi._reporting import has_enough
from dsi._runtime.best import Best
from dsi._runtime.clock import Clock
from dsi._runtime.driver import Dismissed, Search
from dsi._runtime.executors import as_executor
from dsi._runtime.scheduler import Scheduler
from dsi._runtime.seeds import Seeds, draw_seed
from dsi._search import auto
from dsi._search.balance import BalanceError
from dsi._search.presets import PRESETS
from dsi._search.start import new_search, rule_out_zero
from dsi.graph import Graph
from dsi.partition import Partition, build_partition

_SPECK = 1 / 4  # A separate piece with less than this much of an even share wastes a part.
_CUT_SHARE = 0.5  # Where two parts are a cut, the search for it gets this share of a time limit.


def cluster(
    graph: Any,
    k: int,
    *,
    objective: Objective = "ncut",
    min_balance: float | None = None,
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
    """Put every node of a graph, connected or not, into one of exactly k parts.

    Parameters
    ----------
    objective
        "ncut" minimises `Partition.ncut`, and "conductance" the largest of its `conductances`.
    min_balance
        The least share of the volume in a part, up to 1 / k. None means 1 / 4k, or as near to that
        as the volumes, the pins and connectedness allow.
    max_balance
        The greatest share of the volume in a part. It is met, with the floor, or refused.
    connected
        Whether every part must be connected, ignoring direction.
    pinned
        A mapping from labels to the parts, from 0 to k - 1, that they must be in.
    init
        A start with k parts, in any form that `measure_partition` takes.
    effort, time_limit, rng, workers, executor, callback
        As for `min_conductance`. The callback gets each better Partition.

    Raises
    ------
    ValueError
        For a k, a balance, pins or connectedness that cannot be met, or an unknown node.

    Examples
    --------
    >>> triangles = Graph.from_edges([*"abccdef"], [*"bcadefd"], directed=False)
    >>> [part.tolist() for part in cluster(triangles, 2).parts]
    [['a', 'b', 'c'], ['d', 'e', 'f']]
    """
    check_choice("objective", objective, get_args(Objective))
    check_choice("effort", effort, EFFORTS)
    check_flag("connected", connected)
    check_helpers(executor, callback)
    graph, k = _as_plain_graph(graph), check_count("k", k, 2)
    if k > graph.n_nodes:
        raise ValueError(f"k={k} is more than the graph's {graph.n_nodes} nodes; lower k")
    if min_balance is not None and check_number("min_balance", min_balance, 0) > 1 / k:
        raise ValueError(f"{k} parts cannot each hold {min_balance}; lower min_balance to 1 / {k}")
    if max_balance is not None and check_number("max_balance", max_balance, 0, 1) < 1 / k:
        raise ValueError(
            f"{k} parts of at most {max_balance} hold too little; raise max_balance to 1 / {k}"
        )
    pins = _as_pins(graph, pinned, k)
    problem = PartsProblem.ask(
        model_of(graph), k, objective, min_balance, bool(connected), pins, max_balance
    )
    check_constraints(problem)
    starts = [] if init is None else [_as_start(graph, init, k)]
    clock, threads = Clock(seconds(time_limit)), worker_count(workers, graph, executor)
    scheduler = Scheduler(Seeds(draw_seed(rng)), clock, threads, as_executor(executor))
    if k == 2 and objective == "conductance":
        starts += _best_cut(graph, problem, effort, scheduler)

    def watch(best: Best[Assignment], found: Assignment) -> None:
        if problem.is_met(found.shortfall):
            so_far = build_partition(graph, _named(found.part, pins), "running")
            if has_enough(callback, so_far) and not best.optimal:
                raise Dismissed

    search = PartsSearch(problem, Best(), scheduler)
    search.best.watcher = None if callback is None else watch
    assignment, status = solve(search, PRESETS[effort].parts, starts)
    found = build_partition(graph, _named(assignment, pins), status)
    if connected and pins is None:
        _doubt_islands(found)
    return found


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
        if callback is not None and has_enough(callback, describe(work.pieces(), "running")):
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
    return build_partition(graph, _as_assignment(graph, assignment))


def memberships(graph: Any, partition: Any) -> Any:
    """How firmly each node belongs to each part, as a `scipy.sparse.csr_array` of nodes by parts.

    A row holds the shares of the node's arcs, by weight and either way, that join it to each part.
    A node without arcs belongs wholly to its own. `partition` is as for `measure_partition`.

    >>> path = Graph.from_edges([*"abc"], [*"bcd"], [3, 1, 3], directed=False)
    >>> memberships(path, [0, 0, 1, 1]).toarray().tolist()
    [[1.0, 0.0], [0.75, 0.25], [0.25, 0.75], [0.0, 1.0]]
    """
    graph = _as_plain_graph(graph)
    assignment, arcs = _as_assignment(graph, partition), graph.to_scipy()
    own = sp.csr_array((np.ones(graph.n_nodes), (np.arange(graph.n_nodes), assignment)))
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
            f"small separate pieces of the graph take {is_speck.sum()} of the {len(shares)} parts, "
            f"and one part holds {shares.max():.1%} of the volume; take "
            "graph.largest_component(), or pass connected=False"
        )


def _as_plain_graph(data: Any) -> Graph:
    graph = as_graph(data)
    if not isinstance(graph, Graph):
        raise TypeError(
            "a Hypergraph cannot be split into parts; cut it in two with min_conductance, or pass "
            "a Graph that joins the nodes of each hyperedge"
        )
    return graph


def _as_assignment(graph: Graph, given: Any) -> Array:
    given = given.assignment if isinstance(given, Partition) else given
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        raise TypeError(f"expected a part for each node, or the labels in each part, not {given!r}")
    if hasattr(given, "membership"):  # igraph lists the parts by index, and not by name.
        given = given.membership
    if isinstance(given, Mapping):
        labels_of(graph).numbers(list(given))
    if hasattr(given, "reindex") and len(given) and not given.index.isin(graph.labels).any():
        raise ValueError(
            "the index of the Series holds none of the graph's labels; if it is in node order, "
            "pass its to_numpy()"
        )
    given = labels_of(graph).in_node_order(given)
    items = unmasked(given) if hasattr(given, "__array__") else label_array(given)
    if len(items) and isinstance(items[0], Iterable) and not isinstance(items[0], str | bytes):
        return _from_collections(graph, items)
    if len(items) != graph.n_nodes:
        raise ValueError(
            f"the assignment has {len(items)} entries for {graph.n_nodes} nodes; give each a part"
        )
    if items.dtype.kind not in "iu" and any(map(is_missing, items.tolist())):
        raise ValueError("the part of some node is missing (None or NaN); give each node one")
    if items.dtype.kind in "bf":
        return np.unique(items, return_inverse=True)[1]
    return number_nodes(items)[1][0]


def _from_collections(graph: Graph, parts: Iterable[Iterable[Hashable]]) -> Array:
    members = [x for x in (np.unique(labels_of(graph).numbers(list(x))) for x in parts) if len(x)]
    counts = np.bincount(np.concatenate([np.empty(0, int), *members]), minlength=graph.n_nodes)
    if (counts != 1).any():
        node = int((counts != 1).argmax())
        raise ValueError(
            f"the node {graph.labels[[node]].tolist()[0]!r} is in {counts[node]} parts; put each "
            "node in exactly one"
        )
    assignment = np.empty(graph.n_nodes, np.int32)
    for number, nodes in enumerate(members):
        assignment[nodes] = number
    return assignment


def _as_start(graph: Graph, init: Any, k: int) -> Array:
    start = _as_assignment(graph, init)
    if start.max() + 1 != k:
        raise ValueError(f"init has {start.max() + 1} parts, and k is {k}; make them agree")
    return start


def _as_pins(graph: Graph, pinned: Any, k: int) -> Array | None:
    if pinned is not None and not hasattr(pinned, "items"):
        raise TypeError(f"pinned must be a mapping from labels to parts, not {pinned!r:.60}")
    if pinned is None or not len(pinned):
        return None
    labels, parts = zip(*pinned.items(), strict=True)
    for label, part in zip(labels, parts, strict=True):
        if not isinstance(part, numbers.Integral) or not 0 <= int(part) < k:
            raise ValueError(f"{label!r} is pinned to {part!r}; the parts are 0 to {k - 1}")
    pins = np.full(graph.n_nodes, -1, np.int32)
    pins[labels_of(graph).numbers(list(labels))] = parts
    return pins


def _named(assignment: Array, pins: Array | None) -> Array:
    """Without pins to fix the numbers, the parts are numbered as they first appear."""
    if pins is not None:
        return assignment
    first = np.full(assignment.max() + 1, len(assignment))
    np.minimum.at(first, assignment, np.arange(len(assignment)))
    named: Array = np.argsort(np.argsort(first))[assignment]
    return named


def _best_cut(
    graph: Graph, parts: PartsProblem, effort: Effort, scheduler: Scheduler
) -> list[Array]:
    """Two parts of least conductance are a cut, for which there is a better search."""
    model = model_of(graph)
    least = max(parts.floor / model.digraph.total, 1 - (parts.max_balance or 1))
    problem = Problem.ask(model, "both", min(least, 0.5))
    clock = Clock(_CUT_SHARE * scheduler.clock.remaining())
    search = new_search(problem, scheduler.seeds.next(), clock, scheduler.workers)

    def strategy(search: Search) -> None:
        rule_out_zero(search)
        auto.solve(search, effort, None)

    with suppress(BalanceError):
        search.run(strategy)
        return [search.best.cut.side]
    return []
