"""What the benchmarks share: the data, timing, and METIS."""

import csv
import os
import runpy
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import scipy.sparse as sp

import dsi

T = TypeVar("T")
NETWORKS = ("celegans", "florida", "blog", "telegram")


def data_folder() -> Path:
    if "DSI_DATA" not in os.environ:
        sys.exit("set DSI_DATA to the folder of reference data")
    return Path(os.environ["DSI_DATA"])


@dataclass
class Case:
    name: str
    matrix: Any
    reference: dict[str, str]
    is_aside: bool = False  # Nothing is tuned on every third graph.

    def graph(self) -> dsi.Graph:
        """A new one each time, so that no run profits from what another cached."""
        return dsi.Graph(self.matrix, directed=self.reference["directed"] == "yes")

    def __getitem__(self, column: str) -> float:
        return float(self.reference[column])


def suite(names: Iterable[str] = ()) -> list[Case]:
    """The graphs whose names contain one of `names`, or all."""
    folder = data_folder() / "graphs"
    with open(folder / "reference.tsv") as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    return [
        Case(row["name"], sp.load_npz(folder / f"{row['name']}.npz"), row, k % 3 == 2)
        for k, row in enumerate(rows)
        if not names or any(name in row["name"] for name in names)
    ]


def large(names: Iterable[str] = ()) -> Iterator[Case]:
    make = runpy.run_path(str(data_folder() / "large.py"))["make"]
    with open(data_folder() / "large.tsv") as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    for row in rows:
        if not names or any(name in row["name"] for name in names):
            yield Case(row["name"], make(row["name"])[0], row)


def lifts(arcs: float, names: Iterable[str] = ()) -> Iterator[Case]:
    """Each has the best known values of the graph that it was grown from."""
    module = runpy.run_path(str(data_folder() / "lifts.py"))
    for k, name in enumerate(module["NAMES"]):
        if not names or any(part in name for part in names):
            yield Case(f"lift-{name}", *module["make"](name, arcs), k % 3 == 2)


def timed(function: Callable[..., T], *args: Any, **options: Any) -> tuple[T, float]:
    start = time.perf_counter()
    result = function(*args, **options)
    return result, time.perf_counter() - start


def median_seconds(function: Callable[[], object], repeats: int = 5) -> float:
    return float(np.median([timed(function)[1] for _ in range(repeats)]))


def _resident(field: str) -> int:
    lines = Path("/proc/self/status").read_text().splitlines()
    return 1024 * next(int(line.split()[1]) for line in lines if line.startswith(field))


def peak_bytes(function: Callable[[], object]) -> int:
    """By how much a call raises the memory in use, at its peak. Needs Linux."""
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    before = _resident("VmRSS")
    function()
    return _resident("VmHWM") - before


def geometric_mean(values: Iterable[float]) -> float:
    return float(np.exp(np.mean(np.log(list(values)))))


def symmetrised(matrix: Any) -> tuple[Any, Any]:
    """A + A^T without loops, and the degrees, in the whole numbers that partitioners need."""
    both = sp.csr_array(matrix + matrix.T)
    if (both.data != np.round(both.data)).any():
        both.data = np.ceil(both.data * (1000 / both.data.max()))
    degrees = both.sum(axis=1).astype(np.int64)
    both = sp.csr_array(both - sp.diags_array(both.diagonal()))
    both.eliminate_zeros()
    return both.astype(np.int64), degrees


def metis(matrix: Any, k: int = 2) -> Callable[[], Any]:
    """One run, with everything converted beforehand. Calling it gives each node's part."""
    import pymetis

    both, degrees = symmetrised(matrix)
    index = pymetis.zero_copy_dtype()
    adjacency = pymetis.CSRAdjacency(both.indptr.astype(index), both.indices.astype(index))
    weights = {"vweights": degrees.astype(index), "eweights": both.data.astype(index)}
    options = pymetis.Options(ufactor=200, seed=1)
    return lambda: pymetis.part_graph(k, adjacency, **weights, options=options).vertex_part


def kaminpar(matrix: Any, k: int = 2) -> Callable[[], Any]:
    """As `metis`, with two threads."""
    import kaminpar

    both, degrees = symmetrised(matrix)
    pairs = np.column_stack([both.indices + 1, both.data])
    rows = (" ".join(map(str, x.ravel().tolist())) for x in np.split(pairs, both.indptr[1:-1]))
    lines = [f"{len(degrees)} {both.nnz // 2} 11", *map("{} {}".format, degrees, rows)]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "graph").write_text("\n".join(lines) + "\n")
        graph = kaminpar.load_graph(f"{folder}/graph", kaminpar.GraphFileFormat.METIS)
    solver = kaminpar.KaMinPar(2, kaminpar.default_context())
    return lambda: solver.compute_partition(graph, k, 0.2)


def shuffled_dsbm(arcs: int, eta: float = 0.05) -> tuple[Any, Any]:
    """A DSBM with p = q and ten arcs a node, as a matrix, and its first block as a mask."""
    n = arcs // 20
    matrix = dsi.dsbm(n, 10 / n, 10 / n, eta).to_scipy().tocoo()
    place = np.random.default_rng(1).permutation(2 * n).astype(np.int32)
    block = np.zeros(2 * n, bool)
    block[place[:n]] = True
    return sp.csr_array((matrix.data, (place[matrix.row], place[matrix.col])), matrix.shape), block
