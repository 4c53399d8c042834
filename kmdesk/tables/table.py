"""A table as a value: its columns, how it was asked to be read, and what the reader found."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from kmdesk.arrays import Floats, Indices, Labels, Mask, frozen
from kmdesk.errors import InputError
from kmdesk.phrases import listed, quoted

if TYPE_CHECKING:
    import polars as pl

WHITESPACE = " "  # as a delimiter: any run of spaces and tabs


class Kind(StrEnum):
    NUMBER = "number"
    CATEGORY = "category"
    DATE = "date"
    ID = "id"
    TEXT = "text"
    DURATION = "duration"  # its numbers are seconds

    @property
    def is_quantity(self) -> bool:
        return self in (Kind.NUMBER, Kind.DURATION)


@dataclass(frozen=True)
class ReadOptions:
    """What the user has settled. None leaves it to the reader."""

    sheet: str | None = None  # a name, or else a number from 1
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header_row: int | None = None  # a line of the file or a row of the sheet, from 1; 0: none
    na: tuple[str, ...] = ()  # further texts that mean "missing"
    footer_rows: int | None = None  # rows to skip at the end; if given, no others are skipped
    kinds: tuple[tuple[str, Kind], ...] = ()  # by column name


@dataclass(frozen=True)
class Report:
    """How a table was read. What does not apply to its format is None."""

    format: str | None = None  # such as "text", "workbook" or "parquet"
    sheets: tuple[str, ...] = ()
    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header_row: int | None = None
    footer_rows: int = 0
    warnings: tuple[str, ...] = ()  # what was skipped or guessed
    ambiguities: tuple[str, ...] = ()  # what only the user can settle, each with its option


@dataclass(frozen=True, eq=False)
class Column:
    """One column. Text is kept beside the numbers, so that an export loses nothing."""

    name: str
    kind: Kind
    gaps: Mask  # which cells are missing or unreadable
    numbers: Floats | None = None  # NaN in the gaps; for quantities and numeric IDs
    # The cells as written, except that numbers are respelled with a point and no other marks.
    # None if `numbers` says it all.
    text: pl.Series | tuple[str, ...] | None = None
    used: bool = False  # clustered unless the user says otherwise
    note: str = ""  # why it is not used, where its kind does not say
    order: tuple[str, ...] = ()  # a category's labels in the order that its file gives them

    @cached_property
    def missing(self) -> int:
        return int(np.count_nonzero(self.gaps))

    @cached_property
    def mean(self) -> float | None:
        """The mean of a number column's values, if it has any."""
        if not self.kind.is_quantity or self.numbers is None or self.gaps.all():
            return None
        present = self.numbers[~self.gaps]
        with np.errstate(over="ignore", invalid="ignore"):
            mean = present.mean()
        return float(mean if np.isfinite(mean) else (present / len(present)).sum())

    @property
    def levels(self) -> tuple[str, ...]:
        """The distinct values, sorted."""
        return self._factors[0]

    def codes(self) -> Labels:
        """Each row's place in `levels`, or -1 where it is missing."""
        return self._factors[1]

    def cells(self, rows: Indices | Sequence[int] | slice = slice(None)) -> list[str]:
        """The text of `rows`, to show or export. A gap keeps what stood there, such as `NA`."""
        places = np.arange(*rows.indices(len(self.gaps))) if isinstance(rows, slice) else rows
        places = np.asarray(places, dtype=np.intp)
        if self.text is None:
            assert self.numbers is not None
            return [_spelled(number) for number in self.numbers[places].tolist()]
        if isinstance(self.text, tuple):
            return [self.text[row] for row in places.tolist()]
        return self.text.gather(places).to_list()

    def series(self, start: int = 0, stop: int | None = None) -> pl.Series:
        """The same text as `cells`, in bulk: polars strings, never null.

        They have no name, because polars would take one such as `^a$` for a pattern.
        """
        import polars as pl

        if isinstance(self.text, pl.Series):
            return self.text[start:stop].alias("")
        if self.text is not None:
            return pl.Series("", self.text[start:stop], pl.String)
        assert self.numbers is not None
        numbers = pl.Series("", self.numbers[start:stop], nan_to_null=True)
        return numbers.cast(pl.String).str.strip_suffix(".0").fill_null("")

    @cached_property
    def _factors(self) -> tuple[tuple[str, ...], Labels]:
        codes = np.full(len(self.gaps), -1, dtype=np.int32)
        present = ~self.gaps
        if self.kind.is_quantity and self.numbers is not None:
            values, codes[present] = np.unique(self.numbers[present], return_inverse=True)
            levels = [_spelled(value) for value in values.tolist()]
        elif isinstance(self.text, tuple):
            names, codes[present] = np.unique(np.array(self.text)[present], return_inverse=True)
            levels = names.tolist()
        else:
            text = self.series().filter(present).str.strip_chars()
            distinct = text.unique().sort()
            codes[present] = text.replace_strict(distinct, np.arange(len(distinct))).to_numpy()
            levels = distinct.to_list()
        return tuple(levels), frozen(codes)


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of one length, with distinct names."""

    name: str
    columns: tuple[Column, ...]
    report: Report = field(default_factory=Report)
    options: ReadOptions = field(default_factory=ReadOptions)

    @classmethod
    def from_arrays(cls, name: str, columns: Mapping[str, ArrayLike]) -> Table:
        """Numbers become number columns, all in use, and strings categories ("" is missing)."""
        return cls(name, tuple(_column_of(title, cells) for title, cells in columns.items()))

    @property
    def n_rows(self) -> int:
        return len(self.columns[0].gaps) if self.columns else 0

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self._by_name)

    def column(self, name: str) -> Column:
        if name not in self._by_name:
            raise InputError(
                f"{self.name} has no column {quoted(name)}.",
                f"Choose from {listed([quoted(other) for other in self.names], most=20)}.",
            )
        return self._by_name[name]

    @cached_property
    def _by_name(self) -> dict[str, Column]:
        return {column.name: column for column in self.columns}


def _column_of(name: str, cells: ArrayLike) -> Column:
    values = np.asarray(cells)
    if values.dtype.kind in "biuf":
        numbers = frozen(values.astype(np.float64))
        return Column(name, Kind.NUMBER, frozen(np.isnan(numbers)), numbers, used=True)
    text = values.astype(str)
    return Column(name, Kind.CATEGORY, frozen(text == ""), text=tuple(text.tolist()))


def _spelled(number: float) -> str:
    return "" if number != number else repr(number).removesuffix(".0")
