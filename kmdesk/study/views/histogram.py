"""A column's shape at a glance."""

from collections import Counter

import numpy as np

from kmdesk.arrays import Floats
from kmdesk.tables.prepare.column_map import knee_for, logarithm
from kmdesk.tables.prepare.ordered_scales import order_of
from kmdesk.tables.prepare.uses import Usage, Use
from kmdesk.tables.table import Column

BARS = 12
_ROWS = 2_000  # few enough to count while painting
_TEXTS = 300


def histogram_of(column: Column, usage: Usage) -> Floats:
    """Up to `BARS` heights from 0 to 1, of the values as they are used; from a sample."""
    rows = np.arange(len(column.gaps))[:_ROWS]
    if len(column.gaps) > _ROWS:
        rows = np.random.default_rng(0).integers(len(column.gaps), size=_ROWS)
    rows = rows[~column.gaps[rows]]
    if usage.use is Use.WORDS:  # The texts' lengths, since each text comes only once.
        lengths = np.array(list(map(len, column.cells(rows[:_TEXTS]))), np.float64)
        counts = _count_numbers(lengths, Use.LOG)
    elif column.numbers is None:
        counts = _count_words(column.cells(rows), usage.use)
    else:
        values = column.numbers[rows]
        counts = _count_numbers(values[np.isfinite(values) & (values != usage.stand_in)], usage.use)
    return np.array(counts, np.float64) / max(counts, default=1)


def _count_words(cells: list[str], use: Use) -> list[int]:
    counts = Counter(cell.strip() for cell in cells)
    if use is Use.ORDERED and len(counts) <= BARS:
        return [counts[level] for level in order_of(list(counts), fewest=2) or sorted(counts)]
    return [count for _, count in counts.most_common(BARS)]


def _count_numbers(values: Floats, use: Use) -> list[int]:
    distinct, counts = np.unique(values, return_counts=True)
    if len(distinct) > BARS:
        values = logarithm(values, knee_for(values)) if use is Use.LOG else values / 2
        shares = (values - values.min()) / (np.ptp(values) or 1.0)
        counts = np.bincount((shares * BARS).astype(np.intp).clip(max=BARS - 1), minlength=BARS)
    return [int(count) for count in counts]
