"""Every allocation fails in turn, polls cancel, and awkward shapes end.

tests/sanitize.sh runs these under AddressSanitizer, which also reports leaks.
"""

import itertools
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
import shapes

import dsi
from dsi._bounds.branching.tree import Bounding, Branch, Volumes
from dsi._bounds.claim import Claim
from dsi._bounds.routing.demands import whole_demands
from dsi._core import kernels
from dsi._core.steps import Kind, PartsKind, PartsStep, Step
from dsi._cuts import engine
from dsi._cuts.presets import DEFAULT
from dsi._model.cuttable import model_of
from dsi._model.problem import Problem
from dsi._parts.problem import PartsProblem

GRAPH = dsi.dsbm(35, 0.12, 0.12, 0.2).largest_component()
G, FLOORS = model_of(GRAPH).digraph, Problem.ask(model_of(GRAPH)).floors
X = np.sin(np.arange(G.n))
SIDE = (X > 0.2).view(np.uint8)
CLAIM = Claim(FLOORS, 1, G.total // 2, 1, (1, 1), True, 1, 12)
DEMANDS = whole_demands(G, CLAIM)
FEW_LEFT = 4 * np.arange(10, G.n) + SIDE[10:]  # a path that fixes all other nodes
START, TUNING = Problem.ask(model_of(GRAPH)).assess(SIDE), DEFAULT.tuning.in_c
LOAD = np.linspace(0, 2, len(G.adj)) * G.out
ARRAYS = GRAPH.to_scipy().indptr.astype(np.int64), GRAPH.to_scipy().indices, GRAPH.to_scipy().data


def iterate(run):
    state = kernels.Iterate(G, run)
    return state.load(X), state.step(), state.step(), state.step()


def heat(run):
    y = X.copy()
    return kernels.heat(G, G.vol, y, 3, 0, run), y


def opening(run):
    problem = Problem.ask(model_of(GRAPH), "both", 0.1)
    tuning = DEFAULT.tuning.but("starts", least_size=0).but("opening", tries=0, max_repeats=1).in_c
    return kernels.open_search(problem, tuning, SIDE.copy(), lambda *_: None, 1, run)


def carried_out(plan, graph=GRAPH, balance=0.0, drift=None, tuning=TUNING):
    def work(run):
        problem = Problem.ask(model_of(graph), "both", balance)
        found = kernels.run_plans(problem, drift, tuning, [plan], [1], 1, run)
        if run.was_stopped:
            raise kernels.OutOfTime
        return found[0][:2]

    return work


def fresh(step, graph=GRAPH):
    return carried_out(engine.Plan([step]), graph, balance=0.3)


def task(step):
    return carried_out(engine.Plan([step], START, SIDE ^ 1), drift=X.astype(np.float32))


def parts_step(step):
    pins = np.where(np.arange(G.n) < 2, np.arange(G.n), -1).astype(np.int32)
    problem = PartsProblem.ask(model_of(GRAPH), 3, "ncut", None, True, pins)
    start = (np.arange(G.n) % 3).astype(np.int32)
    return lambda run: kernels.parts_step(problem, TUNING, step, start, start, 1, run)


def branch(bounding, steps, work):
    return partial(kernels.branch, G, CLAIM, Branch(Volumes(bounding), 1, steps), work, 10**6)


def scan(run):
    text = "".join(f'"a""{k}",b{k},1.5\n' for k in range(150)).encode()
    words, codes = kernels.Dictionary(), np.zeros((2, 150), np.int32)
    columns = [(0, codes[0], words), (1, codes[1], words), (2, np.zeros(150), words)]
    return kernels.Scanner(text, 0, ord(","), 3, 0, b"").scan(columns, 150, run), words.strings()


def recorded(kernel):
    def call(run):
        recorder = kernels.Recorder(run)
        return kernel(run, recorder), recorder.integers, recorder.numbers

    return call


def move_between_layers(run):
    prices = SimpleNamespace(forward=1, backward=-2, of_volume=np.zeros(2))
    limits = SimpleNamespace(floor=0, ceiling=np.inf, price=0)
    return kernels.move_between_layers(G, prices, limits, 0.5, SIDE.astype(np.int32), run)


KERNELS = {
    "link_nodes": partial(kernels.link_nodes, G),
    "measure_merges": partial(
        kernels.measure_merges, G, *(np.argsort(x).astype(np.int32) for x in (X, X[1:]))
    ),
    "build": lambda run: kernels.build(*ARRAYS, run),
    "group": lambda run: kernels.group(G.n, ARRAYS[1], ARRAYS[1], ARRAYS[2], run),
    "scan": scan,
    "renumber": lambda run: kernels.renumber(ARRAYS[1].copy(), ARRAYS[1][::-1].copy(), G.n, run),
    "relax": lambda run: kernels.relax(ARRAYS, G.vol, 0.1, False, G.vol.copy(), run),
    "pair_states": lambda run: kernels.pair_states(ARRAYS, run),
    "components": lambda run: kernels.components(G, run),
    "zero_cut": lambda run: kernels.zero_cut(G, FLOORS, np.arange(G.n, dtype=np.int32), G.n, run),
    "sweep": lambda run: kernels.sweep(G, FLOORS, X, run),
    "heat": heat,
    "iterate": iterate,
    "flip": lambda run: kernels.flip(G, SIDE.copy(), run),
    "move_search": lambda run: kernels.move_search(G, FLOORS, SIDE, TUNING, run),
    "best_subset": lambda run: kernels.best_subset(G, FLOORS, 2 * SIDE, 0.5, TUNING, run),
    "hubs": lambda run: kernels.hubs(G, DEFAULT.tuning.hubs._asdict(), 0.01, 0.5, run),
    "opening": opening,
    "spectral": task(Step(Kind.SPECTRAL, mode_steps=2)),
    "multilevel": task(Step(Kind.MULTILEVEL, tries=0.1, by_drift=True, least_balance=0.1)),
    "pockets": task(Step(Kind.POCKETS, rate=0.5, hub_factor=0.07, spares_side=True)),
    "top-up": fresh(Step(Kind.POCKETS, rate=0.15)),
    "fresh annealing": fresh(Step(Kind.ANNEAL_AFRESH, passes=1, temperature=1)),
    "helper nodes": fresh(
        Step(Kind.MULTILEVEL, tries=0.1), dsi.Hypergraph([range(9), range(7, 20), [0, 19]])
    ),
    "band": task(Step(Kind.BAND, band_share=0.5)),
    "anneal": task(Step(Kind.ANNEAL, passes=1, temperature=1)),
    "cross": task(engine.CROSS),
    "recombine": carried_out(
        engine.Plan([Step(Kind.RECOMBINE, rate=1)], START, SIDE),
        balance=0.3,
        tuning=DEFAULT.tuning.but("flows", recombined_saving=-1).in_c,
    ),
    "fresh parts": parts_step(
        PartsStep(PartsKind.FRESH, top_nodes=3, tries=1, passes=0.3, band_share=0.3)
    ),
    "reshaped parts": parts_step(PartsStep(PartsKind.RESHAPE, top_nodes=3, tries=2)),
    "communities": lambda run: kernels.find_communities(G, G.total, None, np.arange(G.n), run),
    "merged communities": lambda run: kernels.merge_communities(G, 3, G.total, run),
    "connected pieces": lambda run: kernels.connected_pieces(G, SIDE, run),
    "subgraph": lambda run: (
        kernels.subgraph(G, np.arange(9, dtype=np.int32), np.zeros(G.n, np.int32), run).out
    ),
    "merge_states": lambda run: kernels.merge_states(ARRAYS, SIDE.astype(np.int32), 2, run)[0],
    "push": lambda run: kernels.push(G, np.array([0], np.int32), 0.2, 30, 900, np.inf, run),
    "grow": lambda run: kernels.grow(G, X, G.total / 2, run),
    "reduce": lambda run: kernels.reduce(G, G.total, run),
    "spring_heights": lambda run: kernels.spring_heights(G, G.in_degree - G.out_degree, 5, run),
    "cheapest_borders": lambda run: kernels.cheapest_borders(np.outer(X, X), 3, run),
    "move_between_layers": move_between_layers,
    "flows": branch(Bounding.FLOWS, [], 20_000),
    "quadratics": branch(Bounding.QUADRATICS, [], 20_000),
    "enumeration": branch(Bounding.ENUMERATION, FEW_LEFT, 1),
    "thin": lambda run: kernels.thin(G, 2, run).out,
    "relaxed_ratio": lambda run: kernels.relaxed_ratio(G, CLAIM, 1, run),
    "spectrum_holds": lambda run: kernels.spectrum_holds(G, CLAIM, 1, 0.1, run),
    "drain": lambda run: kernels.drain(G, 0.2, G.vol, X > 0.9, run),
    "route": lambda run: kernels.route(DEMANDS, LOAD, 2, 1, (1, 16, False), 1, run),
    "recorded forest": recorded(partial(kernels.route, DEMANDS, LOAD, 2, 1, (1, 16, True), 2)),
    "route by balls": lambda run: kernels.route(DEMANDS, LOAD, 2, 1, (25, 16, False), 2, run),
    "recorded route": recorded(partial(kernels.route, DEMANDS, LOAD, 2, 1, (1, 16, False), 2)),
    "recorded detour": recorded(partial(kernels.detour, G, LOAD, 1.8, 0.9, 10**5)),
    "recorded quadratics": recorded(branch(Bounding.QUADRATICS, [], 20_000)),
    "peak_fill": lambda run: kernels.peak_fill(G, LOAD, LOAD, 1, run),
    "detour": lambda run: kernels.detour(G, LOAD, 1.8, 0.9, 10**5, run),
}


@pytest.mark.parametrize("name", KERNELS)
def test_each_allocation_fails_in_turn(name):
    expected = KERNELS[name](kernels.Run())
    for failing in itertools.count(1):
        run = kernels.Run(failing_allocation=failing)
        try:
            result = KERNELS[name](run)
        except MemoryError:
            continue
        np.testing.assert_equal(result, expected)
        break
    assert failing > 1 or name in ("group", "relax", "pair_states", "peak_fill")


@pytest.mark.parametrize("name", KERNELS)
def test_polls_cancel_in_turn(name):
    polls = []
    expected = KERNELS[name](kernels.Run(0, lambda: polls.append(1), poll_interval=0))
    assert polls
    for last in range(0, len(polls), len(polls) // 1000 + 1):
        looks = itertools.count()
        with pytest.raises(kernels.OutOfTime):
            KERNELS[name](kernels.Run(0, lambda: next(looks) == last, poll_interval=0))  # noqa: B023
    np.testing.assert_equal(KERNELS[name](kernels.Run()), expected)


@pytest.mark.parametrize("effort", ["fast", "default"])
@pytest.mark.parametrize("name", shapes.SHAPES)
def test_awkward_shapes_reach_their_optima(name, effort):
    graph, optimum = shapes.SHAPES[name](10_000)
    found = dsi.min_conductance(graph, effort=effort).conductance
    assert optimum <= found <= optimum * (1.1 if effort == "fast" else 1)


@pytest.mark.long
def test_communities_in_a_graph_too_dense_to_shrink_by_pairs(rng):
    n, size = 160_000, 2000
    tails = rng.integers(n, size=10 * n)
    inside = tails // size * size + rng.integers(size, size=len(tails))
    heads = np.where(rng.random(len(tails)) < 0.2, rng.integers(n, size=len(tails)), inside)
    graph = dsi.Graph.from_edges(tails, heads, directed=False)
    planted = dsi.conductance(graph, graph.labels < n // 2)
    found = dsi.min_conductance(graph, effort="fast", min_balance=0.2)
    assert found.conductance <= planted * 1.03
