from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from dsi._core.types import Array, Floats, Mask, Side

_Floors: TypeAlias = tuple[float, float]
_Chain: TypeAlias = tuple[Array, Array, Floats]
_Rows: TypeAlias = tuple[Array, Array, Floats, Floats, Floats, Floats]

TREES: int

class OutOfTime(Exception): ...

class Run:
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
    def poll_now(self) -> None: ...

class Tuning:
    def __init__(self, values: dict[str, Any]) -> None: ...

class Digraph:
    ptr: Array
    adj: Array
    weights: tuple[Array, Array]
    symmetric: bool
    out: Floats
    into: Floats
    out_degree: Floats
    in_degree: Floats
    vol: Floats
    n: int
    size: int
    total: float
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
    def arrays(self) -> tuple[Array, Array, Floats, Floats, Floats, Floats, Floats]: ...
    def reversed(self) -> Digraph: ...

class Dictionary:
    def add_buffers(self, offsets: Array, data: Array, codes: Array, run: Run) -> None: ...
    def add_strings(self, strings: list[Any], codes: Array, run: Run) -> None: ...
    def strings(self) -> list[str]: ...

class Scanner:
    position: int
    rows: int
    culprit: int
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
    def __init__(self, g: Digraph, run: Run) -> None: ...
    def load(self, x: Floats) -> float: ...
    def step(self) -> float: ...
    def signs(self) -> Array: ...
    def subgradient(self) -> Floats: ...

def narrowest_type(weights: Floats) -> type: ...
def total(terms: Floats) -> float: ...
def running_sums(terms: Floats) -> Floats: ...
def build(
    a_ptr: Array, a_index: Array, a_weight: Floats, run: Run
) -> tuple[_Rows, Floats, float, bool, bool]: ...
def group(
    n: int, tail: Array, head: Array, weight: Floats, run: Run
) -> tuple[Floats, Array, Array]: ...
def renumber(first: Array, second: Array, count: int, run: Run) -> Array: ...
def split(text: bytes, position: int, delimiter: int) -> tuple[list[str] | None, int]: ...
def relax(
    rows: _Chain, outflow: Floats, damping: float, backwards: bool, y: Floats, run: Run
) -> None: ...
def sum_flows(rows: _Chain, y: Floats, place: Array, count: int, run: Run) -> Floats: ...
def merge_states(
    rows: _Chain, groups: Array, count: int, run: Run
) -> tuple[Array, Array, Array]: ...
def pair_states(rows: _Chain, run: Run) -> tuple[Array, int]: ...
def components(g: Digraph, run: Run, workers: int = ...) -> tuple[Array, int]: ...
def zero_cut(
    g: Digraph, floors: _Floors, component: Array, count: int, run: Run
) -> Side | None: ...
def measure(g: Digraph, side: Side) -> tuple[float, float, float, float]: ...
def sweep(g: Digraph, floors: _Floors, score: Floats, run: Run) -> Side | None: ...
def heat(g: Digraph, vol: Floats, y: Floats, max_steps: int, tolerance: float, run: Run) -> int: ...
def flip(g: Digraph, side: Side, run: Run) -> int: ...
def subproblem(s: Floats) -> Floats: ...
def move_search(g: Digraph, floors: _Floors, start: Side, tuning: Tuning, run: Run) -> Side: ...
def best_subset(
    g: Digraph, floors: _Floors, roles: Array, rate: float, tuning: Tuning, run: Run
) -> Side | None: ...
def hubs(
    g: Digraph, values: dict[str, float], conductance: float, reach: float, run: Run
) -> Mask: ...
def open_search(
    asked: Any,
    tuning: Tuning,
    given: Side | None,
    report: Callable[[Side, Any], None],
    workers: int,
    run: Run,
) -> tuple[Side, Array | None]: ...
def run_plans(
    asked: Any,
    drift: Array | None,
    tuning: Tuning,
    plans: Sequence[Any],
    seeds: Sequence[int],
    workers: int,
    run: Run,
) -> list[tuple[Side | None, tuple[float, float, float, float], int]]: ...
def parts_step(
    problem: Any,
    tuning: Tuning,
    step: Any,
    start: Array | None,
    mate: Array | None,
    workers: int,
    run: Run,
) -> tuple[Array, float, float]: ...
def find_communities(
    g: Digraph, price: float, fence: Array | None, start: Array, run: Run
) -> Array: ...
def merge_communities(g: Digraph, k: int, price: float, run: Run) -> Array: ...
def connected_pieces(g: Digraph, part: Array, run: Run) -> Array: ...
def enumerate_parts(
    problem: Any, tuning: Tuning, best: tuple[Array, float, float], work: int, run: Run
) -> tuple[tuple[Array, float, float], bool]: ...
def subgraph(whole: Digraph, nodes: Array, zeros: Array, run: Run) -> Digraph: ...
def push(
    g: Digraph, seeds: Array, restart: float, wanted: int, room: int, run: Run
) -> tuple[Array, Floats]: ...
def target(g: Digraph, claim: Any) -> float: ...

class Recorder:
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
) -> tuple[Side | None, Array | None]: ...
def thin(g: Digraph, rounds: int, run: Run) -> Digraph: ...
def relaxed_ratio(g: Digraph, claim: Any, as_side: int, run: Run) -> float: ...
def spectrum_holds(
    g: Digraph,
    claim: Any,
    as_side: int,
    multiplier: float,
    run: Run,
    recorder: Recorder | None = None,
) -> bool: ...
def drain(
    g: Digraph, rate: float, amount: Floats, is_sink: Mask, run: Run
) -> tuple[Floats, Mask]: ...
def route(
    demands: Any,
    load: Floats,
    peak: float,
    steepness: float,
    roots: tuple[int, int, bool],
    steps: int,
    run: Run,
    recorder: Recorder | None = None,
) -> tuple[Floats, float]: ...
def peak_fill(g: Digraph, load: Floats, added: Floats, share: float, run: Run) -> float: ...
def detour(
    g: Digraph,
    loads: Floats,
    goal: float,
    step: float,
    budget: int,
    run: Run,
    recorder: Recorder | None = None,
) -> float: ...
