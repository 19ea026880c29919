"""The question of k parts as it was asked: its volumes, its pins, and what cannot be met."""

import heapq
import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.sparse import csgraph

from dsi._core import kernels
from dsi._core.types import Array, Floats, Objective
from dsi._model.arithmetic import EQUAL_VOLUMES, MAX_SUM
from dsi._model.model import Model
from dsi._model.problem import least_whole_volume
from dsi.messages import Option

UNCONNECTED = Option("connected", False, "pass connected=False")

_USUAL_SHARE = 1 / 4  # The floor is this much of an even share, unless the user gives one.
_SUM_ERROR = 1e-9  # A plain sum of volumes is right to this share.
_HEAVY_NODES = 8  # An even spread places so many nodes for each part one by one.


class Assignment(NamedTuple):
    part: Array
    shortfall: float  # It is infinite if the pins or connectedness are broken.
    value: float

    @property
    def score(self) -> tuple[float, float]:
        return self.shortfall, self.value


@dataclass(frozen=True)
class PartsProblem:
    """The fields of dsi_parts_problem."""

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
        g = model.without_direction() if objective == "ncut" else model.digraph
        shortfall_price = min(float(g.out_degree.sum()) / g.total, MAX_SUM)
        return cls(
            digraph=g,
            k=k,
            by_conductance=objective == "conductance",
            connected=connected,
            floor=_floor(model, k, min_balance),
            ceiling=_ceiling(model, max_balance),
            shortfall_price=shortfall_price,
            pins=pins,
            min_balance=min_balance,
            max_balance=max_balance,
        )

    def with_floor(self, volume: float) -> "PartsProblem":
        return replace(self, floor=max(self.floor, volume))

    def is_met(self, shortfall: float) -> bool:
        """A floor that the user did not give is only aimed at, unless there is a ceiling too."""
        return shortfall == 0 if self.min_balance or self.max_balance else shortfall < math.inf

    def checked(self, found: Assignment) -> Assignment:
        """With an infinite shortfall if it claims to meet a constraint that it breaks."""
        if not self.is_met(found.shortfall) or self.allows(found.part):
            return found
        return found._replace(shortfall=math.inf)

    def allows(self, part: Array) -> bool:
        volumes = np.bincount(part, self.digraph.vol, self.k)
        floor = self.floor * (1 - _SUM_ERROR) if self.min_balance else 0
        if volumes.min() < floor or volumes.max() > self.ceiling * (1 + _SUM_ERROR):
            return False
        if self.pins is not None and ((self.pins >= 0) & (self.pins != part)).any():
            return False
        if not np.bincount(part, minlength=self.k).all():
            return False
        if not self.connected:
            return True
        return bool(kernels.connected_pieces(self.digraph, part, kernels.Run()).max() + 1 == self.k)

    @cached_property
    def pattern(self) -> sp.csr_array:
        g = self.digraph
        # The older class narrows the indices to 32 bits, which csgraph needs in SciPy 1.11.
        return sp.csr_array(sp.csr_matrix((np.ones(len(g.adj)), g.adj, g.ptr), (g.n,) * 2))


def _floor(model: Model, k: int, min_balance: float | None) -> float:
    vol, total = model.digraph.vol, model.digraph.total
    share = _USUAL_SHARE / k if min_balance is None else min_balance
    floor = least_whole_volume(share, total) if model.whole_volumes else share * total
    if vol.max() > total / k - floor:  # Lighter nodes can meet any floor.
        if min_balance is None:
            floor = min(floor, np.bincount(even_spread(vol, k), vol, k).min())
        elif floor > _highest_floor(vol, k) * (1 + EQUAL_VOLUMES):
            raise ValueError(
                f"no partition into {k} parts can meet min_balance={min_balance}: the volumes of "
                f"the nodes do not split so evenly (the largest holds {vol.max() / total:.1%}); "
                "lower min_balance or k"
            )
    return max(float(floor), model.least_volume) * (1 - EQUAL_VOLUMES)


def _ceiling(model: Model, max_balance: float | None) -> float:
    if max_balance is None:
        return math.inf
    vol, total = model.digraph.vol, model.digraph.total
    ceiling = max_balance * total * (1 + EQUAL_VOLUMES)
    if vol.max() > ceiling:
        raise ValueError(
            f"one node holds {vol.max() / total:.1%} of the volume, so no partition can meet "
            f"max_balance={max_balance}; raise it"
        )
    return ceiling


def _highest_floor(vol: Floats, k: int) -> float:
    """The j heaviest nodes fill at most j parts, and the others share the rest."""
    rests = kernels.running_sums(np.sort(vol))[::-1][:k]
    return float((rests / np.arange(k, 0, -1)).min())


def even_spread(vol: Floats, k: int) -> Array:
    """The heavy nodes go one by one to the lightest part, and the others fill up in node order."""
    count = min(_HEAVY_NODES * k, len(vol))
    heavy = np.argpartition(-vol, count - 1)[:count]
    part, heap = np.full(len(vol), -1, np.int32), [(0.0, 0, a) for a in range(k)]
    for node in heavy[np.argsort(-vol[heavy], kind="stable")]:
        volume, members, part[node] = heap[0]
        heapq.heapreplace(heap, (volume + vol[node], members + 1, int(part[node])))
    volumes, _, order = map(np.array, zip(*sorted(heap), strict=True))
    light = vol[part < 0]
    level = ((np.cumsum(volumes) + light.sum()) / np.arange(1, k + 1)).min()
    ends = np.cumsum(np.maximum(level - volumes, 0))
    part[part < 0] = order[np.searchsorted(ends, np.cumsum(light) - light / 2).clip(max=k - 1)]
    return part


def check_constraints(problem: PartsProblem) -> None:
    """Raises ValueError for pins or connectedness that plainly cannot be met."""
    g, k = problem.digraph, problem.k
    pins = np.full(g.n, -1) if problem.pins is None else problem.pins
    if (free := np.count_nonzero(pins < 0)) < (open_parts := k - len(set(pins[pins >= 0]))):
        raise ValueError(
            f"the pins leave {free} nodes for the {open_parts} parts without a pin; pin fewer "
            "nodes, or lower k"
        )
    if not problem.connected:
        return
    count, piece = csgraph.connected_components(problem.pattern, directed=False)
    pairs = np.unique(np.column_stack([pins, piece])[pins >= 0], axis=0)
    if len(set(pairs[:, 0])) < len(pairs):
        raise ValueError(
            "no path joins two nodes that are pinned to one part; change the pins, or pass "
            "connected=False"
        )
    if count + len(pairs) - len(set(pairs[:, 1])) > k:
        raise ValueError(
            f"the graph falls into {count:,} pieces, isolated nodes included, and no connected "
            "part spans two; raise k, pass connected=False, or take graph.largest_component()"
        )


def with_joined_pins(problem: PartsProblem) -> PartsProblem | None:
    """Also pins shortest paths between the pins of each part. None if others are in the way."""
    if problem.pins is None or not problem.connected:
        return problem
    pins = problem.pins.copy()
    for part in np.flatnonzero(np.bincount(pins[pins >= 0]) > 1):
        usable = np.flatnonzero((pins < 0) | (pins == part))
        first, *others = np.flatnonzero(pins[usable] == part)
        _, before = csgraph.breadth_first_order(problem.pattern[usable][:, usable], first)
        for node in others:
            if before[node] < 0:
                return None
            while pins[usable[node := before[node]]] != part:
                pins[usable[node]] = part
    return replace(problem, pins=pins)


def unmet(problem: PartsProblem, shortfall: float, is_certain: bool) -> ValueError:
    verdict = "no partition meets" if is_certain else "found no partition that meets"
    asked = ["the pins"] * (problem.pins is not None) + ["connected=True"] * problem.connected
    if shortfall < math.inf or not asked:
        shares = {"min_balance": problem.min_balance, "max_balance": problem.max_balance}
        asked += [f"{name}={share}" for name, share in shares.items() if share]
    if problem.max_balance and problem.min_balance is None and shortfall < math.inf:
        asked.append("the usual floor, which min_balance=0 lifts,")
    return ValueError(
        f"{verdict} {' and '.join(asked)} with k={problem.k}; ask for less, or "
        f"{'change' if problem.max_balance else 'lower'} k"
    )
