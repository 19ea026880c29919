"""dsi hierarchy, dsi cluster --init, and the texts in the pictures of parts."""

import itertools
import json
import re
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import planted
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import dsi
from dsi.cli import pictures


def write_arcs(name, pairs):
    Path(name).write_text("source,target\n" + "".join(f"n{a},n{b}\n" for a, b in pairs))


def test_the_levels_are_a_tree_and_a_column_each(run):
    graph, _ = planted.nested_blocks(0, (2, 3), 20, (0.004, 0.05, 0.7))
    write_arcs("arcs.csv", zip(*graph.to_scipy().nonzero(), strict=True))
    text = run(
        "hierarchy", "arcs.csv", "-k2", "-k6", "--output", "levels.csv", "--plot", "tree.png"
    )
    titles = re.findall(r"^ *\d of \d", text, re.M)
    assert titles == [
        "0 of 2",
        *(f"  {k} of 6" for k in (0, 1, 2)),
        "1 of 2",
        *(f"  {k} of 6" for k in (3, 4, 5)),
    ]
    table = pd.read_csv("levels.csv")
    assert list(table) == ["node", "part of 2", "part of 6"]
    assert (table["part of 6"] // 3 == table["part of 2"]).all()

    document = json.loads(run("hierarchy", "arcs.csv", "--json", "-k", "6", "-k", "3"))
    assert {2, 6} <= set(document["levels"]) and list(document["assignments"]) == ["3", "6"]
    assert document["assignments"]["6"] == table["part of 6"].tolist()
    assert "Levels that stand out  2, " in run("hierarchy", "arcs.csv")
    assert "smaller parts" in run("hierarchy", "arcs.csv", "-k", "2", "-k", "100")
    assert "from 1 to the graph's 120 nodes" in run("hierarchy", "arcs.csv", "-k", "0", code=1)


@pytest.mark.parametrize("name", ["may.csv", "may.json"])
def test_the_parts_follow_an_earlier_output(run, name):
    edges = list(nx.ring_of_cliques(5, 6).edges)
    write_arcs("may-arcs.csv", edges)
    run("cluster", "may-arcs.csv", "--output", name)
    write_arcs("june-arcs.csv", [(a, b) for a, b in edges[::-1] if 3 not in (a, b)] + [(8, 99)])
    text = run("cluster", "june-arcs.csv", "--init", name, "--output", "june.csv")
    assert "29 nodes had a part before, and 1 is new; 0 changed their part" in text
    may = dsi.io.read_parts(name, dsi.read_graph("may-arcs.csv").labels)
    june = pd.read_csv("june.csv", index_col=0)["part"].to_dict()
    assert june | {"n3": may["n3"]} == may | {"n99": may["n8"]}

    assert "unknown node 'n0'; the labels look like" in run(
        "cluster", "--example", "--init", name, code=1
    )
    assert "would overwrite" in run(
        "cluster", "june-arcs.csv", "--init", name, "--output", name, code=1
    )
    assert "--phi" in run("cluster", "june-arcs.csv", "--init", name, "--phi", "0.1", code=2)


def overlapping_texts(figure):
    FigureCanvasAgg(figure).draw()
    pairs = []
    for ax in figure.axes:
        for texts in (ax.get_xticklabels(), ax.get_yticklabels(), ax.texts):
            boxes = [(x.get_text(), x.get_window_extent()) for x in texts if x.get_text()]
            pairs += [
                (a, b) for (a, p), (b, q) in itertools.combinations(boxes, 2) if p.overlaps(q)
            ]
    return pairs


@pytest.mark.parametrize("sizes", [[200] + [5] * 18, [10] * 19, [4] * 40])
def test_no_text_overprints_in_the_pictures_of_parts(rng, sizes):
    part = np.repeat(np.arange(len(sizes)), sizes)
    chances = np.where(part[:, None] == part, 0.9, 0.02)
    graph = dsi.Graph(1000.5 * (rng.random(chances.shape) < chances))
    figure = pictures.of_partition(graph, dsi.measure_partition(graph, part))
    assert overlapping_texts(figure) == []
    assert re.fullmatch(r"0, with node \d+", figure.axes[0].get_yticklabels()[0].get_text())


@pytest.mark.parametrize("inches", [(3, 2), (6.4, 4.8), (8, 12)])
def test_a_tree_is_drawn_as_deep_as_there_is_room(inches):
    ax = Figure(inches, layout="constrained").add_subplot()
    dsi.plot.hierarchy(dsi.hierarchy(nx.connected_caveman_graph(70, 5)), ax)
    assert overlapping_texts(ax.figure) == []
    assert len(ax.get_yticks()) == len(ax.patches) >= 8
