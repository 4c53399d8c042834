"""A metric fitted to the data, as a change of coordinates followed by a plain norm."""

from dataclasses import dataclass

import numpy as np

from kmdesk.arrays import Floats, Labels, Mask
from kmdesk.engine import globe, measure
from kmdesk.engine.kernels import layout
from kmdesk.engine.options import Metric, MetricFunction
from kmdesk.errors import InputError

_NORMS = {
    Metric.EUCLIDEAN: layout.EUCLIDEAN,
    Metric.MANHATTAN: layout.MANHATTAN,
    Metric.CHEBYSHEV: layout.CHEBYSHEV,
    Metric.COSINE: layout.SQUARED,  # 1 - cosine is half the squared chord between unit vectors
    Metric.MAHALANOBIS: layout.EUCLIDEAN,
    Metric.HAMMING: layout.HAMMING,
    Metric.JACCARD: layout.JACCARD,
    Metric.GOWER: layout.GOWER,
    Metric.GREATCIRCLE: layout.ARC,
}
_IN_DATA_UNITS = (Metric.EUCLIDEAN, Metric.MANHATTAN, Metric.CHEBYSHEV)

# A column this many ranges from zero is shifted there, or its centers would lose digits.
_FAR_FROM_ORIGIN = 8
_GLANCE_ROWS = 1024
# Squares of numbers between this and its inverse neither overflow nor vanish.
_SAFE_SIZE = 2.0**100
# A direction with less than this share of the largest variance is rounding, not data.
_NO_VARIANCE = 1e-13


@dataclass(frozen=True, eq=False)
class Ruler:
    """Measures any points that are given in the data's coordinates."""

    metric: Metric | MetricFunction
    offset: Floats | None = None  # (d,) subtracted first
    scale: Floats | None = None  # (d,) divided by next
    whitening: Floats | None = None  # (d, rank) multiplied by last
    chord: bool = False  # cosine k-means measures the straight line between unit vectors

    @property
    def norm(self) -> int:
        """The kernels' code for the distance between embedded points."""
        assert isinstance(self.metric, Metric)
        return layout.EUCLIDEAN if self.chord else _NORMS[self.metric]

    @property
    def on_sphere(self) -> bool:
        """Whether embedded points are unit vectors, as their centers must then be."""
        return self.metric in (Metric.COSINE, Metric.GREATCIRCLE)

    @property
    def unit(self) -> float:
        """The distance that a norm of 1 between embedded points stands for."""
        if self.metric is Metric.COSINE and not self.chord:
            return 0.5
        if self.metric is Metric.GREATCIRCLE:
            return globe.EARTH_RADIUS
        scaled = self.scale is not None and self.metric in _IN_DATA_UNITS
        return float(self.scale[0]) if scaled and self.scale is not None else 1.0

    def embed(self, values: Floats) -> Floats:
        """`values` in the coordinates that the kernels work in; the same memory if possible."""
        points = np.asarray(values, np.float64)
        if self.metric is Metric.COSINE:
            points = _unit_vectors(points)
        if self.metric is Metric.GREATCIRCLE:
            points = globe.to_vectors(points)
        if self.metric is Metric.JACCARD:
            points = (points != 0).astype(np.float64)
        if self.offset is not None:
            points = points - self.offset
        if self.scale is not None:
            points = points / self.scale
        if self.whitening is not None:
            # Not BLAS, whose sums depend on its number of threads.
            points = np.einsum("ij,jk->ik", points, self.whitening)
        return measure.as_kernel_input(points)

    def restore(self, points: Floats) -> Floats:
        """Embedded means or medians in the data's coordinates, as a new array."""
        if self.metric is Metric.GREATCIRCLE:
            return globe.to_degrees(points)
        values = points.copy()
        if self.whitening is not None:
            # Its columns are orthogonal, so this is its pseudo-inverse.
            inverse = self.whitening / np.square(self.whitening).sum(axis=0)
            values = np.einsum("ik,jk->ij", values, inverse)
        if self.scale is not None:
            values *= self.scale
        if self.offset is not None:
            values += self.offset
        return values

    def distances(self, these: Floats, those: Floats) -> Floats:
        """(these, those) distances."""
        if not isinstance(self.metric, Metric):
            return call_metric(self.metric, these, those)
        found = measure.pairwise(self.embed(these), self.embed(those), self.norm)
        found *= self.unit
        return found

    def nearest(self, values: Floats, centers: Floats) -> tuple[Labels, Floats]:
        """Each row's nearest center and its distance. A gap (NaN) matches every center."""
        gaps = np.isnan(values)
        incomplete = gaps.any(axis=1) if gaps.any() else None
        if incomplete is None and isinstance(self.metric, Metric):
            labels, found = measure.two_nearest(self.embed(centers), self.embed(values), self.norm)
            return labels, found[0] * self.unit
        labels, distances = np.zeros(len(values), np.int32), np.full(len(values), np.inf)
        for label, center in enumerate(centers):
            to_center = self.distances(np.where(gaps, center, values), center[None])[:, 0]
            nearer = to_center * layout.CLEARLY < distances
            labels[nearer], distances[nearer] = label, to_center[nearer]
        return labels, distances


def fit_ruler(
    values: Floats,
    metric: Metric | MetricFunction,
    weights: Floats | None,
    categorical: Mask | None,
    chord: bool,
) -> Ruler:
    """The ruler for `metric` on these rows. Rows without weight play no part in it."""
    if metric is Metric.COSINE:
        refuse_zero_vectors(values, "The row")
        return Ruler(metric, chord=chord)
    if metric is Metric.GREATCIRCLE:
        globe.to_vectors(values)  # Refuses what are no places.
        return Ruler(metric)
    if weights is not None and not weights.all():
        values, weights = values[weights > 0], weights[weights > 0]
    if metric is Metric.GOWER:
        ranges = np.ptp(values, axis=0)
        as_given = (ranges == 0) if categorical is None else (ranges == 0) | categorical
        offset = np.where(as_given, 0.0, values.min(axis=0))
        return Ruler(metric, offset, np.where(as_given, 1.0, ranges))
    if metric is Metric.MAHALANOBIS:
        return _fit_whitening(values, weights)
    if metric in _IN_DATA_UNITS:
        return _fit_safe_range(values, metric)
    return Ruler(metric)


def refuse_zero_vectors(values: Floats, what: str) -> None:
    directed = values.any(axis=1)
    if not directed.all():
        raise InputError(
            f"{what} at index {directed.argmin()} is all zeros, and a zero vector has no "
            "direction for the cosine metric to compare. Remove it, or choose another metric."
        )


def call_metric(function: MetricFunction, these: Floats, those: Floats) -> Floats:
    """(these, those) distances by a caller's own function, checked."""
    answers = [[function(this, that) for that in those] for this in these]
    remedy = "It must return one finite number of 0 or more for any two rows."
    try:
        found = np.array(answers, np.float64).reshape(len(these), len(those))
    except (TypeError, ValueError) as error:
        raise InputError(f"The metric function did not return a number. {remedy}") from error
    faulty = found[~(np.isfinite(found) & (found >= -1e-12))]
    if faulty.size:
        fault = f"a negative distance ({faulty[0]:g})" if faulty[0] < 0 else str(faulty[0])
        raise InputError(f"The metric function returned {fault}. {remedy}")
    return np.maximum(found, 0.0)


def counts_rows(weights: Floats) -> bool:
    """Whether the weights are whole numbers, and so stand for repeated rows."""
    return bool((weights == np.rint(weights)).all())


def _unit_vectors(values: Floats) -> Floats:
    # Dividing by the largest entry first avoids overflow and makes parallel rows identical.
    largest = np.abs(values).max(axis=1, keepdims=True)
    points = values / np.where(largest > 0, largest, 1.0)
    lengths = np.sqrt(np.einsum("ij,ij->i", points, points))
    points /= np.maximum(lengths, 1.0)[:, None]
    return points


def _fit_safe_range(values: Floats, metric: Metric | MetricFunction) -> Ruler:
    """Shift and scale only if the data needs it: both are exact, but cost a copy."""
    glance = values[:: max(1, len(values) // _GLANCE_ROWS)]
    lowest, highest = glance.min(axis=0), glance.max(axis=0)
    if (lowest == highest).all():
        lowest, highest = values.min(axis=0), values.max(axis=0)
    half_ranges = highest / 2 - lowest / 2
    far = np.abs(lowest) / (2 * _FAR_FROM_ORIGIN) > half_ranges
    offset = np.where(far, lowest, 0.0) if far.any() else None
    size = half_ranges.max()
    if size == 0 or 1 / _SAFE_SIZE < size < _SAFE_SIZE:
        return Ruler(metric, offset)
    return Ruler(metric, offset, np.full(values.shape[1], np.ldexp(0.5, np.frexp(size)[1])))


def _fit_whitening(values: Floats, weights: Floats | None) -> Ruler:
    """Whiten by the sample covariance, ignoring directions in which the data does not vary."""
    shares = np.ones(len(values)) if weights is None else weights / weights.max()
    shares /= shares.sum()
    offset = values[0] + np.einsum("i,ij->j", shares, values - values[0])
    centered = values - offset
    scale = np.abs(centered).max(axis=0)
    scale[scale == 0] = 1.0
    centered /= scale
    count = weights.sum() if weights is not None and counts_rows(weights) else len(values)
    covariance = np.einsum("ij,ik->jk", centered * shares[:, None], centered)
    variances, axes = np.linalg.eigh(covariance / (1 - 1 / max(count, 2)))
    real = variances > _NO_VARIANCE * variances.max()
    whitening = axes[:, real] / np.sqrt(variances[real]) if real.any() else None
    return Ruler(Metric.MAHALANOBIS, offset, scale, whitening)
