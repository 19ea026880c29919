"""Splitting along every bottleneck below a threshold, and proving that none is left.

All splitting that needs no proof comes first, so that a time limit costs proofs and not cuts.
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
from dsi._runtime.clock import Clock
from dsi._runtime.cores import THREADED_SIZE
from dsi._runtime.driver import Search, Stopping
from dsi._runtime.seeds import Seeds

_EVEN = 0.2  # A cut with this balance halves the work, and is preferred to a thinner one.
_PROOF_SIZES, _PROOF_WORK = 500, 2 * 10**6  # A part's proof gets so many sizes, plus this work.
_REPORTED = 0.25  # A report follows work on this share of the nodes.
_ONE_FLOW = DEFAULT.tuning.but("flows", max_rates=1).in_c
_SEARCH_ALONE = Preset(Stopping(1), proof=ShortProof(rounds=0))


@dataclass
class Piece:
    rank: tuple[int, ...]  # Pieces are numbered in the order of these.
    nodes: Array
    bound: float = 0.0


class Decomposition:
    def __init__(self, model: Model, phi: float, seed: int, clock: Clock, workers: int) -> None:
        self._model, self._phi, self._clock, self._workers = model, phi, clock, workers
        self._seeds, self._zeros = Seeds(seed), np.zeros(model.digraph.n, np.int32)
        self._unsearched = [Piece((), np.arange(model.digraph.n, dtype=np.int32))]
        self._unproved: list[Piece] = []
        self._done: list[Piece] = []

    def stages(self) -> Iterator[None]:
        """Does the work. Pauses only after a share of the nodes, as a report reads them all."""
        visited = 0
        while (waiting := self._unsearched or self._unproved) and not self._clock():
            if visited >= _REPORTED * self._model.digraph.n:
                visited = 0
                yield
            step = self._search if waiting is self._unsearched else self._prove
            visited += len(waiting[-1].nodes)
            step(waiting.pop())

    def pieces(self) -> list[Piece]:
        return sorted(self._done + self._unsearched + self._unproved, key=lambda x: x.rank)

    def status(self) -> Status:
        is_open = any(x.bound < self._phi for x in self.pieces())
        return "time_limit" if is_open and self._clock() else "finished"

    def _search(self, piece: Piece) -> None:
        if np.count_nonzero(self._model.digraph.vol[piece.nodes]) < 2:
            self._done.append(replace(piece, bound=math.inf))  # It has no cut.
            return
        inner = self._inner(piece)
        if not inner.is_connected:
            self._split(piece, _strong_components(inner))
            return
        piece.bound = inner.lightest / Problem.ask(inner).greatest * (1 - PROMISED_TOLERANCE)
        if piece.bound >= self._phi:
            self._done.append(piece)
        elif (forward := self._thin_cut(inner)) is not None:
            self._split(piece, forward)
        else:
            self._unproved.append(piece)

    def _thin_cut(self, inner: Model) -> Mask | None:
        """Side 1 of a cut below phi, as even as can be had quickly."""
        fast = partial(auto.solve, effort="fast")
        thinnest = self._solve(inner, 0, fast)
        cut = thinnest.best.cut
        if cut.ratio >= self._phi:
            return None
        if cut.volume < _EVEN * inner.digraph.total:
            with suppress(BalanceError):
                even = self._solve(inner, _EVEN, fast)
                cuts = [cut, even.best.cut, *self._unions(thinnest.problem)]
                cut = max((x for x in cuts if x.ratio < self._phi), key=lambda x: x.volume)
        return cut.side.astype(bool)

    def _unions(self, problem: Problem) -> list[Candidate]:
        """All the pockets below phi at once, or taking them off would need a search for each."""
        g, run = problem.digraph, kernels.Run(self._seeds.next())
        hubs = kernels.hubs(g, DEFAULT.tuning.hubs._asdict(), self._phi * problem.unit, 1, run)
        roles = np.where(hubs, OUT, FREE)
        views, never = [g, g.reversed()][: len(problem.smaller_sides)], (0, math.inf)
        sides = [kernels.best_subset(x, never, roles, self._phi, _ONE_FLOW, run) for x in views]
        return [problem.assess(side) for side in sides if side is not None]

    def _prove(self, piece: Piece) -> None:
        inner = self._inner(piece)
        best = self._solve(inner, 0, partial(_search_and_prove, self._phi)).best
        if best.cut.ratio < self._phi:
            self._split(piece, best.cut.side.astype(bool))
        else:
            piece.bound = max(piece.bound, best.lower_bound)
            self._done.append(piece)

    def _solve(self, inner: Model, balance: float, strategy: Callable[[Search], None]) -> Search:
        workers = self._workers if inner.digraph.size >= THREADED_SIZE else 1
        problem, clock = Problem.ask(inner, "both", balance), Clock(self._clock.remaining())
        search = new_search(problem, self._seeds.next(), clock, workers)
        search.run(strategy)
        return search

    def _inner(self, piece: Piece) -> Model:
        """With the volumes of the whole graph."""
        model = self._model
        g = kernels.subgraph(model.digraph, piece.nodes, self._zeros, kernels.Run())
        weights = np.append(g.out, math.inf)
        lightest = float(weights[weights > 0].min())
        return Model(g, np.zeros(g.n), lightest, model.whole_weights)

    def _split(self, piece: Piece, order: Array) -> None:
        """Little weight runs from the nodes with a higher `order` back to those with a lower."""
        by_order = np.argsort(order, kind="stable")
        ends = np.cumsum(np.bincount(order))[:-1]
        for k, nodes in enumerate(np.split(piece.nodes[by_order], ends)):
            self._unsearched.append(Piece((*piece.rank, k), nodes))


def _search_and_prove(phi: float, search: Search) -> None:
    search.best.threshold = phi
    auto.solve(search, _SEARCH_ALONE)
    Bounds(search).advance(_PROOF_SIZES * search.problem.digraph.size + _PROOF_WORK)


def _strong_components(inner: Model) -> Array:
    """Numbered along the arcs. One without volume is no side of a cut, and joins the one before."""
    component, count = inner.components
    has_volume = np.bincount(component, inner.digraph.vol, count)[::-1] > 0
    order: Array = np.maximum(np.cumsum(has_volume) - 1, 0)[count - 1 - component]
    return order
