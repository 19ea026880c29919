"""From the command's arguments to its graph."""

import warnings
from argparse import Namespace
from importlib import resources
from typing import Any

import numpy as np

import dsi
from dsi import Graph, Hypergraph
from dsi.cli.arguments import ONES
from dsi.cli.progress import Progress
from dsi.io import read_node_weights
from dsi.messages import Message

READING_OPTIONS = (
    "format",
    "directed",
    "source",
    "target",
    "weight",
    "header",
    "missing",
    "decimal",
    "encoding",
    "delimiter",
    "skip_blank",
    "closed_class",
)


def load(args: Namespace) -> tuple[Graph | Hypergraph, list[str]]:
    """The graph, and notes on how it was read."""
    path = str(resources.files("dsi") / "data" / "harbour.csv") if args.example else args.file
    options = {name: getattr(args, name) for name in READING_OPTIONS}
    # A chain is made last, so that a component can be chosen from its counts.
    waits = args.markov and args.largest_component
    if waits and args.directed is None:
        options["directed"] = True
    with Progress() as progress:
        graph = dsi.read_graph(
            path, markov=args.markov and not waits, callback=progress.reading, **options
        )
    whole, notes = graph, progress.notes
    if args.largest_component:
        notes.append(f"the largest component of {graph.n_nodes:,} nodes in all")
        graph = graph.largest_component()
    if waits:
        notes.append("a Markov chain")
        with Progress():
            graph = Graph.from_markov(graph)
        _doubt_transient(whole, graph)
    if getattr(args, "node_weights", None):
        graph = _weighted(graph, args, whole.labels)
    if getattr(args, "arcs", None) and isinstance(graph, Hypergraph):
        raise ValueError("a hypergraph has no arcs to write; leave out --arcs")
    return graph, notes


def _weighted(graph: Graph | Hypergraph, args: Namespace, labels: Any) -> Graph | Hypergraph:
    """The file may also weigh those of the `labels` that were left out of the graph."""
    if args.node_weights == ONES:
        return type(graph)(graph, node_weights=np.ones(graph.n_nodes))
    weights = read_node_weights(args.node_weights, labels, encoding=args.encoding)
    try:
        return type(graph)(graph, node_weights=weights)
    except ValueError as error:
        raise ValueError(Message("{}: {}", args.node_weights, error)) from None


def _doubt_transient(whole: Any, part: Graph | Hypergraph) -> None:
    kept = set(part.labels.tolist())
    is_kept = np.array([label in kept for label in whole.labels.tolist()])
    if whole.to_scipy()[is_kept][:, ~is_kept].nnz:
        warnings.warn(
            "the largest component is transient, and the steps that leave it are dropped; "
            "--closed-class in place of --largest-component keeps the states where the chain ends",
            dsi.InputWarning,
            stacklevel=1,
        )
