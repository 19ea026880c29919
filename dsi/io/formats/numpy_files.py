"""NumPy's .npy and .npz files. Nothing is ever unpickled."""

import io
import zipfile

import numpy as np
import scipy.sparse as sp

from dsi._model.checks import warn
from dsi.io.arc_list import from_edges
from dsi.io.arcs import Arcs
from dsi.io.parsing.foreign import checked_matrix, choose_matrix, foreign_reader
from dsi.io.source import Source


def read_npz(source: Source) -> Arcs:
    with foreign_reader("NumPy"):
        size = sum(x.file_size for x in zipfile.ZipFile(io.BytesIO(source.data)).infolist())
    source.check_bytes(size)
    with foreign_reader("NumPy"), np.load(io.BytesIO(source.data), allow_pickle=False) as archive:
        if "format" in archive and "shape" in archive:
            arrays = {"matrix": sp.load_npz(io.BytesIO(source.data))}
        else:
            arrays = dict(archive)
    shapes = {name: array.shape for name, array in arrays.items()}
    return checked_matrix(source, arrays[choose_matrix(source, shapes)])


def read_npy(source: Source) -> Arcs:
    with foreign_reader("NumPy"):
        array = np.load(io.BytesIO(source.data), allow_pickle=False)
    if array.ndim != 2 or array.shape[0] == array.shape[1]:
        return checked_matrix(source, array)
    columns = array if len(array) == 2 and array.shape[1] > 3 else array.T
    with np.errstate(invalid="ignore"):
        ends = columns[:2].astype(np.int64) if array.dtype.kind in "iuf" else None
    if len(columns) not in (2, 3) or ends is None or (ends != columns[:2]).any():
        raise ValueError(
            f"its shape is {array.shape}; it must be a square matrix, or rows of two node numbers "
            "and perhaps a weight"
        )
    warn(f"its shape is {array.shape}, which is not square, so it is read as a list of arcs")
    is_weighted = len(columns) == 3 and source.options.weight is not False
    return from_edges(ends[0], ends[1], columns[2] if is_weighted else None)
