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
from dsi.io.formats.json_graphs import is_json, read_hif, read_json, read_json_hyperedges
from dsi.io.formats.matlab import read_mat
from dsi.io.formats.matrix import read_matrix, text_grid
from dsi.io.formats.matrix_market import read_matrix_market
from dsi.io.formats.pajek import read_pajek
from dsi.io.formats.tntp import read_tntp
from dsi.io.objects.hyperedges import Hyperedges
from dsi.io.options import AS_EDGE_LIST, AS_HYPEREDGES, UNDIRECTED
from dsi.io.parsing.delimited import Delimited
from dsi.io.source import Source
from dsi.io.tables.shape import is_matrix
from dsi.messages import Message, Option


class Format(NamedTuple):
    name: str
    read: Callable[[Source], Arcs | Hyperedges]
    suffixes: tuple[str, ...] = ()
    signature: bytes | None = None  # A pattern that occurs near the start of a text.
    magic: tuple[bytes, ...] = ()  # A binary file starts with one of these.
    is_table: bool = False  # Only in a table can the user choose the columns of the ends.


def _xml_signature(root: bytes) -> bytes:
    """A pattern for this root element, in any namespace and after any prologue."""
    return rb"(?s)\A\s*(<.*)?<([\w.-]+:)?" + root + rb"[\s>/]"


_DIMACS = (
    rb"(?m)\A(\s*c[^\n]*\n)*+\s*p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+\s"  # Comments, then "p sp 3 4".
)
_DOT = rb"(?m)^\s*(strict\s+)?(di)?graph\b[^\n\[]*\{"
# "graph [" at the start of a line or after a first value, but not "graph [key=value]" as in DOT.
_GML = rb'(?m)(^|\A[^\n\[]*["\d][ \t])[ \t]*graph\s*\[(?![^\]\n]*=)'
_HIF = rb'(?s)\A\s*\{.*"(incidences|network-type)"\s*:'
_JSON = rb'\A\s*(\{\s*"|\[\s*[\[{])'
_MATRIX_MARKET = rb"(?i)\A\s*%%?MatrixMarket"
_PAJEK = rb"(?im)^[ \t]*\*vertices\s+\d"
_TNTP = rb"(?m)^\s*<END OF METADATA>"

# Signatures are tried in this order, so HIF has to come before other JSON.
_ALL_FORMATS = [
    Format("edgelist", edgelist.read_edge_list, ("edgelist",), is_table=True),
    Format("matrix", read_matrix, ("matrix",)),
    Format("adjlist", adjlist.read_adjacency_list),
    Format("sif", adjlist.read_sif, ("sif",)),
    Format("smat", edgelist.read_smat, ("smat",), is_table=True),
    Format("tntp", read_tntp, ("tntp",), _TNTP),
    Format("parquet", arrow.read_parquet, magic=(b"PAR1\x15",), is_table=True),
    Format("feather", arrow.read_feather, magic=(b"ARROW1\0", b"\xff" * 4), is_table=True),
    Format("xlsx", read_workbook, is_table=True),
    Format("mtx", read_matrix_market, ("mtx",), _MATRIX_MARKET),
    Format("npz", numpy_files.read_npz, ("npz",), magic=(b"PK\x03\x04",)),
    Format("npy", numpy_files.read_npy, magic=(b"\x93NUMPY",)),
    Format("mat", read_mat, magic=(b"MATLAB",)),
    Format("graphml", read_graphml, ("graphml",), _xml_signature(b"graphml")),
    Format("gexf", read_gexf, ("gexf",), _xml_signature(b"gexf")),
    Format("hif", read_hif, ("hif",), _HIF),
    Format("json", read_json, ("json", "cyjs", "jsonl"), _JSON, is_table=True),
    Format("pajek", read_pajek, ("pajek",), _PAJEK),
    Format("gml", read_gml, ("gml",), _GML),
    Format("metis", metis.read_metis, ("graph", "metis")),
    Format("dimacs", read_dimacs, ("dimacs",), _DIMACS),
    Format("hmetis", metis.read_hmetis, ("hgr", "hmetis")),
    Format("hyperedges", hyperedges.read_lines),
    Format("incidence", hyperedges.read_incidence),
    Format("members", hyperedges.read_members, is_table=True),
]
FORMATS = {format.name: format for format in _ALL_FORMATS}
SHAPES = ("matrix", "edgelist")  # These two also name the shape of a table inside another format.


def choose(source: Source, name: str | None) -> Format:
    """The format that reads the file, given the name that the user asked for, if any."""
    if name is None:
        return _recognise(source)
    if name == "hyperedges" and re.match(_JSON, source.head) and is_json(source):
        return Format(name, read_json_hyperedges)
    if name in SHAPES:
        # A workbook, for one, keeps its own reader, which finds the shape among the options.
        binary = _binary_format(source)
        if binary is not None and (binary.is_table or name == "matrix"):
            return binary
        if re.match(_JSON, source.head) and is_json(source):
            return FORMATS["json"]
    return FORMATS[name]


def _recognise(source: Source) -> Format:
    """Go by the contents, then by the name, and last by the shape of the table."""
    format = _binary_format(source)
    if format is not None:
        return format
    refused.refuse_binary(source)

    if source.options.delimiter is None:  # Whoever gives a delimiter has a table.
        format = _format_by_signature(source)
        if format is not None:
            return format
        refused.refuse_text(source)

    for format in FORMATS.values():
        if source.suffix in format.suffixes:
            return format
    return _format_of_table(Delimited(source))


def _binary_format(source: Source) -> Format | None:
    if is_workbook(source.data):
        return FORMATS["xlsx"]
    for format in FORMATS.values():
        if source.data.startswith(format.magic):
            return format
    return None


def _format_by_signature(source: Source) -> Format | None:
    if re.search(_DOT, source.head):  # Graphviz's language is not read, and can look like GML.
        return None
    for format in FORMATS.values():
        if format.signature is not None and re.search(format.signature, source.head):
            return format
    return None


def _format_of_table(text: Delimited) -> Format:
    if adjlist.says_it_is_lists(text):
        return _guessed_adjacency_list()
    if not edgelist.has_banner(text) and is_matrix(text_grid(text), text.source.options):
        return FORMATS["matrix"]
    if not adjlist.looks_like_lists(text):
        return FORMATS["edgelist"]
    if metis.looks_like_metis(text.source):
        return FORMATS["metis"]
    return _guessed_adjacency_list()


def _guessed_adjacency_list() -> Format:
    warn(
        Message(
            "it is read as an adjacency list, with arcs from the first node of a line to the "
            "others; pass {} to confirm (with {} for edges), {} if each line is a hyperedge, {} if "
            "each column is, or {}",
            Option("format", "adjlist"),
            UNDIRECTED,
            AS_HYPEREDGES,
            Option("format", "incidence"),
            AS_EDGE_LIST,
        )
    )
    return FORMATS["adjlist"]
