"""Rows that only add up other rows, told by their labels and by arithmetic."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from kmdesk.arrays import Floats, Indices, Mask
from kmdesk.tables.formats.grid import as_mask, is_blank

TOTAL = (
    r"(?:grand |sub-? ?|sous-|zwischen|gesamt)?"
    r"(?:totals?|totale|totaal|totalt|sum|summe|summa|suma|somme|soma|gesamt|insgesamt|ergebnis"
    r"|razem|ogółem|celkem|spolu|ukupno|összesen|yhteensä|i alt|toplam|jumlah|σύνολο|итого?|всего"
    r"|разом|المجموع|合计|总计|小计|合計|総計|小計|합계|소계)(?: général| general| geral| result)?"
)
_MENTIONS_TOTAL = rf"(?i)^\s*(?:{TOTAL})(?:[\s:(]|$)|\s(?:{TOTAL})\s*:?\s*$"
_LABEL_COLUMNS = 3  # the first columns of text, where a total's label may stand
_JUDGED_COLUMNS = 20
_FEWEST_SUMMED = 4  # with fewer rows, one is too easily the sum of the others by chance
_CONVINCING = 8  # so many parts do not add up exactly by chance, even in one column
_NEAR_MEAN = 0.02  # standard deviations
_UNLIKELY = 1_000  # the product of sums from which they are no accident of small whole numbers
_ROUNDING = 1e-3  # a total is often rounded, or summed before its parts were


def find_totals(numbers: Sequence[Floats], labels: Sequence[pl.Series], lines: Indices) -> Indices:
    """The rows that are totals, given a table's columns of numbers and of text."""
    numbers = numbers[:_JUDGED_COLUMNS]
    if not numbers:
        return np.empty(0, np.intp)
    labeled = np.zeros(len(numbers[0]), bool)
    for text in labels[:_LABEL_COLUMNS]:
        labeled |= as_mask(text.str.contains(_MENTIONS_TOTAL))
    with np.errstate(over="ignore", invalid="ignore"):
        found = _that_add_up(np.flatnonzero(labeled), numbers)
        ends = [row for row in (0, len(labeled) - 1) if _is_sum_of_all(row, numbers)]
        if _last_is_set_apart(labels, lines) and _ends_with_means(numbers):
            ends.append(len(lines) - 1)
    return np.union1d(found, np.array(ends, np.intp))


def _last_is_set_apart(labels: Sequence[pl.Series], lines: Indices) -> bool:
    """Whether the last row alone has no label, or follows an empty line."""
    if len(lines) <= _CONVINCING:
        return False
    if labels and not labels[0][-1].strip():
        return not is_blank(labels[0][:-1]).any()
    return bool(lines[-1] - lines[-2] > 1 and lines[-2] - lines[0] == len(lines) - 2)


def _ends_with_means(numbers: Sequence[Floats]) -> bool:
    filled = [column[~np.isnan(column)] for column in numbers if not np.isnan(column[-1])]
    return len(filled) > 1 and all(
        len(values) > 2 and abs(values[-1] - values[:-1].mean()) <= _NEAR_MEAN * values[:-1].std()
        for values in filled
    )


def _that_add_up(rows: Indices, numbers: Sequence[Floats]) -> Indices:
    """Those of `rows` that equal the run of rows above them, the run below, or all the others."""
    confirmed = np.zeros(len(rows), bool)
    for column in numbers if len(rows) else ():
        parts = np.nan_to_num(column)
        parts[rows] = 0
        run = np.searchsorted(rows, np.arange(len(parts)))
        sums, counts = (np.bincount(run, w, len(rows) + 1) for w in (parts, parts != 0))
        for total, count in (
            (sums[:-1], counts[:-1]),
            (sums[1:], counts[1:]),
            (sums.sum(), counts.sum()),
        ):
            confirmed |= _agree(np.asarray(total, float), column[rows]) & (count > 1)
    # Where most are subtotals, so are those of a single row, or with a part withheld.
    return rows if confirmed.sum() > max(len(rows) / 2, 1) else rows[confirmed]


def _agree(total: Floats, value: Floats, tolerance: float = _ROUNDING) -> Mask:
    close: Mask = (np.abs(total - value) <= tolerance * np.abs(value)) & (value != 0)
    return close


def _is_sum_of_all(row: int, numbers: Sequence[Floats]) -> bool:
    """Whether an unlabeled row is the sum of the rest: exactly somewhere, or nearly everywhere."""
    sums, others, odds = 0, 0, 1.0
    for column in numbers:
        if np.isnan(value := column[row]) or len(column) <= _FEWEST_SUMMED:
            continue
        # Columns that were centered, or hold one large value, agree without being summed.
        towers = np.count_nonzero(np.abs(column) > 0.9 * abs(value)) <= 1
        if not towers or not _agree(rest := np.nansum(column) - value, value):
            others += 1
            continue
        if _agree(rest, value, 1e-9) and np.count_nonzero(np.abs(column) > 0) > _CONVINCING:
            return True
        sums, odds = sums + 1, odds * (abs(value) if value % 1 == 0 else _UNLIKELY)
    return sums > max(2 * others, 1) and odds >= _UNLIKELY
