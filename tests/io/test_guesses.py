"""Which columns are the ends, and saying so whenever something is guessed, merged or left out."""

import gzip
import io
import json
import re
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pytest
from files import arcs, saved, short_name, tarred, zipped

import dsi

ROWS = [("a", "b", 2), ("b", "c", 3), ("c", "a", 4), ("a", "c", 5), ("c", "b", 6), ("b", "a", 7)]
ARCS = {(tail, head): weight for tail, head, weight in ROWS}
PLAIN = dict.fromkeys(ARCS, 1)


def table(header, row):
    lines = [row.format(k=k, s=s, t=t, w=w) for k, (s, t, w) in enumerate(ROWS)]
    return "\n".join([header, *lines]) + "\n"


def outcome(read):
    with warnings.catch_warnings(record=True, action="always") as caught:
        found = arcs(read())
    return found, " ".join(str(x.message) for x in caught)


@pytest.mark.parametrize(
    ("header", "row", "is_guess"),
    [
        ("Unnamed: 0,boss,worker,weight", "{k},{s},{t},{w}", True),
        ("index,boss,worker,weight", "{k}0,{s},{t},{w}", True),
        ("weight,boss,worker", "{w},{s},{t}", False),
        ("ticket,boss,worker,weight", "{k}7,{s},{t},{w}", True),
        ("season,boss,worker,weight", "2019,{s},{t},{w}", True),
        ("boss,year,worker,weight", "{s},2019,{t},{w}", True),
        ("dept,boss,worker,weight", "sales,{s},{t},{w}", True),
        ("trip,to_stop,from_stop,weight", "{k},{t},{s},{w}", False),
        ("start_time,end_time,startStation,endStation,weight", "1,2,{s},{t},{w}", False),
        ("boss,worker,start,end,weight", "{s},{t},2019,2020,{w}", False),
        ("id,protein1,protein2,weight", "{k},{s},{t},{w}", False),
        ("key,u,v,weight", "0,{s},{t},{w}", False),
        ("eater,food,rank1,rank2,weight", "{s},{t},fish,animal,{w}", True),
        ("Gene A,Gene B,Id A,Id B,weight", "{s},{t},1,2,{w}", True),
    ],
)
def test_files_and_frames_choose_the_same_ends(read, header, row, is_guess):
    text = table(header, row)
    for way in (
        lambda: read(text),
        lambda: dsi.Graph(pd.read_csv(io.StringIO(text))),
        lambda: dsi.Graph(pl.read_csv(io.StringIO(text)).lazy()),
    ):
        found, said = outcome(way)
        assert (found, "source=" in said) == (ARCS, is_guess)


GRAPHML = (
    '<graphml><key id="w" attr.name="weight"/><graph edgedefault="directed">{}</graph>{}</graphml>'
)
GEXF = '<gexf><graph defaultedgetype="directed"><edges>{}</edges></graph></gexf>'
EDGE = '<edge source="a" target="b"/>'
ONE = {("a", "b"): 1}


@pytest.mark.parametrize(
    ("content", "name", "said", "expected"),
    [
        (table("", "{w} {s} {t}"), "a", "source=", ARCS),
        (table("from,to,layer,w", "{s},{t},{k},{w}"), "a", "6 relations", ARCS),
        (table("from,to,year,w", "{s},{t},201{k},{w}"), "a", "6 times", ARCS),
        (table("", "{s} {t} {{'cost': {w}}}"), "a", "weight='cost'", PLAIN),
        (table("", "{s} p{k} {t}"), "a.sif", "6 relations", PLAIN),
        ("% asym dynamic\n1 2 +1\n2 1 +1\n1 2 -1\n", "out.a", "remove", {(2, 1): 1}),
        (
            "1 2 3 4\n2 3\n3\n",
            "a",
            "adjacency list",
            dict.fromkeys([(1, 2), (1, 3), (1, 4), (2, 3)], 1),
        ),
        (",a,b,All\na,0,1,1\nb,2,0,2\nAll,2,1,3\n", "a", "totals", {("a", "b"): 1, ("b", "a"): 2}),
        (",a,b,c\na,0,1,0\nb,0,0,2\n", "a", "not square", {("a", "b"): 1, ("b", "c"): 2}),
        (GRAPHML.format(EDGE, f"<graph>{EDGE}</graph>"), "a", "2 graphs", ONE),
        (GRAPHML.format(EDGE + "<hyperedge/>", ""), "a", "hyperedges", ONE),
        (GRAPHML.format('<node id="a"/>' + EDGE, ""), "a", "not declared", ONE),
        (GEXF.format('<edge source="a" target="b" start="1"/>'), "a", "dynamic", ONE),
        (GEXF.format(EDGE + EDGE.replace("/", ' kind="x"/')), "a", "relations", {("a", "b"): 2}),
        ("graph [ directed 1 edge [ source 1 target 2 ] ] graph [ ]", "a", "2 graphs", {(1, 2): 1}),
        ("graph [ directed 1 edge [ source 1 target 2 cost 3 ] ]", "a", "'cost'", {(1, 2): 1}),
        (table("from,to,kind", "{s},{t},{w}"), "a", "kinds", PLAIN),
        (",a,b,Remarks\na,0,1,new\nb,0,0,old\n", "a", "'Remarks' holds text", ONE),
        (
            "0,NA,0,2,1\n0,0,0,0,0\n0,2,0,0,0\n0,1,0,0,0\n0,0,0,0,0\n",
            "a",
            "missing cells",
            {(0, 3): 2, (0, 4): 1, (2, 1): 2, (3, 1): 1},
        ),
        (",a,b\na,0,1\nb,inf,0\n", "a", "inf are read as no arc", ONE),
        (",a,b,c\na,0,1,0\nb,0,0,0\nd,0,0,0\n", "a", "'d' is not one column's", ONE),
        (
            "<FIRST THRU NODE> 2\n<END OF METADATA>\n1 2 97 ;\n2 3 3 ;\n",
            "a",
            r"97% of the weight.*labels > 1",
            {(1, 2): 97, (2, 3): 3},
        ),
        ("*Vertices 2\n*Arcs\n1 2 3 [1-4]\n", "a", "periods", {(1, 2): 3}),
        (zipped(**{"nodes.csv": "a\nb", "edges.csv": "a,b"}), "a", "nodes.csv'. left out", ONE),
        (saved(np.save, np.array([[4, 5, 6]])), "a", "list of arcs", {(4, 5): 6}),
    ],
    ids=short_name,
)
def test_what_is_guessed_merged_or_left_out_is_said(read, content, name, said, expected):
    with pytest.warns(UserWarning) as caught:
        assert arcs(read(content, name)) == expected
    assert any(re.search(said, str(x.message)) for x in caught)


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        (table("", "{s}::{t}::{w}"), {"delimiter": "::"}, ARCS),
        (table("", "{s}:{t}:{w}"), {"delimiter": ":"}, ARCS),
        ('"from" "to"\n"1" "a" "b"\n"2" "a" "b"\n', {}, {("a", "b"): 2}),
        (table("", "{s} {t} {{'cost': {w}, 'x': 'y, z'}}"), {"weight": "cost"}, ARCS),
        (table("#Id\tFrom gene\tTo gene", "{k}\t{s}\t{t}"), {}, PLAIN),
        (json.dumps([{"from": s, "to": t, "value": w} for s, t, w in ROWS]), {}, ARCS),
        ('{"nodes":[{"name":"a"},{"name":"b"}],"links":[{"source":0,"target":1}]}', {}, ONE),
        ('{"graph":{"nodes":{"a":{},"b":{}},"edges":[{"source":"a","target":"b"}]}}', {}, ONE),
        ("a: b\nb:\n", {"format": "adjlist"}, ONE),
        ("<END OF METADATA>\n~ x\n1 2 30 4 ;\n", {"weight": "length"}, {(1, 2): 4}),
        ("<END OF METADATA>\nOrigin 1\n1 : 0; 2 : 7.5;\n", {}, {(1, 2): 7.5}),
        (gzip.compress(tarred(**{"x/g.txt": "a b", "x/about.txt": "It is a graph."})), {}, ONE),
        (
            GRAPHML.format(
                '<edge source="a" target="b"><graph><edge source="b" target="c" directed="0"/>'
                '</graph><data key="w"> 5 </data></edge>',
                "",
            ),
            {"missing": 2},
            {("a", "b"): 5, ("b", "c"): 2, ("c", "b"): 2},
        ),
    ],
    ids=short_name,
)
@pytest.mark.filterwarnings("ignore:its nested")
def test_more_ways_to_write_arcs(read, content, options, expected):
    assert arcs(read(content, **options)) == expected


def test_progress_rises_and_ends_with_the_notes(read):
    seen = []
    read("from,to\n" + "a,b\n" * 1_200_000, callback=lambda *report: seen.append(report))
    shares = [share for share, _ in seen]
    assert len(shares) > 2 and shares == sorted(shares) and shares[-1] == 1
    assert seen[-1][1][0] == "format edgelist"
