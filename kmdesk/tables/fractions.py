"""A shortcut for large files that hold nothing but fractions, as instruments and programs write.

The whole reader judges the first lines. The rest is parsed straight to numbers, and at the first
thing that is not one, the whole reader gets the file.
"""

import io
from collections.abc import Callable, Iterator
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import BinaryIO

import numpy as np
import polars as pl

from kmdesk.arrays import Floats, frozen
from kmdesk.errors import InputError
from kmdesk.jobs import Job, Progress, reported_as
from kmdesk.tables.background import aside, each_aside, read_ahead
from kmdesk.tables.limits import MOST_CELLS, MOST_ROWS, check_size
from kmdesk.tables.oddities import placeholder_in, placeholder_warnings
from kmdesk.tables.spelling import EITHER_WAY
from kmdesk.tables.table import Column, Report, Table
from kmdesk.tables.totals import find_totals
from kmdesk.waiting import awaited

LEAST_BYTES = 16 << 20  # Smaller files are quick either way, and keep their cells as written.
_SAMPLE_LINES = 80
_FEWEST_SAMPLE_ROWS = 50
_LONGEST_LINE = 1 << 16  # bytes
_BLOCK = 6 << 20  # bytes
_NUMBER_START = b'"+-.,0123456789'  # polars would unpack a block that began like an archive
_EXACT_BELOW = 2.0**53


def read_fractions(
    stream: BinaryIO, read_whole: Callable[[BinaryIO], Job[Table]], text: str
) -> Job[Table | None]:
    """The table, or None if it is not of this kind. `text` is what to call the work."""
    size = stream.seek(0, io.SEEK_END)
    if size < LEAST_BYTES:
        return None
    stream.seek(0)
    head = b"".join(stream.readline(_LONGEST_LINE) for _ in range(_SAMPLE_LINES))
    if head.count(b"\n") < _SAMPLE_LINES:
        return None
    try:
        sample = yield from reported_as(read_whole(io.BytesIO(head)), Progress(text, 0.0))
    except InputError:
        return None
    report, width = sample.report, len(sample.columns)
    if not _is_plain(sample) or (report.header_row or 0) + sample.n_rows != _SAMPLE_LINES:
        return None
    if 0.99 * sample.n_rows * size / len(head) > min(MOST_ROWS, MOST_CELLS / width):
        return None  # The whole reader refuses sooner.

    stream.seek(len(head))
    frames, rows = [], sample.n_rows
    for _, begun in read_ahead(partial(_parse, report=report, width=width), _blocks(stream, size)):
        frame = yield from awaited(begun, Progress(text, stream.tell() / size))
        if frame is None:
            return None
        frames.append(frame)
        check_size(rows := rows + len(frame), width)
    join = partial(_joined, sample, frames)
    joined = yield from each_aside(join, range(width), "Judging the columns")
    return (yield from aside(partial(_table, sample, joined), Progress("Judging the columns")))


def _is_plain(sample: Table) -> bool:
    report, options = sample.report, sample.options
    if options.na or options.footer_rows is not None or report.ambiguities:
        return False
    if sample.n_rows < _FEWEST_SAMPLE_ROWS or not (report.delimiter or "").isascii():
        return False
    return all(column.used and _holds_fractions(column) for column in sample.columns)


def _holds_fractions(column: Column) -> bool:
    """Whether its decimal mark is beyond doubt, and a float holds all the digits of each cell."""
    if column.numbers is None or column.missing or not (column.numbers % 1).any():
        return False
    cells = column.series()
    sure = cells.str.contains(".", literal=True) & ~cells.str.contains(EITHER_WAY)
    pairs = zip(cells.to_list(), column.numbers.tolist(), strict=True)
    return sure.any() and all(Decimal(cell) == Decimal(repr(number)) for cell, number in pairs)


def _blocks(stream: BinaryIO, size: int) -> Iterator[bytes]:
    """Whole lines. The last block has exactly one line end after its last line."""
    while (start := stream.tell()) < size:
        stream.seek(min(start + _BLOCK, size))
        stream.readline(_BLOCK)
        stop = stream.tell()
        stream.seek(start)
        block = stream.read(stop - start)
        yield block if stop < size else block.rstrip(b"\r\n") + b"\n"


def _parse(block: bytes, report: Report, width: int) -> pl.DataFrame | None:
    """None unless each line is `width` numbers."""
    commas = report.decimal == ","
    if block[0] not in _NUMBER_START or not block.endswith(b"\n") or (commas and b"." in block):
        return None
    try:
        frame = pl.read_csv(
            block,
            has_header=False,
            separator=report.delimiter or ";",
            quote_char='"' if b'"' in block else None,
            schema={str(place): pl.Float64 for place in range(width)},
            decimal_comma=commas,
        )
    except pl.exceptions.PolarsError:
        return None
    lines = np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n"))
    return frame if len(frame) == lines and not any(frame.null_count().row(0)) else None


def _joined(
    sample: Table, frames: list[pl.DataFrame], place: int
) -> tuple[Column, float | None] | None:
    """A whole column and its placeholder; None if it has NaN, infinity or a rounded number."""
    first = sample.columns[place]
    assert first.numbers is not None
    chunks = [chunk for frame in frames for chunk in frame.to_series(place).get_chunks()]
    numbers: Floats = np.concatenate([first.numbers, *(chunk.to_numpy() for chunk in chunks)])
    if not -_EXACT_BELOW < numbers.min() <= numbers.max() < _EXACT_BELOW:
        return None
    gaps = frozen(np.zeros(len(numbers), bool))
    column = replace(first, gaps=gaps, numbers=frozen(numbers), text=None)
    return column, placeholder_in(column)


def _table(sample: Table, joined: list[tuple[Column, float | None] | None]) -> Table | None:
    if None in joined:
        return None
    columns, placeholders = map(list, zip(*filter(None, joined), strict=True))
    numbers = [column.numbers for column in columns]
    if len(find_totals(numbers, [], np.arange(len(numbers[0])))):
        return None
    of_sample = placeholder_warnings(list(sample.columns), [*map(placeholder_in, sample.columns)])
    warnings = [warning for warning in sample.report.warnings if warning not in of_sample]
    warnings += placeholder_warnings(columns, placeholders)
    report = replace(sample.report, warnings=tuple(warnings))
    return replace(sample, columns=tuple(columns), report=report)
