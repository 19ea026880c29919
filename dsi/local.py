"""The cluster around given nodes, at a cost that follows its size."""

from typing import Any

import numpy as np

from dsi._api.arguments import as_graph
from dsi._cuts.local import grow_cluster, measure_members
from dsi._model.arithmetic import times_power
from dsi._model.checks import check_number
from dsi._model.cuttable import labels_of, model_of
from dsi.cut import Cut, build_cut
from dsi.graph import Graph


def local_cut(graph: Any, seeds: Any, *, max_volume: float | None = None) -> Cut:
    """A set of low conductance that holds the seeds, as the smaller side of a Cut.

    It ranks the nodes near the seeds by a random walk along the arcs, and one against them, and
    refines the best prefixes by flows. With `max_volume` it looks for the best set up to that
    volume. Without, it widens the search until that stops giving a better set.

    Raises
    ------
    ValueError
        For an unknown seed, or seeds with no volume or more than the limit or half the graph's.

    Examples
    --------
    >>> triangles = Graph.from_edges([*"abccdef"], [*"bcadefd"], directed=False)
    >>> local_cut(triangles, ["e"]).nodes.tolist()
    ['d', 'e', 'f']
    """
    graph = as_graph(graph)
    if not isinstance(graph, Graph):
        raise TypeError("local_cut takes a Graph; for a Hypergraph, try improve(hypergraph, seeds)")
    model = model_of(graph)
    g, start = model.digraph, np.unique(labels_of(graph).numbers(seeds)).astype(np.int32)
    cap = g.total / 2
    if max_volume is not None:
        limit = check_number("max_volume", max_volume, 0)
        cap = min(cap, float(times_power(limit, model.scale.volume)))
    own = g.vol[start].sum()
    if own == 0:
        raise ValueError("the seeds have no volume; give at least one node that has arcs")
    if own > cap:
        mend = "raise max_volume" if cap < g.total / 2 else "give fewer or lighter seeds"
        own, cap = model.scale.user_volume(own), model.scale.user_volume(cap)
        raise ValueError(f"the seeds have volume {own:g}, above the limit of {cap:g}; {mend}")

    members, ratios = grow_cluster(model, start, cap, until_cap=max_volume is not None)
    history = map(model.scale.user_ratio, ratios[:-1])
    return build_cut(measure_members(model, members), graph.labels, earlier=history)
