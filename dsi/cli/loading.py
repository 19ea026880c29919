"""From the command's arguments to its graph."""

from argparse import Namespace
from importlib import resources
from typing import Any, NamedTuple

import numpy as np

import dsi
from dsi import Graph, Hypergraph
from dsi.cli.arguments import LARGEST, ONES
from dsi.cli.progress import Progress
from dsi.io import read_node_weights, read_nodes
from dsi.messages import Message

# Each of these flags is an argument of the same name in read_graph.
_READING_OPTIONS = (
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
    "markov",
    "closed_class",
)


class Loaded(NamedTuple):
    graph: Graph | Hypergraph
    whole: Graph | Hypergraph  # The graph as it was read, before --largest-component.
    notes: list[str]  # How it was read.
    within: Any  # The labels that --within names, or None without that flag.


def load(args: Namespace) -> Loaded:
    path = args.file
    if args.example:
        path = str(resources.files("dsi") / "data" / "harbour.csv")
    options = {name: getattr(args, name) for name in _READING_OPTIONS}

    # A reducible chain is refused, so its component must be chosen as it is read.
    options["largest_component"] = args.markov and args.largest_component
    with Progress() as progress:
        whole = dsi.read_graph(path, callback=progress.on_reading, **options)
    notes = progress.notes

    graph = whole
    if args.largest_component and args.markov:
        notes.append("its largest component, without the steps that leave it")
    elif args.largest_component:
        notes.append(f"the largest component of {whole.n_nodes:,} nodes in all")
        graph = whole.largest_component()

    if getattr(args, "node_weights", None):
        graph = _with_node_weights(args, graph, whole)
    if getattr(args, "arcs", None) and isinstance(graph, Hypergraph):
        raise ValueError("a hypergraph has no arcs to write; leave out --arcs")
    return Loaded(graph, whole, notes, _nodes_within(args, graph))


def _nodes_within(args: Namespace, graph: Graph | Hypergraph) -> Any:
    if getattr(args, "within", None) is None:
        return None
    if args.within == LARGEST:
        return graph.largest_component().labels
    return read_nodes(args.within, graph.labels, encoding=args.encoding)


def _with_node_weights(
    args: Namespace, graph: Graph | Hypergraph, whole: Graph | Hypergraph
) -> Graph | Hypergraph:
    """The file may also weigh those nodes of the `whole` graph that were left out."""
    graph_class = type(graph)
    if args.node_weights == ONES:
        return graph_class(graph, node_weights=np.ones(graph.n_nodes))

    weights = read_node_weights(args.node_weights, whole.labels, encoding=args.encoding)
    try:
        return graph_class(graph, node_weights=weights)
    except ValueError as error:
        raise ValueError(Message("{}: {}", args.node_weights, error)) from None
