"""Parquet files, whose columns already have names and types."""

from functools import partial
from typing import BinaryIO

import polars as pl

from kmdesk.errors import InputError
from kmdesk.jobs import Job, Progress
from kmdesk.tables.formats.named_columns import POLARS_FAULTS, Layout, named_layout, typed_column
from kmdesk.tables.limits import check_size
from kmdesk.tables.table import ReadOptions, Report
from kmdesk.waiting import aside, each_aside


def read_parquet(stream: BinaryIO, options: ReadOptions, text: str) -> Job[Layout]:
    try:
        frame = yield from aside(partial(_load, stream), Progress(text))
    except (*POLARS_FAULTS, OSError):
        raise InputError(
            "It is a damaged or incomplete Parquet file, or one with a rare kind of column, such "
            "as times with an offset of +05:30. Export it again, or as CSV."
        ) from None
    columns = yield from each_aside(typed_column, frame.get_columns(), text)
    return named_layout(columns, Report("parquet"))


def _load(stream: BinaryIO) -> pl.DataFrame:
    stream.seek(0)
    lazy = pl.scan_parquet(stream)
    check_size(lazy.select(pl.len()).collect().item(), len(lazy.collect_schema()))
    return lazy.collect()
