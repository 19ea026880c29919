"""Several cuts in one drawing. A region is a group of nodes that none of the cuts separates."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import scipy.sparse as sp

from dsi._core.types import Array, Floats, Mask
from dsi._drawing.arcs import DrawnArcs, arcs_of, in_bottleneck, spring_layout
from dsi._drawing.common import (
    CENTRED,
    LITERAL,
    MAX_NAMED,
    add_legend_of_cuts,
    cut_colours,
    cut_names,
    heaviest_nodes,
    largest_groups,
    plain_text,
    radius,
    value_name,
)
from dsi._model.cuttable import Cuttable
from dsi.cut import Cut

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LEAST_AREA = 150
_ADDED_AREA = 1500  # A region's circle gets this area times its share of the volume.
_BEND = 0.12  # Each further bottleneck between the same two regions bends so much more.


def draw_bottlenecks(ax: "Axes", graph: Cuttable, cuts: Sequence[Cut]) -> None:
    """In a small graph each node is drawn. Otherwise the largest regions are."""
    arcs = arcs_of(graph)
    region = np.arange(graph.n_nodes) if graph.n_nodes <= MAX_NAMED else _regions_of(cuts)
    volumes = np.bincount(region, graph.volumes)
    shown = largest_groups(volumes)
    heaviest = heaviest_nodes(graph, region)[shown]
    areas = _LEAST_AREA + _ADDED_AREA * volumes[shown] / volumes.sum()

    is_between = region[arcs.source] != region[arcs.target]
    links = _links(arcs, is_between, region, shown)
    positions = spring_layout(cuts[0].mask[heaviest], links[:, 0], links[:, 1])
    for link in links:
        x, y = positions[link].T
        ax.plot(x, y, color="0.8", linewidth=0.8, zorder=0)

    links_by_cut = [_links(arcs, in_bottleneck(cut, arcs), region, shown) for cut in cuts]
    _draw_arrows(ax, links_by_cut, graph.directed, positions, areas)

    ax.scatter(positions[:, 0], positions[:, 1], s=areas, color="0.88", zorder=2)
    labels = graph.labels[heaviest].tolist()
    sizes = np.bincount(region)[shown]
    for label, size, (x, y) in zip(labels, sizes, positions, strict=True):
        name = plain_text(label)
        if size > 1:
            name += f"\nand {size - 1:,} more"
        ax.text(x, y, name, fontsize=8, **CENTRED, **LITERAL)

    add_legend_of_cuts(ax, cut_names(cuts))
    ax.margins(0.12)
    ax.set_axis_off()
    noun = "bottleneck" if len(cuts) == 1 else "bottlenecks"
    ax.set_title(f"{value_name(graph)} of {len(cuts):,} {noun}")


def _regions_of(cuts: Sequence[Cut]) -> Array:
    """Each node's region, numbered from 0."""
    region = np.zeros(len(cuts[0].mask), np.int64)
    for cut in cuts:
        halves = 2 * region + cut.mask  # The cut splits each region in two.
        _, region = np.unique(halves, return_inverse=True)
    return region


def _links(arcs: DrawnArcs, is_chosen: Mask, region: Array, shown: Array) -> Array:
    """The pairs of regions that the chosen arcs join, as rows of two places in `shown`."""
    count = region.max() + 1
    tails = region[arcs.source[is_chosen]]
    heads = region[arcs.target[is_chosen]]
    between = sp.csr_array((arcs.weight[is_chosen], (tails, heads)), shape=(count, count))
    return np.argwhere(between[shown][:, shown].toarray())


def _draw_arrows(
    ax: "Axes", links_by_cut: list[Array], directed: bool, positions: Floats, areas: Floats
) -> None:
    from matplotlib.patches import FancyArrowPatch

    # Even the first arc bends, to keep clear of its reverse. The first edge is straight.
    bends = np.full((len(areas), len(areas)), 1 if directed else 0)
    for links, colour in zip(links_by_cut, cut_colours(len(links_by_cut)), strict=True):
        for tail, head in links:
            arrow = FancyArrowPatch(
                positions[tail],
                positions[head],
                arrowstyle="-|>" if directed else "-",
                connectionstyle=f"arc3,rad={_BEND * bends[tail, head]}",
                color=colour,
                linewidth=2,
                mutation_scale=12,
                shrinkA=radius(areas[tail]),
                shrinkB=radius(areas[head]),
            )
            ax.add_patch(arrow)
            bends[tail, head] += 1
