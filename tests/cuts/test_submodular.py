"""The paper's general framework."""

import numpy as np
import oracles
import pytest
from pytest import approx

import dsi
from dsi.continuous import lovasz
from dsi.submodular import find_violation, min_conductance


def random_function(rng, n):
    """A digraph's cut, plus concave functions of weighted counts that vanish at both ends."""
    a, counts = oracles.random_matrix(rng, n, weights="real"), rng.integers(0, 3, (3, n))

    def cut(mask):
        return a[mask][:, ~mask].sum() + np.sqrt((counts @ mask) * (counts @ ~mask)).sum()

    return cut


def phi(cut, vol, mask):
    return min(cut(mask), cut(~mask)) / min(vol @ mask, vol @ ~mask)


def test_the_discrete_and_continuous_minima_are_equal(rng):
    for _ in range(25):
        cut, vol, sets = random_function(rng, 5), rng.uniform(0.5, 2, 5), oracles.all_sets(5)

        def objective(x, cut=cut, vol=vol):
            numerator = min(lovasz(cut, x), lovasz(lambda s: cut(~s), x))
            return numerator / lovasz(lambda s: min(vol @ s, vol @ ~s), x)

        discrete = min(phi(cut, vol, mask) for mask in sets)
        assert min(objective(mask * 1.0) for mask in sets) == approx(discrete)
        assert min(objective(x) for x in rng.normal(size=(30, 5))) >= discrete - 1e-12


def test_no_flip_improves_the_result(rng):
    for k in range(25):
        cut, vol = random_function(rng, 9), rng.uniform(0.5, 2, 9)
        found = min_conductance(cut, vol, starts=1, rng=k)
        assert found.conductance == approx(phi(cut, vol, found.mask))
        assert all(np.diff(found.history) < 0) and not found.optimal
        for flipped in found.mask ^ np.eye(9, dtype=bool):
            assert not flipped.any() or phi(cut, vol, flipped) >= found.conductance * (1 - 1e-12)


@pytest.mark.long
def test_a_digraph_as_a_function_agrees_with_the_native_path(rng):
    for n in (4, 6, 8, 10, 12, 14, 16, 30):
        a = oracles.random_matrix(rng, n, weights="whole")
        found = min_conductance(lambda mask, a=a: a[mask][:, ~mask].sum(), oracles.volumes(a))
        oracles.check_cut(found, a)
        assert found.conductance == dsi.min_conductance(a, method="exact").conductance


def test_violations_are_found_and_real(rng):
    assert find_violation(random_function(rng, 8), 8, samples=300) is None
    a = oracles.from_arcs("01 12 20 23 30").to_scipy().toarray()

    def lesser_way(mask):
        return min(a[mask][:, ~mask].sum(), a[~mask][:, mask].sum()) ** 3

    s, t = find_violation(lesser_way, 4)
    assert lesser_way(s) + lesser_way(t) < lesser_way(s | t) + lesser_way(s & t)


@pytest.mark.parametrize(
    ("cut", "volumes", "cause"),
    [
        (lambda mask: 1, [1, 1], "empty set"),
        (lambda mask: -mask.sum(), [1, 1], "from 0"),
        (lambda mask: np.nan, [1, 1], "from 0"),
        (lambda mask: None, [1, 1], "must be a number"),
        (np.sum, [1, 0], "two or more"),
    ],
)
def test_bad_functions(cut, volumes, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        min_conductance(cut, volumes)
