"""Two runs on one table: which rows moved where, and how well the runs agree."""

from dataclasses import dataclass

import numpy as np

from kmdesk.analysis.agreement import adjusted_rand_index, cross_table
from kmdesk.arrays import Indices, Labels
from kmdesk.errors import InputError
from kmdesk.phrases import counted
from kmdesk.study.clusters.centers import clustering_of
from kmdesk.study.clusters.study import Study
from kmdesk.study.report.columns import share_text

NO_CLUSTER = -1  # noise, or left out
# Steinley's (2004) limits for the adjusted Rand index, and one for what little is left below.
_READINGS = (
    (0.9, "The runs agree almost entirely"),
    (0.65, "The runs mostly agree"),
    (0.2, "The runs agree in part"),
    (-1.0, "The runs have little in common"),
)


@dataclass(frozen=True)
class Move:
    """The rows that were in one cluster and are now in another. Either may be `NO_CLUSTER`."""

    before: int
    after: int
    rows: int
    stayed: bool  # the two clusters are each other's counterparts


@dataclass(frozen=True, eq=False)
class Comparison:
    before: Labels  # for each row of the table
    after: Labels
    counts: Indices  # (k before + 1, k after + 1); the last line and column are `NO_CLUSTER`
    moves: tuple[Move, ...]  # the largest first
    index: float | None  # the adjusted Rand index of the rows that both placed, if there are two

    @property
    def moved(self) -> int:
        return sum(move.rows for move in self.moves if not move.stayed)

    @property
    def summary(self) -> str:
        if not self.moved:
            return "The runs put every row in the same group."
        if self.index is None:
            return "The runs placed different rows, so they cannot be compared."
        reading = next(words for least, words in _READINGS if self.index >= least)
        share = share_text(self.moved / sum(move.rows for move in self.moves))
        return (
            f"{reading}: {counted(self.moved, 'row')} ({share}) changed group. "
            f"The adjusted Rand index is {self.index:.2f}, where 1 is equal and 0 is chance."
        )

    def rows_of(self, before: int, after: int) -> Indices:
        """The table rows that went from one cluster to the other."""
        return np.flatnonzero((self.before == before) & (self.after == after))


def compare_runs(earlier: Study, later: Study) -> Comparison:
    """Both are finished. Clusters are paired by their shared rows, the most first."""
    if earlier.table.n_rows != later.table.n_rows:
        raise InputError(
            f"One run has {counted(earlier.table.n_rows, 'row')} and the other "
            f"{later.table.n_rows:,}. Compare two runs on the same table."
        )
    (before, k_before), (after, k_after) = _table_labels(earlier), _table_labels(later)
    counts = np.roll(cross_table(before + 1, after + 1, (k_before + 1, k_after + 1)), -1, (0, 1))
    cells = sorted(np.argwhere(counts).tolist(), key=lambda cell: -counts[cell[0], cell[1]])
    moves, paired_before, paired_after = [], {NO_CLUSTER}, {NO_CLUSTER}
    for line, column in cells:
        source = NO_CLUSTER if line == k_before else line
        target = NO_CLUSTER if column == k_after else column
        if stayed := source not in paired_before and target not in paired_after:
            paired_before.add(source)
            paired_after.add(target)
        if (source, target) != (NO_CLUSTER, NO_CLUSTER):
            moves.append(Move(source, target, int(counts[line, column]), stayed))
    index = adjusted_rand_index(before, after) if counts[:-1, :-1].sum() > 1 else None
    return Comparison(before, after, counts, tuple(moves), index)


def _table_labels(study: Study) -> tuple[Labels, int]:
    clustering = clustering_of(study)
    labels = np.full(study.table.n_rows, NO_CLUSTER, np.int32)
    labels[clustering.features.rows] = clustering.result.labels
    return labels, clustering.result.k
