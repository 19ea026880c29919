"""GraphML: ends, direction and one weight."""

from dsi._model.checks import warn
from dsi.io.arcs import Arcs
from dsi.io.parsing.declared import wanted_weights, warn_if_several
from dsi.io.parsing.markup import NUMERIC_TYPES, Attributes, XmlReader
from dsi.io.source import Source


def read_graphml(source: Source) -> Arcs:
    reader = _GraphMlReader(source)
    reader.parse()

    warn_if_several(reader.graphs)
    if reader.is_nested:
        warn("its nested graphs are read as one; a node that holds others keeps only its own edges")
    if reader.hyperedges:
        warn(f"its {reader.hyperedges} hyperedges are left out; for a hypergraph use HIF or hMETIS")
    return reader.graph.arcs(reader.other_numeric)


class _GraphMlReader(XmlReader):
    kind = "GraphML"

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.graphs = 0  # Nested ones do not count.
        self.hyperedges = 0
        self.is_nested = False
        self.other_numeric: list[str] = []

        self._wanted = wanted_weights(source)
        self._values_by_key: dict[str, dict[int, str]] = {}  # For the keys of wanted attributes.
        self._key_name: str | None = None  # Of the key that is being declared.

        # A node or an edge may hold a graph, so several graphs and edges can be open at once.
        self._two_way_at_depth: dict[int, bool] = {}
        self._edge_at_depth: dict[int, int] = {}

    def on_graphml(self, _: Attributes) -> bool:
        return True

    def on_key(self, attributes: Attributes) -> bool:
        key = attributes["id"]
        name = attributes.get("attr.name", key)
        self._key_name = name
        if attributes.get("for", "all") not in ("edge", "all"):
            return False
        if name in self._wanted:
            self._values_by_key[key] = self.graph.values.setdefault(name, {})
            return True
        if attributes.get("attr.type") in NUMERIC_TYPES and name not in ("id", "key"):
            self.other_numeric.append(name)
        return False

    def on_default(self, _: Attributes) -> None:
        if self.parent == "key":
            self.store_text(self.graph.defaults, self._key_name)

    def on_graph(self, attributes: Attributes) -> bool:
        depth = len(self.path)
        if "graph" in self.path[:-1]:
            self.is_nested = True
            two_way = self._two_way_at_depth.get(depth - 2, True)  # As in the graph around it.
        else:
            self.graphs += 1
            two_way = True
        if "edgedefault" in attributes:
            two_way = attributes["edgedefault"] != "directed"
        self._two_way_at_depth[depth] = two_way
        return self.graphs == 1

    def on_node(self, attributes: Attributes) -> None:
        self.graph.nodes[attributes["id"]] = None

    def on_edge(self, attributes: Attributes) -> None:
        depth = len(self.path)
        if "directed" in attributes:
            two_way = attributes["directed"].strip().lower() not in ("true", "1")
        else:
            two_way = self._two_way_at_depth.get(depth - 1, True)
        edge = self.graph.add_edge(attributes["source"], attributes["target"], two_way)
        self._edge_at_depth[depth] = edge

    def on_hyperedge(self, _: Attributes) -> bool:
        self.hyperedges += 1
        return False

    def on_locator(self, _: Attributes) -> None:
        warn("a part of the graph is kept in another file, which is not read")

    def on_data(self, attributes: Attributes) -> bool:
        values = self._values_by_key.get(attributes.get("key", ""))
        if values is None or self.parent != "edge":
            return False
        edge = self._edge_at_depth[len(self.path) - 1]
        self.store_text(values, edge)
        return True
