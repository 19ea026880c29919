"""Building a Graph: what is refused, and what just works."""

import copy
import pickle

import networkx as nx
import numpy as np
import oracles
import pytest
import scipy.sparse as sp
from pytest import approx

import dsi
from dsi._model.cuttable import model_of

RING = np.array([[0, 2, 0], [0, 0, 3], [1, 0, 0.0]])


def dense(graph):
    return graph.to_scipy().toarray()


def corrupt(attribute, index, value, form="csr"):
    matrix = sp.csr_array(RING).asformat(form)
    getattr(matrix, attribute)[index] = value
    return matrix


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        (-RING, "row 0, column 1 is negative"),
        (corrupt("data", 1, np.nan), "row 1, column 2 is NaN"),
        (corrupt("data", 1, np.inf, "coo"), "1 -> 2 is infinite"),
        (sp.coo_array(([2, -1], ([0, 0], [1, 1])), shape=(2, 2)), "negative"),
        (RING * 1j, "complex"),
        (sp.csr_array(RING * 1j), "complex"),
        (RING.astype(str), "real numbers"),
        (np.ma.masked_equal(RING, 3), "masked"),
        (RING * 1e307, "scale"),
        (np.ones((2, 3)), "square"),
        (np.ones(4), "square"),
        ([[0, 1], [1]], "one length"),
        (corrupt("indices", 0, 3), "corrupt"),
        (corrupt("indices", 0, -1, "csc"), "corrupt"),
        (corrupt("indptr", 1, 9), "corrupt"),
        (corrupt("indptr", 3, 9), "corrupt"),
        (corrupt("indptr", 1, 9, "bsr"), "corrupt"),
        (corrupt("row", 1, 9, "coo"), "corrupt"),
        ([[1]], "at least two nodes"),
        ([[1, 0], [0, 0]], "two nodes of positive volume"),
        (np.zeros((3, 3)), "no arcs"),
        (nx.empty_graph(3), "no arcs"),
        (corrupt("data", slice(None), 0), "all weights are zero"),
        (sp.coo_array((10**12, 10**12)), "at most"),
        ("graph.csv", "read_graph"),
        (None, "cannot make a graph"),
    ],
)
def test_bad_data_names_its_cause(matrix, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        dsi.Graph(matrix, directed=True)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([0, 1], [1]), "2 entries"),
        (([], []), "no arcs"),
        (([0, 1], [1, 0], [1]), "2 arcs"),
        (([0, None], [1, 0]), "missing"),
        ((np.array([0, np.nan]), [1, 0]), "missing"),
        (([[0], [1]], [1, 0]), "hashable"),
        (("ab", "ba"), "sequence"),
        ((["a", "b"], ["b", "a"], [1, "2"]), "real numbers"),
        (([0, 1], [1, 0], np.array([1, np.complex64(1j)], object)), "real numbers"),
        ((["a", "b"], ["b", "a"], [1, -2]), "'b' -> 'a' is negative"),
    ],
)
def test_bad_edges_name_their_cause(arguments, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        dsi.Graph.from_edges(*arguments)


@pytest.mark.parametrize("form", ["csr", "csc", "coo", "lil", "dok", "dia", "bsr"])
@pytest.mark.parametrize("dtype", [bool, np.uint8, np.int64, np.float32, np.float64])
def test_every_format_and_type(form, dtype):
    a = RING.astype(dtype)
    assert (dense(dsi.Graph(sp.csr_matrix(a).asformat(form))) == a).all()
    assert (dense(dsi.Graph(np.asfortranarray(a))) == a).all()


@pytest.mark.parametrize(
    "types", [(np.int32, np.int32), (np.int64, np.int64), (np.int32, np.int64)]
)
@pytest.mark.parametrize("dtype", [np.uint8, np.float64])
def test_messy_read_only_csr_is_read_and_left_alone(types, dtype):
    matrix = sp.csr_array((4, 4))  # unsorted, repeated, a stored zero, a loop, an isolated node
    matrix.data = np.array([200, 0, 200, 1, 5, 7], dtype)
    matrix.indices = np.array([2, 1, 2, 1, 0, 1], types[0])
    matrix.indptr = np.array([0, 3, 5, 6, 6], types[1])
    arrays = matrix.data, matrix.indices, matrix.indptr
    before = copy.deepcopy(arrays)
    for array in arrays:
        array.flags.writeable = False
    graph = dsi.Graph(matrix)
    assert dense(graph).tolist() == [[0, 0, 400, 0], [5, 1, 0, 0], [0, 7, 0, 0], [0] * 4]
    assert graph.n_arcs == 4
    assert dsi.min_conductance(graph).conductance == float(oracles.brute_force(dense(graph)))
    assert all((a == b).all() for a, b in zip(arrays, before, strict=True))


def test_graph_shares_no_memory_and_is_immutable():
    matrix = sp.csr_array(RING)
    weights = np.ones(3)
    graph = dsi.Graph(matrix, node_weights=weights)
    matrix.data[:] = weights[:] = graph.to_scipy().data[:] = 9
    assert (dense(graph) == RING).all()
    assert dsi.conductance(graph, [0]) == 1
    with pytest.raises(AttributeError, match="immutable"):
        graph.directed = False
    with pytest.raises(ValueError, match="read-only"):
        graph.labels[0] = 5


@pytest.mark.parametrize(
    "names",
    [
        [10**9, 10**9 + 7, 5],
        [-4, 3, 0],
        [1, 5, 3],
        [2**70, 1, 2],
        ["007", "7", 7],
        [(0, 1), (1, 0), (2, 2)],
        np.array(["a", "b", "c"]),
        np.array([2**63, 1, 2], np.uint64),
    ],
)
def test_labels_are_the_users(names):
    graph = dsi.Graph.from_edges(names, [*names[1:], names[0]], [2, 3, 1])
    assert set(graph.labels.tolist()) == set(names)
    assert dsi.conductance(graph, [names[0]]) == 1 / 3
    assert dsi.min_conductance(graph).nodes.tolist() == [names[2]]


def test_a_symmetric_matrix_warns_of_the_factor_of_two():
    a = RING + RING.T
    with pytest.warns(UserWarning, match="factor of two") as caught:
        arcs = dsi.Graph(a)
    assert caught[0].filename == __file__
    edges = dsi.Graph(a, directed=False)
    assert dsi.conductance(edges, [0]) == 2 * dsi.conductance(arcs, [0]) == 1
    with pytest.raises(ValueError, match=r"A \+ A.T"):
        dsi.Graph(RING, directed=False)
    assert dense(dsi.Graph(a + 1e-14 * RING, directed=False)) == approx(a)


def test_undirected_values_equal_networkx(rng):
    for _ in range(60):
        a = oracles.random_matrix(rng, directed=False)
        theirs = nx.from_numpy_array(a)
        mask = np.arange(len(a)) < rng.integers(1, len(a))
        expected = nx.conductance(theirs, np.flatnonzero(mask).tolist(), weight="weight")
        assert dsi.conductance(theirs, mask) == approx(expected)
        assert dsi.conductance(dsi.Graph(a, directed=False), mask) == approx(expected)


def test_directed_overrides_the_container():
    assert (dense(dsi.Graph(nx.DiGraph(RING), directed=False)) == RING + RING.T).all()
    both_ways = dsi.Graph(nx.path_graph(3), directed=True)
    assert (both_ways.directed, both_ways.n_arcs) == (True, 4)


def test_largest_component_matches_scipy(rng):
    for _ in range(100):
        a = oracles.random_matrix(rng, 30, connected=False) * (rng.random((30, 30)) < 0.25)
        a[0, 1] = a[1, 0] = 1
        part = dsi.Graph(a, directed=True).largest_component()
        component = sp.csgraph.connected_components(sp.csr_array(a), connection="strong")[1]
        assert part.n_nodes == np.bincount(component).max()
        assert len(set(component[part.labels])) == 1
        assert (dense(part) == a[np.ix_(part.labels, part.labels)]).all()
    with pytest.raises(ValueError, match="no cycle"):
        oracles.from_arcs("01 12").largest_component()


@pytest.mark.parametrize("directed", [True, False])
def test_graph_and_cut_pickle(directed):
    edges = dsi.Graph.from_edges([*"abcc"], [*"bcac"], [2, 3, 1, 4], directed=directed)
    graph = dsi.Graph(edges, node_weights={"c": 1, "a": 2, "b": 5})
    again = pickle.loads(pickle.dumps(graph))
    cut = dsi.min_conductance(graph)
    assert (again.directed, again.labels.tolist()) == (directed, [*"abc"])
    assert (dense(again) == dense(edges)).all()
    assert dsi.min_conductance(again) == cut == pickle.loads(pickle.dumps(cut))
    with pytest.raises(AttributeError):
        cut.conductance = 0


def test_dsbm_has_the_models_densities():
    n = 400
    p = 0.05
    q = 0.02
    eta = 0.2
    a = dense(dsi.dsbm(n, p, q, eta))
    assert (a + a.T).max() == 1
    assert a[:n, n:].mean() == approx(q * eta, rel=0.12)
    assert a[n:, :n].mean() == approx(q * (1 - eta), rel=0.06)
    for block in (a[:n, :n], a[n:, n:]):
        assert [np.triu(block).mean(), np.tril(block).mean()] == approx([p / 4] * 2, rel=0.08)
    assert dsi.dsbm(5, 1, 1, 0).n_arcs == 45
    assert dsi.dsbm(10**6, 1e-9, 0, 0).n_arcs == approx(1000, rel=0.15)
    with pytest.raises(ValueError, match="eta must be from 0 to 1"):
        dsi.dsbm(5, 1, 1, 2)


@pytest.mark.parametrize(
    ("heaviest", "width"), [(255, 1), (256, 4), (0.5, 4), (2**24 + 1, 8), (0.1, 8), (2.0**70, 8)]
)
def test_weights_are_stored_narrowly_and_stay_exact(rng, heaviest, width):
    a = oracles.random_matrix(rng, 9, weights="whole", loops=False)
    a[0, 1] = a[1, 0] = heaviest
    graph = dsi.Graph(a, directed=True)
    mask = np.arange(9) % 2 == 0
    assert model_of(graph).digraph.weights[0].itemsize == width
    assert (graph.to_scipy().toarray() == a).all()
    assert (dsi.Graph(graph, directed=False).to_scipy().toarray() == a + a.T).all()
    assert dsi.conductance(graph, mask) == pytest.approx(oracles.phi(a, mask), rel=1e-14)
    optimum = float(oracles.brute_force(a))
    assert dsi.min_conductance(graph).conductance == pytest.approx(optimum, rel=1e-9)
