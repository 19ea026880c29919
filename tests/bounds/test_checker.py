"""The checker's own parts, each against a plain computation, and the checker as a script."""

import ast
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import oracles
import pytest
import scipy.io
import scipy.sparse as sp

import dsi
from dsi import checker

BIG = 10**30


def arcs_of(matrix):
    return checker.Graph.of_matrix(matrix, "directed graph", None).arcs()


def long_integers(values):
    return np.array([int(x) for x in values], object)


def test_the_fraction_below_is_the_greatest(rng):
    for _ in range(200):
        x = Fraction(int(rng.integers(1, 30)), int(rng.integers(1, 15)))
        limit = int(rng.integers(1, 12))
        fractions = (Fraction(p, q) for q in range(1, limit + 1) for p in range(30 * q))
        assert checker.fraction_below(x, limit) == max(f for f in fractions if f < x)


def test_leaves_close_exactly_as_far_as_is_true(rng):
    """Forgeries seldom come within one unit of the truth."""
    sets = np.indices([2] * 7).reshape(7, -1).T
    for _ in range(20):
        a = oracles.random_matrix(rng, 7, weights="whole")
        arcs = arcs_of(a)
        arcs = checker.Arcs(arcs.n, arcs.tails, arcs.heads, arcs.weights * BIG)
        volumes = long_integers(rng.integers(0, 9, 7))
        supply = long_integers(rng.integers(-9 * 10**8, 9 * 10**8, 7)) * (10**22 + 1)
        values = long_integers(((sets @ a) * (1 - sets)).sum(1)) * BIG - sets @ supply

        assert checker.flow_shows(arcs, supply, -values.min())
        assert not checker.flow_shows(arcs, supply, -values.min() - 1)

        table = zip(*checker.enumerate_sets(arcs, -supply, volumes), strict=True)
        assert sorted(table) == sorted(zip(values, sets @ volumes, strict=True))

        quadratic = arcs, volumes, BIG, np.full(7, 99 * BIG), -supply
        least = (values + BIG * (sets @ volumes) ** 2).min()
        assert checker.quadratic_shows(*quadratic, 10**4 * BIG)
        assert not checker.quadratic_shows(*quadratic, -least)


def test_a_wrong_factor_or_flow_is_not_trusted(monkeypatch):
    arcs = arcs_of([[0, 2.0**70], [2.0**70, 0]])
    pair = np.array([2**72, -(2**72)], object)
    flow = sp.csr_array(np.full((4, 4), 2**29))
    monkeypatch.setattr(checker.csgraph, "maximum_flow", lambda *_: type("F", (), {"flow": flow}))
    assert not checker.flow_shows(arcs, pair, 0)
    for size in (0, 1e3, 2**28, 2**40, np.nan):
        monkeypatch.setattr(np.linalg, "cholesky", lambda x, size=size: size * np.eye(len(x)))
        assert not checker.quadratic_shows(arcs, abs(pair), 0, abs(pair), pair, 2**71)


@pytest.mark.parametrize("least_bits", [80, 1], ids=["machine integers", "long integers"])
def test_the_loads_are_those_of_walking_each_path(rng, least_bits):
    n = 40
    arcs = arcs_of(1 - np.eye(n))
    shares = [2**32 - 1, 12345, 2**31]
    demands = long_integers(rng.integers(1, 99, n)) * 2**90 + 1
    demands[0] = 2**least_bits
    loads = checker.TreeLoads(arcs, demands, sum(shares))
    walked = np.zeros((n, n), object)
    found, exact = [], []
    for share in shares:
        order = rng.permutation(n)  # The root comes first, and the last node is left out.
        parents = {order[k]: order[max(k - rng.integers(1, 3), 0)] for k in range(1, n - 1)}
        for start in parents:
            node = start
            while node in parents:
                walked[node, parents[node]] += demands[start] * share
                node = parents[node]
        tree = [parents[i] + (parents[i] < i) if i in parents else 0 for i in range(n)]
        found.append(loads.add(np.array(tree), order[0], share))
        exact.append(demands[order[-1]])
    found = np.append(loads.sums(), np.array(found, object))
    exact = np.append(walked[arcs.tails, arcs.heads], np.array(exact, object))
    assert (exact <= found).all()
    assert (found <= exact + (exact >> 32)).all()
    assert (found == exact).all() == (least_bits == 1)


@pytest.mark.parametrize(("tree", "cause"), [([0, 2, 2], "cycle"), ([0, 3, 1], "does not have")])
def test_a_wrong_tree_is_refused(tree, cause):
    loads = checker.TreeLoads(arcs_of(1 - np.eye(3)), np.ones(3, object), 1)
    with pytest.raises(ValueError, match=cause):
        loads.add(np.array(tree), 0, 1)


def test_node_numbers_have_64_bits_on_every_platform():
    """With NumPy 1 on Windows the default has 32, and the key of an arc would overflow."""
    arcs = arcs_of(1 - np.eye(3)).among(np.array([True, False, True]))
    assert arcs.tails.dtype == arcs.heads.dtype == np.int64


@pytest.mark.parametrize("symmetric", [False, True])
@pytest.mark.parametrize("layout", [np.asarray, sp.coo_array])
def test_matrix_market_files_are_read_as_scipy_writes_them(rng, tmp_path, layout, symmetric):
    a = rng.random((6, 6)) * (rng.random((6, 6)) < 0.6)
    a = a + a.T if symmetric else a
    path = str(tmp_path / "a.mtx")
    scipy.io.mmwrite(path, layout(a), precision=17, symmetry="symmetric" if symmetric else None)
    assert (checker.read_matrix(path).toarray() == a).all()


@pytest.mark.parametrize(
    ("field", "entry", "weight"),
    [
        ("real", "2 1 +3", 3),
        ("real", "2 1 3.0E+04", 30000),
        ("pattern", "2 1", 1),
        ("real", "2 1 3.0D+04", None),
        ("real", "2 1 3,9", None),
        ("real", "2 1 3 9", None),
        ("real", "2 1 3%9", None),
        ("real", "2 1 1_0", None),
        ("real", "2.5 1 3", None),
        ("real", "0 1 3", None),
        ("real", "2 1 3\n1 2 3", None),
        ("real", "2 1 -3", None),
        ("integer", "2 1 3.9", None),
        ("pattern", "2 1 3", None),
        ("complex", "2 1 3 9", None),
    ],
)
def test_an_entry_is_read_whole_or_refused(tmp_path, field, entry, weight):
    path = tmp_path / "a.mtx"
    path.write_text(f"%%MatrixMarket matrix coordinate {field} general\n% Note\n2 2 1\n{entry}\n")
    if weight is None:
        with pytest.raises(ValueError):
            checker.read_matrix(str(path))
    else:
        assert checker.read_matrix(str(path)).toarray().tolist() == [[0, 0], [weight, 0]]


def test_a_symmetric_file_with_both_triangles_is_refused(tmp_path):
    path = tmp_path / "a.mtx"
    path.write_text("%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n2 1 3\n1 2 3\n")
    with pytest.raises(ValueError, match="both ways"):
        checker.read_matrix(str(path))


def test_a_damaged_numpy_file_is_refused(tmp_path):
    path = tmp_path / "a.npz"
    np.savez(path, format="csc", shape=[2, 2], data=[1, 1], indices=[1, 10**9], indptr=[0, 1, 2])
    with pytest.raises(ValueError):
        checker.read_matrix(str(path))
    with pytest.raises(ValueError):
        checker.read_matrix(str(shutil.copy(path, tmp_path / "a.npy")))
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(ValueError, match="cannot be read"):
        checker.read_matrix(str(path))


def test_it_imports_only_numpy_scipy_and_the_standard_library():
    nodes = list(ast.walk(ast.parse(Path(checker.__file__).read_text())))
    names = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    names += [x.name for node in nodes if isinstance(node, ast.Import) for x in node.names]
    assert {name.split(".")[0] for name in names} - sys.stdlib_module_names == {"numpy", "scipy"}


def test_it_runs_as_a_script(tmp_path):
    graph = dsi.Graph(oracles.grid(4), node_weights=np.ones(16))
    dsi.min_conductance(graph, method="exact", certificate=tmp_path / "proof")
    shutil.copy(checker.__file__, tmp_path)
    scipy.io.mmwrite(tmp_path / "grid.mtx", graph.to_scipy())
    np.savetxt(tmp_path / "ones.txt", np.ones(16))

    def run(*arguments):
        command = [sys.executable, "checker.py", "grid.mtx", "proof", *arguments]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)

    right = run("ones.txt")
    assert right.returncode == 0
    assert "lower_bound: 1/2\noptimal: True" in right.stdout
    wrong = run()
    assert wrong.returncode == 1
    assert "with node weights" in wrong.stderr
