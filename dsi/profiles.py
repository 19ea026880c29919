"""The best cut at each balance."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, Literal

from dsi._api.arguments import (
    DIRECTIONS,
    EFFORTS,
    as_graph,
    as_solver,
    check_helpers,
    seconds,
)
from dsi._api.reporting import Reporter, warn_of_zero
from dsi._core.types import Array, Direction, Effort, Status
from dsi._cuts.profile import find_profile
from dsi._cuts.series import Series
from dsi._model.checks import check_choice, check_number
from dsi._model.cuttable import model_of
from dsi._model.problem import Candidate, Problem
from dsi._runtime.best import BestCut
from dsi._runtime.clock import Clock
from dsi.cut import Cut

BALANCES = (0.0, 0.01, 0.05, 0.1, 0.2, 0.3, 0.4, 0.45)


def profile(
    graph: Any,
    balances: Iterable[float] | None = None,
    *,
    method: Literal["auto", "exact"] = "auto",
    effort: Effort = "default",
    direction: Direction = "both",
    time_limit: float | None = None,
    rng: Any = 0,
    workers: int | None = None,
    callback: Callable[[float, Cut], object] | None = None,
) -> list[Cut]:
    """The best Cut for each `min_balance`, in the order given.

    The conductance never falls as the balance rises. The default balances are 0, 0.01, 0.05, 0.1,
    0.2, 0.3, 0.4 and 0.45, up to the last that some cut meets. The other arguments are those of
    `min_conductance`; the time limit is for all the balances together, and the callback takes the
    balance before its Cut. The balances that a limit or the callback leaves no time for still get
    an allowed cut.

    With method="exact" each cut comes with a lower bound for its own balance. That method goes on
    until it has every proof, so give it a time limit. Without one, the balances take turns.

    Raises
    ------
    ValueError
        If no cut meets one of the balances that were given.

    Examples
    --------
    >>> import dsi
    >>> kite = dsi.Graph.from_edges([0, 0, 1, 2, 3], [1, 2, 2, 3, 4], directed=False)
    >>> [round(cut.conductance, 3) for cut in profile(kite, [0, 0.4])]
    [0.333, 0.5]
    """
    check_choice("method", method, ("auto", "exact"))
    check_choice("effort", effort, EFFORTS)
    check_choice("direction", direction, DIRECTIONS)
    check_helpers(None, callback)
    if balances is not None and not isinstance(balances, Iterable):
        raise TypeError(f"balances must be a sequence of numbers; for one, pass [{balances!r}]")
    given = BALANCES if balances is None else balances
    asked = [check_number("each balance", balance, 0, 0.5) for balance in given]
    graph = as_graph(graph)
    problems = [Problem.ask(model_of(graph), direction, balance) for balance in sorted(set(asked))]
    solver = as_solver(graph, method, effort, 0, None, rng, workers, None)
    series = Series(solver, Clock(seconds(time_limit)))
    if callback is not None:
        series.report = partial(_report, graph.labels, callback)

    found = find_profile(series, problems, needs_all=balances is not None)
    reporter = Reporter(graph.labels)
    cuts = {solved.best.problem.min_balance: reporter.result(solved) for solved in found}
    if cuts:
        warn_of_zero(graph, cuts[min(cuts)])
    return [cuts[balance] for balance in asked if balance in cuts]


def _report(
    labels: Array,
    callback: Callable[[float, Cut], object],
    best: BestCut,
    cut: Candidate,
    status: Status,
) -> bool:
    with_balance = partial(callback, best.problem.min_balance)
    return Reporter(labels, with_balance).report(best, cut, status)
