"""Whether clusters are really apart: do the rows thin out between neighbors?

Cutting one group in two leaves the cut as crowded as the two centers. Between two real clusters
lies a valley. Only distances are needed to tell, so this works for any metric.
"""

from dataclasses import dataclass

import numpy as np

from kmdesk.analysis.weighting import sample_rows
from kmdesk.arrays import Floats, Indices, Mask
from kmdesk.engine.options import Metric
from kmdesk.engine.ruler import Ruler
from kmdesk.engine.snapshot import Result
from kmdesk.engine.space import Space
from kmdesk.jobs import Job, Progress

# Rows are counted in three slices across the line between two centers: at each end and halfway.
# Each slice reaches this share of the line's length to either side.
_REACH = 0.2
# The slices are cut from a tube around the line that holds this share of the two clusters.
_IN_TUBE = 0.9
_MOST_ROWS = 100_000
_MOST_CELLS = 20_000_000
_WITH_COORDINATES = (
    Metric.EUCLIDEAN,
    Metric.MANHATTAN,
    Metric.CHEBYSHEV,
    Metric.COSINE,
    Metric.MAHALANOBIS,
    Metric.GREATCIRCLE,
)


@dataclass(frozen=True)
class Valley:
    depth: float  # 1 if the middle slice is empty; 0 or less if it is as full as an end
    certainty: float  # by how many standard errors the middle slice is the emptier


_NONE = Valley(0.0, 0.0)


def shallowest_valley(space: Space, result: Result) -> Job[Valley]:
    """The weakest of the valleys between each cluster and its nearest neighbor."""
    k = result.k
    if k == 1:
        return _NONE
    rows = sample_rows(space, min(_MOST_ROWS, _MOST_CELLS // space.values.shape[1]), seed=0)
    labels, weights = result.labels[rows], space.relative_weights[rows]
    between = _to_centers(space, result, None, np.arange(k))
    nearest = np.where(np.eye(k, dtype=bool), np.inf, between).argmin(axis=1)
    valleys = []
    for a, b in {(min(pair), max(pair)) for pair in enumerate(nearest.tolist())}:
        yield Progress("Looking between the clusters")
        to_ends = _to_centers(space, result, rows, np.array([a, b]))
        valleys.append(_valley(to_ends, between[a, b], labels == a, labels == b, weights))
    # The search chose the line's direction to suit these rows, and so can find a valley in noise.
    # As in a chi-squared test, each coordinate that it fitted is charged.
    fitted = space.points.shape[1] if result.medoids is None else 0
    certainty = max(min(valley.certainty for valley in valleys), 0.0)
    return Valley(min(valley.depth for valley in valleys), max(certainty**2 - fitted, 0) ** 0.5)


def _to_centers(space: Space, result: Result, rows: Indices | None, clusters: Indices) -> Floats:
    """From `rows`, or else from every center; in a straight line if there are coordinates."""
    if space.ruler is not None and space.metric in _WITH_COORDINATES:
        centers = space.ruler.embed(result.centers)
        points = centers if rows is None else space.points[rows]
        lines = Ruler(Metric.EUCLIDEAN).distances(points, centers[clusters])
        # Directions lie on a sphere, where only angles are spread evenly.
        return np.arcsin(np.minimum(lines / 2, 1)) if space.ruler.on_sphere else lines
    assert result.medoids is not None
    return space.between(result.medoids if rows is None else rows, result.medoids[clusters])


def _valley(to_ends: Floats, length: float, first: Mask, second: Mask, weights: Floats) -> Valley:
    if not (length > 0 and first.any() and second.any()):
        return _NONE
    # The law of cosines gives each row's place along the line and its distance from it.
    squares = (to_ends / length) ** 2
    along = (squares[:, 0] - squares[:, 1] + 1) / 2
    aside = squares[:, 0] - along**2
    # Rows of other clusters count too, or the narrowing of a cell would pass for a valley.
    width = max(np.quantile(aside[members], _IN_TUBE) for members in (first, second))
    in_tube = aside <= width + 1e-9
    # Halfway between the quartiles: unlike the median, it does not jump on rounded values.
    start, end = (np.quantile(along[members], (0.25, 0.75)).mean() for members in (first, second))
    slices = [
        weights[in_tube & (np.abs(along - place) <= _REACH * (end - start))]
        for place in (start, end, (start + end) / 2)
    ]
    emptier_end, middle = min(slices[:2], key=np.sum), slices[2]
    if not emptier_end.any():
        return _NONE
    shortfall = emptier_end.sum() - middle.sum()
    error = np.sqrt(emptier_end @ emptier_end + middle @ middle)
    return Valley(float(shortfall / emptier_end.sum()), float(shortfall / error))
