"""What each effort does for parts, with the tuning values of each phase.

The first groups are the same at every effort, and the modules import their instances. Work is
counted in nodes and entries read, and a budget in passes over the whole graph. A share is one of
the volume, and the typical share is that of `Grouping.typical_share`.
"""

from typing import NamedTuple

from dsi._core.steps import PartsKind, PartsStep
from dsi._core.types import Effort
from dsi._runtime.driver import Stopping


class Floors(NamedTuple):
    """The least volume of a part, where the user gives none."""

    usual_share: float = 1 / 4  # For a given k, it is this much of an even share.
    chosen_share: float = 0.5  # Where the graph chooses, it is this much of the smallest part.
    heavy_nodes: int = 8  # An even spread places so many nodes for each part one by one.


class FloorCheck(NamedTuple):
    """The check of whether the usual floor has cut through a clear cluster."""

    near_floor: float = 1.25  # A part below this multiple of the floor may have been filled up.
    low_floor: float = 0.01  # The trial moves get this share of the usual floor.


class CommunitySearch(NamedTuple):
    """The search for communities of high modularity."""

    least_resolution: float = 0.25  # The resolution lies between this and 1.
    first_runs: int = 2  # The first communities take so many runs, each from the last one's result.
    time_share: float = 0.5  # The independent runs get this share of the time that is left.
    consensus_tries: int = 16  # The consensus groups are clustered afresh up to so many times.
    consensus_passes: int = 2  # All those tries together cost at most so many passes.
    small_size: int = 500_000  # A smaller graph gets the work of one of this size.
    max_runs_factor: int = 6  # But it gets at most this multiple of its effort's runs.
    nodes_per_factor: int = 25  # A tiny one has few partitions, and gets 1 for so many nodes.


class ClearClusters(NamedTuple):
    """The hierarchy, and the clear clusters in it."""

    finest_nodes: int = 16  # The finest level's resolution is the number of nodes over this.
    least_separation: float = 4  # The end of a uniform path has 2, and a patch of a mesh less.
    final_separation: float = 8  # A cluster with this much never becomes part of a larger one.
    kept_share: float = 0.5  # An earlier part stays clear with this share of what it would need.
    random_cut: float = 0.5  # Any large group has a cut with this share of a side's arcs.


class SmallGroups(NamedTuple):
    """Which groups are too small to be parts."""

    least_share: float = 1 / 16  # A part needs this much of the typical share.
    least_clear_share: float = 1 / 400  # A clear one needs 1 / separation², but at least this.
    many_nodes: int = 8  # A group with so many nodes may count its share of the nodes instead.
    max_typical_share: float = 0.25  # For that, the typical share counts as at most this.
    least_pooled_share: float = 0.25  # Tiny components need this much together, to share a part.


class ChanceTest(NamedTuple):
    """The test of whether communities predict edges that were hidden from them."""

    folds: int = 10  # The edges are dealt into so many folds, which are hidden in turn.
    enough_edges: int = 3000  # No more folds are hidden once so many edges have been.
    least_edges: int = 25  # Fewer hidden edges give no verdict.
    standard_errors: float = 3  # Communities are real if they beat chance by so many of these.
    modularity_share: float = 0.25  # They are also real if this much of their modularity remains.


class Criterion(NamedTuple):
    """How a partition is scored against the graph's own clusters."""

    whole_share: float = 0.9  # A cluster is whole if one part has this share of its volume.
    cutting_price: float = 2  # No cut gains more modularity than this times the share it takes off.
    same_score: float = 0.002  # Moving a few nodes across a border changes a score by less.


class Choosing(NamedTuple):
    """Which partitions are tried when the graph chooses."""

    mostly_clear: float = 0.5  # A graph with this share in clear clusters consists of them.
    coarsest_start: float = 0.6  # A level is a start for k parts if it has this multiple of k.
    finest_start: float = 4  # It must have no more groups than this multiple of k.
    # Parts that miss a ceiling are tried again in this multiple.
    growth_under_ceiling: float = 1.03
    most_under_ceiling: int = 2  # That ends at this multiple of the least k. Any volumes fit there.
    table_rows: int = 24  # The table of scores spreads so many values of k over its range.
    table_range: int = 3  # That range ends at this multiple of the graph's own k.


class Following(NamedTuple):
    """How far the parts may stray from earlier ones."""

    # A change must gain this multiple of what it loses. The later margins serve only if the parts
    # then score too low.
    margins: tuple[float, ...] = (3, 2, 1.5, 1.25, 1.1, 1)
    tolerance: float = 0.005  # They may score this share below the proposed ones.
    large_split: float = 0.25  # A new part with this multiple of the volume that it leaves behind
    split_margin: float = 1.3  # needs only this margin.
    thin_border: float = 1 / 8  # A part below this conductance to another is not merged into it.
    # Earlier parts that keep this share of the communities' modularity need no test against chance.
    trusted_share: float = 0.5
    max_rounds: int = 8  # The changes at one margin are weighed at most so often.


class TwoParts(NamedTuple):
    """Two parts of least conductance, which start from a search for a cut."""

    time_share: float = 0.5  # That search gets this share of a time limit.


class Splitting(NamedTuple):
    """The recursive splitter."""

    stubborn_share: float = 0.8  # A piece that keeps more of its parent's nodes is stubborn.


class Decomposing(NamedTuple):
    """The cuts and proofs of `decompose`."""

    even_share: float = 0.2  # A cut this balanced divides the work, so it beats a thinner one.
    random_hub_share: float = 0.25  # A flow for tiny pockets drains into this share of the nodes.
    search_rounds: int = 1  # Before its proof, a part is searched for so many rounds.
    proof_passes: int = 750  # The proof gets so many passes over the part.
    proof_extra_work: int = 2 * 10**6  # It gets this much work on top.
    report_share: float = 0.25  # A report follows work on this share of the nodes.


FLOORS = Floors()
FLOOR_CHECK = FloorCheck()
COMMUNITIES = CommunitySearch()
CLEAR = ClearClusters()
SMALL = SmallGroups()
CHANCE = ChanceTest()
CRITERION = Criterion()
CHOOSING = Choosing()
FOLLOWING = Following()
TWO_PARTS = TwoParts()
SPLITTING = Splitting()
DECOMPOSING = Decomposing()


class Steps(NamedTuple):
    """The steps that the search for k parts asks of the kernels."""

    # The first partition, which is all of effort="fast".
    opening: PartsStep = PartsStep(kind=PartsKind.FRESH, tries=4, passes=1.5)
    # A more thorough partition from scratch.
    fresh: PartsStep = PartsStep(
        kind=PartsKind.FRESH, top_nodes=40, tries=15, passes=4, temperature=0.5, band_share=0.2
    )
    # The best partition, with some parts split and others merged.
    reshape: PartsStep = PartsStep(
        kind=PartsKind.RESHAPE, top_nodes=40, tries=20, passes=4, band_share=0.2
    )
    # The best partition, crossed with another.
    cross: PartsStep = PartsStep(
        kind=PartsKind.CYCLE, top_nodes=4, passes=8, temperature=0.5, band_share=0.2
    )
    # The best partition, after a longer and warmer annealing.
    anneal: PartsStep = PartsStep(
        kind=PartsKind.CYCLE, top_nodes=4, passes=20, temperature=0.7, band_share=0.2
    )
    # The parts that the graph chose, with their borders at the narrowest places nearby.
    refine_borders: PartsStep = PartsStep(kind=PartsKind.MEND, band_share=0.2)
    # Any start, after the greedy moves that it takes to meet the constraints.
    mend: PartsStep = PartsStep(kind=PartsKind.MEND)


STEPS = Steps()


class Preset(NamedTuple):
    """What differs between the efforts."""

    stopping: Stopping = Stopping(max_rounds=4, idle_rounds=2, least_gain=2e-3)
    enumerated_nodes: int = 20  # On so few nodes, all partitions are tried.
    enumeration_work: int = 10**8  # That gives up after this much work.
    community_runs: int = 4  # So many independent runs improve the first communities.


PRESETS: dict[Effort, Preset] = {
    "fast": Preset(stopping=Stopping(), enumeration_work=10**5, community_runs=0),
    "default": Preset(),
    "strong": Preset(stopping=Stopping(max_rounds=60, uses_time_limit=True), community_runs=24),
}
