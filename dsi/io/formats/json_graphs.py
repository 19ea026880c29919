"""JSON files, which may hold a hypergraph, a matrix, a table of arcs, or nodes and links."""

import json
from dataclasses import replace
from typing import Any

from dsi.io.arcs import Arcs
from dsi.io.formats.edgelist import read_edge_list
from dsi.io.formats.hif import from_hif
from dsi.io.formats.node_link import from_node_link
from dsi.io.formats.plain_json import as_known_form, listed_hyperedges
from dsi.io.objects.hyperedges import Hyperedges, from_collections
from dsi.io.options import AS_HYPEREDGES, FORMAT, SOURCE, TARGET, Options
from dsi.io.parsing.foreign import foreign_reader
from dsi.io.parsing.json_tables import is_list_of_rows, json_grid, json_rows, may_have_header
from dsi.io.source import Source
from dsi.io.tables.matrix import text_matrix_arcs
from dsi.io.tables.shape import is_matrix
from dsi.io.tables.weight_cells import is_entry
from dsi.messages import Message, Option


def is_json(source: Source) -> bool:
    try:
        _load(source)
    except ValueError:
        return False
    return True


def read_hif(source: Source) -> Hyperedges:
    document = _load(source)
    if not _is_hif(document):
        as_json = Option("format", "json")
        raise ValueError(
            Message("a HIF file needs a list named 'incidences'; pass {} for others", as_json)
        )
    return from_hif(document, source.options)


def read_json(source: Source) -> Arcs | Hyperedges:
    options = source.options
    document = _load(source)
    if _is_hif(document):
        return from_hif(document, options)

    hyperedges = listed_hyperedges(document, is_asked=False)
    if hyperedges is not None:
        return _from_listed(hyperedges, document, options)

    document = as_known_form(document, options)
    grid = json_grid(document, options)
    if grid is not None and is_matrix(grid, options):
        source.notes.append("an arc from each row to each column")
        options = replace(options, header=grid.header, decimal=options.decimal or ".")
        return text_matrix_arcs(list(json_rows(document)), lambda row: row + 1, options)
    if options.shape == "matrix":
        raise ValueError(
            Message("it holds no list of rows, and so no matrix; leave out {}", FORMAT)
        )

    if may_have_header(document, options) or (options.names_ends and is_list_of_rows(document)):
        table = source.with_rows(json_rows(document))
        if isinstance(document, dict):  # The split form of pandas always names its columns.
            table.options.header = True
        return read_edge_list(table)
    if options.guesses_weight and is_list_of_rows(document):
        _refuse_three_words(document)
    return from_node_link(document, source)


def _refuse_three_words(rows: list[list[Any]]) -> None:
    for row in rows:
        if len(row) == 3 and isinstance(row[2], str) and not is_entry(row[2]):
            raise ValueError(
                Message(
                    "the third item of {!r:.60} is no weight; pass {} if it is a hyperedge, or "
                    "choose the two ends with {} and {}, counting from 0",
                    row,
                    AS_HYPEREDGES,
                    SOURCE,
                    TARGET,
                )
            )


def read_json_hyperedges(source: Source) -> Hyperedges:
    document = _load(source)
    return _from_listed(listed_hyperedges(document, is_asked=True), document, source.options)


def _from_listed(hyperedges: Any, document: Any, options: Options) -> Hyperedges:
    """A list or a mapping of lists of nodes. The document may have their weights beside it."""
    members = hyperedges.values() if isinstance(hyperedges, dict) else hyperedges
    if not isinstance(hyperedges, list | dict) or not all(isinstance(x, list) for x in members):
        raise ValueError("each hyperedge must be a list of nodes; for more, write the HIF format")
    weights = None
    if hyperedges is not document and not options.ignores_weights:
        weights = document.get(options.weight if options.names_weight else "weights")
        if weights is None and options.names_weight:
            raise ValueError(f"it has no list named {options.weight!r}")
    return from_collections(hyperedges, weights)


def _load(source: Source) -> Any:
    """The document, or a list of them if the file has one on each line."""
    text = source.utf8
    with foreign_reader("JSON"):
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if not _is_whole_document(error.doc[: error.pos]):
                raise
            return [json.loads(line) for line in text.splitlines() if line.strip()]


def _is_whole_document(text: str) -> bool:
    try:
        json.loads(text)
    except json.JSONDecodeError:
        return False
    return True


def _is_hif(document: object) -> bool:
    return isinstance(document, dict) and "incidences" in document
