"""The checker accepts what the solver proves, and never a false claim."""

import ast
import itertools
import os
import subprocess
import sys
import zlib
from fractions import Fraction
from pathlib import Path

import networkx as nx
import numpy as np
import oracles
import pytest
import scipy.io
import scipy.sparse as sp
from certificates import PROVERS, Parts, certify
from hypergraphs import hypergraphs
from questions import CASES, from_a_poor_cut, questions
from searches import finish

import dsi
from dsi import checker
from dsi._bounds import district, evidence, itinerary, roots
from dsi._certificate import certifying
from dsi._model.cuttable import model_of
from dsi._model.problem import Problem
from dsi._search.start import new_search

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
    monkeypatch.setattr(roots, "_choices", lambda *_: [roots.Roots(1, 2, is_forest=True)])
    test_each_bound_alone(path, "routing")


@pytest.mark.parametrize("least_bits", [80, 1], ids=["machine integers", "long integers"])
def test_the_checkers_loads_are_those_of_walking_each_path(rng, least_bits):
    n, shares = 40, [2**32 - 1, 12345, 2**31]
    arcs = checker.Arcs(n, *np.nonzero(1 - np.eye(n)), None)
    demands = np.array([[int(x) << 90 for x in rng.integers(1, 99, n)]], object) + 1
    demands[0, 0] = 1 << least_bits
    expected, tops, trees, missed = np.zeros(len(arcs.tails), object), [], [], 0
    for share in shares:
        order = rng.permutation(n)  # The root comes first, and the last node is left out.
        parents = {order[k]: order[max(k - rng.integers(1, 3), 0)] for k in range(1, n - 1)}
        for start in parents:
            node = start
            while node in parents:
                expected[arcs.find(node, parents[node])] += demands[0, start] * share
                node = parents[node]
        tops.append(order[0])
        missed += demands[0, order[-1]] * share
        trees += [parents[i] + (parents[i] < i) if i in parents else 0 for i in range(n)]
    claim, proof = object.__new__(checker.Claim), object.__new__(checker.Certificate)
    proof.streams = {"integers": np.array(tops), "trees": np.array(trees)}
    claim.proof = proof
    (loads,), dropped = claim.loads(arcs, demands, shares)
    found, exact = np.append(loads, dropped), np.append(expected, missed)
    assert (exact <= found).all() and (found <= exact + (exact >> 32)).all()
    assert (found == exact).all() == (least_bits == 1)


def test_the_checker_refuses_a_tree_with_a_cycle():
    arcs = checker.Arcs(3, *np.nonzero(1 - np.eye(3)), None)
    with pytest.raises(ValueError, match="cycle"):
        checker.gather(arcs, arcs.find(np.array([1, 2]), np.array([2, 1])), np.ones(3, int))


def test_hypergraphs(rng, path):
    provers = itertools.cycle(["flow ladder", "quadratic ladder", "routing"])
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
def test_a_district(rng, path, monkeypatch, directed):
    monkeypatch.setattr(district, "_LEAST_DIFFICULTY", 0)
    a = (rng.random((300, 300)) < 0.1) * rng.uniform(1, 2, (300, 300))
    graph = dsi.Graph(a if directed else a + a.T, directed=directed)
    search = new_search(Problem.ask(model_of(graph)))
    search.best.keep(search.problem.assess((np.arange(300) < 150).view(np.uint8)))
    with certifying(graph, search.best, path):
        cut = finish(search, graph, district.route_in_a_district)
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


def test_leaves_close_exactly_as_far_as_is_true(rng):
    """Forgeries seldom come within one unit of the truth."""
    for _ in range(20):
        a, vol = oracles.random_matrix(rng, 7, weights="whole"), rng.integers(0, 9, 7)
        arcs, big = checker.Graph.of_matrix(a, "directed graph", None).arcs(), 10**30
        arcs, sets = arcs._replace(weights=arcs.weights * big), np.indices([2] * 7).reshape(7, -1).T
        cuts = ((sets @ a) * (1 - sets)).sum(1).astype(int).astype(object) * big
        supply = rng.integers(-9 * 10**8, 9 * 10**8, 7).astype(object) * (10**22 + 1)
        least = (cuts - sets @ supply).min()
        assert checker.drains(arcs, supply, -least) and not checker.drains(arcs, supply, -least - 1)
        table = checker.enumerated(arcs, -supply, vol.astype(object), 0, 0)
        assert sorted(zip(*table, strict=True)) == sorted(
            zip(cuts - sets @ supply, sets @ vol, strict=True)
        )
        form = arcs, vol.astype(object), big, np.full(7, 99 * big), -supply
        assert checker.is_positive(*form, 10**4 * big)
        least = (cuts - sets @ supply + big * ((sets @ vol) ** 2).astype(object)).min()
        with pytest.raises(np.linalg.LinAlgError):
            checker.is_positive(*form, -least)


def test_a_wrong_factor_or_flow_is_not_trusted(monkeypatch):
    arcs = checker.Graph.of_matrix([[0, 2**70], [2**70, 0]], "directed graph", None).arcs()
    pair = np.array([2**72, -(2**72)], object)
    flow = sp.csr_array(np.full((4, 4), 2**29))
    monkeypatch.setattr(checker.csgraph, "maximum_flow", lambda *_: type("F", (), {"flow": flow}))
    assert not checker.drains(arcs, pair, 0)
    for size in (0, 1e3, 2**28):
        monkeypatch.setattr(np.linalg, "cholesky", lambda x, size=size: size * np.eye(len(x)))
        assert not checker.is_positive(arcs, abs(pair), 0, abs(pair), pair, 2**71)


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


@pytest.mark.parametrize("ending", [StopIteration, KeyboardInterrupt])
def test_a_run_that_is_ended_leaves_its_bound(path, ending):
    graph, bounds = oracles.grid(30), [0]

    def until_half(cut):
        bounds.append(cut.lower_bound)
        if cut.lower_bound > cut.conductance / 2:
            raise ending

    try:
        dsi.min_conductance(graph, method="exact", callback=until_half, certificate=path)
    except KeyboardInterrupt:
        assert ending is KeyboardInterrupt
    verdict = dsi.verify(graph, path)
    assert (verdict.lower_bound, verdict.optimal) == (bounds[-1], False)
    assert verdict.conductance == Fraction(30, 1740)


def test_the_user_is_told_of_a_proof_that_is_too_large(path, monkeypatch):
    monkeypatch.setattr(evidence, "MAX_BYTES", 0)
    monkeypatch.setattr(itinerary, "MAX_BYTES", 5000)
    graph = oracles.grid(12)
    with pytest.warns(UserWarning, match="% below the one that was proved") as caught:
        cut = dsi.min_conductance(graph, method="exact", gap=0.1, certificate=path)
    shown = float(dsi.verify(graph, path).lower_bound)
    assert 0 < shown < cut.lower_bound and f"of {shown:.6g}," in str(caught[0].message)


def test_workers_change_no_byte(rng, path):
    graph, contents = dsi.Graph(rng.lognormal(0, 0.5, (22, 22))), set()
    for workers in (1, 2):
        dsi.min_conductance(graph, method="exact", workers=workers, certificate=path)
        contents.add(path.read_bytes())
    assert len(contents) == 1 and dsi.verify(graph, path).optimal


def test_the_checker_is_short_and_stands_alone(path, tmp_path):
    text = Path(checker.__file__).read_text()
    imports = [x for x in ast.walk(ast.parse(text)) if isinstance(x, ast.Import | ast.ImportFrom)]
    names = {getattr(x, "module", x.names[0].name).split(".")[0] for x in imports}
    assert names - sys.stdlib_module_names == {"numpy", "scipy"} and text.count("\n") <= 400
    graph = dsi.Graph(oracles.grid(4), node_weights=np.ones(16))
    dsi.min_conductance(graph, method="exact", certificate=path)
    (tmp_path / "checker.py").write_text(text)
    scipy.io.mmwrite(tmp_path / "grid.mtx", graph.to_scipy())
    np.savetxt(tmp_path / "ones.txt", np.ones(16))
    command = [sys.executable, "checker.py", "grid.mtx", "proof", "ones.txt"]
    right, wrong = (
        subprocess.run(x, cwd=tmp_path, capture_output=True, text=True, check=False)
        for x in (command, command[:-1])
    )
    assert right.returncode == 0 and "lower_bound: 1/2\noptimal: True" in right.stdout
    assert wrong.returncode == 1 and "with node weights" in wrong.stderr
