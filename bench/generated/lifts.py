"""Graphs grown to any size, with a cut that is known to exist.

A lift is many copies of a graph, in which a fifth of the arcs lead to another copy. A set taken in
every copy has the same conductance and balance as in the graph itself. So the graph's best known
values can be had on the lift too, and sometimes beaten.
"""

import numpy as np
import scipy.sparse as sp

SEED = 5
CROSSING_SHARE = 0.2
REFERENCE_BASES = ("cora", "enron", "foldoc", "knn-mnist", "u-cond-mat", "u-as-22july06")


def lift(matrix: sp.csr_array, directed: bool, arcs: float) -> sp.csr_array:
    """The lift with about so many arcs, or one copy if the graph has more."""
    n = matrix.shape[0]
    copies = max(round(arcs / matrix.nnz), 1)
    base = sp.coo_array(matrix if directed else sp.triu(matrix))

    # In every copy, an arc leads the same number of copies ahead.
    rng = np.random.default_rng(SEED)
    shift = rng.integers(copies, size=base.nnz)
    crosses = rng.random(base.nnz) < CROSSING_SHARE
    tail_copy = np.arange(copies)[:, None]
    head_copy = (tail_copy + np.where(crosses, shift, 0)) % copies

    tails = (tail_copy * n + base.row).astype(np.int32).ravel()
    heads = (head_copy * n + base.col).astype(np.int32).ravel()
    weights = np.tile(base.data, copies)
    grown = sp.coo_array((weights, (tails, heads)), shape=(n * copies, n * copies)).tocsr()
    return grown if directed else grown + grown.T
