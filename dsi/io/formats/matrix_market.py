"""Matrix Market files, checked line by line and then read by SciPy."""

import io
import re
from inspect import signature

from dsi.io.arcs import Arcs, as_edges
from dsi.io.parsing.foreign import checked_matrix, foreign_reader
from dsi.io.source import Source

_REAL = rb"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"


def read_matrix_market(source: Source) -> Arcs:
    from scipy.io import mmread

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
        unsigned = body.replace(b"+", b"")  # SciPy refuses a plus sign.
        # Old SciPy lacks this argument, and new SciPy warns without it.
        known = {"spmatrix": False} if "spmatrix" in signature(mmread).parameters else {}
        matrix = mmread(io.BytesIO(b"\n".join([banner, head[2].strip(), unsigned])), **known)
    arcs = checked_matrix(source, matrix)
    arcs = Arcs(arcs.matrix, arcs.labels + 1, None)
    return arcs if symmetry == b"general" else as_edges(arcs)
