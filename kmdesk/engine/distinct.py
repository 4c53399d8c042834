"""How many clusters the rows allow."""

import numpy as np

from kmdesk.engine.options import Metric
from kmdesk.engine.space import Space
from kmdesk.errors import TooFewRowsError

_MOST_VALUES_AT_ONCE = 1 << 20
# Directions that agree to this many decimals differ only by the rounding of their lengths.
_DIRECTION_DECIMALS = 13
_GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)


def count_distinct(space: Space, limit: int) -> int:
    """The number of distinct rows that have weight, or `limit` if there are more."""
    points, columns = space.points, space.points.shape[1]
    salts = np.random.default_rng(0).integers(1 << 63, size=columns, dtype=np.uint64)
    seen: set[int] = set()
    first, most = 0, max(1, _MOST_VALUES_AT_ONCE // columns)
    while first < len(points) and len(seen) < limit:
        stop = first + min(most, max(2 * limit, 4 * first))
        rows = points[first:stop]
        if space.weights is not None:
            rows = rows[space.weights[first:stop] > 0]
        if space.metric is Metric.COSINE:
            rows = rows.round(_DIRECTION_DECIMALS)
        # Rows are told apart by a 64-bit hash; adding 0.0 turns -0.0 into 0.0.
        bits = (rows + 0.0).view(np.uint64) ^ salts
        for _ in range(2):
            bits ^= bits >> np.uint64(32)
            bits *= _GOLDEN_RATIO
        bits ^= bits >> np.uint64(29)
        seen.update(np.unique(bits.sum(axis=1)).tolist())
        first = stop
    return min(len(seen), limit)


def too_few_rows(space: Space, k: int, possible: int) -> TooFewRowsError:
    what = "direction" if space.metric is Metric.COSINE else "row"
    weighted = space.weights is not None and not space.weights.all()
    return TooFewRowsError(
        f"k is {k}, but the data has only {possible} distinct {what}{'s' * (possible != 1)}"
        f"{' with a weight above zero' * weighted}. "
        f"Choose k of {possible}{' or less' * (possible != 1)}.",
        largest_k=possible,
    )
