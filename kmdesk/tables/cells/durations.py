"""Durations such as `1:02:03` or `1h 20m`, and telling them from times of day."""

import re

import numpy as np
import polars as pl

from kmdesk.arrays import Floats
from kmdesk.phrases import quoted
from kmdesk.tables.cells.identifiers import words_of
from kmdesk.tables.options import read_as
from kmdesk.tables.table import Column, Kind

_PROBED_CELLS = 200
_LEAST_READ = 0.8  # the share of a column's cells; the rest may say `DNF`
_DAY = 86_400
_SMALL_HOURS = 7  # few columns of clock times lie wholly before this hour
_AMOUNT = r"[0-9]+(?:[.,][0-9]+)?"
_COLONS = (
    r"^(?P<sign>[-+])?(?:(?P<d>[0-9]+) days?,? )?(?:(?P<h>[0-9]{1,5}):)?"
    r"(?P<m>[0-9]{1,4}):(?P<s>[0-5][0-9](?:[.,][0-9]+)?)$"
)
_UNITS = (
    rf"(?i)^(?P<sign>-)?P?(?:(?P<d>{_AMOUNT}) ?d(?:ays?)?,? ?)?T?"
    rf"(?:(?P<h>{_AMOUNT}) ?h(?:rs?|ours?)?,? ?)?(?:(?P<m>{_AMOUNT}) ?m(?:ins?|inutes?)?,? ?)?"
    rf"(?:(?P<s>{_AMOUNT}) ?s(?:ecs?|econds?)?)?$"
)
_TWO_UNITS = r"(?i)^-?PT[0-9]|[0-9] ?[dhm][a-z]*,? ?T?[0-9.,]+ ?[hms]"  # 5m alone may be meters
_DURATION_NAME = re.compile(
    r"\b(?:elapsed|split|pace|lap|length|runtime|wait|waiting|delay|spent|taken|chip|gun|net"
    r"|official|talk|hold|handle|total|avg|average|hours|minutes|mins|tempo|tiempo|temps|ss)\b"
    r"|dura[tcçz]|dauer|durée|duur|laufzeit|длительн"
)
_CLOCK_NAME = re.compile(
    r"\b(?:start|started|begin|end|ended|arrival|arr|departure|dep|clock|timestamp|at|opens?"
    r"|closes?|opening|closing|sunrise|sunset|bedtime|wake|in|out|hour|of day|local|utc|scheduled"
    r"|uhrzeit|beginn|ende|hora|heure)\b"
)
_HOURS_NAME = re.compile(r"\b(?:h|hh|hrs|hours|sleep|flight|shift|worked|stunden|horas|heures)\b")


def as_seconds(name: str, cells: pl.Series, wanted: bool) -> Floats | None:
    """NaN where a cell is none; None unless the column holds durations. `cells` has no gaps."""
    sample = cells.gather_every(max(len(cells) // _PROBED_CELLS, 1))
    colons = sample.str.contains(_COLONS)
    units = sample.str.contains(_TWO_UNITS).any()
    if not wanted and not (units or colons.sum() >= _LEAST_READ * len(sample) > 0):
        return None
    seconds = _sum(cells, _COLONS)
    if _is_in_hours(name, cells):
        seconds *= 60
    if units or wanted:
        seconds = np.where(np.isnan(seconds), _sum(cells, _UNITS), seconds)
    if wanted:
        return np.where(np.isnan(seconds), cells.cast(pl.Float64, strict=False), seconds)
    if np.isnan(seconds).mean() > 1 - _LEAST_READ + 1e-9:
        return None
    return seconds if units or not _is_time_of_day(name, cells) else None


def _sum(cells: pl.Series, pattern: str) -> Floats:
    parts = cells.str.extract_groups(pattern).struct.unnest()
    amounts = parts.select(pl.col("d", "h", "m", "s").str.replace(",", ".").cast(pl.Float64))
    values = amounts.to_numpy()
    total = np.nan_to_num(values) @ np.array([_DAY, 3_600, 60, 1])
    total[parts["sign"].eq_missing("-").to_numpy()] *= -1
    return np.where(np.isnan(values).all(axis=1), np.nan, total)


def _is_in_hours(name: str, cells: pl.Series) -> bool:
    """Whether `4:10` is hours and minutes, and not minutes and seconds."""
    return bool(_HOURS_NAME.search(_spaced(name))) and not cells.str.contains(":.*[:.,]").any()


def _is_time_of_day(name: str, cells: pl.Series) -> bool:
    cells = cells.filter(cells.str.contains(_COLONS))
    full = cells.str.contains(":.*:")
    if not cells.str.contains(r"^(?:[01]?[0-9]|2[0-4]):[0-9]{2}(?::|$)").all():
        return False
    if _DURATION_NAME.search(_spaced(name)) or _HOURS_NAME.search(_spaced(name)):
        return bool(re.search(r"\b(?:start|end|opening|closing)\b", _spaced(name)))
    if _CLOCK_NAME.search(_spaced(name)):
        return True
    if full.any() and not full.all():
        return False
    clock = _sum(cells, _COLONS) * (1 if full.all() else 60)
    if clock.max() < 3_600:  # A stopwatch is likelier than the hour after midnight.
        return False
    timetable = not (clock % 300).any() and clock.max() >= 3_600 * _SMALL_HOURS
    if timetable or (len(clock) > 2 and not np.diff(clock, 2).any()):
        return True  # a timetable, or a log at even steps
    padded = cells.str.contains("^[0-9]{2}").all()
    return bool(clock.max() >= 3_600 * (_SMALL_HOURS if padded else 13))


def _spaced(name: str) -> str:
    return " ".join(words_of(name))


def duration_warnings(column: Column) -> list[str]:
    """Where colons could have been read another way."""
    if column.kind not in (Kind.DURATION, Kind.DATE) or column.gaps.all():
        return []
    row, name = int(column.gaps.argmin()), quoted(column.name)
    cell, words = column.cells([row])[0].strip(), _spaced(column.name)
    if not re.match(_COLONS, cell):
        return []
    if column.numbers is None:
        late = column.series(0, _PROBED_CELLS).str.contains("^(?:1[3-9]|2[0-3]):").any()
        if _CLOCK_NAME.search(words) or (late and cell.endswith(":00")):
            return []
        read = f"{name} was read as times of day."
        return [read_as(f"{read} If it holds durations", column.name, Kind.DURATION)]
    read = f"{name} was read as durations: {quoted(cell)} is {column.numbers[row]:,g} seconds."
    if not _DURATION_NAME.search(words):
        return [read_as(f"{read} If it holds times of day", column.name, Kind.DATE)]
    return [read] if cell.count(":") == 1 else []
