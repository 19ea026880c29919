"""The drawing of layers: a box for each, with the flows between them at the sides."""

from typing import TYPE_CHECKING

import numpy as np

from dsi._core.types import Floats
from dsi._drawing.common import (
    BOTTLENECK_COLOUR,
    CENTRED,
    LARGER_COLOUR,
    LITERAL,
    WEIGHT_BOX,
    largest_groups,
    plain_text,
)
from dsi._model.cuttable import Cuttable
from dsi.partition import Partition

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The boxes reach from x = -1 to 1, and lie 1 apart in y.
_BOX_HEIGHT = 0.6
_LEAST_BULGE = 0.15  # An arrow between neighbouring layers swings so far out from the boxes.
_MOST_BULGE = 0.7
_FORWARD_COLOUR = "0.45"

_MAX_LAYERS = 20
_MAX_ARROWS = 30  # Of each direction, only the heaviest flows are drawn.
_MAX_WRITTEN_WEIGHTS = 5
_MAX_NAMES = 3
_MAX_LETTERS = 40  # The names in one box have no more together.
_TWO_LINES_UP_TO = 8  # With more layers, a box has room for one line of text.


def draw_layers(ax: "Axes", graph: Cuttable, partition: Partition) -> None:
    shown = largest_groups(partition.volumes, _MAX_LAYERS)
    shares = partition.volumes / partition.volumes.sum()
    separator = "\n" if len(shown) <= _TWO_LINES_UP_TO else ": "
    for row, layer in enumerate(shown):
        size = len(partition.parts[layer])
        heading = f"Layer {layer}, {size:,} {'node' if size == 1 else 'nodes'}"
        _draw_box(ax, row, shares[layer], heading + separator + _names(graph, partition, layer))

    weights = partition.flow[shown][:, shown].toarray()
    np.fill_diagonal(weights, 0)
    _draw_flows(ax, weights)

    k = len(partition.parts)
    title = "1 layer" if k == 1 else f"{k:,} layers"
    if k > len(shown):
        title = f"The largest {len(shown)} of {title}"
    if partition.backward > 0:
        title += f"; {100 * partition.backward:.2g}% of the weight runs back"
    else:
        title += "; nothing runs back"
    margin = 1 + _LEAST_BULGE + _MOST_BULGE
    ax.set(xlim=(-margin, margin), ylim=(len(shown) - 0.5, -0.5), title=title)
    ax.set_axis_off()
    ax.text(0, len(shown) - 0.5, "Shaded: the share of the volume", size=8, color="0.4", **CENTRED)


def _names(graph: Cuttable, partition: Partition, layer: int) -> str:
    """As many of the layer's heaviest nodes as there is room for."""
    by_volume = np.argsort(-graph.volumes[partition.assignment == layer], kind="stable")
    names = [plain_text(label) for label in partition.parts[layer][by_volume[:_MAX_NAMES]].tolist()]
    while len(", ".join(names)) > _MAX_LETTERS:
        names.pop()
    return ", ".join(names)


def _draw_box(ax: "Axes", row: int, share: float, text: str) -> None:
    ax.barh(row, 2 * share, _BOX_HEIGHT, left=-1, color=LARGER_COLOUR, alpha=0.6)
    ax.barh(row, 2, _BOX_HEIGHT, left=-1, fill=False, edgecolor="0.3", linewidth=0.8)
    ax.text(0, row, text, size=8, **CENTRED, **LITERAL)


def _draw_flows(ax: "Axes", weights: Floats) -> None:
    """Forward flows go down on the left, and backward ones up on the right."""
    for tail, head in _heaviest(np.triu(weights)):
        _draw_arrow(ax, tail, head, weights, _FORWARD_COLOUR)

    for rank, (tail, head) in enumerate(_heaviest(np.tril(weights))):
        _draw_arrow(ax, tail, head, weights, BOTTLENECK_COLOUR)
        if rank < _MAX_WRITTEN_WEIGHTS:
            x = 1 + _bulge(tail, head, len(weights))
            text = f"{weights[tail, head]:.3g}"
            ax.text(
                x,
                (tail + head) / 2,
                text,
                size=8,
                color=BOTTLENECK_COLOUR,
                bbox=WEIGHT_BOX,
                **CENTRED,
            )


def _heaviest(weights: Floats) -> list[tuple[int, int]]:
    """The rows and columns of the heaviest entries."""
    entries = np.argsort(-weights, axis=None, kind="stable")[:_MAX_ARROWS]
    return [divmod(entry, len(weights)) for entry in entries.tolist() if weights.flat[entry] > 0]


def _bulge(tail: int, head: int, rows: int) -> float:
    skipped_rows = abs(head - tail) - 1
    return _LEAST_BULGE + (_MOST_BULGE - _LEAST_BULGE) * skipped_rows / max(rows - 2, 1)


def _draw_arrow(ax: "Axes", tail: int, head: int, weights: Floats, colour: str) -> None:
    from matplotlib.patches import FancyArrowPatch
    from matplotlib.path import Path

    # An arrow leaves from the near half of one box, and arrives at the near half of the other.
    side = -1 if tail < head else 1
    inset = -side * _BOX_HEIGHT / 4
    start = (side, tail + inset)
    end = (side, head - inset)
    far_x = side * (1 + _bulge(tail, head, len(weights)) / 0.75)  # A cubic gets 3/4 of the way.
    corners = [start, (far_x, start[1]), (far_x, end[1]), end]
    curve = Path(corners, [Path.MOVETO, Path.CURVE4, Path.CURVE4, Path.CURVE4])

    share = weights[tail, head] / weights.max()
    arrow = FancyArrowPatch(path=curve, arrowstyle="-|>", mutation_scale=9, color=colour)
    arrow.set(linewidth=0.6 + 4 * share)
    ax.add_patch(arrow)
