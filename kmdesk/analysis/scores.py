"""The scores of one k, and the k that each of them would pick on its own."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from itertools import pairwise

import numpy as np

from kmdesk.analysis.weighting import row_counts
from kmdesk.engine.methods.method import Likelihood
from kmdesk.engine.options import Metric
from kmdesk.engine.settings import Settings
from kmdesk.engine.snapshot import Result
from kmdesk.engine.space import Space

SCORE_TITLES = {"elbow": "Elbow", "silhouette": "Silhouette", "gap": "Gap", "bic": "BIC"}

# At a knee the cost falls at least this many times as steeply as anywhere after it.
_KNEE_SHARPNESS = 1.6
# Noise has gentler bends too, so such a bend counts only where the gap has clearly risen.
_GENTLE_BEND = 1.3
_RISE_IN_ERRORS = 3


@dataclass(frozen=True, eq=False)
class Score(Mapping[str, float | None]):
    """Read it by attribute or by key. A score that is undefined for this k is None."""

    k: int
    cost: float
    silhouette: float | None
    gap: float | None
    gap_se: float | None
    bic: float | None  # lower is better

    def __getitem__(self, name: str) -> float | None:
        value: float | None = vars(self)[name]
        return value

    def __iter__(self) -> Iterator[str]:
        return (field.name for field in fields(self))

    def __len__(self) -> int:
        return len(fields(self))


@dataclass(frozen=True)
class Picks:
    """None where a score is undefined, or the cost has no clear elbow."""

    elbow: int | None
    silhouette: int | None
    gap: int | None
    bic: int | None


def picks_of(scores: Sequence[Score]) -> Picks:
    return Picks(
        elbow=_highest(sharp_knees(scores)) or _highest(_gentle_knees(scores)),
        silhouette=_highest({score.k: score.silhouette for score in scores}),
        gap=_gap_pick(scores),
        bic=_highest({score.k: -score.bic for score in scores if score.bic is not None}),
    )


def why_no_bic(settings: Settings) -> str:
    """Why BIC is not defined for `settings`, or nothing if it is."""
    method = settings.method
    if method.chooses:
        return "BIC is left out: each k may get another method, and their BICs do not compare."
    if not (method.squared and method.has_centers):
        return f"BIC is left out: it assumes Gaussians around means, which {method.label} does not."
    if settings.metric is Metric.COSINE:
        return "BIC is left out: it assumes Gaussians, and the cosine metric keeps only directions."
    return ""


def bic(space: Space, result: Result) -> float | None:
    """-2 log L + p log n of spherical Gaussians that share one variance; None if that is zero."""
    counts = row_counts(space)
    largest = float(result.distances[counts > 0].max())
    if not largest:
        return None
    n, k = float(counts.sum()), result.k
    d = int((np.ptp(space.points, axis=0) > 0).sum())
    # In logarithms, since the squares of very small or large distances are not floats.
    relative_cost = float(counts @ np.minimum(result.distances / largest, 1) ** 2)
    log_variance = 2 * math.log(largest) + math.log(relative_cost / (n * d))
    sizes = np.bincount(result.labels, counts)
    sizes = sizes[sizes > 0]
    mixing = float(sizes @ np.log(sizes / n))
    log_likelihood = mixing - n * d / 2 * (math.log(2 * math.pi) + log_variance + 1)
    parameters = k * d + (k - 1) + 1  # the centers, their shares and the variance
    return parameters * math.log(n) - 2 * log_likelihood


def own_bic(space: Space, likelihood: Likelihood) -> float | None:
    """-2 log L + p log n of a method's own model; None if nothing varies."""
    n = float(row_counts(space).sum())
    found = likelihood.parameters * math.log(n) - 2 * n * likelihood.mean_log
    return found if math.isfinite(found) else None


def _highest(values: Mapping[int, float | None]) -> int | None:
    known = {k: value for k, value in values.items() if value is not None}
    return max(known, key=known.__getitem__, default=None)


def _gap_pick(scores: Sequence[Score]) -> int | None:
    """The least k within one error of the highest gap.

    The paper's rule stops at the first dip, which is too early when clusters are many.
    """
    known = [(s.k, s.gap, s.gap_se) for s in scores if s.gap is not None and s.gap_se is not None]
    if not known:
        return None
    _, highest, error = max(known, key=lambda entry: entry[1])
    return next(k for k, gap, _ in known if gap >= highest - error)


def sharp_knees(scores: Sequence[Score]) -> dict[int, float]:
    """Each k at which the cost stops falling steeply for good, with how sharply it does.

    Without clusters, log cost falls in a straight line against log k. A knee is a bend in it.
    """
    costly = [score for score in scores if 0 < score.cost < math.inf]
    slopes = [_slope(*pair) for pair in pairwise(costly)]
    return {
        costly[at + 1].k: slopes[at] / later
        for at in range(len(slopes) - 1)
        if (later := max(slopes[at + 1 :])) > 0 and slopes[at] >= _KNEE_SHARPNESS * later
    }


def _gentle_knees(scores: Sequence[Score]) -> dict[int, float]:
    """As `sharp_knees`, but against the mean slope from there to the end of the range."""
    costly = [score for score in scores if 0 < score.cost < math.inf]
    return {
        knee.k: _slope(before, knee) / later
        for before, knee in pairwise(costly[:-2])
        if (later := _slope(knee, costly[-1])) > 0
        and _slope(before, knee) >= _GENTLE_BEND * later
        and _gap_rises(costly[0], knee)
    }


def _slope(before: Score, after: Score) -> float:
    return (math.log(before.cost) - math.log(after.cost)) / math.log(after.k / before.k)


def _gap_rises(first: Score, later: Score) -> bool:
    if first.gap is None or later.gap is None:
        return False
    return later.gap - first.gap > _RISE_IN_ERRORS * math.hypot(
        first.gap_se or 0, later.gap_se or 0
    )
