"""The checker accepts what the solver proves, and never a false claim."""

import itertools
import os
import tracemalloc
import zlib
from fractions import Fraction
from pathlib import Path

import networkx as nx
import numpy as np
import oracles
import pytest
import scipy.sparse as sp
from certificates import PROVERS, Parts, certify
from hypergraphs import hypergraphs
from questions import CASES, from_a_poor_cut, questions
from searches import finish

import dsi
from dsi._api.certificate import certifying
from dsi._bounds import evidence
from dsi._bounds.presets import DEFAULT
from dsi._bounds.routing import district, roots
from dsi._cuts.start import new_search
from dsi._model.cuttable import model_of
from dsi._model.problem import Problem
from dsi.cli import main

FUZZ_CASES = int(os.environ.get("DSI_FUZZ_CASES", "40"))

pytestmark = pytest.mark.filterwarnings("ignore:the graph is not")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "proof"


def check_verdict(verdict, cut, optimum):
    assert cut.lower_bound * (1 - 1e-9) <= verdict.lower_bound <= optimum * (1 + Fraction(1e-13))
    assert float(verdict.conductance) == pytest.approx(cut.conductance, 1e-12, 0)
    assert verdict.optimal == cut.optimal


def test_every_kind_of_question(path):
    for _, graph, asked, check in questions(10, CASES // 2):
        cut = dsi.min_conductance(graph, method="exact", certificate=path, **asked)
        verdict = dsi.verify(graph, path)
        check_verdict(verdict, cut, check.keywords["optimum"])
        assert (verdict.optimal, verdict.direction, verdict.min_balance) == (True, *asked.values())


@pytest.mark.parametrize("prover", PROVERS)
def test_each_bound_alone(path, prover):
    for rng, graph, asked, check in questions(11, CASES // 5):
        search = from_a_poor_cut(graph, asked, rng)
        if search.best.cut.leaving > 0:
            cut = certify(prover, search, graph, path)
            check_verdict(dsi.verify(graph, path), cut, check.keywords["optimum"])


def test_forests(path, monkeypatch):
    monkeypatch.setattr(roots, "choices_of_roots", lambda *_: [roots.Roots(1, 2, is_forest=True)])
    test_each_bound_alone(path, "routing")


def test_hypergraphs(rng, path):
    provers = itertools.cycle(["rising flows", "rising quadratics", "routing"])
    for graph, sets, out, into, vol in hypergraphs(rng, CASES // 3):
        direction = str(rng.choice(["both", "out", "in"]))
        search = new_search(Problem.ask(model_of(graph), direction))
        if search.best.cut.leaving > 0:
            cut = certify(next(provers), search, graph, path)
        else:
            cut = dsi.min_conductance(graph, method="exact", direction=direction, certificate=path)
        optimum = oracles.least_ratio(out, into, vol, sets, direction)
        check_verdict(dsi.verify(graph, path), cut, optimum)


@pytest.mark.parametrize("directed", [False, True])
def test_a_routed_core_proves_a_pocket(path, directed):
    a = np.pad(nx.to_numpy_array(nx.random_regular_graph(6, 200, 0)), (0, 5))
    a[200:, 200:], a[0, 200], a[200, 0] = 1 - np.eye(5), 1, 1 + directed
    graph = dsi.Graph(a, directed=directed)
    search = new_search(Problem.ask(model_of(graph)))
    search.best.keep(search.problem.assess((np.arange(205) >= 200).view(np.uint8)))
    assert certify("long routing", search, graph, path).optimal
    verdict = dsi.verify(graph, path)
    assert verdict.lower_bound == verdict.conductance == Fraction(1, 43 if directed else 21)


@pytest.mark.parametrize("directed", [False, True])
def test_the_spectral_bound(rng, path, directed):
    a = (rng.random((500, 500)) < 0.03) * 1.0
    graph = dsi.Graph(a if directed else np.maximum(a, a.T), directed=directed)
    cut = dsi.min_conductance(graph, method="exact", effort="fast", gap=0.6, certificate=path)
    assert Parts.read(path).header["proof"] == "trees"
    assert dsi.verify(graph, path).lower_bound == cut.lower_bound >= 0.4 * cut.conductance


@pytest.mark.parametrize("directed", [False, True])
def test_a_district(rng, path, directed):
    preset = DEFAULT.but("district", least_difficulty=0)
    a = (rng.random((300, 300)) < 0.1) * rng.uniform(1, 2, (300, 300))
    graph = dsi.Graph(a if directed else a + a.T, directed=directed)
    search = new_search(Problem.ask(model_of(graph)))
    search.best.keep(search.problem.assess((np.arange(300) < 150).view(np.uint8)))
    with certifying(graph, search.best, path):
        cut = finish(search, graph, lambda x: district.route_in_a_district(x, preset))
    assert 0 < Parts.read(path).integers[300:600].sum() < 150
    assert dsi.verify(graph, path).lower_bound == cut.lower_bound > 0


@pytest.mark.parametrize(("weight", "volume"), [(1e200, 1e150), (1e-200, 1), (1, 1e-250)])
@pytest.mark.parametrize("prover", ["flows", "thinned", "routing"])
def test_any_scale(rng, path, prover, weight, volume):
    a, vol = oracles.random_matrix(rng, 9, weights="real") * weight, rng.uniform(1, 2, 9) * volume
    graph = dsi.Graph(a, node_weights=vol)
    cut = certify(prover, new_search(Problem.ask(model_of(graph))), graph, path)
    check_verdict(dsi.verify(graph, path), cut, oracles.brute_force(a, vol=vol))


def changed(values, rng):
    values, place = values.copy(), rng.integers(len(values))
    if values.dtype.kind == "u":
        values[place] = rng.choice([rng.integers(8), rng.choice(values)])
    else:
        values[place:][: rng.choice([1, len(values)])] *= rng.choice([-1, 0, 0.5, 1.01, 2, 1e6])
    return np.delete(values, place) if rng.random() < 0.1 else values


def forge(parts, a, vol, directed, rng):
    """Changes the question or the graph, and makes the header's claim fit the cut again."""
    header, a, vol = parts.header, a.copy(), None if vol is None else vol.copy()
    what = rng.choice(["arc", "volume", "direction", "balance", "cut", "bound"])
    if what == "arc":
        a[tuple(rng.choice(np.argwhere(a)))] *= rng.choice([0, 0.5, 1 - 2.0**-20])
        a = a if directed else np.minimum(a, a.T)
    elif what == "volume" and vol is not None:
        vol[rng.integers(len(a))] += 1
    elif what in ("direction", "balance"):
        header |= {"direction": "both"} if what == "direction" else {"min_balance": 0.0}
    elif what == "cut":
        parts.integers[rng.integers(len(a))] ^= 1
    with np.errstate(all="ignore"):
        value = oracles.phi(a, parts.integers[: len(a)] == 1, directed, header["direction"], vol)
    header["conductance"] = value
    if what in ("cut", "bound") and value < np.inf:
        header["lower_bound"] = (value * rng.choice([1 - 1e-11, 0.99])).as_integer_ratio()
    return a, vol


@pytest.mark.parametrize("prover", ["flows", "quadratics", "thinned", "enumeration", "routing"])
def test_no_change_makes_it_accept_a_false_claim(path, prover):
    false_claims = accepted = 0
    for rng, graph, asked, check in questions(12, CASES // 5):
        search = from_a_poor_cut(graph, asked, rng)
        if search.best.cut.leaving == 0:
            continue
        certify(prover, search, graph, path)
        directed, forged = graph.directed, path.with_name("forged")
        for _ in range(12):
            parts = Parts.read(path)
            a, vol = forge(parts, check.keywords["a"], check.keywords["vol"], directed, rng)
            stream = rng.choice(["integers", "numbers", "trees"])
            if len(values := getattr(parts, stream)) and rng.random() < 0.7:
                setattr(parts, stream, changed(values, rng))
            parts.write(forged)
            if not a.any():
                continue
            header = parts.header
            optimum = oracles.brute_force(
                a, directed, header["direction"], header["min_balance"], vol
            )
            is_false = optimum is None or Fraction(*header["lower_bound"]) > optimum * (1 + 1e-13)
            false_claims += is_false
            try:
                dsi.verify(dsi.Graph(a, directed=directed, node_weights=vol), forged)
            except ValueError:
                continue
            accepted += 1
            assert not is_false
    assert false_claims > CASES / 10 and accepted > CASES / 10


@pytest.mark.parametrize("prover", ["thinned", "routing"])
def test_a_damaged_file_is_refused_or_still_true(rng, path, prover):
    a = oracles.random_matrix(rng, 8, weights="whole")
    graph, optimum = dsi.Graph(a, directed=True), oracles.brute_force(a)
    certify(prover, new_search(Problem.ask(model_of(graph))), graph, path)
    content, header, refused = path.read_bytes(), Parts.read(path).header, 0
    odd = [None, -1, 0, 1e999, "x", [], {}, [1, 0], [1, 10**4000], [10**30] * 3, [-8, 8, 8], True]
    for k in range(FUZZ_CASES * 2):
        path.write_bytes(content)
        parts, place = Parts.read(path), rng.integers(len(content))
        if k % 4 == 0:
            path.write_bytes(
                content[:place] + rng.bytes(k % 3) + content[place + 1 :] * (k % 5 > 0)
            )
        elif k % 4 == 1:
            name = rng.choice(list(header))
            parts.write(path, **{name: odd[rng.integers(len(odd))]})
        else:
            parts.integers[rng.integers(len(parts.integers))] = rng.choice([2**32 - 1, 2**31, 99])
            parts.numbers[rng.integers(len(parts.numbers))] = rng.choice([np.nan, np.inf, 1e308, 1])
            parts.write(path)
        try:
            assert dsi.verify(graph, path).lower_bound <= optimum
        except ValueError as error:
            refused += "is not verified" in str(error)
    assert refused > FUZZ_CASES


def test_refusals_name_their_cause(path):
    graph = oracles.grid(3)
    dsi.min_conductance(graph, method="exact", certificate=path)
    parts, other = Parts.read(path), path.with_name("other")
    for cause, wrong in {
        "another undirected graph of 9 nodes, without node weights": oracles.grid(4),
        "without node weights": dsi.Graph(graph, node_weights=graph.volumes),
        "its cut": dsi.Graph(graph.to_scipy() + 9.0 * sp.eye(9), directed=False),
    }.items():
        with pytest.raises(ValueError, match=f"{cause}.*cut it again"):
            dsi.verify(wrong, path)
    bomb = b'dsi certificate 1\n{"bytes": [8, 0, 0]}\n' + zlib.compress(bytes(10**7))
    for cause, content in {
        "no dsi certificate": b"\x80\x04",
        "certificate 1": path.read_bytes().replace(b"certificate 1", b"certificate 2"),
        "cut off": path.read_bytes()[:-5],
        "too long": bomb,
        "damaged": b"dsi certificate 1\n" + b"[" * 10**6,
    }.items():
        other.write_bytes(content)
        with pytest.raises(ValueError, match=cause):
            dsi.verify(graph, other)
    parts.write(other, bytes=[2**40, 0, 0])
    with pytest.raises(ValueError, match="512 MiB"):
        dsi.verify(graph, other)
    with pytest.raises(ValueError, match="needs method='exact'"):
        dsi.min_conductance(graph, certificate=path)
    with pytest.raises(ValueError, match="cannot write"):
        dsi.min_conductance(graph, method="exact", certificate=path / "x", callback=pytest.fail)
    with pytest.raises(TypeError, match="the name of a file"):
        dsi.min_conductance(graph, method="exact", certificate=True)


@pytest.mark.parametrize("ending", [StopIteration, KeyboardInterrupt, RuntimeError])
def test_a_run_that_is_ended_leaves_its_bound(path, ending):
    graph, bounds = oracles.grid(30), [0]

    def until_half(cut):
        bounds.append(cut.lower_bound)
        if cut.lower_bound > cut.conductance / 2:
            raise ending

    try:
        dsi.min_conductance(graph, method="exact", callback=until_half, certificate=path)
    except (KeyboardInterrupt, RuntimeError) as error:
        assert type(error) is ending
    verdict = dsi.verify(graph, path)
    assert (verdict.lower_bound, verdict.optimal) == (bounds[-1], False)
    assert verdict.conductance == Fraction(30, 1740)


def test_the_user_is_told_of_a_proof_that_is_too_large(path, monkeypatch):
    monkeypatch.setattr(evidence, "MAX_BYTES", 5000)
    monkeypatch.setattr("dsi._bounds.branching.transcript.Transcript.is_full", True)
    graph = oracles.grid(12)
    with pytest.warns(dsi.CertificateWarning, match="% below the one that was proved") as caught:
        cut = dsi.min_conductance(graph, method="exact", gap=0.1, certificate=path)
    shown = float(dsi.verify(graph, path).lower_bound)
    assert 0 < shown < cut.lower_bound and f"of {shown:.6g}," in str(caught[0].message)


def test_workers_change_no_byte(rng, path):
    graph, contents = dsi.Graph(rng.lognormal(0, 0.5, (22, 22))), set()
    for workers in (1, 2):
        dsi.min_conductance(graph, method="exact", workers=workers, certificate=path)
        contents.add(path.read_bytes())
    assert len(contents) == 1 and dsi.verify(graph, path).optimal


def test_a_chain_in_which_one_state_has_half_the_mass(rng, path):
    """Its stationary vector is rounded, so the state may be a hair heavier than all the others."""
    for _ in range(60):
        flows = rng.integers(1, 9, (4, 4)) * 1.0
        flows += flows.T
        flows[0, 0] = 0
        flows[0, 0] = flows[1:].sum() - flows[0].sum()
        chain = dsi.Graph.from_markov(flows / flows.sum(1, keepdims=True))
        direction = str(rng.choice(["both", "out", "in"]))
        dsi.min_conductance(chain, method="exact", direction=direction, certificate=path)
        assert dsi.verify(chain, path).optimal


@pytest.mark.parametrize("bound", [["1e-8000000"], ["1", "2"], [0.5, 1], [1, 0], [-1, 2], "1/2"])
def test_a_bound_must_be_two_whole_numbers(path, bound):
    dsi.min_conductance(oracles.grid(3), method="exact", certificate=path)
    Parts.read(path).write(path, lower_bound=bound)
    with pytest.raises(ValueError, match="'lower_bound' of its header is damaged"):
        dsi.verify(oracles.grid(3), path)


def test_a_tree_that_branches_without_end_is_refused(path):
    dsi.min_conductance(oracles.grid(3), method="exact", certificate=path)
    parts = Parts.read(path)
    parts.integers = np.append(parts.integers[:9], np.full(10**4, 7)).astype("<u4")
    parts.write(path)
    with pytest.raises(ValueError, match="too deep"):
        dsi.verify(oracles.grid(3), path)


def test_a_small_file_takes_little_memory_whatever_it_declares(path):
    dsi.min_conductance(oracles.grid(3), method="exact", certificate=path)
    Parts.read(path).write(path, bytes=[2**28, 0, 0])
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match="cut off"):
            dsi.verify(oracles.grid(3), path)
        assert tracemalloc.get_traced_memory()[1] < 2**20
    finally:
        tracemalloc.stop()


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="there are no named pipes here")
def test_a_pipe_is_not_replaced(path):
    os.mkfifo(path)
    with pytest.raises(ValueError, match="a pipe or a device"):
        dsi.min_conductance(oracles.grid(3), method="exact", certificate=path, callback=pytest.fail)
    with pytest.raises(ValueError, match="a pipe or a device"):
        dsi.io.write_atomically(path, b"")
    assert path.is_fifo()


def test_a_locked_file_is_named_and_costs_no_answer(path, monkeypatch, capsys):
    def denied(draft, target):
        raise PermissionError(13, "Access is denied", os.fspath(draft))

    monkeypatch.setattr(Path, "replace", denied)
    with pytest.raises(PermissionError) as caught:
        dsi.min_conductance(oracles.grid(3), method="exact", certificate=path)
    assert caught.value.filename == str(path)
    assert caught.value.cut.optimal

    assert main(["cut", "--example", "--certificate", str(path)]) == 1
    printed = capsys.readouterr()
    assert "proved optimal" in printed.out
    assert f"{path}: Access is denied" in printed.err
