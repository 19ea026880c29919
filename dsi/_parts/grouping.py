"""Nodes in groups, with the graph of those groups."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from dsi._core import kernels
from dsi._core.types import Array, Floats
from dsi._model.model import Model


@dataclass(frozen=True, eq=False)
class Grouping:
    part: Array  # Each node is in this group.
    graph: kernels.Digraph  # It is undirected, and has a node for each group.
    weight: float  # The rows of the graph of single nodes sum to this.

    @classmethod
    def of_nodes(cls, graph: kernels.Digraph) -> "Grouping":
        return cls(np.arange(graph.n, dtype=np.int32), graph, float(graph.out_degree.sum()) or 1.0)

    @classmethod
    def of_model(cls, model: Model) -> "Grouping":
        return cls.of_nodes(model.without_direction())

    def merged(self, parent: Array) -> "Grouping":
        """Each group goes into its parent. The parents must use every number from 0 up."""
        g, parent, count = self.graph, parent.astype(np.int32), int(parent.max()) + 1
        ptr, adj, weights = np.zeros(count + 1, np.int64), np.zeros(0, np.int32), np.zeros(0)
        if len(g.adj):
            rows, run = (g.ptr, g.adj, g.out), kernels.Run()
            ptr, adj, place = kernels.merge_states(rows, parent, count, run)
            weights = kernels.sum_flows(rows, np.ones(g.n), place, len(adj) + 1, run)[1:]
        tails = np.repeat(np.arange(count), np.diff(ptr))
        degree = np.bincount(tails, weights, count).astype(float)
        vol = np.bincount(parent, g.vol, count).astype(float)
        graph = kernels.Digraph(ptr, adj.copy(), weights, weights, degree, degree, vol, g.total)
        return Grouping(parent[self.part], graph, self.weight)

    def communities(
        self,
        resolution: float,
        run: kernels.Run,
        start: Array | None = None,
        fence: Array | None = None,
    ) -> Array:
        """A community for each group. Groups with different `fence` values stay apart."""
        start = np.arange(self.count) if start is None else start
        return kernels.find_communities(self.graph, 2 * resolution * self.weight, fence, start, run)

    def reduced(self, k: int, resolution: float) -> "Grouping":
        """Merged down to k groups, with the least losses of modularity."""
        price = 2 * resolution * self.weight
        return self.merged(kernels.merge_communities(self.graph, k, price, kernels.Run()))

    def connected(self, parent: Array) -> Array:
        """The connected pieces into which the groups of each parent fall."""
        return kernels.connected_pieces(self.graph, parent, kernels.Run())

    def within(self, coarser: Array) -> Array:
        """For a partition of the nodes that keeps each group whole: the part of each group."""
        parent = np.empty(self.count, coarser.dtype)
        parent[self.part] = coarser
        return parent

    def modularity(self, resolution: float) -> float:
        return 1 - self.crossing - resolution * self.typical_share

    @property
    def count(self) -> int:
        return self.graph.n

    @property
    def crossing(self) -> float:
        """The share of the weight that runs between groups."""
        return float(self.graph.out_degree.sum()) / self.weight

    @cached_property
    def shares(self) -> Floats:
        return self.graph.vol / self.graph.total

    @property
    def typical_share(self) -> float:
        """The share of the group that a random unit of volume is in, on average."""
        return float(np.square(self.shares).sum())

    @cached_property
    def node_shares(self) -> Floats:
        return np.bincount(self.part) / len(self.part)

    @property
    def matrix(self) -> sp.csr_matrix:
        g = self.graph
        return sp.csr_matrix((g.out, g.adj, g.ptr), (g.n, g.n), copy=True)


def renumbered(labels: Array) -> Array:
    return np.unique(labels, return_inverse=True)[1].astype(np.int32)


def overlay(first: Array, second: Array) -> Array:
    """The groups of nodes that both partitions keep together."""
    return renumbered(first.astype(np.int64) * (int(second.max()) + 1) + second)
