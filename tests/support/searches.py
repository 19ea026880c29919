"""Running one part of the solver on its own."""

import itertools
import os
from functools import partial

import dsi
from dsi._api.certificate import certifying
from dsi._api.reporting import Reporter
from dsi._bounds.branching.tree import BY_ENUMERATION, BY_FLOWS, Bounding, Branching, Volumes
from dsi._core import kernels
from dsi._cuts.solver import Solved

QUADRATICS = Volumes(Bounding.QUADRATICS, leaf=0)  # or small graphs would only be enumerated
# Each kind of branching, as the ranges that it searches in a network.
BRANCHINGS = {
    "flows": lambda _: BY_FLOWS,
    "quadratics": lambda _: [QUADRATICS],
    "thinned": lambda g: [QUADRATICS._replace(thinned=kernels.thin(g, 3, kernels.Run()))],
    "enumeration": lambda _: BY_ENUMERATION,
}


def finish(search, graph, strategy):
    log = os.environ.get("DSI_CHECKER_LOG")
    status = _checked(search, graph, strategy, log) if log else search.run(strategy)
    return Reporter(graph.labels).result(Solved(search.best, status))


def _checked(search, graph, strategy, log):
    """For tests/faults.py: also notes what the checker makes of the run's certificate."""
    with certifying(graph, search.best, f"{log}.proof"):
        status = search.run(strategy)
    try:
        dsi.verify(graph, f"{log}.proof")
        outcome = "accepted"
    except ValueError:
        outcome = "refused"
    with open(log, "a") as file:
        print(outcome, os.environ["PYTEST_CURRENT_TEST"].removesuffix(" (call)"), file=file)
    return status


def run_alone(kind, search, graph, rounds=None, **options):
    """The Cut after so many rounds of one kind of bound; by default, as many as a proof takes."""

    def strategy(search):
        bound = None
        for _ in itertools.islice(itertools.count(), rounds):
            bound = bound or kind(search)
            search.best.accept(bound.advance(**options))

    return finish(search, graph, strategy)


def branch_alone(ranges, search, graph, work=10**6):
    branching = partial(Branching, ranges=ranges(search.problem.digraph))
    return run_alone(branching, search, graph, work=work)
