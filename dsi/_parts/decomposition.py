"""Splitting along every bottleneck below a threshold, and proving that none is left.

Each piece first gets a quick search for a cut below phi, and is split if there is one. Otherwise it
waits for a proof, which may still find a cut. All quick searches come before any proof, so that a
time limit costs proofs and not cuts.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from dsi._bounds.schedule import Bounds
from dsi._core import kernels
from dsi._core.types import FREE, OUT, Array, Mask, Status
from dsi._cuts import auto
from dsi._cuts.balance import BalanceError
from dsi._cuts.presets import DEFAULT, Preset, ShortProof
from dsi._cuts.start import new_search
from dsi._model.arithmetic import PROMISED_TOLERANCE
from dsi._model.model import Model
from dsi._model.problem import Candidate, Problem
from dsi._parts.presets import DECOMPOSING
from dsi._runtime.clock import Clock
from dsi._runtime.cores import THREADED_SIZE
from dsi._runtime.driver import Search, Stopping
from dsi._runtime.seeds import Seeds

# A flow at the rate phi finds all the pockets below phi. Lower rates would keep only the best.
_ONE_FLOW = DEFAULT.tuning.but("flows", max_rates=1).in_c
_SEARCH_WITHOUT_PROOF = Preset(Stopping(DECOMPOSING.search_rounds), proof=ShortProof(rounds=0))


@dataclass
class Piece:
    """Some nodes that are a part, unless they are split further."""

    rank: tuple[int, ...]  # Its place in each split so far. The parts are numbered in this order.
    nodes: Array
    bound: float = 0.0  # No cut inside it has a lower ratio.


class Decomposition:
    """Exhaust `stages` to do the work. At any pause, `pieces` is a partition."""

    def __init__(self, model: Model, phi: float, seed: int, clock: Clock, workers: int) -> None:
        self._model = model
        self._phi = phi
        self._seeds = Seeds(seed)
        self._clock = clock
        self._workers = workers
        self._zeros = np.zeros(model.digraph.n, np.int32)  # Scratch space for `kernels.subgraph`.

        all_nodes = np.arange(model.digraph.n, dtype=np.int32)
        self._unsearched = [Piece(rank=(), nodes=all_nodes)]
        self._unproved: list[Piece] = []
        self._done: list[Piece] = []

    def stages(self) -> Iterator[None]:
        """Does the work. Pauses only after a share of the nodes, as a report reads them all."""
        visited = 0
        while (self._unsearched or self._unproved) and not self._clock():
            if visited >= DECOMPOSING.report_share * self._model.digraph.n:
                visited = 0
                yield
            if self._unsearched:
                piece = self._unsearched.pop()
                self._search(piece)
            else:
                piece = self._unproved.pop()
                self._prove(piece)
            visited += len(piece.nodes)

    def pieces(self) -> list[Piece]:
        pieces = self._done + self._unsearched + self._unproved
        return sorted(pieces, key=lambda piece: piece.rank)

    def status(self) -> Status:
        lacks_proof = any(piece.bound < self._phi for piece in self.pieces())
        return "time_limit" if lacks_proof and self._clock() else "finished"

    def _search(self, piece: Piece) -> None:
        """Split a piece, or finish it, as far as that is quick."""
        if np.count_nonzero(self._model.digraph.vol[piece.nodes]) < 2:
            self._done.append(replace(piece, bound=math.inf))  # It has no cut.
            return

        subgraph = self._subgraph(piece)
        if not subgraph.is_connected:
            self._split(piece, _strong_components(subgraph))
            return

        # Every cut now has at least one arc each way.
        greatest_side = Problem.ask(subgraph).greatest
        piece.bound = subgraph.lightest / greatest_side * (1 - PROMISED_TOLERANCE)
        if piece.bound >= self._phi:
            self._done.append(piece)
            return

        side = self._thin_cut(subgraph)
        if side is None:
            self._unproved.append(piece)
        else:
            self._split(piece, side)

    def _thin_cut(self, subgraph: Model) -> Mask | None:
        """Side 1 of a cut below phi, as even as can be had quickly."""
        fast = partial(auto.solve, effort="fast")
        thinnest = self._solve(subgraph, 0, fast)
        cut = thinnest.best.cut
        if cut.ratio >= self._phi:
            return None

        if cut.volume < DECOMPOSING.even_share * subgraph.digraph.total:
            with suppress(BalanceError):
                even = self._solve(subgraph, DECOMPOSING.even_share, fast)
                cuts = [cut, even.best.cut, *self._all_pockets(thinnest.problem)]
                thin_cuts = [other for other in cuts if other.ratio < self._phi]
                cut = max(thin_cuts, key=lambda other: other.volume)
        return cut.side.astype(bool)

    def _all_pockets(self, problem: Problem) -> list[Candidate]:
        """The union of the pockets below phi, for each direction. It saves a search for each."""
        g = problem.digraph
        run = kernels.Run(self._seeds.next())
        is_hub = kernels.hubs(g, DEFAULT.tuning.hubs._asdict(), self._phi * problem.unit, 1, run)
        roles = np.where(is_hub, OUT, FREE)
        floors = (0, math.inf)  # No set meets them, so the kernel returns the largest it finds.

        unions = []
        for smaller_side in problem.smaller_sides:
            view = g if smaller_side == 1 else g.reversed()
            side = kernels.best_subset(view, floors, roles, self._phi, _ONE_FLOW, run)
            if side is not None:
                unions.append(problem.assess(side))
        return unions

    def _prove(self, piece: Piece) -> None:
        """Finish a piece with the best bound that the work allows, unless a cut turns up."""
        search = self._solve(self._subgraph(piece), 0, partial(_search_and_prove, self._phi))
        best = search.best
        if best.cut.ratio < self._phi:
            self._split(piece, best.cut.side.astype(bool))
        else:
            piece.bound = max(piece.bound, best.lower_bound)
            self._done.append(piece)

    def _solve(self, subgraph: Model, balance: float, strategy: Callable[[Search], None]) -> Search:
        workers = self._workers if subgraph.digraph.size >= THREADED_SIZE else 1
        problem = Problem.ask(subgraph, "both", balance)
        clock = Clock(self._clock.remaining())
        search = new_search(problem, self._seeds.next(), clock, workers)
        search.run(strategy)
        return search

    def _subgraph(self, piece: Piece) -> Model:
        """The arcs inside a piece, with the volumes of the whole graph."""
        g = kernels.subgraph(self._model.digraph, piece.nodes, self._zeros, kernels.Run())
        weights = g.out
        lightest = float(weights[weights > 0].min(initial=math.inf))
        return Model(g, np.zeros(g.n), lightest, self._model.whole_weights)

    def _split(self, piece: Piece, place: Array) -> None:
        """Make a piece for each place. Little weight runs from a higher place back to a lower."""
        sorted_nodes = piece.nodes[np.argsort(place, kind="stable")]
        ends = np.cumsum(np.bincount(place))[:-1]
        for number, nodes in enumerate(np.split(sorted_nodes, ends)):
            self._unsearched.append(Piece((*piece.rank, number), nodes))


def _search_and_prove(phi: float, search: Search) -> None:
    """A strategy that ends as soon as it knows on which side of phi the optimum lies."""
    search.best.threshold = phi
    auto.solve(search, _SEARCH_WITHOUT_PROOF)
    work = DECOMPOSING.proof_passes * search.problem.digraph.size + DECOMPOSING.proof_extra_work
    Bounds(search).advance(work)


def _strong_components(model: Model) -> Array:
    """Each node's strong component, numbered along the arcs.

    One without volume is no side of a cut, and joins the one before it.
    """
    against_arcs, count = model.components
    component = count - 1 - against_arcs
    has_volume = np.bincount(component, model.digraph.vol, count) > 0
    place = np.maximum(np.cumsum(has_volume) - 1, 0)
    place_of_node: Array = place[component]
    return place_of_node
