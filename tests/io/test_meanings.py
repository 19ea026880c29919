"""Which way the arcs run, what the weights are, where groups stand, and plain JSON."""

import json

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import rustworkx
from files import arcs

import dsi

ARCS = {("a", "b"): 2, ("b", "c"): 3, ("c", "a"): 5, ("a", "c"): 1}
TABLE = pd.DataFrame(
    [(*ends, weight) for ends, weight in ARCS.items()], columns=["source", "target", "weight"]
)
MATRIX = [[0, 2, 1], [0, 0, 3], [5, 0, 0]]
NEIGHBOURS = {"a": {"b": 2, "c": 1}, "b": {"c": 3}, "c": {"a": 5}}


@pytest.mark.parametrize(
    "document",
    [
        NEIGHBOURS,
        {a: {b: {"weight": w} for b, w in row.items()} for a, row in NEIGHBOURS.items()},
        {"title": "x", "matrix": MATRIX, "labels": [*"abc"]},
        {"colours": ["red", "tan", "blue"], "states": [*"abc"], "P": MATRIX},
        {"nodes": [{"name": name} for name in "abc"], "adjacency": MATRIX},
        {"stations": [*"abc"], "trips": MATRIX},
        {"labels": [*"abc"], "matrix": [list(map(str, row)) for row in MATRIX]},
        {"index": [*"abc"], "columns": [*"cba"], "matrix": [row[::-1] for row in MATRIX]},
        TABLE.to_dict("list"),
        json.loads(TABLE.to_json()),
        json.loads(TABLE.to_json(orient="index")),
    ],
)
def test_plain_json(read, document):
    assert arcs(read(json.dumps(document))) == ARCS


def test_json_whose_nodes_have_telling_names_or_are_numbers(read):
    flows = {"source": {"edges": 1}, "edges": {"target": 2}, "target": {"source": 4}}
    assert arcs(read(json.dumps(flows)))["edges", "target"] == 2
    assert arcs(read('{"1": [2, 3], "2": [1]}')) == {(1, 2): 1, (1, 3): 1, (2, 1): 1}
    network = {"source": ["source", "a"], "target": ["a", "sink"]}
    assert arcs(read(json.dumps(network))) == {("source", "a"): 1, ("a", "sink"): 1}
    assert read('{"a": ["graph"], "graph": []}').n_arcs == 1
    assert read('{"data": [[0, 1, 5], [1, 2, 5], [2, 0, 5]]}', format="edgelist").n_arcs == 3
    assert not read('{"directed": false, "matrix": [[0, 1], [1, 0]]}').directed
    with pytest.raises(ValueError, match="2 labels for 3 rows"):
        read(json.dumps({"labels": [*"ab"], "matrix": MATRIX}))
    with pytest.warns(dsi.InputWarning, match="if pandas wrote it"):
        read(pd.DataFrame(MATRIX, [*"abc"], [*"abc"]).to_json())
    rates = {"a": {"a": -3, "b": 3}, "b": {"a": 1, "b": -1}}
    assert read(json.dumps(rates), markov=True).volumes.tolist() == [0.25, 0.75]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ('{"hyperedges": [["a", "b", "c"], ["c", "d"]]}', {}),
        ('{"hyperedges": {"x": ["a", "b", "c"], "y": ["c", "d"]}}', {}),
        ('[["a", "b", "c"], ["c", "d"]]', {"format": "hyperedges"}),
        (",x,y\na,1,0\nb,1,\nc,1,1\nd,0,1\n", {"format": "incidence"}),
    ],
)
def test_hyperedges_in_files(read, content, options):
    found = read(content, **options)
    assert found.labels.tolist() == [*"abcd"] and found.volumes.tolist() == [1, 1, 2, 1]


def test_groups_are_not_taken_for_lists_of_nodes():
    xgi_view = type("EdgeView", (dict,), {"__module__": "xgi.core.views"})({0: {"year": 1}})
    for edges, mend in (
        ([[1, 0, 0], [1, 1, 0], [0, 1, 1]], "from_incidence"),
        ([({1, 2}, {3}), ({3}, {1})], "from_directed"),
        (xgi_view, r"members\(\)"),
    ):
        with pytest.raises((ValueError, TypeError), match=mend):
            dsi.Hypergraph(edges)
    assert dsi.Hypergraph([[0, 1], [1, 0]]).n_edges == 2


@pytest.mark.parametrize("cell", ["2|3", "2; 3", '"2,3"', '"[2, 3]"'])
def test_a_list_in_a_cell_gives_an_arc_for_each(read, cell):
    with pytest.warns(dsi.InputWarning, match="lists of nodes"):
        graph = read(f"source,target,weight\n1,{cell},4\n2,3,1\n3,1,2\n")
    assert arcs(graph) == {(1, 2): 4, (1, 3): 4, (2, 3): 1, (3, 1): 2}


def test_lists_are_split_wherever_they_stand_and_however_short(read):
    ring = "".join(f"n{k},n{k + 1}\n" for k in range(300))
    with pytest.warns(dsi.InputWarning, match="lists of nodes"):
        assert read(f"from,to\n{ring}Paris (TX),n1\nn1,n5|Paris (TX)\n").n_nodes == 302
    with pytest.warns(dsi.InputWarning, match="lists of nodes"):
        assert read("from,to\na,['b']\nb,['a']\n").labels.tolist() == ["a", "b"]


def test_names_with_commas_stay_whole(read):
    graph = read('from,to\n"Lee, Ann","Kim, Bo"\n"Kim, Bo","Lee, Cy, Jr"\nMo,"Lee, Ann"\n')
    assert graph.n_nodes == 4


@pytest.mark.parametrize(
    ("header", "is_reversed", "is_said"),
    [
        ("head,relation,tail", False, False),
        ("head_entity,rel,tail_entity", False, False),
        ("tail,relation,head", False, False),
        ("head,note,tail", True, True),
        ("target,note,regulator", True, True),
        ("gene,note,source", True, True),
    ],
)
def test_the_way_of_the_arcs(read, recwarn, header, is_reversed, is_said):
    graph = read(f"{header}\na,x,b\nb,x,c\na,x,c\n")
    assert (("b", "a") if is_reversed else ("a", "b")) in arcs(graph)
    assert bool(recwarn) == is_said


def test_triples_in_json_run_from_head_to_tail(read):
    triples = [{"head": "owl", "relation": "eats", "tail": "vole"}]
    assert arcs(read(json.dumps(triples))) == {("owl", "vole"): 1}


@pytest.mark.parametrize("name", ["capacity", "Weight"])
def test_weights_of_another_name_in_a_graph_object(name):
    graph = nx.DiGraph([(0, 1, {name: 8, "year": 2020}), (1, 0, {name: 3, "year": 2021})])
    others = igraph.Graph.from_networkx(graph), rustworkx.networkx_converter(graph)
    for data in (graph, *others):
        with pytest.warns(dsi.InputWarning, match=f"{name!r} is read as the weights"):
            assert dsi.Graph(data).to_scipy().sum() == 11
        assert dsi.Graph(data, weight=None).to_scipy().sum() == 2
    with pytest.raises(TypeError, match="the name of an attribute"):
        dsi.Graph(graph, weight=np.ones(2))


def test_odd_forms_of_other_libraries(read):
    assert dsi.Graph(igraph.Graph.Ring(4, directed=True).get_adjacency()).n_arcs == 4
    barbell = nx.barbell_graph(4, 0)
    for part_of in (lambda node: [node // 4], lambda node: ("side", node // 4)):
        found = dsi.measure_partition(barbell, {node: part_of(node) for node in barbell})
        assert found.ncut == pytest.approx(2 / 13)

    nodes = [{"data": {"id": name, "source": "survey"}} for name in "ab"]
    assert read(json.dumps([*nodes, {"data": {"source": "a", "target": "b"}}])).n_nodes == 2
    links = "<END OF METADATA>\n~ from to lanes capacity ;\n1 2 2 900 ;\n2 1 3 800 ;\n"
    assert (
        read(links).to_scipy().sum() == 1700 and read(links, weight="lanes").to_scipy().sum() == 5
    )


@pytest.mark.parametrize(
    "content",
    [
        "from,to,time\na,b,1700000000\nb,a,1700000900\n",
        "from,to,edge_id\na,b,7\nb,a,9\n",
        "from,to,TotalWeight\na,b,7\nb,a,9\n",
        "eater,food,weight,habitat\nowl,vole,1,wood\nvole,seed,2,field\n",
        ",a,b\na,,1\nb,2,NA\n",
    ],
)
def test_a_clear_file_gets_no_note(read, recwarn, content):
    read(content)
    assert not recwarn


def test_the_transient_part_of_an_absorbing_chain(read):
    chances = np.array([[0.5, 0.3, 0.2], [0.1, 0.8, 0.1], [0, 0, 1]])
    kept = chances[:2, :2] / chances[:2, :2].sum(axis=1, keepdims=True)
    rates = chances - np.eye(3)
    for steps, expected in ((chances, kept), (rates, [[-0.3, 0.3], [0.1, -0.1]])):
        text = pd.DataFrame(steps, [*"abc"], [*"abc"]).to_csv()
        chain = read(text, markov=True, largest_component=True)
        assert chain.labels.tolist() == ["a", "b"]
        assert chain.volumes == pytest.approx(dsi.Graph.from_markov(expected).volumes)
    with pytest.raises(ValueError, match="only one of"):
        dsi.Graph.from_markov(chances, closed_class=True, largest_component=True)
