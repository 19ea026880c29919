"""The bottlenecks after the first, and the arcs that cross a cut."""

from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import oracles
import pytest
from questions import CASES, questions

import dsi
from dsi._cuts.bottlenecks import _in_order
from dsi._cuts.solver import Solved
from dsi._model.cuttable import model_of
from dsi._model.problem import Problem
from dsi._runtime.best import BestCut, Proof

pytestmark = pytest.mark.filterwarnings("ignore:the graph is not")


def optimum_avoiding(a, wide, vol, direction, min_balance, within=None):
    """Over all sets, where each direction counts only if it has no wide arc."""
    sets = oracles.all_sets(len(a))
    if within is not None:
        sets = sets[~sets[:, ~within].any(axis=1)]
    optima = []
    for way, tails in (("out", sets), ("in", ~sets)):
        is_free = ((tails @ wide) & ~tails).sum(1) == 0
        weight = ((tails @ a) * ~tails).sum(1)[is_free]
        if direction in (way, "both"):
            optima.append(oracles.least_ratio(weight, weight, vol, sets[is_free], way, min_balance))
    return min((x for x in optima if x is not None), default=None)


def arcs_of(cut, a, directed):
    tails = cut.mask == (cut.direction == "out")
    arcs = np.outer(tails, ~tails) & (a > 0)
    return arcs if directed else arcs | arcs.T


def check_succession(cuts, count, a, directed, vol, asked, *, is_solved):
    vol = oracles.volumes(a, directed) if vol is None else vol
    wide, slack = np.zeros(a.shape, bool), 0 if (a == np.round(a)).all() else 1e-9
    for cut in cuts:
        optimum, arcs = optimum_avoiding(a, wide, vol, **asked), arcs_of(cut, a, directed)
        within = asked.get("within")
        oracles.check_cut(cut, a, directed, cut.direction, asked["min_balance"], vol, within)
        assert asked["direction"] in ("both", cut.direction) and not (arcs & wide).any()
        assert cut.lower_bound <= float(optimum) * (1 + slack)
        value = Fraction(cut.cut_out if cut.direction == "out" else cut.cut_in)
        assert not cut.optimal or value / Fraction(cut.volume) <= optimum * (1 + slack)
        assert not is_solved or cut.lower_bound >= cut.conductance * (1 - 2e-9)
        wide |= arcs
    for field in ("conductance", "lower_bound"):
        values = np.array([getattr(cut, field) for cut in cuts])
        assert (values[:-1] <= values[1:] * (1 + slack)).all()
    is_complete = len(cuts) == count or cuts[0].conductance == 0
    assert is_complete or optimum_avoiding(a, wide, vol, **asked) is None


@pytest.mark.parametrize(
    "options", [{}, {"method": "exact", "effort": "fast"}, {"effort": "fast"}], ids=str
)
@pytest.mark.parametrize("is_confined", [False, True])
def test_each_is_the_best_that_avoids_the_earlier_ones(options, is_confined):
    for _, graph, asked, check in questions(24, CASES // 2, is_confined=is_confined):
        cuts = dsi.bottlenecks(graph, 5, **asked, **options)
        facts = [check.keywords[name] for name in ("a", "directed", "vol")]
        check_succession(cuts, 5, *facts, asked, is_solved=options != {"effort": "fast"})


@pytest.mark.parametrize("directed", [True, False])
def test_bounds_hold_beyond_enumeration(rng, directed):
    """A heavy arc stands in for a widened one, in an oracle for graphs along a line."""
    for _ in range(3):
        a = oracles.banded_matrix(rng, 40, 2, directed=directed)
        vol, graph = oracles.volumes(a, directed), dsi.Graph(a, directed=directed)
        for cut in dsi.bottlenecks(graph, 3, method="exact", min_balance=0.1):
            assert cut.optimal and cut.conductance == float(oracles.banded_optimum(a, 2, vol, 0.1))
            a = a + 10**6 * arcs_of(cut, a, directed)


def test_the_first_is_the_best_cut_and_workers_change_nothing():
    graph = dsi.dsbm(150, 0.04, 0.04, 0.1).largest_component()
    cuts = dsi.bottlenecks(graph, 3, workers=1, rng=5)
    assert cuts[0] == dsi.min_conductance(graph, rng=5)
    assert cuts == dsi.bottlenecks(graph, 3, workers=2, rng=5)
    with ThreadPoolExecutor(2) as pool:
        assert cuts == dsi.bottlenecks(graph, 3, executor=pool, rng=5)


def test_a_set_comes_once_for_each_direction_and_then_the_list_ends():
    cuts = dsi.bottlenecks([[0, 3], [1, 0]], 10**9)
    assert [(x.conductance, x.optimal) for x in cuts] == [(1 / 4, True), (3 / 4, True)]
    with pytest.warns(UserWarning, match="no cycle at all.*directed=False"):
        assert [x.conductance for x in dsi.bottlenecks(oracles.from_arcs("01 12"), 3)] == [0]


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_any_scale_of_weights(scale):
    a = oracles.banded_matrix(np.random.default_rng(0), 12, 2, directed=True)
    plain, scaled = (dsi.Graph(a * x, node_weights=np.ones(12)) for x in (1, scale))
    expected = [x.conductance * scale for x in dsi.bottlenecks(plain, 4)]
    assert [x.conductance for x in dsi.bottlenecks(scaled, 4)] == pytest.approx(expected, 1e-12, 0)
    cuts = dsi.bottlenecks(scaled, 4, method="exact", effort="fast", threshold=expected[0] / 2)
    assert all(x.lower_bound >= expected[0] / 2 for x in cuts)


def test_a_search_for_any_allowed_cut_leaves_time_for_the_next():
    """Under this balance, the fourth and the fifth cut each need such a search."""
    ring = dsi.Graph.from_edges([0, 1, 2, 3, 4, 5], [1, 5, 0, 2, 3, 4], [8, 6, 5, 8, 7, 3])
    assert len(dsi.bottlenecks(ring, 8, min_balance=0.45)) >= 5


def test_a_bound_carries_over():
    seen = []
    first, second = dsi.bottlenecks(oracles.grid(7), 2, method="exact", callback=seen.append)
    assert seen[seen.index(first) + 1].lower_bound >= first.conductance
    assert first.optimal and second.optimal


def test_widened_arcs_too_heavy_for_exact_sums_leave_a_tolerance():
    weights = 3 * 2**48 + np.array([5, 1, 4, 3])
    path = dsi.Graph.from_edges(range(4), range(1, 5), weights, directed=False)
    first, second = dsi.bottlenecks(dsi.Graph(path, node_weights=np.ones(5)), 2, method="exact")
    assert (first.cut_out, first.optimal) == (weights[1], True)
    assert not second.optimal
    assert second.conductance * (1 - 2e-9) < second.lower_bound <= weights[2] / 2


def test_a_cut_that_moves_forward_loses_its_proof():
    problem = Problem.ask(model_of(dsi.Graph.from_edges([0, 1, 2], [1, 2, 3], directed=False)))
    found = []
    for side, bound, status in (([1, 0, 0, 0], 0.1, "finished"), ([1, 1, 0, 0], 0.2, "optimal")):
        best = BestCut(problem, None)
        best.keep(problem.assess(np.uint8(side)))
        best.learn(Proof(bound, optimal=status == "optimal"))
        found.append(Solved(best, status))
    facts = [
        (x.best.cut.ratio, x.best.lower_bound, x.best.optimal, x.status) for x in _in_order(found)
    ]
    assert facts == [(1 / 3, 0.1, False, "finished"), (1, 0.1, False, "finished")]


def test_the_callback_sees_each_cut_end_and_can_stop():
    graph, seen = oracles.grid(12), []
    for options in ({"effort": "fast"}, {"method": "exact"}):
        seen.clear()
        cuts = dsi.bottlenecks(graph, 3, callback=seen.append, **options)
        assert [x for x in seen if x.status != "running"] == cuts
        assert len(dsi.bottlenecks(graph, 3, callback=lambda x: x == cuts[1], **options)) == 2  # noqa: B023
    assert [x.status for x in dsi.bottlenecks(graph, 3, callback=lambda _: True)] == ["stopped"]
    assert [x.status for x in dsi.bottlenecks(graph, 3, time_limit=0)] == ["time_limit"]


@pytest.mark.parametrize("directed", [True, False])
def test_crossing_arcs_are_those_of_the_matrix(rng, directed):
    pd = pytest.importorskip("pandas")
    for _ in range(20):
        a = oracles.random_matrix(rng, directed=directed, weights="whole")
        graph = dsi.Graph(a, directed=directed)
        for cut in dsi.bottlenecks(graph, 3):
            table = pd.DataFrame(dsi.crossing_arcs(graph, cut))
            crosses = np.outer(cut.mask, ~cut.mask)
            crosses = (crosses | (crosses.T & directed)) & (a > 0)
            assert (
                sorted(table[["source", "target"]].values.tolist()) == np.argwhere(crosses).tolist()
            )
            assert table.weight.tolist() == a[table.source, table.target].tolist()
            assert table.weight.is_monotonic_decreasing
            assert table.weight[table.is_bottleneck].sum() / cut.volume == cut.conductance


def test_mistakes():
    graph, teams = oracles.grid(3), dsi.Hypergraph([[0, 1, 2], [2, 3]])
    cut = dsi.min_conductance(graph)
    for error, cause, call in [
        (ValueError, "count must be at least 1", lambda: dsi.bottlenecks(graph, 0)),
        (TypeError, "count must be a whole number", lambda: dsi.bottlenecks(graph, 1.5)),
        (ValueError, "method must be one of", lambda: dsi.bottlenecks(graph, 2, method="dsi")),
        (
            ValueError,
            "lower min_balance",
            lambda: dsi.bottlenecks([[1, 2], [1, 0]], 2, min_balance=0.5),
        ),
        (TypeError, "no arcs to widen", lambda: dsi.bottlenecks(teams, 2)),
        (
            TypeError,
            "no arcs to list",
            lambda: dsi.crossing_arcs(teams, dsi.min_conductance(teams)),
        ),
        (TypeError, "measure_cut makes one", lambda: dsi.crossing_arcs(graph, [0, 1])),
        (
            ValueError,
            "another graph, with other nodes",
            lambda: dsi.crossing_arcs(oracles.grid(4), cut),
        ),
        (
            ValueError,
            "with other weights",
            lambda: dsi.crossing_arcs(dsi.Graph(2 * graph.to_scipy(), directed=False), cut),
        ),
    ]:
        with pytest.raises(error, match=cause):
            call()
