"""The charts: a search's history, a profile, and the scores of each number of parts."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from dsi._core.types import Array
from dsi._drawing.common import BOTTLENECK_COLOUR
from dsi.cut import Cut

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CROWDED_POINTS = 50  # A line with this many points gets no markers.
_MAX_LINEAR_SPAN = 20  # Values that span a greater factor get a logarithmic axis.


def draw_convergence(ax: "Axes", cut: Cut) -> None:
    count = len(cut.history)
    marker = "o" if count < _CROWDED_POINTS else None
    ax.plot(range(1, count + 1), cut.history, marker=marker, label="best cut")
    if cut.lower_bound > 0:
        ax.axhline(cut.lower_bound, color=BOTTLENECK_COLOUR, linestyle="--", label="lower bound")

    ax.set(xlabel="improvement", ylabel="conductance", title="Convergence")
    ax.set_xlim(0.5, count + 0.5)
    ax.locator_params(axis="x", integer=True, min_n_ticks=1)
    _fit_value_axis(ax, cut.history)
    ax.legend(frameon=False)


def draw_profile(ax: "Axes", cuts: Sequence[Cut], floors: Sequence[float]) -> None:
    """`floors` has the balance from which each cut's lower bound holds."""
    points = sorted({(cut.balance, cut.conductance, cut.optimal) for cut in cuts})
    balances, values, is_proved = map(np.array, zip(*points, strict=True))
    ax.step([0, *balances], [values[0], *values], where="pre", color="0.6")
    bounds = _shade_optimum(ax, cuts, floors)

    for is_chosen, face, name in (
        (is_proved, "C0", "proved optimal"),
        (~is_proved, "white", "best found"),
    ):
        if is_chosen.any():
            ax.plot(balances[is_chosen], values[is_chosen], "oC0", markerfacecolor=face, label=name)

    ax.set(xlabel="share of the volume on the smaller side", ylabel="conductance", title="Profile")
    ax.set_xlim(-0.01, 0.51)
    _fit_value_axis(ax, [*values.tolist(), *bounds])
    ax.legend(frameon=False)


def _shade_optimum(ax: "Axes", cuts: Sequence[Cut], floors: Sequence[float]) -> list[float]:
    """Shade where the optimum lies at each balance, and return the bounds that were drawn."""
    balances = np.array([cut.balance for cut in cuts])
    values = np.array([cut.conductance for cut in cuts])
    bounds = np.array([cut.lower_bound for cut in cuts])

    first_proved = np.min(floors, where=bounds > 0, initial=1)
    edges = np.unique([*floors, *balances])
    edges = edges[(edges >= first_proved) & (edges <= balances.max())]
    if len(edges) < 2:
        return []

    # A bound also holds at every higher balance, and a cut is also allowed at every lower one.
    lower = [float(bounds[np.less_equal(floors, left)].max()) for left in edges[:-1]]
    upper = [values[balances >= right].min() for right in edges[1:]]
    ax.stairs(upper, edges, baseline=lower, fill=True, alpha=0.25, label="holds the optimum")
    return lower


def _fit_value_axis(ax: "Axes", values: Sequence[float]) -> None:
    lowest = min(values)
    highest = max(values)
    if lowest > 0 and highest > _MAX_LINEAR_SPAN * lowest:
        ax.set_yscale("log")
    elif highest > 0:
        ax.set_ylim(0, 1.1 * highest)
    else:
        ax.set_ylim(0, 1)


def draw_scores(ax: "Axes", scores: dict[str, Array], chosen_k: int) -> None:
    ax.plot(scores["k"], scores["modularity"], "o-", markersize=3, label="modularity")
    most_clear = scores["clear_parts"].max()
    if most_clear > 0:
        name = f"share of the {most_clear:,} clear clusters"
        ax.plot(scores["k"], scores["clear_parts"] / most_clear, "s-", markersize=3, label=name)
    ax.axvline(chosen_k, color=BOTTLENECK_COLOUR, linestyle="--", linewidth=1)

    ax.locator_params(axis="x", integer=True)
    ax.set(xlabel="number of parts", title=f"Scores, and k = {chosen_k:,}")
    ax.legend(frameon=False, fontsize=8, loc="upper center", bbox_to_anchor=(0.5, -0.15))
