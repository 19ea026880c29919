"""The arcs that a picture shows: as a list, laid out by springs, or as a density."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from dsi._core.types import Array, Floats, Mask
from dsi._model.arithmetic import times_power
from dsi._model.cuttable import Cuttable, model_of
from dsi._model.gadgets import GadgetModel
from dsi.cut import Cut

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import LogNorm

BINS = 200  # A picture of a matrix has at most this many rows.

_HOME = 0.6  # The nodes of each side are drawn to a point this far from the middle.
_HOME_PULL = 1.5
_REPULSION = 0.5
_CROSSING_PULL = 0.1  # An arc across the cut pulls this much as hard as another.
_FULL_PULL_DEGREE = 3  # Above this mean degree, the springs weaken in proportion.
_FULL_MOVE_FORCE = 0.3  # A weaker force moves a node less than the whole length.
_FIRST_SCATTER = 0.2
_LEAST_DISTANCE = 1e-3
_MOVE_LENGTHS = np.linspace(0.1, 0.002, 200)


class DrawnArcs(NamedTuple):
    source: Array
    target: Array
    weight: Floats


def arcs_of(graph: Cuttable) -> DrawnArcs:
    """The arcs between distinct nodes. An undirected edge is two."""
    model = model_of(graph)
    if isinstance(model, GadgetModel):
        arcs = _arcs_of_hyperedges(model)
    else:
        matrix = model.to_scipy().tocoo()
        arcs = DrawnArcs(matrix.row, matrix.col, matrix.data)
    is_no_loop = arcs.source != arcs.target
    return DrawnArcs(arcs.source[is_no_loop], arcs.target[is_no_loop], arcs.weight[is_no_loop])


def _arcs_of_hyperedges(model: GadgetModel) -> DrawnArcs:
    """Arcs from a hyperedge's first tail to each head, and from each tail to its last head."""
    first_tail = model.tails.indices[model.tails.indptr[:-1]]
    last_head = model.heads.indices[model.heads.indptr[1:] - 1]
    weights = times_power(model.weights, -model.scale.weight)

    tails = model.tails.tocoo()  # A row is a hyperedge, and a column is a node.
    heads = model.heads.tocoo()
    return DrawnArcs(
        source=np.append(first_tail[heads.row], tails.col),
        target=np.append(heads.col, last_head[tails.row]),
        weight=np.append(weights[heads.row], weights[tails.row]),
    )


def in_bottleneck(cut: Cut, arcs: DrawnArcs) -> Mask:
    """Which arcs the cut's conductance counts. Of an edge's two arcs, that is one."""
    is_upstream = cut.mask if cut.direction == "out" else ~cut.mask
    return np.asarray(is_upstream[arcs.source] & ~is_upstream[arcs.target])


def spring_layout(mask: Mask, source: Array, target: Array) -> Floats:
    """Positions from springs along the arcs and repulsion between all nodes.

    Each side of the mask is held to its own half of the picture.
    """
    n = len(mask)
    stiffness = np.zeros((n, n))
    stiffness[source, target] = 1
    stiffness[target, source] = 1
    mean_degree = stiffness.sum() / n
    is_same_side = mask[:, None] == mask
    stiffness *= np.where(is_same_side, 1, _CROSSING_PULL) / max(mean_degree / _FULL_PULL_DEGREE, 1)

    home = np.column_stack([np.where(mask, -_HOME, _HOME), np.zeros(n)])
    positions = home + np.random.default_rng(0).normal(0, _FIRST_SCATTER, (n, 2))
    for length in _MOVE_LENGTHS:
        apart = positions[:, None] - positions
        distance = np.linalg.norm(apart, axis=2) + _LEAST_DISTANCE
        push = _REPULSION / n / distance**2 - stiffness * distance
        force = (apart * push[..., None]).sum(axis=1)
        force += _HOME_PULL * (home - positions)
        strength = np.linalg.norm(force, axis=1, keepdims=True)
        positions += length * force / np.maximum(strength, _FULL_MOVE_FORCE)
    return positions


def mean_weights(bin_of: Array, arcs: DrawnArcs) -> tuple[Array, "LogNorm | None"]:
    """The density of the matrix between the bins that the nodes are in, and its colour scale."""
    from matplotlib.colors import LogNorm

    sizes = np.bincount(bin_of)
    count = len(sizes)
    cell = bin_of[arcs.source] * count + bin_of[arcs.target]
    sums = np.bincount(cell, arcs.weight, count * count).reshape(count, count)
    density = np.ma.masked_equal(sums / np.outer(sizes, sizes), 0)
    scale = LogNorm() if density.count() > 0 else None
    return density, scale


def add_density_key(ax: "Axes", image: "ScalarMappable") -> None:
    ax.figure.colorbar(image, ax=ax, label="mean weight of an entry", shrink=0.8)
