"""Which columns of a table hold the ends and the weights of its arcs."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise

from dsi._model.checks import warn
from dsi.io.options import DELIMITER, NO_WEIGHTS, SOURCE, TARGET, WEIGHT, Options
from dsi.io.tables import column_names as naming
from dsi.io.tables.column_names import WEIGHT_NAMES, find_column, plain
from dsi.io.tables.weight_cells import is_missing, is_number
from dsi.messages import Message, Option

_NOT_WEIGHTS = re.compile(r"time|date|year|^ts$|^t$|id$|^type$|^label$|^key$|^index$")
_KINDS = {"type", "kind", "class", "category", "layer", "code", "group", "relation"}
_DATE = re.compile(r"\d{4}-\d\d-\d\d([ T].*)?|\d\d?[/.]\d\d?[/.]\d{4}( .*)?")
# Unix time from 1979 to 2096, in seconds down to nanoseconds, or a date such as 20240131.
_TIMESTAMP = re.compile(r"([3-9]\d{8}|[1-3]\d{9})(\d{3}){0,3}(\.\d*)?|(19|20)\d\d[01]\d[0-3]\d")
_YEAR = re.compile(r"(1[89]|20)\d\d")
_FRACTION = re.compile(r"[-+]?\d*[.,]\d*[1-9]\d*|.*\de-\d*[1-9]\d*")
_CONVINCING_ROWS = 8  # Fewer consecutive numbers than this may well be nodes.
_USUAL_WIDTH = 5  # A table without a header holds at most two ends, a weight, a time and a layer.
_LISTED = 20  # A message names up to so many columns.
_FILE_MEND = Message("pass {} and {}", SOURCE, TARGET)
_FRAME_MEND = "name two columns 'source' and 'target', or use Graph.from_edges(source=, target=)"


@dataclass
class Column:
    place: int
    name: Hashable  # A column without a name has "".
    sample: list[str]  # These are its first cells.

    def __str__(self) -> str:
        return f"column {self.name!r}" if self.name != "" else f"column {self.place} (from 0)"

    @property
    def cells(self) -> list[str]:
        return [cell for cell in self.sample if not is_missing(cell)]

    def matches(self, pattern: re.Pattern[str]) -> bool:
        return bool(self.cells) and all(map(pattern.fullmatch, self.cells))

    @property
    def is_text(self) -> bool:
        return not all(map(is_number, self.cells))

    @property
    def has_fractions(self) -> bool:
        return not self.is_text and any(map(_FRACTION.fullmatch, self.cells))

    @property
    def has_dictionaries(self) -> bool:
        return bool(self.cells) and all(cell[0] + cell[-1] == "{}" for cell in self.cells)

    @property
    def counts_up(self) -> bool:
        if not all(cell.isdecimal() and len(cell) < 19 for cell in self.sample):
            return False
        return all(int(a) + 1 == int(b) for a, b in pairwise(self.sample))

    def shares_with(self, other: "Column") -> int:
        return len({*self.cells} & {*other.cells})


@dataclass
class Choice:
    source: int
    target: int
    weight: int | None
    attribute: Hashable = None  # If the column holds dictionaries, this is the weight's key.


def choose(columns: Sequence[Column], options: Options, *, is_file: bool) -> Choice:
    """A data frame has weights only under the name that its caller gives, or under "weight"."""
    weight, attribute = _given_weight(columns, options)
    mend = _FILE_MEND if is_file else _FRAME_MEND
    ends, doubt = _choose_ends(columns, options, weight, mend)
    others = [x for x in in_use(columns) if x not in ends]
    if options.guesses_weight:
        weight = _guess_weight(others) if is_file else _usual_weight(others)
    if weight in ends:
        raise ValueError(
            Message("the weight's column holds nodes; pass another {}, counting from 0", WEIGHT)
        )
    if doubt is None and [x for x in columns if x is not weight and x.cells] != list(ends):
        doubt = "no names say which columns are the ends"
    if doubt:
        purpose = " to choose" if is_file else ", to choose"
        warn(
            Message(
                "{}, so the arcs are read from {} to {}; {}{}",
                doubt,
                ends[0],
                ends[1],
                mend,
                purpose,
            )
        )
    if weight and weight.has_dictionaries:
        attribute = attribute or "weight"
    return Choice(ends[0].place, ends[1].place, weight.place if weight else None, attribute)


def in_use(columns: Sequence[Column]) -> list[Column]:
    """A spreadsheet may start in a later column, and an unnamed one under a header is an index."""
    named = [x for x in columns if x.name != ""]
    last_named = named[-1].place if named else -1
    return [x for x in columns if any(x.sample) and (x.name != "" or x.place > last_named)]


def find(columns: Sequence[Column], wanted: Hashable) -> Column:
    names = [x.name for x in columns]
    found = find_column(names, wanted) if isinstance(wanted, str) or wanted in names else None
    if found is None and str(wanted).isdecimal() and int(str(wanted)) < len(columns):
        found = int(str(wanted))
    if found is None:
        have = f"its columns are {names}" if any(x != "" for x in names) else "it has no header"
        raise ValueError(
            f"there is no column {wanted!r}: {have}; give a name, or a number from 0 to "
            f"{len(columns) - 1}"
        )
    return columns[found]


def _given_weight(columns: Sequence[Column], options: Options) -> tuple[Column | None, Hashable]:
    if options.guesses_weight or options.weight is False:
        return None, None
    try:
        return find(columns, options.weight), None
    except ValueError:
        for column in columns:
            if column.has_dictionaries:
                return column, options.weight
        raise


def _choose_ends(
    columns: Sequence[Column], options: Options, weight: Column | None, mend: str
) -> tuple[tuple[Column, Column], str | None]:
    """The ends and the doubt about them: "" for none, None if it depends on the other columns."""
    given = [x if x is None else find(columns, x) for x in (options.source, options.target)]
    if given[0] and given[1]:
        (source, target), doubt = (given[0], given[1]), None
    else:
        (source, target), doubt = _named_ends(columns) or _guess_ends(columns, weight, mend)
        source, target = given[0] or source, given[1] or target
    if source is target:
        raise ValueError(Message("the source and the target are one column; {}", mend))
    return (source, target), "" if options.names_ends else doubt


def _named_ends(columns: Sequence[Column]) -> tuple[tuple[Column, Column], str] | None:
    names = [x.name for x in columns]
    plain_pair = naming.endpoint_columns(names)
    if plain_pair and not _are_spans(columns, plain_pair):
        return (columns[plain_pair[0]], columns[plain_pair[1]]), ""
    places = [x for x in naming.contrasting_columns(names) if not _are_spans(columns, x)]
    pairs = [(columns[a], columns[b]) for a, b in places if not columns[a].has_fractions]
    if not pairs:
        return None
    several = "several pairs of columns could be the ends"
    if naming.is_numbered(pairs[0][0].name):  # So are attributes, as in eater, food, rank1, rank2.
        before = [x for x in columns[: pairs[0][0].place] if not _is_no_end(x, columns)]
        for first, second in combinations(before, 2):
            if first.shares_with(second):
                is_better = first.is_text and not pairs[0][0].shares_with(pairs[0][1])
                return (first, second) if is_better else pairs[0], several
    return pairs[0], several * (len(pairs) > 1)


def _are_spans(columns: Sequence[Column], pair: tuple[int, int]) -> bool:
    """Whether these are the first and last times of arcs whose ends come before them."""
    is_dated = any(all(columns[k].matches(x) for k in pair) for x in (_YEAR, _TIMESTAMP, _DATE))
    before = [x for x in columns[: min(pair)] if x.name != "" and not _is_no_end(x, columns)]
    return is_dated and len(before) >= 2


def _is_no_end(column: Column, columns: Sequence[Column]) -> bool:
    """A weight, a time or a row number, by its name or by its cells."""
    if column.name == "" or not isinstance(column.name, str):
        return _is_unnamed_row_number(column, columns)
    if plain(column.name) in WEIGHT_NAMES or naming.is_time(column.name):
        return True
    if naming.is_row_number(column.name) and column is columns[0]:
        is_index = plain(column.name).startswith(("unnamed", "index", "level"))
        return is_index or len({*column.sample}) == len(column.sample)
    return column.counts_up and _is_unnamed_row_number(column, columns)


def _is_unnamed_row_number(column: Column, columns: Sequence[Column]) -> bool:
    """It counts up past every node, while the next two columns share theirs."""
    rest = columns[column.place + 1 : column.place + 3]
    if len(rest) < 2 or len(column.sample) < _CONVINCING_ROWS or not column.counts_up:
        return False
    nodes = {*rest[0].cells, *rest[1].cells}
    return 2 * rest[0].shares_with(rest[1]) > len(nodes) and len(nodes) < len(column.sample)


def _guess_ends(
    columns: Sequence[Column], weight: Column | None, mend: str
) -> tuple[tuple[Column, Column], str | None]:
    usable = [x for x in in_use(columns) if x is not weight]
    has_header = any(isinstance(x.name, str) and x.name for x in columns)
    if not has_header and len(columns) < 2:
        raise ValueError(
            Message(
                "it has one column, and each arc needs a source and a target; if another "
                "character separates them, pass {}",
                DELIMITER,
            )
        )
    possible = [x for x in usable if not _is_no_end(x, columns)]
    if len(possible) < 2 and len(columns) == 2 and not _names_a_weight(columns):
        possible = usable
    if len(possible) < 2:
        raise ValueError(
            Message("its columns {} lack a source or a target; {}", [x.name for x in columns], mend)
        )
    ends = _likeliest_pair(possible, has_header)
    if any(x.has_dictionaries for x in ends):
        raise ValueError(
            "its lines hold one node and its attributes, as in a multiline adjacency list; write "
            "it again with networkx.write_edgelist"
        )
    if ends[0].has_fractions != ends[1].has_fractions:
        return ends, "one of the ends looks like a measurement"
    if has_header:
        return ends, None
    return ends, _doubt_without_header(ends, usable, mend)


def _names_a_weight(columns: Sequence[Column]) -> bool:
    return any(plain(x.name) in WEIGHT_NAMES[:2] for x in columns)


def _likeliest_pair(possible: list[Column], has_header: bool) -> tuple[Column, Column]:
    """The first two, unless they are unlike each other and two others are alike."""

    def is_measure(column: Column) -> bool:
        is_year = has_header and column.matches(_YEAR)
        return column.has_fractions or column.matches(_DATE) or is_year

    first, second = possible[:2]
    labels = [x for x in possible if not is_measure(x)]
    if is_measure(first) != is_measure(second) and len(labels) >= 2:
        first, second = labels[:2]
    if not (first.is_text and second.is_text and first.shares_with(second)):
        texts = combinations([x for x in labels if x.is_text], 2)
        first, second = next(((a, b) for a, b in texts if a.shares_with(b)), (first, second))
    return first, second


def _doubt_without_header(ends: tuple[Column, Column], usable: list[Column], mend: str) -> str:
    if list(ends) != usable[:2]:
        return "the first two columns do not look like nodes"
    if len(usable) > _USUAL_WIDTH:
        if {*ends[0].cells, *ends[1].cells} <= {"0", "1"}:
            comma = "" if mend is _FILE_MEND else ","
            raise ValueError(
                Message(
                    "it looks like a matrix that is not square; make it square, or {}{} if its "
                    "rows are arcs",
                    mend,
                    comma,
                )
            )
        return f"it has {len(usable)} columns and no header"
    if len(usable) > 2 and len(ends[0].sample) >= _CONVINCING_ROWS:
        if ends[0].counts_up and not ends[1].counts_up and not usable[2].has_fractions:
            return "the first column could be a row number, but there is no header"
        if ends[0].matches(_YEAR) and not ends[1].matches(_YEAR):
            return "the first column could be a year, but there is no header"
    return ""


def _usual_weight(others: list[Column]) -> Column | None:
    if (k := find_column([x.name for x in others], "weight")) is not None:
        return others[k]
    numeric = [x for x in others if not x.is_text and not naming.is_row_number(x.name)]
    if numeric:
        warn(
            f"the arcs are read without weights; pass weight={numeric[0].name!r} to use that "
            "column, or weight=None to confirm"
        )
    return None


def _is_no_weight(column: Column) -> bool:
    is_kind = not _KINDS.isdisjoint(naming.words_of(column.name)[-1:])
    return is_kind or bool(_NOT_WEIGHTS.search(plain(column.name))) or column.matches(_TIMESTAMP)


def _guess_weight(others: list[Column]) -> Column | None:
    for wanted in WEIGHT_NAMES:
        if (k := find_column([x.name for x in others], wanted)) is not None:
            return others[k]
    others = [x for x in others if x.place > 0 or not x.counts_up or int(x.sample[0]) > 1]
    numeric = [x for x in others if any(map(is_number, x.cells))]
    weighty = [x for x in numeric if "weight" in naming.words_of(x.name)]
    others = weighty if len(weighty) == 1 else others
    candidates = [x.name for x in numeric if x.name != "" and not _is_no_weight(x)][:_LISTED]
    for column in others:
        is_named = column.name != ""
        mend = Message(
            "pass {} to use it, or {}", Option("weight", column.name or column.place), NO_WEIGHTS
        )
        if not is_named and column.has_dictionaries:
            return column
        if not any(map(is_number, column.cells)):
            if is_named:
                continue
            warn(Message("{} holds no numbers, so every arc counts 1; pass {}", column, NO_WEIGHTS))
        elif candidates and len(others) > 1:
            warn(
                Message(
                    "no column is named as a weight, so none of {} is read; pass {} or another to"
                    " use it, or {}",
                    candidates,
                    Option("weight", candidates[0]),
                    NO_WEIGHTS,
                )
            )
        elif _is_no_weight(column) and not weighty:
            warn(
                Message(
                    "{} looks like times, ids or kinds, so it is not read as weights; {}",
                    column,
                    mend,
                )
            )
        else:
            if is_named or column.place < 2 or column.matches(_YEAR):
                warn(Message("{} is read as the weights; {}", column, mend))
            return column
        break
    return None
