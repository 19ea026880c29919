"""Checks of a sparse matrix's own arrays. SciPy's routines trust them, and crash on bad ones."""

import scipy.sparse as sp

from dsi._core.types import Array


def checked_coo(matrix: sp.sparray) -> sp.coo_array:
    """Any sparse matrix in COO form, with valid indices."""
    if matrix.format in ("csr", "csc", "bsr"):
        check_compressed(matrix)
    coo = matrix.tocoo()
    if not len(coo.row) == len(coo.col) == len(coo.data):
        raise ValueError("the COO matrix is corrupt: its arrays differ in length; rebuild it")
    for indices, size in zip((coo.row, coo.col), coo.shape, strict=True):
        _check_indices("COO", indices, size)
    return coo


def check_compressed(matrix: sp.sparray) -> None:
    """Check a CSR, CSC or BSR matrix."""
    name = matrix.format.upper()
    block_rows, block_columns = getattr(matrix, "blocksize", (1, 1))
    if name == "CSC":  # Its arrays are those of its transpose in CSR form.
        columns, rows = matrix.shape
    else:
        rows, columns = matrix.shape

    stored = min(len(matrix.indices), len(matrix.data))
    if not _are_offsets(matrix.indptr, rows // block_rows, stored):
        raise ValueError(
            f"the {name} matrix is corrupt: indptr must rise from 0 to the number of indices, "
            "with one step for each node; rebuild the matrix"
        )
    _check_indices(name, matrix.indices[: matrix.indptr[-1]], columns // block_columns)


def _are_offsets(indptr: Array, rows: int, stored: int) -> bool:
    if indptr.dtype.kind not in "iu" or indptr.shape != (rows + 1,):
        return False
    falls = (indptr[1:] < indptr[:-1]).any()
    return bool(indptr[0] == 0 and not falls and indptr[-1] <= stored)


def _check_indices(name: str, indices: Array, size: int) -> None:
    if indices.dtype.kind not in "iu" or not are_in_range(indices, size):
        raise ValueError(
            f"the {name} matrix is corrupt: its indices must be integers from 0 to {size - 1}; "
            "rebuild the matrix"
        )


def are_in_range(indices: Array, size: int) -> bool:
    """Whether all lie between 0 and size - 1."""
    return indices.size == 0 or bool(indices.min() >= 0 and indices.max() < size)
