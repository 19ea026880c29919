"""Measuring given parts, in the user's units."""

import math
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from dsi._core import kernels
from dsi._core.types import Array, Floats
from dsi._model.arithmetic import OUT_OF_RANGE, times_power
from dsi._model.model import Model


class PartMeasures(NamedTuple):
    """The fields of a Partition that have the same names."""

    ncut: float
    conductances: Floats
    volumes: Floats
    flow: sp.csr_array


def measure_parts(model: Model, assignment: Array, k: int, directed: bool) -> PartMeasures:
    scaled_volumes = np.bincount(assignment, model.digraph.vol)
    volumes = times_power(scaled_volumes, -model.scale.volume)

    between, inside = _weights_by_part(model, assignment.astype(np.int32), k)
    diagonal = sp.dia_array((inside[None], [0]), shape=between.shape)
    flow = sp.csr_array(between + diagonal)
    flow.sort_indices()

    leaving = between.sum(axis=1)
    entering = between.sum(axis=0)
    crossing = leaving + entering if directed else leaving  # An edge counts once.
    ncut = float(_ratios(crossing, volumes).sum())
    conductances = _ratios(np.minimum(leaving, entering), volumes)
    return PartMeasures(ncut, conductances, volumes, flow)


def conductances_of_splits(model: Model, weights: Floats, volumes: Floats) -> Floats:
    """From a row for each split, with its two weights and its two volumes in the model's units."""
    lesser_weights = times_power(weights.min(axis=1), -model.scale.weight)
    lesser_volumes = times_power(volumes.min(axis=1), -model.scale.volume)
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        return np.where(lesser_weights > 0, lesser_weights / lesser_volumes, 0)


def _weights_by_part(model: Model, assignment: Array, k: int) -> tuple[sp.csr_array, Floats]:
    """The matrix of the weights between different parts, and the weight inside each part."""
    g = model.digraph
    run = kernels.Run()
    ones = np.ones(g.n)

    # Each arc's `place` is its entry in the matrix, counted from 1, or 0 if it is inside a part.
    rows = (g.ptr, g.adj, g.out)
    ptr, columns, place = kernels.merge_states(rows, assignment, k, run)
    entries = kernels.sum_flows(rows, ones, place, len(columns) + 1, run)[1:]
    entries = times_power(entries, -model.scale.weight)
    between = sp.csr_array((entries, columns, ptr), shape=(k, k))

    inner_rows = (g.ptr, g.adj, np.where(place == 0, rows[2], 0))
    from_own_part = model.loops + kernels.sum_flows(inner_rows, ones, g.adj, g.n, run)
    from_own_part = times_power(from_own_part, -model.scale.weight)
    inside = np.bincount(assignment, from_own_part, k).astype(float)
    return between, inside


def _ratios(weights: Floats, volumes: Floats) -> Floats:
    """Each weight over its volume. That is 0 without weight, and else infinite without volume."""
    with np.errstate(divide="ignore", over="ignore"):
        ratios: Floats = np.divide(weights, volumes, out=np.zeros(len(weights)), where=weights > 0)

    are_positive = (weights > 0) & (volumes > 0)
    is_extreme = (ratios == 0) | (ratios == math.inf)
    if (are_positive & is_extreme).any():
        raise ValueError(OUT_OF_RANGE)
    return ratios


def shares_by_part(adjacency: sp.csr_array, own_part: sp.csr_array) -> sp.csr_array:
    """The share of each node's arcs, either way, that join it to each part.

    `own_part` has a row for each node, with a 1 in the column of its part.
    """
    weights = adjacency @ own_part + adjacency.T @ own_part
    is_isolated = weights.sum(axis=1) == 0
    shares = sp.csr_array(weights + own_part * is_isolated[:, None])
    shares.eliminate_zeros()

    row_lengths = np.diff(shares.indptr)
    shares.data /= np.repeat(shares.sum(axis=1), row_lengths)
    return shares
