"""What each effort does, for cuts and for parts, with the tuning values of each phase.

Values that no effort or benchmark varies stand at the top of the kernel that reads them.
A "size" of work is one pass over the graph.
"""

from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import NamedTuple

from dsi._core import kernels
from dsi._core.steps import PartsKind, PartsStep
from dsi._core.types import Effort
from dsi._runtime.driver import Stopping


class Opening(NamedTuple):
    tries: float = 2  # The multilevel start spends so many sizes on its coarse levels.
    near_walk: float = 4  # A walk's cut within this factor of the best even cut is refined.
    band_share: float = 0.1  # The first band holds this share of half the volume on each side.
    rate_share: float = 0.95  # Flows aim at this share of the best ratio, which makes them quicker.
    flow_budget: float = 12  # The opening's flows give up after so many sizes.
    repeat_gain: float = 0.1  # The flows around the best cut are repeated after such a gain.
    max_repeats: int = 4


class Rounds(NamedTuple):
    early_rounds: int = 12  # After these, the search counts as a long one.
    late_turns: int = 2  # Each of its rounds has so many turns of every task.
    # The long tasks come first, so that the short ones fill the gaps.
    tasks: tuple[str, ...] = ("halves", "restarts", "annealings", "crossings", "pockets")
    near_even: float = 2  # An even cut within this factor of the best is annealed and crossed too.
    pool_size: int = 6
    halves_rate: float = 2  # Flows through a new even cut start at this times the best ratio.
    mode_steps: float = 8  # A spectral start smooths so often on the finest level.
    tries: float = 4  # A restart spends so many sizes on its coarse levels.
    hub_factors: tuple[float, ...] = (1, 0.25, 4, 0.5, 2)  # Tasks take such values in turn.
    band_shares: tuple[float, ...] = (0.1, 0.3, 0.05, 1)
    temperatures: tuple[float, ...] = (1, 0.5, 0.3)
    anneal_sizes: float = 25
    fresh_annealing: float = 1.5  # One from random sides takes so many times as long.
    anneal_growth: float = 0.25  # Each round adds this share to the length of an annealing.
    max_anneal_growth: float = 30


class ShortProof(NamedTuple):
    rounds: int = 5
    sizes: float = 50  # Each lane gets this much work in a round, within the two limits below.
    least_work: int = 30_000
    max_work: int = 4 * 10**7
    overrun: int = 4  # A lane may take this multiple of its work to finish a flow.
    patience: float = 2e6  # After this much work, a tree that is spreading is given up.
    retry_gain: float = 0.02  # It is tried again when the ratio has fallen by this share.
    tiny_size: int = 500  # A smaller graph is always worth a try.
    binding: float = 1.5  # A side within this factor of its floor is held there by the balance.
    early_difficulty: float = 2  # No harder proof is tried in the early rounds.
    late_difficulty: float = 5


class Coarsening(NamedTuple):
    top_nodes: int = 40  # A level with no more nodes is not contracted.
    heaviest_aggregate: float = 0.05  # No aggregate holds a larger share of the graph.
    aggregate_size: float = 8  # An aggregate holds up to so many mean nodes of its level.
    dense_aggregate_size: float = 20  # A level with long rows shrinks slowly, and gets larger ones.
    propagation_rounds: int = 2
    drift_penalty: float = 1  # An arc's rating halves if its ends differ by 1 / this in drift.


class Starts(NamedTuple):
    fork_share: float = 1 / 24  # The tries share the levels that exceed this share of the graph.
    least_size: float = 8000  # A smaller graph gets as many tries as one of this size.
    rivals: int = 4  # So many of the tries are refined on the shared levels.
    race_share: float = 0.8  # Refining them takes at most so many sizes on each level.
    even_share: float = 0.2  # A side with this share of the volume can take in the other's flow.
    mode_steps: float = 3  # The slow mode is smoothed so often on the finest level.
    walk_sweeps: int = 2


class Moves(NamedTuple):
    patience: int = 600  # A pass ends once it has moved so many entries without a gain.
    max_passes: int = 12
    least_pass_gain: float = 0.005
    last_temperature: float = 0.08


class Hubs(NamedTuple):
    per_conductance: float = 8  # Hubs need this times a conductance as their share of the volume.
    per_root: float = 0.5  # They also get this times its root, or flow would jam around the few.
    max_share: float = 0.5
    halves_factor: float = 32  # Beyond an even cut they hide little, so there are many more.
    ball_share: float = 0.25  # The ball holds this share of the volume.


class Flows(NamedTuple):
    budget: float = 25  # A flow gives up after so many sizes.
    max_rates: int = 12  # Dinkelbach's iteration takes at most so many steps.
    max_pierces: int = 8
    pierce_share: float = 0.4  # A piercing adds this share of the volume that a side lacks.
    band_layers: float = 150  # A band holds at most its share times this many boundaries.
    band_growth: float = 2
    least_band_gain: float = 0.01  # A wider band is tried after such a gain.
    least_saving: float = 0.04  # A set below its floor is pursued if it may gain this share.
    max_top_ups: int = 2
    least_top_up: float = 0.02  # Moves alone make up for less than this share of a floor.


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
        return kernels.Tuning({name: x._asdict() for name, x in asdict(self).items()})

    def but(self, phase: str, **changes: float) -> "Tuning":
        return replace(self, **{phase: getattr(self, phase)._replace(**changes)})


class Parts(NamedTuple):
    stopping: Stopping = Stopping(4, idle_rounds=2, least_gain=2e-3)
    enumerated_nodes: int = 20  # On so few nodes all partitions are tried, within the work below.
    enumeration_work: int = 10**8
    opening: PartsStep = PartsStep(PartsKind.FRESH, tries=4, sizes=1.5)
    fresh: PartsStep = PartsStep(PartsKind.FRESH, 40, 15, sizes=4, temperature=0.5, band_share=0.2)
    reshape: PartsStep = PartsStep(PartsKind.RESHAPE, 40, 20, sizes=4, band_share=0.2)
    cross: PartsStep = PartsStep(PartsKind.CYCLE, 4, sizes=8, temperature=0.5, band_share=0.2)
    anneal: PartsStep = PartsStep(PartsKind.CYCLE, 4, sizes=20, temperature=0.7, band_share=0.2)
    settle: PartsStep = PartsStep(PartsKind.MEND, band_share=0.2)  # It ends a choice of parts.
    community_runs: int = 4  # To choose parts, the first communities are checked by so many runs.


@dataclass(frozen=True)
class Preset:
    stopping: Stopping = Stopping(12, idle_rounds=3, least_gain=3e-3)
    rounds: Rounds = Rounds()
    proof: ShortProof = ShortProof()
    parts: Parts = Parts()
    tuning: Tuning = Tuning()


DEFAULT = Preset()
PRESETS: dict[Effort, Preset] = {
    "fast": Preset(Stopping(), parts=Parts(Stopping(), enumeration_work=10**5, community_runs=0)),
    "default": DEFAULT,
    "strong": Preset(
        Stopping(20, uses_time_limit=True),
        parts=Parts(Stopping(60, uses_time_limit=True), community_runs=24),
    ),
}


def later_preset(effort: Effort, was_proved: bool) -> Preset:
    """For a bottleneck after the first. The searches before it have made many starts, so by
    default its rounds only refine. Its proof would be harder than theirs."""
    if effort != "default":
        return PRESETS[effort]
    return Preset(
        DEFAULT.stopping._replace(idle_rounds=1),
        Rounds(tasks=("crossings", "pockets")),
        ShortProof() if was_proved else ShortProof(early_difficulty=0),
    )
