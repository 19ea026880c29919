"""NumPy's .npy and .npz files. Nothing is ever unpickled."""

import io
import zipfile

import numpy as np
import scipy.sparse as sp

from dsi._core.types import Array
from dsi._model.checks import warn
from dsi.io.arc_list import from_edges
from dsi.io.arcs import Arcs
from dsi.io.parsing.foreign import choose_matrix, foreign_reader, loaded_matrix_arcs
from dsi.io.source import Source


def read_npz(source: Source) -> Arcs:
    with foreign_reader("NumPy"):
        members = zipfile.ZipFile(io.BytesIO(source.data)).infolist()
    source.check_bytes(sum(member.file_size for member in members))

    with foreign_reader("NumPy"), np.load(io.BytesIO(source.data), allow_pickle=False) as archive:
        is_sparse_matrix = "format" in archive and "shape" in archive
        if is_sparse_matrix:
            arrays = {"matrix": sp.load_npz(io.BytesIO(source.data))}
        else:
            arrays = dict(archive)
    shapes = {name: array.shape for name, array in arrays.items()}
    name = choose_matrix(source, shapes)
    return loaded_matrix_arcs(source, arrays[name])


def read_npy(source: Source) -> Arcs:
    with foreign_reader("NumPy"):
        array = np.load(io.BytesIO(source.data), allow_pickle=False)
    if array.ndim != 2 or array.shape[0] == array.shape[1]:
        return loaded_matrix_arcs(source, array)

    # Each arc has a row, unless there are two long rows, as in PyTorch Geometric's edge_index.
    height, width = array.shape
    columns = array if height == 2 and width > 3 else array.T
    ends = _as_integers(columns[:2])
    if len(columns) not in (2, 3) or ends is None:
        raise ValueError(
            f"its shape is {array.shape}; it must be a square matrix, or rows of two node numbers "
            "and perhaps a weight"
        )
    warn(f"its shape is {array.shape}, which is not square, so it is read as a list of arcs")

    is_weighted = len(columns) == 3 and not source.options.ignores_weights
    return from_edges(ends[0], ends[1], columns[2] if is_weighted else None)


def _as_integers(values: Array) -> Array | None:
    """The values as integers, or None unless all are whole numbers."""
    if values.dtype.kind not in "iuf":
        return None
    with np.errstate(invalid="ignore"):
        integers = values.astype(np.int64)
    return integers if (integers == values).all() else None
