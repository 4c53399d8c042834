"""A matrix that keeps only its entries that are not zero, row by row."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.typing import NDArray

from kmdesk.arrays import Indices, Singles
from kmdesk.engine import kernels
from kmdesk.jobs import Job, Progress, reported_as
from kmdesk.waiting import each_aside

_ENTRIES_AT_ONCE = 500_000


@dataclass(frozen=True, eq=False)
class Sparse:
    starts: NDArray[np.int64]  # (rows + 1,) where each row's entries begin
    columns: NDArray[np.int32]
    values: Singles
    width: int

    def __len__(self) -> int:
        return len(self.starts) - 1

    @classmethod
    def of(cls, lengths: Indices, columns: NDArray[np.int32], values: Singles, width: int) -> Self:
        """From the number of entries in each row."""
        return cls(np.append(0, np.cumsum(lengths, dtype=np.int64)), columns, values, width)

    def entries_of(self, rows: Indices) -> Indices:
        """The places in `columns` and `values` of all that these rows hold."""
        lengths = self.starts[rows + 1] - self.starts[rows]
        shifts = np.repeat(self.starts[rows + 1] - np.cumsum(lengths), lengths)
        return shifts + np.arange(len(shifts))

    def rows_with(self, columns: Sequence[int]) -> list[Indices]:
        """For each of `columns`, the rows that have an entry there."""
        wanted = np.zeros(self.width, bool)
        wanted[list(columns)] = True
        entries = np.flatnonzero(wanted[self.columns])
        rows, found = self.starts.searchsorted(entries, "right") - 1, self.columns[entries]
        return [rows[found == column] for column in columns]

    def transposed(self) -> Self:
        rows = np.repeat(np.arange(len(self), dtype=np.int32), np.diff(self.starts))
        # NumPy sorts 16-bit numbers in linear time.
        order = np.argsort(self.columns.astype(np.min_scalar_type(self.width)), kind="stable")
        lengths = np.bincount(self.columns, minlength=self.width)
        return self.of(lengths, rows[order], self.values[order], len(self))

    def times(self, dense: Singles, progress: Progress) -> Job[Singles]:
        """(rows, width) times (width, d). One thread sums a row, so the result never varies."""
        dense = np.array(dense, np.float32, order="C")
        product = np.zeros((len(self), dense.shape[1]), np.float32)
        cuts = np.searchsorted(self.starts, np.arange(0, len(self.values), _ENTRIES_AT_ONCE))
        spans = list(pairwise([*cuts.tolist(), len(self)]))
        yield from reported_as(each_aside(partial(self._add, dense, product), spans, ""), progress)
        return product

    def _add(self, dense: Singles, product: Singles, span: tuple[int, int]) -> None:
        kernels.sparse.add_products(self.starts, self.columns, self.values, dense, *span, product)
