"""Cells that hold a list of nodes, as in "beech|cedar", where one end of an arc was expected."""

import re
from collections.abc import Sequence

import numpy as np

from dsi._model.checks import warn
from dsi.io.arc_list import ArcList
from dsi.io.endpoints import number_ends, object_array, typed_ends
from dsi.io.options import AS_EDGE_LIST
from dsi.io.tables.columns import Column
from dsi.messages import Message

_SEPARATORS = "|;,"
_WRAPPING = " \t[]{}()'\""  # As in ['beech', 'cedar'].
_BRACKETED = re.compile(r"[\[{].*[\]}]")
_KNOWN_SHARE = 0.6  # Lists are split if more than this share of their items are nodes anyway.
_MANY_LENGTHS = 3  # Names such as "Lee, Ann" have few different numbers of separators.


def with_lists_split(arcs: ArcList, ends: Sequence[Column], *, is_file: bool) -> ArcList:
    """An arc for each item, if the items are plainly nodes. If they only may be, this warns."""
    cells = [cell for column in ends for cell in column.cells]
    separator = max(_SEPARATORS, key=lambda mark: sum(mark in cell for cell in cells))
    lists = [cell for cell in cells if separator in cell]
    labels = arcs.ends.labels.tolist() if lists else []
    if not lists or not all(isinstance(label, str) for label in labels):
        return arcs

    items = [item for cell in lists for item in _items(cell, separator)]
    known = set(labels)
    mend = Message("pass {}", AS_EDGE_LIST) if is_file else "use Graph.from_edges"
    cause = f"cells such as {lists[0]!r:.60}"
    if sum(item in known for item in items) > _KNOWN_SHARE * len(items):
        warn(
            Message(
                "{} are read as lists of nodes, with an arc for each; if they are names, {}",
                cause,
                mend,
            )
        )
        return _split(arcs, separator)

    lengths = {cell.count(separator) for cell in cells}
    if len(lengths) >= _MANY_LENGTHS + (separator == ",") or all(map(_BRACKETED.fullmatch, lists)):
        warn(
            Message(
                "{} are read as one name each; if they are lists of nodes, give each arc a row of "
                "its own, and if not, {}",
                cause,
                mend,
            )
        )
    return arcs


def _items(cell: str, separator: str) -> list[str]:
    items = (item.strip(_WRAPPING) for item in cell.split(separator))
    return [item for item in items if item]


def _split(arcs: ArcList, separator: str) -> ArcList:
    labels, tails, heads = arcs.ends
    items = []
    for label in labels.tolist():
        is_list = separator in label or _BRACKETED.fullmatch(label)
        items.append(_items(label, separator) if is_list else [label])

    rows = []
    sources = []
    targets = []
    for row, (tail, head) in enumerate(zip(tails.tolist(), heads.tolist(), strict=True)):
        for source in items[tail]:
            rows += [row] * len(items[head])
            sources += [source] * len(items[head])
            targets += items[head]

    ends = typed_ends(number_ends(object_array(sources), object_array(targets)))
    weights = None if arcs.weights is None else np.asarray(arcs.weights)[rows]
    two_way = None if arcs.two_way is None else arcs.two_way[rows]
    return ArcList(ends, weights, two_way)
