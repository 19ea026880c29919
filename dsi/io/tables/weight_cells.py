"""Weights as people write them."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache, partial

import numpy as np

from dsi._core.types import Floats
from dsi._model.checks import as_weights, warn
from dsi.io.options import NO_WEIGHTS, Options
from dsi.messages import Message, Option

_MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "?", "\\n"}
_NUMBER = re.compile(r"[-+−]?(\d[\d.,'\xa0\u202f]*|[.,]\d+)([eE][-+]?\d+)?")
_GROUPED = {mark: re.compile(rf"[1-9]\d{{0,2}}([{mark}'\xa0\u202f ]\d{{3}})+") for mark in ".,"}
_SHARE = re.compile(r"([-−]?[\d.,]+)\s?%|([-−]?\d{1,18})/([1-9]\d{0,17})")

_REMEMBERED = 2**12  # The cells of a sample are judged many times over.
_MEND_WEIGHT = Message("mend it, or pass {}", NO_WEIGHTS)
_MEND_ENTRY = "mend it, or leave the cell empty"
MARK = -math.inf  # This entry stands for a mark, with which people cross out a diagonal.
_WORDS = {"true": 1.0, "false": 0.0} | dict.fromkeys(["inf", "+inf", "infinity", "∞"], math.inf)
_WORDS |= dict.fromkeys([*"*x×\\/–—.·", "--", "---", "xx", "xxx", "**", "***"], MARK)


def is_missing(cell: str) -> bool:
    return cell.casefold() in _MISSING


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


@lru_cache(_REMEMBERED)
def is_entry(cell: str) -> bool:
    """Whether it could stand in a matrix."""
    is_word = is_missing(cell) or cell.casefold() in _WORDS
    return is_word or is_number(cell) or bool(_SHARE.fullmatch(cell))


def read_entry(cell: str, mark: str) -> float:
    """A cell of a matrix, which is NaN if it is missing."""
    if share := _SHARE.fullmatch(cell):
        above, below = (share[1], 100) if share[1] else (share[2], int(share[3]))
        return read_number(above, mark, None, _MEND_ENTRY) / below
    word = _WORDS.get(cell.casefold())
    return read_number(cell, mark, math.nan, _MEND_ENTRY) if word is None else word


def read_entries(
    cells: Sequence[str], line_of: Callable[[int], int], options: Options, usual_mark: str = "."
) -> Floats:
    return _read_all(cells, line_of, options, usual_mark, read_entry)


def _read_all(
    cells: Sequence[str],
    line_of: Callable[[int], int],
    options: Options,
    usual_mark: str,
    read: Callable[[str, str], float],
) -> Floats:
    distinct = dict.fromkeys(cells)
    numbers = (x for x in distinct if not is_missing(x) and x not in _WORDS)
    mark, values = options.decimal or _decimal_mark(numbers, usual_mark), {}
    for cell in distinct:
        try:
            values[cell] = read(cell, mark)
        except ValueError as error:
            raise ValueError(Message("line {}: {}", line_of(cells.index(cell)), error)) from None
    return np.fromiter(map(values.__getitem__, cells), np.float64, len(cells))


def read_weights(
    cells: Sequence[str],
    line_of: Callable[[int], int],
    options: Options,
    usual_mark: str = ".",
    *,
    signed: bool = False,
) -> Floats:
    """`usual_mark` is the decimal mark to assume where the cells could have either."""
    read = partial(read_number, missing=options.missing)
    weights = _read_all(cells, line_of, options, usual_mark, read)
    try:
        checked = abs(weights) if signed else weights
        as_weights("weights", checked, lambda k: f"the one on line {line_of(k)}")
    except ValueError as error:
        hint = " (they may be signs or deletions)" * (-1 in weights)
        raise ValueError(Message("{}{}, or pass {}", error, hint, NO_WEIGHTS)) from None
    return weights


def read_number(cell: str, mark: str, missing: float | None, mend: str = _MEND_WEIGHT) -> float:
    if is_missing(cell):
        if missing is None:
            raise ValueError(
                Message(
                    "the weight is missing; pass {} or {}, or {}",
                    Option("missing", 1),
                    Option("missing", 0),
                    NO_WEIGHTS,
                )
            )
        return missing
    whole, _, fraction = cell.replace("−", "-").partition(mark)
    if _GROUPED["," if mark == "." else "."].fullmatch(whole):
        whole = re.sub(r"\D", "", whole)
    try:
        if "_" in cell or (mark == "," and "." in whole):
            raise ValueError
        return float(f"{whole}.{fraction}" if mark in cell else whole)
    except ValueError:
        raise ValueError(
            Message(
                "the weight {!r} is not a number with the decimal mark {!r}; {}",
                cell[:40],
                mark,
                mend,
            )
        ) from None


def _decimal_mark(cells: Iterable[str], usual: str) -> str:
    doubtful = None
    for cell in cells:
        last = max(cell.rfind("."), cell.rfind(","))
        if last < 0:
            continue
        mark = cell[last]
        if cell.count(mark) > 1:
            return "." if mark == "," else ","
        if not _GROUPED[mark].fullmatch(cell):
            return mark
        doubtful = doubtful or cell
    if doubtful is None or ("." in doubtful and usual == "."):
        return "."
    mark = "." if "." in doubtful else usual
    value = read_number(doubtful, mark, None)
    warn(
        Message(
            "the weight {!r} is read as {:g}; pass {} or {} to say",
            doubtful,
            value,
            Option("decimal", "."),
            Option("decimal", ","),
        )
    )
    return mark
