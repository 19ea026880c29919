"""Where the arcs of an edge list begin: below titles, a header, or a line of counts."""

from collections import Counter
from dataclasses import dataclass

from dsi._model.checks import warn
from dsi.io.parsing.delimited import HEADER_ROWS, Delimited, Row, split
from dsi.io.tables.column_names import (
    WEIGHT_NAMES,
    contrasting_columns,
    endpoint_columns,
    find_column,
    plain,
    words_of,
)
from dsi.io.tables.labels import counts_from
from dsi.io.tables.weight_cells import is_missing, is_number


@dataclass
class Layout:
    header: Row | None
    rows: list[Row]  # These are a sample of the arcs.
    width: int
    counts: Row | None = None  # A first line may give the numbers of nodes and arcs.


def cell(row: Row, column: int) -> str:
    return row.cells[column] if column < len(row.cells) else ""


def usual_width(rows: list[Row]) -> int:
    return Counter(len(row.cells) for row in reversed(rows)).most_common(1)[0][0]


def find_layout(text: Delimited, *, has_counts: bool = False) -> Layout:
    if not text.sample:
        raise ValueError("it is empty, or holds only comments")
    layout = named_layout(text) or _unnamed_layout(text, has_counts)
    if not layout.rows:
        raise ValueError("it holds no arcs; each line needs a source and a target")
    return layout


def named_layout(text: Delimited) -> Layout | None:
    """Below a header that names the ends, or the columns that the user gave."""
    options, rows = text.source.options, text.sample
    width = usual_width(rows)
    given = [x for x in (options.source, options.target, options.weight) if isinstance(x, str)]
    for k, row in enumerate(rows[:HEADER_ROWS] if options.header is not False else []):
        has_given = given and all(find_column(row.cells, name) is not None for name in given)
        if not (has_given or endpoint_columns(row.cells) or _names_a_pair(row, rows[k + 1 :])):
            continue
        # Below the first row, a pair of known words may be two labels.
        is_first = all(len(above.cells) < max(width, len(row.cells)) for above in rows[:k])
        if not (is_first or (_no_arcs(rows[:k], rows) and _stands_alone(row, rows[k + 1 :]))):
            continue
        if _lacks_row_names(row, rows[k + 1 :]):
            return Layout(row._replace(cells=["", *row.cells]), rows[k + 1 :], width)
        if len(row.cells) == width or text.delimiter != " " or k == 0 == len(rows) - 1:
            # Cells past the header's own end are a slip, such as an unquoted comma.
            return Layout(row, rows[k + 1 :], text.width_of(row))
    return None


def _stands_alone(row: Row, below: list[Row]) -> bool:
    """Whether it holds no number, and no word that is a node below."""
    cells = {x for other in below if other.cells != row.cells for x in other.cells[:3] if x}
    return not any(is_number(x) or x in cells for x in row.cells[:3])


def _names_a_pair(row: Row, below: list[Row]) -> bool:
    """As protein1 and protein2 do, unless the nodes below are called protein3 and so on."""
    for source, target in contrasting_columns(row.cells)[:1]:
        words = {x for k in (source, target) for x in words_of(row.cells[k]) if len(x) > 1}
        labels = {x for other in below for k in (source, target) for x in words_of(cell(other, k))}
        return bool(below and words and not words & labels and not any(map(is_number, row.cells)))
    return False


def _lacks_row_names(header: Row, below: list[Row]) -> bool:
    """R writes a name before each row, and none above those."""
    is_short = all(len(row.cells) == len(header.cells) + 1 for row in below)
    names = [row.cells[0] for row in below]
    return len(below) > 1 and is_short and names == [str(k + 1) for k in range(len(below))]


def _unnamed_layout(text: Delimited, has_counts: bool) -> Layout:
    options, rows = text.source.options, text.sample
    width, first = usual_width(rows), rows[0].cells
    may_count = text.delimiter in " \t" and options.header is None and len(rows) > 1
    looks_counted = may_count and len(first) in (2, 3) and all(map(str.isdecimal, first))
    counts = rows[0] if has_counts or looks_counted else None
    while len(rows) > 1 and _is_title(rows[0], rows[1:], width):
        if options.header is not True:
            warn(f"line {rows[0].line} is skipped as a title; start it with '# ' to confirm")
        rows = rows[1:]
    header = commented_header(text, width)
    if (options.header and not header) or (options.header is None and looks_like_header(rows)):
        header, rows = rows[0], rows[1:]
    if counts and (has_counts or len(first) != width):
        rows = rows[1:]
    if width == 2 and any(len(row.cells) == 3 and is_number(row.cells[2]) for row in rows):
        width = 3
    return Layout(header, rows, max(width, len(header.cells) if header else 0), counts)


def commented_header(text: Delimited, width: int) -> Row | None:
    options = text.source.options
    given = [x for x in (options.source, options.target) if isinstance(x, str)]
    candidates = [split(x.lstrip("#%/ \t"), text.delimiter) for x in text.comments[-1:]]
    if text.marked_header:
        candidates.append([text.marked_header[0].lstrip("#% "), *text.marked_header[1:]])
    for names in candidates:
        has_given = given and all(find_column(names, name) is not None for name in given)
        has_pair = endpoint_columns(names) or (width > 2 and contrasting_columns(names))
        if len(names) == width and (has_given or has_pair) and options.header is not True:
            return Row(0, names)
    return None


def _no_arcs(above: list[Row], rows: list[Row]) -> bool:
    """Whether the rows above a header are notes: they share no cell with the rows below."""
    below = {x for row in rows[len(above) :] for x in row.cells[:2]}
    return not any(x in below for row in above for x in row.cells[:2] if x)


def _is_title(row: Row, below: list[Row], width: int) -> bool:
    if all(is_number(x) for x in row.cells if x) or len(row.cells) == width:
        return False
    return _no_arcs([row], [row, *below])


def looks_like_header(rows: list[Row]) -> bool:
    """A word above a column of numbers, a weight's name, or an empty corner."""
    first, below = rows[0].cells, rows[1:]
    if len(first) > 2 and not first[0] and counts_from(first[1:]) == 0:  # So pandas writes it.
        return True
    for k, name in enumerate(first):
        if k >= 2 and plain(name) in WEIGHT_NAMES:
            return True
        numeric = bool(below) and all(is_number(cell(row, k)) for row in below)
        worded = not is_number(name) and (k == 0 or not is_missing(name))
        if numeric and worded and (k >= 2 or not any(map(is_number, first))):
            return _no_arcs(rows[:1], rows)
    return False
