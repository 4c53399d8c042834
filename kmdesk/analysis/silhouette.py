"""The exact silhouette of every row, in memory that grows only with the number of rows."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from kmdesk.analysis.cluster_sums import cluster_sums
from kmdesk.arrays import Floats, Indices, Labels, frozen, sums_by_label
from kmdesk.engine import kernels
from kmdesk.engine.kernels.layout import WIDTH, empty_tiles, padded
from kmdesk.engine.measure import WORTH_A_THREAD
from kmdesk.engine.options import Metric
from kmdesk.engine.pool import spread, thread_count
from kmdesk.engine.ruler import counts_rows
from kmdesk.engine.space import Space
from kmdesk.jobs import Job, Progress

# About 30 ms of work for one thread, in compiled multiplications or in calls of a function.
_WORK_AT_ONCE = 400_000_000
_LOOKUPS_AT_ONCE = 1_000_000
# Using each distance for both its rows pays on many rows, and takes a sum for every cluster.
_MANY_ROWS, _FEW_CLUSTERS = 4000, 32
_TEXT = "Measuring the silhouette"

# Given rows, returns their summed distances to their own cluster and least mean to another.
_Measure = Callable[[Indices], tuple[Floats, Floats]]


def silhouette_values(
    space: Space, labels: Labels, rows: Indices | None = None, against: Indices | None = None
) -> Job[Floats]:
    """(b - a) / max(a, b) of the given rows, or of all. 0 where a or b does not exist.

    Whole-number weights count as repeated rows. Under any others a row is left out of its own mean.
    With `against`, the means are taken over those rows only, which makes the values estimates.
    """
    subjects = np.arange(len(space)) if rows is None else rows
    weights = space.relative_weights
    if against is not None:
        weights = np.zeros(len(space))
        weights[against] = space.relative_weights[against]
    masses = sums_by_label(labels, weights)
    compiled = space.ruler is not None and isinstance(space.metric, Metric)
    everything = rows is None and against is None
    if compiled and everything and len(space) >= _MANY_ROWS and len(masses) <= _FEW_CLUSTERS:
        sums = yield from cluster_sums(space.points, weights, labels, _norm(space), _TEXT)
        measure, step = _by_sums(sums, labels, masses), _LOOKUPS_AT_ONCE // len(masses)
    else:
        measure, step = (_by_kernel if compiled else _by_lookup)(space, labels, weights, masses)
    own_sums, other = np.empty(len(subjects)), np.empty(len(subjects))
    for at in range(0, len(subjects), step):
        yield Progress(_TEXT, at / len(subjects))
        own_sums[at : at + step], other[at : at + step] = measure(subjects[at : at + step])

    itself = weights[subjects]
    if space.weights is not None and counts_rows(space.weights):
        itself = np.minimum(itself, 1 / space.weight_unit)
    company = masses[labels[subjects]] - itself
    own = np.divide(own_sums, company, out=np.zeros(len(subjects)), where=company > 0)
    larger = np.maximum(own, other)
    defined = (company > 0) & (larger > 0) & np.isfinite(other)
    values: Floats = np.divide(other - own, larger, out=np.zeros(len(subjects)), where=defined)
    return values


def _norm(space: Space) -> int:
    assert space.ruler is not None
    # Cosine means 1 - cosine here, as everywhere else that silhouettes are quoted.
    return replace(space.ruler, chord=False).norm


def _own_and_other(sums: Floats, labels: Labels, masses: Floats) -> tuple[Floats, Floats]:
    own = np.arange(len(sums)), labels
    means = np.divide(sums, masses, out=np.full_like(sums, np.inf), where=masses > 0)
    means[own] = np.inf
    return sums[own], means.min(axis=1)


def _by_sums(sums: Floats, labels: Labels, masses: Floats) -> _Measure:
    return lambda rows: _own_and_other(sums[rows], labels[rows], masses)


def _by_kernel(
    space: Space, labels: Labels, weights: Floats, masses: Floats
) -> tuple[_Measure, int]:
    norm, order = _norm(space), np.flatnonzero(weights)
    small_labels = labels[order].astype(np.min_scalar_type(len(masses)))  # They sort in O(n).
    order = order[np.argsort(small_labels, kind="stable")]
    points, weights = frozen(space.points[order]), weights[order]
    ends = np.cumsum(np.bincount(small_labels, minlength=len(masses)))
    tile_work = WIDTH * len(points) * (points.shape[1] + 12)

    def measure(rows: Indices) -> tuple[Floats, Floats]:
        subjects = frozen(space.points[rows])
        own_labels, own_sums, other = np.zeros((3, padded(len(rows))))
        own_labels[: len(rows)] = labels[rows]

        def fill(first: int, stop: int) -> None:
            tile = empty_tiles(WIDTH, points.shape[1])[0]
            inputs = subjects, own_labels, points, weights, ends, masses, norm
            kernels.silhouette.own_and_other(*inputs, first, stop, tile, own_sums, other)

        tiles = len(own_labels) // WIDTH
        if tiles * tile_work < 4 * WORTH_A_THREAD:
            fill(0, tiles)
        else:
            spread(fill, tiles)
        return own_sums[: len(rows)], other[: len(rows)]

    return measure, WIDTH * thread_count() * max(1, _WORK_AT_ONCE // tile_work)


def _by_lookup(
    space: Space, labels: Labels, weights: Floats, masses: Floats
) -> tuple[_Measure, int]:
    others = np.flatnonzero(weights)

    def measure(rows: Indices) -> tuple[Floats, Floats]:
        distances = space.between(rows, others) * weights[others]
        sums = np.array([sums_by_label(labels[others], row, len(masses)) for row in distances])
        return _own_and_other(sums, labels[rows], masses)

    return measure, max(1, _LOOKUPS_AT_ONCE // len(space)) if space.ruler is None else 1
