"""The drawings of a partition."""

from typing import TYPE_CHECKING

import numpy as np

from dsi._core.types import Array, Floats
from dsi._drawing.arcs import BINS, add_density_key, arcs_of, mean_weights
from dsi._drawing.common import (
    BOTTLENECK_COLOUR,
    CENTRED,
    LITERAL,
    MAX_NAMED,
    WEIGHT_BOX,
    add_legend_of_parts,
    largest_groups,
    lines_of_text,
    part_colours,
    part_names,
    radius,
    size_in_points,
)
from dsi._model.cuttable import Cuttable
from dsi.partition import Partition

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LEAST_AREA = 120
_SHARED_AREA = 6000  # The more parts there are, the less of this each circle may add.
_MAX_WRITTEN_WEIGHTS = 12
_TEXT_SIZE = 8
_WEIGHT_POINTS = (36, 11)  # The room that a written weight takes.
_REACH = 1.3  # The parts lie on the unit circle, and the axes end this far from its centre.


def draw_sorted_matrix(ax: "Axes", graph: Cuttable, partition: Partition) -> None:
    n = graph.n_nodes
    rank = np.argsort(np.argsort(partition.assignment, kind="stable"))
    bin_of = rank * min(n, BINS) // n
    density, scale = mean_weights(bin_of, arcs_of(graph))
    image = ax.imshow(density, norm=scale, cmap="viridis_r", extent=(0, n, n, 0))
    add_density_key(ax, image)

    sizes = np.bincount(partition.assignment)
    k = len(sizes)
    if k <= MAX_NAMED:
        ends = np.cumsum(sizes)
        for end in ends[:-1]:
            ax.axhline(end, color=BOTTLENECK_COLOUR, linewidth=0.6)
            ax.axvline(end, color=BOTTLENECK_COLOUR, linewidth=0.6)
        middles = ends - sizes / 2
        named = _spaced_out(middles, sizes, n / lines_of_text(ax, _TEXT_SIZE, is_square=True))
        names = part_names(graph, partition)
        ax.set_xticks(middles[named], [str(part) for part in named], size=_TEXT_SIZE)
        ax.set_yticks(middles[named], [names[part] for part in named], size=_TEXT_SIZE, **LITERAL)
    ax.set(xlabel="to", ylabel="from", title=f"{k:,} parts, ncut {partition.ncut:.4g}")


def _spaced_out(middles: Floats, sizes: Array, spacing: float) -> list[int]:
    """The parts whose names have room, where the larger ones come first."""
    named: list[int] = []
    for part in np.argsort(-sizes, kind="stable").tolist():
        if (abs(middles[named] - middles[part]) >= spacing).all():
            named.append(part)
    return sorted(named)


def draw_flow(ax: "Axes", partition: Partition, graph: Cuttable | None) -> None:
    """The largest parts, clockwise from the top of a circle. The graph is for the legend."""
    shown = largest_groups(partition.volumes)
    count = len(shown)
    angles = np.pi / 2 - 2 * np.pi * np.arange(count) / count
    positions = np.column_stack([np.cos(angles), np.sin(angles)])
    most_added = _SHARED_AREA / (count + 3)
    areas = _LEAST_AREA + most_added * partition.volumes[shown] / partition.volumes.max()

    weights = partition.flow[shown][:, shown].toarray()
    np.fill_diagonal(weights, 0)
    _draw_arrows(ax, weights, positions, areas)
    _write_weights(ax, weights, positions)

    colours = part_colours(len(partition.parts))[shown]
    ax.scatter(positions[:, 0], positions[:, 1], s=areas, color=colours, zorder=2)
    if graph is not None:
        add_legend_of_parts(ax, graph, partition)
    for part, (x, y) in zip(shown, positions, strict=True):
        ax.text(x, y, str(part), size=9, **CENTRED)
    limits = (-_REACH, _REACH)
    ax.set(aspect="equal", xlim=limits, ylim=limits, title="Flow between the parts")
    ax.set_axis_off()


def _draw_arrows(ax: "Axes", weights: Floats, positions: Floats, areas: Floats) -> None:
    for tail, head in np.argwhere(weights):
        share = weights[tail, head] / weights.max()
        style = {
            "arrowstyle": "-|>",
            "connectionstyle": "arc3,rad=0.12",
            "color": "0.25",
            "shrinkA": radius(areas[tail]),
            "shrinkB": radius(areas[head]),
            "linewidth": 0.3 + 4 * share,
            "alpha": 0.2 + 0.8 * share,
        }
        ax.annotate("", positions[head], positions[tail], arrowprops=style, zorder=1)


def _write_weights(ax: "Axes", weights: Floats, positions: Floats) -> None:
    """Write on the heaviest arrows that have room. Of a symmetric flow, one direction is enough."""
    is_symmetric = np.allclose(weights, weights.T, atol=0)
    room = np.array(_WEIGHT_POINTS) * 2 * _REACH / min(size_in_points(ax))
    taken = list(positions)
    by_weight = np.argsort(-weights, axis=None, kind="stable")
    for entry in by_weight[:_MAX_WRITTEN_WEIGHTS]:
        tail, head = divmod(entry, len(weights))
        if weights[tail, head] == 0 or (is_symmetric and tail > head):
            continue
        along = positions[head] - positions[tail]
        to_the_right = np.array([along[1], -along[0]])  # The arrow bends to this side.
        place = positions[tail] + 0.4 * along + 0.06 * to_the_right
        if (abs(place - np.array(taken)) < room).all(axis=1).any():
            continue
        taken.append(place)
        x, y = place
        ax.text(x, y, f"{weights[tail, head]:.3g}", size=_TEXT_SIZE, bbox=WEIGHT_BOX, **CENTRED)
