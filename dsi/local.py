"""The cluster around given nodes, at a cost that follows its size."""

from typing import Any

import numpy as np

from dsi._api.arguments import DIRECTIONS, as_graph
from dsi._core.types import Array, Direction
from dsi._cuts.local import grow_cluster
from dsi._model.arithmetic import times_power
from dsi._model.checks import check_choice, check_number
from dsi._model.cuttable import labels_of, model_of
from dsi._model.model import Model
from dsi.cut import Cut, build_cut
from dsi.graph import Graph
from dsi.messages import Message, Option


def local_cut(
    graph: Any, seeds: Any, *, max_volume: float | None = None, direction: Direction = "both"
) -> Cut:
    """Find a set of low conductance that holds the given nodes.

    Each connected piece of the set, ignoring direction, holds a seed. The search ranks the nodes
    near the seeds by a random walk, and refines the best prefixes by flows. If the seeds lie in a
    good cluster, its cost follows the size of that, and not of the graph.

    Parameters
    ----------
    graph : Graph or graph data
        The graph, or anything that `Graph` takes.
    seeds : collection of labels or array_like of bool
        The nodes that the set must hold, as labels or as a mask in node order.
    max_volume : float, optional
        Look for the best set up to this volume. By default the search widens until it has seen
        several times as much as its best set, and much more if that set is poor. No set has more
        than half of the graph's volume.
    direction : {"both", "out", "in"}, default "both"
        "out" counts the arcs that leave the set and "in" those that enter it. "both" counts
        whichever weigh less.

    Returns
    -------
    Cut
        The set is its smaller side.

    Raises
    ------
    TypeError
        For a `Hypergraph`.
    ValueError
        For an unknown seed or direction, or if the seeds have no volume, or more than the set may
        have.

    See Also
    --------
    improve : Refine a set, with no node bound to stay in it.

    Notes
    -----
    In a graph that is not strongly connected, the best set often has conductance 0: the seeds with
    all that they reach, or with all that reaches them. A seed that no arc leaves is such a set on
    its own. Use `direction` to ask about the other way, or an undirected graph to count both.

    Examples
    --------
    Two triangles, joined by an edge:

    >>> import dsi
    >>> source = ["a", "b", "c", "c", "d", "e", "f"]
    >>> target = ["b", "c", "a", "d", "e", "f", "d"]
    >>> graph = dsi.Graph.from_edges(source, target, directed=False)
    >>> dsi.local_cut(graph, ["e"]).nodes.tolist()
    ['d', 'e', 'f']

    Read as arcs, they give a triangle that no arc enters:

    >>> graph = dsi.Graph.from_edges(source, target)
    >>> dsi.local_cut(graph, ["a"], direction="in").cut_in
    0.0
    """
    check_choice("direction", direction, DIRECTIONS)
    graph = as_graph(graph)
    if not isinstance(graph, Graph):
        raise TypeError("local_cut takes a Graph; for a Hypergraph, try improve(hypergraph, seeds)")
    model = model_of(graph)
    start = np.unique(labels_of(graph).numbers(seeds)).astype(np.int32)
    limit = _volume_limit(model, max_volume)
    _check_seeds(model, start, limit)

    has_cap = max_volume is not None
    answer, ratios = grow_cluster(model, start, limit, direction, until_cap=has_cap)
    history = map(model.scale.user_ratio, ratios[:-1])
    return build_cut(answer, graph.labels, earlier=history)


def _volume_limit(model: Model, max_volume: float | None) -> float:
    """The most volume that the set may have, in the model's units."""
    half = model.digraph.total / 2
    if max_volume is None:
        return half
    asked = check_number("max_volume", max_volume, 0)
    return min(half, float(times_power(asked, model.scale.volume)))


def _check_seeds(model: Model, seeds: Array, limit: float) -> None:
    volume = model.digraph.vol[seeds].sum()
    if volume == 0:
        raise ValueError("the seeds have no volume; give at least one node that has arcs")
    if volume <= limit:
        return

    mend = "give fewer or lighter seeds"
    if limit < model.digraph.total / 2:
        mend = Message("raise {}", Option("max_volume"))
    raise ValueError(
        Message(
            "the seeds have volume {:g}, above the limit of {:g}; {}",
            model.scale.user_volume(volume),
            model.scale.user_volume(limit),
            mend,
        )
    )
