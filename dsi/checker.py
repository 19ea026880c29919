"""Checks a certificate of dsi, which says that no allowed cut of a graph is below a bound.

Usage: python checker.py MATRIX CERTIFICATE [NODE_WEIGHTS]
The matrix is .mtx, .npz, .npy or text, and the node weights are text with one number a line.

This file shares no code with the solver. docs/proofs.md describes the format of a certificate.

Notation. cut(S) is the weight of the arcs that leave a set S of nodes, and vol(S) is the sum of its
nodes' volumes. The conductance of a cut is its weight over the volume of its smaller side.

What is checked. A certificate names a question, a cut and a bound B, and `check` confirms that:

1. the question allows the cut, whose conductance is measured here afresh;
2. no allowed cut is a *counterexample*: a smaller side S with cut(S) < B vol(S).

The proof of the second point is a tree of cases (section 6) or a routing of flows (section 7). Both
end in inequalities that must hold for all sets at once, which the tests of section 4 establish.

What is trusted. Each weight is the exact value of its double, and each decision is made in
integers. The proof's own numbers, SciPy's maximum flows and LAPACK's Cholesky factors are only
proposals: a wrong one can lead to a refusal, but not to a false verdict. The checker does trust
NumPy's sorting and indexing, SciPy's sparse matrices and strong components, and that doubles add
and multiply whole numbers exactly while all results stay below 2^53.

The sections are: 1. exact arithmetic, 2. the file, 3. the graph, 4. three tests for all sets at
once, 5. what a counterexample must look like, 6. trees, 7. routings, 8. the verdict, 9. the script.
To read from the top down, start with `check` in section 8.
"""

import json
import math
import sys
import zlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import IntEnum
from fractions import Fraction
from typing import BinaryIO, NamedTuple, TypeAlias

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csgraph

Exact: TypeAlias = NDArray[np.object_]  # Python's own integers, which cannot overflow.
Int64: TypeAlias = NDArray[np.int64]
Doubles: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]

# Limits of the format. They keep a small file from asking for endless memory or time.
MAX_HEADER_BYTES = 10_000
MAX_BYTES = 2**29
MAX_ENUMERATED = 16
MAX_FACTORISED = 4096
MAX_OPEN_SPLITS = 1024
LEAST_BOUND = Fraction(1, 2**1200)  # A lower one would only make the integers long.

# Two tolerances are part of the question. Neither applies to whole numbers with sums below 2^53.
TOLERANCE = Fraction(1, 10**9)  # A cut counts as optimal if the bound is within this share of it.
EQUAL_VOLUMES = Fraction(1, 10**12)  # The range of allowed volumes is wider by this share.


class Verdict(NamedTuple):
    """What a certificate shows, once it is checked.

    Attributes
    ----------
    conductance : fractions.Fraction
        The exact conductance of the certificate's cut.
    lower_bound : fractions.Fraction
        No cut that the question allows is below it.
    optimal : bool
        Whether the two are equal or, with real weights, within a relative 1e-9.
    direction : str
        The `direction` that was asked: "both", "out" or "in".
    min_balance : float
        The `min_balance` that was asked.
    question : str
        The whole question in words. The bound holds for that question alone.

    Examples
    --------
    >>> import dsi
    >>> graph = dsi.Graph([[0, 2], [1, 0]])
    >>> cut = dsi.min_conductance(graph, method="exact", certificate="pair.proof")
    >>> verdict = dsi.verify(graph, "pair.proof")
    >>> verdict.conductance, verdict.optimal
    (Fraction(1, 3), True)
    """

    conductance: Fraction
    lower_bound: Fraction
    optimal: bool
    direction: str
    min_balance: float
    question: str


def require(condition: bool | np.bool_, failure: str) -> None:
    """Refuse the certificate unless the condition holds."""
    if not condition:
        raise ValueError(failure)


# 1. Exact arithmetic ------------------------------------------------------------------------------


def to_integers(doubles: Doubles, scale: Fraction | int) -> Exact:
    """Each double times the scale, rounded down. There is no other rounding."""
    require(np.isfinite(doubles).all(), "a number is not finite")
    scale_numerator, scale_denominator = scale.as_integer_ratio()
    integers = []
    for double in doubles.tolist():
        numerator, denominator = double.as_integer_ratio()
        integers.append(numerator * scale_numerator // (denominator * scale_denominator))
    return np.array(integers, object)


def sums_by_place(places: Int64, values: Exact, size: int) -> Exact:
    """For each place from 0 to size - 1, the sum of the values that have this place."""
    sums = np.zeros(size, object)
    np.add.at(sums, places, values)
    return sums


def divide_up(dividend: int, divisor: int) -> int:
    """The quotient, rounded up."""
    return -(-dividend // divisor)


def divide_each_up(dividends: Exact, divisor: int) -> Exact:
    """Each quotient, rounded up."""
    quotients: Exact = -(-dividends // divisor)
    return quotients


def fraction_below(x: Fraction, max_denominator: int) -> Fraction:
    """The greatest fraction below x whose denominator is at most `max_denominator`.

    If the nearest such fraction is below x, it is the answer. Otherwise the answer is the one just
    before it in the Farey sequence. The fraction p / q comes just before a / b exactly if
    a q - b p = 1, with q as large as the limit allows.
    """
    nearest = x.limit_denominator(max_denominator)
    if nearest < x:
        return nearest
    a, b = nearest.as_integer_ratio()
    inverse = pow(a, -1, b)  # a q - b p = 1 needs q to equal this, modulo b.
    q = max_denominator - (max_denominator - inverse) % b
    p = (a * q - 1) // b
    return Fraction(p, q)


# 2. The file --------------------------------------------------------------------------------------
# This section refuses a file of another version, a field of the wrong type, and lists that are cut
# off or longer than declared. It establishes nothing else: every value in the file is still only a
# claim. Values that no proof reads are ignored.


class Header:
    """The line of JSON that states the question and the claim. Each field is read by its type."""

    def __init__(self, line: bytes) -> None:
        try:
            fields = json.loads(line)
        except (ValueError, RecursionError):
            raise ValueError("its header is damaged") from None
        require(isinstance(fields, dict), "its header is damaged")
        self._fields: dict[str, object] = fields

    def text(self, name: str, choices: tuple[str, ...]) -> str:
        value = self._fields.get(name)
        if not isinstance(value, str) or value not in choices:
            raise self._damaged(name)
        return value

    def flag(self, name: str) -> bool:
        value = self._fields.get(name)
        if not isinstance(value, bool):
            raise self._damaged(name)
        return value

    def number(self, name: str, greatest: float = sys.float_info.max) -> float:
        value = self._fields.get(name)
        if not isinstance(value, int | float) or not 0 <= value <= greatest:
            raise self._damaged(name)
        return float(value)

    def count(self, name: str) -> int:
        return self._as_count(name, self._fields.get(name))

    def counts(self, name: str, length: int) -> list[int]:
        values = self._fields.get(name)
        if not isinstance(values, list) or len(values) != length:
            raise self._damaged(name)
        return [self._as_count(name, value) for value in values]

    def fraction(self, name: str) -> Fraction:
        numerator, denominator = self.counts(name, 2)
        if denominator == 0:
            raise self._damaged(name)
        return Fraction(numerator, denominator)

    def _as_count(self, name: str, value: object) -> int:
        if not isinstance(value, int) or value < 0:
            raise self._damaged(name)
        return value

    def _damaged(self, name: str) -> ValueError:
        return ValueError(f"the field {name!r} of its header is damaged")


class Stream:
    """One of a certificate's three lists, which a proof reads from its start."""

    def __init__(self, name: str, content: memoryview, dtype: str) -> None:
        require(len(content) % np.dtype(dtype).itemsize == 0, f"its {name} are damaged")
        self._name = name
        self._values = np.frombuffer(content, dtype)
        self._position = 0

    def take(self, count: int) -> NDArray[np.generic]:
        """The next values. They are never more than the file holds."""
        start = self._position
        require(start + count <= len(self._values), f"its {self._name} end too early")
        self._position += count
        return self._values[start : self._position]


class Certificate:
    """The header of a certificate, and its three lists: integers, numbers and trees."""

    def __init__(self, path: str) -> None:
        first_line = b"dsi certificate 1\n"
        with open(path, "rb") as file:
            require(file.read(len(first_line)) == first_line, "it is no dsi certificate 1")
            self.header = Header(file.readline(MAX_HEADER_BYTES))
            integer_bytes, number_bytes, tree_bytes = self.header.counts("bytes", 3)
            body = decompress(file, integer_bytes + number_bytes + tree_bytes)
        tree_width = self.header.count("tree_width")
        require(tree_width in (1, 2, 4), "its trees are damaged")
        first_tree = integer_bytes + number_bytes
        self._integers = Stream("integers", body[:integer_bytes], "<u4")
        self._numbers = Stream("numbers", body[integer_bytes:first_tree], "<f8")
        self._trees = Stream("trees", body[first_tree:], f"<u{tree_width}")

    def read_integer(self) -> int:
        return int(self.read_integers(1)[0])

    def read_integers(self, count: int) -> Int64:
        """The next integers. None is negative, and each is below 2^32."""
        return self._integers.take(count).astype(np.int64)

    def read_set(self, n: int) -> Mask:
        """A set of n nodes, whose members are marked with 1."""
        members: Mask = self.read_integers(n) == 1
        return members

    def read_numbers(self, count: int, scale: Fraction) -> Exact:
        """The next numbers, times the scale. Rounding does no harm, since they are proposals."""
        return to_integers(self._numbers.take(count).astype(np.float64), scale)

    def read_tree(self, n: int) -> Int64:
        """A value for each of n nodes. None is negative."""
        return self._trees.take(n).astype(np.int64)


def decompress(file: BinaryIO, size: int) -> memoryview:
    """The rest of the file, which must unpack to this size. It reserves no memory in advance."""
    require(size <= MAX_BYTES, "it unpacks to more than 512 MiB")
    decompressor = zlib.decompressobj()
    body = bytearray()
    while not decompressor.eof:
        chunk = file.read(2**16)
        require(len(chunk) > 0, "it is cut off")
        try:
            body += decompressor.decompress(chunk, size + 1 - len(body))
        except zlib.error:
            raise ValueError("its compressed lists are damaged") from None
        require(len(body) <= size, "it is too long")
    require(len(body) == size, "it is cut off")
    return memoryview(body)


# 3. The graph -------------------------------------------------------------------------------------
# This section turns the user's graph into whole numbers, and refuses weights that are negative or
# not finite. It reads nothing from the proof.

KINDS = ("directed graph", "undirected graph", "directed hypergraph", "undirected hypergraph")


@dataclass(frozen=True)
class Arcs:
    """A digraph on the nodes 0 to n - 1, without loops or parallel arcs.

    The arcs are sorted by tail and then by head. Each has its reverse, if need be with weight 0.
    """

    n: int
    tails: Int64
    heads: Int64
    weights: Exact

    @staticmethod
    def from_list(n: int, tails: Int64, heads: Int64, weights: Exact) -> "Arcs":
        """Any list of arcs in this form. No cut changes, since no loop leaves a set."""
        proper = tails != heads
        keys = tails[proper] * n + heads[proper]
        reverse_keys = heads[proper] * n + tails[proper]
        sorted_keys, places = np.unique(np.append(keys, reverse_keys), return_inverse=True)
        sums = sums_by_place(places[: len(keys)], weights[proper], len(sorted_keys))
        return Arcs(n, sorted_keys // n, sorted_keys % n, sums)

    def find(self, tails: Int64, heads: Int64) -> Int64:
        """The places of the arcs between these nodes. Refuses a pair that is no arc."""
        keys = self.tails * self.n + self.heads
        places = np.searchsorted(keys, tails * self.n + heads)
        require((places < len(keys)).all(), "it uses an arc that the graph does not have")
        is_found = (self.tails[places] == tails) & (self.heads[places] == heads)
        require(is_found.all(), "it uses an arc that the graph does not have")
        return places

    def reverse_places(self) -> Int64:
        """For each arc, the place of its reverse."""
        return self.find(self.heads, self.tails)

    def reversed(self) -> "Arcs":
        """The digraph in which the weight that leaves a set is the weight that enters it here."""
        return replace(self, weights=self.weights[self.reverse_places()])

    def among(self, nodes: Mask) -> "Arcs":
        """The arcs with both ends in a set, whose nodes are numbered from 0 in their order."""
        number = np.cumsum(nodes, dtype=np.int64) - 1
        kept = nodes[self.tails] & nodes[self.heads]
        tails = number[self.tails[kept]]
        heads = number[self.heads[kept]]
        return Arcs(int(nodes.sum()), tails, heads, self.weights[kept])

    def out_degrees(self) -> Exact:
        return sums_by_place(self.tails, self.weights, self.n)


def sparse_matrix(rows: Int64, columns: Int64, values: ArrayLike, n: int) -> sp.csr_matrix:
    """An n by n matrix with the 32-bit indices that SciPy's graph routines need."""
    require(n < 2**31, "the graph has too many nodes")
    return sp.csr_matrix((values, (rows.astype(np.int32), columns.astype(np.int32))), (n, n))


class Graph:
    """A graph or a hypergraph as the user gave it, in whole numbers.

    Row e of the matrices `tails` and `heads` marks the nodes at the two ends of edge e. The edge
    leaves a set that holds one of its tails and lacks one of its heads. An arc has one of each. An
    undirected edge is two arcs, and all nodes of an undirected hyperedge are both tails and heads.

    Weights and volumes are multiplied by `scale`, the least power of two that makes all of them
    whole. That changes no conductance.
    """

    def __init__(
        self,
        tails: sp.csr_matrix,
        heads: sp.csr_matrix,
        weights: Doubles,
        node_weights: Doubles | None,
        kind: str,
    ) -> None:
        self.kind = kind
        self.n: int = tails.shape[1]
        self.tails = sp.csr_matrix(tails, dtype=np.int64)
        self.heads = sp.csr_matrix(heads, dtype=np.int64)
        self.has_node_weights = node_weights is not None

        given = np.unique(weights if node_weights is None else np.append(weights, node_weights))
        require((np.isfinite(given) & (given >= 0)).all(), "a weight is negative or not finite")
        self.scale: int = max((x.as_integer_ratio()[1] for x in given.tolist()), default=1)
        self.weights = to_integers(weights, self.scale)
        if node_weights is None:
            self.volumes = self._degrees()
        else:
            require(node_weights.shape == (self.n,), "the node weights are not one for each node")
            self.volumes = to_integers(node_weights, self.scale)
        self.total_volume: int = self.volumes.sum()
        require(np.count_nonzero(self.volumes) > 1, "the graph needs two nodes with volume")

    @staticmethod
    def of_matrix(matrix: sp.csr_matrix, kind: str, node_weights: Doubles | None) -> "Graph":
        """The graph in which row i and column j of the matrix hold the weight of the arc i -> j."""
        arcs = sp.csr_matrix(matrix, dtype=np.float64).tocoo()
        require(arcs.shape[0] == arcs.shape[1], "the matrix is not square")
        require("hypergraph" not in kind, f"it is for another kind of graph: {kind}")
        if kind == "undirected graph":
            require((arcs != arcs.T).nnz == 0, f"it is for another kind of graph: {kind}")
        single_nodes = sp.identity(arcs.shape[0], format="csr")
        return Graph(single_nodes[arcs.row], single_nodes[arcs.col], arcs.data, node_weights, kind)

    def _degrees(self) -> Exact:
        """The volumes without node weights: the weight of the edges that each node is an end of."""
        if "hypergraph" in self.kind:
            ends = (self.tails + self.heads).sign()  # A node counts once, even at both ends.
        elif self.kind == "directed graph":
            ends = self.tails + self.heads
        else:
            # An edge is listed from each of its ends. A loop is listed once, and counts twice.
            loops = self.tails.multiply(self.heads)
            ends = self.tails + loops
        ends = ends.tocoo()
        return sums_by_place(ends.col, self.weights[ends.row] * ends.data.astype(object), self.n)

    def has_whole_volumes(self) -> bool:
        """Whether the user's volumes are whole numbers that doubles add exactly."""
        are_whole = not (self.volumes % self.scale).any()
        return are_whole and self.total_volume < 2**53 * self.scale

    def has_whole_numbers(self) -> bool:
        """Whether the same holds for the weights too."""
        return self.scale == 1 and self.has_whole_volumes() and bool(self.weights.sum() < 2**53)

    def weight_leaving(self, nodes: Mask) -> int:
        """cut(S), straight from its definition."""
        has_tail_inside = self.tails @ nodes.astype(np.int64) > 0
        has_head_outside = self.heads @ (~nodes).astype(np.int64) > 0
        return int(self.weights[has_tail_inside & has_head_outside].sum())

    def arcs(self) -> Arcs:
        """A digraph whose lower bounds hold for this graph. For a plain graph, it is the graph.

        Each edge becomes the arcs tails -> inlet -> outlet -> heads, all with its weight. An inlet
        or an outlet is a new helper node without volume, unless one of the edge's own nodes can
        stand in for it.

        Take any set S. Put an inlet inside S if one of its tails is inside, and an outlet if its
        inlet and all of its heads are. Then just one arc of an edge leaves S if the edge does, and
        otherwise none. So the digraph has a set with the same cut and volume as S.
        """
        has_both_ends = (self.tails.getnnz(axis=1) > 0) & (self.heads.getnnz(axis=1) > 0)
        has_two_nodes = (self.tails + self.heads).getnnz(axis=1) > 1
        can_be_cut = has_both_ends & has_two_nodes & (self.weights > 0)
        tails = self.tails[can_be_cut]
        heads = self.heads[can_be_cut]
        weights = self.weights[can_be_cut]

        # A single tail is its own inlet, and a single head its own outlet. Of an undirected pair,
        # the first node u is the inlet and the second node v the outlet. Then tails -> inlet gives
        # the arc v -> u, and inlet -> outlet gives u -> v.
        most_without_helper = 2 if self.kind == "undirected hypergraph" else 1
        needs_inlet = tails.getnnz(axis=1) > most_without_helper
        needs_outlet = heads.getnnz(axis=1) > most_without_helper
        inlets = tails.indices[tails.indptr[:-1]].astype(np.int64)  # Each edge's first tail.
        outlets = heads.indices[heads.indptr[1:] - 1].astype(np.int64)  # Each edge's last head.
        first_outlet = self.n + int(needs_inlet.sum())
        n = first_outlet + int(needs_outlet.sum())
        inlets[needs_inlet] = np.arange(self.n, first_outlet)
        outlets[needs_outlet] = np.arange(first_outlet, n)

        # In these lists, `row` is an edge and `col` is one of its nodes.
        each_tail = tails.tocoo()
        each_head = heads[needs_outlet].tocoo()
        edge_of_head = np.flatnonzero(needs_outlet)[each_head.row]
        return Arcs.from_list(
            n,
            tails=np.concatenate([each_tail.col, inlets, outlets[edge_of_head]]),
            heads=np.concatenate([inlets[each_tail.row], outlets, each_head.col]),
            weights=np.concatenate([weights[each_tail.row], weights, weights[edge_of_head]]),
        )


# 4. Three tests for all sets at once --------------------------------------------------------------
# Each takes a digraph, and speaks of every set T of its nodes. For a vector x with a number for
# each node, x(T) is the sum over T. A result of False only means that nothing was shown.


def enumerate_sets(arcs: Arcs, linear: Exact, volumes: Exact) -> tuple[Exact, Exact]:
    """The values cut(T) + linear(T), and the volumes, of all 2^n sets T.

    The tables start with the empty set. Each node in turn doubles them, by joining every set so
    far. When node i joins T, the cut gains the out-degree of i, and loses the arcs between i and T
    in both directions.
    """
    require(arcs.n <= MAX_ENUMERATED, "an enumeration has too many nodes")
    weights = np.zeros((arcs.n, arcs.n), object)
    weights[arcs.tails, arcs.heads] = arcs.weights
    both_ways = weights + weights.T

    values = np.zeros(1, object)
    set_volumes = np.zeros(1, object)
    # There is a row for each node that has not had its turn: what it would add to each set so far.
    gains = (linear + arcs.out_degrees())[:, np.newaxis]
    for i in range(arcs.n):
        values = np.append(values, values + gains[0])
        set_volumes = np.append(set_volumes, set_volumes + volumes[i])
        gains_without_i = gains[1:]
        gains_with_i = gains_without_i - both_ways[i + 1 :, i, np.newaxis]
        gains = np.hstack([gains_without_i, gains_with_i])
    return values, set_volumes


def flow_shows(arcs: Arcs, supply: Exact, allowance: int) -> bool:
    """Whether a flow shows that cut(T) >= supply(T) - allowance, for every set T.

    Take any flow within the weights. Let a node's excess be its supply, plus the flow that enters
    it, less the flow that leaves it. The net flow out of T is supply(T) - excess(T), and that is at
    most cut(T). So it is enough that the positive excesses sum to at most the allowance.

    SciPy's flows have only 32 bits, so the flow is built in rounds, from coarse units to fine ones.
    Each round stays within the capacities that the rounds before it have left.
    """
    residual = arcs.weights
    excess = supply
    shortfall = np.maximum(excess, 0).sum() - allowance
    while shortfall > 0:
        # This round counts in units of 2^shift, of which the shortfall has fewer than 2^28.
        shift = max(int(shortfall).bit_length() - 28, 0)
        flow = propose_flow(arcs, residual, excess, shift)
        net_inflow = np.zeros(arcs.n, np.int64)
        np.add.at(net_inflow, arcs.heads, flow)
        np.subtract.at(net_inflow, arcs.tails, flow)
        excess = excess + (net_inflow.astype(object) << shift)

        shortfall_before = shortfall
        shortfall = np.maximum(excess, 0).sum() - allowance
        if shortfall <= 0:
            break
        if 2 * shortfall > shortfall_before:  # Finer units would not make up for so much.
            return False
        freed = flow[arcs.reverse_places()] - flow  # A later round may send a flow back.
        residual = residual + (freed.astype(object) << shift)
    return True


def propose_flow(arcs: Arcs, residual: Exact, excess: Exact, shift: int) -> Int64:
    """A flow on each arc, from positive excesses to negative ones, in units of 2^shift.

    All that the caller relies on is the last line: each flow lies between 0 and the arc's residual
    capacity, whatever SciPy returns.
    """
    arc_count = len(arcs.tails)
    if arc_count == 0:
        return np.zeros(0, np.int64)
    source = arcs.n
    sink = arcs.n + 1
    nodes = np.arange(arcs.n)
    tails = np.concatenate([arcs.tails, np.full(arcs.n, source), nodes])
    heads = np.concatenate([arcs.heads, nodes, np.full(arcs.n, sink)])
    exact = np.concatenate([residual, np.maximum(excess, 0), np.maximum(-excess, 0)])
    # The cap is above any flow that is needed, and two opposite capacities still fit in 32 bits.
    capacities = np.minimum(exact >> shift, 2**29).astype(np.int32)
    is_open = capacities > 0
    network = sparse_matrix(tails[is_open], heads[is_open], capacities[is_open], arcs.n + 2)
    proposed = csgraph.maximum_flow(network, source, sink).flow[arcs.tails, arcs.heads]
    flow: Int64 = np.asarray(proposed, np.int64).ravel().clip(0, capacities[:arc_count])
    return flow


def quadratic_shows(
    arcs: Arcs, volumes: Exact, mu: int, y: Exact, linear: Exact, constant: int
) -> bool:
    """Whether a factorisation shows that q(T) > 0 for every set T, where

        q(T) = cut(T) + mu vol(T)^2 + linear(T) + constant.

    Let s be the vector of zeros and ones that marks T, and let z = (s, 1). An arc i -> j leaves T
    if s_i (1 - s_j) = 1, so q(T) is a quadratic form in z. Adding y_i (s_i^2 - s_i) changes none of
    its values, but a good y makes its matrix positive definite.

    The matrix is divided by a power of two and rounded down, so that its entries have about 57
    bits, which leaves room in 64 for what follows. As z has no negative entry, rounding down can
    only lower the form.
    """
    n = arcs.n
    require(0 < n <= MAX_FACTORISED, "a quadratic leaf has no free nodes, or too many")
    of_pairs = -arcs.weights  # The coefficients of s_i s_j, apart from those with mu.
    of_squares = y
    of_singles = linear + arcs.out_degrees() - y
    largest = max(abs(np.concatenate([of_pairs, of_squares, of_singles])).max(), abs(constant))
    largest += abs(mu) * volumes.max() ** 2
    shift = max(largest.bit_length() - 57, 0)

    matrix = np.zeros((n + 1, n + 1), np.int64)
    for i in range(n):
        matrix[i, :n] = (mu * volumes[i] * volumes) >> shift
    nodes = np.arange(n)
    matrix[arcs.tails, arcs.heads] += (of_pairs >> shift).astype(np.int64)
    matrix[nodes, nodes] += (of_squares >> shift).astype(np.int64)
    matrix[nodes, n] = (of_singles >> shift).astype(np.int64)
    matrix[n, n] = constant >> shift
    return form_is_positive(matrix + matrix.T)  # The symmetric matrix has twice the form.


def form_is_positive(matrix: Int64) -> bool:
    """Whether z' M z > 0 is shown for every vector z of zeros and ones that ends in 1.

    M is the matrix, whose entries are below 2^59 in size. For any matrix R, let E = M - R R'. Then
    z' M z = |R' z|^2 + z' E z >= z' E z. That is a sum of entries of E, among them the last. So it
    is enough that the last entry of E outweighs all the negative ones.

    R is a Cholesky factor of M without its last column. That leaves E near 0, apart from its last
    entry.
    """
    try:
        factor = np.linalg.cholesky(matrix.astype(np.float64))[:, :-1]
    except np.linalg.LinAlgError:
        return False

    # R is defined as 2^10 H + L / 2^10, with whole numbers H and L that are small enough for exact
    # products in doubles. The squared length of a row of H is checked to be at most 2^40. That of a
    # row of L is at most 2^50, since it has up to 2^12 entries of size at most 2^19. By Cauchy and
    # Schwarz, no partial sum in a product of two rows then exceeds 2^50.
    high = np.rint(factor / 2**10)
    low = np.rint((factor / 2**10 - high) * 2**20)
    if not (high * high).sum(axis=1).max() <= 2**40:
        return False
    high_high = (high @ high.T).astype(np.int64)
    high_low = (high @ low.T).astype(np.int64)
    low_low = (low @ low.T).astype(np.int64)

    # R R' = 2^20 H H' + H L' + L H' + L L' / 2^20. Rounding the last term up rounds E down.
    # The product is below 2^61 in size, so E fits in 64 bits.
    product = (high_high << 20) + high_low + high_low.T + (low_low >> 20) + 1
    error = matrix - product
    negative_sum = error[error < 0].sum(dtype=object)
    return bool(int(error[-1, -1]) + negative_sum > 0)


# 5. What a counterexample must look like ----------------------------------------------------------


class VolumeRange(NamedTuple):
    """The volumes from `low` to `high`, both included."""

    low: int
    high: int


@dataclass(frozen=True)
class Counterexamples:
    """What is known of every counterexample S within some range of volumes."""

    low: int  # low <= vol(S) <= high
    high: int
    rate: Fraction  # cut(S) <= rate vol(S)
    max_cut: int  # cut(S) <= max_cut

    @property
    def are_impossible(self) -> bool:
        return self.low > self.high

    def ceiling(self, theta: int, mu: int = 0) -> int:
        """A number N such that cut(S) - theta vol(S) + mu vol(S)^2 <= N for every counterexample.

        So a proof may choose theta and mu, and need only show that this expression exceeds N.

        Put either upper limit of cut(S) in its place. With mu >= 0 the result is a convex function
        of the volume, which is greatest at one end of the range. Each limit gives a valid N.
        """
        require(mu >= 0, "a quadratic leaf has a negative mu")
        by_rate = []
        by_max_cut = []
        for volume in (self.low, self.high):
            other_terms = -theta * volume + mu * volume**2
            by_rate.append(math.ceil(self.rate * volume) + other_terms)
            by_max_cut.append(self.max_cut + other_terms)
        return min(max(by_rate), max(by_max_cut))


class Claim:
    """The claim that no set S with an allowed volume has cut(S) < bound vol(S).

    It speaks of the digraph of `Graph.arcs`. The weights and the bound are all multiplied by one
    large number. That leaves the claim as it is, and lets the proof's numbers be rounded to whole
    ones with next to no loss.
    """

    def __init__(self, graph: Graph, bound: Fraction, certificate: Certificate) -> None:
        # Rounding theta, which is about the bound, costs up to one unit for each unit of volume.
        # These factors keep that loss near 2^-64 of a cut.
        magnification = graph.total_volume * math.ceil(1 / bound) * 2**64
        arcs = graph.arcs()
        self.arcs = replace(arcs, weights=arcs.weights * magnification)
        self.volumes = np.append(graph.volumes, np.zeros(arcs.n - graph.n, object))
        self.bound = bound * magnification
        self.certificate = certificate

        # These convert the proof's numbers to the units here. Any values would be sound.
        header = certificate.header
        self._per_weight = header.fraction("weight_unit") * graph.scale * magnification
        self._per_volume = header.fraction("volume_unit") * graph.scale
        require(self._per_volume > 0, "its unit of volume is 0")

        # A cut weighs the out-degrees of its nodes, less both arcs of each pair inside it. So what
        # divides all of those divides every cut, and also on the reversed arcs. It is not 0,
        # since the bound is positive and the certificate's own cut weighs at least that much.
        both_ways = self.arcs.weights + self.arcs.reversed().weights
        self._cut_divisor = math.gcd(*self.arcs.out_degrees(), *both_ways)
        self._volume_divisor = math.gcd(*self.volumes)
        self._lightest_cut = self._least_cut_weight()

    def _least_cut_weight(self) -> int:
        """A weight that no cut with volume on both sides is below, in either direction.

        If all nodes with volume reach each other, some arc of positive weight leaves every such
        side. Otherwise a cut may weigh 0.
        """
        arcs = self.arcs
        positive = arcs.weights > 0
        links = sparse_matrix(
            arcs.tails[positive], arcs.heads[positive], positive[positive], arcs.n
        )
        _, component = csgraph.connected_components(links, connection="strong")
        if len(np.unique(component[self.volumes > 0])) > 1:
            return 0
        return int(arcs.weights[positive].min())

    def counterexamples(self, volumes: VolumeRange) -> Counterexamples:
        """What whole numbers imply for a counterexample with a volume in this range.

        Its cut is p times the cuts' divisor, and its volume q times the volumes' divisor, where q
        is limited by the range. Its ratio is below the bound, and so at most the greatest such
        fraction below the bound. That turns a strict inequality into a weak one with a lower rate.
        """
        unit = Fraction(self._cut_divisor, self._volume_divisor)
        greatest_q = max(volumes.high // self._volume_divisor, 1)
        rate = unit * fraction_below(self.bound / unit, greatest_q)

        # lightest <= cut(S) <= rate vol(S), so the volume cannot be very small.
        low = volumes.low
        if rate > 0:
            low = max(low, math.ceil(self._lightest_cut / rate))
        elif self._lightest_cut > 0:
            low = volumes.high + 1  # A counterexample would weigh 0, and no cut does.

        low = divide_up(low, self._volume_divisor) * self._volume_divisor
        high = volumes.high // self._volume_divisor * self._volume_divisor
        # cut(S) <= rate high, and it is a multiple of the cuts' divisor.
        max_cut = rate * high // self._cut_divisor * self._cut_divisor
        return Counterexamples(low, high, rate, max_cut)

    def read_weights(self, count: int) -> Exact:
        return self.certificate.read_numbers(count, self._per_weight)

    def read_volume(self) -> int:
        return int(self.certificate.read_numbers(1, self._per_volume)[0])

    def read_theta(self) -> int:
        """A weight per volume."""
        return int(self.certificate.read_numbers(1, self._per_weight / self._per_volume)[0])

    def read_mu(self) -> int:
        """A weight per squared volume."""
        return int(self.certificate.read_numbers(1, self._per_weight / self._per_volume**2)[0])


# 6. Trees -----------------------------------------------------------------------------------------
# A tree divides the sets into ever smaller cases. This section refuses a tree that ends early, and
# one with a leaf whose test does not rule out every counterexample.

# The roles of a node in a case.
OUTSIDE = 0
INSIDE = 1
FREE = 2


class Token(IntEnum):
    """The codes of a tree's nodes. A code from FIRST_NODE on branches on a node of the graph."""

    EMPTY_LEAF = 0
    ENUMERATION_LEAF = 1
    FLOW_LEAF = 2
    QUADRATIC_LEAF = 3
    SPLIT_VOLUMES = 4
    EXCLUDE_HEAVY_NODES = 5
    THIN_ARCS = 6
    FIRST_NODE = 7


@dataclass(frozen=True)
class Case:
    """The sets that hold all INSIDE nodes and no OUTSIDE node, and have a volume in a range."""

    roles: NDArray[np.uint8]
    volumes: VolumeRange
    thinned: Arcs  # The arcs for quadratic leaves. None is heavier than it is in the graph.

    def with_role(self, nodes: int | Mask, role: int) -> "Case":
        roles = self.roles.copy()
        roles[nodes] = role
        return replace(self, roles=roles)


def check_tree(claim: Claim, arcs: Arcs, allowed: VolumeRange) -> None:
    """Establish that no set with an allowed volume is a counterexample on these arcs.

    The first case holds all such sets. A case is taken off the stack only to be replaced by cases
    that cover it, or because it is shown to hold no counterexample. So none is left at the end.
    """
    stack = [Case(np.full(arcs.n, FREE, np.uint8), allowed, arcs)]
    while stack:
        # A sensible tree branches on each node at most once on any path.
        require(len(stack) <= arcs.n + MAX_OPEN_SPLITS, "its tree is too deep")
        require(len(stack) * arcs.n < MAX_BYTES, "its tree is too deep")
        case = stack.pop()
        token = claim.certificate.read_integer()
        if token <= Token.QUADRATIC_LEAF:
            require(leaf_is_closed(claim, arcs, case, token), "a leaf does not close")
        else:
            stack += reversed(subcases(claim, arcs, case, token))  # The first comes next.


def subcases(claim: Claim, arcs: Arcs, case: Case, token: int) -> list[Case]:
    """Cases that together hold every set of this case, in the order in which the proof has them."""
    low, high = case.volumes
    if token == Token.SPLIT_VOLUMES:
        # Volumes are whole numbers, so none lies between the two ranges. If the middle is
        # outside the case's range, one of them is wider than need be, which is sound.
        middle = claim.read_volume()
        upper = replace(case, volumes=VolumeRange(middle + 1, high))
        lower = replace(case, volumes=VolumeRange(low, middle))
        return [upper, lower]

    if token == Token.EXCLUDE_HEAVY_NODES:
        # No set of the case holds a node that alone has more than its greatest volume. If such a
        # node was INSIDE, the case was empty, and anything covers it.
        return [case.with_role(claim.volumes > high, OUTSIDE)]

    if token == Token.THIN_ARCS:
        # The sets stay the same. Quadratic leaves will use these weights between free nodes, which
        # can only lower a cut, even if they are negative.
        proposed = claim.read_weights(len(arcs.tails))
        thinned = replace(arcs, weights=np.minimum(proposed, arcs.weights))
        return [replace(case, thinned=thinned)]

    # Every set either holds the node or does not. If it was fixed already, that only adds sets.
    node, is_inside_first = divmod(token - Token.FIRST_NODE, 2)
    require(node < arcs.n, "it branches on a node that the graph does not have")
    inside = case.with_role(node, INSIDE)
    outside = case.with_role(node, OUTSIDE)
    return [inside, outside] if is_inside_first else [outside, inside]


def leaf_is_closed(claim: Claim, arcs: Arcs, case: Case, token: int) -> bool:
    """Whether the test that the token names shows that the case holds no counterexample.

    Each set S of the case consists of the INSIDE nodes and a set T of free nodes. Then

        vol(S) = fixed_volume + vol(T)
        cut(S) = fixed_cut + linear(T) + the cut of T among the free nodes alone

    so the tests of section 4, which range over all T, cover every S.
    """
    is_free = case.roles == FREE
    free_volumes = claim.volumes[is_free]
    fixed_volume = claim.volumes[case.roles == INSIDE].sum()
    low = max(case.volumes.low, fixed_volume)
    high = min(case.volumes.high, fixed_volume + free_volumes.sum())
    counterexamples = claim.counterexamples(VolumeRange(low, high))

    # The leaf's numbers are read even if they are not needed, so that the next leaf finds its own.
    theta = claim.read_theta() if token in (Token.FLOW_LEAF, Token.QUADRATIC_LEAF) else 0
    mu = claim.read_mu() if token == Token.QUADRATIC_LEAF else 0
    y = claim.read_weights(len(free_volumes) if token == Token.QUADRATIC_LEAF else 0)
    if counterexamples.are_impossible:
        return True
    if token == Token.EMPTY_LEAF:
        return False

    fixed_cut, linear = terms_of_fixed_nodes(arcs, case.roles)
    if token == Token.ENUMERATION_LEAF:
        values, volumes = enumerate_sets(arcs.among(is_free), linear, free_volumes)
        return none_is_among(counterexamples, fixed_cut + values, fixed_volume + volumes)

    # It is enough that cut(S) - theta vol(S) + mu vol(S)^2 - ceiling > 0 for every S. In terms of
    # T, the left side is the cut among the free nodes + mu vol(T)^2 + linear(T) + constant.
    linear = linear + (2 * mu * fixed_volume - theta) * free_volumes
    constant = fixed_cut - theta * fixed_volume + mu * fixed_volume**2
    constant -= counterexamples.ceiling(theta, mu)
    if token == Token.FLOW_LEAF:
        # Here mu is 0, and a whole number is above 0 if it is at least 1.
        return flow_shows(arcs.among(is_free), supply=-linear, allowance=constant - 1)
    return quadratic_shows(case.thinned.among(is_free), free_volumes, mu, y, linear, constant)


def terms_of_fixed_nodes(arcs: Arcs, roles: NDArray[np.uint8]) -> tuple[int, Exact]:
    """The part of cut(S) from arcs with a fixed end: a constant, and a term for each free node.

    The constant is the cut of the INSIDE nodes alone. A free node that joins them adds its arcs to
    OUTSIDE nodes, and takes off the arcs that it gets from INSIDE nodes.
    """
    leaves_inside = (roles[arcs.tails] == INSIDE) & (roles[arcs.heads] != INSIDE)
    enters_outside = roles[arcs.heads] == OUTSIDE
    added = sums_by_place(arcs.tails[enters_outside], arcs.weights[enters_outside], arcs.n)
    taken_off = sums_by_place(arcs.heads[leaves_inside], arcs.weights[leaves_inside], arcs.n)
    is_free = roles == FREE
    return arcs.weights[leaves_inside].sum(), added[is_free] - taken_off[is_free]


def none_is_among(counterexamples: Counterexamples, cuts: Exact, volumes: Exact) -> bool:
    """Whether none of the sets with these cuts and volumes fits the description."""
    rate = counterexamples.rate
    is_light = cuts * rate.denominator <= volumes * rate.numerator
    return not any(counterexamples.low <= v <= counterexamples.high for v in volumes[is_light])


# 7. Routings --------------------------------------------------------------------------------------
# A routing shows that all cuts are heavy by sending flow across all of them at once. This section
# refuses a tree with a cycle, a load above an arc's weight, and flows that are too small.


def check_routing(claim: Claim, is_mirrored: bool, allowed: VolumeRange) -> None:
    """Establish that no cut with an allowed smaller side is a counterexample, in either direction.

    The proof names a set of nodes, the core, and gives each of them two demands a and b. Other
    nodes have demands of 0. Let X be any set of nodes, and Y the rest.

    1. `mean_loads` finds loads on the core's arcs. Those on the arcs from X to Y add up to at least
       min(a(X), b(Y)) - missed. `detour_changes` changes them in a way that keeps this true.
    2. What the loads leave of the weights is the rest. Let rest(X) be that from X to Y. A detour
       may make a load negative, and weight = load + rest holds all the same.
    3. One flow shows that rest(X) >= theta vol(X) - a(X) - allowance. A second, on the reversed
       arcs, shows that rest(X) >= theta vol(Y) - b(Y) - allowance.
    4. cut(X) is the loads plus the rest. Whichever of a(X) and b(Y) is less cancels, and leaves
       cut(X) >= theta min(vol(X), vol(Y)) - missed - allowance.

    The allowance is chosen so that -missed - allowance is the counterexamples' ceiling plus 1. The
    smaller volume of an allowed cut is in the allowed range, so that cut has
    cut - theta vol > ceiling, and is no counterexample.
    """
    certificate = claim.certificate
    in_core = certificate.read_set(claim.arcs.n)
    core = claim.arcs.among(in_core)
    root_count = certificate.read_integer()
    shares = certificate.read_integers(root_count).tolist()
    theta = claim.read_theta()
    a = claim.read_weights(core.n)
    b = None if is_mirrored else claim.read_weights(core.n)
    require(theta >= 0, "its routing has a negative rate")

    loads, missed = mean_loads(certificate, core, shares, a, b)
    loads = loads + detour_changes(claim, core)
    rest_weights = claim.arcs.weights.copy()
    rest_weights[in_core[claim.arcs.tails] & in_core[claim.arcs.heads]] -= loads
    require((rest_weights >= 0).all(), "its routing overloads an arc")
    rest = replace(claim.arcs, weights=rest_weights)

    counterexamples = claim.counterexamples(allowed)
    if counterexamples.are_impossible:
        return
    allowance = -missed - counterexamples.ceiling(theta) - 1
    for arcs, demands in ((rest, a), (rest.reversed(), a if b is None else b)):
        supply = theta * claim.volumes
        supply[in_core] -= demands
        require(flow_shows(arcs, supply, allowance), "its routing falls short")


def mean_loads(
    certificate: Certificate, core: Arcs, shares: list[int], a: Exact, b: Exact | None
) -> tuple[Exact, int]:
    """Loads whose sum from any set X to the rest Y is at least min(a(X), b(Y)) - missed.

    Each root has two trees. Along the first, every node sends its demand a to the root. Along the
    second, the root sends every node its demand b. A tree may miss some nodes. If the root is in Y,
    the demands a of X must cross, apart from those missed. If it is in X, the demands b of Y must.
    So the statement holds for each root, and then for a weighted mean over the roots.

    In a mirrored routing b is None: it equals a, and each root's second tree is its first.

    Returns the mean loads and the mean of what is missed, both rounded up.
    """
    total_share = sum(shares)
    require(total_share > 0, "its routing has no roots")
    inward = TreeLoads(core, a, total_share)
    outward = None if b is None else TreeLoads(core, b, total_share)
    missed_sum = 0
    for share in shares:
        root = certificate.read_integer()
        require(root < core.n, "a root is no node")
        missed = inward.add(certificate.read_tree(core.n), root, share)
        if outward is not None:
            missed = max(missed, outward.add(certificate.read_tree(core.n), root, share))
        missed_sum += share * missed

    inward_sums = inward.sums()
    outward_sums = inward_sums if outward is None else outward.sums()
    # A tree's arcs point towards its root, so the flow from the root runs on their reverses.
    load_sums = inward_sums + outward_sums[core.reverse_places()]
    return divide_each_up(load_sums, total_share), divide_up(missed_sum, total_share)


class TreeLoads:
    """For each arc, a weighted sum over many trees of the demand that passes along it.

    A routing has thousands of trees, and Python's integers would be slow for that. So the demands
    are rounded up to whole units, at most about 2^61 in all. Larger demands only make the loads and
    the missed amounts larger, which is sound. Each sum is kept as a few digits of `_digit_bits`
    bits. The shares add up to less than 2^(63 - _digit_bits), so no digit's sum can overflow.

    If that rounding could raise a demand by more than 2^-32 of itself, a sound proof might be
    refused. Python's integers are then used after all, with a single digit.
    """

    def __init__(self, arcs: Arcs, demands: Exact, total_share: int) -> None:
        require((demands >= 0).all(), "a demand is negative")
        self._arcs = arcs
        self._first_arc = np.searchsorted(arcs.tails, np.arange(arcs.n))
        self._arc_count = np.bincount(arcs.tails, minlength=arcs.n)

        self._unit: int = demands.sum() // 2**61 + 1
        self._digit_bits = 63 - total_share.bit_length()
        dtype: type = np.int64
        is_too_coarse = ((demands > 0) & (demands < self._unit * 2**32)).any()
        if is_too_coarse:
            self._unit = 1
            self._digit_bits = demands.sum().bit_length()
            dtype = object
        self._demands: Int64 | Exact = divide_each_up(demands, self._unit).astype(dtype)
        self._total_demand = int(self._demands.sum())
        self._shifts = range(0, self._total_demand.bit_length(), self._digit_bits)
        self._digits: Int64 | Exact = np.zeros((len(self._shifts), len(arcs.tails)), dtype)

    def add(self, tree: Int64, root: int, share: int) -> int:
        """Add a tree with this weight, and return at least the demand that misses the root.

        A value t > 0 in the tree sends a node's flow along its t-th arc, and 0 sends it nowhere.
        """
        require((tree <= self._arc_count).all(), "a tree uses an arc that the graph does not have")
        senders = np.flatnonzero(tree)
        used_arcs = self._first_arc[senders] + tree[senders] - 1
        parents = np.full(self._arcs.n, -1, np.int64)
        parents[senders] = self._arcs.heads[used_arcs]

        gathered = subtree_sums(parents, self._demands)
        sent = gathered[senders]
        digit_mask = 2**self._digit_bits - 1
        for digit, shift in zip(self._digits, self._shifts, strict=True):
            digit[used_arcs] += ((sent >> shift) & digit_mask) * share
        return (self._total_demand - int(gathered[root])) * self._unit

    def sums(self) -> Exact:
        """The weighted sum for each arc, put together from its digits."""
        sums = np.zeros(len(self._arcs.tails), object)
        for digit, shift in zip(self._digits, self._shifts, strict=True):
            sums += digit.astype(object) * (self._unit << shift)
        return sums


def subtree_sums(parents: Int64, values: Int64 | Exact) -> Int64 | Exact:
    """For each node of a forest, the sum of the values of itself and all its descendants.

    A node without a parent has -1. After r rounds, `ancestors` holds the node 2^r steps up, and
    each sum covers the descendants fewer than 2^r steps down. Once 2^r exceeds the number of nodes,
    only a path into a cycle can be so long, and that is refused.
    """
    sums = values.copy()
    ancestors = parents.copy()
    nodes = np.arange(len(parents))
    for _ in range(len(parents).bit_length()):
        nodes = nodes[ancestors[nodes] >= 0]
        np.add.at(sums, ancestors[nodes], sums[nodes])
        ancestors[nodes] = ancestors[ancestors[nodes]]
    require((ancestors < 0).all(), "a tree has a cycle")
    return sums


def detour_changes(claim: Claim, core: Arcs) -> Exact:
    """Changes to the loads that lower the load out of no set.

    A detour takes an amount off an arc u -> v, and adds it to each arc of a path from u to v. If
    the arc leaves a set, so does at least one arc of the path.
    """
    certificate = claim.certificate
    detour_count = certificate.read_integer()
    lengths = certificate.read_integers(detour_count)
    nodes = certificate.read_integers(int(lengths.sum()))  # The paths, one after another.
    amounts = claim.read_weights(detour_count)
    require((amounts >= 0).all() and (lengths > 1).all(), "a detour is negative or empty")
    require((nodes < core.n).all(), "a detour has a node that the graph does not have")

    lasts = np.cumsum(lengths) - 1
    firsts = lasts + 1 - lengths
    path_arcs = core.find(np.delete(nodes, lasts), np.delete(nodes, firsts))
    relieved_arcs = core.find(nodes[firsts], nodes[lasts])
    added = sums_by_place(path_arcs, np.repeat(amounts, lengths - 1), len(core.tails))
    changes: Exact = added - sums_by_place(relieved_arcs, amounts, len(core.tails))
    return changes


# 8. The verdict -----------------------------------------------------------------------------------
# This section refuses a certificate for another graph, a cut that its own question does not allow,
# and a bound above that cut.


def check(graph: Graph, certificate: Certificate) -> Verdict:
    """Establish all that the verdict says, or raise ValueError."""
    header = certificate.header
    graph_name = check_description(graph, header)
    direction = header.text("direction", ("both", "out", "in"))
    min_balance = header.number("min_balance", greatest=0.5)
    allowed = allowed_volumes(graph, min_balance)

    conductance = measure_cut(graph, certificate.read_set(graph.n), direction, allowed)
    # The verdict does not rest on this check, but it gives the clearest refusal of a wrong graph.
    is_as_stated = math.isclose(conductance, header.number("conductance"))
    require(is_as_stated, "its cut has another conductance here")

    bound = header.fraction("lower_bound")
    if bound > 0:  # A bound of 0 needs no proof.
        require(LEAST_BOUND < bound <= conductance, "its bound is out of range")
        check_proof(Claim(graph, bound, certificate), graph.kind, direction, allowed)

    tolerance = 0 if graph.has_whole_numbers() else TOLERANCE
    optimal = bound >= conductance * (1 - tolerance)
    question = (
        f"the least conductance of this {graph_name}, "
        f"for direction={direction!r} and min_balance={min_balance}"
    )
    return Verdict(conductance, bound, optimal, direction, min_balance, question)


def check_description(graph: Graph, header: Header) -> str:
    """Establish that the header describes this graph, and return that description in words."""
    kind = header.text("kind", KINDS)
    n = header.count("nodes")
    has_node_weights = header.flag("node_weights")
    name = f"{kind} of {n} nodes, {'with' if has_node_weights else 'without'} node weights"
    is_same = kind == graph.kind and n == graph.n and has_node_weights == graph.has_node_weights
    require(is_same, f"it is for another {name}")
    return name


def allowed_volumes(graph: Graph, min_balance: float) -> VolumeRange:
    """A range that holds the volume of the smaller side of every cut that the question allows.

    The smaller side has some volume, and the share that the balance asks for. It has at most half
    of the volume. It also has at most that of all nodes but the heaviest, since that node is either
    on the larger side or outweighed by it.

    With real volumes, two sides that differ by a rounding error count as equal, so that either may
    be called the smaller. A wider range only gives the proof more to show.
    """
    total = graph.total_volume
    slack = 0 if graph.has_whole_volumes() else EQUAL_VOLUMES
    # A share is enough if it rounds to min_balance as a double, as one fifth does to 0.2.
    next_lower_double = math.nextafter(min_balance, 0)
    least_share = (Fraction(min_balance) + Fraction(next_lower_double)) / 2
    least_positive = graph.volumes[graph.volumes > 0].min()
    low = max(math.ceil(least_share * total * (1 - slack)), least_positive)
    greatest = min(Fraction(total, 2), total - graph.volumes.max())
    return VolumeRange(low, math.floor(greatest * (1 + slack)))


def measure_cut(graph: Graph, smaller_side: Mask, direction: str, allowed: VolumeRange) -> Fraction:
    """Establish that the question allows this cut, and return its exact conductance."""
    volume = graph.volumes[smaller_side].sum()
    require(allowed.low <= volume <= allowed.high, "its cut is too small or too large")
    leaving = graph.weight_leaving(smaller_side)
    entering = graph.weight_leaving(~smaller_side)
    weight = {"out": leaving, "in": entering, "both": min(leaving, entering)}[direction]
    return Fraction(weight, min(volume, graph.total_volume - volume))


def check_proof(claim: Claim, kind: str, direction: str, allowed: VolumeRange) -> None:
    """Establish the claim for the arcs that leave the smaller side, enter it, or both.

    A routing covers both at once. With trees, the arcs that enter a set are those that leave it in
    the reversed digraph. Without direction the two weigh the same, and one tree is enough.
    """
    method = claim.certificate.header.text("proof", ("trees", "routing", "mirrored routing"))
    if method != "trees":
        check_routing(claim, method == "mirrored routing", allowed)
        return
    is_undirected = kind.startswith("undirected")
    if is_undirected or direction in ("out", "both"):
        check_tree(claim, claim.arcs, allowed)
    if not is_undirected and direction in ("in", "both"):
        check_tree(claim, claim.arcs.reversed(), allowed)


def verdict_on(path: str, graph_of_kind: Callable[[str], Graph]) -> Verdict:
    """Check the certificate in a file. Raises ValueError if it does not hold.

    A matrix does not say whether it is directed, so `graph_of_kind` gets the kind that the
    certificate names. The verdict's question repeats that kind, and it matters: without node
    weights, a symmetric matrix has half the conductance as a directed graph.
    """
    certificate = Certificate(path)
    graph = graph_of_kind(certificate.header.text("kind", KINDS))
    try:
        return check(graph, certificate)
    except OverflowError:
        raise ValueError("its cut's conductance is too large for a double") from None


# 9. The script ------------------------------------------------------------------------------------
# A verdict on a misread graph would be worthless. So this section refuses any text that is not
# plainly a number. It does not use SciPy's mmread, which reads 3.0D+04 and 3,9 as 3. As in dsi,
# each number becomes the nearest double, and entries at the same place add up.


def read_matrix(path: str) -> sp.csr_matrix:
    """The adjacency matrix in a file, whose name says its format."""
    name = path.lower()
    if name.endswith(".mtx"):
        return read_matrix_market(path)
    try:
        if name.endswith(".npz"):
            matrix = sp.load_npz(path)
        elif name.endswith(".npy"):
            matrix = np.asarray(np.load(path))
        else:
            matrix = np.loadtxt(path, ndmin=2)
    except Exception as error:  # A damaged file makes these readers raise errors of many kinds.
        raise ValueError(f"the matrix cannot be read: {error}") from None
    if hasattr(matrix, "check_format"):  # SciPy trusts the indices in a file unless it is asked.
        matrix.check_format(full_check=True)
    require(matrix.ndim == 2 and matrix.dtype.kind in "biuf", "the matrix is not one of reals")
    return sp.csr_matrix(matrix.astype(np.float64))


def read_matrix_market(path: str) -> sp.csr_matrix:
    """A square, real matrix in the Matrix Market format."""
    with open(path, encoding="utf-8-sig", errors="replace") as file:
        banner = file.readline().lower().split()
        lines = [line for line in file if line.strip() and not line.lstrip().startswith("%")]
    is_matrix = len(banner) == 5 and banner[:2] == ["%%matrixmarket", "matrix"]
    require(is_matrix and len(lines) > 1, "the matrix needs a banner, a line of sizes and entries")
    layout, field, symmetry = banner[2:]
    require(layout in ("coordinate", "array"), f"the matrix has the unknown layout {layout}")
    require(field in ("real", "double", "integer", "pattern"), f"the matrix is {field}, not real")
    require(field != "pattern" or layout == "coordinate", "an array cannot be a pattern")
    require(symmetry in ("general", "symmetric"), f"the matrix is {symmetry}")
    sizes = [int(word) for word in lines[0].split()]
    require(len(sizes) == (2 if layout == "array" else 3), "the matrix has a wrong line of sizes")
    n = sizes[0]
    require(0 < n < 2**31, "the matrix has no nodes, or too many")
    require(sizes[1] == n, "the matrix is not square")

    entries = np.loadtxt(lines[1:], comments=None, ndmin=2)
    if layout == "array":
        rows, columns, values = array_entries(entries, n, symmetry)
    else:
        rows, columns, values = coordinate_entries(entries, n, sizes[2], field)
    require(field != "integer" or (values % 1 == 0).all(), "the matrix has a value with a fraction")
    require((values >= 0).all(), "the matrix has a negative entry, or one that is no number")
    matrix = sparse_matrix(rows, columns, values, n)
    if symmetry == "symmetric":
        upper = sp.triu(matrix, 1)
        require(upper.multiply(matrix.T).nnz == 0, "the symmetric matrix lists an edge both ways")
        mirrored = rows != columns
        matrix += sparse_matrix(columns[mirrored], rows[mirrored], values[mirrored], n)
    return matrix


def coordinate_entries(
    entries: Doubles, n: int, count: int, field: str
) -> tuple[Int64, Int64, Doubles]:
    """Rows, columns and values, from lines that each hold those. A pattern's values are all 1."""
    width = 2 if field == "pattern" else 3
    require(entries.shape == (count, width), f"the matrix needs {count} lines of {width} numbers")
    places = entries[:, :2]
    is_node = (places % 1 == 0) & (places >= 1) & (places <= n)
    require(is_node.all(), f"the rows and columns of the matrix must be from 1 to {n}")
    rows = places[:, 0].astype(np.int64) - 1
    columns = places[:, 1].astype(np.int64) - 1
    values = np.ones(count) if field == "pattern" else entries[:, 2]
    return rows, columns, values


def array_entries(entries: Doubles, n: int, symmetry: str) -> tuple[Int64, Int64, Doubles]:
    """Rows, columns and values, from lines of one value that go down each column in turn."""
    count = n * (n + 1) // 2 if symmetry == "symmetric" else n * n
    require(entries.shape == (count, 1), f"the matrix needs {count} lines of one number")
    if symmetry == "symmetric":  # Each column starts at the diagonal.
        columns, rows = np.triu_indices(n)
    else:
        columns, rows = np.divmod(np.arange(count), n)
    return rows, columns, entries[:, 0]


def main(arguments: list[str]) -> None:
    """Print the verdict, or exit with the code 1 and the reason for the refusal."""
    if len(arguments) not in (2, 3):
        sys.exit("usage: python checker.py MATRIX CERTIFICATE [NODE_WEIGHTS]")
    try:
        matrix = read_matrix(arguments[0])
        node_weights = np.loadtxt(arguments[2], ndmin=1) if len(arguments) == 3 else None
        verdict = verdict_on(arguments[1], lambda kind: Graph.of_matrix(matrix, kind, node_weights))
    except (OSError, ValueError, MemoryError) as error:
        sys.exit(f"not verified: {error}")
    for field, value in verdict._asdict().items():
        print(f"{field}: {value}")


if __name__ == "__main__":
    main(sys.argv[1:])
