"""Nodes in groups, with the graph of those groups.

The choice of parts only ever merges groups. Each merge contracts the graph too, so that the work
which follows reads the small graph of the groups and not the user's. Direction is ignored.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dsi._core import kernels
from dsi._core.types import Array, Floats
from dsi._model.model import Model


@dataclass(frozen=True, eq=False)
class Grouping:
    part: Array  # The group of each node.
    graph: kernels.Digraph  # It is undirected, and has a node for each group.
    total_weight: float  # The sum of the degrees in the graph of single nodes.

    @classmethod
    def of_nodes(cls, graph: kernels.Digraph) -> "Grouping":
        """Each node of an undirected graph in a group of its own."""
        total_weight = float(graph.out_degree.sum())
        if total_weight == 0:
            total_weight = 1.0  # It serves as a divisor.
        return cls(np.arange(graph.n, dtype=np.int32), graph, total_weight)

    @classmethod
    def of_model(cls, model: Model) -> "Grouping":
        return cls.of_nodes(model.without_direction())

    def merged(self, parent: Array) -> "Grouping":
        """Each group goes into its parent. The parents must use every number from 0 up."""
        parent = parent.astype(np.int32)
        return Grouping(parent[self.part], _contracted(self.graph, parent), self.total_weight)

    def merged_down_to(self, k: int, resolution: float) -> "Grouping":
        """k groups, from the merges that lose the least modularity."""
        price = self._modularity_price(resolution)
        return self.merged(kernels.merge_communities(self.graph, k, price, kernels.Run()))

    def communities(
        self,
        resolution: float,
        run: kernels.Run,
        start: Array | None = None,
        region: Array | None = None,
    ) -> Array:
        """A community for each group, by the Leiden method. Groups of two regions stay apart."""
        if start is None:
            start = np.arange(self.count)
        price = self._modularity_price(resolution)
        return kernels.find_communities(self.graph, price, region, start, run)

    def _modularity_price(self, resolution: float) -> float:
        """The resolution in the units of the kernels."""
        return 2 * resolution * self.total_weight

    def connected_pieces(self, parent: Array) -> Array:
        """The piece of each group, where the groups of one parent fall into connected pieces."""
        return kernels.connected_pieces(self.graph, parent, kernels.Run())

    def parents_in(self, coarser: Array) -> Array:
        """The part of each group, in a partition of the nodes that keeps each group whole."""
        parent = np.empty(self.count, coarser.dtype)
        parent[self.part] = coarser
        return parent

    def modularity(self, resolution: float) -> float:
        return 1 - self.crossing_share - resolution * self.typical_share

    @property
    def count(self) -> int:
        return self.graph.n

    @property
    def crossing_share(self) -> float:
        """The share of the weight that runs between groups."""
        return float(self.graph.out_degree.sum()) / self.total_weight

    @cached_property
    def shares(self) -> Floats:
        """Each group's share of the volume."""
        return self.graph.vol / self.graph.total

    @property
    def typical_share(self) -> float:
        """The share of the group that a random unit of volume is in, on average."""
        return float(np.square(self.shares).sum())

    @cached_property
    def node_shares(self) -> Floats:
        """Each group's share of the nodes."""
        return np.bincount(self.part) / len(self.part)


def _contracted(g: kernels.Digraph, parent: Array) -> kernels.Digraph:
    """The undirected graph with a node for each parent, and without loops."""
    count = int(parent.max()) + 1
    if len(g.adj):
        rows = g.ptr, g.adj, g.out
        run = kernels.Run()
        ptr, adj, place = kernels.merge_states(rows, parent, count, run)
        sums = kernels.sum_flows(rows, np.ones(g.n), place, len(adj) + 1, run)
        weights = sums[1:]  # The first sum is the weight that stays inside the parents.
    else:
        ptr = np.zeros(count + 1, np.int64)
        adj = np.zeros(0, np.int32)
        weights = np.zeros(0)

    tails = np.repeat(np.arange(count), np.diff(ptr))
    degree = np.bincount(tails, weights, count).astype(float)
    vol = np.bincount(parent, g.vol, count).astype(float)
    return kernels.Digraph(ptr, adj.copy(), weights, weights, degree, degree, vol, g.total)


def renumbered(labels: Array) -> Array:
    """The labels as numbers from 0 up, in their own order."""
    _, numbers = np.unique(labels, return_inverse=True)
    return numbers.astype(np.int32)


def overlay(first: Array, second: Array) -> Array:
    """The groups of nodes that both partitions keep together."""
    second_count = int(second.max()) + 1
    return renumbered(first.astype(np.int64) * second_count + second)


def largest_overlaps(
    first: Array, second: Array, weights: Floats, count: int
) -> tuple[Array, Floats]:
    """For each of the first partition's `count` groups, the second's that has most of its weight.

    Returns those groups and that weight. Both are 0 for a group without nodes.
    """
    pairs, pair_of_node = np.unique(second.astype(np.int64) * count + first, return_inverse=True)
    overlaps = np.bincount(pair_of_node, weights, len(pairs))

    # The largest overlap of each group is written last.
    order = np.argsort(overlaps, kind="stable")
    theirs, own = np.divmod(pairs[order], count)
    best_match = np.zeros(count, np.int64)
    best_match[own] = theirs
    best_overlap = np.zeros(count)
    best_overlap[own] = overlaps[order]
    return best_match, best_overlap
