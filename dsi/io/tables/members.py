"""Which column of a table of members holds the hyperedges, and which their nodes."""

import re
from collections.abc import Hashable, Sequence

from dsi._model.checks import warn
from dsi.io.options import SOURCE, TARGET, WEIGHT, Options
from dsi.io.tables.column_names import plain
from dsi.io.tables.columns import Choice, Column, find, in_use
from dsi.messages import Message

_EDGE_NAME = re.compile(r"((hyper)?edge|group|set|team|net|event|paper|project)s?(id|name)?")
_NODE_NAME = re.compile(r"(node|vertex|member|person|author|user)s?(id|name)?")

_FILE_MEND = Message("pass {} and {}", SOURCE, TARGET)
_FRAME_MEND = "name them 'edge' and 'node'"


def names_members(names: Sequence[Hashable]) -> bool:
    """Whether these names include one for hyperedges and one for nodes."""
    plain_names = [plain(name) for name in names]
    has_edges = any(map(_EDGE_NAME.fullmatch, plain_names))
    has_nodes = any(map(_NODE_NAME.fullmatch, plain_names))
    return has_edges and has_nodes


def member_columns(columns: Sequence[Column], options: Options, *, is_file: bool = True) -> Choice:
    """Choose the columns. The source is the hyperedge, and the target is its member."""
    if options.names_weight:
        raise ValueError(Message("a table of members has no weights; leave out {}", WEIGHT))
    edge = _given_or_named(columns, options.source, _EDGE_NAME)
    node = _given_or_named(columns, options.target, _NODE_NAME)

    # A column that is still unknown is the first of the rest.
    rest = [column for column in in_use(columns) if column not in (edge, node)]
    unknown = [edge, node].count(None)
    if len(rest) < unknown or (edge is not None and edge is node):
        raise ValueError("a table of members needs a column of hyperedges and another of nodes")
    is_guess = unknown == 2 or (unknown == 1 and len(rest) > 1)
    if edge is None:
        edge = rest.pop(0)
    if node is None:
        node = rest.pop(0)

    if is_guess:
        mend = _FILE_MEND if is_file else _FRAME_MEND
        warn(
            Message(
                "{} is read as the hyperedges, and {} as their nodes; {} to choose",
                edge,
                node,
                mend,
            )
        )
    if not options.ignores_weights and any(plain(column.name) == "weight" for column in rest):
        warn("the column of weights is not read, so each hyperedge counts 1; leave it out")
    return Choice(edge.place, node.place, None)


def _given_or_named(
    columns: Sequence[Column], given: Hashable, usual_name: re.Pattern[str]
) -> Column | None:
    if given is not None:
        return find(columns, given)
    for column in in_use(columns):
        if usual_name.fullmatch(plain(column.name)):
            return column
    return None
