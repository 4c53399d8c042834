"""The gap statistic (Tibshirani, Walther and Hastie 2001): the cost, against that of noise."""

from dataclasses import dataclass, replace

import numpy as np

from kmdesk.analysis.weighting import sample_rows
from kmdesk.arrays import Floats, Mask
from kmdesk.engine.distinct import count_distinct
from kmdesk.engine.globe import EARTH_RADIUS, FlatMap
from kmdesk.engine.options import Effort, Metric
from kmdesk.engine.ruler import Ruler
from kmdesk.engine.search import search
from kmdesk.engine.settings import Settings
from kmdesk.engine.snapshot import Result
from kmdesk.engine.space import Space
from kmdesk.jobs import Job

# Noise costs the same per row however many rows it has, so large data gets smaller references.
_MOST_CELLS = 500_000
# Small references vary more and have deeper local minima: they need more sets and more search.
_SMALL = 500
_SETS, _SETS_IF_SMALL = 10, 20
_TRIALS, _TRIALS_IF_SMALL = 1, 4
# On noise EM drifts for hundreds of rounds. Fewer leave the gap lower, on the safe side.
_ROUNDS_OF_EM = 5
# Under these, turning a box changes its cost, so an upright box is used if it fits more tightly.
_TIED_TO_THE_AXES = (Metric.MANHATTAN, Metric.CHEBYSHEV, Metric.GOWER)
_FLAT = 1e-9  # of the longest side: a side that is only rounding


@dataclass(frozen=True)
class Gap:
    value: float
    error: float


def why_no_gap(settings: Settings) -> str:
    """Why the gap is not defined for `settings`, or nothing if it is."""
    if settings.metric is Metric.PRECOMPUTED:
        return "The gap is left out: a matrix of distances has no coordinates to draw noise in."
    if callable(settings.metric):
        return "The gap is left out: what noise looks like to a metric function is unknown."
    return ""


class GapStatistic:
    """Compares clusterings of `space` with those of reference sets that have no clusters.

    Numbers are drawn uniformly in the box of the rows' principal axes. Categories are shuffled,
    which keeps how common each is and breaks the ties between columns.
    """

    def __init__(self, space: Space, settings: Settings) -> None:
        assert space.ruler is not None
        most = min(settings.method.quick_rows, max(_SMALL, _MOST_CELLS // space.points.shape[1]))
        rows = sample_rows(space, most, settings.seed)
        self._points = space.points[rows]
        on_globe = space.metric is Metric.GREATCIRCLE
        if on_globe:  # Noise in a box would leave the Earth's surface.
            self._points = FlatMap.around(self._points).flatten(self._points) / EARTH_RADIUS
        self._weights = None if space.weights is None else space.relative_weights[rows]
        self._shuffled = _category_columns(self._points, space)
        numbers = self._points[:, ~self._shuffled]
        self._box = _principal_box(numbers, self._weights)
        if space.metric in _TIED_TO_THE_AXES and len(numbers) > numbers.shape[1]:
            upright = _Box.around(numbers, np.zeros(numbers.shape[1]), np.eye(numbers.shape[1]))
            self._box = min(self._box, upright, key=lambda box: box.log_volume)

        # The points are whitened already, so Mahalanobis has become Euclidean.
        metric = (
            Metric.EUCLIDEAN if on_globe or space.metric is Metric.MAHALANOBIS else space.metric
        )
        self._ruler = Ruler(metric, chord=space.ruler.chord)
        self._unit = space.ruler.unit / self._ruler.unit
        self._power = 2 if settings.method.squared else 1
        self._data_weights = space.relative_weights
        small = len(rows) <= _SMALL
        self._sets = _SETS_IF_SMALL if small else _SETS
        self._settings = Settings(method=settings.method, metric=metric, seed=settings.seed)
        if settings.method.likelihood is not None:
            self._settings = replace(
                self._settings, covariance=settings.covariance, max_iter=_ROUNDS_OF_EM
            )
        if settings.effort is Effort.PLAIN and settings.restarts == 1:
            self._settings = replace(self._settings, effort=Effort.PLAIN)
        else:
            self._settings = replace(self._settings, trials=_TRIALS_IF_SMALL if small else _TRIALS)

    def noise_costs(self, k: int) -> Job[Floats | None]:
        """The log cost of each reference set at `k`, or None if one is zero."""
        costs = np.empty(self._sets)
        for number in range(self._sets):
            reference = self._reference(number)
            if count_distinct(reference, k + 1) <= k:
                return None
            seed = self._settings.seed + number
            found = yield from search(reference, replace(self._settings, k=k, seed=seed))
            costs[number] = self._log_cost(found.distances, reference.relative_weights)
        return costs

    def of(self, result: Result, noise_costs: Floats | None) -> Gap | None:
        """The gap of a clustering, or None if a cost is zero."""
        own = self._log_cost(result.distances / self._unit, self._data_weights)
        if noise_costs is None or own == -np.inf:
            return None
        gaps = noise_costs - own
        return Gap(float(gaps.mean()), _error(gaps)) if np.isfinite(gaps).all() else None

    def _log_cost(self, distances: Floats, weights: Floats) -> float:
        mean = np.average(distances**self._power, weights=weights)
        return float(np.log(mean)) if mean > 0 else -np.inf

    def _reference(self, number: int) -> Space:
        """The same set whenever it is asked for, so that none need be kept."""
        random = np.random.default_rng([self._settings.seed, number, len(self._points)])
        points = np.empty_like(self._points)
        points[:, self._shuffled] = random.permuted(self._points[:, self._shuffled], axis=0)
        points[:, ~self._shuffled] = self._box.draw(len(points), random)
        return Space(points, self._weights, self._ruler)


@dataclass(frozen=True, eq=False)
class _Box:
    middle: Floats  # (d,)
    axes: Floats  # (rank, d)
    low: Floats  # (rank,)
    high: Floats

    @classmethod
    def around(cls, points: Floats, middle: Floats, axes: Floats) -> "_Box":
        along = (points - middle) @ axes.T
        return cls(middle, axes, along.min(axis=0), along.max(axis=0))

    @property
    def log_volume(self) -> float:
        sides = self.high - self.low
        return float(np.log(np.maximum(sides, _FLAT * sides.max(initial=0) or 1)).sum())

    def draw(self, rows: int, random: np.random.Generator) -> Floats:
        along = random.uniform(self.low, self.high, (rows, len(self.axes)))
        points: Floats = np.einsum("ij,jk->ik", along, self.axes) + self.middle
        return points


def _principal_box(points: Floats, weights: Floats | None) -> _Box:
    middle = np.average(points, axis=0, weights=weights) if points.size else np.zeros(0)
    centered = points - middle
    weighted = centered if weights is None else centered * np.sqrt(weights)[:, None]
    axes = np.linalg.svd(weighted, full_matrices=False)[2]
    # The sign of an axis is the library's whim, and must not decide what is drawn.
    axes *= np.where(axes.sum(axis=1, keepdims=True) < 0, -1, 1)
    return _Box.around(points, middle, axes)


def _category_columns(points: Floats, space: Space) -> Mask:
    if space.metric is Metric.GOWER:  # Its numbers are scaled to lie between 0 and 1.
        return np.asarray((points == np.rint(points)).all(axis=0))
    return np.full(points.shape[1], space.metric in (Metric.HAMMING, Metric.JACCARD))


def _error(simulated: Floats) -> float:
    return float(simulated.std(ddof=1) * np.sqrt(1 + 1 / len(simulated)))
