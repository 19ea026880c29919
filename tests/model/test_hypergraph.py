"""Hypergraphs against brute force on their own definition, which knows no gadget."""

import os
import pickle

import numpy as np
import oracles
import pytest
import scipy.sparse as sp
from hypergraphs import hypergraphs
from pytest import approx
from searches import BRANCHINGS, branch_alone

import dsi
from dsi._cuts.start import new_search
from dsi._model.cuttable import model_of
from dsi._model.problem import Problem

CASES = int(os.environ.get("DSI_PROOF_CASES", "100"))

pytestmark = pytest.mark.filterwarnings("ignore:the graph is not")


def index(mask):
    """The row of a set among all sets."""
    return mask @ 2 ** np.arange(len(mask)) - 1


def test_optima_and_bounds_equal_brute_force(rng):
    for graph, sets, out, into, vol in hypergraphs(rng, CASES):
        direction = str(rng.choice(["both", "out", "in"]))
        balance = rng.choice([0, 0, 0.3])
        optimum = oracles.least_ratio(out, into, vol, sets, direction, balance)
        if optimum is None:
            continue
        problem = Problem.ask(model_of(graph), direction, balance)
        for cut in (
            dsi.min_conductance(graph, method="exact", direction=direction, min_balance=balance),
            branch_alone(BRANCHINGS["flows"], new_search(problem), graph, work=1000),
        ):
            assert cut.optimal
            assert len(cut.mask) == graph.n_nodes
            assert cut.conductance == cut.lower_bound == approx(float(optimum), rel=1e-9, abs=0)
            assert (cut.cut_out, cut.cut_in) == approx(
                (out[index(cut.mask)], into[index(cut.mask)])
            )
            assert cut.volume == approx(vol @ cut.mask)


@pytest.mark.long
def test_every_function_takes_one(rng):
    for graph, sets, out, into, vol in hypergraphs(rng, 150):
        smaller = np.minimum(sets @ vol, ~sets @ vol)
        phi = np.divide(
            np.minimum(out, into), smaller, out=np.full(len(sets), np.inf), where=smaller > 0
        )
        given = rng.choice(np.flatnonzero(smaller > 0))
        assert dsi.conductance(graph, sets[given]) == approx(phi[given])
        assert dsi.conductance(graph, sets[given], direction="in") == approx(
            into[given] / smaller[given]
        )
        assert dsi.improve(graph, sets[given]).conductance <= phi[given] * (1 + 1e-12)
        assert dsi.profile(graph)[0].conductance == approx(phi.min())
        scores = rng.permutation(graph.n_nodes)
        levels = [phi[index(scores >= k)] for k in range(1, graph.n_nodes)]
        assert dsi.sweep_cut(graph, scores).conductance == approx(min(levels))
        cut = dsi.min_conductance(graph, method="dsi")
        flips = [x for x in cut.mask ^ np.eye(graph.n_nodes, dtype=bool) if 0 < x.sum() < len(x)]
        assert min(phi[index(x)] for x in [cut.mask, *flips]) == approx(cut.conductance)
        again = pickle.loads(pickle.dumps(graph))
        assert dsi.min_conductance(again) == dsi.min_conductance(graph)


def test_incidence_matrices_and_components():
    incidence = np.array([[1, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [0, 0, 1]])
    lists = dsi.Hypergraph({"x": [0, 1, 2], "y": {2, 3}, "z": (4, 5)})
    for graph in (lists, dsi.Hypergraph(incidence), dsi.Hypergraph(sp.csc_array(incidence))):
        part = graph.largest_component()
        assert (part.labels.tolist(), part.n_edges) == ([0, 1, 2, 3], 2)
        assert dsi.conductance(part, [0, 1]) == 1 / 2
    signed = dsi.Hypergraph.from_incidence([[-1], [1], [1]])
    assert dsi.conductance(signed, [0], direction="in") == 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([],), "no nodes"),
        (([[1], [2, 2]],), "joins two nodes"),
        ((["ab"],), "collection of nodes"),
        (([[1, 2]], [-1]), "negative"),
        (([[1, 2]], [1, 2]), "1 hyperedges"),
        ((sp.csr_array([[2.0], [1]]),), "only 0, 1 and -1"),
    ],
)
def test_bad_hypergraphs(arguments, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        dsi.Hypergraph(*arguments)


def test_large_hyperedges_do_not_hide_the_cut(rng):
    """A grid, and buses whose members lie all over it, so that every even cut pays for those."""
    at = np.arange(120 * 40).reshape(120, 40)
    pairs = [np.column_stack([x[:-1].ravel(), x[1:].ravel()]) for x in (at, at.T)]
    buses = [rng.permutation(at.size).reshape(-1, 100) for _ in range(3)]
    graph = dsi.Hypergraph([edge for edges in pairs + buses for edge in edges.tolist()])
    across = dsi.conductance(graph, range(at.size // 2))
    for seed in range(3):
        cut = dsi.min_conductance(graph, effort="fast", min_balance=0.4, rng=seed)
        assert cut.conductance <= 1.02 * across
