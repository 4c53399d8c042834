"""Whether the sample has groups: a Monte Carlo test against references that have none.

Every table gets the same search, on the values that were measured: k-means at several k for
compact groups, and the minimum spanning tree for gaps and thin shapes.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from kmdesk.analysis.assessment.references import References
from kmdesk.analysis.assessment.sample import Sample, quantiles_of
from kmdesk.analysis.projection import standardized
from kmdesk.arrays import Floats, Singles
from kmdesk.engine.methods.trees.dendrogram import Dendrogram, tree_of
from kmdesk.engine.nearby.spanning import spanning_tree
from kmdesk.jobs import Job, Progress, reported_as

# In standard deviations of the references. Set on generated noise, for about 1 false alarm in 100.
GROUPED = 3.0
_POOLING = 2  # A small lead at every k counts as much as twice that lead at one.
_LEAST_ERROR = 0.015  # Departures of a percent or two are no groups, however many rows prove them.
_FEWEST_REFERENCES, _MOST_REFERENCES = 10, 40
_MOST_ROWS, _MOST_COLUMNS, _MOST_CELLS = 1_000, 60, 25_000
_MOST_TREE_COLUMNS = 12  # In more, all edges are about as long.
_TAIL, _WILD = 0.02, 2  # A wild value lies beyond a tail by so many times the range of the rest.
_KS = (2, 3, 4, 6, 9, 14, 20)
_LLOYD_ROUNDS, _ROWS_FOR_ONE_START, _MOST_STARTS = 8, 1_000, 6
_SIDE_SHARES = (0.04, 0.25)  # of the rows, on the lesser side of a gap
_TREE_STATISTICS = 1 + len(_SIDE_SHARES)
_COMPARING = Progress("Comparing the rows with noise")


def evidence_of_groups(sample: Sample, seed: int) -> Job[float]:
    """By how many standard deviations the sample stands out from both kinds of reference."""
    if len(sample) < 2:
        return 0.0
    sample, random = _winsorized(_telling_part(sample)), np.random.default_rng(seed)
    references = References(sample, random)
    own = yield from _statistics(sample, sample.values, random)
    evidence = yield from _standing_out(own, references.correlated(), sample, random)
    if evidence < GROUPED:
        return evidence
    mixed = yield from _standing_out(own, references.mixed(), sample, random)
    return min(evidence, mixed)


def _telling_part(sample: Sample) -> Sample:
    """Of a wide table, the variables that have most in common with the others."""
    sample = sample.head(_MOST_ROWS)
    if len(sample.columns) > _MOST_COLUMNS and (sample.ruler is None or sample.ruler.on_sphere):
        scores = standardized(sample.values)
        common = (scores * np.linalg.multi_dot([scores, scores.T, scores])).sum(axis=0)
        order = np.argsort(-common, kind="stable")
        widths = np.bincount(sample.variable)[order]
        sample = sample.only((widths.cumsum() - widths < _MOST_COLUMNS)[order.argsort()])
    return sample.head(_MOST_CELLS // min(len(sample.columns), _MOST_COLUMNS))


def _winsorized(sample: Sample) -> Sample:
    """With a wild value drawn in, since it would own all the variance that groups could explain."""
    low, high = -quantiles_of(-sample.values, 1 - _TAIL), quantiles_of(sample.values, 1 - _TAIL)
    reach = np.where((high > low) & ~sample.nominal, _WILD * (high - low), np.inf)
    return replace(sample, values=sample.values.clip(low - reach, high + reach))


def _standing_out(
    own: Floats, references: Iterator[Floats], sample: Sample, random: Generator
) -> Job[float]:
    """The highest z-score, or those of k-means pooled. It stops once the verdict is settled."""
    found: list[Floats] = []
    while True:
        found.append((yield from _statistics(sample, next(references), random)))
        if (count := len(found)) < _FEWEST_REFERENCES:
            continue
        errors = np.hypot(np.std(found, axis=0, ddof=1), _LEAST_ERROR)
        scores = (np.mean(found, axis=0) - own) / errors
        z = float(max(scores.max(), _POOLING * scores[:-_TREE_STATISTICS].mean()))
        doubt = 2 * np.sqrt((1 + z * z / 2) / count)  # two standard errors of a z-score
        if count == _MOST_REFERENCES or abs(z - GROUPED) > doubt:
            return z


def _statistics(sample: Sample, values: Floats, random: Generator) -> Job[Floats]:
    """Each is the lower the more grouped the rows are."""
    yield _COMPARING
    # Each column is scaled as the sample's is, and each value is spread over its step.
    points = sample.matrix(values)
    present = ~np.isnan(points)
    if sample.ruler is None:
        points = standardized(points) * sample.deviations
    points = sample.spread_out(np.where(np.isnan(points), sample.means, points), random)
    if sample.ruler is not None:
        whole = present.all(axis=1, keepdims=True)
        points = sample.embed(points)
        present = np.broadcast_to(whole, points.shape)
    points = standardized(points, together=True) * present
    costs = _kmeans_costs(points.astype(np.float32), present.astype(np.float32), random)
    gaps = yield from reported_as(_tree_statistics(points[present.all(axis=1)]), _COMPARING)
    # Within over between, as in Calinski and Harabasz: many columns do not thin that out.
    return np.log(np.append(costs / np.maximum(1 - costs, 1e-3), gaps) + 1e-12)


def _kmeans_costs(points: Singles, present: Singles, random: Generator) -> Floats:
    """As shares of the variance, on the present values. The engine would take longer to set up."""
    ks = [k for k in _KS if k <= max(len(points) // 5, 3)]
    starts = np.clip(_ROWS_FOR_ONE_START // len(points), 1, _MOST_STARTS)
    both, squares = np.hstack([points, present]), np.square(points).sum(axis=1)

    def costs_to(centers: Singles) -> Singles:
        costs: Singles = np.concatenate([-2 * centers, centers * centers], axis=-1) @ both.T
        costs += squares
        return costs

    seeds = points[random.integers(len(points), size=(starts, 1))]
    nearest, each = costs_to(seeds)[:, 0], np.arange(starts)
    for _ in range(1, ks[-1]):  # Greedy k-means++, for all starts at once.
        lines = np.maximum(nearest, 0).cumsum(axis=1)[:, None]
        drawn = points[(lines < lines[..., -1:] * random.random((starts, 3, 1))).sum(axis=2)]
        tried = np.minimum(costs_to(drawn), nearest[:, None])
        best = tried.sum(axis=2).argmin(axis=1)
        seeds, nearest = np.hstack([seeds, drawn[each, best, None]]), tried[each, best]
    found = []
    for k in ks:
        costs = costs_to(seeds[:, :k])
        for _ in range(_LLOYD_ROUNDS):
            members = (costs == costs.min(axis=1, keepdims=True)).astype(np.float32)
            sums, counts = np.split(members @ both, 2, axis=2)
            costs = costs_to(sums / np.maximum(counts, 1))
        found.append(np.maximum(costs.min(axis=1), 0).sum(axis=1).min())
    return np.array(found, np.float64) / max(float(squares.sum()), 1e-12)


def _tree_statistics(points: Floats) -> Job[Floats]:
    """The tree's mean edge, and that beside the widest gap with many rows on both its sides."""
    if len(points) < 2 or points.shape[1] > _MOST_TREE_COLUMNS:
        return np.ones(_TREE_STATISTICS)
    tree = Dendrogram(tree_of((yield from spanning_tree(points))))
    lesser, edge = tree.sizes[tree.children[:, 1]], tree.heights.mean() + 1e-6
    sides = [np.minimum(lesser / (1 + share * len(points)), 1) for share in _SIDE_SHARES]
    widest = [(tree.heights * side).max() + 1e-6 for side in sides]
    return np.square([edge, *(edge / gap for gap in widest)])
