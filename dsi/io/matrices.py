"""Matrix Market, NumPy and MATLAB files, through SciPy's readers. Nothing is ever unpickled."""

import io
import re
import struct
import subprocess
import sys
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import scipy.sparse as sp

from dsi._model.checks import warn
from dsi.io.arcs import Arcs, as_edges, from_matrix, pattern_of
from dsi.io.edges import from_edges
from dsi.io.source import Source

_REAL = rb"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_COMPRESSED = 15  # the type of such an element in a MATLAB file


@contextmanager
def foreign_reader(what: str) -> Iterator[None]:
    """Other libraries' readers raise all kinds of exception on a bad file."""
    try:
        yield
    except RecursionError:
        raise ValueError(f"this {what} file nests too deeply to be a graph") from None
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in a Rust library is no Exception
        raise ValueError(f"it is not a valid {what} file: {error}") from None


def _checked(source: Source, matrix: Any) -> Arcs:
    source.check_nodes(max(matrix.shape, default=0))
    return from_matrix(pattern_of(matrix) if source.options.weight is False else matrix)


def read_matrix_market(source: Source) -> Arcs:
    import scipy.io

    # The Network Repository's files have one % too few in the banner, or one before the sizes.
    data = re.sub(rb"\A\s*%%?", b"%%", source.utf8)
    sizes_as_comment = rb"\A((?:%[^\n]*\n)+?)% *(\d+ +\d+ +\d+ *\n)(?=\s*\d+[ \t]+\d+ *\n)"
    data = re.sub(sizes_as_comment, rb"\1\2", data)
    head = re.match(rb"(?i)(%%MatrixMarket[^\n]*)\n(?:[ \t]*(?:%[^\n]*)?\n)*+([^\n]*)\n", data)
    if (
        not head
        or len(head[1].split()) != 5
        or not re.fullmatch(rb"(\s*\d{1,18}\b){2,3}\s*", head[2])
    ):
        raise ValueError("it needs a '%%MatrixMarket' line of five words, and then a line of sizes")
    _, _, layout, kind, symmetry = head[1].lower().split()
    sizes = [int(word) for word in head[2].split()]
    source.check_nodes(max(sizes[:2]))
    if sizes[0] != sizes[1] or kind == b"complex":
        raise ValueError("an adjacency matrix must be square and real")
    if (sizes[2] if len(sizes) == 3 else sizes[0] ** 2 // 2) > len(data):
        raise ValueError("it declares more entries than it can hold; it may be cut short")
    # SciPy reads "1,5" as 1 and ignores what follows an entry, so the lines are checked first.
    value = {b"pattern": [], b"integer": [rb"[-+]?\d{1,18}"]}.get(kind, [_REAL])
    entry = rb"[ \t]+".join([rb"\d{1,18}"] * 2 * (layout == b"coordinate") + value)
    body = data[head.end() :]
    if bad := re.search(rb"(?m)^(?![ \t]*(?:" + entry + rb"[ \t]*)?$)", body):
        line = source.utf8.count(b"\n") - body.count(b"\n", bad.start()) + 1
        raise ValueError(f"line {line} is not an entry of the kind that the first line declares")
    with foreign_reader("Matrix Market"):
        banner = b"%%MatrixMarket" + head[1][14:].lower()
        matrix = scipy.io.mmread(io.BytesIO(b"\n".join([banner, head[2].strip(), body])))
    arcs = _checked(source, matrix)
    arcs = Arcs(arcs.matrix, arcs.labels + 1, None)
    return arcs if symmetry == b"general" else as_edges(arcs)


def read_npz(source: Source) -> Arcs:
    with foreign_reader("NumPy"):
        size = sum(x.file_size for x in zipfile.ZipFile(io.BytesIO(source.data)).infolist())
    source.check_bytes(size)
    with foreign_reader("NumPy"), np.load(io.BytesIO(source.data), allow_pickle=False) as archive:
        if "format" in archive and "shape" in archive:
            arrays = {"matrix": sp.load_npz(io.BytesIO(source.data))}
        else:
            arrays = dict(archive)
    return _checked(source, arrays[_choose(source, {k: v.shape for k, v in arrays.items()})])


def read_npy(source: Source) -> Arcs:
    with foreign_reader("NumPy"):
        array = np.load(io.BytesIO(source.data), allow_pickle=False)
    if array.ndim != 2 or array.shape[0] == array.shape[1]:
        return _checked(source, array)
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


def _choose(source: Source, shapes: dict[str, tuple[int, ...]]) -> str:
    square = [name for name, x in shapes.items() if len(x) == 2 and x[0] == x[1] > 1]
    wanted = source.options.weight
    chosen = [name for name in square if name == wanted] if isinstance(wanted, str) else square
    if len(chosen) != 1:
        mend = f"choose one of {square} with weight=" if square else f"it has {shapes}"
        raise ValueError(f"it must hold one square matrix; {mend}")
    return chosen[0]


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
    command = [sys.executable, "-P", "-c", _CONVERT]
    result = subprocess.run(command, input=source.data, capture_output=True, check=False)
    if result.returncode:
        cause = result.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise ValueError(f"it is not a valid MATLAB file: {cause or 'it is damaged'}")
    with np.load(io.BytesIO(result.stdout), allow_pickle=False) as parts:
        shapes = {k[:-6]: tuple(parts[k].tolist()) for k in parts if k.endswith("/shape")}
        name = _choose(source, shapes)
        source.notes.append(f"the variable {name}")
        data, row, col = (parts[f"{name}/{part}"] for part in ("data", "row", "col"))
    return _checked(source, sp.coo_array((data, (row, col)), shape=shapes[name]))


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
