"""A scikit-learn clusterer. It needs scikit-learn, which `import dsi` alone does not load."""

from typing import Any, Literal, Self

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from dsi._core.types import Array, Effort, Objective
from dsi._markov.elimination import without_loops
from dsi._model.checks import check_choice, check_count, warn
from dsi._runtime.cores import usable_cpus
from dsi.clusters import cluster
from dsi.graph import Graph
from dsi.io.arcs import to_incidence
from dsi.messages import DisconnectedWarning

try:
    from sklearn.base import BaseEstimator, ClusterMixin
    from sklearn.neighbors import NearestNeighbors
    from sklearn.utils import check_random_state
    from sklearn.utils.validation import check_is_fitted, check_non_negative, validate_data
except ImportError:
    raise ImportError("dsi.sklearn needs scikit-learn 1.6: pip install scikit-learn") from None

__all__ = ["ConductanceClustering"]

_SHATTERED = 2  # Pieces with at most so many neighbourhoods of samples, on average, are shards.


class ConductanceClustering(ClusterMixin, BaseEstimator):  # type: ignore[misc]
    """`dsi.cluster` on the samples' neighbour graph, or on a matrix of affinities.

    Parameters
    ----------
    n_clusters
        None lets the graph choose.
    affinity
        "nearest_neighbors" gives each sample an arc to its `n_neighbors` nearest others. With
        "precomputed", X is the adjacency matrix, symmetric or not. Its diagonal is ignored.
    objective, min_balance, max_balance, connected, effort, time_limit
        As for `dsi.cluster`.
    random_state, n_jobs
        The seed, and the threads: None is one, -1 is all cores, and -2 all but one.

    Attributes
    ----------
    labels_, affinity_matrix_
        Each sample's cluster, and the matrix that was clustered.
    partition_
        The `dsi.Partition`; None for n_clusters=1.

    Examples
    --------
    >>> points = [[0], [1], [2], [10], [11], [12]]
    >>> ConductanceClustering(2, n_neighbors=2).fit_predict(points).tolist()
    [0, 0, 0, 1, 1, 1]
    """

    def __init__(
        self,
        n_clusters: int | None = 8,
        *,
        affinity: str = "nearest_neighbors",
        n_neighbors: int = 10,
        objective: Objective = "ncut",
        min_balance: float | Literal["auto"] | None = None,
        max_balance: float | None = None,
        connected: bool = False,
        effort: Effort = "default",
        time_limit: float | None = None,
        random_state: Any = 0,
        n_jobs: int | None = None,
    ) -> None:
        self.n_clusters, self.affinity, self.n_neighbors = n_clusters, affinity, n_neighbors
        self.objective, self.min_balance, self.connected = objective, min_balance, connected
        self.max_balance, self.effort, self.time_limit = max_balance, effort, time_limit
        self.random_state, self.n_jobs = random_state, n_jobs

    def fit(self, X: Any, y: Any = None) -> Self:
        """Cluster the samples. `y` is ignored."""
        check_choice("affinity", self.affinity, ("nearest_neighbors", "precomputed"))
        X = validate_data(self, X, accept_sparse="csr", dtype=np.float64, ensure_min_samples=2)
        if self.affinity == "precomputed":
            check_non_negative(X, type(self).__name__)
            self.affinity_matrix_ = X
        else:
            count = min(check_count("n_neighbors", self.n_neighbors, 1), X.shape[0] - 1)
            self._neighbors = NearestNeighbors(n_neighbors=count, n_jobs=self.n_jobs).fit(X)
            self.affinity_matrix_ = sp.csr_array(self._neighbors.kneighbors_graph())
        self.partition_, self.labels_ = None, np.zeros(X.shape[0], np.int64)
        if self.n_clusters is None or check_count("n_clusters", self.n_clusters, 1) > 1:
            self.partition_ = cluster(
                self._graph(),
                self.n_clusters,
                objective=self.objective,
                min_balance=self.min_balance,
                max_balance=self.max_balance,
                connected=self.connected,
                effort=self.effort,
                time_limit=self.time_limit,
                rng=int(check_random_state(self.random_state).randint(2**31 - 1)),
                workers=_thread_count(self.n_jobs),
            )
            self.labels_ = self.partition_.assignment.copy()
        return self

    def predict(self, X: Any) -> Array:
        """The cluster that holds the most of each new sample's neighbours, or -1 if it has none.

        With "precomputed", X has the affinities of the new samples to those that were fitted.
        """
        check_is_fitted(self)
        X = validate_data(self, X, accept_sparse="csr", dtype=np.float64, reset=False)
        if self.affinity == "precomputed":
            check_non_negative(X, type(self).__name__)
        else:
            X = self._neighbors.kneighbors_graph(X)
        count = len(self.labels_)
        own = to_incidence(np.arange(count), self.labels_, (count, self.labels_.max() + 1))
        votes = sp.csr_array(X) @ own
        return np.where(votes.sum(axis=1) > 0, np.ravel(votes.argmax(axis=1)), -1).astype(np.int64)

    def _graph(self) -> Graph:
        """A sample's affinity to itself would be volume that no cluster can lose."""
        arcs = without_loops(self.affinity_matrix_.copy())
        pieces = connected_components(sp.csr_matrix(arcs), directed=False)[0]
        if pieces > (self.n_clusters or max(arcs.shape[0] / (_SHATTERED * self.n_neighbors), 1)):
            mend = "widen the affinities" if self.affinity == "precomputed" else "raise n_neighbors"
            warn(
                f"the samples' graph is not connected: it falls into {pieces:,} pieces, whose "
                f"distances play no part; {mend}, or drop repeated samples",
                DisconnectedWarning,
            )
        return Graph(arcs, directed=True)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.input_tags.pairwise = tags.input_tags.positive_only = self.affinity == "precomputed"
        return tags


def _thread_count(n_jobs: int | None) -> int:
    if n_jobs is None:
        return 1
    return n_jobs if n_jobs >= 0 else max(usable_cpus() + 1 + n_jobs, 1)
