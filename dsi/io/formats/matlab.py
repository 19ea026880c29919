"""MATLAB files up to version 7, through SciPy."""

import io
import struct
import subprocess
import sys
import zlib

import numpy as np
import scipy.sparse as sp

from dsi.io.arcs import Arcs
from dsi.io.parsing.foreign import checked_matrix, choose_matrix, foreign_reader
from dsi.io.source import Source

_COMPRESSED = 15  # This type code marks a compressed element.

# SciPy's MATLAB reader can crash the interpreter on a damaged file, so another one runs it.
_CONVERT = """
import io, sys, numpy as np, scipy.io, scipy.sparse as sp
found = scipy.io.loadmat(io.BytesIO(sys.stdin.buffer.read()), simplify_cells=True)
for name, value in list(found.items()):
    if isinstance(value, dict):
        found.update({f"{name}.{key}": inner for key, inner in value.items()})
arrays = {}
for name, value in found.items():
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
    command = [sys.executable, "-P", "-Wignore", "-c", _CONVERT]
    result = subprocess.run(command, input=source.data, capture_output=True, check=False)
    if result.returncode:
        cause = result.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise ValueError(f"it is not a valid MATLAB file: {cause or 'it is damaged'}")
    with np.load(io.BytesIO(result.stdout), allow_pickle=False) as parts:
        shapes = {k[:-6]: tuple(parts[k].tolist()) for k in parts if k.endswith("/shape")}
        name = choose_matrix(source, shapes)
        source.notes.append(f"the variable {name}")
        data, row, col = (parts[f"{name}/{part}"] for part in ("data", "row", "col"))
    return checked_matrix(source, sp.coo_array((data, (row, col)), shape=shapes[name]))


def _expanded_size(source: Source) -> int:
    """Of the compressed variables, counted no further than the limit."""
    data, offset, size = source.data, 128, 0
    order = ">" if data[126:128] == b"MI" else "<"
    while offset + 8 <= len(data) and size <= source.byte_limit:
        kind, length = struct.unpack_from(order + "II", data, offset)
        offset += 8 + length
        if kind == _COMPRESSED:
            packed = data[offset - length : offset]
            size += len(zlib.decompressobj().decompress(packed, source.byte_limit + 1))
    return size
