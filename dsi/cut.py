"""The Cut type."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Any, Literal

import numpy as np

from dsi._types import Array, Mask

Status = Literal["optimal", "finished", "time_limit", "stopped", "running"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Cut:
    """A cut, described by its side of smaller volume.

    Attributes
    ----------
    conductance
        The weight that crosses in `direction`, over `volume`. Computed afresh from `mask`.
    mask, nodes
        The side, as booleans in node order and as labels. Both are read-only arrays.
    cut_out, cut_in
        The weight that leaves the side, and the weight that enters it.
    direction
        Which of the two is the bottleneck: "out" or "in".
    volume, balance
        The side's volume, and its share of the whole.
    lower_bound, optimal
        No cut that the call allowed is below `lower_bound`; `optimal` says that this one meets it.
        They are 0 and False where nothing was proved.
    status
        "optimal", "finished" (the method ran to its end), "time_limit", "stopped" (by the
        callback), or "running" (as a callback sees it).
    history
        The value after each improvement. It falls strictly, and ends at `conductance`.
    """

    conductance: float
    mask: Mask
    nodes: Array
    cut_out: float
    cut_in: float
    direction: Literal["out", "in"]
    volume: float
    balance: float
    lower_bound: float
    optimal: bool
    status: Status
    history: tuple[float, ...]

    def __post_init__(self) -> None:
        self.mask.flags.writeable = self.nodes.flags.writeable = False

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()

    def to_dict(self) -> dict[str, Any]:
        """The fields as plain Python values, with lists for the arrays and the history."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        lists = {"mask": self.mask.tolist(), "nodes": self.nodes.tolist()}
        return values | lists | {"history": list(self.history)}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Cut) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash((self.conductance, self.volume))

    def __repr__(self) -> str:
        proof = "optimal" if self.optimal else f"lower bound {self.lower_bound:.3g}"
        return (
            f"<Cut: conductance {self.conductance:.6g} ({self.direction}), "
            f"{np.count_nonzero(self.mask):,} of {len(self.mask):,} nodes, {proof}>"
        )


def unproved_cut(
    mask: Mask,
    nodes: Array,
    weights: tuple[float, float],
    volume: float,
    total: float,
    earlier: Iterable[float],
) -> Cut:
    """A smaller side with these weights out and in, from a search that proves nothing."""
    leaving, entering = weights
    ratio = min(weights) / volume
    return Cut(
        conductance=ratio,
        mask=mask,
        nodes=nodes,
        cut_out=leaving,
        cut_in=entering,
        direction="out" if leaving <= entering else "in",
        volume=volume,
        balance=volume / total,
        lower_bound=0.0,
        optimal=ratio == 0,
        status="optimal" if ratio == 0 else "finished",
        history=(*(value for value in earlier if value > ratio), ratio),
    )
