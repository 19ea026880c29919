"""The spectral bound: one factorisation for all volumes at once (docs/proofs.md).

An eigenvalue only chooses what to ask of the factorisation, so nothing here needs to be accurate.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse as sp

from dsi._bounds.claim import Claim
from dsi._bounds.evidence import Evidence, Record, opening
from dsi._core import kernels
from dsi._runtime.best import Proof
from dsi._runtime.driver import Search

_THINNING_ROUNDS = 8
_LANCZOS_STEPS = 50
_HIGH_MULTIPLIER = 4  # This times the best ratio lifts the constant vector out of the spectrum.
_SAFETY = 0.93  # The claim takes this share of the eigenvalue, which Lanczos overestimates.
_LEAST_VOLUME = 0.01  # The floor is lowered to this share, since a higher one weakens this bound.
_WORTH_FACTORISING = 0.25  # An estimate below this share of the sufficient bound is not proved.


def spectral_bound(search: Search) -> Proof:
    problem, best = search.problem, search.best
    # A node that outweighs all others is fixed outside, and flows then close quickly.
    if not problem.digraph.vol.all() or problem.digraph.vol.max() > problem.greatest:
        return Proof()
    least = min(problem.least, _LEAST_VOLUME * problem.greatest)
    middle = (least + problem.greatest) / problem.digraph.total
    sides = problem.smaller_sides
    g = kernels.thin(problem.digraph, _THINNING_ROUNDS, search.scheduler.new_run())
    estimators = [partial(_estimate, g, best.cut.ratio, x) for x in sides]
    with search.scheduler.run_all(estimators) as found:
        estimates = [x or (0.0, 0.0) for x in found]
    aim = min(_SAFETY * eigenvalue - multiplier * middle for multiplier, eigenvalue in estimates)
    if not aim > _WORTH_FACTORISING * best.sufficient_bound:
        return Proof()
    claim = Claim.of(search, aim)._replace(least=least)
    prove = partial(_proof, g, claim, best.is_recording)
    tasks = [partial(prove, x, s) for x, (s, _) in zip(sides, estimates, strict=True)]
    with search.scheduler.run_all(tasks) as answers:
        trees = [tree for tree in answers if tree is not None]
    if len(trees) < len(sides):
        return Proof()
    shown = partial(Evidence, "trees", [record for tree in trees for record in tree])
    return claim.proved()._replace(evidence=shown if best.is_recording else None)


def _proof(
    g: kernels.Digraph,
    claim: Claim,
    is_recorded: bool,
    side: int,
    multiplier: float,
    run: kernels.Run,
) -> Iterator[list[Record] | None]:
    """A tree of one leaf, or None if the claim is not shown."""
    recorder = kernels.Recorder(run) if is_recorded else None
    if kernels.spectrum_holds(g, claim, side, multiplier, run, recorder):
        yield [*opening(g, side), Record.taken(recorder)] if recorder else []
    else:
        yield None


def _estimate(
    g: kernels.Digraph, ratio: float, side: int, run: kernels.Run
) -> Iterator[tuple[float, float]]:
    """A multiplier, which is μ times the total volume, and the least eigenvalue that it leaves."""
    g = g if side else g.reversed()
    pairs = sp.csr_array((g.out + g.into, g.adj, g.ptr), shape=(g.n, g.n))
    lowest = partial(_least_eigenvalue, g, pairs, run)
    with np.errstate(all="ignore"):
        if (limit := lowest(_HIGH_MULTIPLIER * ratio)) > 0:
            multiplier = 2 * limit - lowest(limit)  # Directions take the constant vector below 0.
            estimate = multiplier, lowest(multiplier)
        else:
            estimate = 0.0, 0.0
    yield estimate


def _least_eigenvalue(g: kernels.Digraph, pairs: Any, run: kernels.Run, multiplier: float) -> float:
    """Of cut(s) + multiplier vol(s)² / total, over the sum of vol s², by Lanczos's iteration."""
    scale, constant = g.vol**-0.5, np.sqrt(g.vol / g.total)
    x, before = np.sin(np.arange(1, g.n + 1) ** 2.0), np.zeros(g.n)
    x /= np.linalg.norm(x)
    diagonal, beside = [], [0.0]
    for _ in range(min(_LANCZOS_STEPS, g.n)):
        run.poll_now()
        s = scale * x
        y = scale * (g.out_degree * s - pairs @ s / 2)
        y += multiplier * (constant @ x) * constant - beside[-1] * before
        diagonal.append(y @ x)
        y -= diagonal[-1] * x
        beside.append(float(np.linalg.norm(y)))
        if not beside[-1] > 0:
            break
        before, x = x, y / beside[-1]
    tridiagonal = np.diag(diagonal) + np.diag(beside[1:-1], -1)
    return float(np.linalg.eigvalsh(tridiagonal)[0]) if np.isfinite(tridiagonal).all() else 0.0
