"""The tuning values of `hierarchy`. A share is one of the volume, unless it says otherwise."""

from typing import NamedTuple

from dsi._core.steps import PartsKind, PartsStep
from dsi._core.types import Effort
from dsi._cuts.presets import DEFAULT


class Halving(NamedTuple):
    """The split of one piece."""

    balance: float = 0.2  # Each side gets this share of the piece.
    least_connected_share: float = 0.05  # Making the sides connected must leave each this much.
    linked_nodes: int = 12  # A piece with no more nodes gets its whole tree by average linkage.
    main_share: float = 0.5  # A component with more is cut, and the others just come along.
    thinner_factor: float = 4  # Among clusters, a less balanced cut wins if it is so much thinner.


class Ranking(NamedTuple):
    """The order of the splits, and the levels."""

    least_part: float = 1 / 16  # Inside a cluster, no split makes a share below this over k.
    # Up to this multiple of the number of clusters, they are split by conductance.
    conductance_reach: float = 1.5

    # A level of k parts needs a jump of least_jump + jump_for_few / k.
    least_jump: float = 1.35
    jump_for_few: float = 2.5
    # A jump's strength is its logarithm. Mere halving raises the density twice as much as the
    # conductance on that scale, so a jump in conductance counts so many times.
    conductance_power: float = 2
    least_strength: float = 0.2  # A level needs this share of the greatest strength.
    least_growth: float = 1.5  # Each level has at least this multiple of the last one's parts.
    least_mean_size: float = 4  # The parts of a level have at least so many nodes on average.
    alike_share: float = 0.9  # A level with this share of the clusters' pairs stands in for them.


HALVING = Halving()
RANKING = Ranking()
CLUSTERS_TIME_SHARE = 0.6  # The search for the graph's own clusters gets this share of a limit.

# The search for a cut between clusters, whose graph is tiny, and for one inside a cluster.
BETWEEN_CLUSTERS = PartsStep(kind=PartsKind.FRESH, tries=40, passes=4)
INSIDE_CLUSTERS: dict[Effort, PartsStep] = {
    "fast": PartsStep(kind=PartsKind.FRESH, passes=1),
    "default": PartsStep(kind=PartsKind.FRESH, tries=2, passes=3),
    "strong": PartsStep(kind=PartsKind.FRESH, tries=20, passes=12, band_share=0.2),
}
# Most pieces are tiny, and must not get the least work that a whole graph does.
TUNING = DEFAULT.tuning.but("starts", least_size=0, small_size=0).in_c
