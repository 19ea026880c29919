"""The best cut at each balance."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, Literal

from dsi._api.arguments import (
    DIRECTIONS,
    EFFORTS,
    as_graph,
    as_problem,
    as_solver,
    as_within,
    check_callback,
    seconds,
)
from dsi._api.reporting import Reporter, warn_of_zero
from dsi._core.types import Array, Direction, Effort, Status
from dsi._cuts.profile import find_profile
from dsi._cuts.series import Series
from dsi._model.checks import check_choice, check_number
from dsi._model.problem import Candidate
from dsi._runtime.best import BestCut
from dsi._runtime.clock import Clock
from dsi.cut import Cut
from dsi.messages import Message, Option

#: The balances that `profile` tries by default.
BALANCES = (0.0, 0.01, 0.05, 0.1, 0.2, 0.3, 0.4, 0.45)


def profile(
    graph: Any,
    balances: Iterable[float] | None = None,
    *,
    method: Literal["auto", "exact"] = "auto",
    effort: Effort = "default",
    direction: Direction = "both",
    within: Any = None,
    time_limit: float | None = None,
    rng: Any = 0,
    workers: int | None = None,
    callback: Callable[[float, Cut], object] | None = None,
) -> list[Cut]:
    """Find the best cut at each of several balances.

    Parameters
    ----------
    graph : Graph, Hypergraph or graph data
        The graph, or anything that `Graph` takes.
    balances : iterable of float, optional
        The values of ``min_balance``, each from 0 to 0.5. The default is `BALANCES`, which is 0,
        0.01, 0.05, 0.1, 0.2, 0.3, 0.4 and 0.45, up to the last that some cut meets.
    method : {"auto", "exact"}, default "auto"
        With "exact", each cut comes with a lower bound for its own balance. That method goes on
        until it has every proof, so give it a time limit. Without one, the balances take turns.
    effort : {"fast", "default", "strong"}, default "default"
        As for `min_conductance`.
    direction : {"both", "out", "in"}, default "both"
        As for `min_conductance`.
    within : collection of labels, array_like of bool or Cut, optional
        As for `min_conductance`.
    time_limit : float, optional
        Seconds for all the balances together. By default there is no limit.
    rng : int or numpy.random.Generator, default 0
        As for `min_conductance`.
    workers : int, optional
        As for `min_conductance`.
    callback : callable, optional
        As for `min_conductance`, but called as ``callback(balance, cut)``.

    Returns
    -------
    list of Cut
        A cut for each balance, in the order given. The conductance never falls as the balance
        rises. A balance that the time limit or the callback leaves no time for still gets an
        allowed cut.

    Raises
    ------
    ValueError
        If a given balance is out of range, or no cut meets it.

    Warns
    -----
    DisconnectedWarning
        If the cut at the lowest balance has conductance 0.

    See Also
    --------
    dsi.plot.profile : Draw the result.

    Examples
    --------
    A triangle with a tail. The best cut takes off the tail, and a more even one costs more.

    >>> import dsi
    >>> kite = dsi.Graph.from_edges([0, 0, 1, 2, 3], [1, 2, 2, 3, 4], directed=False)
    >>> [round(cut.conductance, 3) for cut in dsi.profile(kite, [0, 0.4])]
    [0.333, 0.5]
    """
    check_choice("method", method, ("auto", "exact"))
    check_choice("effort", effort, EFFORTS)
    check_choice("direction", direction, DIRECTIONS)
    check_callback(callback)
    asked = _as_balances(balances)
    graph = as_graph(graph)
    within = as_within(graph, within)
    problems = [as_problem(graph, direction, balance, within) for balance in sorted(set(asked))]
    solver = as_solver(
        graph, method, effort, gap=0, threshold=None, rng=rng, workers=workers, executor=None
    )

    series = Series(solver, Clock(seconds(time_limit)))
    if callback is not None:
        series.report = partial(_report, graph.labels, callback)
    found = find_profile(series, problems, needs_all=balances is not None)

    reporter = Reporter(graph.labels)
    cut_at = {solved.best.problem.min_balance: reporter.result(solved) for solved in found}
    if cut_at:
        warn_of_zero(graph, cut_at[min(cut_at)], within)
    return [cut_at[balance] for balance in asked if balance in cut_at]


def _as_balances(balances: Iterable[float] | None) -> list[float]:
    if balances is None:
        return list(BALANCES)
    if not isinstance(balances, Iterable):
        raise TypeError(
            Message(
                "{} must be a sequence of numbers; for one, pass [{!r}]",
                Option("balances"),
                balances,
            )
        )
    return [check_number("each balance", balance, 0, 0.5) for balance in balances]


def _report(
    labels: Array,
    callback: Callable[[float, Cut], object],
    best: BestCut,
    cut: Candidate,
    status: Status,
) -> bool:
    """Show a cut and its balance to the callback, and return whether that asks to stop."""
    with_balance = partial(callback, best.problem.min_balance)
    return Reporter(labels, with_balance).report(best, cut, status)
