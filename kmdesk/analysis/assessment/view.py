"""The sample as points: what the candidates are fitted to, and scored on."""

import numpy as np

from kmdesk.analysis.assessment.sample import Sample, medians_of
from kmdesk.analysis.projection import principal_scores
from kmdesk.arrays import Floats
from kmdesk.jobs import Job, Progress
from kmdesk.waiting import aside

_MOST_COMPONENTS = 30
_DONORS = 10
_ROWS_AT_ONCE = 250
_PLACING = Progress("Finding the principal components")


def points_of(sample: Sample, seed: int) -> Job[tuple[Floats, Floats]]:
    """Principal components of the rows, and of the rows with each value spread over its step.

    The second are for scoring, since the space between 0 and 1 is no gap between groups.
    """

    def components(matrix: Floats) -> Job[Floats]:
        return aside(lambda: _denoised(sample.embed(matrix)), _PLACING)

    matrix = sample.matrix((yield from _with_donated_values(sample)))
    points = yield from components(matrix)
    if not sample.steps.any():
        return points, points
    return points, (yield from components(sample.spread_out(matrix, np.random.default_rng(seed))))


def _denoised(points: Floats) -> Floats:
    """PCA, with Wiener's shrinkage: the first component that is dropped stands for the noise."""
    scores = principal_scores(points, _MOST_COMPONENTS + 1)
    variances = scores.var(axis=0)
    if len(variances) <= _MOST_COMPONENTS:
        return scores
    return np.asarray(scores[:, :-1] * np.maximum(1 - variances[-1] / variances[:-1], 0.01))


def _with_donated_values(sample: Sample) -> Job[Floats]:
    """Hot-deck imputation: a gap takes the value of the nearest row that has one.

    That places a row without a model of the groups. The verdict never sees these values.
    """
    values = sample.values.copy()
    incomplete = np.flatnonzero(np.isnan(values).any(axis=1))
    if not len(incomplete):
        return values
    matrix = sample.matrix(values) - sample.means
    present, known = ~np.isnan(matrix), np.nan_to_num(matrix)
    expected = np.where(present, np.square(known), np.square(sample.deviations))
    for rows in np.array_split(incomplete, 1 + len(incomplete) // _ROWS_AT_ONCE):
        yield _PLACING
        distances = present[rows] @ expected.T - 2 * known[rows] @ known.T
        for donors in distances.argsort(axis=1, kind="stable")[:, :_DONORS].T:
            values[rows] = np.where(np.isnan(values[rows]), sample.values[donors], values[rows])
    return np.where(np.isnan(values), medians_of(sample.values), values)
