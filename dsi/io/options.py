"""How the user asked for a file to be read."""

from collections.abc import Hashable
from dataclasses import dataclass

from dsi.messages import Message, Option

# Options that many messages mention. The user has to supply a value for these:
DELIMITER = Option("delimiter", text="delimiter=")
ENCODING = Option("encoding", text="encoding=")
FORMAT = Option("format", text="format=")
SOURCE = Option("source", text="source=")
TARGET = Option("target", text="target=")
WEIGHT = Option("weight", text="weight=")
# These are complete:
AS_EDGE_LIST = Option("format", "edgelist")
AS_HYPEREDGES = Option("format", "hyperedges")
HEADER = Option("header", True)
NO_HEADER = Option("header", False)
NO_WEIGHTS = Option("weight", False)
SKIP_BLANK = Option("skip_blank", True)
UNDIRECTED = Option("directed", False)


def incidence_mend(is_file: bool) -> str:
    """The way on for a table that may be of nodes by hyperedges."""
    way = Option("format", "incidence") if is_file else "it to Hypergraph"
    return Message("if it is an incidence table of nodes by hyperedges, pass {}", way)


@dataclass
class Options:
    """The arguments of read_graph."""

    directed: bool | None = None
    source: Hashable = None
    target: Hashable = None
    weight: Hashable = None
    header: bool | None = None
    missing: float | None = None
    decimal: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    skip_blank: bool = False
    markov: bool = False
    shape: str | None = None  # "matrix" or "edgelist", if that was given as the format.

    @property
    def names_ends(self) -> bool:
        """Whether the user chose the column of the sources or of the targets."""
        return self.source is not None or self.target is not None

    @property
    def names_weight(self) -> bool:
        """Whether the user chose the column or attribute of the weights."""
        return not self.guesses_weight and not self.ignores_weights

    @property
    def guesses_weight(self) -> bool:
        """Whether the reader has to find the weights itself."""
        return self.weight is None or self.weight is True

    @property
    def ignores_weights(self) -> bool:
        return self.weight is False
