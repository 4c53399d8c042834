"""From a grid to named columns: what is header, what is data, and what is skipped."""

from dataclasses import replace

import numpy as np

from kmdesk.arrays import Indices
from kmdesk.errors import InputError
from kmdesk.phrases import counted, numbered
from kmdesk.tables.formats.grid import Grid, Row, is_blank, take
from kmdesk.tables.formats.named_columns import Layout, RawColumn
from kmdesk.tables.formats.names import column_names
from kmdesk.tables.formats.resaved import without_trailing_semicolons
from kmdesk.tables.layout import skipping
from kmdesk.tables.layout.data_rows import JUDGED_COLUMNS, Body
from kmdesk.tables.layout.header import Header, find_header, stacked_names
from kmdesk.tables.layout.ragged import (
    lacks_corner,
    named_width,
    ragged_warnings,
    with_words_joined,
    without_comment_mark,
    without_doubled_tabs,
)
from kmdesk.tables.layout.split_numbers import with_thousands_joined
from kmdesk.tables.layout.surveys import rows_under_names
from kmdesk.tables.limits import check_size
from kmdesk.tables.options import Flag, Message, with_flag
from kmdesk.tables.table import WHITESPACE, ReadOptions, Report

_HEAD_ROWS = 1_000
_BODY_ROWS = 80
_NAMES_ONLY = Message(
    "It has column names but no rows. If its first line is data, use ", Flag.HEADER_ROW, " 0."
)
_NONE_LEFT = Message(
    "No rows are left of it. Check ", Flag.HEADER_ROW, " and ", Flag.FOOTER_ROWS, "."
)


def lay_out(grid: Grid, options: ReadOptions, report: Report) -> Layout:
    everything = np.arange(len(grid))
    blank = grid.blank_among(everything)
    rows = np.delete(everything, blank)
    if not len(rows):
        raise InputError("It is empty. Choose a file that holds a table.")
    warnings = list(report.warnings)
    if options.sheet is not None and report.sheet is None:
        warnings.append(Message("The file has no sheets, so ", Flag.SHEET, " was ignored."))
    if report.delimiter == "\t":
        grid = without_doubled_tabs(grid, rows, warnings)
    if report.delimiter == WHITESPACE:
        grid = with_words_joined(without_comment_mark(grid, rows[:_HEAD_ROWS]), rows, " ", warnings)
    if report.delimiter == ",":
        grid = with_words_joined(without_trailing_semicolons(grid), rows, ",", warnings)
    below = rows[grid.lines[rows] > (options.header_row or 0)]
    body = Body(grid.rows(_spread(below if len(below) else rows), JUDGED_COLUMNS), options.na)

    header = _header(grid, rows, body, options, report)
    ambiguities = report.ambiguities + _header_doubts(grid, rows, header)
    titles = rows[: header.first if header.place is None else header.place - header.stacked]
    data = rows[header.first :]
    heading = [] if header.place is None else grid.rows(rows[[header.place]])[0]
    if header.stacked:
        both = rows[len(titles) : header.first]
        heading = stacked_names(*grid.rows(both))
        lines = numbered(grid.line_word, grid.lines[both])
        warnings.append(
            with_flag(f"The column names were put together from {lines}", Flag.HEADER_ROW)
        )
    if header.place is not None and len(under := rows[header.place + 1 : header.first]):
        lines = numbered(grid.line_word, grid.lines[under])
        warnings.append(f"Skipped {lines} as a survey's questions or notes on the column names.")
    check_size(0, sum(bool(name.strip()) for name in heading))  # before any work for each column
    if report.delimiter == "," and heading:
        grid = with_thousands_joined(grid, data, named_width(heading), warnings)
    again = skipping.headers_again(grid, data, heading, body)
    count = options.footer_rows
    if count is None:
        count = skipping.footer_length(grid, data, body)
        other = skipping.second_table(grid, data[: len(data) - count], heading, again, body)
        if other is not None:
            count = len(data) - other
            ambiguities += (_second_table_doubt(grid, data[other], count),)
    data, footer = np.split(data, [max(len(data) - count, 0)])
    remarks = data[:0]
    if options.footer_rows != 0:
        remarks = skipping.remarks(grid, data, heading, again, body)
    data = np.delete(data, np.searchsorted(data, remarks))
    if not len(data):
        raise InputError(_NAMES_ONLY if heading and not len(footer) else _NONE_LEFT)
    warnings += skipping.skipped(grid, titles, "above", Flag.HEADER_ROW)
    warnings += skipping.skipped(grid, remarks, "within", skipping.KEEPING)
    warnings += skipping.skipped(grid, footer, "below", Flag.FOOTER_ROWS)
    if header.place is None and options.header_row is None:
        warnings.append(
            with_flag("No header was found, so the columns are numbered", Flag.HEADER_ROW)
        )
    if empty_rows := _count_empty(grid, blank, data):
        warnings.append(f"Skipped {counted(empty_rows, 'empty row')}.")
    if header.place is not None and lacks_corner(grid, data, rows[header.place]):
        heading = ["", *heading[:-1]]
        warnings.append("The header is one name short, so the first column was left unnamed.")
    columns = _columns(grid, data, heading, warnings)
    warnings += ragged_warnings(grid, data, heading, report.delimiter)
    check_size(len(data), len(columns))
    report = replace(
        report,
        header_row=0 if header.place is None else int(grid.lines[rows[header.place]]),
        footer_rows=len(footer),
        warnings=tuple(warnings),
        ambiguities=ambiguities,
    )
    return Layout(columns, report, grid.lines[data], grid.line_word)


def _spread(rows: Indices) -> Indices:
    """A sample from all over the table, but for the top, where the titles and names are."""
    first = min(max(len(rows) // 4, 1), _HEAD_ROWS, len(rows) - 1)
    return rows[np.unique(np.linspace(first, len(rows) - 1, _BODY_ROWS).astype(np.intp))]


def _header(grid: Grid, rows: Indices, body: Body, options: ReadOptions, report: Report) -> Header:
    if options.header_row == 0:
        return Header(None, 0)
    if options.header_row is not None:
        place = int(np.searchsorted(grid.lines[rows], options.header_row))
        if place == len(rows) or grid.lines[rows[place]] != options.header_row:
            raise InputError(
                Message(
                    f"There is nothing in {grid.line_word} {options.header_row}. Give ",
                    Flag.HEADER_ROW,
                    f" the number of the {grid.line_word} with the column names, "
                    "or 0 if there is none.",
                )
            )
        top = grid.rows(rows[place : place + 3], JUDGED_COLUMNS)
        under = 0 if options.footer_rows == 0 else rows_under_names(top, body)
        return Header(place, place + 1 + under)
    head = grid.rows(rows[:_HEAD_ROWS], JUDGED_COLUMNS)
    header = find_header(head, skipping.after_gap(rows[:_HEAD_ROWS]), body, len(rows))
    if report.delimiter == WHITESPACE and header.place is not None:
        # A title, or names with spaces in them: either way its words are not the columns' names.
        assert grid.widths is not None
        if grid.widths[rows[header.place]] > grid.widths[rows[header.first :]].max(initial=0) > 0:
            return Header(None, header.first)
    return header


def _header_doubts(grid: Grid, rows: Indices, header: Header) -> tuple[str, ...]:
    if header.rival is None:
        return ()
    line, word = grid.lines[rows[header.rival]], grid.line_word
    shown = f"{word.capitalize()} {line} ({skipping.glimpse(grid, rows[header.rival])})"
    take_it = Message(Flag.HEADER_ROW, f" {line}")
    if header.place is None:
        doubt = f"{shown} looks like column names, but the rows below have more cells."
        check = Message(" Check the separator (", Flag.DELIMITER, ")")
        return (Message(doubt, check, ", or use ", take_it, " to take it as the header."),)
    if header.rival == header.place:
        doubt = f"{shown} could be column names or data. Use "
        return (Message(doubt, take_it, " for names, or ", Flag.HEADER_ROW, " 0 for data."),)
    other = grid.lines[rows[header.place]]
    glimpse = skipping.glimpse(grid, rows[header.place])
    doubt = f"{shown} and {word} {other} ({glimpse}) could each be the column names."
    return (Message(doubt, " Say which with ", take_it, " or ", Flag.HEADER_ROW, f" {other}."),)


def _second_table_doubt(grid: Grid, row: int, count: int) -> str:
    return Message(
        f"Another table seems to begin in {grid.line_word} {grid.lines[row]}. ",
        Message("Use ", Flag.FOOTER_ROWS, f" {count} to leave it out, "),
        Message("or ", Flag.FOOTER_ROWS, " 0 to read it all as one."),
    )


def _count_empty(grid: Grid, blank: Indices, data: Indices) -> int:
    """Blank lines at either end are not worth a word, but rows of bare separators are."""
    blank = blank[blank > data[0]]
    separators = grid.widths is not None and grid.widths[blank] > 1
    return int(np.count_nonzero((blank < data[-1]) | separators))


def _columns(grid: Grid, data: Indices, heading: Row, warnings: list[str]) -> list[RawColumn]:
    def holds_something(place: int) -> bool:
        return not is_blank(take(grid.columns[place], data)).all()

    width = len(grid.columns)
    if grid.widths is not None:
        width = max(int(grid.widths[data].max()), named_width(heading))
    titles = [*heading, *[""] * width]
    kept = [place for place in range(width) if titles[place].strip() or holds_something(place)]
    if empty := width - len(kept):
        warnings.append(f"Skipped {counted(empty, 'empty column')}.")
    names = column_names([titles[place] for place in kept], warnings)
    return [
        RawColumn(
            name,
            take(grid.columns[place], data),
            bool(titles[place].strip()) or not heading,
            None if grid.typed is None else grid.typed[data, place],
        )
        for name, place in zip(names, kept, strict=True)
    ]
