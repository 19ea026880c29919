"""Cells that hold a list of nodes, as in "beech|cedar", where one end of an arc was expected."""

import re
from itertools import islice

import numpy as np

from dsi._model.checks import warn
from dsi.io.arc_list import ArcList
from dsi.io.endpoints import number_ends, object_array, typed_ends
from dsi.io.options import AS_EDGE_LIST
from dsi.messages import Message

_SEPARATORS = "|;,"
_QUOTES = " '\""  # As in ['beech', 'cedar'].
_BRACKETED = re.compile(r"[\[{].*[\]}]")
_KNOWN_SHARE = 0.6  # Lists are split if more than this share of their items are nodes anyway.
_JUDGED_LABELS = 20_000  # Among more labels, an even sample of so many is searched for lists.
_JUDGED_LISTS = 200
# Lists have many lengths, where names such as "Lee, Ann" or "Lee, Ann, Jr" have one or two.
_MANY_LENGTHS = 2
_MANY_LENGTHS_WITH_COMMAS = 4


def with_lists_split(arcs: ArcList, *, is_file: bool) -> ArcList:
    """An arc for each item, if the items are plainly nodes. If they only may be, this warns."""
    if arcs.ends.labels.dtype != object:
        return arcs
    stride = len(arcs.ends.labels) // _JUDGED_LABELS + 1
    labels = arcs.ends.labels[::stride].tolist()
    try:
        text = "\n".join(labels)
    except TypeError:  # Some label is no string.
        return arcs
    separator = max(_SEPARATORS, key=text.count)
    if separator not in text and "['" not in text and '["' not in text:
        return arcs
    lists = list(islice((label for label in labels if _is_list(label, separator)), _JUDGED_LISTS))
    if not lists:
        return arcs

    items = [item for cell in lists for item in _items(cell, separator)]
    known = set(arcs.ends.labels.tolist())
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

    lengths = {cell.count(separator) for cell in lists}
    needed_lengths = _MANY_LENGTHS_WITH_COMMAS if separator == "," else _MANY_LENGTHS
    if len(lengths) >= needed_lengths or all(map(_BRACKETED.fullmatch, lists)):
        warn(
            Message(
                "{} are read as one name each; if they are lists of nodes, give each arc a row of "
                "its own, and if not, {}",
                cause,
                mend,
            )
        )
    return arcs


def _is_list(cell: str, separator: str) -> bool:
    return separator in cell or _BRACKETED.fullmatch(cell) is not None


def _items(cell: str, separator: str) -> list[str]:
    if _BRACKETED.fullmatch(cell):
        items = [item.strip(_QUOTES) for item in cell[1:-1].split(separator)]
    else:
        items = [item.strip() for item in cell.split(separator)]
    return [item for item in items if item]


def _split(arcs: ArcList, separator: str) -> ArcList:
    labels, tails, heads = arcs.ends
    items = [_items(x, separator) if isinstance(x, str) else [x] for x in labels.tolist()]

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
