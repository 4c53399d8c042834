"""Whether rows lie like plain noise, judged by how near each is to its neighbors.

Rows on crossing lines or rings are no noise, even if no k fits them better than it fits noise.
The references are a uniform box and one Gaussian.
"""

import numpy as np

from kmdesk.analysis.choosing_method.graph import link_neighbors, whitened
from kmdesk.analysis.weighting import sample_rows
from kmdesk.arrays import Floats
from kmdesk.engine.nearby.neighbors import neighbors_of_all
from kmdesk.engine.options import Metric
from kmdesk.engine.space import Space
from kmdesk.jobs import Job, Progress

_MOST_ROWS, _LEAST_ROWS, _MOST_COLUMNS = 1_000, 25, 30
_SETS = 10
_ERRORS = 4.0  # more than usual, since they are estimated from so few sets
_LEAST_DIFFERENCE = 0.05  # in logarithms of distances, so about 5%
_IN_A_BOX = (Metric.EUCLIDEAN, Metric.MANHATTAN, Metric.CHEBYSHEV, Metric.MAHALANOBIS)
_COMPARING = Progress("Comparing the rows with noise")


def has_pattern(space: Space, seed: int) -> Job[bool]:
    """Whether neighbors are nearer, farther or more evenly spaced than in noise of either kind.

    False where that cannot be told: in few rows, in many columns, or without flat coordinates.
    """
    if space.metric not in _IN_A_BOX or space.points.shape[1] > _MOST_COLUMNS:
        return False
    points = space.points[sample_rows(space, _MOST_ROWS, seed)]
    if len(np.unique(points, axis=0)) < max(_LEAST_ROWS, 2 * points.shape[1]):
        return False
    # The graph's points are free of repeats and of the lattice that rounding leaves.
    white = whitened((yield from link_neighbors(points, seed)).points)
    own, random, limits = (yield from _spacing(white)), np.random.default_rng(seed), []
    for draw in (random.uniform, random.normal):
        spacings = np.empty((_SETS, 2))
        for number in range(_SETS):
            spacings[number] = yield from _spacing(whitened(draw(size=white.shape)))
        slack = np.maximum(_ERRORS * spacings.std(axis=0, ddof=1), _LEAST_DIFFERENCE)
        limits += [spacings.mean(axis=0) - slack, spacings.mean(axis=0) + slack]
    return bool(((own < np.min(limits, axis=0)) | (own > np.max(limits, axis=0))).any())


def _spacing(points: Floats) -> Job[Floats]:
    """The mean log distance to the nearest row (Kozachenko and Leonenko), and its spread."""
    yield _COMPARING
    nearest = (yield from neighbors_of_all(points, 1)).distances
    logs = np.log(np.maximum(nearest, 1e-12))
    return np.array([logs.mean(), logs.std()])
