"""Validated arcs from matrices and edge arrays: the one form that a Graph is built from."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from dsi._core import kernels
from dsi._core.types import Array, Floats, Mask
from dsi._model.checks import as_floats, as_weights, warn
from dsi.io.sparse_checks import check_compressed, checked_coo
from dsi.messages import Message, Option

MAX_NODES = 2**31 - 2


@dataclass(frozen=True)
class Arcs:
    """A canonical CSR matrix of float64 weights, and what its container said of it.

    A loop may be negative, as in a rate matrix.
    """

    matrix: sp.csr_array
    labels: Array
    directed: bool | None  # None for a plain matrix, which lists an undirected edge twice.
    node_weights: Any = None  # As the user gave them, and not yet checked.


def from_numbers(
    labels: Array,
    tails: Array | list[int],
    heads: Array | list[int],
    weights: ArrayLike | None,
    directed: bool | None,
) -> Arcs:
    """Arcs between valid node numbers. Without weights, each counts 1."""

    def describe(arc: int) -> str:
        tail, head = labels[[tails[arc], heads[arc]]].tolist()
        return f"the weight of {tail!r} -> {head!r}"

    n = len(labels)
    if weights is None:
        values: Floats = np.ones(len(tails))
    elif np.shape(weights) != (len(tails),):
        raise ValueError(f"there are {len(tails)} arcs, but weights of shape {np.shape(weights)}")
    else:
        values = _checked_weights(weights, describe, lambda: np.equal(tails, heads))
    _check_node_count(n)
    check_has_arcs(len(tails))

    tail_array = np.ascontiguousarray(tails, np.int32)
    head_array = np.ascontiguousarray(heads, np.int32)
    values, indices, indptr = kernels.group(n, tail_array, head_array, values, kernels.Run())
    if len(indices) < 2**31:  # With a 64-bit indptr, SciPy would widen the indices too.
        indptr = indptr.astype(np.int32)
    matrix = sp.csr_array((values, indices, indptr), shape=(n, n))
    matrix.sum_duplicates()
    return Arcs(matrix, labels, directed)


def from_matrix(matrix: Array | sp.sparray, labels: Array | None = None) -> Arcs:
    """Row i, column j is the arc i -> j. The caller's arrays are only read."""
    shape = matrix.shape
    if len(shape) != 2 or shape[0] != shape[1]:
        raise ValueError(
            f"an adjacency matrix must be square, not of shape {shape}; "
            "for a list of arcs use Graph.from_edges"
        )
    _check_node_count(shape[0])
    if labels is None:
        labels = np.arange(shape[0], dtype=np.int64)

    if sp.issparse(matrix):
        return _from_sparse(matrix, labels)
    return _from_dense(matrix, labels)


def _from_dense(matrix: Array, labels: Array) -> Arcs:
    n = len(matrix)

    def describe(entry: int) -> str:
        return f"row {entry // n}, column {entry % n}"

    weights = _checked_weights(matrix, describe, lambda: np.eye(n, dtype=bool))
    rows, columns = np.nonzero(weights)
    return from_numbers(labels, rows, columns, weights[rows, columns], None)


def _from_sparse(matrix: sp.sparray, labels: Array) -> Arcs:
    if matrix.format in ("csr", "csc"):
        return Arcs(_canonical_csr(matrix), labels, None)
    coo = checked_coo(matrix)
    return from_numbers(labels, coo.row, coo.col, coo.data, None)


def _canonical_csr(matrix: sp.csr_array | sp.csc_array) -> sp.csr_array:
    """A checked matrix, which shares the caller's arrays if they need no change."""
    check_compressed(matrix)
    stored = matrix.indptr[-1]
    check_has_arcs(stored)
    indices = matrix.indices[:stored]

    def describe(entry: int) -> str:
        line = np.searchsorted(matrix.indptr, entry, side="right") - 1
        if matrix.format == "csr":
            return f"row {line}, column {indices[entry]}"
        return f"column {line}, row {indices[entry]}"

    def find_loops() -> Mask:
        lines = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
        return np.asarray(indices == lines)

    weights = _checked_weights(matrix.data[:stored], describe, find_loops)

    # Make a fresh container, since the caller's may carry a stale "sorted" flag.
    container = sp.csr_array if matrix.format == "csr" else sp.csc_array
    csr = container((weights, indices, matrix.indptr), shape=matrix.shape).tocsr()
    if not csr.has_canonical_format:
        csr = csr.copy()
        csr.sum_duplicates()
    return csr


def _checked_weights(
    values: ArrayLike, describe: Callable[[int], str], find_loops: Callable[[], Mask]
) -> Floats:
    """Finite floats, of which only loops may be negative. Loops are sought only if need be."""
    weights = as_floats("weights", values)
    try:
        as_weights("weights", weights, describe)
    except ValueError:
        as_weights("weights", np.where(find_loops(), abs(weights), weights), describe)
    return weights


def _check_node_count(count: int) -> None:
    if count < 2:
        raise ValueError(f"a graph needs at least two nodes, but this one has {count:,}")
    if count > MAX_NODES:
        raise ValueError(f"a graph needs at most {MAX_NODES:,} nodes, but this one has {count:,}")


def check_has_arcs(count: int) -> None:
    if count == 0:
        raise ValueError("the graph has no arcs of positive weight, so no cut has a conductance")


def check_loops(arcs: Arcs) -> None:
    """Refuse negative loops, which only a Markov chain may have."""
    if arcs.matrix.data.min(initial=0) < 0:
        loops = arcs.matrix.diagonal()
        node = label_at(arcs.labels, loops.argmin())
        as_chain = Option("markov", text="use Graph.from_markov or read_graph with markov=True")
        raise ValueError(
            Message(
                "weights must be at least 0, but the loop at {!r} is negative ({}); "
                "drop it, or for a rate matrix {}",
                node,
                loops.min(),
                as_chain,
            )
        )


def label_at(labels: Array, node: int) -> Hashable:
    """A node's label as a Python object, which prints without NumPy's type."""
    label: Hashable = labels[[node]].tolist()[0]
    return label


def pattern_of(matrix: Array | sp.sparray) -> Array | sp.csr_array:
    """Ones in place of the entries that are not 0, whatever their sign."""
    if sp.issparse(matrix):
        coo = checked_coo(matrix)
        ones = (coo.data != 0).astype(np.float64)
        return sp.csr_array((ones, (coo.row, coo.col)), shape=coo.shape).sign()

    magnitudes = np.abs(as_floats("weights", matrix))
    is_infinite = np.isinf(magnitudes)
    if is_infinite.any():
        count = np.count_nonzero(is_infinite)
        warn(f"{count:,} cells of inf are read as no arc; replace them by 0 to confirm")
        magnitudes[is_infinite] = 0
    return np.sign(magnitudes)


def as_edges(arcs: Arcs) -> Arcs:
    """A symmetric matrix as an undirected graph, in which each edge stands once."""
    return Arcs(sp.csr_array(sp.triu(arcs.matrix)), arcs.labels, directed=False)


def to_incidence(edges: ArrayLike, nodes: ArrayLike, shape: tuple[int, int]) -> sp.csr_array:
    """A matrix of hyperedges by nodes, in which hyperedge `edges[k]` holds node `nodes[k]`."""
    rows = np.asarray(edges, np.int64)
    columns = np.asarray(nodes, np.int64)
    counts = sp.csr_array((np.ones(len(rows)), (rows, columns)), shape=shape)
    return counts.sign()  # A node that is listed twice counts once.
