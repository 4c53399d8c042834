"""One yardstick for clusters of any shape: the links between neighboring rows that they cut."""

from dataclasses import dataclass
from math import isqrt

import numpy as np

from kmdesk.arrays import Floats, Indices, Labels, Mask
from kmdesk.engine.nearby.neighbors import neighbors_of_all
from kmdesk.jobs import Job

# Fewer neighbors take chance gaps for real ones, and more reach across real ones.
_LEAST_NEIGHBORS, _MOST_NEIGHBORS = 3, 15
_FEW_VALUES = 12  # of a code, a rating or a month
_SLICES = (0.35, 0.5, 0.65)  # where a cluster is cut through, as shares of its rows


@dataclass(frozen=True, eq=False)
class Graph:
    """Each row, linked to its nearest neighbors.

    A link weighs the inverse of its neighborhood's radius. The links across a border then add up
    to the density along it, in any number of columns.
    """

    rows: Indices  # those that take part, one for all that are identical
    points: Floats
    starts: Indices  # of the links, into `rows`
    ends: Indices
    weights: Floats
    mutual: Mask  # each end is a neighbor of the other
    has_steps: bool  # some column takes only a few values

    def cut(self, labels: Labels) -> float:
        """The share of a cluster's links that leave it, on average: the normalized cut."""
        own, k = labels[self.rows], int(labels.max()) + 1
        start, end = own[self.starts], own[self.ends]
        leaving = self.weights * (start != end)
        lost = np.bincount(start, leaving, k) + np.bincount(end, leaving, k)
        held = np.bincount(start, self.weights, k) + np.bincount(end, self.weights, k)
        return float(np.divide(lost, held, out=np.ones(k), where=held > 0).mean())

    def leak(self, labels: Labels) -> float:
        """How crowded the worst border is, against a cut through the middle of its cluster.

        It is near 0 if gaps part all clusters, and near or above 1 for slices of one crowd.
        """
        own, k = labels[self.rows], int(labels.max()) + 1
        starts, ends = self.starts[self.mutual], self.ends[self.mutual]
        weights, start, end = self.weights[self.mutual], own[starts], own[ends]
        links = np.bincount(start, minlength=k)
        if k == 1 or not links.all():
            return 1.0
        across = start != end
        borders = np.bincount(start[across] * k + end[across], weights[across], k * k)
        slices = np.zeros(len(own))
        for cluster in range(k):
            members = np.flatnonzero(own == cluster)
            slices[members] = _slices(self.points[members])
        severed = np.abs(slices[starts] - slices[ends]) * ~across / len(_SLICES)
        middles = np.bincount(start, weights * severed, k)
        # One more link on either side keeps a handful of rows from proving a gap.
        one = np.bincount(start, weights, k) / links
        return float(((2 * borders.reshape(k, k).max(axis=1) + one) / (middles + one)).max())


def link_neighbors(points: Floats, seed: int) -> Job[Graph]:
    """`points` must hold at least two distinct rows."""
    rows = np.sort(np.unique(points, axis=0, return_index=True)[1])
    steps = np.array([_step(column, len(rows)) for column in points.T])
    if points.shape[1] == 1 or (steps > 0)[np.ptp(points, axis=0) > 0].all():
        rows = np.arange(len(points))  # On a grid, repeats are all there is to density.
    has_steps = any(1 < len(np.unique(column)) <= _FEW_VALUES for column in points.T)
    # The gaps between whole numbers, or between 0 and 1, are no sign of clusters. So each value
    # is spread over the step that it stands for.
    spread = np.random.default_rng(seed).uniform(-0.5, 0.5, (len(rows), len(steps)))
    points = points[rows] + steps * spread
    count = min(max(isqrt(len(rows)), _LEAST_NEIGHBORS), _MOST_NEIGHBORS)
    neighbors = yield from neighbors_of_all(points, count)
    radii = neighbors.distances[:, -1]
    starts = np.repeat(np.arange(len(rows)), neighbors.rows.shape[1])
    ends = neighbors.rows.ravel()
    reach = np.maximum(radii[starts], radii[ends])
    weights = 1 / np.maximum(reach / (radii.max() or 1), 1e-9)
    mutual = neighbors.distances.ravel() <= radii[ends]
    return Graph(rows, points, starts, ends, weights, mutual, has_steps)


def whitened(points: Floats) -> Floats:
    """With equal spread in every direction, so that all boxes are alike, and all Gaussians."""
    axes, spreads, _ = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)
    return np.ascontiguousarray(axes[:, spreads > 1e-9 * spreads[0]])


def _step(column: Floats, distinct_rows: int) -> float:
    """The usual distance between a column's values if it repeats them, else 0."""
    values = np.unique(column)
    most = min(max(distinct_rows // 2, _FEW_VALUES), len(column) // 2)
    if not 1 < len(values) <= most:
        return 0.0
    return float(np.quantile(np.diff(values), 0.5, method="lower"))


def _slices(points: Floats) -> Indices:
    """How many of the `_SLICES` each point lies beyond, along the points' longest axis."""
    centered = points - points.mean(axis=0)
    if centered.shape[1] <= len(centered):
        along = centered @ np.linalg.eigh(centered.T @ centered)[1][:, -1]
    else:
        along = np.linalg.eigh(centered @ centered.T)[1][:, -1]
    marks = np.sort(along)[(np.array(_SLICES) * len(along)).astype(int)]
    return np.asarray(marks.searchsorted(along))
