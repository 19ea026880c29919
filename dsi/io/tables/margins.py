"""The totals that a table of origins and destinations may have in its margins.

A margin is known by its name, or by being the sum of the other rows to the digits that were typed.
The functions here speak of rows, and get the transpose for the columns.
"""

import re
from collections.abc import Hashable
from itertools import compress, product

import numpy as np
import scipy.sparse as sp

from dsi._core.types import Array, Floats, Mask
from dsi._model.arithmetic import EXACT_SUMS
from dsi._model.checks import warn
from dsi.io.arcs import label_at
from dsi.io.digits import rounding_errors
from dsi.io.tables.column_names import plain

_TOTAL = re.compile(r"(grand|row|col|column)?(total|sum)s?(out|in)?")
_FEWEST_SUMMED = 3  # With fewer other rows, a row may equal their sum by chance.
# So many rows, such as targets or shares, may follow the totals and go with them.
_MAX_TRAILING = 2
_PROBED_ROWS = 16
_SUM_TOLERANCE = 1e-6
_MAX_MISS = 0.05  # However few digits were typed, the totals together miss by no greater share.


def without_margins(
    rows: list[Hashable], columns: list[Hashable], values: Floats
) -> tuple[list[Hashable], list[Hashable], Floats]:
    """Drop the totals and what follows them. The values may still be missing or crossed out."""
    with np.errstate(over="ignore", invalid="ignore"):
        rows_by_sums, columns_by_sums = _margins_by_sums(rows, columns, values)

    # A label that has both a row and a column is a node, unless both hold sums.
    other_rows = set(map(str, compress(rows, ~rows_by_sums)))
    other_columns = set(map(str, compress(columns, ~columns_by_sums)))
    if not other_columns.isdisjoint(map(str, compress(rows, rows_by_sums))):
        rows_by_sums[:] = False
    if not other_rows.isdisjoint(map(str, compress(columns, columns_by_sums))):
        columns_by_sums[:] = False

    drops_row = rows_by_sums | _named_totals(rows)
    drops_column = columns_by_sums | _named_totals(columns)
    if not drops_row.any() and not drops_column.any():
        return rows, columns, values
    if drops_row.all() or drops_column.all():
        raise ValueError("the matrix holds nothing but totals")

    first, *others = dict.fromkeys([*compress(rows, drops_row), *compress(columns, drops_column)])
    nor = "".join(f", nor is {label!r}" for label in others)
    warn(f"the extra row or column {first!r} holds totals, and is no node{nor}")
    rows = list(compress(rows, ~drops_row))
    columns = list(compress(columns, ~drops_column))
    # A total may have been summed over an earlier one.
    return without_margins(rows, columns, values[np.ix_(~drops_row, ~drops_column)])


def _named_totals(labels: list[Hashable]) -> Mask:
    """A plain "sum" that is neither first nor last is more likely a node, such as a function."""
    is_total = np.array([bool(_TOTAL.fullmatch(plain(label))) for label in labels])
    is_total[1:-1] &= np.array([label != "sum" for label in labels[1:-1]], bool)
    return is_total


def _margins_by_sums(
    rows: list[Hashable], columns: list[Hashable], values: Floats
) -> tuple[Mask, Mask]:
    """Marks the row and the column of sums, and the few that may follow each."""
    is_blank = ~np.isfinite(values)
    numbers = np.where(is_blank, 0, values) if is_blank.any() else values

    found = [(np.zeros(len(rows), bool), np.zeros(len(columns), bool))]
    for trailing in product(range(_MAX_TRAILING + 1), repeat=2):
        height = len(rows) - trailing[0]
        width = len(columns) - trailing[1]
        if min(height, width) < 2:
            continue
        inner = np.s_[:height, :width]
        anywhere = not any(trailing)
        row = _row_of_sums(rows, numbers[inner], is_blank[inner], anywhere)
        column = _row_of_sums(columns, numbers[inner].T, is_blank[inner].T, anywhere)
        # Only a margin can end the matrix early.
        if (row or not trailing[0]) and (column or not trailing[1]):
            found.append((_marks(row, height, len(rows)), _marks(column, width, len(columns))))
    return max(found, key=lambda marks: sum(x.sum() for x in marks))


def _row_of_sums(
    labels: list[Hashable], numbers: Floats, is_blank: Mask, anywhere: bool
) -> list[int]:
    """The row that sums the others, if there is one. Unless `anywhere`, it must be the last."""
    last = len(numbers) - 1
    candidates = [last, 0, int(numbers.sum(axis=1).argmax())] if anywhere else [last]
    for row in candidates:
        label = labels[row]
        has_enough = last >= _FEWEST_SUMMED or plain(label) == "all"  # pandas calls it "All".
        if isinstance(label, str) and has_enough and _holds_sums(numbers, row, is_blank[row]):
            return [row]
    return []


def _marks(sums: list[int], end: int, count: int) -> Mask:
    is_margin = np.arange(count) >= end
    is_margin[sums] = True
    return is_margin


def _holds_sums(numbers: Floats, row: int, is_blank: Mask) -> bool:
    """`is_blank` marks that row's blank cells. A few may be the corners of the margins."""
    if np.count_nonzero(is_blank) <= 1 + _MAX_TRAILING:
        is_compared = ~is_blank
    else:
        is_compared = np.ones(len(is_blank), bool)
    totals = numbers[row, is_compared]
    # A sample of the rows refutes most candidates, since no sum is less than a few of its terms.
    first_sums = np.delete(numbers[:_PROBED_ROWS], np.s_[row : row + 1], axis=0).sum(axis=0)
    if first_sums[is_compared].sum() > (1 + _MAX_MISS) * totals.sum():
        return False
    sums = numbers.sum(axis=0)[is_compared] - totals
    if not _are_roughly_equal(totals, sums):
        return False

    amounts = numbers[numbers != 0]
    if is_blank.any() and amounts.min() == amounts.max():
        return False  # This is a hub of a plain graph, and the blank is on the diagonal.
    errors_of_amounts = _rounding(amounts)
    errors = np.full(numbers.shape, errors_of_amounts.min())  # A 0 may be rounded too.
    errors[numbers != 0] = errors_of_amounts
    return _are_equal(totals, sums, errors.sum(axis=0)[is_compared])


def _rounding(amounts: Floats) -> Floats:
    """How far each may be off. Counts are often rounded to fives or tens."""
    errors = rounding_errors(amounts)
    are_whole = abs(amounts).max() < EXACT_SUMS and (amounts == np.floor(amounts)).all()
    if are_whole:
        errors = np.maximum(errors, np.gcd.reduce(amounts.astype(np.int64)) / 2)
    return errors


def _are_roughly_equal(totals: Floats, sums: Floats) -> bool:
    return bool(abs(totals - sums).sum() < _MAX_MISS * totals.sum())


def _are_equal(totals: Floats, sums: Floats, rounding: Floats) -> bool:
    return bool((abs(totals - sums) <= rounding + _SUM_TOLERANCE * totals).all())


def warn_of_totals_among_arcs(arcs: sp.csr_array, labels: Array) -> None:
    """A list of arcs can hold margins too, as rows from or to a node such as "Total"."""
    from_each = arcs @ np.ones(len(labels))
    to_each = np.ones(len(labels)) @ arcs
    for matrix, row_sums, column_sums in ((arcs, from_each, to_each), (arcs.T, to_each, from_each)):
        row = int(row_sums.argmax())
        # A margin has half of all the weight, or a third if the other margin lacks their corner.
        is_heavy = row_sums[row] > (1 - _MAX_MISS) * row_sums.sum() / 3
        has_enough = np.count_nonzero(row_sums) > _FEWEST_SUMMED
        if is_heavy and has_enough and _arcs_hold_sums(matrix, row, int(column_sums.argmax())):
            warn(
                f"the arcs of {label_at(labels, row)!r} weigh as much as all others together, "
                "node by node; if that is a margin that holds totals, delete its rows"
            )
            return


def _arcs_hold_sums(matrix: sp.csr_array | sp.csc_array, row: int, corner: int) -> bool:
    if matrix.data.min() == matrix.data.max():
        return False  # This is a hub of a plain graph.
    is_row = np.arange(matrix.shape[0]) == row
    totals = is_row @ matrix
    sums = ~is_row @ matrix
    if totals[corner] == 0:
        sums[corner] = 0
    if not _are_roughly_equal(totals, sums):
        return False
    errors = matrix.copy()
    errors.data = _rounding(errors.data)
    return _are_equal(totals, sums, errors.sum(axis=0))
