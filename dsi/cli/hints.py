"""What to try next, where an answer is probably not the one that the user wanted."""

from argparse import Namespace
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order, connected_components

import dsi
from dsi import Cut, Graph, Hypergraph, Partition
from dsi.cli.loading import Loaded
from dsi.cli.text import aligned, count_of_nodes

_TINY_BALANCE = 0.01
_MUCH_HIGHER = 2  # A cut's value in the whole graph is worth a word if it is this multiple.
_TINY_LAYER = 0.05  # Of an even share, as is the next.
_SUGGESTED_LAYER = 0.25
_MANY_LAYERS = 1 / 3  # Tiny layers are worth a word if they are this share of all.


def after_search(args: Namespace, loaded: Loaded, cuts: Sequence[Cut]) -> list[str]:
    best = min(cuts, key=lambda cut: cut.conductance)
    lines = _about_within(loaded)
    if best.conductance == 0:
        return lines + (_at_zero_within(best) if args.within else _at_zero(loaded.graph))

    lines += about_whole_graph(args, loaded, cuts)
    could_ask_for_balance = args.command != "profile" and not args.min_balance
    if best.balance < _TINY_BALANCE and could_ask_for_balance:
        lines.append("The smaller side is tiny. For a more even cut, add --min-balance 0.2.")
        lines.append("To split the whole graph into parts, use dsi cluster.")
    return lines


def _about_within(loaded: Loaded) -> list[str]:
    if loaded.within is None:
        return []
    count = len(set(loaded.within))
    return [f"The smaller side was sought among {count:,} of the {loaded.graph.n_nodes:,} nodes."]


def after_local_cut(graph: Graph | Hypergraph, cut: Cut) -> list[str]:
    if cut.conductance > 0 or cut.cut_out == cut.cut_in or not graph.directed:
        return []
    verb = "leaves" if cut.direction == "out" else "enters"
    return [f"Nothing {verb} this set. For the cluster around it both ways, add --undirected."]


def after_layers(args: Namespace, partition: Partition) -> list[str]:
    """A k above the graph's own is made up with tiny layers."""
    if args.k is None or args.min_balance:
        return []
    shares = partition.volumes / partition.volumes.sum()
    tiny = np.count_nonzero(shares < _TINY_LAYER / args.k)
    if tiny < _MANY_LAYERS * args.k:
        return []
    return [
        "",
        f"Tiny layers: {tiny:,} of {args.k:,}. For more even ones, add --min-balance "
        f"{_SUGGESTED_LAYER / args.k:.1g}, or leave out -k.",
    ]


def about_whole_graph(args: Namespace, loaded: Loaded, cuts: Sequence[Cut]) -> list[str]:
    """A word on the cuts that are thin only because --largest-component has dropped arcs."""
    if not args.largest_component or args.markov:  # A reducible chain has no value as a whole.
        return []
    higher = {}
    for number, cut in enumerate(cuts, 1):
        value = _value_in_whole_graph(args, loaded.whole, cut)
        if value > _MUCH_HIGHER * cut.conductance:
            higher[number] = value
    if not higher:
        return []

    if len(cuts) == 1:
        values = f"this cut's value is {higher[1]:.3g}"
    else:
        each = ", ".join(f"cut {number} has {value:.3g}" for number, value in higher.items())
        values = f"the values are much higher: {each}"
    return [
        f"In the whole graph {values}.",
        "--largest-component drops the arcs to and from the other nodes. To count them, use "
        "--within largest in its place.",
    ]


def _value_in_whole_graph(args: Namespace, whole: Graph | Hypergraph, cut: Cut) -> float:
    there = dsi.measure_cut(whole, cut.nodes, direction=args.direction or "both")
    if not args.node_weights:
        return there.conductance
    weight = there.conductance * there.volume
    return weight / cut.volume  # The nodes that were left out may have no weights.


def _at_zero_within(cut: Cut) -> list[str]:
    if cut.cut_out == cut.cut_in:
        return ["No arc joins this set to the rest. Leave it out of --within to find other cuts."]
    verb = "leaves" if cut.direction == "out" else "enters"
    other = "in" if cut.direction == "out" else "out"
    return [
        f"Nothing {verb} this set, even in the whole graph.",
        f"For other cuts, add --direction {other}, or leave some of its nodes out of --within.",
    ]


def _at_zero(graph: Graph | Hypergraph) -> list[str]:
    component = graph.components()
    sizes = np.bincount(component)
    # As in `largest_component`, a tie goes to the component of the earliest node.
    in_largest = component == component[sizes[component].argmax()]
    has_cycle = sizes.max() > 1
    has_arcs = isinstance(graph, Graph) and graph.directed

    kind = "strongly connected" if graph.directed else "connected"
    lines = ["", f"The graph is not {kind}, so its best cut is 0."]
    if has_cycle:
        share = graph.volumes[in_largest].sum() / graph.volumes.sum()
        lines.append(
            f"It has {len(sizes):,} {kind} components. The largest has "
            f"{count_of_nodes(sizes.max())}, and {share:.1%} of the volume."
        )
    else:
        lines.append("It has no cycle, so each node is a component by itself.")
    if isinstance(graph, Graph) and graph.directed:
        lines += _how_arcs_lie(graph, in_largest if has_cycle else None)

    steps = []
    if has_arcs:
        steps.append(("To see the order in which it flows:", "use dsi layers"))
    if has_cycle and graph.directed:
        flags = "--within largest --direction out"
        steps.append(("To find traps in the largest component:", f"add {flags}"))
    if has_cycle:
        steps.append(("To cut that component as a graph by itself:", "add --largest-component"))
    if isinstance(graph, Graph):
        steps.append(("To find its clusters:", "use dsi cluster"))
    return lines + aligned(steps)


def _how_arcs_lie(graph: Graph, in_largest: NDArray[np.bool_] | None) -> list[str]:
    # The older class narrows the indices to 32 bits, which csgraph needs in SciPy 1.11.
    arcs = csr_matrix(graph.to_scipy()).sign()
    lines = []
    if in_largest is not None:
        size = in_largest.sum()
        start = in_largest.argmax()
        upstream = len(breadth_first_order(arcs.T, start, return_predecessors=False)) - size
        downstream = len(breadth_first_order(arcs, start, return_predecessors=False)) - size
        others = graph.n_nodes - size - upstream - downstream
        lines.append(
            f"Of the other nodes, {upstream:,} can reach it, {downstream:,} can be reached from "
            f"it, and {others:,} neither."
        )

    pieces, _ = connected_components(arcs, directed=False)
    if pieces > 1:
        lines.append(f"Even without direction it falls into {pieces:,} pieces.")

    with_reverse = arcs.multiply(arcs.T).sum()
    loops = arcs.diagonal().sum()  # A loop is its own reverse.
    if with_reverse == loops:
        lines.append("No arc has a reverse. If the file is a list of edges, add --undirected.")
    return lines
