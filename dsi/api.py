"""The public functions: they validate, choose a strategy, and return a Cut."""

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
    check_helpers,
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

    Parameters
    ----------
    graph
        A Graph, a Hypergraph, or anything that Graph takes.
    method
        "auto" is the full solver. "exact" searches until it has a proof or is out of time.
        "dsi" is the paper's algorithm and "sweep" its baseline; both use one thread.
    effort
        "fast", "default" or "strong". Each goes on from where the one before ends, and "strong"
        uses all of a time limit.
    min_balance
        The least share of the volume on the smaller side, from 0 to 0.5.
    direction
        "out" or "in" counts only the arcs that leave, or enter, the smaller side.
    gap
        Stop once the lower bound is within this share of the cut.
    threshold
        Stop once a cut is below it, or the lower bound reaches it. Like `gap`, it is for
        method="exact", which goes on until then.
    init
        A start: a node set, a Cut, or a vector with one number for each node.
    time_limit
        Seconds, after which the best cut so far is returned.
    rng
        Anything that `numpy.random.default_rng` takes. It fixes the cut, at any number of workers,
        unless the time limit ends the run.
    workers
        Threads to use, or batches to give the executor. None chooses from the cores available.
    executor
        A `concurrent.futures.Executor` or a Dask `Client` to spread the starts over.
    callback
        Called in this thread with the best Cut whenever it or the lower bound improves. A true
        result, or StopIteration, ends the run.
    certificate
        With method="exact", a file to write the cut and the proof of its lower bound to, for
        `verify`. It is written however the run ends, after Ctrl-C too.

    Raises
    ------
    ValueError
        For an option that the method cannot honour, a balance that no cut meets, or a
        conductance too large or too small for float64.
    OSError
        If the certificate cannot be written after the search. Its attribute `cut` has the answer.

    Notes
    -----
    A graph that is not strongly connected has conductance 0, and gets a warning.

    Examples
    --------
    >>> from dsi import Graph
    >>> cut = min_conductance(Graph.from_edges(list("abbcdd"), list("bacdca"), [5, 5, 1, 6, 6, 2]))
    >>> cut.nodes.tolist(), cut.cut_out, cut.volume
    (['a', 'b'], 1.0, 23.0)
    """
    check_choice("method", method, STRATEGIES)
    check_helpers(executor, callback)
    graph = as_graph(graph)
    problem = as_problem(graph, direction, min_balance)
    solver = as_solver(graph, method, effort, gap, threshold, rng, workers, executor)
    _check_method(solver, problem, certificate)
    reporter = Reporter(graph.labels, callback)
    search = solver.prepare(problem, Clock(seconds(time_limit)))
    if callback is not None:
        search.best.watcher = reporter.watch
    start = as_start(graph, init)
    cut = None
    try:
        with nullcontext() if certificate is None else certifying(graph, search.best, certificate):
            cut = reporter.result(solver.run(search, start))
    except OSError as error:
        if cut is not None:  # A file that cannot be written must not cost the answer.
            vars(error)["cut"] = cut
        raise
    warn_of_zero(graph, cut)
    return cut


def _check_method(solver: Solver, problem: Problem, certificate: object) -> None:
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
        raise ValueError(Message("an executor needs {} or {}", auto, exact))
    if is_from_paper and (solver.gap > 0 or solver.threshold is not None):
        raise ValueError(
            Message("{} proves nothing, so it has no gap or threshold; use {}", method, exact)
        )
    if certificate is not None and solver.method != "exact":
        raise ValueError(Message("{} needs {}", Option("certificate", text="a certificate"), exact))


def conductance(graph: Any, nodes: Any, *, direction: Direction = "both") -> float:
    """The conductance of a set, given as labels or as a boolean mask.

    "out" and "in" count the arcs that leave or enter this set, whichever side is the smaller.

    Raises
    ------
    ValueError
        For an unknown node, or if either side has no volume.

    Examples
    --------
    >>> conductance([[0, 3], [1, 0]], [0]), conductance([[0, 3], [1, 0]], [0], direction="out")
    (0.25, 0.75)
    """
    check_choice("direction", direction, DIRECTIONS)
    graph = as_graph(graph)
    return measure_side(model_of(graph), as_side(graph, nodes), direction).conductance


def measure_cut(graph: Any, nodes: Any, *, direction: Direction = "both") -> Cut:
    """The Cut of a set, with the arguments of `conductance`.

    Like every Cut it describes the side of smaller volume, which may be the rest of the graph.

    >>> from dsi import Graph
    >>> cut = measure_cut(Graph.from_edges([0, 1, 2, 3], [1, 2, 3, 0]), [0, 1, 2])
    >>> cut.nodes.tolist(), cut.conductance
    ([3], 0.5)
    """
    check_choice("direction", direction, DIRECTIONS)
    graph = as_graph(graph)
    return build_cut(measure_side(model_of(graph), as_side(graph, nodes), direction), graph.labels)


def sweep_cut(graph: Any, scores: Any) -> Cut:
    """The best level set of the scores: numbers in node order, or a mapping from labels.

    Nodes with equal scores stay together.

    >>> from dsi import Graph
    >>> sweep_cut(Graph.from_edges([0, 1, 2, 3], [1, 2, 3, 0]), [4, 3, 2, 1]).conductance
    0.25
    """
    graph = as_graph(graph)
    problem = Problem.ask(model_of(graph))
    cut = best_level_set(problem, node_vector(graph, "scores", scores))
    return build_cut(problem.answer(cut), graph.labels)


def improve(graph: Any, nodes: Any) -> Cut:
    """A cut never worse than the given set, by moves and flows, until neither gains.

    >>> from dsi import Graph
    >>> improve(Graph.from_edges([0, 1, 2, 3], [1, 2, 3, 0]), [0]).conductance
    0.25
    """
    graph = as_graph(graph)
    problem = Problem.ask(model_of(graph))
    start = problem.assess(as_side(graph, nodes))
    return Reporter(graph.labels).result(improve_cut(problem, start))
