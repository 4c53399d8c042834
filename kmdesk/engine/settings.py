"""Every choice a search offers. The settings panel and the commands are built from these tables."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from numbers import Integral, Real
from typing import TYPE_CHECKING, Self

from kmdesk.errors import InputError

if TYPE_CHECKING:
    from kmdesk.arrays import Floats

    MetricFunction = Callable[[Floats, Floats], float]


class Choice(StrEnum):
    """A named option with a label and a one-line explanation for the user."""

    label: str
    explanation: str

    def __new__(cls, value: str, label: str = "", explanation: str = "") -> Self:
        member = str.__new__(cls, value)
        member._value_ = value
        member.label = label
        member.explanation = explanation
        return member

    @classmethod
    def named(cls, name: object, option: str) -> Self:
        """The member called `name`, or an `InputError` that lists what `option` accepts."""
        for member in cls:
            if isinstance(name, str) and member == name:
                return member
        raise InputError(f"{option} is {name!r}. Choose one of: {', '.join(cls)}.")


class Method(Choice):
    KMEANS = "kmeans", "k-means", "Each center is the mean of its rows."
    KMEDIANS = "kmedians", "k-medians", "Each center is the median, so outliers pull it less."
    KMEDOIDS = "kmedoids", "k-medoids", "Each center is one of the rows; works with any metric."


class Metric(Choice):
    EUCLIDEAN = "euclidean", "Euclidean", "The straight-line distance."
    MANHATTAN = "manhattan", "Manhattan", "The sum of the differences in each column."
    CHEBYSHEV = "chebyshev", "Chebyshev", "The largest difference in any one column."
    COSINE = "cosine", "Cosine", "Compares directions from the origin and ignores lengths."
    MAHALANOBIS = "mahalanobis", "Mahalanobis", "Euclidean, once spread and correlation are undone."
    HAMMING = "hamming", "Hamming", "The share of columns that differ."
    JACCARD = "jaccard", "Jaccard", "Of the columns nonzero in either row, the share not in both."
    GOWER = "gower", "Gower", "For numbers and categories together; every column counts alike."
    PRECOMPUTED = "precomputed", "Precomputed", "The data is a square matrix of distances."


class Init(Choice):
    KMEANS_PP = "kmeans++", "k-means++", "Draws rows, favoring those far from the centers so far."
    RANDOM = "random", "Random rows", "Draws k distinct rows."
    PARTITION = "partition", "Random partition", "Puts every row in a random cluster."
    FARTHEST = "farthest", "Farthest first", "Takes the row farthest from the centers so far."


class MedoidSearch(Choice):
    FAST = "fast", "FasterPAM", "Makes each helpful swap as soon as it finds it."
    PAM = "pam", "PAM", "Builds greedily, then makes the best swap of all until none helps."
    ALTERNATE = "alternate", "Alternate", "Assigns rows, then takes each cluster's most central."
    RANDOM = "random", "Random swaps", "Tries a random swap and keeps it if the cost falls."


class Effort(Choice):
    PLAIN = "plain", "Plain", "The textbook algorithm alone; it can stop in a local minimum."
    NORMAL = "normal", "Normal", "Goes on to escape local minima."
    THOROUGH = "thorough", "Thorough", "Searches much longer for the last fraction of a percent."


# The first metric of each method is its default.
METRICS_OF: dict[Method, tuple[Metric, ...]] = {
    Method.KMEANS: (Metric.EUCLIDEAN, Metric.COSINE, Metric.MAHALANOBIS),
    Method.KMEDIANS: (Metric.MANHATTAN,),
    Method.KMEDOIDS: tuple(Metric),
}

# A few centers as plain numbers, so that settings compare, hash and serialize as values.
Points = tuple[tuple[float, ...], ...]


def as_points(centers: Floats) -> Points:
    """A (k, d) array in the form that `Settings` holds."""
    return tuple(tuple(center) for center in centers.tolist())


@dataclass(frozen=True)
class Settings:
    """How to search. Raises `InputError` for a value or combination that cannot work."""

    k: int = 3
    method: Method = Method.KMEANS
    metric: Metric | MetricFunction | None = None  # None: the method's default
    init: Init = Init.KMEANS_PP
    exponent: float = 2.0
    medoid_search: MedoidSearch = MedoidSearch.FAST
    effort: Effort = Effort.NORMAL
    restarts: int = 1
    max_iter: int = 300
    tol: float = 0.0
    seed: int = 0
    start: Points = ()  # k given centers, used in place of `init`; their order is kept
    locked: Points = ()  # centers that come first, count toward k and never move
    trials: int | None = None  # attempts to escape a local minimum; None: as `effort` says

    def __post_init__(self) -> None:
        for name, least in (("k", 1), ("restarts", 1), ("max_iter", 1), ("seed", 0)):
            value = getattr(self, name)
            if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
                raise InputError(f"{name} is {value!r}. Give a whole number of {least} or more.")
        for name in ("exponent", "tol"):
            value = getattr(self, name)
            if not isinstance(value, Real) or math.isnan(value) or value < 0:
                raise InputError(f"{name} is {value!r}. Give a number of 0 or more.")
        self._check_metric()
        self._check_given_centers()

    @property
    def metric_in_use(self) -> Metric | MetricFunction:
        return METRICS_OF[self.method][0] if self.metric is None else self.metric

    def _check_metric(self) -> None:
        metric, allowed = self.metric_in_use, METRICS_OF[self.method]
        if self.method is not Method.KMEDOIDS and metric not in allowed:
            name = f"the {metric} metric" if isinstance(metric, Metric) else "a metric function"
            raise InputError(
                f"{self.method.label} cannot use {name}. "
                f"Choose {' or '.join(allowed)}, or the method kmedoids, which takes any metric."
            )

    def _check_given_centers(self) -> None:
        if self.start and len(self.start) != self.k:
            raise InputError(
                f"k is {self.k}, but {len(self.start)} starting centers were given. "
                "Give exactly k of them."
            )
        if len(self.locked) > self.k:
            raise InputError(
                f"k is {self.k}, but {len(self.locked)} centers are locked. Raise k or lock fewer."
            )
        if self.locked and self.method is Method.KMEDOIDS:
            raise InputError("k-medoids cannot lock centers. Choose k-means or k-medians.")
