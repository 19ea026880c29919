"""dsi finds the bottleneck of a directed graph: the cut of least conductance."""

from dsi import continuous, plot, submodular
from dsi.api import conductance, improve, min_conductance, sweep_cut
from dsi.cut import Cut
from dsi.generators import dsbm
from dsi.graph import Graph
from dsi.hypergraph import Hypergraph
from dsi.io import read_graph
from dsi.local import local_cut
from dsi.profiles import profile

__version__ = "1.0.0"

__all__ = [
    "Cut",
    "Graph",
    "Hypergraph",
    "conductance",
    "continuous",
    "dsbm",
    "improve",
    "local_cut",
    "min_conductance",
    "plot",
    "profile",
    "read_graph",
    "submodular",
    "sweep_cut",
]
