"""Groups that are too small to be parts, and where their nodes go.

Real graphs have many whiskers and tiny components, and each of them looks like a cluster. So a
group is measured against the typical one: the mean size of the group that a random unit of volume
lies in. A small group joins the part that it has most weight with. Tiny components touch no part,
and are pooled.
"""

import numpy as np

from dsi._core import kernels
from dsi._core.types import Array, Floats, Mask
from dsi._parts.clear import Clusters
from dsi._parts.grouping import Grouping, renumbered
from dsi._parts.presets import SMALL


def find_small_groups(nodes: Grouping, clusters: Clusters, typical_share: float) -> Mask:
    """Which groups have neither the volume nor the nodes for a part."""
    groups = clusters.groups

    # The clearer a cluster is, the smaller it may be.
    by_separation = np.maximum(clusters.separations, 1) ** -2.0
    least_if_clear = np.maximum(by_separation, SMALL.least_clear_share)
    least = np.where(clusters.is_clear, least_if_clear, SMALL.least_share)
    lacks_volume = groups.shares < least * typical_share

    sizes = np.bincount(groups.part)
    least_node_share = SMALL.least_share * min(typical_share, SMALL.max_typical_share)
    has_many_nodes = (groups.node_shares >= least_node_share) & (sizes >= SMALL.many_nodes)

    # The slope of a Markov chain's well has many light nodes too, and is no cluster. So the nodes
    # count only in a group that is clear, or dense enough for two hops to reach all of it.
    mean_neighbours = np.bincount(groups.part, _effective_neighbours(nodes)) / sizes
    is_dense = mean_neighbours**2 >= sizes
    has_enough_nodes = has_many_nodes & (clusters.is_clear | is_dense)

    is_small: Mask = lacks_volume & ~has_enough_nodes
    return is_small


def _effective_neighbours(nodes: Grouping) -> Floats:
    """How many neighbours each node has, where those on light edges hardly count."""
    g = nodes.graph
    tails = np.repeat(nodes.part, np.diff(g.ptr))
    squared_shares = (g.weights[0] / g.out_degree[tails]) ** 2
    sums = np.bincount(tails, squared_shares, g.n)
    counts: Floats = np.divide(1, sums, out=np.zeros(g.n), where=sums > 0)
    return counts


def without_small_groups(
    groups: Grouping, connected: bool, is_small: Mask | None = None
) -> Grouping:
    """The groups once the small ones have joined others. By default, volume says which are small.

    If the parts must be `connected`, each tiny component stays a group of its own.
    """
    if is_small is None:
        is_small = groups.shares < SMALL.least_share * groups.typical_share
    if not is_small.any():
        return groups
    host = find_hosts(groups.graph, is_small)
    parent = groups.connected_pieces(host + 1)
    groups = groups.merged(parent)
    if connected:
        return groups
    is_tiny_component = np.bincount(parent, host < 0) > 0
    return _pool_tiny_components(groups, is_tiny_component)


def find_hosts(g: kernels.Digraph, is_small: Mask) -> Array:
    """The large group that each group joins, or -1 if its component has none.

    The hosts spread breadth first. A small group takes the host that it has most weight with, among
    its neighbours in the layer before.
    """
    host = np.where(is_small, -1, np.arange(g.n))
    layer = np.flatnonzero(~is_small)
    while len(layer):
        # The entries in the rows of the layer, and the host that each passes on.
        lengths = g.ptr[layer + 1] - g.ptr[layer]
        offsets = np.repeat(g.ptr[layer + 1] - np.cumsum(lengths), lengths)
        entries = offsets + np.arange(len(offsets))
        offered_host = np.repeat(host[layer], lengths)
        is_new = host[g.adj[entries]] < 0
        if not is_new.any():
            break
        entries = entries[is_new]

        # An offer is a pair of a group and a host, with all the weight between the two.
        pairs = g.adj[entries].astype(np.int64) * g.n + offered_host[is_new]
        offers, offer_of_entry = np.unique(pairs, return_inverse=True)
        weights = np.bincount(offer_of_entry, g.weights[0][entries])
        reached, hosts = np.divmod(offers[np.argsort(weights, kind="stable")], g.n)
        host[reached] = hosts  # The heaviest offer is written last.
        layer = np.unique(reached)
    return host


def _pool_tiny_components(groups: Grouping, is_tiny: Mask) -> Grouping:
    """They share one part, or join the largest if even together they are small."""
    if not is_tiny.any():
        return groups
    parent = renumbered(np.where(is_tiny, -1, np.arange(groups.count)))  # The pool is group 0.
    pooled = groups.merged(parent)
    if pooled.shares[0] >= SMALL.least_pooled_share * pooled.typical_share:
        return pooled
    parent[is_tiny] = pooled.shares.argmax()
    return groups.merged(renumbered(parent))
