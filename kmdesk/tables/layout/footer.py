"""Telling the notes and totals below a table from its last rows."""

import re

import numpy as np

from kmdesk.tables.formats.grid import Row
from kmdesk.tables.layout.data_rows import Body, is_ruled
from kmdesk.tables.layout.totals import TOTAL
from kmdesk.tables.spelling import Sort, is_error_value, rough_value, sort_of

_STATISTIC = (
    r"mean|average|avg|median|min|max|minimum|maximum|count|n|sd|std|st\.? ?dev\.?|variance"
    r"|standard deviation|overall|all|mittelwert|durchschnitt|moyenne|media|promedio"
)
TOTAL_LABEL = rf"(?i)^\s*(?:{TOTAL})\s*:?\s*$"
_IS_TOTAL = re.compile(TOTAL_LABEL)
_IS_STATISTIC = re.compile(rf"\s*(?:{_STATISTIC})\s*:?\s*", re.IGNORECASE)
_MEAN = re.compile(r"(?:mean|average|avg|median|mittelwert|durchschnitt|moyenne) ?:?", re.I)
_NOTE = re.compile(
    r"[#*†©(\[`]|//|--|(?:source|note|quelle|data from|generated|exported|copyright|end of)s?\b"
    r"|[^:]{2,40}: ",
    re.IGNORECASE,
)
_NEAR = 10  # of the sampled rows, those that may be the footer itself


def count_footer(rows: list[Row], after_gap: list[bool], widths: list[int], body: Body) -> int:
    """How many of `rows`, the last that are not blank, are no data."""
    start = len(rows)
    labels = ["", *(_label(row)[1] for row in rows), ""]
    named = [bool(_IS_STATISTIC.fullmatch(label)) and labels.count(label) == 1 for label in labels]
    for place, row in reversed(list(enumerate(rows))):
        # One `Max` may be a person, but not next to `Min`.
        statistics = named[place + 1] and (named[place] or named[place + 2]) and bool(body.values)
        if statistics or is_ruled(row) or _is_footer(row, rows[:place], widths[place], body):
            start = place
        elif not body.values or (body.fits(row) and not named[place + 1]):
            break
        # Such a row is data, unless a blank line or a footer comes before it.
        elif after_gap[place]:
            start = place
    return len(rows) - start


def _label(row: Row) -> tuple[int, str]:
    return next(((place, cell.strip()) for place, cell in enumerate(row) if cell.strip()), (0, ""))


def _is_footer(row: Row, above: list[Row], width: int, body: Body) -> bool:
    place, label = _label(row)
    if sort_of(label) is not Sort.TEXT or is_error_value(label):
        return False
    column = [cell for cell in body.columns[place] if cell != label]
    repeated = any(other[place].strip() == label for other in above)
    hits, misses = body.tally(row)
    if _IS_TOTAL.match(label):
        return not repeated and label not in body.columns[place][:-_NEAR] and bool(body.values)
    if place in body.values:
        named = _IS_STATISTIC.fullmatch(label) or _IS_TOTAL.match(label.split()[0])
        lone = not hits and (len(body.filled) > 1 or " " in label)
        return bool(named or _NOTE.match(label) or (lone and (len(misses) == 1 or " " in label)))
    if _MEAN.fullmatch(label):  # It can also be a rating.
        rating = len(set(column)) < len(column) and not all(_is_central(row, p, body) for p in hits)
        return bool(hits) and not repeated and not rating
    if _NOTE.match(label) and not any(_NOTE.match(cell) for cell in column[: len(column) // 2]):
        return (
            not hits or 0 < width < len(row) or (len(body.values) > 2 * len(hits) and " " in label)
        )
    if hits or len(body.filled) < 2:
        return False
    prose = len(label.split()) > 2 + max((len(cell.split()) for cell in column), default=0)
    return prose or (width == 1 and " " in label)


def _is_central(row: Row, place: int, body: Body) -> bool:
    others = [rough_value(other[place]) for other in body.rows if other != row]
    values = np.array([value for value in others if value is not None and abs(value) < 1e150])
    value = rough_value(row[place])
    return value is None or len(values) < 2 or bool(abs(value - values.mean()) <= values.std())
