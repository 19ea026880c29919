"""Checking a certificate against a Graph or a Hypergraph."""

import os
from typing import Any

from dsi import checker
from dsi._api.arguments import as_graph, as_path
from dsi._api.certificate import kind_of
from dsi._model.cuttable import node_weights_of
from dsi.checker import Verdict
from dsi.graph import Graph
from dsi.hypergraph import hyperedges_of


def verify(graph: Any, path: str | os.PathLike[str]) -> Verdict:
    """Check a certificate from `min_conductance`, with no help from the solver.

    The graph must have its nodes in the same order, and the same node weights.

    Returns
    -------
    Verdict
        `conductance` and `lower_bound` are exact fractions. `optimal` says that they are equal, or
        with real weights within a relative 1e-9. `direction` and `min_balance` are what was asked,
        and `question` says it in words: a bound holds for that question alone.

    Raises
    ------
    ValueError
        If the certificate is damaged, or does not hold for this graph.
    """
    graph, path = as_graph(graph), as_path("path", path)
    node_weights, kind = node_weights_of(graph), kind_of(graph)

    def as_given(_: str) -> checker.Graph:
        if isinstance(graph, Graph):
            return checker.Graph.of_matrix(graph.to_scipy(), kind, node_weights)
        edges = hyperedges_of(graph)
        heads = edges.heads if graph.directed else edges.tails
        return checker.Graph(edges.tails, heads, edges.weights, node_weights, kind)

    try:
        return checker.verdict_on(path, as_given)
    except ValueError as error:
        raise ValueError(
            f"{path} is not verified: {error}. A certificate holds for the graph that was cut, "
            "read in the same way; to get one for this graph, cut it again"
        ) from None
