"""Each bound starts a hair above the optimum, where any slack in it becomes a false claim.

An optimal start would hide such slack, since the best cut caps the bound. tests/faults.py checks
that these tests fail when the bounds are broken on purpose.
"""

from functools import partial

import networkx as nx
import numpy as np
import oracles
import pytest
import scipy.sparse as sp
from questions import CASES, from_the_runner_up, questions
from searches import BRANCHINGS, QUADRATICS, branch_alone, finish, run_alone

import dsi
from dsi._bounds.branching import methods
from dsi._bounds.claim import Claim
from dsi._bounds.presets import DEFAULT
from dsi._bounds.routing import district, roots
from dsi._bounds.routing.bound import Routing
from dsi._bounds.routing.demands import Demands
from dsi._bounds.routing.roots import Roots
from dsi._bounds.schedule import Bounds
from dsi._bounds.spectral import spectral_bound
from dsi._core import kernels
from dsi._cuts.directions import Directions
from dsi._cuts.start import new_search
from dsi._model.confinement import ConfinedProblem
from dsi._model.cuttable import model_of
from dsi._model.problem import Problem
from dsi._runtime.best import Proof

HAIR = 1e-7

pytestmark = pytest.mark.filterwarnings("ignore:the graph is not")
each_branching = pytest.mark.parametrize("kind", BRANCHINGS)


def a_hair_above(a, inside, *, directed, vol=None, whole=False, **asked):
    """A search whose cut is the optimal set `inside`, less one more node that hangs on to it."""
    vol = oracles.volumes(a, directed) if vol is None else vol
    optimum = oracles.phi(a, inside, directed, asked.get("direction", "both"), vol)
    thread = optimum * min(vol[inside].sum(), vol[~inside].sum()) * HAIR
    if whole:
        a, thread, optimum = a * 10**7, round(thread * 10**7), optimum * 10**7
    a = np.pad(a, (0, 1))
    a[-1, inside.argmax()] = a[inside.argmax(), -1] = thread
    graph = dsi.Graph(a, directed=directed, node_weights=np.append(vol, 0))
    problem = Problem.ask(model_of(graph), asked.get("direction", "both"), asked.get("balance", 0))
    search = new_search(problem)
    search.best.keep(problem.assess(np.append(inside, False).view(np.uint8)))
    assert search.best.cut.ratio == pytest.approx(optimum * (1 + HAIR), rel=HAIR / 100)
    return search, graph, optimum


def small_optima(rng, count):
    """Random questions with their optimal sets, by brute force."""
    while count:
        n, directed, whole = int(rng.integers(4, 11)), rng.random() < 0.7, rng.random() < 0.5
        a = oracles.random_matrix(rng, n, directed=directed, weights="whole" if whole else "real")
        vol = rng.integers(1, 9, n) * 1.0 if rng.random() < 0.3 else oracles.volumes(a, directed)
        direction, balance = str(rng.choice(["both", "out", "in"])), rng.choice([0, 0, 0.2, 0.35])
        sets = oracles.all_sets(n)
        sets = sets[(sets @ vol >= balance * vol.sum()) & (sets @ vol <= ~sets @ vol)]
        if len(sets):
            count -= 1
            inside = min(sets, key=lambda x: oracles.phi(a, x, directed, direction, vol))
            options = {"vol": vol, "whole": whole, "direction": direction, "balance": balance}
            yield a_hair_above(a, inside, directed=directed, **options)


def cliques(rng, sizes, directed):
    """Heavy cliques in a row, with a light link between neighbours; and the last one's nodes."""
    block = np.repeat(np.arange(len(sizes)), sizes)
    a = (block[:, None] == block) * (1 - np.eye(len(block))) * 10.0
    for first in np.cumsum(sizes)[:-1]:
        a[first, first - 1] = rng.uniform(0.5, 1)
        a[first - 1, first] = 3 if directed else a[first, first - 1]
    return a, block == len(sizes) - 1


@each_branching
def test_branching_finds_the_cut_below(rng, kind):
    for search, graph, optimum in small_optima(rng, 250):
        cut = branch_alone(BRANCHINGS[kind], search, graph, work=rng.choice([1, 10**6]))
        assert cut.conductance == pytest.approx(optimum, rel=HAIR / 100)


@each_branching
def test_branching_from_the_runner_up(kind):
    for _, graph, asked, check in questions(6):
        cut = branch_alone(BRANCHINGS[kind], from_the_runner_up(graph, asked, check), graph)
        assert cut.optimal
        check(cut)


def test_rising_targets_of_quadratics_from_the_runner_up():
    for _, graph, asked, check in questions(9):
        search = from_the_runner_up(graph, asked, check)
        if search.best.cut.leaving > 0:
            check(run_alone(methods.branching_by_quadratics, search, graph, rounds=20))


@pytest.mark.parametrize("balance", [0, 0.1, 0.25, 0.4])
@pytest.mark.parametrize("target", [0, 0.01, 0.3, 100])
def test_the_ranges_of_a_target_leave_no_volume_out(rng, balance, target):
    problem = Problem.ask(model_of(dsi.Graph(rng.random((9, 9)))), "both", balance)
    thinned = QUADRATICS._replace(thinned=problem.digraph)
    for lower in (QUADRATICS, thinned):
        covered = problem.least
        for volumes in methods._split_volumes(problem, lower, thinned, 3, target):
            assert volumes.least <= covered
            covered = volumes.greatest
        assert covered >= problem.greatest


def test_thinned_arcs_are_lighter_and_nearer_to_a_circulation(rng):
    for _ in range(20):
        g = model_of(dsi.Graph(oracles.random_matrix(rng, 12), directed=True)).digraph
        thinned = kernels.thin(g, 8, kernels.Run())
        out, into = (sp.csr_array((x, g.adj, g.ptr)) for x in (thinned.out, thinned.into))
        assert (thinned.out <= g.out).all() and (out != into.T).nnz == 0
        assert thinned.out_degree == pytest.approx(out.sum(1))
        assert thinned.in_degree == pytest.approx(into.sum(1))
        after, before = (abs(x.out_degree - x.in_degree).sum() for x in (thinned, g))
        assert after < before / 2


@pytest.mark.parametrize("safety", [0.93, 1.1])
def test_spectral_from_the_runner_up(safety):
    """Above 1 it asks for more than is true, and only the factorisation stands in the way."""
    preset = DEFAULT.but("spectral", safety=safety)
    bounds = 0
    for _, graph, asked, check in questions(8):
        search = from_the_runner_up(graph, asked, check)
        if search.best.cut.leaving > 0:
            check(cut := finish(search, graph, lambda x: x.best.accept(spectral_bound(x, preset))))
            bounds += cut.lower_bound > 0
    assert bounds > CASES / 10 or safety > 1


@pytest.mark.parametrize(
    ("graph", "optimum"), [(nx.complete_graph(20), 10 / 19), (nx.hypercube_graph(5), 1 / 5)]
)
def test_spectral_is_tight_on_cliques_and_cubes(graph, optimum):
    search = new_search(Problem.ask(model_of(dsi.Graph(graph))))
    for share, holds in ((0.85, True), (1.0001, False)):
        claim = Claim.of(search, share * optimum)._replace(gcds=(0, 0))
        multipliers = np.linspace(1.5, 2.5, 21) * claim.cut
        verdicts = (
            kernels.spectrum_holds(search.problem.digraph, claim, 1, x, kernels.Run())
            for x in multipliers
        )
        assert any(verdicts) == holds


@pytest.fixture(params=["whole", "balls", "forests", "core"])
def routing(request, monkeypatch):
    """Left alone, routing has balls and forests on large graphs only, and no core at first."""
    preset = DEFAULT.but("core", nearly_there=-1 if request.param == "core" else np.inf)
    if request.param == "balls":
        preset = preset.but("roots", forest_nodes=0, ball_nodes=0, ball_size=1.5)
    if request.param == "forests":
        monkeypatch.setattr(roots, "choices_of_roots", lambda *_: [Roots(1, 2, is_forest=True)])
    return partial(Routing, preset=preset)


def test_routing_from_the_runner_up(routing):
    for _, graph, asked, check in questions(7):
        search = from_the_runner_up(graph, asked, check)
        check(run_alone(routing, search, graph, rounds=2 * (search.best.cut.leaving > 0)))


def test_routing_on_small_graphs_stays_below(rng, routing):
    for search, graph, optimum in small_optima(rng, 100):
        assert run_alone(routing, search, graph, rounds=3).lower_bound <= optimum * (1 + 1e-12)


def in_a_district(share, target=1):
    """A district of this share on any graph. By default it aims at the whole cut."""
    preset = DEFAULT.but("district", least_difficulty=0, share=share, target=target)
    return partial(district.route_in_a_district, preset=preset)


@pytest.mark.parametrize("directed", [False, True])
def test_a_district_stays_below_when_a_whisker_cannot_drain(rng, directed):
    """The best even cut is a light clique, with a heavy whisker that hangs on by a thread."""
    a, _ = cliques(rng, (8, 3, 1), directed)
    a[11, 10] = a[10, 11] = 1e-3
    vol = np.append(np.full(8, 2.0), [1, 1, 1, 0.5])
    for rate in (1.05, 1.1, 1.15):
        optimum = float(oracles.brute_force(a, directed, min_balance=0.17, vol=vol))
        graph = dsi.Graph(a, directed=directed, node_weights=vol)
        search = new_search(Problem.ask(model_of(graph), "both", 0.17))
        search.best.threshold = rate * optimum
        search.best.keep(search.problem.assess((np.arange(12) < 4).view(np.uint8)))
        bound = finish(search, graph, in_a_district(0.4)).lower_bound
        assert 0.85 * optimum < bound <= optimum


def test_a_district_on_small_graphs_stays_below(rng):
    """Near the whole cut many graphs do not drain, or trimming leaves a poor district."""
    shares = []
    for search, graph, optimum in small_optima(rng, 60):
        finish(search, graph, in_a_district(0.3, target=0.7))
        shares.append(finish(search, graph, in_a_district(0.3)).lower_bound / optimum)
        assert shares[-1] <= 1 + 1e-12
    assert np.quantile(shares, 0.9) > 0.6


@pytest.mark.parametrize("way", [Roots(1, 16), Roots(4, 16), Roots(1, 2, is_forest=True)])
@pytest.mark.parametrize("balance", [0, 0.3])
def test_routing_loads_every_cut_with_its_demand(rng, way, balance):
    sets, routed = oracles.all_sets(13), 0
    for k in range(25):
        a = np.roll(np.diag(10 ** rng.uniform(-3, 0, 13)), 1, 1)  # a ring
        a += a.T if k % 2 else np.roll(np.diag(rng.random(13)), -1, 1)
        g, vol = model_of(dsi.Graph(a, directed=k % 2 == 0)).digraph, rng.uniform(1, 2, 13)
        demands = Demands(g, 1, vol, vol, balance * vol.sum())
        load, times = kernels.route(demands, 0 * g.out, 0, 5, way, 1, kernels.Run(k))
        load = sp.csr_array((load, g.adj, g.ptr)).toarray()
        smaller = np.minimum(sets @ vol, ~sets @ vol)
        crossing = ((sets @ load) * ~sets).sum(1)
        assert (crossing >= times * smaller * (1 - 1e-12))[smaller >= demands.least].all()
        routed += times > 0
    assert routed > 20


def test_routing_by_forests_stays_below_when_a_whisker_is_out_of_reach(monkeypatch):
    """Nothing enters the last node, so the roots in the heavy clique send it no flow."""
    monkeypatch.setattr(roots, "choices_of_roots", lambda *_: [Roots(1, 16, is_forest=True)])
    a = np.pad(np.kron(np.diag([10.0, 100]), 1 - np.eye(5)), (0, 1))
    a[4, 5], a[5, 4], a[10, 0] = 3, 1, 100
    vol = np.array([1.0] * 9 + [2, 1])
    graph = dsi.Graph(a, node_weights=vol)
    optimum = float(oracles.brute_force(a, True, min_balance=0.45, vol=vol))
    search = new_search(Problem.ask(model_of(graph), "both", 0.45))
    search.best.keep(search.problem.assess((np.arange(11) % 2 == 0).view(np.uint8)))
    assert 0.9 * optimum < run_alone(Routing, search, graph, rounds=3).lower_bound <= optimum


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    "sizes", [(6, 6), (9, 9), (12, 3), (20, 4)], ids=["even", "larger", "pocket", "small pocket"]
)
def test_routing_comes_close_and_stays_below(rng, sizes, directed):
    for _ in range(5):
        a, inside = cliques(rng, sizes, directed)
        search, graph, optimum = a_hair_above(a, inside, directed=directed, vol=np.ones(len(a)))
        cut = run_alone(Routing, search, graph, rounds=6)
        assert optimum * 0.999 < cut.lower_bound <= optimum * (1 + 1e-15)


@each_branching
def test_branching_does_not_prove_a_threshold_just_above_the_optimum(rng, kind):
    for search, graph, optimum in small_optima(rng, 100):
        search.best.threshold = optimum * (1 + HAIR / 2)
        cut = branch_alone(BRANCHINGS[kind], search, graph)
        assert cut.lower_bound <= optimum * (1 + 1e-12) and cut.conductance < search.best.threshold


def test_the_gcd_divides_every_cut(rng):
    sets = oracles.all_sets(6)
    for k in range(60):
        loops = [np.eye(6)[rng.permutation(6)] * rng.integers(1, 4) for _ in range(3)]
        a = sum(loops) * (1 + k % 3) + 6 * np.roll(np.eye(6), 1, 1)  # degrees share a divisor
        a = a + a.T if k % 2 else a
        cuts = ((sets @ a) * ~sets).sum(1).astype(int)
        assert model_of(dsi.Graph(a, directed=k % 2 == 0)).gcds[0] == np.gcd.reduce(cuts)


def test_within_makes_no_false_claim_at_any_time():
    for _, graph, asked, check in questions(10, is_confined=True):
        cut = dsi.min_conductance(graph, **asked, method="exact", callback=check)
        check(cut)
        assert cut.optimal


@pytest.mark.parametrize("whole", [True, False])
def test_within_sees_a_cut_a_hair_lower_in_the_other_direction(whole):
    """Node 1 is hard to leave. Node 2, which the later direction finds, is harder to enter."""
    a = np.array([[0, 9, 1 - HAIR], [1, 0, 0], [9, 0, 0]])
    if whole:
        a = np.round(a / HAIR)
    graph = dsi.Graph(a, node_weights=[9, 2, 2])
    optimum = a[0, 2] / 2

    seen = []
    cut = dsi.min_conductance(graph, within=[1, 2], method="exact", callback=seen.append)
    assert cut.conductance == optimum and cut.optimal
    assert all(earlier.lower_bound <= optimum for earlier in seen)


def test_within_bounds_hold_from_a_hair_above(rng):
    """Without any search, the bounds must find the cut that is a hair better than the known."""
    for _ in range(100):
        a = oracles.random_matrix(rng, 8, weights="real")
        vol = oracles.volumes(a)
        within = np.arange(8) > 1
        sets = oracles.all_sets(8)
        sets = sets[~sets[:, ~within].any(axis=1) & (sets @ vol <= ~sets @ vol)]
        inside = min(sets, key=partial(oracles.phi, a))
        plain, _, optimum = a_hair_above(a, inside, directed=True)

        search = new_search(ConfinedProblem.of(plain.problem, np.append(within, True)))
        search.best.keep(search.problem.assess(np.append(inside, False).view(np.uint8)))
        search.run(prove_each_direction)
        assert search.best.optimal
        assert search.best.cut.ratio == pytest.approx(optimum, rel=HAIR / 100)


def prove_each_direction(search):
    directions = Directions(search)
    for one in directions.each:
        directions.take_turn(one, Bounds(one.search).advance)


def test_within_passes_on_no_more_than_the_bounds_show():
    """The known cut is the best that is hard to leave, and one that is hard to enter is lower."""
    graph = dsi.Graph([[0, 9, 1 - HAIR], [1, 0, 0], [9, 0, 0]], node_weights=[9, 2, 2])
    optimum = (1 - HAIR) / 2
    search = new_search(ConfinedProblem.of(Problem.ask(model_of(graph)), np.arange(3) > 0))
    search.best.keep(search.problem.assess(np.array([0, 1, 0], np.uint8)))

    leaving, entering = Directions(search).each
    leaving.search.best.accept(Proof(0.4))
    entering.search.best.accept(Proof(optimum))
    assert search.best.lower_bound == pytest.approx(0.4, rel=1e-9)
    leaving.search.best.accept(Proof(optimum))
    assert search.best.lower_bound <= optimum and not search.best.optimal
