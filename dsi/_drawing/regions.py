"""Several cuts in one drawing."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.sparse as sp

from dsi._core.types import Array, Floats
from dsi._drawing.common import (
    LITERAL,
    MAX_NAMED,
    counted_by,
    cut_colours,
    layout,
    name_cuts,
    plain_text,
)
from dsi._model.cuttable import Cuttable
from dsi.cut import Cut

_LEAST_AREA, _ADDED_AREA = 150, 1500  # A region's circle grows with its share of the volume.
_BEND = 0.12  # Each further bottleneck between the same two regions bends so much more.


def regions_of(cuts: Sequence[Cut]) -> Array:
    """Numbers the groups of nodes that are on the same side of every cut."""
    region = np.zeros(len(cuts[0].mask), np.int64)
    for cut in cuts:
        region = np.unique(2 * region + cut.mask, return_inverse=True)[1]
    return region


def draw_regions(
    ax: Any,
    graph: Cuttable,
    cuts: Sequence[Cut],
    region: Array,
    source: Array,
    target: Array,
    weight: Floats,
) -> None:
    """Of many regions it shows the largest. Each is named by its heaviest node."""
    from matplotlib.patches import FancyArrowPatch

    volumes, sizes = np.bincount(region, graph.volumes), np.bincount(region)
    shown = np.sort(np.argsort(-volumes, kind="stable")[:MAX_NAMED])
    heaviest = np.lexsort((-graph.volumes, region))[np.cumsum(sizes) - sizes][shown]
    areas = _LEAST_AREA + _ADDED_AREA * volumes[shown] / volumes.sum()

    def links(chosen: Any) -> Any:
        ends = region[source[chosen]], region[target[chosen]]
        between = sp.csr_array((weight[chosen], ends), shape=(len(sizes),) * 2)
        return np.argwhere(between[shown][:, shown].toarray())

    pairs = links(region[source] != region[target])
    place = layout(cuts[0].mask[heaviest], *pairs.T)
    for pair in pairs:
        ax.plot(*place[pair].T, color="0.8", linewidth=0.8, zorder=0)
    drawn = np.zeros((len(shown),) * 2)
    for cut, colour in zip(cuts, cut_colours(len(cuts)), strict=True):
        for tail, head in links(counted_by(cut, source, target)):
            drawn[tail, head] += 1
            arrow = FancyArrowPatch(
                place[tail],
                place[head],
                arrowstyle="-|>" if graph.directed else "-",
                connectionstyle=f"arc3,rad={_BEND * (drawn[tail, head] - (not graph.directed))}",
                color=colour,
                linewidth=2,
                mutation_scale=12,
                shrinkA=areas[tail] ** 0.5 / 2,
                shrinkB=areas[head] ** 0.5 / 2,
            )
            ax.add_patch(arrow)
    ax.scatter(*place.T, s=areas, color="0.88", zorder=2)
    for label, size, (x, y) in zip(
        graph.labels[heaviest].tolist(), sizes[shown], place, strict=True
    ):
        name = plain_text(label) + f"\nand {size - 1:,} more" * int(size > 1)
        ax.text(x, y, name, ha="center", va="center", fontsize=8, **LITERAL)
    name_cuts(ax, cuts)
    ax.margins(0.12)
    ax.set_axis_off()
