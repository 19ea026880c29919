"""How the user asked for a file to be read."""

from collections.abc import Hashable
from dataclasses import dataclass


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
    shape: str | None = None  # This is "matrix" or "edgelist", if the format says so.

    @property
    def names_ends(self) -> bool:
        return self.source is not None or self.target is not None

    @property
    def guesses_weight(self) -> bool:
        return self.weight is None or self.weight is True
