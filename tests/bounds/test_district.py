"""How a district is chosen and planned. test_near_ties.py checks that its bound is sound."""

import numpy as np
import oracles
import pytest
import scipy.sparse as sp

import dsi
from dsi._bounds.presets import DEFAULT
from dsi._bounds.routing import district
from dsi._bounds.routing.demands import Demands
from dsi._cuts.start import new_search
from dsi._model.cuttable import model_of
from dsi._model.problem import Problem


def dense(g, weights):
    return sp.csr_array((weights, g.adj, g.ptr), shape=(g.n, g.n)).toarray()


@pytest.mark.parametrize("directed", [False, True])
def test_funnels_keep_their_own_demand_and_half_of_the_rest(rng, directed):
    lightened = 0
    for _ in range(20):
        a = oracles.random_matrix(rng, 7, directed=directed, weights="real")
        g = Problem.ask(model_of(dsi.Graph(a, directed=directed)), "both", 0).digraph
        weights = dense(g, g.out)
        sends, receives = 0.1 * weights.sum(1), 0.1 * weights.sum(0)
        plan = district._with_light_funnels(Demands(g, 0.1, sends, receives))
        expected = np.minimum(weights, 0.55 * np.minimum.outer(weights.sum(1), weights.sum(0)))
        assert dense(g, plan.out) == pytest.approx(expected)
        assert dense(g, plan.into) == pytest.approx(expected.T)
        lightened += (expected < weights).any()
    assert lightened


def test_a_district_leaves_its_strongest_nodes_if_they_are_a_small_pocket():
    """The large clique cannot drain into the heavy one, but that can drain into it."""
    preset = DEFAULT.but("district", share=1)
    is_large = np.arange(48) >= 8
    a = (is_large[:, None] == is_large) * np.where(is_large, 1, 100) * (1 - np.eye(48))
    a[7, 8] = a[8, 7] = 2
    graph = dsi.Graph(a, directed=False, node_weights=np.ones(48))
    search = new_search(Problem.ask(model_of(graph), "both", 0))
    rate = 0.5 * search.problem.assess(is_large.view(np.uint8)).ratio
    demands = district._district_demands(search.problem, rate, preset, search.scheduler.new_run())
    assert (demands.nodes == is_large).all()
