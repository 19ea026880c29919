"""Graphs from other libraries' objects."""

import datetime
import subprocess
import sys

import dask.dataframe
import igraph
import narwhals
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import rustworkx

import dsi

EDGES = {"source": [*"abca"], "target": [*"bcab"], "weight": [1.0, 3, 4, 1]}
MATRIX = [[0, 2, 0], [0, 0, 3], [4, 0, 0]]
TABLES = pytest.mark.parametrize("table", [pd.DataFrame, pl.DataFrame, pa.table, pa.record_batch])


def contents(graph):
    return graph.labels.tolist(), graph.to_scipy().toarray().tolist()


@TABLES
def test_edge_tables(table):
    expected = [*"abc"], MATRIX
    assert contents(dsi.Graph(table(EDGES))) == expected
    renamed = {"Cost": EDGES["weight"], "To": EDGES["target"], "From": EDGES["source"]}
    assert contents(dsi.Graph(table(renamed), weight="cost")) == expected
    with pytest.warns(UserWarning, match="weight='Cost'"):
        assert dsi.Graph(table(renamed)).to_scipy().sum() == 4
    with pytest.raises(ValueError, match="no column 'price'"):
        dsi.Graph(table(EDGES), weight="price")
    with pytest.raises(ValueError, match="'target' has missing values"):
        dsi.Graph(table(EDGES | {"target": ["b", None, "a", "b"]}))


@TABLES
def test_a_first_column_of_labels_marks_a_matrix(table):
    columns = dict(zip("abc", np.transpose(MATRIX), strict=True))
    assert contents(dsi.Graph(table({"name": [*"abc"]} | columns))) == ([*"abc"], MATRIX)


def test_a_square_frame_is_matched_by_label():
    frame = pd.DataFrame(MATRIX, index=[*"abc"], columns=[*"abc"])
    assert contents(dsi.Graph(frame[[*"cab"]])) == ([*"abc"], MATRIX)
    assert contents(dsi.Graph(pd.DataFrame(MATRIX))) == ([0, 1, 2], MATRIX)


def test_multigraphs_add_up():
    triples = list(zip(*EDGES.values(), strict=True))
    theirs = nx.MultiDiGraph()
    theirs.add_weighted_edges_from(triples)
    assert contents(dsi.Graph(theirs)) == ([*"abc"], MATRIX)
    other = igraph.Graph.TupleList(triples, directed=True, weights=True)
    assert contents(dsi.Graph(other)) == ([*"abc"], MATRIX)
    assert not dsi.Graph(igraph.Graph.Ring(4)).directed
    with pytest.raises(ValueError, match="no arc has the attribute 'cost'"):
        dsi.Graph(theirs, weight="cost")


def test_node_weights_by_attribute_or_label():
    theirs = nx.path_graph("abc")
    nx.set_node_attributes(theirs, {"a": 4, "b": 1, "c": 5}, "size")
    for weights in ("size", {"c": 5, "b": 1, "a": 4}, pd.Series([5, 1, 4], index=[*"cba"])):
        assert dsi.conductance(dsi.Graph(theirs, node_weights=weights), ["a"]) == 1 / 4
    for weights, cause in (("age", "lack"), ([1, 2], "each of the 3"), ([1, -1, 1], "negative")):
        with pytest.raises(ValueError, match=cause):
            dsi.Graph(theirs, node_weights=weights)


def test_no_extra_is_imported_unless_it_is_used():
    code = (
        "import sys, dsi; dsi.min_conductance([[0, 1], [2, 0]]);"
        "print({'networkx', 'igraph', 'pandas', 'polars', 'pyarrow', 'matplotlib'}"
        "& {*sys.modules})"
    )
    assert subprocess.check_output([sys.executable, "-P", "-c", code], text=True) == "set()\n"


def test_ends_in_the_index():
    frame = pd.DataFrame(EDGES)
    streets = frame.rename(columns={"source": "u", "target": "v"}).assign(key=0, name="x")
    grouped = frame.groupby(["source", "target"])
    for table in (grouped.sum(), grouped.weight.sum(), streets.set_index(["u", "v", "key"])):
        assert contents(dsi.Graph(table)) == ([*"abc"], MATRIX)


def test_a_crosstab_is_a_matrix_over_the_union_of_its_labels():
    for tails, heads in ([*"aab"], [*"bcd"]), ([1, 1, 2], [2, 3, 4]), ([1, 2], [2, 3]):
        expected = contents(dsi.Graph.from_edges(tails, heads))
        assert contents(dsi.Graph(pd.crosstab(pd.Series(tails), pd.Series(heads)))) == expected
        with pytest.warns(UserWarning, match="totals"):
            margins = pd.crosstab(pd.Series(tails), pd.Series(heads), margins=True)
            assert contents(dsi.Graph(margins)) == expected


def test_a_crosstab_of_shifted_states_has_each_state_once():
    visits = pd.Series([0, 1, 2, 0, 1, 3])
    counts = dsi.Graph(pd.crosstab(visits, visits.shift(-1)).iloc[:3])
    assert contents(counts) == contents(dsi.Graph.from_edges(visits[:-1], visits[1:]))


def test_a_pivot_with_its_index_reset_is_a_list_of_arcs():
    long = pd.DataFrame({"u": [1, 2, 3], "v": [2, 3, 1], "what": "weight", "x": [2, 3, 4]})
    table = long.pivot_table(index=["u", "v"], columns="what", values="x").reset_index()
    assert contents(dsi.Graph(table)) == ([1, 2, 3], MATRIX)


def test_a_table_of_another_library_is_never_taken_for_an_array():
    frame = pd.DataFrame({"source": [0, 1, 2], "target": [1, 2, 0], "weight": [2, 3, 4]})
    for table in (dask.dataframe.from_pandas(frame, 2), narwhals.from_native(frame)):
        assert contents(dsi.Graph(table)) == ([0, 1, 2], MATRIX)

    class Unknown:
        def __array__(self, *_, **__):
            return np.array(MATRIX)

    with pytest.warns(UserWarning, match="unknown type Unknown"):
        assert contents(dsi.Graph(Unknown())) == ([0, 1, 2], MATRIX)
    Unknown.columns = list(frame)
    with pytest.raises(TypeError, match="convert it to a pandas"):
        dsi.Graph(Unknown())


def test_volumes_and_subgraphs():
    graph = dsi.Graph(pd.DataFrame(EDGES))
    assert graph.volumes.tolist() == [6, 5, 7] and not graph.volumes.flags.writeable
    assert dsi.Graph(np.array(MATRIX) * 2.0**-900).volumes.tolist() == [
        x * 2.0**-900 for x in (6, 5, 7)
    ]
    assert contents(graph.subgraph([*"ca"])) == ([*"ac"], [[0, 0], [4, 0]])
    assert graph.subgraph(pa.array([*"ca"])).volumes.tolist() == [4, 4]
    edges = dsi.Graph(pd.DataFrame(EDGES), directed=False, node_weights=[1, 2, 3])
    part = edges.subgraph([False, True, True])
    assert contents(part) == ([*"bc"], [[0, 3], [3, 0]])
    assert (part.directed, part.volumes.tolist()) == (False, [2, 3])
    for nodes, cause in ((["a"], "at least two"), (["a", "z"], "unknown node 'z'")):
        with pytest.raises(ValueError, match=cause):
            graph.subgraph(nodes)


def test_series_match_by_label():
    graph = dsi.Graph(pd.DataFrame(EDGES))
    inside = pd.Series([True, False, False], index=[*"cba"])
    assert dsi.measure_cut(graph, inside).nodes.tolist() == ["c"]
    assert dsi.measure_cut(graph, inside.reset_index(drop=True)).nodes.tolist() == ["a"]
    teams = {"x": [1, 2], "y": [2, 3]}
    weights = pd.Series([5, 1], index=[*"yx"])
    incidence = pd.DataFrame({"x": [1, 1, 0], "y": [0, 1, 1]}, index=[1, 2, 3])
    for edges in (teams, pd.Series(teams), incidence):
        assert dsi.measure_cut(dsi.Hypergraph(edges, weights), [1]).cut_out == 1
    with pytest.raises(ValueError, match="no value for hyperedge 'x'"):
        dsi.Hypergraph(teams, weights.rename({"x": "z"}))


def test_ids_of_two_types_are_one_node():
    with pytest.warns(UserWarning, match="numbers in one column and text"):
        graph = dsi.Graph(pd.DataFrame({"source": [1, 2], "target": ["2", "1"]}))
    assert contents(graph) == ([1, 2], [[0, 1], [1, 0]])


def test_masked_entries_are_no_data():
    with pytest.raises(ValueError, match="masked"):
        dsi.Graph.from_edges(np.ma.masked_equal([1, -1], -1), [2, 1])
    with pytest.raises(ValueError, match="masked"):
        dsi.Hypergraph.from_incidence(np.ma.masked_array(np.ones((2, 2)), np.eye(2)))


def test_dates_stay_dates():
    days = np.array(["2024-01-01", "2024-01-02", "2024-01-05"], "datetime64[ns]")
    frame = pd.DataFrame({"source": days, "target": np.roll(days, 1)})
    for graph in (dsi.Graph(frame), dsi.Graph.from_edges(days, np.roll(days, 1))):
        assert graph.labels[0] == datetime.datetime(2024, 1, 1)
        assert dsi.conductance(graph, days[:1]) == dsi.conductance(graph, frame.source[:1]) == 0.5


def test_init_with_nested_tuples():
    names = [((0, 1), 2), ((0, 1), 3), (4, (5, 6))]
    graph = dsi.Graph.from_edges(names, [*names[1:], names[0]])
    assert dsi.min_conductance(graph, init=names[:1]).conductance == 0.5


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_a_matrix_that_is_symmetric_to_its_own_precision(rng, dtype):
    matrix = abs(np.corrcoef(rng.normal(size=(40, 9)), dtype=dtype))
    assert (matrix != matrix.T).any()
    assert not dsi.Graph(matrix, directed=False).directed
    with pytest.warns(UserWarning, match="factor of two"):
        dsi.Graph(matrix)
    assert dsi.Graph(np.array([[0, 10**6], [10**6 + 1, 0]], dtype)).directed


def test_rustworkx():
    theirs = rustworkx.PyDiGraph()
    theirs.add_nodes_from(["gone", *"abc"])
    theirs.add_edges_from([(1, 2, 2.0), (2, 3, {"weight": 3}), (3, 1, 4)])
    theirs.remove_node(0)
    assert contents(dsi.Graph(theirs)) == ([*"abc"], MATRIX)
    assert not dsi.Graph(rustworkx.generators.cycle_graph(4)).directed


def test_an_object_shaped_like_pytorch_geometrics_data():
    class Tensor(list):
        detach = cpu = lambda self: self

    fields = {"edge_index": Tensor([[0, 1, 2], [1, 2, 0]]), "edge_weight": Tensor([2, 3, 4])}
    data = type("Data", (), {"__module__": "torch_geometric.data", "num_nodes": 3} | fields)()
    assert contents(dsi.Graph(data)) == ([0, 1, 2], MATRIX)
    data.edge_weight = None
    data.weight = Tensor([5] * 4)
    data.num_nodes = 4
    assert dsi.Graph(data).to_scipy().max() == 1
    with pytest.raises(TypeError, match="lists members"):
        dsi.Graph(type("HyperGraphData", (type(data),), {})())
    data.num_nodes = 2
    with pytest.raises(ValueError, match="from 0 to 1"):
        dsi.Graph(data)
