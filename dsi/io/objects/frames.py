"""Data frames, through narwhals."""

import importlib.util
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from dsi._core import kernels
from dsi._core.types import Array, Floats
from dsi._model.checks import as_floats
from dsi._model.labels import label_list
from dsi.io.arcs import Arcs, check_counts
from dsi.io.endpoints import Ends, coded_ends, number_ends, warn_of_twins
from dsi.io.options import SKIP_BLANK, Options
from dsi.io.tables import column_names as naming
from dsi.io.tables.column_choice import Choice, Column
from dsi.io.tables.grid import SAMPLE_ROWS, Grid, fit
from dsi.io.tables.labels import counts_from
from dsi.io.tables.matrix import Origin, matrix_arcs
from dsi.io.tables.shape import is_matrix
from dsi.io.tables.table import Tags, read_table
from dsi.io.tables.weight_cells import read_entries, read_weights
from dsi.messages import Message

_TABLE_SIGNS = ("columns", "column_names", "colnames", "schema")
_ROWS_AT_ONCE = 2**16  # So many rows are converted to Arrow's layout at once, which may copy them.


def packages_of(data: Any) -> set[str]:
    """Those that define its class or a base of it."""
    return {kind.__module__.partition(".")[0] for kind in type(data).__mro__}


def is_frame(data: Any) -> bool:
    """A table has named columns, where an array has one type for all its cells."""
    if "pandas" in packages_of(data):
        levels = getattr(getattr(data, "index", None), "nlevels", 1)
        return levels > 1 or hasattr(type(data), "columns")
    return any(hasattr(type(data), x) or x in getattr(data, "__dict__", ()) for x in _TABLE_SIGNS)


def frame_arcs(data: Any, options: Options, notes: list[str] | None = None) -> Arcs:
    """`notes` is None unless the frame comes from a file."""
    data = _in_memory(data)
    if is_series := not hasattr(type(data), "columns"):
        data = data.to_frame("weight")
    is_file = notes is not None
    frame = Frame(data, options, is_file=is_file)
    if not is_series and is_matrix(grid := frame.grid(), options, is_file=is_file):
        return frame.as_matrix(grid)
    if frame.index is not None and _index_holds_ends(frame):
        frame = Frame(_index_first(data), options)
    check_counts(2, frame.length)
    return read_table(frame, options, notes).arcs(options.directed)


def _in_memory(data: Any) -> Any:
    """As a pandas, polars or Arrow table."""
    import narwhals.stable.v2 as nw

    packages = packages_of(data)
    if "narwhals" in packages:
        return _in_memory(data.to_native())
    if type(data).__name__ == "RecordBatch":
        return importlib.import_module("pyarrow").table(data)
    if "pandas" in packages:
        return data
    if "dask" in packages:
        return data.compute()
    frame = nw.from_native(data, pass_through=True)
    if isinstance(frame, nw.LazyFrame):
        return frame.collect().to_native()
    if not isinstance(frame, nw.DataFrame):
        raise TypeError(
            f"cannot read a table of the type {type(data).__name__}; convert it to a pandas, "
            "polars or Arrow table, or pass numpy.asarray of it if it is a matrix"
        )
    return data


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

    def __init__(self, data: Any, options: Options, *, is_file: bool = False) -> None:
        import narwhals.stable.v2 as nw

        data = _in_memory(data)
        self.index: Any = None
        self._has_named_axis = False
        if hasattr(data, "iloc"):
            self.index, self._has_named_axis = data.index, data.columns.name is not None
            self.names: list[Hashable] = list(data.columns)
            data = data.set_axis([str(k) for k in range(len(self.names))], axis=1)
        frame = nw.from_native(data, eager_only=True)
        if self.index is None:
            self.names = list(frame.columns)
        self._frame, self._series = frame, [frame.get_column(name) for name in frame.columns]
        self._options, self._is_file, self.length = options, is_file, len(frame)

    @cached_property
    def columns(self) -> list[Column]:
        samples = self._frame.head(SAMPLE_ROWS).to_dict(as_series=False).values()
        return [
            Column(k, name, _as_cells(sample))
            for k, (name, sample) in enumerate(zip(self.names, samples, strict=True))
        ]

    def read(self, choice: Choice, tags: Sequence[int]) -> tuple[Ends, Any, list[Tags]]:
        if self._options.skip_blank:
            self._drop_rows_without(choice.source, choice.target)
        hint = Message(", or pass {}", SKIP_BLANK) if self._is_file else ""
        ends = self._ends(self._whole(choice.source, hint), self._whole(choice.target, hint))
        weights = None if choice.weight is None else self._weights(choice.weight)
        return ends, weights, [self._tags(place) for place in tags]

    def _drop_rows_without(self, source: int, target: int) -> None:
        is_whole = ~(self._series[source].is_null() | self._series[target].is_null())
        self._series = [series.filter(is_whole) for series in self._series]
        check_counts(2, len(self._series[0]))

    def _whole(self, place: int, hint: str = "") -> Any:
        if self._series[place].null_count():
            raise ValueError(
                Message(
                    "column {!r} has missing values; drop or fill those rows{}",
                    self.names[place],
                    hint,
                )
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

    def labels_in(self, place: int) -> Array:
        return _values(self._whole(place))

    def is_incidence(self) -> bool:
        """Whether it holds only numbers beside its labels, and in two columns only signs."""
        values = self._series[self.row_labels()[1] :]
        if len(self._series) != 2:
            return all(map(_is_numeric, values))
        return all(_is_numeric(x) and np.isin(_floats(x), (-1, 0, 1)).all() for x in values)

    def values_from(self, first: int) -> Floats:
        """NaN where a cell is missing."""
        return np.column_stack([_floats(x) for x in self._series[first:]])

    @property
    def _lead(self) -> int:
        """The columns that the index takes in the grid."""
        return int(self.index is not None and self.index.nlevels == 1)

    def grid(self) -> Grid:
        if self.index is not None and not self._lead:  # Several levels are the ends of arcs.
            return Grid([], 0)
        columns = [[str(x.name), *x.sample] for x in self.columns]
        is_pivot = False
        if self._lead:
            name, labels = self.index.name, _as_cells(self.index[:SAMPLE_ROWS])
            columns.insert(0, ["" if name is None else str(name), *labels])
            # reset_index() leaves the name on the columns, and the rows only counted.
            is_pivot = self._has_named_axis and (name is not None or counts_from(labels) != 0)
        return Grid(list(map(list, zip(*columns, strict=True))), self.length + 1, True, is_pivot)

    def as_matrix(self, grid: Grid) -> Arcs:
        layout = fit(grid)
        places = [k - self._lead for k in layout.columns]
        rows: list[Any] = []
        if layout.edge is not None:
            edge = layout.edge - self._lead
            rows = list(self.index) if edge < 0 else label_list(_values(self._series[edge]))
        values = np.empty((self.length, len(places)), order="F")
        for k, place in enumerate(places):
            values[:, k] = self._entries(self._series[place])
        names = [self.names[k] for k in places]
        origin = Origin(is_frame=True, is_file=self._is_file, is_pivot=grid.is_pivot)
        return matrix_arcs(layout, rows, names, values, self._options, origin)

    def _entries(self, series: Any) -> Floats:
        if _is_numeric(series):
            return _floats(series)
        cells = [cell.strip() for cell in _as_cells(series.to_list())]
        return read_entries(cells, lambda k: k + 1, self._options)


def _as_cells(values: Iterable[Any]) -> list[str]:
    return ["" if x is None or type(x).__name__ == "NAType" else str(x) for x in values]


def _is_numeric(series: Any) -> bool:
    return bool(series.dtype.is_numeric() or series.dtype.is_boolean())


def _values(series: Any) -> Array:
    if series.dtype.is_temporal():  # NumPy would drop the time zone, and make a day a moment.
        return np.fromiter(series.to_list(), object, len(series))
    return np.asarray(series.to_numpy())


def _floats(series: Any) -> Floats:
    if (values := series.to_numpy()).dtype.kind in "biuf":  # Whatever is missing is NaN already.
        return as_floats("weights", values)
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
