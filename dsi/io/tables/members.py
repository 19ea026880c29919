"""Which column of a table of members holds the hyperedges, and which their nodes."""

import re
from collections.abc import Hashable, Sequence

from dsi._model.checks import warn
from dsi.io.options import SOURCE, TARGET, WEIGHT, Options
from dsi.io.tables.column_choice import Choice, Column, find, in_use
from dsi.io.tables.column_names import plain
from dsi.messages import Message

_EDGE = re.compile(r"((hyper)?edge|group|set|team|net|event|paper|project)s?(id|name)?")
_NODE = re.compile(r"(node|vertex|member|person|author|user)s?(id|name)?")


def names_members(names: Sequence[Hashable]) -> bool:
    return all(any(word.fullmatch(plain(x)) for x in names) for word in (_EDGE, _NODE))


def member_columns(columns: Sequence[Column], options: Options, *, is_file: bool = True) -> Choice:
    """The source is the hyperedge, and the target its member."""
    if not options.guesses_weight and options.weight is not False:
        raise ValueError(Message("a table of members has no weights; leave out {}", WEIGHT))
    usable = in_use(columns)
    edge, node = (
        next((x for x in usable if word.fullmatch(plain(x.name))), None)
        if given is None
        else find(columns, given)
        for word, given in ((_EDGE, options.source), (_NODE, options.target))
    )
    rest = [x for x in usable if x not in (edge, node)]
    missing = [edge, node].count(None)
    if len(rest) < missing or (edge is not None and edge is node):
        raise ValueError("a table of members needs a column of hyperedges and another of nodes")
    is_guess = missing == 2 or len(rest) > missing > 0
    edge, node = edge or rest.pop(0), node or rest.pop(0)
    if is_guess:
        mend = (
            Message("pass {} and {}", SOURCE, TARGET) if is_file else "name them 'edge' and 'node'"
        )
        warn(
            Message(
                "{} is read as the hyperedges, and {} as their nodes; {} to choose",
                edge,
                node,
                mend,
            )
        )
    if any(plain(x.name) == "weight" for x in rest) and options.weight is not False:
        warn("the column of weights is not read, so each hyperedge counts 1; leave it out")
    return Choice(edge.place, node.place, None)
