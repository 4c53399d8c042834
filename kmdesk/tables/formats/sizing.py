"""Counting the rows and cells of text, which has no header to say how many there are.

That is far quicker than reading them, and takes no memory, so a table that is too large is refused
at once. What passes is checked again when it has been read.
"""

import math
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import IO, BinaryIO, NamedTuple

import numpy as np

from kmdesk.arrays import Bytes, Mask
from kmdesk.errors import InputError
from kmdesk.jobs import Job, Progress
from kmdesk.tables import limits
from kmdesk.tables.formats.blocks import LONGEST_RECORD, cut, outside_quotes, quotes_are_regular
from kmdesk.tables.formats.dialect import Dialect
from kmdesk.tables.formats.encoding import Encoding, evident_encoding, utf8_blocks
from kmdesk.tables.formats.grid import Grid, as_mask
from kmdesk.tables.formats.named_columns import Layout
from kmdesk.tables.limits import MARGIN_ROWS, MOST_COLUMNS, TooLargeError, check_size
from kmdesk.tables.table import ReadOptions, Report
from kmdesk.waiting import aside

LayOut = Callable[[Grid, ReadOptions, Report], Layout]

_TAIL = 1 << 16  # bytes at the end of a file, which hold its totals and notes
_CACHED = 1 << 18  # bytes that stay in the processor's cache over several passes
_DEEPEST = 1_000  # JSON that is nested further is refused for that
_LOWER = 0x20  # the bit that makes a letter small, and a square bracket curly
_LF, _CR = b"\n\r"
_MORE_ROWS = re.compile(rb'number-rows-repeated=["\']([0-9]{1,18})')
_MORE_CELLS = re.compile(rb'number-columns-repeated=["\']([0-9]{1,18})')
_NAMES_FIRST = re.compile(rb'\[\s*\[\s*"|\[\s*"')


class _Shape(NamedTuple):
    """What a part of a text file says of the whole."""

    columns: int = 0
    beside: int = 0  # records above and below the rows
    share: float = 0.0  # of those in between, that are rows
    one_line_each: bool = False

    def check(self, records: int) -> None:
        check_size(int((records - self.beside) * self.share), self.columns)


def may_be_too_large(size: int, sample: str, dialect: Dialect) -> bool:
    """Going by the first lines, with room for later ones to be shorter."""
    lines = max(sample.count("\n"), sample.count("\r"), 1)
    samples = 2 * size / max(len(sample), 1)
    cells = lines + sample.count(dialect.delimiter)
    return size > len(sample) + 2 * _TAIL and (
        samples * lines > limits.MOST_ROWS
        or samples * cells > limits.MOST_CELLS
        or cells > lines * MOST_COLUMNS
    )


def size_up_text(
    blocks: Iterable[bytes],
    sample: str,
    dialect: Dialect,
    lay_out: Callable[[Grid], Layout],
    progress: Progress,
) -> Job[None]:
    """Count the records, and lay out the first and last to see how many of them are no rows.

    Blocks end with a line, as does the `sample` that they begin with.
    """
    head, quote = sample.encode(), dialect.quote.encode()
    shape = yield from aside(partial(_shape, head, dialect, lay_out), progress)
    count, opened, tail = 0, False, b""
    for block in blocks:
        codes = np.frombuffer((quote if opened else b"\n") + block, np.uint8)
        ends = _ends_of_lines(codes)
        if opened or quote in block:
            outside = outside_quotes(codes == ord(quote))
            regular = quotes_are_regular(codes, outside, dialect)
            ends &= outside[1:] if regular else shape.one_line_each
            opened = regular and not outside[-1]
        count, tail = count + int(np.count_nonzero(ends)), (tail + block[-_TAIL:])[-_TAIL:]
        shape.check(count - MARGIN_ROWS)
        yield progress
    first, last = head.splitlines(keepends=True), tail.splitlines(keepends=True)[1:]
    both = _whole_records(first, quote, -1) + _whole_records(last, quote, 0)
    (yield from aside(partial(_shape, both, dialect, lay_out), progress)).check(count)


def _whole_records(lines: list[bytes], quote: bytes, cut_end: int) -> bytes:
    """Without the lines of a quoted cell that is cut in two at that end."""
    quotes = sum(line.count(quote) for line in lines)
    while quotes % 2:
        quotes -= lines.pop(cut_end).count(quote)
    return b"".join(lines)


def _shape(part: bytes, dialect: Dialect, lay_out: Callable[[Grid], Layout]) -> _Shape:
    grid, lines, *_ = cut(part, dialect, False)
    try:
        layout = lay_out(replace(grid, lines=grid.lines + 1))
    except TooLargeError:
        raise
    except InputError:  # Options such as --header-row may point beyond this part.
        return _Shape()
    assert layout.lines is not None
    assert grid.widths is not None
    records = grid.lines[(grid.widths > 1) | as_mask(grid.columns[0] != "")] + 1
    between = int(np.count_nonzero((records >= layout.lines[0]) & (records <= layout.lines[-1])))
    share = len(layout.lines) / between
    # With remarks among the rows it is only an estimate, so err toward reading the file.
    share = share if share == 1 else share / 2
    return _Shape(len(layout.columns), len(records) - between, share, lines == len(grid))


def size_up_json(stream: BinaryIO, encoding: str | None, progress: Progress) -> Job[int]:
    """Its longest list counts as its rows, and each value as a cell.

    Returns how many rows there are at least, whatever the layout.
    """
    commas = np.zeros(1, np.int64)  # in each list or object that is open, the outermost first
    values = longest = outermost = inner = 0
    named = listed = None
    for codes, outside in _json_pieces(_rough_blocks(stream, encoding)):
        curly = codes | _LOWER
        places = np.flatnonzero(((curly == ord("{")) | (curly == ord("}"))) & outside)
        opens = curly[places] == ord("{")
        if named is None and len(places):
            named = bool(_NAMES_FIRST.match(codes[places[0] :].tobytes()))
            listed = codes[places[0]] == ord("[")
        # The brackets cut the piece into stretches, each of one depth.
        depths = np.cumsum(np.append(len(commas) - 1, 2 * opens - 1)).clip(0)
        if depths.max() > _DEEPEST:
            break
        marks = np.append(False, (codes == ord(",")) & outside)
        found = np.add.reduceat(marks, np.append(0, places + 1), dtype=np.int32)
        begun = depths == np.minimum.accumulate(depths)
        going_on = depths == np.minimum.accumulate(depths[::-1])[::-1]
        commas += np.bincount(depths[begun], found[begun], len(commas)).astype(np.int64)
        longest = max(longest, int(commas.max()) + 1)
        kept = commas[: depths.min() + 1]
        commas = np.bincount(depths[going_on], found[going_on], depths[-1] + 1).astype(np.int64)
        commas[: len(kept)] = kept
        outermost += int(np.count_nonzero(opens & (depths[1:] == 1)))
        inner += int(np.count_nonzero(opens & (depths[1:] == 2)))
        values += int(found.sum())
        rows = max(longest, outermost)
        check_size(rows - bool(named), min((values + outermost) // rows, MOST_COLUMNS))
        yield progress
    return (inner if listed and outermost == 1 else outermost) - bool(named)


def size_up_arff(stream: BinaryIO, encoding: str | None, progress: Progress) -> Job[None]:
    """Each line is a row, unless it is a comment or a declaration."""
    rows, columns, rest = 0, 0, b"\n"
    for block in _rough_blocks(stream, encoding):
        block = rest + block
        if b"@" in block and not rows:
            columns += len(re.findall(rb"(?i)[\r\n][ \t]*@attribute\s", block))
        codes, rest = np.frombuffer(block, np.uint8), block[-1:]
        firsts = codes[1:][(codes[:-1] == _LF) | (codes[:-1] == _CR)]
        rows += int(np.count_nonzero((firsts > ord(" ")) & ~np.isin(firsts, tuple(b"%@"))))
        check_size(rows, columns)
        yield progress


def size_up_web_page(stream: BinaryIO, encoding: str | None, progress: Progress) -> Job[None]:
    """Each row of a table counts, but for the first."""
    rows, cells, rest = 0, 0, b""
    for block in _pieces(_rough_blocks(stream, encoding)):
        codes, rest = np.frombuffer(rest + block, np.uint8), (rest + block)[-2:]
        small = codes | _LOWER
        letters = small[2:] * ((codes[:-2] == ord("<")) & (small[1:-1] == ord("t")))
        if len(tables := np.flatnonzero(letters == ord("a"))):
            rows, cells, letters = 0, 0, letters[tables[-1] :]
        rows += int(np.count_nonzero(letters == ord("r")))
        cells += int(np.count_nonzero((letters == ord("d")) | (letters == ord("h"))))
        check_size(rows - 1, min(cells // max(rows, 1), MOST_COLUMNS))
        yield progress


def open_document_spans(part: IO[bytes]) -> Iterator[tuple[int, int]]:
    """After each block, the rows and columns up to the last value, of the largest sheet so far.

    A few bytes of it can repeat a cell a million times.
    """
    largest, height, width, rest = (0, 0), 0, 0, b""
    while block := part.read(max(_CACHED, len(rest))):
        *rows, rest = (rest + block).split(b"</table:table-row>")
        for row in rows:
            if b"<table:table " in row:
                height = width = 0
            height += sum(map(int, _MORE_ROWS.findall(row))) or 1
            if (last := row.rfind(b"office:value-type")) >= 0:
                used = row[max(row.rfind(b"<table:table-row"), 0) : row.find(b">", last)]
                cells = used.count(b"<table:table-cell") + used.count(b"<table:covered")
                width = max(width, cells + sum(int(n) - 1 for n in _MORE_CELLS.findall(used)))
                largest = max(largest, (height, width), key=math.prod)
        rest = rest[-LONGEST_RECORD:]
        yield largest


def _ends_of_lines(codes: Bytes) -> Mask:
    """For each byte but the first, whether it ends a line that is not empty."""
    breaks = (codes == _LF) | (codes == _CR)
    ends: Mask = breaks[1:] > breaks[:-1]
    return ends


def _rough_blocks(stream: BinaryIO, encoding: str | None) -> Iterator[bytes]:
    """Only ASCII marks are counted, so the code page need not be guessed."""
    name = encoding or (evident_encoding(stream) or Encoding("utf-8")).name
    yield from utf8_blocks(stream, Encoding(name, "replace"))
    stream.seek(0)


def _pieces(blocks: Iterable[bytes]) -> Iterator[bytes]:
    for block in blocks:
        yield from (block[start : start + _CACHED] for start in range(0, len(block), _CACHED))


def _json_pieces(blocks: Iterable[bytes]) -> Iterator[tuple[Bytes, Mask]]:
    """Bytes, and which of them are in no string."""
    carried = b""
    for piece in _pieces(blocks):
        piece = carried + piece
        if b"\\" in piece:
            piece = piece.replace(b"\\\\", b"__").replace(b'\\"', b"__")
        codes = np.frombuffer(piece, np.uint8)
        outside = outside_quotes(codes == ord('"'))
        carried = b"" if outside[-1] else b'"' + b"\\" * piece.endswith(b"\\")
        yield codes, outside
