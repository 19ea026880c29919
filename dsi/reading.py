"""Reading graph files (docs/formats.md)."""

import os
from collections.abc import Callable, Hashable
from typing import Any, Literal, overload

from dsi._model.checks import check_choice, check_flag, check_number
from dsi.graph import Graph
from dsi.hypergraph import Hypergraph
from dsi.io.archives import unpack
from dsi.io.chains import Kept, states_kept
from dsi.io.formats import FORMATS, SHAPES, choose
from dsi.io.objects.hyperedges import Hyperedges
from dsi.io.options import Options
from dsi.io.source import Source
from dsi.messages import Message, Option

_NOT_IN_DELIMITERS = '"\r\n\0'


@overload
def read_graph(
    path: str | os.PathLike[str],
    *,
    format: Literal["hif", "hmetis", "hyperedges", "incidence", "members"],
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
    largest_component: bool = False,
    callback: Callable[[float, list[str]], object] | None = None,
) -> Hypergraph: ...


# Otherwise the file decides, and it nearly always holds a Graph. With `Graph | Hypergraph`, every
# caller would need an isinstance test before `.subgraph`. `Graph | Any` is typeshed's way to check
# the result as a Graph, and still allow code that tests for a Hypergraph.
@overload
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
    largest_component: bool = False,
    callback: Callable[[float, list[str]], object] | None = None,
) -> Graph | Any: ...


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
    largest_component: bool = False,
    callback: Callable[[float, list[str]], object] | None = None,
) -> Graph | Hypergraph:
    """Read a graph or a hypergraph from a file.

    Parameters
    ----------
    path : str or os.PathLike
        The file, or "-" for standard input. It may be compressed with gzip, bzip2 or xz, or be a
        zip or tar archive that holds one graph.
    format : str, optional
        One of `dsi.io.FORMATS`. By default the contents decide, and then the name.
    directed : bool, optional
        Whether the file holds arcs or edges. By default it is what the file says, or else True.
    source : str or int, optional
        The column of the nodes that the arcs leave, by name or by number from 0. In a table of
        members, it is the column of hyperedges. By default the names and the contents decide.
    target : str or int, optional
        The column of the nodes that the arcs enter, or of the members of the hyperedges.
    weight : str, int or bool, optional
        The column, attribute or variable that holds the weights. False ignores them. By default
        they are looked for.
    header : bool, optional
        Whether the first row of a table is not data. By default the contents decide.
    missing : float, optional
        The weight of a cell that is empty or says NA. By default a list of arcs with such a cell
        is refused, and a matrix takes 0, with a warning.
    decimal : {".", ","}, optional
        The decimal mark. By default the contents decide.
    encoding : str, optional
        The encoding of a text. By default it is what the file marks, or else UTF-8.
    delimiter : str, optional
        What separates the cells of a table. A space stands for any white space, and "tab" for a
        tab. By default the contents decide.
    skip_blank : bool, default False
        Whether to leave out the rows of a table that lack a source or a target.
    markov : bool, default False
        Whether the file holds a Markov chain or a rate matrix, as for `Graph.from_markov`.
    closed_class : bool, default False
        As for `Graph.from_markov`. It needs ``markov=True``.
    largest_component : bool, default False
        As for `Graph.from_markov`. It needs ``markov=True``.
    callback : callable, optional
        Called as ``callback(share, notes)`` while the work goes on, with the share that is done,
        from 0 to 1, and a list of notes on how the file is being read. The last call has the share
        1 and all the notes.

    Returns
    -------
    Graph or Hypergraph
        The formats "hif", "hmetis", "hyperedges", "incidence" and "members" give a `Hypergraph`,
        and so does JSON with a list named "hyperedges".

    Raises
    ------
    ValueError
        For a file that cannot be read or that exceeds a limit. The message gives the cause, and
        the line where there is one.
    OSError
        If the file cannot be opened.
    ImportError
        If the format needs the extra ``arrow`` or ``excel``, and that is not installed.

    Warns
    -----
    InputWarning
        If the file is ambiguous, or a part of it is left out. The warning says what was assumed,
        and names the option that settles it.

    Examples
    --------
    >>> import dsi
    >>> with open("trips.csv", "w") as file:
    ...     print("from,to,riders", file=file)
    ...     print("Quay,Park,30", file=file)
    ...     print("Park,Quay,4", file=file)
    >>> graph = dsi.read_graph("trips.csv", weight="riders")
    >>> graph.labels.tolist(), graph.n_arcs
    (['Quay', 'Park'], 2)
    """
    if delimiter in ("\\t", "tab"):
        delimiter = "\t"
    options = Options(
        directed=directed,
        source=source,
        target=target,
        weight=weight,
        header=header,
        missing=missing,
        decimal=decimal,
        encoding=encoding,
        delimiter=delimiter,
        skip_blank=skip_blank,
        markov=markov,
        shape=format if format in SHAPES else None,
    )
    kept = states_kept(closed_class, largest_component)
    _check_options(options, format, kept)
    if markov and directed is None:
        options.directed = True

    file = Source.open(path, options)
    file.callback = callback
    try:
        graph = _read(file, format, kept)
    except (ValueError, TypeError) as error:
        name = "standard input" if path == "-" else os.fspath(path)
        raise ValueError(Message("{}: {}", name, error)) from None

    if callback is not None:
        distinct_notes = list(dict.fromkeys(file.notes))
        callback(1.0, distinct_notes)
    return graph


def _check_options(options: Options, format: str | None, kept: Kept) -> None:
    check_flag("directed", options.directed)
    check_flag("header", options.header)
    check_flag("skip_blank", options.skip_blank)
    check_flag("markov", options.markov)
    if format is not None:
        check_choice("format", format, FORMATS)
    if options.decimal is not None:
        check_choice("decimal", options.decimal, (".", ","))
    if options.missing is not None:
        check_number("missing", options.missing, 0)
    if options.delimiter is not None and not _is_delimiter(options.delimiter):
        raise ValueError(
            Message(
                "{} must be text without quotes or line ends, not {!r}",
                Option("delimiter"),
                options.delimiter,
            )
        )
    if kept is not None and not options.markov:
        raise ValueError(
            Message(
                "{} is for chains; pass {} too",
                Option(kept, True),
                Option("markov", True),
            )
        )


def _is_delimiter(text: object) -> bool:
    return isinstance(text, str) and text != "" and set(text).isdisjoint(_NOT_IN_DELIMITERS)


def _read(file: Source, format_name: str | None, kept: Kept) -> Graph | Hypergraph:
    options = file.options
    unpack(file)
    format = choose(file, format_name)
    file.notes.insert(0, f"format {format.name}")
    if options.names_ends and not format.is_table:
        raise ValueError(
            Message(
                "{} and {} are for edge lists, and this is {}",
                Option("source", text="source="),
                Option("target", text="target="),
                format.name,
            )
        )

    found = format.read(file)
    file.release()

    if isinstance(found, Hyperedges):
        return _as_hypergraph(found, options)
    if not options.markov:
        return Graph(found, directed=options.directed)
    file.notes.append("a Markov chain")
    steps = found if options.directed else Graph(found, directed=False)
    return Graph.from_markov(
        steps, closed_class=kept == "closed_class", largest_component=kept == "largest_component"
    )


def _as_hypergraph(edges: Hyperedges, options: Options) -> Hypergraph:
    if options.markov:
        raise ValueError(
            Message("a hypergraph is no Markov chain; leave out {}", Option("markov", True))
        )
    if options.directed and edges.heads is None:
        raise ValueError(
            Message("its hyperedges have no direction; leave out {}", Option("directed", True))
        )
    return Hypergraph(edges)
