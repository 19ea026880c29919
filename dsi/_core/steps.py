"""The steps that Python asks of the kernels. The C headers say what each field means."""

from enum import IntEnum
from typing import NamedTuple


class Kind(IntEnum):
    """A dsi_step_kind, from src_c/search/search.h."""

    SPECTRAL = 0
    MULTILEVEL = 1
    POCKETS = 2
    SUBSET = 3
    BAND = 4
    ANNEAL_AFRESH = 5
    ANNEAL = 6
    CROSS = 7
    MOVES = 8
    RECOMBINE = 9


class PartsKind(IntEnum):
    """A dsi_parts_kind, from src_c/parts/parts.h."""

    FRESH = 0
    CYCLE = 1
    RESHAPE = 2
    MEND = 3


class Step(NamedTuple):
    """A dsi_step, from src_c/search/search.h."""

    kind: Kind
    as_side: int = 1
    tries: float = 0
    least_balance: float = 0
    by_drift: bool = False
    mode_steps: float = 0
    rate: float = 0
    hub_factor: float = 1
    in_ball: bool = False
    spares_side: bool = False
    spares_mate: bool = False
    band_share: float = 0
    passes: float = 0
    temperature: float = 0


class PartsStep(NamedTuple):
    """A dsi_parts_step, from src_c/parts/parts.h."""

    kind: PartsKind
    top_nodes: int = 20
    tries: float = 0
    passes: float = 0
    temperature: float = 0.4
    band_share: float = 0
