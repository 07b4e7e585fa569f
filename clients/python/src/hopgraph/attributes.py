"""One attribute of every row of a result. Each kind's `dense()` is a float32 matrix with those rows."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from .arrays import Float32s, Int32s, filled, one_hot, row_numbers, scattered, validity
from .errors import StreamError


@dataclass(frozen=True, eq=False)
class Numbers:
    """An `int` or `float` as `[rows]`, or a `vector` as `[rows, size]`. Rows that are not `valid` hold zeros."""

    values: NDArray[Any]
    valid: NDArray[np.bool_]

    def dense(self) -> Float32s:
        matrix = self.values if self.values.ndim == 2 else self.values[:, None]
        return matrix.astype(np.float32, copy=False)


@dataclass(frozen=True, eq=False)
class _Coded:
    codes: Int32s
    _dictionary: pa.Array = field(repr=False)

    @cached_property
    def vocabulary(self) -> list[str]:
        """Every value in the whole table, so the same in each batch. It is decoded only when asked for."""
        return list(self._dictionary.to_pylist())


@dataclass(frozen=True, eq=False)
class Strings(_Coded):
    """For each row a position in `vocabulary`, or -1."""

    def dense(self) -> Float32s:
        return one_hot(self.codes, len(self._dictionary))


@dataclass(frozen=True, eq=False)
class Tokens(_Coded):
    """The tokens of row `i` are `codes[offsets[i]:offsets[i + 1]]`, as positions in `vocabulary`."""

    offsets: Int32s

    def dense(self) -> Float32s:
        """How often each token is in each row."""
        return scattered(self.offsets, self.codes, len(self._dictionary))

    def padded(self) -> Int32s:
        """The codes as `[rows, longest row]`, with -1 after the end of each row."""
        matrix = np.full((len(self.offsets) - 1, np.diff(self.offsets).max(initial=0)), -1, np.int32)
        rows = row_numbers(self.offsets)
        matrix[rows, np.arange(len(rows)) - self.offsets[rows]] = self.codes
        return matrix


@dataclass(frozen=True, eq=False)
class Multihot:
    """A sparse matrix of `size` columns, as CSR. Without `values`, every entry is 1."""

    offsets: Int32s
    indices: Int32s
    values: Float32s | None
    size: int

    def dense(self) -> Float32s:
        return scattered(self.offsets, self.indices, self.size, self.values)


Attr = Numbers | Strings | Tokens | Multihot


def attr_of(array: pa.Array, described: Mapping[str, Any]) -> Attr:
    match described["type"]:
        case "int" | "float":
            return Numbers(filled(array), validity(array))
        case "vector":
            return Numbers(filled(array.values).reshape(len(array), array.type.list_size), validity(array))
        case "string":
            return Strings(filled(array.indices, -1), array.dictionary)
        case "tokens":
            return Tokens(filled(array.values.indices), array.values.dictionary, filled(array.offsets))
        case "multihot" if pa.types.is_struct(array.values.type):
            indices, values = (filled(array.values.field(name)) for name in ("index", "value"))
            return Multihot(filled(array.offsets), indices, values, described["size"])
        case "multihot":
            return Multihot(filled(array.offsets), filled(array.values), None, described["size"])
        case unknown:
            raise StreamError(f"Attributes of type {unknown!r} are new to this client. Upgrade it.")
