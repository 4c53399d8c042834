"""Which variables carry no signal: those with one peak that are independent of all others.

Groups show as a dip in one variable, or as a dependence between two. A variable with neither
only blurs the distances (Chan and Hall 2010 screen by the first alone).
"""

from statistics import NormalDist

import numpy as np

from kmdesk.analysis.assessment.sample import Sample
from kmdesk.analysis.assessment.unimodal import Unimodal
from kmdesk.analysis.projection import standardized
from kmdesk.arrays import Floats, Mask

_LEAST_ROWS = 100  # In fewer, a real dependence is too easily missed.
_MOST_VARIABLES = 200  # Among more, PCA leaves the noise behind; and a plane is judged as drawn.
_BINS = 5
_CHANCE = 0.005  # that a variable of noise passes either test of dependence
_DIP = 1.3  # which 1 in 100 uniform samples exceed


def carries_signal(sample: Sample) -> Mask:
    """For each variable. All do where that cannot be told, or where none stands out."""
    if (depends := _dependence(sample)) is None:
        return np.ones(len(sample.nominal), bool)
    found = depends.sum(axis=1) > 1
    for variable in np.flatnonzero(~found & ~sample.nominal):
        found[variable] = Unimodal.nearest_to(sample.values[:, variable]).dip > _DIP
    untested = np.count_nonzero(~np.isnan(sample.values), axis=0) < _LEAST_ROWS / 2
    return np.asarray(found | untested if found.any() else ~found)


def independent_blocks(sample: Sample) -> list[Mask]:
    """Sets of variables that depend on no others, the largest first; none if that is unknown."""
    if (reached := _dependence(sample)) is None:
        return []
    while not np.array_equal(further := reached @ reached, reached):
        reached = further
    return sorted(np.unique(reached, axis=0), key=lambda block: -block.sum())


def _dependence(sample: Sample) -> Mask | None:
    """Which pairs of variables depend on each other, by Spearman's test or by Pearson's."""
    count = len(sample.nominal)
    if sample.ruler is not None or len(sample) < _LEAST_ROWS or not 2 < count <= _MOST_VARIABLES:
        return None
    ranks = np.column_stack([_mid_ranks(column) for column in sample.values.T])
    scores = standardized(ranks)
    spearman = np.abs(scores.T @ scores) / np.sqrt(np.square(scores).T @ np.square(scores) + 1e-9)
    limit = NormalDist().inv_cdf(1 - _CHANCE / (2 * (count - 1)))
    np.fill_diagonal(spearman, np.inf)
    return np.asarray(np.maximum(spearman, _chi_squared(ranks)) > limit)


def _mid_ranks(column: Floats) -> Floats:
    """From 0 to 1, and NaN for a gap."""
    rising = np.sort(column[~np.isnan(column)])
    ranks = (rising.searchsorted(column) + rising.searchsorted(column, "right")) / 2
    return np.where(np.isnan(column), np.nan, ranks / max(len(rising), 1))


def _chi_squared(ranks: Floats) -> Floats:
    """Pearson's test of every pair's cross table, as a z-score (Wilson and Hilferty 1931)."""
    rows, count = ranks.shape
    bins = (np.floor(ranks * _BINS)[:, :, None] == np.arange(_BINS)).reshape(rows, -1) * 1.0
    seen = (bins.T @ bins).reshape(count, _BINS, count, _BINS)
    down, across = seen.sum(axis=3, keepdims=True), seen.sum(axis=1, keepdims=True)
    expected = down * across / np.maximum(down.sum(axis=1, keepdims=True), 1)
    statistic = (np.square(seen - expected) / np.maximum(expected, 1)).sum(axis=(1, 3))
    freedom = ((down > 0).sum(axis=(1, 3)) - 1) * ((across > 0).sum(axis=(1, 3)) - 1)
    variance = 2 / (9 * np.maximum(freedom, 1))
    return np.asarray((np.cbrt(statistic * variance * 4.5) - 1 + variance) / np.sqrt(variance))
