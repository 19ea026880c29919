"""Stages of the search, each on a graph where the result is clearly worse without it."""

from dataclasses import asdict, replace

import landscapes
import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import dsi
from dsi._bounds.branching.tree import BY_FLOWS, Branching
from dsi._core import kernels
from dsi._core.steps import Kind, Step
from dsi._cuts import auto
from dsi._cuts.engine import Engine, Plan
from dsi._cuts.presets import DEFAULT, PRESETS
from dsi._cuts.reduction import without_chains, without_heavy_cycles
from dsi._cuts.rounds import RoundPlanner
from dsi._cuts.start import new_search
from dsi._model.cuttable import model_of
from dsi._model.problem import Problem

FAST = PRESETS["fast"]


def engine_for(graph, balance=0, seed=0):
    return Engine(new_search(Problem.ask(model_of(graph), "both", balance), seed), DEFAULT.tuning)


def typical_ratio(graph, balance, preset):
    ratios = []
    for seed in range(6):
        search = engine_for(graph, balance, seed).search
        search.run(lambda running: auto.solve(running, preset))
        ratios.append(search.best.cut.ratio)
    return np.exp(np.mean(np.log(ratios)))


def with_one_task(task):
    return replace(
        DEFAULT,
        rounds=DEFAULT.rounds._replace(tasks=(task,)),
        proof=DEFAULT.proof._replace(rounds=0),
    )


# A graph, a balance, the tuning value that turns the stage off, and the least factor that is lost.
STAGES = {
    "thin clusters": (landscapes.blob_on_one_edge(2), 0, "starts", {"thin_share": 0}, 2),
    "flows": (landscapes.hills(0), 0.2, "opening", {"max_repeats": 0}, 2),
    "longer flows": (landscapes.hills(0), 0.2, "flows", {"extension": 0}, 1.2),
    "bands": (landscapes.plane(1), 0, "opening", {"band_share": 0}, 1.03),
    "walks": (landscapes.queues(5), 0, "starts", {"walk_sweeps": 0}, 1.1),
    "moves on a walk's cut": (landscapes.queues(5), 0, "opening", {"near_walk": 0}, 1.1),
    "an even cut in the race": (landscapes.citations(1), 0, "starts", {"near_even": 0}, 1.1),
    "the mirror image": (landscapes.clumps(6), 0, "opening", {"mirrored_share": 1}, 1.05),
    "a second start": (landscapes.plane(2), 0.2, "opening", {"second_tries": 0}, 1.03),
    "top-ups": (landscapes.clumps(6), 0.4, "flows", {"max_top_ups": 0}, 1.1),
    "recombining": (landscapes.clumps(6), 0.4, "flows", {"recombined_saving": np.inf}, 1.05),
}


@pytest.mark.parametrize("stage", STAGES)
def test_a_stage_of_the_opening_pays(stage):
    graph, balance, phase, switch, factor = STAGES[stage]
    without = replace(FAST, tuning=FAST.tuning.but(phase, **switch))
    assert factor * typical_ratio(graph, balance, FAST) < typical_ratio(graph, balance, without)


@pytest.mark.parametrize(
    ("task", "graph", "balance", "factor"),
    [
        ("halves", landscapes.plane(2), 0, 1.04),
        ("restarts", landscapes.plane(2), 0, 1.04),
        ("annealings", landscapes.queues(0), 0, 1.03),
        ("crossings", landscapes.queues(2), 0.2, 1.03),
        ("pockets", landscapes.hills(1), 0.2, 1.1),
    ],
    ids=DEFAULT.rounds.tasks,
)
def test_a_task_of_the_rounds_gains_on_its_own(task, graph, balance, factor):
    assert task in DEFAULT.rounds.tasks
    alone = with_one_task(task)
    assert factor * typical_ratio(graph, balance, alone) < typical_ratio(graph, balance, FAST)


def test_a_flow_that_jams_is_tried_again_with_more_hubs():
    graph = landscapes.polling(11, switching_rate=200)
    no_more = FAST.tuning.but("opening", jammed_hub_factor=FAST.tuning.hubs.halves_factor)
    without = typical_ratio(graph, 0, replace(FAST, tuning=no_more))
    assert 1.02 * typical_ratio(graph, 0, FAST) < without


def test_the_rounds_find_a_better_set_inside_a_side_of_an_even_cut(monkeypatch):
    graph = landscapes.polling(10, switching_rate=20)
    with_subsets = typical_ratio(graph, 0, with_one_task("crossings"))
    monkeypatch.setattr(RoundPlanner, "_best_subsets", lambda *_: [])
    assert 1.03 * with_subsets < typical_ratio(graph, 0, with_one_task("crossings"))


def test_a_short_border_is_refined_before_any_flow():
    graph = landscapes.hills(0)
    starts = FAST.tuning.but("opening", max_repeats=0)
    without = starts.but("opening", short_border=0)
    refined = typical_ratio(graph, 0.2, replace(FAST, tuning=starts))
    assert 1.1 * refined < typical_ratio(graph, 0.2, replace(FAST, tuning=without))


@pytest.mark.parametrize("seed", range(3))
def test_the_slow_mode_runs_along_a_long_grid(seed):
    graph = dsi.Graph(nx.grid_2d_graph(120, 30))
    step = Step(Kind.SPECTRAL, least_balance=0.2, mode_steps=FAST.tuning.starts.mode_steps)
    [(cut, _)] = engine_for(graph, seed=seed).run([Plan([step])])
    straight = dsi.conductance(graph, np.arange(3600) < 1800)
    assert cut.ratio < 1.5 * straight


def test_a_proof_whose_flows_outlast_a_round_has_stalled():
    engine = engine_for(landscapes.plane(1))
    engine.open(None)
    branching = Branching(engine.search, BY_FLOWS)
    branching.advance(10**6)
    assert not branching.has_stalled
    for _ in range(8):
        branching.advance(1, limit=1)
    assert branching.has_stalled


def test_a_proof_that_meets_a_better_cut_goes_on_after_a_round(monkeypatch):
    search = engine_for(landscapes.hills(4)).search
    events = []
    advance = Branching.advance

    def recorded_advance(*arguments):
        before = search.best.cut
        proof = advance(*arguments)
        events.append("branching" if search.best.cut is before else "better cut")
        return proof

    monkeypatch.setattr(Branching, "advance", recorded_advance)
    monkeypatch.setattr(RoundPlanner, "run_round", lambda *_: events.append("round") or 0)
    poor_opening = DEFAULT.tuning.but("opening", max_repeats=0, short_border=0)
    slow_proof = DEFAULT.proof._replace(passes=1, least_work=0, overrun=1000)
    preset = replace(DEFAULT, tuning=poor_opening, proof=slow_proof)
    search.run(lambda running: auto.solve(running, preset))
    assert events[events.index("better cut") + 1] == "round"
    assert search.best.optimal


def test_every_tuning_value_reaches_the_kernels():
    _, (in_c,) = DEFAULT.tuning.in_c.__reduce__()
    for phase, values in asdict(DEFAULT.tuning).items():
        assert in_c[phase] == values._asdict()


def test_fast_finds_a_blob_that_hangs_on_one_edge():
    graph = landscapes.blob_on_one_edge(2)
    blob = dsi.conductance(graph, graph.labels >= 2000)
    for seed in range(8):
        assert dsi.min_conductance(graph, effort="fast", rng=seed).conductance <= blob


def with_chains_and_trees(rng, core, n, is_uneven):
    """A ring, on which random nodes split an edge or hang from a node."""
    edges = [(i, (i + 1) % core) for i in range(core)] + [(0, core // 2)]
    for node in range(core, n):
        if rng.random() < 0.6:
            first, second = edges.pop(rng.integers(len(edges)))
            edges += [(first, node), (node, second)]
        else:
            edges.append((rng.integers(node), node))
    first, second = np.transpose(edges)
    weights = rng.integers(1, 4, 2 * len(edges)) if is_uneven else None
    return dsi.Graph.from_edges(np.append(first, second), np.append(second, first), weights)


@pytest.mark.parametrize("is_uneven", [False, True])
def test_some_best_set_splits_no_group_of_a_chain_or_tree(rng, is_uneven):
    """One very heavy node keeps every other set below half of the volume."""
    merged = 0
    for _ in range(40):
        arcs = with_chains_and_trees(rng, 4, 12, is_uneven).to_scipy()
        volumes = np.append(1000, rng.integers(1, 9, 11))
        g = model_of(dsi.Graph(arcs, directed=True, node_weights=volumes)).digraph
        group, count = kernels.reduce(g, 100, kernels.Run())
        merged += 12 - count

        sets = (2 * np.arange(1, 2**11)[:, None] >> np.arange(12)) & 1
        is_whole = np.array([len(set(zip(group, row, strict=True))) == count for row in sets])
        for matrix in (arcs, arcs.T):
            ratios = ((sets @ matrix) * (1 - sets)).sum(axis=1) / (sets @ volumes)
            assert ratios[is_whole].min() == ratios.min()
    assert merged > 20


@pytest.mark.parametrize("balance", [0, 0.3])
def test_a_graph_of_chains_is_searched_in_its_reduced_form(rng, balance):
    graph = with_chains_and_trees(rng, 20, 9000, is_uneven=False)
    reduced = without_chains(engine_for(graph, balance)).engine.search.problem
    assert reduced.digraph.n < 0.6 * graph.n_nodes

    cut = dsi.min_conductance(graph, effort="fast", min_balance=balance)
    assert cut.conductance == dsi.conductance(graph, cut.mask)
    assert cut.balance >= balance
    best = dsi.min_conductance(graph, method="exact", min_balance=balance, gap=0.01)
    assert cut.conductance <= 1.02 * best.conductance


def test_moves_split_a_group_to_reach_half_of_a_ring():
    ring = nx.cycle_graph(20_014, nx.DiGraph)
    assert dsi.min_conductance(ring, effort="fast").balance == 0.5


def test_only_cycles_that_no_better_cut_can_split_are_contracted():
    graph = landscapes.hills(0)
    engine = engine_for(graph)
    engine.open(None)
    reduction = without_heavy_cycles(engine)

    affordable = engine.search.best.cut.ratio * graph.volumes.sum() / 2
    heavy = nx.DiGraph(sp.csr_array(graph.to_scipy() > affordable))
    count = nx.number_strongly_connected_components(heavy)
    assert reduction.engine.search.problem.digraph.n == count < graph.n_nodes / 2


def test_the_rounds_rest_once_they_stop_gaining():
    engine = engine_for(landscapes.blob_on_one_edge(2))
    planner = RoundPlanner(engine, DEFAULT.rounds, engine.open(None))
    assert not planner.is_resting
    for number in range(12):
        if not planner.is_resting:
            planner.run_round(number)
    assert planner.is_resting


def test_the_longest_chain_is_a_small_part_of_the_work():
    problem = Problem.ask(model_of(dsi.dsbm(10_000, 0.001, 0.001, 0.1)))
    runs = [kernels.Run(), kernels.Run()]
    for workers, run in enumerate(runs, 1):
        kernels.open_search(problem, DEFAULT.tuning.in_c, None, lambda *_: None, workers, run)
    assert runs[0].work == runs[1].work
    assert 0 < runs[1].span <= runs[0].span < runs[0].work / 2
