"""A study's rows as a list to look through: with their clusters, sorted and filtered."""

from dataclasses import dataclass, replace

import numpy as np

from kmdesk.arrays import Indices
from kmdesk.jobs import Job, Progress
from kmdesk.study.clusters.exports import result_table
from kmdesk.study.clusters.study import Study
from kmdesk.tables.table import Column, Table


@dataclass(frozen=True)
class Sorting:
    column: str
    descending: bool = False


@dataclass(frozen=True, eq=False)
class RowView:
    study: Study
    table: Table  # the result's columns come first, where a narrow panel shows them
    order: Indices  # the table row on each line

    @classmethod
    def plain(cls, study: Study) -> "RowView":
        """The table as it is, which takes no work."""
        return cls(replace(study, clustering=None), study.table, np.arange(study.table.n_rows))

    @property
    def added(self) -> int:
        """How many of the first columns belong to the result."""
        return len(self.table.columns) - len(self.study.table.columns)

    def is_filled(self, row: int, place: int) -> bool:
        """Whether this cell was missing, and now holds its center's value."""
        if place < self.added or self.table.columns[place].gaps[row]:
            return False
        return bool(self.study.table.columns[place - self.added].gaps[row])


def row_view(study: Study, sorting: Sorting | None, only: Indices | None) -> Job[RowView]:
    """`only` keeps just these table rows. A sorting by a column that is gone is ignored."""
    yield Progress("Listing the rows")
    table, inputs = result_table(study), len(study.table.columns)
    table = replace(table, columns=table.columns[inputs:] + table.columns[:inputs])
    order = np.arange(table.n_rows) if only is None else only
    if sorting is not None and sorting.column in table.names:
        yield Progress("Sorting the rows")
        order = _sorted(order, table.column(sorting.column), sorting.descending)
    return RowView(study, table, order)


def _sorted(rows: Indices, column: Column, descending: bool) -> Indices:
    """Ties keep their order, and gaps come last either way."""
    values = column.codes() if column.numbers is None else column.numbers
    keys = np.where(column.gaps, np.nan, values)[rows]
    return rows[np.argsort(-keys if descending else keys, kind="stable")]
