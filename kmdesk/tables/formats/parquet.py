"""Parquet files, whose columns already have names and types.

polars aborts on some damaged pages, so they are read apart.
"""

from pathlib import Path
from typing import BinaryIO

import polars as pl

from kmdesk.jobs import Job
from kmdesk.tables.formats.apart import Loaded, load_apart
from kmdesk.tables.formats.named_columns import Layout, named_layout, typed_column
from kmdesk.tables.limits import check_size
from kmdesk.tables.table import ReadOptions, Report
from kmdesk.waiting import each_aside

_DAMAGED = (
    "It is a damaged or incomplete Parquet file, or one with a rare kind of column, such as times "
    "with an offset of +05:30. Export it again, or as CSV."
)


def read_parquet(stream: BinaryIO, options: ReadOptions, text: str) -> Job[Layout]:
    frame, _ = yield from load_apart(__name__, stream, [], _DAMAGED, text)
    columns = yield from each_aside(typed_column, frame.get_columns(), text)
    return named_layout(columns, Report("parquet"))


def load(path: Path) -> Loaded:
    with path.open("rb") as stream:  # polars would take some paths for patterns.
        lazy = pl.scan_parquet(stream)
        check_size(lazy.select(pl.len()).collect().item(), len(lazy.collect_schema()))
        return lazy.collect(), {}
