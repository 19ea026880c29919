"""Which columns of a table hold the ends and the weights of its arcs."""

from collections.abc import Sequence

from dsi.io.options import WEIGHT, Options
from dsi.io.tables.columns import Choice, Column, in_use
from dsi.io.tables.end_columns import choose_ends, warn_if_unsure
from dsi.io.tables.weight_column import frame_weight, given_weight, guess_weight
from dsi.messages import Message


def choose_columns(columns: Sequence[Column], options: Options, *, is_file: bool) -> Choice:
    """Follow the options where they speak, and otherwise guess and warn.

    A data frame's weights are taken only from a column with the usual name, and a file's are
    guessed. Where the weight's cells hold dictionaries, `attribute` is the key to read.
    """
    weight, attribute = given_weight(columns, options)
    ends = choose_ends(columns, options, weight, is_file=is_file)
    pair = (ends.source, ends.target)

    if options.guesses_weight:
        others = [column for column in in_use(columns) if column not in pair]
        weight = guess_weight(others) if is_file else frame_weight(others)
    if weight in pair:
        raise ValueError(
            Message("the weight's column holds nodes; pass another {}, counting from 0", WEIGHT)
        )
    warn_if_unsure(ends, columns, weight, is_file=is_file)

    if weight is None:
        return Choice(ends.source.place, ends.target.place, None)
    if weight.holds_dictionaries and not attribute:
        attribute = "weight"
    return Choice(ends.source.place, ends.target.place, weight.place, attribute)
