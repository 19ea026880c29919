"""dsi finds the bottleneck of a directed graph: the cut of least conductance."""

from dsi import continuous, io, messages, plot, submodular
from dsi.api import conductance, improve, measure_cut, min_conductance, sweep_cut
from dsi.bottleneck import bottlenecks
from dsi.checker import Verdict
from dsi.clusters import cluster, decompose, measure_partition, memberships
from dsi.crossing import crossing_arcs
from dsi.cut import Cut
from dsi.generators import dsbm
from dsi.graph import Graph
from dsi.hierarchies import Hierarchy
from dsi.hypergraph import Hypergraph
from dsi.layering import layers
from dsi.local import local_cut
from dsi.messages import (
    CertificateWarning,
    ClusterWarning,
    DisconnectedWarning,
    DsiWarning,
    InputWarning,
)
from dsi.nesting import hierarchy
from dsi.partition import Partition
from dsi.profiles import BALANCES, profile
from dsi.reading import read_graph
from dsi.verification import verify

__version__ = "1.3.0"

__all__ = [
    "BALANCES",
    "CertificateWarning",
    "ClusterWarning",
    "Cut",
    "DisconnectedWarning",
    "DsiWarning",
    "Graph",
    "Hierarchy",
    "Hypergraph",
    "InputWarning",
    "Partition",
    "Verdict",
    "bottlenecks",
    "cluster",
    "conductance",
    "continuous",
    "crossing_arcs",
    "decompose",
    "dsbm",
    "hierarchy",
    "improve",
    "io",
    "layers",
    "local_cut",
    "measure_cut",
    "measure_partition",
    "memberships",
    "messages",
    "min_conductance",
    "plot",
    "profile",
    "read_graph",
    "submodular",
    "sweep_cut",
    "verify",
]
