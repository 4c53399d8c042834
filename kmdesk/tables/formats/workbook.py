"""Excel and OpenDocument workbooks to a grid."""

import datetime
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import IO, BinaryIO

import numpy as np
import python_calamine as calamine

from kmdesk.errors import InputError
from kmdesk.jobs import Job, Progress
from kmdesk.phrases import listed, quoted
from kmdesk.tables.formats.grid import Grid
from kmdesk.tables.formats.named_columns import as_clock
from kmdesk.tables.formats.sizing import open_document_spans
from kmdesk.tables.limits import MARGIN_ROWS, check_size
from kmdesk.tables.options import Flag, Message, with_flag
from kmdesk.tables.spelling import Sort, sort_of
from kmdesk.tables.table import ReadOptions, Report
from kmdesk.waiting import aside

_MOST_UNPACKED = 2 << 30  # bytes; a full sheet of a million rows by 40 columns stays below
_ALWAYS_REASONABLE = 64 << 20  # bytes
_MOST_INFLATION = 100  # real sheets unpack to 5 to 40 times their size
_MOST_SPAN = 50_000_000  # cells from A1 to the last in use; each takes memory, even if empty
_SHEET_ROWS = 1 << 20
_BLOCK = 1 << 20  # bytes
_FORMULA_SAMPLE = 1 << 16  # bytes at the top of a sheet
_LONG_SHEET = 256 << 20  # bytes; searching all of it takes seconds
_SMALL_FILE = 1 << 20  # bytes; looking into all its sheets takes no time
_CELLS_AT_ONCE = 20_000
_JUDGED_ROWS = 200
_BOOK_PART = "xl/workbook.xml"
_SHEET_PART = re.compile(r"(?i)worksheets/[^/]+\.xml$")
_LATE_COLUMN = re.compile(rb""" r=["']([A-Z]{2,})[0-9]+["'][^>/]*>""")
_ROW = re.compile(rb""" r=["'][A-Z]+([0-9]+)["'][^>/]*>""")
_RESULT = re.compile(
    rb'<c r="[A-Z0-9]+"(?: s="[0-9]+")?><f>[^<]*</f>(?:<v ?/>|<v>([^<]*)</v>)?</c>'
)
_DAMAGE = (
    *(calamine.CalamineError, zipfile.BadZipFile, zlib.error),
    *(EOFError, RuntimeError, ValueError),
)
_DAMAGED = "It is damaged, or not a workbook. Open it in a spreadsheet and save it again."


def read_workbook(stream: BinaryIO, options: ReadOptions, text: str) -> Job[tuple[Grid, Report]]:
    """The sheet that is named, or else the first with a table in it."""
    sheet, progress = options.sheet, Progress(text)
    with _refusing_damage():
        stream.seek(0)
        warnings: tuple[str, ...] = ()
        if stream.read(2) == b"PK":
            yield from _check_archive(stream, progress)
            warnings = _formula_warnings(stream)
        stream.seek(0)
        book = yield from aside(lambda: calamine.load_workbook(stream), progress)
        sheets = [s for s in book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet]
        names = [s.name for s in sheets]
        shown = [s.name for s in sheets if s.visible == calamine.SheetVisibleEnum.Visible]
        best, best_rank = None, (0, 0)
        for name in (shown or names) if sheet is None else [sheet_named(sheet, names)]:
            found = yield from aside(partial(book.get_sheet_by_name, name), progress)
            rank = yield from aside(partial(_rank, found), progress)
            if rank > best_rank:
                best, best_rank = found, rank
            if rank[0] == 3:
                break
        if best is None:
            which = "Every sheet" if sheet is None else f"The sheet {quoted(sheet)}"
            raise InputError(
                with_flag(f"{which} of it is empty. Choose another file, or sheet", Flag.SHEET)
            )
        grid = yield from _grid(best, text)
        others = [name for name in shown if name != best.name]
        if sheet is None and stream.seek(0, io.SEEK_END) < _SMALL_FILE:
            others = yield from aside(partial(_not_empty, book, others), progress)
    unread = listed([quoted(name) for name in others])
    warning = with_flag(f"Read the sheet {quoted(best.name)}, and not {unread}", Flag.SHEET)
    warnings += (warning,) if others and sheet is None else ()
    return grid, Report("workbook", tuple(names), best.name, warnings=warnings)


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except calamine.PasswordError:
        raise InputError("It is protected by a password. Save a copy without one.") from None
    except InputError:
        raise
    except OverflowError:
        raise InputError(
            "It is damaged, or a cell that is formatted as a duration holds billions of days. "
            "Open it in a spreadsheet, format that cell as a number, and save it again."
        ) from None
    except _DAMAGE:
        raise InputError(_DAMAGED) from None
    except BaseException as error:
        if type(error).__name__ == "PanicException":  # how a Rust library gives up
            raise InputError(_DAMAGED) from None
        raise


def _not_empty(book: calamine.CalamineWorkbook, names: list[str]) -> list[str]:
    return [name for name in names if book.get_sheet_by_name(name).start is not None]


def sheet_named(sheet: str, names: list[str]) -> str:
    numbered = {str(place): name for place, name in enumerate(names, start=1)}
    known = numbered | {name.casefold(): name for name in names}
    if sheet.casefold() not in known:
        choice = listed([quoted(name) for name in names], most=20)
        raise InputError(
            Message(f"It has no sheet {quoted(sheet)}. Give ", Flag.SHEET, f" one of {choice}.")
        )
    return sheet if sheet in names else known[sheet.casefold()]


def _check_archive(stream: BinaryIO, progress: Progress) -> Job[None]:
    """Refuse what would exhaust the memory, which the workbook library cannot survive."""
    with zipfile.ZipFile(stream) as archive:
        parts = archive.infolist()
        unpacked = sum(part.file_size for part in parts)
        reasonable = max(_MOST_INFLATION * sum(p.compress_size for p in parts), _ALWAYS_REASONABLE)
        if unpacked > (most := min(reasonable, _MOST_UNPACKED)):
            raise InputError(
                f"It would unpack to {unpacked >> 20:,} MB, over the limit of {most >> 20:,} MB "
                "for a workbook of its size. Save the sheet that you need as CSV."
            )
        for part in parts:
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError(_DAMAGED)  # No spreadsheet packs otherwise.
            if part.filename == "content.xml":
                for span in open_document_spans(archive.open(part)):
                    _check_span(*span)
                    yield progress
            if _SHEET_PART.search(part.filename):
                if part.file_size > _LONG_SHEET:
                    yield from _skim(archive.open(part), progress)
                letters = yield from _largest(archive.open(part), _LATE_COLUMN, progress)
                width = _column_number(letters)
                if width * _SHEET_ROWS > _MOST_SPAN:
                    height = yield from _largest(archive.open(part), _ROW, progress)
                    _check_span(int(height), width)


def _formula_warnings(stream: BinaryIO) -> tuple[str, ...]:
    """A script may write formulas with no result or with 0, and the library calculates none."""

    def top(name: str) -> bytes:
        with archive.open(name) as part:
            return part.read(_FORMULA_SAMPLE)

    with zipfile.ZipFile(stream) as archive:
        names = archive.namelist()
        results = {
            r for name in filter(_SHEET_PART.search, names) for r in _RESULT.findall(top(name))
        }
        pending = _BOOK_PART in names and b'fullCalcOnLoad="1"' in top(_BOOK_PART)
    if b"" not in results and not (pending and results == {b"0"}):
        return ()
    return (
        "The workbook has formulas that were never calculated, and these are read as empty or 0. "
        "Open it in a spreadsheet and save it again.",
    )


def _skim(part: IO[bytes], progress: Progress) -> Job[None]:
    """The first block and the ends of the others show that a full sheet is too large."""
    with part:
        width = max(map(_column_number, _LATE_COLUMN.findall(part.read(_BLOCK))), default=0)
        while width * _SHEET_ROWS > _MOST_SPAN and (block := part.read(_BLOCK)):
            _check_span(max(map(int, _ROW.findall(block[-1_000:])), default=0), width)
            yield progress


def _column_number(letters: bytes) -> int:
    return int(sum(26**power * (code - 64) for power, code in enumerate(letters[::-1])))


def _largest(part: IO[bytes], pattern: re.Pattern[bytes], progress: Progress) -> Job[bytes]:
    largest, tail = b"", b""
    with part:
        while block := part.read(_BLOCK):
            found = {largest, *pattern.findall(tail + block)}
            largest, tail = max(found, key=lambda text: (len(text), text)), block[-200:]
            yield progress
    return largest


def _check_span(height: int, width: int) -> None:
    if height * width > _MOST_SPAN:
        raise InputError(
            f"A sheet of it spans {height:,} rows and {width:,} columns, over the limit of "
            f"{_MOST_SPAN:,} cells for a workbook. Delete stray cells, or save the table as CSV."
        )


def _rank(sheet: calamine.CalamineSheet) -> tuple[int, int]:
    """3 for a table of numbers, 2 for a few of them, 1 for other content; then the size."""
    if sheet.start is None:
        return 0, 0
    rows = list(islice(sheet.iter_rows(), sheet.start[0], sheet.start[0] + _JUDGED_ROWS))
    numeric, headed = [], False
    for column in islice(zip(*rows, strict=True), sheet.start[1] + _JUDGED_ROWS):
        sorts = [sort_of(_spelled(cell)) for cell in column if cell != ""]
        if (numbers := sorts.count(Sort.NUMBER)) >= max(len(sorts) / 2, 2):
            numeric.append(numbers)
            headed |= sorts[0] is Sort.TEXT and numbers == len(sorts) - 1 > 3
    # A cover sheet has a few labeled figures.
    rank = 3 if headed or len(numeric) > 1 or sum(numeric) > 10 else 2 if numeric else 1
    return rank, sheet.height * sheet.width


def _grid(sheet: calamine.CalamineSheet, text: str) -> Job[Grid]:
    assert sheet.start is not None
    check_size(sheet.height - MARGIN_ROWS, sheet.width)
    rows, line = islice(sheet.iter_rows(), sheet.start[0], None), sheet.start[0] + 1
    pieces, typed = [], []
    while batch := [row[-sheet.width :] for row in islice(rows, _CELLS_AT_ONCE // sheet.width + 1)]:
        cells = [[_spelled(cell) for cell in row] for row in batch]
        pieces.append(Grid.of_rows(cells, range(line, line + len(batch))))
        typed.append(np.array([[type(cell) is float for cell in row] for row in batch]))
        line += len(batch)
        yield Progress(text, (line - 1 - sheet.start[0]) / sheet.height)
    grid = yield from aside(lambda: Grid.stacked(pieces), Progress(text, 1.0))
    return replace(grid, widths=None, typed=np.concatenate(typed))


def _spelled(cell: object) -> str:
    if type(cell) is float:
        return repr(cell).removesuffix(".0")
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, datetime.timedelta):
        return as_clock(cell)
    return str(cell)
