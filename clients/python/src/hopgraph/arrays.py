"""Arrow arrays as NumPy arrays, and ragged rows as matrices."""

from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

Int32s = NDArray[np.int32]
Float32s = NDArray[np.float32]


def filled(array: pa.Array, missing: int = 0) -> NDArray[Any]:
    """The numbers, with `missing` for each null. Without nulls it is a read-only view."""
    values: NDArray[Any] = (array.fill_null(missing) if array.null_count else array).to_numpy()
    return values


def validity(array: pa.Array) -> NDArray[np.bool_]:
    valid: NDArray[np.bool_] = array.is_valid().to_numpy(zero_copy_only=False)
    return valid


def one_hot(codes: Int32s, width: int) -> Float32s:
    """A row for each code; that of -1 is all zeros."""
    matrix = np.zeros((len(codes), width), np.float32)
    rows = np.flatnonzero(codes >= 0)
    matrix[rows, codes[rows]] = 1
    return matrix


def row_numbers(offsets: Int32s) -> NDArray[np.intp]:
    """For each entry of some ragged rows, the row that it is in."""
    return np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))


def scattered(offsets: Int32s, columns: Int32s, width: int, values: Float32s | None = None) -> Float32s:
    """CSR as a dense matrix. Entries are 1 unless given, and those in one place add up."""
    matrix = np.zeros((len(offsets) - 1, width), np.float32)
    np.add.at(matrix.reshape(-1), row_numbers(offsets) * width + columns, np.float32(1) if values is None else values)
    return matrix
