"""The drawings of one cut."""

from typing import Any

import numpy as np

from dsi._core.types import Array, Floats, Mask
from dsi._drawing.common import (
    BINS,
    BOTTLENECK,
    LARGER,
    LITERAL,
    MAX_NAMED,
    SMALLER,
    counted_by,
    layout,
    mean_weights,
    plain_text,
)
from dsi._model.cuttable import Cuttable
from dsi.cut import Cut


def draw_small(
    ax: Any, graph: Cuttable, cut: Cut, source: Array, target: Array, weight: Floats
) -> None:
    from matplotlib.patches import FancyArrowPatch

    mask, named = cut.mask, graph.n_nodes <= MAX_NAMED
    place, size = layout(mask, source, target), 260 if named else 40
    crosses = mask[source] != mask[target]
    counted = counted_by(cut, source, target) if graph.directed else crosses
    for k in np.argsort(counted, kind="stable"):
        arrow = FancyArrowPatch(
            place[source[k]],
            place[target[k]],
            arrowstyle="-|>" if graph.directed else "-",
            connectionstyle=f"arc3,rad={0.1 * graph.directed}",
            color=BOTTLENECK if counted[k] else "0.35" if crosses[k] else "0.75",
            linewidth=0.5 + 1.5 * weight[k] / weight.max() + counted[k],
            mutation_scale=11,
            shrinkA=size**0.5 / 2,
            shrinkB=size**0.5 / 2,
        )
        ax.add_patch(arrow)
    for side, colour, label in ((mask, SMALLER, "smaller side"), (~mask, LARGER, "larger side")):
        ax.scatter(*place[side].T, s=size, color=colour, label=label, zorder=2)
    ax.plot([], [], color=BOTTLENECK, label="bottleneck")
    for label, (x, y) in zip(graph.labels.tolist() if named else [], place, strict=False):
        style = {"ha": "center", "va": "center", "fontsize": 8}
        ax.text(x, y, plain_text(label), **LITERAL, **style)
    ax.legend(frameon=False, ncols=3, loc="upper center", bbox_to_anchor=(0.5, 0), markerscale=0.6)
    ax.margins(0.08)
    ax.set_axis_off()


def draw_density(ax: Any, mask: Mask, source: Array, target: Array, weight: Floats) -> None:
    n, smaller = len(mask), int(mask.sum())
    rank = np.argsort(np.lexsort((-np.bincount(np.append(source, target), minlength=n), ~mask)))
    # A tiny side is stretched to a fifth of the picture, so that it can be seen.
    first = min(smaller, max(round(BINS * smaller / n), BINS // 5))
    second = min(n - smaller, max(BINS - first, BINS // 5))
    cell = np.where(
        mask, rank * first // smaller, first + (rank - smaller) * second // (n - smaller)
    )
    density, norm = mean_weights(cell, source, target, weight)
    split = min(max(smaller / n, 0.2), 0.8)
    edges = np.append(np.linspace(0, split, first + 1), np.linspace(split, 1, second + 1)[1:])
    image = ax.pcolormesh(edges, edges, density, norm=norm, cmap="viridis_r", rasterized=True)
    ax.figure.colorbar(image, ax=ax, label="mean weight of an entry", shrink=0.8)
    ax.axhline(split, color=BOTTLENECK, linewidth=1)
    ax.axvline(split, color=BOTTLENECK, linewidth=1)
    ticks, names = [split / 2, (1 + split) / 2], [f"{smaller:,} nodes", f"{n - smaller:,} nodes"]
    ax.set_xticks(ticks, names)
    ax.set_yticks(ticks, names, rotation=90, va="center")
    ax.set(xlabel="to", ylabel="from", aspect="equal", ylim=(1, 0))
