"""Splitting off many pockets below a ratio at once, where a search would find them one by one.

Each node sends the ratio times its volume towards some hubs. What gets stuck marks every pocket
that holds no hub.
"""

import math

import numpy as np

from dsi._core import kernels
from dsi._core.types import FREE, OUT, Array, Mask
from dsi._cuts.presets import DEFAULT
from dsi._model.arithmetic import PROMISED_TOLERANCE
from dsi._parts.presets import DECOMPOSING
from dsi._runtime.seeds import Seeds

# Further flows, at lower rates, would keep only the best pocket.
_ONE_FLOW = DEFAULT.tuning.but("flows", max_rates=1).in_c
_UNREACHABLE_FLOORS = (0, math.inf)  # The kernel then returns the largest set that it finds.


def split_off_pockets(g: kernels.Digraph, ratio: float, unit: float, seeds: Seeds) -> Array | None:
    """The places of a split into some pockets and the rest, or None if there is no pocket.

    Little weight runs from higher places to lower ones. The ratio times `unit` is a conductance.
    """
    run = kernels.Run(seeds.next())
    # Strong hubs lie in no large pocket. But on uneven weights they are the heavy nodes, which
    # are pockets themselves. Random hubs leave most of those free.
    strong_hubs = kernels.hubs(g, DEFAULT.tuning.hubs._asdict(), ratio * unit, 1, run)
    random_hubs = seeds.random.random(g.n) < DECOMPOSING.random_hub_share

    splits = []
    for is_hub in (strong_hubs, random_hubs):
        splits.append(_behind_the_rest(g, is_hub, ratio, run))
        if not g.symmetric:
            place = _behind_the_rest(g.reversed(), is_hub, ratio, run)
            splits.append(place.max() - place)
    place = min(splits, key=lambda place: np.bincount(place).max())
    return place if place.any() else None


def _behind_the_rest(g: kernels.Digraph, is_hub: Mask, ratio: float, run: kernels.Run) -> Array:
    """A place from 1 up for each pocket that is hard to leave, and 0 for the rest."""
    roles = np.where(is_hub, OUT, FREE)
    is_stuck = kernels.best_subset(g, _UNREACHABLE_FLOORS, roles, ratio, _ONE_FLOW, run)
    if is_stuck is None:
        return np.zeros(g.n, np.int32)

    piece = kernels.connected_pieces(g, is_stuck, run)
    tails = np.repeat(piece, np.diff(g.ptr))
    leaving = np.bincount(tails, g.out * (tails != piece[g.adj]))
    volumes = np.bincount(piece, g.vol)
    pockets = np.unique(piece[is_stuck == 1])

    # Each pocket must be a cut below the ratio at its turn. They are cut off heaviest first, so the
    # lighter ones still belong to the other side. The loop runs the other way, and adds those up.
    place = np.zeros(len(volumes), np.int32)
    other_side = float(volumes.sum(where=~np.isin(np.arange(len(volumes)), pockets)))
    count = 0
    for pocket in pockets[np.argsort(volumes[pockets], kind="stable")].tolist():
        smaller_side = min(volumes[pocket], other_side)
        if leaving[pocket] < ratio * smaller_side * (1 - PROMISED_TOLERANCE):
            count += 1
            place[pocket] = count
        other_side += volumes[pocket]
    return place[piece]
