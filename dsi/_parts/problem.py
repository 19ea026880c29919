"""The question of k parts as it was asked, and the partitions that answer it.

The user's shares become a floor and a ceiling in the kernels' units. As with cuts, the search only
proposes: a partition that claims to meet the constraints is checked here from scratch.
"""

import heapq
import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from dsi._core import kernels
from dsi._core.types import Array, Floats, Objective
from dsi._model.arithmetic import EQUAL_VOLUMES, MAX_SUM, SUM_ERROR
from dsi._model.model import Model
from dsi._model.problem import least_whole_volume
from dsi._parts.presets import CHOOSING, FLOORS
from dsi.messages import Message, Option

UNCONNECTED = Option("connected", False, "pass connected=False")


class Assignment(NamedTuple):
    """A part for each node, with the value of the objective."""

    part: Array
    shortfall: float  # It is infinite if the pins or connectedness are broken.
    value: float

    @property
    def score(self) -> tuple[float, float]:
        return self.shortfall, self.value


@dataclass(frozen=True)
class PartsProblem:
    """The fields of dsi_parts_problem, with the pins and the shares that the user gave."""

    digraph: kernels.Digraph
    k: int
    by_conductance: bool
    connected: bool
    floor: float
    ceiling: float
    shortfall_price: float
    pins: Array | None  # A node that is not pinned to a part has -1.
    min_balance: float | None
    max_balance: float | None

    @classmethod
    def ask(
        cls,
        model: Model,
        k: int,
        objective: Objective,
        min_balance: float | None,
        connected: bool,
        pins: Array | None,
        max_balance: float | None = None,
    ) -> "PartsProblem":
        """Raises ValueError for a balance that the volumes plainly cannot meet."""
        g = model.without_direction() if objective == "ncut" else model.digraph
        return cls(
            digraph=g,
            k=k,
            by_conductance=objective == "conductance",
            connected=connected,
            floor=_floor(model, k, min_balance),
            ceiling=_ceiling(model, max_balance),
            shortfall_price=_shortfall_price(g),
            pins=pins,
            min_balance=min_balance,
            max_balance=max_balance,
        )

    @classmethod
    def in_two(cls, g: kernels.Digraph, floor: float) -> "PartsProblem":
        """The least normalised cut of an undirected graph, with a floor that is only aimed at."""
        return cls(
            digraph=g,
            k=2,
            by_conductance=False,
            connected=False,
            floor=floor,
            ceiling=math.inf,
            shortfall_price=_shortfall_price(g),
            pins=None,
            min_balance=None,
            max_balance=None,
        )

    def with_floor(self, volume: float) -> "PartsProblem":
        """The problem with a floor of at least this volume."""
        return replace(self, floor=max(self.floor, volume))

    def is_met(self, shortfall: float) -> bool:
        """Whether a partition with this shortfall is an answer.

        A floor that the user did not give is only aimed at. But the kernels report one shortfall
        for the floor and the ceiling, so with a ceiling both must be met.
        """
        if self.min_balance or self.max_balance:
            return shortfall == 0
        return shortfall < math.inf

    def checked(self, found: Assignment) -> Assignment:
        """The same, with an infinite shortfall if it claims to meet a constraint that it breaks."""
        if self.is_met(found.shortfall) and not self.allows(found.part):
            return found._replace(shortfall=math.inf)
        return found

    def allows(self, part: Array) -> bool:
        """Whether a partition has k parts, and meets every constraint that the user gave."""
        volumes = np.bincount(part, self.digraph.vol, self.k)
        if self.min_balance and volumes.min() < self.floor * (1 - SUM_ERROR):
            return False
        if volumes.max() > self.ceiling * (1 + SUM_ERROR):
            return False

        if self.pins is not None:
            is_misplaced = (self.pins >= 0) & (self.pins != part)
            if is_misplaced.any():
                return False

        sizes = np.bincount(part, minlength=self.k)
        if not sizes.all():
            return False

        if self.connected:
            piece = kernels.connected_pieces(self.digraph, part, kernels.Run())
            return bool(piece.max() + 1 == self.k)
        return True

    @cached_property
    def neighbours(self) -> sp.csr_array:
        """A 1 for each pair of nodes that an arc joins, either way."""
        g = self.digraph
        # The older class narrows the indices to 32 bits, which csgraph needs in SciPy 1.11.
        narrowed = sp.csr_matrix((np.ones(len(g.adj)), g.adj, g.ptr), (g.n, g.n))
        return sp.csr_array(narrowed)


def balance_option(name: str, share: float) -> Option:
    """min_balance or max_balance for a message. A NumPy scalar shows as a plain number."""
    return Option(name, share, text=f"{name}={share}")


def _shortfall_price(g: kernels.Digraph) -> float:
    weight_per_volume = float(g.out_degree.sum()) / g.total
    return min(weight_per_volume, MAX_SUM)


def _floor(model: Model, k: int, min_balance: float | None) -> float:
    """The least volume of a part. Heavy nodes lower the usual floor, or rule out the user's."""
    vol = model.digraph.vol
    total = model.digraph.total
    share = FLOORS.usual_share / k if min_balance is None else min_balance
    floor = least_whole_volume(share, total) if model.whole_volumes else share * total

    has_heavy_nodes = vol.max() > total / k - floor  # Lighter nodes can always meet the floor.
    if has_heavy_nodes:
        if min_balance is None:
            spread_volumes = np.bincount(even_spread(vol, k), vol, k)
            floor = min(floor, spread_volumes.min())
        elif floor > _highest_floor(vol, k) * (1 + EQUAL_VOLUMES):
            raise ValueError(
                Message(
                    "no partition into {} parts can meet {}: the volumes of the nodes do not split "
                    "so evenly (the largest holds {:.1%}); lower {} or {}",
                    k,
                    balance_option("min_balance", min_balance),
                    vol.max() / total,
                    Option("min_balance"),
                    Option("k"),
                )
            )
    return max(float(floor), model.least_volume) * (1 - EQUAL_VOLUMES)


def _highest_floor(vol: Floats, k: int) -> float:
    """No partition meets a higher floor.

    For each j below k, the j heaviest nodes lie in at most j parts. The other k - j parts have only
    the remaining volume to share.
    """
    remaining_volumes = kernels.running_sums(np.sort(vol))[::-1][:k]
    other_parts = np.arange(k, 0, -1)
    return float((remaining_volumes / other_parts).min())


def _ceiling(model: Model, max_balance: float | None) -> float:
    if max_balance is None:
        return math.inf
    heaviest = model.digraph.vol.max()
    total = model.digraph.total
    ceiling = max_balance * total * (1 + EQUAL_VOLUMES)
    if heaviest > ceiling:
        raise ValueError(
            Message(
                "one node holds {:.1%} of the volume, so no partition can meet {}; raise it",
                heaviest / total,
                balance_option("max_balance", max_balance),
            )
        )
    return ceiling


def parts_under_ceiling(vol: Floats, max_balance: float, least_k: int) -> int:
    """A number of parts from `least_k` up that the nodes are seen to fit into."""
    ceiling = max_balance * vol.sum() * (1 + EQUAL_VOLUMES)
    k = least_k
    while k < len(vol) and np.bincount(even_spread(vol, k), vol).max() > ceiling:
        k = math.ceil(k * CHOOSING.growth_under_ceiling)
    return min(k, len(vol))


def even_spread(vol: Floats, k: int) -> Array:
    """k parts of nearly equal volume, without regard to the arcs."""
    part = np.full(len(vol), -1, np.int32)

    # The heavy nodes go one by one, the heaviest first, to the part that is lightest so far.
    heavy_count = min(FLOORS.heavy_nodes * k, len(vol))
    heavy = np.argpartition(-vol, heavy_count - 1)[:heavy_count]
    heavy = heavy[np.argsort(-vol[heavy], kind="stable")]
    heap = [(0.0, 0, number) for number in range(k)]  # A part's volume, nodes and number.
    for node in heavy:
        volume, size, number = heap[0]
        part[node] = number
        heapq.heapreplace(heap, (volume + vol[node], size + 1, number))
    heap.sort()
    volumes = np.array([volume for volume, _, _ in heap])
    numbers = np.array([number for _, _, number in heap])

    # The light nodes fill the lightest parts up to one level. They are laid end to end in node
    # order, and each goes to the part in whose stretch its middle lies.
    is_light = part < 0
    light = vol[is_light]
    level = ((np.cumsum(volumes) + light.sum()) / np.arange(1, k + 1)).min()
    stretch_ends = np.cumsum(np.maximum(level - volumes, 0))
    middles = np.cumsum(light) - light / 2
    stretch = np.searchsorted(stretch_ends, middles).clip(max=k - 1)
    part[is_light] = numbers[stretch]
    return part
