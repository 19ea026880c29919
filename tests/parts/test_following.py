"""cluster(graph, init=earlier), and partitions that are matched to a graph by label."""

import itertools

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from pytest import approx

import dsi
from dsi._model.cuttable import model_of
from dsi._parts.following import _Follower
from dsi._parts.grouping import Grouping


def towns(town_of, seed=0, inside=0.3, between=0.01):
    """A graph of named people, whose edges depend only on the seed and on who shares a town."""
    people = np.array(list(town_of))
    town = np.array(list(town_of.values()))
    draws = np.random.default_rng(seed).random((400, 400))[np.ix_(people, people)]
    is_edge = draws < np.where(town[:, None] == town, inside, between)
    tails, heads = np.nonzero(is_edge & (people[:, None] < people))
    names = np.array([f"p{person}" for person in people])
    return dsi.Graph.from_edges(names[tails], names[heads], directed=False)


def part_of(partition):
    return {int(label[1:]): k for k, part in enumerate(partition.parts) for label in part}


TOWN_OF = {person: person // 50 for person in range(300)}
EARLIER = dsi.cluster(towns(TOWN_OF))
BEFORE = part_of(EARLIER)


def follow(town_of):
    """The new parts, and who of the old people has another number."""
    after = part_of(dsi.cluster(towns(town_of), init=EARLIER))
    pairs = {(town, after[person]) for person, town in town_of.items()}
    assert len(pairs) == len(set(town_of.values())) == len(set(after.values()))
    return after, {person for person in after if BEFORE.get(person, after[person]) != after[person]}


def test_people_come_go_and_move():
    town_of = {person: town for person, town in TOWN_OF.items() if person % 10}
    town_of |= {300 + k: k % 6 for k in range(20)} | {1: 3, 101: 0}
    assert follow(dict(reversed(town_of.items())))[1] == {1, 101}


def test_a_split_renumbers_only_the_smaller_side():
    after, changed = follow(TOWN_OF | dict.fromkeys(range(20), 9))
    assert changed == set(range(20)) and after[0] == 6


def test_a_merger_frees_a_number_for_the_last_part():
    town_with = {number: TOWN_OF[person] for person, number in BEFORE.items()}
    merged = {p: town_with[1] if town == town_with[2] else town for p, town in TOWN_OF.items()}
    _, changed = follow(merged)
    assert {BEFORE[person] for person in changed} in ({1, 5}, {2, 5}) and len(changed) == 100


@pytest.mark.parametrize("founders", [range(300, 330), range(0, 300, 10)])
def test_a_new_cluster_gets_the_next_number(founders):
    after, changed = follow(TOWN_OF | dict.fromkeys(founders, 9))
    assert {after[person] for person in founders} == {6} and changed <= set(founders)


def test_a_small_clique_of_old_nodes_is_followed():
    graph = nx.random_partition_graph([200] * 3, 0.1, 0.003, seed=0)
    earlier = dsi.cluster(graph)
    graph.remove_edges_from(list(graph.edges(range(12))))
    graph.add_edges_from([*itertools.combinations(range(12), 2), (0, 50), (1, 60)])
    assert dsi.cluster(graph, init=earlier).parts[3].tolist() == list(range(12))


def test_a_small_clear_part_is_not_merged_away():
    graph = nx.disjoint_union_all([nx.complete_graph(n) for n in [5, 10] + [30] * 8])
    graph.add_edges_from([(0, 5), (1, 6), (7, 20)])
    earlier = np.repeat(np.arange(10), [5, 10] + [30] * 8)
    assert np.array_equal(dsi.cluster(graph, init=earlier).assignment, earlier)


@pytest.mark.parametrize(("away", "moves"), [(14, False), (16, True)])
def test_a_node_moves_for_three_times_the_weight(away, moves):
    graph = nx.random_partition_graph([200, 200], 0.1, 0.002, seed=0)
    graph.add_edges_from((400, other) for other in range(180 + away, 200 + away))
    found = dsi.cluster(graph, init=[0] * 200 + [1] * 200 + [0])
    assert found.assignment[400] == moves


def test_vague_parts_stay_put_where_a_fresh_run_does_not(rng):
    graph = nx.grid_2d_graph(40, 40)
    earlier = dsi.cluster(graph)
    assert np.array_equal(dsi.cluster(graph, init=earlier, rng=1).assignment, earlier.assignment)
    graph.remove_edges_from([edge for edge in list(graph.edges) if rng.random() < 0.01])
    assert np.mean(dsi.cluster(graph, init=earlier).assignment != earlier.assignment) < 0.005
    assert np.mean(dsi.cluster(graph).assignment != earlier.assignment) > 0.05


def test_useless_earlier_parts_give_the_graphs_own(rng):
    graph = towns(TOWN_OF)
    for init in (rng.integers(9, size=300), np.zeros(300, int), np.arange(300)):
        found = dsi.cluster(graph, init=init)
        assert set(map(frozenset, found.parts)) == set(map(frozenset, EARLIER.parts))
    with pytest.warns(dsi.ClusterWarning, match="no clusters"):
        assert len(dsi.cluster(towns(TOWN_OF, 1, 0.05, 0.05), init=EARLIER).parts) == 1


def test_every_form_of_earlier_parts_keeps_its_numbers():
    graph = towns({person: town for person, town in TOWN_OF.items() if person % 7} | {300: 0})
    numbers = {f"p{person}": 5 - town for person, town in TOWN_OF.items()}
    lists = [[name for name in numbers if numbers[name] == k] for k in range(6)]
    joined = pd.Series(numbers).reindex([*numbers, "p300"])  # The new node's part is NaN.
    for init, k in itertools.product((numbers, lists, joined), (None, 6)):
        after = part_of(dsi.cluster(graph, k, init=init))
        assert after == {person: 5 - TOWN_OF.get(person, 0) for person in after}

    # A part that has gone leaves its number to the last, and shifts no other.
    after = part_of(dsi.cluster(towns({p: t for p, t in TOWN_OF.items() if t != 4}), init=numbers))
    assert [after[person] for person in (0, 50, 100, 150, 250)] == [1, 4, 3, 2, 0]
    named = {name: "abcdef"[number] for name, number in numbers.items()}
    assert len(dsi.cluster(graph, init=named).parts) == 6


def test_constraints_hold_from_earlier_parts():
    graph = towns(TOWN_OF)
    assert "p0" in dsi.cluster(graph, init=EARLIER, pinned={"p0": 3}).parts[3]
    found = dsi.cluster(graph, init=EARLIER, max_balance=0.15, connected=True)
    assert found.volumes.max() <= 0.15 * found.volumes.sum()
    apart = nx.disjoint_union(nx.barbell_graph(10, 0), nx.empty_graph(3))
    with pytest.warns(dsi.DisconnectedWarning):
        assert len(dsi.cluster(apart, init=[0] * 10 + [1] * 13, connected=True).parts) == 5
    hurried = dsi.cluster(graph, init=EARLIER, time_limit=0)
    assert hurried.status == "time_limit" and part_of(hurried) == BEFORE
    stopped = dsi.cluster(graph, init=EARLIER, callback=lambda _: True)
    assert stopped.status == "stopped" and part_of(stopped) == BEFORE


def test_a_change_is_weighed_as_the_modularity_would_change(rng):
    for _ in range(50):
        nodes = Grouping.of_model(model_of(dsi.Graph(rng.random((12, 12)) ** 4)))
        part = rng.permutation(12) % 3
        target = rng.integers(4)
        moves = (
            (part != target)
            & (rng.random(12) < 0.5)
            & ~np.isin(np.arange(12), np.unique(part, True)[1])
        )
        if moves.any():
            after = np.where(moves, target, part)
            follower = _Follower(nodes, part, after, np.zeros(12, bool), 0.7)
            joined, cut = follower._weights(moves.astype(int))
            met, left = follower._pairs(moves.astype(int))
            gain = nodes.merged(after).modularity(0.7) - nodes.merged(part).modularity(0.7)
            assert (joined - cut + 0.7 * (left - met))[1] == approx(gain)


def test_bad_earlier_parts_are_named():
    graph = towns(TOWN_OF)
    of_matrix = dsi.cluster(dsi.Graph(graph.to_scipy(), directed=False))
    for init, cause in (
        (of_matrix, r"shares no label with the graph: its labels look like \[0, .*'p0'"),
        ({}, "shares no label"),
        ([["p0", "p1"], ["p1"]], "lists the node 'p1' twice"),
        ([0, 1], "2 entries for 300 nodes"),
    ):
        with pytest.raises(ValueError, match=cause):
            dsi.cluster(graph, init=init)
    with pytest.warns(dsi.InputWarning, match="for only 1 of the 300 nodes"):
        dsi.cluster(graph, init={"p0": 4})
    for init, mend in (
        (dsi.hierarchy(graph), r"partition\(k\)"),
        ("may.csv", "read_parts"),
        (pd.DataFrame({"node": ["p0"], "part": [0]}), "pass one column"),
    ):
        with pytest.raises(TypeError, match=mend):
            dsi.cluster(graph, init=init)
    with pytest.raises(ValueError, match="init has 6 parts, and k is 4"):
        dsi.cluster(graph, 4, init=EARLIER)


def test_a_partition_is_matched_by_label_wherever_one_is_taken():
    shuffled = towns(dict(reversed(TOWN_OF.items())))
    assert shuffled.labels.tolist() != towns(TOWN_OF).labels.tolist()
    measured = dsi.measure_partition(shuffled, EARLIER)
    assert part_of(measured) == BEFORE and measured.ncut == approx(EARLIER.ncut)
    shares = dsi.memberships(shuffled, EARLIER).toarray()
    assert (shares.argmax(axis=1) == measured.assignment).all()
    arcs = dsi.crossing_arcs(shuffled, EARLIER)
    assert len(arcs["weight"]) == (EARLIER.flow.sum() - EARLIER.flow.diagonal().sum()) / 2
    pictures = [
        dsi.plot.partition(shuffled, x, Figure().add_subplot()) for x in (EARLIER, measured)
    ]
    assert np.ma.allequal(*(ax.images[0].get_array() for ax in pictures))

    for town_of, cause in (
        (TOWN_OF | {300: 0}, "no part for the node 'p300'"),
        (dict(list(TOWN_OF.items())[1:]), "its node 'p0' is not"),
    ):
        with pytest.raises(ValueError, match=f"{cause}.*init=partition"):
            dsi.measure_partition(towns(town_of), EARLIER)


def test_a_bare_matrix_has_no_labels_to_match():
    matrix = dsi.Graph(towns(TOWN_OF).to_scipy(), directed=False)
    with pytest.warns(dsi.InputWarning, match="read in node order"):
        assert dsi.measure_partition(matrix, EARLIER).ncut == EARLIER.ncut
