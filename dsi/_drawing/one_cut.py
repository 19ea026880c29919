"""The drawings of one cut."""

from typing import TYPE_CHECKING

import numpy as np

from dsi._core.types import Array, Floats, Mask
from dsi._drawing.arcs import (
    BINS,
    DrawnArcs,
    add_density_key,
    arcs_of,
    in_bottleneck,
    mean_weights,
    spring_layout,
)
from dsi._drawing.common import (
    BOTTLENECK_COLOUR,
    CENTRED,
    LARGER_COLOUR,
    LEGEND_BELOW,
    LITERAL,
    MAX_NAMED,
    SMALLER_COLOUR,
    plain_text,
    radius,
    value_name,
)
from dsi._model.cuttable import Cuttable
from dsi.cut import Cut

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAX_DRAWN_NODES = 150
_MAX_DRAWN_ARCS = 600
_NAMED_NODE_AREA = 260
_PLAIN_NODE_AREA = 40
_LEAST_SIDE_SHARE = 0.2  # A tiny side is stretched to this share of a matrix, so that it shows.
_MAX_BARS = 14
_BARS_FOR_OTHER_ARCS = 4  # The arcs that run back keep this many, however large the bottleneck.


def draw_cut(ax: "Axes", graph: Cuttable, cut: Cut) -> None:
    arcs = arcs_of(graph)
    if graph.n_nodes <= _MAX_DRAWN_NODES and len(arcs.source) <= _MAX_DRAWN_ARCS:
        _draw_small(ax, graph, cut, arcs)
    else:
        _draw_density(ax, cut.mask, arcs)

    title = f"{value_name(graph)} {cut.conductance:.4g}"
    if cut.optimal:
        title += ", proved optimal"
    ax.set_title(title)


def _draw_small(ax: "Axes", graph: Cuttable, cut: Cut, arcs: DrawnArcs) -> None:
    positions = spring_layout(cut.mask, arcs.source, arcs.target)
    shows_names = graph.n_nodes <= MAX_NAMED
    area = _NAMED_NODE_AREA if shows_names else _PLAIN_NODE_AREA
    _draw_arrows(ax, cut, arcs, graph.directed, positions, radius(area))

    for side, colour, name in (
        (cut.mask, SMALLER_COLOUR, "smaller side"),
        (~cut.mask, LARGER_COLOUR, "larger side"),
    ):
        x, y = positions[side].T
        ax.scatter(x, y, s=area, color=colour, label=name, zorder=2)
    if shows_names:
        for label, (x, y) in zip(graph.labels.tolist(), positions, strict=True):
            ax.text(x, y, plain_text(label), fontsize=8, **CENTRED, **LITERAL)

    ax.plot([], [], color=BOTTLENECK_COLOUR, label="bottleneck")  # It is only for the legend.
    ax.legend(ncols=3, markerscale=0.6, **LEGEND_BELOW)
    ax.margins(0.08)
    ax.set_axis_off()


def _draw_arrows(
    ax: "Axes", cut: Cut, arcs: DrawnArcs, directed: bool, positions: Floats, node_radius: float
) -> None:
    from matplotlib.patches import FancyArrowPatch

    crosses = cut.mask[arcs.source] != cut.mask[arcs.target]
    is_bottleneck = in_bottleneck(cut, arcs) if directed else crosses
    for arc in np.argsort(is_bottleneck, kind="stable"):  # The bottleneck goes on top.
        width = 0.5 + 1.5 * arcs.weight[arc] / arcs.weight.max()
        if is_bottleneck[arc]:
            colour = BOTTLENECK_COLOUR
            width += 1
        elif crosses[arc]:
            colour = "0.35"
        else:
            colour = "0.75"
        arrow = FancyArrowPatch(
            positions[arcs.source[arc]],
            positions[arcs.target[arc]],
            arrowstyle="-|>" if directed else "-",
            connectionstyle="arc3,rad=0.1" if directed else "arc3,rad=0",
            color=colour,
            linewidth=width,
            mutation_scale=11,
            shrinkA=node_radius,
            shrinkB=node_radius,
        )
        ax.add_patch(arrow)


def _draw_density(ax: "Axes", mask: Mask, arcs: DrawnArcs) -> None:
    """The matrix with the smaller side first, and each side sorted by falling degree."""
    n = len(mask)
    smaller_nodes = int(mask.sum())
    larger_nodes = n - smaller_nodes
    degrees = np.bincount(np.append(arcs.source, arcs.target), minlength=n)
    rank = np.argsort(np.lexsort((-degrees, ~mask)))

    least_bins = round(BINS * _LEAST_SIDE_SHARE)
    smaller_bins = min(smaller_nodes, max(round(BINS * smaller_nodes / n), least_bins))
    larger_bins = min(larger_nodes, max(BINS - smaller_bins, least_bins))
    bin_if_smaller = rank * smaller_bins // smaller_nodes
    bin_if_larger = smaller_bins + (rank - smaller_nodes) * larger_bins // larger_nodes
    density, scale = mean_weights(np.where(mask, bin_if_smaller, bin_if_larger), arcs)

    border = min(max(smaller_nodes / n, _LEAST_SIDE_SHARE), 1 - _LEAST_SIDE_SHARE)
    smaller_edges = np.linspace(0, border, smaller_bins + 1)
    larger_edges = np.linspace(border, 1, larger_bins + 1)
    edges = np.append(smaller_edges, larger_edges[1:])
    image = ax.pcolormesh(edges, edges, density, norm=scale, cmap="viridis_r", rasterized=True)
    add_density_key(ax, image)
    ax.axhline(border, color=BOTTLENECK_COLOUR, linewidth=1)
    ax.axvline(border, color=BOTTLENECK_COLOUR, linewidth=1)

    ticks = [border / 2, (1 + border) / 2]
    names = [f"{smaller_nodes:,} nodes", f"{larger_nodes:,} nodes"]
    ax.set_xticks(ticks, names)
    ax.set_yticks(ticks, names, rotation=90, va="center")
    ax.set(xlabel="to", ylabel="from", aspect="equal", ylim=(1, 0))


def draw_crossing(ax: "Axes", table: dict[str, Array], directed: bool, title: str) -> None:
    """Bars for the first rows of a table from `crossing_arcs`."""
    is_bottleneck = table["is_bottleneck"]
    counted = np.flatnonzero(is_bottleneck)
    others = np.flatnonzero(~is_bottleneck)
    shown_others = others[: max(_MAX_BARS - len(counted), _BARS_FOR_OTHER_ARCS)]
    shown_counted = counted[: _MAX_BARS - len(shown_others)]
    shown = np.append(shown_counted, shown_others)

    link = "→" if directed else "-"
    ends = zip(table["source"][shown].tolist(), table["target"][shown].tolist(), strict=True)
    names = [f"{plain_text(tail)} {link} {plain_text(head)}" for tail, head in ends]
    colours = np.where(is_bottleneck[shown], BOTTLENECK_COLOUR, "0.6").tolist()
    ax.barh(range(len(shown)), table["weight"][shown], color=colours)
    ax.set_yticks(range(len(shown)), names, size=8, **LITERAL)

    rows = max(len(shown), _MAX_BARS / 2)  # Otherwise a few bars would be very thick.
    ax.set(xlabel="weight", title=title, ylim=(rows - 0.4, -0.6))
