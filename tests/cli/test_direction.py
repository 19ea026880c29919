"""The command on graphs that are not strongly connected: layers, --within, and the hints."""

import json
import re

import pandas as pd
import pytest
from matplotlib.colors import same_color
from matplotlib.figure import Figure

import dsi
from dsi._drawing.common import BOTTLENECK_COLOUR

SUPPLY = """from,to,weight
farm,mill,9
farm,dairy,4
ranch,dairy,7
mill,shop,6
mill,cafe,3
dairy,cafe,10
shop,farm,1
"""

# The broker looks like a trap in the largest component, but passes nearly all it gets to the vault.
PAYMENTS = """from,to,weight
mint,ann,10
ann,bob,50
bob,cy,50
cy,ann,50
cy,dee,30
dee,ann,20
bob,broker,40
broker,ann,1
broker,vault,39
"""


@pytest.fixture(autouse=True)
def _files(tmp_path):
    (tmp_path / "supply.csv").write_text(SUPPLY)
    (tmp_path / "payments.csv").write_text(PAYMENTS)


def test_layers_need_no_option(run):
    lines = [" ".join(line.split()) for line in run("layers", "supply.csv").splitlines()]
    assert "Weight 97.5% runs forward, 0.0% stays in a layer, 2.5% runs back" in lines
    assert "0 26.2% farm, ranch" in lines
    assert lines[-1] == "1 2 -> 0 shop -> farm"


def test_the_files_of_layers(run, tmp_path):
    outputs = ["--output", "parts.csv", "--arcs", "arcs.csv", "--plot", "layers.png"]
    document = json.loads(run("layers", "supply.csv", "--json", *outputs))
    assert document["backward"] == 1 / 40
    assert document["parts"][0] == ["farm", "ranch"]

    scored = json.loads(run("score", "supply.csv", "--parts-file", "parts.csv", "--json"))
    assert scored["assignment"] == document["assignment"]
    arcs = pd.read_csv(tmp_path / "arcs.csv")
    assert len(arcs) == 7
    assert arcs[arcs.is_bottleneck].to_numpy().tolist() == [["shop", "farm", 1, True, 2, 0]]
    assert (tmp_path / "layers.png").read_bytes().startswith(b"\x89PNG")


def test_tiny_layers_get_a_hint(run, tmp_path):
    (tmp_path / "path.txt").write_text("".join(f"{k} {k + 1}\n" for k in range(200)))
    assert "Tiny layers: 3 of 4" in run("layers", "path.txt", "-k", "4")
    assert "Tiny" not in run("layers", "path.txt", "-k", "4", "--min-balance", "0.06")


def test_the_picture_runs_downwards_and_marks_what_runs_back(tmp_path):
    graph = dsi.read_graph(tmp_path / "supply.csv")
    ax = dsi.plot.layers(graph, dsi.layers(graph), Figure().subplots())
    boxes = [text for text in ax.texts if text.get_text().startswith("Layer")]
    assert boxes[0].get_text() == "Layer 0, 2 nodes\nfarm, ranch"
    heights = [ax.transData.transform(box.get_position())[1] for box in boxes]
    assert heights == sorted(heights, reverse=True)
    assert sum(same_color(x.get_edgecolor(), BOTTLENECK_COLOUR) for x in ax.patches) == 1


def test_a_cut_of_0_says_how_the_graph_falls_apart(run):
    out = run("cut", "payments.csv")
    assert "3 strongly connected components. The largest has 5 nodes" in out
    assert "1 can reach it, 1 can be reached from it, and 0 neither" in out
    for step in ("dsi layers", "--within largest", "--largest-component", "dsi cluster"):
        assert step in out


def test_a_trap_that_is_none_in_the_whole_graph_is_exposed(run):
    out = run("cut", "payments.csv", "--largest-component", "--direction", "out")
    assert "1 node, 8.51% of the volume: broker" in out
    assert "In the whole graph this cut's value is 0.5." in out


@pytest.mark.parametrize("command", ["cut", "bottlenecks", "profile"])
def test_within_is_the_librarys(run, tmp_path, command):
    graph = dsi.read_graph(tmp_path / "payments.csv")
    (tmp_path / "nodes.csv").write_text("node\nann\nbob\ncy\n")
    for flag, nodes in [
        ("largest", ["ann", "bob", "cy", "dee", "broker"]),
        ("nodes.csv", ["ann", "bob", "cy"]),
    ]:
        document = json.loads(run(command, "payments.csv", "--within", flag, "--json"))
        first = document if command == "cut" else document["cuts"][0]
        assert first["conductance"] == dsi.min_conductance(graph, within=nodes).conductance > 0


@pytest.mark.parametrize("text", ["ann,bob, cy\n", "ann bob cy", "ann\nbob\ncy\n"])
def test_within_reads_every_name_of_a_list(run, tmp_path, text):
    (tmp_path / "nodes.txt").write_text(text)
    assert "among 3 of the 7 nodes" in run("cut", "payments.csv", "--within", "nodes.txt")


def test_a_long_name_keeps_both_its_ends(run, tmp_path):
    name = "start" + "x" * 200 + "end"
    (tmp_path / "long.csv").write_text(f"from,to\n{name},b\n")
    assert re.search(r"startx+\.\.\.x+end", run("layers", "long.csv"))


def test_within_refuses_what_it_cannot_do(run, tmp_path):
    (tmp_path / "nodes.csv").write_text("node\nann\nzed\n")
    assert "zed" in run("cut", "payments.csv", "--within", "nodes.csv", code=1)
    within = ["cut", "payments.csv", "--within", "largest"]
    assert "cannot cover --within" in run(*within, "--certificate", "x.proof", code=1)
    assert "use --method auto" in run(*within, "--method", "dsi", code=1)
    assert "leave out --largest-component" in run(*within, "--largest-component", code=2)
