"""From named columns of text to a table's columns, with all that must be said about them."""

import re
from collections import Counter
from dataclasses import replace
from functools import partial
from itertools import compress

import numpy as np

from kmdesk.arrays import Mask
from kmdesk.errors import InputError
from kmdesk.jobs import Job, Progress
from kmdesk.phrases import counted, listed, numbered, quoted
from kmdesk.tables.cells.durations import duration_warnings
from kmdesk.tables.cells.identifiers import identifier_doubts
from kmdesk.tables.cells.kinds import Candidate, as_number, judge, serial_warnings, with_durations
from kmdesk.tables.cells.notations import notation_warnings, with_notations
from kmdesk.tables.cells.number_lookalikes import code_warnings, is_dotted_code
from kmdesk.tables.cells.numbers import Reading, examine, no_numbers, settle_decimals, to_numbers
from kmdesk.tables.cells.value_warnings import (
    lookalike_warnings,
    placeholder_in,
    placeholder_warnings,
)
from kmdesk.tables.formats.named_columns import Layout, RawColumn
from kmdesk.tables.layout.data_rows import JUDGED_COLUMNS
from kmdesk.tables.layout.skipping import KEEPING
from kmdesk.tables.layout.totals import find_totals
from kmdesk.tables.options import Flag, Message, read_as, with_flag
from kmdesk.tables.table import Column, Kind, ReadOptions, Report
from kmdesk.waiting import aside, each_aside

_MOST_WARNINGS = 20  # about single columns
_JUDGING = "Judging the columns"


def make_columns(layout: Layout, options: ReadOptions) -> Job[tuple[tuple[Column, ...], Report]]:
    report, na = layout.report, options.na
    wanted = _wanted_kinds(layout, options)

    def read(raw: RawColumn) -> Reading:
        coded = raw.name not in wanted and is_dotted_code(raw.name, raw.text)
        return no_numbers(raw) if coded else examine(raw, na, options.decimal)

    readings = yield from each_aside(read, layout.columns, "Reading numbers")
    marks, warnings, ambiguities = yield from aside(
        lambda: settle_decimals(readings, report.delimiter, options.decimal), Progress(_JUDGING)
    )

    def convert(place: int) -> Candidate:
        raw = layout.columns[place]
        numbers = to_numbers(readings[place], marks[place], options.decimal is not None, na)
        kind = wanted.get(raw.name)
        if len(numbers.unreadable) and kind in (None, Kind.NUMBER):
            numbers = with_notations(raw.name, numbers, marks[place], kind is not None)
        return with_durations(Candidate(raw, numbers, place == 0, kind), na)

    candidates = yield from each_aside(convert, range(len(readings)), "Converting numbers")
    if options.footer_rows != 0 and report.header_row is not None:
        layout, candidates = yield from aside(
            partial(_without_totals, layout, candidates, options), Progress(_JUDGING)
        )
        report = layout.report

    def finish(place: int) -> tuple[Column, float | None, list[str]]:
        column = judge(candidates[place], na)
        remarks = _remarks(column, candidates[place], readings[place], layout)
        return column, placeholder_in(column), remarks + lookalike_warnings(column)

    judged = yield from each_aside(finish, range(len(candidates)), _JUDGING)
    columns = [column for column, _, _ in judged]
    remarks = [remark for _, _, some in judged for remark in some]
    if len(remarks) > _MOST_WARNINGS:
        more = counted(len(remarks) - _MOST_WARNINGS, "more warning")
        remarks[_MOST_WARNINGS:] = [f"There are {more} about other columns."]
    warnings += remarks + placeholder_warnings(columns, [value for _, value, _ in judged])
    warnings += _signs_warning(columns, readings)
    _keep_the_only_numbers(columns, candidates)
    warnings += _set_aside_earlier_result(columns, wanted)
    report = replace(
        report,
        decimal=_commonest(marks, readings),
        warnings=(*report.warnings, *warnings),
        ambiguities=(*report.ambiguities, *ambiguities),
    )
    return tuple(columns), report


def _wanted_kinds(layout: Layout, options: ReadOptions) -> dict[str, Kind]:
    names = [column.name for column in layout.columns]
    for name, _ in options.kinds:
        if name not in names:
            cause = with_flag(f"It has no column {quoted(name)} to give a kind", Flag.KIND)
            choice = listed([quoted(other) for other in names], most=20)
            raise InputError(Message(cause, f" Choose from {choice}."))
    return dict(options.kinds)


def _commonest(marks: list[str], readings: list[Reading]) -> str:
    shown = [mark for mark, r in zip(marks, readings, strict=True) if r.votes or r.example]
    return Counter(shown or marks).most_common(1)[0][0]


def _without_totals(
    layout: Layout, candidates: list[Candidate], options: ReadOptions
) -> tuple[Layout, list[Candidate]]:
    assert layout.lines is not None
    count = len(layout.lines)
    numeric = [len(candidate.numbers.unreadable) < count / 2 for candidate in candidates]
    totals = find_totals(
        [c.numbers.values for c in compress(candidates, numeric)],
        [c.raw.text for c, is_numeric in zip(candidates, numeric, strict=True) if not is_numeric],
        layout.lines,
    )
    if options.footer_rows is not None:  # The user has said where the table ends.
        totals = totals[totals < count - 1]
    if not len(totals):
        return layout, candidates
    kept = np.ones(count, bool)
    kept[totals] = False
    cells = " ".join(c.raw.text[int(totals[0])].strip() for c in candidates[:JUDGED_COLUMNS])
    warning = with_flag(
        f"Skipped {numbered(layout.line_word, layout.lines[totals])} as the total or mean of "
        f"other rows: {quoted(' '.join(cells.split()))}",
        KEEPING,
    )
    report = replace(
        layout.report,
        footer_rows=layout.report.footer_rows + int(kept[::-1].argmax()),
        warnings=(*layout.report.warnings, warning),
    )
    layout = replace(layout, report=report, lines=layout.lines[kept])
    return layout, [_only(kept, candidate) for candidate in candidates]


def _only(kept: Mask, candidate: Candidate) -> Candidate:
    old = candidate.numbers
    unreadable = (np.cumsum(kept) - 1)[old.unreadable[kept[old.unreadable]]]
    numbers = replace(
        old, values=old.values[kept], text=old.text.filter(kept), unreadable=unreadable
    )
    raw = replace(candidate.raw, text=candidate.raw.text.filter(kept), typed=None)
    return replace(candidate, raw=raw, numbers=numbers)


def _remarks(column: Column, candidate: Candidate, reading: Reading, layout: Layout) -> list[str]:
    numbers, name = candidate.numbers, quoted(column.name)
    rows, remarks = numbers.unreadable, []
    if len(rows):
        example = quoted(candidate.raw.text[int(rows[0])])
        cells = f"{counted(len(rows), 'cell')} such as {example}" if len(rows) > 1 else example
        guessed = candidate.wanted is None and column.kind is not Kind.DATE and not column.note
        if column.kind.is_quantity:
            remarks.append(
                f"In {name}, {cells} could not be read as a {column.kind} and became missing: "
                f"{layout.where(rows)}."
            )
        elif guessed and np.count_nonzero(~np.isnan(numbers.values)) >= len(rows):
            remarks.append(
                read_as(
                    f"{name} was not read as numbers because of {cells}, "
                    f"in {layout.where(rows)}. To take those as missing",
                    column.name,
                    Kind.NUMBER,
                )
            )
    if len(rows) and reading.votes.total() >= len(rows) and not remarks and guessed:
        remarks.append(with_flag(f"{name} holds numbers with the other decimal mark", Flag.DECIMAL))
    if column.kind is Kind.NUMBER and numbers.mixed_marks:
        remarks.append(f"{name} has both decimal points and decimal commas; both were read.")
    if column.kind is Kind.NUMBER and reading.unit:
        remarks.append(f"In {name}, the unit {quoted(reading.unit)} was dropped.")
    if candidate.wanted is None:
        remarks += code_warnings(column, candidate.raw.text, numbers.values)
        remarks += duration_warnings(column) + serial_warnings(column, numbers.values)
        remarks += identifier_doubts(column, candidate.first)
        if column.numbers is None:
            remarks += notation_warnings(column.name, candidate.raw.text)
    if column.kind is Kind.NUMBER and numbers.remark:
        remarks.append(numbers.remark)
    signs = [sign for sign in reading.signs if sign or "%" in reading.signs]
    if column.kind is Kind.NUMBER and len(signs) > 1:
        mixed = listed([sign or "plain numbers" for sign in signs])
        remarks.append(f"{name} mixes {mixed}. The signs were dropped and nothing was converted.")
    return remarks


def _signs_warning(columns: list[Column], readings: list[Reading]) -> list[str]:
    percent = [
        quoted(column.name)
        for column, reading in zip(columns, readings, strict=True)
        if column.kind is Kind.NUMBER and "%" in reading.signs
    ]
    return [f"Percent signs were dropped in {listed(percent)}: 12% is 12."] if percent else []


def _keep_the_only_numbers(columns: list[Column], candidates: list[Candidate]) -> None:
    """Consecutive values with nothing else to cluster are the data, not a counter."""
    if not any(column.used for column in columns):
        for place, column in enumerate(columns):
            if column.note == "counts the rows":
                columns[place] = as_number(column.name, candidates[place].numbers)


def _set_aside_earlier_result(columns: list[Column], wanted: dict[str, Kind]) -> list[str]:
    """An exported table read back must not be clustered on its own `cluster` and `distance`."""
    stems = [re.sub("_[0-9]+$", "", column.name) for column in columns]
    names = []
    for place in range(1, len(columns) - 1):
        labels = columns[place].numbers
        if stems[place : place + 2] != ["cluster", "distance"] or labels is None:
            continue
        present = labels[~columns[place].gaps]
        if not (present >= 1).all() or (present % 1).any():
            continue
        ours = [place, place + 1]
        ours += [p for p in range(place + 2, len(stems)) if stems[p] == "silhouette"][:1]
        for other in ours:
            if (column := columns[other]).used and column.name not in wanted:
                columns[other] = replace(column, used=False, note="from an earlier clustering")
                names.append(quoted(column.name))
    if not names:
        return []
    return [f"{listed(names)} seem to come from an earlier clustering and are not used by default."]
