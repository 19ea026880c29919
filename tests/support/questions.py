"""Small random questions with their true answers. DSI_PROOF_CASES sets how many."""

import os
from fractions import Fraction
from functools import partial

import numpy as np
import oracles

import dsi
from dsi._cuts.start import new_search
from dsi._model.cuttable import model_of
from dsi._model.problem import Problem

CASES = int(os.environ.get("DSI_PROOF_CASES", "100"))


def questions(seed, cases=CASES, *, is_confined=False):
    """Graphs of every kind, each with a direction, a balance and the true answer."""
    rng = np.random.default_rng(seed)
    for _ in range(cases):
        optimum = None
        while optimum is None:
            directed, n = rng.random() < 0.7, int(rng.integers(2, 13))
            a = oracles.random_matrix(rng, n, directed=directed, connected=rng.random() < 0.85)
            vol = np.append(rng.integers(0, 5, n - 2), [1, 3]) * 1.0 if rng.random() < 0.2 else None
            asked = {
                "direction": str(rng.choice(["both", "out", "in"])),
                "min_balance": rng.choice([0, 0, 0, 0.1, 0.25, 0.4, 0.5, rng.uniform(0, 0.5)]),
            }
            if is_confined:
                asked["within"] = rng.random(n) < rng.choice([0.4, 0.7, 0.9])
            optimum = oracles.brute_force(a, directed, **asked, vol=vol)
        graph = dsi.Graph(a, directed=directed, node_weights=vol)
        check = partial(check_claim, a=a, directed=directed, vol=vol, asked=asked, optimum=optimum)
        yield rng, graph, asked, check


def check_claim(cut, *, a, directed, vol, asked, optimum):
    oracles.check_cut(cut, a, directed, **asked, vol=vol)
    whole = (a == np.round(a)).all()
    assert cut.lower_bound <= float(optimum) * (1 + (0 if whole else 1e-11))
    assert float(optimum) <= cut.conductance * (1 + (0 if whole else 1e-13))
    if cut.optimal:
        assert cut.lower_bound == cut.conductance
        weight = cut.cut_out if cut.direction == "out" else cut.cut_in
        assert not whole or Fraction(weight) / Fraction(cut.volume) == optimum


def from_a_poor_cut(graph, asked, rng):
    """A search that knows the worst of a few random cuts, and runs no heuristic."""
    problem = Problem.ask(model_of(graph), asked["direction"], asked["min_balance"])
    search = new_search(problem)
    cuts = [problem.assess(rng.integers(0, 2, graph.n_nodes, np.uint8)) for _ in range(4)]
    search.best.keep(max(cuts, key=lambda cut: cut.ratio))
    return search


def from_the_runner_up(graph, asked, check):
    """A search that knows the best cut of those that are worse than the optimum."""
    a, directed, vol = (check.keywords[name] for name in ("a", "directed", "vol"))
    problem = Problem.ask(model_of(graph), asked["direction"], asked["min_balance"])
    search, sets = new_search(problem), oracles.all_sets(len(a))
    vol = oracles.volumes(a, directed) if vol is None else vol
    out, into = ((sets @ a) * ~sets).sum(1), ((~sets @ a) * sets).sum(1)
    weight = {"both": np.minimum(out, into), "out": out, "in": into}[asked["direction"]]
    inside = sets @ vol
    allowed = (inside >= problem.least) & (inside <= problem.greatest)
    ratios = weight[allowed] / inside[allowed]
    worse = np.where(ratios > ratios.min() * (1 + 1e-15), ratios, np.inf)
    search.best.keep(problem.assess(sets[allowed][worse.argmin()].view(np.uint8)))
    return search
