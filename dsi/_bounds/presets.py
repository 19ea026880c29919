"""The tuning values of the bounds. None of them can make a bound false, only weak or slow.

Work is counted in nodes and entries read, and a pass is the work of reading the whole graph once.
bench/bound_ablation.py switches each method off through these values, and measures the loss.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple


class Sharing(NamedTuple):
    """How competing methods share the work, in the schedule and in the choice of roots.

    Each gets the share (its score / the best score) ** power, but no less than `least`.
    """

    power: float = 6
    least: float = 1 / 32


class Targets(NamedTuple):
    """The rising targets of branching."""

    first_rise: float = 0.04  # The second target lies this share of the final one above the first.
    work_growth: float = 3  # Each target should take this many times the work of the last.
    # To meet that, the rise changes from target to target by a factor within this range.
    rise_change: tuple[float, float] = (0.5, 3)
    final_rises: float = 1.5  # Within so many rises of the final target, go straight to it.
    least_rounds: int = 4  # Even an easy target may take so many rounds.
    # In a round, a task gets the first of `round_work` plus `round_share` of all work so far,
    # but no more than the second.
    round_work: tuple[int, int] = (10**5, 10**7)
    round_share: float = 1 / 64


class Branching(NamedTuple):
    """Which graphs get which kind of branching, and the first target of each."""

    enumerated_nodes: int = 24  # On so few nodes, trying every set takes milliseconds.
    flow_passes: float = 60  # A first flow takes about so many passes.
    easy_difficulty: float = 2  # Flows close a branch at once at this `difficulty`.
    quadratic_nodes: int = 4096  # A factorisation takes n² memory and n³ time.
    cubic_work: float = 1 / 150  # Its work is this times n³.
    relaxation_share: float = 0.94  # The first target is this share of what the relaxation shows.
    # Quadratics are weak on small sets, so flows take the cuts that weigh less than the arcs of a
    # few typical nodes. These counts are tried in turn, until the smallest sets that are left to
    # quadratics get as high a bound as the largest.
    flow_nodes: tuple[int, ...] = (1, 2, 4)
    # Small sets use the arcs that are thinned for the last of these numbers of rounds. Large sets
    # use whichever gives them the highest estimate.
    thinning_rounds: tuple[int, ...] = (0, 2, 6)


class Spectral(NamedTuple):
    """The spectral bound."""

    least_nodes: float = 500  # From here on, it is far quicker than branching by quadratics.
    thinning_rounds: int = 8
    lanczos_iterations: int = 50
    high_multiplier: float = 4  # This times the best ratio is a very high multiplier.
    safety: float = 0.93  # Lanczos overestimates the eigenvalue, so only this share is claimed.
    # The claim also covers the sets down to this share of the greatest volume, even under a
    # balance, because a higher floor would weaken this bound.
    least_volume: float = 0.01
    least_worth: float = 0.25  # An estimate below this share of the final target is not proved.


class Routing(NamedTuple):
    """The rounds of a routing.

    An iteration routes all demands through one or more roots, and a batch is a few iterations in
    one task. A round is several pairs of batches, and then detours.
    """

    round_growth: float = 1.25  # Each round multiplies the iterations so far by this...
    added_iterations: int = 6  # ...and adds so many.
    batch_share: float = 1 / 32  # A task's batch has this share of the iterations so far...
    least_batch: int = 2  # ...and so many more.
    # An arc's length is exponential in its load. The exponent's factor starts at `steepness`, and
    # grows by `steepening` times the square root of the iterations, up to `steepest_at` of them.
    steepness: float = 8
    steepening: float = 1 / 4
    steepest_at: int = 10**6
    # Steep lengths are wasted on peaks that detours take off anyway. So while detours lower the
    # peak by more than the factor `local_peaks`, the steepness stays gentle.
    local_peaks: float = 1.2
    gentle_steepness: float = 5
    iteration_passes: float = 20  # Until it is measured, an iteration counts as so many passes.
    # A young routing's bound grows in proportion to its work. The schedule is told what it would be
    # after so many more passes.
    expected_passes: float = 2300


class Roots(NamedTuple):
    """The strategies for choosing a routing's roots."""

    # A root is the best of a few random candidates, or of many. Many find the strongest nodes, but
    # also keep returning to those that lie behind a full cut.
    few_candidates: int = 16
    candidate_share: float = 1 / 64  # Many are the few, and this share of the nodes.
    forest_nodes: float = 1000  # Forests are tried from so many nodes on.
    ball_nodes: float = 1000  # So are balls.
    ball_size: float = 6  # A ball has this times √n nodes.
    ball_handicap: float = 1.5  # Balls must win by this factor, as others gain more from detours.
    memory: float = 0.7  # At each of a strategy's batches, the earlier ones keep this much weight.
    # In the end balls hold the bound back, as their flows take less heed of the lengths. They are
    # dropped if the bound grows by less than `least_gain` between two reviews. The first comes
    # after so many iterations, and each later one after `review_growth` times as many.
    first_review: float = 30
    review_growth: float = 1.6
    least_gain: float = 1.08


class Detours(NamedTuple):
    """Moving load from the fullest arcs onto other paths, after each round of a routing."""

    passes: float = 2  # Their budget, in passes over the graph per routing iteration.
    work_factor: float = 1.3  # They raise the work of a round by about this factor.
    # Each sweep aims at a share of the peak before it. There is a task for each of these shares.
    kept_shares: tuple[float, ...] = (0.9, 0.8)


class Core(NamedTuple):
    """When and how a routing leaves out the sets that are nearly as thin as the best cut."""

    pocket_balance: float = 0.2  # A cut below this balance holds a routing up from the start...
    pocket_iterations: int = 6  # ...but a core costs about so many iterations, so those come first.
    nearly_there: float = 0.8  # Any other cut holds it up only from this share of the target.
    headroom: float = 1.3  # Sets within this factor of the rate are left out.
    max_left_out: float = 0.45  # A core may lack this share of the volume.
    max_trims: int = 12
    # Thin sets are those that cannot drain into some sinks. A sink hides the set that it lies in,
    # so the sinks come in turn from the whole core, and from random balls with these shares of it.
    sink_regions: tuple[float, ...] = (1, 0.5, 0.5)
    sinks_per_conductance: float = 16  # The sinks hold this times the conductance, of the volume.
    max_sink_share: float = 0.25


class District(NamedTuple):
    """The early bound of a large graph."""

    least_nodes: float = 4097
    least_difficulty: float = 5  # Below it, branching by flows soon shows more.
    share: float = 0.15  # A district has this share of the graph's entries.
    target: float = 0.17  # It aims at this share of the best ratio.
    growth: float = 0.25  # It grows by this share of its nodes at a time...
    max_growths: int = 300  # ...at most so often, since along a path there would be no end.
    sink_regions: tuple[float, ...] = (1, 0.3, 0.3, 0.3)  # As for a core.
    least_coverage: float = 0.5  # A district with a lower coverage is given up.
    iterations: tuple[int, int] = (16, 4096)  # The first round has so many, and the last at most.
    round_growth: float = 1.5
    nearly_there: float = 0.97  # It ends at this share of its target...
    least_gain: float = 1.15  # ...or once two rounds raise the bound by less than this factor.


@dataclass(frozen=True)
class Preset:
    sharing: Sharing = Sharing()
    targets: Targets = Targets()
    branching: Branching = Branching()
    spectral: Spectral = Spectral()
    routing: Routing = Routing()
    roots: Roots = Roots()
    detours: Detours = Detours()
    core: Core = Core()
    district: District = District()

    def but(self, group: str, **changes: object) -> "Preset":
        """A copy with some values of one group changed."""
        changed = getattr(self, group)._replace(**changes)
        return replace(self, **{group: changed})


DEFAULT = Preset()
