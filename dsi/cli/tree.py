"""A hierarchy's levels as a tree of named parts, in lines of text."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from dsi import Graph, Partition
from dsi.cli.summary import heaviest_nodes

_MAX_ROWS = 60  # The tree shows so many of the largest parts, and counts the rest.
_INDENT = "  "


class TreeOfParts:
    """The levels come from coarse to fine, and each part lies in a part of the level before."""

    def __init__(self, graph: Graph, levels: Sequence[Partition], value_name: str) -> None:
        self._graph = graph
        self._levels = levels
        self._value_name = value_name
        longest_title = _title(len(levels) - 1, len(levels[-1].parts) - 1, len(levels[-1].parts))
        self._title_width = len(longest_title) + 2

        # A part is never larger than the one that it lies in, so that is shown too.
        volumes = np.concatenate([level.volumes for level in levels])
        is_shown = np.zeros(len(volumes), bool)
        is_shown[np.argsort(-volumes, kind="stable")[:_MAX_ROWS]] = True
        self._is_shown = np.split(is_shown, np.cumsum([len(level.parts) for level in levels]))

    def lines(self) -> list[str]:
        heading = self._line("part", "volume", self._value_name, "nodes, the heaviest first")
        return [heading, *self._parts_among(np.ones(self._graph.n_nodes, bool), depth=0)]

    def _parts_among(self, is_inside: NDArray[np.bool_], depth: int) -> Iterator[str]:
        """The lines for one level's parts of these nodes, each followed by its own parts."""
        level = self._levels[depth]
        parts = np.unique(level.assignment[is_inside])
        shown = parts[self._is_shown[depth][parts]].tolist()
        for part in shown:
            yield self._line(
                _title(depth, part, len(level.parts)),
                f"{level.volumes[part] / level.volumes.sum():.1%}",
                f"{level.conductances[part]:.4g}",
                heaviest_nodes(self._graph, level, part),
            )
            if depth + 1 < len(self._levels):
                yield from self._parts_among(level.assignment == part, depth + 1)

        left_out = len(parts) - len(shown)
        if left_out > 0:
            noun = "part" if left_out == 1 else "parts"
            text = f"and {left_out:,} smaller {noun}" if shown else f"{left_out:,} small {noun}"
            yield depth * _INDENT + text

    def _line(self, title: str, share: str, value: str, names: str) -> str:
        value_width = len(self._value_name) + 2
        return f"{title:<{self._title_width}}{share:<8}{value:<{value_width}}{names}"


def _title(depth: int, part: int, k: int) -> str:
    return f"{depth * _INDENT}{part} of {k}"
