"""What the pictures of dsi.plot and of --plot show."""

import dataclasses

import oracles
import pandas as pd
import pytest
from matplotlib.figure import Figure

import dsi


def new_axes():
    return Figure().subplots()


def legend_of(ax):
    return [text.get_text() for text in ax.get_legend().texts]


def test_a_small_graph_is_drawn_with_names_and_arrows():
    graph = oracles.grid(4)
    ax = dsi.plot.cut(graph, dsi.min_conductance(graph), new_axes())
    assert len(ax.texts) == 16
    assert len(ax.patches) == graph.n_arcs


def test_the_density_the_history_and_the_profile_show_the_cut():
    graph = oracles.grid(20)
    cut = dsi.min_conductance(graph)

    density = dsi.plot.cut(graph, cut, new_axes()).collections[0].get_array()
    assert density.sum() * 4 == graph.n_arcs  # A bin has two nodes, so a cell has four entries.
    history = dsi.plot.convergence(cut, new_axes()).lines[0]
    assert tuple(history.get_ydata()) == cut.history
    points = dsi.plot.profile([cut], new_axes()).lines[1]
    assert points.get_xdata() == [cut.balance]


def test_pictures_of_parts_name_their_heaviest_nodes():
    graph = dsi.Graph.from_edges(list("abcde"), list("bcdef"), [5, 4, 1, 7, 6])
    partition = dsi.measure_partition(graph, [0, 0, 0, 1, 1, 1])

    flow = dsi.plot.flow(partition, new_axes(), graph=graph)
    # One arrow, its weight, and the numbers of the two parts.
    assert [text.get_text() for text in flow.texts] == ["", "1", "0", "1"]
    assert legend_of(flow) == ["0, with b", "1, with e"]

    positions = pd.DataFrame({"x": [0, 1, 2], "y": [3, 4, 5]}, index=list("cab"))
    nodes = dsi.plot.nodes(graph, partition, positions, new_axes())
    assert legend_of(nodes) == ["0, with b", "1, with e"]
    assert nodes.collections[-1].get_offsets().compressed().tolist() == [1, 4, 2, 5, 0, 3]
    with pytest.raises(ValueError, match="no node has a position"):
        dsi.plot.nodes(graph, partition, {"z": (0, 0)})


def test_a_profile_is_shaded_down_to_what_is_proved():
    graph = dsi.dsbm(20, 0.3, 0.3, 0.1).largest_component()
    (unproved,) = dsi.profile(graph, [0.1], effort="fast")
    assert not dsi.plot.profile([unproved], new_axes()).patches

    loose = dataclasses.replace(unproved, conductance=0.2, lower_bound=0.15, balance=0.2)
    strict = dataclasses.replace(unproved, conductance=0.4, lower_bound=0.3, balance=0.45)
    ax = dsi.plot.profile([loose, strict], new_axes(), balances=[0.1, 0.3])
    upper, edges, lower = ax.patches[0].get_data()
    assert edges.tolist() == [0.1, 0.2, 0.3, 0.45]
    assert lower.tolist() == [0.15, 0.15, 0.3]
    assert upper.tolist() == [0.2, 0.4, 0.4]


@pytest.mark.parametrize("size", [4, 20])
def test_a_picture_of_bottlenecks_has_each_in_its_legend(size):
    graph = oracles.grid(size)
    cuts = dsi.bottlenecks(graph, 3, effort="fast")
    expected = [f"{number}: {cut.conductance:.4g}" for number, cut in enumerate(cuts, 1)]
    assert legend_of(dsi.plot.bottlenecks(graph, cuts, new_axes())) == expected


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("cut", "Weighted edge expansion 0.125, proved optimal"),
        ("bottlenecks -n 2", "Weighted edge expansion of 2 bottlenecks"),
        ("profile", "weighted edge expansion"),
    ],
)
def test_the_command_names_the_value_after_its_node_weights(run, tmp_path, command, words):
    (tmp_path / "g.txt").write_text("a b\nb c\nc d\n")
    (tmp_path / "w.csv").write_text("node,weight\na,4\nb,4\nc,4\nd,4\n")
    run(*command.split(), "g.txt", "--undirected", "--node-weights", "w.csv", "--plot", "p.svg")
    assert words in (tmp_path / "p.svg").read_text()
