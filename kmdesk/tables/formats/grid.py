"""Cells as text, before anything is known about headers or kinds."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from kmdesk.arrays import Indices, Mask

Row = list[str]


@dataclass(frozen=True, eq=False)
class Grid:
    columns: list[pl.Series]  # strings, never null
    lines: Indices  # each row's line in the file, or row in the sheet, from 1
    widths: Indices | None = None  # of a text file: how many cells each line had
    typed: Mask | None = None  # of a sheet: (rows, columns), the cells stored as numbers

    @classmethod
    def of_rows(cls, rows: Sequence[Row], lines: Sequence[int]) -> "Grid":
        widths = np.array([len(row) for row in rows], dtype=np.intp)
        width = int(widths.max(initial=0))
        padded = (row + [""] * (width - len(row)) for row in rows)
        columns = [pl.Series(cells, dtype=pl.String) for cells in zip(*padded, strict=True)]
        return cls(columns, np.array(lines, dtype=np.intp), widths)

    @classmethod
    def stacked(cls, pieces: Sequence["Grid"]) -> "Grid":
        """One below the other, with no text copied."""
        pieces = [piece for piece in pieces if len(piece)]
        if not pieces:
            return cls([], np.empty(0, np.intp))
        blank = pl.repeat("", max(map(len, pieces)), eager=True)
        columns = [
            pl.concat(
                [p.columns[j] if j < len(p.columns) else blank[: len(p)] for p in pieces],
                rechunk=False,
            )
            for j in range(max(len(piece.columns) for piece in pieces))
        ]
        widths = np.concatenate([piece.widths for piece in pieces if piece.widths is not None])
        return cls(columns, np.concatenate([piece.lines for piece in pieces]), widths)

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def line_word(self) -> str:
        return "line" if self.typed is None else "sheet row"

    def rows(self, which: Indices, most_columns: int | None = None) -> list[Row]:
        if not len(which):
            return []
        columns = [take(column, which).to_list() for column in self.columns[:most_columns]]
        return [list(row) for row in zip(*columns, strict=True)]

    def with_rows(self, which: Indices, rows: list[Row]) -> "Grid":
        """A text file's grid with some rows replaced."""
        assert self.widths is not None
        widths = self.widths.copy()
        widths[which] = [len(row) for row in rows]
        columns = [
            column.clone().scatter(which, [row[j] if j < len(row) else "" for row in rows])
            for j, column in enumerate(self.columns)
        ]
        return Grid(columns, self.lines, widths)

    def blank_among(self, rows: Indices, first_column: int = 0) -> Indices:
        """Those of `rows` that have nothing from `first_column` on."""
        widest = None if self.widths is None else int(self.widths[rows].max(initial=0))
        for column in self.columns[first_column:widest]:
            if len(rows):
                rows = rows[is_blank(take(column, rows))]
        return rows


def is_run(rows: Indices) -> bool:
    """Whether `rows`, which rise, leave none out."""
    return bool(len(rows) and rows[-1] - rows[0] == len(rows) - 1)


def take(column: pl.Series, rows: Indices) -> pl.Series:
    """The cells of `rows`, which rise. A run of rows costs nothing."""
    if is_run(rows):
        return column.slice(int(rows[0]), len(rows))
    return column.gather(rows)


def is_blank(cells: pl.Series) -> Mask:
    blank = as_mask((cells < "!") | (cells > "~"))  # Comparing is quicker than matching.
    if blank.any():
        blank[blank] = as_mask(cells.filter(blank).str.contains(r"^\s*$"))
    return blank


def as_mask(truths: pl.Series) -> Mask:
    mask: Mask = truths.to_numpy(writable=True)
    return mask
