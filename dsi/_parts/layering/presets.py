"""What each effort does for layers, with the tuning values of each phase.

A pass, or a sweep, reads the whole graph once. A graph's size is its nodes plus its entries.
"""

from typing import NamedTuple

from dsi._core.types import Effort
from dsi._runtime.driver import Stopping


class Scoring(NamedTuple):
    """The criterion."""

    layer_power: float = 1 / 8  # The saving is divided by the number of layers to this power.
    naming_price: float = 0.5  # A node on a cycle pays this share of the bits that name its layer.
    least_score: float = 0.01  # Layers that score no more, in bits for each arc, are no order.
    max_backward_share: float = 0.45  # The prices assume that no more of the crossing runs back.


class Passes(NamedTuple):
    """A number of passes that is `most` on small graphs, and falls to `least` on large ones."""

    least: int
    most: int
    work: float  # Between those, the passes read so many nodes and entries in all.

    def on(self, size: int) -> int:
        return min(max(int(self.work / size), self.least), self.most)


class Heights(NamedTuple):
    """The orders that the search starts from."""

    passes: Passes = Passes(least=10, most=200, work=2e7)
    rise: float = 1  # In the second order, an arc that is on no cycle rises by at least this.


class Borders(NamedTuple):
    """The division of an order into layers."""

    bins: int = 256  # Borders lie between about so many bins of nodes.
    first_count: int = 4  # Without k, it starts from so many even layers.
    repricings: int = 3  # The prices follow the last division so many times.


class Annealing(NamedTuple):
    """Sweeps of moves, in which the temperature falls evenly to 0."""

    sweeps: Passes
    temperature: float  # The first, as the value of so many of a node's own arcs.
    greedy_share: float = 0.2  # This share of the sweeps, at the end, is at temperature 0.
    # The price of a shortfall rises from the first of these to the second. At 1, a node pays about
    # as much for it as all its arcs are worth. The greedy sweeps have the third.
    first_price: float = 0.1
    last_price: float = 10
    greedy_price: float = 1e6


class ChanceTest(NamedTuple):
    """The test of whether the directions agree more than random ones would."""

    most_on_cycles: float = 0.1  # A graph with no more of its nodes on cycles has an order.
    least_pairs: int = 100  # Fewer pairs of neighbours give no verdict.
    passes: Passes = Passes(least=4, most=30, work=2e6)  # For the springs of one trial.
    least_trials: int = 3
    most_trials: int = 16
    deviations: float = 4  # After all trials, an order beats their mean by so many deviations.
    least_excess: float = 0.01  # It also beats their mean by this share.


SCORING = Scoring()
HEIGHTS = Heights()
BORDERS = Borders()
CHANCE = ChanceTest()

OPENING = Annealing(sweeps=Passes(least=4, most=10, work=4e7), temperature=0.3)
ROUND = Annealing(sweeps=Passes(least=4, most=30, work=4e7), temperature=0.7)
MENDING = Annealing(sweeps=Passes(least=3, most=10, work=1e6), temperature=0)

# A gain is about that in the score, in bits for each arc.
STOPPING: dict[Effort, Stopping] = {
    "fast": Stopping(),
    "default": Stopping(max_rounds=8, idle_rounds=2, least_gain=5e-4),
    "strong": Stopping(max_rounds=100, uses_time_limit=True),
}
