"""Columns of text with their names: what a grid is laid out as, and what typed formats give."""

import json
import re
from dataclasses import dataclass, replace
from datetime import timedelta

import numpy as np
import polars as pl

from kmdesk.arrays import Indices, Mask
from kmdesk.errors import InputError
from kmdesk.phrases import numbered, quoted
from kmdesk.tables.formats.names import column_names
from kmdesk.tables.table import Report

POLARS_FAULTS = (pl.exceptions.PolarsError, pl.exceptions.PanicException)
_PANDAS_INDEX = "__index_level_0__"
_MOST_DAYS = 90_000_000  # from 1970; polars gives up a little beyond
_TICKS_A_DAY = {"": 1, "ms": 86_400e3, "us": 86_400e6, "ns": 86_400e9}


@dataclass(frozen=True, eq=False)
class RawColumn:
    name: str
    text: pl.Series
    titled: bool = True  # the file gave it a name
    typed: Mask | None = None  # the cells that the file stores as numbers
    labeled: bool = False  # the file says that it holds categories
    order: tuple[str, ...] = ()  # their labels, if the file puts them in order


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


def named_layout(columns: list[RawColumn], report: Report) -> Layout:
    """For a format that needs no search for its header."""
    if not columns or not len(columns[0].text):
        raise InputError("It has no rows. Choose a file that holds a table.")
    warnings = list(report.warnings)
    names = column_names([column.name for column in columns], warnings)
    renamed = [replace(column, name=name) for column, name in zip(columns, names, strict=True)]
    return Layout(renamed, replace(report, warnings=tuple(warnings)))


def typed_column(column: pl.Series) -> RawColumn:
    name, kind = column.name, column.dtype
    column = column.alias("").ext.storage()  # polars takes some names for patterns.
    if isinstance(kind, pl.Extension) and kind.ext_name() == "pandas.period":
        return _periods(name, column, kind.ext_metadata() or "")
    try:
        text = _as_text(column)
    except (*POLARS_FAULTS, ArithmeticError, LookupError, TypeError, ValueError):
        raise InputError(
            f"Its column {quoted(name)} holds values that cannot be read. Export it as CSV."
        ) from None
    typed = np.ones(len(column), bool) if column.dtype.is_numeric() else None
    return RawColumn(name, text, name != _PANDAS_INDEX, typed)


def _periods(name: str, counts: pl.Series, about: str) -> RawColumn:
    """pandas counts them from 1970. Days and months become dates, and others categories."""
    unit = re.search('"([DM])"', about)
    if unit is None or counts.dtype != pl.Int64:
        return RawColumn(name, _as_text(counts), labeled=True)
    dates = counts.fill_null(0).to_numpy().astype(f"M8[{unit[1]}]").astype(str)
    return RawColumn(name, pl.Series(dates).set(counts.is_null(), ""))


def as_clock(duration: timedelta) -> str:
    """Such as `26:03:09.5`."""
    minutes, seconds = divmod(abs(duration), timedelta(minutes=1))
    clock = str(seconds).rpartition(":")[2]
    clock = clock.rstrip("0") if "." in clock else clock
    return f"{'-' * (duration.days < 0)}{minutes // 60}:{minutes % 60:02}:{clock}"


def _as_text(column: pl.Series) -> pl.Series:
    if column.dtype.is_nested():
        dump = json.JSONEncoder(ensure_ascii=False, default=str).encode
        cells = ["" if cell is None else dump(cell) for cell in column.to_list()]
        return pl.Series(cells, dtype=pl.String)
    if column.dtype in (pl.Date, pl.Datetime, pl.Duration):
        ticks, most = column.to_physical(), _TICKS_A_DAY[getattr(column.dtype, "time_unit", "")]
        far = (ticks.cast(pl.Float64).abs() > most * _MOST_DAYS).fill_null(False)
        if far.any():  # as databases write "never"; these stay numbers
            near = _as_text(ticks.set(far, None).cast(column.dtype))
            return ticks.cast(pl.String).zip_with(far, near)
    if column.dtype == pl.Binary:
        column = column.bin.encode("hex")
    elif column.dtype == pl.Duration:
        cells = ["" if cell is None else as_clock(cell) for cell in column.to_list()]
        return pl.Series(cells, dtype=pl.String)
    elif column.dtype == pl.Datetime:
        return column.cast(pl.String).str.replace(r"\.0+($|[+-])", "$1").fill_null("")
    elif column.dtype.is_float():
        return column.cast(pl.String).str.strip_suffix(".0").fill_null("")
    return column.cast(pl.String).fill_null("")
