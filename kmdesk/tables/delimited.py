"""Delimited text to a grid, a block at a time: polars for regular blocks, `Dialect` for others."""

import io
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import BinaryIO, NamedTuple

import numpy as np
import polars as pl

from kmdesk.arrays import Bytes, Indices, Mask
from kmdesk.errors import InputError
from kmdesk.jobs import Job, Progress
from kmdesk.tables.background import aside
from kmdesk.tables.dialect import NO_DELIMITER, Dialect, Sniffed, sniff
from kmdesk.tables.encoding import Encoding, detect_encoding, utf8_blocks
from kmdesk.tables.grid import Grid
from kmdesk.tables.limits import MARGIN_ROWS, MOST_CELLS, MOST_ROWS, check_size
from kmdesk.tables.table import WHITESPACE, ReadOptions, Report
from kmdesk.tables.wording import numbered

_BLOCK = 4 << 20  # bytes
_SAMPLE = 1 << 16  # bytes to sniff, unless that is too few lines
_SAMPLE_LINES = 8
_LONGEST_RECORD = 32 << 20  # bytes
_ROWS_AT_ONCE = 5_000  # polars holds the GIL while it takes in Python strings
_SHEET_WIDTH = 16_384  # a spreadsheet may save all its empty columns
_LF, _CR, _TAB, _SPACE = b"\n\r\t "


class _Piece(NamedTuple):
    grid: Grid  # its lines count from 0
    lines: int
    rest: bytes  # the start of a record that ends in the next block
    strays: tuple[int, ...] = ()  # lines with a quote that is never closed


def read_delimited(stream: BinaryIO, options: ReadOptions, text: str) -> Job[tuple[Grid, Report]]:
    """`text` is what to call the work."""
    size = stream.seek(0, io.SEEK_END)
    starting = Progress(text, 0.0)
    if options.encoding is None:
        encoding = yield from detect_encoding(stream, starting)
    else:
        encoding = Encoding(options.encoding)
    sample = _sample(utf8_blocks(stream, encoding))
    sniffed = yield from aside(lambda: sniff(sample, options.delimiter, options.decimal), starting)
    dialect = sniffed.dialect
    if size > MOST_ROWS:
        yield from _refuse_early(utf8_blocks(stream, encoding), sample, dialect, starting)

    pieces: list[Grid] = []
    strays: list[int] = []
    line, rest = 1, b""
    for block, last in _whole_lines(utf8_blocks(stream, encoding)):
        if sniffed.declared and line == 1:
            block, line = re.sub(rb"\A[^\r\n]*(?:\r\n?|\n)", b"", block), 2
        progress = Progress(text, stream.tell() / max(size, 1))
        piece = yield from aside(partial(_cut, rest + block, dialect, last), progress)
        pieces.append(replace(piece.grid, lines=piece.grid.lines + line))
        strays += [line + stray for stray in piece.strays]
        line, rest = line + piece.lines, piece.rest
    grid = yield from aside(lambda: Grid.stacked(pieces), Progress(text, 1.0))
    return grid, _report(encoding, sniffed, strays)


def _report(encoding: Encoding, sniffed: Sniffed, strays: list[int]) -> Report:
    warnings = encoding.warnings + sniffed.warnings
    if strays:
        warnings += (
            f"A quote is never closed in {numbered('line', strays)}; it was kept as text.",
        )
    delimiter = sniffed.dialect.delimiter
    return Report(
        "text",
        encoding=encoding.name,
        delimiter=None if delimiter == NO_DELIMITER else delimiter,
        warnings=warnings,
        ambiguities=sniffed.ambiguities,
    )


def _sample(blocks: Iterator[bytes]) -> str:
    block, _ = next(_whole_lines(blocks))
    lines = block[: 16 * _SAMPLE].splitlines(keepends=True)
    if len(block) > 16 * _SAMPLE:
        lines = lines[:-1] or lines
    short = int(np.searchsorted(np.cumsum([len(line) for line in lines]), _SAMPLE))
    return b"".join(lines[: max(short, _SAMPLE_LINES)]).decode(errors="ignore")


def _whole_lines(blocks: Iterator[bytes]) -> Iterator[tuple[bytes, bool]]:
    """Larger blocks that end with a line, and whether each is the last."""
    held: list[bytes] = []
    size = 0
    for block in blocks:
        size += len(block)
        end = (block.rfind(b"\n") + 1 or block.rfind(b"\r", 0, -1) + 1) if size >= _BLOCK else 0
        if end:
            yield b"".join([*held, block[:end]]), False
            held, block, size = [], block[end:], len(block) - end
        elif size > _LONGEST_RECORD:
            raise InputError("It has a line of over 32 MB, so it is no table that can be read.")
        held.append(block)
    tail = b"".join(held).rstrip(b"\0\x1a")  # padding, and the end-of-file mark of DOS
    yield tail if tail.endswith(b"\n") or not tail else tail + b"\n", True


def _refuse_early(
    blocks: Iterator[bytes], sample: str, dialect: Dialect, progress: Progress
) -> Job[None]:
    """Count lines, which is far quicker than reading them, and judge the size by the sample."""
    records = yield from aside(lambda: list(dialect.records(sample))[:-1], progress)
    widths = [len(np.trim_zeros([bool(c) for c in r.cells], "b")) for r in records[-100:]]
    if not any(widths):
        return
    width = int(np.median([width for width in widths if width]))
    rows_per_line = np.count_nonzero(widths) / sum(record.lines for record in records[-100:])
    if rows_per_line < 1:
        rows_per_line /= 2  # only an estimate, so err toward reading the file
    line_end, lines = _LF if "\n" in sample else _CR, 0
    for block in blocks:
        lines += int(np.count_nonzero(np.frombuffer(block, np.uint8) == line_end))
        margin = min(MARGIN_ROWS, lines // 100)
        check_size(int(lines * rows_per_line) - margin, width)
        yield progress


def _cut(data: bytes, dialect: Dialect, last: bool) -> _Piece:
    complete = last or len(data) > _LONGEST_RECORD
    return _cut_regular(data, dialect, complete) or _cut_irregular(data, dialect, complete)


def _cut_regular(data: bytes, dialect: Dialect, complete: bool) -> _Piece | None:
    """None unless every quote is where the CSV standard allows one."""
    codes, rest = np.frombuffer(data, np.uint8), b""
    quoted = dialect.quote.encode() in data
    outside = ~np.logical_xor.accumulate(codes == ord(dialect.quote)) if quoted else None
    if b"\r" in data:
        codes, outside = _with_plain_line_ends(codes, outside)
    ends = _places(codes, _LF, outside)
    if not len(ends):
        return None
    if outside is not None and ends[-1] + 1 < len(codes):
        if complete:
            return None
        end = ends[-1] + 1
        codes, outside, rest = codes[:end], outside[:end], codes[end:].tobytes()
    mark = ord(dialect.delimiter)
    if dialect.delimiter == WHITESPACE:
        codes, outside = _with_single_spaces(codes, outside)
        ends = _places(codes, _LF, outside)
    if outside is not None and not _quotes_are_regular(codes, outside, dialect):
        return None

    widths = np.diff(np.searchsorted(_places(codes, mark, outside), ends), prepend=0) + 1
    width = _checked_width(widths)
    # A first line of our own fixes the width, and keeps polars from taking text for an archive.
    frame = pl.read_csv(
        b"".join([b"_", bytes([mark]) * (width - 1), b"\n", codes.data]),
        has_header=False,
        separator=dialect.delimiter,
        quote_char=dialect.quote if quoted else None,
        schema={str(place): pl.String for place in range(width)},
        empty_string_is_null=False,
    )[1:]
    if len(frame) != len(ends):
        return None
    starts = np.arange(len(ends) + 1)
    if outside is not None:
        starts[1:] = np.searchsorted(np.flatnonzero(codes == _LF), ends) + 1
    return _Piece(Grid(frame.get_columns(), starts[:-1], widths), int(starts[-1]), rest)


def _checked_width(widths: Indices) -> int:
    width = int(widths.max(initial=0))
    if width > _SHEET_WIDTH or width * len(widths) > MOST_CELLS:
        check_size(len(widths), width)
    return width


def _places(codes: Bytes, code: int, outside: Mask | None) -> Indices:
    return np.flatnonzero(codes == code if outside is None else (codes == code) & outside)


def _without(codes: Bytes, outside: Mask | None, dropped: Mask) -> tuple[Bytes, Mask | None]:
    return codes[~dropped], None if outside is None else outside[~dropped]


def _with_plain_line_ends(codes: Bytes, outside: Mask | None) -> tuple[Bytes, Mask | None]:
    returns = _places(codes, _CR, outside)
    padded = np.append(codes, np.zeros(2, np.uint8))
    after, next_after = padded[returns + 1], padded[returns + 2]
    before_feed = (after == _LF) | ((after == _CR) & (next_after == _LF))
    padded[returns] = _LF
    dropped = np.zeros(len(codes), bool)
    dropped[returns[before_feed]] = True
    return _without(padded[:-2], outside, dropped)


def _with_single_spaces(codes: Bytes, outside: Mask | None) -> tuple[Bytes, Mask | None]:
    """One space between cells, and none at either end of a line."""
    blank = (codes == _SPACE) | (codes == _TAB)
    if outside is not None:
        blank &= outside
    dropped = blank & np.roll(blank | (codes == _LF), 1)
    codes, outside = _without(np.where(blank, np.uint8(_SPACE), codes), outside, dropped)
    return _without(codes, outside, blank[~dropped] & np.roll(codes == _LF, -1))


def _quotes_are_regular(codes: Bytes, outside: Mask, dialect: Dialect) -> bool:
    quotes = np.flatnonzero(codes == ord(dialect.quote))
    neighbors = codes[np.where(outside[quotes], quotes + 1, quotes - 1)]
    return bool(np.isin(neighbors, (_LF, ord(dialect.delimiter), ord(dialect.quote))).all())


def _cut_irregular(data: bytes, dialect: Dialect, complete: bool) -> _Piece:
    text = data.decode()
    pieces, rows, lines, strays = [], [], [], []
    line = end = 0
    for record in dialect.records(text, complete):
        rows.append(record.cells)
        lines.append(line)
        if record.stray_quote:
            strays.append(line)
        if len(record.cells) > _SHEET_WIDTH:
            check_size(1, len(record.cells))
        line, end = line + record.lines, record.end
        if len(rows) == _ROWS_AT_ONCE:
            pieces.append(Grid.of_rows(rows, lines))
            rows, lines = [], []
    grid = Grid.stacked([*pieces, Grid.of_rows(rows, lines)])
    return _Piece(grid, line, text[end:].encode(), tuple(strays))
