"""Names for the array types that the package passes around."""

from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Floats: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Side: TypeAlias = NDArray[np.uint8]  # A cut is measured by the arcs from its ones to its zeros.

Direction: TypeAlias = Literal["both", "out", "in"]
Effort: TypeAlias = Literal["fast", "default", "strong"]
Method: TypeAlias = Literal["auto", "dsi", "sweep", "exact"]
Status: TypeAlias = Literal["optimal", "finished", "time_limit", "stopped", "running"]
Objective: TypeAlias = Literal["ncut", "conductance"]

OUT, IN, FREE = range(3)  # These are a node's roles, as in src_c/graph/graph.h.
