"""The one way from a table to arcs, for text files, columnar files and data frames."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from dsi._core.types import Array
from dsi._model.checks import warn
from dsi.io.arc_list import ArcList
from dsi.io.endpoints import Ends
from dsi.io.options import NO_WEIGHTS, WEIGHT, Options
from dsi.io.tables.column_choice import Choice, Column, choose
from dsi.io.tables.column_names import is_relation, is_time, plain
from dsi.messages import Message

_MAX_TAGS = 4  # So many columns of relations or times are looked into.
_DIRECTIONS = {"directed", "undirected", "mutual", ""}


class Tags(NamedTuple):
    """A column of few distinct values."""

    words: list[str]
    codes: Array


class Table(Protocol):
    @property
    def columns(self) -> list[Column]: ...

    def read(self, choice: Choice, tags: Sequence[int]) -> tuple[Ends, Any, list[Tags]]:
        """The ends, the weights or None, and some more columns, of all rows."""


def read_table(table: Table, options: Options, notes: list[str] | None) -> ArcList:
    """`notes` is None for a data frame, whose rows the caller has already chosen."""
    is_file = notes is not None
    choice = choose(table.columns, options, is_file=is_file)
    chosen = choice.source, choice.target, choice.weight
    if notes is not None:
        notes.append("columns from 0: source {}, target {}, weight {}".format(*chosen))
    is_unsettled = is_file and options.guesses_weight
    tagged = [
        x
        for x in table.columns
        if x.place not in chosen
        and (plain(x.name) == "type" or (is_unsettled and _splits_rows(x, choice)))
    ][:_MAX_TAGS]
    ends, weights, tags = table.read(choice, [x.place for x in tagged])
    two_way = None
    for column, (words, codes) in zip(tagged, tags, strict=True):
        kinds = np.array([word.casefold() for word in words], object)
        if plain(column.name) == "type" and {"undirected", "mutual"} & {*kinds}:
            two_way = np.isin(kinds, ["undirected", "mutual"])[codes]
        if is_unsettled and len(words) > 1 and not {*kinds} <= _DIRECTIONS:
            what = "times" if is_time(column.name) else "relations"
            warn(
                Message(
                    "{} holds {:,} {}, such as {!r} and {!r}, and all are added up; keep the rows"
                    " of one, or pass {} to confirm",
                    column,
                    len(words),
                    what,
                    words[0],
                    words[1],
                    WEIGHT,
                )
            )
    if is_unsettled and weights is not None and not weights.all():
        warn(
            Message(
                "{:,} of the arcs weigh 0, which is no arc; name the column with {} to "
                "confirm, or pass {} to count each as 1",
                np.count_nonzero(weights == 0),
                WEIGHT,
                NO_WEIGHTS,
            )
        )
    return ArcList(ends, weights, two_way)


def _splits_rows(column: Column, choice: Choice) -> bool:
    """Without weights, a column of numbers has had its own warning."""
    is_period = is_time(column.name) and (choice.weight is not None or column.is_text)
    return is_period or is_relation(column.name)
