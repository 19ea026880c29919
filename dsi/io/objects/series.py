"""From one column of a data frame to arrays. narwhals is imported only when a frame is read."""

import importlib.util
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from dsi._core import kernels
from dsi._core.types import Array, Floats
from dsi._model.checks import as_floats
from dsi.io.endpoints import Ends, coded_ends, number_ends, object_array, warn_of_lookalikes

if TYPE_CHECKING:
    import narwhals.stable.v2 as nw

Series: TypeAlias = "nw.Series[Any]"

_ROWS_PER_CHUNK = 2**16  # Conversion to Arrow's layout may copy, so it takes few rows at a time.


def is_numeric(series: Series) -> bool:
    return series.dtype.is_numeric() or series.dtype.is_boolean()


def to_cells(values: Iterable[object]) -> list[str]:
    """Values as they would be typed, with an empty cell for None and for pandas.NA."""
    cells = []
    for value in values:
        is_missing = value is None or type(value).__name__ == "NAType"
        cells.append("" if is_missing else str(value))
    return cells


def to_array(series: Series) -> Array:
    if series.dtype.is_temporal():  # NumPy would drop the time zone, and make a day a moment.
        return object_array(series.to_list())
    return np.asarray(series.to_numpy())


def to_floats(series: Series) -> Floats:
    """The numbers, with NaN where one is missing."""
    values = series.to_numpy()
    if values.dtype.kind in "biuf":  # Whatever is missing is NaN already.
        return as_floats("weights", values)
    is_present = ~series.is_null().to_numpy()
    floats = np.full(len(series), np.nan)
    floats[is_present] = as_floats("weights", series.drop_nulls().to_numpy())
    return floats


def to_ends(source: Series, target: Series) -> Ends:
    if _is_arrow_text(source) and _is_arrow_text(target):
        words = kernels.Dictionary()
        tails = _add_arrow_text(source, words)
        heads = _add_arrow_text(target, words)
        labels = words.strings()
        warn_of_lookalikes(labels)
        return coded_ends(labels, tails, heads)

    ends = number_ends(to_array(source), to_array(target))
    if ends.labels.dtype == object:
        warn_of_lookalikes(ends.labels.tolist())
    return ends


def _is_arrow_text(series: Series) -> bool:
    """Whether its strings can be read from Arrow's buffers, without making an object of each."""
    import narwhals.stable.v2 as nw

    if series.dtype != nw.String or importlib.util.find_spec("pyarrow") is None:
        return False
    if series.implementation.is_pandas_like():
        return getattr(series.to_native().dtype, "storage", None) == "pyarrow"
    return True


def _add_arrow_text(series: Series, words: kernels.Dictionary) -> Array:
    """Add its strings to `words`, and return the place of each there."""
    codes = np.empty(len(series), np.int32)
    run = kernels.Run()
    for start in range(0, len(series), _ROWS_PER_CHUNK):
        text = series[start : start + _ROWS_PER_CHUNK].to_arrow().cast("large_string")
        if hasattr(text, "chunks"):
            text = text.combine_chunks()
        _, offset_buffer, data_buffer = text.buffers()
        offsets = np.frombuffer(offset_buffer, np.int64)[text.offset :]
        data = np.frombuffer(data_buffer or b"\0", np.uint8)  # Empty strings may have no buffer.
        words.add_buffers(offsets, data, codes[start : start + len(text)], run)
    return codes
