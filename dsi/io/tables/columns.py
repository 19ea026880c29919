"""A table's columns, each known by its name and a sample of its cells."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from dsi.io.tables.column_names import find_column
from dsi.io.tables.weight_cells import is_missing, is_number

_MAX_DIGITS = 18  # An integer of this length fits in 64 bits.
_DATE = re.compile(r"\d{4}-\d\d-\d\d([ T].*)?|\d\d?[/.]\d\d?[/.]\d{4}( .*)?")
# Unix time from 1979 to 2096, in seconds down to nanoseconds, or a date such as 20240131.
_TIMESTAMP = re.compile(r"([3-9]\d{8}|[1-3]\d{9})(\d{3}){0,3}(\.\d*)?|(19|20)\d\d[01]\d[0-3]\d")
_YEAR = re.compile(r"(1[89]|20)\d\d")
_FRACTION = re.compile(r"[-+]?\d*[.,]\d*[1-9]\d*|.*\de-\d*[1-9]\d*")


@dataclass
class Column:
    place: int
    name: Hashable  # "" if it has none.
    sample: list[str]  # Its first cells.

    def __str__(self) -> str:
        if self.is_named:
            return f"column {self.name!r}"
        return f"column {self.place} (from 0)"

    @property
    def is_named(self) -> bool:
        return self.name != ""

    @property
    def cells(self) -> list[str]:
        """The sample without its missing cells."""
        return [cell for cell in self.sample if not is_missing(cell)]

    @property
    def is_text(self) -> bool:
        return not all(map(is_number, self.cells))

    @property
    def has_numbers(self) -> bool:
        return any(map(is_number, self.cells))

    @property
    def has_fractions(self) -> bool:
        """Whether it holds only numbers, and some are not whole."""
        return not self.is_text and any(map(_FRACTION.fullmatch, self.cells))

    @property
    def holds_dictionaries(self) -> bool:
        """networkx writes the attributes of an arc as {'weight': 2}."""
        cells = self.cells
        return bool(cells) and all(cell.startswith("{") and cell.endswith("}") for cell in cells)

    @property
    def holds_years(self) -> bool:
        return self._all_match(_YEAR)

    @property
    def holds_dates(self) -> bool:
        return self._all_match(_DATE)

    @property
    def holds_timestamps(self) -> bool:
        return self._all_match(_TIMESTAMP)

    @property
    def counts_up(self) -> bool:
        if not all(map(is_count, self.sample)):
            return False
        return all(int(above) + 1 == int(below) for above, below in pairwise(self.sample))

    def shared_with(self, other: "Column") -> int:
        """How many distinct cells occur in both."""
        return len(set(self.cells) & set(other.cells))

    def _all_match(self, pattern: re.Pattern[str]) -> bool:
        cells = self.cells
        return bool(cells) and all(map(pattern.fullmatch, cells))


@dataclass
class Choice:
    """The places of the columns that are read."""

    source: int
    target: int
    weight: int | None
    attribute: Hashable = None  # The key of the weight, if its column holds dictionaries.


def is_count(cell: str) -> bool:
    """Whether it is a whole number without a sign, and of a sensible length."""
    return cell.isdecimal() and len(cell) <= _MAX_DIGITS


def in_use(columns: Sequence[Column]) -> list[Column]:
    """Leave out the empty columns, and the unnamed ones before a named one, which are an index."""
    last_named = max((column.place for column in columns if column.is_named), default=-1)
    filled = [column for column in columns if any(column.sample)]
    return [column for column in filled if column.is_named or column.place > last_named]


def find(columns: Sequence[Column], wanted: Hashable) -> Column:
    """The column that the user gave, by name or else by number."""
    names = [column.name for column in columns]
    if isinstance(wanted, str) or wanted in names:
        place = find_column(names, wanted)
        if place is not None:
            return columns[place]

    digits = str(wanted)
    if digits.isdecimal() and int(digits) < len(columns):
        return columns[int(digits)]

    has_header = any(column.is_named for column in columns)
    known = f"its columns are {names}" if has_header else "it has no header"
    raise ValueError(
        f"there is no column {wanted!r}: {known}; give a name, or a number from 0 to "
        f"{len(columns) - 1}"
    )
