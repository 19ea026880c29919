"""The Cut type."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Any, Literal

import numpy as np

from dsi._core.types import Array, Mask, Status
from dsi._model.problem import Answer


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Cut:
    """A cut, described by its side of smaller volume.

    A Cut is immutable, and equal to another with the same fields. Later releases can read its
    pickles.

    Attributes
    ----------
    conductance : float
        The weight that crosses in `direction`, over `volume`. It is measured afresh from `mask`,
        and never carried over from the search.
    mask : numpy.ndarray of bool
        Whether each node is on the side, in node order. It is read-only.
    nodes : numpy.ndarray
        The labels of the side. It is read-only.
    cut_out : float
        The weight that leaves the side.
    cut_in : float
        The weight that enters the side.
    direction : {"out", "in"}
        Which of those two weights is the bottleneck.
    volume : float
        The side's volume.
    balance : float
        The side's share of the whole volume, at most 0.5.
    lower_bound : float
        No cut that the call allowed has a lower conductance. It is 0 if nothing was proved.
    optimal : bool
        Whether this cut is proved to be the best that the call allowed.
    status : {"optimal", "finished", "time_limit", "stopped", "running"}
        How the search ended: with a proof, at the method's own end, at the time limit, or at the
        callback's request. Only a callback sees "running".
    history : tuple of float
        The value after each improvement. It falls strictly, and ends at `conductance`.

    See Also
    --------
    min_conductance : Find the best cut.
    measure_cut : Make a Cut from any set of nodes.

    Examples
    --------
    >>> import dsi
    >>> source = ["a", "b", "b", "c", "d", "d"]
    >>> target = ["b", "a", "c", "d", "c", "a"]
    >>> graph = dsi.Graph.from_edges(source, target, [5, 5, 1, 6, 6, 2])
    >>> cut = dsi.min_conductance(graph)
    >>> cut.nodes.tolist()
    ['a', 'b']
    >>> graph.labels[~cut.mask].tolist()  # the larger side
    ['c', 'd']
    >>> cut.conductance == cut.cut_out / cut.volume
    True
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
        self.mask.flags.writeable = False
        self.nodes.flags.writeable = False

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()  # Arrays come out of a pickle writeable.

    def to_dict(self) -> dict[str, Any]:
        """Give the fields as plain Python values.

        Returns
        -------
        dict
            Each field by name, with lists for the arrays and the history. JSON can hold it, if it
            can hold the labels.

        Examples
        --------
        >>> import json
        >>> import dsi
        >>> cut = dsi.min_conductance([[0, 3], [1, 0]])
        >>> text = json.dumps(cut.to_dict())
        >>> json.loads(text)["conductance"]
        0.25
        """
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        values["mask"] = self.mask.tolist()
        values["nodes"] = self.nodes.tolist()
        values["history"] = list(self.history)
        return values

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


def build_cut(
    answer: Answer,
    labels: Array,
    status: Status = "finished",
    lower_bound: float = 0.0,
    earlier: Iterable[float] = (),
) -> Cut:
    """The one place that makes a Cut. `earlier` are the values that led up to this one."""
    conductance = answer.conductance
    history = [value for value in earlier if conductance < value < math.inf]
    history.append(conductance)

    optimal = status == "optimal" or conductance == 0
    return Cut(
        conductance=conductance,
        mask=answer.mask,
        nodes=labels[answer.mask],
        cut_out=answer.cut_out,
        cut_in=answer.cut_in,
        direction=answer.direction,
        volume=answer.volume,
        balance=answer.volume / (answer.volume + answer.rest),
        lower_bound=conductance if optimal else min(lower_bound, conductance),
        optimal=optimal,
        status="optimal" if optimal else status,
        history=tuple(history),
    )
