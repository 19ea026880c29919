"""What users stored with a release must open in every later one. Never regenerate the files."""

import json
import pickle
from pathlib import Path

import numpy as np

import dsi
from dsi.cli import main


def test_pickles_of_version_1_0():
    graph, hypergraph, cut = pickle.loads(
        Path(__file__).with_name("stored-1.0.pickle").read_bytes()
    )
    assert graph.labels.tolist() == [*"abc"]
    assert graph.to_scipy().toarray().tolist() == [[0, 2, 0], [0, 0, 3], [1, 0, 4]]
    assert dsi.conductance(graph, ["a"]) == 1 / 2
    assert dsi.conductance(hypergraph, [3], direction="in") == 2 / 3
    assert (cut.conductance, cut.nodes.tolist(), cut.optimal) == (1 / 2, ["a"], True)
    assert cut.to_dict()["mask"] == [True, False, False]


def test_pickles_of_partitions():
    found = pickle.loads(Path(__file__).with_name("stored-partition-1.pickle").read_bytes())
    assert found.to_dict() == {
        "format_version": 1,
        "assignment": [0, 0, 1],
        "parts": [["a", "b"], ["c"]],
        "ncut": 1 / 5 + 1,
        "conductances": [0, 0],
        "volumes": [5, 1],
        "flow": [[0, 0, 2], [0, 1, 1]],
        "lower_bounds": [found.lower_bounds[0], None],
        "status": "finished",
    }
    assert 0.1 <= found.lower_bounds[0] <= 1 / 2


def test_files_of_version_1_1(capsys):
    here = Path(__file__).parent
    chain, hypergraph, cut, parts = pickle.loads((here / "stored-1.1.pickle").read_bytes())
    assert chain.to_scipy().toarray().tolist() == [[3 / 8, 1 / 8], [1 / 8, 3 / 8]]
    assert dsi.min_conductance(chain).conductance == 1 / 4
    assert dsi.conductance(hypergraph, ["a"]) == 1
    assert (cut.conductance, cut.lower_bound, cut.status) == (1 / 20, 1 / 40, "finished")
    assert np.count_nonzero(cut.mask) == 20
    assert [x.tolist() for x in parts.parts] == [["a", "b"], ["c", "d"]]
    assert parts.flow.toarray().tolist() == [[10, 1], [2, 12]]
    for option, name, field in (
        ("--nodes-file", "stored-cut-1.1.json", "conductance"),
        ("--parts-file", "stored-parts-1.1.json", "ncut"),
    ):
        stored = json.loads((here / name).read_text())
        for path in (here / name, (here / name).with_suffix(".csv")):
            assert main(["score", "--example", option, str(path), "--json"]) == 0
            scored = json.loads(capsys.readouterr().out)
            assert scored[field] == stored[field] and scored.keys() == stored.keys() - {"labels"}


def test_certificates_of_version_1_2():
    here = Path(__file__).parent
    graphs, _, _ = pickle.loads((here / "stored-1.2.pickle").read_bytes())
    verdicts = {x: dsi.verify(graphs[x], here / f"stored-1.2-{x}.proof") for x in graphs}
    assert {name: (str(x.conductance), x.optimal) for name, x in verdicts.items()} == {
        "quadratics": ("34/303", True),
        "hypergraph": ("2/3", True),
        "routing": ("1/43", True),
        "mirrored": ("1/21", True),
        "detours": ("7/60", False),
    }
    assert (verdicts["quadratics"].direction, verdicts["quadratics"].min_balance) == ("out", 0.25)
    assert verdicts["detours"].lower_bound > 1 / 20
    assert main(["verify", "--example", str(here / "stored-1.2-example.proof")]) == 0


def test_files_of_version_1_2(capsys):
    here = Path(__file__).parent
    _, cuts, parts = pickle.loads((here / "stored-1.2.pickle").read_bytes())
    assert [(x.nodes.tolist(), x.cut_out) for x in cuts] == [(["a", "b"], 1), (["d", "e"], 2)]
    assert parts.scores["clear_parts"].tolist() == [0, 2, 1, 1, 1, 0] and parts.ncut == 2 / 13
    assert main(["bottlenecks", "--example", "-n", "2", "--json"]) == 0
    stored = json.loads((here / "stored-bottlenecks-1.2.json").read_text())
    for old, new in zip(stored["cuts"], json.loads(capsys.readouterr().out)["cuts"], strict=True):
        assert old | {"history": None} == {key: new[key] for key in old} | {"history": None}
    assert dsi.read_graph(here / "stored-arcs-1.2.csv").to_scipy().sum() == 43


def test_files_of_version_1_3(capsys):
    here = Path(__file__).parent
    tree, layers = pickle.loads((here / "stored-1.3.pickle").read_bytes())
    assert (tree.levels, tree.status, tree.conductances[-1]) == ([2], "finished", 1 / 51)
    assert [x.tolist() for x in tree.partition(3).parts] == [["a"], ["b", "c"], ["d", "e", "f"]]
    assert tree.partition(2).flow.toarray().tolist() == [[24, 1], [2, 30]]
    assert [x.tolist() for x in layers.parts] == [["a"], ["b", "c"], ["d"]] and layers.backward == 0

    stored = json.loads((here / "stored-hierarchy-1.3.json").read_text())
    assert main(["hierarchy", "--example", "--json"]) == 0
    assert json.loads(capsys.readouterr().out).keys() >= stored.keys()
    table = np.loadtxt(
        here / "stored-hierarchy-1.3.csv", int, delimiter=",", skiprows=1, usecols=(1, 2)
    )
    assert table.T.tolist() == list(stored["assignments"].values())


def test_the_public_names():
    assert set(dsi.__all__) >= {
        *("Cut", "Graph", "Hypergraph", "conductance", "continuous", "dsbm", "improve"),
        *(
            "local_cut",
            "min_conductance",
            "plot",
            "profile",
            "read_graph",
            "submodular",
            "sweep_cut",
        ),
        *("Partition", "cluster", "decompose", "measure_cut", "measure_partition"),
        *("BALANCES", "Verdict", "bottlenecks", "crossing_arcs", "io", "memberships", "verify"),
        *("DsiWarning", "Hierarchy", "hierarchy", "layers", "messages"),
    }
