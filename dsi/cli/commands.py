"""The subcommands. Each prints its result and returns the exit code.

After Ctrl-C, a search delivers the best answer that its callback has seen.
"""

import warnings
from argparse import Namespace
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

import dsi
from dsi import Cut, Graph, Hypergraph, Partition
from dsi.cli import files, hints, pictures, summary
from dsi.cli.arguments import solver_options
from dsi.cli.loading import Loaded, load
from dsi.cli.progress import Progress
from dsi.cli.tree import TreeOfParts
from dsi.io import read_nodes, read_parts, write_atomically

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DONE = 0
INTERRUPTED = 130


def cut(args: Namespace) -> int:
    loaded = load(args)
    graph = loaded.graph
    options = solver_options(args)
    if args.seed_node:
        seeds = _labels_for(graph, args.seed_node)
        best = dsi.local_cut(graph, seeds, max_volume=args.max_volume, **options)
        _deliver_best_cut(args, loaded, best)
        return DONE

    options["within"] = loaded.within
    progress = Progress()
    code = DONE
    try:
        with progress:
            best = dsi.min_conductance(graph, callback=progress.on_cut, **options)
    except KeyboardInterrupt:
        if progress.cut is None:
            raise
        best = _as_stopped(progress.cut)
        code = INTERRUPTED
    except OSError as error:
        if hasattr(error, "cut"):  # The search has ended, and only its certificate is lost.
            _deliver_best_cut(args, loaded, error.cut)
        raise
    _deliver_best_cut(args, loaded, best)
    return code


def bottlenecks(args: Namespace) -> int:
    loaded = load(args)
    graph = loaded.graph
    options = solver_options(args) | {"within": loaded.within}
    progress = Progress()
    code = DONE
    try:
        with progress:
            cuts = dsi.bottlenecks(graph, args.count, callback=progress.on_bottleneck, **options)
    except KeyboardInterrupt:
        if not progress.bottlenecks:
            raise
        cuts = [_as_stopped(cut) for cut in progress.bottlenecks]
        code = INTERRUPTED

    value_name = _value_name(args, graph)
    lines = summary.of_bottlenecks(graph, cuts, value_name, args.threshold)
    if len(cuts) < args.count and code == DONE:
        lines.append(summary.why_no_more_bottlenecks(cuts))
    lines += _hints(args, loaded, cuts)

    document = {"cuts": [cut.to_dict() for cut in cuts]}
    columns = {f"side of {number}": files.sides(cut) for number, cut in enumerate(cuts, 1)}
    draw = partial(pictures.of_bottlenecks, graph, cuts, value_name)
    list_arcs = partial(files.arcs_across_cuts, graph, cuts)
    _deliver(args, graph, lines, document, columns, draw, list_arcs)
    return code


def cluster(args: Namespace) -> int:
    graph = load(args).graph
    options = solver_options(args)
    if args.init:
        options["init"] = read_parts(
            args.init, graph.labels, encoding=args.encoding, skip_unknown=True
        )
    if args.phi is None:
        search = partial(dsi.cluster, graph, args.k, pinned=_pins(graph, args.pin), **options)
    else:
        search = partial(dsi.decompose, graph, args.phi, **options)
    partition, code = _find_parts(search, Progress())

    lines = summary.of_partition(graph, partition, _value_name(args, graph), args.phi)
    if args.init:
        lines += ["", summary.of_changes(partition, options["init"], graph.labels)]
    _deliver_parts(args, graph, partition, lines)
    return code


def hierarchy(args: Namespace) -> int:
    graph = load(args).graph
    for k in args.k or []:
        if not 1 <= k <= graph.n_nodes:
            raise ValueError(f"-k must be from 1 to the graph's {graph.n_nodes} nodes, not {k}")

    progress = Progress()
    code = DONE
    try:
        with progress:
            found = dsi.hierarchy(graph, callback=progress.on_hierarchy, **solver_options(args))
    except KeyboardInterrupt:
        if progress.hierarchy is None:
            raise
        found = replace(progress.hierarchy, status="stopped")
        code = INTERRUPTED

    levels = {k: found.partition(k) for k in sorted(args.k or found.levels)}
    tree = TreeOfParts(found.graph, list(levels.values()), _value_name(args, graph))
    lines = [summary.of_hierarchy(found), *tree.lines()]
    columns = {f"part of {k}": level.assignment.tolist() for k, level in levels.items()}
    document = found.to_dict() | {"assignments": dict(zip(levels, columns.values(), strict=True))}
    draw = partial(pictures.of_hierarchy, replace(found, levels=list(levels)))
    _deliver(args, graph, lines, document, columns, draw)
    return code


def layers(args: Namespace) -> int:
    graph = load(args).graph
    search = partial(dsi.layers, graph, args.k, **solver_options(args))
    partition, code = _find_parts(search, Progress(of_layers=True))

    lines = summary.of_layers(graph, partition) + hints.after_layers(args, partition)
    document = partition.to_dict() | {"backward": partition.backward}
    columns = {"part": partition.assignment.tolist()}
    draw = partial(pictures.of_layers, graph, partition)
    list_arcs = partial(files.arcs_between_layers, graph, partition)
    _deliver(args, graph, lines, document, columns, draw, list_arcs)
    return code


def score(args: Namespace) -> int:
    graph = load(args).graph
    if args.parts_file:
        parts = read_parts(args.parts_file, graph.labels, encoding=args.encoding)
        partition = dsi.measure_partition(graph, parts)
        lines = summary.of_partition(graph, partition, _value_name(args, graph), phi=None)
        _deliver_parts(args, graph, partition, lines)
        return DONE

    nodes = _labels_for(graph, args.nodes)
    if args.nodes_file:
        nodes += read_nodes(args.nodes_file, graph.labels, encoding=args.encoding)
    given = dsi.measure_cut(graph, nodes, **solver_options(args))
    lines = summary.of_cut(graph, given, _value_name(args, graph), searched=False)
    _deliver_cut(args, graph, given, lines)
    return DONE


def profile(args: Namespace) -> int:
    loaded = load(args)
    graph = loaded.graph
    options = solver_options(args) | {"within": loaded.within}
    progress = Progress()
    code = DONE
    try:
        with progress:
            cuts = dsi.profile(graph, args.balances, callback=progress.on_profile, **options)
        asked = dsi.BALANCES if args.balances is None else args.balances
        balances = list(asked[: len(cuts)])  # The default ones end at the last that a cut meets.
    except KeyboardInterrupt:
        if not progress.profile:
            raise
        balances = list(progress.profile)
        cuts = [_as_stopped(cut) for cut in progress.profile.values()]
        code = INTERRUPTED

    value_name = _value_name(args, graph)
    lines = summary.of_profile(balances, cuts, value_name)
    lines += _hints(args, loaded, cuts)

    records = []
    columns = {}
    for balance, cut in zip(balances, cuts, strict=True):
        records.append({"min_balance": balance} | cut.to_dict())
        columns[f"side at {balance:g}"] = files.sides(cut)
    draw = partial(pictures.of_profile, balances, cuts, value_name)
    _deliver(args, graph, lines, {"cuts": records}, columns, draw)
    return code


def verify(args: Namespace) -> int:
    graph = load(args).graph
    with Progress():
        verdict = dsi.verify(graph, args.proof)

    document = verdict._asdict()
    document["conductance"] = str(verdict.conductance)
    document["lower_bound"] = str(verdict.lower_bound)
    _print(args, summary.of_verdict(verdict, _value_name(args, graph)), document)
    return DONE


def info(args: Namespace) -> int:
    graph, _, notes, _ = load(args)
    component_sizes = np.bincount(graph.components())

    facts: dict[str, Any] = {"n_nodes": graph.n_nodes}
    if isinstance(graph, Graph):
        facts["n_arcs"] = graph.n_arcs
    else:
        facts["n_edges"] = graph.n_edges
    facts["directed"] = graph.directed
    facts["n_components"] = len(component_sizes)
    facts["largest_component"] = int(component_sizes.max())
    facts["read_as"] = notes
    _print(args, summary.of_info(facts), facts)
    return DONE


BY_NAME = {
    "bottlenecks": bottlenecks,
    "cluster": cluster,
    "cut": cut,
    "hierarchy": hierarchy,
    "info": info,
    "layers": layers,
    "profile": profile,
    "score": score,
    "verify": verify,
}


def _find_parts(search: Callable[..., Partition], progress: Progress) -> tuple[Partition, int]:
    """The parts, and the exit code."""
    try:
        with progress:
            return search(callback=progress.on_partition), DONE
    except KeyboardInterrupt:
        if progress.partition is None:
            raise
        return replace(progress.partition, status="stopped"), INTERRUPTED


def _labels_for(graph: Graph | Hypergraph, names: Sequence[str]) -> list[Hashable]:
    """The labels for typed names. An unknown name stays as it is, for the library to report."""
    by_text = {str(label): label for label in graph.labels.tolist()}
    return [by_text.get(name, name) for name in names]


def _pins(graph: Graph | Hypergraph, pins: list[str] | None) -> dict[Hashable, int] | None:
    """From each --pin NODE=PART. The node's name may hold an equals sign too."""
    if pins is None:
        return None
    names = []
    parts = []
    for pin in pins:
        name, _, part = pin.rpartition("=")
        if not name or not part.isdecimal():
            raise ValueError("--pin takes a node and the number of its part, as in --pin Quay=0")
        names.append(name)
        parts.append(int(part))
    return dict(zip(_labels_for(graph, names), parts, strict=True))


def _as_stopped(cut: Cut) -> Cut:
    """A cut whose search had already ended keeps its status."""
    return replace(cut, status="stopped") if cut.status == "running" else cut


def _value_name(args: Namespace, graph: Graph | Hypergraph) -> str:
    """What summaries and pictures call the value of a cut."""
    if not args.node_weights:
        return "conductance"
    return "edge expansion" if (graph.volumes == 1).all() else "weighted edge expansion"


def _hints(args: Namespace, loaded: Loaded, cuts: Sequence[Cut]) -> list[str]:
    """Lines for the summary. JSON has no place for them, so one that matters becomes a note."""
    if not args.json:
        return hints.after_search(args, loaded, cuts)
    lines = hints.about_whole_graph(args, loaded, cuts)
    if lines:
        warnings.warn(" ".join(lines), dsi.DisconnectedWarning, stacklevel=1)
    return []


def _deliver_best_cut(args: Namespace, loaded: Loaded, best: Cut) -> None:
    graph = loaded.graph
    value_name = _value_name(args, graph)
    lines = summary.of_cut(graph, best, value_name, searched=True, threshold=args.threshold)
    if args.seed_node:
        lines += hints.about_whole_graph(args, loaded, [best])
        lines += hints.after_local_cut(graph, best)
    else:
        lines += _hints(args, loaded, [best])
    _deliver_cut(args, graph, best, lines)


def _deliver_cut(args: Namespace, graph: Graph | Hypergraph, cut: Cut, lines: list[str]) -> None:
    columns = {"side": files.sides(cut)}
    draw = partial(pictures.of_cut, graph, cut, _value_name(args, graph))
    list_arcs = partial(files.arcs_across_cuts, graph, [cut])
    _deliver(args, graph, lines, cut.to_dict(), columns, draw, list_arcs)


def _deliver_parts(
    args: Namespace, graph: Graph | Hypergraph, partition: Partition, lines: list[str]
) -> None:
    columns = {"part": partition.assignment.tolist()}
    draw = partial(pictures.of_partition, graph, partition)
    _deliver(args, graph, lines, partition.to_dict(), columns, draw)


def _deliver(
    args: Namespace,
    graph: Graph | Hypergraph,
    lines: list[str],
    document: dict[str, Any],
    columns: dict[str, list[Any]],
    draw: Callable[[], "Figure"],
    list_arcs: Callable[[], bytes] | None = None,
) -> None:
    """Write the files that were asked for, and print the result.

    The result comes in each form: `lines` for the summary, `document` for JSON, `columns` for a
    table of nodes, `draw` for --plot, and `list_arcs` for --arcs.
    """
    try:
        if args.output:
            write_atomically(args.output, files.output(args.output, graph, document, columns))
        if list_arcs is not None and args.arcs:
            write_atomically(args.arcs, list_arcs())
        if args.plot:
            write_atomically(args.plot, pictures.as_bytes(draw(), args.plot))
    finally:  # A full disk must not cost the answer, nor a closed pipe the files.
        _print(args, lines, document)


def _print(args: Namespace, lines: list[str], document: dict[str, Any]) -> None:
    text = files.to_json(document) if args.json else "\n".join(lines) + "\n"
    print(text, end="", flush=True)
