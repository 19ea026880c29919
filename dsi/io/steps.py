"""What the numbers of a Markov chain are: chances, percentages, counts or rates, and which way."""

from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from dsi._core.types import Array, Floats
from dsi._model.checks import warn

_COMPUTED = 1e-5  # Sums that were computed, even in single precision, are right to this share.
_NOISE = 1e-12  # In double precision they are right to this one.
_TYPED = 0.05  # However few digits were typed, a sum that misses by this share is a slip.
_NEAR = 0.1  # Rows that all come this near to 1 were meant as chances.
_CLEARLY = 100  # Columns that add up so many times better than the rows are the way to read.
_SAMPLE = 1000  # So many entries show how many digits were typed.


class Steps(NamedTuple):
    matrix: Any  # A step goes from a row to a column. Rates have no diagonal.
    are_rates: bool


class _Sums(NamedTuple):
    sums: Floats
    errors: Floats  # Each sum misses its total by this share.
    fit: Array  # These sums are right, to the digits that were typed.


def as_steps(matrix: Any, labels: Array) -> Steps:
    """Of a CSR matrix in which only the diagonal may be negative."""
    diagonal = matrix.diagonal()
    are_rates = bool((diagonal < -_NOISE * abs(matrix).sum(axis=1)).any())
    moves = matrix.copy()
    moves.data = moves.data.clip(min=0)
    moves.eliminate_zeros()
    if are_rates:
        by_columns = _are_rates_by_columns(matrix, labels)
    else:
        by_columns = _are_chances_by_columns(moves, labels)
    if by_columns:
        warn(
            "its columns add up better than its rows, so a step is read from each column to each "
            "row; transpose it, as P.T, to confirm"
        )
    return Steps(sp.csr_array(moves.T) if by_columns else moves, are_rates)


def _are_rates_by_columns(matrix: Any, labels: Array) -> bool:
    rows, columns = _add_up(matrix, 0)
    by_columns = _is_better(columns, rows)
    lines = columns if by_columns else rows
    if not lines.fit.all():
        raise ValueError(
            f"the diagonal is negative, as in a rate matrix, but {_slip(lines, by_columns, labels)}"
            " and not to 0; make each diagonal entry minus the sum of the others"
        )
    return by_columns


def _are_chances_by_columns(matrix: Any, labels: Array) -> bool:
    """Whatever is far from chances and percentages is counts, by rows."""
    is_whole = bool((matrix.data == np.floor(matrix.data)).all())
    for total in (100,) if is_whole else (1, 100):
        rows, columns = _add_up(matrix, total)
        by_columns = _is_better(columns, rows)
        lines = columns if by_columns else rows
        is_near = not is_whole and (lines.errors < _NEAR).all()
        if not (is_near or lines.fit.mean() >= 1 / 2):
            continue
        if not lines.fit.all():
            warn(
                f"{_slip(lines, by_columns, labels)} and not to {total}, so it is scaled; correct "
                "it, or divide each row by its sum to confirm"
            )
        return by_columns
    return False


def _is_better(columns: _Sums, rows: _Sums) -> bool:
    if columns.fit.all() and rows.fit.all():
        return bool(rows.errors.max() > _CLEARLY * max(columns.errors.max(), _NOISE))
    if not columns.fit.any() and not rows.fit.any():
        return bool(columns.errors.max() < _NEAR < rows.errors.max())
    return bool(columns.fit.sum() > rows.fit.sum())


def _add_up(matrix: Any, total: float) -> tuple[_Sums, _Sums]:
    """The rows, and the columns."""
    slack = matrix.copy()
    slack.data = _rounding(matrix.data)
    size = np.full(matrix.shape[0], float(total)) if total else abs(matrix.diagonal())
    found = []
    for axis in (1, 0):
        sums = matrix.sum(axis=axis)
        misses = abs(sums - total)
        allowed = np.clip(slack.sum(axis=axis), _COMPUTED * size, _TYPED * size)
        with np.errstate(over="ignore"):
            errors = np.divide(misses, size, out=np.sign(misses), where=size > 0)
        found.append(_Sums(sums, errors, misses <= allowed * (1 + _COMPUTED)))
    return found[0], found[1]


def _rounding(values: Floats) -> Floats:
    """How far each may be off, if all were cut to the same decimals or significant digits."""
    sample = values[:: len(values) // _SAMPLE + 1].tolist()
    typed = [Decimal(f"{x:.12g}").normalize().as_tuple() for x in sample]
    last_place = min(0, *(int(x.exponent) for x in typed))
    digits = max(len(x.digits) for x in typed)
    places = np.maximum(np.floor(np.log10(abs(values))) + 1 - digits, last_place)
    return np.asarray(10.0**places / 2)


def _slip(lines: _Sums, by_columns: bool, labels: Array) -> str:
    worst = int(np.where(lines.fit, -1, lines.errors).argmax())
    line = f"the {'column' if by_columns else 'row'} of {labels[[worst]].tolist()[0]!r}"
    count = int(np.count_nonzero(~lines.fit))
    return f"{line}{f' (one of {count:,})' * (count > 1)} sums to {lines.sums[worst]:.6g}"
