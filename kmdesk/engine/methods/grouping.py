"""The state of a method that has no centers: only a label for each row."""

from dataclasses import dataclass

import numpy as np

from kmdesk.arrays import Labels, sums_by_label
from kmdesk.engine import measure
from kmdesk.engine.space import Space
from kmdesk.engine.steps import Solution


@dataclass(frozen=True, eq=False)
class Grouping:
    space: Space
    labels: Labels  # 0 to k-1 with none unused, and -1 for rows in no cluster

    def solution(self) -> Solution:
        """The clusters with their means, at the cost that k-means would count for them."""
        points, placed = self.space.points, self.labels >= 0
        k = int(self.labels.max()) + 1
        if not k:
            return Solution(self.labels, np.full(len(points), np.nan), 0.0, points[:0])
        labels = np.maximum(self.labels, 0).astype(np.int32)
        weights = self.space.relative_weights * placed
        # A cluster without weight still lies somewhere.
        shares = np.where(sums_by_label(labels, weights, k)[labels] > 0, weights, placed)
        means = np.column_stack([sums_by_label(labels, shares * column, k) for column in points.T])
        means /= sums_by_label(labels, shares, k)[:, None]
        if self.space.ruler is not None and self.space.ruler.on_sphere:
            lengths = np.linalg.norm(means, axis=1, keepdims=True)
            means /= np.where(lengths > 0, lengths, 1.0)
        costs, cost = measure.own_costs(
            means, points, measure.as_kernel_input(weights), labels, manhattan=False
        )
        costs[~placed] = np.nan
        return Solution(self.labels.astype(np.int32), costs, cost, means)
