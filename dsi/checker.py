"""Checks a certificate of dsi, which says that no allowed cut of a graph is below a bound.

Usage: python checker.py MATRIX CERTIFICATE [NODE_WEIGHTS]
The matrix is .mtx, .npz, .npy or text, and the node weights are text with one number a line.

docs/proofs.md has the format and the arguments. Every decision is made in integers, most of them
Python's own, in arrays of objects. SciPy's flows and LAPACK's factors only propose.
"""

import json
import math
import sys
import zlib
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
import scipy.io
import scipy.sparse as sp
from scipy.sparse import csgraph

MAX_HEADER, MAX_BYTES, MAX_ENUMERATED, MAX_FACTORISED = 10**4, 2**29, 16, 4096
TOLERANCE, EQUAL_VOLUMES = Fraction(1, 10**9), Fraction(1, 10**12)  # Both are for real numbers.
EMPTY, ENUMERATION, FLOW, QUADRATIC, SPLIT, HEAVY, THIN, FIRST_NODE = range(8)
LEAST_BOUND = Fraction(1, 2**1200)  # A lower one would only make the integers long.
OUT, IN, FREE = range(3)
DAMAGE = ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, zlib.error


class Verdict(NamedTuple):
    """A cut has this `conductance`, and none that the question allows is below `lower_bound`."""

    conductance: Fraction
    lower_bound: Fraction
    optimal: bool
    direction: str
    min_balance: float
    question: str


def require(condition: Any, failure: str) -> None:
    if not condition:
        raise ValueError(failure)


def whole(floats: Any, unit: Fraction | int) -> Any:
    top, bottom = unit.as_integer_ratio()
    ratios = map(float.as_integer_ratio, np.asarray(floats, float).tolist())
    return np.array([p * top // (q * bottom) for p, q in ratios], object)


def sums(places: Any, values: Any, size: int, dtype: Any = object) -> Any:
    total = np.zeros(size, dtype)
    np.add.at(total, places, values)
    return total


def matrix(rows: Any, columns: Any, values: Any, n: int) -> Any:
    return sp.csr_matrix((values, (rows.astype(np.int32), columns.astype(np.int32))), (n, n))


class Certificate:
    def __init__(self, path: str) -> None:
        with open(path, "rb") as file:
            require(file.readline(99) == b"dsi certificate 1\n", "it is no dsi certificate 1")
            self.header, unpacker = json.loads(file.readline(MAX_HEADER)), zlib.decompressobj()
            ends = np.cumsum(self.header["bytes"]).tolist()
            require(0 < ends[2] <= MAX_BYTES, "it unpacks to more than 512 MiB")
            body = unpacker.decompress(file.read(2 * MAX_BYTES), ends[2] + 1)
        require(unpacker.eof and len(body) == ends[2], "it is cut off, or too long")
        types = "<u4", "<f8", {1: "u1", 2: "<u2", 4: "<u4"}[self.header["tree_width"]]
        parts = map(np.ndarray.view, np.split(np.frombuffer(body, "u1"), ends[:2]), types)
        self.streams = dict(zip(("integers", "numbers", "trees"), parts, strict=True))

    def take(self, stream: str, count: int) -> Any:
        require(count <= len(self.streams[stream]), f"its {stream} end too early")
        taken, self.streams[stream] = self.streams[stream][:count], self.streams[stream][count:]
        return taken if stream == "numbers" else taken.astype(np.int64)

    def integer(self) -> int:
        return int(self.take("integers", 1)[0])


class Arcs(NamedTuple):
    """Sorted by tail and then by head. Each arc has its reverse, if only with a weight of 0."""

    n: int
    tails: Any
    heads: Any
    weights: Any

    def find(self, tails: Any, heads: Any) -> Any:
        places = np.searchsorted(self.tails * self.n + self.heads, tails * self.n + heads)
        require(((self.tails[places] == tails) & (self.heads[places] == heads)).all(), "not an arc")
        return places

    def reversed(self) -> "Arcs":
        return self._replace(weights=self.weights[self.find(self.heads, self.tails)])

    def among(self, nodes: Any) -> "Arcs":
        kept, number = nodes[self.tails] & nodes[self.heads], np.cumsum(nodes) - 1
        ends = number[self.tails[kept]], number[self.heads[kept]]
        return Arcs(int(nodes.sum()), *ends, self.weights[kept])


class Graph:
    """Edge k leaves a set that holds a node of row k of `tails`, and lacks one of `heads`."""

    def __init__(self, tails: Any, heads: Any, weights: Any, volumes: Any, kind: str) -> None:
        self.tails, self.heads = sp.csr_matrix(tails, dtype=int), sp.csr_matrix(heads, dtype=int)
        self.n, self.kind, self.has_node_weights = tails.shape[1], kind, volumes is not None
        given = np.unique(weights if volumes is None else np.r_[weights, volumes]).astype(float)
        require(np.isfinite(given).all() and given[0] >= 0, "a weight is negative or not finite")
        self.unit = max(x.as_integer_ratio()[1] for x in given.tolist())
        self.weights, ends = whole(weights, self.unit), (self.tails + self.heads).tocoo()
        if kind == "undirected graph":  # Each edge is listed from both ends, but a loop only once.
            ends = (self.tails + self.tails.multiply(self.heads)).tocoo()
        shares = self.weights[ends.row] * (1 if "hypergraph" in kind else ends.data)
        degrees = sums(ends.col, shares, self.n)
        self.volumes = degrees if volumes is None else whole(volumes, self.unit).reshape(self.n)

    @classmethod
    def of_matrix(cls, adjacency: Any, kind: str, node_weights: Any) -> "Graph":
        arcs = sp.csr_matrix(adjacency, dtype=float).tocoo()
        require(arcs.shape[0] == arcs.shape[1], "the matrix is not square")
        is_edges = kind == "undirected graph" and not (arcs != arcs.T).nnz
        require(is_edges or kind == "directed graph", f"it is for another kind of graph: {kind}")
        nodes = sp.identity(arcs.shape[0], format="csr")
        return cls(nodes[arcs.row], nodes[arcs.col], arcs.data, node_weights, kind)

    def leaving(self, side: Any) -> int:
        return int(self.weights[(self.tails @ side > 0) & (self.heads @ (1 - side) > 0)].sum())

    def arcs(self) -> Arcs:
        """Each edge runs from its tails to an inlet, on to an outlet, and on to its heads."""
        live = (self.tails.getnnz(1) > 0) & (self.heads.getnnz(1) > 0) & (self.weights > 0)
        live &= (self.tails + self.heads).getnnz(1) > 1
        tails, heads, weights = self.tails[live], self.heads[live], self.weights[live]
        alone = 2 if self.kind == "undirected hypergraph" else 1  # So few ends need no helper.
        inlet, outlet = tails.indices[tails.indptr[:-1]], heads.indices[heads.indptr[1:] - 1]
        has_inlet, has_outlet = tails.getnnz(1) > alone, heads.getnnz(1) > alone
        n = self.n + int(has_inlet.sum() + has_outlet.sum())
        inlet[has_inlet], outlet[has_outlet] = np.split(np.arange(self.n, n), [has_inlet.sum()])
        into, out = tails.tocoo(), heads[has_outlet].tocoo()
        tails = np.r_[into.col, inlet, outlet[has_outlet][out.row]].astype(np.int64)
        heads = np.r_[inlet[into.row], outlet, out.col].astype(np.int64)
        weights = np.r_[weights[into.row], weights, weights[has_outlet][out.row]]
        tails, heads, weights = (x[tails != heads] for x in (tails, heads, weights))
        keys, places = np.unique(np.r_[tails * n + heads, heads * n + tails], return_inverse=True)
        return Arcs(n, keys // n, keys % n, sums(places[: len(tails)], weights, len(keys)))


def enumerated(arcs: Arcs, linear: Any, volumes: Any, cut: int, volume: int) -> tuple[Any, Any]:
    """The weight and the volume of every set, as each node in turn doubles the table."""
    require(arcs.n <= MAX_ENUMERATED, "an enumeration has too many nodes")
    weights = np.zeros((arcs.n, arcs.n), object)
    weights[arcs.tails, arcs.heads] = arcs.weights
    cuts, sizes = np.array([cut], object), np.array([volume], object)
    gains = (linear + weights.sum(1))[:, None]  # Each later node would add this to each set.
    for i in range(arcs.n):
        cuts, sizes = np.r_[cuts, cuts + gains[0]], np.r_[sizes, sizes + volumes[i]]
        gains = np.c_[gains[1:], gains[1:] - (weights[i] + weights[:, i])[i + 1 :, None]]
    return cuts, sizes


def drains(arcs: Arcs, supply: Any, spare: int) -> bool:
    """Whether a flow shows that cut(S) >= supply(S) - spare, for every set S."""
    (n, tails, heads, rest), nodes = arcs, np.arange(arcs.n)
    rows, columns = np.r_[tails, np.full(n, n), nodes], np.r_[heads, nodes, np.full(n, n + 1)]
    lack, last = np.maximum(supply, 0).sum() - spare, math.inf
    while 0 < 2 * lack <= last and len(tails):  # SciPy has 32 bits, so a flow takes rounds.
        shift = max(int(lack).bit_length() - 28, 0)
        room = np.r_[rest, np.maximum(supply, 0), np.maximum(-supply, 0)] >> shift
        room = np.minimum(room, 2**29).astype(np.int32)
        network = matrix(rows[room > 0], columns[room > 0], room[room > 0], n + 2)
        found = csgraph.maximum_flow(network, n, n + 1).flow[tails, heads]
        flow = np.asarray(found, np.int64).ravel().clip(0, room[: len(tails)])
        gains = sums(np.r_[heads, tails], np.r_[flow, -flow], n, np.int64)
        supply = supply + (gains.astype(object) << shift)
        lack, last = np.maximum(supply, 0).sum() - spare, lack
        if lack > 0:
            rest = rest + ((flow[arcs.find(heads, tails)] - flow).astype(object) << shift)
    return bool(lack <= 0)


def is_positive(arcs: Arcs, volumes: Any, mu: int, y: Any, linear: Any, constant: int) -> bool:
    """Whether cut(S) + mu vol(S)^2 + linear(S) + constant > 0, for every set S."""
    k, nodes, degrees = arcs.n, np.arange(arcs.n), sums(arcs.tails, arcs.weights, arcs.n)
    require(0 < k <= MAX_FACTORISED and mu >= 0, "a quadratic leaf is out of bounds")
    terms = np.r_[-arcs.weights, y, linear + degrees - y, np.array([constant], object)]
    shift = max((abs(terms).max() + mu * volumes.max() ** 2).bit_length() - 57, 0)
    form = np.zeros((k + 1, k + 1), np.int64)  # It is in (s, 1), and rounded down to 57 bits.
    for i in range(k):
        form[i, :k] = (mu * volumes[i] * volumes) >> shift
    rows, columns = np.r_[arcs.tails, nodes, nodes, k], np.r_[arcs.heads, nodes, [k] * (k + 1)]
    form[rows, columns] += (terms >> shift).astype(np.int64)
    form = form + form.T
    factor = np.linalg.cholesky(form.astype(float))[:, :k] / 2**10
    # R = 2^10 high + low / 2^10. Doubles add the products of such small integers exactly.
    high, low = np.rint(factor), np.rint((factor - np.rint(factor)) * 2**20)
    require((high * high).sum(1).max() <= 2**40, "a factor is too large")
    square, mixed, fine = (x.astype(np.int64) for x in (high @ high.T, high @ low.T, low @ low.T))
    rest = form - (square << 20) - mixed - mixed.T - (fine >> 20) - 1
    return bool(int(rest[k, k]) + rest[rest < 0].sum(dtype=object) > 0)


def gather(arcs: Arcs, tree: Any, demands: Any) -> Any:
    """What passes each node on the way along these arcs. Each round doubles how far it has come."""
    held, moving, ahead = demands.copy(), np.arange(arcs.n), np.full(arcs.n, -1)
    ahead[arcs.tails[tree]] = arcs.heads[tree]
    for _ in range(arcs.n.bit_length()):
        moving = moving[ahead[moving] >= 0]
        np.add.at(held, ahead[moving], held[moving])
        ahead[moving] = ahead[ahead[moving]]
    require((ahead < 0).all(), "a tree has a cycle")
    return held


class Claim:
    """That cut(S) >= bound vol(S), for every set S with a volume in a range."""

    def __init__(self, graph: Graph, bound: Fraction, proof: Certificate) -> None:
        finer = graph.volumes.sum() * math.ceil(1 / bound) << 64  # No rounding will then matter.
        self.proof, self.bound, arcs = proof, bound * finer, graph.arcs()
        self.arcs = arcs = arcs._replace(weights=arcs.weights * finer)
        self.volumes = np.r_[graph.volumes, np.zeros(arcs.n - graph.n, object)]
        self.per_weight = graph.unit * finer * Fraction(*proof.header["weight_unit"])
        self.per_volume = graph.unit * Fraction(*proof.header["volume_unit"])
        pairs, real = arcs.weights + arcs.reversed().weights, arcs.weights > 0
        self.cut_step = math.gcd(*sums(arcs.tails, arcs.weights, arcs.n), *pairs)
        self.volume_step = math.gcd(*self.volumes)
        links = matrix(arcs.tails[real], arcs.heads[real], real[real], arcs.n)
        pieces = csgraph.connected_components(links, connection="strong")[1][self.volumes > 0]
        self.lightest = arcs.weights[real].min() if len(set(pieces)) == 1 else 0

    def numbers(self, count: int, power: int = 0) -> Any:
        """The next numbers of the proof, which are weights over this power of a volume."""
        return whole(self.proof.take("numbers", count), self.per_weight / self.per_volume**power)

    def narrowed(self, low: int, high: int) -> tuple[int, int, Fraction]:
        """The volumes that a set below the bound can have, and the highest ratio that it can."""
        unit, most = Fraction(self.cut_step, self.volume_step), max(high // self.volume_step, 1)
        ratio = (self.bound / unit).limit_denominator(most)
        if ratio * unit >= self.bound:  # Its neighbour p / q has top q - bottom p = 1.
            top, bottom = ratio.as_integer_ratio()
            q = most - (most - pow(top, -1, bottom)) % bottom
            ratio = Fraction((top * q - 1) // bottom, q)
        low = max(low, math.ceil(self.lightest / (ratio * unit or 1)))
        return low + -low % self.volume_step, high - high % self.volume_step, ratio * unit

    def needed(self, low: int, high: int, rate: Fraction, theta: int, mu: int = 0) -> int:
        """No set below the bound has cut - theta vol + mu vol^2 above this."""
        heaviest = rate * high // self.cut_step * self.cut_step
        by_rate = max(math.ceil(rate * v) - theta * v + mu * v * v for v in (low, high))
        return min(by_rate, max(heaviest - theta * v + mu * v * v for v in (low, high)))

    def check_tree(self, arcs: Arcs, least: int, greatest: int) -> None:
        stack = [(np.full(arcs.n, FREE, np.uint8), least, greatest, arcs)]
        while stack:
            require(len(stack) * arcs.n < MAX_BYTES, "its tree is too deep")
            (role, low, high, thinned), token = stack.pop(), self.proof.integer()
            if token >= FIRST_NODE:
                node, first = divmod(token - FIRST_NODE, 2)
                for side in (1 - first, first):
                    role[node] = side
                    stack.append((role.copy(), low, high, thinned))
            elif token == SPLIT:
                (middle,) = whole(self.proof.take("numbers", 1), self.per_volume)
                stack += [(role.copy(), low, middle, thinned), (role, middle + 1, high, thinned)]
            elif token == HEAVY:
                stack.append((np.where(self.volumes > high, OUT, role), low, high, thinned))
            elif token == THIN:
                lighter = np.minimum(self.numbers(len(arcs.tails)), arcs.weights)
                stack.append((role, low, high, arcs._replace(weights=lighter)))
            else:
                require(self.closes(token, arcs, thinned, role, low, high), "a leaf does not close")

    def closes(self, leaf: int, arcs: Arcs, thinned: Arcs, role: Any, low: int, high: int) -> bool:
        free = role == FREE
        fixed, volumes = self.volumes[role == IN].sum(), self.volumes[free]
        low, high, rate = self.narrowed(max(low, fixed), min(high, fixed + volumes.sum()))
        if leaf == EMPTY:
            return low > high
        leaves = (role[arcs.tails] == IN) & (role[arcs.heads] != IN)
        cut, to_out = arcs.weights[leaves].sum(), role[arcs.heads] == OUT
        linear = sums(arcs.tails[to_out], arcs.weights[to_out], arcs.n)[free]
        linear -= sums(arcs.heads[leaves], arcs.weights[leaves], arcs.n)[free]
        if leaf == ENUMERATION:
            cuts, sizes = enumerated(arcs.among(free), linear, volumes, cut, fixed)
            is_below = cuts * rate.denominator <= sizes * rate.numerator
            return not any(low <= size <= high for size in sizes[is_below])
        theta, mu = self.numbers(1, 1)[0], self.numbers(1, 2)[0] if leaf == QUADRATIC else 0
        lead = cut - theta * fixed + mu * fixed**2 - self.needed(low, high, rate, theta, mu)
        linear += (2 * mu * fixed - theta) * volumes
        if leaf == FLOW:
            return low > high or drains(arcs.among(free), -linear, lead - 1)
        y = self.numbers(len(volumes))
        return low > high or is_positive(thinned.among(free), volumes, mu, y, linear, lead)

    def check_routing(self, ways: int, least: int, greatest: int) -> None:
        proof, core = self.proof, self.proof.take("integers", self.arcs.n) == 1
        arcs, (theta,) = self.arcs.among(core), self.numbers(1, 1)
        shares = proof.take("integers", proof.integer()).tolist()
        demands, total = self.numbers(ways * arcs.n).reshape(ways, arcs.n), sum(shares)
        require(demands.min() >= 0 and theta >= 0, "a demand is negative")
        loads, dropped = self.loads(arcs, demands, shares)
        load = loads[0] + loads[-1][arcs.find(arcs.heads, arcs.tails)] + self.detours(arcs) * total
        rest = self.arcs._replace(weights=self.arcs.weights.copy())
        rest.weights[core[rest.tails] & core[rest.heads]] += -load // total
        require(rest.weights.min() >= 0, "its routing overloads an arc")
        low, high, rate = self.narrowed(least, greatest)
        spare = -dropped // total - self.needed(low, high, rate, theta) - 1
        for view, demand in ((rest, demands[0]), (rest.reversed(), demands[-1])):
            supply = theta * self.volumes - sums(np.flatnonzero(core), demand, rest.n)
            require(low > high or drains(view, supply, spare), "its routing falls short")

    def loads(self, arcs: Arcs, demands: Any, shares: list[int]) -> tuple[Any, int]:
        """At least each way's loads, and what misses the roots, summed with their shares."""
        # For speed, demands are rounded up to 62 bits, and loads have digits that cannot overflow.
        unit, width, dtype = demands.sum() // 2**61 + 1, 63 - sum(shares).bit_length(), "int64"
        if ((demands > 0) & (demands < unit << 32)).any():  # Rounding would lose too much.
            unit, width, dtype = 1, demands.sum().bit_length(), "object"
        counts, starts = -(-demands // unit), np.searchsorted(arcs.tails, np.arange(arcs.n))
        counts, shifts = counts.astype(dtype), range(0, counts.sum().bit_length(), width)
        digits, dropped = np.zeros((len(counts), len(shifts), len(arcs.tails)), dtype), 0
        for share in shares:
            root, missed = self.proof.integer(), []
            require(root < arcs.n, "a root is no node")
            for count, load in zip(counts, digits, strict=True):
                places = self.proof.take("trees", arcs.n)
                tree = (starts + places - 1)[places > 0]
                held = gather(arcs, tree, count)
                passed, mask = held[arcs.tails[tree]], (1 << width) - 1
                for digit, shift in zip(load, shifts, strict=True):
                    digit[tree] += ((passed >> shift) & mask) * share
                missed.append(int(count.sum() - held[root]))
            dropped += max(missed) * share * unit
        return np.array([unit << x for x in shifts], object) @ digits.astype(object), dropped

    def detours(self, arcs: Arcs) -> Any:
        """The change in the loads, when some move from an arc to a path between its ends."""
        lengths = self.proof.take("integers", self.proof.integer())
        nodes, amounts = self.proof.take("integers", lengths.sum()), self.numbers(len(lengths))
        require((amounts >= 0).all() and (lengths > 1).all(), "a detour is negative or empty")
        firsts, lasts = np.cumsum(lengths) - lengths, np.cumsum(lengths) - 1
        tails = np.r_[np.delete(nodes, lasts), nodes[firsts]]
        heads = np.r_[np.delete(nodes, firsts), nodes[lasts]]
        changes = np.r_[np.repeat(amounts, lengths - 1), -amounts]
        return sums(arcs.find(tails, heads), changes, len(arcs.tails))


def check(graph: Graph, proof: Certificate) -> Verdict:
    header, total = proof.header, graph.volumes.sum()
    direction, balance = header["direction"], float(header["min_balance"])
    facts = [header["kind"], header["nodes"], header["node_weights"]]
    name = f"{facts[0]} of {facts[1]} nodes, {'with' if facts[2] else 'without'} node weights"
    require(facts == [graph.kind, graph.n, graph.has_node_weights], f"it is for another {name}")
    is_counted = not (graph.volumes % graph.unit).any() and total < 2**53 * graph.unit
    slack = Fraction(0) if is_counted else EQUAL_VOLUMES
    share = (Fraction(balance) + Fraction(math.nextafter(balance, 0))) / 2  # It rounds to balance.
    least = max(math.ceil(share * total * (1 - slack)), graph.volumes[graph.volumes > 0].min())
    greatest = min(total * (1 + slack) // 2, total - graph.volumes.max())
    side, ways = proof.take("integers", graph.n) == 1, {"out": [1], "in": [0], "both": [1, 0]}
    volume, bound = graph.volumes[side].sum(), Fraction(*header["lower_bound"])
    require(least <= volume <= greatest, "its cut is too small or too large")
    weight = min(graph.leaving(side == way) for way in ways[direction])
    value = Fraction(weight, min(volume, total - volume))
    require(math.isclose(value, header["conductance"]), "its cut has another conductance here")
    require(bound == 0 or LEAST_BOUND < bound <= value, "its bound is out of range")
    if bound > 0 and header["proof"] == "trees":
        claim = Claim(graph, bound, proof)
        for way in [1] if "undirected" in graph.kind else ways[direction]:
            claim.check_tree(claim.arcs if way else claim.arcs.reversed(), least, greatest)
    elif bound > 0:
        routes = {"mirrored routing": 1, "routing": 2}[header["proof"]]
        Claim(graph, bound, proof).check_routing(routes, least, greatest)
    is_whole = graph.unit == 1 and is_counted and graph.weights.sum() < 2**53
    optimal = bound >= value * (1 if is_whole else 1 - TOLERANCE)
    question = f"the least conductance of this {name}, for {direction=} and min_balance={balance}"
    return Verdict(value, bound, optimal, direction, balance, question)


def verdict_on(path: str, graph_of_kind: Any) -> Verdict:
    try:
        proof = Certificate(path)
        return check(graph_of_kind(proof.header["kind"]), proof)
    except (*DAMAGE, json.JSONDecodeError, np.linalg.LinAlgError) as error:
        raise ValueError(f"it is damaged, or for another graph ({error!s:.99})") from None


if __name__ == "__main__":
    READERS: dict[str, Any] = {".mtx": scipy.io.mmread, ".npz": sp.load_npz, ".npy": np.load}
    try:
        require(len(sys.argv) in (3, 4), __doc__)
        arcs = READERS.get(sys.argv[1][-4:].lower(), np.loadtxt)(sys.argv[1])
        masses = np.loadtxt(sys.argv[3]) if sys.argv[3:] else None
        verdict = verdict_on(sys.argv[2], lambda kind: Graph.of_matrix(arcs, kind, masses))
    except (OSError, ValueError) as error:
        sys.exit(f"not verified: {error}")
    print(*(f"{field}: {value}" for field, value in verdict._asdict().items()), sep="\n")
