"""The Partition type."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp

from dsi._core.types import Array, Floats, Status
from dsi._model.cuttable import Cuttable, model_of
from dsi._model.part_measures import measure_parts

_FORMAT_VERSION = 1


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Partition:
    """Every node of a graph in one of k parts, numbered from 0.

    A Partition is immutable, its arrays are read-only, and it is equal to another with the same
    fields. Later releases can read its pickles.

    Attributes
    ----------
    assignment : numpy.ndarray of int
        Each node's part, in node order.
    parts : tuple of numpy.ndarray
        The labels in each part.
    ncut : float
        The normalised cut: the sum over the parts of the weight that leaves or enters a part,
        over its volume. An undirected edge counts once.
    conductances : numpy.ndarray of float
        For each part, the lesser of the weights that leave and enter it, over its volume. A part
        that nothing leaves has conductance 0, even without volume.
    volumes : numpy.ndarray of float
        The volume of each part.
    flow : scipy.sparse.csr_array
        The weight from each part (a row) to each part (a column), itself included.
    lower_bounds : numpy.ndarray of float or None
        From `decompose`, the conductance proved inside each part, which is infinite for a part
        that has no cut. Otherwise None.
    status : {"optimal", "finished", "time_limit", "stopped", "running"}
        As for a `Cut`. "optimal" means that no allowed partition is better.
    scores : dict of numpy.ndarray or None
        Where the graph chose k or the floor, how several values of k scored. Otherwise None. The
        columns, which `pandas.DataFrame` takes, are "k", "clear_parts" and "modularity". The
        second counts the clear clusters that get a part to themselves, and the third decides among
        equals.

    See Also
    --------
    cluster : Find parts.
    layers : Find parts that the arcs run through in order.
    measure_partition : Make a Partition from any clustering.

    Examples
    --------
    >>> import dsi
    >>> source = ["a", "b", "b", "c", "d", "d"]
    >>> target = ["b", "a", "c", "d", "c", "a"]
    >>> graph = dsi.Graph.from_edges(source, target, [5, 5, 1, 6, 6, 2])
    >>> partition = dsi.cluster(graph, 2)
    >>> [part.tolist() for part in partition.parts]
    [['a', 'b'], ['c', 'd']]
    >>> partition.flow.toarray().tolist()
    [[10.0, 1.0], [2.0, 12.0]]
    """

    assignment: Array
    parts: tuple[Array, ...]
    ncut: float
    conductances: Floats
    volumes: Floats
    flow: sp.csr_array
    # `| Any` stands for `| None`, as in typeshed. The caller knows which function made the
    # partition, and a type checker should not demand a test for None before each use.
    lower_bounds: Floats | Any
    status: Status
    scores: dict[str, Array] | Any = None

    def __post_init__(self) -> None:
        arrays = [self.assignment, *self.parts, self.conductances, self.volumes, self.flow.data]
        if self.lower_bounds is not None:
            arrays.append(self.lower_bounds)
        if self.scores is not None:
            arrays.extend(self.scores.values())
        for array in arrays:
            array.flags.writeable = False

    @property
    def backward(self) -> float:
        """The share of all the weight that runs from a higher part to a lower one."""
        flow = self.flow.tocoo()
        return float(flow.data[flow.row > flow.col].sum() / flow.data.sum())

    def to_dict(self) -> dict[str, Any]:
        """Give the fields as plain Python values.

        Returns
        -------
        dict
            "format_version", which is 1, and each field by name. "flow" has rows of from, to and
            weight. None stands for an infinite number, and "scores" is left out if it is None.
            JSON can hold it, if it can hold the labels.

        Examples
        --------
        >>> import json
        >>> import dsi
        >>> partition = dsi.measure_partition([[0, 3], [1, 0]], [0, 1])
        >>> text = json.dumps(partition.to_dict())
        >>> json.loads(text)["flow"]
        [[0, 1, 3.0], [1, 0, 1.0]]
        """
        flow = self.flow.tocoo()
        arcs = zip(flow.row.tolist(), flow.col.tolist(), flow.data.tolist(), strict=True)
        bounds = None
        if self.lower_bounds is not None:
            bounds = [finite_or_none(bound) for bound in self.lower_bounds.tolist()]

        values: dict[str, Any] = {
            "format_version": _FORMAT_VERSION,
            "assignment": self.assignment.tolist(),
            "parts": [part.tolist() for part in self.parts],
            "ncut": finite_or_none(self.ncut),
            "conductances": [finite_or_none(value) for value in self.conductances.tolist()],
            "volumes": self.volumes.tolist(),
            "flow": [list(arc) for arc in arcs],
            "lower_bounds": bounds,
            "status": self.status,
        }
        if self.scores:
            values["scores"] = {name: column.tolist() for name, column in self.scores.items()}
        return values

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Partition) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash((self.ncut, len(self.parts)))

    def __reduce__(self) -> tuple[Any, ...]:
        # Plain arrays keep the pickle independent of SciPy's version.
        flow = (self.flow.data, self.flow.indices, self.flow.indptr)
        return _restore_v1, (vars(self) | {"flow": flow},)

    def __repr__(self) -> str:
        parts = "1 part" if len(self.parts) == 1 else f"{len(self.parts):,} parts"
        return (
            f"<Partition: {parts} of {len(self.assignment):,} nodes, "
            f"ncut {self.ncut:.6g}, conductance up to {self.conductances.max():.6g}>"
        )


def finite_or_none(value: float) -> float | None:
    return value if value < math.inf else None


def _restore_v1(fields: dict[str, Any]) -> Partition:
    """Stored pickles name this function: keep its name and its arguments."""
    k = len(fields["parts"])
    flow = sp.csr_array(fields["flow"], shape=(k, k))
    return Partition(**(fields | {"flow": flow}))


def build_partition(
    graph: Cuttable, assignment: Array, status: Status = "finished", bounds: Floats | None = None
) -> Partition:
    """The one place that makes a Partition. Each number from 0 to the highest must be in use."""
    assignment = assignment.astype(np.int64)
    parts = labels_by_part(graph.labels, assignment)
    measures = measure_parts(model_of(graph), assignment, len(parts), graph.directed)
    return Partition(
        assignment=assignment,
        parts=parts,
        ncut=measures.ncut,
        conductances=measures.conductances,
        volumes=measures.volumes,
        flow=measures.flow,
        lower_bounds=bounds,
        status=status,
    )


def labels_by_part(labels: Array, assignment: Array) -> tuple[Array, ...]:
    """The labels in each part, in node order."""
    in_part_order = labels[np.argsort(assignment, kind="stable")]
    ends = np.cumsum(np.bincount(assignment))
    return tuple(np.split(in_part_order, ends[:-1]))
