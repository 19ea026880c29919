"""Every value that tunes the search. The efforts differ only in how long it goes on.

Work is counted in entries visited, never in seconds, which keeps runs repeatable. A "size" is the
graph's nodes plus its entries, so one pass over the graph is one size of work.
"""

import math
from dataclasses import asdict, dataclass, replace
from functools import cached_property

from dsi._core import kernels
from dsi._core.types import Effort


@dataclass(frozen=True)
class Preset:
    # How long the search goes on after its opening.
    max_rounds: float = 12
    idle_rounds: float = 3  # in a row without a gain; a task that finds the best again is one more
    uses_time_limit: bool = False  # whether it goes on for as long as a time limit allows
    least_gain: float = 1e-3  # the share that counts as a gain

    # The opening.
    opening_tries: float = 2  # sizes of work on the coarse levels; 0 leaves the start out
    opening_hubs: float = 0.4  # their share of the volume; 0 leaves the pockets out
    opening_band: float = 0.1  # of half the volume, on each side; 0 leaves it out
    opening_conductance: float = 0.07  # pockets are sought below this
    opening_rate: float = 0.8  # of the best ratio: flows that aim lower are quicker
    opening_budget: float = 12  # its flow_budget
    cheap_size: int = 100_000  # up to which a flow through half of the graph takes milliseconds
    repeat_gain: float = 0.1  # the flows around the best cut are repeated after such a gain
    max_repeats: int = 4
    agreement: float = 1.2  # under a balance, a second start this near the best saves a third
    even_share: float = 0.2  # a side with this much of the volume can take in the other's flow

    # The rounds. A promise of 0 leaves a kind of task out.
    tasks_a_round: int = 4
    early_rounds: int = 12
    late_tasks: int = 8  # a round after those
    pool_size: int = 6
    restart_promise: float = 1.5
    subset_promise: float = 1
    anneal_promise: float = 1
    cross_promise: float = 1
    least_promise: float = 0.4  # what is left of a promise after results far from the best
    nearness: float = 10  # a result counts as (best / its ratio) to this power
    tries: float = 4  # of a restart
    hub_factors: tuple[float, ...] = (1, 0.25, 4, 0.5, 2)  # times the usual share of hubs
    bands: tuple[float, ...] = (0.1, 0.3, 0.05, 1)
    anneal_work: float = 50  # sizes
    temperatures: tuple[float, ...] = (1, 0.5, 0.3)  # in typical arc weights
    work_growth: float = 0.25  # annealing gets this much longer with each round
    max_work_growth: float = 30

    # The short try at a proof.
    proof_rounds: int = 5
    proof_work: float = 50  # sizes, for each lane and round
    least_proof_work: int = 30_000
    max_proof_work: int = 4 * 10**7
    proof_overrun: int = 4  # times its work that a lane may take to finish a flow
    tiny_size: int = 500  # below which a graph is always worth a try
    binding: float = 1.5  # a side within this factor of its floor is held there by the balance
    proof_difficulty: float = 2  # the highest branching.difficulty that is tried
    late_proof_difficulty: float = 5

    # Coarsening.
    top_nodes: int = 40
    heaviest_cluster: float = 0.05  # of the graph
    cluster_size: float = 8  # in mean nodes
    dense_cluster_size: float = 20  # on a level with long rows, which shrinks slowly
    propagation_rounds: int = 2
    drift_penalty: float = 1  # ends that differ by 1 / this in drift halve an arc's rating
    walk_sweeps: int = 2  # 0 leaves the walks out

    # The multilevel race.
    fork_share: float = 1 / 24  # of the size: the level at which the tries part
    least_size: float = 8000  # a smaller graph gets as many tries as one of this size
    rivals: int = 4
    race_share: float = 0.8  # of the size: the work on each level

    # Moves and annealing.
    patience: int = 600  # entries moved without a gain that end a pass
    max_passes: int = 12
    least_pass_gain: float = 0.005
    cold: float = 0.08  # the last temperature

    # Hubs, which the flows that look for pockets drain into.
    max_hubs: float = 0.5  # of the volume
    hubs_per_conductance: float = 8  # so that the hubs can take in the flow of all the rest
    ball_odds: float = 0.5  # that they are kept to one ball; never in the opening
    ball_size: float = 0.25  # of the volume

    # Bringing a thin set up to its floor with pockets from elsewhere.
    max_top_ups: int = 2  # 0 leaves it to moves
    least_top_up: float = 0.02  # of the floor; moves make up for less
    thickest_top_up: float = 8  # times the best ratio

    # Flows.
    flow_budget: float = 25  # sizes
    max_rates: int = 12  # Dinkelbach's steps
    max_pierces: int = 8
    pierce_share: float = 0.4  # of the volume that a side lacks
    band_layers: float = 150  # a band holds at most its share times this many boundaries
    band_growth: float = 2
    least_band_gain: float = 0.01  # after which a wider band is tried

    def hub_share(self, conductance: float) -> float:
        """Of the volume, to find the pockets below this conductance."""
        return min(self.hubs_per_conductance * conductance, self.max_hubs)

    @cached_property
    def tuning(self) -> kernels.Tuning:
        """The values that the kernels read."""
        return kernels.Tuning(asdict(self))

    @cached_property
    def opening(self) -> "Preset":
        return replace(self, flow_budget=self.opening_budget, ball_odds=0)

    def __getstate__(self) -> dict[str, object]:
        return asdict(self)


DEFAULT = Preset()
PRESETS: dict[Effort, Preset] = {
    "fast": replace(DEFAULT, max_rounds=0, proof_rounds=0),
    "default": DEFAULT,
    "strong": replace(DEFAULT, max_rounds=20, idle_rounds=math.inf, uses_time_limit=True),
}
