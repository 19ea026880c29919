"""The nodes at the user's own coordinates."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from dsi._core.types import Floats
from dsi._drawing.arcs import DrawnArcs, arcs_of, in_bottleneck
from dsi._drawing.common import (
    LARGER_COLOUR,
    SMALLER_COLOUR,
    add_legend_of_cuts,
    add_legend_of_parts,
    cut_colours,
    cut_names,
    part_colours,
)
from dsi._model.checks import as_floats
from dsi._model.cuttable import Cuttable
from dsi.cut import Cut
from dsi.messages import Message, Option
from dsi.partition import Partition

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAX_LINES = 100_000  # With more arcs than this, only the bottlenecks are drawn.
_SHARED_AREA = 15_000  # The nodes share this area, within the two limits below.
_LEAST_AREA = 1
_GREATEST_AREA = 80


def as_positions(graph: Cuttable, given: Any) -> Floats:
    """An x and a y for each node, in node order. They are NaN for a node that is left out."""
    is_frame = hasattr(given, "iloc") and hasattr(given, "columns")
    if is_frame:
        given = _from_frame(graph, given)
    if hasattr(given, "items"):
        by_label = dict(given.items())
        given = [by_label.get(label, (np.nan, np.nan)) for label in graph.labels.tolist()]

    option = Option("positions")
    try:
        positions = as_floats(option, given)
    except ValueError:
        raise ValueError(Message("{} needs just an x and a y for each node", option)) from None
    if positions.shape != (graph.n_nodes, 2):
        raise ValueError(
            Message(
                "{} needs an x and a y for each node, not the shape {}", option, positions.shape
            )
        )
    is_placed = np.isfinite(positions).all(axis=1)
    if not is_placed.any():
        raise ValueError(
            f"no node has a position; the labels look like {graph.labels[:3].tolist()}"
        )
    return positions


def _from_frame(graph: Cuttable, frame: Any) -> Floats | dict[Any, Floats]:
    """The rows by label, or in node order if the index merely counts them."""
    rows: Floats = frame.astype(float).to_numpy()
    numbers = list(range(graph.n_nodes))
    labels_are_numbers = set(graph.labels.tolist()) == set(numbers)
    if list(frame.index) == numbers and not labels_are_numbers:
        return rows
    return dict(zip(frame.index, rows, strict=True))


def draw_at_positions(
    ax: "Axes", graph: Cuttable, result: Cut | Sequence[Cut] | Partition, positions: Floats
) -> None:
    arcs = arcs_of(graph)
    if len(arcs.source) <= _MAX_LINES:
        starts = positions[arcs.source]
        ends = positions[arcs.target]
        _draw_lines(ax, starts, ends, colour="0.85", width=0.4, zorder=1)

    if isinstance(result, Partition):
        colours = part_colours(len(result.parts))[result.assignment]
        add_legend_of_parts(ax, graph, result)
    elif isinstance(result, Cut):
        colours = np.where(result.mask, SMALLER_COLOUR, LARGER_COLOUR)
        _mark_bottlenecks(ax, [result], arcs, positions)
        add_legend_of_cuts(ax, ["bottleneck"])
    else:
        colours = np.array(["0.7"])
        _mark_bottlenecks(ax, result, arcs, positions)
        add_legend_of_cuts(ax, cut_names(result))

    area = np.clip(_SHARED_AREA / graph.n_nodes, _LEAST_AREA, _GREATEST_AREA)
    ax.scatter(positions[:, 0], positions[:, 1], s=area, color=colours, linewidths=0, zorder=2)
    ax.set_aspect("equal", adjustable="datalim")
    ax.set_axis_off()


def _mark_bottlenecks(ax: "Axes", cuts: Sequence[Cut], arcs: DrawnArcs, positions: Floats) -> None:
    coloured_cuts = list(zip(cuts, cut_colours(len(cuts)), strict=True))
    # An arc and its reverse share a line, which should show the earlier cut.
    for cut, colour in reversed(coloured_cuts):
        is_marked = in_bottleneck(cut, arcs)
        starts = positions[arcs.source[is_marked]]
        ends = positions[arcs.target[is_marked]]
        _draw_lines(ax, starts, ends, colour=colour, width=2.5, zorder=3)


def _draw_lines(
    ax: "Axes", starts: Floats, ends: Floats, *, colour: str, width: float, zorder: int
) -> None:
    from matplotlib.collections import LineCollection

    segments = list(np.stack([starts, ends], axis=1))
    ax.add_collection(LineCollection(segments, color=colour, linewidth=width, zorder=zorder))
