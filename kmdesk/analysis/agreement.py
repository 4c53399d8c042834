"""How far two groupings of the same rows agree."""

import numpy as np
from numpy.typing import ArrayLike

from kmdesk.arrays import Indices


def cross_table(first: ArrayLike, second: ArrayLike, shape: tuple[int, int]) -> Indices:
    """Count the rows with each pair of codes. A negative code means unknown: the row is skipped."""
    down, across = _known_pairs(first, second)
    cells = np.bincount(down * shape[1] + across, minlength=shape[0] * shape[1])
    return cells.reshape(shape)


def adjusted_rand_index(first: ArrayLike, second: ArrayLike) -> float:
    """1 for the same grouping, about 0 for chance (Hubert and Arabie 1985).

    Rows with a negative code in either grouping are skipped.
    """
    down, across = _known_pairs(first, second)
    if len(down) < 2:
        return 1.0
    # Only the cells that occur are counted: a full table could be n x n.
    cells = np.unique(down * (across.max() + 1) + across, return_counts=True)[1]
    in_both, in_first, in_second = (
        int((counts * (counts - 1) // 2).sum())
        for counts in (cells, np.bincount(down), np.bincount(across))
    )
    # Python's integers keep these products exact; they overflow 64 bits at 80,000 rows.
    pairs = len(down) * (len(down) - 1) // 2
    above_chance = 2 * (in_both * pairs - in_first * in_second)
    most_possible = (in_first + in_second) * pairs - 2 * in_first * in_second
    return above_chance / most_possible if most_possible else 1.0


def _known_pairs(first: ArrayLike, second: ArrayLike) -> tuple[Indices, Indices]:
    down, across = np.asarray(first, dtype=np.intp), np.asarray(second, dtype=np.intp)
    known = (down >= 0) & (across >= 0)
    return down[known], across[known]
