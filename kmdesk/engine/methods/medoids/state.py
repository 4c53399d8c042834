"""Medoids among rows whose distances are all known: the state that every search changes."""

from typing import NamedTuple

import numpy as np

from kmdesk.arrays import Floats, Indices, Labels
from kmdesk.engine import kernels
from kmdesk.engine.snapshot import Swap
from kmdesk.engine.steps import CHEAPER, Solution

# The distances that one call may read, so that a search can be cancelled between calls.
_DISTANCES_AT_ONCE = 8_000_000


class Offer(NamedTuple):
    """A swap that would lower the cost."""

    position: int  # of the entering row among the candidates
    label: int
    gain: float


class Medoids:
    """`matrix[m, row]` is the distance from a row to the medoid m."""

    def __init__(self, matrix: Floats, weights: Floats, rows: Indices) -> None:
        self.matrix, self.weights = matrix, weights
        self.rows = np.array(rows, np.intp)
        self.labels = np.empty((2, len(weights)), np.int32)  # nearest, second nearest
        self.distances = np.empty((2, len(weights)))
        self._losses = np.empty((len(rows) + 1, kernels.swaps.STRANDS))
        self.cost = self._rank(-1)

    def solution(self) -> Solution:
        return medoid_solution(self.weights, self.rows, self.labels[0], self.distances[0])

    @property
    def batch_size(self) -> int:
        """How many candidates to price in one call."""
        return max(1, _DISTANCES_AT_ONCE // len(self.weights))

    def best_swap(self, candidates: Indices, eager: bool = False) -> Offer | None:
        """The most helpful swap that brings in a candidate; if `eager`, the first that helps."""
        offer = Offer(
            *kernels.swaps.best_swap(
                self.matrix,
                self.weights,
                self.labels,
                self.distances,
                candidates,
                self.cost * (1 - CHEAPER),
                eager,
                self._losses,
            )
        )
        return offer if offer.position >= 0 else None

    def cost_after(self, label: int, entering: int) -> float:
        """The cost if `entering` replaced the medoid of cluster `label`."""
        others = np.where(self.labels[0] == label, self.distances[1], self.distances[0])
        return float((np.minimum(others, self.matrix[entering]) * self.weights).sum())

    def swap(self, label: int, entering: int) -> Swap:
        leaving = int(self.rows[label])
        self.rows[label] = entering
        self.cost = self._rank(label)
        return Swap(leaving, int(entering), self.cost, accepted=True)

    def _rank(self, swapped: int) -> float:
        return kernels.swaps.rank_medoids(
            self.matrix, self.weights, self.rows, swapped, self.labels, self.distances
        )


def medoid_solution(weights: Floats, rows: Indices, labels: Labels, distances: Floats) -> Solution:
    cost = float((weights * distances).sum())
    return Solution(labels.copy(), distances.copy(), cost, medoids=rows.copy())
