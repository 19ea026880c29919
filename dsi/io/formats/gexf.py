"""GEXF, versions 1.0 to 1.3: ends, direction and one weight."""

from collections.abc import Hashable

from dsi._model.checks import warn
from dsi.io.arcs import Arcs
from dsi.io.options import NO_WEIGHTS
from dsi.io.parsing.declared import wanted_weights, warn_of_others
from dsi.io.parsing.markup import NUMERIC_TYPES, Attributes, XmlReader
from dsi.io.source import Source
from dsi.messages import Message

_TIMES = {"start", "end", "startopen", "endopen", "timestamp", "timestamps", "intervals"}


def read_gexf(source: Source) -> Arcs:
    reader = _Gexf(source)
    reader.parse()
    graph = reader.graph
    warn_of_others(reader.graphs)
    if reader.is_dynamic:
        warn("it is a dynamic graph, and the edges and weights of all its periods are added up")
    if reader.is_nested:
        warn("its nested nodes are read as one graph; a parent keeps only its own edges")
    if len(reader.kinds) > 1:
        warn(f"its relations {sorted(reader.kinds)[:4]} are added up; export the edges of one")
    if graph.values.get("weight") and source.options.missing is None:
        graph.defaults.setdefault("weight", 1)  # The format says so, and Gephi leaves a 1 out.
    has_mutual_arcs = reader.types == {"mutual"} and reader.default == "directed"
    return graph.arcs(reader.numeric, directed=has_mutual_arcs or "directed" in reader.types)


class _Gexf(XmlReader):
    kind = "GEXF"

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.graphs, self.default = 0, "undirected"
        self.is_dynamic = self.is_nested = False
        self.types: set[str] = set()
        self.kinds: set[str] = set()
        self.numeric: list[str] = []
        self._wanted = wanted_weights(source)
        # Gephi writes a weight that changes under this id, without declaring it.
        self._titles: dict[str, Hashable] = {"weight": "weight"} if "weight" in self._wanted else {}
        self._title, self._edge = "", -1
        self._seen: set[Hashable] = set()  # The present edge has had these attributes.

    def _enter(self, _: Attributes) -> None:
        pass

    on_gexf = on_nodes = on_edges = _enter

    def on_graph(self, attributes: Attributes) -> bool:
        self.graphs += 1
        if self.graphs == 1:
            self.default = attributes.get("defaultedgetype", "undirected").lower()
        return self.graphs == 1

    def on_attributes(self, attributes: Attributes) -> bool:
        return attributes.get("class") == "edge"

    def on_attribute(self, attributes: Attributes) -> bool:
        title = attributes.get("title", attributes["id"])
        self._title = "weight" if self._titles.get(attributes["id"]) == "weight" else title
        if self._title in self._wanted:
            self._titles[attributes["id"]] = self._title
        elif attributes.get("type") in NUMERIC_TYPES and title != "networkx_key":
            self.numeric.append(title)
        return self._title in self._wanted

    def on_default(self, _: Attributes) -> None:
        if self.path[-2] == "attribute":
            self.read_text(self.graph.defaults, self._title)

    def on_node(self, attributes: Attributes) -> None:
        self.is_nested |= "node" in self.path[:-1]
        self.graph.nodes[attributes["id"]] = attributes.get("label")

    def on_edge(self, attributes: Attributes) -> None:
        kind = attributes.get("type", self.default).lower()
        self.types.add(kind)
        self.kinds.add(attributes.get("kind", ""))
        self.is_dynamic |= not _TIMES.isdisjoint(attributes)
        ends = attributes["source"], attributes["target"]
        self._edge = self.graph.add_edge(*ends, kind != "directed")
        self._seen.clear()
        if "weight" in attributes and "weight" in self._wanted:
            self.graph.values.setdefault("weight", {})[self._edge] = attributes["weight"]

    def on_spells(self, _: Attributes) -> bool:
        self.is_dynamic |= self.path[-2] == "edge"
        return False

    on_slices = on_spells

    def on_attvalues(self, _: Attributes) -> bool:
        return self.path[-2] == "edge"

    def on_attvalue(self, attributes: Attributes) -> None:
        title = self._titles.get(attributes.get("for", attributes.get("id", "")))
        if title is None or self.path[-2] != "attvalues":
            return
        values, value = self.graph.values.setdefault(title, {}), attributes["value"]
        is_timed = not _TIMES.isdisjoint(attributes)
        self.is_dynamic |= is_timed
        if title in self._seen:
            try:
                value = repr(float(values[self._edge]) + float(value))
            except ValueError:
                self.refuse(
                    Message("the weight {!r} is not a number; pass {}", value[:40], NO_WEIGHTS)
                )
        self._seen.add(title)
        # Where an edge has both, its own weight is the one that Gephi shows.
        if is_timed or self._edge not in values:
            values[self._edge] = value
