"""The spectral bound: one factorisation for all volumes at once (docs/proofs.md).

An eigenvalue only chooses what to ask of the factorisation, so nothing here needs to be accurate.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from dsi._bounds.claim import Claim
from dsi._bounds.evidence import Evidence, Record, top_of_tree
from dsi._bounds.presets import DEFAULT, Preset, Spectral
from dsi._core import kernels
from dsi._runtime.best import Proof
from dsi._runtime.driver import Search


class _Estimate(NamedTuple):
    multiplier: float = 0.0  # The quadratic's μ, times the total volume.
    eigenvalue: float = 0.0  # The least eigenvalue with that multiplier.


def spectral_bound(search: Search, preset: Preset = DEFAULT) -> Proof:
    problem = search.problem
    best = search.best
    tuning = preset.spectral
    vol = problem.digraph.vol
    # The eigenvalue needs every node to have volume. And where one node outweighs all others, it is
    # fixed outside and flows close quickly.
    if not vol.all() or vol.max() > problem.greatest:
        return Proof()

    g = kernels.thin(problem.digraph, tuning.thinning_rounds, search.scheduler.new_run())
    sides = problem.smaller_sides
    tasks = [partial(_estimate, g, best.cut.ratio, tuning, side) for side in sides]
    with search.scheduler.run_all(tasks) as answers:
        estimates = [answer or _Estimate() for answer in answers]

    # The term μ (vol S - L)(vol S - U) of the quadratic costs μ (L + U) for each unit of volume.
    least = min(problem.least, tuning.least_volume * problem.greatest)
    range_share = (least + problem.greatest) / problem.digraph.total
    target = min(tuning.safety * x.eigenvalue - x.multiplier * range_share for x in estimates)
    if not target > tuning.least_worth * best.sufficient_bound:
        return Proof()
    claim = Claim.of(search, target)._replace(least=least)
    return _prove(search, g, claim, estimates)


def _prove(search: Search, g: kernels.Digraph, claim: Claim, estimates: list[_Estimate]) -> Proof:
    """Factorise once for each side that may be the smaller."""
    is_recorded = search.best.is_recording
    tasks = [
        partial(_factorise, g, claim, is_recorded, side, estimate.multiplier)
        for side, estimate in zip(search.problem.smaller_sides, estimates, strict=True)
    ]
    with search.scheduler.run_all(tasks) as answers:
        trees = [tree for tree in answers if tree is not None]
    if len(trees) < len(tasks):
        return Proof()
    if not is_recorded:
        return claim.proved()
    records = [record for tree in trees for record in tree]
    return claim.proved()._replace(evidence=partial(Evidence, "trees", records))


def _factorise(
    g: kernels.Digraph,
    claim: Claim,
    is_recorded: bool,
    side: int,
    multiplier: float,
    run: kernels.Run,
) -> Iterator[list[Record]]:
    """Yields the records of a tree with one leaf, or nothing if the claim is not shown."""
    recorder = kernels.Recorder(run) if is_recorded else None
    if kernels.spectrum_holds(g, claim, side, multiplier, run, recorder):
        yield [*top_of_tree(g, side), Record.from_recorder(recorder)] if recorder else []


def _estimate(
    g: kernels.Digraph, ratio: float, tuning: Spectral, side: int, run: kernels.Run
) -> Iterator[_Estimate]:
    """Choose the multiplier.

    The least eigenvalue belongs to the constant vector, and the multiplier raises it. A very high
    multiplier reveals the next eigenvalue, which is the most that can be had. A multiplier of just
    that size would do without directions. With them it falls short, and the difference is added.
    """
    if side == 0:
        g = g.reversed()
    both_ways = sp.csr_array((g.out + g.into, g.adj, g.ptr), shape=(g.n, g.n))
    least_eigenvalue = partial(_least_eigenvalue, g, both_ways, tuning.lanczos_iterations, run)
    estimate = _Estimate()
    with np.errstate(all="ignore"):
        limit = least_eigenvalue(tuning.high_multiplier * ratio)
        if limit > 0:
            multiplier = 2 * limit - least_eigenvalue(limit)
            estimate = _Estimate(multiplier, least_eigenvalue(multiplier))
    yield estimate


def _least_eigenvalue(
    g: kernels.Digraph,
    both_ways: sp.csr_array,
    iterations: int,
    run: kernels.Run,
    multiplier: float,
) -> float:
    """The least (cut(s) + multiplier vol(s)² / total) / Σ vol s², by Lanczos's iteration."""
    scale = g.vol**-0.5
    constant = np.sqrt(g.vol / g.total)
    x = np.sin(np.arange(1, g.n + 1) ** 2.0)  # As good as random, and it needs no seed.
    x /= np.linalg.norm(x)
    previous = np.zeros(g.n)
    diagonal = []
    off_diagonal = [0.0]
    for _ in range(min(iterations, g.n)):
        run.poll_now()
        s = scale * x
        y = scale * (g.out_degree * s - both_ways @ s / 2)
        y += multiplier * (constant @ x) * constant - off_diagonal[-1] * previous
        diagonal.append(y @ x)
        y -= diagonal[-1] * x
        off_diagonal.append(float(np.linalg.norm(y)))
        if not off_diagonal[-1] > 0:
            break
        previous = x
        x = y / off_diagonal[-1]
    tridiagonal = np.diag(diagonal) + np.diag(off_diagonal[1:-1], -1)
    if not np.isfinite(tridiagonal).all():
        return 0.0
    return float(np.linalg.eigvalsh(tridiagonal)[0])
