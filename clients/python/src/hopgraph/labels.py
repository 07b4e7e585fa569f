"""The labels of every row of a result."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from .arrays import Float32s, Int32s, filled, one_hot, scattered


@dataclass(frozen=True, eq=False)
class Labels:
    """Class numbers, which mean the same in every batch: one for each row, or -1.

    When rows can have several labels, those of row `i` are `codes[offsets[i]:offsets[i + 1]]`.
    """

    codes: Int32s
    offsets: Int32s | None
    num_classes: int
    _dictionary: pa.Array | None = field(repr=False)

    @cached_property
    def classes(self) -> Sequence[float | str]:
        """The label that each class number stands for."""
        return list(range(self.num_classes) if self._dictionary is None else self._dictionary.to_pylist())

    def dense(self) -> Float32s:
        """`[rows, num_classes]`, with 1 for each label of a row."""
        if self.offsets is None:
            return one_hot(self.codes, self.num_classes)
        return scattered(self.offsets, self.codes, self.num_classes).clip(max=1)


@dataclass(frozen=True, eq=False)
class NumberLabels:
    """Amounts to predict: `values` is `[rows, len(columns)]`, with NaN for each that is missing."""

    values: NDArray[np.float64]
    columns: tuple[str, ...]


def number_labels_of(array: pa.Array, columns: Sequence[str]) -> NumberLabels:
    if pa.types.is_fixed_size_list(array.type):
        array = array.values
    return NumberLabels(array.to_numpy(zero_copy_only=False).reshape(-1, len(columns)), tuple(columns))


def labels_of(array: pa.Array, num_classes: int) -> Labels:
    offsets = None
    if pa.types.is_list(array.type):
        offsets, array = filled(array.offsets), array.values
    if pa.types.is_dictionary(array.type):
        return Labels(filled(array.indices, -1), offsets, num_classes, array.dictionary)
    return Labels(filled(array, -1), offsets, num_classes, None)
