"""How a district is chosen. test_near_ties.py checks that its bound is sound."""

import numpy as np

import dsi
from dsi._bounds.presets import DEFAULT
from dsi._bounds.routing import district
from dsi._cuts.start import new_search
from dsi._model.cuttable import model_of
from dsi._model.problem import Problem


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
