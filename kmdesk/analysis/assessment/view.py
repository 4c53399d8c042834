"""The sample as points: what the candidates are fitted to, and scored on."""

import numpy as np

from kmdesk.analysis.assessment.sample import Sample
from kmdesk.analysis.imputation import hot_deck
from kmdesk.analysis.projection import principal_scores
from kmdesk.arrays import Floats
from kmdesk.jobs import Job, Progress
from kmdesk.waiting import aside

_MOST_COMPONENTS = 30
_PLACING = Progress("Finding the principal components")


def points_of(sample: Sample, seed: int) -> Job[tuple[Floats, Floats]]:
    """Principal components of the rows, and of the rows with each value spread over its step.

    The second are for scoring, since the space between 0 and 1 is no gap between groups.
    """

    def components(matrix: Floats) -> Job[Floats]:
        return aside(lambda: _denoised(sample.embed(matrix)), _PLACING)

    matrix = yield from hot_deck(sample.matrix(sample.values))  # The verdict never sees these.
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
