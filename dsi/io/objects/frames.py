"""Recognising data frames, and reading one as a matrix or as a list of arcs."""

import importlib
from collections.abc import Hashable, Sequence
from typing import Any

from dsi.io.arcs import Arcs, check_has_arcs
from dsi.io.objects.frame_table import FrameTable
from dsi.io.options import Options
from dsi.io.tables.column_names import WEIGHT_NAMES, contrasting_columns, endpoint_columns, plain
from dsi.io.tables.shape import is_matrix
from dsi.io.tables.table import build_arcs, read_table

# An object with one of these attributes has named columns.
_TABLE_ATTRIBUTES = ("columns", "column_names", "colnames", "schema")


def packages_of(data: object) -> set[str]:
    """The packages that define its class or a base of it."""
    return {base.__module__.partition(".")[0] for base in type(data).__mro__}


def has_class(data: object, name: str) -> bool:
    """Whether its class, or a base of it, has this name."""
    return any(base.__name__ == name for base in type(data).__mro__)


def is_frame(data: object) -> bool:
    """Whether it is a table with named columns, and not an array."""
    if "pandas" in packages_of(data):
        # A Series counts if its index has several levels, which are then the ends of arcs.
        index = getattr(data, "index", None)
        return getattr(index, "nlevels", 1) > 1 or hasattr(type(data), "columns")

    # Asking the object itself could make a lazy frame do its work.
    own_attributes = getattr(data, "__dict__", ())
    return any(hasattr(type(data), name) or name in own_attributes for name in _TABLE_ATTRIBUTES)


def frame_arcs(data: Any, options: Options, notes: list[str] | None = None) -> Arcs:
    """`notes` is None unless the frame comes from a file."""
    is_file = notes is not None
    data = in_memory(data)
    is_series = not hasattr(type(data), "columns")
    if is_series:
        data = data.to_frame("weight")
    table = FrameTable(data, options, is_file=is_file)

    if not is_series:
        grid = table.grid()
        if is_matrix(grid, options, is_file=is_file):
            return table.as_matrix(grid)

    if table.index is not None and _index_holds_ends(list(table.index.names), table.names):
        table = FrameTable(_index_as_columns(data), options)
    check_has_arcs(table.length)
    return build_arcs(read_table(table, options, notes), options)


def in_memory(data: Any) -> Any:
    """Any data frame as a pandas, polars or Arrow table."""
    import narwhals.stable.v2 as nw

    packages = packages_of(data)
    if "narwhals" in packages:
        return in_memory(data.to_native())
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


def _index_holds_ends(levels: list[Hashable], columns: list[Hashable]) -> bool:
    """Judge by the names of a pandas index's levels, and of the columns."""
    if endpoint_columns(columns) or levels == [None]:
        return False
    named_levels = [level for level in levels if level is not None]
    if _has_pair(named_levels) or endpoint_columns(named_levels + columns):
        return True

    possible_ends = [name for name in columns if plain(name) not in WEIGHT_NAMES]
    if len(possible_ends) < 2:
        return True
    return len(named_levels) > 1 and not _has_pair(columns)


def _has_pair(names: Sequence[Hashable]) -> bool:
    return bool(endpoint_columns(names) or contrasting_columns(names))


def _index_as_columns(data: Any) -> Any:
    """Move a pandas index in front of the other columns."""
    names = []
    for number, name in enumerate(data.index.names, 1):
        names.append(f"end {number}" if name is None else name)
    return data.rename_axis(names).reset_index(allow_duplicates=True)
