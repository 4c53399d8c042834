"""The silhouette of a clustering: the one figure that every chart, message and export quotes."""

from dataclasses import dataclass

import numpy as np

from kmdesk.analysis.silhouette import silhouette_values
from kmdesk.analysis.weighting import row_counts, sample_rows
from kmdesk.arrays import Floats, Indices, Labels, frozen
from kmdesk.engine.space import Space
from kmdesk.jobs import Job

EXACT_ROWS = 100_000

# An estimate measures every row against a sample of each cluster, and some rows exactly.
_COMPARED_ROWS = 2_000
_FEWEST_COMPARED_IN_A_CLUSTER = 50
_CHECKED_ROWS = 500
_LEAST_ERROR = 0.001

# Kaufman and Rousseeuw's reading of the mean: from this value up, these words.
_READINGS = (
    (0.7, "The clusters are far apart."),
    (0.5, "The clusters are reasonably apart."),
    (0.25, "The clusters touch or overlap; rows with no clusters at all can score as much."),
    (-1.0, "The clusters are hardly apart."),
)


@dataclass(frozen=True, eq=False)
class Silhouette:
    values: Floats  # (n,)
    mean: float | None  # of `values`, by weight; None where it means nothing
    error: float | None = None  # how far an estimated mean may be off; None if it is exact
    note: str = ""  # why there is no mean, or what to know about it

    @property
    def figure(self) -> str:
        """The mean as it is shown everywhere."""
        if self.mean is None:
            return "undefined"
        if self.error is None:
            return f"{self.mean:.2f}"
        return f"{self.mean:.3f} ± {self.error:.3f} (estimate)"

    @property
    def reading(self) -> str:
        """What the mean says, in words."""
        mean = self.mean
        return "" if mean is None else next(words for least, words in _READINGS if mean >= least)


def measure_silhouette(space: Space, labels: Labels) -> Job[Silhouette]:
    """Exact up to `EXACT_ROWS` rows; beyond that, an estimate for every row."""
    counts = row_counts(space)
    sizes = np.bincount(labels, counts)
    sizes = sizes[sizes > 0]
    if len(sizes) == 1:
        why = "With one cluster there is no other to compare a row with."
        return Silhouette(frozen(np.zeros(len(space))), None, note=why)
    alone = int((np.bincount(labels[counts > 0]) == 1).sum())
    if alone == len(sizes) and (counts is not space.weights or sizes.max() == 1):
        why = "Every row is a cluster of its own, so no row has neighbors to be compared with."
        return Silhouette(frozen(np.zeros(len(space))), None, note=why)
    if len(space) > EXACT_ROWS:
        return (yield from _estimate(space, labels, counts))
    values = yield from silhouette_values(space, labels)
    note = "A row that is alone in its cluster scores 0." if alone else ""
    return Silhouette(frozen(values), float(np.average(values, weights=counts)), note=note)


def _estimate(space: Space, labels: Labels, counts: Floats) -> Job[Silhouette]:
    compared = _sample_of_each_cluster(labels, counts)
    values = yield from silhouette_values(space, labels, against=compared)
    # The error is measured, not assumed: the bias on some rows, plus three standard errors of it.
    checked = sample_rows(space, _CHECKED_ROWS, seed=1)
    misses = values[checked] - (yield from silhouette_values(space, labels, checked))
    shares = counts[checked] / counts[checked].sum()
    bias = shares @ misses
    error = abs(bias) + 3 * np.linalg.norm(shares * (misses - bias))
    return Silhouette(
        frozen(values),
        float(np.average(values, weights=counts)),
        error=float(max(np.ceil(error / _LEAST_ERROR), 1) * _LEAST_ERROR),
        note=f"Beyond {EXACT_ROWS:,} rows, each is compared with a sample of {len(compared):,}.",
    )


def _sample_of_each_cluster(labels: Labels, counts: Floats) -> Indices:
    random, k = np.random.default_rng(0), int(labels.max()) + 1
    each = max(_COMPARED_ROWS // k, _FEWEST_COMPARED_IN_A_CLUSTER)
    drawn = []
    for cluster in range(k):
        members = np.flatnonzero((labels == cluster) & (counts > 0))
        drawn.append(random.choice(members, min(each, len(members)), replace=False))
    return np.concatenate(drawn)
