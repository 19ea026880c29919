"""The drawing of a hierarchy: the top of its tree, with a named bar for each part at the end."""

from typing import TYPE_CHECKING

import numpy as np

from dsi._core.types import Array, Floats
from dsi._drawing.common import (
    BOTTLENECK_COLOUR,
    LITERAL,
    heaviest_nodes,
    lines_of_text,
    node_name,
    part_colours,
)
from dsi.hierarchies import Hierarchy

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TEXT_SIZE = 8
_LEAST_LEAVES = 12  # Below a level with fewer parts, some of the next splits are shown too.
_BAR_SHARE = 0.25  # The longest bar is this share of the tree's width.


def draw_hierarchy(ax: "Axes", hierarchy: Hierarchy) -> None:
    graph = hierarchy.graph
    k = _leaf_count(hierarchy, room=lines_of_text(ax, _TEXT_SIZE))
    leaves = hierarchy.partition(k)
    heaviest = heaviest_nodes(graph, leaves.assignment)

    # Entry j is the height of the split that makes j + 1 parts. The ends are for the margins.
    heights = np.concatenate([[0], hierarchy.linkage[::-1, 2], [0]])
    leaf_height = heights[k]
    width = heights[1] - leaf_height
    heights[0] = heights[1] + width / 10
    _draw_branches(ax, hierarchy.linkage, leaves.assignment, heights, k)

    shown_levels = [level for level in hierarchy.levels if 1 < level <= k]
    for level in shown_levels:
        between = (heights[level - 1] + heights[level]) / 2
        ax.axvline(between, color=BOTTLENECK_COLOUR, linewidth=0.8, linestyle="--")
        ax.text(between, -0.9, f" {level:,}", size=_TEXT_SIZE, color=BOTTLENECK_COLOUR, va="center")

    coarsest = min(hierarchy.levels[0], k)
    colours = part_colours(coarsest)[hierarchy.partition(coarsest).assignment[heaviest]]
    longest_bar = _BAR_SHARE * width
    lengths = longest_bar * leaves.volumes / leaves.volumes.max()
    ax.barh(np.arange(k), -lengths, left=leaf_height, color=colours)

    names = []
    for node, part in zip(heaviest, leaves.parts, strict=True):
        name = node_name(graph.labels.item(node))
        names.append(name if len(part) == 1 else f"{name} and {len(part) - 1:,} more")
    ax.yaxis.tick_right()
    ax.set_yticks(np.arange(k), names, size=_TEXT_SIZE, **LITERAL)
    ax.tick_params(length=0)
    ax.set(xticks=[], xlim=(heights[0], leaf_height - 1.05 * longest_bar), ylim=(k - 0.4, -1.4))
    ax.spines[:].set_visible(False)
    ax.set_title(_title(hierarchy.levels))
    ax.set_xlabel("Dashed: the levels. Bars: the volume.", size=_TEXT_SIZE, color="0.4")


def _leaf_count(hierarchy: Hierarchy, room: int) -> int:
    """The finest level that there is room for, unless that is a coarse one."""
    room = min(max(room - 1, 2), hierarchy.graph.n_nodes)  # The levels' numbers take one line.
    finest = max((level for level in hierarchy.levels if level <= room), default=0)
    return finest if finest >= _LEAST_LEAVES else room


def _draw_branches(ax: "Axes", linkage: Floats, leaf: Array, heights: Floats, k: int) -> None:
    """The last k - 1 merges. `leaf` is each node's part among the k, and so its row."""
    n = len(leaf)
    children = linkage[:, :2].astype(np.int64)
    ends: dict[int, tuple[float, float]] = {}  # Where the drawing of each merge has its stem.

    def end_of(cluster: int) -> tuple[float, float]:
        if cluster in ends:
            return ends[cluster]
        while cluster >= n:
            cluster = children[cluster - n, 0]
        return heights[k], leaf[cluster]

    for merge in range(n - k, n - 1):
        upper_x, upper_y = end_of(children[merge, 0])
        lower_x, lower_y = end_of(children[merge, 1])
        x = linkage[merge, 2]
        ax.plot([upper_x, x, x, lower_x], [upper_y, upper_y, lower_y, lower_y], color="0.3", lw=1)
        ends[n + merge] = x, (upper_y + lower_y) / 2


def _title(levels: list[int]) -> str:
    if levels == [1]:
        return "No level stands out"
    *coarser, finest = [f"{k:,}" for k in levels]
    if not coarser:
        return f"One level, of {finest} parts"
    return f"Levels of {', '.join(coarser)} and {finest} parts"
