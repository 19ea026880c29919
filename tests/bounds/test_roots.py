"""The strategies for a routing's roots, and the choice between them."""

import numpy as np
import pytest
import scipy.sparse as sp

import dsi
from dsi._bounds.presets import DEFAULT
from dsi._bounds.routing.demands import Demands
from dsi._bounds.routing.roots import Roots, RootSelector
from dsi._core import kernels
from dsi._model.cuttable import model_of

FOREST = Roots(1, 16, is_forest=True)


def torus(length, dimensions, backwards):
    nodes = np.arange(length**dimensions).reshape((length,) * dimensions)
    heads = np.concatenate([np.roll(nodes, 1, axis).ravel() for axis in range(dimensions)])
    a = sp.csr_array((np.ones(len(heads)), (np.tile(nodes.ravel(), dimensions), heads)))
    return dsi.Graph(a + backwards * a.T, directed=backwards < 1)


def one_iteration(g, roots, least=0):
    demands = Demands(g, 1, g.vol, g.vol, least)
    return kernels.route(demands, 0 * g.out, 0, 8, roots, 1, kernels.Run(0))


@pytest.mark.parametrize("many", [Roots(300, 16), FOREST], ids=["ball", "forest"])
@pytest.mark.parametrize("backwards", [1, 0.5])
def test_an_iteration_is_worth_several_roots_in_many_dimensions(many, backwards):
    g = model_of(torus(5, 5, backwards)).digraph

    def bound(roots):
        load, routed = one_iteration(g, roots)
        return routed / (load / g.out).max()

    assert bound(many) > 2 * bound(Roots(1, 16)) > 0


def test_a_forest_routes_nothing_where_its_sweeps_do_not_reach(rng):
    path = rng.permutation(2000)
    g = model_of(dsi.Graph.from_edges(path[1:], path[:-1], directed=False)).digraph
    load, routed = one_iteration(g, FOREST)
    assert routed == 0 and not load.any()


@pytest.mark.filterwarnings("ignore:the graph is not")
def test_under_a_balance_a_forest_counts_less_for_a_node_out_of_reach():
    a = 1 - np.eye(10)
    a[0] = 0
    g = model_of(dsi.Graph(a, node_weights=np.ones(10))).digraph
    assert one_iteration(g, FOREST)[1] == 0
    load, routed = one_iteration(g, FOREST, least=4)
    into_the_sink = load[g.adj == 0].sum()  # Each root sends it one unit, but gets none back.
    assert routed > 0 and routed == pytest.approx(into_the_sink * (1 - 1 / 4))


def run_batches(selector, yields, batches):
    """The roots that the tasks took, where an iteration with a ball is eight times the work."""
    taken = []
    for _ in range(batches):
        for batch in selector.next_batches(8):
            roots = batch.strategy.roots
            work = batch.iterations * (800 if roots.is_ball else 100)
            selector.record(batch, work, yields(roots) * work)
            taken.append(roots)
    return taken


def test_the_best_strategy_gets_most_work_and_a_change_is_noticed():
    selector = RootSelector(10_000, DEFAULT, may_use_balls=True)
    early = run_batches(selector, lambda roots: 3 if roots.ball_size > 1 else 1, 40)
    assert len(set(early)) == 4 and np.mean([x.ball_size > 1 for x in early]) > 0.8
    late = run_batches(selector, lambda roots: 3 if roots.candidates == 16 else 1, 150)
    assert np.mean([x.candidates == 16 for x in late[-40:]]) > 0.8


@pytest.mark.parametrize(("bound", "keeps_balls"), [(2, True), (1.01, False)])
def test_balls_are_given_up_when_the_bound_stalls(bound, keeps_balls):
    selector = RootSelector(10_000, DEFAULT, may_use_balls=True)
    run_batches(selector, lambda roots: roots.ball_size, 10)
    selector.review(100, 1)
    selector.review(200, bound)
    assert any(x.ball_size > 1 for x in run_batches(selector, lambda _: 1, 40)) == keeps_balls


@pytest.mark.parametrize("backwards", [1, 0.5])
def test_balls_and_forests_give_the_same_bound_at_any_number_of_workers(backwards):
    graph = torus(6, 5, backwards)
    one, two = (
        dsi.min_conductance(graph, method="exact", effort="fast", gap=0.7, workers=workers)
        for workers in (1, 2)
    )
    assert one == two and 0.3 * one.conductance <= one.lower_bound < one.conductance
