"""The compiled kernels. The headers in src_c/ have their contracts and costs."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from dsi._core.types import Array, Floats, Mask, Side

_Floors: TypeAlias = tuple[float, float]  # The least volumes of side 0 and side 1.
_Chain: TypeAlias = tuple[Array, Array, Floats]  # ptr, source and flow.
_Rows: TypeAlias = tuple[Array, Array, Floats, Floats, Floats, Floats]  # A Digraph without `vol`.

TREES: int  # The number of roots in a forest.

class OutOfTime(Exception):
    """The clock told a kernel to stop."""

class Run:
    """One task's random stream, work counter and way of being stopped. Not for two threads."""

    was_stopped: bool
    def __init__(
        self,
        seed: int = ...,
        poll: Callable[[], bool] | None = ...,
        poll_interval: int = ...,
        failing_allocation: int = ...,
    ) -> None: ...
    @property
    def work(self) -> int: ...
    @property
    def span(self) -> int:
        """The work on the longest chain of steps that must wait for each other."""
    def poll_now(self) -> None: ...

class Tuning:
    """The values of src_c/support/tuning.h, from nested mappings."""

    def __init__(self, values: dict[str, Any]) -> None: ...

class Digraph:
    """The one form of a graph, which src_c/graph/graph.h describes."""

    ptr: Array
    adj: Array
    weights: tuple[Array, Array]  # Out and in, in the narrowest type that holds them.
    symmetric: bool
    out: Floats  # This and `into` may be new arrays.
    into: Floats
    out_degree: Floats
    in_degree: Floats
    vol: Floats
    n: int
    size: int  # Nodes plus entries, which is the work of one pass.
    total: float  # The sum of `vol`.
    def __init__(
        self,
        ptr: Array,
        adj: Array,
        out: Array,
        into: Array,
        out_degree: Floats,
        in_degree: Floats,
        vol: Floats,
        total_volume: float | None = ...,
    ) -> None: ...
    def arrays(self) -> tuple[Array, Array, Array, Array, Floats, Floats, Floats]: ...
    def with_volumes(self, vol: Floats) -> Digraph: ...
    def reversed(self) -> Digraph: ...

class Dictionary:
    """Distinct strings, numbered as they come."""

    def add_buffers(self, offsets: Array, data: Array, codes: Array, run: Run) -> None: ...
    def add_strings(self, strings: list[Any], codes: Array, run: Run) -> None: ...
    def strings(self) -> list[str]: ...

class Scanner:
    """Reads delimited text into columns."""

    position: int
    rows: int
    culprit: int  # The column whose cell was of the wrong kind.
    def __init__(
        self,
        text: bytes,
        position: int,
        delimiter: int,
        width: int,
        marked_width: int,
        header: bytes,
    ) -> None: ...
    def scan(
        self, columns: list[tuple[int, Array, Dictionary]], last_row: int, run: Run
    ) -> int: ...

class Iterate:
    """The state of one run of the paper's iteration."""

    def __init__(self, g: Digraph, run: Run) -> None: ...
    def load(self, x: Floats) -> float: ...
    def step(self) -> float: ...
    def signs(self) -> Array: ...
    def subgradient(self) -> Floats: ...

def narrowest_type(weights: Floats) -> type:
    """The smallest type of weight that holds these exactly."""

def total(terms: Floats) -> float:
    """A compensated sum."""

def running_sums(terms: Floats) -> Floats:
    """Compensated sums of the first 1, 2, ... terms."""

def build(
    a_ptr: Array, a_index: Array, a_weight: Floats, run: Run
) -> tuple[_Rows, Floats, float, bool, bool]:
    """From a CSR matrix: the rows, the loops, the lightest arc, is whole, is symmetric."""

def group(
    n: int, tail: Array, head: Array, weight: Floats, run: Run
) -> tuple[Floats, Array, Array]:
    """Arcs by tail, as the data, indices and indptr of a CSR matrix with unsorted rows."""

def renumber(tails: Array, heads: Array, count: int, run: Run) -> Array:
    """Renames codes in place, in order of appearance. Returns the old code of each new one."""

def split(text: bytes, position: int, delimiter: int) -> tuple[list[str] | None, int]:
    """A row's cells, or None for a bad quote, and where the next row starts."""

def relax(
    rows: _Chain, outflow: Floats, damping: float, backwards: bool, y: Floats, run: Run
) -> None:
    """One Gauss-Seidel sweep over `y`, in place."""

def sum_flows(rows: _Chain, y: Floats, place: Array, count: int, run: Run) -> Floats:
    """The flows, each times `y` at its source, added up by `place`."""

def merge_states(rows: _Chain, groups: Array, count: int, run: Run) -> tuple[Array, Array, Array]:
    """The groups' chain as ptr and sources, and each old flow's entry in it plus 1, or 0."""

def pair_states(rows: _Chain, run: Run) -> tuple[Array, int]:
    """Each state's group, and the number of groups."""

def components(g: Digraph, run: Run, workers: int = ...) -> tuple[Array, int]:
    """Each node's strong component, and their number. No arc leads to a higher one."""

def zero_cut(g: Digraph, floors: _Floors, component: Array, count: int, run: Run) -> Side | None:
    """A well-balanced allowed cut of weight 0, if it finds one."""

def measure(g: Digraph, side: Side) -> tuple[float, float, float, float]:
    """The weights that leave side 1 and side 0, and then their volumes."""

def sweep(g: Digraph, floors: _Floors, score: Floats, run: Run) -> Side | None:
    """The best allowed level set of `score`, if there is one."""

def heat(g: Digraph, vol: Floats, y: Floats, max_steps: int, tolerance: float, run: Run) -> int:
    """Runs the heat equation on `y` in place, and returns the number of steps."""

def flip(g: Digraph, side: Side, run: Run) -> int:
    """Flips single nodes in place while that gains, and returns how many."""

def subproblem(s: Floats) -> Floats:
    """The minimiser of |x|_inf - <x, s> on the unit sphere of the 1-norm."""

def move_search(g: Digraph, floors: _Floors, start: Side, tuning: Tuning, run: Run) -> Side:
    """A copy of `start`, improved by moving nodes."""

def best_subset(
    g: Digraph, floors: _Floors, roles: Array, rate: float, tuning: Tuning, run: Run
) -> Side | None:
    """The best allowed side 1 that respects the roles, or else the largest below its floor."""

def hubs(g: Digraph, values: dict[str, float], conductance: float, reach: float, run: Run) -> Mask:
    """Enough well-connected nodes to take in the flow of the rest at this conductance."""

def open_search(
    asked: Any,
    tuning: Tuning,
    given: Side | None,
    report: Callable[[Side, Any], None],
    workers: int,
    run: Run,
) -> tuple[Side, Array | None]:
    """Reports each better side and its measures. Returns an even side, and any drift."""

def run_plans(
    asked: Any,
    drift: Array | None,
    tuning: Tuning,
    plans: Sequence[Any],
    seeds: Sequence[int],
    workers: int,
    run: Run,
) -> list[tuple[Side | None, tuple[float, float, float, float], int]]:
    """For each plan its last side or None, that side's measures, and the work done."""

def parts_step(
    problem: Any,
    tuning: Tuning,
    step: Any,
    start: Array | None,
    mate: Array | None,
    workers: int,
    run: Run,
) -> tuple[Array, float, float]:
    """Each node's part, the shortfall, and the objective."""

def find_communities(
    g: Digraph, price: float, fence: Array | None, start: Array, run: Run
) -> Array:
    """Improves `start` for modularity. Only nodes with the same `fence` come together."""

def merge_communities(g: Digraph, k: int, price: float, run: Run) -> Array:
    """Merges the nodes into k parts, by modularity."""

def connected_pieces(g: Digraph, part: Array, run: Run) -> Array:
    """Each node's connected piece of its part."""

def link_nodes(g: Digraph, run: Run) -> tuple[Array, Array]:
    """A tree by average linkage: the row of its leaves, and the size of the split at each gap."""

def measure_merges(
    g: Digraph, row: Array, gaps: Array, run: Run
) -> tuple[Array, Floats, Floats, Array]:
    """The fields of dsi_merges, for closing the gaps of the row in this order."""

def enumerate_parts(
    problem: Any, tuning: Tuning, best: tuple[Array, float, float], work: int, run: Run
) -> tuple[tuple[Array, float, float], bool]:
    """The best partition, as from `parts_step`, and whether all were searched."""

def reduce(g: Digraph, cap: float, run: Run) -> tuple[Array, int]:
    """Each node's group of a chain or a pendant tree, and the number of groups."""

def arcs_between(g: Digraph, group: Array, run: Run) -> tuple[Array, Array, Floats]:
    """The tails, heads and weights of the arcs between groups."""

def shuffled_inflow(g: Digraph, run: Run) -> Floats:
    """Each node's entering weight less its leaving weight, with the directions drawn at random."""

def spring_heights(g: Digraph, inflow: Floats, passes: int, run: Run) -> Floats:
    """The heights at which the arcs, as springs that want to rise by 1, have the least energy."""

def raised_heights(
    g: Digraph, component: Array, order: Array, rise: float, start: Floats, run: Run
) -> Floats:
    """The heights, raised until each arc between two strong components rises by `rise`."""

def crossing_weights(g: Digraph, layer: Array, run: Run) -> tuple[float, float]:
    """The weights that run to a higher layer, and to a lower one."""

def bin_flows(g: Digraph, bin_of: Array, bins: int, run: Run) -> Floats:
    """The dense matrix of the weights from each bin to each bin."""

def cheapest_borders(cost: Floats, k: int, run: Run) -> Array:
    """Each layer's first bin, and then the number of bins. A k of 0 allows any number of layers."""

def move_between_layers(
    g: Digraph, prices: Any, limits: Any, temperature: float, layer: Array, run: Run
) -> tuple[float, float]:
    """One sweep of moves in place. Returns the changes in the forward and backward weights."""

def subgraph(whole: Digraph, nodes: Array, zeros: Array, run: Run) -> Digraph:
    """The graph of some nodes, in rising order. `zeros` is scratch space for each node."""

def push(
    g: Digraph, seeds: Array, restart: float, size: int, work: int, node_volume: float, run: Run
) -> tuple[Array, Floats, bool]:
    """Nodes near the seeds, their personalised PageRank, and whether no more can be reached."""

def grow(g: Digraph, keys: Floats, max_volume: float, run: Run) -> tuple[Array, Array]:
    """A connected set in the order of its growth from node 0, and each node's parent in it."""

def target(g: Digraph, claim: Any) -> float:
    """The ratio that a bound must show to prove the claim."""

class Recorder:
    """What one call of a kernel leaves for a certificate."""

    integers: Array
    numbers: Floats
    trees: Array
    def __init__(self, run: Run) -> None: ...

def branch(
    g: Digraph,
    claim: Any,
    start: Any,
    budget: int,
    limit: int,
    run: Run,
    recorder: Recorder | None = None,
) -> tuple[Side | None, Array | None]:
    """Searches on from a branch. Returns any better cut, and the path that is left, if any."""

def thin(g: Digraph, rounds: int, run: Run) -> Digraph:
    """The graph with lighter arcs, so that about as much enters each node as leaves it."""

def relaxed_ratio(g: Digraph, claim: Any, as_side: int, run: Run) -> float:
    """An estimate of the ratio that a quadratic bound can show without branching."""

def spectrum_holds(
    g: Digraph,
    claim: Any,
    as_side: int,
    multiplier: float,
    run: Run,
    recorder: Recorder | None = None,
) -> bool:
    """Whether the spectral bound proves the claim."""

def drain(g: Digraph, rate: float, amount: Floats, is_sink: Mask, run: Run) -> tuple[Floats, Mask]:
    """Routes `rate * amount` to the sinks. Returns what each takes in, and the stuck nodes."""

def route(
    demands: Any,
    load: Floats,
    peak: float,
    steepness: float,
    roots: tuple[int, int, bool],
    steps: int,
    run: Run,
    recorder: Recorder | None = None,
) -> tuple[Floats, float]:
    """Runs `steps` iterations. Returns the added loads, and the multiple of the demands routed.

    `roots` is the size of a ball, the number of candidates for its centre, and whether to use
    forests instead.
    """

def peak_fill(g: Digraph, load: Floats, added: Floats, share: float, run: Run) -> float:
    """The largest `load + share * added` over weight."""

def detour(
    g: Digraph,
    loads: Floats,
    goal: float,
    step: float,
    budget: int,
    run: Run,
    recorder: Recorder | None = None,
) -> float:
    """The largest fill after load has moved onto detours. `loads` stays as it is."""
