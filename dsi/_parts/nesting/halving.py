"""The rules by which a hierarchy splits a piece in two. The graphs here are undirected.

The split is a least normalised cut. A side must be a cluster to its user, so it is kept connected
wherever that leaves it a fair share. Otherwise it would often be whiskers from all over the piece.
"""

import math

import numpy as np

from dsi._core import kernels
from dsi._core.steps import PartsStep
from dsi._core.types import Array, Side
from dsi._parts.nesting.presets import BETWEEN_CLUSTERS, HALVING, TUNING
from dsi._parts.problem import PartsProblem


def halve_clusters(g: kernels.Digraph, run: kernels.Run) -> Side:
    """For a graph whose nodes are clusters. Even a tiny one may lie behind the thinnest cut."""
    if g.n == 2:
        return np.array([0, 1], np.uint8)
    g = _with_volume(g)
    component = _components(g, run)
    if component.any():
        return _deal_out(component, g)

    thinnest = _bisect(g, g.vol[g.vol > 0].min(), BETWEEN_CLUSTERS, run)
    if _smaller_volume(g, thinnest) >= HALVING.balance * g.total:
        return _connected_if_fair(g, thinnest, run)
    balanced = _bisect(g, HALVING.balance * g.total, BETWEEN_CLUSTERS, run)
    if HALVING.thinner_factor * _ratio(g, thinnest) < _ratio(g, balanced):
        return _with_connected_sides(g, thinnest, run)
    return _connected_if_fair(g, balanced, run)


def halve_nodes(g: kernels.Digraph, step: PartsStep, run: kernels.Run) -> Side:
    """For a piece of one cluster, whose whiskers and tiny components must not come off first."""
    g = _with_volume(g)
    component = _components(g, run)
    if not component.any():
        return _connected_if_fair(g, _bisect(g, HALVING.balance * g.total, step, run), run)

    volumes = np.bincount(component, g.vol)
    main = np.flatnonzero(component == volumes.argmax()).astype(np.int32)
    if volumes.max() <= HALVING.main_share * g.total or len(main) == 1:
        return _deal_out(component, g)

    main_graph = kernels.subgraph(g, main, np.zeros(g.n, np.int32), run)
    side_of_main = halve_nodes(main_graph, step, run)
    larger_side = np.bincount(side_of_main, main_graph.vol).argmax()
    side = np.full(g.n, larger_side, np.uint8)
    side[main] = side_of_main
    return side


def _with_volume(g: kernels.Digraph) -> kernels.Digraph:
    """If fewer than two nodes have volume, every node counts as one."""
    return g if np.count_nonzero(g.vol) > 1 else g.with_volumes(np.ones(g.n))


def _components(g: kernels.Digraph, run: kernels.Run) -> Array:
    return kernels.connected_pieces(g, np.zeros(g.n, np.int32), run)


def _deal_out(component: Array, g: kernels.Digraph) -> Side:
    """The components go to the two sides in turn, the heaviest first."""
    by_volume = np.argsort(-np.bincount(component, g.vol), kind="stable")
    side_of_component = np.argsort(by_volume) % 2
    return side_of_component[component].astype(np.uint8)


def _bisect(g: kernels.Digraph, floor: float, step: PartsStep, run: kernels.Run) -> Side:
    """The sides may miss the floor, but neither is empty."""
    problem = PartsProblem.in_two(g, floor)
    part, _, _ = kernels.parts_step(problem, TUNING, step, None, None, 1, run)
    side = part.astype(np.uint8)
    if np.count_nonzero(side) in (0, g.n):
        side[g.vol.argmax()] ^= 1
    return side


def _connected_if_fair(g: kernels.Digraph, side: Side, run: kernels.Run) -> Side:
    """The leaves of a star stay in a bundle, or they would have to come off one by one."""
    connected = _with_connected_sides(g, side, run)
    if connected is side:
        return side
    is_fair = _smaller_volume(g, connected) >= HALVING.least_connected_share * g.total
    return connected if is_fair else side


def _with_connected_sides(g: kernels.Digraph, side: Side, run: kernels.Run) -> Side:
    """Each side in turn, the smaller first, keeps only its heaviest connected piece."""
    smaller = int(np.bincount(side, g.vol).argmin())
    for own in (smaller, 1 - smaller):
        piece = kernels.connected_pieces(g, side, run)
        if piece.max() == 1:
            break
        volumes = np.bincount(piece, np.where(side == own, g.vol, -1))
        side = np.where(piece == volumes.argmax(), own, 1 - own).astype(np.uint8)
    return side


def _smaller_volume(g: kernels.Digraph, side: Side) -> float:
    return float(np.bincount(side, g.vol).min())


def _ratio(g: kernels.Digraph, side: Side) -> float:
    weight, _, volume, other_volume = kernels.measure(g, side)
    smaller_volume = min(volume, other_volume)
    return weight / smaller_volume if smaller_volume > 0 else math.inf
