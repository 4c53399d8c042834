"""What a search can be told. Flags, controls and saved settings are built from these fields."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from numbers import Integral, Real
from typing import Any, ClassVar, TypeVar

import numpy as np

from kmdesk.arrays import Floats
from kmdesk.choice import Choice
from kmdesk.errors import InputError

T = TypeVar("T")
MetricFunction = Callable[[Floats, Floats], float]
# A few centers as plain numbers, so that options compare, hash and serialize as values.
Points = tuple[tuple[float, ...], ...]


class Metric(Choice):
    EUCLIDEAN = "euclidean", "Euclidean", "The straight-line distance."
    MANHATTAN = "manhattan", "Manhattan", "The sum of the differences in each column."
    CHEBYSHEV = "chebyshev", "Chebyshev", "The largest difference in any one column."
    COSINE = "cosine", "Cosine", "Compares directions from the origin and ignores lengths."
    MAHALANOBIS = "mahalanobis", "Mahalanobis", "Euclidean, once spread and correlation are undone."
    HAMMING = "hamming", "Hamming", "The share of columns that differ."
    JACCARD = "jaccard", "Jaccard", "Of the columns nonzero in either row, the share not in both."
    GOWER = "gower", "Gower", "For numbers and categories together; every column counts alike."
    GREATCIRCLE = "greatcircle", "Great circle", "Kilometers over the Earth between two places."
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


class Covariance(Choice):
    FULL = "full", "Full", "Each cluster is an ellipse of its own size, shape and tilt."
    DIAGONAL = "diagonal", "Diagonal", "Each cluster is an ellipse that lies along the columns."
    SPHERICAL = "spherical", "Spherical", "Each cluster is round, with a size of its own."
    TIED = "tied", "Tied", "All clusters are the same ellipse, in different places."


class Effort(Choice):
    PLAIN = "plain", "Plain", "The textbook algorithm alone; it can stop in a local minimum."
    NORMAL = "normal", "Normal", "Goes on to escape local minima."
    THOROUGH = "thorough", "Thorough", "Searches much longer for the last fraction of a percent."


def as_points(centers: Floats) -> Points:
    """A (k, d) array in the form that `Options` holds."""
    return tuple(tuple(center) for center in centers.tolist())


@dataclass(frozen=True)
class Option:
    """How a field is offered. Its default gives its type: a choice, a switch or a number."""

    default: Any
    label: str
    explanation: str
    least: int = 0
    most: float = math.inf
    zero: str = ""  # what its control shows for 0, if that means "not given"
    step: float = 1  # of its control
    advanced: bool = False


def _offered(default: T, label: str, explanation: str, **more: Any) -> T:
    return field(default=default, metadata={"option": Option(default, label, explanation, **more)})


def _advanced(default: T, label: str, explanation: str, **more: Any) -> T:
    return _offered(default, label, explanation, advanced=True, **more)


@dataclass(frozen=True)
class Options:
    """Raises `InputError` for a value that cannot work. Each method says which of them it reads."""

    SIZE_LIMITS: ClassVar = ("min_size", "max_size", "equal_sizes")

    k: int = 3
    find_k: bool = False  # the method settles k itself, and ignores the one above
    medoid_search: MedoidSearch = _offered(
        MedoidSearch.FAST, "Search", "How better medoids are looked for"
    )
    covariance: Covariance = _offered(
        Covariance.FULL, "Covariance", "Which shapes the clusters of a mixture may take"
    )
    init: Init = _offered(Init.KMEANS_PP, "Start", "Where the centers begin")
    effort: Effort = _offered(Effort.NORMAL, "Effort", "How hard to try to escape local minima")
    gini: float = _offered(
        0.3, "Gini limit", "How unequal Genie lets sizes get, from 0 to 1", step=0.1, most=1
    )
    equal_sizes: bool = _offered(False, "Equal sizes", "Sizes differ by at most one row")
    min_size: int = _offered(
        0, "Smallest", "The fewest rows in a cluster; 0 leaves it open", zero="Automatic"
    )
    max_size: int = _offered(
        0, "Largest", "The most rows in a cluster; 0 leaves it open", zero="No limit"
    )
    neighbors: int = _offered(
        0,
        "Neighbors",
        "How many rows HDBSCAN measures density over, or spectral links; 0 is automatic",
        zero="Automatic",
    )
    restarts: int = _advanced(
        1, "Starts", "How many times to start afresh; the cheapest result is kept", least=1
    )
    seed: int = _advanced(0, "Seed", "The same seed gives the same draws, and so the same result")
    exponent: float = _advanced(
        2.0, "Exponent", "k-means++ draws by distance to this power: 0 is random", step=0.5
    )
    max_iter: int = _advanced(
        300, "Most rounds", "Stop after this many rounds, even if rows still move", least=1
    )
    tol: float = _advanced(
        0.0, "Tolerance", "Stop once no center moves farther; 0 runs to the end", step=0.001
    )
    start: Points = ()  # k given centers, used in place of `init`; their order is kept
    locked: Points = ()  # centers that come first, count toward k and never move
    trials: int | None = None  # attempts to escape a local minimum; None: as `effort` says
    balanced: bool = False  # the clusters get nearly equal totals of the space's `amounts`

    def __post_init__(self) -> None:
        _check_whole("k", self.k, 1)
        for name, option in OPTIONS.items():
            value = getattr(self, name)
            if isinstance(option.default, bool):
                if not isinstance(value, bool | np.bool_):
                    raise InputError(f"{name} is {value!r}.", "Give True or False.")
            elif isinstance(option.default, int):
                _check_whole(name, value, option.least)
            elif isinstance(option.default, float):
                _check_number(name, value)
                if value > option.most:
                    raise InputError(
                        f"{name} is {value!r}.", f"Give a number from 0 to {option.most}."
                    )
        if self.start and len(self.start) != self.k:
            raise InputError(
                f"k is {self.k}, but {len(self.start)} starting centers were given.",
                "Give exactly k of them.",
            )
        if len(self.locked) > self.k:
            raise InputError(
                f"k is {self.k}, but {len(self.locked)} centers are locked.",
                "Raise k or lock fewer.",
            )

    @property
    def size_limits_read(self) -> tuple[str, ...]:
        """Those that a method which keeps limits offers: the ones in use, and what fits them."""
        open_ended = not (self.equal_sizes or self.balanced)
        return tuple(name for name in self.SIZE_LIMITS if open_ended or getattr(self, name))

    @property
    def is_limited(self) -> bool:
        """Whether the clusters' sizes or totals are limited."""
        return bool(self.min_size or self.max_size or self.equal_sizes or self.balanced)


OPTIONS: dict[str, Option] = {f.name: f.metadata["option"] for f in fields(Options) if f.metadata}


def read_option(name: str, given: Any) -> Any:
    """The value of an option as `Options` holds it: a choice may be given by its name."""
    default = OPTIONS[name].default
    return type(default).named(given, name) if isinstance(default, Choice) else given


def _check_whole(name: str, value: object, least: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} is {value!r}.", f"Give a whole number of {least} or more.")


def _check_number(name: str, value: object) -> None:
    if not isinstance(value, Real) or math.isnan(value) or value < 0:
        raise InputError(f"{name} is {value!r}.", "Give a number of 0 or more.")
