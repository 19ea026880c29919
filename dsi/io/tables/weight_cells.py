"""Weights as people write them.

A cell of an edge list holds a number. An entry of a matrix may also be a percentage, a fraction,
a truth value, infinity, or a mark that crosses out the diagonal.
"""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache, partial

import numpy as np

from dsi._core.types import Floats
from dsi._model.checks import as_weights, warn
from dsi.io.options import NO_WEIGHTS, Options
from dsi.messages import Message, Option

CROSSED_OUT = -math.inf  # The value of an entry such as "*".
QUOTED_LENGTH = 40  # A message quotes up to this many characters of a cell.

_CACHED_CELLS = 2**12  # The cells of a sample are judged many times over.

_MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "?", "\\n"}
_CROSSES = ["*", "**", "***", "x", "xx", "xxx", "×", "\\", "/", "--", "---", "–", "—", ".", "·"]
_WORD_VALUES = {
    "true": 1.0,
    "false": 0.0,
    **dict.fromkeys(["inf", "+inf", "infinity", "∞"], math.inf),
    **dict.fromkeys(_CROSSES, CROSSED_OUT),
}
_NUMBER = re.compile(r"[-+−]?(\d[\d.,'\xa0\u202f]*|[.,]\d+)([eE][-+]?\d+)?")
_PERCENTAGE = re.compile(r"([-−]?[\d.,]+)\s?%")
_FRACTION = re.compile(r"([-−]?\d{1,18})/([1-9]\d{0,17})")
# A whole number whose thousands are set apart by this mark, an apostrophe or a space.
_GROUPED = {mark: re.compile(rf"[1-9]\d{{0,2}}([{mark}'\xa0\u202f ]\d{{3}})+") for mark in ".,"}
_OTHER_MARK = {".": ",", ",": "."}

_MEND_WEIGHT = Message("mend it, or pass {}", NO_WEIGHTS)
_MEND_ENTRY = "mend it, or leave the cell empty"


def is_missing(cell: str) -> bool:
    return cell.casefold() in _MISSING


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


@lru_cache(_CACHED_CELLS)
def is_entry(cell: str) -> bool:
    """Whether it could stand in a matrix."""
    if is_missing(cell) or cell.casefold() in _WORD_VALUES:
        return True
    return bool(is_number(cell) or _PERCENTAGE.fullmatch(cell) or _FRACTION.fullmatch(cell))


def read_weights(
    cells: Sequence[str],
    line_of: Callable[[int], int],
    options: Options,
    usual_mark: str = ".",
    *,
    signed: bool = False,
) -> Floats:
    """Read and check the weights of a list of arcs.

    `line_of` gives the line of a cell, for messages. `usual_mark` is the decimal mark to assume
    where the cells could have either. With `signed`, weights may be negative.
    """
    read = partial(read_number, missing=options.missing)
    weights = _read_cells(cells, line_of, options, usual_mark, read)
    checked = abs(weights) if signed else weights
    try:
        as_weights("weights", checked, lambda k: f"the one on line {line_of(k)}")
    except ValueError as error:
        hint = " (they may be signs or deletions)" if -1 in weights else ""
        raise ValueError(Message("{}{}, or pass {}", error, hint, NO_WEIGHTS)) from None
    return weights


def read_entries(
    cells: Sequence[str], line_of: Callable[[int], int], options: Options, usual_mark: str = "."
) -> Floats:
    """Read the entries of a matrix. The arguments are as for `read_weights`."""
    return _read_cells(cells, line_of, options, usual_mark, read_entry)


def _read_cells(
    cells: Sequence[str],
    line_of: Callable[[int], int],
    options: Options,
    usual_mark: str,
    read: Callable[[str, str], float],
) -> Floats:
    """Cells repeat often, so each distinct one is read once."""
    distinct = dict.fromkeys(cells)
    mark = options.decimal
    if not mark:
        numbers = (cell for cell in distinct if not is_missing(cell) and cell not in _WORD_VALUES)
        mark = _guess_decimal_mark(numbers, usual_mark)

    values = {}
    for cell in distinct:
        try:
            values[cell] = read(cell, mark)
        except ValueError as error:
            raise ValueError(Message("line {}: {}", line_of(cells.index(cell)), error)) from None
    return np.fromiter(map(values.__getitem__, cells), np.float64, len(cells))


def read_entry(cell: str, mark: str) -> float:
    """The value of an entry of a matrix, or NaN if it is missing."""
    if "%" in cell and _PERCENTAGE.fullmatch(cell):
        return read_number(cell[:-1].rstrip(), mark, None, _MEND_ENTRY) / 100
    if "/" in cell and _FRACTION.fullmatch(cell):
        numerator, denominator = cell.split("/")
        return read_number(numerator, mark, None, _MEND_ENTRY) / int(denominator)
    value = _WORD_VALUES.get(cell.casefold())
    if value is not None:
        return value
    return read_number(cell, mark, math.nan, _MEND_ENTRY)


def read_number(cell: str, mark: str, missing: float | None, mend: str = _MEND_WEIGHT) -> float:
    """A number with this decimal mark. An empty cell has the value `missing`, if there is one."""
    if is_missing(cell):
        if missing is None:
            one = Option("missing", 1)
            zero = Option("missing", 0)
            raise ValueError(
                Message("the weight is missing; pass {} or {}, or {}", one, zero, NO_WEIGHTS)
            )
        return missing

    whole, found_mark, decimals = cell.replace("−", "-").partition(mark)
    if _GROUPED[_OTHER_MARK[mark]].fullmatch(whole):
        whole = re.sub(r"\D", "", whole)

    # Python would accept an underscore, and a point where the mark is a comma.
    if "_" in cell or "." in whole:
        raise _not_a_number(cell, mark, mend)
    try:
        return float(f"{whole}.{decimals}" if found_mark else whole)
    except ValueError:
        raise _not_a_number(cell, mark, mend) from None


def _not_a_number(cell: str, mark: str, mend: str) -> ValueError:
    quoted = cell[:QUOTED_LENGTH]
    return ValueError(
        Message(
            "the weight {!r} is not a number with the decimal mark {!r}; {}", quoted, mark, mend
        )
    )


def _guess_decimal_mark(cells: Iterable[str], usual_mark: str) -> str:
    """The first cell that can be read in only one way decides. "1,250" can be read in two."""
    ambiguous = None
    for cell in cells:
        last = max(cell.rfind("."), cell.rfind(","))
        if last < 0:
            continue
        mark = cell[last]
        if cell.count(mark) > 1:  # Only the mark between thousands can repeat.
            return _OTHER_MARK[mark]
        if not _GROUPED[mark].fullmatch(cell):
            return mark
        if ambiguous is None:
            ambiguous = cell

    if ambiguous is None:
        return "."
    has_point = "." in ambiguous
    if has_point and usual_mark == ".":
        return "."
    mark = "." if has_point else usual_mark
    warn(
        Message(
            "the weight {!r} is read as {:g}; pass {} or {} to say",
            ambiguous,
            read_number(ambiguous, mark, None),
            Option("decimal", "."),
            Option("decimal", ","),
        )
    )
    return mark
