"""Cutting a block of text into cells: by polars if it is regular, else by `Dialect`'s own rule."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
import polars as pl

from kmdesk.arrays import Bytes, Indices, Mask
from kmdesk.tables.formats.dialect import Dialect
from kmdesk.tables.formats.grid import Grid
from kmdesk.tables.limits import MOST_CELLS, check_size

LONGEST_RECORD = 32 << 20  # bytes
_ROWS_AT_ONCE = 5_000  # polars holds the GIL while it takes in Python strings
_SHEET_WIDTH = 16_384  # a spreadsheet may save all its empty columns
_HARMLESS_START = b'"-0123456789'  # no archive begins so
_CACHED = 1 << 17  # bytes that stay in the processor's cache over several passes
_LF, _CR, _TAB, _SPACE = b"\n\r\t "


class Piece(NamedTuple):
    grid: Grid  # its lines count from 0
    lines: int
    rest: bytes  # the start of a record that ends in the next block
    strays: tuple[int, ...] = ()  # lines with a quote that is never closed


def cut(data: bytes, dialect: Dialect, last: bool) -> Piece:
    """`data` is UTF-8, starts with a record and ends with a line."""
    complete = last or len(data) > LONGEST_RECORD
    return cut_regular(data, dialect, complete) or cut_irregular(data, dialect, complete)


def cut_regular(data: bytes, dialect: Dialect, complete: bool) -> Piece | None:
    """None unless every quote is where the CSV standard allows one."""
    if dialect.stops:
        return None
    codes, rest = np.frombuffer(data, np.uint8), b""
    outside = (
        outside_quotes(codes == ord(dialect.quote)) if dialect.quote.encode() in data else None
    )
    if b"\r" in data and (dialect.runs or _has_lone_return(codes)):
        codes, outside = _with_plain_line_ends(codes, outside)
    ends = np.flatnonzero(_marks(codes, _LF, outside))
    if not len(ends):
        return None
    if outside is not None and (end := ends[-1] + 1) < len(codes):
        if complete:
            return None
        codes, outside, rest = codes[:end], outside[:end], data[_start_of_rest(data, dialect) :]
    if dialect.runs:
        codes, outside = _with_single_spaces(codes, outside)
        ends = np.flatnonzero(_marks(codes, _LF, outside))
    if outside is not None and not quotes_are_regular(codes, outside, dialect):
        return None
    frame, widths = _parse(data, codes, outside, ends, dialect)
    if len(frame) != len(ends):
        return None
    starts = np.arange(len(ends) + 1)
    if outside is not None and np.count_nonzero(codes == _LF) > len(ends):
        starts[1:] = np.searchsorted(np.flatnonzero(codes == _LF), ends) + 1
    return Piece(Grid(frame.get_columns(), starts[:-1], widths), int(starts[-1]), rest)


def cut_irregular(data: bytes, dialect: Dialect, complete: bool) -> Piece:
    text = data.decode()
    pieces, rows, lines, strays = [], [], [], []
    line = end = 0
    for record in dialect.records(text, complete):
        rows.append(record.cells)
        lines.append(line)
        if record.stray_quote:
            strays.append(line)
        _check_width(len(record.cells), len(rows))
        line, end = line + record.lines, record.end
        if len(rows) == _ROWS_AT_ONCE:
            pieces.append(Grid.of_rows(rows, lines))
            rows, lines = [], []
    grid = Grid.stacked([*pieces, Grid.of_rows(rows, lines)])
    return Piece(grid, line, text[end:].encode(), tuple(strays))


def _parse(
    data: bytes, codes: Bytes, outside: Mask | None, ends: Indices, dialect: Dialect
) -> tuple[pl.DataFrame, Indices]:
    """The cells, and how many each line has. `codes` are `data`, perhaps tidied."""

    def read(width: int) -> pl.DataFrame:
        _check_width(width, len(ends))
        # A first line of our own fixes the width, and keeps polars from taking text for an archive.
        verbatim = untouched and data[0] in _HARMLESS_START
        lead = b"" if verbatim and width == first else b"_" + mark * (width - 1) + b"\n"
        return pl.read_csv(
            b"".join([lead, codes.data]) if lead else data,
            has_header=False,
            separator=dialect.delimiter,
            quote_char=None if outside is None else dialect.quote,
            schema={str(place): pl.String for place in range(width)},
            empty_string_is_null=False,
        )[1 if lead else 0 :]

    untouched = len(codes) == len(data) and not codes.flags.writeable  # Copies are writable.
    mark = dialect.delimiter.encode()
    marks = _marks(codes, ord(mark), outside)
    width = first = int(np.count_nonzero(marks[: ends[0]])) + 1
    if np.count_nonzero(marks) == (width - 1) * len(ends):
        with suppress(pl.exceptions.PolarsError):  # If no line is longer, none is shorter.
            return read(width), np.full(len(ends), width)
    widths = np.diff(np.searchsorted(np.flatnonzero(marks), ends), prepend=0) + 1
    return read(int(widths.max())), widths


def _check_width(width: int, rows: int) -> None:
    if width > _SHEET_WIDTH or width * rows > MOST_CELLS:
        check_size(rows, width)


def outside_quotes(quotes: Mask) -> Mask:
    """Where an even number of quotes has been seen: a running xor, 64 bytes at a time."""
    bits = np.packbits(quotes, bitorder="little")
    words = np.append(bits, np.zeros(-len(bits) % 8, np.uint8)).view("<u8")
    for shift in (1, 2, 4, 8, 16, 32):
        words ^= words << shift
    odd = words >> 63
    words ^= (np.bitwise_xor.accumulate(odd) ^ odd) - np.uint64(1)
    return np.unpackbits(words.view(np.uint8), count=len(quotes), bitorder="little").view(bool)


def _start_of_rest(data: bytes, dialect: Dialect) -> int:
    codes = np.frombuffer(data, np.uint8)
    ends = ((codes == _LF) | (codes == _CR)) & outside_quotes(codes == ord(dialect.quote))
    return int(np.flatnonzero(ends)[-1]) + 1


def _marks(codes: Bytes, code: int, outside: Mask | None) -> Mask:
    marks: Mask = codes == code
    return marks if outside is None else marks & outside


def _without(codes: Bytes, outside: Mask | None, dropped: Mask) -> tuple[Bytes, Mask | None]:
    return codes[~dropped], None if outside is None else outside[~dropped]


def _has_lone_return(codes: Bytes) -> bool:
    return bool(codes[-1] == _CR or ((codes[:-1] == _CR) & (codes[1:] != _LF)).any())


def _with_plain_line_ends(codes: Bytes, outside: Mask | None) -> tuple[Bytes, Mask | None]:
    returns = np.flatnonzero(_marks(codes, _CR, outside))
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


def quotes_are_regular(codes: Bytes, outside: Mask, dialect: Dialect) -> bool:
    """No text touches a quote from the outside."""
    for start in range(0, len(codes), _CACHED):
        part = codes[start : start + _CACHED + 1]
        quotes = part == ord(dialect.quote)
        text = outside[start : start + _CACHED + 1] > quotes
        for mark in (ord(dialect.delimiter), _LF, _CR):
            text &= part != mark
        if (text[:-1] & quotes[1:]).any() or (quotes[:-1] & text[1:]).any():
            return False
    return True
