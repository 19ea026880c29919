"""GraphML: ends, direction and one weight."""

from dsi._model.checks import warn
from dsi.io.arcs import Arcs
from dsi.io.parsing.declared import wanted_weights, warn_of_others
from dsi.io.parsing.markup import NUMERIC_TYPES, Attributes, XmlReader
from dsi.io.source import Source


def read_graphml(source: Source) -> Arcs:
    reader = _GraphMl(source)
    reader.parse()
    warn_of_others(reader.graphs)
    if reader.nested:
        warn("its nested graphs are read as one; a node that holds others keeps only its own edges")
    if reader.hyperedges:
        warn(f"its {reader.hyperedges} hyperedges are left out; for a hypergraph use HIF or hMETIS")
    return reader.graph.arcs(reader.numeric)


class _GraphMl(XmlReader):
    kind = "GraphML"

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.graphs = self.nested = self.hyperedges = 0
        self.numeric: list[str] = []
        self._wanted = wanted_weights(source)
        self._weight_keys: dict[str, dict[int, str]] = {}
        self._key_name: str | None = None
        # By the depth of the element: an edge may hold a graph, whose edges come before its data.
        self._two_way: dict[int, bool] = {}
        self._edge: dict[int, int] = {}

    def on_graphml(self, _: Attributes) -> None:
        pass

    def on_key(self, attributes: Attributes) -> bool:
        name = self._key_name = attributes.get("attr.name", attributes["id"])
        if attributes.get("for", "all") not in ("edge", "all"):
            return False
        if name in self._wanted:
            self._weight_keys[attributes["id"]] = self.graph.values.setdefault(name, {})
        elif attributes.get("attr.type") in NUMERIC_TYPES and name not in ("id", "key"):
            self.numeric.append(name)
        return name in self._wanted

    def on_default(self, _: Attributes) -> None:
        if self.path[-2] == "key":
            self.read_text(self.graph.defaults, self._key_name)

    def on_graph(self, attributes: Attributes) -> bool:
        depth, default = len(self.path), attributes.get("edgedefault")
        is_nested = "graph" in self.path[:-1]
        inherited = self._two_way.get(depth - 2, True) if is_nested else True
        self._two_way[depth] = inherited if default is None else default != "directed"
        self.nested += is_nested
        self.graphs += not is_nested
        return self.graphs == 1

    def on_node(self, attributes: Attributes) -> None:
        self.graph.nodes[attributes["id"]] = None

    def on_edge(self, attributes: Attributes) -> None:
        depth = len(self.path)
        two_way = self._two_way.get(depth - 1, True)
        if "directed" in attributes:
            two_way = attributes["directed"].strip().lower() not in ("true", "1")
        self._edge[depth] = self.graph.add_edge(attributes["source"], attributes["target"], two_way)

    def on_hyperedge(self, _: Attributes) -> bool:
        self.hyperedges += 1
        return False

    def on_locator(self, _: Attributes) -> None:
        warn("a part of the graph is kept in another file, which is not read")

    def on_data(self, attributes: Attributes) -> bool:
        values = self._weight_keys.get(attributes.get("key", ""))
        if values is None or self.path[-2] != "edge":
            return False
        self.read_text(values, self._edge[len(self.path) - 1])
        return True
