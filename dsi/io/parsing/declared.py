"""What the formats that declare their nodes and edges share: GML, GraphML, GEXF and JSON."""

from collections.abc import Collection, Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from dsi._core.types import Floats
from dsi._model.checks import as_weights, warn
from dsi.io.arc_list import ArcList
from dsi.io.arcs import Arcs, check_counts
from dsi.io.endpoints import Ends, declared_labels
from dsi.io.options import NO_WEIGHTS
from dsi.io.source import Source
from dsi.io.tables.weight_cells import read_number
from dsi.messages import Message, Option

MAX_DEPTH = 500
USUAL_WEIGHTS = ("weight", "Weight", "value")


def wanted_weights(source: Source) -> tuple[Hashable, ...]:
    """The attributes that may hold the weights, the likeliest first."""
    options = source.options
    if options.weight is False:
        return ()
    return USUAL_WEIGHTS if options.guesses_weight else (options.weight,)


def warn_of_others(count: int, kind: str = "graphs") -> None:
    if count > 1:
        warn(f"it holds {count} {kind}, and only the first is read; save each on its own")


def too_deep(kind: str) -> ValueError:
    return ValueError(f"this {kind} file nests too deeply to be a graph")


@dataclass
class Declared:
    """Nodes in the order of their declarations, and edges between their ids."""

    source: Source
    nodes: dict[Hashable, Any] = field(default_factory=dict)  # An id maps to its label or None.
    tails: list[Hashable] = field(default_factory=list)
    heads: list[Hashable] = field(default_factory=list)
    two_way: list[bool] = field(default_factory=list)
    # For each wanted attribute that occurs: its values by edge, and its default.
    values: dict[Hashable, dict[int, Any]] = field(default_factory=dict)
    defaults: dict[Hashable, Any] = field(default_factory=dict)

    def add_edge(self, tail: Hashable, head: Hashable, two_way: bool) -> int:
        self.tails.append(tail)
        self.heads.append(head)
        self.two_way.append(two_way)
        return len(self.tails) - 1

    def arcs(self, numeric: Collection[Hashable] = (), *, directed: bool | None = None) -> Arcs:
        """`numeric` are the other attributes of the edges that could be weights."""
        check_counts(2, len(self.tails))
        weights = self._weights(numeric)
        edges = ArcList(self._ends(), weights, np.array(self.two_way))
        return edges.arcs(self.source.options.directed, directed=directed)

    def _ends(self) -> Ends:
        number = {node: k for k, node in enumerate(self.nodes)}
        try:
            tails, heads = (list(map(number.__getitem__, x)) for x in (self.tails, self.heads))
        except KeyError as error:
            if self.nodes:
                warn(f"edges name nodes that are not declared, such as {error}; they are added")
            for pair in zip(self.tails, self.heads, strict=True):
                for node in pair:
                    self.nodes.setdefault(node)
            return self._ends()
        return Ends(declared_labels(self._names()), np.array(tails), np.array(heads))

    def _names(self) -> list[Any]:
        labels = list(self.nodes.values())
        if not all(isinstance(label, str | int) for label in labels):
            return list(self.nodes)
        if len(set(labels)) < len(labels):
            self.source.notes.append("some nodes share a label, so all keep their ids")
            return list(self.nodes)
        return labels

    def _weights(self, numeric: Collection[Hashable]) -> Floats | None:
        options, wanted = self.source.options, wanted_weights(self.source)
        name = next((x for x in wanted if self.values.get(x) or x in self.defaults), None)
        if name is None:
            if wanted and not options.guesses_weight and options.weight != "weight":
                raise ValueError(
                    Message("no arc has the attribute {!r}; pass {}", options.weight, NO_WEIGHTS)
                )
            for other in list(numeric)[: options.guesses_weight]:
                warn(
                    Message(
                        "the arcs count 1 each; pass {} to use that, or {}",
                        Option("weight", other),
                        NO_WEIGHTS,
                    )
                )
            self.source.notes.append("no weights")
            return None
        self.source.notes.append(f"weights from the attribute {name!r}")
        given, count = self.values.get(name, {}), len(self.tails)
        default = self.defaults.get(name, options.missing)
        if default is None and len(given) < count:
            warn(
                Message(
                    "{} of {} arcs have no {!r} attribute; each counts 1, unless you pass {}",
                    count - len(given),
                    count,
                    name,
                    Option("missing", text="missing="),
                )
            )
        weights = np.full(count, 1.0 if default is None else self._number(default, 0))
        try:
            values = list(map(float, given.values()))
        except (ValueError, TypeError, OverflowError):
            values = [self._number(value, edge) for edge, value in given.items()]
        weights[np.fromiter(given, np.int64, len(given))] = values
        if options.missing is not None:
            weights[np.isnan(weights)] = options.missing
        try:
            return as_weights("weights", weights, self._describe)
        except ValueError as error:
            raise ValueError(Message("{}, or pass {}", error, NO_WEIGHTS)) from None

    def _number(self, value: Any, edge: int) -> float:
        options = self.source.options
        try:
            return read_number(str(value).strip(), options.decimal or ".", options.missing)
        except ValueError as error:
            raise ValueError(Message("{}: {}", self._describe(edge), error)) from None

    def _describe(self, edge: int) -> str:
        return f"the edge {self.tails[edge]!r} -> {self.heads[edge]!r}"
