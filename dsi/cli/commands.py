"""The subcommands. Each prints its result and returns the exit code."""

import warnings
from argparse import Namespace
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from importlib import resources
from typing import Any

import numpy as np

import dsi
from dsi import Cut, Graph, Hypergraph, Partition
from dsi.cli import files, summary
from dsi.cli.progress import Progress
from dsi.io import read_nodes, read_parts

INTERRUPTED = 130
SOLVER_OPTIONS = (
    "method",
    "effort",
    "min_balance",
    "max_balance",
    "direction",
    "time_limit",
    "rng",
    "workers",
    "gap",
    "threshold",
    "objective",
    "connected",
)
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


def cut(args: Namespace) -> int:
    graph, _ = _load(args)
    code = 0
    if args.seed_node:
        best = dsi.local_cut(graph, _by_name(graph, args.seed_node), max_volume=args.max_volume)
    else:
        progress = Progress()
        try:
            with progress:
                best = dsi.min_conductance(graph, callback=progress, **given_options(args))
        except KeyboardInterrupt:
            if progress.best is None:
                raise
            best, code = _stopped(progress.best), INTERRUPTED
    lines = summary.of_cut(graph, best, searched=True)
    lines += summary.of_threshold(best, args.threshold)
    lines += [] if args.seed_node else summary.hints(graph, best, args.min_balance)
    _deliver_cut(args, graph, best, lines)
    return code


def _deliver_cut(args: Namespace, graph: Graph | Hypergraph, cut: Cut, lines: list[str]) -> None:
    panels = [partial(dsi.plot.cut, graph, cut)]
    if isinstance(graph, Graph):
        panels.append(partial(dsi.plot.crossing, graph, cut))
    _deliver(args, graph, lines, cut.to_dict(), {"side": files.sides(cut)}, panels)


def _stopped(cut: Cut) -> Cut:
    return cut if cut.optimal else replace(cut, status="stopped")


def cluster(args: Namespace) -> int:
    graph, _ = _load(args)
    progress, options, code = Progress(), given_options(args), 0
    try:
        with progress:
            if args.phi is not None:
                found = dsi.decompose(graph, args.phi, callback=progress.clustering, **options)
            else:
                pinned = _pins(graph, args.pin or [])
                found = dsi.cluster(
                    graph, args.k, pinned=pinned, callback=progress.clustering, **options
                )
    except KeyboardInterrupt:
        if progress.partition is None:
            raise
        found, code = replace(progress.partition, status="stopped"), INTERRUPTED
    _deliver_parts(args, graph, found, args.phi)
    return code


def _pins(graph: Graph | Hypergraph, pins: list[str]) -> dict[Any, int]:
    names, parts = [x.rpartition("=")[0] for x in pins], [x.rpartition("=")[2] for x in pins]
    if not all(names) or not all(map(str.isdecimal, parts)):
        raise ValueError("--pin takes a node and the number of its part, as in --pin Quay=0")
    return dict(zip(_by_name(graph, names), map(int, parts), strict=True))


def _deliver_parts(
    args: Namespace, graph: Graph | Hypergraph, found: Partition, phi: float | None
) -> None:
    lines, column = summary.of_partition(graph, found, phi), {"part": found.assignment.tolist()}
    panels = [partial(dsi.plot.partition, graph, found), partial(dsi.plot.flow, found, graph=graph)]
    if found.scores is not None:
        panels.append(partial(dsi.plot.scores, found))
    _deliver(args, graph, lines, found.to_dict(), column, panels)


def score(args: Namespace) -> int:
    graph, _ = _load(args)
    if args.parts_file:
        parts = read_parts(args.parts_file, graph.labels, encoding=args.encoding)
        _deliver_parts(args, graph, dsi.measure_partition(graph, parts), None)
        return 0
    nodes = _by_name(graph, args.nodes)
    if args.nodes_file:
        nodes += read_nodes(args.nodes_file, graph.labels, encoding=args.encoding)
    given = dsi.measure_cut(graph, nodes, direction=args.direction or "both")
    _deliver_cut(args, graph, given, summary.of_cut(graph, given, searched=False))
    return 0


def profile(args: Namespace) -> int:
    graph, _ = _load(args)
    progress, options, code = Progress(), given_options(args), 0
    try:
        with progress:
            cuts = dsi.profile(graph, args.balances, callback=progress.profiling, **options)
        balances = (args.balances or dsi.BALANCES)[: len(cuts)]
    except KeyboardInterrupt:
        if not progress.cuts:
            raise
        balances, cuts = list(progress.cuts), list(map(_stopped, progress.cuts.values()))
        code = INTERRUPTED
    pairs = list(zip(balances, cuts, strict=True))
    lines = summary.of_profile(balances, cuts) + summary.hints(graph, cuts[0], min_balance=1)
    document = {"cuts": [{"min_balance": balance} | x.to_dict() for balance, x in pairs]}
    columns = {f"side at {balance:g}": files.sides(x) for balance, x in pairs}
    panel = partial(dsi.plot.profile, cuts, balances=balances)
    _deliver(args, graph, lines, document, columns, [panel])
    return code


def info(args: Namespace) -> int:
    graph, notes = _load(args)
    sizes = np.bincount(graph.components())
    links = {"n_arcs": graph.n_arcs} if isinstance(graph, Graph) else {"n_edges": graph.n_edges}
    facts = {
        "n_nodes": graph.n_nodes,
        **links,
        "directed": graph.directed,
        "n_components": len(sizes),
        "largest_component": int(sizes.max()),
        "read_as": notes,
    }
    _print(args, summary.of_info(facts), facts)
    return 0


def given_options(args: Namespace) -> dict[str, Any]:
    values = {name: getattr(args, name, None) for name in SOLVER_OPTIONS}
    return {name: value for name, value in values.items() if value is not None}


def _load(args: Namespace) -> tuple[Graph | Hypergraph, list[str]]:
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
    notes = progress.notes
    if args.largest_component:
        notes.append(f"the largest component of {graph.n_nodes:,} nodes in all")
        whole, graph = graph, graph.largest_component()
    if waits:
        notes.append("a Markov chain")
        with Progress():
            graph = Graph.from_markov(graph)
        _doubt_transient(whole, graph)
    return graph, notes


def _doubt_transient(whole: Any, part: Graph | Hypergraph) -> None:
    kept = set(part.labels.tolist())
    is_kept = np.array([label in kept for label in whole.labels.tolist()])
    if whole.to_scipy()[is_kept][:, ~is_kept].nnz:
        warnings.warn(
            "the largest component is transient, and the steps that leave it are dropped; "
            "--closed-class in place of --largest-component keeps the states where the chain ends",
            stacklevel=1,
        )


def _by_name(graph: Graph | Hypergraph, names: Sequence[str]) -> list[Any]:
    """Labels for typed names. An unknown one passes through, for the library to report."""
    by_text = {str(label): label for label in graph.labels.tolist()}
    return [by_text.get(name, name) for name in names]


def _print(args: Namespace, lines: list[str], document: dict[str, Any]) -> None:
    print(files.to_json(document) if args.json else "\n".join(lines) + "\n", end="", flush=True)


def _deliver(
    args: Namespace,
    graph: Graph | Hypergraph,
    lines: list[str],
    document: dict[str, Any],
    columns: dict[str, list[Any]],
    panels: Sequence[Callable[[Any], object]],
) -> None:
    try:
        if args.output and args.output.lower().endswith(".csv"):
            files.write_atomically(args.output, files.nodes_as_csv(graph, columns))
        elif args.output:
            named = document | {"labels": graph.labels.tolist()}
            files.write_atomically(args.output, files.to_json(named).encode())
        if args.plot:
            files.write_atomically(args.plot, files.picture(args.plot, panels))
    finally:  # A full disk must not cost the answer, nor a closed pipe the files.
        _print(args, lines, document)
