"""A first allowed cut, without regard to the arcs.

With a least balance that is a subset-sum problem: the smaller side's volume must lie in a window.
Random tries nearly always hit it. If they fail, an enumeration either hits it, proves that nothing
does, or gives up.
"""

from typing import NamedTuple

import numpy as np

from dsi._core import kernels
from dsi._core.types import Array, Floats
from dsi._model.arithmetic import EXACT_SUMS, OUT_OF_RANGE
from dsi._model.confinement import ConfinedProblem
from dsi._model.problem import Candidate, Problem
from dsi.messages import Message, Option

_RANDOM_TRIES = 16
_EXCHANGE_NODES = 2**16  # So many nodes on each side are tried for an exchange.
_MAX_SUMS = 2**22  # The enumeration gives up after forming this many sums.
_NODE_OVERHEAD = 256  # The NumPy calls for one node cost as much as forming so many sums.


class BalanceError(ValueError):
    """No cut was found that meets min_balance."""


def first_cut(problem: Problem, random: np.random.Generator) -> Candidate:
    """Any cut that the problem allows. Raises BalanceError if none is found."""
    n = problem.model.n_nodes
    vol = problem.digraph.vol[:n]
    mask = np.zeros(n, bool)
    if isinstance(problem, ConfinedProblem):
        mask[_subset_within(vol, problem, random)] = True
    elif problem.min_balance == 0:
        # The second heaviest node is a smaller side, and its ratio is the least likely to overflow.
        mask[np.argpartition(vol, -2)[-2]] = True
    else:
        mask[_balanced_subset(vol, problem, random)] = True

    cut = problem.assess(problem.model.side_of(mask))
    if cut.ratio == np.inf:
        raise ValueError(OUT_OF_RANGE)
    return cut


def _subset_within(vol: Floats, problem: ConfinedProblem, random: np.random.Generator) -> Array:
    """The nodes of an allowed smaller side."""
    within = Option("within")
    usable = np.flatnonzero(problem.within & (vol > 0) & (vol <= problem.greatest))
    if not len(usable):
        raise ValueError(
            Message(
                "no cut has its smaller side among the nodes of {}: each has no volume, or more "
                "than half of it; add other nodes to {}",
                within,
                within,
            )
        )
    if problem.min_balance == 0:
        return usable[[vol[usable].argmax()]]

    try:
        subset: Array = usable[_balanced_subset(vol[usable], problem, random)]
    except BalanceError:
        raise BalanceError(
            Message(
                "found no cut that meets {} with its smaller side among the nodes of {}, which "
                "hold {:.1%} of the volume; lower {}, or add nodes to {}",
                Option("min_balance", problem.min_balance),
                within,
                vol[problem.within].sum() / vol.sum(),
                Option("min_balance"),
                within,
            )
        ) from None
    return subset


def _balanced_subset(vol: Floats, problem: Problem, random: np.random.Generator) -> Array:
    """Nodes whose volumes sum to between problem.least and problem.greatest."""
    least = problem.least
    greatest = problem.greatest

    # Adding a small node cannot jump over the window, so only the large ones need a search.
    is_small = vol <= greatest - least
    small = np.flatnonzero(is_small)
    large = np.flatnonzero(~is_small & (vol <= greatest))
    needed = least - kernels.total(vol[small])
    if least > greatest or kernels.total(vol[large]) < needed:
        raise _balance_error(vol, problem, is_certain=True)

    found = _by_random_tries(vol[large], needed, greatest, random)
    if found is None:
        found, is_complete = _by_enumeration(vol[large], needed, greatest)
        if found is None:
            raise _balance_error(vol, problem, is_certain=is_complete)
    chosen = large[found]

    # Small nodes fill the set up to the middle of the window. Entry j is the volume with j of them.
    filled = kernels.total(vol[chosen]) + kernels.running_sums(np.append(0, vol[small]))
    count = int(np.searchsorted(filled, (least + greatest) / 2))
    if count == len(filled) or filled[count] > greatest:
        count -= 1
    return np.append(chosen, small[:count])


def _balance_error(vol: Floats, problem: Problem, is_certain: bool) -> BalanceError:
    return BalanceError(
        Message(
            "{} {}: the volumes of the nodes do not split so evenly (the largest holds {:.1%}); "
            "lower {}",
            "no cut can meet" if is_certain else "found no cut that meets",
            Option("min_balance", problem.min_balance),
            vol.max() / vol.sum(),
            Option("min_balance"),
        )
    )


def _by_random_tries(
    vol: Floats, low: float, high: float, random: np.random.Generator
) -> Array | None:
    """A subset with a sum from low to high: a random prefix, completed with one more node."""
    if low <= 0:
        return np.empty(0, np.int64)
    for _ in range(_RANDOM_TRIES):
        order = random.permutation(len(vol))
        length = np.searchsorted(kernels.running_sums(vol[order]), high, "right")
        subset = _completed(vol, order[:length], order[length:], low, high)
        if subset is not None:
            return subset
    return None


def _completed(vol: Floats, inside: Array, outside: Array, low: float, high: float) -> Array | None:
    """The nodes inside, brought up to `low` by exchanging one node or by adding one."""
    volume = kernels.total(vol[inside])
    if volume >= low:
        return inside

    spare = outside[:_EXCHANGE_NODES]
    spare = spare[np.argsort(vol[spare], kind="stable")]

    # The volume that a new node needs if one node leaves for it. In the last entry, none leaves.
    needed = low - volume + np.append(vol[inside[:_EXCHANGE_NODES]], 0)
    match = np.searchsorted(vol[spare], needed)
    matched_volume = np.append(vol[spare], np.inf)[match]
    fits = np.flatnonzero(matched_volume <= needed + (high - low))
    if not len(fits):
        return None

    leaving = fits[0]
    if leaving < len(needed) - 1:
        inside = np.delete(inside, leaving)
    return np.append(inside, spare[match[leaving]])


def _by_enumeration(vol: Floats, low: float, high: float) -> tuple[Array | None, bool]:
    """Meet in the middle over the distinct sums. Also says whether the search was complete."""
    if (vol == np.floor(vol)).all() and high < EXACT_SUMS:
        divisor = np.gcd.reduce(vol.astype(np.int64))
        highest_multiple = high // divisor * divisor
        if highest_multiple < low:
            return None, True

    left = _SubsetSums(vol, range(0, len(vol), 2), high)
    right = _SubsetSums(vol, range(1, len(vol), 2), high)
    match = np.searchsorted(right.sums, low - left.sums)
    totals = left.sums + np.append(right.sums, np.inf)[match]
    fits = np.flatnonzero(totals <= high)
    if not len(fits):
        return None, left.is_complete and right.is_complete

    members = left.members(fits[0]) + right.members(match[fits[0]])
    return np.array(members, int), True


class _Addition(NamedTuple):
    """How the sums arose when one more node was allowed."""

    node: int
    old_count: int
    origin: Array  # Each sum's index among the old sums, followed by the old sums plus the node.


class _SubsetSums:
    """The distinct subset sums of some nodes up to `high`, sorted, as far as the work allows."""

    def __init__(self, vol: Floats, nodes: range, high: float) -> None:
        self.sums = np.zeros(1)
        self.is_complete = True
        self._additions: list[_Addition] = []

        work = 0
        for node in nodes:
            old_count = len(self.sums)
            work += 2 * old_count + _NODE_OVERHEAD
            if work > _MAX_SUMS:
                self.is_complete = False
                break
            with_node = self.sums + vol[node]
            both = np.append(self.sums, with_node[with_node <= high])
            self.sums, origin = np.unique(both, return_index=True)
            self._additions.append(_Addition(node, old_count, origin))

    def members(self, index: int) -> list[int]:
        """The nodes that make up the sum at this index."""
        members = []
        for node, old_count, origin in reversed(self._additions):
            index = int(origin[index])
            if index >= old_count:
                members.append(node)
                index -= old_count
        return members
