"""The rows that lie unusually far from their center."""

import math
from dataclasses import dataclass

import numpy as np

from kmdesk.analysis.weighting import weighted_quantile
from kmdesk.arrays import Floats, Indices, frozen
from kmdesk.engine.snapshot import Result
from kmdesk.errors import InputError
from kmdesk.jobs import Job, Progress

# The customary limit for a robust z-score. It flags well under 1% of a Gaussian cluster.
DEFAULT_THRESHOLD = 3.5

# Fewer rows than this cannot say what is usual, and are judged by the rows of all clusters.
_FEWEST_ROWS = 10
# These make the median and the mean absolute deviation estimate a standard deviation.
_PER_MEDIAN_DEVIATION = 1.4826
_PER_MEAN_DEVIATION = 1.2533
# Distances that differ by less than this share differ by rounding alone.
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Outliers:
    """Every row's score: by how many robust standard deviations its distance exceeds the usual."""

    scores: Floats  # (n,)
    note: str  # what the scores cannot show, if anything

    def beyond(self, threshold: float) -> Indices:
        """The rows that score above `threshold`, the farthest first."""
        check_threshold(threshold)
        rows = np.flatnonzero(self.scores > threshold)
        return rows[np.argsort(-self.scores[rows], kind="stable")]


def check_threshold(threshold: float) -> None:
    if not 0 < threshold < math.inf:
        raise InputError(
            f"The outlier threshold is {threshold:g}. "
            f"Give a number above 0, such as {DEFAULT_THRESHOLD:g}."
        )


def score_outliers(result: Result, weights: Floats | None) -> Job[Outliers]:
    """Compare each row's distance to its center with the distances of its own cluster."""
    distances, sizes = result.distances, result.sizes
    overall = _usual(distances, weights) if sizes.min() < _FEWEST_ROWS else (0.0, 0.0)
    scores = np.zeros(len(distances))
    for cluster, size in enumerate(sizes):
        yield Progress("Looking for outliers", cluster / len(sizes))
        rows = np.flatnonzero(result.labels == cluster)
        usual, spread = overall
        if size >= _FEWEST_ROWS:
            usual, spread = _usual(distances[rows], None if weights is None else weights[rows])
        if spread > _ROUNDING * usual:
            scores[rows] = (distances[rows] - usual) / spread
    return Outliers(frozen(scores), _note(result))


def _usual(distances: Floats, weights: Floats | None) -> tuple[float, float]:
    """The median distance, and a standard deviation that outliers cannot inflate."""
    median = weighted_quantile(distances, 0.5, weights)
    deviations = np.abs(distances - median)
    spread = _PER_MEDIAN_DEVIATION * weighted_quantile(deviations, 0.5, weights)
    if spread <= _ROUNDING * median:  # More than half of the rows are at one distance.
        spread = _PER_MEAN_DEVIATION * float(deviations.mean())
    return median, spread


def _note(result: Result) -> str:
    if not result.distances.any():
        return "Every row lies exactly on its center, so none can be unusually far from it."
    alone = int((result.sizes == 1).sum())
    if alone:
        which = "One cluster holds" if alone == 1 else f"{alone} clusters hold"
        return f"{which} a single row. Such a row is its own center, but may well be an outlier."
    if len(result.distances) < _FEWEST_ROWS:
        return "With so few rows, it is hard to say what distance is unusual."
    return ""
