"""A pandas, polars or Arrow table behind one interface, through narwhals."""

from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from dsi._core.types import Array, Floats
from dsi._model.checks import as_floats
from dsi._model.labels import label_list
from dsi.io.arcs import Arcs, check_has_arcs
from dsi.io.endpoints import Ends
from dsi.io.objects.series import Series, is_numeric, to_array, to_cells, to_ends, to_floats
from dsi.io.options import SKIP_BLANK, Options
from dsi.io.tables.columns import Choice, Column
from dsi.io.tables.grid import SAMPLE_ROWS, Grid, fit_layout
from dsi.io.tables.labels import counts_from
from dsi.io.tables.matrix import Origin, matrix_arcs
from dsi.io.tables.table import Categories
from dsi.io.tables.weight_cells import read_entries, read_weights
from dsi.messages import Message


class FrameTable:
    """A data frame in memory, which can be read as a `table.Table`, a matrix or an incidence table.

    Its columns go by their places, since pandas allows any names, and even repeats.
    """

    def __init__(self, data: Any, options: Options, *, is_file: bool = False) -> None:
        import narwhals.stable.v2 as nw

        self._options = options
        self._is_file = is_file
        self.names: list[Hashable]
        self.index: Any = None  # Only pandas has one.
        self._has_named_axis = False

        if hasattr(data, "iloc"):
            self.names = list(data.columns)
            self.index = data.index
            self._has_named_axis = data.columns.name is not None
            distinct_names = [str(place) for place in range(len(self.names))]
            self._frame = nw.from_native(data.set_axis(distinct_names, axis=1), eager_only=True)
        else:
            self._frame = nw.from_native(data, eager_only=True)
            self.names = list(self._frame.columns)
        self._series: list[Series] = [self._frame.get_column(name) for name in self._frame.columns]
        self.length = len(self._frame)

    # As a list of arcs

    @cached_property
    def columns(self) -> list[Column]:
        samples = self._frame.head(SAMPLE_ROWS).to_dict(as_series=False)
        columns = []
        for place, sample in enumerate(samples.values()):
            columns.append(Column(place, self.names[place], to_cells(sample)))
        return columns

    def read(
        self, choice: Choice, category_places: Sequence[int]
    ) -> tuple[Ends, Floats | None, list[Categories]]:
        if self._options.skip_blank:
            self._drop_rows_without_ends(choice)
        hint = Message(", or pass {}", SKIP_BLANK) if self._is_file else ""
        source = self._complete_column(choice.source, hint)
        target = self._complete_column(choice.target, hint)

        ends = to_ends(source, target)
        weights = None if choice.weight is None else self._weights(choice.weight)
        return ends, weights, [self._categories(place) for place in category_places]

    def _drop_rows_without_ends(self, choice: Choice) -> None:
        lacks_end = self._series[choice.source].is_null() | self._series[choice.target].is_null()
        keep = ~lacks_end
        self._series = [series.filter(keep) for series in self._series]
        check_has_arcs(len(self._series[0]))

    def _complete_column(self, place: int, hint: str = "") -> Series:
        """A column, which must have no missing values."""
        series = self._series[place]
        if series.null_count():
            name = self.names[place]
            raise ValueError(
                Message("column {!r} has missing values; drop or fill those rows{}", name, hint)
            )
        return series

    def _weights(self, place: int) -> Floats:
        series = self._series[place]
        missing = self._options.missing
        if missing is not None and series.dtype.is_numeric():
            return np.nan_to_num(to_floats(series), nan=missing, posinf=np.inf, neginf=-np.inf)
        values = to_array(self._complete_column(place))
        if self._options.decimal is not None and isinstance(values[0], str):
            return read_weights(values.tolist(), _line_of, self._options)
        return as_floats("weights", values)

    def _categories(self, place: int) -> Categories:
        code_of: dict[str, int] = {}
        words = map(str, self._series[place].to_list())
        codes = [code_of.setdefault(word, len(code_of)) for word in words]
        return Categories(list(code_of), np.array(codes))

    # As an adjacency matrix

    def grid(self) -> Grid:
        """Its first rows as they would be typed, with any index as the first column."""
        if self.index is not None and self.index.nlevels > 1:
            return Grid([], 0)  # Such an index holds the ends of arcs, so this is no matrix.

        columns = [[str(column.name), *column.sample] for column in self.columns]
        is_pivot = False
        if self.index is not None:
            name = self.index.name
            labels = to_cells(self.index[:SAMPLE_ROWS])
            corner = "" if name is None else str(name)
            columns.insert(0, [corner, *labels])
            # After reset_index(), a pivot keeps the name of its columns but only counts its rows.
            only_counts_rows = name is None and counts_from(labels) == 0
            is_pivot = self._has_named_axis and not only_counts_rows

        rows = [list(row) for row in zip(*columns, strict=True)]
        return Grid(rows, self.length + 1, header=True, is_pivot=is_pivot)

    def as_matrix(self, grid: Grid) -> Arcs:
        layout = fit_layout(grid)
        shift = 0 if self.index is None else 1  # The grid has the index as an extra column.

        rows: list[Hashable]
        if layout.label_column is None:
            rows = []
        elif layout.label_column < shift:
            rows = list(self.index)
        else:
            rows = label_list(to_array(self._series[layout.label_column - shift]))

        places = [place - shift for place in layout.entry_columns]
        values = np.empty((self.length, len(places)), order="F")
        for column, place in enumerate(places):
            values[:, column] = self._entries(self._series[place])

        names = [self.names[place] for place in places]
        origin = Origin(is_file=self._is_file, is_frame=True, is_pivot=grid.is_pivot)
        return matrix_arcs(layout, rows, names, values, self._options, origin)

    def _entries(self, series: Series) -> Floats:
        if is_numeric(series):
            return to_floats(series)
        cells = [cell.strip() for cell in to_cells(series.to_list())]
        return read_entries(cells, _line_of, self._options)

    # As a hypergraph

    def labels_in(self, place: int) -> Array:
        return to_array(self._complete_column(place))

    def row_labels(self) -> tuple[list[Hashable], int]:
        """The labels of the rows, and the place of the first column of values after them."""
        if self._series and not is_numeric(self._series[0]):
            return label_list(to_array(self._series[0])), 1
        if self.index is not None:
            return list(self.index), 0
        return list(range(self.length)), 0

    def could_be_incidence(self) -> bool:
        """Whether it holds only numbers beside its labels."""
        _, first = self.row_labels()
        values = self._series[first:]
        if not all(map(is_numeric, values)):
            return False
        if len(self._series) == 2:  # Two columns are more likely to list members.
            return all(np.isin(to_floats(series), (-1, 0, 1)).all() for series in values)
        return True

    def values_from(self, first: int) -> Floats:
        """The columns from this place on as a matrix, with NaN where a cell is missing."""
        return np.column_stack([to_floats(series) for series in self._series[first:]])


def _line_of(row: int) -> int:
    return row + 1
