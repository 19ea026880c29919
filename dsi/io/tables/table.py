"""The one way from a table to arcs, for text files, columnar files and data frames."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from dsi._core.types import Array, Floats
from dsi._model.checks import warn
from dsi.io.arc_list import ArcList
from dsi.io.arcs import Arcs
from dsi.io.endpoints import Ends
from dsi.io.options import NO_WEIGHTS, WEIGHT, Options
from dsi.io.tables.column_choice import choose_columns
from dsi.io.tables.column_names import is_relation, is_time, plain
from dsi.io.tables.columns import Choice, Column
from dsi.io.tables.lists import with_lists_split
from dsi.io.tables.margins import warn_of_totals_among_arcs
from dsi.messages import Message, Option

_MAX_CATEGORY_COLUMNS = 4  # This many columns of types, relations or times are looked into.

# Gephi gives the direction of each edge in a column called Type.
_TWO_WAY_TYPES = {"undirected", "mutual"}
_DIRECTION_TYPES = _TWO_WAY_TYPES | {"directed", ""}


class Categories(NamedTuple):
    """A column of few distinct values. Row k holds `words[codes[k]]`."""

    words: list[str]
    codes: Array


class Table(Protocol):
    @property
    def columns(self) -> list[Column]: ...

    def read(
        self, choice: Choice, category_places: Sequence[int]
    ) -> tuple[Ends, Floats | None, list[Categories]]:
        """Read all rows: the ends, any weights, and the columns at `category_places`."""


def read_table(table: Table, options: Options, notes: list[str] | None) -> ArcList:
    """Choose the columns, and read them. `notes` is None for a data frame."""
    is_file = notes is not None
    choice = choose_columns(table.columns, options, is_file=is_file)
    chosen = (choice.source, choice.target, choice.weight)
    if notes is not None:
        notes.append("columns from 0: source {}, target {}, weight {}".format(*chosen))

    # Whoever made a data frame, or chose the weights, has looked at the rows already.
    checks_rows = is_file and options.guesses_weight
    extra = []
    for column in table.columns:
        is_wanted = _is_type(column) or (checks_rows and _groups_rows(column, choice))
        if is_wanted and column.place not in chosen:
            extra.append(column)
    extra = extra[:_MAX_CATEGORY_COLUMNS]
    ends, weights, categories = table.read(choice, [column.place for column in extra])

    two_way = None
    for column, (words, codes) in zip(extra, categories, strict=True):
        kinds = [word.casefold() for word in words]
        if _is_type(column) and not _TWO_WAY_TYPES.isdisjoint(kinds):
            is_two_way = np.array([kind in _TWO_WAY_TYPES for kind in kinds])
            two_way = is_two_way[codes]
        if checks_rows and len(words) > 1 and not _DIRECTION_TYPES.issuperset(kinds):
            _warn_of_groups(column, words, NO_WEIGHTS if choice.weight is None else WEIGHT)
    if checks_rows and weights is not None:
        _warn_of_zeros(weights)
    arcs = ArcList(ends, weights, two_way)
    return with_lists_split(arcs, is_file=is_file) if options.shape is None else arcs


def build_arcs(listed: ArcList, options: Options, *, directed: bool | None = None) -> Arcs:
    """The matrix of a table's arcs. `directed` is what the file says."""
    arcs = listed.arcs(options.directed, directed=directed)
    if listed.weights is not None and options.shape is None and not options.markov:
        warn_of_totals_among_arcs(arcs.matrix, arcs.labels)
    return arcs


def _is_type(column: Column) -> bool:
    return plain(column.name) == "type"


def _groups_rows(column: Column, choice: Choice) -> bool:
    """Whether it may split the rows into periods or relations, which are then added up."""
    if is_relation(column.name):
        return True
    # In a table without weights, a column of numbers has had its own warning.
    return is_time(column.name) and (choice.weight is not None or column.is_text)


def _warn_of_groups(column: Column, words: list[str], confirming: Option) -> None:
    groups = "times" if is_time(column.name) else "relations"
    warn(
        Message(
            "{} holds {:,} {}, such as {!r} and {!r}, and all are added up; "
            "keep the rows of one, or pass {} to confirm",
            column,
            len(words),
            groups,
            words[0],
            words[1],
            confirming,
        )
    )


def _warn_of_zeros(weights: Floats) -> None:
    if not weights.all():
        warn(
            Message(
                "{:,} of the arcs weigh 0, which is no arc; name the column with {} to confirm, "
                "or pass {} to count each as 1",
                np.count_nonzero(weights == 0),
                WEIGHT,
                NO_WEIGHTS,
            )
        )
