"""The formats: how each is recognised, and its reader."""

import re
from collections.abc import Callable
from typing import NamedTuple

from dsi._model.checks import warn
from dsi.io.arcs import Arcs
from dsi.io.formats import adjlist, arrow, edgelist, hyperedges, metis, numpy_files, refused
from dsi.io.formats.dimacs import read_dimacs
from dsi.io.formats.excel import is_workbook, read_workbook
from dsi.io.formats.gexf import read_gexf
from dsi.io.formats.gml import read_gml
from dsi.io.formats.graphml import read_graphml
from dsi.io.formats.json_graphs import is_json, read_hif, read_json
from dsi.io.formats.matlab import read_mat
from dsi.io.formats.matrix import grid_of, read_matrix
from dsi.io.formats.matrix_market import read_matrix_market
from dsi.io.formats.pajek import read_pajek
from dsi.io.formats.tntp import read_tntp
from dsi.io.objects.hyperedges import Hyperedges
from dsi.io.options import AS_EDGE_LIST, UNDIRECTED
from dsi.io.parsing.delimited import Delimited
from dsi.io.source import Source
from dsi.io.tables.shape import is_matrix
from dsi.messages import Message, Option


class Format(NamedTuple):
    name: str
    read: Callable[[Source], Arcs | Hyperedges]
    suffixes: tuple[str, ...] = ()
    signature: bytes | None = None  # This pattern is searched for in the head of a text.
    magic: tuple[bytes, ...] = ()  # A binary file starts with one of these.
    is_table: bool = False  # Only tables take source= and target=.


def _xml(root: bytes) -> bytes:
    return rb"(?s)\A\s*(<.*)?<([\w.-]+:)?" + root + rb"[\s>/]"


SHAPES = ("matrix", "edgelist")
_JSON = rb'\A\s*(\{\s*"|\[\s*[\[{])'
FORMATS = {
    x.name: x
    for x in [
        Format("edgelist", edgelist.read_edge_list, ("edgelist",), is_table=True),
        Format("matrix", read_matrix, ("matrix",)),
        Format("adjlist", adjlist.read_adjacency_list),
        Format("sif", adjlist.read_sif, ("sif",)),
        Format("smat", edgelist.read_smat, ("smat",), is_table=True),
        Format("tntp", read_tntp, ("tntp",), rb"(?m)^\s*<END OF METADATA>"),
        Format("parquet", arrow.read_parquet, magic=(b"PAR1\x15",), is_table=True),
        Format("feather", arrow.read_feather, magic=(b"ARROW1\0", b"\xff" * 4), is_table=True),
        Format("xlsx", read_workbook, is_table=True),
        Format("mtx", read_matrix_market, ("mtx",), rb"(?i)\A\s*%%?MatrixMarket"),
        Format("npz", numpy_files.read_npz, ("npz",), magic=(b"PK\x03\x04",)),
        Format("npy", numpy_files.read_npy, magic=(b"\x93NUMPY",)),
        Format("mat", read_mat, magic=(b"MATLAB",)),
        Format("graphml", read_graphml, ("graphml",), _xml(b"graphml")),
        Format("gexf", read_gexf, ("gexf",), _xml(b"gexf")),
        Format("hif", read_hif, ("hif",), rb'(?s)\A\s*\{.*"(incidences|network-type)"\s*:'),
        Format("json", read_json, ("json", "cyjs", "jsonl"), _JSON, is_table=True),
        Format("pajek", read_pajek, ("pajek",), rb"(?im)^[ \t]*\*vertices\s+\d"),
        Format(
            "gml", read_gml, ("gml",), rb'(?m)(^|\A[^\n\[]*["\d][ \t])[ \t]*graph\s*\[(?![^\]\n]*=)'
        ),
        Format("metis", metis.read_metis, ("graph", "metis")),
        Format(
            "dimacs",
            read_dimacs,
            ("dimacs",),
            rb"(?m)\A(\s*c[^\n]*\n)*+\s*p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+\s",
        ),
        Format("hmetis", metis.read_hmetis, ("hgr", "hmetis")),
        Format("hyperedges", hyperedges.read_lines),
        Format("members", hyperedges.read_members, is_table=True),
    ]
}


def choose(source: Source, name: str | None) -> Format:
    """A shape of table may be named for any file that holds one, and not only for text."""
    if name is None:
        return _recognise(source)
    if name in SHAPES:
        if (binary := _binary_format(source)) and (binary.is_table or name == "matrix"):
            return binary
        if re.match(_JSON, source.head) and is_json(source):
            return FORMATS["json"]
    return FORMATS[name]


def _binary_format(source: Source) -> Format | None:
    if is_workbook(source.data):
        return FORMATS["xlsx"]
    return next((x for x in FORMATS.values() if source.data.startswith(x.magic)), None)


def _recognise(source: Source) -> Format:
    """By the contents, then by the name, and last by the shape of a table."""
    if binary := _binary_format(source):
        return binary
    refused.refuse_binary(source)
    if source.options.delimiter is None:
        is_dot = re.search(rb"(?m)^\s*(strict\s+)?(di)?graph\b[^\n\[]*\{", source.head)
        for format in FORMATS.values():
            if format.signature and not is_dot and re.search(format.signature, source.head):
                return format
        refused.refuse_text(source)
    for format in FORMATS.values():
        if source.suffix in format.suffixes:
            return format
    return FORMATS[_shape_of(Delimited(source))]


def _shape_of(text: Delimited) -> str:
    if not adjlist.says_it_is_lists(text):
        if not edgelist.has_banner(text) and is_matrix(grid_of(text), text.source.options):
            return "matrix"
        if not adjlist.looks_like_lists(text):
            return "edgelist"
        if metis.looks_like_metis(text.source):
            return "metis"
    warn(
        Message(
            "it is read as an adjacency list, with arcs from the first node of a line to "
            "the others; pass {} to confirm (with {} for edges), {} if each line is a "
            "hyperedge, or {}",
            Option("format", "adjlist"),
            UNDIRECTED,
            Option("format", "hyperedges"),
            AS_EDGE_LIST,
        )
    )
    return "adjlist"
