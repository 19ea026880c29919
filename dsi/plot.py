"""Pictures of cuts, partitions, layers and hierarchies.

They need matplotlib, which is the extra ``plot``. It is imported on first use, and without it each
function raises ImportError.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from dsi._api.arguments import as_graph
from dsi._api.assignments import in_order_of
from dsi._drawing.common import axes_for
from dsi._drawing.curves import draw_convergence, draw_profile, draw_scores
from dsi._drawing.layers import draw_layers
from dsi._drawing.one_cut import draw_crossing, draw_cut
from dsi._drawing.parts import draw_flow, draw_sorted_matrix
from dsi._drawing.positions import as_positions, draw_at_positions
from dsi._drawing.regions import draw_bottlenecks
from dsi._drawing.tree import draw_hierarchy
from dsi._model.cuttable import Cuttable
from dsi.crossing import crossing_arcs
from dsi.cut import Cut
from dsi.hierarchies import Hierarchy
from dsi.messages import Message, Option
from dsi.partition import Partition

# The results are Axes too, but are typed as Any. Otherwise type checkers would reject the usual
# `dsi.plot.cut(...).figure.savefig(...)`, since the figure of some axes is a SubFigure.
if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = [
    "bottlenecks",
    "convergence",
    "crossing",
    "cut",
    "flow",
    "hierarchy",
    "layers",
    "nodes",
    "partition",
    "profile",
    "scores",
]


def cut(graph: Any, cut: Cut, ax: "Axes | None" = None) -> Any:
    """Draw a cut, with its bottleneck marked.

    A graph of up to 150 nodes and 600 arcs is drawn with arrows. A larger one is shown as the
    density of its matrix, sorted by side.

    Parameters
    ----------
    graph : Graph, Hypergraph or graph data
        The graph that the result is of, or anything that `dsi.Graph` takes.
    cut : Cut
        The cut.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new pyplot figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    ValueError
        If the cut and the graph differ in their number of nodes.

    See Also
    --------
    nodes : Draw it at your own coordinates.

    Examples
    --------
    >>> import dsi
    >>> graph = dsi.dsbm(20, 0.5, 0.05, 0.2).largest_component()
    >>> ax = dsi.plot.cut(graph, dsi.min_conductance(graph))
    >>> ax.figure.savefig("cut.png")
    """
    graph = as_graph(graph)
    _check_size(graph, len(cut.mask))
    ax = axes_for(ax)
    draw_cut(ax, graph, cut)
    return ax


def crossing(graph: Any, cut: Cut | Partition, ax: "Axes | None" = None) -> Any:
    """Draw the heaviest arcs across a cut as bars, with those of the bottleneck first.

    Parameters
    ----------
    graph : Graph or graph data
        The graph that was cut, or anything that `dsi.Graph` takes.
    cut : Cut or Partition
        The cut, of which up to 14 arcs are shown. For layers, they are the arcs that run back.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new pyplot figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    TypeError
        For a `dsi.Hypergraph`.
    ValueError
        If the cut is of another graph.

    See Also
    --------
    dsi.crossing_arcs : All the arcs, as a table.

    Examples
    --------
    >>> import dsi
    >>> graph = dsi.dsbm(20, 0.5, 0.05, 0.2).largest_component()
    >>> ax = dsi.plot.crossing(graph, dsi.min_conductance(graph))
    >>> ax.figure.savefig("crossing.png")
    """
    graph = as_graph(graph)
    arcs = crossing_arcs(graph, cut)
    ax = axes_for(ax)
    is_marked = arcs["is_bottleneck"]
    if isinstance(cut, Partition):
        title = f"{is_marked.sum():,} against the order"
        arcs = {name: column[is_marked] for name, column in arcs.items()}
    else:
        title = f"{is_marked.sum():,} in the bottleneck"
        if graph.directed:
            title += f", {(~is_marked).sum():,} back"
    draw_crossing(ax, arcs, graph.directed, title)
    return ax


def bottlenecks(graph: Any, cuts: Sequence[Cut], ax: "Axes | None" = None) -> Any:
    """Draw several cuts together, with the bottleneck of each in its own colour.

    A graph of more than 40 nodes is drawn by its 40 largest regions. A *region* is a group of
    nodes that none of the cuts separates.

    Parameters
    ----------
    graph : Graph, Hypergraph or graph data
        The graph that the result is of, or anything that `dsi.Graph` takes.
    cuts : sequence of Cut
        The cuts, such as those of `dsi.bottlenecks`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new pyplot figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    ValueError
        If there is no cut, or a cut and the graph differ in their number of nodes.

    Examples
    --------
    >>> import dsi
    >>> graph = dsi.dsbm(20, 0.5, 0.05, 0.2).largest_component()
    >>> ax = dsi.plot.bottlenecks(graph, dsi.bottlenecks(graph, 3))
    >>> ax.figure.savefig("bottlenecks.png")
    """
    graph = as_graph(graph)
    _check_cuts(graph, cuts)
    ax = axes_for(ax)
    draw_bottlenecks(ax, graph, cuts)
    return ax


def convergence(cut: Cut, ax: "Axes | None" = None) -> Any:
    """Draw the value after each improvement of a search, and the proved lower bound.

    Parameters
    ----------
    cut : Cut
        The result of the search.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new pyplot figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import dsi
    >>> graph = dsi.dsbm(20, 0.5, 0.05, 0.2).largest_component()
    >>> ax = dsi.plot.convergence(dsi.min_conductance(graph, method="dsi"))
    >>> ax.figure.savefig("convergence.png")
    """
    ax = axes_for(ax)
    draw_convergence(ax, cut)
    return ax


def profile(
    cuts: Sequence[Cut], ax: "Axes | None" = None, *, balances: Sequence[float] | None = None
) -> Any:
    """Draw conductance against balance, with a band down to what is proved.

    Parameters
    ----------
    cuts : sequence of Cut
        The result of `dsi.profile`. Each cut is drawn at its own balance.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new pyplot figure.
    balances : sequence of float, optional
        The balance that was asked of each cut, from which its lower bound is drawn. By default a
        bound is drawn from its cut's own balance.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    ValueError
        If there is no cut, or `balances` has another length than `cuts`.

    Examples
    --------
    >>> import dsi
    >>> graph = dsi.dsbm(20, 0.5, 0.05, 0.2).largest_component()
    >>> balances = [0, 0.2, 0.4]
    >>> cuts = dsi.profile(graph, balances, method="exact", time_limit=5)
    >>> ax = dsi.plot.profile(cuts, balances=balances)
    >>> ax.figure.savefig("profile.png")
    """
    if balances is None:
        balances = [cut.balance for cut in cuts]
    if len(balances) != len(cuts):
        raise ValueError(f"there are {len(cuts)} cuts and {len(balances)} balances; pass one each")
    if len(cuts) == 0:
        raise ValueError("there are no cuts to draw; pass the result of dsi.profile")
    ax = axes_for(ax)
    draw_profile(ax, cuts, balances)
    return ax


def partition(graph: Any, partition: Partition, ax: "Axes | None" = None) -> Any:
    """Draw the density of the graph's matrix, with its rows and columns sorted by part.

    Parameters
    ----------
    graph : Graph, Hypergraph or graph data
        The graph that the result is of, or anything that `dsi.Graph` takes.
    partition : Partition
        The parts. Up to 40 are outlined, and those with room are named by their heaviest nodes.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new pyplot figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    ValueError
        If the partition and the graph differ in their nodes.

    Examples
    --------
    >>> import dsi
    >>> graph = dsi.dsbm(20, 0.5, 0.05, 0.2).largest_component()
    >>> ax = dsi.plot.partition(graph, dsi.cluster(graph))
    >>> ax.figure.savefig("partition.png")
    """
    graph = as_graph(graph)
    partition = in_order_of(graph, partition)
    ax = axes_for(ax)
    draw_sorted_matrix(ax, graph, partition)
    return ax


def flow(partition: Partition, ax: "Axes | None" = None, *, graph: Any = None) -> Any:
    """Draw the parts on a circle, sized by volume, with arrows as wide as the weight between them.

    Parameters
    ----------
    partition : Partition
        The parts. The largest 40 are shown, and the heaviest arrows carry their weights.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new pyplot figure.
    graph : Graph, Hypergraph or graph data, optional
        With it, a legend names each of up to 10 parts by its heaviest node.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    ValueError
        If the partition and the graph differ in their nodes.

    Examples
    --------
    >>> import dsi
    >>> graph = dsi.dsbm(20, 0.5, 0.05, 0.2).largest_component()
    >>> ax = dsi.plot.flow(dsi.cluster(graph), graph=graph)
    >>> ax.figure.savefig("flow.png")
    """
    if graph is not None:
        graph = as_graph(graph)
        partition = in_order_of(graph, partition)
    ax = axes_for(ax)
    draw_flow(ax, partition, graph)
    return ax


def layers(graph: Any, partition: Partition, ax: "Axes | None" = None) -> Any:
    """Draw the layers from top to bottom, with the flows that run back in red.

    Each layer is named by its heaviest nodes, and shaded as far as its share of the volume. An
    arrow is as wide as its weight.

    Parameters
    ----------
    graph : Graph or graph data
        The graph that the result is of, or anything that `dsi.Graph` takes.
    partition : Partition
        The result of `dsi.layers`. The largest 20 layers are shown.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new pyplot figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    ValueError
        If the partition and the graph differ in their nodes.

    See Also
    --------
    crossing : Draw the heaviest arcs that run back.

    Examples
    --------
    >>> import dsi
    >>> graph = dsi.dsbm(50, 0.3, 0.3, 0.05)
    >>> ax = dsi.plot.layers(graph, dsi.layers(graph))
    >>> ax.figure.savefig("layers.png")
    """
    graph = as_graph(graph)
    partition = in_order_of(graph, partition)
    ax = axes_for(ax)
    draw_layers(ax, graph, partition)
    return ax


def hierarchy(hierarchy: Hierarchy, ax: "Axes | None" = None) -> Any:
    """Draw the top of a hierarchy's tree, with its levels marked.

    The tree ends at as many parts as there is room to name, so taller axes show more. Each has a
    bar for its volume, in the colour of its part on the coarsest level.

    Parameters
    ----------
    hierarchy : Hierarchy
        The result of `dsi.hierarchy`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new pyplot figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    TypeError
        If it is not given a `Hierarchy`.

    Examples
    --------
    >>> import networkx as nx
    >>> import dsi
    >>> ax = dsi.plot.hierarchy(dsi.hierarchy(nx.les_miserables_graph()))
    >>> ax.figure.savefig("hierarchy.png")
    """
    if not isinstance(hierarchy, Hierarchy):
        raise TypeError(
            f"expected a Hierarchy, not a {type(hierarchy).__name__}; pass only the result of "
            "dsi.hierarchy, which holds its graph"
        )
    ax = axes_for(ax)
    draw_hierarchy(ax, hierarchy)
    return ax


def scores(partition: Partition, ax: "Axes | None" = None) -> Any:
    """Draw how other numbers of parts scored, for a partition that the graph chose.

    Parameters
    ----------
    partition : Partition
        The result of `dsi.cluster` without ``k``, or with ``min_balance="auto"``.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new pyplot figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    ValueError
        If the partition has no scores.

    Examples
    --------
    >>> import dsi
    >>> graph = dsi.dsbm(20, 0.5, 0.05, 0.2).largest_component()
    >>> ax = dsi.plot.scores(dsi.cluster(graph))
    >>> ax.figure.savefig("scores.png")
    """
    if partition.scores is None:
        raise ValueError(
            Message(
                "this partition has no scores; call dsi.cluster without {}, or with {}",
                Option("k"),
                Option("min_balance", "auto"),
            )
        )
    ax = axes_for(ax)
    draw_scores(ax, partition.scores, len(partition.parts))
    return ax


def nodes(
    graph: Any, result: Cut | Sequence[Cut] | Partition, positions: Any, ax: "Axes | None" = None
) -> Any:
    """Draw the nodes at your own coordinates, coloured by side or by part.

    Parameters
    ----------
    graph : Graph, Hypergraph or graph data
        The graph that the result is of. Its arcs are drawn too, unless there are over 100,000.
    result : Cut, sequence of Cut or Partition
        What to show. A cut's bottleneck is marked, and each of several has its own colour.
    positions : array_like, mapping or pandas.DataFrame
        An x and a y for each node: in node order, or by label in a mapping or a data frame. A node
        that lacks them, or has NaN, is left out.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new pyplot figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    ValueError
        If `positions` has the wrong shape or places no node, or if the result and the graph differ
        in their number of nodes.

    Examples
    --------
    >>> import dsi
    >>> source = ["a", "b", "b", "c", "d", "d"]
    >>> target = ["b", "a", "c", "d", "c", "a"]
    >>> graph = dsi.Graph.from_edges(source, target, [5, 5, 1, 6, 6, 2])
    >>> positions = {"a": (0, 0), "b": (0, 1), "c": (2, 1), "d": (2, 0)}
    >>> ax = dsi.plot.nodes(graph, dsi.min_conductance(graph), positions)
    >>> ax.figure.savefig("map.png")
    """
    graph = as_graph(graph)
    positions = as_positions(graph, positions)
    if isinstance(result, Partition):
        result = in_order_of(graph, result)
    elif isinstance(result, Cut):
        _check_size(graph, len(result.mask))
    else:
        _check_cuts(graph, result)
    ax = axes_for(ax)
    draw_at_positions(ax, graph, result, positions)
    return ax


def _check_cuts(graph: Cuttable, cuts: Sequence[Cut]) -> None:
    if isinstance(cuts, Cut) or len(cuts) == 0 or not all(isinstance(x, Cut) for x in cuts):
        raise ValueError("expected a list of at least one Cut; pass the result of dsi.bottlenecks")
    for each in cuts:
        _check_size(graph, len(each.mask))


def _check_size(graph: Cuttable, n_nodes: int) -> None:
    if n_nodes != graph.n_nodes:
        raise ValueError(f"the result is of {n_nodes} nodes, and the graph has {graph.n_nodes}")
