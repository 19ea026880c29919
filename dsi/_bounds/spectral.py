"""The spectral bound: one certificate for all volumes at once (docs/proofs.md).

An eigenvalue only chooses what to ask of the certificate, so nothing here needs to be accurate.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse as sp

from dsi._bounds.claim import Claim
from dsi._core import kernels
from dsi._model.problem import Problem
from dsi._runtime.best import Proof
from dsi._runtime.search import Search

_THINNING_ROUNDS = 8
_LANCZOS_STEPS = 50
_STIFF = 4  # times the best ratio: a spring that takes the constant vector out of the spectrum
_SAFETY = 0.93  # of the eigenvalue, which Lanczos overestimates
_LEAST_VOLUME = 0.01  # of the greatest, at most: a higher floor only costs this bound
_WORTH_A_CERTIFICATE = 0.25  # of the sufficient bound


def spectral_bound(search: Search) -> Proof:
    problem, best = search.problem, search.best
    if not problem.net.vol.all():
        return Proof()
    least = min(problem.least, _LEAST_VOLUME * problem.greatest)
    middle = (least + problem.greatest) / problem.net.total
    sides = problem.smaller_sides
    net = kernels.thin(problem.net, _THINNING_ROUNDS, search.scheduler.new_run())
    estimators = [partial(_estimate, net, best.cut.ratio, x) for x in sides]
    with search.scheduler.run_all(estimators) as found:
        estimates = [x or (0.0, 0.0) for x in found]
    aim = min(_SAFETY * eigenvalue - spring * middle for spring, eigenvalue in estimates)
    if not aim > _WORTH_A_CERTIFICATE * best.sufficient_bound:
        return Proof()
    claim = Claim.of(search, aim)._replace(least=least)
    tasks = [partial(_holds, net, claim, x, s) for x, (s, _) in zip(sides, estimates, strict=True)]
    with search.scheduler.run_all(tasks) as answers:
        holds = all(list(answers))
    return claim.proved() if holds else Proof()


def _holds(
    net: kernels.Network, claim: Claim, side: int, spring: float, _: Problem, run: kernels.Run
) -> Iterator[bool]:
    yield kernels.spectrum_holds(net, claim, side, spring, run)


def _estimate(
    net: kernels.Network, ratio: float, side: int, _: Problem, run: kernels.Run
) -> Iterator[tuple[float, float]]:
    """A spring, which is μ times the total volume, and the least eigenvalue that it leaves."""
    net = net if side else net.reversed()
    pairs = sp.csr_array((net.out + net.into, net.adj, net.ptr), shape=(net.n, net.n))
    lowest = partial(_least_eigenvalue, net, pairs, run)
    with np.errstate(all="ignore"):
        if (limit := lowest(_STIFF * ratio)) > 0:
            spring = 2 * limit - lowest(limit)  # directions take the constant vector below 0
            estimate = spring, lowest(spring)
        else:
            estimate = 0.0, 0.0
    yield estimate


def _least_eigenvalue(net: kernels.Network, pairs: Any, run: kernels.Run, spring: float) -> float:
    """Of cut(s) + spring vol(s)² / total, over the sum of vol s², by Lanczos's iteration."""
    scale, constant = net.vol**-0.5, np.sqrt(net.vol / net.total)
    x, before = np.sin(np.arange(1, net.n + 1) ** 2.0), np.zeros(net.n)
    x /= np.linalg.norm(x)
    diagonal, beside = [], [0.0]
    for _ in range(min(_LANCZOS_STEPS, net.n)):
        run.poll_now()
        s = scale * x
        y = scale * (net.out_degree * s - pairs @ s / 2)
        y += spring * (constant @ x) * constant - beside[-1] * before
        diagonal.append(y @ x)
        y -= diagonal[-1] * x
        beside.append(float(np.linalg.norm(y)))
        if not beside[-1] > 0:
            break
        before, x = x, y / beside[-1]
    tridiagonal = np.diag(diagonal) + np.diag(beside[1:-1], -1)
    return float(np.linalg.eigvalsh(tridiagonal)[0]) if np.isfinite(tridiagonal).all() else 0.0
