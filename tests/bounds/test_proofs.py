"""No false claim, and proofs where they are promised."""

import math
from fractions import Fraction
from functools import partial

import networkx as nx
import numpy as np
import oracles
import pytest
from milp import least_conductance
from pytest import approx
from questions import CASES, from_a_poor_cut, questions
from searches import BRANCHINGS, branch_alone, finish, run_alone

import dsi
from dsi._bounds.branching.methods import branching_by_flows, branching_by_quadratics
from dsi._bounds.branching.tree import Bounding, Branching, Volumes
from dsi._bounds.claim import Claim, fraction_below
from dsi._bounds.presets import DEFAULT
from dsi._bounds.routing.bound import Routing
from dsi._bounds.routing.core import core_demands
from dsi._bounds.schedule import Bounds
from dsi._cuts.start import new_search
from dsi._model.cuttable import model_of
from dsi._model.problem import Problem

pytestmark = pytest.mark.filterwarnings("ignore:the graph is not")


class Countdown:
    """A clock that runs out after a number of looks at it."""

    def __init__(self, looks):
        self.looks = looks

    def __call__(self):
        self.looks -= 1
        return self.looks < 0


def test_the_oracles_for_larger_graphs_agree_with_brute_force(rng):
    for balance in (0, 0.3):
        a = oracles.banded_matrix(rng, 11, 3, directed=True)
        optimum = oracles.brute_force(a, min_balance=balance)
        assert oracles.banded_optimum(a, 3, oracles.volumes(a), balance) == optimum
        assert oracles.dense_optimum(a) == float(oracles.brute_force(a))


def test_exact_proves_the_optimum():
    for _, graph, asked, check in questions(1):
        cut = dsi.min_conductance(graph, method="exact", effort="fast", **asked)
        assert cut.optimal
        check(cut)


@pytest.mark.parametrize("kind", BRANCHINGS)
def test_branching_alone_from_a_poor_cut(kind):
    for rng, graph, asked, check in questions(2, CASES // 2):
        search = from_a_poor_cut(graph, asked, rng)
        cut = branch_alone(BRANCHINGS[kind], search, graph, work=rng.choice([1, 10**6]))
        assert cut.optimal
        check(cut)


def test_routing_alone_never_overclaims():
    bounds = proofs = 0
    for rng, graph, asked, check in questions(3):
        search = from_a_poor_cut(graph, asked, rng)
        if rng.random() < 0.6:
            best = dsi.min_conductance(graph, effort="fast", **asked)
            search.best.keep(search.problem.assess(best.mask.view(np.uint8)))
        cut = run_alone(Routing, search, graph, rounds=3 * (search.best.cut.leaving > 0))
        check(cut)
        bounds += cut.lower_bound > 0.3 * cut.conductance
        proofs += cut.optimal and cut.conductance > 0
    assert bounds > CASES / 3
    assert proofs > CASES / 100


def test_runs_cut_short_anywhere():
    preset = DEFAULT.but("branching", enumerated_nodes=0)
    unfinished = 0
    for rng, graph, asked, check in questions(4):
        search = from_a_poor_cut(graph, asked, rng)
        if search.best.cut.leaving == 0:
            continue
        search.scheduler.clock = Countdown(rng.integers(0, 40))
        cut = finish(search, graph, lambda search: Bounds(search, preset).advance())
        check(cut)
        assert cut.status in ("optimal", "time_limit")
        unfinished += not cut.optimal
    assert unfinished > CASES / 10


@pytest.mark.parametrize("seed", range(max(1, CASES // 100)))
@pytest.mark.long
def test_agreement_with_highs(seed):
    rng = np.random.default_rng(seed)
    n, directed = (30, 45, 60, 100)[seed % 4], seed % 3 != 1
    a = np.roll(np.eye(n), 1, 1) + (rng.random((n, n)) < 1.2 / n) * rng.integers(1, 4, (n, n))
    a = a if directed else np.maximum(a, a.T)
    graph, balance = dsi.Graph(a, directed=directed), 0.2 * (seed % 4 == 0)
    start = dsi.min_conductance(graph, method="sweep", min_balance=balance).conductance
    theirs, finished = least_conductance(graph, start, balance)
    cut = dsi.min_conductance(graph, method="exact", min_balance=balance)
    assert finished and cut.optimal
    assert cut.conductance == approx(theirs, rel=1e-9)


def test_routing_bounds_a_grid_whose_optimum_is_known():
    seen = []

    def until_close(cut):
        seen.append(cut.lower_bound)
        return cut.lower_bound > 0.7 * cut.conductance

    cut = dsi.min_conductance(oracles.grid(30), method="exact", callback=until_close)
    assert cut.status == "stopped"
    assert 0.7 * 30 / 1740 < cut.lower_bound < cut.conductance == 30 / 1740
    assert seen == sorted(seen)


def test_fractions_that_round_to_one_float_are_told_apart():
    big = 10**14  # two pendant pairs: big / (3 big + 1) against (big + 1) / (3 big + 4)
    edges = [(0, 1, big), (0, 2, big + 1), (0, 3, 9 * big)]
    weights = [20 * big, 3 * big + 1, 3 * big + 4, 3 * big]
    for order in (edges, edges[::-1]):
        plain = dsi.Graph.from_edges(*zip(*order, strict=True), directed=False)
        cut = dsi.min_conductance(dsi.Graph(plain, node_weights=weights), method="exact")
        assert (cut.nodes.tolist(), cut.optimal) == ([1], True)


def test_routing_never_passes_a_cut_that_it_was_not_told_of(rng):
    """Graphs large enough for a core and a periphery, and a start a little above a known cut."""
    tight = 0
    for k in range(CASES // 20):
        n = int(rng.integers(40, 90))
        a = np.roll(np.eye(n), 1, 1) + (rng.random((n, n)) < 4 / n) * rng.integers(1, 4, (n, n))
        graph = dsi.Graph(a if k % 3 else np.maximum(a, a.T), directed=k % 3 > 0)
        best = dsi.min_conductance(graph)
        search = new_search(Problem.ask(model_of(graph)))
        near = map(search.problem.assess, (best.mask ^ np.eye(n, dtype=bool)).view(np.uint8))
        search.best.keep(
            min((x for x in near if x.ratio > best.conductance), key=lambda x: x.ratio)
        )
        bound = run_alone(Routing, search, graph, rounds=8).lower_bound
        assert bound <= best.conductance
        tight += bound > 0.6 * best.conductance
    assert tight > CASES // 100


@pytest.mark.parametrize("leaves", [100, 5000])
def test_a_star_is_proved_by_branching_on_its_centre(leaves):
    star = dsi.Graph.from_edges([0] * leaves, range(1, leaves + 1), directed=False)
    assert dsi.min_conductance(star).optimal


@pytest.mark.parametrize("is_enumerated", [False, True])
def test_a_threshold_is_decided_and_a_gap_is_met(monkeypatch, is_enumerated):
    if not is_enumerated:
        monkeypatch.setattr("dsi._bounds.schedule.enumerate_if_tiny", lambda *_: None)
    for rng, graph, asked, check in questions(5, CASES // 4):
        optimum = float(check.keywords["optimum"])
        threshold = optimum * rng.choice([0.1, 1 - 1e-7, 1, 1 + 1e-7, 2])
        options = {"method": "exact", "effort": "fast", **asked}
        check(cut := dsi.min_conductance(graph, threshold=threshold, **options))
        assert cut.conductance < threshold or cut.lower_bound >= threshold
        check(cut := dsi.min_conductance(graph, gap=0.3, **options))
        assert cut.lower_bound >= 0.7 * cut.conductance * (1 - 1e-15)


KNOWN = {
    "Petersen": (nx.petersen_graph(), Fraction(1, 3)),
    "cycle": (nx.cycle_graph(41), Fraction(1, 20)),
    "even complete": (nx.complete_graph(40), Fraction(20, 39)),
    "odd complete": (nx.complete_graph(31), Fraction(16, 30)),
    "cube": (nx.hypercube_graph(6), Fraction(1, 6)),
    "torus": (nx.grid_2d_graph(8, 8, periodic=True), Fraction(1, 8)),
}


@pytest.mark.parametrize("name", KNOWN)
def test_known_values_are_proved_and_never_passed(name):
    graph, value = dsi.Graph(KNOWN[name][0]), KNOWN[name][1]
    cut = dsi.min_conductance(graph, method="exact", effort="fast")
    assert cut.optimal and Fraction(int(cut.cut_out), int(cut.volume)) == value
    problem = Problem.ask(model_of(graph))
    for strategy in (Routing, branching_by_quadratics, branching_by_flows):
        search = new_search(problem)
        near = map(problem.assess, (cut.mask ^ np.eye(graph.n_nodes, dtype=bool)).view(np.uint8))
        worse = (x for x in near if x.ratio > cut.conductance)
        search.best.keep(min(worse, key=lambda x: x.ratio))
        assert 0 < run_alone(strategy, search, graph, rounds=6).lower_bound <= cut.conductance


@pytest.mark.parametrize("balance", [0, 0.2, 0.45])
def test_the_default_call_proves_24_nodes(rng, balance):
    dense = rng.lognormal(0, 1, (24, 24))
    for graph in (dsi.Graph(dense), dsi.Graph(nx.complete_graph(24))):
        assert dsi.min_conductance(graph, min_balance=balance).optimal


@pytest.mark.long
def test_the_kinds_of_branching_agree_past_brute_force(rng):
    for _ in range(6):
        graph = dsi.Graph(oracles.random_matrix(rng, 19), directed=True)
        asked = {"direction": "both", "min_balance": rng.choice([0, 0.3])}
        values = [
            branch_alone(ranges, from_a_poor_cut(graph, asked, rng), graph).conductance
            for ranges in (*BRANCHINGS.values(), lambda _: [Volumes(Bounding.QUADRATICS)])
        ]
        assert values == approx([values[0]] * 5, rel=1e-9, abs=0)


def test_a_dense_digraph_is_proved_at_any_number_of_workers(rng):
    graph = dsi.Graph(rng.lognormal(0, 0.5, (34, 34)))
    one, two = (dsi.min_conductance(graph, method="exact", workers=w) for w in (1, 2))
    assert one.optimal and one == two


def test_the_fraction_below(rng):
    for _ in range(300):
        x, limit = Fraction(*map(int, rng.integers(1, 60, 2))), int(rng.integers(1, 40))
        below = max(Fraction(math.ceil(x * q) - 1, q) for q in range(1, limit + 1))
        assert fraction_below(x, limit) == below


def test_routing_gains_from_a_balance(rng):
    """A whisker caps any bound that must hold for it too."""
    a = nx.to_numpy_array(nx.random_regular_graph(6, 60, seed=1))
    a = np.pad(a, (0, 2))
    a[60, 61] = a[61, 60] = 3
    a[0, 60] = a[60, 0] = 0.01
    graph = dsi.Graph(a, directed=False)
    search = new_search(Problem.ask(model_of(graph), "both", 0.3))
    best = dsi.min_conductance(graph, min_balance=0.3)
    search.best.keep(search.problem.assess(best.mask.view(np.uint8)))
    assert run_alone(Routing, search, graph, rounds=12).lower_bound > 0.5 * best.conductance


def test_an_exact_profile_bounds_each_balance(rng):
    a, balances = oracles.random_matrix(rng, 13, weights="real"), [0, 0.2, 0.4]
    cuts = dsi.profile(dsi.Graph(a), balances, method="exact", effort="fast")
    for balance, cut in zip(balances, cuts, strict=True):
        assert cut.optimal
        assert cut.lower_bound == approx(float(oracles.brute_force(a, min_balance=balance)))
    with pytest.raises(ValueError, match="method"):
        dsi.profile(dsi.Graph(a), method="dsi")


def test_an_exact_profile_that_is_stopped_early_calls_no_open_proof_finished():
    graph = dsi.Graph(nx.random_regular_graph(8, 300, seed=0))
    cuts = dsi.profile(graph, [0, 0.3], method="exact", effort="fast", callback=lambda x, _: x > 0)
    assert [cut.status for cut in cuts] == ["stopped", "stopped"]


def test_an_exact_profile_without_a_time_limit_reaches_every_balance():
    graph, bounded = dsi.Graph(nx.random_regular_graph(8, 300, seed=0)), set()

    def until_all_have_bounds(balance, cut):
        bounded.update([balance] * (cut.lower_bound > 0))
        return len(bounded) == 2

    cuts = dsi.profile(
        graph, [0, 0.3], method="exact", effort="fast", callback=until_all_have_bounds
    )
    assert [(cut.status, cut.lower_bound > 0) for cut in cuts] == [("stopped", True)] * 2


@pytest.mark.parametrize("kind", BRANCHINGS)
def test_a_target_above_the_optimum_ends_in_an_exact_proof(rng, kind):
    for _ in range(40):
        a = 10.0**14 + rng.integers(0, 3, (6, 6))
        graph, optimum = dsi.Graph(a, directed=True), oracles.brute_force(a)
        search = new_search(Problem.ask(model_of(graph)))
        branching = partial(
            Branching,
            ranges=BRANCHINGS[kind](model_of(graph).digraph),
            target=float(optimum) * 1.01,
        )
        cut = run_alone(branching, search, graph, work=10**6)
        assert cut.optimal
        assert Fraction(min(cut.cut_out, cut.cut_in)) / Fraction(cut.volume) == optimum


def test_a_tie_that_holds_the_strongest_nodes_is_left_out_of_the_core():
    whole = nx.disjoint_union_all(
        [nx.random_regular_graph(6, 600, 0), *[nx.complete_graph(12)] * 2]
    )
    whole.add_edges_from([(0, 600), (1, 612)])
    problem = Problem.ask(model_of(dsi.Graph(whole)))
    for seed in range(5):
        search = new_search(problem, seed)
        search.best.keep(problem.assess((np.arange(624) >= 612).view(np.uint8)))
        demands = core_demands(search, Claim.of(search))
        assert np.flatnonzero(~demands.nodes).tolist() == list(range(600, 624))
