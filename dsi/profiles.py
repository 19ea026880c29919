"""The best cut at each balance."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from dsi._arguments import DIRECTIONS, EFFORTS, as_graph, as_seed, seconds, worker_count
from dsi._checks import check_choice, check_number
from dsi._types import Direction, Effort
from dsi.api import warn_of_zero
from dsi.cut import Cut
from dsi.solvers import auto, paper
from dsi.solvers.balance import BalanceError
from dsi.solvers.problem import Candidate, Problem
from dsi.solvers.search import Search
from dsi.solvers.workers import Clock

BALANCES = (0.0, 0.01, 0.05, 0.1, 0.2, 0.3, 0.4, 0.45)


def profile(
    graph: Any,
    balances: Iterable[float] | None = None,
    *,
    effort: Effort = "default",
    direction: Direction = "both",
    time_limit: float | None = None,
    rng: Any = 0,
    workers: int | None = None,
) -> list[Cut]:
    """The best Cut for each `min_balance`, in the order given.

    The conductance never falls as the balance rises. The default balances are 0, 0.01, 0.05, 0.1,
    0.2, 0.3, 0.4 and 0.45, up to the last that some cut meets. The other arguments are those of
    `min_conductance`; the time limit is for all the balances together.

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
    check_choice("effort", effort, EFFORTS)
    check_choice("direction", direction, DIRECTIONS)
    if balances is not None and not isinstance(balances, Iterable):
        raise TypeError(f"balances must be a sequence of numbers; for one, pass [{balances!r}]")
    given = BALANCES if balances is None else balances
    asked = [check_number("each balance", balance, 0, 0.5) for balance in given]
    graph, seed = as_graph(graph), as_seed(rng)
    clock, threads = Clock(seconds(time_limit)), worker_count(workers, graph)
    rising = sorted(set(asked))
    solved: list[tuple[Problem, Candidate, Cut]] = []
    for left, balance in zip(range(len(rising), 0, -1), rising, strict=True):
        problem = Problem.ask(graph._model, direction, balance)
        share = clock.remaining() / left
        search = Search(problem, graph.labels, seed + left, time_limit=share, workers=threads)
        try:
            cut = search.solve(partial(_solve, effort, solved[-1] if solved else None))
        except BalanceError:
            if balances is not None:
                raise
            break
        solved.append((problem, search.incumbent, cut))
    # A cut found for a higher balance is allowed at every lower one.
    cuts, best = {}, None
    for problem, own, cut in reversed(solved):
        if best is None or not problem.beats(best, own):
            best = own
        else:
            history = (*(value for value in cut.history if value > best.ratio), best.ratio)
            cut = problem.describe(best, graph.labels, cut.status, history, cut.lower_bound)
        cuts[problem.min_balance] = cut
    if cuts:
        warn_of_zero(graph, cuts[rising[0]])
    return [cuts[balance] for balance in asked if balance in cuts]


def _solve(effort: Effort, looser: tuple[Problem, Candidate, Cut] | None, search: Search) -> None:
    if looser is None:
        auto.solve(search, effort, None)
        return
    _, best, cut = looser
    search.lower_bound = cut.lower_bound
    if best.volume >= search.problem.least:  # the answer to the looser question answers this one
        search.offer(best)
        search.prove(optimal=cut.optimal)
        if cut.status == "time_limit":
            search.cut_short()
        return
    auto.solve(search, effort, paper.as_signs(best.side))
