"""What other libraries write, with awkward labels and weights, reads back the same."""

import json

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.io
import scipy.sparse as sp
from files import arcs

import dsi

NX_VERSION = [int(x) for x in nx.__version__.split(".")[:2]]
AWKWARD = [
    "007",
    "NA",
    "Zoë",
    "東京",
    "a,b",
    "x;y",
    "<&>",
    "1e5",
    "-3",
    "it's",
    "New York",
    'a "b"',
]
WORDS = AWKWARD[:4] + AWKWARD[6:10]  # A writer that does not quote can hold these.


@pytest.fixture(params=range(4))
def seed(request):
    return request.param


def random_graph(seed, labels, kind=nx.DiGraph):
    rng = np.random.default_rng(seed)
    graph = kind()
    weights = [1e-5, 2e-300, 1e22, 1234.5, 0.1, 7, 1e16, 0.333]
    for tail in rng.permutation(labels).tolist():
        for head in rng.choice(labels, 3, replace=False).tolist():
            graph.add_edge(tail, head, weight=float(rng.choice(weights)), colour="red")
    return graph


def expected(graph, weighted=True):
    return arcs(dsi.Graph(graph, weight="weight" if weighted else None))


def as_json(convert, **options):
    return lambda graph, path: path.write_text(json.dumps(convert(graph, **options)))


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.Graph, nx.MultiDiGraph])
@pytest.mark.parametrize(
    "write",
    [
        nx.write_gml,
        nx.write_graphml,
        nx.write_gexf,
        as_json(nx.node_link_data, **{"edges" if NX_VERSION >= [3, 4] else "link": "links"}),
        as_json(nx.adjacency_data),
        as_json(nx.cytoscape_data),
    ],
    ids=["gml", "graphml", "gexf", "node-link", "adjacency", "cytoscape"],
)
def test_networkx_documents(tmp_path, seed, write, kind):
    graph = random_graph(seed, AWKWARD, kind)
    write(graph, tmp_path / "graph")
    found = dsi.read_graph(tmp_path / "graph")
    assert (arcs(found), found.directed) == (expected(graph), graph.is_directed())
    assert found.labels.tolist() == list(graph)


@pytest.mark.parametrize("delimiter", " ,\t")
def test_networkx_lines(tmp_path, seed, delimiter):
    graph = random_graph(seed, WORDS)
    path = tmp_path / "graph"
    for write in (nx.write_edgelist, nx.write_weighted_edgelist):
        write(graph, path, delimiter=delimiter)
        assert arcs(dsi.read_graph(path)) == expected(graph)
    nx.write_adjlist(graph, path, delimiter=delimiter)
    with pytest.warns(UserWarning, match="adjacency list"):
        assert arcs(dsi.read_graph(path)) == expected(graph, weighted=False)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("format", ["gml", "graphml", "pajek", "ncol"])
def test_igraph(tmp_path, seed, format, directed):
    words = [x for x in WORDS if x.isascii()] if format == "ncol" else WORDS
    graph = random_graph(seed, words, nx.DiGraph if directed else nx.Graph)
    theirs = igraph.Graph.from_networkx(graph, vertex_attr_hashable="name")
    del theirs.es["colour"]
    theirs.vs["score"] = [float("-inf"), float("nan")] * 4
    theirs.write(str(tmp_path / "graph"), format)
    found = dsi.read_graph(tmp_path / "graph", directed=directed if format == "ncol" else None)
    assert found.directed == directed
    if format == "ncol":
        assert arcs(found) == expected(graph)
    else:
        assert (found.to_scipy() != dsi.Graph(graph).to_scipy()).nnz == 0


def test_scipy_and_numpy(tmp_path, seed):
    matrix = dsi.Graph(random_graph(seed, AWKWARD)).to_scipy()
    writers = {
        "a.mtx": lambda path: scipy.io.mmwrite(path, matrix),
        "b.mtx": lambda path: scipy.io.mmwrite(path, matrix.toarray()),
        "a.npz": lambda path: sp.save_npz(path, matrix),
        "a.npy": lambda path: np.save(path, matrix.toarray()),
        "a.txt": lambda path: np.savetxt(path, matrix.toarray()),
        "a.csv": lambda path: pd.DataFrame(matrix.toarray()).to_csv(path, index=False),
        "b.csv": lambda path: pd.DataFrame(matrix.toarray()).to_csv(path),
    }
    for name, write in writers.items():
        write(tmp_path / name)
        assert (dsi.read_graph(tmp_path / name).to_scipy() != matrix).nnz == 0, name


@pytest.mark.parametrize("shape", ["arcs", "indexed", "matrix"])
def test_pandas_and_polars(tmp_path, seed, shape):
    graph = random_graph(seed, AWKWARD)
    frame = nx.to_pandas_edgelist(graph)
    frames = {
        "arcs": frame,
        "indexed": frame.set_index(["source", "target"]),
        "matrix": nx.to_pandas_adjacency(graph),
    }
    frame = frames[shape]
    writers = {
        "a.csv": frame.to_csv,
        "a.tsv.gz": lambda path: frame.to_csv(path, sep="\t"),
        "b.csv": lambda path: frame.to_csv(path, sep=";", decimal=","),
        "a.xlsx": lambda path: frame.to_excel(path, merge_cells=False),
        "a.parquet": frame.to_parquet,
        "a.feather": frame.reset_index().to_feather,
        "b.parquet": pl.from_pandas(frame.reset_index()).write_parquet,
        "a.arrow": pl.from_pandas(frame.reset_index()).write_ipc,
    }
    assert arcs(dsi.Graph(frame)) == expected(graph)
    for name, write in writers.items():
        write(tmp_path / name)
        assert arcs(dsi.read_graph(tmp_path / name)) == expected(graph), name
