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
from dsi.messages import DisconnectedWarning, Message, Option
from dsi.partition import Partition

try:
    from sklearn.base import BaseEstimator, ClusterMixin
    from sklearn.neighbors import NearestNeighbors
    from sklearn.utils import check_random_state
    from sklearn.utils.validation import check_is_fitted, check_non_negative, validate_data
except ImportError:
    raise ImportError("dsi.sklearn needs scikit-learn 1.6: pip install scikit-learn") from None

__all__ = ["ConductanceClustering"]

# Without `n_clusters`, components that average fewer samples than this many times `n_neighbors`
# are too small to be clusters.
_LEAST_NEIGHBOURHOODS = 2
_SEED_LIMIT = 2**31 - 1


class ConductanceClustering(ClusterMixin, BaseEstimator):  # type: ignore[misc]
    """Cluster samples by `dsi.cluster`, on their neighbour graph or on a matrix of affinities.

    Import it by name, from ``dsi.sklearn``. It needs the extra ``sklearn``.

    Parameters
    ----------
    n_clusters : int or None, default 8
        The number of clusters. None lets the graph choose.
    affinity : {"nearest_neighbors", "precomputed"}, default "nearest_neighbors"
        "nearest_neighbors" gives each sample an arc to its nearest others. With "precomputed", X
        is the adjacency matrix, symmetric or not, and its diagonal is ignored.
    n_neighbors : int, default 10
        The number of arcs that leave each sample. "precomputed" makes no arcs from it.
    objective : {"ncut", "conductance"}, default "ncut"
        As for `dsi.cluster`.
    min_balance : float or "auto", optional
        As for `dsi.cluster`.
    max_balance : float, optional
        As for `dsi.cluster`.
    connected : bool, default False
        As for `dsi.cluster`.
    effort : {"fast", "default", "strong"}, default "default"
        As for `dsi.cluster`.
    time_limit : float, optional
        As for `dsi.cluster`.
    random_state : int, numpy.random.RandomState or None, default 0
        The seed.
    n_jobs : int, optional
        The number of threads, one by default. -1 is all cores, -2 all but one, and so on.

    Attributes
    ----------
    labels_ : numpy.ndarray of int
        Each sample's cluster.
    affinity_matrix_ : numpy.ndarray or sparse matrix
        The matrix that was clustered.
    partition_ : dsi.Partition or None
        The clusters with their measures. It is None for ``n_clusters=1``.

    Examples
    --------
    >>> from dsi.sklearn import ConductanceClustering
    >>> points = [[0], [1], [2], [10], [11], [12]]
    >>> ConductanceClustering(2, n_neighbors=2).fit_predict(points).tolist()
    [0, 0, 0, 1, 1, 1]
    """

    partition_: Partition | Any  # `| Any` stands for `| None`, as in Partition.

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
        self.n_clusters = n_clusters
        self.affinity = affinity
        self.n_neighbors = n_neighbors
        self.objective = objective
        self.min_balance = min_balance
        self.max_balance = max_balance
        self.connected = connected
        self.effort = effort
        self.time_limit = time_limit
        self.random_state = random_state
        self.n_jobs = n_jobs

    def fit(self, X: Any, y: object = None) -> Self:
        """Cluster the samples.

        Parameters
        ----------
        X : array_like or sparse matrix
            A row for each sample: its features or, with "precomputed", its affinities to all the
            samples.
        y : object, optional
            Ignored. It is there for scikit-learn's pipelines.

        Returns
        -------
        ConductanceClustering
            This estimator, fitted.

        Raises
        ------
        ValueError
            For fewer than two samples or a negative affinity, and as for `dsi.cluster`.

        Warns
        -----
        DisconnectedWarning
            If the samples' graph has more components than clusters, or many tiny ones.
        ClusterWarning
            As for `dsi.cluster`.

        Examples
        --------
        >>> from dsi.sklearn import ConductanceClustering
        >>> points = [[0], [1], [2], [10], [11], [12]]
        >>> fitted = ConductanceClustering(2, n_neighbors=2).fit(points)
        >>> fitted.labels_.tolist()
        [0, 0, 0, 1, 1, 1]
        """
        check_choice("affinity", self.affinity, ("nearest_neighbors", "precomputed"))
        X = validate_data(self, X, accept_sparse="csr", dtype=np.float64, ensure_min_samples=2)
        n_samples = X.shape[0]

        if self.affinity == "precomputed":
            check_non_negative(X, type(self).__name__)
            self.affinity_matrix_ = X
        else:
            count = min(check_count("n_neighbors", self.n_neighbors, 1), n_samples - 1)
            self._neighbors = NearestNeighbors(n_neighbors=count, n_jobs=self.n_jobs).fit(X)
            self.affinity_matrix_ = sp.csr_array(self._neighbors.kneighbors_graph())

        if self.n_clusters is not None and check_count("n_clusters", self.n_clusters, 1) == 1:
            self.partition_ = None
            self.labels_ = np.zeros(n_samples, np.int64)
            return self

        # A sample's affinity to itself would be volume that no cluster can lose.
        arcs = without_loops(self.affinity_matrix_.copy())
        self._warn_of_components(arcs)
        self.partition_ = cluster(
            Graph(arcs, directed=True),
            self.n_clusters,
            objective=self.objective,
            min_balance=self.min_balance,
            max_balance=self.max_balance,
            connected=self.connected,
            effort=self.effort,
            time_limit=self.time_limit,
            rng=int(check_random_state(self.random_state).randint(_SEED_LIMIT)),
            workers=_thread_count(self.n_jobs),
        )
        self.labels_ = self.partition_.assignment.copy()
        return self

    def predict(self, X: Any) -> Array:
        """Put each new sample in the cluster that holds the most of its neighbours.

        Parameters
        ----------
        X : array_like or sparse matrix
            A row for each new sample: its features or, with "precomputed", its affinities to the
            samples that were fitted.

        Returns
        -------
        numpy.ndarray of int
            Each sample's cluster, or -1 if it has no neighbour.

        Raises
        ------
        sklearn.exceptions.NotFittedError
            If `fit` has not been called.
        ValueError
            For the wrong number of columns, or a negative affinity.

        Examples
        --------
        >>> from dsi.sklearn import ConductanceClustering
        >>> points = [[0], [1], [2], [10], [11], [12]]
        >>> fitted = ConductanceClustering(2, n_neighbors=2).fit(points)
        >>> fitted.predict([[1.5], [9]]).tolist()
        [0, 1]
        """
        check_is_fitted(self)
        X = validate_data(self, X, accept_sparse="csr", dtype=np.float64, reset=False)
        if self.affinity == "precomputed":
            check_non_negative(X, type(self).__name__)
            affinities = X
        else:
            affinities = self._neighbors.kneighbors_graph(X)

        n_fitted = len(self.labels_)
        shape = (n_fitted, self.labels_.max() + 1)
        own_cluster = to_incidence(np.arange(n_fitted), self.labels_, shape)
        votes = sp.csr_array(affinities) @ own_cluster
        has_neighbours = votes.sum(axis=1) > 0
        winners = np.ravel(votes.argmax(axis=1))
        return np.where(has_neighbours, winners, -1).astype(np.int64)

    def _warn_of_components(self, arcs: sp.csr_array) -> None:
        """Warn if the graph has so many components that they cannot each be a cluster."""
        count, _ = connected_components(sp.csr_matrix(arcs), directed=False)
        if self.n_clusters is None:
            most_clusters = max(arcs.shape[0] / (_LEAST_NEIGHBOURHOODS * self.n_neighbors), 1)
        else:
            most_clusters = self.n_clusters
        if count <= most_clusters:
            return

        mend = "widen the affinities"
        if self.affinity != "precomputed":
            mend = Message("raise {}", Option("n_neighbors"))
        warn(
            Message(
                "the samples' graph is not connected: it falls into {:,} pieces, whose "
                "distances play no part; {}, or drop repeated samples",
                count,
                mend,
            ),
            DisconnectedWarning,
        )

    def __sklearn_tags__(self) -> Any:
        is_precomputed = self.affinity == "precomputed"
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.input_tags.pairwise = is_precomputed
        tags.input_tags.positive_only = is_precomputed
        return tags


def _thread_count(n_jobs: int | None) -> int:
    """Read `n_jobs` as scikit-learn does."""
    if n_jobs is None:
        return 1
    if n_jobs >= 0:
        return n_jobs
    return max(usable_cpus() + 1 + n_jobs, 1)
