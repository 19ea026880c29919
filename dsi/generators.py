"""Random graphs."""

from typing import Any

import numpy as np

from dsi._model.checks import check_count, check_number
from dsi._paper.block_model import draw_arcs
from dsi.graph import Graph
from dsi.io.arcs import MAX_NODES, from_numbers


def dsbm(n: int, p: float, q: float, eta: float, *, rng: Any = 0) -> Graph:
    """Draw a graph from the directed stochastic block model of Shao, Yang and Ye.

    It takes time linear in the size of the graph.

    Parameters
    ----------
    n : int
        The number of nodes in each of the two blocks.
    p : float
        The probability that an arc joins two nodes of one block. Its direction is random.
    q : float
        The probability that an arc joins two nodes of different blocks.
    eta : float
        The probability that an arc between the blocks leaves the first.
    rng : int or numpy.random.Generator, default 0
        The seed, or anything else that `numpy.random.default_rng` takes.

    Returns
    -------
    Graph
        Nodes 0 to n - 1 are the first block, and n to 2n - 1 the second. It need not be strongly
        connected.

    Raises
    ------
    ValueError
        For an argument that is out of range, or if no arc is drawn.

    Examples
    --------
    Only the direction of the arcs tells these blocks apart.

    >>> import dsi
    >>> graph = dsi.dsbm(100, p=0.2, q=0.2, eta=0.02)
    >>> cut = dsi.min_conductance(graph)
    >>> len(cut.nodes), graph.n_nodes
    (100, 200)
    """
    n = check_count("n", n, 1)
    check_number("n", n, 1, MAX_NODES // 2)
    p = check_number("p", p, 0, 1)
    q = check_number("q", q, 0, 1)
    eta = check_number("eta", eta, 0, 1)

    tails, heads = draw_arcs(n, p, q, eta, np.random.default_rng(rng))
    labels = np.arange(2 * n, dtype=np.int64)
    return Graph(from_numbers(labels, tails, heads, weights=None, directed=True))
