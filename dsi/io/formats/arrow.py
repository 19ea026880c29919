"""Parquet and Feather through pyarrow."""

import io
from typing import Any

from dsi.io.arcs import Arcs
from dsi.io.objects.frames import frame_arcs
from dsi.io.parsing.foreign import CELL_BYTES, foreign_reader, import_extra
from dsi.io.source import Source


def read_parquet(source: Source) -> Arcs:
    parquet = import_extra("pyarrow.parquet", "pyarrow", "Parquet")

    # The metadata shows the expanded size before anything is expanded.
    size = 0
    with foreign_reader("Parquet"):
        file = parquet.ParquetFile(io.BytesIO(source.data))
        for number in range(file.num_row_groups):
            group = file.metadata.row_group(number)
            size += max(group.total_byte_size, CELL_BYTES * group.num_rows * group.num_columns)
    source.check_bytes(size)

    with foreign_reader("Parquet"):
        table = file.read(use_threads=False)
        table.validate(full=True)
        table = _with_index_first(table)
    return frame_arcs(table, source.options, source.notes)


def read_feather(source: Source) -> Arcs:
    arrow = import_extra("pyarrow", "pyarrow", "Feather")
    with foreign_reader("Feather"):
        if source.data.startswith(b"ARROW1"):
            reader = arrow.ipc.open_file(source.data)
            batches = map(reader.get_batch, range(reader.num_record_batches))
        else:
            reader = arrow.ipc.open_stream(source.data)
            batches = reader

        # The expanded size shows only while reading, so stop once it is past the limit.
        size = 0
        kept = []
        for batch in batches:
            batch.validate(full=True)
            kept.append(batch)
            size += batch.get_total_buffer_size()
            if size > source.byte_limit:
                break

        table = arrow.Table.from_batches(kept, reader.schema)
        table.validate(full=True)
        table = _with_index_first(table)
    source.check_bytes(size)
    return frame_arcs(table, source.options, source.notes)


def _with_index_first(table: Any) -> Any:
    """Move the index of a pandas frame, which is saved as the last columns, back in front."""
    metadata = table.schema.pandas_metadata or {}
    index = [name for name in metadata.get("index_columns", []) if name in table.column_names]
    others = [name for name in table.column_names if name not in index]
    return table.select(index + others)
