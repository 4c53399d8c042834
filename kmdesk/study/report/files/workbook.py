"""A report as an Excel workbook: summary, rows and profiles."""

import io
import math
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from typing import Any, BinaryIO

import numpy as np
import xlsxwriter

from kmdesk.files import scratch_folder
from kmdesk.jobs import Job, Progress
from kmdesk.phrases import listed, quoted
from kmdesk.study.report.figures import heat_color, ink_on
from kmdesk.study.report.model import Report
from kmdesk.tables.table import Column, Kind, Table

MOST_ROWS, MOST_COLUMNS = 1_048_575, 16_384  # of a sheet, below its header
_LONGEST_TEXT = 32_767  # in UTF-16 units
_CELLS_PER_STEP = 10_000
_EXACT_BELOW = 1e15  # Excel keeps 15 digits
_DAY = 86_400

Cell = str | float | None
_Format = Any
_Sheet = Any


def size_warnings(table: Table) -> list[str]:
    """What to say before a workbook is written."""
    found = []
    if table.n_rows > MOST_ROWS:
        found.append(
            f"The table has {table.n_rows:,} rows, and Excel's limit is {MOST_ROWS:,} on a sheet. "
            f"The workbook spreads them over {math.ceil(table.n_rows / MOST_ROWS)} sheets, which "
            "takes minutes; a .csv holds them in one piece."
        )
    if len(table.columns) + 8 > MOST_COLUMNS:  # with those of the result
        found.append(
            f"The table has {len(table.columns):,} columns, and Excel's limit is {MOST_COLUMNS:,}. "
            "The workbook keeps the first ones and the result; a .csv holds them all."
        )
    if long := [quoted(column.name) for column in table.columns if _has_long_text(column)]:
        found.append(
            f"Excel's limit is {_LONGEST_TEXT:,} characters in a cell, so the workbook cuts longer "
            f"texts in {listed(long)}; a .csv holds them whole."
        )
    return found


def _has_long_text(column: Column) -> bool:
    if column.text is None or column.kind.is_quantity:
        return False
    text = column.series()
    suspects = text.filter(text.str.len_bytes() > _LONGEST_TEXT)
    return any(len(cell.encode("utf-16-le")) > 2 * _LONGEST_TEXT for cell in suspects)


def write_workbook(
    report: Report, rows: Table, added: int, command: str, stream: BinaryIO
) -> Job[None]:
    """`rows` ends with `added` columns of the result, the first of which holds the clusters."""
    packed = io.BytesIO()  # XlsxWriter leaves its archive open if a write fails.
    with scratch_folder() as folder:
        options = {"constant_memory": True, "tmpdir": str(folder), "use_zip64": True}
        book = _Book(xlsxwriter.Workbook(packed, options), report)
        try:
            book.add_summary(command)
            columns = [*rows.columns[:-added][: MOST_COLUMNS - added], *rows.columns[-added:]]
            for first in range(0, rows.n_rows, MOST_ROWS):
                yield from book.add_rows(columns, len(columns) - added, first)
            book.add_profiles()
            yield Progress("Packing the workbook")
            book.close()
        finally:
            book.let_go()
    stream.write(packed.getbuffer())


class _Book:
    def __init__(self, workbook: Any, report: Report) -> None:
        self._workbook, self._report = workbook, report
        self._style = cache(lambda **properties: workbook.add_format(properties))
        self._header = self._style(bold=True, bottom=1)
        self._colors = [
            self._style(bg_color=card.color, font_color=ink_on(card.color)) for card in report.cards
        ]

    def add_summary(self, command: str) -> None:
        report, sheet = self._report, self._workbook.add_worksheet("Summary")
        for place, width in enumerate((8, 40, 10, 8, 10, 11, 50, 12, 12, 80)):
            sheet.set_column(place, place, width)
        _put(sheet, 0, 0, report.table_name)
        _put(sheet, 1, 0, report.answer.headline, self._style(bold=True, font_size=14))
        line = self._lines(sheet, 2, report.answer.trust) + 1
        headers = (
            "Group|Name|Rows|Share|Stability|Verdict|Rule|Rule is right|Rule finds|Description"
        )
        for place, header in enumerate(headers.split("|")):
            _put(sheet, line, place, header, self._header)
        percent = self._style(num_format="0%", valign="top")
        top, wrapped = self._style(valign="top"), self._style(text_wrap=True, valign="top")
        for line, card in enumerate(report.cards, line + 1):  # noqa: B020
            cells: list[tuple[Cell, _Format]] = [
                (card.cluster + 1, self._colors[card.cluster]),
                (card.name, wrapped),
                (card.size, self._style(num_format="#,##0", valign="top")),
                (card.share, percent),
                (card.overlap, self._style(num_format="0.00", valign="top")),
                (card.verdict.label, top),
                (card.rule_text, wrapped),
                (card.rule.precision if card.rule else None, percent),
                (card.rule.recall if card.rule else None, percent),
                (card.description, wrapped),
            ]
            for place, (cell, style) in enumerate(cells):
                _put(sheet, line, place, cell, style)
        findings = [f"{f.column.name}: {f.link.label.lower()}. {f.text}" for f in report.findings]
        parts = {
            "What was done": report.answer.steps,
            "Worth knowing": report.warnings,
            "Columns that were not used": findings,
            "To make this again": [command],
        }
        for title, texts in parts.items():
            if texts:
                _put(sheet, line + 2, 0, title, self._style(bold=True))
                line = self._lines(sheet, line + 3, texts) - 1

    @staticmethod
    def _lines(sheet: _Sheet, first: int, texts: Sequence[str]) -> int:
        for line, text in enumerate(texts, first):
            _put(sheet, line, 0, text)
        return first + len(texts)

    def add_rows(self, columns: Sequence[Column], cluster_at: int, first: int) -> Job[None]:
        sheet = self._workbook.add_worksheet(f"Rows {first // MOST_ROWS + 1}" if first else "Rows")
        total, step = len(columns[0].gaps), max(_CELLS_PER_STEP // len(columns), 1)
        last = min(first + MOST_ROWS, total)
        for place, column in enumerate(columns):
            longest = max(map(len, column.cells(slice(20))), default=0)
            sheet.set_column(place, place, min(max(len(column.name) + 4, longest + 1, 9), 36))
            _put(sheet, 0, place, column.name, self._header)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, last - first, len(columns) - 1)
        time = self._style(num_format="[h]:mm:ss")
        styles = [time if column.kind is Kind.DURATION else None for column in columns]
        colors: dict[Cell, _Format] = dict(enumerate(self._colors, 1))
        for start in range(first, last, step):
            yield Progress("Writing the workbook", start / total)
            block = [_cells(column, start, min(start + step, last)) for column in columns]
            for line, cells in enumerate(zip(*block, strict=True), start - first + 1):
                styles[cluster_at] = colors.get(cells[cluster_at])
                for place, cell in enumerate(cells):
                    _put(sheet, line, place, cell, styles[place])

    def add_profiles(self) -> None:
        report, sheet = self._report, self._workbook.add_worksheet("Profiles")
        sheet.set_column(0, 0, 34)
        sheet.set_column(1, report.k + 2, 18)
        sheet.set_row(0, 48)
        sheet.freeze_panes(1, 1)
        _put(sheet, 0, 0, "Median, mean or share", self._header)
        for card in report.cards:
            colors = {"bg_color": card.color, "font_color": ink_on(card.color)}
            style = self._style(bold=True, text_wrap=True, **colors)
            _put(sheet, 0, card.cluster + 1, card.title, style)
        _put(sheet, 0, report.k + 1, "All rows", self._header)
        _put(sheet, 0, report.k + 2, "Used for the groups", self._header)
        for line, each in enumerate(report.heat_map, 1):
            _put(sheet, line, 0, each.label)
            size = max((abs(value) for value in each.values if math.isfinite(value)), default=0)
            digits = "#,##0" if size >= 3_000 else "0.00" if size >= 1 else "General"
            number = "0%" if each.is_share else digits
            for place, (value, heat) in enumerate(zip(each.values, (*each.heats, 0), strict=True)):
                style = self._style(num_format=number, bg_color=heat_color(round(heat, 1)))
                _put(sheet, line, place + 1, each.texts[place] if each.is_step else value, style)
            _put(sheet, line, report.k + 2, "yes" if each.used else "no")

    def close(self) -> None:
        try:
            self._workbook.close()
        except xlsxwriter.exceptions.FileCreateError as error:
            raise error.args[0] from None  # the OSError, which `writing` explains

    def let_go(self) -> None:
        """Close the sheets' temporary files, which a workbook that is cancelled leaves open."""
        for sheet in self._workbook.worksheets():
            with suppress(OSError):
                sheet.row_data_fh.close()


def _put(sheet: _Sheet, line: int, place: int, cell: Cell, style: _Format = None) -> None:
    """Text is written as text, whatever it looks like."""
    if not isinstance(cell, str):
        if cell is not None and math.isfinite(cell):
            sheet.write_number(line, place, cell, style)
        return
    if not cell.isascii() or len(cell) > _LONGEST_TEXT:
        # A file's name may hold bytes that are no characters.
        cell = cell.encode("utf-16-le", "replace")[: 2 * _LONGEST_TEXT].decode(
            "utf-16-le", "ignore"
        )
    if cell.startswith("<r>") and cell.endswith("</r>"):  # XlsxWriter would take it for markup.
        sheet.write_rich_string(line, place, cell[0], cell[1], cell[2:], *filter(None, [style]))
    elif cell:
        sheet.write_string(line, place, cell, style)


def _cells(column: Column, start: int, stop: int) -> list[Cell]:
    """Numbers where the column has them. An ID such as 007 stays as it was written."""
    if column.numbers is None:
        return list(column.cells(slice(start, stop)))
    numbers = column.numbers[start:stop]
    cells: list[Cell] = (numbers / _DAY if column.kind is Kind.DURATION else numbers).tolist()
    others = np.flatnonzero(~np.isfinite(numbers) | (not column.kind.is_quantity))
    for place, text in zip(others.tolist(), column.cells(others + start), strict=True):
        if not (abs(numbers[place]) < _EXACT_BELOW and text == f"{numbers[place]:.0f}"):
            cells[place] = text
    return cells
