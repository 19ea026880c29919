"""Every mend that a message offers works, and every message that names an option is tried here."""

import ast
import json
import re
import string
import warnings
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest
from files import saved, short_name

import dsi
from dsi.cli.flags import with_flags
from dsi.io import options as common_options
from dsi.messages import Option

OPTION = re.compile(
    r"\b(format|directed|source|target|weight|header|missing|decimal|encoding|delimiter|skip_blank"
    r"|markov|closed_class|largest_component)="
)
ENDS = {"source": 0, "target": 1}
NO_WEIGHTS = {"weight": False}
EDGES = {"format": "edgelist"}
HEADERS = [{"header": True}, {"header": False}]
SHAPES = [{"format": "matrix"}, EDGES]
SQUARE = [[1, 4, 2], [3, 5, 1], [6, 2, 7]]
GML = "graph [ directed 1 edge [ source 1 target 2 {} ] edge [ source 2 target 1 {} ] ]"
GEXF = (
    '<gexf><graph><attributes class="edge"><attribute id="0" title="weight"/></attributes><edges>'
    '<edge source="a" target="b"><attvalues><attvalue for="0" value="1"/>'
    '<attvalue for="0" value="x"/></attvalues></edge></edges></graph></gexf>'
)
PINS = [{"edge": 0, "node": x} for x in "ab"]


def workbook(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return saved(book.save)


def parquet(columns):
    return saved(pl.DataFrame(columns).write_parquet)


# A file, the options that bring the message, and each set of options that it offers.
FILES = [
    ("-1,1\n2,-2\n", {}, [{"markov": True}]),
    (",a,b,c\na,0,1,0\nb,0,0,1\nc,0,1,0\n", {"markov": True}, [{"closed_class": True}]),
    (",a,b,c\na,0,1,0\nb,2,0,1\nc,0,0,1\n", {"markov": True}, [{"largest_component": True}]),
    (
        "a,b\nb,c\nc,a\nc,d\nd,e\ne,d\n",
        {"markov": True},
        [{"closed_class": True}, {"largest_component": True}],
    ),
    ("from,to\na,b|c\nb,a|c\nc,a\n", {}, [EDGES]),
    ("from,to\na,x|y\nb,x|y|z\nc,w\n", {}, [EDGES]),
    ("who,p,q,r\na,1,0,1\nb,1,1,0\nc,0,1,1\nd,0,0,1\n", {}, [{"format": "incidence"}, ENDS]),
    (",p,q,r\na,1,0,1\nb,1,1,0\nc,0,1,1\n", {"format": "matrix"}, [{"format": "incidence"}]),
    ("2\n3\n1 2 3\n2 3 1\n1 3 2\n3 1 2\n", {}, [{"format": "hyperedges"}]),
    ("a1,a2,a3\nx,y,z\ny,z,w\nw,x,y\n", {"header": True}, [{"format": "hyperedges"}, ENDS]),
    ("head,tail\na,b\nb,c\n", {}, [ENDS]),
    ("target,boss\na,b\nb,c\n", {"header": True}, [ENDS]),
    ('{"a": {"a": 0, "b": 5}, "b": {"a": 2, "b": 0}}', {}, [{"format": "matrix"}]),
    ('{"x": ["a", "b"], "y": ["b", "c"]}', {}, [EDGES, {"format": "hyperedges"}]),
    (
        '[["a", "in", "b"], ["b", "in", "a"]]',
        {},
        [{"format": "hyperedges"}, {"source": 0, "target": 2}],
    ),
    ("head,relation,tail\na,in,b\nb,at,c\n", {}, [NO_WEIGHTS]),
    ('{"edges": [[1, 2, 3, 4], [1, 2]]}', {}, [{"format": "hyperedges"}]),
    (json.dumps({"p": SQUARE, "q": SQUARE}), {}, [{"weight": "q"}]),
    (workbook([["from", "to", "w"], ["a", "b", "=1+1"]]), {}, [NO_WEIGHTS]),
    ("1 2 3 4\n2 3\n3\n", {}, [{"format": "adjlist"}, {"format": "hyperedges"}]),
    ("7 7 9\n1 2\n2 3\n3 1\n4 1\n", {}, [HEADERS[0], HEADERS[1] | {"missing": 1}]),
    ("boss,worker\na,b\nb,a\n", {}, HEADERS),
    ("3 3\n1 2\n2 3\n3 1\n", {}, HEADERS),
    (",5,7\n5,,3\n7,3,\n", {"missing": 0, "directed": False}, HEADERS),
    ("% asym dynamic\n1 2 +1\n2 1 +1\n1 2 -1\n", {}, [NO_WEIGHTS]),
    ("a,b\n", {"format": "xlsx"}, [{"format": None}]),
    ("a,b\n", {"format": "metis"}, [EDGES]),
    ("3 9\n2 3\n1 3\n1 2\n3 1\n", {"format": "hmetis"}, [EDGES]),
    (GEXF, {}, [NO_WEIGHTS]),
    (json.dumps({"network-type": "directed", "incidences": PINS}), {}, [{"directed": False}]),
    ("a:b\nb:c:d\n", {"format": "hyperedges"}, [{"delimiter": ":"}]),
    ("x,a\nx,b\ny,b\n", {"format": "members"}, [ENDS]),
    ("edge,node\nx,a\nx,b\n", {"format": "members", "weight": "w"}, [{"weight": None}]),
    ('{"links": [["a", "b"]]}', {"format": "hif"}, [{"format": "json"}]),
    ('{"links": [["a", "b"]]}', {"format": "matrix"}, [{"format": None}]),
    ('[["a", "b"], ["a", null]]', {}, [{"skip_blank": True}]),
    (parquet({"from": [*"ab"], "to": ["b", None]}), {}, [{"skip_blank": True}]),
    ("from,to,w\na,b,1\nc,,\nb,a,2\n", {}, [{"skip_blank": True}]),
    (workbook([["from", "to"], [1, 2], [3, None]]), {}, [{"skip_blank": True}]),
    (GML.format("weight 2", ""), {}, [{"missing": 0}]),
    (GML.format("weight 2", ""), {"weight": "cost"}, [NO_WEIGHTS]),
    (GML.format("cost 2", "cost 3"), {}, [{"weight": "cost"}, NO_WEIGHTS]),
    (GML.format("weight 2", "weight -3"), {}, [NO_WEIGHTS]),
    (GML.format("weight 2", 'weight "x"'), {}, [NO_WEIGHTS]),
    (saved(np.savez, a=SQUARE, b=SQUARE), {}, [{"weight": "b"}]),
    ("a,b\n" * 300 + "b,c,a\n", {}, [{"format": "adjlist"}]),
    (workbook([["a", "b"]] * 300 + [["b", "c", "a"]]), {}, [{"format": "adjlist"}]),
    ("a b {'cost': 2}\n", {}, [{"weight": "cost"}, NO_WEIGHTS]),
    ("a b\n".encode("utf-32-le"), {}, [{"encoding": "utf-32-le"}]),
    ("a,b\n", {"encoding": "utf-9"}, [{"encoding": "utf-8"}]),
    ("é,b\n".encode("cp1252"), {}, [{"encoding": "cp1252"}]),
    ("ü,b\n".encode("cp850"), {}, [{"encoding": "cp850"}]),
    ("from,to,w\na,b,1\n", {"weight": 1}, [{"weight": 2}]),
    ("from,to\na,b\n", {"source": 1}, [{"source": 1, "target": 0}]),
    ("a:b\nb:c\n", {}, [{"delimiter": ":"}]),
    (workbook([["a:b"], ["b:c"]]), {}, [{"delimiter": ":"}]),
    ("id,weight\na,1\nb,2\n", {}, [ENDS]),
    ("0 1 0 0 1 0 1\n1 0 0 1 1 0 1\n", {"weight": False}, [ENDS]),
    ("x,y,z\na,b,c\nb,a,c\n", {"header": True}, [ENDS]),
    ("from,to,cost\na,b,2\n", {}, [{"weight": "cost"}, NO_WEIGHTS]),
    ("from,to,year\na,b,2\n", {}, [{"weight": "year"}, NO_WEIGHTS]),
    ("from,to,cost,rank\na,b,2,3\n", {}, [{"weight": "cost"}, NO_WEIGHTS]),
    ("a b x\na c y\n", {}, [NO_WEIGHTS]),
    (",a,b\na,0,1\nb,NA,2\n", {}, [{"missing": 0}]),
    (",a,b\na,0,1\nb,2,NA\n", {}, [{"missing": 0}]),
    (",a,b\na,,1\nb,2,\n", {"markov": True}, [{"missing": 0}]),
    (",a,b\na,0,1\nb,inf,2\n", {}, [{"missing": 0}]),
    (",a,b\na,0,1\nb,-2,0\n", {"directed": True}, [NO_WEIGHTS]),
    ("5 2\n2 3\n3 5\n5 3\n", {"format": "matrix"}, [EDGES]),
    ("1 4 2\n3 5 1\n6 2 7\n", {}, SHAPES),
    (workbook(SQUARE), {}, SHAPES),
    (json.dumps(SQUARE), {}, SHAPES),
    (parquet(dict(zip("xyz", SQUARE, strict=True))), NO_WEIGHTS | {"directed": True}, SHAPES),
    ("from,to,w\na,b,0\nb,a,1\n", {}, [{"weight": "w"}, NO_WEIGHTS]),
    ("from,to,layer,w\na,b,x,1\nb,a,y,1\n", {}, [{"weight": "w"}]),
    ("a;b;1,250\n", {}, [{"decimal": "."}, {"decimal": ","}]),
    ("from,to,w\na,b,\nb,a,1\n", {}, [{"missing": 0}, {"missing": 1}, NO_WEIGHTS]),
    ("from,to,w\na,b,x\n", {}, [NO_WEIGHTS]),
    ("from,to,w\na,b,-1\n", {}, [NO_WEIGHTS]),
]
# These messages come from read_graph and Graph themselves, and not from a reader.
CALLS = [
    ("a b\nb c d\n", {"format": "hyperedges", "directed": True}, [{"directed": None}]),
    ("a b\nb c d\n", {"format": "hyperedges", "markov": True}, [{"markov": False}]),
    (",a,b\na,1,1\nb,2,1\n", {"closed_class": True}, [{"markov": True}]),
    (GML.format("", ""), ENDS, [{"source": None, "target": None}]),
    (",a,b\na,0,1\nb,1,0\n", {}, [{"directed": False}, {"directed": True}]),
]


class Tensor(list):
    detach = cpu = lambda self: self


FIELDS = {"edge_index": Tensor([[0, 1], [1, 0]]), "edge_attr": Tensor([2, 3]), "num_nodes": 2}
GEOMETRIC = type("Data", (), {"__module__": "torch_geometric.data"} | FIELDS)()
ARCS = pd.DataFrame({"source": [*"ab"], "target": [*"ba"], "cost": [1, 2]})
UNNAMED = ARCS.set_axis([*"xyz"], axis=1)

# An object, the options that bring the message, and each call that it offers.
OBJECTS = [
    (GEOMETRIC, {}, [{"weight": "edge_attr"}, {"weight": None, "directed": True}]),
    (GEOMETRIC, {"weight": "cost", "directed": True}, [{"weight": None}]),
    (nx.path_graph(2), {"weight": "cost"}, [{"weight": None}]),
    (nx.DiGraph([(0, 1, {"capacity": 2})]), {}, [{"weight": "capacity"}, {"weight": None}]),
    (nx.DiGraph([(0, 1, {"length": 2})]), {}, [{"weight": "length"}, {"weight": None}]),
    (ARCS, {}, [{"weight": "cost"}, {"weight": None}]),
    (UNNAMED, {"weight": None}, [{"data": ARCS}]),
    (np.array(SQUARE), {"directed": False}, [{"data": np.add(SQUARE, np.transpose(SQUARE))}]),
]


def complaints(make, options):
    """The warnings and then any error, and whether there was an error."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            make(**options)
        except (ValueError, TypeError) as error:
            return [x.message for x in caught] + [error], True
    return [x.message for x in caught], False


def messages(make, options):
    found, is_refused = complaints(make, options)
    return [str(x) for x in found], is_refused


def check(make, options, mends):
    said = [text for text in messages(make, options)[0] if OPTION.search(text)]
    assert said
    for mend in mends:
        again, is_refused = messages(make, options | mend)
        assert not is_refused, (mend, again)
        assert not set(again) >= set(said), (mend, said, again)
        if "data" not in mend:
            assert any(f"{name}=" in " ".join(said) for name in mend)


@pytest.mark.parametrize(("content", "options", "mends"), FILES + CALLS, ids=short_name)
def test_the_mends_of_files(read, content, options, mends):
    check(lambda **x: read(content, **x), options, mends)


@pytest.mark.parametrize(("data", "options", "mends"), OBJECTS)
def test_the_mends_of_objects(data, options, mends):
    check(dsi.Graph, {"data": data} | options, mends)


@pytest.mark.parametrize(("content", "options", "mends"), FILES + CALLS, ids=short_name)
def test_the_command_spells_every_option_as_a_flag(read, content, options, mends):
    found, _ = complaints(partial(read, content), options)
    for complaint in found:
        assert not OPTION.search(with_flags(complaint))


def test_an_empty_json_list_with_a_header_is_refused(read):
    with pytest.raises(ValueError, match="it is empty"):
        read("[]", "graph.json", header=True)


def test_a_label_that_looks_like_an_option_stays_as_it_is(read):
    with pytest.raises(ValueError) as caught:
        read("from,to,w\na,b,header=True{}\n")
    error = caught.value
    assert "'header=True{}'" in with_flags(error)
    assert with_flags(error).endswith("pass --no-weights")


def is_call(node, name):
    return isinstance(node, ast.Call) and getattr(node.func, "id", None) == name


def is_option(node):
    if isinstance(node, ast.Name):
        return isinstance(getattr(common_options, node.id, None), Option)
    return is_call(node, "Option")


def texts_that_name_options(path):
    """The fixed words of each message in a module that has an option, as data or as text."""
    nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
    docstrings = {id(node.value) for node in nodes if isinstance(node, ast.Expr)}
    for node in nodes:
        if is_call(node, "Message") and any(map(is_option, node.args)):
            for words, *_ in string.Formatter().parse(node.args[0].value):
                yield words
        is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
        if is_text and id(node) not in docstrings and OPTION.search(node.value):
            yield node.value


def test_every_message_that_names_an_option_is_tried(read):
    said = []
    for content, options, _ in FILES + CALLS:
        said += messages(partial(read, content), options)[0]
    for data, options, _ in OBJECTS:
        said += messages(partial(dsi.Graph, data), options)[0]
    said += messages(partial(read, "a b\n"), {"delimiter": "\n"})[0]
    read("p sp 2 1\na 1 2 5\n", callback=lambda _, notes: said.extend(notes))
    heard = " ".join(said)

    package = Path(dsi.__path__[0])
    for path in [*package.glob("io/**/*.py"), package / "reading.py", package / "graph.py"]:
        assert [text for text in texts_that_name_options(path) if text not in heard] == []
