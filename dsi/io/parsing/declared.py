"""What the formats that declare their nodes and edges share: GML, GraphML, GEXF and JSON."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from dsi._core.types import Floats
from dsi._model.checks import as_weights, warn
from dsi.io.arc_list import ArcList
from dsi.io.arcs import Arcs, check_has_arcs
from dsi.io.endpoints import Ends, declared_labels
from dsi.io.options import NO_WEIGHTS
from dsi.io.source import Source
from dsi.io.tables.weight_cells import read_number
from dsi.messages import Message, Option

MAX_DEPTH = 500  # The limit on nesting.
_USUAL_WEIGHTS = ("weight", "Weight", "value")


def wanted_weights(source: Source) -> tuple[Hashable, ...]:
    """The attributes that may hold the weights, the likeliest first."""
    options = source.options
    if options.ignores_weights:
        return ()
    if options.guesses_weight:
        return _USUAL_WEIGHTS
    return (options.weight,)


def warn_if_several(count: int, kind: str = "graphs") -> None:
    if count > 1:
        warn(f"it holds {count} {kind}, and only the first is read; save each on its own")


def too_deep(kind: str) -> ValueError:
    return ValueError(f"this {kind} file nests too deeply to be a graph")


@dataclass
class DeclaredGraph:
    """Nodes in the order of their declarations, and edges between their ids."""

    source: Source
    nodes: dict[Hashable, Hashable] = field(default_factory=dict)  # Each id's label, or None.
    tails: list[Hashable] = field(default_factory=list)
    heads: list[Hashable] = field(default_factory=list)
    two_way: list[bool] = field(default_factory=list)
    # For each wanted attribute that occurs: its values by the number of the edge, and its default.
    values: dict[Hashable, dict[int, Any]] = field(default_factory=dict)
    defaults: dict[Hashable, object] = field(default_factory=dict)

    def add_edge(self, tail: Hashable, head: Hashable, two_way: bool) -> int:
        """Add an edge, and return its number."""
        self.tails.append(tail)
        self.heads.append(head)
        self.two_way.append(two_way)
        return len(self.tails) - 1

    def arcs(self, other_numeric: Sequence[Hashable], *, directed: bool | None = None) -> Arcs:
        """`other_numeric` are attributes that a warning can offer if no wanted one occurs."""
        check_has_arcs(len(self.tails))
        weights = self._weights(other_numeric)
        edges = ArcList(self._ends(), weights, np.array(self.two_way))
        return edges.arcs(self.source.options.directed, directed=directed)

    def _ends(self) -> Ends:
        number = {node: k for k, node in enumerate(self.nodes)}
        try:
            tails = [number[node] for node in self.tails]
            heads = [number[node] for node in self.heads]
        except KeyError as error:
            if self.nodes:
                warn(f"edges name nodes that are not declared, such as {error}; they are added")
            for tail, head in zip(self.tails, self.heads, strict=True):
                self.nodes.setdefault(tail, None)
                self.nodes.setdefault(head, None)
            return self._ends()
        return Ends(declared_labels(self._labels_or_ids()), np.array(tails), np.array(heads))

    def _labels_or_ids(self) -> list[Hashable]:
        """The labels if every node has one of its own, and otherwise the ids."""
        labels = list(self.nodes.values())
        if not all(isinstance(label, str | int) for label in labels):
            return list(self.nodes)
        if len(set(labels)) < len(labels):
            self.source.notes.append("some nodes share a label, so all keep their ids")
            return list(self.nodes)
        return labels

    def _weights(self, other_numeric: Sequence[Hashable]) -> Floats | None:
        for name in wanted_weights(self.source):
            if self.values.get(name) or name in self.defaults:
                self.source.notes.append(f"weights from the attribute {name!r}")
                return self._weights_from(name)

        options = self.source.options
        if options.names_weight and options.weight != "weight":
            raise ValueError(
                Message("no arc has the attribute {!r}; pass {}", options.weight, NO_WEIGHTS)
            )
        if options.guesses_weight and other_numeric:
            other = Option("weight", other_numeric[0])
            warn(Message("the arcs count 1 each; pass {} to use that, or {}", other, NO_WEIGHTS))
        self.source.notes.append("no weights")
        return None

    def _weights_from(self, name: Hashable) -> Floats:
        missing = self.source.options.missing
        given = self.values.get(name, {})
        count = len(self.tails)

        # Start from the weight of an edge that lacks the attribute.
        default = self.defaults.get(name, missing)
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
        weights = np.full(count, 1.0 if default is None else self._read_number(default, 0))

        # Python's own conversion is much faster, and serves for most files.
        try:
            values = list(map(float, given.values()))
        except (ValueError, TypeError, OverflowError):
            values = [self._read_number(value, edge) for edge, value in given.items()]
        weights[np.fromiter(given, np.int64, len(given))] = values
        if missing is not None:
            weights[np.isnan(weights)] = missing

        try:
            return as_weights("weights", weights, self._describe)
        except ValueError as error:
            raise ValueError(Message("{}, or pass {}", error, NO_WEIGHTS)) from None

    def _read_number(self, value: object, edge: int) -> float:
        options = self.source.options
        try:
            return read_number(str(value).strip(), options.decimal or ".", options.missing)
        except ValueError as error:
            raise ValueError(Message("{}: {}", self._describe(edge), error)) from None

    def _describe(self, edge: int) -> str:
        return f"the edge {self.tails[edge]!r} -> {self.heads[edge]!r}"
