"""Names for the array types and the option values that the package passes around."""

from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Floats: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
# A cut, as 0 or 1 for each node. It is measured by the arcs from its ones to its zeros.
Side: TypeAlias = NDArray[np.uint8]

# The values of the public options, and of a result's status.
Direction: TypeAlias = Literal["both", "out", "in"]
Effort: TypeAlias = Literal["fast", "default", "strong"]
Method: TypeAlias = Literal["auto", "dsi", "sweep", "exact"]
Status: TypeAlias = Literal["optimal", "finished", "time_limit", "stopped", "running"]
Objective: TypeAlias = Literal["ncut", "conductance"]

# A node's role in a search for a set, numbered as in src_c/graph/graph.h.
OUT = 0  # Fixed outside the set.
IN = 1  # Fixed inside it.
FREE = 2
