"""Names for the array types that cross module borders."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Labels = NDArray[np.int32]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Bytes = NDArray[np.uint8]

_Array = TypeVar("_Array", bound=NDArray[Any])


def frozen(array: _Array) -> _Array:
    """Make `array` read-only and return it."""
    array.flags.writeable = False
    return array


def sums_by_label(labels: NDArray[np.integer[Any]], values: Floats, k: int = 0) -> Floats:
    """The sum of the `values` under each label, for at least `k` labels."""
    return np.asarray(np.bincount(labels, values, k), np.float64)
