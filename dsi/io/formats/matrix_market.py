"""Matrix Market files, checked line by line and then read by SciPy."""

import io
import re
from inspect import signature
from typing import NamedTuple

import scipy.sparse as sp

from dsi._core.types import Array
from dsi.io.arcs import Arcs, as_edges
from dsi.io.parsing.foreign import foreign_reader, loaded_matrix_arcs
from dsi.io.source import Source

_BANNER = b"%%MatrixMarket"
# The banner's line, any comments and blank lines, and the line of sizes.
_HEADER = re.compile(rb"(?i)(%%MatrixMarket[^\n]*)\n(?:[ \t]*(?:%[^\n]*)?\n)*+([^\n]*)\n")
_SIZES = re.compile(rb"(\s*\d{1,18}\b){2,3}\s*")
_SIZES_AS_COMMENT = re.compile(rb"\A((?:%[^\n]*\n)+?)% *(\d+ +\d+ +\d+ *\n)(?=\s*\d+[ \t]+\d+ *\n)")
_INDEX = rb"\d{1,18}"
_INTEGER = rb"[-+]?\d{1,18}"
_REAL = rb"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"


class _Parts(NamedTuple):
    banner: bytes  # Spelt as SciPy needs it.
    sizes: bytes  # Rows and columns, and for a sparse matrix the number of entries.
    body: bytes


def read_matrix_market(source: Source) -> Arcs:
    text = _repaired(source.utf8)
    parts = _split(text)
    _, _, layout, kind, symmetry = parts.banner.split()

    sizes = [int(word) for word in parts.sizes.split()]
    rows, columns = sizes[:2]
    source.check_nodes(max(rows, columns))
    if rows != columns or kind == b"complex":
        raise ValueError("an adjacency matrix must be square and real")
    fewest_entries = sizes[2] if len(sizes) == 3 else rows**2 // 2
    if fewest_entries > len(text):
        raise ValueError("it declares more entries than it can hold; it may be cut short")
    _check_entries(source, parts.body, layout, kind)

    arcs = loaded_matrix_arcs(source, _load(parts))
    arcs = Arcs(arcs.matrix, arcs.labels + 1, None)
    return arcs if symmetry == b"general" else as_edges(arcs)


def _repaired(text: bytes) -> bytes:
    """The Network Repository's files have one % too few in the banner, or one before the sizes."""
    text = re.sub(rb"\A\s*%%?", b"%%", text)
    return _SIZES_AS_COMMENT.sub(rb"\1\2", text)


def _split(text: bytes) -> _Parts:
    header = _HEADER.match(text)
    if header is None or len(header[1].split()) != 5 or not _SIZES.fullmatch(header[2]):
        raise ValueError("it needs a '%%MatrixMarket' line of five words, and then a line of sizes")
    banner = _BANNER + header[1][len(_BANNER) :].lower()
    return _Parts(banner, sizes=header[2].strip(), body=text[header.end() :])


def _check_entries(source: Source, body: bytes, layout: bytes, kind: bytes) -> None:
    """SciPy would read "1,5" as 1, and ignore whatever follows an entry."""
    fields = []
    if layout == b"coordinate":
        fields += [_INDEX, _INDEX]
    if kind == b"integer":
        fields.append(_INTEGER)
    elif kind != b"pattern":
        fields.append(_REAL)
    entry = rb"[ \t]+".join(fields)

    neither_entry_nor_blank = rb"(?m)^(?![ \t]*(?:" + entry + rb"[ \t]*)?$)"
    bad_line = re.search(neither_entry_nor_blank, body)
    if bad_line:
        lines_left = body.count(b"\n", bad_line.start())
        line = source.utf8.count(b"\n") - lines_left + 1
        raise ValueError(f"line {line} is not an entry of the kind that the first line declares")


def _load(parts: _Parts) -> Array | sp.sparray:
    from scipy.io import mmread

    # Old SciPy lacks this argument, and new SciPy warns without it.
    arguments = {"spmatrix": False} if "spmatrix" in signature(mmread).parameters else {}
    with foreign_reader("Matrix Market"):
        body = parts.body.replace(b"+", b"")  # SciPy refuses a plus sign.
        file = io.BytesIO(b"\n".join([parts.banner, parts.sizes, body]))
        return mmread(file, **arguments)
