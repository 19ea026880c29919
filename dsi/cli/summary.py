"""Results in plain words."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from dsi import Cut, Graph, Hypergraph, Partition, Verdict, crossing_arcs

_TINY_BALANCE = 0.01
_MAX_ROWS = 20
_LONG_DENOMINATOR = 10**12
_NEAR_ROWS = 3  # The scores of so many values of k are shown on each side of the answer.
_OR_CLUSTER = "To split the whole graph into parts, use dsi cluster."
_ENDINGS = {"time_limit": "; stopped at the time limit", "stopped": "; interrupted"}


def printable(text: object) -> str:
    """A file must not send control codes to the terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(text))


def _names(labels: Iterable[Any], count: int) -> str:
    shown = [printable(label)[:40] for label in labels]
    return ", ".join(shown) + (f" and {count - len(shown):,} more" if count > len(shown) else "")


def _nodes(count: int) -> str:
    return f"{count:,} node" + "s" * (count != 1)


def verdict(cut: Cut) -> str:
    if cut.optimal:
        return "proved optimal"
    if cut.lower_bound == 0:
        return "not proved"
    gap = 1 - cut.lower_bound / cut.conductance
    return f"the optimum is at least {cut.lower_bound:.6g}, a gap of {gap:.1%}"


def _facts(rows: Sequence[tuple[str, str]]) -> list[str]:
    width = max(len(title) for title, _ in rows) + 2
    return [title.ljust(width) + text for title, text in rows]


def of_cut(
    graph: Graph | Hypergraph,
    cut: Cut,
    value_name: str,
    *,
    searched: bool,
    threshold: float | None = None,
) -> list[str]:
    proof = f" ({verdict(cut)}{_ENDINGS.get(cut.status, '')})" if searched else ""
    rows = [(value_name.capitalize(), f"{cut.conductance:.6g}{proof}")]
    for title, side, share in (("Smaller", cut.mask, cut.balance), ("Larger ", ~cut.mask, None)):
        labels = graph.labels[side]
        volume = f", {100 * share:.3g}% of the volume" if share else ""
        names = _names(labels[:5], len(labels))
        rows.append((f"{title} side", f"{_nodes(len(labels))}{volume}: {names}"))
    weights = f"{cut.cut_out:.6g} crosses"
    if graph.directed:
        weights = f"{cut.cut_out:.6g} leaves the smaller side, {cut.cut_in:.6g} enters it"
    rows.append(("Weight", weights))
    if isinstance(graph, Graph) and cut.conductance > 0:
        rows.append(("Bottleneck", _heaviest(graph, cut)))
    if threshold is not None:
        rows.append(("Threshold", _against_threshold(cut, threshold)))
    return _facts(rows)


def of_bottlenecks(
    graph: Graph | Hypergraph, cuts: Sequence[Cut], value_name: str, threshold: float | None
) -> list[str]:
    lines = []
    for number, cut in enumerate(cuts, 1):
        facts = of_cut(graph, cut, value_name, searched=True, threshold=threshold)
        lines += [f"{number}. {facts[0]}"] + [" " * len(f"{number}. ") + x for x in facts[1:]]
    return lines


def of_ending(cuts: Sequence[Cut]) -> list[str]:
    """Why there are fewer bottlenecks than were asked for."""
    if cuts[0].conductance == 0:
        return ["No arc crosses that way, so there is nothing to widen."]
    if any(cut.status == "time_limit" for cut in cuts):
        return ["No further bottleneck was found within the time limit."]
    return ["No further bottleneck was found: every other cut counts one of these arcs."]


def _heaviest(graph: Graph, cut: Cut) -> str:
    arcs, link = crossing_arcs(graph, cut), "->" if graph.directed else "--"
    source, target, weight = (
        arcs[x][arcs["is_bottleneck"]] for x in ("source", "target", "weight")
    )
    names = [
        f"{printable(source[k])[:40]} {link} {printable(target[k])[:40]} ({weight[k]:.6g})"
        for k in range(min(len(weight), 3))
    ]
    return ", ".join(names) + (f" and {len(weight) - 3:,} more" if len(weight) > 3 else "")


def hints(graph: Graph | Hypergraph, cut: Cut, min_balance: float | None) -> list[str]:
    if cut.conductance == 0:
        return _hints_at_zero(graph)
    if cut.balance < _TINY_BALANCE and not min_balance:
        return [
            "The smaller side is tiny. For a more even cut, add --min-balance 0.2.",
            _OR_CLUSTER,
        ]
    return []


def _hints_at_zero(graph: Graph | Hypergraph) -> list[str]:
    kind = "strongly connected" if graph.directed else "connected"
    lines = [f"The graph is not {kind}."]
    if isinstance(graph, Graph) and _is_one_way(graph):
        lines.append("No arc has a reverse. If the file is a list of edges, add --undirected.")
    if np.bincount(graph.components()).max() > 1:
        lines.append("For the bottleneck inside it, add --largest-component.")
    return [*lines, _OR_CLUSTER]


def _is_one_way(graph: Graph) -> bool:
    """So is a list of edges that was read as arcs."""
    arcs = graph.to_scipy().sign()
    return bool(arcs.multiply(arcs.T).sum() == arcs.diagonal().sum())


def _against_threshold(cut: Cut, threshold: float) -> str:
    answer = "undecided; try --method exact, or more time"
    if cut.conductance < threshold or cut.lower_bound >= threshold:
        answer = "this cut is below it" if cut.conductance < threshold else "no cut is below it"
    return f"{threshold:.6g}: {answer}"


def of_partition(
    graph: Graph | Hypergraph, partition: Partition, value_name: str, phi: float | None
) -> list[str]:
    count, shares = len(partition.parts), partition.volumes / partition.volumes.sum()
    ending = {"optimal": "; proved optimal"}.get(
        partition.status, _ENDINGS.get(partition.status, "")
    )
    rows = [
        ("Parts", f"{count:,}{ending}"),
        ("Normalised cut", f"{partition.ncut:.6g}"),
        (value_name.capitalize(), f"at most {partition.conductances.max():.6g}"),
    ]
    if phi is not None and partition.lower_bounds is not None:
        proved = shares[partition.lower_bounds >= phi].sum()
        rows.append(("Proved", f"no bottleneck below {phi:g} in {proved:.1%} of the volume"))
    lines = [*_facts(rows), f"part  volume  {value_name}  nodes, the heaviest first"]
    volumes, width = graph.volumes, len(value_name) + 2
    for k in np.sort(np.argsort(-shares, kind="stable")[:_MAX_ROWS]):
        labels = partition.parts[k]
        heaviest = np.argsort(-volumes[partition.assignment == k], kind="stable")[:4]
        names = _names(labels[heaviest], len(labels))
        lines.append(f"{k:<6}{shares[k]:<8.1%}{partition.conductances[k]:<{width}.4g}{names}")
    lines += [f"and {count - _MAX_ROWS:,} smaller parts"] * (count > _MAX_ROWS)
    return lines + _of_scores(partition)


def _of_scores(partition: Partition) -> list[str]:
    if (table := partition.scores) is None:
        return []
    own = table["k"].tolist().index(len(partition.parts))
    lines = ["", "parts  clear clusters  modularity"]
    for row in range(max(own - _NEAR_ROWS, 0), min(own + _NEAR_ROWS + 1, len(table["k"]))):
        k, clear, modularity = (table[x][row] for x in ("k", "clear_parts", "modularity"))
        lines.append(f"{k:<7}{clear:<16}{modularity:.4f}" + "  (above)" * (row == own))
    return lines


def of_profile(balances: Sequence[float], cuts: Sequence[Cut], value_name: str) -> list[str]:
    width = len(value_name) + 2
    rows = [
        f"{balance:<13g}{cut.conductance:<{width}.6g}{cut.balance:<9.3f}{len(cut.nodes):<10,}"
        + verdict(cut)
        + _ENDINGS["stopped"] * (cut.status == "stopped")
        for balance, cut in zip(balances, cuts, strict=True)
    ]
    return [f"min balance  {value_name}  balance  nodes     proof", *rows]


def of_verdict(verdict: Verdict, value_name: str) -> list[str]:
    value, bound = verdict.conductance, verdict.lower_bound
    if verdict.optimal:
        result = "the cut is optimal" + ", to a relative 1e-9" * (bound < value)
    else:
        result = f"the bound holds, and leaves a gap of {float(1 - bound / value):.1%}"
    rows = [(value_name.capitalize(), _exactly(value)), ("Lower bound", _exactly(bound))]
    return _facts([("Question", verdict.question), *rows, ("Verified", result)])


def _exactly(x: Fraction) -> str:
    return f"{float(x):.10g}" + f" = {x}" * (1 < x.denominator < _LONG_DENOMINATOR)


def of_info(info: dict[str, Any]) -> list[str]:
    links = "hyperedges" if "n_edges" in info else "arcs"
    count = f"{info.get('n_edges', info.get('n_arcs')):,} {links}"
    if links == "arcs" and not info["directed"]:
        count += " (two for each edge)"
    kind = "directed" if info["directed"] else "undirected"
    strong = " strongly connected" if info["directed"] else ""
    return [
        f"Size        {_nodes(info['n_nodes'])}, {count}, {kind}",
        f"Components  {info['n_components']:,}{strong}; "
        f"the largest has {_nodes(info['largest_component'])}",
        f"Read as     {printable('; '.join(info['read_as']))}",
    ]
