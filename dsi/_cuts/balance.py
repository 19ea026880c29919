"""A first allowed cut. With a least balance that is a subset-sum problem."""

import numpy as np

from dsi._core import kernels
from dsi._core.types import Array, Floats
from dsi._model.arithmetic import EXACT_SUMS, OUT_OF_RANGE
from dsi._model.problem import Candidate, Problem
from dsi.messages import Message, Option

_MAX_SUMS = 2**22  # The exhaustive search gives up after forming this many sums.
_ATTEMPTS = 16
_EXCHANGES = 2**16  # So many nodes on each side are tried for an exchange.
_STEP_COST = 256  # A round of NumPy calls costs as much as forming so many sums.


class BalanceError(ValueError):
    """No cut was found that meets min_balance."""


def first_cut(problem: Problem, random: np.random.Generator) -> Candidate:
    g, n = problem.digraph, problem.model.n_nodes
    vol = g.vol[:n]
    if problem.min_balance == 0:
        # The second heaviest node is a smaller side, and its ratio is the least likely to overflow.
        chosen = np.argpartition(vol, -2)[-2:-1]
    else:
        chosen = _subset_within(vol, problem, random)
    mask = np.zeros(n, bool)
    mask[chosen] = True
    cut = problem.assess(problem.model.side_of(mask))
    if cut.ratio == np.inf:
        raise ValueError(OUT_OF_RANGE)
    return cut


def _subset_within(vol: Floats, problem: Problem, random: np.random.Generator) -> Array:
    """Nodes whose volumes sum to between problem.least and problem.greatest."""
    least, greatest = problem.least, problem.greatest
    # A small node cannot step over the window, so only the other nodes need a search.
    is_small = vol <= greatest - least
    small, large = np.flatnonzero(is_small), np.flatnonzero(~is_small & (vol <= greatest))
    needed = least - kernels.total(vol[small])
    chosen, certain = None, least > greatest or kernels.total(vol[large]) < needed
    if not certain:
        chosen = _by_luck(vol[large], needed, greatest, random)
    if chosen is None and not certain:
        chosen, certain = _by_enumeration(vol[large], needed, greatest)
    if chosen is None:
        verdict = "no cut can meet" if certain else "found no cut that meets"
        raise BalanceError(
            Message(
                "{} {}: the volumes of the nodes do not split so evenly (the largest holds "
                "{:.1%}); lower {}",
                verdict,
                Option("min_balance", problem.min_balance),
                vol.max() / vol.sum(),
                Option("min_balance"),
            )
        )
    filled = kernels.total(vol[large[chosen]]) + kernels.running_sums(np.append(0, vol[small]))
    count = np.searchsorted(filled, (least + greatest) / 2)
    count -= count == len(filled) or filled[count] > greatest
    return np.append(large[chosen], small[:count])


def _by_luck(vol: Floats, low: float, high: float, random: np.random.Generator) -> Array | None:
    """A random prefix, completed by exchanging one node or by adding one."""
    if low <= 0:
        return np.empty(0, np.int64)
    for _ in range(_ATTEMPTS):
        order = random.permutation(len(vol))
        inside, outside = np.split(
            order, [np.searchsorted(kernels.running_sums(vol[order]), high, "right")]
        )
        have = kernels.total(vol[inside])
        if have >= low:
            return inside
        spare = outside[:_EXCHANGES][np.argsort(vol[outside[:_EXCHANGES]], kind="stable")]
        gaps = low - have + np.append(vol[inside[:_EXCHANGES]], 0)
        match = np.searchsorted(vol[spare], gaps)
        fits = np.flatnonzero(np.append(vol[spare], np.inf)[match] <= gaps + (high - low))
        if len(fits):
            kept = inside if fits[0] == len(gaps) - 1 else np.delete(inside, fits[0])
            return np.append(kept, spare[match[fits[0]]])
    return None


def _by_enumeration(vol: Floats, low: float, high: float) -> tuple[Array | None, bool]:
    """Meet in the middle over the distinct sums. Also says whether the search was complete."""
    if (vol == np.floor(vol)).all() and high < EXACT_SUMS:
        step = np.gcd.reduce(vol.astype(np.int64))
        if high // step * step < low:
            return None, True
    halves = [np.arange(0, len(vol), 2), np.arange(1, len(vol), 2)]
    (left, left_by, left_whole), (right, right_by, right_whole) = (
        _sums(vol, half, high) for half in halves
    )
    match = np.searchsorted(right, low - left)
    fits = np.flatnonzero(left + np.append(right, np.inf)[match] <= high)
    if not len(fits):
        return None, left_whole and right_whole
    return np.array(_members(left_by, fits[0]) + _members(right_by, match[fits[0]]), int), True


def _sums(
    vol: Floats, nodes: Array, high: float
) -> tuple[Floats, list[tuple[int, int, Array]], bool]:
    """The sorted subset sums up to `high`, how each arose, and whether they are all there."""
    sums, formed = np.zeros(1), 0
    trail: list[tuple[int, int, Array]] = []
    for node in nodes.tolist():
        before = len(sums)
        formed += 2 * before + _STEP_COST
        if formed > _MAX_SUMS:
            return sums, trail, False
        more = sums + vol[node]
        sums, origin = np.unique(np.append(sums, more[more <= high]), return_index=True)
        trail.append((node, before, origin))
    return sums, trail, True


def _members(trail: list[tuple[int, int, Array]], index: int) -> list[int]:
    members = []
    for node, before, origin in reversed(trail):
        taken, index = divmod(int(origin[index]), before)
        members += [node] * taken
    return members
