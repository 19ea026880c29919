"""Other libraries that partition a graph. They all ignore direction.

Each function converts the graph and returns a call that partitions it, so that a benchmark can
time the partitioning alone. The call gives each node's part.
"""

import tempfile
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np
import scipy.sparse as sp
from command import require

Partitioner = Callable[[], Sequence[int]]

IMBALANCE = 0.2  # A part may exceed an even share by this share of it.
LARGEST_WEIGHT = 1000  # Weights that are not whole are scaled up to this, and rounded.
KAMINPAR_THREADS = 2


def symmetrised(matrix: sp.csr_array) -> tuple[sp.csr_array, np.ndarray]:
    """A + A^T without loops, and the degrees, in the whole numbers that partitioners need."""
    both = sp.csr_array(matrix + matrix.T)
    if (both.data != np.round(both.data)).any():
        both.data = np.ceil(both.data * (LARGEST_WEIGHT / both.data.max()))
    degrees = both.sum(axis=1).astype(np.int64)

    both = sp.csr_array(both - sp.diags_array(both.diagonal()))
    both.eliminate_zeros()
    return both.astype(np.int64), degrees


def metis(matrix: sp.csr_array, k: int = 2) -> Partitioner:
    pymetis = require("pymetis")
    both, degrees = symmetrised(matrix)
    index = pymetis.zero_copy_dtype()
    adjacency = pymetis.CSRAdjacency(both.indptr.astype(index), both.indices.astype(index))
    weights = {"vweights": degrees.astype(index), "eweights": both.data.astype(index)}
    options = pymetis.Options(ufactor=round(1000 * IMBALANCE), seed=1)
    return lambda: pymetis.part_graph(k, adjacency, **weights, options=options).vertex_part


def kaminpar(matrix: sp.csr_array, k: int = 2) -> Partitioner:
    library = require("kaminpar")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "graph")  # KaMinPar takes graphs only from files.
        path.write_text(_in_metis_format(matrix))
        graph = library.load_graph(str(path), library.GraphFileFormat.METIS)
    solver = library.KaMinPar(KAMINPAR_THREADS, library.default_context())
    return lambda: solver.compute_partition(graph, k, IMBALANCE)


def _in_metis_format(matrix: sp.csr_array) -> str:
    both, degrees = symmetrised(matrix)
    neighbours_and_weights = np.column_stack([both.indices + 1, both.data])
    rows = np.split(neighbours_and_weights, both.indptr[1:-1])

    lines = [f"{len(degrees)} {both.nnz // 2} 11"]  # 11: both nodes and edges have weights.
    for degree, row in zip(degrees, rows, strict=True):
        numbers = [degree, *row.ravel().tolist()]
        lines.append(" ".join(map(str, numbers)))
    return "\n".join(lines) + "\n"


def spectral(matrix: sp.csr_array, k: int) -> Partitioner:
    """scikit-learn's spectral clustering."""
    clustering = require("sklearn.cluster").spectral_clustering
    both = sp.csr_matrix(matrix + matrix.T, dtype=float)
    return partial(clustering, both, n_clusters=k, random_state=0, eigen_tol=1e-5)


def leiden(matrix: sp.csr_array) -> Partitioner:
    """igraph's Leiden for modularity, which chooses the number of parts itself."""
    edges = sp.triu(matrix + matrix.T).tocoo()
    graph = require("igraph").Graph(matrix.shape[0], np.column_stack([edges.row, edges.col]))
    return lambda: graph.community_leiden("modularity", weights=edges.data.tolist()).membership
