"""Weighted points, with the rule that places a cluster's center among them."""

from dataclasses import dataclass, field
from enum import Enum, auto

import numpy as np

from kmdesk.arrays import Floats, Labels
from kmdesk.engine import kernels, measure
from kmdesk.engine.kernels import layout
from kmdesk.engine.pool import map_spans
from kmdesk.engine.steps import Solution, Steps
from kmdesk.jobs import Progress
from kmdesk.waiting import aside


class CenterRule(Enum):
    MEAN = auto()
    UNIT_MEAN = auto()
    MEDIAN = auto()


@dataclass(frozen=True, eq=False)
class Rows:
    points: Floats  # (n, d)
    weights: Floats  # (n,)
    rule: CenterRule
    locked: int = 0  # this many leading centers never move
    _column_orders: list[layout.RowNumbers] = field(default_factory=list, init=False)

    def __len__(self) -> int:
        return len(self.points)

    @property
    def manhattan(self) -> bool:
        return self.rule is CenterRule.MEDIAN

    @property
    def norm(self) -> int:
        """The norm whose values add up to the cost."""
        return layout.MANHATTAN if self.manhattan else layout.SQUARED

    def prepare(self) -> Steps[None]:
        """Sort each column once, if the rule needs it."""
        columns = self.points.shape[1] if self.rule is CenterRule.MEDIAN else 0
        for column in range(len(self._column_orders), columns):
            progress = Progress("Sorting columns", column / columns)
            order = yield from aside(self.points[:, column].argsort, progress)
            self._column_orders.append(order.astype(np.uint32))

    def place_centers(self, labels: Labels, means: Floats, masses: Floats) -> Floats:
        """The center of each cluster. That of an empty one is its row of `means`."""
        if self.rule is CenterRule.MEAN:
            return means.copy()
        if self.rule is CenterRule.MEDIAN:
            return self._medians(labels, means.copy(), np.ascontiguousarray(masses))
        lengths = np.sqrt(np.einsum("ij,ij->i", means, means))
        centers: Floats = means / np.where(lengths > 0, lengths, 1.0)[:, None]
        for label in np.flatnonzero(lengths == 0):  # Its rows cancel out: any direction is as good.
            centers[label] = self.points[(labels == label).argmax()]
        return centers

    def solution(self, centers: Floats, labels: Labels) -> Solution:
        costs, cost = measure.own_costs(centers, self.points, self.weights, labels, self.manhattan)
        return Solution(labels.copy(), costs, cost, centers.copy())

    def _medians(self, labels: Labels, medians: Floats, masses: Floats) -> Floats:
        def fill(first: int, stop: int) -> None:
            room = np.empty(len(masses))
            for column, order in enumerate(self._column_orders[first:stop], first):
                kernels.medians.column_medians(
                    self.points, self.weights, labels, order, masses, column, room, medians
                )

        map_spans(fill, medians.shape[1], max(1, measure.WORTH_A_THREAD // (16 * len(self))))
        return medians
