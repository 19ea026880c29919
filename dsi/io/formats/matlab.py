"""MATLAB files up to version 7, through SciPy."""

import io
import struct
import subprocess
import sys
import zlib

import numpy as np
import scipy.sparse as sp

from dsi.io.arcs import Arcs
from dsi.io.parsing.foreign import choose_matrix, foreign_reader, loaded_matrix_arcs
from dsi.io.source import Source

_HEADER_BYTES = 128  # Its last two bytes show the byte order.
_TAG_BYTES = 8  # Each element starts with its type and its length.
_COMPRESSED = 15  # The type of a compressed element.

# This script turns a MATLAB file on standard input into an .npz file on standard output. That holds
# each numeric matrix, and each one directly inside a struct, as the four arrays of its COO form.
_CONVERT = """
import io
import sys

import numpy as np
import scipy.io
import scipy.sparse as sp

variables = scipy.io.loadmat(io.BytesIO(sys.stdin.buffer.read()), simplify_cells=True)
for name, value in list(variables.items()):
    if isinstance(value, dict):
        for key, inner in value.items():
            variables[f"{name}.{key}"] = inner

arrays = {}
for name, value in variables.items():
    if getattr(value, "ndim", 0) == 2 and value.dtype.kind in "biufc":
        if sp.issparse(value) and value.format == "csc":
            value.check_format(full_check=True)
        coo = sp.coo_array(value)
        for part in ("data", "row", "col", "shape"):
            arrays[f"{name}/{part}"] = getattr(coo, part)

buffer = io.BytesIO()
np.savez(buffer, **arrays)
sys.stdout.buffer.write(buffer.getvalue())
"""


def read_mat(source: Source) -> Arcs:
    if source.data.startswith(b"MATLAB 7.3"):
        raise ValueError("it is a MATLAB 7.3 (HDF5) file; save it again with save(..., '-v7')")
    with foreign_reader("MATLAB"):
        size = _expanded_size(source)
    source.check_bytes(size)

    with np.load(io.BytesIO(_as_npz(source.data)), allow_pickle=False) as arrays:
        shapes = {}
        for key in arrays:
            if key.endswith("/shape"):
                shapes[key.removesuffix("/shape")] = tuple(arrays[key].tolist())
        name = choose_matrix(source, shapes)
        source.notes.append(f"the variable {name}")
        values = arrays[f"{name}/data"]
        rows = arrays[f"{name}/row"]
        columns = arrays[f"{name}/col"]
    return loaded_matrix_arcs(source, sp.coo_array((values, (rows, columns)), shape=shapes[name]))


def _as_npz(data: bytes) -> bytes:
    """SciPy's reader can crash the interpreter on a damaged file, so another process runs it."""
    command = [sys.executable, "-P", "-Wignore", "-c", _CONVERT]
    result = subprocess.run(command, input=data, capture_output=True, check=False)
    if result.returncode != 0:
        traceback = result.stderr.decode(errors="replace").strip()
        last_line = traceback.split("\n")[-1]
        raise ValueError(f"it is not a valid MATLAB file: {last_line or 'it is damaged'}")
    return result.stdout


def _expanded_size(source: Source) -> int:
    """The size of the compressed variables once expanded, counted no further than the limit."""
    data = source.data
    is_big_endian = data[_HEADER_BYTES - 2 : _HEADER_BYTES] == b"MI"
    tag_format = ">II" if is_big_endian else "<II"

    size = 0
    offset = _HEADER_BYTES
    while offset + _TAG_BYTES <= len(data) and size <= source.byte_limit:
        kind, length = struct.unpack_from(tag_format, data, offset)
        offset += _TAG_BYTES
        if kind == _COMPRESSED:
            packed = data[offset : offset + length]
            size += len(zlib.decompressobj().decompress(packed, source.byte_limit + 1))
        offset += length
    return size
