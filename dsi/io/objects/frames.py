"""pandas, polars and Arrow tables, through narwhals."""

import importlib.util
from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from dsi._core import kernels
from dsi._core.types import Array, Floats
from dsi._model.checks import as_floats, warn
from dsi._model.labels import label_list
from dsi.io.arcs import Arcs, check_counts
from dsi.io.endpoints import Ends, coded_ends, number_ends, warn_of_twins
from dsi.io.options import Options
from dsi.io.tables import column_names as naming
from dsi.io.tables.column_choice import Choice, Column
from dsi.io.tables.labelled_matrix import over_union, without_margins
from dsi.io.tables.table import SAMPLE_ROWS, Tags, read_table
from dsi.io.tables.weight_cells import read_weights

_SQUARE_TABLE = 4  # A larger table with as many rows as columns is hardly a list of arcs.
_ROWS_AT_ONCE = 2**16  # So many rows are converted to Arrow's layout at once, which may copy them.


def packages_of(data: Any) -> set[str]:
    """Those that define its class or a base of it."""
    return {kind.__module__.partition(".")[0] for kind in type(data).__mro__}


def is_frame(data: Any) -> bool:
    packages = packages_of(data)
    if "pandas" in packages and getattr(getattr(data, "index", None), "nlevels", 1) > 1:
        return True
    return bool(packages & {"pandas", "polars", "pyarrow"}) and hasattr(type(data), "columns")


def frame_arcs(data: Any, options: Options, notes: list[str] | None = None) -> Arcs:
    if is_series := not hasattr(type(data), "columns"):
        data = data.to_frame("weight")
    frame = Frame(data, options)
    may_be_matrix = not is_series and not options.names_ends
    if may_be_matrix and not naming.endpoint_columns(frame.names):
        if matrix := frame.as_matrix():
            return (
                replace(matrix, matrix=matrix.matrix.sign()) if options.weight is False else matrix
            )
        if frame.length == len(frame.names) > _SQUARE_TABLE and not _has_pair(frame.names):
            raise ValueError(
                "a table needs the columns 'source' and 'target', or the same labels on its rows "
                f"and columns to be an adjacency matrix; its columns are {frame.names[:6]}"
            )
    if frame.index is not None and _index_holds_ends(frame):
        frame = Frame(_index_first(data), options)
    check_counts(2, frame.length)
    return read_table(frame, options, notes).arcs(options.directed)


def _has_pair(names: Sequence[Hashable]) -> bool:
    return bool(naming.endpoint_columns(names) or naming.contrasting_columns(names))


def _index_holds_ends(frame: "Frame") -> bool:
    levels = list(frame.index.names)
    if naming.endpoint_columns(frame.names) or levels == [None]:
        return False
    named = [x for x in levels if x is not None]
    if _has_pair(named) or naming.endpoint_columns([*named, *frame.names]):
        return True
    spare = [x for x in frame.names if naming.plain(x) not in naming.WEIGHT_NAMES]
    return len(spare) < 2 or (len(named) > 1 and not _has_pair(frame.names))


def _index_first(data: Any) -> Any:
    names = [f"end {k + 1}" if x is None else x for k, x in enumerate(data.index.names)]
    return data.rename_axis(names).reset_index(allow_duplicates=True)


class Frame:
    """A `table.Table`. Columns go by place, since pandas allows any names, and repeats."""

    def __init__(self, data: Any, options: Options) -> None:
        import narwhals.stable.v2 as nw

        self.index: Any = None
        self._has_named_axis = False
        if hasattr(data, "iloc"):
            self.index, self._has_named_axis = data.index, data.columns.name is not None
            self.names: list[Hashable] = list(data.columns)
            data = data.set_axis([str(k) for k in range(len(self.names))], axis=1)
        elif type(data).__name__ == "RecordBatch":
            data = importlib.import_module("pyarrow").table(data)
        frame = nw.from_native(data)
        frame = frame.collect() if isinstance(frame, nw.LazyFrame) else frame
        if self.index is None:
            self.names = list(frame.columns)
        self._series = [frame.get_column(name) for name in frame.columns]
        self._options, self.length = options, len(frame)

    @cached_property
    def columns(self) -> list[Column]:
        samples = (x.head(SAMPLE_ROWS).to_list() for x in self._series)
        return [
            Column(k, name, ["" if x is None else str(x) for x in sample])
            for k, (name, sample) in enumerate(zip(self.names, samples, strict=True))
        ]

    def read(self, choice: Choice, tags: Sequence[int]) -> tuple[Ends, Any, list[Tags]]:
        ends = self._ends(self._whole(choice.source), self._whole(choice.target))
        weights = None if choice.weight is None else self._weights(choice.weight)
        return ends, weights, [self._tags(place) for place in tags]

    def _whole(self, place: int) -> Any:
        if self._series[place].null_count():
            raise ValueError(
                f"column {self.names[place]!r} has missing values; drop or fill those rows"
            )
        return self._series[place]

    def _ends(self, source: Any, target: Any) -> Ends:
        if not _is_arrow_text(source) or not _is_arrow_text(target):
            ends = number_ends(_values(source), _values(target))
            if ends.labels.dtype == object:
                warn_of_twins(ends.labels.tolist())
            return ends
        words = kernels.Dictionary()
        tails, heads = (_intern(x, words) for x in (source, target))
        warn_of_twins(labels := words.strings())
        return coded_ends(labels, tails, heads)

    def _weights(self, place: int) -> Floats:
        series, missing = self._series[place], self._options.missing
        if missing is not None and series.dtype.is_numeric():
            return np.nan_to_num(_floats(series), nan=missing, posinf=np.inf, neginf=-np.inf)
        values = _values(self._whole(place))
        if self._options.decimal is not None and isinstance(values[0], str):
            return read_weights(values.tolist(), lambda k: k + 1, self._options)
        return as_floats("weights", values)

    def _tags(self, place: int) -> Tags:
        number: dict[str, int] = {}
        codes = [number.setdefault(str(x), len(number)) for x in self._series[place].to_list()]
        return Tags(list(number), np.array(codes))

    def row_labels(self) -> tuple[list[Any], int]:
        """The index or a first column of text, and the place of the first column of values."""
        if self._series and not _is_numeric(self._series[0]):
            return label_list(_values(self._series[0])), 1
        return list(range(self.length)) if self.index is None else list(self.index), 0

    def values_from(self, first: int) -> Floats:
        """NaN where a cell is missing."""
        return np.column_stack([_floats(x) for x in self._series[first:]])

    def as_matrix(self) -> Arcs | None:
        """The table as a matrix, if its rows are labelled as its columns are."""
        if (labelled := self._matrix_rows()) is None:
            return None
        rows, first = labelled
        values = self.values_from(first)
        if absent := np.count_nonzero(np.isnan(values)):
            if self._options.missing is None:
                warn(f"{absent} missing cells are read as no arc; fill them with 0 to confirm")
            values[np.isnan(values)] = self._options.missing or 0
        return over_union(*without_margins(rows, self.names[first:], values))

    def _matrix_rows(self) -> tuple[list[Any], int] | None:
        is_one_index = self.index is not None and self.index.nlevels == 1
        is_pivot = is_one_index and self._has_named_axis  # A crosstab counts as a pivot too.
        is_square = self.index is not None and self.length == len(self.names)
        if is_pivot or (is_square and {*map(str, self.index)} == {*map(str, self.names)}):
            return list(self.index), 0
        if len(self.names) < 2 or not all(map(_is_numeric, self._series[1:])):
            return None
        if self.length > len(self.names) * SAMPLE_ROWS:
            return None
        candidates = [(label_list(_values(self._series[0])), 1)]
        if is_one_index and _is_numeric(self._series[0]):
            candidates.append((list(self.index), 0))
        for rows, first in candidates:
            names, distinct = {*map(str, self.names[first:])}, {*map(str, rows)}
            is_text = any(isinstance(x, str) for x in self.names[first:])
            is_alike = names == distinct or (is_text and 2 * len(names & distinct) >= len(names))
            if is_alike and len(distinct) == len(rows):
                return rows, first
        return None


def _is_numeric(series: Any) -> bool:
    return bool(series.dtype.is_numeric() or series.dtype.is_boolean())


def _values(series: Any) -> Array:
    if series.dtype.is_temporal():  # NumPy would drop the time zone, and make a day a moment.
        return np.fromiter(series.to_list(), object, len(series))
    return np.asarray(series.to_numpy())


def _floats(series: Any) -> Floats:
    absent = series.is_null().to_numpy()
    values = np.full(len(series), np.nan)
    values[~absent] = as_floats("weights", series.drop_nulls().to_numpy())
    return values


def _is_arrow_text(series: Any) -> bool:
    """Whether its strings can be read without making an object of each."""
    import narwhals.stable.v2 as nw

    storage = getattr(getattr(series.to_native(), "dtype", None), "storage", "")
    is_packed = not series.implementation.is_pandas_like() or storage == "pyarrow"
    return series.dtype == nw.String and is_packed and bool(importlib.util.find_spec("pyarrow"))


def _intern(series: Any, words: kernels.Dictionary) -> Array:
    codes, run = np.empty(len(series), np.int32), kernels.Run()
    for start in range(0, len(series), _ROWS_AT_ONCE):
        text = series[start : start + _ROWS_AT_ONCE].to_arrow().cast("large_string")
        text = text.combine_chunks() if hasattr(text, "chunks") else text
        _, offsets, data = text.buffers()
        words.add_buffers(
            np.frombuffer(offsets, np.int64)[text.offset :],
            np.frombuffer(data or b"\0", np.uint8),
            codes[start : start + len(text)],
            run,
        )
    return codes
