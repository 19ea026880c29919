"""Where the arcs of an edge list begin: below titles, a header, or a line of counts."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass

from dsi._model.checks import warn
from dsi.io.parsing.delimited import HEADER_ROWS, Delimited, Row, split
from dsi.io.tables.column_names import (
    WEIGHT_NAMES,
    contrasting_columns,
    endpoint_columns,
    find_column,
    names_an_end,
    plain,
    words_of,
)
from dsi.io.tables.labels import counts_from
from dsi.io.tables.weight_cells import is_missing, is_number


@dataclass
class ListLayout:
    header: Row | None
    rows: list[Row]  # A sample of the arcs, from the first one on.
    width: int
    counts: Row | None = None  # A first line that may give the numbers of nodes and arcs.


def usual_width(rows: list[Row]) -> int:
    """The commonest number of cells. In a tie the later rows win, since titles come first."""
    widths = Counter(len(row.cells) for row in reversed(rows))
    width, _ = widths.most_common(1)[0]
    return width


def no_arcs_error() -> ValueError:
    return ValueError("it holds no arcs; each line needs a source and a target")


def find_layout(text: Delimited, *, has_counts: bool = False) -> ListLayout:
    """`has_counts` says that the format begins with a line of counts."""
    if not text.sample:
        raise ValueError("it is empty, or holds only comments")
    layout = named_layout(text)
    if layout is None:
        layout = _unnamed_layout(text, has_counts)
    if not layout.rows:
        raise no_arcs_error()
    return layout


def named_layout(text: Delimited) -> ListLayout | None:
    """The layout below a header that names the ends, or the columns that the user gave."""
    options = text.source.options
    rows = text.sample
    width = usual_width(rows)
    if options.header is False:
        return None

    for place, row in enumerate(rows[:HEADER_ROWS]):
        above = rows[:place]
        below = rows[place + 1 :]
        has_given = _has_given_names(row.cells, options.source, options.target, options.weight)
        if not (has_given or endpoint_columns(row.cells) or _names_a_pair(row, below)):
            continue

        # Below another full row, a pair of known words may be two labels.
        full_width = max(width, len(row.cells))
        is_first_full_row = all(len(other.cells) < full_width for other in above)
        stands_apart = _are_notes(above, [row, *below]) and _holds_no_nodes(row, below)
        if not is_first_full_row and not stands_apart:
            continue

        if _lacks_corner(row, below):
            return ListLayout(row._replace(cells=["", *row.cells]), below, width)
        # Between spaces, a line of another width is a title, such as "Flights from A to B".
        is_title = text.delimiter == " " and len(row.cells) != width and len(rows) > 1
        if not is_title:
            # The header sets the width: cells beyond it are a slip, such as an unquoted comma.
            return ListLayout(row, below, text.width_of(row))
    return None


def _has_given_names(cells: list[str], *given: Hashable) -> bool:
    """Whether the user gave columns by name, and all of those are among these cells."""
    names = [name for name in given if isinstance(name, str)]
    return bool(names) and all(find_column(cells, name) is not None for name in names)


def _names_a_pair(row: Row, below: list[Row]) -> bool:
    """Whether it has names such as protein1 and protein2, and no node is called protein3."""
    pairs = contrasting_columns(row.cells)
    if not pairs or not below or any(map(is_number, row.cells)):
        return False

    name_words: set[str] = set()
    label_words: set[str] = set()
    for place in pairs[0]:
        name_words.update(word for word in words_of(row.cells[place]) if len(word) > 1)
        for other in below:
            label_words.update(words_of(other.cell(place)))
    return bool(name_words) and name_words.isdisjoint(label_words)


def _first_cells(rows: list[Row], count: int) -> set[str]:
    """The cells in the first columns, without the empty one."""
    return {cell for row in rows for cell in row.cells[:count]} - {""}


def _are_notes(above: list[Row], below: list[Row]) -> bool:
    """Whether the rows above share no node with the rows below, and so are unlikely to be arcs."""
    return _first_cells(above, 2).isdisjoint(_first_cells(below, 2))


def _holds_no_nodes(row: Row, below: list[Row]) -> bool:
    """Whether it starts with no number, and with no word that is a node below."""
    others = [other for other in below if other.cells != row.cells]  # A header may be repeated.
    nodes = _first_cells(others, 3)
    return not any(is_number(cell) or cell in nodes for cell in row.cells[:3])


def _lacks_corner(header: Row, below: list[Row]) -> bool:
    """R writes a number before each row, and no name above those."""
    if len(below) < 2:
        return False
    for number, row in enumerate(below, 1):
        if len(row.cells) != len(header.cells) + 1 or row.cells[0] != str(number):
            return False
    return True


def _unnamed_layout(text: Delimited, has_counts: bool) -> ListLayout:
    """The layout of a table whose header, if it has one, has no names that we know."""
    options = text.source.options
    rows = text.sample
    width = usual_width(rows)
    counts = rows[0] if has_counts or _may_start_with_counts(text) else None

    while len(rows) > 1 and _is_title(rows[0], rows[1:], width):
        if options.header is not True:
            warn(f"line {rows[0].line} is skipped as a title; start it with '# ' to confirm")
        rows = rows[1:]

    header = commented_header(text, width)
    if options.header is None:
        starts_with_header = looks_like_header(rows)
    else:
        starts_with_header = options.header and header is None
    if starts_with_header:
        header = rows[0]
        rows = rows[1:]

    # Counts as wide as an arc stay among the rows, until the number of arcs shows what they are.
    if counts is not None and (has_counts or len(counts.cells) != width):
        rows = rows[1:]

    # Most arcs may lack the weight that a few have.
    if width == 2 and any(len(row.cells) == 3 and is_number(row.cells[2]) for row in rows):
        width = 3
    if header is not None:
        width = max(width, len(header.cells))
    return ListLayout(header, rows, width, counts)


def _may_start_with_counts(text: Delimited) -> bool:
    """Whether the first line could be "nodes arcs" or "nodes nodes arcs"."""
    if text.delimiter not in " \t" or text.source.options.header is not None:
        return False
    first = text.sample[0].cells
    return len(text.sample) > 1 and len(first) in (2, 3) and all(map(str.isdecimal, first))


def _is_title(row: Row, below: list[Row], width: int) -> bool:
    has_text = any(cell and not is_number(cell) for cell in row.cells)
    return has_text and len(row.cells) != width and _are_notes([row], below)


def commented_header(text: Delimited, width: int) -> Row | None:
    """A header inside a comment, such as "# FromNodeId ToNodeId"."""
    options = text.source.options
    if options.header is True:
        return None

    candidates = []
    if text.comments:
        candidates.append(split(text.comments[-1].lstrip("#%/ \t"), text.delimiter))
    if text.marked_header:
        first, *rest = text.marked_header
        candidates.append([first.lstrip("#% "), *rest])

    for names in candidates:
        if len(names) != width:
            continue
        has_given = _has_given_names(names, options.source, options.target)
        if has_given or endpoint_columns(names) or (width > 2 and contrasting_columns(names)):
            return Row(0, names)
    return None


def looks_like_header(rows: list[Row]) -> bool:
    """Whether the first row has an empty corner, a telling name, or a word above numbers."""
    first = rows[0].cells
    below = rows[1:]
    if len(first) > 2 and not first[0] and counts_from(first[1:]) == 0:  # As pandas writes it.
        return True

    has_numbers = any(map(is_number, first))
    if (
        any(map(names_an_end, first))
        and not has_numbers
        and below
        and _holds_no_nodes(rows[0], below)
    ):
        return True
    for place, name in enumerate(first):
        is_after_ends = place >= 2
        if is_after_ends and plain(name) in WEIGHT_NAMES:
            return True
        is_word = not is_number(name) and (place == 0 or not is_missing(name))
        is_above_numbers = bool(below) and all(is_number(row.cell(place)) for row in below)
        # Beside a number, a word among the ends is more likely to be a node.
        if is_word and is_above_numbers and (is_after_ends or not has_numbers):
            return _are_notes([rows[0]], below)
    return False
