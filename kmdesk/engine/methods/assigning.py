"""The usual ways to give new rows a cluster."""

from functools import partial

import numpy as np

from kmdesk.arrays import Floats, Indices, Labels
from kmdesk.engine.snapshot import Assign, Result
from kmdesk.engine.space import Space


def by_nearest_center(space: Space, result: Result) -> Assign:
    if space.ruler is None:
        assert result.medoids is not None
        return partial(_nearest_medoid, result.medoids)
    return partial(space.ruler.nearest, centers=result.centers)


def by_nearest_row(space: Space, result: Result) -> Assign:
    """A new row joins the cluster of the nearest row that was clustered."""
    return partial(_nearest_row, space, result)


def distances_to_own(space: Space, result: Result, values: Floats, labels: Labels) -> Floats:
    """From each new row to its cluster's center, on the values that it has; NaN for noise."""
    assert space.ruler is not None
    distances = np.full(len(values), np.nan)
    for label in np.unique(labels[labels >= 0]):
        own = labels == label
        distances[own] = space.ruler.nearest(values[own], result.centers[[label]])[1]
    return distances


def _nearest_medoid(medoids: Indices, distances: Floats) -> tuple[Labels, Floats]:
    to_medoids = distances[:, medoids]
    return to_medoids.argmin(axis=1).astype(np.int32), to_medoids.min(axis=1)


def _nearest_row(space: Space, result: Result, values: Floats) -> tuple[Labels, Floats]:
    assert space.ruler is not None
    labels = result.labels[space.ruler.nearest(values, space.values)[0]]
    return labels, distances_to_own(space, result, values, labels)
