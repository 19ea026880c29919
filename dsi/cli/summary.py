"""Results in plain words, as lines of text."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dsi import Cut, Graph, Hierarchy, Hypergraph, Partition, Verdict, crossing_arcs
from dsi.cli.text import aligned, count_of_nodes, first_few, name_of, printable

_NODES_PER_SIDE = 5
_NODES_PER_PART = 4
_MAX_ARCS = 3
_MAX_BACKWARD_ARCS = 8
_MAX_PARTS = 20
_NEAR_SCORES = 3  # The scores of so many values of k are shown on each side of the answer.
_LONG_DENOMINATOR = 10**12  # A fraction with such a denominator is shown only as a decimal.

_EARLY_ENDINGS = {"time_limit": "; stopped at the time limit", "stopped": "; interrupted"}


# Cuts


def of_cut(
    graph: Graph | Hypergraph,
    cut: Cut,
    value_name: str,
    *,
    searched: bool,
    threshold: float | None = None,
) -> list[str]:
    """Only a cut that was `searched` for has a proof to speak of."""
    value = f"{cut.conductance:.6g}"
    if searched:
        value += f" ({_what_is_proved(cut)}{_EARLY_ENDINGS.get(cut.status, '')})"
    if graph.directed:
        weight = f"{cut.cut_out:.6g} leaves the smaller side, {cut.cut_in:.6g} enters it"
    else:
        weight = f"{cut.cut_out:.6g} crosses"

    rows = [
        (value_name.capitalize(), value),
        ("Smaller side", _of_side(graph.labels[cut.mask], cut.balance)),
        ("Larger  side", _of_side(graph.labels[~cut.mask])),
        ("Weight", weight),
    ]
    if isinstance(graph, Graph) and cut.conductance > 0:
        rows.append(("Bottleneck", _heaviest_arcs(graph, cut)))
    if threshold is not None:
        rows.append(("Threshold", f"{threshold:.6g}: {_against_threshold(cut, threshold)}"))
    return aligned(rows)


def _what_is_proved(cut: Cut) -> str:
    if cut.optimal:
        return "proved optimal"
    if cut.lower_bound == 0:
        return "not proved"
    gap = 1 - cut.lower_bound / cut.conductance
    return f"the optimum is at least {cut.lower_bound:.6g}, a gap of {gap:.1%}"


def _of_side(labels: NDArray[Any], share: float | None = None) -> str:
    size = count_of_nodes(len(labels))
    if share:
        size += f", {100 * share:.3g}% of the volume"
    names = first_few(map(name_of, labels[:_NODES_PER_SIDE]), len(labels))
    return f"{size}: {names}"


def _heaviest_arcs(graph: Graph, cut: Cut) -> str:
    arcs = crossing_arcs(graph, cut)
    bottleneck = np.flatnonzero(arcs["is_bottleneck"])
    link = "->" if graph.directed else "--"
    names = []
    for row in bottleneck[:_MAX_ARCS]:
        source = name_of(arcs["source"][row])
        target = name_of(arcs["target"][row])
        names.append(f"{source} {link} {target} ({arcs['weight'][row]:.6g})")
    return first_few(names, len(bottleneck))


def _against_threshold(cut: Cut, threshold: float) -> str:
    if cut.conductance < threshold:
        return "this cut is below it"
    if cut.lower_bound >= threshold:
        return "no cut is below it"
    return "undecided; try --method exact, or more time"


def of_bottlenecks(
    graph: Graph | Hypergraph, cuts: Sequence[Cut], value_name: str, threshold: float | None
) -> list[str]:
    lines = []
    for number, cut in enumerate(cuts, 1):
        first, *rest = of_cut(graph, cut, value_name, searched=True, threshold=threshold)
        bullet = f"{number}. "
        indent = " " * len(bullet)
        lines.append(bullet + first)
        lines += [indent + line for line in rest]
    return lines


def why_no_more_bottlenecks(cuts: Sequence[Cut]) -> str:
    if cuts[0].conductance == 0:
        return "No arc crosses that way, so there is nothing to widen."
    if any(cut.status == "time_limit" for cut in cuts):
        return "No further bottleneck was found within the time limit."
    return "No further bottleneck was found: every other cut counts one of these arcs."


def of_profile(balances: Sequence[float], cuts: Sequence[Cut], value_name: str) -> list[str]:
    width = len(value_name) + 2
    lines = [f"min balance  {value_name}  balance  nodes     proof"]
    for balance, cut in zip(balances, cuts, strict=True):
        proof = _what_is_proved(cut)
        if cut.status == "stopped":
            proof += _EARLY_ENDINGS["stopped"]
        lines.append(
            f"{balance:<13g}{cut.conductance:<{width}.6g}{cut.balance:<9.3f}"
            f"{len(cut.nodes):<10,}{proof}"
        )
    return lines


# Parts


def of_partition(
    graph: Graph | Hypergraph, partition: Partition, value_name: str, phi: float | None
) -> list[str]:
    k = len(partition.parts)
    shares = partition.volumes / partition.volumes.sum()
    if partition.status == "optimal":
        ending = "; proved optimal"
    else:
        ending = _EARLY_ENDINGS.get(partition.status, "")

    rows = [
        ("Parts", f"{k:,}{ending}"),
        ("Normalised cut", f"{partition.ncut:.6g}"),
        (value_name.capitalize(), f"at most {partition.conductances.max():.6g}"),
    ]
    if phi is not None and partition.lower_bounds is not None:
        proved = shares[partition.lower_bounds >= phi].sum()
        rows.append(("Proved", f"no bottleneck below {phi:g} in {proved:.1%} of the volume"))

    lines = aligned(rows)
    lines += _table_of_parts(graph, partition, shares, value_name)
    if partition.scores is not None:
        lines.append("")
        lines += _table_of_scores(partition.scores, k)
    return lines


def _table_of_parts(
    graph: Graph | Hypergraph, partition: Partition, shares: NDArray[Any], value_name: str
) -> list[str]:
    """A row for each of the largest parts. `shares` are the parts' shares of the volume."""
    width = len(value_name) + 2
    lines = [f"part  volume  {value_name}  nodes, the heaviest first"]
    for part in _largest_parts(shares):
        value = partition.conductances[part]
        names = heaviest_nodes(graph, partition, part)
        lines.append(f"{part:<6}{shares[part]:<8.1%}{value:<{width}.4g}{names}")
    if len(shares) > _MAX_PARTS:
        lines.append(f"and {len(shares) - _MAX_PARTS:,} smaller parts")
    return lines


def _largest_parts(shares: NDArray[Any]) -> list[int]:
    largest = np.argsort(-shares, kind="stable")[:_MAX_PARTS]
    return sorted(largest.tolist())


def heaviest_nodes(graph: Graph | Hypergraph, partition: Partition, part: int) -> str:
    labels = partition.parts[part]
    by_volume = np.argsort(-graph.volumes[partition.assignment == part], kind="stable")
    heaviest = labels[by_volume[:_NODES_PER_PART]]
    return first_few(map(name_of, heaviest), len(labels))


def _table_of_scores(scores: dict[str, NDArray[Any]], chosen_k: int) -> list[str]:
    ks = scores["k"].tolist()
    chosen_row = ks.index(chosen_k)
    first_row = max(chosen_row - _NEAR_SCORES, 0)
    last_row = min(chosen_row + _NEAR_SCORES, len(ks) - 1)

    lines = ["parts  clear clusters  modularity"]
    for row in range(first_row, last_row + 1):
        line = f"{ks[row]:<7}{scores['clear_parts'][row]:<16}{scores['modularity'][row]:.4f}"
        if row == chosen_row:
            line += "  (above)"
        lines.append(line)
    return lines


def of_changes(partition: Partition, earlier: dict[Any, Any], labels: NDArray[Any]) -> str:
    """How the parts differ from those that they follow."""
    new_count = len(labels) - len(earlier)
    verb = "is" if new_count == 1 else "are"
    text = f"{count_of_nodes(len(earlier))} had a part before, and {new_count:,} {verb} new"
    if all(isinstance(part, int) for part in earlier.values()):
        pairs = zip(labels.tolist(), partition.assignment.tolist(), strict=True)
        changed = sum(earlier.get(label, part) != part for label, part in pairs)
        text += f"; {changed:,} changed their part"
    return text


def of_hierarchy(hierarchy: Hierarchy) -> str:
    levels = ", ".join(f"{k:,}" for k in hierarchy.levels)
    if hierarchy.levels == [1]:
        levels = "none, but -k shows any number of parts"
    return f"Levels that stand out  {levels}{_EARLY_ENDINGS.get(hierarchy.status, '')}"


# Layers


def of_layers(graph: Graph | Hypergraph, partition: Partition) -> list[str]:
    k = len(partition.parts)
    inside = partition.flow.diagonal().sum() / partition.flow.sum()
    forward = max(1 - inside - partition.backward, 0)
    back = f"{100 * partition.backward:.3g}%" if partition.backward > 0 else "none"
    rows = [
        ("Layers", f"{k:,}{_EARLY_ENDINGS.get(partition.status, '')}"),
        ("Weight", f"{forward:.1%} runs forward, {inside:.1%} stays in a layer, {back} runs back"),
    ]
    lines = aligned(rows)

    shares = partition.volumes / partition.volumes.sum()
    lines.append("layer  volume  nodes, the heaviest first")
    for layer in _largest_parts(shares):
        lines.append(f"{layer:<7}{shares[layer]:<8.1%}{heaviest_nodes(graph, partition, layer)}")
    if k > _MAX_PARTS:
        lines.append(f"and {k - _MAX_PARTS:,} smaller layers")

    if partition.backward > 0 and graph.directed:
        lines.append("")
        lines += _table_of_backward_arcs(graph, partition)
    return lines


def _table_of_backward_arcs(graph: Graph | Hypergraph, partition: Partition) -> list[str]:
    arcs = crossing_arcs(graph, partition)
    backward = np.flatnonzero(arcs["is_bottleneck"])
    layer_of = dict(zip(graph.labels.tolist(), partition.assignment.tolist(), strict=True))

    lines = ["weight     layers    arcs that run back, the heaviest first"]
    for row in backward[:_MAX_BACKWARD_ARCS]:
        source = arcs["source"].item(row)
        target = arcs["target"].item(row)
        layers = f"{layer_of[source]} -> {layer_of[target]}"
        lines.append(
            f"{arcs['weight'][row]:<10.6g} {layers:<9} {name_of(source)} -> {name_of(target)}"
        )
    if len(backward) > _MAX_BACKWARD_ARCS:
        lines.append(f"and {len(backward) - _MAX_BACKWARD_ARCS:,} more, which --arcs FILE lists")
        lines.append(f"Most weight runs back from {_main_sources(arcs, backward)}")
    return lines


def _main_sources(arcs: dict[str, NDArray[Any]], rows: NDArray[Any]) -> str:
    weights: defaultdict[object, float] = defaultdict(float)
    for source, weight in zip(arcs["source"][rows].tolist(), arcs["weight"][rows], strict=True):
        weights[source] += weight
    heaviest = sorted(weights, key=lambda source: -weights[source])[:_MAX_ARCS]
    return ", ".join(f"{name_of(source)} ({weights[source]:.6g})" for source in heaviest)


# Certificates and files


def of_verdict(verdict: Verdict, value_name: str) -> list[str]:
    value = verdict.conductance
    bound = verdict.lower_bound
    if not verdict.optimal:
        result = f"the bound holds, and leaves a gap of {float(1 - bound / value):.1%}"
    elif bound < value:
        result = "the cut is optimal, to a relative 1e-9"
    else:
        result = "the cut is optimal"

    rows = [
        ("Question", verdict.question),
        (value_name.capitalize(), _decimal_and_fraction(value)),
        ("Lower bound", _decimal_and_fraction(bound)),
        ("Verified", result),
    ]
    return aligned(rows)


def _decimal_and_fraction(number: Fraction) -> str:
    text = f"{float(number):.10g}"
    if 1 < number.denominator < _LONG_DENOMINATOR:
        text += f" = {number}"
    return text


def of_info(facts: dict[str, Any]) -> list[str]:
    """From the JSON of `dsi info`."""
    if "n_edges" in facts:
        links = f"{facts['n_edges']:,} hyperedges"
    elif facts["directed"]:
        links = f"{facts['n_arcs']:,} arcs"
    else:
        links = f"{facts['n_arcs']:,} arcs (two for each edge)"
    kind = "directed" if facts["directed"] else "undirected"

    components = f"{facts['n_components']:,}"
    if facts["directed"]:
        components += " strongly connected"
    largest = count_of_nodes(facts["largest_component"])

    rows = [
        ("Size", f"{count_of_nodes(facts['n_nodes'])}, {links}, {kind}"),
        ("Components", f"{components}; the largest has {largest}"),
        ("Read as", printable("; ".join(facts["read_as"]))),
    ]
    return aligned(rows)
