"""What each effort does for parts."""

from typing import NamedTuple

from dsi._core.steps import PartsKind, PartsStep
from dsi._core.types import Effort
from dsi._runtime.driver import Stopping


class Preset(NamedTuple):
    stopping: Stopping = Stopping(4, idle_rounds=2, least_gain=2e-3)
    enumerated_nodes: int = 20  # On so few nodes all partitions are tried, within the work below.
    enumeration_work: int = 10**8
    opening: PartsStep = PartsStep(PartsKind.FRESH, tries=4, passes=1.5)
    fresh: PartsStep = PartsStep(PartsKind.FRESH, 40, 15, passes=4, temperature=0.5, band_share=0.2)
    reshape: PartsStep = PartsStep(PartsKind.RESHAPE, 40, 20, passes=4, band_share=0.2)
    cross: PartsStep = PartsStep(PartsKind.CYCLE, 4, passes=8, temperature=0.5, band_share=0.2)
    anneal: PartsStep = PartsStep(PartsKind.CYCLE, 4, passes=20, temperature=0.7, band_share=0.2)
    settle: PartsStep = PartsStep(PartsKind.MEND, band_share=0.2)  # It ends a choice of parts.
    community_runs: int = 4  # To choose parts, the first communities are checked by so many runs.


PRESETS: dict[Effort, Preset] = {
    "fast": Preset(Stopping(), enumeration_work=10**5, community_runs=0),
    "default": Preset(),
    "strong": Preset(Stopping(60, uses_time_limit=True), community_runs=24),
}
