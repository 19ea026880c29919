"""The subcommands. Each prints its result and returns the exit code."""

from argparse import Namespace
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

import dsi
from dsi import Cut, Graph, Hypergraph, Partition
from dsi.cli import files, summary
from dsi.cli.loading import load
from dsi.cli.progress import Progress
from dsi.io import read_nodes, read_parts, write_atomically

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
    "certificate",
)


def cut(args: Namespace) -> int:
    graph, _ = load(args)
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
        except OSError as error:
            if hasattr(error, "cut"):  # The search has ended, and only its certificate is lost.
                _deliver_best_cut(args, graph, error.cut)
            raise
    _deliver_best_cut(args, graph, best)
    return code


def _deliver_best_cut(args: Namespace, graph: Graph | Hypergraph, best: Cut) -> None:
    name = _value_name(args, graph)
    lines = summary.of_cut(graph, best, name, searched=True, threshold=args.threshold)
    if not args.seed_node:
        lines += summary.hints(graph, best, args.min_balance)
    _deliver_cut(args, graph, best, lines)


def _deliver_cut(args: Namespace, graph: Graph | Hypergraph, cut: Cut, lines: list[str]) -> None:
    panels = [partial(dsi.plot.cut, graph, cut)]
    if isinstance(graph, Graph):
        panels.append(partial(dsi.plot.crossing, graph, cut))
    _deliver(args, graph, lines, cut.to_dict(), {"side": files.sides(cut)}, panels, [cut])


def _stopped(cut: Cut) -> Cut:
    return replace(cut, status="stopped") if cut.status == "running" else cut


def bottlenecks(args: Namespace) -> int:
    graph, _ = load(args)
    progress, options, code = Progress(), given_options(args), 0
    try:
        with progress:
            cuts = dsi.bottlenecks(graph, args.count, callback=progress.widening, **options)
    except KeyboardInterrupt:
        if not progress.bottlenecks:
            raise
        cuts, code = list(map(_stopped, progress.bottlenecks)), INTERRUPTED
    lines = summary.of_bottlenecks(graph, cuts, _value_name(args, graph), args.threshold)
    if len(cuts) < args.count and not code:
        lines += summary.of_ending(cuts)
    lines += summary.hints(graph, cuts[0], args.min_balance)
    document = {"cuts": [x.to_dict() for x in cuts]}
    columns = {f"side of {k}": files.sides(x) for k, x in enumerate(cuts, 1)}
    panel = partial(dsi.plot.bottlenecks, graph, cuts)
    _deliver(args, graph, lines, document, columns, [panel], cuts)
    return code


def cluster(args: Namespace) -> int:
    graph, _ = load(args)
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
    lines = summary.of_partition(graph, found, _value_name(args, graph), phi)
    column = {"part": found.assignment.tolist()}
    panels = [partial(dsi.plot.partition, graph, found), partial(dsi.plot.flow, found, graph=graph)]
    if found.scores is not None:
        panels.append(partial(dsi.plot.scores, found))
    _deliver(args, graph, lines, found.to_dict(), column, panels)


def score(args: Namespace) -> int:
    graph, _ = load(args)
    if args.parts_file:
        parts = read_parts(args.parts_file, graph.labels, encoding=args.encoding)
        _deliver_parts(args, graph, dsi.measure_partition(graph, parts), None)
        return 0
    nodes = _by_name(graph, args.nodes)
    if args.nodes_file:
        nodes += read_nodes(args.nodes_file, graph.labels, encoding=args.encoding)
    given = dsi.measure_cut(graph, nodes, direction=args.direction or "both")
    lines = summary.of_cut(graph, given, _value_name(args, graph), searched=False)
    _deliver_cut(args, graph, given, lines)
    return 0


def profile(args: Namespace) -> int:
    graph, _ = load(args)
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
    lines = summary.of_profile(balances, cuts, _value_name(args, graph))
    lines += summary.hints(graph, cuts[0], min_balance=1)
    document = {"cuts": [{"min_balance": balance} | x.to_dict() for balance, x in pairs]}
    columns = {f"side at {balance:g}": files.sides(x) for balance, x in pairs}
    panel = partial(dsi.plot.profile, cuts, balances=balances)
    _deliver(args, graph, lines, document, columns, [panel])
    return code


def verify(args: Namespace) -> int:
    graph, _ = load(args)
    with Progress():
        verdict = dsi.verify(graph, args.proof)
    fractions = {name: str(getattr(verdict, name)) for name in ("conductance", "lower_bound")}
    lines = summary.of_verdict(verdict, _value_name(args, graph))
    _print(args, lines, verdict._asdict() | fractions)
    return 0


def info(args: Namespace) -> int:
    graph, notes = load(args)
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


def _value_name(args: Namespace, graph: Graph | Hypergraph) -> str:
    if not args.node_weights:
        return "conductance"
    return "edge expansion" if (graph.volumes == 1).all() else "weighted edge expansion"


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
    cuts: Sequence[Cut] = (),
) -> None:
    try:
        if args.output and args.output.lower().endswith(".csv"):
            write_atomically(args.output, files.nodes_as_csv(graph, columns))
        elif args.output:
            named = document | {"labels": graph.labels.tolist()}
            write_atomically(args.output, files.to_json(named).encode())
        if cuts and args.arcs:
            write_atomically(args.arcs, files.arcs_as_csv(graph, cuts))
        if args.plot:
            image = files.picture(args.plot, panels, _value_name(args, graph))
            write_atomically(args.plot, image)
    finally:  # A full disk must not cost the answer, nor a closed pipe the files.
        _print(args, lines, document)
