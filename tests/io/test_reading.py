"""read_graph: each format, files as people save them, and the limits."""

import bz2
import csv
import gzip
import io
import json
import lzma
import os
import re
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse as sp
from files import arcs, saved, short_name, tarred, zipped

import dsi
from dsi._core import kernels

CLEAN = "source,target,weight\nZoë,007,1.5\n007,NA,2\nNA,%C3%85land,3\n%C3%85land,Zoë,4\n"
ARCS = {("Zoë", "007"): 1.5, ("007", "NA"): 2, ("NA", "%C3%85land"): 3, ("%C3%85land", "Zoë"): 4}
RING = {(1, 2): 5, (2, 3): 6, (3, 1): 7}
EDGES = RING | {(b, a): w for (a, b), w in RING.items()}
WEIGHTED = nx.DiGraph([("a", "b", {"weight": 2.5}), ("b", "c", {"weight": 1, "x": "y"})])
PLAIN = dict.fromkeys(RING, 1)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(CLEAN.encode(x) for x in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\n\n", ",,\n", "\n,,\n")),
        *(CLEAN.replace(",", x) for x in ("\t", " ", "|", " , ", ";")),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";"),
        '"' + CLEAN.strip().replace(",", '","').replace("\n", '"\n"') + '"',
        CLEAN.replace("source,target,weight", " SOURCE , Target,Weight "),
        CLEAN.replace("source,target", "# a comment\nFrom,To"),
        "Flights from here to there,,\n\n" + CLEAN,
        "Exported,2024-01-31\n" + CLEAN,
        "," + CLEAN.strip().replace("\n", "\n0,"),
        CLEAN.partition("\n")[2],
        CLEAN + "source,target,weight\n",
        *(module.compress(CLEAN.encode()) for module in (gzip, bz2, lzma)),
        zipped(**{"g.csv": CLEAN, "README.txt": "about", "__MACOSX/._g.csv": "x"}),
    ],
    ids=short_name,
)
def test_saved_another_way_reads_the_same(read, content):
    assert arcs(read(content)) == ARCS


@pytest.mark.parametrize(
    ("content", "name", "expected"),
    [
        ("# FromNodeId\tToNodeId\n1\t2\n2\t3\n3\t1\n", "a.txt", PLAIN),
        ("#comment\n1 2\n#another one\n2 3 # why\n3 1", "a.txt", PLAIN),
        ("1 2 5,0\n2 3 6,0\n3 1 7,0\n3 3 1,5", "a", RING | {(3, 3): 1.5}),
        ("% sym weighted\n1 2 5 99\n2 3 6 99\n3 1 7 99\n", "out.a", EDGES),
        ("% bip\n1 1\n", "out.a", {("left 1", "right 1"): 1, ("right 1", "left 1"): 1}),
        ("1 2 {'weight': 5}\n2 3 {'a': 1, 'weight': 6}\n3 1 {}\n", "a", RING | {(3, 1): 1}),
        (
            "Source,Target,Type\n1,2,Directed\n2,3,Undirected\n",
            "a",
            {(1, 2): 1, (2, 3): 1, (3, 2): 1},
        ),
        ('"a, b",#c\n#c,"a, b"\n', "a.csv", {("a, b", "#c"): 1, ("#c", "a, b"): 1}),
        ("1,01\n01,1\n", "a.csv", {("1", "01"): 1, ("01", "1"): 1}),
        ("New York,Los Angeles\n", "a.csv", {("New York", "Los Angeles"): 1}),
        ("4 4 3\n1 2 5\n2 3 6\n3 1 7\n", "a.smat", RING),
        (",A,B\na,0,1\nb,2,0\n", "a.csv", {("A", "B"): 1, ("B", "A"): 2}),
        (",1,2,3\n3,7,0,0\n1,0,5,0\n2,0,0,6\n", "a.csv", RING),
        ("%%MatrixMarket matrix coordinate real general\n%\n3 3 3\n1 2 5\n2 3 6\n3 1 7", "a", RING),
        (
            "%%MatrixMarket matrix coordinate integer symmetric\n3 3 3\n2 1 5\n3 2 6\n3 1 7",
            "a",
            EDGES,
        ),
        ("% c\n4 3 1\n2 5 3 7\n1 5 3 6\n2 6 1 7\n\n", "a.graph", EDGES),
        ("c x\np sp 3 3\na 1 2 5\na 2 3 6\na 3 1 7\n", "a", RING),
        (
            "*Vertices 3\n*Arcs\n1 2 5\n*Edges\n2 3 6 c Red\n",
            "a",
            {(1, 2): 5, (2, 3): 6, (3, 2): 6},
        ),
        ("*Vertices 2\n4 a\n9 b\n*Arcs\n9 4 2\n", "a.net", {("b", "a"): 2}),
        ('*vertices 2\n1 "x "y" z" 0 0\n2 b\n*arcs\n1 2\n', "a.net", {('x "y" z', "b"): 1}),
        ("a pp b\na pp b c\n", "a.sif", {("a", "b"): 1, ("a", "c"): 1}),
        ("a\t\tpp\tb\n", "a.sif", {("a", "b"): 1}),
        ("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 +1e+1", "a", {(1, 2): 10}),
        (
            "graph [ directed 1 edge [ source 1 target 2 ] edge [ source 2 target 3 directed 0 ] ]",
            "a",
            {(1, 2): 1, (2, 3): 1, (3, 2): 1},
        ),
        *(
            (
                f'graph [ directed 1 node [ id 1 label "{typed}" ] node [ id 2 label "b" ] '
                'node [ label "alone" ] edge [ source 1 target 2 ] ]',
                "a",
                {(label, "b"): 1},
            )
            for typed, label in [(r"a \"b\" c", 'a "b" c'), ("C:\\", "C:\\")]
        ),
        (
            json.dumps(
                nx.cytoscape_data(nx.DiGraph([(2, 0, {"weight": 5}), (0, 1, {"weight": 7})]))
            ),
            "a",
            {("2", "0"): 5, ("0", "1"): 7},
        ),
        ("0.9,0.1\n0.4,0.6\n", "a", {(0, 0): 0.9, (0, 1): 0.1, (1, 0): 0.4, (1, 1): 0.6}),
        (",a,b\na,0,25%\nb,1/8,x\n", "a", {("a", "b"): 0.25, ("b", "a"): 0.125}),
        (",a,b\na,FALSE,TRUE\nb,FALSE,FALSE\n", "a", {("a", "b"): 1}),
        ("Trips,2024\n,a,b,c\na,0,1,0\nb,0,0,2\nc,0,0,0\n", "a", {("a", "b"): 1, ("b", "c"): 2}),
        ("*Vertices 3\n*Matrix\n0 5 0\n0 0 6\n7 0 0\n", "a.net", RING),
        ('*vertices 2\n1 "a b"\n2 c\n*arcslist\n1 2\n', "a.net", {("a b", "c"): 1}),
    ],
)
def test_text_formats(read, content, name, expected):
    assert arcs(read(content, name)) == expected


def test_binary_and_markup_formats(read, tmp_path):
    matrix = sp.csr_matrix(([5.0, 6, 7], ([1, 2, 3], [2, 3, 1])), shape=(4, 4))
    assert arcs(read(saved(sp.save_npz, matrix))) == RING
    assert arcs(read(saved(np.savez, a=matrix.toarray()))) == RING
    assert arcs(read(saved(scipy.io.savemat, {"Problem": {"A": matrix, "id": 3}}))) == RING
    two = saved(scipy.io.savemat, {"A": matrix, "B": np.eye(3)}, do_compression=True)
    assert arcs(read(two, weight="A")) == RING
    theirs = nx.DiGraph([(a, b, {"weight": float(w)}) for (a, b), w in ARCS.items()])
    for write in (nx.write_gml, nx.write_graphml, nx.write_gexf):
        write(theirs, tmp_path / "markup")
        assert arcs(dsi.read_graph(tmp_path / "markup")) == ARCS
        assert dsi.read_graph(tmp_path / "markup", weight=False).to_scipy().sum() == 4


def test_hypergraph_formats(read):
    graph = read("2 4 1\n3 1 2 3\n5 3 4\n", "a.hgr")
    assert dsi.conductance(graph, [1, 2]) == 3 / 6
    ends = [("a", "tail"), ("b", "head"), ("c", "head")]
    pins = [{"edge": 0, "node": node, "direction": end} for node, end in ends]
    hif = {"network-type": "directed", "edges": [{"edge": 0, "weight": 2}], "incidences": pins}
    graph = read(json.dumps(hif))
    assert [dsi.conductance(graph, ["a"], direction=x) for x in ("out", "in")] == [1, 0]
    assert not read(json.dumps(hif), directed=False).directed
    teams = {"x": [1, 2, 3], "y": [3, 40]}
    members = pd.DataFrame([(v, k) for k in teams for v in teams[k]], columns=["node", "team"])
    for graph in (
        read("1 2 3\n3 40\n", format="hyperedges"),
        read(members.to_csv(), format="members"),
        read(members.to_csv(index=False, header=False), format="members", source=1, target=0),
        dsi.Hypergraph(members),
    ):
        assert (graph.labels.tolist(), graph.volumes.tolist()) == ([1, 2, 3, 40], [1, 1, 2, 1])
        assert dsi.conductance(graph, [1, 2]) == 1 / 2
    assert dsi.Hypergraph(members, {"y": 5, "x": 2}).volumes.tolist() == [2, 2, 7, 5]


def test_rows_that_lack_an_end_can_be_skipped(read):
    content = "from,to,w\n3,1,7\n9,,x\n,,5\n1,2,5\n2,3,6\n"
    graph = read(content, skip_blank=True)
    assert (graph.labels.tolist(), arcs(graph)) == ([1, 2, 3], RING)
    with pytest.raises(ValueError, match="line 7: the weight 'y'"):
        read(content + "2,1,y\n", skip_blank=True)


@pytest.mark.parametrize(
    ("content", "assumed", "settled", "expected"),
    [
        (CLEAN.encode("cp1252"), "encoding='cp1252'", {"encoding": "cp1252"}, ARCS),
        (
            "1 2 1082040961\n2 3 1082155839\n3 1 1082414391\n" * 2,
            "weight=False",
            {"weight": False},
            dict.fromkeys(RING, 2),
        ),
        ("3 3\n1 2\n2 3\n3 1\n", "header=True", {"header": True}, PLAIN),
        ("a,b,cost\n1,2,5\n2,3,6\n3,1,7\n", "weight='cost'", {"weight": "cost"}, RING),
        ("1;2;1,250\n2;1;3\n", "decimal=','", {"decimal": ","}, {(1, 2): 1.25, (2, 1): 3}),
        (",a,b\na,0,1\nb,NA,\n", "missing=0", {"missing": 0}, {("a", "b"): 1}),
        (
            "0 1 0\n0 0 2\n3 0 0\n",
            "format='matrix'",
            {"format": "matrix"},
            {(0, 1): 1, (1, 2): 2, (2, 0): 3},
        ),
        ("1 2 5\n2 3 6\n3 1 7\n", "format='edgelist'", {"format": "edgelist"}, RING),
        ("1 2 5\n2 3 0\n", "weight=", {"weight": 2}, {(1, 2): 5}),
    ],
)
def test_an_assumption_is_stated_with_the_option_that_settles_it(
    read, content, assumed, settled, expected
):
    with pytest.warns(UserWarning, match=assumed):
        assert arcs(read(content)) == expected
    assert arcs(read(content, **settled)) == expected


def test_labels_that_only_look_alike_are_pointed_out(read):
    with pytest.warns(UserWarning, match="two nodes"):
        assert read("from,to\nZo\u00eb,b\nb,Zoe\u0308\n").n_nodes == 3


def test_an_unknown_header_is_pointed_out(read):
    content = "boss,worker\na,b\nb,a\n"
    with pytest.warns(UserWarning, match="header=True"):
        assert read(content).n_nodes == 4
    assert read(content, header=True).n_nodes == 2
    assert arcs(read(content + "a,c\n", source="worker", target="boss"))["c", "a"] == 1


MARKET = "%%MatrixMarket matrix coordinate real general\n"


@pytest.mark.parametrize(
    ("content", "name", "cause"),
    [
        ("", "a", "empty"),
        ("source,target\n", "a", "no arcs"),
        ("source,weight\na,1\nb,2\n", "a", "lack a source or a target"),
        (",a,b,c\na,0,#REF!,0\nb,0,0,2\nc,3,0,0\n", "a", "line 2: the weight '#REF!'"),
        (CLEAN.encode() + b"a,\xe9,1\n", "a", "line 6 is not UTF-8"),
        (CLEAN + "a,b,-1\n", "a", "line 6 is negative"),
        (CLEAN + "a,b,inf\n", "a", "line 6 is infinite"),
        (CLEAN + "a,b,x\n", "a", "line 6: the weight 'x'"),
        (CLEAN + "a,b,\n", "a", "line 6: .*missing=1"),
        (CLEAN + "a,,1\n", "a", "line 6 lacks"),
        (CLEAN + "a,b,1,5\n", "a", "line 6 has 4 cells"),
        (CLEAN + '"a,b,1\n', "a", "line 6: a quoted cell"),
        ("1 2\n" * 500 + "3\n", "a", "line 501 lacks"),
        (gzip.compress(CLEAN.encode())[:-12], "a.gz", "cannot decompress"),
        (zipped(a="1 2", b="2 1"), "a.zip", "holds 2 files"),
        (bytes(range(256)), "a", "not UTF-8"),
        (saved(np.savez, a=np.array([{}], object)), "a.npz", "allow_pickle"),
        (MARKET + "2 2 1\n1 2 1,5\n", "a", "line 3 is not an entry"),
        (MARKET + "2 2 2\n1 2 1\n", "a", "not a valid Matrix Market"),
        ("3 2\n2\n1 3\n9\n", "a.graph", "line 4: node 9"),
        ("3 1\n2\n3\n\n", "a.graph", "do not list each other"),
        ("p sp 3 3\na 1 2 5\n", "a", "cut short"),
        ("*Vertices 2\n*Arcs\n1 2 Inf\n", "a", "infinite"),
        (",a,b\na,0,*\nb,1,0\n", "a", "from 'a' to 'b' is no number"),
        (",a,b,c\na,0,1,0\nb,1,0,1\na,1,0,0\n", "a", "repeats the label 'a'"),
        ("2 4\n1 2\n", "a.hgr", "cut short"),
        ('{"incidences": [{"edge": 1}]}', "a", "item 0"),
        (MARKET + f"{10**12} {10**12} 1\n1 2 1\n", "a", "declares 1,000,000,000,000 nodes"),
        (MARKET + f"2 2 {10**12}\n1 2 1\n", "a", "more entries"),
        (f"{10**12} 1\n2\n1\n", "a.graph", "declares"),
        (f"1 {10**12}\n1 2\n", "a.hgr", "declares"),
        (f"p sp {10**12} 1\na 1 2 1\n", "a", "declares"),
        (f"*Vertices {10**12}\n*Arcs\n1 2\n", "a", "declares"),
        (f"{10**12} {10**12} 1\n0 1 1\n", "a.smat", "declares"),
        (saved(sp.save_npz, sp.coo_array(([1], ([0], [1])), shape=(10**9,) * 2)), "a", "declares"),
        ("graph [ " + "a [ " * 10**5, "a", "nests too deeply"),
        ("<graphml>" + "<a>" * 10**5, "a", "nests too deeply"),
        ("<graphml>" + "<graph><node id='a'>" * 10**5, "a", "nests too deeply"),
        ("<gexf><graph><edges><edge source='a'/>", "a", "line 1: <edge> needs .*'target'"),
        ("<graphml><graph><node id='a'/>", "a", "not a valid GraphML"),
        ("graph [ edge [ source 1 target 2 ]", "a", "cut short"),
        ("digraph G {\n graph [rankdir=LR]\n a -> b\n}", "a", "DOT.*gv2gml"),
        ("dl n=2\ndata:\n0 1\n1 0\n", "a", "UCINET"),
        ("# a\nb 1\n# b\nc\na 2\n", "a", "LGL"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "a", "old Excel"),
        ("⛾ gt\x01", "a", "graph-tool"),
        ("<!DOCTYPE html><html>a b</html>", "a.csv", "web page"),
        ('<?xml version="1.0"?><gxl/>', "a", "neither GraphML"),
        ("version https://git-lfs.github.com/spec/v1\n", "a.csv", "LFS"),
        ('{"name": "x"}', "a", "holds no graph"),
        ("a\nb\nc\n", "a", "one column"),
        ("0 1 0 0 1 0 1\n1 0 0 1 1 0 1\n", "a", "not square"),
        ('{"a":' * 10**5, "a", "nests too deeply"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><graphml/>', "a", "entities"),
        (gzip.compress(bytes(2**24)) * 99, "a.gz", "expands to more than"),
    ],
    ids=short_name,
)
def test_bad_files_name_their_cause(read, content, name, cause):
    with pytest.raises(ValueError, match=cause):
        read(content, name)


def test_only_labels_may_make_a_short_first_row_between_spaces(read):
    with pytest.raises(ValueError, match="line 1 has 3 of 4 cells"):
        read("0 1 1\n1 0 1 1\n1 1 0 1\n1 1 1 0\n", format="matrix")
    graph = read("7 8 9\n7 0 1 1\n8 1 0 0\n9 1 1 0\n", format="matrix")
    assert (graph.labels.tolist(), graph.n_arcs) == ([7, 8, 9], 5)


@pytest.mark.parametrize("command", ["run.py", "run.py -v", "run.py -v 3", "run.py -v 3 x"])
def test_the_command_line_that_networkx_writes_is_no_row(read, command):
    with pytest.warns(UserWarning, match="adjacency list"):
        graph = read(f"#{command}\n# GMT Mon Dec 21 2026\n# \na b c\nb c a\nc a b\n")
    assert (graph.labels.tolist(), graph.n_arcs) == (["a", "b", "c"], 6)


def test_the_c_parser_rounds_as_python_does(rng, read):
    values = np.append(10 ** rng.uniform(-200, 200, 3000), rng.random(3000))
    texts = [form % x for x in values for form in ("%.18e", "%.3g")]
    texts += [repr(float(x)) for x in values] + ["9007199254740993", "4503599627370496.5", "1."]
    graph = read("".join(f"0 {k + 1} {text}\n" for k, text in enumerate(texts)), weight=2)
    assert graph.to_scipy().data.tolist() == list(map(float, texts))


def mutations(rng, content, count):
    """Copies of the content, each with up to three stretches of bytes replaced."""
    pieces = [
        *(bytes([c]) for c in b'0199-.,;e" \t\n\r#%*\0\xff{[]<>/&:='),
        b"",
        b"NA",
        b"9" * 25,
        b"1e999",
    ]
    for _ in range(count):
        data = bytearray(content.encode() if isinstance(content, str) else content)
        for _ in range(rng.integers(1, 4)):
            start = rng.integers(len(data) + 1)
            data[start : start + rng.choice([0, 1, 1, 4, 999])] = pieces[rng.integers(len(pieces))]
        yield bytes(data)


FUZZ_CASES = int(os.environ.get("DSI_FUZZ_CASES", "40"))


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("content", "name"),
    [
        (CLEAN, "a"),
        ("4 4\n1 2\n2 3\n3 1\n4 1\n", "a"),
        (",a,b,c\na,0,1,0\nb,0,0,2\nc,3,0,0\n", "a"),
        ("4 4 3\n1 2 5\n2 3 6\n3 1 7\n", "a.smat"),
        (MARKET + "3 3 3\n1 2 5\n2 3 6\n3 1 7\n", "a.mtx"),
        ("3 3 11\n1 2 5 3 7\n1 1 5 3 6\n1 2 6 1 7\n", "a.graph"),
        ("p sp 3 3\na 1 2 5\na 2 3 6\na 3 1 7\n", "a"),
        ('*Vertices 2\n1 "a"\n*Edges\n1 2 5\n*Matrix\n0 1\n1 0\n', "a.net"),
        ("2 4 1\n3 1 2 3\n5 3 4\n", "a.hgr"),
        (
            '{"incidences":[{"edge":1,"node":1},{"edge":1,"node":2}],"edges":[{"edge":1,"weight":2}]}',
            "a.json",
        ),
        ("graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 weight 3 ] ]", "a.gml"),
        (saved(sp.save_npz, sp.csr_array([[0, 1], [2, 0]]), compressed=False), "a.npz"),
        (gzip.compress(CLEAN.encode()), "a.gz"),
        (zipped(a=CLEAN), "a.zip"),
        (tarred(**{"a/out.a": "% sym dynamic\n1 2 +1\n1 2 -1\n2 3 +1\n", "README": "x"}), "a.tar"),
        (saved(nx.write_graphml, WEIGHTED, last=True), "a.graphml"),
        (saved(nx.write_gexf, WEIGHTED, last=True), "a.gexf"),
        (saved(nx.write_gml, WEIGHTED, last=True), "a.gml"),
        (json.dumps(nx.cytoscape_data(WEIGHTED)), "a.json"),
        (
            '{"nodes":[{"id":1},{"id":[2]}],"links":[{"source":1,"target":[2],"weight":3}]}',
            "a.json",
        ),
        ("a b c\nb c\nc\n", "a.adjlist"),
        ("a pp b c\nb pd c\n", "a.sif"),
        ("<NUMBER OF LINKS> 2\n<END OF METADATA>\n~ a\n1 2 3 4 ;\n2 1 5 6 ;\n", "a.tntp"),
        ("<END OF METADATA>\nOrigin 1\n2 : 3.0; 1 : 0;\nOrigin 2\n1 : 4;\n", "a.tntp"),
        ("id,from_stop,to_stop,type,w\n1,a,b,Undirected,2\n2,b,c,Directed,3\n", "a.csv"),
        ("a b {'weight': 1}\nb c {'x': 2}\n", "a"),
        (",a,b,Total\na,0,1,1\nb,2,0,2\nTotal,2,1,3\n", "a"),
        (saved(np.save, np.array([[0, 1], [2, 0]])), "a.npy"),
        (",id,a,b,c,note\n0,a,*,1,inf,x y\n1,b,0,*,2%,z\n2,c,1/3,0,*,z\n", "a"),
        ("0.9 0.1\n0.4 0.6\n", "a"),
        ('[["", "a", "b"], ["a", 0, 1], ["b", 2, null]]', "a"),
        ('{"columns": ["a", "b"], "index": ["a", "b"], "data": [[0, 1], [2, 0]]}', "a"),
    ],
    ids=short_name,
)
def test_damaged_files_load_or_raise_value_error(rng, read, content, name):
    refused = 0
    for data in mutations(rng, content, FUZZ_CASES):
        try:
            assert read(data, name).n_nodes >= 2
        except ValueError as error:
            assert name + ": " in str(error)
            for python_text in ("unpack (", "literal for int", "argument"):
                assert python_text not in str(error), data
            refused += 1
    assert refused > 0


@pytest.mark.parametrize("delimiter", ",;\t|")
def test_the_c_parser_agrees_with_the_csv_module(rng, delimiter):
    for _ in range(5 * FUZZ_CASES):
        row = ["x" + "".join(rng.choice([*'a1é ,;\t|"\n#{}'], rng.integers(6))) for _ in range(4)]
        text = io.StringIO()
        csv.writer(text, delimiter=delimiter, lineterminator="\n").writerow(row)
        data = text.getvalue().encode()
        assert kernels.split(data, 0, ord(delimiter)) == ([x.strip() for x in row], len(data))


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("folder", ["inputs", "tables", "misread"])
def test_the_invented_inputs(data, folder):
    with open(data / folder / "expected.tsv") as table:
        rows = list(csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE))
    wrong = []
    for row in rows:
        with warnings.catch_warnings(record=True, action="always") as caught:
            try:
                graph = dsi.read_graph(data / folder / row["file"], **json.loads(row["options"]))
                said = [str(x.message) for x in caught]
            except ValueError as error:
                graph = None
                _, _, cause = str(error).partition(": ")
                said = [cause]
        is_right = row["or_message"] != "-" and re.search(row["or_message"], " ".join(said), re.I)
        if graph and row["nodes"] != "-":
            found = graph.directed, graph.n_nodes, graph.n_arcs, graph.to_scipy().sum()
            counts = int(row["nodes"]), int(row["arcs"]), pytest.approx(float(row["total_weight"]))
            is_right = found == (row["directed"] == "yes", *counts)
        if not is_right:
            wrong.append((row["file"], graph, said))
    assert not wrong


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_real_files_have_their_counts(data):
    with open(data / "formats/expected.tsv") as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    for row in rows:
        # One of its arcs weighs 0, and the warning names this option.
        weight = False if row["file"] == "gephi-edges.csv" else None
        graph = dsi.read_graph(data / "formats" / row["file"], weight=weight)
        if isinstance(graph, dsi.Hypergraph):
            links = graph.n_edges
            assert dsi.min_conductance(graph.largest_component(), effort="fast").conductance > 0
        else:
            links = sum(a != b for a, b in arcs(graph)) // (1 if graph.directed else 2)
        assert (graph.n_nodes, links) == (int(row["nodes"]), int(row["distinct_nonloop_links"]))
        assert graph.directed == (row["directed"] not in ("no", "hypergraph")), row["file"]
