"""cluster, decompose and measure_partition, against brute force."""

import itertools
import json
import os
import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import igraph
import networkx as nx
import numpy as np
import oracles
import pandas as pd
import pytest
from pytest import approx
from scipy.sparse.csgraph import connected_components

import dsi
from dsi._core import kernels
from dsi._cuts.presets import DEFAULT
from dsi._model.cuttable import model_of
from dsi._parts.presets import PRESETS, STEPS, Preset
from dsi._parts.problem import Assignment, PartsProblem
from dsi._parts.splitter import Splitter
from dsi.cli.flags import with_flags

CASES = int(os.environ.get("DSI_PROOF_CASES", "100")) // 3
RING = dsi.Graph(nx.cycle_graph(6))


def values(a, vol, assignments, k, directed):
    """For each assignment: the normalised cut, each part's conductance, and its volume."""
    inside = assignments[:, None, :] == np.arange(k)[:, None]
    out = ((inside @ a) * ~inside).sum(2)
    into = ((~inside @ a) * inside).sum(2)
    volumes = inside @ vol
    border = out + into if directed else out
    with np.errstate(divide="ignore", invalid="ignore"):
        ncut = (border / volumes).sum(1)
        conductances = np.minimum(out, into) / volumes
    return ncut, conductances, volumes


def is_connected(a, assignment):
    masks = (assignment == part for part in np.unique(assignment))
    return all(connected_components(a[x][:, x] > 0, directed=False)[0] == 1 for x in masks)


def questions(rng, count):
    """Tiny random graphs, each with its matrix, its volumes and a k."""
    while count:
        n = int(rng.integers(4, 9))
        k = int(rng.integers(2, 5))
        directed = rng.random() < 0.6
        kind = str(rng.choice(["unit", "whole", "real"]))
        a = oracles.random_matrix(
            rng, n, directed=directed, connected=rng.random() < 0.8, weights=kind
        )
        given = rng.integers(1, 5, n) * 1.0 if rng.random() < 0.2 else None
        vol = oracles.volumes(a, directed) if given is None else given
        if vol.all():
            count -= 1
            yield dsi.Graph(a, directed=directed, node_weights=given), a, vol, k


def optimum(
    graph, a, vol, k, objective, min_balance, pinned=None, connected=False, max_balance=None
):
    """The least value over all allowed partitions, or None if there is none."""
    every = np.array(list(itertools.product(range(k), repeat=len(a))))
    for node, part in (pinned or {}).items():
        every = every[every[:, node] == part]
    ncut, conductances, volumes = values(a, vol, every, k, graph.directed)
    value = ncut if objective == "ncut" else conductances.max(1)
    value[volumes.min(1) == 0] = np.inf
    value[volumes.min(1) < min_balance * vol.sum() * (1 - 1e-12)] = np.inf
    if max_balance is not None:
        value[volumes.max(1) > max_balance * vol.sum() * (1 + 1e-12)] = np.inf

    for index in np.argsort(value):
        if value[index] == np.inf:
            break
        if not connected or is_connected(a, every[index]):
            return value[index]
    return None


def achieved(found, objective):
    return found.ncut if objective == "ncut" else found.conductances.max()


def test_values_are_exact(rng):
    for graph, a, vol, k in questions(rng, 100):
        assignment = rng.permutation(len(a)) % k
        found = dsi.measure_partition(graph, assignment)
        ncut, conductances, volumes = values(a, vol, assignment[None], k, graph.directed)
        inside = np.eye(k)[assignment]
        assert found.ncut == approx(ncut[0], rel=1e-12)
        assert found.conductances == approx(conductances[0], rel=1e-12)
        assert found.volumes == approx(volumes[0], rel=1e-12)
        assert found.flow.toarray() == approx(inside.T @ a @ inside, rel=1e-12)
        for form in (found.parts, dict(enumerate(assignment)), found, assignment.tolist()):
            assert dsi.measure_partition(graph, form) == found


def test_the_normalised_cut_is_that_of_networkx():
    theirs = nx.karate_club_graph()
    found = dsi.cluster(theirs, 2)
    assert found.ncut == approx(
        nx.normalized_cut_size(theirs, found.parts[0].tolist(), weight="weight")
    )


@pytest.mark.parametrize("objective", ["ncut", "conductance"])
@pytest.mark.parametrize("enumerates", [True, False])
def test_default_finds_the_optimum(rng, monkeypatch, objective, enumerates):
    if not enumerates:
        monkeypatch.setitem(PRESETS, "default", Preset(enumerated_nodes=0))
    hits = []
    for graph, a, vol, k in questions(rng, CASES):
        best = optimum(graph, a, vol, k, objective, 0)
        found = dsi.cluster(graph, k, objective=objective, min_balance=0)
        assert len(found.parts) == k
        hits.append(achieved(found, objective) == approx(best, rel=1e-9))
        assert hits[-1] or found.status != "optimal"
    assert np.mean(hits) >= (1 if enumerates else 0.9)


@pytest.mark.filterwarnings("ignore:small separate pieces")
def test_constraints_are_met_or_refused_rightly(rng):
    for graph, a, vol, k in questions(rng, CASES):
        nodes = rng.choice(len(a), rng.integers(3), replace=False).tolist()
        asked = {
            "objective": str(rng.choice(["ncut", "conductance"])),
            "min_balance": rng.choice([0, 0.5, 0.8]) / k,
            "pinned": {node: int(rng.integers(k)) for node in nodes},
            "connected": rng.random() < 0.5,
            "max_balance": [None, 1.2 / k, 1.6 / k][rng.integers(3)],
        }
        best = optimum(graph, a, vol, k, **asked)
        if best is None:
            with pytest.raises(ValueError, match=r"min_balance|max_balance|pin|connected"):
                dsi.cluster(graph, k, **asked)
        else:
            assert achieved(dsi.cluster(graph, k, **asked), asked["objective"]) == approx(best)


@pytest.mark.parametrize("effort", ["fast", "default"])
@pytest.mark.parametrize("objective", ["ncut", "conductance"])
def test_constraints_on_larger_graphs(rng, effort, objective):
    graphs = [oracles.grid(25), dsi.dsbm(200, 0.03, 0.01, 0.3).largest_component()]
    for graph, k, connected in itertools.product(graphs, (3, 12), (False, True)):
        pinned = {int(x): j % 3 for j, x in enumerate(rng.choice(graph.labels, 4, replace=False))}
        asked = {"min_balance": 0.6 / k, "connected": connected, "pinned": pinned}
        found = dsi.cluster(graph, k, effort=effort, objective=objective, **asked)
        assert len(found.parts) == k
        assert found.volumes.min() >= 0.6 / k * found.volumes.sum()
        assert all(label in found.parts[part] for label, part in pinned.items())
        assert not connected or is_connected(graph.to_scipy().toarray(), found.assignment)


@pytest.mark.parametrize("connected", [False, True])
@pytest.mark.parametrize("effort", ["fast", "default"])
def test_a_ceiling_splits_a_part_that_would_be_too_large(effort, connected):
    cliques = nx.disjoint_union_all(map(nx.complete_graph, (60, 30, 30, 30)))
    cliques.add_edges_from([(0, 60), (61, 90), (91, 120), (121, 1)])
    for graph, k, most in ((cliques, 4, 0.3), (oracles.grid(30), 7, 0.15)):
        found = dsi.cluster(graph, k, max_balance=most, effort=effort, connected=connected)
        assert found.volumes.max() <= most * found.volumes.sum()
    assert found.ncut < 1.3 * dsi.cluster(graph, k, effort=effort).ncut


def test_the_search_keeps_parts_with_several_pins_connected(rng, monkeypatch):
    """The last check would refuse the others, so it is taken away."""
    monkeypatch.setattr(PartsProblem, "checked", lambda _, found: found)
    for _ in range(150):
        tree = nx.from_prufer_sequence(rng.integers(24, size=22).tolist())
        nx.set_edge_attributes(tree, {x: rng.integers(1, 10) for x in tree.edges}, "weight")
        leaf = next(node for node in tree if tree.degree(node) == 1)
        others = rng.choice([node for node in tree if node != leaf], 2, replace=False).tolist()
        pinned = dict.fromkeys(others, 0) | {leaf: 1}
        found = dsi.cluster(tree, 2, connected=True, pinned=pinned, effort="fast")
        assert is_connected(nx.to_numpy_array(tree), found.assignment)


@pytest.mark.parametrize(
    ("part", "is_allowed"),
    [
        ([0, 0, 0, 0, 1, 1, 1, 2, 2, 2], True),
        ([1, 1, 1, 1, 0, 0, 0, 2, 2, 2], False),  # the pin
        ([0, 0, 1, 1, 1, 0, 0, 2, 2, 2], False),  # a part in two pieces
        ([0, 0, 0, 0, 1, 1, 1, 1, 2, 2], False),  # the floor
    ],
)
def test_an_answer_is_checked_against_every_constraint(part, is_allowed):
    model = model_of(dsi.Graph(nx.cycle_graph(10)))
    pins = np.array([0] + [-1] * 9, np.int32)
    found = Assignment(np.array(part, np.int32), 0, 1)
    problem = PartsProblem.ask(model, 3, "ncut", min_balance=0.3, connected=True, pins=pins)
    assert (problem.checked(found).shortfall == 0) == is_allowed

    with_ceiling = PartsProblem.ask(
        model, 3, "ncut", min_balance=0, connected=False, pins=None, max_balance=0.35
    )
    assert with_ceiling.checked(found).shortfall > 0


def test_merging_around_shared_hubs_takes_linear_work():
    def work(leaves):
        model = model_of(dsi.Graph(nx.complete_bipartite_graph(2, leaves)))
        problem = PartsProblem.ask(model, leaves // 2, "ncut", None, True, None)
        run = kernels.Run()
        start = np.arange(leaves + 2) % problem.k
        kernels.parts_step(problem, DEFAULT.tuning.in_c, STEPS.mend, start, None, 1, run)
        return run.work

    assert work(4000) < 8 * work(1000)


def test_memberships_are_the_shares_of_a_nodes_arcs(rng):
    for graph, a, _, k in questions(rng, 20):
        assignment = rng.permutation(len(a)) % k
        weights = (a + a.T) @ np.eye(k)[assignment]
        weights += np.eye(k)[assignment] * ~weights.any(axis=1, keepdims=True)
        expected = weights / weights.sum(axis=1, keepdims=True)
        assert dsi.memberships(graph, assignment).toarray() == approx(expected)


def test_the_clusterings_of_other_libraries():
    theirs = igraph.Graph.TupleList([(3, 2), (2, 5), (5, 3), (5, 0), (0, 4), (4, 1), (1, 0)])
    parts = igraph.VertexClustering(theirs, [0, 0, 0, 1, 1, 1])
    assert dsi.measure_partition(theirs, parts).ncut == approx(2 / 7)
    column = pd.Series([*"xxxyyy"], [*"abcdef"])
    with pytest.raises(ValueError, match="to_numpy"):
        dsi.measure_partition(RING, column)
    assert dsi.measure_partition(RING, column.to_numpy()).ncut == approx(2 / 3)


def test_planted_parts_pieces_and_isolated_nodes():
    blocks = nx.planted_partition_graph(8, 60, 0.25, 0.005, seed=1, directed=True)
    assert dsi.cluster(blocks, 8).assignment.tolist() == np.arange(8).repeat(60).tolist()
    pieces = nx.disjoint_union_all([nx.path_graph(30)] * 5 + [nx.empty_graph(7)])
    assert (dsi.cluster(pieces, 4).ncut, dsi.cluster(pieces, 5).status) == (0, "optimal")
    assert len(dsi.cluster(pieces, 157).parts) == 157
    with pytest.warns(UserWarning, match="take 7 of the 12 parts"):
        assert len(dsi.cluster(pieces, 12, connected=True).parts) == 12
    assert len(dsi.cluster(nx.star_graph(300), 40).parts) == 40


def test_it_runs_in_pipelines_as_cuts_do():
    graph = dsi.dsbm(400, 0.02, 0.01, 0.3)
    alone = dsi.cluster(graph, 6, workers=1)
    seen = []
    with ThreadPoolExecutor(2) as pool:
        assert dsi.cluster(graph, 6, executor=pool) == dsi.cluster(graph, 6, workers=3) == alone
    assert dsi.cluster(graph, 6, callback=seen.append) == alone
    assert seen[-1].ncut == alone.ncut <= dsi.cluster(graph, 6, effort="fast").ncut == seen[0].ncut
    assert dsi.cluster(graph, 6, callback=lambda _: True).status == "stopped"
    hurried = dsi.cluster(graph, 6, time_limit=0)
    assert (hurried.status, len(hurried.parts)) == ("time_limit", 6)
    assert dsi.cluster(graph, 6, effort="fast", init=alone).ncut <= alone.ncut
    assert pickle.loads(pickle.dumps(alone)) == alone
    assert json.loads(json.dumps(alone.to_dict(), allow_nan=False))["format_version"] == 1


@pytest.mark.parametrize(
    ("k", "options", "cause"),
    [
        (1, {}, "at least 2"),
        (7, {}, "lower k"),
        (3, {"min_balance": 0.4}, "lower min_balance"),
        (4, {"min_balance": 0.25}, "no partition meets min_balance"),
        (3, {"max_balance": 0.3}, "raise max_balance"),
        (4, {"max_balance": 0.25}, "no partition meets max_balance"),
        (2, {"pinned": {9: 0}}, "unknown node 9"),
        (2, {"pinned": {0: 2}}, "parts are 0 to 1"),
        (3, {"pinned": dict.fromkeys(range(5), 0)}, "pin fewer"),
        (2, {"pinned": {0: 0, 1: 1, 3: 0, 4: 1}, "connected": True}, "connected=True"),
        (2, {"init": [0, 1, 0]}, "3 entries for 6"),
        (2, {"init": [0, 1, 2] * 2}, "init has 3 parts"),
        (2, {"objective": "modularity"}, "objective must be"),
    ],
)
def test_bad_input_names_its_cause(k, options, cause):
    with pytest.raises(ValueError, match=cause):
        dsi.cluster(RING, k, **options)


@pytest.mark.parametrize(
    ("graph", "k", "options", "ending"),
    [
        (RING, 4, {"min_balance": 0.25}, "--min-balance 0.25 with -k 4; ask for less, or lower -k"),
        (
            RING,
            4,
            {"max_balance": 0.25, "connected": True},
            "--connected and --max-balance 0.25 and the usual floor, which --min-balance 0 lifts, "
            "with -k 4; ask for less, or change -k",
        ),
        (nx.star_graph(5), 3, {"min_balance": 0.3}, "lower --min-balance or -k"),
        (nx.star_graph(5), 3, {"max_balance": 0.4}, "can meet --max-balance 0.4; raise it"),
        (
            nx.Graph([(0, 1), (2, 3), (4, 5)]),
            2,
            {"connected": True},
            "raise -k, leave out --connected, or take it with --largest-component",
        ),
    ],
)
def test_errors_carry_their_options_as_data(graph, k, options, ending):
    with pytest.raises(ValueError) as caught:
        dsi.cluster(graph, k, **options)
    assert with_flags(caught.value).endswith(ending)


def test_hypergraphs_are_refused():
    with pytest.raises(TypeError, match="Hypergraph cannot"):
        dsi.cluster(dsi.Hypergraph([[1, 2, 3], [3, 4]]), 2)


def test_decompose_makes_no_false_claim(rng):
    for _ in range(2 * CASES):
        directed = rng.random() < 0.7
        a = oracles.random_matrix(
            rng, int(rng.integers(2, 12)), directed=directed, connected=rng.random() < 0.6
        )
        vol = oracles.volumes(a, directed)
        phi = rng.choice([0.01, 0.1, 0.125, 0.25, 1 / 3, 0.5])
        found = dsi.decompose(dsi.Graph(a, directed=directed), phi)
        for part, bound in zip(found.parts, found.lower_bounds, strict=True):
            assert bound >= phi
            if len(part) > 1:
                least = oracles.brute_force(a[np.ix_(part, part)], vol=vol[part])
                assert least is None or bound <= float(least) * (1 + 1e-9)
        assert is_split_by_thin_cuts(found.flow.toarray(), found.volumes, phi)


def test_decompose_makes_no_false_claim_on_parts_too_large_to_enumerate(rng):
    proved = 0
    for directed, phi in itertools.product((False, True), (0.004, 0.01, 0.02)):
        a = oracles.banded_matrix(rng, 240, 3, directed=directed)
        vol = oracles.volumes(a, directed)
        found = dsi.decompose(dsi.Graph(a, directed=directed), phi)
        for part, bound in zip(found.parts, found.lower_bounds, strict=True):
            assert bound <= float(oracles.banded_optimum(a[np.ix_(part, part)], 3, vol[part]))
            if len(part) > 24 and bound >= phi:
                proved += 1
        assert is_split_by_thin_cuts(found.flow.toarray(), found.volumes, phi)
    assert proved >= 10


def test_decompose_bounds_a_dense_part_that_flows_cannot(rng):
    a = rng.lognormal(0, 0.5, (25, 25))
    optimum = oracles.dense_optimum(a)
    assert 0.9 * optimum <= dsi.decompose(a, 0.9 * optimum).lower_bounds[0] <= optimum * (1 + 1e-9)
    assert len(dsi.decompose(a, 1.0001 * optimum).parts) > 1


@pytest.mark.parametrize(("directed", "phi"), [(True, 0.001), (False, 0.05)])
def test_decompose_takes_off_many_pockets_at_once(rng, monkeypatch, directed, phi):
    tails = np.arange(3000) % 500
    weights = rng.pareto(0.5, 3000) + 1e-3
    graph = dsi.Graph.from_edges(tails, rng.permutation(tails), weights, directed=directed)
    sizes = []
    real_split = Splitter.split

    def checked_split(splitter, piece, place):
        """Each place must come off one end of what is left, by a cut below phi."""
        nodes = graph.labels[splitter.nodes(piece)]
        flow = (
            dsi.measure_partition(graph.subgraph(nodes), place).flow.toarray()
            if len(nodes) > 99
            else None
        )
        if flow is not None:
            volumes = np.bincount(place, graph.volumes[nodes])
            while len(flow) > 1:
                if flow[-1, :-1].sum() < phi * min(volumes[-1], volumes[:-1].sum()):
                    flow, volumes = flow[:-1, :-1], volumes[:-1]
                else:
                    assert flow[1:, 0].sum() < phi * min(volumes[0], volumes[1:].sum())
                    flow, volumes = flow[1:, 1:], volumes[1:]
            sizes.append(piece.size)
        real_split(splitter, piece, place)

    monkeypatch.setattr(Splitter, "split", checked_split)
    assert len(dsi.decompose(graph, phi).parts) > 2 * len(sizes) > 2


def is_split_by_thin_cuts(flow, volumes, phi):
    """Whether the parts, in their order, come from splits whose backward weight is below phi."""
    if len(flow) == 1:
        return True
    for k in range(1, len(flow)):
        smaller = min(volumes[:k].sum(), volumes[k:].sum())
        is_thin = flow[k:, :k].sum() < phi * smaller * (1 + 1e-12)
        if (
            is_thin
            and is_split_by_thin_cuts(flow[:k, :k], volumes[:k], phi)
            and is_split_by_thin_cuts(flow[k:, k:], volumes[k:], phi)
        ):
            return True
    return False


def test_decompose_finds_a_ring_of_cliques_and_minds_the_clock():
    ring = nx.ring_of_cliques(30, 8)
    assert sorted(map(len, dsi.decompose(ring, 0.05).parts)) == [8] * 30
    seen = []
    assert dsi.decompose(ring, 0.05, callback=seen.append) == dsi.decompose(ring, 0.05)
    assert 1 < len(seen[0].parts) < len(seen[-1].parts)
    assert seen[0].status == "running"
    stopped = dsi.decompose(ring, 0.05, callback=lambda _: True)
    assert stopped == replace(seen[0], status="stopped")
    hurried = dsi.decompose(ring, 0.05, time_limit=0)
    assert (hurried.status, hurried.lower_bounds.tolist()) == ("time_limit", [0])


def test_the_estimator_predicts_and_minds_its_graph():
    from dsi.sklearn import ConductanceClustering

    points = np.array([[0], [1], [2], [10], [11], [12]])
    fitted = ConductanceClustering(2, n_neighbors=2).fit(points)
    assert fitted.predict([[13], [-4], [3]]).tolist() == [1, 0, 0]
    affinity = np.exp(-abs(points - points.T))
    fitted = ConductanceClustering(2, affinity="precomputed").fit(affinity)
    assert fitted.partition_.volumes.sum() == approx(2 * (affinity.sum() - 6))
    assert fitted.predict([[0, 1, 0, 1, 1, 0], [0] * 6]).tolist() == [1, -1]
    with pytest.warns(UserWarning, match="falls into 6 pieces"):
        ConductanceClustering(2, n_neighbors=2).fit(points.repeat(3, axis=0))


@pytest.mark.long
@pytest.mark.filterwarnings("ignore:the samples' graph")
def test_the_estimator_passes_the_checks_of_scikit_learn():
    from sklearn.utils.estimator_checks import check_estimator

    from dsi.sklearn import ConductanceClustering

    check_estimator(ConductanceClustering(3), on_skip=None)
    affinity = nx.to_numpy_array(nx.barbell_graph(5, 0))
    labels = ConductanceClustering(2, affinity="precomputed").fit_predict(affinity)
    assert labels.tolist() == [0] * 5 + [1] * 5


@pytest.mark.parametrize("seed", range(6))
def test_an_exactly_even_floor_is_met_with_uneven_volumes(seed):
    random = np.random.default_rng(seed)
    volumes = np.tile(random.integers(3, 13, 144), 4)  # so four equal parts exist
    grid = dsi.Graph(nx.grid_2d_graph(24, 24), node_weights=random.permutation(volumes))
    found = dsi.cluster(grid, 4, min_balance=0.25, rng=seed)
    assert found.volumes.tolist() == [volumes.sum() / 4] * 4
    edges_cut = (found.flow.sum() - found.flow.diagonal().sum()) / 2
    assert edges_cut <= 2 * 48  # a cross has 48, and is not exactly even
