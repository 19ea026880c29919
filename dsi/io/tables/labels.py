"""Matching the labels of a matrix's rows and columns, which tools spell in different ways."""

import re
import unicodedata
from collections.abc import Hashable, Sequence

_COLUMN_PREFIX = re.compile(r"^(V|X|[Cc]olumn_?)(?=\d)")  # As R, polars and Excel number columns.


def folded(label: Hashable) -> str:
    """The label without case, and in one Unicode form."""
    return unicodedata.normalize("NFKC", str(label)).casefold()


def without_point(label: Hashable) -> str:
    """3.0 as 3. Whole numbers turn into floats in a column that has had a missing value."""
    return re.sub(r"^(-?\d+)[.,]0+$", r"\1", str(label))


def _loosely(label: Hashable) -> str:
    return folded(without_point(label))


def _as_in_r(label: Hashable) -> str:
    """One spelling for the row "1 a" and the column "X1.a" that R makes of it."""
    dotted = re.sub(r"\W", ".", str(label))
    return re.sub(r"^X(?=[\d.])", "", dotted)


def match(rows: Sequence[Hashable], columns: Sequence[Hashable]) -> dict[int, int]:
    """The row of each column that has one, under the strictest spelling that finds the most."""
    best: dict[int, int] = {}
    for spell in (str, _loosely, _as_in_r):
        row_of = {spell(label): row for row, label in enumerate(rows) if label != ""}
        found = {}
        for column, spelling in enumerate(map(spell, columns)):
            if spelling in row_of:
                found[column] = row_of[spelling]

        # A loose spelling must not give two columns the same row.
        merges_columns = spell is not str and len(set(found.values())) < len(found)
        if len(found) > len(best) and not merges_columns:
            best = found
        if len(best) >= min(len(rows), len(columns)):
            break
    return best


def counts_from(labels: Sequence[Hashable]) -> int | None:
    """0 or 1 if the labels only count up from that, and otherwise None."""
    cells = [_COLUMN_PREFIX.sub("", str(label)) for label in labels]
    for first in (0, 1):
        if cells == [str(first + k) for k in range(len(cells))]:
            return first
    return None
