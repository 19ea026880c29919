"""dsi finds the bottleneck of a directed graph: the cut of least conductance."""

from dsi import continuous
from dsi.api import conductance, improve, min_conductance, sweep_cut
from dsi.cut import Cut
from dsi.generators import dsbm
from dsi.graph import Graph
from dsi.profiles import profile

__version__ = "1.0.0"

__all__ = ["Cut", "Graph", "conductance", "continuous", "dsbm", "min_conductance", "sweep_cut"]
