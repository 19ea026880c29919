"""What the benchmarks share: the sets of graphs, their best cuts, and timing.

A set comes from --folder if that is given, else from DSI_DATA if that is set, and else from the
generators in generated/. docs/graphs.md describes the sets.
"""

import csv
import multiprocessing
import sys
import time
from collections.abc import Callable, Collection, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import generated.large
import generated.lifts
import generated.stand_ins
import numpy as np
import scipy.sparse as sp
from command import OPTIONS, data_folder, full_or_quick, require, say_once
from folder import graphs_in
from generated.arcs import largest_component
from partitioners import metis

import dsi

T = TypeVar("T")
Row = dict[str, str]

BALANCE = 0.2  # The min_balance of every balanced run.
BEST_COLUMNS = {0: "best", BALANCE: "best_at_balance_20"}
OWN_BEST_SEEDS = (1001, 1002, 1003)  # No measured run has these, so none is compared with itself.
LARGE_ARCS = 10**6
QUICK_GRAPHS = 3  # --quick keeps so many graphs of a set.
QUICK_NODES = 200  # With --quick, a generated graph has about so many nodes.
PAPER_NETWORKS = ("celegans", "florida", "blog", "telegram")


@dataclass
class Case:
    """A strongly connected graph, and what is known about its cuts."""

    name: str
    matrix: sp.csr_array
    directed: bool
    is_aside: bool = False  # Nothing is tuned on every third graph of a set.
    reference: Row = field(default_factory=dict)  # Its row in a table of the reference data.
    base: "Case | None" = None  # For a lift, the graph that it was grown from.
    _own_best: dict[float, float] = field(default_factory=dict)

    def graph(self) -> dsi.Graph:
        """A new one each time, so that no run profits from what another cached."""
        return dsi.Graph(self.matrix, directed=self.directed)

    def best(self, min_balance: float = 0) -> float:
        """The least conductance known. If no table has it, the first call searches for it."""
        if self.base is not None:
            return self.base.best(min_balance)
        known = self.reference.get(BEST_COLUMNS[min_balance])
        if known:
            return float(known)

        if min_balance not in self._own_best:
            say_once(
                "Without a best known value, quality is against dsi's own best, not a record: "
                'the best of a few runs of effort="strong" and one of METIS.'
            )
            by_metis = self._metis_conductance(min_balance)
            by_dsi = strong_conductance(self.graph(), min_balance)
            self._own_best[min_balance] = min(by_metis, by_dsi)
        return self._own_best[min_balance]

    def _metis_conductance(self, min_balance: float) -> float:
        """Infinite if METIS's bisection is too uneven."""
        side = np.array(metis(self.matrix)(), bool)
        if side.all() or not side.any():
            return np.inf
        cut = dsi.measure_cut(self.graph(), side)
        return cut.conductance if cut.balance >= min_balance else np.inf


def strong_conductance(graph: dsi.Graph | dsi.Hypergraph, min_balance: float) -> float:
    """The best of a few long searches. They have no time limit, so every machine gets the same."""
    best = np.inf
    for seed in full_or_quick(OWN_BEST_SEEDS, OWN_BEST_SEEDS[:1]):
        cut = dsi.min_conductance(graph, effort="strong", min_balance=min_balance, rng=seed)
        best = min(best, cut.conductance)
        if cut.optimal:
            break
    return best


# Choosing graphs, and reading the reference data.


def is_third(position: int) -> bool:
    """Whether the graph at this position of its set, counted from 0, is set aside."""
    return position % 3 == 2


def matches(name: str, names: Collection[str]) -> bool:
    """Whether the name contains one of `names`. Without any, every name does."""
    return not names or any(text in name for text in names)


def chosen(all_names: Iterable[str], names: Collection[str]) -> list[tuple[str, bool]]:
    """The names of a set that this run keeps, each with whether its graph is set aside."""
    kept = []
    for position, name in enumerate(all_names):
        if matches(name, names):
            kept.append((name, is_third(position)))
    return full_or_quick(kept, kept[:QUICK_GRAPHS])


def data_file(name: str) -> Path:
    """A file of the reference data, in a run that uses the data."""
    folder = data_folder()
    assert folder is not None
    if not (folder / name).is_file():
        sys.exit(
            f"DSI_DATA has no file {name}; docs/graphs.md gives its layout. "
            "Unset it to run on generated graphs, or pass --folder."
        )
    return folder / name


def read_table(name: str) -> list[Row]:
    with open(data_file(name), encoding="utf-8") as table:
        return list(csv.DictReader(table, delimiter="\t"))


def read_matrix(name: str) -> sp.csr_array:
    return sp.load_npz(data_file(f"{name}.npz"))


# The sets of graphs. Each keeps those whose names contain one of `names`, or all.


def suite(names: Collection[str] = ()) -> list[Case]:
    """The graphs of most benchmarks."""
    if OPTIONS.folder is not None:
        cases = _folder_suite(OPTIONS.folder, names)
    elif data_folder() is not None:
        cases = _reference_suite(names)
    else:
        cases = _generated_suite(names)

    if OPTIONS.quick:
        cases.sort(key=lambda case: case.matrix.nnz)
        return cases[:QUICK_GRAPHS]
    return cases


def _folder_suite(folder: Path, names: Collection[str]) -> list[Case]:
    """None is set aside, since dsi was tuned on none."""
    cases = []
    for name, graph in graphs_in(folder).items():
        if matches(name, names):
            cases.append(Case(name, graph.to_scipy(), graph.directed))
    return cases


def _reference_suite(names: Collection[str]) -> list[Case]:
    cases = []
    for position, row in enumerate(read_table("graphs/reference.tsv")):
        name = row["name"]
        if matches(name, names):
            matrix = read_matrix(f"graphs/{name}")
            cases.append(Case(name, matrix, row["directed"] == "yes", is_third(position), row))
    return cases


def _generated_suite(names: Collection[str]) -> list[Case]:
    cases = []
    for name, is_aside in chosen(generated.stand_ins.SUITE, names):
        family, nodes = generated.stand_ins.SUITE[name]
        rng = np.random.default_rng(generated.stand_ins.SEED)
        matrix, directed = family(rng, full_or_quick(nodes, QUICK_NODES))
        cases.append(Case(name, matrix, directed, is_aside))
    return cases


def large(names: Collection[str] = ()) -> Iterator[Case]:
    """Generated graphs of up to four million arcs. The reference data has their best cuts."""
    rows = {}
    if data_folder() is not None and not OPTIONS.quick:
        rows = {row["name"]: row for row in read_table("large.tsv")}

    for name, _ in chosen(generated.large.GRAPHS, names):
        family, nodes = generated.large.GRAPHS[name]
        rng = np.random.default_rng(generated.large.SEED)
        matrix, directed = family(rng, full_or_quick(nodes, QUICK_NODES))
        yield Case(name, matrix, directed, reference=rows.get(name, {}))


def real(folder: Path, names: Collection[str] = ()) -> Iterator[Case]:
    """Real graphs of a million arcs and more. The largest are built into the folder."""
    if data_folder() is None:
        sys.exit("--real needs the reference data in DSI_DATA; for your own graphs use --folder")
    rows = {row["name"]: row for row in read_table("real/reference.tsv")}
    for name, is_aside in chosen(rows, names):
        if int(rows[name]["arcs"]) >= LARGE_ARCS:
            built = folder / f"{name}.npz"
            matrix = sp.load_npz(built) if built.is_file() else read_matrix(f"real/{name}")
            yield Case(name, matrix, rows[name]["directed"] == "yes", is_aside, rows[name])


def lifts(arcs: float, names: Collection[str] = (), bases: Collection[str] = ()) -> Iterator[Case]:
    """Graphs of the suite, each grown to about so many arcs. `bases` replaces the usual ones."""
    named = [case for case in suite(bases) if case.name in bases] if bases else None
    for base in named or lift_bases(names):
        case = lifted(base, arcs)
        if OPTIONS.folder is not None:
            # A graph with few cycles can fall apart into several lifts.
            case.matrix = largest_component(case.matrix)
        yield case


def lift_bases(names: Collection[str] = ()) -> list[Case]:
    """The graphs that lifts are grown from. Every third of this list is set aside."""
    if OPTIONS.folder is not None:
        return suite(names)
    if data_folder() is not None:
        all_names = generated.lifts.REFERENCE_BASES
    else:
        all_names = generated.stand_ins.LIFT_BASES

    bases = []
    for name, is_aside in chosen(all_names, names):
        for case in suite([name]):
            if case.name == name:
                case.is_aside = is_aside
                bases.append(case)
    return bases


def lifted(base: Case, arcs: float) -> Case:
    matrix = generated.lifts.lift(base.matrix, base.directed, arcs)
    return Case(f"lift-{base.name}", matrix, base.directed, base.is_aside, base=base)


def small(names: Collection[str] = ()) -> Iterator[tuple[str, dsi.Graph, float]]:
    """Small generated graphs that are hard to prove: each one's name, graph and min_balance."""
    graphs = require("generated.small").graphs()  # It imports networkx.
    for name, _ in chosen(graphs, names):
        graph, min_balance = graphs[name]
        yield name, graph, min_balance


def paper_networks(names: Collection[str] = ()) -> Iterator[tuple[str, dsi.Graph]]:
    """The largest strong component of each of the paper's real networks."""
    if OPTIONS.folder is not None:
        for case in suite(names):
            yield case.name, case.graph()
    elif data_folder() is not None:
        for name, _ in chosen(PAPER_NETWORKS, names):
            whole = dsi.read_graph(data_file(f"paper-networks/{name}.csv"))
            yield name, whole.largest_component()
    else:
        for name, _ in chosen(generated.stand_ins.NETWORKS, names):
            family, nodes = generated.stand_ins.NETWORKS[name]
            matrix, directed = family(np.random.default_rng(generated.stand_ins.SEED), nodes)
            yield name, dsi.Graph(matrix, directed=directed)


def largest_in_folder(names: Collection[str] = ()) -> Case:
    """For a part that runs on one graph, in a run with --folder."""
    cases = suite(names)
    if not cases:
        sys.exit("no graph of the folder matches --graphs")
    case = max(cases, key=lambda case: case.matrix.nnz)
    print(f"This runs on the largest graph, {case.name}.", flush=True)
    return case


# Measuring.


def timed(function: Callable[..., T], *args: Any, **options: Any) -> tuple[T, float]:
    """The result of a call, and its seconds."""
    start = time.perf_counter()
    result = function(*args, **options)
    return result, time.perf_counter() - start


def median_seconds(function: Callable[[], object], repeats: int = 5) -> float:
    seconds = [timed(function)[1] for _ in range(repeats)]
    return float(np.median(seconds))


def peak_bytes(function: Callable[[], object]) -> int:
    """By how much a call raises the memory in use, at its peak. Needs Linux."""
    Path("/proc/self/clear_refs").write_text("5")  # This resets the peak.
    before = _status_bytes("VmRSS")
    function()
    return _status_bytes("VmHWM") - before


def _status_bytes(name: str) -> int:
    lines = Path("/proc/self/status").read_text().splitlines()
    line = next(line for line in lines if line.startswith(name))
    return 1024 * int(line.split()[1])


def in_new_process(function: Callable[..., T], *args: Any) -> T:
    """For measuring memory: a new process has no freed memory that a call could reuse unseen."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        return executor.submit(function, *args).result()


def geometric_mean(values: Iterable[float]) -> float:
    with np.errstate(divide="ignore"):  # A bound of 0 makes the mean 0.
        return float(np.exp(np.mean(np.log(list(values)))))
