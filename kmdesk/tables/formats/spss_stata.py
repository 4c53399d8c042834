"""SPSS and Stata files, with their value labels and missing codes.

Their library is C code that holds the GIL and can crash on a damaged file, so they are read apart.
"""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

import polars as pl

from kmdesk.jobs import Job
from kmdesk.phrases import listed, quoted
from kmdesk.tables.formats.apart import Loaded, load_apart
from kmdesk.tables.formats.named_columns import Layout, RawColumn, named_layout, typed_column
from kmdesk.tables.limits import MOST_CELLS, MOST_ROWS, check_size
from kmdesk.tables.options import FORMAT_NAMES, Flag, Message
from kmdesk.tables.table import ReadOptions, Report
from kmdesk.waiting import each_aside

_DAY = 86_400_000_000  # microseconds
_CALENDAR = (-719_162 * _DAY, 2_932_897 * _DAY)  # the years 1 to 9999, from 1970
_SPSS_START, _STATA_START = -141_428 * _DAY, -3_653 * _DAY  # 14 October 1582, and 1960
# By a column's format: its type, and its start and unit in microseconds.
_TIME_FORMATS = {
    r"DATETIME|YMDHMS": (pl.Datetime("us"), _SPSS_START, 1e6),
    r"[AEJS]?DATE|MOYR|QYR|WKYR": (pl.Date(), _SPSS_START, 1e6),
    r"D?TIME": (pl.Time(), 0, 1e6),
    r"%-?tcHH:MM(?::SS)?$": (pl.Time(), 0, 1e3),
    r"%-?t[cC]": (pl.Datetime("us"), _STATA_START, 1e3),
    r"%-?t?d": (pl.Date(), _STATA_START, _DAY),
}
_STATA_PERIODS = {"w": 52, "m": 12, "q": 4, "h": 2}  # in a year


def _read(program: str, stream: BinaryIO, options: ReadOptions, text: str) -> Job[Layout]:
    damaged = Message(
        f"It is a damaged or incomplete {FORMAT_NAMES[program]} file. Export it again; "
        "if it is whole, name its encoding with ",
        Flag.ENCODING,
        ".",
    )
    arguments = [program, _for_iconv(options.encoding or "")]
    frame, about = yield from load_apart(__name__, stream, arguments, damaged, text)
    columns = yield from each_aside(partial(_labeled, about), frame.get_columns(), text)
    warnings = []
    if coded := [quoted(name) for name in about["missing"]]:
        warnings.append(f"The codes that the file calls missing are gaps in {listed(coded)}.")
    if partly := [quoted(c.name) for c in columns if c.name in about["labels"] and not c.labeled]:
        warnings.append(
            Message(
                f"Only some values of {listed(partly)} have labels, so the codes were kept. "
                "If one stands for a missing value, say so with ",
                Flag.NA,
                ".",
            )
        )
    return named_layout(columns, Report(program, warnings=tuple(warnings)))


def _for_iconv(encoding: str) -> str:
    """The library knows other names than Python does."""
    others = {"mac-roman": "macintosh", "utf-8-sig": "utf-8"}
    return others.get(encoding, encoding.replace("_", "-"))


read_spss = partial(_read, "spss")
read_stata = partial(_read, "stata")


def _labeled(about: dict[str, Any], values: pl.Series) -> RawColumn:
    """The labels in place of the codes, if every code has one."""
    column = typed_column(values)
    labels = dict(about["labels"].get(values.name, ()))
    if not labels or not (present := set(column.text.unique()) - {""}) <= labels.keys():
        return column
    codes = list(labels)
    used = [place for place, code in enumerate(codes) if code in present] or [0]
    order = dict.fromkeys(labels[code] for code in codes[used[0] : used[-1] + 1])
    ordered = values.dtype.is_numeric() and values.name not in about["nominal"]
    text = column.text.replace(labels)
    return replace(column, text=text, typed=None, labeled=True, order=tuple(order) * ordered)


def _as_times(column: pl.Series, form: str) -> pl.Series:
    """The library would miss most formats of dates, and drop the days of a duration."""
    if not column.dtype.is_numeric():
        return column
    numbers = column.cast(pl.Float64)
    period = re.match("%-?t([wmqh])", form)
    if period and (numbers.abs() < 1_000 * (in_year := _STATA_PERIODS[period[1]])).all():
        count = pl.lit(numbers).floor().cast(pl.Int64)
        years, part = count // in_year + 1960, count % in_year
        weeks, months = (part, part * 0) if in_year > 12 else (part * 0, part * (12 // in_year))
        first_days = pl.date(years, months + 1, 1) + pl.duration(weeks=weeks)
        return pl.select(first_days.alias(column.name)).to_series()
    for pattern, (kind, start, unit) in _TIME_FORMATS.items():
        if re.match(pattern, form) and (numbers * unit + start).is_between(*_CALENDAR).all():
            whole = numbers.floor()  # Floats would round the microseconds of so long a time.
            rest = ((numbers - whole) * unit).round().cast(pl.Int64)
            ticks = whole.cast(pl.Int64) * int(unit) + rest + start
            if "TIME" in form and not start and not ticks.is_between(0, _DAY - 1).all():
                return ticks.cast(pl.Duration("us"))
            return ticks.cast(pl.Datetime("us")).cast(kind)
    return column


def load(path: Path, program: str, encoding: str) -> Loaded:
    import pyreadstat

    reader = pyreadstat.read_sav if program == "spss" else pyreadstat.read_dta
    read = partial(reader, path, output_format="dict", encoding=encoding or None)
    _, head = read(metadataonly=True, user_missing=True)
    check_size(head.number_rows or 0, head.number_columns)
    most_rows = min(MOST_ROWS, MOST_CELLS // head.number_columns)
    cells, meta = read(row_limit=most_rows + 1, disable_datetime_conversion=True)
    frame = pl.DataFrame(cells, strict=False)
    check_size(*frame.shape)
    if len(frame) < (head.number_rows or 0):
        raise EOFError
    singles = [name for name, kind in meta.readstat_variable_types.items() if kind == "float"]
    narrowed = [pl.col(name).cast(pl.Float32) for name in singles if frame[name].dtype.is_float()]
    formats = meta.original_variable_types
    timed = (
        _as_times(column, formats[column.name] or "") for column in frame.with_columns(narrowed)
    )
    return pl.DataFrame(list(timed)), {
        "labels": {
            name: [
                (str(code).removesuffix(".0"), label.strip() or str(code))
                for code, label in sorted(labels.items(), key=lambda i: (type(i[0]) is str, i[0]))
            ]
            for name, labels in meta.variable_value_labels.items()
        },
        "nominal": [name for name, kind in meta.variable_measure.items() if kind == "nominal"],
        "missing": list(head.missing_ranges),
    }
