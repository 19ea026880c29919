"""The totals that a matrix may have in its last row and column."""

import re
from collections.abc import Hashable
from itertools import compress

import numpy as np

from dsi._core.types import Floats
from dsi._model.checks import warn
from dsi.io.tables.column_names import plain

_TOTAL = re.compile(r"(grand|row|col|column)?(total|sum)s?(out|in)?")
_FEWEST_SUMMED = 3  # With fewer other rows, a row may equal their sum by chance.
_SUM_TOLERANCE = 1e-6


def without_margins(
    rows: list[Hashable], columns: list[Hashable], values: Floats
) -> tuple[list[Hashable], list[Hashable], Floats]:
    """Drop the totals, which are known by their names or by being the sums of all the rest."""
    keep_rows = [not _is_total(label) for label in rows]
    keep_columns = [not _is_total(label) for label in columns]

    row_holds_sums = _last_row_holds_sums(rows, columns, values)
    column_holds_sums = _last_row_holds_sums(columns, rows, values.T)
    # A label that has both a row and a column is a node, unless both hold sums.
    is_node = str(rows[-1]) == str(columns[-1]) and not (row_holds_sums and column_holds_sums)
    if row_holds_sums and not is_node:
        keep_rows[-1] = False
    if column_holds_sums and not is_node:
        keep_columns[-1] = False

    if all(keep_rows) and all(keep_columns):
        return rows, columns, values
    if not any(keep_rows) or not any(keep_columns):
        raise ValueError("the matrix holds nothing but totals")

    first_dropped = (keep_rows + keep_columns).index(False)
    label = (rows + columns)[first_dropped]
    warn(f"the extra row or column {label!r} holds totals, and is no node")
    rows = list(compress(rows, keep_rows))
    columns = list(compress(columns, keep_columns))
    return rows, columns, values[np.ix_(keep_rows, keep_columns)]


def _is_total(label: Hashable) -> bool:
    return bool(_TOTAL.fullmatch(plain(label)))


def _last_row_holds_sums(rows: list[Hashable], columns: list[Hashable], values: Floats) -> bool:
    label = rows[-1]
    if not isinstance(label, str) or str(label) in map(str, columns[:-1]):
        return False
    if len(rows) - 1 < _FEWEST_SUMMED and plain(label) != "all":  # pandas calls its margins "All".
        return False
    if not values[-1].any():
        return False
    with np.errstate(all="ignore"):
        sums = values[:-1].sum(axis=0)
        return bool(np.allclose(sums, values[-1], rtol=_SUM_TOLERANCE, atol=0))
