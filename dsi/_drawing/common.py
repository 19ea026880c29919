"""Colours, names and legends, and the drawings of one cut."""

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


def draw_small(
    ax: Any, graph: Cuttable, cut: Cut, source: Array, target: Array, weight: Floats
) -> None:
    from matplotlib.patches import FancyArrowPatch

    mask, named = cut.mask, graph.n_nodes <= MAX_NAMED
    place, size = layout(mask, source, target), 260 if named else 40
    crosses = mask[source] != mask[target]
    counted = crosses & ((mask[source] == (cut.direction == "out")) | (not graph.directed))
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
    from matplotlib.colors import LogNorm

    n, smaller = len(mask), int(mask.sum())
    rank = np.argsort(np.lexsort((-np.bincount(np.append(source, target), minlength=n), ~mask)))
    # A tiny side is stretched to a fifth of the picture, so that it can be seen.
    first = min(smaller, max(round(BINS * smaller / n), BINS // 5))
    second = min(n - smaller, max(BINS - first, BINS // 5))
    cell = np.where(
        mask, rank * first // smaller, first + (rank - smaller) * second // (n - smaller)
    )
    bins, nodes = first + second, np.bincount(cell)
    sums = np.bincount(cell[source] * bins + cell[target], weight, bins * bins).reshape(bins, bins)
    density = np.ma.masked_equal(sums / np.outer(nodes, nodes), 0)
    split = min(max(smaller / n, 0.2), 0.8)
    edges = np.append(np.linspace(0, split, first + 1), np.linspace(split, 1, second + 1)[1:])
    norm = LogNorm() if density.count() else None
    image = ax.pcolormesh(edges, edges, density, norm=norm, cmap="viridis_r", rasterized=True)
    ax.figure.colorbar(image, ax=ax, label="mean weight of an entry", shrink=0.8)
    ax.axhline(split, color=BOTTLENECK, linewidth=1)
    ax.axvline(split, color=BOTTLENECK, linewidth=1)
    ticks, names = [split / 2, (1 + split) / 2], [f"{smaller:,} nodes", f"{n - smaller:,} nodes"]
    ax.set_xticks(ticks, names)
    ax.set_yticks(ticks, names, rotation=90, va="center")
    ax.set(xlabel="to", ylabel="from", aspect="equal", ylim=(1, 0))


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
