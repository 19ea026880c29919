"""Groups that are too small to be parts: whiskers, and specks that touch nothing else."""

import numpy as np

from dsi._cluster.clear import CLEAR_GAP
from dsi._cluster.grouping import Grouping, renumbered
from dsi._core.types import Floats, Mask

_LEAST_REST = 0.25  # Specks get a part only if they have this much of the typical share together.
LEAST_SHARE = 1 / 400  # However clear a group is, it needs this much of the typical share.


def is_small(groups: Grouping, gaps: Floats | float = 0, typical: float | None = None) -> Mask:
    """A part needs a sixteenth of the typical share of the volume.

    A clear one needs only that share over the square of its gap, or the sixteenth in nodes.
    """
    typical, usual = typical or groups.typical_share, CLEAR_GAP**-2.0
    least = np.clip(np.maximum(gaps, 1) ** -2.0, LEAST_SHARE, usual)
    has_nodes = np.greater(gaps, 0) & (groups.node_shares >= usual * typical)
    small: Mask = ((groups.shares < least * typical) & ~has_nodes) | (groups.shares == 0)
    return small


def tidied(groups: Grouping, keeps_specks: bool, small: Mask | None = None) -> Grouping:
    """Without the small groups. With `keeps_specks`, separate pieces of the graph stay apart."""
    groups, is_speck = _without_whiskers(groups, is_small(groups) if small is None else small)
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
