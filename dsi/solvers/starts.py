"""Tasks that find a cut from nothing. Each suits one kind of graph (docs/method.md)."""

from collections.abc import Iterator

import numpy as np

from dsi._core import kernels
from dsi.solvers import refine
from dsi.solvers.problem import Candidate, Problem


def multilevel(tries: int, problem: Problem, run: kernels.Run) -> Iterator[Candidate]:
    """For communities, meshes and roads."""
    net = problem.net
    side = kernels.multilevel(net, problem.floors, None, None, tries, refine.PATIENCE, run)
    yield problem.assess(side)


def drift(problem: Problem, run: kernels.Run) -> Iterator[Candidate]:
    """For graphs whose arcs mostly run one way: the sinks against the sources."""
    net, mass = problem.net, problem.model.mass
    surplus = np.divide(net.out_degree - net.in_degree, mass, out=np.zeros(net.n), where=mass > 0)
    # Arcs leave the sinks least. Moves then repair the balance, so one threshold will do.
    yield refine.moved(problem, (surplus < 0).view(np.uint8), run)


def pockets(
    as_side: int, rounds: int, cut: Candidate, problem: Problem, run: kernels.Run
) -> Iterator[Candidate]:
    """For social and web graphs: MQI on everything but the hubs.

    Fewer hubs leave more sets in play, but they must be able to take in the flow of all the rest.
    """
    net = problem.net
    scale = net.total / problem.model.mass.sum()
    share = 1.0
    for _ in range(rounds):
        share = min(share / 2, 8 * cut.ratio * scale) if share < 1 else min(0.5, 8 * cut.ratio * scale)
        yield (cut := refine.by_mqi(problem, cut, ~kernels.hubs(net, share, run), as_side, run))


def single_node(problem: Problem) -> Candidate:
    """The best node on its own: a ratio for the flows to start from."""
    net = problem.net
    degrees = [(net.in_degree, net.out_degree)[side] for side in problem.smaller_sides]
    with np.errstate(all="ignore"):
        ratio = np.where(net.vol > 0, np.minimum(degrees[0], degrees[-1]) / net.vol, np.inf)
    ratio[net.vol > problem.most] = np.inf
    side = np.zeros(net.n, np.uint8)
    side[ratio.argmin()] = 1
    return problem.assess(side)
