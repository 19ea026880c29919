"""The figures of --plot.

Only the command knows that volumes came from --node-weights, so it writes the titles and axis
labels that name a cut's value.
"""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import dsi
from dsi import Cut, Graph, Hierarchy, Hypergraph, Partition

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_BASE_INCHES = 2.5
_INCHES_PER_PANEL = 4
_HEIGHT_INCHES = 4.4
_PANEL_WIDTHS = (3, 2, 2)  # The first panel is the main one.
_TREE_INCHES = (8, 7.5)
_DOTS_PER_INCH = 110


def of_cut(graph: Graph | Hypergraph, cut: Cut, value_name: str) -> "Figure":
    has_arcs = isinstance(graph, Graph)
    figure, panels = _new_figure(2 if has_arcs else 1)
    dsi.plot.cut(graph, cut, panels[0])
    if has_arcs:
        dsi.plot.crossing(graph, cut, panels[1])

    title = f"{value_name.capitalize()} {cut.conductance:.4g}"
    if cut.optimal:
        title += ", proved optimal"
    panels[0].set_title(title)
    return figure


def of_bottlenecks(graph: Graph | Hypergraph, cuts: Sequence[Cut], value_name: str) -> "Figure":
    figure, (panel,) = _new_figure(1)
    dsi.plot.bottlenecks(graph, cuts, panel)
    noun = "bottleneck" if len(cuts) == 1 else "bottlenecks"
    panel.set_title(f"{value_name.capitalize()} of {len(cuts):,} {noun}")
    return figure


def of_profile(balances: Sequence[float], cuts: Sequence[Cut], value_name: str) -> "Figure":
    figure, (panel,) = _new_figure(1)
    dsi.plot.profile(cuts, panel, balances=balances)
    panel.set_ylabel(value_name)
    return figure


def of_partition(graph: Graph | Hypergraph, partition: Partition) -> "Figure":
    has_scores = partition.scores is not None
    figure, panels = _new_figure(3 if has_scores else 2)
    dsi.plot.partition(graph, partition, panels[0])
    dsi.plot.flow(partition, panels[1], graph=graph)
    if has_scores:
        dsi.plot.scores(partition, panels[2])
    return figure


def of_hierarchy(hierarchy: Hierarchy) -> "Figure":
    figure, (panel,) = _new_figure(1)
    figure.set_size_inches(_TREE_INCHES)
    dsi.plot.hierarchy(hierarchy, panel)
    return figure


def of_layers(graph: Graph | Hypergraph, partition: Partition) -> "Figure":
    runs_back = partition.backward > 0
    figure, panels = _new_figure(2 if runs_back else 1)
    dsi.plot.layers(graph, partition, panels[0])
    if runs_back:
        dsi.plot.crossing(graph, partition, panels[1])
    return figure


def as_bytes(figure: "Figure", path: str) -> bytes:
    """The figure in the format that the path's suffix names."""
    image_format = Path(path).suffix.removeprefix(".").lower()
    image = io.BytesIO()
    figure.savefig(image, format=image_format, dpi=_DOTS_PER_INCH)
    return image.getvalue()


def _new_figure(panel_count: int) -> tuple["Figure", list["Axes"]]:
    from matplotlib.figure import Figure  # Unlike pyplot, this needs no display.

    width = _BASE_INCHES + _INCHES_PER_PANEL * panel_count
    figure = Figure(figsize=(width, _HEIGHT_INCHES), layout="constrained")
    grid = figure.subplots(1, panel_count, squeeze=False, width_ratios=_PANEL_WIDTHS[:panel_count])
    return figure, list(grid[0])
