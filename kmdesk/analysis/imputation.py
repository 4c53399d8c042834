"""Hot-deck imputation: a gap takes the value of the nearest row that has one.

Unlike filling from the centers, that knows nothing of any clusters, and so favors none.
"""

import numpy as np

from kmdesk.arrays import Floats
from kmdesk.jobs import Job, Progress

_MOST_DONORS, _NEAREST = 2_000, 10
_ROWS_AT_ONCE = 250


def hot_deck(values: Floats) -> Job[Floats]:
    """`values` without NaN. The first rows are the donors, so the order should be random."""
    present = ~np.isnan(values)
    incomplete = np.flatnonzero(~present.all(axis=1))
    if not len(incomplete):
        return values
    counts = np.maximum(present.sum(axis=0), 1)
    means = values.sum(axis=0, where=present) / counts
    known = np.where(present, values - means, 0.0)
    known /= np.abs(known).max() or 1.0
    # A donor's own gap counts as much as two rows usually differ there.
    squares = np.where(present, np.square(known), np.square(known).sum(axis=0) / counts)
    filled = values.copy()
    for rows in np.array_split(incomplete, 1 + len(incomplete) // _ROWS_AT_ONCE):
        yield Progress("Placing incomplete rows")
        distances = present[rows] @ squares[:_MOST_DONORS].T
        distances -= 2 * known[rows] @ known[:_MOST_DONORS].T
        for donors in distances.argsort(axis=1, kind="stable")[:, :_NEAREST].T:
            filled[rows] = np.where(np.isnan(filled[rows]), values[donors], filled[rows])
    return np.where(np.isnan(filled), means, filled)
