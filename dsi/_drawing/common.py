"""What the drawings share: axes, colours, names and legends."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from dsi._core.types import Array
from dsi._model.cuttable import Cuttable, node_weights_of
from dsi.cut import Cut
from dsi.partition import Partition

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SMALLER_COLOUR = "#f0a23b"
LARGER_COLOUR = "#8fb8de"
BOTTLENECK_COLOUR = "#c1272d"
MAX_NAMED = 40  # A picture has room for the names of this many nodes, regions or parts.

LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}  # A label is no formula.
CENTRED: dict[str, Any] = {"ha": "center", "va": "center"}
WEIGHT_BOX: dict[str, Any] = {"facecolor": "white", "edgecolor": "none", "pad": 0.6, "alpha": 0.85}
LEGEND_BELOW: dict[str, Any] = {"frameon": False, "loc": "upper center", "bbox_to_anchor": (0.5, 0)}

_MAX_LETTERS = 24
_POINTS_PER_INCH = 72
_LINE_SPACING = 1.25
_KEPT_WIDTH = 0.7  # Names and a colour bar take the rest.
_MAX_LISTED_PARTS = 10  # The smaller palette has this many colours.
_CUT_COLOURS = (BOTTLENECK_COLOUR, "C0", "C2", "C1", "C4", "C9", "C6", "C5", "C8", "black")


def axes_for(ax: "Axes | None") -> "Axes":
    """The user's axes, or those of a new figure."""
    if ax is not None:
        return ax
    try:
        from matplotlib import pyplot
    except ImportError:
        raise ImportError("pictures need matplotlib: pip install matplotlib") from None
    _, ax = pyplot.subplots(layout="constrained")
    return ax


def value_name(graph: Cuttable) -> str:
    """What a title calls the value of a cut."""
    counts_nodes = node_weights_of(graph) is not None and (graph.volumes == 1).all()
    return "Edge expansion" if counts_nodes else "Conductance"


def plain_text(label: object) -> str:
    """A label, shortened and without control codes."""
    text = str(label)
    if len(text) > _MAX_LETTERS:
        kept = _MAX_LETTERS // 2
        text = f"{text[:kept]}…{text[-kept:]}"
    return "".join(letter if letter.isprintable() else " " for letter in text)


def node_name(label: object) -> str:
    """A label as it stands in a phrase, where a bare number would read as a count."""
    text = plain_text(label)
    return text if any(letter.isalpha() for letter in text) else f"node {text}"


def size_in_points(ax: "Axes") -> tuple[float, float]:
    """The width and height that the axes are likely to keep once their texts have taken room."""
    box = ax.get_position(original=True).transformed(ax.figure.transSubfigure)
    points_per_pixel = _POINTS_PER_INCH / ax.figure.dpi
    return _KEPT_WIDTH * box.width * points_per_pixel, box.height * points_per_pixel


def lines_of_text(ax: "Axes", size: float, *, is_square: bool = False) -> int:
    """How many lines of text of this size fit beside the axes."""
    width, height = size_in_points(ax)
    if is_square:
        height = min(width, height)
    return max(int(height / (_LINE_SPACING * size)), 1)


def radius(area: float) -> float:
    """The radius in points of a marker of this size, at whose rim an arrow should end."""
    return float(area**0.5 / 2)


def largest_groups(volumes: Array, count: int = MAX_NAMED) -> Array:
    """The numbers of as many of the largest parts or regions as can be named, in rising order."""
    by_volume = np.argsort(-volumes, kind="stable")
    return np.sort(by_volume[:count])


def heaviest_nodes(graph: Cuttable, group: Array) -> Array:
    """The node of the greatest volume in each part or region."""
    order = np.lexsort((-graph.volumes, group))
    sizes = np.bincount(group)
    starts = np.cumsum(sizes) - sizes
    heaviest: Array = order[starts]
    return heaviest


def part_colours(k: int) -> Array:
    from matplotlib import colormaps

    palette = colormaps["tab10" if k <= _MAX_LISTED_PARTS else "tab20"]
    return np.asarray(palette(np.arange(k) % palette.N))


def part_names(graph: Cuttable, partition: Partition) -> list[str]:
    """Each part's number, and the label of its heaviest node."""
    labels = graph.labels[heaviest_nodes(graph, partition.assignment)].tolist()
    return [f"{number}, with {node_name(label)}" for number, label in enumerate(labels)]


def add_legend_of_parts(ax: "Axes", graph: Cuttable, partition: Partition) -> None:
    """Add it only if the parts are few."""
    k = len(partition.parts)
    if k > _MAX_LISTED_PARTS:
        return
    marks = [ax.plot([], [], "o", color=colour)[0] for colour in part_colours(k)]
    legend = ax.legend(marks, part_names(graph, partition), ncols=2, fontsize=8, **LEGEND_BELOW)
    for text in legend.get_texts():
        text.set(**LITERAL)


def cut_colours(count: int) -> list[str]:
    return [_CUT_COLOURS[number % len(_CUT_COLOURS)] for number in range(count)]


def cut_names(cuts: Sequence[Cut]) -> list[str]:
    """Each cut's number from 1, and its value."""
    names = []
    for number, cut in enumerate(cuts, 1):
        name = f"{number}: {cut.conductance:.4g}"
        if cut.optimal:
            name += ", proved"
        names.append(name)
    return names


def add_legend_of_cuts(ax: "Axes", names: list[str]) -> None:
    """List those cuts that have a colour of their own."""
    listed = names[: len(_CUT_COLOURS)]
    marks = [ax.plot([], [], color=colour, linewidth=2.5)[0] for colour in cut_colours(len(listed))]
    ax.legend(marks, listed, ncols=3, **LEGEND_BELOW)
