"""Numbers in a notation of their own: `1.5M`, `<0.5` and `40°10'N`. Each comes with a remark."""

import re
from dataclasses import replace

import numpy as np
import polars as pl

from kmdesk.arrays import Floats
from kmdesk.phrases import counted, quoted
from kmdesk.tables import spelling
from kmdesk.tables.cells.number_affixes import undressed
from kmdesk.tables.cells.numbers import Numbers
from kmdesk.tables.options import read_as
from kmdesk.tables.table import Kind

_PROBED_CELLS = 200
_FEW_LEVELS = 12
_POWERS = {"k": 3, "thousand": 3, "tsd": 3, "m": 6, "mn": 6, "mln": 6, "mio": 6, "million": 6}
_POWERS |= {"b": 9, "bn": 9, "mrd": 9, "billion": 9, "t": 12, "tn": 12, "trillion": 12}
_DIGITS = r"[0-9]*[.,]?[0-9]+"
_SHORT = rf"(?i)^([+-]?(?:[0-9]{{1,3}}(?:,[0-9]{{3}})+\.)?{_DIGITS}) ?({'|'.join(_POWERS)})\.?$"
_AMOUNT_NAME = re.compile(
    r"(?i)value|wage|salary|price|revenue|sales|income|budget|amount|cost|profit|funding|worth"
    r"|market.?cap|volume|views|likes|followers|subscribers|downloads|installs|population|votes"
    r"|gross|gdp|users|umsatz"
)
_LIMIT = rf"^(<=?|>=?|[≤≥]) ?([+-]?{_DIGITS}(?:[eE][+-]?[0-9]+)?)$"
_DEGREES = (
    rf"^(?P<before>[-+NSEW])? ?(?P<d>{_DIGITS}) ?(?:[°º˚] ?(?:(?P<m>{_DIGITS}) ?['′’]? ?)?"
    rf"""(?:(?P<s>{_DIGITS}) ?(?:["″”]|''|′′) ?)?)?(?P<after>[NSEW])?$"""
)
_PLACE_NAME = re.compile(r"(?i)(?<![a-z])(?:lat|lon|long|lng)(?![a-z])|latitud|longitud")

Found = tuple[Floats, str]  # NaN for cells that are not in the notation, and what to say


def with_notations(name: str, numbers: Numbers, mark: str, wanted: bool) -> Numbers:
    """`numbers` with its unreadable cells read, if a notation explains nearly all of them."""
    rows = numbers.unreadable
    sample = numbers.text.gather(rows[:: max(len(rows) // _PROBED_CELLS, 1)]).str.strip_chars()
    if not sample.str.contains(r"[0-9] ?[a-zA-Z°º˚]|^[<>≤≥NSEW]=? ?[-0-9.]").any():
        return numbers
    for read in (_limits, _degrees, _short_amounts):
        if read(name, sample, numbers.values, mark, wanted) is None:
            continue
        cells = numbers.text.gather(rows).str.strip_chars()
        if (found := read(name, cells, numbers.values, mark, wanted)) is None:
            continue
        known = np.isfinite(found[0])
        values, text = numbers.values.copy(), numbers.text
        values[rows[known]] = found[0][known]
        if read is not _limits:  # An export should still show which values were not measured.
            spelled = pl.Series(found[0][known]).cast(pl.String).str.strip_suffix(".0")
            text = text.clone().scatter(rows[known], spelled)
        return replace(numbers, values=values, text=text, unreadable=rows[~known], remark=found[1])
    return numbers


def _floats(digits: pl.Series, mark: str, exponents: pl.Series | str = "") -> Floats:
    if mark == ".":
        digits = digits.str.replace_all(r",([0-9]{3})\b", "$1")
    spelled = digits.str.replace(",", ".", literal=True) + exponents
    values: Floats = spelled.cast(pl.Float64, strict=False).to_numpy(writable=True)
    return values


def _example(cells: pl.Series, values: Floats) -> str | None:
    """None if other cells with digits, such as `18-25` or `3A`, show that all are labels."""
    known = np.isfinite(values)
    if not known.any() or cells.filter(~known).str.contains("[0-9]").sum() > known.sum() / 10:
        return None
    first = int(known.argmax())
    return f"{quoted(cells[first])} became {values[first]:,.10g}"


def _limits(name: str, cells: pl.Series, plain: Floats, mark: str, wanted: bool) -> Found | None:
    limits = _floats(cells.str.extract(_LIMIT, 2), mark)
    below = cells.str.contains("^[<≤]").to_numpy()
    values = np.where(below & (limits > 0), limits / 2, limits)
    if not (example := _example(cells, values)):
        return None
    levels = np.unique(plain[~np.isnan(plain)])
    graded = len(levels) <= _FEW_LEVELS and not (levels % 1).any() and not below.any()
    if not wanted and (not len(levels) or (graded and len(plain) > 2 * len(levels) + 2)):
        return None  # levels such as 1, 2 and >2
    count = counted(int(np.isfinite(values).sum()), "cell")
    return values, (
        f"In {quoted(name)}, {example}: a value below a limit is taken as half of it, and one "
        f"above a limit as the limit ({count})."
    )


def _degrees(name: str, cells: pl.Series, plain: Floats, mark: str, wanted: bool) -> Found | None:
    if not (wanted or _PLACE_NAME.search(name) or cells.str.contains("[°º˚]").any()):
        return None  # 60 W may be watts
    parts = cells.str.extract_groups(_DEGREES).struct.unnest()
    degrees, minutes, seconds = (_floats(parts[part], ",") for part in "dms")
    values = degrees + np.nan_to_num(minutes) / 60 + np.nan_to_num(seconds) / 3_600
    values[(degrees > 360) | (minutes >= 60) | (seconds > 60)] = np.nan
    values[cells.str.contains("^-|[SW]").to_numpy()] *= -1
    example = _example(cells, values)
    return (values, f"{quoted(name)} was read as decimal degrees: {example}.") if example else None


def _short_amounts(
    name: str, cells: pl.Series, plain: Floats, mark: str, wanted: bool
) -> Found | None:
    bare, _ = undressed(cells)
    digits, suffixes = bare.str.extract(_SHORT, 1), bare.str.extract(_SHORT, 2)
    exponents = {suffix: f"e{power}" for suffix, power in _POWERS.items()}
    values = _floats(digits, mark, suffixes.str.to_lowercase().replace(exponents))
    if not (example := _example(cells, values)):
        return None
    seen = set(suffixes.drop_nulls().unique())
    money = cells.str.contains(spelling.CURRENCY).any()
    named = _AMOUNT_NAME.search(name) and not seen <= {"m", "t"}  # meters, or tons
    # Sizes and codes such as 5M or 3K have one letter, or few and small whole numbers.
    mixed = bool(seen & {"k", "K"}) and (len(seen) > 1 or not np.isnan(plain).all())
    amounts = mixed and digits.str.contains("[.,]|[0-9]{3}").any()
    if wanted or money or named or amounts or any(len(suffix) > 1 for suffix in seen):
        return values, f"In {quoted(name)}, short amounts were written out: {example}."
    return None


def notation_warnings(name: str, cells: pl.Series) -> list[str]:
    """For a column that was left as words."""
    head = cells.head(_PROBED_CELLS)
    if head.str.contains(rf"^{_DIGITS} ?[kKMB]$").sum() < 0.8 * len(head):
        return []
    case = "If K, M or B in it stands for thousands, millions or billions"
    return [read_as(f"{quoted(name)} was read as labels. {case}", name, Kind.NUMBER)]
