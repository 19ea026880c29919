"""The totals that a matrix may have in its last row and column."""

import re
from typing import Any

import numpy as np

from dsi._core.types import Floats
from dsi._model.checks import warn
from dsi.io.tables.column_names import plain

_TOTAL = re.compile(r"(grand|row|col|column)?(total|sum)s?(out|in)?")
_LEAST_SUMMED = 3  # With fewer nodes, a row may equal the others' sum by chance.


def _is_total(label: Any) -> bool:
    return bool(_TOTAL.fullmatch(plain(label)))


def without_margins(
    rows: list[Any], columns: list[Any], values: Floats
) -> tuple[list[Any], list[Any], Floats]:
    """A margin is known by its name, or by holding the sums of all the rest."""
    keep_rows, keep_columns = (np.array([not _is_total(x) for x in y]) for y in (rows, columns))
    sums_rows = _is_margin(rows, columns, values)
    sums_columns = _is_margin(columns, rows, values.T)
    if str(rows[-1]) == str(columns[-1]):
        sums_rows = sums_columns = sums_rows and sums_columns
    keep_rows[-1] &= not sums_rows
    keep_columns[-1] &= not sums_columns
    if not (keep_rows.any() and keep_columns.any()):
        raise ValueError("the matrix holds nothing but totals")
    if keep_rows.all() and keep_columns.all():
        return rows, columns, values
    labels, kept = [*rows, *columns], [*keep_rows, *keep_columns]
    warn(f"the extra row or column {labels[kept.index(False)]!r} holds totals, and is no node")
    rows = [x for x, keep in zip(rows, keep_rows, strict=True) if keep]
    columns = [x for x, keep in zip(columns, keep_columns, strict=True) if keep]
    return rows, columns, values[np.ix_(keep_rows, keep_columns)]


def _is_margin(rows: list[Any], columns: list[Any], values: Floats) -> bool:
    is_plausible = len(rows) > _LEAST_SUMMED or plain(rows[-1]) == "all"
    if not is_plausible or not isinstance(rows[-1], str) or str(rows[-1]) in map(str, columns[:-1]):
        return False
    with np.errstate(all="ignore"):
        return bool(values[-1].any() and np.allclose(values[:-1].sum(0), values[-1], 1e-6, 0))
