"""What row weights mean where a score needs a number of observations."""

import numpy as np

from kmdesk.arrays import Floats, Indices
from kmdesk.engine.ruler import counts_rows
from kmdesk.engine.space import Space


def row_counts(space: Space) -> Floats:
    """How many observations each row stands for.

    Whole weights are repeated rows. Others have no unit, so they are scaled to a mean of one.
    """
    if space.weights is not None and counts_rows(space.weights) and space.weights.max() < 2**53:
        return space.weights
    weights = space.relative_weights
    return weights / float(weights[weights > 0].mean())


def weighted_quantile(values: Floats, share: float, weights: Floats | None) -> float:
    """The least value with `share` of the weight at or below it."""
    if weights is not None and not weights.any():
        weights = None
    return float(np.quantile(values, share, method="inverted_cdf", weights=weights))


def sample_rows(space: Space, most: int, seed: int) -> Indices:
    """The rows that have weight, or `most` of them drawn at random; rising."""
    rows = np.flatnonzero(space.relative_weights)
    if len(rows) <= most:
        return rows
    return np.sort(np.random.default_rng(seed).choice(rows, most, replace=False))
