"""Reading named nodes and GraphML against pandas and igraph, and building large Markov chains.

With --folder, its largest graph is written as a table and as GraphML, and taken as a chain.
"""

import argparse
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import scipy.sparse as sp
from command import from_tests, full_or_quick, require, run_parts
from common import in_new_process, largest_in_folder, median_seconds, peak_bytes, timed

import dsi

pd = require("pandas")

ARCS_A_NODE = 10
BARRIER_ORDERS = 30  # The path's two wells are parted by so many orders of magnitude.


def frame_by_pandas(frame: pd.DataFrame) -> tuple[sp.csr_array, pd.Index]:
    """The matrix and the labels, as a user of pandas would make them."""
    codes, labels = pd.factorize(pd.concat([frame["source"], frame["target"]]))
    tails = codes[: len(frame)]
    heads = codes[len(frame) :]
    shape = len(labels), len(labels)
    return sp.csr_array((frame["weight"].to_numpy(), (tails, heads)), shape), labels


def file_by_pandas(path: Path) -> tuple[sp.csr_array, pd.Index]:
    return frame_by_pandas(pd.read_csv(path))


def seconds_and_bytes(path: Path, source: str, by_dsi: bool) -> tuple[float, int]:
    """For reading the table from a "file" or from a "frame"."""
    if source == "file":
        read = partial(dsi.read_graph if by_dsi else file_by_pandas, path)
    else:
        read = partial(dsi.Graph if by_dsi else frame_by_pandas, pd.read_csv(path))
        dsi.Graph(pd.read_csv(path, nrows=9))  # This keeps dsi's imports out of the measurement.
    peak = peak_bytes(read)
    return median_seconds(read, 3), peak


def write_random_table(path: Path, arcs: int) -> None:
    polars = require("polars")  # It writes much faster than pandas.
    rng = np.random.default_rng(0)
    numbers = rng.integers(2**40, size=arcs // ARCS_A_NODE)
    names = polars.Series([f"user_{number:x}" for number in numbers])
    columns = {
        "source": names.gather(rng.integers(len(names), size=arcs)),
        "target": names.gather(rng.integers(len(names), size=arcs)),
        "weight": rng.random(arcs).round(4) + 1,
    }
    polars.DataFrame(columns).write_csv(path)


def write_table(path: Path, matrix: sp.csr_array) -> None:
    arcs = matrix.tocoo()
    names = np.array([f"node_{node}" for node in range(matrix.shape[0])], object)
    columns = {"source": names[arcs.row], "target": names[arcs.col], "weight": arcs.data}
    pd.DataFrame(columns).to_csv(path, index=False)


def compare_on_table(path: Path, arcs: int) -> None:
    for source in full_or_quick(("file", "frame"), ("frame",)):
        seconds, peak = in_new_process(seconds_and_bytes, path, source, True)
        their_seconds, their_peak = in_new_process(seconds_and_bytes, path, source, False)
        their_peak = max(their_peak, 1)  # A tiny table may need no new memory.
        print(
            f"{arcs:.0e} arcs from a {source}: {seconds:.2f} s, {seconds / their_seconds:.2f}x "
            f"pandas; {peak / arcs:.0f} B an arc, {peak / their_peak:.2f}x",
            flush=True,
        )


def tables(args: argparse.Namespace) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "arcs.csv")
        if args.folder is not None:
            matrix = largest_in_folder(args.graphs).matrix
            write_table(path, matrix)
            compare_on_table(path, matrix.nnz)
            return
        for arcs in full_or_quick((2 * 10**6, 2 * 10**7), (2000,)):
            write_random_table(path, arcs)
            compare_on_table(path, arcs)


def graphml(args: argparse.Namespace) -> None:
    igraph = require("igraph")
    if args.folder is not None:
        arcs = largest_in_folder(args.graphs).matrix.tocoo()
        n = arcs.shape[0]
        ends = np.column_stack([arcs.row, arcs.col])
        weights = arcs.data
    else:
        rng = np.random.default_rng(0)
        n = full_or_quick(30_000, 200)
        ends = rng.integers(n, size=(ARCS_A_NODE * n, 2))
        weights = rng.random(len(ends))
    graph = igraph.Graph(n, ends, directed=True)
    graph.es["weight"] = weights

    with tempfile.TemporaryDirectory() as scratch:
        path = str(Path(scratch, "graph.graphml"))
        graph.write_graphml(path)
        ours = median_seconds(partial(dsi.read_graph, path), 3)
        theirs = median_seconds(partial(igraph.read, path), 3)
    print(f"GraphML of {len(ends):,} arcs: {ours:.2f} s, {ours / theirs:.2f}x igraph")


def markov(args: argparse.Namespace) -> None:
    """The time to find a chain's stationary vector, and its error."""
    if args.folder is not None:
        graph, seconds = timed(dsi.Graph.from_markov, largest_in_folder(args.graphs).matrix)
        flows = graph.to_scipy()
        error = abs(flows.sum(axis=0) / flows.sum(axis=1) - 1).max()
        print(
            "Its true stationary vector is unknown, so each state's inflow is set against outflow."
        )
        print(f"{seconds:.1f} s, worst relative difference {error:.0e}")
        return

    chains = from_tests("chains")
    states = full_or_quick(10**6, 1000)
    for shape in ("path", "plane", "solid", "wells"):
        if shape == "path":
            steps, stationary = chains.double_well(states, BARRIER_ORDERS)
        else:
            steps, stationary = chains.planted(shape, states)
        graph, seconds = timed(dsi.Graph.from_markov, steps)
        error = abs(graph.to_scipy().sum(axis=1) / stationary - 1).max()
        print(f"{shape}: {seconds:.1f} s, worst relative error {error:.0e}", flush=True)


if __name__ == "__main__":
    run_parts(argparse.ArgumentParser(description=__doc__), [tables, graphml, markov])
