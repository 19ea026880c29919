"""A matrix or a list of arcs, however it is written, comes back whole or with a warning."""

import csv
import io
import json
import re
import warnings
from collections import Counter

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest
from files import arcs, saved

import dsi

SETTLING_ADVICE = re.compile(r"format='matrix'|for a matrix|header=")
NAMES = [
    ["Ash Row", "Elm-Way", "3 Oaks", "Yew", "Box"],
    ["start", "end", "cart", "pay", "help"],
    [*"abcde"],
    [0, 1, 2, 3, 4],
    [1, 2, 3, 4, 5],
    [205, 101, 330, 412, 77],
]


def random_entries(rng, n):
    kind = rng.choice(["counts", "ones", "chances", "reals"])
    values = rng.integers(1, 2 if kind == "ones" else 30, (n, n))
    values[rng.random((n, n)) >= 0.7] = 0
    if kind != "ones":  # A ring leaves no row empty.
        values[np.arange(n), np.roll(np.arange(n), 1)] += 1
    values[0, 1] = max(values[0, 1], 1)
    if rng.random() < 0.5:
        np.fill_diagonal(values, 0)
    if kind == "chances":
        return (values / values.sum(axis=1, keepdims=True)).round(3).tolist()
    return (values / 8 if kind == "reals" else values).tolist()


def matrices(rng, n):
    """The header or None, the rows, and the arcs that they mean."""
    entries = random_entries(rng, n)
    names = NAMES[rng.integers(len(NAMES))][:n]

    def meant(labels):
        cells = ((i, j) for i in range(n) for j in range(n) if entries[i][j])
        return {(str(labels[i]), str(labels[j])): entries[i][j] for i, j in cells}

    labelled = [[name, *row] for name, row in zip(names, entries, strict=True)]
    yield None, entries, meant(range(n))
    yield names, entries, meant(names)
    yield ["", *names], labelled, meant(names)
    yield ["state", *names], [labelled[k] for k in rng.permutation(n)], meant(names)
    yield [*names, "state"], [[*row[1:], row[0]] for row in labelled], meant(names)
    yield ["", "state", *names], [[k, *row] for k, row in enumerate(labelled)], meant(names)
    if isinstance(names[0], str):
        in_r = [re.sub(r"^(?=\d)", "X", re.sub(r"\W", ".", x)) for x in names]
        yield ["", *in_r], labelled, meant(names)
        yield ["", *names], [[k + 1, *row] for k, row in enumerate(entries)], meant(names)
        yield None, labelled, meant(names)
    else:
        yield ["", *map(float, names)], labelled, meant(names)
    if not np.diagonal(entries).any():
        marked = [[*row[: k + 1], "*", *row[k + 2 :]] for k, row in enumerate(labelled)]
        yield ["", *names], marked, meant(names)


def arc_lists(rng, count):
    names = NAMES[rng.integers(len(NAMES))]
    pairs = [[names[k] for k in rng.permutation(5)[:2]] for _ in range(count)]
    weights = rng.integers(1, 9, count) / rng.choice([1, 4])
    triples = [
        [*x, int(w) if w % 1 == 0 else w] for x, w in zip(pairs, weights.tolist(), strict=True)
    ]
    for rows in (pairs, triples):
        meant = Counter()
        for tail, head, *weight in rows:
            meant[str(tail), str(head)] += sum(weight) or 1
        for ends in (["source", "target"], ["u", "v"], ["boss", "worker"]):
            header = [*ends, "weight"][: len(rows[0])]
            yield header, rows, meant
            yield ["", *header], [[k, *row] for k, row in enumerate(rows)], meant
        if not isinstance(names[0], str):  # Words in a first row may always be a header.
            yield None, rows, meant


def with_header(header, rows):
    return [header, *rows] if header else rows


def as_text(delimiter):
    def write(header, rows):
        text = io.StringIO()
        csv.writer(text, delimiter=delimiter).writerows(with_header(header, rows))
        if delimiter == ";" and not header:
            return text.getvalue().replace(".", ",")
        return text.getvalue()

    return write


def as_workbook(header, rows):
    book = openpyxl.Workbook()
    for row in with_header(header, rows):
        book.active.append(row)
    return saved(book.save)


def as_pandas(header, rows):
    frame = pd.DataFrame(rows, columns=header)
    return frame.set_index("").rename_axis(None) if header and header[0] == "" else frame


def as_polars(header, rows):
    return pl.read_csv(io.StringIO(as_text(",")(header, rows)), has_header=bool(header))


FILES = {
    "commas": as_text(","),
    "semicolons": as_text(";"),
    "tabs": as_text("\t"),
    "workbook": as_workbook,
    "json rows": lambda header, rows: json.dumps(with_header(header, rows)),
    "json split": lambda header, rows: as_pandas(header, rows).to_json(orient="split"),
    "parquet": lambda header, rows: saved(as_polars(header, rows).write_parquet),
}
FRAMES = {"pandas": as_pandas, "polars": as_polars}
FEWER_ROUNDS = {"workbook": 1, "parquet": 2}  # These are slow to write.


def outcome(make):
    """The arcs between labels as text, or None after an error, and all that was said."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            graph = make()
        except ValueError as error:
            return None, " ".join([*(str(x.message) for x in caught), str(error)])
    found = {}
    for (tail, head), weight in arcs(graph).items():
        found[str(tail).removeprefix("column_"), str(head).removeprefix("column_")] = weight
    return found, " ".join(str(x.message) for x in caught)


def is_same(found, meant):
    """Where a container numbers the nodes itself, it may do so from 1."""
    if found == meant:
        return True
    if not found or not all(x.isdecimal() for pair in [*found, *meant] for x in pair):
        return False
    shifted = {(str(int(a) - 1), str(int(b) - 1)): w for (a, b), w in found.items()}
    return shifted == meant


def try_frame(container, shape, header, rows, meant):
    """Whether it is read as meant, and whether a message says how to settle it."""
    frame = FRAMES[container](header, rows)
    has_unnamed_weights = shape == "edgelist" and not header and len(rows[0]) == 3
    weight = frame.columns[2] if has_unnamed_weights else "weight"
    found, said = outcome(lambda: dsi.Graph(frame, weight=weight))
    return is_same(found, meant), bool(SETTLING_ADVICE.search(said))


def try_file(read, container, shape, header, rows, meant):
    """Whether it is read as meant, and else whether it is with the options that were offered."""
    content = FILES[container](header, rows)
    found, said = outcome(lambda: read(content))
    if is_same(found, meant):
        return True, False
    if not SETTLING_ADVICE.search(said):
        return False, False

    options = {"format": shape}
    if "header=" in said and container not in ("parquet", "json split"):
        options["header"] = bool(header)
    found, _ = outcome(lambda: read(content, **options))
    return False, is_same(found, meant)


@pytest.mark.parametrize("container", [*FILES, *FRAMES])
@pytest.mark.parametrize(("shape", "tables"), [("matrix", matrices), ("edgelist", arc_lists)])
def test_a_table_comes_back_or_says_how_to_settle_its_shape(rng, read, container, shape, tables):
    tally = Counter()
    wrong = []
    for n in [2, 3, 4, 5] * FEWER_ROUNDS.get(container, 5):
        for header, rows, meant in tables(rng, n):
            if container in FRAMES:
                is_right, is_mended = try_frame(container, shape, header, rows, meant)
            else:
                is_right, is_mended = try_file(read, container, shape, header, rows, meant)
            tally[is_right] += 1
            if not is_right and not is_mended:
                wrong.append((header, rows))
    assert not wrong
    assert tally[True] > 0.7 * tally.total()
