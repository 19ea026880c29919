"""The record of a branching search, for a certificate."""

from collections.abc import Sequence

from dsi._bounds import evidence
from dsi._bounds.evidence import Evidence, Record


class Transcript:
    """A tree's tokens in preorder, although its branches are searched side by side.

    Each branch adds to a section of its own, which it names by number. The sections are joined in
    the order that one search from first to last would have had.
    """

    def __init__(self) -> None:
        self._sections: list[list[Record]] = []
        self._order: list[int] = []
        self._bytes = 0

    @property
    def is_full(self) -> bool:
        return self._bytes > evidence.MAX_BYTES

    def new_section(self, after: int | None = None) -> int:
        """Add a section directly after another, or else before all, and return its number."""
        number = len(self._sections)
        self._sections.append([])
        place = 0 if after is None else self._order.index(after) + 1
        self._order.insert(place, number)
        return number

    def add(self, section: int, records: Sequence[Record]) -> None:
        self._sections[section] += records
        self._bytes += sum(record.nbytes for record in records)

    def evidence(self) -> Evidence:
        records = []
        for section in self._order:
            records += self._sections[section]
        return Evidence("trees", records)
