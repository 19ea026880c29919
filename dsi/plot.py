"""Pictures of cuts and partitions. They need matplotlib, which is imported on first use.

Each function draws on the given axes, or on those of a new pyplot figure, and returns them.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dsi._api.arguments import as_graph
from dsi._core.types import Floats
from dsi._drawing.common import (
    BINS,
    BOTTLENECK,
    LARGER,
    LITERAL,
    MAX_NAMED,
    SMALLER,
    arcs_of,
    axes_for,
    counted_by,
    cut_colours,
    draw_lines,
    finish_curve,
    mean_weights,
    name_cuts,
    name_parts,
    part_colours,
    part_names,
    plain_text,
    value_name,
)
from dsi._drawing.one_cut import draw_density, draw_small
from dsi._drawing.regions import draw_regions, regions_of
from dsi._model.checks import as_floats
from dsi._model.cuttable import Cuttable
from dsi.crossing import crossing_arcs
from dsi.cut import Cut
from dsi.partition import Partition

__all__ = [
    "bottlenecks",
    "convergence",
    "crossing",
    "cut",
    "flow",
    "nodes",
    "partition",
    "profile",
    "scores",
]

_MAX_DRAWN = 150  # A drawing with arrows shows at most so many nodes.
_MAX_WEIGHED = 12  # So many arrows carry their weights.
_MAX_BARS = 14  # So many crossing arcs get a bar.
_CENTRED = {"ha": "center", "va": "center"}
_MAX_LINES = 100_000  # At most so many arcs are drawn behind nodes at their own coordinates.


def cut(graph: Any, cut: Cut, ax: Any = None) -> Any:
    """A drawing of a small graph, or the density of a large one's matrix, sorted by side."""
    graph = as_graph(graph)
    _check_size(graph.n_nodes, len(cut.mask))
    ax, arcs = axes_for(ax), arcs_of(graph)
    if graph.n_nodes <= _MAX_DRAWN and len(arcs[0]) <= 4 * _MAX_DRAWN:
        draw_small(ax, graph, cut, *arcs)
    else:
        draw_density(ax, cut.mask, *arcs)
    ax.set_title(f"{value_name(graph)} {cut.conductance:.4g}" + ", proved optimal" * cut.optimal)
    return ax


def crossing(graph: Any, cut: Cut, ax: Any = None) -> Any:
    """The heaviest arcs across a cut, as bars. Those of the bottleneck come first."""
    graph = as_graph(graph)
    arcs, ax = crossing_arcs(graph, cut), axes_for(ax)
    is_bottleneck, link = arcs["is_bottleneck"], "→" if graph.directed else "-"
    counted, others = np.flatnonzero(is_bottleneck), np.flatnonzero(~is_bottleneck)
    others = others[: max(_MAX_BARS - len(counted), _MAX_BARS // 3)]
    shown = np.append(counted[: _MAX_BARS - len(others)], others)
    ends = zip(arcs["source"][shown].tolist(), arcs["target"][shown].tolist(), strict=True)
    names = [f"{plain_text(tail)} {link} {plain_text(head)}" for tail, head in ends]
    colours = np.where(is_bottleneck[shown], BOTTLENECK, "0.6").tolist()
    ax.barh(range(len(shown)), arcs["weight"][shown], color=colours)
    ax.set_yticks(range(len(shown)), names, size=8, **LITERAL)
    title = f"{len(counted):,} in the bottleneck"
    title += f", {np.count_nonzero(~is_bottleneck):,} back" * graph.directed
    ax.set(xlabel="weight", title=title, ylim=(max(len(shown), _MAX_BARS / 2) - 0.4, -0.6))
    return ax


def bottlenecks(graph: Any, cuts: Sequence[Cut], ax: Any = None) -> Any:
    """The cuts of `dsi.bottlenecks` in one drawing, with the arcs of each in its own colour.

    A large graph is drawn by its regions: the nodes that none of the cuts separates.
    """
    graph = as_graph(graph)
    _check_cuts(graph, cuts)
    ax, arcs = axes_for(ax), arcs_of(graph)
    region = np.arange(graph.n_nodes)
    if graph.n_nodes > MAX_NAMED:
        region = regions_of(cuts)
    draw_regions(ax, graph, cuts, region, *arcs)
    ax.set_title(f"{value_name(graph)} of {len(cuts):,} bottleneck" + "s" * (len(cuts) > 1))
    return ax


def _check_cuts(graph: Cuttable, cuts: Sequence[Cut]) -> None:
    if isinstance(cuts, Cut) or not len(cuts) or not all(isinstance(x, Cut) for x in cuts):
        raise ValueError("expected a list of at least one Cut; pass the result of dsi.bottlenecks")
    for each in cuts:
        _check_size(graph.n_nodes, len(each.mask))


def convergence(cut: Cut, ax: Any = None) -> Any:
    """The value after each improvement, and the proved lower bound."""
    ax = axes_for(ax)
    marker = "o" if len(cut.history) < 50 else None
    ax.plot(range(1, len(cut.history) + 1), cut.history, marker=marker, label="best cut")
    if cut.lower_bound > 0:
        ax.axhline(cut.lower_bound, color=BOTTLENECK, linestyle="--", label="lower bound")
    ax.set(xlabel="improvement", ylabel="conductance", title="Convergence")
    ax.set_xlim(0.5, len(cut.history) + 0.5)
    ax.locator_params(axis="x", integer=True, min_n_ticks=1)
    return finish_curve(ax, cut.history)


def profile(cuts: Sequence[Cut], ax: Any = None, *, balances: Sequence[float] | None = None) -> Any:
    """The cuts of `dsi.profile`, each at its own balance, and the band down to what is proved.

    A bound is drawn from the balance that was asked for, if `balances` gives those, and otherwise
    from its cut's own.
    """
    if balances is not None and len(balances) != len(cuts):
        raise ValueError(f"there are {len(cuts)} cuts and {len(balances)} balances; pass one each")
    ax, points = axes_for(ax), sorted({(c.balance, c.conductance, c.optimal) for c in cuts})
    if not points:
        raise ValueError("there are no cuts to draw; pass the result of dsi.profile")
    shares, values, proved = map(np.array, zip(*points, strict=True))
    ax.step([0, *shares], [values[0], *values], where="pre", color="0.6")
    bounds = _draw_band(ax, cuts, [c.balance for c in cuts] if balances is None else balances)
    for chosen, face, label in ((proved, "C0", "proved optimal"), (~proved, "white", "best found")):
        if chosen.any():
            ax.plot(shares[chosen], values[chosen], "oC0", markerfacecolor=face, label=label)
    ax.set(xlabel="share of the volume on the smaller side", ylabel="conductance", title="Profile")
    ax.set_xlim(-0.01, 0.51)
    return finish_curve(ax, [*values.tolist(), *bounds])


def _draw_band(ax: Any, cuts: Sequence[Cut], floors: Sequence[float]) -> list[float]:
    """Shades where the optimum lies at each balance, and returns the bounds that it drew."""
    shares, values, bounds = np.transpose([(c.balance, c.conductance, c.lower_bound) for c in cuts])
    edges = np.unique([*floors, *shares])
    edges = edges[(edges >= np.min(floors, where=bounds > 0, initial=1)) & (edges <= shares.max())]
    if len(edges) < 2:
        return []
    lower = [float(bounds[np.less_equal(floors, x)].max()) for x in edges[:-1]]
    upper = [values[shares >= x].min() for x in edges[1:]]
    ax.stairs(upper, edges, baseline=lower, fill=True, alpha=0.25, label="holds the optimum")
    return lower


def partition(graph: Any, partition: Partition, ax: Any = None) -> Any:
    """The density of the matrix, with its rows and columns sorted by part."""
    graph = as_graph(graph)
    _check_size(graph.n_nodes, len(partition.assignment))
    ax, n = axes_for(ax), graph.n_nodes
    cell = np.argsort(np.argsort(partition.assignment, kind="stable")) * min(n, BINS) // n
    density, norm = mean_weights(cell, *arcs_of(graph))
    image = ax.imshow(density, norm=norm, cmap="viridis_r", extent=(0, n, n, 0))
    ax.figure.colorbar(image, ax=ax, label="mean weight of an entry", shrink=0.8)
    sizes = np.bincount(partition.assignment)
    if len(sizes) <= MAX_NAMED:
        for end in np.cumsum(sizes)[:-1]:
            ax.axhline(end, color=BOTTLENECK, linewidth=0.6)
            ax.axvline(end, color=BOTTLENECK, linewidth=0.6)
        ticks = np.cumsum(sizes) - sizes / 2
        ax.set_xticks(ticks, list(map(str, range(len(sizes)))))
        ax.set_yticks(ticks, part_names(graph, partition), **LITERAL)
    ax.set(xlabel="to", ylabel="from", title=f"{len(sizes):,} parts, ncut {partition.ncut:.4g}")
    return ax


def flow(partition: Partition, ax: Any = None, *, graph: Any = None) -> Any:
    """The parts on a circle, sized by volume, with arrows as wide as the weight between them.

    Of many parts it shows the largest 40, and the heaviest arrows carry their weights. With the
    `graph`, a legend names each part by its heaviest node.
    """
    ax, shown = axes_for(ax), np.sort(np.argsort(-partition.volumes, kind="stable")[:MAX_NAMED])
    weights = partition.flow[shown][:, shown].toarray() * (1 - np.eye(len(shown)))
    is_mutual = np.allclose(weights, weights.T, atol=0)
    angles = np.pi / 2 - 2 * np.pi * np.arange(len(shown)) / len(shown)
    place = np.column_stack([np.cos(angles), np.sin(angles)])
    sizes = 120 + 6000 / (len(shown) + 3) * partition.volumes[shown] / partition.volumes.max()
    for tail, head in zip(*np.nonzero(weights), strict=True):
        share = weights[tail, head] / weights.max()
        style = {"arrowstyle": "-|>", "connectionstyle": "arc3,rad=0.12", "color": "0.25"}
        gaps = {"shrinkA": sizes[tail] ** 0.5 / 2, "shrinkB": sizes[head] ** 0.5 / 2}
        width = {"linewidth": 0.3 + 4 * share, "alpha": 0.2 + 0.8 * share}
        ax.annotate("", place[head], place[tail], arrowprops=style | gaps | width, zorder=1)
    for arrow in np.argsort(-weights, axis=None, kind="stable")[:_MAX_WEIGHED]:
        tail, head = divmod(arrow, len(shown))
        if weights[tail, head] and (tail < head or not is_mutual):
            along = place[head] - place[tail]
            x, y = place[tail] + 0.4 * along + 0.06 * np.array([along[1], -along[0]])
            box = {"facecolor": "white", "edgecolor": "none", "pad": 0.6, "alpha": 0.85}
            ax.text(x, y, f"{weights[tail, head]:.3g}", size=8, bbox=box, **_CENTRED)
    ax.scatter(*place.T, s=sizes, color=part_colours(len(partition.parts))[shown], zorder=2)
    if graph is not None:
        _check_size((graph := as_graph(graph)).n_nodes, len(partition.assignment))
        name_parts(ax, graph, partition)
    for part, (x, y) in zip(shown, place, strict=True):
        ax.text(x, y, str(part), size=9, **_CENTRED)
    ax.set(aspect="equal", xlim=(-1.3, 1.3), ylim=(-1.3, 1.3), title="Flow between the parts")
    ax.set_axis_off()
    return ax


def scores(partition: Partition, ax: Any = None) -> Any:
    """How other numbers of parts scored, for a partition that the graph chose."""
    if (table := partition.scores) is None:
        raise ValueError(
            "this partition has no scores; call dsi.cluster without k, or with min_balance='auto'"
        )
    ax, ks, own = axes_for(ax), table["k"], len(partition.parts)
    ax.plot(ks, table["modularity"], "o-", markersize=3, label="modularity")
    if table["clear_parts"].any():
        most = table["clear_parts"].max()
        label = f"share of the {most:,} clear clusters"
        ax.plot(ks, table["clear_parts"] / most, "s-", markersize=3, label=label)
    ax.axvline(own, color=BOTTLENECK, linestyle="--", linewidth=1)
    ax.locator_params(axis="x", integer=True)
    ax.set(xlabel="number of parts", title=f"Scores, and k = {own:,}")
    ax.legend(frameon=False, fontsize=8, loc="upper center", bbox_to_anchor=(0.5, -0.15))
    return ax


def nodes(
    graph: Any, result: Cut | Sequence[Cut] | Partition, positions: Any, ax: Any = None
) -> Any:
    """The nodes at your own coordinates, coloured by side or part. A cut's bottleneck is marked.

    Of a list of cuts, each bottleneck is marked in its own colour. `positions` has an x and a y
    for each node: in node order, or by label in a mapping or a pandas frame. A node that lacks
    them, or has NaN, is left out.
    """
    graph = as_graph(graph)
    place = _places(graph, positions)
    if isinstance(result, Partition):
        _check_size(graph.n_nodes, len(result.assignment))
    else:
        _check_cuts(graph, cuts := [result] if isinstance(result, Cut) else result)
    ax, (source, target, _) = axes_for(ax), arcs_of(graph)
    if len(source) <= _MAX_LINES:
        draw_lines(ax, place[source], place[target], color="0.85", linewidth=0.4, zorder=1)
    if isinstance(result, Partition):
        colours = part_colours(len(result.parts))[result.assignment]
        name_parts(ax, graph, result)
    else:
        is_one = isinstance(result, Cut)
        colours = np.where(cuts[0].mask, SMALLER, LARGER) if is_one else np.array(["0.7"])
        # An arc and its reverse share a line, which shows the earlier cut.
        for each, colour in reversed([*zip(cuts, cut_colours(len(cuts)), strict=True)]):
            counted = counted_by(each, source, target)
            ends = place[source[counted]], place[target[counted]]
            draw_lines(ax, *ends, color=colour, linewidth=2.5, zorder=3)
        name_cuts(ax, cuts, ["bottleneck"] if is_one else None)
    size = np.clip(15_000 / graph.n_nodes, 1, 80)
    ax.scatter(*place.T, s=size, color=colours, linewidths=0, zorder=2)
    ax.set_aspect("equal", adjustable="datalim")
    ax.set_axis_off()
    return ax


def _places(graph: Cuttable, positions: Any) -> Floats:
    if hasattr(positions, "iloc") and hasattr(positions, "columns"):
        numbers = list(range(graph.n_nodes))
        is_in_order = list(positions.index) == numbers and {*graph.labels.tolist()} != {*numbers}
        pairs = positions.astype(float).to_numpy()
        positions = pairs if is_in_order else dict(zip(positions.index, pairs, strict=True))
    if hasattr(positions, "items"):
        known = dict(positions.items())
        positions = [known.get(label, (np.nan, np.nan)) for label in graph.labels.tolist()]
    try:
        place = as_floats("positions", positions)
    except ValueError:
        raise ValueError("positions needs just an x and a y for each node") from None
    if place.shape != (graph.n_nodes, 2):
        raise ValueError(f"positions needs an x and a y for each node, not the shape {place.shape}")
    if not np.isfinite(place).all(axis=1).any():
        raise ValueError(
            f"no node has a position; the labels look like {graph.labels[:3].tolist()}"
        )
    return place


def _check_size(in_graph: int, in_result: int) -> None:
    if in_graph != in_result:
        raise ValueError(f"the result is of {in_result} nodes, and the graph has {in_graph}")
