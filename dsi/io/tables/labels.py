"""Matching the labels on the two edges of a matrix, which tools spell in different ways."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any

_COLUMN_PREFIX = re.compile(r"^(V|X|[Cc]olumn_?)(?=\d)")  # R, polars and Excel number columns so.


def folded(label: Any) -> str:
    return unicodedata.normalize("NFKC", str(label)).casefold()


def without_point(label: Any) -> str:
    """A column of whole numbers turns into 0.0, 1.0 and so on once it has had a gap."""
    return re.sub(r"^(-?\d+)[.,]0+$", r"\1", str(label))


def _loosely(label: Any) -> str:
    return folded(without_point(label))


def _as_in_r(label: Any) -> str:
    """R turns the column "1 a" into "X1.a"."""
    return re.sub(r"^X(?=[\d.])", "", re.sub(r"\W", ".", str(label)))


def match(rows: Sequence[Any], columns: Sequence[Any]) -> dict[int, int]:
    """The row of each column that has one, under the strictest spelling that finds the most."""
    best: dict[int, int] = {}
    for spelt in (str, _loosely, _as_in_r):
        place = {spelt(label): k for k, label in enumerate(rows) if label != ""}
        found = {k: place[x] for k, x in enumerate(map(spelt, columns)) if x in place}
        if len(best) < len(found) and (spelt is str or len(found) == len({*found.values()})):
            best = found
        if len(best) >= min(len(rows), len(columns)):
            break
    return best


def counts_from(labels: Sequence[Any]) -> int | None:
    """0 or 1 if the labels only count up from that."""
    cells = [_COLUMN_PREFIX.sub("", str(label)) for label in labels]
    return next((x for x in (0, 1) if cells == [str(x + k) for k in range(len(cells))]), None)
