"""What kind each column is, judged on all its cells, and whether it is clustered by default."""

import re
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from kmdesk.arrays import Floats, Mask, frozen
from kmdesk.phrases import quoted
from kmdesk.tables import spelling
from kmdesk.tables.cells.durations import as_seconds
from kmdesk.tables.cells.identifiers import is_named_as_id, why_identifier, words_of
from kmdesk.tables.cells.number_lookalikes import (
    CODES,
    is_named_as_version,
    is_spaced,
    probe,
    why_code,
)
from kmdesk.tables.cells.numbers import Numbers
from kmdesk.tables.formats.grid import as_mask
from kmdesk.tables.formats.named_columns import RawColumn
from kmdesk.tables.options import read_as
from kmdesk.tables.table import Column, Kind

_MOST_UNREADABLE = 0.2  # the share of words that a column of numbers can have
_FEW_LEVELS = 12
_MOST_LEVELS = 1_000
_PROBED_CELLS = 200
_COMPACT_DATE = r"^(?:19|20)[0-9]{2}(?:0[1-9]|1[0-2])(?:0[1-9]|[12][0-9]|3[01])(?:[0-9]{6})?$"
_TIME_WORDS = {"date", "datetime", "timestamp", "time", "datum", "epoch", "at", "ts"}
_DATE_WORDS = {"date", "datum", "fecha", "дата", "日期", "日付", "period", "yearmonth", "yyyymm"}
_DATE_WORDS |= {"born", "birthday", "dob", "joined", "hired", "created", "updated"}
_DAY_WORDS = {"day", "month", "week", "start", "end", "since", "due", "data", "birth", "modified"}
_DAY_WORDS |= _TIME_WORDS  # These only hint at a date.
_SERIAL_DAYS = (25_000, 55_000)  # as spreadsheets count them, from about 1970 to 2050
_UNIX_TIMES = (3e8, 4e9)  # seconds from 1970 to about 1980 and 2100


@dataclass(frozen=True, eq=False)
class Candidate:
    """A column that is read but not yet judged."""

    raw: RawColumn
    numbers: Numbers
    first: bool
    wanted: Kind | None
    timed: bool = False  # its numbers are the seconds of durations


def with_durations(candidate: Candidate, na: tuple[str, ...]) -> Candidate:
    raw, numbers, wanted = candidate.raw, candidate.numbers, candidate.wanted
    if wanted is not Kind.DURATION and (
        wanted not in (None, Kind.NUMBER)
        or raw.labeled
        or len(numbers.unreadable) <= np.count_nonzero(~np.isnan(numbers.values))
    ):
        return candidate
    some = raw.text.gather(numbers.unreadable[:_PROBED_CELLS])
    if wanted is not Kind.DURATION and not some.str.contains(r"(?i)[0-9] ?[:dhms]").any():
        return candidate
    cells = raw.text.str.strip_chars()
    rows = np.flatnonzero(~_gaps(cells, na))
    forced = wanted is Kind.DURATION or (wanted is not None and some.str.contains(":").all())
    if (seconds := as_seconds(raw.name, cells.gather(rows), forced)) is None:
        return candidate
    values = np.full(len(cells), np.nan)
    values[rows] = np.where(np.isinf(seconds), np.nan, seconds)
    timed = Numbers(values, raw.text, rows[np.isnan(values[rows])])
    return replace(candidate, numbers=timed, timed=True)


def judge(candidate: Candidate, na: tuple[str, ...]) -> Column:
    raw, numbers, wanted = candidate.raw, candidate.numbers, candidate.wanted
    if candidate.timed:
        return replace(as_number(raw.name, numbers), kind=Kind.DURATION)
    if wanted is Kind.NUMBER:
        return as_number(raw.name, numbers)
    if raw.labeled and wanted in (None, Kind.CATEGORY):
        gaps = frozen(as_mask(raw.text.is_in(["", *na])))
        return Column(raw.name, Kind.CATEGORY, gaps, text=raw.text, order=raw.order)
    if wanted is not None or not _holds_numbers(raw, numbers):
        return _as_words(raw, na, wanted)
    column = as_number(raw.name, numbers)
    values = numbers.values[~column.gaps]
    if len(values) and _are_serials(raw.name, values, _DATE_WORDS):
        return _as_words(raw, na, Kind.DATE)
    if not len(values) or (values != np.rint(values)).any():
        return column
    if _is_date(raw, values):
        return _as_words(raw, na, Kind.DATE)
    name = raw.name if raw.titled else ""
    cells = probe(raw.text, numbers.values)
    reason = why_identifier(name, values, numbers.text, candidate.first)
    if reason := reason or why_code(name, values, cells):
        named = _as_words(raw, na, Kind.ID)
        if len(numbers.unreadable) or reason == CODES or is_spaced(cells):
            return replace(named, note=reason)
        return replace(column, kind=Kind.ID, used=False, note=reason)
    return column


def as_number(name: str, numbers: Numbers) -> Column:
    values = numbers.values
    gaps = np.isnan(values)
    if gaps.all():
        note = "empty"
    elif np.nanmin(values) == np.nanmax(values):
        note = "constant"
    else:
        note = "mostly empty" if np.count_nonzero(gaps) > len(gaps) / 2 else ""
    return Column(name, Kind.NUMBER, frozen(gaps), frozen(values), numbers.text, not note, note)


def _holds_numbers(raw: RawColumn, numbers: Numbers) -> bool:
    unreadable = len(numbers.unreadable)
    read = np.count_nonzero(~np.isnan(numbers.values))
    if not read:  # Empty, unless it is all words such as `None`, which are gaps only among numbers.
        return not unreadable and bool(_gaps(raw.text.str.strip_chars(), ()).all())
    if not unreadable:
        return True
    if read < unreadable / 10:
        return False
    words = raw.text.gather(numbers.unreadable).str.strip_chars()
    kinds_of_word = words.n_unique()
    varied = len(np.unique(numbers.values)) > _FEW_LEVELS
    if not varied and unreadable > 2 * kinds_of_word and words.str.contains("[0-9]").all():
        return False  # levels such as 1, 2, 3 and 4+
    if varied and kinds_of_word <= 2:
        return True  # someone's own word for a gap
    return bool(read > unreadable <= max(_MOST_UNREADABLE * (read + unreadable), 2))


def _are_serials(name: str, values: Floats, words: set[str]) -> bool:
    named = words & set(words_of(name)) or re.search("(?i)(?:datum|[^pi]date)$", name)
    return bool(named) and _SERIAL_DAYS[0] < values.min() <= values.max() < _SERIAL_DAYS[1]


def serial_warnings(column: Column, values: Floats) -> list[str]:
    """`values` are the column's cells as numbers."""
    if column.kind not in (Kind.DATE, Kind.NUMBER) or not words_of(column.name):
        return []
    values = values[:_PROBED_CELLS][~np.isnan(values[:_PROBED_CELLS])]
    if not len(values) or not _are_serials(column.name, values, _DATE_WORDS | _DAY_WORDS):
        return []
    day = np.datetime64("1899-12-30") + np.timedelta64(int(values[0]), "D")
    seen = f"{quoted(column.name)} looks like a spreadsheet's date serials ({values[0]:g} is {day})"
    if column.kind is Kind.DATE:
        seen += " and is not clustered. If it holds quantities"
        return [read_as(seen, column.name, Kind.NUMBER)]
    return [read_as(f"{seen}, but was read as numbers. For dates", column.name, Kind.DATE)]


def _is_date(raw: RawColumn, values: Floats) -> bool:
    low, high = values.min(), values.max()
    if _DATE_WORDS & set(words_of(raw.name)):
        months = 190001 <= low <= high <= 210012 and np.isin(values % 100, range(1, 13)).all()
        if months:
            return True
    if low >= 19000101 and raw.text.str.contains(_COMPACT_DATE).sum() == len(values):
        return len(values) >= _FEW_LEVELS or bool(_TIME_WORDS & set(words_of(raw.name)))
    return bool(_TIME_WORDS & set(words_of(raw.name))) and any(
        _UNIX_TIMES[0] * unit < low and high < _UNIX_TIMES[1] * unit for unit in (1, 1e3, 1e6, 1e9)
    )


def _gaps(cells: pl.Series, na: tuple[str, ...]) -> Mask:
    gaps = as_mask(cells.str.to_lowercase().is_in(list(spelling.MISSING)))
    if gaps.any() and not gaps.all():
        others = cells.filter(~gaps)
        if others.str.contains("^[A-Z]{2}$").all() and others.n_unique() > 2:
            gaps &= as_mask(cells != "NA")  # Namibia, or North America
        if (others == "+").any():
            gaps &= as_mask(cells != "-")
    return gaps | as_mask(cells.is_in(na))


def _as_words(raw: RawColumn, na: tuple[str, ...], kind: Kind | None) -> Column:
    text = raw.text
    if text.str.starts_with("'").any():
        text = text.str.replace(spelling.FORMULA_GUARD, "$1")
    if text.str.starts_with('="').any():
        text = text.str.replace(spelling.AS_FORMULA, "$1")
    cells = text.str.strip_chars()
    gaps = _gaps(cells, na)
    kind = kind or _kind_of_words(raw, cells.filter(~gaps))
    return Column(raw.name, kind, frozen(gaps), text=text)


def _kind_of_words(raw: RawColumn, cells: pl.Series) -> Kind:
    if not len(cells):
        return Kind.TEXT
    sample = cells.gather_every(max(len(cells) // _PROBED_CELLS, 1))
    dated = (as_mask(part.str.contains(spelling.DATE)).mean() >= 0.8 for part in (sample, cells))
    if all(dated) and (not is_named_as_version(raw.name) or "date" in raw.name.lower()):
        return Kind.DATE
    distinct = cells.n_unique()
    if distinct == len(cells) > 1:
        coded = all(re.fullmatch(r"\S*[0-9]\S*|[A-Z]+", cell) for cell in sample)
        if is_named_as_id(raw.name) or not raw.titled or (coded and distinct > _FEW_LEVELS):
            return Kind.ID
    if distinct <= min(len(cells) / 2, _MOST_LEVELS) or _FEW_LEVELS >= distinct < len(cells):
        return Kind.CATEGORY
    return Kind.ID if is_named_as_id(raw.name) else Kind.TEXT
