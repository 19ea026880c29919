"""Parquet and Feather through pyarrow."""

import io
from typing import Any

from dsi.io.arcs import Arcs
from dsi.io.objects.frames import frame_arcs
from dsi.io.parsing.foreign import CELL_BYTES, foreign_reader, import_extra
from dsi.io.source import Source


def read_parquet(source: Source) -> Arcs:
    parquet = import_extra("pyarrow.parquet", "pyarrow", "Parquet")
    with foreign_reader("Parquet"):
        file = parquet.ParquetFile(io.BytesIO(source.data))
        groups = map(file.metadata.row_group, range(file.num_row_groups))
        size = sum(max(x.total_byte_size, CELL_BYTES * x.num_rows * x.num_columns) for x in groups)
    source.check_bytes(size)
    with foreign_reader("Parquet"):
        table = _checked(file.read(use_threads=False))
    return frame_arcs(table, source.options, source.notes)


def read_feather(source: Source) -> Arcs:
    arrow = import_extra("pyarrow", "pyarrow", "Feather")
    with foreign_reader("Feather"):
        is_stream = not source.data.startswith(b"ARROW1")
        reader = (arrow.ipc.open_stream if is_stream else arrow.ipc.open_file)(source.data)
        batches = reader if is_stream else map(reader.get_batch, range(reader.num_record_batches))
        kept, size = [], 0
        for batch in batches:
            batch.validate(full=True)
            kept.append(batch)
            if (size := size + batch.get_total_buffer_size()) > source.byte_limit:
                break
        table = _checked(arrow.Table.from_batches(kept, reader.schema))
    source.check_bytes(size)
    return frame_arcs(table, source.options, source.notes)


def _checked(table: Any) -> Any:
    """Valid buffers, and the index of a pandas frame back in front."""
    table.validate(full=True)
    index = (table.schema.pandas_metadata or {}).get("index_columns", [])
    first = [name for name in index if name in table.column_names]
    return table.select(first + [name for name in table.column_names if name not in first])
