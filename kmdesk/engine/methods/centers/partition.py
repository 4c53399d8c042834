"""Rows divided among centers: the state that Lloyd's algorithm changes, kept fast to change."""

import numpy as np

from kmdesk.arrays import Floats, Labels
from kmdesk.engine import kernels, measure
from kmdesk.engine.kernels.layout import (
    CLEARLY,
    COUNT,
    MASS,
    TALLY_EXTRAS,
    Batch,
    Bounds,
    Tally,
    empty_batch,
    empty_tiles,
    padded,
)
from kmdesk.engine.methods.centers.rows import CenterRule, Rows
from kmdesk.engine.pool import spread
from kmdesk.engine.steps import Solution

_MOST_CHUNKS = 64


class Partition:
    """Starts with every row assigned to its nearest center. A `guess` at the labels saves time."""

    def __init__(self, rows: Rows, centers: Floats, guess: Labels | None = None) -> None:
        k, columns = centers.shape
        self.rows = rows
        self.labels = np.zeros(len(rows), np.int32) if guess is None else guess.copy()
        self._means = np.array(centers, order="C")
        self._spreads = np.zeros(k)
        self._totals = np.empty((k, columns + TALLY_EXTRAS))
        self._peaks = np.zeros((k, 2))
        self._room = np.zeros((3, padded(k)))
        self._batches: dict[int, Batch] = {}
        self._empty = 0
        chunks = _chunk_count(len(rows), columns, k)
        sums = np.zeros((chunks, k, columns + TALLY_EXTRAS))
        self._tally = Tally(self._means.copy(), sums, -(-len(rows) // chunks))
        tiles = empty_tiles(k, columns)
        tiles.fill(np.inf)
        self._bounds = Bounds(
            self._means.copy(), tiles, np.zeros(padded(k)), np.zeros(k), np.zeros(len(rows))
        )
        self._move_to(self._means)
        self._assign(fresh=True)

    @property
    def centers(self) -> Floats:
        return self._bounds.centers

    @property
    def has_empty_cluster(self) -> bool:
        """Whether a center that may move has no row of any weight."""
        return self._empty > 0 and not self._totals[self.rows.locked :, COUNT].all()

    @property
    def squared_error(self) -> float:
        """The k-means cost once the centers have moved, to about ten digits; takes no pass."""
        return float((self._spreads * self._totals[:, MASS]).sum())

    def solution(self) -> Solution:
        return self.rows.solution(self.centers, self.labels)

    def assign_rows(self) -> int:
        """Move each row to a strictly nearer center if it has one; count those that moved."""
        return self._assign(fresh=False)

    def move_centers(self) -> float:
        """Move each center to the middle of its rows; return the longest move."""
        self._refill_empty_clusters()
        targets = self.rows.place_centers(self.labels, self._means, self._totals[:, MASS])
        if self.rows.locked:
            targets[: self.rows.locked] = self.centers[: self.rows.locked]
        return self._move_to(targets)

    def restart_empty_clusters(self) -> bool:
        """Move only the centers that have no rows; say whether any could be given one."""
        refilled = self._refill_empty_clusters()
        targets = self.centers.copy()
        targets[refilled] = self._means[refilled]
        self._move_to(targets)
        return bool(refilled)

    def move_single_rows(self) -> int:
        """Make Hartigan's moves and count them. `move_centers` must come next."""
        rows = self.rows
        if rows.rule is not CenterRule.MEAN or self.has_empty_cluster:
            return 0
        self._means[: rows.locked] = self.centers[: rows.locked]
        moves = kernels.hartigan.move_single_rows(
            rows.points,
            rows.weights,
            self.labels,
            self._bounds,
            self._tally,
            self._totals,
            self._means,
            rows.locked,
            self._room[2],
        )
        if moves:
            self._merge_chunks()
        return moves

    def _assign(self, fresh: bool) -> int:
        rows, chunk_rows = self.rows, self._tally.chunk_rows
        changes = []

        def assign(first: int, stop: int) -> None:
            if first not in self._batches:
                self._batches[first] = empty_batch(len(rows), *self.centers.shape)
            changes.append(
                kernels.assign.assign_rows(
                    rows.points,
                    rows.weights,
                    self.labels,
                    self._bounds,
                    self._tally,
                    self._batches[first],
                    rows.manhattan,
                    fresh,
                    first * chunk_rows,
                    min(stop * chunk_rows, len(rows)),
                )
            )

        spread(assign, len(self._tally.chunks))
        if any(changes):
            self._merge_chunks()
        return sum(changes)

    def _merge_chunks(self) -> None:
        outputs = self._totals, self._peaks, self._means, self._spreads
        self._empty, worn_out = kernels.tally.merge_chunks(self._tally, *outputs)
        if worn_out:
            self._recount()

    def _recount(self) -> None:
        rows, outputs = self.rows, (self._totals, self._peaks, self._means, self._spreads)
        kernels.tally.recount(
            rows.points, rows.weights, self.labels, self._tally, self._spreads, self._peaks
        )
        self._empty, _ = kernels.tally.merge_chunks(self._tally, *outputs)

    def _move_to(self, targets: Floats) -> float:
        longest, twin = kernels.move.move_centers(
            self._bounds, targets, self._spreads, self.rows.manhattan, self._room
        )
        if twin >= 0 and self._join_twins():
            self.restart_empty_clusters()
            return np.inf  # Not converged, whatever the tolerance.
        return longest

    def _join_twins(self) -> bool:
        """Give the rows of centers in one place to the first of them; ties would never part."""
        joined = False
        for label in range(len(self.centers) - 1, self.rows.locked - 1, -1):
            gaps = np.abs(self.centers[:label] - self.centers[label]).max(axis=1)
            twins = np.flatnonzero(gaps <= (CLEARLY - 1) * self._bounds.horizons[label])
            if twins.size and self._totals[label, COUNT]:
                members = self.labels == label
                self.labels[members], self._bounds.expiry[members] = twins[0], -np.inf
                self._spreads[[label, twins[0]]] = -1.0
                self._recount()
                joined = True
        return joined

    def _refill_empty_clusters(self) -> list[int]:
        """Give each empty cluster the row farthest from its center; return those that got one.

        A row takes its duplicates along, just as a weighted row takes all its weight.
        """
        if not self.has_empty_cluster:
            return []
        rows, counts, refilled = self.rows, self._totals[:, COUNT], []
        weighted = rows.weights > 0
        costs = np.where(weighted, self.solution().row_costs, 0.0)
        empty = (np.flatnonzero(counts[rows.locked :] == 0) + rows.locked).tolist()
        while empty and costs.any():
            row = (costs * CLEARLY >= costs.max()).argmax()
            donor = self.labels[row]
            same = measure.pairwise(rows.points[[row]], rows.points, rows.norm)[0] == 0
            leaving = np.flatnonzero(same & weighted & (self.labels == donor))
            costs[same] = 0.0
            if len(leaving) < counts[donor] or donor < rows.locked:
                refilled.append(empty.pop(0))
                counts[donor] -= len(leaving)
                self.labels[leaving], self._bounds.expiry[leaving] = refilled[-1], -np.inf
                self._spreads[[donor, refilled[-1]]] = -1.0
        self._recount()
        return refilled


def _chunk_count(rows: int, columns: int, k: int) -> int:
    """One chunk for work too small to share; else enough to divide evenly among many cores."""
    if rows * (columns + 8) < measure.WORTH_A_THREAD // 2:
        return 1
    most = min(_MOST_CHUNKS, rows // (k * (8 + columns // 2)), rows * (columns + 8) // 100_000)
    return 1 << max(0, most.bit_length() - 1)
