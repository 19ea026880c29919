"""The steps that Python asks of the kernels. The C headers say what each field means."""

from enum import IntEnum
from typing import NamedTuple

Kind = IntEnum(
    "Kind", "SPECTRAL MULTILEVEL POCKETS SUBSET BAND ANNEAL_AFRESH ANNEAL CROSS MOVES", start=0
)
PartsKind = IntEnum("PartsKind", "FRESH CYCLE RESHAPE MEND", start=0)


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
