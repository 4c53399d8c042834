"""The usual ways to give new rows a cluster."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from kmdesk.arrays import Floats, Indices, Labels
from kmdesk.engine.kernels.trees.layout import KdTree
from kmdesk.engine.limits import LIMITS
from kmdesk.engine.nearby.neighbors import kd_tree, neighbors_among
from kmdesk.engine.options import Metric
from kmdesk.engine.snapshot import Assign, Result
from kmdesk.engine.space import Space
from kmdesk.jobs import finish


def by_nearest_center(space: Space, result: Result) -> Assign:
    if space.ruler is None:
        assert result.medoids is not None
        return partial(_nearest_medoid, result.medoids)
    if LIMITS in result.model:  # Limits move the borders away from halfway between the centers.
        return by_nearest_row(space, result)
    return partial(space.ruler.nearest, centers=result.centers)


def by_nearest_row(space: Space, result: Result, reach: Floats | None = None) -> Assign:
    """A new row joins the cluster of the nearest row that was clustered.

    Beyond that cluster's `reach`, in the kernels' coordinates, it is noise.
    """
    return _NearestRow(space, result, reach)


def distances_to_own(space: Space, result: Result, values: Floats, labels: Labels) -> Floats:
    """From each new row to its cluster's center, on the values that it has; NaN for noise."""
    assert space.ruler is not None
    distances = np.full(len(values), np.nan)
    for label in np.unique(labels[labels >= 0]):
        own = labels == label
        distances[own] = space.ruler.nearest(values[own], result.centers[[label]])[1]
    return distances


def _nearest_medoid(medoids: Indices, distances: Floats) -> tuple[Labels, Floats]:
    to_medoids = distances[:, medoids]
    return to_medoids.argmin(axis=1).astype(np.int32), to_medoids.min(axis=1)


@dataclass(frozen=True, eq=False)
class _NearestRow:
    space: Space
    result: Result
    reach: Floats | None

    @cached_property
    def _tree(self) -> KdTree:
        return finish(kd_tree(self.space.points))

    def __call__(self, values: Floats) -> tuple[Labels, Floats]:
        rows, distances = self._nearest(values)
        labels = self.result.labels[rows]
        if self.reach is not None:
            labels[distances > np.append(self.reach, 0)[labels]] = -1
        return labels, distances_to_own(self.space, self.result, values, labels)

    def _nearest(self, values: Floats) -> tuple[Indices, Floats]:
        """A gap matches every row."""
        space, ruler, gaps = self.space, self.space.ruler, np.isnan(values)
        assert ruler is not None
        if self.result.medoids is not None:  # Its metric may be one that no tree can search.
            nearest, distances = ruler.nearest(values, space.values)
            return nearest.astype(np.intp), distances
        rows, distances = np.empty(len(values), np.intp), np.empty(len(values))
        # The other metrics mix the columns, so that where a row lies depends on what fills its gap.
        mixed = gaps.any(axis=1) & (ruler.metric is not Metric.EUCLIDEAN)
        found = finish(neighbors_among(self._tree, ruler.embed(values[~mixed])))
        rows[~mixed], distances[~mixed] = found.rows[:, 0], found.distances[:, 0]
        for at in np.flatnonzero(mixed):
            filled = ruler.embed(np.where(gaps[at], space.values, values[at]))
            to_rows = np.linalg.norm(filled - space.points, axis=1)
            rows[at], distances[at] = to_rows.argmin(), to_rows.min()
        return rows, distances
