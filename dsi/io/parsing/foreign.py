"""Reading files through other libraries, whose faults become our errors."""

import importlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from dsi.io.arcs import Arcs, from_matrix, pattern_of
from dsi.io.options import WEIGHT
from dsi.io.parsing.declared import too_deep
from dsi.io.source import Source
from dsi.messages import Message

CELL_BYTES = 8  # The limit on expansion takes each cell to need this much memory.


def import_extra(module: str, package: str, what: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise ImportError(f"{what} files need {package}: pip install {package}") from None


@contextmanager
def foreign_reader(what: str) -> Iterator[None]:
    """Other libraries' readers raise all kinds of exception on a bad file."""
    try:
        yield
    except RecursionError:
        raise too_deep(what) from None
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in a Rust library is no Exception.
        raise ValueError(Message("it is not a valid {} file: {}", what, error)) from None


def checked_matrix(source: Source, matrix: Any) -> Arcs:
    source.check_nodes(max(matrix.shape, default=0))
    return from_matrix(pattern_of(matrix) if source.options.weight is False else matrix)


def choose_matrix(source: Source, shapes: dict[str, tuple[int, ...]]) -> str:
    square = [name for name, x in shapes.items() if len(x) == 2 and x[0] == x[1] > 1]
    wanted = source.options.weight
    chosen = [name for name in square if name == wanted] if isinstance(wanted, str) else square
    if len(chosen) != 1:
        mend = Message("choose one of {} with {}", square, WEIGHT) if square else f"it has {shapes}"
        raise ValueError(Message("it must hold one square matrix; {}", mend))
    return chosen[0]
