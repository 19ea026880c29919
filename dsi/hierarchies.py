"""The Hierarchy type."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dsi._core.types import Floats, Status
from dsi._model.checks import check_count
from dsi._model.cuttable import model_of
from dsi._model.part_measures import conductances_of_splits
from dsi._parts.nesting.tree import Splits, Tree, cut_linkage
from dsi.graph import Graph
from dsi.messages import Message, Option
from dsi.partition import Partition, build_partition, finite_or_none

_FORMAT_VERSION = 1


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Hierarchy:
    """A graph's nodes, split in two again and again until each stands alone.

    Do not change its arrays; they are writable only because SciPy asks for that. It holds its
    graph, so its pickle is at least as large as that. Later releases can read its pickles.

    Attributes
    ----------
    graph : Graph
        The graph that was split.
    linkage : numpy.ndarray of float
        The splits as merges, in the form of `scipy.cluster.hierarchy`: a row for each, with the two
        clusters, a height and the number of nodes. The last row is the first split. Node i is the
        one with the label ``graph.labels[i]``. The heights rise strictly.
    conductances : numpy.ndarray of float
        For each row of `linkage`, the lesser of the weights between its two clusters, one way and
        the other, over the lesser of their volumes in the whole graph. It is 0 without weight, and
        otherwise infinite without volume.
    levels : list of int
        The numbers of parts that stand out, from coarse to fine.
    status : {"finished", "time_limit", "stopped", "running"}
        As for a `Cut`.

    See Also
    --------
    hierarchy : Find one.

    Examples
    --------
    >>> import networkx as nx
    >>> from scipy.cluster.hierarchy import fcluster
    >>> import dsi
    >>> tree = dsi.hierarchy(nx.barbell_graph(4, 0))
    >>> len(set(fcluster(tree.linkage, 3, "maxclust")))
    3
    >>> float(tree.conductances[-1]) == 1 / 13  # the bridge
    True
    """

    graph: Graph
    linkage: Floats
    conductances: Floats
    levels: list[int]
    status: Status

    def partition(self, k: int) -> Partition:
        """Give the parts after the first k - 1 splits.

        Parameters
        ----------
        k : int
            The number of parts, from 1 to the number of nodes.

        Returns
        -------
        Partition
            It has exactly k parts, each inside a part of ``partition(k - 1)``. They are numbered
            along the leaves of the tree, so the parts inside a coarser one follow each other.

        Raises
        ------
        ValueError
            If k is out of range.

        Examples
        --------
        >>> import networkx as nx
        >>> import dsi
        >>> tree = dsi.hierarchy(nx.barbell_graph(4, 0))
        >>> sorted(part.tolist() for part in tree.partition(2).parts)
        [[0, 1, 2, 3], [4, 5, 6, 7]]
        """
        n = self.graph.n_nodes
        k = check_count("k", k, 1)
        if k > n:
            raise ValueError(
                Message(
                    "{} is more than the graph's {} nodes; lower {}", Option("k", k), n, Option("k")
                )
            )
        return build_partition(self.graph, cut_linkage(self.linkage, k), self.status)

    def to_dict(self) -> dict[str, Any]:
        """Give the tree as plain Python values.

        Returns
        -------
        dict
            "format_version", which is 1, the graph's "labels", and "levels", "linkage",
            "conductances" and "status". None stands for an infinite number. JSON can hold it, if it
            can hold the labels.

        Examples
        --------
        >>> import networkx as nx
        >>> import dsi
        >>> dsi.hierarchy(nx.barbell_graph(4, 0)).to_dict()["levels"]
        [2]
        """
        return {
            "format_version": _FORMAT_VERSION,
            "labels": self.graph.labels.tolist(),
            "levels": list(self.levels),
            "linkage": self.linkage.tolist(),
            "conductances": [finite_or_none(value) for value in self.conductances.tolist()],
            "status": self.status,
        }

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Hierarchy) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash((*self.levels, len(self.linkage)))

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore_v1, (vars(self),)

    def __repr__(self) -> str:
        levels = ", ".join(f"{k:,}" for k in self.levels)
        ending = "" if self.status == "finished" else f", status {self.status!r}"
        return f"<Hierarchy of {self.graph.n_nodes:,} nodes, with levels at k = {levels}{ending}>"


def _restore_v1(fields: dict[str, Any]) -> Hierarchy:
    """Stored pickles name this function: keep its name and its arguments."""
    return Hierarchy(**fields)


def build_hierarchy(graph: Graph, tree: Tree, status: Status) -> Hierarchy:
    """The one place that makes a Hierarchy."""
    model = model_of(graph)
    splits = Splits.measure(model.digraph, tree.row, tree.gaps)
    rows = np.column_stack([splits.children, tree.heights, splits.sizes])
    conductances = conductances_of_splits(model, splits.weights, splits.volumes)
    return Hierarchy(
        graph=graph,
        linkage=rows[::-1].copy(),
        conductances=conductances[::-1].copy(),
        levels=tree.levels,
        status=status,
    )
