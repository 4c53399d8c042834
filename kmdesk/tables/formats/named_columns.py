"""Columns of text with their names: what a grid is laid out as, and what typed formats give."""

from dataclasses import dataclass

import polars as pl

from kmdesk.arrays import Indices, Mask
from kmdesk.phrases import numbered
from kmdesk.tables.table import Report


@dataclass(frozen=True, eq=False)
class RawColumn:
    name: str
    text: pl.Series
    titled: bool = True  # the file gave it a name
    typed: Mask | None = None  # the cells that the file stores as numbers


@dataclass(frozen=True, eq=False)
class Layout:
    columns: list[RawColumn]
    report: Report
    lines: Indices | None = None  # where each row is in the file
    line_word: str = "line"

    def where(self, rows: Indices) -> str:
        """`rows 3 and 7 (lines 4 and 8)`."""
        table_rows = numbered("row", rows + 1)
        if self.lines is None or (self.lines[rows] == rows + 1).all():
            return table_rows
        return f"{table_rows} ({numbered(self.line_word, self.lines[rows])})"
