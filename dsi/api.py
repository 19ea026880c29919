"""Finding, measuring and improving one cut."""

import os
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any

from dsi._api.arguments import (
    DIRECTIONS,
    as_graph,
    as_problem,
    as_side,
    as_solver,
    as_start,
    as_within,
    check_callback,
    check_executor,
    node_vector,
    seconds,
)
from dsi._api.certificate import certifying
from dsi._api.reporting import Reporter, warn_of_zero
from dsi._core.types import Direction, Effort, Method
from dsi._cuts.improve import improve_cut
from dsi._cuts.solver import STRATEGIES, Solver
from dsi._cuts.sweep import best_level_set
from dsi._model.checks import check_choice
from dsi._model.confinement import ConfinedProblem
from dsi._model.cuttable import model_of
from dsi._model.problem import Problem, measure_side
from dsi._runtime.clock import Clock
from dsi.cut import Cut, build_cut
from dsi.messages import Message, Option


def min_conductance(
    graph: Any,
    *,
    method: Method = "auto",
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
    certificate: str | os.PathLike[str] | None = None,
) -> Cut:
    """Find the cut of least conductance.

    The conductance of a cut is the lesser of the two weights that cross it, one each way, over
    the lesser of the volumes of its sides. The problem is NP-hard: unless the result's ``optimal``
    is true, it is the best cut found, and its ``lower_bound`` is all that is proved.

    Parameters
    ----------
    graph : Graph, Hypergraph or graph data
        The graph, or anything that `Graph` takes.
    method : {"auto", "exact", "dsi", "sweep"}, default "auto"
        The algorithm. The Notes compare them.
    effort : {"fast", "default", "strong"}, default "default"
        How long to search. Each goes on from where the one before ends. "fast" tries no proof,
        and "strong" uses all of a time limit unless it finds one.
    min_balance : float, default 0
        The least share of the volume on the smaller side, from 0 to 0.5.
    direction : {"both", "out", "in"}, default "both"
        "out" counts only the arcs that leave the smaller side, and "in" only those that enter it.
        "both" counts whichever weigh less.
    within : collection of labels, array_like of bool, Cut or Graph, optional
        The smaller side must lie among these nodes, such as those of ``graph.largest_component()``.
        It is still measured in the whole graph, and ``optimal`` and ``lower_bound`` speak of such
        cuts alone.
    gap : float, default 0
        Stop once the lower bound is within this share of the cut's conductance, from 0 to 1.
    threshold : float, optional
        Stop once a cut is below this value, or the lower bound reaches it. Like `gap`, it is meant
        for ``method="exact"``, which goes on until then.
    init : collection of labels, array_like, mapping or Cut, optional
        A start. It is a set of nodes, as for `conductance`, or a number for each node, as for
        `sweep_cut`. The Notes say how each method uses it.
    time_limit : float, optional
        Seconds, after which the best cut so far is returned. By default there is no limit.
    rng : int or numpy.random.Generator, default 0
        The seed, or anything else that `numpy.random.default_rng` takes. It fixes the cut at any
        number of workers, unless the time limit ends the run.
    workers : int, optional
        The number of threads, or of batches to give the executor. By default that is one for each
        usable core, up to 8, or one for each of the executor's threads. A small graph gets one
        thread, except with ``method="exact"``.
    executor : concurrent.futures.Executor or distributed.Client, optional
        A pool to spread the starts over. By default dsi uses threads of its own.
    callback : callable, optional
        Called in this thread as ``callback(cut)`` whenever the best `Cut` or its lower bound
        improves. It ends the run by returning a true value or by raising `StopIteration`.
    certificate : str or os.PathLike, optional
        A file for the cut and the proof of its lower bound, which `verify` checks. It needs
        ``method="exact"``, and is written however the run ends, after Ctrl-C too.

    Returns
    -------
    Cut
        The best cut found, with what is proved about it.

    Raises
    ------
    ValueError
        For an option that is out of range or that the method refuses, an unknown node, a balance
        or a `within` that no cut meets, or a conductance too large or too small for float64.
    TypeError
        For an argument of the wrong type.
    OSError
        If the certificate cannot be written. Where that happens after the search, the error's
        attribute ``cut`` has the answer.

    Warns
    -----
    DisconnectedWarning
        If the conductance is 0, because the graph is not strongly connected.
    CertificateWarning
        If the certificate shows a weaker bound than was proved.

    See Also
    --------
    profile : The best cut at each balance.
    bottlenecks : The cuts that come next.
    local_cut : A cut around given nodes.
    cluster : More than two parts.

    Notes
    -----
    .. list-table::
       :header-rows: 1

       * - `method`
         - What runs
         - `init` is
         - It refuses
       * - "auto"
         - The full solver, with a short try at a proof
         - One more start
         - `certificate`
       * - "exact"
         - That, and then proofs until one closes, `gap` or `threshold` is met, or time is up
         - One more start
         - `certificate` together with `within`
       * - "dsi"
         - The algorithm of Shao, Yang and Ye (arXiv:2506.23131), on one thread
         - The only start
         - `min_balance`, `direction`, `within`, `gap`, `threshold`, `executor`, `certificate`
       * - "sweep"
         - That paper's baseline, on one thread
         - The start of the heat equation
         - `within`, `gap`, `threshold`, `executor`, `certificate`

    Examples
    --------
    Two pairs of nodes, with one light arc each way between the pairs:

    >>> import dsi
    >>> source = ["a", "b", "b", "c", "d", "d"]
    >>> target = ["b", "a", "c", "d", "c", "a"]
    >>> graph = dsi.Graph.from_edges(source, target, [5, 5, 1, 6, 6, 2])
    >>> cut = dsi.min_conductance(graph)
    >>> cut.nodes.tolist(), cut.cut_out, cut.volume, cut.optimal
    (['a', 'b'], 1.0, 23.0, True)

    Ask for an even cut, and spend up to ten seconds on a proof:

    >>> dsi.min_conductance(graph, min_balance=0.4, method="exact", time_limit=10)
    <Cut: conductance 0.0434783 (out), 2 of 4 nodes, optimal>

    Ask only about sets of the nodes ``b`` and ``c``:

    >>> dsi.min_conductance(graph, within=["b", "c"]).nodes.tolist()
    ['b']
    """
    check_choice("method", method, STRATEGIES)
    check_executor(executor)
    check_callback(callback)
    graph = as_graph(graph)
    within = as_within(graph, within)
    problem = as_problem(graph, direction, min_balance, within)
    solver = as_solver(graph, method, effort, gap, threshold, rng, workers, executor)
    _check_method(solver, problem, certificate)

    reporter = Reporter(graph.labels, callback)
    search = solver.prepare(problem, Clock(seconds(time_limit)))
    if callback is not None:
        search.best.watcher = reporter.watch
    start = as_start(graph, init)

    recording = (
        nullcontext() if certificate is None else certifying(graph, search.best, certificate)
    )
    cut = None
    try:
        with recording:
            cut = reporter.result(solver.run(search, start))
    except OSError as error:
        if cut is not None:  # A certificate that cannot be written must not cost the answer.
            vars(error)["cut"] = cut
        raise
    warn_of_zero(graph, cut, within)
    return cut


def _check_method(solver: Solver, problem: Problem, certificate: object) -> None:
    """Refuse the options that the method cannot honour."""
    if isinstance(problem, ConfinedProblem):
        _check_method_within(solver, certificate)
    if solver.method == "exact":
        return
    method = Option("method", solver.method)
    auto = Option("method", "auto")
    exact = Option("method", "exact")
    is_from_paper = solver.method in ("dsi", "sweep")

    if solver.method == "dsi" and (problem.min_balance > 0 or problem.direction != "both"):
        raise ValueError(
            Message(
                "{} is the paper's algorithm, which has no {} or {}; use {}",
                method,
                Option("min_balance"),
                Option("direction"),
                auto,
            )
        )
    if is_from_paper and solver.executor is not None:
        executor = Option("executor", text="an executor")
        raise ValueError(Message("{} needs {} or {}", executor, auto, exact))
    if is_from_paper and (solver.gap > 0 or solver.threshold is not None):
        raise ValueError(
            Message(
                "{} proves nothing, so it has no {} or {}; use {}",
                method,
                Option("gap"),
                Option("threshold"),
                exact,
            )
        )
    if certificate is not None:
        raise ValueError(Message("{} needs {}", Option("certificate", text="a certificate"), exact))


def _check_method_within(solver: Solver, certificate: object) -> None:
    within = Option("within")
    if solver.method in ("dsi", "sweep"):
        raise ValueError(
            Message(
                "{} is the paper's algorithm, which has no {}; use {}",
                Option("method", solver.method),
                within,
                Option("method", "auto"),
            )
        )
    if certificate is not None:
        raise ValueError(
            Message(
                "a certificate speaks of all the cuts of a graph, and cannot cover {}; leave out "
                "{}, and the result still has its lower bound",
                within,
                Option("certificate"),
            )
        )


def conductance(graph: Any, nodes: Any, *, direction: Direction = "both") -> float:
    """Compute the conductance of a set of nodes.

    Parameters
    ----------
    graph : Graph, Hypergraph or graph data
        The graph, or anything that `Graph` takes.
    nodes : collection of labels, array_like of bool or Cut
        The set: its labels, a mask in node order, or the smaller side of a `Cut`.
    direction : {"both", "out", "in"}, default "both"
        "out" counts the arcs that leave this set and "in" those that enter it, whichever side is
        the smaller. "both" counts whichever weigh less.

    Returns
    -------
    float
        The weight that crosses, over the lesser of the two sides' volumes.

    Raises
    ------
    ValueError
        For an unknown node, or if either side has no volume.

    See Also
    --------
    measure_cut : The weights and volumes behind the value.

    Examples
    --------
    An arc of weight 3 leads from node 0 to node 1, and one of weight 1 leads back.

    >>> import dsi
    >>> graph = dsi.Graph([[0, 3], [1, 0]])
    >>> dsi.conductance(graph, [0])
    0.25
    >>> dsi.conductance(graph, [0], direction="out")
    0.75
    """
    check_choice("direction", direction, DIRECTIONS)
    graph = as_graph(graph)
    side = as_side(graph, nodes)
    return measure_side(model_of(graph), side, direction).conductance


def measure_cut(graph: Any, nodes: Any, *, direction: Direction = "both") -> Cut:
    """Describe the cut between a set of nodes and the rest.

    Parameters
    ----------
    graph : Graph, Hypergraph or graph data
        The graph, or anything that `Graph` takes.
    nodes : collection of labels, array_like of bool or Cut
        As for `conductance`.
    direction : {"both", "out", "in"}, default "both"
        As for `conductance`.

    Returns
    -------
    Cut
        Like every `Cut` it describes the side of smaller volume, which may be the rest of the
        graph.

    Raises
    ------
    ValueError
        For an unknown node, or if either side has no volume.

    Examples
    --------
    >>> import dsi
    >>> source = ["a", "b", "b", "c", "d", "d"]
    >>> target = ["b", "a", "c", "d", "c", "a"]
    >>> graph = dsi.Graph.from_edges(source, target, [5, 5, 1, 6, 6, 2])
    >>> cut = dsi.measure_cut(graph, ["c", "d"])
    >>> cut.nodes.tolist(), cut.cut_out, cut.cut_in
    (['a', 'b'], 1.0, 2.0)
    """
    check_choice("direction", direction, DIRECTIONS)
    graph = as_graph(graph)
    side = as_side(graph, nodes)
    answer = measure_side(model_of(graph), side, direction)
    return build_cut(answer, graph.labels)


def sweep_cut(graph: Any, scores: Any) -> Cut:
    """Find the best cut between the nodes with high scores and those with low ones.

    Parameters
    ----------
    graph : Graph, Hypergraph or graph data
        The graph, or anything that `Graph` takes.
    scores : array_like, mapping or pandas.Series
        A finite number for each node, in node order or by label. Nodes with equal scores stay
        together.

    Returns
    -------
    Cut
        The level set of least conductance.

    Raises
    ------
    ValueError
        If a score is missing or not finite, or all nodes with volume have the same one.

    See Also
    --------
    improve : Refine the result by moves and flows.

    Examples
    --------
    >>> import dsi
    >>> source = ["a", "b", "b", "c", "d", "d"]
    >>> target = ["b", "a", "c", "d", "c", "a"]
    >>> graph = dsi.Graph.from_edges(source, target, [5, 5, 1, 6, 6, 2])
    >>> cut = dsi.sweep_cut(graph, {"a": 0.9, "b": 0.7, "c": 0.2, "d": 0.1})
    >>> cut.nodes.tolist()
    ['a', 'b']
    """
    graph = as_graph(graph)
    problem = Problem.ask(model_of(graph))
    cut = best_level_set(problem, node_vector(graph, "scores", scores))
    return build_cut(problem.answer(cut), graph.labels)


def improve(graph: Any, nodes: Any, *, within: Any = None) -> Cut:
    """Improve a given cut by moves and flows, until neither gains.

    Parameters
    ----------
    graph : Graph, Hypergraph or graph data
        The graph, or anything that `Graph` takes.
    nodes : collection of labels, array_like of bool or Cut
        The set to start from, as for `conductance`.
    within : collection of labels, array_like of bool or Cut, optional
        As for `min_conductance`. The smaller side of the start must lie among these nodes too.

    Returns
    -------
    Cut
        Its conductance is never above that of the set.

    Raises
    ------
    ValueError
        For an unknown node, if either side has no volume, or if the start is not `within`.

    See Also
    --------
    min_conductance : A full search, which takes the set as ``init``.

    Examples
    --------
    >>> import dsi
    >>> source = ["a", "b", "b", "c", "d", "d"]
    >>> target = ["b", "a", "c", "d", "c", "a"]
    >>> graph = dsi.Graph.from_edges(source, target, [5, 5, 1, 6, 6, 2])
    >>> dsi.improve(graph, ["a"]).nodes.tolist()
    ['a', 'b']
    """
    graph = as_graph(graph)
    problem = as_problem(graph, "both", 0, as_within(graph, within))
    start = problem.assess(as_side(graph, nodes))
    if isinstance(problem, ConfinedProblem) and not problem.holds(start):
        raise ValueError(
            Message(
                "the smaller side of the start has nodes that are not in {}; take them out of the "
                "start, or add them to {}",
                Option("within"),
                Option("within"),
            )
        )
    solved = improve_cut(problem, start)
    return Reporter(graph.labels).result(solved)
