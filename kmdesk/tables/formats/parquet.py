"""Parquet files, whose columns already have names and types."""

import json
from functools import partial
from typing import BinaryIO

import numpy as np
import polars as pl

from kmdesk.errors import InputError
from kmdesk.jobs import Job, Progress
from kmdesk.tables.formats.named_columns import Layout, RawColumn
from kmdesk.tables.formats.names import column_names
from kmdesk.tables.limits import check_size
from kmdesk.tables.table import Report
from kmdesk.waiting import aside, each_aside

_PANDAS_INDEX = "__index_level_0__"


def read_parquet(stream: BinaryIO, text: str) -> Job[Layout]:
    try:
        frame = yield from aside(partial(_load, stream), Progress(text))
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError):
        raise InputError("It is a damaged or incomplete Parquet file. Export it again.") from None
    if frame.is_empty():
        raise InputError("It has no rows. Choose a file that holds a table.")
    warnings: list[str] = []
    names = column_names(frame.columns, warnings)
    cells = yield from each_aside(_as_text, frame.get_columns(), text)
    typed = np.ones(len(frame), bool)
    columns = [
        RawColumn(name, column, name != _PANDAS_INDEX, typed if dtype.is_numeric() else None)
        for name, column, dtype in zip(names, cells, frame.dtypes, strict=True)
    ]
    return Layout(columns, Report("parquet", warnings=tuple(warnings)))


def _load(stream: BinaryIO) -> pl.DataFrame:
    stream.seek(0)
    lazy = pl.scan_parquet(stream)
    check_size(lazy.select(pl.len()).collect().item(), len(lazy.collect_schema()))
    return lazy.collect()


def _as_text(column: pl.Series) -> pl.Series:
    if column.dtype.is_nested():
        cells = ["" if cell is None else json.dumps(cell, default=str) for cell in column.to_list()]
        return pl.Series(cells, dtype=pl.String)
    if column.dtype == pl.Binary:
        column = column.bin.encode("hex")
    elif column.dtype == pl.Duration:
        column = column.dt.to_string("iso")
    elif column.dtype == pl.Datetime:
        return column.cast(pl.String).str.replace(r"\.0+($|[+-])", "$1").fill_null("")
    elif column.dtype.is_float():
        return column.cast(pl.String).str.strip_suffix(".0").fill_null("")
    return column.cast(pl.String).fill_null("")
