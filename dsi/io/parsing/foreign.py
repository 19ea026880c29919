"""Reading files through other libraries, whose faults become our errors."""

import importlib
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType

import scipy.sparse as sp

from dsi._core.types import Array
from dsi.io.arcs import Arcs, from_matrix, pattern_of
from dsi.io.options import WEIGHT
from dsi.io.parsing.declared import too_deep
from dsi.io.source import Source
from dsi.messages import Message

CELL_BYTES = 8  # The limit on expansion takes each cell to need this much memory.


def import_extra(module: str, package: str, kind: str) -> ModuleType:
    """Import an optional library, or say which package this kind of file needs."""
    try:
        return importlib.import_module(module)
    except ImportError:
        raise ImportError(f"{kind} files need {package}: pip install {package}") from None


@contextmanager
def foreign_reader(kind: str) -> Iterator[None]:
    """Turn whatever another library raises on a bad file into a ValueError."""
    try:
        yield
    except RecursionError:
        raise too_deep(kind) from None
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in a Rust library is no Exception.
        raise ValueError(Message("it is not a valid {} file: {}", kind, error)) from None


def loaded_matrix_arcs(source: Source, matrix: Array | sp.sparray) -> Arcs:
    """The arcs of a matrix that another library has loaded from the file."""
    source.check_nodes(max(matrix.shape, default=0))
    if source.options.ignores_weights:
        matrix = pattern_of(matrix)
    return from_matrix(matrix)


def choose_matrix(source: Source, shapes: dict[str, tuple[int, ...]]) -> str:
    """Among a file's arrays, the name of the only square matrix, or of the one the user gave."""
    square = [name for name, shape in shapes.items() if _is_square(shape)]
    if not square:
        raise ValueError(f"it must hold one square matrix; it has {shapes}")

    chosen = square
    if isinstance(source.options.weight, str):
        chosen = [name for name in square if name == source.options.weight]
    if len(chosen) != 1:
        raise ValueError(
            Message("it must hold one square matrix; choose one of {} with {}", square, WEIGHT)
        )
    return chosen[0]


def _is_square(shape: tuple[int, ...]) -> bool:
    """A single number is no graph, although MATLAB stores it as a matrix."""
    return len(shape) == 2 and shape[0] == shape[1] and shape[0] > 1
