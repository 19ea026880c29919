"""GEXF, versions 1.0 to 1.3: ends, direction and one weight."""

from dsi._model.checks import warn
from dsi.io.arcs import Arcs
from dsi.io.options import NO_WEIGHTS
from dsi.io.parsing.declared import wanted_weights, warn_if_several
from dsi.io.parsing.markup import NUMERIC_TYPES, Attributes, XmlReader
from dsi.io.source import Source
from dsi.io.tables.weight_cells import QUOTED_LENGTH
from dsi.messages import Message

_LISTED = 4  # A message names up to this many relations.
_TIMES = {"start", "end", "startopen", "endopen", "timestamp", "timestamps", "intervals"}


def read_gexf(source: Source) -> Arcs:
    reader = _GexfReader(source)
    reader.parse()

    warn_if_several(reader.graphs)
    if reader.is_dynamic:
        warn("it is a dynamic graph, and the edges and weights of all its periods are added up")
    if reader.is_nested:
        warn("its nested nodes are read as one graph; a parent keeps only its own edges")
    if len(reader.relations) > 1:
        relations = sorted(reader.relations)[:_LISTED]
        warn(f"its relations {relations} are added up; export the edges of one")

    graph = reader.graph
    if graph.values.get("weight") and source.options.missing is None:
        graph.defaults.setdefault("weight", 1)  # The format says so, and Gephi leaves a 1 out.
    has_only_mutual_arcs = reader.edge_types == {"mutual"} and reader.default_type == "directed"
    directed = "directed" in reader.edge_types or has_only_mutual_arcs
    return graph.arcs(reader.other_numeric, directed=directed)


class _GexfReader(XmlReader):
    kind = "GEXF"

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.graphs = 0
        self.default_type = "undirected"
        self.is_dynamic = False
        self.is_nested = False
        self.edge_types: set[str] = set()
        self.relations: set[str] = set()
        self.other_numeric: list[str] = []

        self._wanted = wanted_weights(source)
        self._titles: dict[str, str] = {}  # The title of each wanted attribute, by its id.
        if "weight" in self._wanted:
            # Gephi writes a weight that changes over time under this id, without declaring it.
            self._titles["weight"] = "weight"

        self._title = ""  # Of the attribute that is being declared.
        self._edge = -1  # The number of the edge that is being read.
        self._titles_seen: set[str] = set()  # The attributes that this edge has had so far.

    def on_gexf(self, _: Attributes) -> bool:
        return True

    def on_nodes(self, _: Attributes) -> bool:
        return True

    def on_edges(self, _: Attributes) -> bool:
        return True

    def on_graph(self, attributes: Attributes) -> bool:
        self.graphs += 1
        if self.graphs > 1:
            return False
        self.default_type = attributes.get("defaultedgetype", "undirected").lower()
        return True

    def on_attributes(self, attributes: Attributes) -> bool:
        return attributes.get("class") == "edge"

    def on_attribute(self, attributes: Attributes) -> bool:
        key = attributes["id"]
        title = attributes.get("title", key)
        self._title = "weight" if self._titles.get(key) == "weight" else title
        if self._title in self._wanted:
            self._titles[key] = self._title
            return True
        if attributes.get("type") in NUMERIC_TYPES and title != "networkx_key":
            self.other_numeric.append(title)
        return False

    def on_default(self, _: Attributes) -> None:
        if self.parent == "attribute":
            self.store_text(self.graph.defaults, self._title)

    def on_node(self, attributes: Attributes) -> None:
        if "node" in self.path[:-1]:
            self.is_nested = True
        self.graph.nodes[attributes["id"]] = attributes.get("label")

    def on_edge(self, attributes: Attributes) -> None:
        edge_type = attributes.get("type", self.default_type).lower()
        self.edge_types.add(edge_type)
        self.relations.add(attributes.get("kind", ""))
        if not _TIMES.isdisjoint(attributes):
            self.is_dynamic = True

        two_way = edge_type != "directed"
        self._edge = self.graph.add_edge(attributes["source"], attributes["target"], two_way)
        self._titles_seen.clear()
        if "weight" in attributes and "weight" in self._wanted:
            self.graph.values.setdefault("weight", {})[self._edge] = attributes["weight"]

    def on_spells(self, _: Attributes) -> bool:
        """Spells are the periods in which a node or an edge exists."""
        if self.parent == "edge":
            self.is_dynamic = True
        return False

    on_slices = on_spells  # Their name in early versions.

    def on_attvalues(self, _: Attributes) -> bool:
        return self.parent == "edge"

    def on_attvalue(self, attributes: Attributes) -> None:
        key = attributes.get("for", attributes.get("id", ""))
        title = self._titles.get(key)
        if title is None or self.parent != "attvalues":
            return
        values = self.graph.values.setdefault(title, {})
        value = attributes["value"]
        is_timed = not _TIMES.isdisjoint(attributes)
        if is_timed:
            self.is_dynamic = True

        if title in self._titles_seen:  # The values of several periods are added up.
            value = self._add(values[self._edge], value)
        self._titles_seen.add(title)
        # Where an edge has a weight of its own too, that is the one that Gephi shows.
        if is_timed or self._edge not in values:
            values[self._edge] = value

    def _add(self, earlier: str, value: str) -> str:
        try:
            return repr(float(earlier) + float(value))
        except ValueError:
            quoted = value[:QUOTED_LENGTH]
            self.refuse(Message("the weight {!r} is not a number; pass {}", quoted, NO_WEIGHTS))
