"""Which column of a table holds the weights of its arcs."""

import re
from collections.abc import Hashable, Sequence

from dsi._model.checks import warn
from dsi.io.options import NO_WEIGHTS, Options
from dsi.io.tables.column_names import (
    WEIGHT_NAMES,
    find_column,
    is_relation,
    is_row_number,
    is_time,
    plain,
    words_of,
)
from dsi.io.tables.columns import Column, find
from dsi.messages import Message, Option

_LISTED = 20  # A message names up to this many columns.
_NOT_WEIGHTS = re.compile(r"time|date|year|^ts$|^t$|id$|^type$|^label$|^key$|^index$")
# A name that ends in one of these words stands above codes, and not above amounts.
_KINDS = {"type", "kind", "class", "category", "layer", "code", "group", "relation"}


def given_weight(columns: Sequence[Column], options: Options) -> tuple[Column | None, Hashable]:
    """The column that the user gave, and the key of the weight if it lies in dictionaries."""
    if not options.names_weight:
        return None, None
    try:
        return find(columns, options.weight), None
    except ValueError:
        for column in columns:
            if column.holds_dictionaries:
                return column, options.weight
        raise


def frame_weight(others: list[Column]) -> Column | None:
    """The weights of a data frame are never guessed: only a column called "weight" is read."""
    column = _column_called("weight", others)
    if column is not None:
        return column
    for column in others:
        if not column.is_text and not is_row_number(column.name):
            warn(
                f"the arcs are read without weights; pass weight={column.name!r} to use that "
                "column, or weight=None to confirm"
            )
            break
    return None


def guess_weight(others: list[Column]) -> Column | None:
    """The column of a file that holds the weights, among those that are not the ends."""
    for name in WEIGHT_NAMES:
        column = _column_called(name, others)
        if column is not None:
            return column

    others = [column for column in others if not _numbers_the_rows(column)]
    numeric = [column for column in others if column.has_numbers]
    mention_weight = [column for column in numeric if "weight" in words_of(column.name)]
    if len(mention_weight) == 1:  # Such as TotalWeight.
        others = mention_weight

    # Named columns of text are passed over, and the first of the rest decides.
    rest = [column for column in others if column.has_numbers or not column.is_named]
    if not rest:
        return None
    column = rest[0]
    if not column.is_named and column.holds_dictionaries:
        return column
    if not column.has_numbers:
        warn(Message("{} holds no numbers, so every arc counts 1; pass {}", column, NO_WEIGHTS))
        return None

    candidates = [other.name for other in numeric if other.is_named and not _is_no_weight(other)]
    if candidates and len(rest) > 1:
        warn(
            Message(
                "no column is named as a weight, so none of {} is read; "
                "pass {} or another to use it, or {}",
                candidates[:_LISTED],
                Option("weight", candidates[0]),
                NO_WEIGHTS,
            )
        )
        return None

    this_column = Option("weight", column.name or column.place)
    mend = Message("pass {} to use it, or {}", this_column, NO_WEIGHTS)
    if mention_weight == [column]:
        return column
    if _is_no_weight(column):
        if not _is_plainly_no_weight(column):
            cause = "looks like times, ids or kinds, so it is not read as weights"
            warn(Message("{} {}; {}", column, cause, mend))
        return None
    # Unnamed numbers after the two ends are so usual as weights that they need no warning.
    if column.is_named or column.place < 2 or column.holds_years:
        warn(Message("{} is read as the weights; {}", column, mend))
    return column


def _column_called(name: str, columns: list[Column]) -> Column | None:
    place = find_column([column.name for column in columns], name)
    return None if place is None else columns[place]


def _numbers_the_rows(column: Column) -> bool:
    return column.place == 0 and column.counts_up and int(column.sample[0]) <= 1


def _is_plainly_no_weight(column: Column) -> bool:
    """Whether its name leaves no doubt, so that leaving it out needs no warning."""
    last_word = words_of(column.name)[-1:]
    is_clock = is_time(column.name) and column.holds_timestamps
    return is_clock or last_word == ["id"] or is_relation(column.name)


def _is_no_weight(column: Column) -> bool:
    """Whether its numbers look like times, ids or kinds."""
    words = words_of(column.name)
    if words and words[-1] in _KINDS:
        return True
    return bool(_NOT_WEIGHTS.search(plain(column.name))) or column.holds_timestamps
