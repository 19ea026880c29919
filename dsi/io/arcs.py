"""Validated arcs from matrices and edge arrays: the one form that a Graph is built from."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp

from dsi._core import kernels
from dsi._core.types import Array, Floats
from dsi._model.checks import as_floats, as_weights, warn
from dsi.messages import Message, Option

MAX_NODES = 2**31 - 2


@dataclass(frozen=True)
class Arcs:
    """A canonical CSR matrix of float64 weights, and what its container said of it.

    A loop may be negative, as in a rate matrix.
    """

    matrix: Any
    labels: Array
    directed: bool | None  # A plain matrix has None: it lists an undirected edge twice.
    node_weights: Any = None


def from_numbers(
    labels: Array, tails: Any, heads: Any, weights: Any, directed: bool | None
) -> Arcs:
    """Arcs between valid node numbers. Without weights, each counts 1."""
    n = len(labels)
    if weights is None:
        values: Floats = np.ones(len(tails))
    else:
        if np.shape(weights) != (len(tails),):
            raise ValueError(
                f"there are {len(tails)} arcs, but weights of shape {np.shape(weights)}"
            )

        def place(k: int) -> str:
            tail, head = labels[[tails[k], heads[k]]].tolist()
            return f"the weight of {tail!r} -> {head!r}"

        values = _as_weights(weights, place, lambda: np.equal(tails, heads))
    check_counts(n, len(tails))
    ends = np.ascontiguousarray(tails, np.int32), np.ascontiguousarray(heads, np.int32)
    values, index, ptr = kernels.group(n, *ends, values, kernels.Run())
    # With a 64-bit indptr, SciPy would widen the indices too.
    ptr = ptr.astype(np.int32) if len(index) < 2**31 else ptr
    matrix = sp.csr_array((values, index, ptr), shape=(n, n))
    matrix.sum_duplicates()
    return Arcs(matrix, labels, directed)


def from_matrix(matrix: Any, labels: Array | None = None) -> Arcs:
    """Row i, column j is the arc i -> j. The caller's arrays are only read."""
    shape = matrix.shape
    if len(shape) != 2 or shape[0] != shape[1]:
        raise ValueError(
            f"an adjacency matrix must be square, not of shape {shape}; "
            "for a list of arcs use Graph.from_edges"
        )
    n = shape[0]
    check_counts(n, 1)
    if labels is None:
        labels = np.arange(n, dtype=np.int64)
    if not sp.issparse(matrix):
        dense = _as_weights(
            matrix, lambda k: f"row {k // n}, column {k % n}", lambda: np.eye(n, dtype=bool)
        )
        rows, columns = np.nonzero(dense)
        return from_numbers(labels, rows, columns, dense[rows, columns], None)
    if matrix.format not in ("csr", "csc"):
        coo = checked_coo(matrix)
        return from_numbers(labels, coo.row, coo.col, coo.data, None)
    _check_compressed(matrix)

    def place(k: int) -> str:
        line = np.searchsorted(matrix.indptr, k, side="right") - 1
        names = ("row", "column") if matrix.format == "csr" else ("column", "row")
        return f"{names[0]} {line}, {names[1]} {matrix.indices[k]}"

    stored = matrix.indptr[-1]
    check_counts(n, stored)

    def is_loop() -> Array:
        lines = np.repeat(np.arange(n), np.diff(matrix.indptr))
        return np.asarray(matrix.indices[:stored] == lines)

    weights = _as_weights(matrix.data[:stored], place, is_loop)
    # A fresh container: the caller's may carry a stale "sorted" flag.
    container = sp.csr_array if matrix.format == "csr" else sp.csc_array
    clean = container((weights, matrix.indices[:stored], matrix.indptr), shape=shape).tocsr()
    if not clean.has_canonical_format:
        clean = clean.copy()
        clean.sum_duplicates()
    return Arcs(clean, labels, None)


def _as_weights(values: Any, place: Callable[[int], str], is_loop: Callable[[], Array]) -> Floats:
    weights = as_floats("weights", values)
    try:
        return as_weights("weights", weights, place)
    except ValueError:
        as_weights("weights", np.where(is_loop(), abs(weights), weights), place)
        return weights


def check_loops(arcs: Arcs) -> None:
    if arcs.matrix.data.min(initial=0) < 0:
        loops = arcs.matrix.diagonal()
        node = arcs.labels[[loops.argmin()]].tolist()[0]
        raise ValueError(
            Message(
                "weights must be at least 0, but the loop at {!r} is negative ({}); drop it, or "
                "for a rate matrix {}",
                node,
                loops.min(),
                Option("markov", text="use Graph.from_markov or read_graph with markov=True"),
            )
        )


def pattern_of(matrix: Any) -> Any:
    """Ones in place of the entries that are not 0, whatever their sign."""
    if sp.issparse(matrix):
        coo = checked_coo(matrix)
        summed = sp.csr_array(((coo.data != 0) * 1.0, (coo.row, coo.col)), shape=coo.shape)
        return summed.sign()
    sizes = np.abs(as_floats("weights", matrix))
    if absent := np.count_nonzero(np.isinf(sizes)):
        warn(f"{absent:,} cells of inf are read as no arc; replace them by 0 to confirm")
        sizes[np.isinf(sizes)] = 0
    return np.sign(sizes)


def as_edges(arcs: Arcs) -> Arcs:
    """A symmetric matrix as an undirected graph, in which each edge stands once."""
    return Arcs(sp.csr_array(sp.triu(arcs.matrix)), arcs.labels, False)


def checked_coo(matrix: Any) -> Any:
    if matrix.format in ("csr", "csc", "bsr"):
        _check_compressed(matrix)
    coo = matrix.tocoo()
    if not len(coo.row) == len(coo.col) == len(coo.data):
        raise ValueError("the COO matrix is corrupt: its arrays differ in length; rebuild it")
    for index, size in zip((coo.row, coo.col), coo.shape, strict=True):
        _check_indices("COO", index, size)
    return coo


def check_counts(nodes: int, arcs: int) -> None:
    if not 2 <= nodes <= MAX_NODES:
        need = "at least two" if nodes < 2 else f"at most {MAX_NODES:,}"
        raise ValueError(f"a graph needs {need} nodes, but this one has {nodes:,}")
    if arcs == 0:
        raise ValueError("the graph has no arcs of positive weight, so no cut has a conductance")


def _check_compressed(matrix: Any) -> None:
    """SciPy's own routines trust these arrays, and crash on bad ones."""
    name, ptr = matrix.format.upper(), matrix.indptr
    block_rows, block_columns = getattr(matrix, "blocksize", (1, 1))
    rows, columns = matrix.shape[::-1] if name == "CSC" else matrix.shape
    if (
        ptr.dtype.kind not in "iu"
        or ptr.shape != (rows // block_rows + 1,)
        or ptr[0] != 0
        or (ptr[1:] < ptr[:-1]).any()
        or ptr[-1] > min(len(matrix.indices), len(matrix.data))
    ):
        raise ValueError(
            f"the {name} matrix is corrupt: indptr must rise from 0 to the number of indices, "
            "with one step for each node; rebuild the matrix"
        )
    _check_indices(name, matrix.indices[: ptr[-1]], columns // block_columns)


def _check_indices(name: str, indices: Array, n: int) -> None:
    if indices.dtype.kind not in "iu" or (
        len(indices) and not 0 <= indices.min() <= indices.max() < n
    ):
        raise ValueError(
            f"the {name} matrix is corrupt: its indices must be integers from 0 to {n - 1}; "
            "rebuild the matrix"
        )


def to_incidence(edges: Any, nodes: Any, shape: tuple[int, int]) -> Any:
    """A CSR matrix of hyperedges by nodes, with a 1 where a hyperedge holds a node."""
    indices = np.asarray(edges, np.int64), np.asarray(nodes, np.int64)
    return sp.csr_array((np.ones(len(edges)), indices), shape=shape).sign()
