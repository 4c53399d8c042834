"""The tables of a web page, or of Excel's old XML. Many programs save either as `.xls`."""

import codecs
import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from html.parser import HTMLParser
from typing import BinaryIO

import numpy as np

from kmdesk.errors import InputError
from kmdesk.jobs import Job, Progress
from kmdesk.phrases import counted
from kmdesk.tables.formats.encoding import WrongEncodingError, whole_text
from kmdesk.tables.formats.grid import Grid, Row
from kmdesk.tables.formats.sizing import size_up_web_page
from kmdesk.tables.formats.workbook import sheet_named
from kmdesk.tables.limits import MARGIN_ROWS, MOST_COLUMNS, check_size
from kmdesk.tables.options import Flag, with_flag
from kmdesk.tables.table import ReadOptions, Report

_BLOCK = 1 << 15  # characters
_ENDING = "\"']]>-->"  # of whatever is left open, over which older Pythons take quadratic time
_ROWS, _CELLS = ("tr", "row"), ("td", "th", "cell")
_UNSEEN = ("script", "style", "comment")
_BREAKS = ("br", "p", "div", "li")


@dataclass
class _Table:
    rows: list[Row] = field(default_factory=list)
    width: int = 0
    cell: list[str] | None = None  # the text so far of the cell that is open
    span: tuple[int, int] = (1, 1)  # its rows and columns
    hanging: dict[int, tuple[int, str]] = field(default_factory=dict)  # column: last row, text

    def close_cell(self) -> None:
        if self.cell is not None:
            row, text = self.rows[-1], " ".join("".join(self.cell).split())
            if self.span[0] > 1:  # A heading is said once, but a value holds for each row.
                last = len(self.rows) + self.span[0] - 1
                self.hanging[len(row)] = (last, text if len(self.rows) > 1 else "")
            row += [text, *[""] * (self.span[1] - 1)]
            self.cell = None
            self.take_hanging()

    def take_hanging(self) -> None:
        row = self.rows[-1]
        while (above := self.hanging.get(len(row))) and above[0] >= len(self.rows):
            row.append(above[1])
        self.width = max(self.width, len(row))
        check_size(len(self.rows) - MARGIN_ROWS, self.width)


class _Tables(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.found: list[_Table] = []
        self.open: list[_Table] = []
        self._unseen = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.removeprefix("ss:")
        self._unseen |= tag in _UNSEEN
        if tag == "table":
            self.open.append(_Table())
            self.found.append(self.open[-1])
        elif self.open and tag in _ROWS + _CELLS:
            table = self.open[-1]
            table.close_cell()
            if tag in _ROWS or not table.rows:
                table.rows.append([])
                table.take_hanging()
            if tag in _CELLS:
                counts = {name: int(v) for name, v in attrs if v and re.fullmatch("[0-9]{1,6}", v)}
                skipped = min(counts.get("ss:index", 0), MOST_COLUMNS) - 1 - len(table.rows[-1])
                table.rows[-1] += [""] * skipped
                columns = counts.get("colspan", counts.get("ss:mergeacross", 0) + 1)
                table.cell, table.span = [], (counts.get("rowspan", 1), min(columns, 1_000))
        elif tag in _BREAKS:
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        tag = tag.removeprefix("ss:")
        self._unseen &= tag not in _UNSEEN
        if self.open and tag in ("table", *_ROWS, *_CELLS):
            (self.open.pop() if tag == "table" else self.open[-1]).close_cell()

    def handle_data(self, data: str) -> None:
        if self.open and not self._unseen and (cell := self.open[-1].cell) is not None:
            cell.append(data)

    def unknown_decl(self, data: str) -> None:
        if data.startswith("CDATA["):
            self.handle_data(data.removeprefix("CDATA["))


def read_web_page(stream: BinaryIO, options: ReadOptions, text: str) -> Job[tuple[Grid, Report]]:
    yield from size_up_web_page(stream, options.encoding, Progress(text))
    try:
        name = options.encoding or _declared_encoding(stream)
        content, encoding = yield from whole_text(stream, name, Progress(text))
    except WrongEncodingError:  # Pages often declare an encoding that they do not have.
        content, encoding = yield from whole_text(stream, options.encoding, Progress(text))
    content += _ENDING
    parser, start, size = _Tables(), 0, _BLOCK
    while start < len(content):
        reached = parser.getpos()
        try:
            parser.feed(content[start : start + size])
            if start + size >= len(content):
                parser.close()  # Newer Pythons hold a short last block back.
        except InputError:
            raise
        except (AssertionError, ValueError):  # how the parser gives up
            raise InputError("It is a damaged web page. Save it again.") from None
        yield Progress(text, start / len(content))
        # The parser goes over an unfinished tag or comment anew with every block.
        start, size = start + size, _BLOCK if parser.getpos() != reached else 2 * size
    if parser.open:
        raise InputError("It is a web page that is cut short within a table. Save it again.")
    filled = [table for table in parser.found if any(map(any, table.rows))]
    tables = {f"Table {place}": table.rows for place, table in enumerate(filled, start=1)}
    if not tables:
        raise InputError("It is a web page or XML with no table in it. Export the data as CSV.")
    best = max(tables, key=lambda name: sum(bool(cell) for row in tables[name] for cell in row))
    report = Report("html", encoding=encoding.name, warnings=encoding.warnings)
    if len(tables) > 1:
        best = best if options.sheet is None else sheet_named(options.sheet, list(tables))
        warning = with_flag(
            f"Read {best}, the largest of {counted(len(tables), 'table')}", Flag.SHEET
        )
        warnings = report.warnings + (warning,) * (options.sheet is None)
        report = replace(report, sheets=tuple(tables), sheet=best, warnings=warnings)
    grid = Grid.of_rows(tables[best], range(1, len(tables[best]) + 1))
    return replace(grid, widths=None, typed=np.zeros((len(grid), len(grid.columns)), bool)), report


def _declared_encoding(stream: BinaryIO) -> str | None:
    if declared := re.search(rb"""(?i)(?:charset|encoding)=["']?([-\w]+)""", stream.read(4096)):
        with suppress(LookupError, ValueError):
            name = codecs.lookup(declared[1].decode()).name
            if "a".encode(name) == b"a" and not re.search("escape|idna", name):  # Python's own
                return "cp1252" if name == "iso8859-1" else name  # as browsers take it
    return None
