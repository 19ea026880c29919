"""Weights as people write them."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from dsi._core.types import Floats
from dsi._model.checks import as_weights, warn
from dsi.io.options import Options

_MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "?", "\\n"}
_NUMBER = re.compile(r"[-+−]?(\d[\d.,'\xa0\u202f]*|[.,]\d+)([eE][-+]?\d+)?")
_GROUPED = {mark: re.compile(rf"[1-9]\d{{0,2}}([{mark}'\xa0\u202f ]\d{{3}})+") for mark in ".,"}


def is_missing(cell: str) -> bool:
    return cell.casefold() in _MISSING


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def read_weights(
    cells: Sequence[str],
    line_of: Callable[[int], int],
    options: Options,
    usual_mark: str = ".",
    *,
    signed: bool = False,
) -> Floats:
    """`usual_mark` is the decimal mark to assume where the cells could have either."""
    distinct = dict.fromkeys(cells)
    mark = options.decimal or _decimal_mark([x for x in distinct if not is_missing(x)], usual_mark)
    values = {}
    for cell in distinct:
        try:
            values[cell] = read_number(cell, mark, options.missing)
        except ValueError as error:
            raise ValueError(f"line {line_of(cells.index(cell))}: {error}") from None
    weights = np.fromiter(map(values.__getitem__, cells), np.float64, len(cells))
    try:
        checked = abs(weights) if signed else weights
        as_weights("weights", checked, lambda k: f"the one on line {line_of(k)}")
    except ValueError as error:
        hint = " (they may be signs or deletions)" * (-1 in weights)
        raise ValueError(f"{error}{hint}, or pass weight=False") from None
    return weights


def read_number(cell: str, mark: str, missing: float | None) -> float:
    if is_missing(cell):
        if missing is None:
            raise ValueError("the weight is missing; pass missing=1 or missing=0, or weight=False")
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
            f"the weight {cell[:40]!r} is not a number with the decimal mark {mark!r}; mend it, or "
            "pass weight=False"
        ) from None


def _decimal_mark(cells: list[str], usual: str) -> str:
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
    warn(f"the weight {doubtful!r} is read as {value:g}; pass decimal='.' or decimal=',' to say")
    return mark
