"""The product of a sparse matrix and a dense one."""

import numpy as np
from numpy.typing import NDArray

from kmdesk.engine.kernels.jit import kernel


@kernel
def add_products(
    starts: NDArray[np.int64],
    columns: NDArray[np.int32],
    values: NDArray[np.float32],
    dense: NDArray[np.float32],
    first: int,
    stop: int,
    product: NDArray[np.float32],
) -> None:
    """Add to rows `first` to `stop` of `product`. A row's entries begin at its `starts`."""
    for row in range(first, stop):
        sums = product[row]
        for entry in range(starts[row], starts[row + 1]):
            value, other = values[entry], dense[columns[entry]]
            for place in range(len(sums)):
                sums[place] += value * other[place]
