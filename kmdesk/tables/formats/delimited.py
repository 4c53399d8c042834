"""Delimited text to a grid, a block at a time."""

import io
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import BinaryIO

import numpy as np

from kmdesk.errors import InputError
from kmdesk.jobs import Job, Progress
from kmdesk.phrases import numbered
from kmdesk.tables.formats.blocks import LONGEST_RECORD, cut
from kmdesk.tables.formats.dialect import NO_DELIMITER, Sniffed, sniff
from kmdesk.tables.formats.encoding import (
    Encoding,
    WrongEncodingError,
    evident_encoding,
    guess_encoding,
    utf8_blocks,
)
from kmdesk.tables.formats.grid import Grid
from kmdesk.tables.formats.sizing import LayOut, may_be_too_large, size_up_text
from kmdesk.tables.table import ReadOptions, Report
from kmdesk.waiting import aside, awaited, read_ahead

_BLOCK = 4 << 20  # bytes
_SAMPLE = 1 << 16  # bytes to sniff, unless that is too few lines
_SAMPLE_LINES = 8


def read_delimited(
    stream: BinaryIO, options: ReadOptions, text: str, lay_out: LayOut
) -> Job[tuple[Grid, Report]]:
    """`text` is what to call the work. `lay_out` is tried on the ends of a very long file."""
    starting = Progress(text, 0.0)
    read_as = partial(_read_as, stream, options, text, lay_out)
    if options.encoding is not None:
        return (yield from read_as(Encoding(options.encoding)))
    if marked := evident_encoding(stream):
        return (yield from read_as(marked))
    with suppress(WrongEncodingError):  # Most files are UTF-8, and so are read only once.
        return (yield from read_as(Encoding("utf-8")))
    encoding = yield from guess_encoding(stream, starting)
    return (yield from read_as(encoding))


def _read_as(
    stream: BinaryIO, options: ReadOptions, text: str, lay_out: LayOut, encoding: Encoding
) -> Job[tuple[Grid, Report]]:
    size, starting = stream.seek(0, io.SEEK_END), Progress(text, 0.0)
    sample = _sample(utf8_blocks(stream, encoding))
    sniffed = yield from aside(lambda: sniff(sample, options.delimiter, options.decimal), starting)
    dialect = sniffed.dialect
    if may_be_too_large(size, sample, dialect):
        lines = (block for block, _ in _whole_lines(utf8_blocks(stream, encoding)))
        report = _report(encoding, sniffed, [])
        yield from size_up_text(
            lines, sample, dialect, lambda grid: lay_out(grid, options, report), starting
        )

    blocks = _whole_lines(utf8_blocks(stream, encoding))
    if sniffed.declared:
        first, last = next(blocks)
        blocks = chain([(re.sub(rb"\A[^\r\n]*(?:\r\n?|\n)", b"", first), last)], blocks)
    pieces: list[Grid] = []
    strays: list[int] = []
    line, rest = 1 + sniffed.declared, b""
    for (block, last), begun in read_ahead(lambda item: cut(item[0], dialect, item[1]), blocks):
        progress = Progress(text, stream.tell() / max(size, 1))
        if rest:  # The block begins inside a quoted cell, so it was cut in vain.
            piece = yield from aside(partial(cut, rest + block, dialect, last), progress)
        else:
            piece = yield from awaited(begun, progress)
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
        if not size and len(block) >= _BLOCK and block.endswith(b"\n"):
            yield block, False
            continue
        size += len(block)
        end = (block.rfind(b"\n") + 1 or block.rfind(b"\r", 0, -1) + 1) if size >= _BLOCK else 0
        if end:
            yield b"".join([*held, memoryview(block)[:end]]), False
            held, block, size = [], block[end:], len(block) - end
        elif size > LONGEST_RECORD:
            raise InputError("It has a line of over 32 MB, so it is no table that can be read.")
        held.append(block)
    tail = b"".join(held).rstrip(b"\0\x1a")  # padding, and the end-of-file mark of DOS
    yield tail if tail.endswith(b"\n") or not tail else tail + b"\n", True
