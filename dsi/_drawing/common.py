"""What the drawings share: colours, names, legends and layouts."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dsi._core.types import Array, Floats, Mask
from dsi._model.arithmetic import times_power
from dsi._model.cuttable import Cuttable, model_of, node_weights_of
from dsi._model.gadgets import GadgetModel
from dsi.cut import Cut
from dsi.partition import Partition

SMALLER, LARGER, BOTTLENECK = "#f0a23b", "#8fb8de", "#c1272d"
MAX_NAMED, BINS = 40, 200
LITERAL = {"parse_math": False, "usetex": False}  # A label is no formula.

_MAX_LETTERS, _MAX_LISTED = 24, 10
_CUT_COLOURS = (BOTTLENECK, "C0", "C2", "C1", "C4", "C9", "C6", "C5", "C8", "black")


def axes_for(ax: Any) -> Any:
    if ax is not None:
        return ax
    try:
        from matplotlib import pyplot
    except ImportError:
        raise ImportError("pictures need matplotlib: pip install matplotlib") from None
    return pyplot.subplots(layout="constrained")[1]


def finish_curve(ax: Any, values: Sequence[float]) -> Any:
    if max(values) > 20 * min(values) > 0:
        ax.set_yscale("log")
    else:
        ax.set_ylim(0, 1.1 * max(values) or 1)
    ax.legend(frameon=False)
    return ax


def arcs_of(graph: Cuttable) -> tuple[Array, Array, Floats]:
    """A hyperedge is shown as arcs from its first tail to its heads, and its tails to its last."""
    model = model_of(graph)
    if isinstance(model, GadgetModel):
        tails, heads = model.tails, model.heads
        weights = times_power(model.weights, -model.scale.weight)
        starts, ends = tails.tocoo(), heads.tocoo()
        source = np.append(tails.indices[tails.indptr[:-1]][ends.row], starts.col)
        target = np.append(ends.col, heads.indices[heads.indptr[1:] - 1][starts.row])
        weight = np.append(weights[ends.row], weights[starts.row])
    else:
        matrix = model.to_scipy().tocoo()
        source, target, weight = matrix.row, matrix.col, matrix.data
    proper = source != target
    return source[proper], target[proper], weight[proper]


def value_name(graph: Cuttable) -> str:
    is_counted = node_weights_of(graph) is not None and (graph.volumes == 1).all()
    return "Edge expansion" if is_counted else "Conductance"


def counted_by(cut: Cut, source: Array, target: Array) -> Mask:
    """Which of the arcs are in the cut's bottleneck. Of an edge, that is one of its two."""
    tails = cut.mask == (cut.direction == "out")
    return np.asarray(tails[source] & ~tails[target])


def layout(mask: Mask, source: Array, target: Array) -> Floats:
    """Springs along the arcs and repulsion between all nodes, with each side held to its half."""
    n = len(mask)
    linked = np.zeros((n, n))
    linked[source, target] = linked[target, source] = 1
    linked *= np.where(mask[:, None] == mask, 1, 0.1) / max(linked.sum() / n / 3, 1)
    home = np.column_stack([np.where(mask, -0.6, 0.6), np.zeros(n)])
    place = home + np.random.default_rng(0).normal(0, 0.2, (n, 2))
    for step in np.linspace(0.1, 0.002, 200):
        apart = place[:, None] - place
        distance = np.linalg.norm(apart, axis=2) + 1e-3
        force = (apart * (0.5 / n / distance**2 - linked * distance)[..., None]).sum(1)
        force += 1.5 * (home - place)
        place += step * force / np.maximum(np.linalg.norm(force, axis=1, keepdims=True), 0.3)
    return place


def mean_weights(cell: Array, source: Array, target: Array, weight: Floats) -> tuple[Any, Any]:
    """The density of the matrix between the cells that the nodes are in, and its colour scale."""
    from matplotlib.colors import LogNorm

    nodes = np.bincount(cell)
    bins = len(nodes)
    sums = np.bincount(cell[source] * bins + cell[target], weight, bins * bins).reshape(bins, bins)
    density = np.ma.masked_equal(sums / np.outer(nodes, nodes), 0)
    return density, LogNorm() if density.count() else None


def part_colours(k: int) -> Array:
    from matplotlib import colormaps

    palette = colormaps["tab10" if k <= 10 else "tab20"]
    return np.asarray(palette(np.arange(k) % palette.N))


def cut_colours(count: int) -> list[str]:
    return [_CUT_COLOURS[k % len(_CUT_COLOURS)] for k in range(count)]


def name_cuts(ax: Any, cuts: Sequence[Cut], names: list[str] | None = None) -> None:
    """A legend of those cuts that have a colour of their own."""
    listed = cuts[: len(_CUT_COLOURS)]
    marks = [ax.plot([], [], color=x, linewidth=2.5)[0] for x in cut_colours(len(listed))]
    names = names or [
        f"{k}: {cut.conductance:.4g}" + ", proved" * cut.optimal for k, cut in enumerate(listed, 1)
    ]
    ax.legend(marks, names, frameon=False, ncols=3, loc="upper center", bbox_to_anchor=(0.5, 0))


def part_names(graph: Cuttable, partition: Partition) -> list[str]:
    """Each part's number, and the label of its heaviest node."""
    order = np.lexsort((-graph.volumes, partition.assignment))
    firsts = np.searchsorted(partition.assignment[order], np.arange(len(partition.parts)))
    return [
        f"{k}, with {plain_text(x)}" for k, x in enumerate(graph.labels[order[firsts]].tolist())
    ]


def name_parts(ax: Any, graph: Cuttable, partition: Partition) -> None:
    """A legend, if the parts are few enough to have a colour each."""
    if len(partition.parts) <= _MAX_LISTED:
        marks = [ax.plot([], [], "o", color=x)[0] for x in part_colours(len(partition.parts))]
        style = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "ncols": 2, "fontsize": 8}
        for text in ax.legend(marks, part_names(graph, partition), frameon=False, **style).texts:
            text.set(**LITERAL)


def plain_text(label: object) -> str:
    return "".join(c if c.isprintable() else " " for c in str(label)[:_MAX_LETTERS])


def draw_lines(ax: Any, starts: Floats, ends: Floats, **style: Any) -> None:
    from matplotlib.collections import LineCollection

    ax.add_collection(LineCollection(list(np.stack([starts, ends], axis=1)), **style))
