"""Reading graph files (docs/formats.md)."""

import os
from collections.abc import Callable, Hashable

from dsi._model.checks import check_choice, check_flag, check_number
from dsi.graph import Graph
from dsi.hypergraph import Hypergraph
from dsi.io.archives import unpack
from dsi.io.formats import FORMATS, recognise
from dsi.io.objects.hyperedges import Hyperedges
from dsi.io.options import Options
from dsi.io.source import Source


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
    delimiter: str | None = None,
    callback: Callable[[float, list[str]], object] | None = None,
) -> Graph | Hypergraph:
    """Read a graph or a hypergraph from a file, which may be compressed, or from "-".

    Where a file is ambiguous, a warning says what was assumed and names the option that settles it.

    Parameters
    ----------
    format
        One of `dsi.io.FORMATS`. By default the contents and the name decide.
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
    delimiter
        What separates the cells of a table; a space stands for any white space. By default the
        contents decide.
    callback
        Called as the work goes on with the share that is done, from 0 to 1, and notes on how the
        file is being read. The last call has the share 1 and all the notes.

    Raises
    ------
    ValueError
        With the line and the cause, for a file that cannot be read or that exceeds a limit.
    OSError
        If the file cannot be opened.
    """
    delimiter = "\t" if delimiter in ("\\t", "tab") else delimiter
    options = Options(
        directed, source, target, weight, header, missing, decimal, encoding, delimiter
    )
    _check(options, format)
    file = Source.open(path, options)
    file.callback = callback
    try:
        graph = _read(file, format)
    except (ValueError, TypeError) as error:
        name = "standard input" if path == "-" else os.fspath(path)
        raise ValueError(f"{name}: {error}") from None
    if callback is not None:
        callback(1.0, list(dict.fromkeys(file.notes)))
    return graph


def _check(options: Options, format: str | None) -> None:
    check_flag("directed", options.directed)
    check_flag("header", options.header)
    if format is not None:
        check_choice("format", format, FORMATS)
    if options.decimal is not None:
        check_choice("decimal", options.decimal, (".", ","))
    if options.missing is not None:
        check_number("missing", options.missing, 0)
    delimiter = options.delimiter
    if delimiter is not None and not (
        isinstance(delimiter, str) and delimiter and not {*delimiter} & {*'"\r\n\0'}
    ):
        raise ValueError(f"delimiter must be text without quotes or line ends, not {delimiter!r}")


def _read(file: Source, name: str | None) -> Graph | Hypergraph:
    options = file.options
    unpack(file)
    format = FORMATS[name] if name else recognise(file)
    file.notes.insert(0, f"format {format.name}")
    if options.names_ends and not format.is_table:
        raise ValueError(f"source= and target= are for edge lists, and this is {format.name}")
    found = format.read(file)
    file.release()
    if not isinstance(found, Hyperedges):
        return Graph(found, directed=options.directed)
    if options.directed and found.heads is None:
        raise ValueError("its hyperedges have no direction; leave out directed=True")
    return Hypergraph(found)
