"""Messages keep their options as data, so the command spells those and rewrites nothing else."""

import ast
import string
import warnings
from pathlib import Path

import numpy as np
import pytest

import dsi
from dsi._model.checks import warn

PACKAGE = Path(dsi.__path__[0])
LIKE_OPTIONS = ["weight=False", "min_balance", "directed=True", "method='exact'", "{}", "{0!r}"]


@pytest.mark.parametrize("label", LIKE_OPTIONS)
def test_a_label_comes_through_unchanged(run, label):
    assert f"unknown node {label!r};" in run("score", "--example", label, code=1)
    pinning = run("cluster", "--example", "-k", "2", "--pin", f"{label}=7", code=1)
    assert f"{label!r} is pinned to 7" in pinning


@pytest.mark.parametrize("name", ["min_balance.csv", "weight=False.csv", "{}.csv"])
def test_a_file_name_comes_through_unchanged_beside_a_flag(run, tmp_path, name):
    assert f"error: {name}: No such file" in run("cut", name, code=1)

    (tmp_path / name).write_text("0,2,1\n1,0,1\n1,1,0\n")
    said = run("cut", name, "--format", "matrix", "--undirected", code=1)
    assert f"error: {name}: --undirected needs a symmetric matrix" in said
    assert f"error: {name} is not verified" in run("verify", "--example", name, code=1)


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("cluster -k 30", "-k 30 is more than the graph's 9 nodes; lower -k"),
        ("cluster -k 3 --min-balance 0.4", "lower --min-balance to 1 / 3"),
        ("cluster -k 3 --max-balance 0.1", "raise --max-balance to 1 / 3"),
        (
            "cluster --max-balance 0.1",
            "9 parts of at most 0.1 hold too little; raise --max-balance",
        ),
        ("cluster --phi 0", "--phi must be above 0"),
        ("cut --seed-node Quay --max-volume 1", "raise --max-volume"),
        ("cut --method sweep --gap 0.1", "no --gap or --threshold; use --method exact"),
        ("cut --closed-class", "--closed-class is for chains; pass --markov too"),
        ("cut --format pajek --source a", "--source and --target are for edge lists"),
        ('cut --delimiter "', "--delimiter must be text"),
    ],
)
def test_options_are_spelt_as_flags(run, command, words):
    assert words in run(*command.split(), "--example", code=1)


def message_calls():
    """Each call of Message in the package, with its place."""
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Call) and ast.unparse(node.func) == "Message":
                yield f"{path}:{node.lineno}", node


def test_every_template_is_a_literal_with_a_field_for_each_value():
    calls = list(message_calls())
    assert calls
    for place, call in calls:
        template, *values = call.args
        assert isinstance(template, ast.Constant), place
        assert not any(isinstance(value, ast.Starred) for value in values), place
        pieces = string.Formatter().parse(template.value)
        fields = [field for _, field, _, _ in pieces if field is not None]
        assert len(fields) == len(values), place


@pytest.mark.parametrize(("entry", "has_hint"), [(-1e-17, True), (np.nan, False)])
def test_only_a_negative_chance_is_put_down_to_rounding(entry, has_hint):
    # The label must not be mistaken for the cause.
    source = ["negative", "b", "b"]
    target = ["b", "negative", "c"]
    networkx = pytest.importorskip("networkx")
    chain = networkx.DiGraph()
    chain.add_weighted_edges_from(zip(source, target, [entry, 1, 1], strict=True))
    with pytest.raises(ValueError, match="must be finite and at least 0") as caught:
        dsi.Graph.from_markov(chain)
    assert ("clip them at 0" in str(caught.value)) == has_hint


def test_a_negative_cell_of_a_frame_is_put_down_to_rounding_too():
    pandas = pytest.importorskip("pandas")
    chain = pandas.DataFrame([[1, -1e-17], [0.5, 0.5]], index=["a", "b"], columns=["a", "b"])
    with pytest.raises(ValueError, match=r"is negative.*clip them at 0"):
        dsi.Graph.from_markov(chain)


CAUSES = {
    dsi.InputWarning: lambda: dsi.Graph([[0, 1], [1, 0]]),
    dsi.DisconnectedWarning: lambda: dsi.min_conductance([[0, 1], [0, 0]]),
    dsi.ClusterWarning: lambda: dsi.cluster(dsi.Graph(np.ones((12, 12)), directed=False)),
    # The real cause needs a proof of many megabytes; tests/bounds lowers that limit.
    dsi.CertificateWarning: lambda: warn("the proof is too large", dsi.CertificateWarning),
}


def test_every_class_of_warning_has_a_cause_here():
    assert set(CAUSES) == set(dsi.DsiWarning.__subclasses__())


@pytest.mark.parametrize("ignored", CAUSES)
def test_each_class_of_warning_can_be_filtered_alone(ignored):
    with warnings.catch_warnings(record=True, action="always") as caught:
        warnings.simplefilter("ignore", ignored)
        for cause in CAUSES.values():
            cause()
    others = [category for category in CAUSES if category is not ignored]
    assert [warning.category for warning in caught] == others
