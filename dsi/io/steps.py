"""What the numbers of a Markov chain are: chances, percentages, counts or rates, and which way."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from dsi._core.types import Array, Floats, Mask
from dsi._model.checks import warn
from dsi.io.arcs import label_at
from dsi.io.digits import rounding_errors

_SINGLE_ERROR = 1e-5  # Sums that were computed in single precision are right to this share.
_DOUBLE_ERROR = 1e-12  # In double precision they are right to this one.
_MAX_TYPED_ERROR = 0.05  # However few digits were typed, a sum that misses by more is a slip.
_NEAR = 0.1  # Rows that all come this near to 1 were meant as chances.
_CLEARLY_BETTER = 100  # Columns that add up so many times better than the rows are read instead.


class Steps(NamedTuple):
    matrix: sp.csr_array  # A step goes from a row to a column. Rates have no diagonal.
    are_rates: bool


class _Sums(NamedTuple):
    """The sums of all rows or of all columns, compared with the total that each should have."""

    by_columns: bool
    sums: Floats
    errors: Floats  # The share by which each sum misses the total.
    fit: Mask  # Whether each is right, to the digits that were typed.


def as_steps(matrix: sp.csr_array, labels: Array) -> Steps:
    """The steps of a chain, from a matrix in which only the diagonal may be negative."""
    noise = _DOUBLE_ERROR * abs(matrix).sum(axis=1)
    are_rates = bool((matrix.diagonal() < -noise).any())
    steps = matrix.copy()
    steps.data = steps.data.clip(min=0)
    steps.eliminate_zeros()

    if are_rates:
        by_columns = _are_rates_by_columns(matrix, labels)
    else:
        by_columns = _are_chances_by_columns(steps, labels)
    if by_columns:
        warn(
            "its columns add up better than its rows, so a step is read from each column to each "
            "row; transpose it, as P.T, to confirm"
        )
        steps = sp.csr_array(steps.T)
    return Steps(steps, are_rates)


def _are_rates_by_columns(matrix: sp.csr_array, labels: Array) -> bool:
    sums = _better_sums(matrix, 0)
    if not sums.fit.all():
        raise ValueError(
            f"the diagonal is negative, as in a rate matrix, but {_describe_worst(sums, labels)} "
            "and not to 0; make each diagonal entry minus the sum of the others"
        )
    return sums.by_columns


def _are_chances_by_columns(matrix: sp.csr_array, labels: Array) -> bool:
    """Numbers that are far from both chances and percentages are counts, which go by rows."""
    are_whole = bool((matrix.data == np.floor(matrix.data)).all())
    totals = [100] if are_whole else [1, 100]
    for total in totals:
        sums = _better_sums(matrix, total)
        all_are_near = not are_whole and (sums.errors < _NEAR).all()
        half_fit = sums.fit.mean() >= 1 / 2
        if all_are_near or half_fit:
            # A state without steps is where the chain ends, and no slip.
            sums = sums._replace(fit=sums.fit | (sums.sums == 0))
            if not sums.fit.all():
                warn(
                    f"{_describe_worst(sums, labels)} and not to {total}, so it is scaled; correct "
                    "it, or divide each row by its sum to confirm"
                )
            return sums.by_columns
    return False


def _better_sums(matrix: sp.csr_array, total: float) -> _Sums:
    """The sums of the rows, unless those of the columns are clearly nearer to the total."""
    rounding = matrix.copy()
    rounding.data = rounding_errors(matrix.data)
    rows = _add_up(matrix, rounding, total, by_columns=False)
    columns = _add_up(matrix, rounding, total, by_columns=True)

    if columns.fit.all() and rows.fit.all():
        by_columns = rows.errors.max() > _CLEARLY_BETTER * max(columns.errors.max(), _DOUBLE_ERROR)
    elif not columns.fit.any() and not rows.fit.any():
        by_columns = columns.errors.max() < _NEAR < rows.errors.max()
    else:
        by_columns = columns.fit.sum() > rows.fit.sum()
    return columns if by_columns else rows


def _add_up(
    matrix: sp.csr_array, rounding: sp.csr_array, total: float, *, by_columns: bool
) -> _Sums:
    axis = 0 if by_columns else 1
    sums = matrix.sum(axis=axis)
    misses = abs(sums - total)

    # Rates add up to 0, so their errors are measured against the diagonal.
    scale = abs(matrix.diagonal()) if total == 0 else np.full(len(sums), float(total))
    with np.errstate(over="ignore"):
        errors = np.divide(misses, scale, out=np.sign(misses), where=scale > 0)
    allowed = np.clip(rounding.sum(axis=axis), _SINGLE_ERROR * scale, _MAX_TYPED_ERROR * scale)
    return _Sums(by_columns, sums, errors, fit=misses <= allowed * (1 + _SINGLE_ERROR))


def _describe_worst(sums: _Sums, labels: Array) -> str:
    worst = int(np.where(sums.fit, -1, sums.errors).argmax())
    kind = "column" if sums.by_columns else "row"
    subject = f"the {kind} of {label_at(labels, worst)!r}"
    wrong = int(np.count_nonzero(~sums.fit))
    if wrong > 1:
        subject += f" (one of {wrong:,})"
    return f"{subject} sums to {sums.sums[worst]:.6g}"
