"""The dsi command."""

import dataclasses
import io
import json
import os
import signal
import subprocess
import sys

import numpy as np
import oracles
import pandas as pd
import pytest
import scipy.sparse as sp

import dsi
from dsi.cli import main

EXAMPLE = os.path.join(dsi.__path__[0], "data", "harbour.csv")
HARBOUR = {"Quay", "Shipyard", "Lighthouse", "Fish Hall"}


def test_the_summary(run):
    out = run("cut", "--example")
    assert f"{1 / 79:.6g} (proved optimal)" in out
    assert "1 leaves the smaller side, 12 enters it" in out
    assert "Quay -> Cathedral (1)" in out


def test_json_has_the_fields_of_cut(run):
    document = json.loads(run("cut", "--example", "--json", "--method", "dsi"))
    assert set(document) == {"format_version", *(x.name for x in dataclasses.fields(dsi.Cut))}
    assert set(document["nodes"]) == HARBOUR
    assert document["conductance"] == 1 / 79


def test_hints(run, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"a b\nb a\nb c\n")))
    assert "add --largest-component" in run("cut", "-")
    (tmp_path / "g.csv").write_text("from,to,w\na,b,999\nb,a,999\nb,c,9\nc,b,1\n")
    assert "add --min-balance" in run("cut", "g.csv")


@pytest.mark.parametrize("direction", ["both", "out", "in"])
@pytest.mark.parametrize("nodes", [["Quay"], ["Market", "Station", "Park", "Cathedral", "Quay"]])
def test_score_is_conductance(run, direction, nodes):
    graph = dsi.read_graph(EXAMPLE)
    document = json.loads(run("score", "--example", "--direction", direction, *nodes, "--json"))
    assert document["conductance"] == dsi.conductance(graph, nodes, direction=direction)

    del document["format_version"]
    document["mask"] = np.array(document["mask"])
    document["nodes"] = np.array(document["nodes"])
    cut = dsi.Cut(**document)
    oracles.check_cut(cut, graph.to_scipy().toarray(), direction=cut.direction)


def test_profile(run, tmp_path):
    cuts = json.loads(run("profile", "--example", "--balances", "0", "0.4", "--json"))["cuts"]
    assert [(x["min_balance"], x["conductance"]) for x in cuts] == [(0, 1 / 79), (0.4, 8 / 98)]

    assert "not proved" not in run("profile", "--example", "--method", "exact", "--plot", "p.svg")
    assert (tmp_path / "p.svg").stat().st_size > 0


def test_info(run):
    assert "9 nodes, 20 arcs, directed" in run("info", "--example")


def test_seed_node(run):
    local = json.loads(run("cut", "--example", "--seed-node", "Quay", "--json"))
    assert set(local["nodes"]) == HARBOUR


def test_a_hypergraph(run, tmp_path):
    (tmp_path / "h.hgr").write_text("3 6\n1 2 3\n3 4\n4 5 6\n")
    assert "0.25 (proved optimal)" in run("cut", "h.hgr", "--plot", "h.png")
    assert "3 hyperedges" in run("info", "h.hgr")


@pytest.mark.parametrize("name", ["sides.csv", "sides.json"])
def test_output_is_safe_and_reads_back(run, tmp_path, name):
    (tmp_path / "g.csv").write_text(
        "from,to,w\n=1+1,@é,5\n@é,=1+1,5\n@é,'c,1\n'c,$\\x$,9\n$\\x$,=1+1,9\n$\\x$,'c,9\n", "utf-8"
    )
    best = json.loads(run("cut", "g.csv", "--output", name, "--plot", "p.svg", "--json"))
    again = json.loads(run("score", "g.csv", "--nodes-file", name, "--json"))
    assert again["nodes"] == best["nodes"] == ["=1+1", "@é"]
    assert {path.name for path in tmp_path.iterdir()} == {"g.csv", name, "p.svg"}
    if name.endswith("csv"):
        assert "\n'=1+1,smaller\n'@é,smaller\n" in (tmp_path / name).read_text("utf-8")


def test_a_failed_write_keeps_the_old_file(run, tmp_path, monkeypatch):
    def full(_):
        raise OSError("no space left")

    (tmp_path / "out.csv").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    assert "no space" in run("cut", "--example", "--output", "out.csv", code=1)
    assert [(x.name, x.read_text()) for x in tmp_path.iterdir()] == [("out.csv", "old")]


@pytest.mark.parametrize(
    ("args", "code", "cause"),
    [
        ("cut", 2, "FILE or --example"),
        ("cut --example --seed-node Quay --effort fast", 2, "does not take --effort"),
        ("cut --example --colour", 2, "unrecognised"),
        ("score --example", 2, "give the set"),
        ("cut absent.csv", 1, "absent.csv: No such file"),
        ("cut g.csv", 1, "pass --missing 1 or --missing 0, or --no-weights"),
        ("cut g.csv --output g.csv", 1, "overwrite the input"),
        ("cut --example --output x.xls", 1, ".csv or .json"),
        ("cut --example --output no/x.csv", 1, "cannot write"),
        ("cut --example --min-balance 0.7", 1, "--min-balance must be from 0 to 0.5"),
        ("score --example Atlantis", 1, "unknown node 'Atlantis'"),
    ],
)
def test_mistakes(run, tmp_path, args, code, cause):
    (tmp_path / "g.csv").write_text("from,to,weight\na,b,1\nb,a,\n")
    assert cause in run(*args.split(), code=code)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
@pytest.mark.parametrize("name", ["cut", "profile"])
def test_progress_on_a_terminal_and_ctrl_c(tmp_path, name):
    import pty

    sp.save_npz(tmp_path / "g.npz", dsi.dsbm(200, 0.2, 0.2, 0.4).to_scipy())
    terminal, stderr = pty.openpty()
    command = [sys.executable, "-Pm", "dsi", name, tmp_path / "g.npz", "--method=exact", "--json"]
    with subprocess.Popen(
        [*command, "--time-limit=60"], stdout=subprocess.PIPE, stderr=stderr
    ) as dsi_cut:
        os.close(stderr)
        shown = b""
        while b"gap" not in shown:
            shown += os.read(terminal, 200)
        dsi_cut.send_signal(signal.SIGINT)
        document = json.load(dsi_cut.stdout)
    os.close(terminal)
    if name == "profile":
        assert document["cuts"][0]["min_balance"] == 0
        document = document["cuts"][0]
    assert dsi_cut.returncode == 130
    assert document["status"] == "stopped"
    assert 0 < document["lower_bound"] < document["conductance"] < 0.25


@pytest.mark.parametrize("name", ["parts.csv", "parts.json"])
def test_cluster_and_scoring_its_parts(run, name):
    saving = ["--output", name, "--plot", "parts.png"]
    found = json.loads(run("cluster", "--example", "-k", "3", "--pin", "Quay=2", "--json", *saving))
    assert "Quay" in found["parts"][2]
    assert found["format_version"] == 1

    scored = json.loads(run("score", "--example", "--parts-file", name, "--json"))
    assert scored == found | {"status": "finished"}


def test_thresholds(run):
    assert "no bottleneck below 0.05 in 100.0%" in run("cluster", "--example", "--phi", "0.05")
    assert "no cut is below it" in run("cut", "--example", "--threshold", "0.01")


def test_a_list_of_arcs_as_a_chain(run):
    assert json.loads(run("cut", "--example", "--markov", "--json"))["volume"] <= 0.5


def test_chains_from_files(tmp_path, capsys):
    def said(content, *flags):
        (tmp_path / "p.csv").write_text(content)
        code = main(["cut", str(tmp_path / "p.csv"), "--json", *flags])
        out, err = capsys.readouterr()
        return err if code else (json.loads(out)["conductance"], err)

    assert "pass --markov" in said("-3,3\n1,-1\n")
    assert said("-3,3\n1,-1\n", "--markov") == (pytest.approx(3), "")
    counts = ",a,b,c,d,e\na,0,1,1,0,0\nb,1,0,1,1,0\nc,1,1,0,0,0\nd,0,0,0,3,1\ne,0,0,0,1,1\n"
    assert "Pass --closed-class" in said(counts, "--markov")
    assert said(counts, "--markov", "--closed-class") == (pytest.approx(1 / 2), "")
    assert "transient" in said(counts, "--markov", "--largest-component")[1]


def test_bottlenecks_and_their_arcs(run):
    out = run("bottlenecks", "--example", "-n", "3", "--arcs", "a.csv", "--output", "sides.csv")
    assert "2. Conductance   0.0816327 (proved optimal)" in out
    assert "No further" not in out
    cuts = json.loads(run("bottlenecks", "--example", "-n", "3", "--json"))["cuts"]
    weights = pd.read_csv("a.csv").query("is_bottleneck").groupby("cut").weight.sum()
    assert weights.tolist() == [x["cut_" + x["direction"]] for x in cuts] == [1, 8, 12]
    assert set(pd.read_csv("sides.csv").query("`side of 1` == 'smaller'").node) == HARBOUR
    assert "No further bottleneck" in run("bottlenecks", "--example", "-n", "99", "--plot", "b.svg")
    assert "--count must be at least 1" in run("bottlenecks", "--example", "-n", "0", code=1)


def test_node_weights(run, tmp_path):
    (tmp_path / "g.txt").write_text("a b\na c\nb c\nc d\n")
    out = run("cut", "g.txt")
    assert "add --undirected" in out
    assert "--largest-component" not in out
    command = ["cut", "g.txt", "--undirected", "--node-weights"]
    assert run(*command, "ones", "--plot", "c.svg").startswith("Edge expansion  1 ")
    assert "Edge expansion 1" in (tmp_path / "c.svg").read_text()
    for last, code, words in [
        ("d,8", 0, "Weighted edge expansion  0.25 "),
        ("", 1, "no value for node 'd'; give every node one"),
        ("d,-1", 1, "line 5: a node weight must be a number from 0 up"),
    ]:
        (tmp_path / "w.csv").write_text(f"node,weight\na,1\nb,1\nc,2\n{last}")
        assert words in run(*command, "w.csv", code=code)
    assert "leave out --node-weights" in run(*command, "ones", "--markov", code=2)


def test_a_certificate_and_its_verdict(run):
    assert "proved optimal" in run("cut", "--example", "--certificate", "p", "--direction", "out")
    out = run("verify", "--example", "p")
    assert "= 1/79" in out
    assert "the cut is optimal" in out
    assert "direction='out'" in out
    assert json.loads(run("verify", "--example", "p", "--json"))["lower_bound"] == "1/79"
    assert "is not verified" in run("verify", EXAMPLE, "--undirected", "p", code=1)
    assert "needs --method exact" in run(
        "cut", "--example", "--certificate", "p", "--method", "auto", code=1
    )
    assert "overwrite the input" in run("cut", "p", "--certificate", "p", code=1)
