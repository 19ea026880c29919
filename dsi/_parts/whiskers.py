"""Groups that are too small to be parts: whiskers, and specks that touch nothing else."""

import numpy as np

from dsi._core.types import Floats, Mask
from dsi._parts.clear import CLEAR_GAP, Clusters
from dsi._parts.grouping import Grouping, renumbered

_LEAST_REST = 0.25  # Specks get a part only if they have this much of the typical share together.
_USUAL_SHARE = CLEAR_GAP**-2.0  # A part needs this much of the typical share of the volume.
LEAST_SHARE = 1 / 400  # A clear one needs 1 over the square of its gap, but at least this.
# A group with so many nodes may count those instead, against a typical share of at most this.
_MANY_NODES, _GREATEST_TYPICAL = 8, 0.25


def is_small(nodes: Grouping, clusters: Clusters, typical: float) -> Mask:
    groups, gaps, is_clear = clusters
    least = np.where(is_clear, np.maximum(np.maximum(gaps, 1) ** -2.0, LEAST_SHARE), _USUAL_SHARE)
    sizes = np.bincount(groups.part)
    has_nodes = groups.node_shares >= _USUAL_SHARE * min(typical, _GREATEST_TYPICAL)
    # The slope of a well has many light nodes too, but they are not within two steps of each other.
    is_knit = (np.bincount(groups.part, _neighbours(nodes)) / sizes) ** 2 >= sizes
    has_nodes &= (sizes >= _MANY_NODES) & (is_clear | is_knit)
    small: Mask = (groups.shares < least * typical) & ~has_nodes
    return small


def _neighbours(nodes: Grouping) -> Floats:
    """How many neighbours each node has in effect: faint ones hardly count."""
    g = nodes.graph
    tails = np.repeat(nodes.part, np.diff(g.ptr))
    squares = np.bincount(tails, (g.weights[0] / g.out_degree[tails]) ** 2, g.n)
    counts: Floats = np.divide(1, squares, out=np.zeros(g.n), where=squares > 0)
    return counts


def tidied(groups: Grouping, keeps_specks: bool, small: Mask | None = None) -> Grouping:
    """Without the small groups. With `keeps_specks`, separate pieces of the graph stay apart."""
    if small is None:
        small = groups.shares < _USUAL_SHARE * groups.typical_share
    groups, is_speck = _without_whiskers(groups, small)
    return groups if keeps_specks else _without_specks(groups, is_speck)


def _without_whiskers(groups: Grouping, small: Mask) -> tuple[Grouping, Mask]:
    """Each small group joins the part that it has most weight with. Also says which are still
    small, because they lie in a piece of the graph without a part."""
    host, arcs = np.where(small, -1, np.arange(groups.count)), groups.matrix
    placed = np.flatnonzero(~small)
    while len(placed):
        around = arcs[placed].tocoo()
        is_open = host[around.col] < 0
        pairs = around.col[is_open], host[placed][around.row[is_open]]
        votes = type(arcs)((around.data[is_open], pairs), arcs.shape).tocoo()
        order = np.argsort(votes.data, kind="stable")
        host[votes.row[order]] = votes.col[order]  # The heaviest vote is written last.
        placed = np.unique(votes.row)
    parent = groups.connected(host + 1)
    return groups.merged(parent), np.bincount(parent, host < 0) > 0


def _without_specks(groups: Grouping, is_speck: Mask) -> Grouping:
    """The specks share one part, or join the largest if even together they are small."""
    if not is_speck.any():
        return groups
    parent = renumbered(np.where(is_speck, -1, np.arange(groups.count)))
    gathered = groups.merged(parent)
    if gathered.shares[0] >= _LEAST_REST * gathered.typical_share:
        return gathered
    parent[is_speck] = gathered.shares.argmax()
    return groups.merged(renumbered(parent))
