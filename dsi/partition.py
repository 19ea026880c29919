"""The Partition type."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp

from dsi._core import kernels
from dsi._core.types import Array, Floats, Status
from dsi._model.arithmetic import OUT_OF_RANGE, times_power
from dsi._model.cuttable import Cuttable, model_of
from dsi._model.model import Model

_FORMAT_VERSION = 1


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Partition:
    """Every node of a graph in one of k parts, numbered from 0. The arrays are read-only.

    Attributes
    ----------
    assignment, parts
        Each node's part, in node order; and the labels in each part.
    ncut
        The sum over the parts of the weight that leaves or enters a part, over its volume. An
        undirected edge counts once.
    conductances, volumes
        For each part: the lesser of the weights that leave and enter it, over its volume; and that
        volume. A part that nothing leaves has conductance 0, even without volume.
    flow
        The weight from each part to each part, as a `scipy.sparse.csr_array`.
    lower_bounds
        From `decompose`: the conductance proved inside each part, which is infinite for a part that
        has no cut. Otherwise None.
    status
        "finished", "optimal" (no allowed partition is better), "time_limit", "stopped" (by the
        callback), or "running" (as a callback sees it).
    scores
        Where the graph chose k or the floor: how several values of k scored, as columns that
        `pandas.DataFrame` takes. `clear_parts` counts the clear clusters that get a part to
        themselves, and `modularity` decides among equals. Otherwise None.
    """

    assignment: Array
    parts: tuple[Array, ...]
    ncut: float
    conductances: Floats
    volumes: Floats
    flow: Any
    lower_bounds: Floats | None
    status: Status
    scores: dict[str, Array] | None = None

    def __post_init__(self) -> None:
        arrays = self.assignment, *self.parts, self.conductances, self.volumes, self.lower_bounds
        for array in (*arrays, self.flow.data, *(self.scores or {}).values()):
            if array is not None:
                array.flags.writeable = False

    def to_dict(self) -> dict[str, Any]:
        """The fields as values that JSON can hold: `flow` as rows of [from, to, weight], and None
        for an infinite number. `scores` is left out if it is None."""
        flow, bounds = self.flow.tocoo(), self.lower_bounds
        arcs = zip(flow.row.tolist(), flow.col.tolist(), flow.data.tolist(), strict=True)
        scores = {name: column.tolist() for name, column in (self.scores or {}).items()}
        return {
            "format_version": _FORMAT_VERSION,
            "assignment": self.assignment.tolist(),
            "parts": [part.tolist() for part in self.parts],
            "ncut": _finite(self.ncut),
            "conductances": list(map(_finite, self.conductances.tolist())),
            "volumes": self.volumes.tolist(),
            "flow": list(map(list, arcs)),
            "lower_bounds": None if bounds is None else list(map(_finite, bounds.tolist())),
            "status": self.status,
        } | ({"scores": scores} if scores else {})

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Partition) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash((self.ncut, len(self.parts)))

    def __reduce__(self) -> tuple[Any, ...]:
        flow = self.flow.data, self.flow.indices, self.flow.indptr
        return _restore_v1, (vars(self) | {"flow": flow},)

    def __repr__(self) -> str:
        return (
            f"<Partition: {len(self.parts):,} parts of {len(self.assignment):,} nodes, "
            f"ncut {self.ncut:.6g}, conductance up to {self.conductances.max():.6g}>"
        )


def _finite(value: float) -> float | None:
    return value if value < math.inf else None


def _restore_v1(fields: dict[str, Any]) -> Partition:
    """Stored pickles name this function: keep its name and its arguments."""
    flow = sp.csr_array(fields["flow"], shape=(len(fields["parts"]),) * 2)
    return Partition(**fields | {"flow": flow})


def build_partition(
    graph: Cuttable, assignment: Array, status: Status = "finished", bounds: Floats | None = None
) -> Partition:
    """The one place that makes a Partition. Each number from 0 to the highest must be in use."""
    model, assignment = model_of(graph), assignment.astype(np.int64)
    sizes = np.bincount(assignment)
    between, inside = _flows(model, assignment.astype(np.int32), len(sizes))
    volumes = times_power(np.bincount(assignment, model.digraph.vol), -model.scale.volume)
    leaving, entering = between.sum(axis=1), between.sum(axis=0)
    flow = sp.csr_array(between + sp.dia_array((inside[None], [0]), shape=between.shape))
    flow.sort_indices()
    by_part = graph.labels[np.argsort(assignment, kind="stable")]
    return Partition(
        assignment=assignment,
        parts=tuple(np.split(by_part, np.cumsum(sizes)[:-1])),
        ncut=float(_ratios(leaving + entering * graph.directed, volumes).sum()),
        conductances=_ratios(np.minimum(leaving, entering), volumes),
        volumes=volumes,
        flow=flow,
        lower_bounds=bounds,
        status=status,
    )


def _flows(model: Model, part: Array, k: int) -> tuple[Any, Floats]:
    """The weights between different parts, and inside each, in the user's units."""
    g, run = model.digraph, kernels.Run()
    rows = g.ptr, g.adj, g.out
    ptr, others, place = kernels.merge_states(rows, part, k, run)
    weights = kernels.sum_flows(rows, np.ones(g.n), place, len(others) + 1, run)[1:]
    inner = g.ptr, g.adj, np.where(place == 0, rows[2], 0)
    inside = model.loops + kernels.sum_flows(inner, np.ones(g.n), g.adj, g.n, run)
    weights, inside = (times_power(x, -model.scale.weight) for x in (weights, inside))
    between = sp.csr_array((weights, others, ptr), shape=(k, k))
    return between, np.bincount(part, inside, k).astype(float)


def _ratios(weights: Floats, volumes: Floats) -> Floats:
    with np.errstate(divide="ignore", over="ignore"):
        ratios: Floats = np.divide(weights, volumes, out=np.zeros(len(weights)), where=weights > 0)
    if ((weights > 0) & (volumes > 0) & ((ratios == 0) | (ratios == math.inf))).any():
        raise ValueError(OUT_OF_RANGE)
    return ratios
