"""Reading graph files (docs/formats.md)."""

import os
import re
from collections.abc import Callable, Hashable
from dataclasses import replace

from dsi._arcs import Arcs
from dsi._checks import check_choice, check_flag, check_number
from dsi.graph import Graph
from dsi.hypergraph import Hypergraph
from dsi.io import adjacency, edgelist, markup, matrices, numbered, pajek
from dsi.io.source import Options, Source
from dsi.io.table import Table

__all__ = ["read_graph"]

_READERS: dict[str, Callable[[Source], Arcs | Hypergraph]] = {
    "edgelist": lambda source: edgelist.read_edges(Table(source)),
    "matrix": lambda source: adjacency.read_matrix(Table(source)),
    "smat": lambda source: edgelist.read_edges(Table(source), smat=True),
    "mtx": matrices.read_matrix_market,
    "npz": matrices.read_npz,
    "mat": matrices.read_mat,
    "metis": numbered.read_metis,
    "dimacs": numbered.read_dimacs,
    "pajek": pajek.read_pajek,
    "gml": markup.read_gml,
    "graphml": markup.read_graphml,
    "gexf": markup.read_gexf,
    "hmetis": numbered.read_hmetis,
    "hif": markup.read_hif,
}
_SUFFIXES = {"graph": "metis", "hgr": "hmetis", "json": "hif"}
_SIGNATURES = {
    "mtx": rb"(?i)\A\s*%%MatrixMarket",
    "graphml": rb"(?s)\A\s*(<.*)?<graphml",
    "gexf": rb"(?s)\A\s*(<.*)?<gexf",
    "hif": rb'\A\s*\{\s*"',
    "pajek": rb"(?im)^[ \t]*\*vertices\s+\d",
    "gml": rb"(?m)^[ \t]*graph\s*\[",
    "dimacs": rb"(?m)\A(\s*c[^\n]*\n)*+\s*p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+\s",
}


def read_graph(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    directed: bool | None = None,
    source: Hashable = None,
    target: Hashable = None,
    weight: Hashable = None,
    header: bool | None = None,
    missing: float | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Graph | Hypergraph:
    """Read a graph or a hypergraph from a file, which may be compressed, or from "-".

    Where a file is ambiguous, a warning says what was assumed and names the option that settles it.

    Parameters
    ----------
    format
        "edgelist", "matrix", "smat", "mtx", "npz", "mat", "metis", "dimacs", "pajek", "gml",
        "graphml", "gexf", "hmetis" or "hif". By default the contents and the name decide.
    directed
        By default what the file says, and otherwise True.
    source, target
        The columns of an edge list, by name or by number from 0.
    weight
        The column, attribute or variable that holds the weights. False ignores them.
    header
        Whether the first row of a table is not data.
    missing
        The weight of a cell that is empty or says NA.
    decimal
        The decimal mark: "." or ",".
    encoding
        By default UTF-8, or what the file marks.

    Raises
    ------
    ValueError
        With the line and the cause, for a file that cannot be read or that exceeds a limit.
    OSError
        If the file cannot be opened.
    """
    options = Options(directed, source, target, weight, header, missing, decimal, encoding)
    return _read(path, format, options)[0]


def _read(
    path: str | os.PathLike[str], format: str | None, options: Options
) -> tuple[Graph | Hypergraph, list[str]]:
    """The graph, and notes on how it was read."""
    check_flag("directed", options.directed)
    check_flag("header", options.header)
    if format is not None:
        check_choice("format", format, _READERS)
    if options.decimal is not None:
        check_choice("decimal", options.decimal, (".", ","))
    if options.missing is not None:
        check_number("missing", options.missing, 0)
    source = Source.open(path, options)
    try:
        source.unpack()
        format = format or _detect(source)
        if format not in ("edgelist", "smat") and (options.source, options.target) != (None, None):
            raise ValueError(f"source= and target= are for edge lists, and this is {format}")
        found = _READERS[format](source)
        notes = [f"format {format}", *dict.fromkeys(source.notes)]
        if isinstance(found, Hypergraph):
            if options.directed and not found.directed:
                raise ValueError("its hyperedges have no direction; leave out directed=True")
            return found, notes
        if options.weight is False and found.directed is None:
            found = replace(found, matrix=found.matrix.sign())
        return Graph(found, directed=options.directed), notes
    except (ValueError, TypeError) as error:
        raise ValueError(
            f"{'standard input' if path == '-' else os.fspath(path)}: {error}"
        ) from None


def _detect(source: Source) -> str:
    suffix = os.path.splitext(source.name)[1][1:].lower()
    if source.data.startswith(b"PK\x03\x04"):
        return "npz"
    if source.data.startswith(b"MATLAB"):
        return "mat"
    head = source.utf8[:65536]
    for format, signature in _SIGNATURES.items():
        if re.search(signature, head):
            return format
    if (format := _SUFFIXES.get(suffix, suffix)) in _READERS and format != "mat":
        return format
    return "matrix" if adjacency.looks_square(Table(source)) else "edgelist"
