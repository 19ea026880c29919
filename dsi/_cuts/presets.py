"""What each effort does for a cut, with the tuning values of each phase.

Work is counted in nodes and entries read, and a budget in passes over the whole graph. A few more
values stand at the top of the kernels that read them.
"""

import math
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import NamedTuple

from dsi._core import kernels
from dsi._core.types import Effort
from dsi._runtime.driver import Stopping


class Reducing(NamedTuple):
    """The contraction of chains and pendant trees before the search."""

    least_size: int = 20_000  # A smaller graph is searched quickly as it is.
    kept_share: float = 0.6  # The contraction must leave no more of the graph's size.
    group_share: float = 1e-3  # No group has a greater share of the volume.
    max_balance: float = 0.495  # A stricter balance might need a group to be split.


class Opening(NamedTuple):
    """The first starts and flows, which are all of effort="fast"."""

    tries: float = 2  # The multilevel start spends so many passes on its coarse levels.
    second_tries: float = 2  # Under a balance a second start spends so many. At 0 there is none.
    near_walk: float = 4  # A walk's cut within this factor of the best even cut is refined.
    short_border: float = 3e-4  # An even cut this thin, both ways, gets a band before the flows.
    band_share: float = 0.1  # The first band holds this share of half the volume on each side.
    mirrored_share: float = 0.2  # A side with this share of the volume is tried the other way too.
    rate_share: float = 0.95  # Flows aim at this share of the best ratio, which makes them quicker.
    flow_budget: float = 14  # The opening's flows give up after so many passes.
    jammed_hub_factor: float = math.inf  # It replaces `halves_factor` once such a flow has jammed.
    repeat_gain: float = 0.1  # After such a gain, the new best cut gets another round of flows.
    max_repeats: int = 4


class Rounds(NamedTuple):
    """The tasks that follow the opening."""

    early_rounds: int = 12  # Each of these has one turn of every task.
    late_turns: int = 2  # Each later round has so many.
    # The long tasks come first, so that the short ones fill the gaps.
    tasks: tuple[str, ...] = ("halves", "restarts", "annealings", "crossings", "pockets")
    # While the best cut is small and no balance is asked for, only these run: the second if an
    # even cut comes near it.
    tasks_for_small: tuple[str, ...] = ("restarts", "pockets")
    tasks_near_even: tuple[str, ...] = ("halves", "restarts", "pockets")
    idle_passes: float = 60  # A task rests once it has done so many passes without a gain.
    idle_passes_for_small: float = 20
    least_gain: float = 3e-3
    kept_idleness: float = 0.5  # Another task's gain leaves this share of that work on its account.
    refined_even: float = 2  # An even cut within this factor of the best is near it, and refined.
    pool_size: int = 6
    halves_rate: float = 2  # Flows through a new even cut start at this times the best ratio.
    mode_steps: float = 8  # A spectral start smooths so often on the finest level.
    spectral_band_share: float = 0.5  # Against an even best cut, it gets a band this wide.
    tries: float = 4  # A restart spends so many passes on its coarse levels.
    hub_factors: tuple[float, ...] = (0.25, 0.5, 0.25, 1, 4)  # Tasks take such values in turn.
    band_shares: tuple[float, ...] = (0.1, 0.3, 0.05, 1)
    temperatures: tuple[float, ...] = (1, 0.5, 0.3)
    anneal_passes: float = 25
    fresh_annealing: float = 1.5  # One from random sides takes so many times as long.
    fresh_conductance: float = 0.005  # It reaches no thinner cut, and is not tried against one.
    anneal_growth: float = 0.25  # Each turn adds this share to the length of an annealing.
    max_anneal_growth: float = 30


class ShortProof(NamedTuple):
    """The tries at branching by flows that method="auto" makes."""

    rounds: int = 5
    passes: float = 50  # Each task gets this much work in a round, within the two limits below.
    least_work: int = 30_000
    max_work: int = 4 * 10**7
    overrun: int = 4  # A task may take this multiple of its work to finish a flow.
    patience: float = 2e6  # After this much work, a tree that is spreading is given up.
    ends_on_gain: bool = False  # Whether a try ends with a round that has met a better cut.
    retry_gain: float = 0.02  # It is tried again when the ratio has fallen by this share.
    tiny_size: int = 500  # A smaller graph is always worth a try.
    near_floor: float = 1.5  # A side within this factor of its floor is held there by the balance.
    early_difficulty: float = 2  # No harder proof is tried in the early rounds.
    late_difficulty: float = 5


class Coarsening(NamedTuple):
    """How a level is contracted into the next."""

    top_nodes: int = 40  # A level with no more nodes is not contracted.
    heaviest_aggregate: float = 0.05  # No aggregate holds a larger share of the graph.
    aggregate_size: float = 8  # An aggregate holds up to so many mean nodes of its level.
    dense_aggregate_size: float = 20  # A level with long rows shrinks slowly, and gets larger ones.
    propagation_rounds: int = 2
    drift_penalty: float = 1  # An arc's rating halves if its ends differ by 1 / this in drift.


class Starts(NamedTuple):
    """The multilevel and spectral starts. A try is one cut of the coarsest level."""

    fork_share: float = 1 / 24  # The tries share the levels that exceed this share of the graph.
    least_size: float = 8000  # A smaller graph gets as many tries as one of this size.
    small_size: float = 25_000  # A smaller one gets the race of this size, and more flows.
    rivals: int = 4  # So many of the tries are refined on the shared levels.
    race_share: float = 0.8  # Refining them takes at most so many passes on each level.
    even_share: float = 0.2  # A side with this share of the volume can take in the other's flow.
    near_even: float = 8  # An even cut within this factor of the best one may yet overtake it.
    mode_steps: float = 3  # The slow mode is smoothed so often on the finest level.
    walk_sweeps: int = 2
    dendrogram_nodes: int = 400  # Thin clusters come from a level of at most so many nodes.
    thin_share: float = 0.3  # Together they hold at most this share of the volume.


class Moves(NamedTuple):
    """Moves of single nodes, after Fiduccia and Mattheyses, and annealing."""

    patience: int = 600  # A pass ends once it has moved so many entries without a gain.
    max_passes: int = 12
    least_pass_gain: float = 0.005
    last_temperature: float = 0.08


class Hubs(NamedTuple):
    """The well-connected nodes into which a search for pockets drains."""

    # To find sets below a conductance c, the hubs hold per_conductance * c + per_root * sqrt(c) of
    # the volume. Without the second term the flow would jam around a few hubs when c is tiny.
    per_conductance: float = 8
    per_root: float = 0.5
    max_share: float = 0.5
    halves_factor: float = 32  # Hubs in the far half of an even cut hide little, so take more.
    ball_share: float = 0.25  # Hubs from a random ball come from this share of the volume.


class Flows(NamedTuple):
    """Flows that find the best subset of a set, or the best cut within a band around a cut."""

    budget: float = 28  # A flow gives up after so many passes.
    extension: float = 3  # If it has met a set below the floor, it gets so many budgets more.
    max_rates: int = 12  # Dinkelbach's iteration takes at most so many steps.
    max_pierces: int = 8
    pierce_share: float = 0.4  # A piercing adds this share of the volume that a side lacks.
    band_layers: float = 150  # A band holds at most its share times this many boundaries.
    band_growth: float = 2
    least_band_gain: float = 0.01  # A wider band is tried after such a gain.
    least_saving: float = 0.04  # A set below its floor is pursued if it may gain this share.
    recombined_saving: float = 0.2  # If one may gain this share, the sets met are recombined.
    max_top_ups: int = 2
    least_top_up: float = 0.02  # Moves alone make up for less than this share of a floor.


class LocalGrowth(NamedTuple):
    """The rounds of `local_cut`.

    A size counts nodes and their entries. A set's leak is the share of its arcs' weight that
    crosses, which is about 0.5 for a random half of any graph.
    """

    first_size: int = 1000  # The first walk spreads from nodes of this size, besides the seeds.
    size_growth: int = 3  # Each round multiplies the size by this.
    walk_passes: int = 30  # A walk's work is at most this multiple of its size.
    copied_per_size: int = 2  # The best-ranked nodes are copied, up to this multiple of it.
    restart_share: float = 0.5  # The chance to restart is this share of the best set's leak.
    least_restart: float = 0.005
    max_restart: float = 0.05
    seen_per_cap: float = 2  # The search ends once it has seen this multiple of the user's cap.
    # Without a cap it ends at a multiple of the best set's size. That is `least_lookahead` for a
    # set that leaks nothing, and doubles with each `doubling_leak` that it leaks.
    least_lookahead: float = 2
    doubling_leak: float = 0.03
    anchor_factor: float = 4  # Moving the seeds or the rest costs this multiple of all the weight.
    table_per_lookup: int = 32  # A table of all nodes pays if it has at most so many for each use.


@dataclass(frozen=True)
class Tuning:
    """The phases that run in C: a dsi_tuning."""

    opening: Opening = Opening()
    coarsening: Coarsening = Coarsening()
    starts: Starts = Starts()
    moves: Moves = Moves()
    hubs: Hubs = Hubs()
    flows: Flows = Flows()

    @cached_property
    def in_c(self) -> kernels.Tuning:
        phases = {name: phase._asdict() for name, phase in asdict(self).items()}
        return kernels.Tuning(phases)

    def but(self, phase: str, **changes: float) -> "Tuning":
        """A copy with some values of one phase changed."""
        changed = getattr(self, phase)._replace(**changes)
        return replace(self, **{phase: changed})


@dataclass(frozen=True)
class Preset:
    stopping: Stopping = Stopping(12, idle_rounds=3, least_gain=3e-3)
    rounds: Rounds = Rounds()
    proof: ShortProof = ShortProof()
    tuning: Tuning = Tuning()
    outlasts_rest: bool = False  # Whether the search goes on once all its tasks rest.


DEFAULT = Preset()
PRESETS: dict[Effort, Preset] = {
    "fast": Preset(Stopping()),
    "default": DEFAULT,
    "strong": Preset(Stopping(20, uses_time_limit=True), outlasts_rest=True),
}

# `improve` has one cut to work on, so it takes every flow and every pass of moves to its end.
_THOROUGH_FLOWS = DEFAULT.tuning.but("flows", budget=200, max_rates=50, least_band_gain=0)
IMPROVING = _THOROUGH_FLOWS.but("moves", least_pass_gain=0)
IMPROVING_BANDS = (0.1, 0.5, 2)

REDUCING = Reducing()
LOCAL_GROWTH = LocalGrowth()


def later_preset(effort: Effort, was_proved: bool) -> Preset:
    """The preset for a bottleneck after the first.

    The searches before it have made many starts, so by default its rounds only refine. Its proof is
    harder than the last one's. So unless the graph is tiny, it is tried only if that one succeeded.
    """
    if effort != "default":
        return PRESETS[effort]
    return Preset(
        DEFAULT.stopping._replace(idle_rounds=1),
        Rounds(tasks=("crossings", "pockets")),
        ShortProof() if was_proved else ShortProof(early_difficulty=0),
    )
