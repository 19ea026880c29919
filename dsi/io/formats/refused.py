"""Formats that are known and not read, each refused by name with a way to convert it."""

import re
from typing import NamedTuple

from dsi.io.source import Source


class Unread(NamedTuple):
    name: str
    signature: bytes
    mend: str
    suffixes: tuple[str, ...] = ()


def _by_igraph(reader: str) -> str:
    return f"convert it with igraph.Graph.{reader}(path).write_graphml(new_path)"


_BY_GEPHI = "open it in Gephi, and export it as GraphML"
_UNPACK = "unpack it first"
_BINARY = [
    Unread("an old Excel workbook (.xls)", rb"\xd0\xcf\x11\xe0", "save it as .xlsx or CSV"),
    Unread("a graph-tool file", rb"\xe2\x9b\xbe gt", "save it there with g.save('graph.graphml')"),
    Unread("a Python pickle", rb"\x80[\x02-\x05]", "if you trust it, load it and use dsi.Graph"),
    Unread("an HDF5 file", rb"\x89HDF", "load its matrix with h5py or anndata, and use dsi.Graph"),
    Unread("R data", rb"(RD[XA]\d\n)?[XA]\n\0\0\0[\x02\x03]", "write it there with write.csv"),
    Unread("an SQLite database", rb"SQLite format 3\0", "export the table of arcs as CSV"),
    Unread("a Feather file of version 1", rb"FEA1.{0,4}\0", "write it again with a recent pyarrow"),
    Unread("a PDF document or a picture", rb"%PDF-|\x89PNG|\xff\xd8\xff", "pass the data itself"),
    Unread("compressed with Zstandard", rb"\x28\xb5\x2f\xfd", _UNPACK),
    Unread("a 7-Zip or RAR archive", rb"7z\xbc\xaf|Rar!\x1a", _UNPACK),
]
_TEXT = [
    Unread(
        "in Graphviz's DOT language",
        rb'(?is)(\s|//[^\n]*|#[^\n]*|/\*.*?\*/)*+(strict\s+)?(di)?graph\b\s*("[^"]*"|[\w.]+)?\s*\{',
        "convert it with Graphviz's gv2gml",
        ("dot", "gv"),
    ),
    Unread(
        "a UCINET DL file",
        rb"(?i)\s*dl[\s,]+(n|nr|nc|nm|format)\s*[=\s]\s*(\d|full|edge|node)",
        _by_igraph("Read_DL"),
        ("dl",),
    ),
    Unread("an LGL file", rb"(?!)", _by_igraph("Read_Lgl"), ("lgl",)),
    Unread(
        "in graph6 or sparse6",
        rb">>(di)?(graph|sparse)6<<",
        "load it with networkx.read_graph6 or read_sparse6, and use dsi.Graph",
        ("g6", "s6", "d6"),
    ),
    Unread("a LEDA graph", rb"(\s|#[^\n]*)*+LEDA\.GRAPH", "load it with networkx.read_leda"),
    Unread("a GUESS GDF file", rb"(?i)\s*nodedef>", _BY_GEPHI),
    Unread("a Tulip file", rb'\s*\(tlp\s+"', _BY_GEPHI),
    Unread("a NetDraw VNA file", rb"(?i)\s*\*(node|tie) data", _BY_GEPHI),
    Unread("in the Trivial Graph Format", rb"(?!)", "keep the lines below its '#'", ("tgf",)),
    Unread(
        "a Harwell-Boeing matrix",
        rb"[^\n]*\n[ \d]+\n[RPCIrpci][SUHZRsuhzr][AEae] +\d+ +\d+ +\d+",
        "convert it with scipy.io.hb_read and mmwrite",
    ),
    Unread("a Git LFS pointer", rb"version https://git-lfs", "fetch the file with git lfs pull"),
    Unread("a web page", rb"(?i)\s*<(!doctype html|html\b)", "download the raw file"),
    Unread(
        "XML, but neither GraphML nor GEXF",
        rb"\s*<(\?xml|!--|!DOCTYPE|[\w:]+\s+[\w:]+\s*=)",
        "export it as one of those",
    ),
]


def refuse_binary(source: Source) -> None:
    for kind in _BINARY:
        if re.match(kind.signature, source.data[:64]):
            raise _refusal(kind)


def refuse_text(source: Source) -> None:
    suffix = "lgl" if _looks_like_lgl(source.head) else source.suffix
    for kind in _TEXT:
        if re.match(kind.signature, source.head) or suffix in kind.suffixes:
            raise _refusal(kind)


def _refusal(kind: Unread) -> ValueError:
    return ValueError(f"it is {kind.name}, which dsi does not read; {kind.mend}")


def _looks_like_lgl(head: bytes) -> bool:
    """Lines "# node", each followed by its neighbours with or without a weight."""
    lines = [line.split() for line in head.splitlines()[:-1] if line.strip()]
    owners = {words[1] for words in lines if len(words) == 2 and words[0] == b"#"}
    if len(owners) < 2 or lines[0][0] != b"#" or any(len(words) > 2 for words in lines):
        return False
    return any(words[0] in owners or (len(words) == 1 and words != [b"#"]) for words in lines)
