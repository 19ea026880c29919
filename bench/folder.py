"""The user's own graph files, for --folder."""

import sys
import warnings
from functools import cache
from pathlib import Path

import numpy as np

import dsi

MIN_NODES = 10  # Some peers fail on fewer.
MAX_NODE_SHARE = 0.8  # With more of the volume on one node, no cut has min_balance=0.2.


@cache
def read_folder(folder: Path) -> dict[str, dsi.Graph | dsi.Hypergraph]:
    """The largest strong component of each file, by the file's name.

    A file that cannot be used is skipped with a message. If none is left, the run ends.
    """
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        sys.exit(f"cannot read the folder: {error}")

    graphs = {}
    for path in paths:
        if path.is_dir() or path.name.startswith("."):
            continue
        try:
            graphs[path.name] = _read_file(path)
        except (ValueError, OSError, ImportError) as error:
            _tell(path, f"skipped: {error}")

    if not graphs:
        sys.exit(f"{folder} holds no graph that can be used; docs/formats.md lists the formats")
    return graphs


def _read_file(path: Path) -> dsi.Graph | dsi.Hypergraph:
    with warnings.catch_warnings(record=True, action="always") as guesses:
        whole = dsi.read_graph(path)
    for guess in guesses:
        _tell(path, str(guess.message))

    has_no_cycle = whole.components().max() + 1 == whole.n_nodes
    if has_no_cycle and isinstance(whole, dsi.Graph):  # It probably lists each edge once.
        _tell(path, "it has no cycle, so each arc is taken as an edge")
        whole = dsi.Graph(whole.to_scipy() + whole.to_scipy().T, directed=False)

    graph = whole.largest_component()
    if graph.n_nodes < MIN_NODES:
        raise ValueError(f"its largest strong component has fewer than {MIN_NODES} nodes")
    if graph.n_nodes < whole.n_nodes:
        kept = f"{graph.n_nodes:,} of {whole.n_nodes:,} nodes"
        _tell(path, f"using the largest strong component, with {kept}")

    if isinstance(graph, dsi.Graph):
        plain = dsi.Graph(graph.to_scipy(), directed=graph.directed)
        if not np.allclose(plain.volumes, graph.volumes, atol=0):
            _tell(path, "its node weights are ignored")
        graph = plain
    if graph.volumes.max() > MAX_NODE_SHARE * graph.volumes.sum():
        raise ValueError(f"one node holds more than {MAX_NODE_SHARE:.0%} of the volume")
    return graph


def _tell(path: Path, note: str) -> None:
    print(f"{path.name}: {note}", file=sys.stderr, flush=True)


@cache
def graphs_in(folder: Path) -> dict[str, dsi.Graph]:
    """The folder without its hypergraphs."""
    graphs = {}
    for name, graph in read_folder(folder).items():
        if isinstance(graph, dsi.Graph):
            graphs[name] = graph
        else:
            _tell(folder / name, "skipped: it is a hypergraph, and this benchmark needs a graph")

    if not graphs:
        sys.exit(f"{folder} holds only hypergraphs, which beyond.py and records.py take")
    return graphs
