"""Checking a certificate against a Graph or a Hypergraph."""

import os
from functools import partial
from typing import Any

from dsi import checker
from dsi._api.arguments import as_graph, as_path
from dsi._api.certificate import kind_of
from dsi._model.cuttable import node_weights_of
from dsi.checker import Verdict
from dsi.graph import Graph
from dsi.hypergraph import Hypergraph, hyperedges_of
from dsi.messages import Message


def verify(graph: Any, path: str | os.PathLike[str]) -> Verdict:
    """Check a certificate from `min_conductance`, with no help from the solver.

    Parameters
    ----------
    graph : Graph, Hypergraph or graph data
        The graph that was cut, with its nodes in the same order and the same node weights.
    path : str or os.PathLike
        The file that was given as ``certificate``.

    Returns
    -------
    Verdict
        The cut's ``conductance`` and the ``lower_bound`` as exact fractions, whether the cut is
        ``optimal``, and what was asked, as ``direction``, ``min_balance`` and ``question``. The
        bound holds for that question alone.

    Raises
    ------
    ValueError
        If the certificate is damaged, or does not hold for this graph.
    OSError
        If the file cannot be opened.

    Examples
    --------
    >>> import dsi
    >>> source = ["a", "b", "b", "c", "d", "d"]
    >>> target = ["b", "a", "c", "d", "c", "a"]
    >>> graph = dsi.Graph.from_edges(source, target, [5, 5, 1, 6, 6, 2])
    >>> cut = dsi.min_conductance(graph, method="exact", certificate="cut.proof")
    >>> verdict = dsi.verify(graph, "cut.proof")
    >>> verdict.lower_bound, verdict.optimal
    (Fraction(1, 23), True)
    """
    graph = as_graph(graph)
    path = as_path("path", path)
    try:
        return checker.verdict_on(path, partial(_for_checker, graph))
    except ValueError as error:
        raise ValueError(
            Message(
                "{} is not verified: {}. A certificate holds for the graph that was cut, "
                "read in the same way; to get one for this graph, cut it again",
                path,
                error,
            )
        ) from None


def _for_checker(graph: Graph | Hypergraph, _claimed_kind: str) -> checker.Graph:
    """The graph as the user gave it, whatever kind of graph the certificate claims to be of."""
    kind = kind_of(graph)
    node_weights = node_weights_of(graph)
    if isinstance(graph, Graph):
        return checker.Graph.of_matrix(graph.to_scipy(), kind, node_weights)
    edges = hyperedges_of(graph)
    heads = edges.heads if graph.directed else edges.tails
    return checker.Graph(edges.tails, heads, edges.weights, node_weights, kind)
