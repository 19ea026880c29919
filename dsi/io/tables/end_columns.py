"""Which two columns of a table hold the ends of its arcs.

The user's options decide first, then the names of the columns, and last their cells.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import combinations

from dsi._model.checks import warn
from dsi.io.options import AS_HYPEREDGES, DELIMITER, SOURCE, TARGET, Options, incidence_mend
from dsi.io.tables import column_names as naming
from dsi.io.tables.column_names import WEIGHT_NAMES, plain
from dsi.io.tables.columns import Column, find, in_use
from dsi.messages import Message

_CONVINCING_ROWS = 8  # Fewer consecutive numbers than this may well be nodes.
_USUAL_WIDTH = 5  # A table without a header holds at most two ends, a weight, a time and a layer.
_FEWEST_MARKS = 3  # Fewer columns of zeros and ones may be the ends, or flags.

_FILE_MEND = Message("pass {} and {}", SOURCE, TARGET)
_FRAME_MEND = "name two columns 'source' and 'target', or use Graph.from_edges(source=, target=)"
_SEVERAL_PAIRS = "several pairs of columns could be the ends"


@dataclass
class EndColumns:
    source: Column
    target: Column
    warning: str | None = None  # Why the choice may be wrong.
    # The header's names say nothing, so the choice is safe only if no other column could be an end.
    has_unknown_names: bool = False
    is_by_position: bool = False  # Nothing but their order says that these are the ends.


def choose_ends(
    columns: Sequence[Column], options: Options, weight: Column | None, *, is_file: bool
) -> EndColumns:
    """`weight` is the column that the user gave for the weights, if any."""
    source = None if options.source is None else find(columns, options.source)
    target = None if options.target is None else find(columns, options.target)
    if source is not None and target is not None:
        ends = EndColumns(source, target)
    else:
        by_name = _ends_by_name(columns)
        ends = by_name or _ends_by_cells(columns, weight, is_file)
        ends.is_by_position = by_name is None or naming.is_numbered(ends.source.name)
        if options.names_ends:  # The user gave one end, and so needs no warning.
            ends = EndColumns(source or ends.source, target or ends.target)

    if ends.source is ends.target:
        raise ValueError(Message("the source and the target are one column; {}", _mend(is_file)))
    return ends


def warn_if_unsure(
    ends: EndColumns, columns: Sequence[Column], weight: Column | None, *, is_file: bool
) -> None:
    cause = ends.warning
    others = [x for x in columns if x not in (ends.source, ends.target, weight) and x.cells]
    rivals = [x for x in others if x.shared_with(ends.source) or x.shared_with(ends.target)]
    if ends.has_unknown_names and others:
        # The first two columns need no word if they share nodes, and no other does.
        stand_first = all(column.place > ends.target.place for column in others)
        if rivals or not stand_first or not ends.source.shared_with(ends.target):
            cause = "no names say which columns are the ends"

    mend = _mend(is_file, "to choose")
    if ends.is_by_position and rivals and rivals == others and all(x.is_text for x in rivals):
        cause = "more than two columns hold nodes"
        way = AS_HYPEREDGES if is_file else "the rows to Hypergraph"
        mend = Message("{}; if each row is a hyperedge, pass {}", mend, way)
    if cause is not None:
        warn(
            Message(
                "{}, so the arcs are read from {} to {}; {}",
                cause,
                ends.source,
                ends.target,
                mend,
            )
        )


def _mend(is_file: bool, ending: str | None = None) -> str:
    """How the user can choose the ends. Only a file has options for that."""
    if ending is None:
        return _FILE_MEND if is_file else _FRAME_MEND
    if is_file:
        return Message("{} {}", _FILE_MEND, ending)
    return f"{_FRAME_MEND}, {ending}"


def _ends_by_name(columns: Sequence[Column]) -> EndColumns | None:
    names = [column.name for column in columns]
    places = naming.endpoint_columns(names)
    if places is not None:
        source = columns[places[0]]
        target = columns[places[1]]
        if not _are_time_span(source, target, columns):
            return _named_ends(source, target, names)

    pairs = []
    for source_place, target_place in naming.contrasting_columns(names):
        source = columns[source_place]
        target = columns[target_place]
        if not _are_time_span(source, target, columns) and not source.has_fractions:
            pairs.append((source, target))
    if not pairs:
        return None

    source, target = pairs[0]
    if naming.is_numbered(source.name):
        # Such a pair may be attributes of ends that come earlier: eater, food, rank1, rank2.
        earlier = _first_overlapping(_possible_ends(columns[: source.place], columns))
        if earlier is not None:
            if earlier[0].is_text and not source.shared_with(target):
                source, target = earlier
            return EndColumns(source, target, _SEVERAL_PAIRS)
    if len(pairs) > 1:
        return EndColumns(source, target, _SEVERAL_PAIRS)
    return _named_ends(source, target, names)


def _named_ends(source: Column, target: Column, names: Sequence[Hashable]) -> EndColumns:
    if naming.is_head_before_tail(names, source.place, target.place):
        return EndColumns(source, target, "the head of an arc is taken for its end")
    return EndColumns(source, target)


def _are_time_span(start: Column, end: Column, columns: Sequence[Column]) -> bool:
    """Whether these are the first and last times of arcs whose ends come before them."""
    are_times = (
        (start.holds_years and end.holds_years)
        or (start.holds_timestamps and end.holds_timestamps)
        or (start.holds_dates and end.holds_dates)
    )
    if not are_times:
        return False
    earlier = [column for column in columns[: min(start.place, end.place)] if column.is_named]
    return len(_possible_ends(earlier, columns)) >= 2


def _first_overlapping(columns: Sequence[Column]) -> tuple[Column, Column] | None:
    """The first two columns that share a cell, as sources and targets usually do."""
    for first, second in combinations(columns, 2):
        if first.shared_with(second):
            return first, second
    return None


def _possible_ends(candidates: Sequence[Column], columns: Sequence[Column]) -> list[Column]:
    return [column for column in candidates if not _cannot_be_end(column, columns)]


def _cannot_be_end(column: Column, columns: Sequence[Column]) -> bool:
    """Whether it holds weights, times or row numbers, by its name or by its cells."""
    if column.is_named and isinstance(column.name, str):
        name = plain(column.name)
        if name in WEIGHT_NAMES or naming.is_time(column.name):
            return True
        if column is columns[0] and naming.is_row_number(column.name):
            is_index = name.startswith(("unnamed", "index", "level"))
            never_repeats = len(set(column.sample)) == len(column.sample)
            return is_index or never_repeats
    return _looks_like_row_numbers(column, columns)


def _looks_like_row_numbers(column: Column, columns: Sequence[Column]) -> bool:
    """Whether it counts up past every node, while the next two columns share most of theirs."""
    following = columns[column.place + 1 : column.place + 3]
    rows = len(column.sample)
    if len(following) < 2 or rows < _CONVINCING_ROWS or not column.counts_up:
        return False
    source, target = following
    nodes = set(source.cells) | set(target.cells)
    return 2 * source.shared_with(target) > len(nodes) and len(nodes) < rows


def _ends_by_cells(columns: Sequence[Column], weight: Column | None, is_file: bool) -> EndColumns:
    has_header = any(column.is_named and isinstance(column.name, str) for column in columns)
    if not has_header and len(columns) < 2:
        raise ValueError(
            Message(
                "it has one column, and each arc needs a source and a target; if another "
                "character separates them, pass {}",
                DELIMITER,
            )
        )

    usable = [column for column in in_use(columns) if column is not weight]
    possible = _possible_ends(usable, columns)
    if len(possible) < 2 and len(columns) == 2:
        # Two columns alone are the ends whatever they look like, unless one is called the weight.
        plain_names = {plain(column.name) for column in columns}
        if plain_names.isdisjoint(["weight", "weights"]):
            possible = usable
    if len(possible) < 2:
        names = [column.name for column in columns]
        raise ValueError(
            Message("its columns {} lack a source or a target; {}", names, _mend(is_file))
        )

    _refuse_incidence_table(usable, has_header, is_file)
    source, target = _likeliest_pair(possible, has_header)
    if source.holds_dictionaries or target.holds_dictionaries:
        raise ValueError(
            "its lines hold one node and its attributes, as in a multiline adjacency list; write "
            "it again with networkx.write_edgelist"
        )
    if source.has_fractions != target.has_fractions:
        return EndColumns(source, target, "one of the ends looks like a measurement")
    if has_header and naming.are_named_backwards(source.name, target.name):
        return EndColumns(target, source, "only one column is named as an end")
    if has_header:
        return EndColumns(source, target, has_unknown_names=True)
    return EndColumns(source, target, _warning_without_header(source, target, usable, is_file))


def _refuse_incidence_table(usable: list[Column], has_header: bool, is_file: bool) -> None:
    """All its columns hold only zeros and ones, except perhaps a first one of labels."""
    marks = [column for column in usable if set(column.cells) <= {"0", "1", "0.0", "1.0"}]
    has_labels = has_header or usable[0].is_text
    if has_labels and len(marks) >= _FEWEST_MARKS and marks in (usable, usable[1:]):
        raise ValueError(
            Message(
                "its columns hold only 0 and 1, and no names say which are the ends; {}, and if "
                "its rows are arcs, {}",
                incidence_mend(is_file),
                _mend(is_file),
            )
        )


def _likeliest_pair(possible: list[Column], has_header: bool) -> tuple[Column, Column]:
    """The first two, unless they are unlike each other and two others are alike."""

    def is_measure(column: Column) -> bool:
        return column.has_fractions or column.holds_dates or (has_header and column.holds_years)

    first, second = possible[:2]
    labels = [column for column in possible if not is_measure(column)]
    if is_measure(first) != is_measure(second) and len(labels) >= 2:
        first, second = labels[:2]
    if first.is_text and second.is_text and first.shared_with(second):
        return first, second

    overlapping = _first_overlapping([column for column in labels if column.is_text])
    if overlapping is not None:
        return overlapping
    return first, second


def _warning_without_header(
    source: Column, target: Column, usable: list[Column], is_file: bool
) -> str | None:
    """Why these ends may be wrong in a table without a header, or None if nothing suggests it."""
    if [source, target] != usable[:2]:
        return "the first two columns do not look like nodes"

    if len(usable) > _USUAL_WIDTH:
        if set(source.cells + target.cells) <= {"0", "1"}:
            mend = _mend(is_file, "if its rows are arcs")
            raise ValueError(
                Message("it looks like a matrix that is not square; make it square, or {}", mend)
            )
        return f"it has {len(usable)} columns and no header"

    if len(usable) > 2 and len(source.sample) >= _CONVINCING_ROWS:
        if source.counts_up and not target.counts_up and not usable[2].has_fractions:
            return "the first column could be a row number, but there is no header"
        if source.holds_years and not target.holds_years:
            return "the first column could be a year, but there is no header"
    return None
