"""Reading graph files (docs/formats.md)."""

import os
from collections.abc import Callable, Hashable
from dataclasses import replace

from dsi._model.checks import check_choice, check_flag, check_number
from dsi.graph import Graph
from dsi.hypergraph import Hypergraph
from dsi.io.archives import unpack
from dsi.io.formats import FORMATS, SHAPES, choose
from dsi.io.objects.hyperedges import Hyperedges
from dsi.io.options import Options
from dsi.io.source import Source
from dsi.messages import Message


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
    skip_blank: bool = False,
    markov: bool = False,
    closed_class: bool = False,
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
        The columns of an edge list, by name or by number from 0. In a table of members, they are
        the hyperedges and their nodes.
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
    skip_blank
        Whether to leave out the rows of a table that lack a source or a target.
    markov, closed_class
        With `markov`, the file holds a chain or a rate matrix, as for `Graph.from_markov`.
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
    shape = format if format in SHAPES else None
    options = replace(options, skip_blank=skip_blank, markov=markov, shape=shape)
    _check(options, format)
    if closed_class and not markov:
        raise ValueError("closed_class=True is for chains; pass markov=True too")
    if markov and directed is None:
        options.directed = True
    file = Source.open(path, options)
    file.callback = callback
    try:
        graph = _read(file, format, closed_class)
    except (ValueError, TypeError) as error:
        name = "standard input" if path == "-" else os.fspath(path)
        raise ValueError(Message("{}: {}", name, error)) from None
    if callback is not None:
        callback(1.0, list(dict.fromkeys(file.notes)))
    return graph


def _check(options: Options, format: str | None) -> None:
    for name in ("directed", "header", "skip_blank", "markov"):
        check_flag(name, getattr(options, name))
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


def _read(file: Source, name: str | None, closed_class: bool) -> Graph | Hypergraph:
    options = file.options
    unpack(file)
    format = choose(file, name)
    file.notes.insert(0, f"format {format.name}")
    if options.names_ends and not format.is_table:
        raise ValueError(f"source= and target= are for edge lists, and this is {format.name}")
    found = format.read(file)
    file.release()
    if not isinstance(found, Hyperedges):
        if not options.markov:
            return Graph(found, directed=options.directed)
        file.notes.append("a Markov chain")
        steps = found if options.directed else Graph(found, directed=False)
        return Graph.from_markov(steps, closed_class=closed_class)
    if options.markov:
        raise ValueError("a hypergraph is no Markov chain; leave out markov=True")
    if options.directed and found.heads is None:
        raise ValueError("its hyperedges have no direction; leave out directed=True")
    return Hypergraph(found)
