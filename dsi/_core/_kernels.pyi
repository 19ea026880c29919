from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from dsi._core.types import Array, Floats, Mask, Side

_Floors: TypeAlias = tuple[float, float]
_Rows: TypeAlias = tuple[Array, Array, Floats, Floats, Floats, Floats]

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
        out: Floats,
        into: Floats,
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
    ptr: Array,
    source: Array,
    flow: Floats,
    outflow: Floats,
    damping: float,
    backwards: bool,
    y: Floats,
    run: Run,
) -> None: ...
def sum_flows(
    ptr: Array, source: Array, flow: Floats, y: Floats, place: Array, count: int, run: Run
) -> Floats: ...
def merge_states(
    ptr: Array, source: Array, flow: Floats, groups: Array, count: int, run: Run
) -> tuple[Array, Array, Array]: ...
def pair_states(ptr: Array, source: Array, flow: Floats, run: Run) -> tuple[Array, int]: ...
def components(g: Digraph, run: Run) -> tuple[Array, int]: ...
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
    g: Digraph, tuning: dict[str, float], conductance: float, reach: float, run: Run
) -> Mask: ...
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
def enumerate_parts(
    problem: Any, tuning: Tuning, best: tuple[Array, float, float], work: int, run: Run
) -> tuple[tuple[Array, float, float], bool]: ...
def subgraph(whole: Digraph, nodes: Array, zeros: Array, run: Run) -> Digraph: ...
def push(
    g: Digraph, seeds: Array, restart: float, wanted: int, room: int, run: Run
) -> tuple[Array, Floats]: ...
def target(g: Digraph, claim: Any) -> float: ...
def branch(
    g: Digraph,
    claim: Any,
    bounding: int,
    leaf: int,
    thinned: Digraph,
    as_side: int,
    steps: Array,
    budget: int,
    limit: int,
    run: Run,
) -> tuple[Side | None, Array | None]: ...
def thin(g: Digraph, rounds: int, run: Run) -> Digraph: ...
def relaxed_ratio(g: Digraph, claim: Any, as_side: int, run: Run) -> float: ...
def spectrum_holds(g: Digraph, claim: Any, as_side: int, multiplier: float, run: Run) -> bool: ...
def drain(
    g: Digraph, rate: float, amount: Floats, is_sink: Mask, run: Run
) -> tuple[Floats, Mask]: ...
def induce(g: Digraph, keep: Mask, run: Run) -> Digraph: ...
def route(
    g: Digraph,
    demands: Any,
    load: Floats,
    peak: float,
    steepness: float,
    ball_size: int,
    steps: int,
    run: Run,
) -> tuple[Floats, float]: ...
def peak_fill(g: Digraph, load: Floats, added: Floats, share: float, run: Run) -> float: ...
def detour(g: Digraph, loads: Floats, level: float, budget: int, run: Run) -> float: ...
