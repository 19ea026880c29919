"""Formats that are known and not read, each refused by name with a way to convert it."""

import re
from typing import NamedTuple

from dsi.io.source import Source


class Refused(NamedTuple):
    name: str  # It follows "it is" in the message.
    signature: bytes  # A pattern that matches at the start of the file.
    mend: str
    suffixes: tuple[str, ...] = ()


def _by_igraph(reader: str) -> str:
    return f"convert it with igraph.Graph.{reader}(path).write_graphml(new_path)"


_MAGIC_BYTES = 64  # A binary format is known by this much of the file.
_NO_SIGNATURE = rb"(?!)"  # This matches nothing.
_BY_GEPHI = "open it in Gephi, and export it as GraphML"
_UNPACK = "unpack it first"

_BINARY = [
    Refused("an old Excel workbook (.xls)", rb"\xd0\xcf\x11\xe0", "save it as .xlsx or CSV"),
    Refused("a graph-tool file", rb"\xe2\x9b\xbe gt", "save it there with g.save('graph.graphml')"),
    Refused("a Python pickle", rb"\x80[\x02-\x05]", "if you trust it, load it and use dsi.Graph"),
    Refused("an HDF5 file", rb"\x89HDF", "load its matrix with h5py or anndata, and use dsi.Graph"),
    Refused("R data", rb"(RD[XA]\d\n)?[XA]\n\0\0\0[\x02\x03]", "write it there with write.csv"),
    Refused("an SQLite database", rb"SQLite format 3\0", "export the table of arcs as CSV"),
    Refused(
        "a Feather file of version 1", rb"FEA1.{0,4}\0", "write it again with a recent pyarrow"
    ),
    Refused("a PDF document or a picture", rb"%PDF-|\x89PNG|\xff\xd8\xff", "pass the data itself"),
    Refused("compressed with Zstandard", rb"\x28\xb5\x2f\xfd", _UNPACK),
    Refused("a 7-Zip or RAR archive", rb"7z\xbc\xaf|Rar!\x1a", _UNPACK),
]
_TEXT = [
    Refused(
        "in Graphviz's DOT language",
        rb'(?is)(\s|//[^\n]*|#[^\n]*|/\*.*?\*/)*+(strict\s+)?(di)?graph\b\s*("[^"]*"|[\w.]+)?\s*\{',
        "convert it with Graphviz's gv2gml",
        ("dot", "gv"),
    ),
    Refused(
        "a UCINET DL file",
        rb"(?i)\s*dl[\s,]+(n|nr|nc|nm|format)\s*[=\s]\s*(\d|full|edge|node)",
        _by_igraph("Read_DL"),
        ("dl",),
    ),
    Refused("an LGL file", _NO_SIGNATURE, _by_igraph("Read_Lgl"), ("lgl",)),
    Refused(
        "in graph6 or sparse6",
        rb">>(di)?(graph|sparse)6<<",
        "load it with networkx.read_graph6 or read_sparse6, and use dsi.Graph",
        ("g6", "s6", "d6"),
    ),
    Refused("a LEDA graph", rb"(\s|#[^\n]*)*+LEDA\.GRAPH", "load it with networkx.read_leda"),
    Refused("a GUESS GDF file", rb"(?i)\s*nodedef>", _BY_GEPHI),
    Refused("a Tulip file", rb'\s*\(tlp\s+"', _BY_GEPHI),
    Refused("a NetDraw VNA file", rb"(?i)\s*\*(node|tie) data", _BY_GEPHI),
    Refused("in the Trivial Graph Format", _NO_SIGNATURE, "keep the lines below its '#'", ("tgf",)),
    Refused(
        "a Harwell-Boeing matrix",
        rb"[^\n]*\n[ \d]+\n[RPCIrpci][SUHZRsuhzr][AEae] +\d+ +\d+ +\d+",
        "convert it with scipy.io.hb_read and mmwrite",
    ),
    Refused("a Git LFS pointer", rb"version https://git-lfs", "fetch the file with git lfs pull"),
    Refused("a web page", rb"(?i)\s*<(!doctype html|html\b)", "download the raw file"),
    Refused(
        "XML, but neither GraphML nor GEXF",
        rb"\s*<(\?xml|!--|!DOCTYPE|[\w:]+\s+[\w:]+\s*=)",
        "export it as one of those",
    ),
]


def refuse_binary(source: Source) -> None:
    start = source.data[:_MAGIC_BYTES]
    for format in _BINARY:
        if re.match(format.signature, start):
            raise _refusal(format)


def refuse_text(source: Source) -> None:
    suffix = "lgl" if _looks_like_lgl(source.head) else source.suffix
    for format in _TEXT:
        if re.match(format.signature, source.head) or suffix in format.suffixes:
            raise _refusal(format)


def _refusal(format: Refused) -> ValueError:
    return ValueError(f"it is {format.name}, which dsi does not read; {format.mend}")


def _looks_like_lgl(head: bytes) -> bool:
    """LGL has lines "# node", each followed by that node's neighbours with or without a weight."""
    whole_lines = head.splitlines()[:-1]
    lines = [line.split() for line in whole_lines if line.strip()]
    nodes = {words[1] for words in lines if len(words) == 2 and words[0] == b"#"}
    if len(nodes) < 2 or lines[0][0] != b"#" or any(len(words) > 2 for words in lines):
        return False

    # An edge list with short comments has neither lone words nor nodes that its comments name.
    has_lone_word = any(len(words) == 1 and words[0] != b"#" for words in lines)
    return has_lone_word or any(words[0] in nodes for words in lines)
