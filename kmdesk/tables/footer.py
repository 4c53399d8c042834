"""Telling the notes and totals below a table from its last rows."""

import re
from collections.abc import Sequence

import numpy as np

from kmdesk.arrays import Floats
from kmdesk.tables.grid import Row
from kmdesk.tables.header import Body
from kmdesk.tables.spelling import Sort, sort_of

_TOTAL = (
    r"(?:grand |sub-? ?|zwischen|gesamt)?(?:totals?|totale|totaal|totalt|sum|summe|summa|suma|somme"
    r"|gesamt|insgesamt|razem|celkem|итого|всего|合计|总计|合計|합계)(?: général| general| result)?"
)
_STATISTIC = (
    r"mean|average|avg|median|min|max|minimum|maximum|count|n|sd|std|st\.? ?dev\.?|variance"
    r"|standard deviation|overall|all|mittelwert|durchschnitt|moyenne|media|promedio"
)
TOTAL_LABEL = rf"(?i)^\s*(?:{_TOTAL})\s*:?\s*$"
_IS_TOTAL = re.compile(TOTAL_LABEL)
_IS_STATISTIC = re.compile(rf"\s*(?:{_STATISTIC})\s*:?\s*", re.IGNORECASE)
_SUMMARY = re.compile(r"\s*(?:mean|average|avg|median|std|mittelwert|durchschnitt|moyenne)\b", re.I)
_NOTE = re.compile(
    r"[#*†©(\[`]|//|--|(?:source|note|quelle|data from|generated|exported|copyright|end of)s?\b"
    r"|[^:]{2,40}: ",
    re.IGNORECASE,
)
_FEWEST_SUMMED = 4  # with fewer rows, one is too easily the sum of the others by chance
_ROUNDING = 1e-3  # a total is often rounded, or summed before its parts were


def count_footer(rows: list[Row], after_gap: list[bool], widths: list[int], body: Body) -> int:
    """How many of `rows`, the last that are not blank, are no data."""
    start = len(rows)
    for place in reversed(range(len(rows))):
        if _is_footer(rows[place], rows[:place], widths[place], body):
            start = place
        elif body.fits(rows[place]) or not body.values:
            break
        elif after_gap[place] or not body.tally(rows[place])[0]:
            # It has no values: data with gaps, unless a blank line or a footer comes before it.
            start = place if after_gap[place] else start
        else:
            break
    return len(rows) - start


def _is_footer(row: Row, above: list[Row], width: int, body: Body) -> bool:
    place, label = next(((p, cell.strip()) for p, cell in enumerate(row) if cell.strip()), (0, ""))
    if sort_of(label) is not Sort.TEXT:
        return False
    column = [cell for cell in body.columns[place] if cell != label]
    repeated = any(other[place].strip() == label for other in above)
    hits, misses = body.tally(row)
    if _IS_TOTAL.match(label):
        return not repeated and bool(body.values)
    if place in body.values:
        named = _IS_STATISTIC.fullmatch(label) or _IS_TOTAL.match(label.split()[0])
        lone = not hits and (len(body.filled) > 1 or " " in label)
        return bool(named or _NOTE.match(label) or (lone and (len(misses) == 1 or " " in label)))
    if _IS_STATISTIC.fullmatch(label) and _SUMMARY.match(label):
        rating = len(set(column)) < len(column) / 2 and label in body.columns[place][:-1]
        return not repeated and not rating and bool(hits)
    if _NOTE.match(label) and not any(_NOTE.match(cell) for cell in column[: len(column) // 2]):
        return len(hits) < max(len(body.values), 1) or ":" in label
    if hits or len(body.filled) < 2:
        return False
    prose = len(label.split()) > 2 + max((len(cell.split()) for cell in column), default=0)
    return prose or (width == 1 and " " in label)


def is_sum_of_others(columns: Sequence[Floats], row: int) -> bool:
    """Whether `row` is a total by arithmetic, in nearly every column of numbers that it fills."""
    sums = others = 0
    for numbers in columns:
        if np.isnan(value := numbers[row]) or len(numbers) <= _FEWEST_SUMMED:
            continue
        with np.errstate(over="ignore", invalid="ignore"):
            rest = np.nansum(numbers) - value
            agrees = value != 0 and abs(rest - value) <= _ROUNDING * abs(value)
        # Columns that were centered, or hold one large value, agree without being summed.
        sums += bool(agrees and np.count_nonzero(np.abs(numbers) > abs(value) * 0.75) == 1)
        others += not agrees
        if others > 2:
            return False
    return sums > 2 * others and (sums > 1 or len(columns[0]) > 2 * _FEWEST_SUMMED)
