"""Splitting along every bottleneck below a threshold, and proving that none is left.

Each piece first gets a quick search for a cut below phi, and is split if there is one. Otherwise it
waits for a proof, which may still find a cut. All quick searches come before any proof, so that a
time limit costs proofs and not cuts.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from dsi._bounds.schedule import Bounds
from dsi._core.types import Array, Floats, Status
from dsi._cuts import auto
from dsi._cuts.balance import BalanceError
from dsi._cuts.presets import Preset, ShortProof
from dsi._cuts.start import new_search
from dsi._model.arithmetic import PROMISED_TOLERANCE
from dsi._model.model import Model
from dsi._model.problem import Problem
from dsi._parts.pockets import split_off_pockets
from dsi._parts.presets import DECOMPOSING
from dsi._parts.splitter import Piece, Splitter
from dsi._runtime.clock import Clock
from dsi._runtime.cores import THREADED_SIZE
from dsi._runtime.driver import Search, Stopping
from dsi._runtime.seeds import Seeds

_SEARCH_WITHOUT_PROOF = Preset(Stopping(DECOMPOSING.search_rounds), proof=ShortProof(rounds=0))


class Decomposition:
    """Exhaust `stages` to do the work. At any pause, `assignment` gives a partition."""

    def __init__(self, model: Model, phi: float, seed: int, clock: Clock, workers: int) -> None:
        self._model = model
        self._phi = phi
        self._seeds = Seeds(seed)
        self._clock = clock
        self._workers = workers
        self._splitter = Splitter(model.digraph)
        self._unproved: list[Piece] = []
        # No cut inside a piece has a lower ratio. It stands at the place where the piece begins.
        self._bounds = np.zeros(model.digraph.n)

    def stages(self) -> Iterator[None]:
        """Does the work. Pauses only after a share of the nodes, as a report reads them all."""
        visited = 0
        for piece in self._visit_pieces():
            visited += piece.size
            is_done = not self._splitter.waiting and not self._unproved
            if visited >= DECOMPOSING.report_share * self._model.digraph.n and not is_done:
                visited = 0
                yield

    def assignment(self) -> Array:
        """Little weight runs from a higher part back to a lower one."""
        return self._splitter.assignment()

    def bounds(self) -> Floats:
        """For each part, a ratio that no cut inside it is below."""
        begins = np.append(0, np.flatnonzero(self._splitter.split_sizes) + 1)
        bounds: Floats = self._bounds[begins]
        return bounds

    def status(self) -> Status:
        lacks_proof = (self.bounds() < self._phi).any()
        return "time_limit" if lacks_proof and self._clock() else "finished"

    def _visit_pieces(self) -> Iterator[Piece]:
        yield from self._splitter.recurse(self._quick_split, self._clock)
        while self._unproved and not self._clock():
            piece = self._unproved.pop()
            self._prove(piece)
            yield piece
            yield from self._splitter.recurse(self._quick_split, self._clock)

    def _quick_split(self, piece: Piece) -> Array | None:
        """The places of a split. Without one, the piece is proved or waits for its proof."""
        vol = self._model.digraph.vol[self._splitter.nodes(piece)]
        if np.count_nonzero(vol) < 2:
            self._bounds[piece.begin] = math.inf  # It has no cut.
            return None

        subgraph = self._subgraph(piece)
        if not subgraph.is_connected:
            return _strong_components(subgraph)

        # Every cut now has at least one arc each way.
        greatest_side = Problem.ask(subgraph).greatest
        bound = subgraph.lightest / greatest_side * (1 - PROMISED_TOLERANCE)
        if bound < self._phi:
            place = self._thin_cuts(subgraph, piece.is_stubborn)
            if place is not None:
                return place
            self._unproved.append(piece)
        self._bounds[piece.begin] = bound
        return None

    def _thin_cuts(self, subgraph: Model, is_stubborn: bool) -> Array | None:
        """The places of a split below phi, which divides the nodes as evenly as is quick."""
        if is_stubborn:
            # More pockets are likely, and flows find them for far less than a search.
            unit = Problem.ask(subgraph).unit
            place = split_off_pockets(subgraph.digraph, self._phi, unit, self._seeds)
            if place is not None:
                return place

        fast = partial(auto.solve, effort="fast")
        cut = self._solve(subgraph, 0, fast).best.cut
        if cut.ratio >= self._phi:
            return None

        if cut.volume < DECOMPOSING.even_share * subgraph.digraph.total:
            with suppress(BalanceError):
                even = self._solve(subgraph, DECOMPOSING.even_share, fast).best.cut
                if even.ratio < self._phi:
                    return even.side
        return cut.side

    def _prove(self, piece: Piece) -> None:
        """Give a piece the best bound that the work allows, unless a cut turns up."""
        best = self._solve(self._subgraph(piece), 0, partial(_search_and_prove, self._phi)).best
        if best.cut.ratio < self._phi:
            self._bounds[piece.begin] = 0
            self._splitter.split(piece, best.cut.side)
        else:
            self._bounds[piece.begin] = max(self._bounds[piece.begin], best.lower_bound)

    def _solve(self, subgraph: Model, balance: float, strategy: Callable[[Search], None]) -> Search:
        workers = self._workers if subgraph.digraph.size >= THREADED_SIZE else 1
        problem = Problem.ask(subgraph, "both", balance)
        clock = Clock(self._clock.remaining())
        search = new_search(problem, self._seeds.next(), clock, workers)
        search.run(strategy)
        return search

    def _subgraph(self, piece: Piece) -> Model:
        g = self._splitter.subgraph(piece)
        weights = g.out
        lightest = float(weights[weights > 0].min(initial=math.inf))
        return Model(g, np.zeros(g.n), lightest, self._model.whole_weights)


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
